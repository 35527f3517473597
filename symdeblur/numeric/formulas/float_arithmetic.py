"""The operations of `graph` on float arrays, with a running bound on the error of each value.

This is Wilkinson's running error analysis. The bound is of first order in the rounding errors and
trusts NumPy's functions to a few units in the last place, so it is an estimate and not a proof.
`floats` uses it to find the points that need a higher precision.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from flint import acb
from sympy import Expr

from ..balls import enclose, precision
from .array_arithmetic import ArrayArithmetic
from .subsets import Array

UNDERFLOW_ERROR = 1e-322  # a few times the smallest float
_ROUNDING = 2.0**-53  # the relative error of one arithmetic operation
_COMPLEX_PRODUCT_ERROR = 3 * _ROUNDING  # The sharp bound is √5 roundings.
_FUNCTION_ERROR = 4 * _ROUNDING  # of NumPy's elementary functions
_ERFCX_ERROR = 8 * _ROUNDING
_SPECIAL_FUNCTION_ERROR = 1e-13  # of SciPy's gamma and erfi, and of its erfcx off the real line
_NEAR_UNDERFLOW = 1e-290
_ZERO = np.float64(0)
_SMALL_ERROR = 1e-3  # Up to this error of its argument, a function is taken to be linear.
_CONSTANT_PRECISIONS = (192, 1024, 8192)  # in bits; the higher ones for constants that cancel
_CONSTANT_BITS = 110  # enough for a double-double

_NUMPY_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    **{name: getattr(np, name) for name in ("sqrt", "log", "log1p", "sin", "cos", "tan", "tanh")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sinh", "cosh", "tanh")},
    "cot": lambda value: 1 / np.tan(value),
}
# These do not increase the distance between two numbers, so they keep the error as it is.
_CONTRACTIONS: dict[str, Callable[[Array], Array]] = {
    "Abs": np.abs,
    "re": np.real,
    "im": lambda value: value.imag,
    "conjugate": np.conjugate,
}
_OSCILLATING = ("sin", "cos", "tan", "cot", "gamma")


@dataclass(slots=True)
class Estimate:
    """Real or complex values whose error is at most relative·|value| + absolute.

    Products and quotients change only `relative`, which then stays a Python float and costs no
    work for each point. `absolute` is None until a sum or an underflow needs it.
    """

    value: Array
    relative: Array = 0.0
    absolute: Array | None = None

    @property
    def is_exact(self) -> bool:
        """Whether the values are known to have no error."""
        return self.absolute is None and type(self.relative) is float and not self.relative

    def error(self) -> Array:
        """Return the bound on the error of each value."""
        if type(self.relative) is float and not self.relative:
            return _ZERO if self.absolute is None else self.absolute
        error = abs(self.value) * self.relative
        return error if self.absolute is None else error + self.absolute


class FloatArithmetic(ArrayArithmetic[Estimate]):
    """Arithmetic on float64 and complex128 arrays. Use it inside ``with self.watching():``."""

    def __init__(self) -> None:
        self._has_range_error = False

    def watching(self) -> np.errstate:
        """Return a context in which NumPy reports overflow and underflow to this object alone."""
        return np.errstate(all="ignore", over="call", under="call", call=self._note_range_error)

    def _note_range_error(self, *_details: object) -> None:
        """Record that NumPy has reported an overflow or an underflow."""
        self._has_range_error = True

    def _result(self, value: Array, relative: Array, absolute: Array | None) -> Estimate:
        """Return an estimate, whose error includes any overflow or underflow since the last one."""
        if self._has_range_error:
            size = abs(value)
            lost = np.where(size < _NEAR_UNDERFLOW, UNDERFLOW_ERROR, size * 0)  # NaN if infinite
            absolute = lost if absolute is None else absolute + lost
            self._has_range_error = False
        return Estimate(value, relative, absolute)

    def rounded(self, number: Estimate) -> Array:
        return number.value

    def as_arrays(self, number: Estimate) -> tuple[Array, ...]:
        return number.value, number.error()

    def from_arrays(self, *arrays: Array) -> Estimate:
        value, error = arrays
        return Estimate(value, absolute=error)

    def argument(self, values: Array, relative_error: float) -> Estimate:
        return Estimate(values, relative_error)

    def constant(self, number: Any) -> Estimate:
        """Round an exact number, and keep its rounding error."""
        ball = constant_ball(number)
        with precision(64):
            is_real = ball.imag.contains(0)
            value = np.float64(float(ball.real)) if is_real else np.complex128(complex(ball))
            error = abs(ball - acb(complex(value)))
            if error.is_zero():
                return Estimate(value)
            if _NEAR_UNDERFLOW < abs(value) < math.inf:
                return Estimate(value, float(error.upper() / abs(ball).lower()))
            return Estimate(value, absolute=np.float64(float(error.upper())) + UNDERFLOW_ERROR)

    def negative(self, number: Estimate) -> Estimate:
        return Estimate(-number.value, number.relative, number.absolute)

    def times_sign(self, number: Estimate, sign: Array) -> Estimate:
        return Estimate(sign * number.value, number.relative, number.absolute)

    def add(self, left: Estimate, right: Estimate) -> Estimate:
        """Return the sum. It may cancel, so the errors of its terms become an absolute error."""
        self._has_range_error = False
        value = left.value + right.value
        if left.is_exact:
            inherited = None if right.is_exact else right.error()
        else:
            inherited = left.error() if right.is_exact else left.error() + right.error()
        return self._result(value, _ROUNDING, inherited)

    def multiply(self, left: Estimate, right: Estimate) -> Estimate:
        """Return the product. Relative errors add up, and absolute ones scale with the values."""
        self._has_range_error = False
        value = left.value * right.value
        absolute = None
        if left.absolute is not None:
            absolute = left.absolute * abs(right.value)
        if right.absolute is not None and absolute is None:
            absolute = right.absolute * abs(left.value)
        elif right.absolute is not None:
            absolute = absolute + right.absolute * (abs(left.value) + left.absolute)
        rounding = _COMPLEX_PRODUCT_ERROR if value.dtype.kind == "c" else _ROUNDING
        return self._result(value, left.relative + rounding + right.relative, absolute)

    def reciprocal(self, number: Estimate) -> Estimate:
        """Return 1/x, whose relative error is about that of x."""
        self._has_range_error = False
        value = 1 / number.value
        relative = number.relative
        if number.absolute is not None or type(relative) is not float:
            relative = number.error() / abs(number.value)
            relative = relative / np.maximum(1 - relative, 0)  # infinite if the number may be 0
        return self._result(value, relative + 2 * _ROUNDING, None)

    def general_power(self, base: Estimate, exponent: Estimate) -> Estimate:
        """Return u^v, with NaN as its error where a bound of the first order does not hold."""
        self._has_range_error = False
        value = np.power(base.value, exponent.value)
        size = abs(base.value)
        change = abs(exponent.value) * base.error() / size + abs(np.log(size)) * exponent.error()
        # A negative base is real only at an exact integer, which an inexact exponent may not be.
        is_linear = (change < _SMALL_ERROR) & ((base.value.real > 0) | (exponent.error() == 0))
        return self._result(value, np.where(is_linear, change + _FUNCTION_ERROR, np.nan), None)

    def maximum(self, left: Estimate, right: Estimate) -> Estimate:
        """Return the greater of two real numbers."""
        value = np.maximum(left.value.real, right.value.real)
        # The error of the smaller number counts only as far as it exceeds the gap.
        errors = [x.error() - (value - x.value.real) + abs(x.value.imag) for x in (left, right)]
        return Estimate(value, absolute=np.maximum(*errors))

    def function(self, number: Estimate, name: str) -> Estimate:
        """Apply a function, and find its error by applying it at both ends of the input's error."""
        if name in _CONTRACTIONS:
            return Estimate(_CONTRACTIONS[name](number.value), absolute=number.error())
        if name in _NUMPY_FUNCTIONS:
            function, own_error = _NUMPY_FUNCTIONS[name], _FUNCTION_ERROR
        else:
            function, own_error = _special_function(name), _SPECIAL_FUNCTION_ERROR
        value = function(number.value)
        if number.is_exact:
            size = abs(value)
            is_tiny = (size < _NEAR_UNDERFLOW) & (number.value != 0)
            return Estimate(value, own_error, np.where(is_tiny, UNDERFLOW_ERROR, size * 0))
        # A step of less than a unit in the last place would be rounded away.
        step = number.error() + 2 * _ROUNDING * abs(number.value)
        below, above = function(number.value - step), function(number.value + step)
        change = np.maximum(abs(below - value), abs(above - value))
        if name in _OSCILLATING:
            change = np.where(step > 0, change + UNDERFLOW_ERROR, change)
            # Over a longer step, the two ends say nothing about the values between them.
            change = np.where(step < _SMALL_ERROR, change, np.inf)
        return Estimate(value, own_error, change)

    def erfcx(self, number: Estimate) -> Estimate:
        """Return exp(u²)·erfc(u), which for Re u ≥ 0 has no root and falls like 1/(√π·u)."""
        value = _special_function("erfcx")(number.value)
        own_error = _SPECIAL_FUNCTION_ERROR if value.dtype.kind == "c" else _ERFCX_ERROR
        # Its logarithmic derivative is below 3/(1 + |u|) in absolute value.
        relative = own_error + 3 * number.relative
        if number.absolute is not None:
            relative = relative + 3 * number.absolute / (1 + abs(number.value))
        return Estimate(value, relative)

    def times_exp(self, amplitude: Estimate, exponent: Estimate) -> Estimate:
        """Return a·exp(q), in two halves: exp(q) may leave the range where the product does not."""
        exponent_error = exponent.error()
        self._has_range_error = False
        half = np.exp(exponent.value * 0.5)
        value = amplitude.value * half * half
        relative = exponent_error + (amplitude.relative + 3 * _FUNCTION_ERROR)
        absolute = amplitude.absolute
        if absolute is not None:
            absolute = absolute * abs(half) * abs(half)
        if not np.maximum.reduce(exponent_error, axis=None) < _SMALL_ERROR:
            # A value far below the smallest float is 0, however uncertain its exponent is.
            largest_half = np.exp((exponent.value.real + exponent_error) * 0.5)
            largest = (abs(amplitude.value) + amplitude.error()) * largest_half * largest_half
            is_linear = exponent_error < _SMALL_ERROR
            relative = np.where(is_linear, relative, 0)
            absolute = np.where(is_linear, 0 if absolute is None else absolute, 2 * largest)
        return self._result(value, relative, absolute)

    def hermite(self, y: Estimate, coefficients: Sequence[Estimate]) -> Estimate:
        """Return Σ c_k·p_k(y) for the orthonormal Hermite polynomials p_k = He_k/√k!.

        Their recurrence is stable: the error of p_k is about k roundings of |p_k| + |p_(k−1)|, even
        at a root. A running bound through the recurrence would grow exponentially instead.
        """
        previous, current = np.float64(0), np.float64(1)
        total = slope = error = np.float64(0)
        for k, c in enumerate(coefficients):
            if k > 0:
                following = (y.value * current - math.sqrt(k - 1) * previous) / math.sqrt(k)
                previous, current = current, following
            if c.is_exact and not c.value.any():
                continue
            total = total + c.value * current
            slope = slope + c.value * math.sqrt(k) * previous  # p_k′ = √k·p_(k−1)
            own_error = c.error() + 2 * (k + 1) * _ROUNDING * abs(c.value)
            error = error + own_error * (abs(current) + abs(previous))
        return Estimate(total, absolute=error + abs(slope) * y.error())


def constant_ball(number: Expr) -> acb:
    """Enclose a constant tightly enough to round it, even if its own terms cancel."""
    for bits in _CONSTANT_PRECISIONS:
        with precision(bits):
            ball = enclose(number)
            if ball.rel_accuracy_bits() > _CONSTANT_BITS:
                break
    return ball


@cache
def _special_function(name: str) -> Callable[[Array], Array]:
    """Return a function of scipy.special, which is slow to import and often not needed."""
    import scipy.special

    function: Callable[[Array], Array] = getattr(scipy.special, name)
    return function
