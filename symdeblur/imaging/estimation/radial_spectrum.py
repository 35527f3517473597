"""An image's power spectrum, averaged over rings of equal frequency.

The spectrum is a periodogram: the squared DCT of the image under a Tukey window, which makes it
independent of what lies beyond the borders. It is measured twice, over the whole image and over its
*quiet regions*, the parts with the least coarse detail. Noise is everywhere, while a scene has its
detail in some places, so the two curves together tell noise from detail where one would not.

`width_model` fits these curves, and `correlated_noise` and `truncation` inspect them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from ..inputs import Array
from ..kernels import ImageBlur
from ..transfer import axis_response, from_dct, to_dct
from . import tuning
from .dct import level_step, normalised

_TINY = 1e-30  # keeps a divisor, or the argument of a logarithm, from being zero
_RANDOM_DIRECTIONS = 128  # over which a blur's power is averaged around a ring
_NEGLIGIBLE = 1e-9  # a weight or a frequency that stands for 0
_HUGE_LOG_POWER = 99  # whitening by this removes a frequency
_JPEG_BLOCK = 8  # pixels
_JPEG_MID_BLOCK = slice(3, 6)  # the rows of a block that lie farthest from its edges


@dataclass(frozen=True)
class RadialSpectrum:
    """The power of an image over `scale`, ring by ring.

    If the blur's sigmas differ, the rings are ellipses along which the blur is constant, and their
    frequencies are in radians per pixel of the axis with the widest blur.
    """

    relative_sigmas: dict[int, float]  # for each axis that is measured, its sigma over the widest
    shortest_length: float  # of those axes, each divided by its relative sigma
    frequencies: Array
    power: Array  # a geometric mean over directions, so that no row of bricks or print dominates
    log_variance: Array  # the sampling variance of log(power)
    quiet_power: Array
    axis_profiles: list[Array]  # for each measured axis, the power at frequencies close to it
    noise_floor: float  # the power of quantisation noise, plus a margin for spectral leakage
    contrast: float  # the image's standard deviation
    level_step: float  # between the image's levels, or between those it would have in 8 bits
    scale: float
    has_jpeg_blocks: bool
    clipped_fraction: float  # of the samples, at whichever end of the range has more

    @classmethod
    def of(cls, tiles: Array, blur: ImageBlur, *, by_sector: bool) -> Self | None:
        """Measure the spectrum along the blurred axes. Return None for a flat or tiny image.

        The power is averaged over all other axes. Without `by_sector`, the mean around a ring is
        arithmetic. A truncated blur needs that, since it is far from constant around a ring.
        """
        relative_sigmas = _measured_axes(tiles.shape, blur)
        if not relative_sigmas:
            return None
        slices, scale = normalised(stack_slices(tiles, list(relative_sigmas)))
        axes, shape = tuple(range(1, slices.ndim)), slices.shape[1:]
        low, high, step = slices.min(), slices.max(), level_step(slices)
        clipped_fraction = max(np.count_nonzero(slices == end) for end in (low, high)) / slices.size
        slices = (slices - slices.mean(axes, keepdims=True)).astype(np.float32)
        slice_variances = np.mean(slices**2, axes)
        contrast = math.sqrt(slice_variances.mean())
        lengths = [n / sigma for n, sigma in zip(shape, relative_sigmas.values(), strict=True)]
        grid = _RingGrid(lengths, shape)
        if contrast < 4 * np.finfo(tiles.dtype).eps or len(grid.used_rings) < tuning.MIN_RINGS:
            return None

        leakage = (tuning.LEAKAGE_AMPLITUDE * contrast) ** 2
        noise_floor = step**2 / 12 + leakage
        periodogram = _periodogram(slices, grid.window) + leakage
        sector_power, counts = grid.sector_means(periodogram, tuning.SECTORS if by_sector else 1)
        power, log_variance = _geometric_mean(sector_power, counts, noise_floor)

        slices_needed = max(1, tuning.QUIET_SAMPLES // periodogram.size)
        busiest = slices[np.argsort(-slice_variances)[:slices_needed]]
        quiet_ratio = _quiet_power_ratio(busiest, grid.ring_means(periodogram), grid)
        return cls(
            relative_sigmas=relative_sigmas,
            shortest_length=min(lengths),
            frequencies=grid.ring_frequencies,
            power=power,
            log_variance=log_variance,
            quiet_power=np.maximum((power - leakage) * quiet_ratio + leakage, noise_floor / 2),
            axis_profiles=[
                _axis_profile(periodogram, grid.radius, omega) for omega in grid.axis_frequencies
            ],
            noise_floor=noise_floor,
            contrast=contrast,
            level_step=max(step, (high - low) / 255),
            scale=scale,
            has_jpeg_blocks=_has_jpeg_blocks(busiest[0]),
            clipped_fraction=float(clipped_fraction),
        )

    @property
    def dimensions(self) -> int:
        """The number of axes that are measured."""
        return len(self.relative_sigmas)

    def blur_power(self, blur: ImageBlur) -> Array:
        """Return the mean of Ĝ² around each ring, over a fixed set of random directions."""
        random = np.random.default_rng(0)
        directions = np.abs(random.normal(size=(self.dimensions, _RANDOM_DIRECTIONS, 1)))
        points = directions / np.linalg.norm(directions, axis=0) * self.frequencies
        power, weights = np.ones(points.shape[1:]), np.ones(points.shape[1:])
        for (axis, relative_sigma), omega, profile in zip(
            self.relative_sigmas.items(), points, self.axis_profiles, strict=True
        ):
            n = len(profile)
            response = axis_response(blur.taps(axis), n)
            power *= np.interp(omega / relative_sigma, np.pi * np.arange(n) / n, response) ** 2
            # Leave out points beyond the Nyquist frequency, unless the whole ring lies there.
            weights[omega > np.pi * relative_sigma] = _NEGLIGIBLE
        means: Array = np.average(power, 0, weights)
        return means + _TINY


class _RingGrid:
    """The DCT coefficients of one slice, each assigned to a ring by its frequency."""

    def __init__(self, lengths: list[float], shape: Sequence[int]) -> None:
        """Give coefficient k of an axis the frequency πk over that axis's entry in `lengths`."""
        self.axis_frequencies = np.ix_(
            *(np.pi * np.arange(n) / length for n, length in zip(shape, lengths, strict=True))
        )
        self.radius: Array = np.sqrt(sum(omega**2 for omega in self.axis_frequencies))
        self.window: Array = reduce(np.multiply.outer, map(tukey_window, shape))
        edges = ring_edges(lengths)
        self.ring_index = np.searchsorted(edges, self.radius).ravel()
        self.counts = np.bincount(self.ring_index)
        # Leave out the centre, the corners beyond the last edge, and rings that are nearly empty.
        self.used_rings = 1 + np.flatnonzero(self.counts[1 : len(edges)] > 2)
        self.ring_frequencies = np.sqrt(self.ring_means(self.radius**2))

    def ring_means(self, values: Array) -> Array:
        """Return the mean of the values in each ring."""
        sums = np.bincount(self.ring_index, values.ravel())
        means: Array = sums[self.used_rings] / self.counts[self.used_rings]
        return means

    def sector_means(self, values: Array, sectors: int) -> tuple[Array, Array]:
        """Return the mean and the number of independent values, by ring and by sector.

        Sectors divide a ring by the angle to the first axis. The numbers are those of one slice,
        because slices may be nearly alike, as colours are.
        """
        right_angles = np.arcsin(self.axis_frequencies[0] / (self.radius + _NEGLIGIBLE)) / (
            np.pi / 2
        )
        index = self.ring_index * sectors + (right_angles * sectors).astype(int).ravel()

        def totals(weights: Array | None) -> Array:
            sums = np.bincount(index, weights, len(self.counts) * sectors)
            return sums.reshape(-1, sectors)[self.used_rings]

        counts = totals(None)
        independent = counts / tuning.TAPER_CORRELATION ** len(self.axis_frequencies)
        return totals(values.ravel()) / np.maximum(counts, 1), independent


def _measured_axes(shape: Sequence[int], blur: ImageBlur) -> dict[int, float]:
    """Return the axes to measure, each with its sigma over the widest.

    These are the blurred axes, except any that is much shorter than the rest, as in a thin stack.
    """
    blurred = [axis for axis in blur.axes if blur.sigmas[axis] > tuning.MIN_AXIS_SIGMA]
    longest = max((shape[axis] for axis in blurred), default=0)
    min_length = max(tuning.MIN_AXIS_LENGTH, min(tuning.AMPLE_AXIS_LENGTH, longest / 2))
    sigmas = {axis: float(blur.sigmas[axis]) for axis in blurred if shape[axis] >= min_length}
    return {axis: sigma / max(sigmas.values()) for axis, sigma in sigmas.items()}


def stack_slices(image: Array, axes: list[int]) -> Array:
    """Return all slices that span `axes`, stacked along axis 0. A complex slice gives two."""
    moved = np.moveaxis(image, axes, range(-len(axes), 0))
    slices = moved.reshape(-1, *moved.shape[-len(axes) :])
    return np.concatenate([slices.real, slices.imag]) if np.iscomplexobj(slices) else slices


def ring_edges(lengths: list[float]) -> list[float]:
    """Return the frequencies that separate the rings, which widen outward."""
    min_coefficients = tuning.RING_MIN_WIDTH if len(lengths) > 1 else tuning.RING_MIN_WIDTH_1D
    min_width = min_coefficients * math.pi / max(lengths)
    # The window smears the first three coefficients, and few frequencies lie beyond 1.25π.
    edges = [2.5 * math.pi / min(lengths)]
    while edges[-1] < 1.25 * math.pi:
        width = min(tuning.RING_RELATIVE_WIDTH * edges[-1], tuning.RING_MAX_WIDTH)
        edges.append(edges[-1] + max(width, min_width))
    return edges


def tukey_window(n: int) -> Array:
    """Return a window of n samples that is 1 over its middle half and tapers to 0 as sin²."""
    from_border = np.minimum(np.arange(n), np.arange(n)[::-1]) + 0.5
    window: Array = np.sin(np.minimum(2 * from_border / n, 0.5) * np.pi, dtype=np.float32) ** 2
    return window


def _periodogram(slices: Array, window: Array) -> Array:
    """Return the mean squared DCT of the windowed slices. White noise gives its variance."""
    power: Array = np.mean(to_dct(slices * window, range(1, slices.ndim)) ** 2, axis=0)
    return power / float(np.mean(window**2) + _TINY)


def _geometric_mean(power: Array, counts: Array, noise_floor: float) -> tuple[Array, Array]:
    """Return the weighted geometric mean of each ring's sectors, and the variance of its log.

    A mean of n squared normal values has a gamma distribution of shape n/2. Its logarithm has the
    bias ψ(n/2) - log(n/2), which is removed here, and the variance ψ′(n/2).
    """
    from scipy.special import digamma, polygamma

    gamma_shape = np.maximum(counts / 2, 0.5)
    # A nearly empty sector, as beside one straight edge, must not drag the whole ring down.
    ring_power = np.average(power, 1, counts, keepdims=True)
    min_power = np.maximum(ring_power / tuning.SECTOR_MAX_DEFICIT, noise_floor / 4)
    log_power = np.log(np.maximum(power, min_power) * gamma_shape) - digamma(gamma_shape)
    log_variance = polygamma(1, gamma_shape)
    weights = np.where(counts > 0, 1 / (log_variance + tuning.SECTOR_LOG_VARIANCE), 0)
    weights /= weights.sum(1, keepdims=True)
    return np.exp(np.sum(weights * log_power, 1)), np.sum(weights**2 * log_variance, 1)


def _quiet_power_ratio(slices: Array, ring_power: Array, grid: _RingGrid) -> Array:
    """Return the power of the quiet regions over that of the whole image, in each ring.

    The slices are first whitened by their `ring_power`. Otherwise masking them would leak strong
    low frequencies into weak high ones.
    """
    axes = tuple(range(1, slices.ndim))
    # A huge power below the first ring removes those frequencies.
    log_power = np.interp(
        grid.radius, grid.ring_frequencies, np.log(ring_power), left=_HUGE_LOG_POWER
    )
    coefficients = to_dct(slices, axes) * np.exp(-log_power / 2).astype(np.float32)
    mask = _quiet_mask(slices, coefficients, grid.radius)
    whitened = from_dct(coefficients, axes)
    quiet = grid.ring_means(_periodogram(whitened, mask * grid.window))
    whole = grid.ring_means(_periodogram(whitened, grid.window))
    return quiet / (whole + _TINY)


def _quiet_mask(slices: Array, whitened_coefficients: Array, radius: Array) -> Array:
    """Return a smooth mask that is 1 in the quiet regions and 0 elsewhere.

    Only coarse detail decides where it is quiet. Fine detail would select the places where the
    noise happens to be low, and so bias its estimate.
    """
    from scipy.ndimage import gaussian_filter, maximum_filter

    axes = tuple(range(1, slices.ndim))
    low, high = tuning.COARSE_BAND
    band_pass = np.where(radius > low, np.exp(-((radius / high) ** 2)), 0).astype(np.float32)
    coarse = from_dct(whitened_coefficients * band_pass, axes)
    activity = gaussian_filter(
        coarse**2, tuning.ACTIVITY_SMOOTHING, truncate=tuning.SMOOTHING_RADIUS, axes=axes
    )
    # A blank margin or a saturated sky has no noise either, and so says nothing about it.
    changes = np.diff(slices, prepend=slices[..., :1]) != 0
    varying = maximum_filter(changes, tuning.BLANK_SIDE, axes=axes)
    # The activity is smooth, so every seventh sample is enough for its quantile.
    threshold = np.quantile(activity[varying][::7], tuning.QUIET_FRACTION) if varying.any() else 0
    quiet = (varying & (activity <= threshold)).astype(np.float32)
    mask: Array = gaussian_filter(
        quiet, tuning.QUIET_MASK_SMOOTHING, truncate=tuning.SMOOTHING_RADIUS, axes=axes
    )
    return mask


def _axis_profile(periodogram: Array, radius: Array, omega: Array) -> Array:
    """Return the mean power close to one axis of the spectrum, at each of its frequencies."""
    other_axes = tuple(axis for axis, n in enumerate(omega.shape) if n == 1)
    near_axis = radius**2 <= omega**2 + tuning.PROFILE_HALF_WIDTH**2
    profile: Array = periodogram.mean(other_axes, where=near_axis)
    return profile


def _has_jpeg_blocks(pixels: Array) -> bool:
    """Return whether every eighth row is rougher than those midway between, and so for columns."""

    def block_contrast(axis: int) -> float:
        # The third difference ignores smooth shading, and the root keeps edges from dominating.
        roughness = np.sqrt(np.abs(np.diff(pixels, 3, axis))).swapaxes(0, axis)
        by_phase = np.array([roughness[phase::_JPEG_BLOCK].mean() for phase in range(_JPEG_BLOCK)])
        mid_block = np.roll(by_phase, -by_phase.argmax())[_JPEG_MID_BLOCK]
        return float(by_phase.max() / (mid_block.max() + _TINY))

    contrasts = [block_contrast(axis) for axis in range(pixels.ndim)]
    return sum(contrast > tuning.JPEG_BLOCK_CONTRAST for contrast in contrasts) >= 2
