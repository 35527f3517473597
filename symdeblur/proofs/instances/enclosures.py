"""Intervals that contain the exact numbers which instances produce.

This extends the checker's interval arithmetic by erf, atan and the remainder of a series. `signs`
uses the intervals to show that a number is not zero, and `series` to bound the size of terms.
"""

from fractions import Fraction
from typing import Any

import sympy
from mpmath.libmp import to_rational
from sympy import Expr, Rational

from ..checker.effort import require, spend
from ..checker.intervals import BITS, Bounds, Box, enclosure
from .unknowns import SeriesRemainder

_LARGEST_MODULUS = 1e300  # keeps the fractions that bound a series short
_LARGEST_ERF_SQUARE = 1_000  # of |z|², since the Taylor series needs over 2|z|² terms
_MOST_DIGITS_SHOWN = 30


def enclose(number: Expr, bits: int = BITS[0]) -> Box:
    """Return a real or complex interval that contains the number."""
    return enclosure(number, bits, _FURTHER_BOUNDS)


def modulus_bounds(number: Expr) -> tuple[Fraction, Fraction]:
    """Return a lower and an upper bound on the absolute value of a number."""
    if number.is_Rational:
        exact = abs(Fraction(number.p, number.q))
        return exact, exact
    modulus = abs(enclose(number))
    spend(float(modulus.b), _LARGEST_MODULUS)
    low, high = _ends(modulus)
    margin = high - low  # since mpmath may round a function in the wrong direction
    return max(low - margin, Fraction(0)), high + margin


def upper_bound(number: Expr) -> Fraction:
    """Return an upper bound on the absolute value of a number."""
    return modulus_bounds(number)[1]


def rounded(value: Expr) -> Expr:
    """Return the value, or its certain digits if it contains the remainder of a series."""
    if not value.has(SeriesRemainder):
        return value
    box = enclose(value)
    real, imaginary = _certain_digits(box.real), _certain_digits(box.imag)
    return real + sympy.I * imaginary if imaginary else real


def _ends(interval: Box) -> tuple[Fraction, Fraction]:
    """Return the two ends of a real interval exactly."""
    low, high = (Fraction(*map(int, to_rational(end))) for end in interval._mpi_)
    return low, high


def _certain_digits(interval: Box) -> Expr:
    """Return the longest decimal to which both ends of a real interval round, or else 0."""
    low, high = map(Rational, _ends(interval))
    for digits in range(_MOST_DIGITS_SHOWN, 0, -1):
        if str(low.evalf(digits)) == str(high.evalf(digits)):
            return low.evalf(digits)
    return sympy.Float(0)


def _around_zero(context: Any, radius: Box, real: bool) -> Box:
    """Return an interval that contains every real, or every complex, number within the radius."""
    spread = radius.b * context.mpf([-1, 1])
    return spread if real else context.mpc(spread, spread)


def _remainder(remainder: SeriesRemainder, context: Any) -> Box:
    """Enclose the remainder of a series."""
    radius = context.mpf(remainder.radius.numerator) / remainder.radius.denominator
    return _around_zero(context, radius, remainder.known_real)


def _erf(_: Expr, context: Any, z: Box) -> Box:
    """Enclose erf(z) by its Taylor series.

    Beyond k = 2|z|² each term is at most half of the one before, so the omitted terms add up to
    less than the last one that was kept.
    """
    square = float(abs(z).b) ** 2
    spend(square, _LARGEST_ERF_SQUARE)
    negligible = context.ldexp(1, -context.prec).a
    k, term, total = 0, z, z
    while k < 2 * square or abs(term).b > negligible:
        spend()
        k += 1
        term *= -(z**2) / k
        total += term / (2 * k + 1)
    omitted = _around_zero(context, abs(term), z.imag == 0)
    return (total + omitted) * 2 / context.sqrt(context.pi)


def _atan(call: Expr, context: Any, x: Box) -> Box:
    """Enclose the arctangent of a real number."""
    require(x.imag == 0, "no bounds are known for {}", call)
    return context.atan2(x.real, 1)


_FURTHER_BOUNDS: Bounds = {SeriesRemainder: _remainder, sympy.erf: _erf, sympy.atan: _atan}
