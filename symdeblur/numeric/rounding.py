"""Correct rounding of balls to decimal digits and to floats, for tables and taps.

A certified value is kept as a `Rounded` decimal. Users receive it as an ``mpf`` that prints
exactly these digits.
"""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import arb, ctx, fmpq, fmpz
from mpmath import mpf
from mpmath.libmp import dps_to_prec, from_man_exp, round_nearest
from numpy.typing import NDArray
from sympy import Expr

from ..arguments import shown
from ..digits import integer_text, text_integer
from ..exact.algebra.conversion import to_fmpq
from .balls import precision
from .fixed_digits import FixedDigits

Floats: TypeAlias = NDArray[np.float64]

_DECIMAL = re.compile(r"(-?[0-9]+)(?:\.([0-9]+))?(?:e([-+][0-9]{1,1100}))?")
_MOST_LEADING_ZEROS = 4  # after the point; a smaller number is written with an exponent
_HALF = arb(0.5)
_FLOAT_BITS = 53
_BITS_FOR_FLOAT = 64  # With 11 more than a float has, a ball is within 0.001 of its last place.
_OVERFLOW = arb((1, 1024))  # above the largest float
_UNDERFLOW = arb((1, -1080))  # well below half of the smallest float


class Rounded(NamedTuple):
    """The decimal number digits·10^exponent. Unlike a Decimal, it has no bound on the exponent."""

    digits: int
    exponent: int

    def __str__(self) -> str:
        """Return all the digits, trailing zeros included."""
        sign = "-" if self.digits < 0 else ""
        text = integer_text(abs(self.digits))
        before_point = len(text) + self.exponent
        if self.exponent > 0 or before_point < -_MOST_LEADING_ZEROS:
            return f"{sign}{text[0]}.{text[1:]}".rstrip(".") + f"e{before_point - 1:+}"
        if before_point <= 0:
            return f"{sign}0.{'0' * -before_point}{text}"
        return f"{sign}{text[:before_point]}.{text[before_point:]}".rstrip(".")

    @classmethod
    def read(cls, text: Any, dps: int | None = None) -> "Rounded":
        """Parse what ``str`` gives. With `dps`, accept only 0 or exactly that many digits."""
        match = _DECIMAL.fullmatch(text) if isinstance(text, str) else None
        if match:
            whole, decimals, exponent = match.groups("")
            digits = whole + decimals
            significant_digits = len(digits.lstrip("-0"))
            if text == "0" or dps is None or dps == significant_digits:
                return cls(text_integer(digits), int(exponent or 0) - len(decimals))
        raise ValueError(f"the value {shown(text)} is not a decimal string of {dps} digits")


ZERO = Rounded(0, 0)


def round_ball(ball: arb, dps: int) -> Rounded | None:
    """Return the `dps` significant digits to which the whole ball rounds, or None if it is wide."""
    if ball.rel_accuracy_bits() < 3 * dps:  # A digit is 3.32 bits.
        return None
    if ball.is_zero():
        return ZERO
    # Scale the ball so that it has dps digits before the point.
    upper_limit = _exact_power_of_ten(dps)
    exponent = _decimal_exponent(ball) + 1 - dps
    scaled = ball * _power_of_ten(-exponent, ctx.prec)
    while abs(scaled) > upper_limit:
        exponent += 1
        scaled /= 10
    nearest = (scaled.mid() + _HALF).mid().floor()
    digits = nearest.unique_fmpz()
    if digits is None or not abs(scaled - nearest) < _HALF:
        return None
    if abs(digits) == upper_limit:  # 9.99… was rounded up to 10.0…, which has one digit too many.
        return Rounded(int(digits // 10), exponent + 1)
    return Rounded(int(digits), exponent)


def round_rational(number: Expr, dps: int) -> Rounded:
    """Round a fraction to `dps` significant digits, with ties to even."""
    value = to_fmpq(number)
    if not value:
        return ZERO
    with precision(64):
        exponent = _decimal_exponent(arb(value)) + 1 - dps
    while True:
        digits = round(value / fmpq(10) ** exponent)
        if abs(digits) < _exact_power_of_ten(dps):
            return Rounded(int(digits), exponent)
        exponent += 1


def to_float(ball: arb) -> float | None:
    """Return the value within 0.501 units in a float's last place, or None if the ball is wide.

    A value beyond the range of floats gives an infinity or 0.
    """
    if ball.rel_accuracy_bits() < _BITS_FOR_FLOAT:
        return 0.0 if abs(ball) < _UNDERFLOW else None
    if abs(ball) > _OVERFLOW:
        return math.inf if ball > 0 else -math.inf
    return float(ball) + 0.0  # The addition turns −0.0 into 0.0.


def as_mpfs(numbers: Sequence[Rounded], dps: int) -> list[mpf]:
    """Convert decimals of `dps` digits to ``mpf`` values that print the same digits."""
    # With fewer bits than a float has, float(value) and -value would print spurious digits.
    kept_bits = max(dps_to_prec(dps), _FLOAT_BITS)
    # Raising 10 to a power loses as many bits as the exponent has.
    exponent_bits = max((number.exponent.bit_length() for number in numbers), default=0)
    working_bits = kept_bits + 64 + exponent_bits
    context = FixedDigits(dps)
    values = []
    with precision(working_bits):
        for number in numbers:
            ball = _power_of_ten(number.exponent, working_bits) * number.digits
            mantissa, exponent = ball.mid().man_exp()
            parts = from_man_exp(int(mantissa), int(exponent), kept_bits, round_nearest)
            values.append(context.make_mpf(parts))
    return values


def _decimal_exponent(ball: arb) -> int:
    """Return floor(log10 |x|) for the x in the ball that is nearest to 0, or one less."""
    least = ball.abs_lower()
    size = float(least)
    if 1e-300 < size < 1e300:
        return math.floor(math.log10(size) - 1e-9)  # The margin covers the error of log10.
    return int(least.log_base(10).lower().floor().fmpz())


@lru_cache(maxsize=256)
def _power_of_ten(exponent: int, bits: int) -> arb:
    """Enclose 10^exponent at a precision of `bits`."""
    with precision(bits):
        return arb(10) ** fmpz(exponent)


@lru_cache(maxsize=8)
def _exact_power_of_ten(exponent: int) -> fmpz:
    """Return 10^exponent as an integer."""
    return fmpz(10) ** exponent
