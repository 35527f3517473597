"""Recognising noise that was smoothed together with the picture, as in PET and CT.

Such noise has the spectrum of the smoothing filter. To `width_model` it is fine detail under a
narrow blur, and undoing that blur would only bring the noise back. The fine detail is taken for
noise if it passes three tests, each of which some real scenes pass too:

- Its spectrum is a Gaussian times a flatter power law than that of edges.
- Its values are normal, with a variance that is constant or grows with the brightness. Real detail
  is mostly concentrated at edges, in points and in patches of texture.
- The picture also shows large objects, so it is not all one even texture such as gravel.

`advice` asks here before it names a sigma.
"""

import math
from functools import reduce

import numpy as np

from ..inputs import Array
from ..transfer import from_dct, to_dct
from . import tuning
from .dct import normalised
from .radial_spectrum import RadialSpectrum, stack_slices, tukey_window

_NORMAL_MEAN_DEVIATION = math.sqrt(2 / math.pi)  # E|x| of a standard normal x


def detail_looks_like_noise(tiles: Array, spectrum: RadialSpectrum, sigma: float) -> bool:
    """Return whether the detail that deblurring by `sigma` would amplify looks like noise.

    `sigma` is the width along the most blurred of the spectrum's axes.
    """
    sigma_omega = sigma * spectrum.frequencies
    floor = max(spectrum.power.min(), spectrum.noise_floor)
    measurable = spectrum.power > tuning.FILTERED_OVER_FLOOR * floor
    measurable &= spectrum.frequencies < tuning.FILTERED_MAX_FREQUENCY
    low, high = tuning.FILTERED_BAND
    amplified = measurable & (sigma_omega > low) & (sigma_omega < high)
    fine = measurable & (sigma_omega > tuning.FLAT_MIN_SIGMA_OMEGA)
    if not (amplified.any() and _is_flat(spectrum, fine, floor) and _has_objects(spectrum, sigma)):
        return False
    deviation = _mean_deviation(tiles, spectrum, sigma, amplified)
    return abs(deviation - _NORMAL_MEAN_DEVIATION) < tuning.NORMAL_TOLERANCE


def _is_flat(spectrum: RadialSpectrum, rings: Array, floor: float) -> bool:
    """Return whether the selected rings are clearly flatter than edges, apart from a Gaussian.

    The fit is log(power - floor) = level + slope·log ω² - variance·ω².
    """
    omega2, power = spectrum.frequencies[rings] ** 2, spectrum.power[rings]
    design = np.transpose([np.log(omega2), omega2, np.ones_like(omega2)])
    if len(design) <= design.shape[1]:
        return False
    floor_errors = tuning.FLAT_FLOOR_RELATIVE_STD * floor / power
    weights = 1 / (spectrum.log_variance[rings] + tuning.FLAT_RING_STD**2 + floor_errors**2)
    covariance = np.linalg.inv(design.T * weights @ design)
    slope, _, _ = covariance @ (design.T * weights @ np.log(power - floor))
    return bool(slope - tuning.FLAT_DEVIATIONS * np.sqrt(covariance[0, 0]) > tuning.FLAT_MIN_SLOPE)


def _has_objects(spectrum: RadialSpectrum, sigma: float) -> bool:
    """Return whether the scene's power falls steeply at low frequencies, as with large objects."""
    coarse = sigma * spectrum.frequencies < tuning.OBJECTS_MAX_SIGMA_OMEGA
    if np.count_nonzero(coarse) < 2:
        return False
    omega2 = spectrum.frequencies[coarse] ** 2
    log_scene = np.log(spectrum.power[coarse]) + sigma**2 * omega2
    slope, _ = np.polyfit(np.log(omega2), log_scene, 1)
    return bool(slope < tuning.OBJECTS_MAX_SLOPE)


def _mean_deviation(tiles: Array, spectrum: RadialSpectrum, sigma: float, rings: Array) -> float:
    """Return the mean of |x| over the standard deviation, for the detail x in the selected rings.

    The variance is fitted as a linear function of the brightness, as for Poisson noise plus noise
    of constant strength.
    """
    from scipy.ndimage import gaussian_filter

    slices, _ = normalised(stack_slices(tiles, list(spectrum.relative_sigmas)))
    axes, shape = tuple(range(1, slices.ndim)), slices.shape[1:]
    relative_sigmas = np.array(list(spectrum.relative_sigmas.values()))
    squares = [
        (relative * np.pi * np.arange(n) / n) ** 2
        for n, relative in zip(shape, relative_sigmas, strict=True)
    ]
    radius = np.sqrt(reduce(np.add.outer, squares))
    whitening = np.where(rings, 1 / np.sqrt(spectrum.power), 0)
    band_pass = np.interp(radius, spectrum.frequencies, whitening, left=0, right=0)
    detail = from_dct(to_dct(slices, axes) * band_pass, axes).ravel()

    smoothing = tuning.BRIGHTNESS_SMOOTHING * sigma * relative_sigmas
    brightness = gaussian_filter(
        slices, smoothing, truncate=tuning.SMOOTHING_RADIUS, axes=axes
    ).ravel()
    # The window leaves out the borders, where cropping adds detail of its own.
    window = reduce(np.multiply.outer, map(tukey_window, shape))
    weights = np.broadcast_to(window, slices.shape).ravel()
    brightness -= np.average(brightness, weights=weights)
    slope = np.sum(weights * brightness * detail**2) / np.sum(weights * brightness**2)
    stds = np.sqrt(np.maximum(np.average(detail**2, weights=weights) + slope * brightness, 0))
    # Each sample counts by its variance, so that a background without noise does not count.
    return float(np.sum(weights * np.abs(detail) * stds) / np.sum(weights * stds**2))
