"""Recognising a blur that is wider in one direction, and finding a `sigma` that is safe for it.

There are three tests, for three kinds of blur:

- Straight motion over L pixels puts evenly spaced zeros into the spectrum. They show as a negative
  peak at the distance L in the *cepstrum*, the inverse Fourier transform of the log power.
- A Gaussian with the covariance matrix Σ lowers the log power by ωᵀΣω. So a variance is fitted in
  each of many directions, and Σ is fitted to those variances. A scene that has a direction of its
  own, such as a brick wall, changes the level of the power with direction, but hardly its fall.
- A thin stack has too few planes for a spectrum across them. It is not blurred across them if
  neighbouring planes differ more abruptly than a blur allows.

The spectra here are Fourier transforms, since the DCT cannot tell one diagonal from the other. The
widths serve only as advice for the warnings that `advice` words, and are chosen to do no harm.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement, product
from typing import NamedTuple, Self

import numpy as np

from ..inputs import Array
from . import tuning
from .dct import normalised
from .radial_spectrum import RadialSpectrum, ring_edges, stack_slices, tukey_window

_FLAT_PRIOR = 1e-6  # a precision that only keeps a least-squares system from being singular
_REWEIGHTING_ROUNDS = 3


class DirectionalBlur(NamedTuple):
    """What is known of a blur that has a direction."""

    widest_axis: int | None  # or None if the direction lies between the axes
    safe_sigmas: dict[int, float]  # by axis, of a blur that can be undone without harm


def find_direction(tiles: Array, spectrum: RadialSpectrum) -> DirectionalBlur | None:
    """Return the blur's direction among the axes of the `spectrum`, or None if it shows none."""
    axes = list(spectrum.relative_sigmas)
    if len(axes) < 2:
        return None
    periodogram, shape = _fourier_periodogram(tiles, axes)
    periodogram /= spectrum.level_step**2
    polar = _PolarSpectrum.of(periodogram, shape)
    covariance = _gaussian_covariance(polar)
    motion = _motion_covariance(periodogram, shape, polar)
    if motion is not None and (covariance is None or _explains(motion, covariance)):
        covariance = motion
    if covariance is None:
        return None

    # The blur lies along the axes if the diagonal of Σ holds nearly all of its spread.
    variances, eigenvalues = np.diag(covariance), np.linalg.eigvalsh(covariance)
    along_axes = np.ptp(variances) > tuning.ALIGNED_SPREAD * np.ptp(eigenvalues)
    return DirectionalBlur(
        widest_axis=axes[variances.argmax()] if along_axes else None,
        safe_sigmas=dict(zip(axes, _axis_sigmas_within(covariance), strict=True)),
    )


def is_sharp_across_planes(tiles: Array, axis: int, spectrum: RadialSpectrum, sigma: float) -> bool:
    """Return whether a short axis lacks the blur `sigma` that the axes of the `spectrum` have.

    The measure is the mean square of the second difference along the axis, over that of the first.
    It is 3 for unrelated planes and 2 for sharp edges. After a blur it is at most about 1.5/σ².
    """
    from scipy.ndimage import gaussian_filter

    pixels, _ = normalised(tiles)
    # Smoothing within the planes removes most of the noise, which would pass for sharpness.
    smooth = gaussian_filter(pixels, sigma, axes=list(spectrum.relative_sigmas))
    first, second = (np.mean(np.abs(np.diff(smooth, n, axis)) ** 2) for n in (1, 2))
    noise_variance = spectrum.power.min() / (2 * math.sqrt(math.pi) * sigma) ** spectrum.dimensions
    second_of_noise = 6 * noise_variance  # 1² + 2² + 1²
    return bool(
        second > tuning.PLANES_MIN_OVER_NOISE * second_of_noise
        and second > (tuning.PLANES_MIN_AMPLITUDE * spectrum.contrast) ** 2
        and second > tuning.PLANES_MAX_ROUGHNESS / sigma**2 * first
    )


def _fourier_periodogram(tiles: Array, axes: list[int]) -> tuple[Array, tuple[int, ...]]:
    """Return the mean power of the windowed slices in the layout of `rfftn`, and their shape."""
    from scipy.fft import rfftn

    slices, _ = normalised(stack_slices(tiles, axes))
    slice_axes, shape = tuple(range(1, slices.ndim)), slices.shape[1:]
    window = reduce(np.multiply.outer, map(tukey_window, shape))
    windowed = (slices - slices.mean(slice_axes, keepdims=True)).astype(np.float32) * window
    power = np.mean(np.abs(rfftn(windowed, axes=slice_axes, norm="ortho")) ** 2, axis=0)
    return power / np.mean(window**2), shape


@dataclass(frozen=True)
class _PolarSpectrum:
    """The mean power in cells, with one row for each direction and one column for each ring."""

    directions: Array  # unit vectors
    counts: Array  # of the Fourier coefficients in each cell; the other fields are NaN where 0
    omega2: Array  # the mean |ω|²
    power: Array  # in squared levels

    @classmethod
    def of(cls, periodogram: Array, shape: tuple[int, ...]) -> Self:
        """Assign each coefficient to the ring of its frequency and to the nearest direction."""
        cycles = [*map(np.fft.fftfreq, shape[:-1]), np.fft.rfftfreq(shape[-1])]
        omega = np.ix_(*(np.float32(2 * np.pi) * f.astype(np.float32) for f in cycles))
        directions = _lattice_directions(len(shape))
        nearest, largest = np.zeros(periodogram.shape, int), np.zeros(periodogram.shape, np.float32)
        for index, direction in enumerate(directions.astype(np.float32)):
            projection = np.abs(reduce(np.add, map(np.multiply, direction, omega)))
            nearest[projection > largest] = index
            np.maximum(largest, projection, out=largest)

        omega2 = reduce(np.add, map(np.square, omega))
        edges = np.array([edge for edge in ring_edges(list(shape)) if edge < np.pi])
        rings = len(edges) + 1
        cell = (nearest * rings + np.searchsorted(edges**2, omega2)).ravel()

        def totals(weights: Array | None) -> Array:
            sums = np.bincount(cell, weights, len(directions) * rings).reshape(-1, rings)
            return sums[:, 1:-1]  # without the centre and the corners

        counts = totals(None)
        return cls(
            directions=directions,
            counts=counts,
            omega2=totals(omega2.ravel()) / counts,
            power=totals(periodogram.ravel()) / counts,
        )

    @property
    def noise_floor(self) -> float:
        """The power in the weakest cells of high frequency."""
        return float(np.quantile(self.power[self.omega2 > 1], tuning.DIRECTION_FLOOR_QUANTILE))

    def mean_log_power(self, directions: Array, low: float, high: float) -> float:
        """Return the mean over the selected `directions`, from the frequency `low` to `high`."""
        cells = directions[:, None] & (self.omega2 > low**2) & (self.omega2 < high**2)
        return float(np.log(self.power[cells]).mean()) if cells.any() else math.nan


def _lattice_directions(dimensions: int) -> Array:
    """Return unit vectors toward nearby lattice points, one of each opposite pair.

    There are 16 in a plane and 49 in a volume.
    """
    reach = max(1, 5 - dimensions)
    origin = (0,) * dimensions
    points = product(range(-reach, reach + 1), repeat=dimensions)
    vectors = np.array([point for point in points if point > origin and math.gcd(*point) == 1])
    directions: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return directions


def _motion_covariance(
    periodogram: Array, shape: tuple[int, ...], polar: _PolarSpectrum
) -> Array | None:
    """Return the covariance to advise for a straight motion, or None if none shows."""
    from scipy.fft import irfftn
    from scipy.ndimage import gaussian_filter

    # Adding one squared level keeps frequencies without signal from swamping the logarithm.
    cepstrum = irfftn(np.log1p(periodogram), shape)
    cepstrum = gaussian_filter(cepstrum, tuning.CEPSTRUM_SMOOTHING, mode="wrap")
    reach = min(shape) // tuning.MOTION_MIN_LENGTHS
    offsets = np.indices([2 * reach + 1] * len(shape)).reshape(len(shape), -1) - reach
    lengths = np.linalg.norm(offsets, axis=0)
    searched = (lengths >= tuning.MOTION_MIN_LENGTH) & (lengths <= reach)
    if not searched.any():
        return None
    offsets, lengths = offsets[:, searched], lengths[searched]
    depths = -cepstrum[tuple(offsets)]
    peak = depths.argmax()
    motion, length = offsets[:, peak], lengths[peak]
    unit = motion / length

    # A disc or a square has peaks in other directions too.
    elsewhere = np.abs(unit @ offsets) < math.cos(math.pi / 4) * lengths
    stands_out = depths[peak] > max(
        tuning.MOTION_MIN_DEPTH,
        tuning.MOTION_OVER_MEDIAN * np.median(np.abs(depths)),
        tuning.MOTION_OVER_ELSEWHERE * depths[elsewhere].max(),
    )
    # Stripes of one width have such a peak too, but they do not lack detail in its direction.
    cosines = np.abs(polar.directions @ unit)
    low, high = np.divide(tuning.MOTION_BAND, length)
    across = polar.mean_log_power(cosines < tuning.ACROSS_COSINE, low, high)
    along = polar.mean_log_power(cosines > tuning.ALONG_COSINE, low, high)
    if not (stands_out and across - along > tuning.MOTION_MIN_LOG_RATIO):
        return None
    # A uniform motion over L pixels has the variance L²/12.
    covariance: Array = tuning.MOTION_VARIANCE_FACTOR * np.outer(motion, motion) / 12
    return covariance


def _explains(motion: Array, gaussian: Array) -> bool:
    """Return whether a motion explains the Gaussian that was fitted, given both covariances.

    A Gaussian that is fitted to motion has its direction, but is too narrow. Any other peak in the
    cepstrum comes from the scene, or from the point at which a true Gaussian meets the noise.
    """
    motion_variances, motion_axes = np.linalg.eigh(motion)
    gaussian_variances, gaussian_axes = np.linalg.eigh(gaussian)
    cosine = abs(motion_axes[:, -1] @ gaussian_axes[:, -1])
    is_wider = motion_variances[-1] > gaussian_variances[-1]
    return bool(is_wider and cosine > tuning.SAME_DIRECTION_COSINE)


def _gaussian_covariance(polar: _PolarSpectrum) -> Array | None:
    """Return a safe covariance of a Gaussian blur, or None unless it clearly has a direction."""
    fit = _fit_variances(polar)
    if fit is None:
        return None

    # Weighted least squares for the entries of Σ, from uᵀΣu = variance in each direction u. The
    # weights depend on the fitted variances, since the scene disturbs a wide blur's fit more.
    design = _quadratic_terms(fit.directions)
    fitted = fit.variances
    for _ in range(_REWEIGHTING_ROUNDS):
        scene_errors = np.hypot(tuning.VARIANCE_STD, tuning.VARIANCE_RELATIVE_STD * fitted)
        weights = 1 / (fit.stds**2 + scene_errors**2)
        precision = design.T * weights @ design + _FLAT_PRIOR**2 * np.eye(design.shape[1])
        entries = np.linalg.solve(precision, design.T * weights @ fit.variances)
        fitted = design @ entries
    misfit = np.mean(weights * (fitted - fit.variances) ** 2)
    entry_covariance = np.linalg.inv(precision) * max(misfit, 1) * max(fit.misfit, 1)

    def std_of(terms: Array) -> float:
        return math.sqrt(abs(terms @ entry_covariance @ terms))

    dimensions = polar.directions.shape[1]
    upper_triangle = np.zeros((dimensions, dimensions))
    upper_triangle[np.triu_indices(dimensions)] = entries
    variances, eigenvectors = np.linalg.eigh(upper_triangle, UPLO="U")
    terms = _quadratic_terms(eigenvectors.T)
    narrowest, widest = max(variances[0], 0), variances[-1]
    excess = widest - tuning.UNEVEN_VARIANCE_RATIO * narrowest - tuning.UNEVEN_VARIANCE_MARGIN
    excess_std = std_of(terms[-1] - tuning.UNEVEN_VARIANCE_RATIO * terms[0])
    if not excess > tuning.UNEVEN_DEVIATIONS * excess_std:
        return None

    # The spectrum of sharp print falls in one direction too, but only a little way.
    along = np.abs(polar.directions @ eigenvectors[:, -1]) > tuning.ALONG_COSINE
    before_fall = polar.mean_log_power(along, 0, 1 / math.sqrt(widest))
    if not before_fall - math.log(polar.noise_floor) > tuning.UNEVEN_MIN_LOG_FALL:
        return None

    margins = tuning.SAFE_DEVIATIONS * np.array([std_of(row) for row in terms])
    safe_variances = np.maximum(variances - margins - tuning.SAFE_VARIANCE_MARGIN, 0)
    safe_variances[-1] = max(safe_variances[-1], tuning.MIN_SIGMA**2)  # to keep the direction
    covariance: Array = eigenvectors * safe_variances @ eigenvectors.T
    return covariance


class _DirectionalVariances(NamedTuple):
    """The blur's variance in each direction that holds enough detail."""

    directions: Array
    variances: Array
    stds: Array
    misfit: float  # a reduced χ²


def _fit_variances(polar: _PolarSpectrum) -> _DirectionalVariances | None:
    """Fit log power = level + slope·log ω² - variance·ω² along every direction at once.

    Each direction has its own level and variance. The slope is common to all, apart from a small
    deviation for each. Return None if most directions hold no detail.
    """
    floor = polar.noise_floor
    threshold = max(tuning.DIRECTION_OVER_FLOOR * floor, tuning.DIRECTION_MIN_POWER)
    rings = {index: _rings_to_fit(polar, index, threshold) for index in range(len(polar.power))}
    used = [index for index, selected in rings.items() if len(selected) >= tuning.MIN_SIGNAL_RINGS]
    count = len(used)
    if count < len(rings) / 2:
        return None

    # The unknowns are all variances, all levels, all deviations of the slope, and that of the
    # common slope. The deviations are in units of their prior standard deviations.
    rows, targets = [], []
    for place, index in enumerate(used):
        cells = index, rings[index]
        omega2 = polar.omega2[cells]
        log_omega2 = np.log(omega2) - np.log(omega2).mean()
        block = np.zeros((len(omega2), 3 * count + 1))
        block[:, place] = -omega2
        block[:, count + place] = 1
        block[:, 2 * count + place] = tuning.DIRECTION_SLOPE_DEVIATION * log_omega2
        block[:, -1] = tuning.DIRECTION_SLOPE.std * log_omega2
        log_signal = np.log(np.maximum(polar.power[cells] - floor, floor))
        std = np.sqrt(2 / polar.counts[cells] + tuning.DIRECTION_CELL_STD**2)
        rows.append(block / std[:, None])
        targets.append((log_signal - tuning.DIRECTION_SLOPE.mean * log_omega2) / std)
    design, target = np.vstack(rows), np.concatenate(targets)
    prior_precision = np.repeat([_FLAT_PRIOR, 1], [2 * count, count + 1])
    covariance = np.linalg.inv(design.T @ design + np.diag(prior_precision))
    solution = covariance @ (design.T @ target)
    return _DirectionalVariances(
        directions=polar.directions[used],
        variances=solution[:count],
        stds=np.sqrt(np.diag(covariance)[:count]),
        misfit=float(np.sum((design @ solution - target) ** 2) / (len(target) - 2 * count)),
    )


def _rings_to_fit(polar: _PolarSpectrum, direction: int, threshold: float) -> Array:
    """Return the rings in which the power of one direction falls toward the threshold.

    They end where it first stays below for two rings, so that no side lobe is fitted.
    """
    rings = np.flatnonzero(polar.counts[direction])
    below = polar.power[direction, rings] < threshold
    stays_below = np.flatnonzero(below[:-1] & below[1:])
    if len(stays_below):
        rings = rings[: stays_below[0] + 1]
    omega2 = polar.omega2[direction, rings]
    selected: Array = rings[omega2 > omega2.max(initial=0) / tuning.DIRECTION_FREQUENCY_SPAN**2]
    return selected


def _quadratic_terms(vectors: Array) -> Array:
    """Return for each vector u the factors of the upper triangle of Σ in uᵀΣu."""
    pairs = combinations_with_replacement(range(vectors.shape[1]), 2)
    columns = [vectors[:, i] * vectors[:, j] * (1 if i == j else 2) for i, j in pairs]
    return np.transpose(columns)


def _axis_sigmas_within(covariance: Array) -> list[float]:
    """Return a sigma for each axis, of a blur that is in no direction wider than this one.

    A diagonal matrix D is such a blur if Σ - D is positive semidefinite. The diagonal of Σ, times
    the least eigenvalue of its correlation matrix, is one. An axis on which that leaves too little
    gets 0, and the rest are solved again with the Schur complement in place of Σ.
    """
    # The slack lets a thin blur that is a few degrees off an axis count as along it.
    precision = np.linalg.inv(covariance + tuning.ALIGNMENT_SLACK * np.eye(len(covariance)))
    sigmas, axes = np.zeros(len(covariance)), list(range(len(covariance)))
    while axes:
        complement = np.linalg.inv(precision[np.ix_(axes, axes)])
        stds = np.sqrt(np.diag(complement))
        share = np.linalg.eigvalsh(complement / np.outer(stds, stds))[0]
        variances = share * stds**2 - tuning.ALIGNMENT_SLACK
        if variances.min() >= tuning.MIN_SIGMA**2:
            is_thin = len(axes) < len(covariance)
            min_share = tuning.MIN_ADVISED_SHARE_IF_THIN if is_thin else tuning.MIN_ADVISED_SHARE
            if variances.sum() >= min_share * np.trace(covariance):
                sigmas[axes] = np.sqrt(variances)
            break
        del axes[variances.argmin()]
    return [float(sigma) for sigma in sigmas]
