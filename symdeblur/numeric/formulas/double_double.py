"""The operations of `graph` in double-double arithmetic, for points at which floats cancel.

A double-double is the unevaluated sum of two floats, and has about 31 digits. Its sums and products
follow Dekker (1971) and run on whole arrays, so they are about 50 times as fast as balls. The
functions exp and erfcx are Taylor series about tabulated points, with coefficients from ball
arithmetic. Other functions have only the accuracy of floats. Complex numbers are not supported.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import acb, arb

from ..balls import erfcx, precision
from .array_arithmetic import ArrayArithmetic
from .float_arithmetic import UNDERFLOW_ERROR, Estimate, FloatArithmetic, constant_ball
from .subsets import Array

Pair: TypeAlias = tuple[Array, Array]  # the leading float, and the much smaller remainder

_ROUNDING = 2.0**-102  # the error of a sum or a product, relative to the size of its operands
_SPLITTER = 2.0**27 + 1  # Veltkamp's factor, for splitting 53 bits into two halves

# A Taylor series is centred within 1/64 of its argument, or within that fraction of a large one.
# Its terms then fall by a factor of 64 or more, and all but the first few need only floats.
_CENTRES_PER_UNIT = 32
_TAYLOR_TERMS = 15
_DOUBLE_DOUBLE_TERMS = 8
_TAYLOR_ERROR = 2.0**-86  # relative, from the omitted terms and from those summed in floats
_LARGEST_ERFCX_ARGUMENT = 2.0**40  # Beyond it, the Taylor coefficients underflow.
_LARGEST_EXPONENT = 3000.0  # Beyond it, a·exp(q) is 0 or infinite for every float a.


class DoubleDouble(NamedTuple):
    """The values high + low, with a bound on their absolute error."""

    high: Array
    low: Array
    error: Array

    @property
    def pair(self) -> Pair:
        """The value without its error."""
        return self.high, self.low


class DoubleDoubleArithmetic(ArrayArithmetic[DoubleDouble]):
    """Arithmetic on double-double arrays. Use it inside ``with self.watching():``."""

    def __init__(self) -> None:
        self._floats = FloatArithmetic()

    def watching(self) -> np.errstate:
        """Return a context in which NumPy does not warn."""
        return self._floats.watching()

    def rounded(self, number: DoubleDouble) -> Array:
        return number.high

    def as_arrays(self, number: DoubleDouble) -> tuple[Array, ...]:
        return number

    def from_arrays(self, *arrays: Array) -> DoubleDouble:
        return DoubleDouble(*arrays)

    def argument(self, values: Array, relative_error: float) -> DoubleDouble:
        error = abs(values) * relative_error if relative_error else np.float64(0)
        return DoubleDouble(values, np.float64(0), error)

    def constant(self, number: Any) -> DoubleDouble:
        """Round a constant. A complex one becomes NaN, which leaves the points to the balls."""
        ball = constant_ball(number)
        if not ball.imag.contains(0):
            return self.argument(np.float64("nan"), 0.0)
        with precision(256):
            high, low = _as_pair(ball.real)
            error = abs(ball - high - low)
        bound = 0 if error.is_zero() else float(error.upper()) + UNDERFLOW_ERROR
        return DoubleDouble(np.float64(high), np.float64(low), np.float64(bound))

    def negative(self, number: DoubleDouble) -> DoubleDouble:
        return DoubleDouble(-number.high, -number.low, number.error)

    def times_sign(self, number: DoubleDouble, sign: Array) -> DoubleDouble:
        return DoubleDouble(sign * number.high, sign * number.low, number.error)

    def add(self, left: DoubleDouble, right: DoubleDouble) -> DoubleDouble:
        rounding = _ROUNDING * (abs(left.high) + abs(right.high))
        return DoubleDouble(*_add(left.pair, right.pair), left.error + right.error + rounding)

    def multiply(self, left: DoubleDouble, right: DoubleDouble) -> DoubleDouble:
        high, low = _multiply(left.pair, right.pair)
        inherited = left.error * (abs(right.high) + right.error) + right.error * abs(left.high)
        return DoubleDouble(high, low, inherited + _rounding_error(high))

    def reciprocal(self, number: DoubleDouble) -> DoubleDouble:
        """Return 1/x, by one step of Newton's method from the float."""
        guess = 1 / number.high
        residual, _ = _add((1.0, 0.0), _multiply(number.pair, (-guess, 0.0)))
        high, low = _two_sum(guess, guess * residual)
        relative = number.error * abs(guess)
        inherited = abs(guess) * relative / np.maximum(1 - relative, 0)
        return DoubleDouble(high, low, inherited + 2 * _rounding_error(high))

    def general_power(self, base: DoubleDouble, exponent: DoubleDouble) -> DoubleDouble:
        return _from_estimate(self._floats.general_power(*map(_as_estimate, (base, exponent))))

    def maximum(self, left: DoubleDouble, right: DoubleDouble) -> DoubleDouble:
        return _from_estimate(self._floats.maximum(_as_estimate(left), _as_estimate(right)))

    def function(self, number: DoubleDouble, name: str) -> DoubleDouble:
        """Apply the function of this name. Most have only the accuracy of floats."""
        if name == "Abs":
            return DoubleDouble(abs(number.high), np.sign(number.high) * number.low, number.error)
        if name == "sqrt":  # one step of Newton's method from the float
            guess = np.sqrt(number.high)
            residual, _ = _add(number.pair, _two_product(guess, -guess))
            high, low = _two_sum(guess, residual / (2 * guess))
            return DoubleDouble(high, low, (number.error + _rounding_error(number.high)) / guess)
        if name == "log":  # Near 1, the remainder holds most of the digits of the logarithm.
            value = np.log(number.high) + number.low / number.high
            inherited = number.error / np.maximum(number.high - number.error, 0)
            error = inherited + _ROUNDING + 4 * np.spacing(abs(value))
            return DoubleDouble(value, np.float64(0), error)
        return _from_estimate(self._floats.function(_as_estimate(number), name))

    def erfcx(self, number: DoubleDouble) -> DoubleDouble:
        """Return exp(u²)·erfc(u), with NaN as its error where u is too large for the series."""
        is_in_range = abs(number.high) < _LARGEST_ERFCX_ARGUMENT
        argument = np.where(is_in_range, number.high, 0), np.where(is_in_range, number.low, 0)
        high, low = _taylor_series(_erfcx_coefficients, argument)
        relative = _TAYLOR_ERROR + 3 * number.error / (1 + abs(number.high))
        return DoubleDouble(high, low, np.where(is_in_range, high * relative, np.nan))

    def times_exp(self, amplitude: DoubleDouble, exponent: DoubleDouble) -> DoubleDouble:
        """Return a·exp(q) as 2^k·a·exp(q − k·log 2), so that only the result can underflow."""
        is_in_range = abs(exponent.high) < _LARGEST_EXPONENT
        high = np.clip(np.nan_to_num(exponent.high), -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        doublings = np.rint(high / np.log(2))
        reduced = _add(
            (high, np.where(is_in_range, exponent.low, 0)), _multiply(_log_two(), (-doublings, 0.0))
        )
        exponential = _taylor_series(_exp_coefficients, reduced)
        is_negligible = exponent.high + exponent.error < -_LARGEST_EXPONENT
        is_certain = is_in_range & (exponent.error < 1)
        relative = np.where(is_certain, 2 * exponent.error, np.where(is_negligible, 0, np.nan))
        factor = DoubleDouble(*exponential, exponential[0] * (relative + _TAYLOR_ERROR))
        high, low, error = (
            np.ldexp(part, doublings.astype(np.int32)) for part in self.multiply(amplitude, factor)
        )
        return DoubleDouble(high, low, error + UNDERFLOW_ERROR)


def _as_estimate(number: DoubleDouble) -> Estimate:
    """Round a double-double to a float."""
    return Estimate(number.high, absolute=number.error + abs(number.low))


def _from_estimate(estimate: Estimate) -> DoubleDouble:
    """Return a float as a double-double."""
    return DoubleDouble(estimate.value, np.float64(0), estimate.error())


def _rounding_error(result: Array) -> Array:
    """Return a bound on the rounding error of a product, including any underflow."""
    return _ROUNDING * abs(result) + UNDERFLOW_ERROR


def _two_sum(a: Array, b: Array) -> Pair:
    """Return a + b rounded, and the exact error of that rounding (Knuth's algorithm)."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


def _split(a: Array) -> Pair:
    """Split a float into two halves of 26 bits, whose products are exact (Veltkamp's method)."""
    scaled = _SPLITTER * a
    high = scaled - (scaled - a)
    return high, a - high


def _two_product(a: Array, b: Array) -> Pair:
    """Return a·b rounded, and the exact error of that rounding (Dekker's algorithm)."""
    product = a * b
    (a_high, a_low), (b_high, b_low) = _split(a), _split(b)
    return product, (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low


def _add(a: Pair, b: Pair) -> Pair:
    """Return the sum of two double-doubles."""
    (a_high, a_low), (b_high, b_low) = a, b
    total, error = _two_sum(a_high, b_high)
    return _two_sum(total, error + (a_low + b_low))


def _multiply(a: Pair, b: Pair) -> Pair:
    """Return the product of two double-doubles."""
    (a_high, a_low), (b_high, b_low) = a, b
    product, error = _two_product(a_high, b_high)
    error = error + (a_high * b_low + a_low * b_high)
    high = product + error
    return high, error - (high - product)


def _taylor_series(coefficients_at: Callable[[float], Array], argument: Pair) -> Pair:
    """Evaluate a function by its Taylor series about the nearest tabulated centres."""
    high, low = argument
    _, octave = np.frexp(np.maximum(high, 1))
    spacing = np.ldexp(1 / _CENTRES_PER_UNIT, octave - 1)
    centre = np.rint(high / spacing) * spacing
    offset = _two_sum(high - centre, low)
    centres, inverse = np.unique(centre, return_inverse=True)
    table = np.stack([coefficients_at(value) for value in centres.tolist()], axis=-1)
    highs, lows = table.take(inverse.reshape(np.shape(centre)), axis=-1)

    small_terms = highs[-1]
    for k in reversed(range(_DOUBLE_DOUBLE_TERMS, _TAYLOR_TERMS - 1)):
        small_terms = small_terms * offset[0] + highs[k]
    total: Pair = small_terms, 0.0
    for k in reversed(range(_DOUBLE_DOUBLE_TERMS)):
        total = _add(_multiply(total, offset), (highs[k], lows[k]))
    return total


@cache
def _exp_coefficients(centre: float) -> Array:
    """Return the Taylor coefficients of exp, as an array of high parts and one of low parts."""
    with precision(128):
        return _as_table([arb(centre).exp() / arb.fac_ui(k) for k in range(_TAYLOR_TERMS)])


@lru_cache(maxsize=4096)
def _erfcx_coefficients(centre: float) -> Array:
    """Return the Taylor coefficients of erfcx, from its equation y′ = 2x·y − 2/√π."""
    # Each step of the recurrence cancels about as many bits as the square of the centre has.
    lost_bits = 2 * int(centre + 2).bit_length() * _TAYLOR_TERMS
    with precision(192 + lost_bits):
        x = arb(centre)
        value = erfcx(acb(x)).real
        coefficients = [value, 2 * x * value - 2 / arb.pi().sqrt()]
        for k in range(2, _TAYLOR_TERMS):
            coefficients.append(2 * (x * coefficients[-1] + coefficients[-2]) / k)
        return _as_table(coefficients)


@cache
def _log_two() -> Pair:
    """Return log 2 as a double-double."""
    with precision(128):
        return _as_pair(arb.const_log2())


def _as_table(balls: Sequence[arb]) -> Array:
    """Round balls to an array of high parts and an array of low parts."""
    return np.array([_as_pair(ball) for ball in balls]).T


def _as_pair(ball: arb) -> tuple[float, float]:
    """Round the midpoint of a ball to a double-double."""
    high = float(ball)
    return high, float(ball - high)
