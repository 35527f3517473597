"""How many digits of its largest value an image holds, judged from its type and its values.

`restoration.inverse` refuses data with too few. The answer is an upper bound, because no array
shows the noise in it, or every rounding that it went through.
"""

import math
import numbers
import operator
from collections.abc import Collection
from decimal import Decimal
from typing import Any

import numpy as np

from ..imaging.inputs import Array
from ..imaging.precise.pixels import ExactPixels

_MIN_LEVELS = 8  # fewer distinct values say nothing about how they were rounded
_QUICK_SAMPLES = 2**16
_MIN_RELATIVE_STEP = 1e-10  # a finer grid could come from the values' own rounding to float64
_GRID_TOLERANCE = 0.01  # of a step


def held_digits(array: Array, pixels: ExactPixels, axes: Collection[int], assumed: int) -> float:
    """Return the digits of an image that was blurred along `axes`. Fractions have infinitely many.

    `pixels` holds the same values as `array`. An mpf does not record its precision, but a blur
    fills all of its digits unless the image is flat. For a flat array of mpf, return `assumed`.
    """
    if array.dtype != object:
        if array.dtype.kind in "fc":
            longest = array.flat[0]  # all floats of one type have the same digits
        else:
            longest = max(int(array.max()), -int(array.min()))
        return min(_digits_of(longest), _quantisation_digits(pixels))

    types = set(map(type, array.flat))
    all_rational = all(issubclass(kind, numbers.Rational) for kind in types)
    all_integers = all(issubclass(kind, numbers.Integral) for kind in types)
    if all_rational and not all_integers:  # Integers alone may have been rounded.
        return math.inf
    all_mpmath = all(hasattr(kind, "_mpf_") or hasattr(kind, "_mpc_") for kind in types)
    if all_mpmath and _is_constant_along(array, axes):
        return assumed
    # One value may be short by chance, or exact, but none is longer than its precision allows.
    return min(max(map(_digits_of, array.flat)), _quantisation_digits(pixels))


def _is_constant_along(array: Array, axes: Collection[int]) -> bool:
    """Return whether an array of objects is constant along these axes, stopping at a difference."""
    first = array[tuple(slice(1) if axis in axes else slice(None) for axis in range(array.ndim))]
    return all(map(operator.eq, array.flat, np.broadcast_to(first, array.shape).flat))


def _digits_of(value: Any) -> float:
    """Return the correct digits of one number, if it was rounded to the digits that it shows."""
    if hasattr(value, "_mpf_"):
        _sign, _mantissa, _exponent, bit_count = value._mpf_
        return max(int(bit_count) - 1, 0) * math.log10(2)
    if isinstance(value, float | np.floating):
        return int(np.finfo(type(value)).precision)
    if isinstance(value, Decimal):
        return len(value.as_tuple().digits) - 1
    if isinstance(value, numbers.Rational | np.bool_):
        whole = int(value) if isinstance(value, np.bool_) else int(value.numerator)
        return math.log10(max(2 * abs(whole), 1))  # its rounding error is at most 1/2
    return max(_digits_of(value.real), _digits_of(value.imag))


def _quantisation_digits(pixels: ExactPixels) -> float:
    """Return the digits of data that was coarser before it took this type, as 8 bits over 255."""
    # A small sample shows at once that most images are not quantised. If it seems to show that one
    # is, it may have met only the flat parts, so all pixels are examined.
    if _grid_digits(pixels.sample(_QUICK_SAMPLES)) == math.inf:
        return math.inf
    return _grid_digits(pixels.sample(math.prod(pixels.shape)))


def _grid_digits(values: Array) -> float:
    """Return the digits of floats that all fit float32 or all lie on one grid, or else infinity."""
    levels = np.unique(values)
    if len(levels) < _MIN_LEVELS:
        return math.inf
    mantissas, _ = np.frexp(levels)
    fit_float32 = (mantissas.astype(np.float32) == mantissas).all()
    digits = int(np.finfo(np.float32).precision) if fit_float32 else math.inf
    peak, gaps = max(levels[-1], -levels[0]), np.diff(levels)
    step = gaps.min()
    if step / _MIN_RELATIVE_STEP > peak:
        gaps_in_steps = gaps / step
        if abs(gaps_in_steps - np.rint(gaps_in_steps)).max() < _GRID_TOLERANCE:
            return min(digits, math.log10(2 * peak / step))
    return digits
