"""The exact inverse of the sampled blur, and whether the data has the digits for it.

With reflect borders the blur multiplies each cosine of the DCT-II by a positive factor, so it
can be undone exactly. The smallest factor is about exp(-π²σ²/2) for each axis: this is the
ill-posedness of the paper's section 2, and it costs that many digits of the data.
"""

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from flint import acb, arb
from sympy import Expr

from .. import limits
from ..arguments import integer
from ..imaging.fixed_convolution import convolve, estimated_seconds
from ..imaging.fixed_limbs import Limbs, round_off, to_floats
from ..imaging.fixed_values import Pixels, enforce_size, exact_array, read_pixels, to_mpmath
from ..imaging.inputs import Array, axis_sigmas, is_lazy, result_type
from ..imaging.transfer import apply_transfer, filtered_axes, transfer_function
from ..numeric.balls import precision, product_seconds
from ..numeric.sampling import fixed_taps

_KEPT_DIGITS = 2  # a result with fewer is refused
_LEAST_LEVELS = 8  # fewer distinct values say nothing about how they were rounded
_IMPLAUSIBLE = 1000  # times the brightest point that the data could be the blur of
_LOG2 = math.log10(2)


def inverse(
    image: Any, sigma: Any, *, dps: int | None = None, channel_axis: int | None = None
) -> Array:
    """Undo `blur_image` with its default borders and sampling, exactly.

    This costs about 2.14·σ² digits of the data for each axis, and so suits computed data, not
    measured data. The result has the digits that remain.

    Parameters
    ----------
    image : array_like
        Its precision is read from its type and its values. `Fraction` arrays are taken as exact.
    sigma : number, or one for each spatial axis
        The width of the blur in pixels. 0 leaves an axis alone.
    dps : int, optional
        Use this many digits of the data, and return an object array of `mpf`.
    channel_axis : int, optional
        The axis of colours, which are restored one by one.

    Raises
    ------
    ValueError
        If fewer than two digits would remain, naming the digits needed; or if the result is far
        too large to be anything but amplified noise.

    Examples
    --------
    >>> from symdeblur import blur_image
    >>> signal = [3, 1, 4, 1, 5, 9, 2, 6]
    >>> inverse(blur_image(signal, 1), 1).round(9)
    array([3., 1., 4., 1., 5., 9., 2., 6.])
    >>> inverse(blur_image(signal, 5), 5)
    Traceback (most recent call last):
    ValueError: undoing this blur needs data of 44 digits, but image holds only 15; ...
    >>> inverse(blur_image(signal, 5, dps=50), 5)
    array([3., 1., 4., 1., 5., 9., 2., 6.])
    """
    if dps is not None:
        dps = integer("dps", dps, 1, limits.DIGITS)
    if is_lazy(image):
        raise TypeError("image must be in memory, not a Dask array; pass image.compute()")
    array = exact_array(image)
    sigmas = axis_sigmas(sigma, array.ndim, channel_axis)
    gains = {a: _gain_bits(array.shape[a], float(sigmas[a])) for a in filtered_axes(sigmas)}
    lost = sum(gains.values()) * _LOG2
    if dps is not None:
        enforce_size(array.size, dps)
        _require(lost, dps, "dps is")
    pixels = read_pixels(array)
    top = pixels.top or 0

    exact = _holds_fractions(array)
    if exact and dps is None:
        raise ValueError("fractions do not show how many of their digits are right; give dps")
    held = math.inf if exact else min(_stored_digits(array), _level_digits(pixels))
    _require(lost, held, "image holds only")

    values = pixels.values
    if dps is None and isinstance(values, np.ndarray) and values.dtype == np.float64:
        transfer = 1 / transfer_function(array.shape, sigmas)
        with np.errstate(under="ignore"):
            scaled = apply_transfer(np.ldexp(values, -top), transfer, [a + 1 for a in gains])
    else:
        digits = dps or math.ceil(min(held, lost + 17))  # 17 digits fill a float64
        limbs, unit = _invert(pixels, sigmas, gains, digits)
        scaled = to_floats(limbs, unit - top)
    if not exact:
        _require_plausible(scaled, array.shape, sigmas)
    return _to_result(scaled, top, array.dtype) if dps is None else to_mpmath(limbs, unit)


def _gain_bits(n: int, sigma: float) -> float:
    """-log2 of the blur's smallest factor on n samples, which is that of the last cosine."""
    # By Poisson's formula the factor is a sum of Gaussians, one for each alias of the frequency.
    # Below σ = 0.2 more aliases would count, but the factor is 1 to four digits.
    aliases = 2 * np.pi * np.arange(-8, 9)
    with np.errstate(under="ignore"):
        first, last = (
            np.logaddexp.reduce(-((max(sigma, 0.2) * (omega + aliases)) ** 2) / 2)
            for omega in (0, np.pi * (n - 1) / n)
        )
    return float(first - last) / math.log(2)


def _require(lost: float, digits: float, subject: str) -> None:
    # A blur so slight that its inverse does not double an error is safe on any data.
    if lost > _LOG2 and digits < lost + _KEPT_DIGITS:
        needed = math.ceil(lost + _KEPT_DIGITS)
        raise ValueError(
            f"undoing this blur needs data of {needed:,} digits, but {subject} "
            f"{math.floor(digits):,}; blur and invert with dps={needed} or more, "
            "or use deblur_image or restoration.wiener, which allow for noise"
        )


def _holds_fractions(array: Array) -> bool:
    """Whether these are rationals, and not just integers, which may have been rounded."""
    kinds = set(map(type, array.flat)) if array.dtype == object else set()
    return all(issubclass(kind, numbers.Rational) for kind in kinds) and not all(
        issubclass(kind, numbers.Integral) for kind in kinds
    )


def _stored_digits(array: Array) -> float:
    """How many digits of the largest value the array's way of storing numbers leaves right."""
    if array.dtype.kind in "fc":
        return int(np.finfo(array.dtype).precision)
    if array.dtype != object:
        return _digits_of(max(int(array.max()), -int(array.min())))
    # One value may be short by chance, or exact; none is longer than its precision allows.
    # Only a flat image has a blur in which all values are short.
    if (array == array.flat[0]).all():
        return math.inf
    return max(map(_digits_of, array.flat))


def _digits_of(value: Any) -> float:
    """The digits of one number that are right, if it was rounded to what it shows."""
    if hasattr(value, "_mpf_"):
        return max(int(value._mpf_[3]) - 1, 0) * _LOG2
    if isinstance(value, float | np.floating):
        return int(np.finfo(type(value)).precision)
    if isinstance(value, Decimal):
        return len(value.as_tuple().digits) - 1
    if isinstance(value, numbers.Rational | np.bool_):
        return math.log10(max(2 * abs(int(getattr(value, "numerator", value))), 1))
    return max(_digits_of(value.real), _digits_of(value.imag))


def _level_digits(pixels: Pixels) -> float:
    """The digits of data that was coarser before it took this type, such as 8 bits over 255."""
    levels = np.unique(pixels.sample(2**16))
    if len(levels) < _LEAST_LEVELS:
        return math.inf
    peak, gaps = max(levels[-1], -levels[0]), np.diff(levels)
    step = gaps.min()
    # A finer step could be the sample's own rounding to float64.
    if step > 1e-10 * peak and abs(gaps / step - np.rint(gaps / step)).max() < 0.01:
        return math.log10(2 * peak / step)
    mantissas = np.frexp(levels)[0]
    single = (mantissas.astype(np.float32) == mantissas).all()
    return int(np.finfo(np.float32).precision) if single else math.inf


def _require_plausible(scaled: Array, shape: Sequence[int], sigmas: Sequence[Expr]) -> None:
    """Refuse a result, in units of the data's peak, that shows errors the data's type hid."""
    # No image without negative pixels is brighter than this, relative to its blur.
    spread = math.prod(min(n, 1 + 2.51 * float(s)) for n, s in zip(shape, sigmas, strict=True))
    if not abs(scaled).max() < _IMPLAUSIBLE * spread:
        raise ValueError(
            f"the inverse is over {_IMPLAUSIBLE:,} times as large as the image, so it is amplified "
            "noise: image has fewer right digits than it holds, or is not a blur of this sigma "
            "with reflect borders; use deblur_image or restoration.wiener, or pass fractions "
            "and dps to invert these very values"
        )


def _invert(
    pixels: Pixels, sigmas: Sequence[Expr], gains: dict[int, float], digits: int
) -> tuple[Limbs, int]:
    """The inverse and its unit, rounded where an error in the data's last digit would show."""
    shape = pixels.shape[1:]
    # The unit grows with each pass by the gain's whole bits. So an error, counted in units, grows
    # by at most 2·√(2n), and the √n of all axes together are below 2^13.
    guard = 20 + 2 * len(gains)
    bits = math.ceil(digits / _LOG2) + 2 + guard  # 2, as the peak is known within a factor of 4
    enforce_size(math.prod(shape), digits)
    reach = {axis: min(shape[axis], _reach(float(sigmas[axis]), bits)) for axis in gains}
    seconds = sum(
        estimated_seconds(math.prod(pixels.shape), shape[axis], r, bits)
        + 2000 * r * product_seconds(bits + gains[axis])
        for axis, r in reach.items()
    )
    limits.enforce_cost("this inverse", seconds, "lower dps, or crop the image before blurring")

    unit = (pixels.top or 0) - bits
    limbs = pixels.to_limbs(unit)
    for axis, gain in gains.items():
        shift = bits + 32  # for the rounding errors of up to 2^26 taps
        taps = _inverse_taps(shape[axis], reach[axis], sigmas[axis], int(gain), shift)
        limbs, unit = convolve(limbs, taps, shift, axis + 1, "reflect"), unit + int(gain)
    limbs, dropped = round_off(limbs, guard)
    return limbs, unit + dropped


def _reach(sigma: float, bits: int) -> int:
    """A radius past which the inverse taps on the endless lattice sum to 2^-bits of the gain."""
    # With q = exp(-1/2σ²), Jacobi's triple product puts the poles of 1/Σ q^(j²)·z^j at -q^±1,
    # -q^±3 …, and the k-th tap is at most q^k/(1 - q²) of the gain. And 1/(1 - q) < 1 + 2σ².
    length = 2 * sigma**2
    return math.floor(length * ((bits + 2) * math.log(2) + 2 * math.log1p(length))) + 1


def _inverse_taps(n: int, radius: int, sigma: Expr, gain: int, bits: int) -> Array:
    """The inverse filter of period 2·radius, times 2^(bits - gain)."""
    working = bits + gain + 64  # the smallest factor is what remains when `gain` bits cancel
    blur = fixed_taps(0, sigma, "lattice", working)
    period = [0] * (2 * radius)
    for j, tap in enumerate(blur, -(len(blur) // 2)):
        period[j % len(period)] += tap
    with precision(working):
        scale = arb((1, working + bits - gain))
        factors = [scale / factor.real for factor in acb.dft(period)]
        if radius == n:  # No image has the n-th cosine, and its factor would be the largest.
            factors[n] = factors[n - 1]
        half = [tap.real for tap in acb.dft(factors, inverse=True)[: radius + 1]]
        half[radius] /= 2  # it stands at both ends
        taps = [int((tap + 0.5).mid().floor().unique_fmpz()) for tap in half]
    return np.array(taps[:0:-1] + taps, object)


def _to_result(scaled: Array, top: int, dtype: np.dtype[Any]) -> Array:
    """The parts times 2^top, in the float type that the conventions ask for."""
    if dtype == object:
        dtype = np.dtype(float if len(scaled) == 1 else complex)
    result = np.empty(scaled.shape[1:], result_type(dtype))
    with np.errstate(over="ignore", under="ignore"):
        for part, values in zip((result.real, result.imag), scaled, strict=False):
            part[...] = np.ldexp(values, max(-3000, min(top, 3000)))
    if not np.isfinite(result).all():
        raise ValueError(f"the inverse has values beyond the range of {result.dtype}; give dps")
    return result
