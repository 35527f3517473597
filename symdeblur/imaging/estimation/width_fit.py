"""The steps from tiles to a posterior width that `width`, `width_check` and `advice` share."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ... import limits
from ..inputs import Array, Image
from ..kernels import ImageBlur
from . import tuning
from .radial_spectrum import RadialSpectrum
from .width_model import WidthPosterior, compare_blurs

# A function from one width to the blur of that width, with the user's axes, sampling and cut.
BlurFamily: TypeAlias = Callable[[float], ImageBlur]

MAX_SIGMA = float(limits.SIGMA)


def channel_mean(tiles: Image) -> Array:
    """Return the mean of the channels, which has less noise than any one. It keeps their axis."""
    pixels: Array = tiles.data
    if tiles.channel_axis is not None:
        # Dividing first keeps the sum from overflowing.
        pixels = (pixels / pixels.shape[tiles.channel_axis]).sum(tiles.channel_axis, keepdims=True)
    return pixels


def measure_spectrum(tiles: Image, blur: ImageBlur) -> RadialSpectrum | None:
    """Return the spectrum of the channels' mean, in rings that suit this blur."""
    return RadialSpectrum.of(channel_mean(tiles), blur, by_sector=not is_cut_short(blur))


def fit_cut_blur(
    spectrum: RadialSpectrum, blur_of: BlurFamily, guess: float
) -> WidthPosterior | None:
    """Return the posterior width of a truncated blur, from trial widths around `guess`.

    The shape of such a blur changes with its width, so each trial needs its own Ĝ.
    """
    trials = guess * np.geomspace(*tuning.CUT_SIGMA_RANGE, tuning.CUT_TRIALS)
    sigmas = [float(f"{sigma:.3g}") for sigma in trials]
    blur_powers = [spectrum.blur_power(blur_of(min(sigma, MAX_SIGMA))) for sigma in sigmas]
    return compare_blurs(spectrum, np.array(sigmas), np.array(blur_powers))


def is_cut_short(blur: ImageBlur) -> bool:
    """Return whether the blur is cut so near its centre that it is not like a Gaussian."""
    return any(
        axis.radius is not None and axis.radius < tuning.SHORT_CUT_IN_SIGMAS * axis.sigma
        for axis in map(blur.along, blur.axes)
    )
