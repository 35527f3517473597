"""The power spectra of the scene and of what disturbs it, estimated from the blurred image alone.

The end of section 3 of the paper asks for the kernel with the least expected error, which takes a
distribution of scenes. Here the cosines of the image are independent, each of mean power

    Ĝ²·scene + noise + leak.

The scene follows a power law that may bend downward. The noise is white, plus a smooth part such
as rounding and compression leave. The leak is what a blur with reflect borders cannot have made:
a picture cut from a larger one has a kink at each edge, whose power falls along that axis only as
ω⁻⁴, and a Gaussian cut short leaves much the same. Taking it for detail would be ruinous.

The three are fitted to bins of cosines by maximum likelihood, and then corrected bin by bin.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from sympy import Expr

from ..arguments import shown
from ..exact.values import real
from ..numeric.sampling import float_taps
from .inputs import Array
from .transfer import filtered_axes, from_cosines, to_cosines, transfer_function

_BINS = 4096
_MODEL_VARIANCE = 0.03  # of a bin's log power about the model, however many cosines it holds
_SLOPE = -1.3  # of log power against log ω², typical of photographs


@dataclass(frozen=True)
class Cosines:
    """The DCT of an image divided by `scale`, in double precision, where no square overflows."""

    values: Array
    sigmas: tuple[Expr, ...]  # 0 for the axes that are not transformed
    scale: float
    dtype: np.dtype[Any]
    step: float  # between the image's levels, over `scale`; 0 if they are not evenly spaced

    @classmethod
    def of(cls, image: Array, sigmas: Sequence[Expr]) -> "Cosines":
        """From a float or complex image. A blur does nothing along an axis of one sample."""
        sigmas = tuple(s if n > 1 else 0 * s for s, n in zip(sigmas, image.shape, strict=True))
        parts = (image.real, image.imag) if image.dtype.kind == "c" else (image,)
        peak = max(max(-float(part.min()), float(part.max())) for part in parts)
        scale = 2.0 ** max(math.frexp(peak)[1] - 1, -1022)
        scaled = np.divide(image, scale, dtype=np.result_type(image.dtype, float))
        values = to_cosines(scaled, filtered_axes(sigmas))
        return cls(values, sigmas, scale, image.dtype, _step(scaled.real))

    @property
    def axes(self) -> tuple[int, ...]:
        return filtered_axes(self.sigmas)

    @property
    def eps(self) -> float:
        """The rounding error of the image's type, and of a filter that works in it."""
        return 2 * float(np.finfo(self.dtype).eps)

    @property
    def mean(self) -> tuple[slice, ...]:
        """The index of the constant cosine."""
        return tuple(slice(None) if sigma == 0 else slice(1) for sigma in self.sigmas)

    @property
    def flat(self) -> bool:
        """Whether nothing but rounding varies along the transformed axes."""
        power = np.abs(self.values) ** 2
        power[self.mean] = 0
        return bool(power.mean() < self.eps**2)

    def frequencies(self) -> list[Array]:
        """Radians per pixel along each transformed axis, shaped to broadcast with the values."""
        shape = self.values.shape
        grid = np.ix_(*(np.pi * np.arange(n) / n for n in shape))
        return [grid[axis] for axis in self.axes]

    def blur(self) -> Array:
        """Ĝ at each cosine."""
        return transfer_function(self.values.shape, self.sigmas)

    def image(self, values: Array) -> Array:
        """The image with these cosines, in the original's scale and type."""
        image = from_cosines(values, self.axes)
        image *= self.scale
        return image.astype(self.dtype, copy=False)


@dataclass(frozen=True)
class Spectrum:
    """Mean powers of a cosine, in the units of `Cosines.values`, at the centres of a grid of bins."""

    frequencies: tuple[Array, ...]  # of the centres, along each transformed axis
    counts: Array  # the cosines in each bin; the constant one is not counted
    scene: Array
    disturbance: Array  # noise and leak
    noise: float  # a standard deviation, in the image's units

    def expected_error(self, blur: Array, transfer: Array, target: Array | float = 1.0) -> float:
        """E‖transfer·image - target·scene‖², for transfer functions given at the centres."""
        error = (target - transfer * blur) ** 2 * self.scene + transfer**2 * self.disturbance
        return float(np.vdot(self.counts, error))

    def responses(self, axis: int, taps: Array) -> Array:
        """The transfer function of centred taps, or of rows of them, along one axis of the grid."""
        pixels = np.arange(taps.shape[-1]) - taps.shape[-1] // 2
        response: Array = taps @ np.cos(np.outer(pixels, self.frequencies[axis]))
        return response

    def blur(self, sigmas: Sequence[Expr]) -> Array:
        """Ĝ at the centres, for one sigma along each axis of the grid."""
        taps = [float_taps(0, sigma, "lattice", np.float64) for sigma in sigmas]
        return reduce(np.multiply.outer, [self.responses(*item) for item in enumerate(taps)])

    def powers(self, cosines: Cosines) -> tuple[Array, Array]:
        """The scene and the disturbance at each cosine, interpolated in their logarithms."""
        logs = np.log([self.scene, self.disturbance])
        wanted = cosines.frequencies()
        for axis, (known, omega) in enumerate(zip(self.frequencies, wanted, strict=True), 1):
            place = np.interp(omega.ravel(), known, np.arange(len(known)))
            left = np.minimum(place.astype(int), len(known) - 2)
            rise = np.diff(logs, axis=axis).take(left, axis)
            rise *= (place - left).reshape(-1, *[1] * (logs.ndim - 1 - axis))
            logs = np.add(rise, logs.take(left, axis), out=rise)
        shape = np.broadcast_shapes(*(omega.shape for omega in wanted))
        scene, disturbance = np.exp(logs, out=logs).reshape(2, *shape)
        return scene, disturbance


def nonnegative(name: str, value: Any) -> float:
    """A real argument from 0 up, as a float."""
    number = real(name, value)
    if number < 0:
        raise ValueError(f"{name} must be zero or positive, not {shown(value)}")
    if math.isinf(float(number)):
        raise ValueError(f"{name} must be within the range of float64, not {shown(value)}")
    return float(number)


def estimate_spectrum(cosines: Cosines, noise: float | None = None) -> Spectrum:
    """One spectrum for all slices of an image that has a transformed axis.

    `noise`, a standard deviation in the image's units, replaces the estimated noise.
    """
    bins = _Bins.of(cosines)
    floor = cosines.step / math.sqrt(12) if noise is None else min(noise / cosines.scale, 1e9)
    least = max(floor, cosines.eps) ** 2
    # Scenes and noise can both be far weaker than `least`, but no logarithm is taken of zero.
    power = np.maximum(bins.power, least / 1000)
    unit = float(np.average(power, weights=bins.counts))
    fitted = _fit(bins, power / unit, least / unit, trusted=noise is not None)

    scene, blur, leak, grain = _model(fitted, bins, bins.means)
    factors = _corrections(bins, power / unit, [scene * blur, leak, grain])
    scene, _, leak, grain = _model(fitted, bins, bins.centres)
    scene, leak, grain = (unit * f * p for f, p in zip(factors, (scene, leak, grain), strict=True))
    if noise is not None:
        return Spectrum(bins.frequencies, bins.counts, scene, leak + least, noise)
    noise = math.sqrt(np.average(grain, weights=bins.counts)) * cosines.scale
    return Spectrum(bins.frequencies, bins.counts, scene, leak + grain, noise)


def _step(image: Array) -> float:
    """The spacing of evenly spaced levels, so that 8-bit data is known as such in any type."""
    gaps = np.diff(np.unique(image.flat[:: 1 + image.size // 30_011]))
    return float(gaps.min()) if len(gaps) > 7 and np.median(gaps) < 1.01 * gaps.min() else 0.0


@dataclass(frozen=True)
class _Bins:
    """The power in a grid of bins, and the parts of the model that have no parameter."""

    frequencies: tuple[Array, ...]
    counts: Array
    weights: Array  # the reciprocal variance of log power
    power: Array
    laplacian: Array  # Σ 4·sin²(ω/2), the lattice's |ω|²
    variance: float  # the mean σ², at least 1
    means: list[Array]  # for each axis, Ĝ² and the power of a kink, as means over each bin
    centres: list[Array]  # the same at the centres

    @classmethod
    def of(cls, cosines: Cosines) -> "_Bins":
        axes, values = cosines.axes, cosines.values
        others = tuple(set(range(values.ndim)) - set(axes))
        power = np.abs(values) ** 2
        power = power.mean(others) if others else power
        power.flat[0] = 0
        most = max(2, round(_BINS ** (1 / len(axes))))
        widths = [max(float(cosines.sigmas[axis]), 1.0) for axis in axes]
        frequencies, sizes, means, centres = [], [], [], []
        for i, (axis, width) in enumerate(zip(axes, widths, strict=True)):
            n = values.shape[axis]
            starts = _bin_starts(n, width, most)
            size = np.diff(starts, append=n)
            power = np.add.reduceat(power, starts, i)
            omega = np.pi * np.arange(n) / n
            blur = transfer_function([n], [cosines.sigmas[axis]])
            # Half a Gaussian's second integral transforms to (σω)⁻² + 3(σω)⁻⁴ + …
            kink = 1 / np.maximum((2 * width * np.sin(omega / 2)) ** 2 - 3, 2)
            shapes, middle = np.stack([blur, kink]) ** 2, starts + size // 2
            grid = (2, *(len(starts) if j == i else 1 for j in range(len(axes))))
            means.append((np.add.reduceat(shapes, starts, 1) / size).reshape(grid))
            centres.append(shapes[:, middle].reshape(grid))
            frequencies.append(omega[middle])
            sizes.append(size.astype(float))
        counts = reduce(np.multiply.outer, sizes)
        power /= counts
        weights = 1 / (2 / counts + _MODEL_VARIANCE)
        laplacian = reduce(np.add.outer, [(2 * np.sin(omega / 2)) ** 2 for omega in frequencies])
        counts.flat[0] = weights.flat[0] = 0
        laplacian.flat[0] = laplacian.flat[1:].min()
        variance = float(np.mean(np.square(widths)))
        return cls(tuple(frequencies), counts, weights, power, laplacian, variance, means, centres)


def _bin_starts(n: int, sigma: float, most: int) -> Array:
    """At most `most` bins of n cosines: narrow near 0, and wherever the blur falls steeply."""
    unit = n / (np.pi * sigma)  # the cosines in one unit of σω
    coarseness = 0.36
    while True:
        starts, k = [0], 1
        while k < n:
            starts.append(k)
            k += max(1, round(coarseness * min(k, max(unit, k - 7 * unit), n / 3)))
        if len(starts) > 2 and n - starts[-1] < (starts[-1] - starts[-2]) / 2:
            starts.pop()
        if len(starts) <= most:
            return np.array(starts)
        coarseness *= 1.2


def _model(parameters: Array, bins: _Bins, shapes: list[Array]) -> tuple[Array, ...]:
    """The powers of the scene, the blur, the leak and the noise. The parameters are logarithms."""
    level, slope, bend, white, smooth, knee, corner, *kinks = parameters
    x = np.log(bins.laplacian * bins.variance / 2)
    scene = np.exp(level + x * (slope + x * bend))
    # Π (Ĝ² + kink) - Π Ĝ² over the axes, without the subtraction.
    blur, leak = np.ones(()), np.zeros(())
    for strength, (gaussian, shape) in zip(np.exp(kinks), shapes, strict=True):
        kink = strength * shape
        blur, leak = blur * gaussian, leak * (gaussian + kink) + blur * kink
    noise = np.exp(white) + np.exp(white + smooth) / (1 + np.exp(knee) * bins.laplacian) ** 2
    return scene, blur, np.exp(level + corner) * leak, noise


def _fit(bins: _Bins, power: Array, least: float, *, trusted: bool) -> Array:
    """The most probable parameters, by Whittle's likelihood and wide Gaussian priors.

    The white noise has the power `least` or more, and is expected near it if that is `trusted`.
    """
    from scipy.optimize import least_squares

    blur = reduce(np.multiply, [gaussian for gaussian, _ in bins.means])
    passed = bins.weights * (blur >= min(0.02, blur.flat[1:].max()))
    law = np.maximum(blur, 1e-30) * (bins.laplacian * bins.variance / 2) ** _SLOPE
    level = math.log(np.average(power / law, weights=passed))
    faintest = np.median(power[bins.laplacian >= np.quantile(bins.laplacian, 0.9)])
    white, floor = math.log(max(faintest, 2 * least)), math.log(least)
    knee = math.log(bins.variance) / 2
    # Each row: the start, the prior's mean and standard deviation, and the bounds.
    start, expected, spread, lower, upper = np.transpose(
        [
            (level, level, 30, level - 100, level + 100),
            (_SLOPE, _SLOPE, 1, -6, 0),
            (-0.001, 0, 0.05, -0.5, 0),
            (white, floor, 2 if trusted else 30, floor, white + 50),
            (-2, -2, 3, -50, 50),
            (knee, knee, 1.5, -3, knee + 9),
            (0, 0, 1, -20, 20),
            *[(-6, -12, 20, -100, 3)] * len(bins.means),
        ]
    )
    root = np.sqrt(bins.weights)

    def residuals(parameters: Array) -> Array:
        scene, blur, leak, noise = _model(parameters, bins, bins.means)
        ratio = power / (scene * blur + leak + noise)
        deviance = np.sign(ratio - 1) * np.sqrt(2 * np.maximum(ratio - 1 - np.log(ratio), 0))
        return np.append(root * deviance, (parameters - expected) / spread)

    found: Array = least_squares(residuals, start, bounds=(lower, upper), ftol=1e-4, max_nfev=60).x
    return found


def _corrections(bins: _Bins, power: Array, parts: list[Array]) -> list[Array]:
    """Smooth factors for the blurred scene, the leak and the noise, toward the power observed.

    Each part takes its share of the misfit around a bin, as in the EM algorithm for variances.
    The noise, which the fit knows best, gives way least.
    """
    from scipy.ndimage import gaussian_filter

    factors = [np.ones(())] * 3
    for _ in range(8):
        total = sum(factor * part for factor, part in zip(factors, parts, strict=True))
        for i, firmness in enumerate((1, 1, 100)):
            share = bins.weights * factors[i] * parts[i] / total
            seen, due = (
                gaussian_filter(x, 1.3, mode="nearest") for x in (share * power / total, share)
            )
            factors[i] = factors[i] * (seen + firmness) / (due + firmness)
    return factors
