"""Detecting clipped samples, and estimating the values that they had before clipping.

A clipped sample says only that the blurred scene lies beyond the end of the range.
`box_constrained` replaces such samples before it deblurs. The *disturbance* is the power of the
noise plus that of the leakage from the borders.
"""

from dataclasses import replace

import numpy as np

from ..imaging.estimation.dct import DctImage
from ..imaging.estimation.spectrum import estimate_spectra
from ..imaging.inputs import Array
from ..imaging.transfer import from_dct, to_dct
from ..progress import progress

_NOISE_DEVIATIONS = 2.5  # a sample this near the end of the range may reach it by noise alone
_MIN_STEEP_FRACTION = 0.02  # of the samples beside a plateau, for the plateau to count as clipped
_ROUNDS = 2  # since the sharp corners of the clipping spoil the first estimate of the spectrum
_STEPS = 60


def saturated_ends(data: DctImage, disturbance: Array) -> tuple[bool, bool]:
    """Return whether a real image was clipped at its least value, and whether at its greatest.

    White paper lies at an end of the range too, but after a blur the image approaches it gently.
    Across an edge, which is the steepest case, the distance from the end is Φ(x/σ) of the range. A
    plateau whose neighbours lie farther away than that allows was made by clipping.
    """
    from scipy.ndimage import binary_dilation, binary_opening, generate_binary_structure
    from scipy.special import ndtr, ndtri

    pixels = data.pixels.squeeze() / data.scale
    kept_axes = [axis for axis, n in enumerate(data.pixels.shape) if n > 1]
    # A sample and its nearest neighbours along the blurred axes.
    blurred_only = tuple(slice(None) if axis in data.axes else slice(1, 2) for axis in kept_axes)
    neighbours = generate_binary_structure(len(kept_axes), 1)[blurred_only]

    span = np.ptp(pixels)
    # The distance from the end, as a fraction of the range, that noise and rounding can hide.
    noise = _NOISE_DEVIATIONS * np.sqrt(np.median(disturbance))
    hidden = min((noise + data.level_step) / span + 1 / 255, 0.5)
    sigma = min(float(data.blur.sigmas[axis]) for axis in data.axes)
    # The edge of a cut blur ends with a jump, whose size is the last tap.
    jump = max(taps[0] / taps.max() for taps in map(data.blur.taps, data.axes))
    max_distance = span * (ndtr(ndtri(hidden) + 1 / sigma) + jump)

    def is_clipped_at(end: float) -> bool:
        plateau = binary_opening(pixels == end, neighbours)
        beside_plateau = binary_dilation(plateau, neighbours) & (pixels != end)
        distances = np.abs(pixels - end)[beside_plateau]
        too_far = np.count_nonzero(distances > max_distance)
        return bool(too_far > _MIN_STEEP_FRACTION * len(distances))

    return is_clipped_at(pixels.min()), is_clipped_at(pixels.max())


def declip(data: DctImage, clipped_low: bool, clipped_high: bool) -> DctImage:
    """Return `data` with the DCT of the most probable image that clipping would turn into it.

    That image minimises Σ ĥ²/power, where only the clipped samples may move, and only outward. It
    is found by the accelerated projected gradient.
    """
    pixels = data.pixels / np.float64(data.scale)
    lower = np.where(clipped_low & (pixels == pixels.min()), -np.inf, pixels)
    upper = np.where(clipped_high & (pixels == pixels.max()), np.inf, pixels)
    for _ in progress(range(_ROUNDS), "saturation"):
        scene, disturbance = estimate_spectra(data).per_coefficient(data)
        # The clipping itself inflates the disturbance, so that is capped at its median.
        power = data.transfer() ** 2 * scene + np.minimum(disturbance, np.median(disturbance))
        step_factor = 1 - power.min() / power
        step_factor[data.dc_index] = 1
        previous = pixels
        for k in range(_STEPS):
            extrapolated = to_dct(pixels + k / (k + 3) * (pixels - previous), data.axes)
            previous = pixels
            pixels = from_dct(step_factor * extrapolated, data.axes).clip(lower, upper)
        data = replace(data, coefficients=to_dct(pixels, data.axes))
    return data
