"""The power of an image's DCT coefficients, averaged over a grid of a few thousand bins.

The number of bins does not grow with the image, and so neither does the cost of fitting
`power_model` to them. `spectrum` is the caller.
"""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Self

import numpy as np

from ... import limits
from ..inputs import Array
from ..transfer import axis_response
from . import tuning
from .correlated_noise import CorrelatedNoise, measure_correlated_noise
from .dct import DctImage, laplacian

_TRANSFER_ROUNDING = 1e-16  # a smaller Ĝ is rounding error, and may be negative
_NO_LEAKAGE = 1e-20  # stands for 0, which has no logarithm
_GROWTH_END = 3  # bins stop widening at the frequency π over this
_COARSENING = 1.2  # the factor by which bins are widened until they are few enough


class AxisPowers(NamedTuple):
    """The factors of the model along one axis that have no parameter, shaped to broadcast."""

    blur: Array  # Ĝ²
    border: Array  # the shape of the leakage from the border of a cropped picture
    tails: Array  # the shape of the leakage from the tails that were cut off the Gaussian


@dataclass(frozen=True)
class BinnedPower:
    """The mean power in each bin. The grid has one axis for each transformed axis of the image."""

    frequencies: tuple[Array, ...]  # of the bins' centres, along each axis
    counts: Array  # of the coefficients in each bin; that of frequency 0 is not counted
    weights: Array  # the reciprocal of the variance of log power
    power: Array
    laplacian: Array  # Σ 4·sin²(ω/2) over the axes, the discrete form of |ω|²
    blur_variance: float  # the mean σ² of the axes, at least 1
    axis_means: list[AxisPowers]  # averaged over each bin
    axis_centres: list[AxisPowers]  # at the centre of each bin
    max_border_leakage: list[float]  # that is credible, for each axis
    correlated_noise: CorrelatedNoise | None

    @classmethod
    def of(cls, image: DctImage) -> Self:
        """Pool the power of an image, averaging over the axes that are not transformed."""
        axes, shape = image.axes, image.coefficients.shape
        # Every axis needs two bins, so beyond 12 axes their number doubles with each.
        limits.enforce("the number of blurred axes", len(axes), limits.ESTIMATED_AXES)
        other_axes = tuple(set(range(len(shape))) - set(axes))
        power = np.abs(image.coefficients) ** 2
        if other_axes:
            power = power.mean(other_axes)
        power.flat[0] = 0  # the image's mean

        bins_per_axis = max(2, round(tuning.MAX_BINS ** (1 / len(axes))))
        sigmas = [max(float(image.blur.sigmas[axis]), 1.0) for axis in axes]
        frequencies, bin_sizes, axis_means, axis_centres, max_border_leakage = [], [], [], [], []
        for grid_axis, (axis, sigma) in enumerate(zip(axes, sigmas, strict=True)):
            n = shape[axis]
            starts = _bin_starts(n, sigma, bins_per_axis)
            sizes = np.diff(starts, append=n)
            centres = starts + sizes // 2
            power = np.add.reduceat(power, starts, grid_axis)

            omega = np.pi * np.arange(n) / n
            response = axis_response(image.blur.taps(axis), n)
            curves = np.stack([response**2, _border_power(omega, sigma), _tail_power(omega, sigma)])
            means = np.add.reduceat(curves, starts, 1) / sizes
            grid_shape = [len(starts) if i == grid_axis else 1 for i in range(len(axes))]
            axis_means.append(AxisPowers(*means.reshape(-1, *grid_shape)))
            axis_centres.append(AxisPowers(*curves[:, centres].reshape(-1, *grid_shape)))
            max_border_leakage.append(_max_border_leakage(response, sigma))
            frequencies.append(omega[centres])
            bin_sizes.append(sizes.astype(float))

        counts = reduce(np.multiply.outer, bin_sizes)
        power /= counts
        # The logarithm of a mean of n squared normal values has a variance of about 2/n.
        weights = 1 / (2 / counts + tuning.BIN_MODEL_VARIANCE)
        counts.flat[0] = weights.flat[0] = 0
        eigenvalues = reduce(np.add.outer, map(laplacian, frequencies))
        eigenvalues.flat[0] = eigenvalues.flat[1:].min()  # in place of 0, which has no logarithm
        return cls(
            frequencies=tuple(frequencies),
            counts=counts,
            weights=weights,
            power=power,
            laplacian=eigenvalues,
            blur_variance=float(np.mean(np.square(sigmas))),
            axis_means=axis_means,
            axis_centres=axis_centres,
            max_border_leakage=max_border_leakage,
            correlated_noise=measure_correlated_noise(image, frequencies),
        )


def _border_power(omega: Array, sigma: float) -> Array:
    """Return the shape of the power that the border of a cropped picture leaks.

    Reflecting such a picture leaves a jump in its slope, which no blur has smoothed. The error is
    half of a Gaussian's second integral, whose transform is (σω)⁻² + 3(σω)⁻⁴ + …, or about
    1/((σω)² - 3). That form has a pole, so at low frequencies it is capped at 1/2.
    """
    amplitude: Array = 1 / np.maximum(sigma**2 * laplacian(omega) - 3, 2)
    return amplitude**2


def _tail_power(omega: Array, sigma: float) -> Array:
    """Return the shape of the power of a Gaussian's tails beyond about 3.5σ.

    Their transform is their sum times 3.5/|3.5 + iσω|, and 3.5² is about 12.
    """
    return 1 / (1 + sigma**2 * laplacian(omega) / 12)


def _max_border_leakage(response: Array, sigma: float) -> float:
    """Return the strongest border leakage that is credible on an axis with this Ĝ.

    The borders are a share σ/n of the axis. The limit falls as the blur passes more of the highest
    frequency. Detail then looks like leakage, and leakage taken for detail does little harm.
    """
    weakest = max(response.min(), _TRANSFER_ROUNDING)
    limit = sigma / len(response) * (1 - weakest) ** 4 / weakest
    return float(min(max(limit, _NO_LEAKAGE), tuning.MAX_BORDER_LEAKAGE))


def _bin_starts(n: int, sigma: float, max_bins: int) -> Array:
    """Return the first index of each of at most `max_bins` bins of n coefficients.

    The bins widen in proportion to the frequency, except where the blur falls steeply.
    """
    unit = n / (np.pi * sigma)  # the number of coefficients in one unit of σω
    relative_width = tuning.BIN_RELATIVE_WIDTH
    while True:
        starts, k = [0], 1
        while k < n:
            starts.append(k)
            allowed_by_blur = max(unit, k - tuning.BIN_STEEP_RANGE * unit)
            k += max(1, round(relative_width * min(k, allowed_by_blur, n / _GROWTH_END)))
        # Merge a last bin that is less than half as wide as the one before it.
        if len(starts) > 2 and n - starts[-1] < (starts[-1] - starts[-2]) / 2:
            starts.pop()
        if len(starts) <= max_bins:
            return np.array(starts)
        relative_width *= _COARSENING
