"""Measuring noise that JPEG, resizing or demosaicing has made smooth, so that it resembles detail.

Take the power of the image's quiet regions, subtract the white noise, and divide by Ĝ². For detail
of the scene, the result falls with frequency or is flat. Where it rises instead, the power never
went through the blur, and is noise. `bins` passes this measurement on to `power_model`.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..inputs import Array, Image
from . import tuning
from .dct import DctImage
from .radial_spectrum import RadialSpectrum
from .tiles import take_tiles


class CorrelatedNoise(NamedTuple):
    """The spectrum of the noise that is not white."""

    power: Array  # in the units of the squared DCT coefficients
    from_jpeg: bool


def measure_correlated_noise(
    image: DctImage, frequencies: Sequence[Array]
) -> CorrelatedNoise | None:
    """Return the correlated noise on the grid of these frequencies, or None if there is none."""
    blur = image.blur
    tiles = take_tiles(Image(image.pixels), blur, tuning.CORRELATED_TILE_SIZE)
    spectrum = RadialSpectrum.of(tiles.data, blur, by_sector=not blur.cut)
    if spectrum is None:
        return None
    white = np.sort(spectrum.quiet_power)[2]  # the third lowest ring, which is no outlier
    excess = np.maximum(spectrum.quiet_power - white, white / 100)  # positive, for its logarithm
    rise = _rising_rings(spectrum, excess, white, spectrum.blur_power(blur))
    if rise is None:
        return None
    first, last = rise

    # A pattern in the scene can rise too, but it differs between quiet and busy regions. Noise
    # does not, except for JPEG's, which is strongest near edges.
    unevenness = spectrum.power[last] / spectrum.quiet_power[last]
    if spectrum.has_jpeg_blocks:
        excess *= np.clip(unevenness, 1, tuning.JPEG_MAX_UNEVENNESS)
    elif unevenness > tuning.CORRELATED_MAX_UNEVENNESS:
        return None
    # Toward low frequencies, where the scene hides it, such noise is about flat.
    excess[: first + 1] = excess[first : last + 1].max()
    if excess.max() > (tuning.CORRELATED_MAX_AMPLITUDE * spectrum.level_step) ** 2:
        return None

    squares = [
        (spectrum.relative_sigmas.get(axis, 0) * omega) ** 2
        for axis, omega in zip(image.axes, frequencies, strict=True)
    ]
    radius = np.sqrt(reduce(np.add.outer, squares))
    power = np.exp(np.interp(radius, spectrum.frequencies, np.log(excess)))
    return CorrelatedNoise(power * (spectrum.scale / image.scale) ** 2, spectrum.has_jpeg_blocks)


def _rising_rings(
    spectrum: RadialSpectrum, excess: Array, white: float, blur_power: Array
) -> tuple[int, int] | None:
    """Return the rings between which excess/Ĝ² rises most, or None if chance explains the rise.

    `excess` is the power of the quiet regions above the power `white` of the white noise.
    """
    min_power = max(white, (tuning.CORRELATED_MIN_AMPLITUDE * spectrum.contrast) ** 2)
    reliable = np.flatnonzero(
        (excess > min_power)
        & (spectrum.log_variance < tuning.CORRELATED_MAX_LOG_VARIANCE)
        & (spectrum.frequencies > tuning.CORRELATED_MIN_FREQUENCY)
    )
    if len(reliable) < tuning.CORRELATED_MIN_RINGS:
        return None
    # A moving average over three rings, which has no value at the first ring or the last.
    log_deblurred = np.convolve(np.log(excess / blur_power)[reliable], np.ones(3) / 3, "valid")
    rings = reliable[1:-1]
    rises = log_deblurred - np.minimum.accumulate(log_deblurred)
    peak = rises.argmax()
    trough = log_deblurred[: peak + 1].argmin()
    chance = 2 * np.sqrt(spectrum.log_variance[rings[trough]])
    if rises[peak] < np.log(tuning.CORRELATED_MIN_RISE) + chance:
        return None
    return int(rings[trough]), int(rings[peak])
