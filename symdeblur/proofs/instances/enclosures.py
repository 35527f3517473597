"""Intervals that contain the exact numbers which instances produce.

This extends the checker's interval arithmetic by further functions, and by the remainder of a
series. A variable of integration is enclosed by its whole range, so the interval of a value that
contains one holds on all of that range. `signs` uses the intervals to show that a number is not
zero, and `series` to bound the size of terms.
"""

from fractions import Fraction
from typing import Any

import sympy
from mpmath.libmp import to_rational
from sympy import Expr, I, Rational, S

from ..checker.effort import check_budget, expanded, require
from ..checker.intervals import BITS, Bounds, Box, around_zero, enclosure, erf_box
from .unknowns import IntegrationVariable, SeriesRemainder, VaryingRemainder, is_constant

_LARGEST_MODULUS = 1e300  # keeps the fractions that bound a series short
_MOST_DIGITS_SHOWN = 30
_ZETA_TERMS = 100


def enclose(number: Expr, bits: int = BITS[0]) -> Box:
    """Return a real or complex interval that contains the number."""
    return enclosure(number, bits, _FURTHER_BOUNDS)


def modulus_bounds(number: Expr) -> tuple[Fraction, Fraction]:
    """Return a lower and an upper bound on the absolute value of a number."""
    if number.is_Rational:
        exact = abs(Fraction(number.p, number.q))
        return exact, exact
    modulus = abs(enclose(number))
    check_budget(float(modulus.b), _LARGEST_MODULUS)
    low, high = _ends(modulus)
    margin = high - low  # since mpmath may round a function in the wrong direction
    if not is_constant(number):  # The width then comes from the variables' range, not rounding.
        margin /= 2**32
    return max(low - margin, Fraction(0)), high + margin


def upper_bound(number: Expr) -> Fraction:
    """Return an upper bound on the absolute value of a number."""
    return modulus_bounds(number)[1]


def real_form(number: Expr) -> Expr:
    """Return the number with sines and cosines for its complex exponentials, if i then cancels."""
    if not number.has(I):
        return number
    by_euler = {}
    for call in number.atoms(sympy.exp):
        exponent = expanded(call.args[0])
        angle = exponent.coeff(I)
        modulus = sympy.exp(expanded(exponent - I * angle))
        by_euler[call] = modulus * (sympy.cos(angle) + I * sympy.sin(angle))
    rewritten = expanded(number.xreplace(by_euler))
    return number if rewritten.has(I) else rewritten


def rounded(value: Expr) -> Expr:
    """Return a value for display: exact, or its certain digits if it has a series' remainder."""
    if not value.has(SeriesRemainder):
        return real_form(value)
    box = enclose(value)
    real, imaginary = _certain_digits(box.real), _certain_digits(box.imag)
    return real + I * imaginary if imaginary else real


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


def _remainder(remainder: SeriesRemainder, context: Any) -> Box:
    """Enclose the remainder of a series."""
    radius = context.mpf(remainder.radius.numerator) / remainder.radius.denominator
    return around_zero(context, radius, remainder.known_real)


def _range(x: IntegrationVariable, context: Any) -> Box:
    """Enclose every value of a variable of integration, whose ends must be real and finite."""
    ends = [enclose(end, context.prec) for end in x.ends]
    require(all(end.imag == 0 for end in ends), "no bounds are known for {}", x)
    return context.mpf([min(end.real.a for end in ends), max(end.real.b for end in ends)])


def _erfi(call: Expr, context: Any, z: Box) -> Box:
    """Enclose erfi(z) = −i erf(iz), which is real if z is."""
    box = -context.j * erf_box(context, context.j * z)
    return box.real if z.imag == 0 else box


def _asin(call: Expr, context: Any, x: Box) -> Box:
    """Enclose the arcsine of a number between −1 and 1."""
    require(x.imag == 0 and abs(x).b < 1, "no bounds are known for {}", call)
    return context.atan2(x.real / context.sqrt(1 - x.real**2), 1)


def _by_logarithm(call: Expr, context: Any, _: Box) -> Box:
    """Enclose an inverse hyperbolic function, where its logarithmic form is real."""
    return enclose(call.rewrite(sympy.log), context.prec)


def _zeta(call: Expr, context: Any, s: Box, *shift: Box) -> Box:
    """Enclose ζ(s) for s > 1: the terms beyond n lie between the integrals from n + 1 and n."""
    require(not shift and s.imag == 0 and s.real.a > 1, "no bounds are known for {}", call)
    first_terms = sum(context.mpf(k) ** -s for k in range(1, _ZETA_TERMS + 1))
    return first_terms + context.mpf([_ZETA_TERMS, _ZETA_TERMS + 1]) ** (1 - s) / (s - 1)


_FURTHER_BOUNDS: Bounds = {
    IntegrationVariable: _range,
    SeriesRemainder: _remainder,
    VaryingRemainder: lambda call, context, bound, *variables: bound,
    type(S.EulerGamma): lambda constant, context: +context.euler,
    type(S.Catalan): lambda constant, context: +context.catalan,
    sympy.erfi: _erfi,
    sympy.acot: lambda call, context, x: enclose(sympy.atan(1 / call.args[0]), context.prec),
    sympy.asin: _asin,
    sympy.acos: lambda call, context, x: context.pi / 2 - _asin(call, context, x),
    sympy.asinh: _by_logarithm,
    sympy.acosh: _by_logarithm,
    sympy.atanh: _by_logarithm,
    sympy.zeta: _zeta,
}
