"""The sign of an exact value, which decides every comparison that an instance makes.

A number is zero only if algebra shows it, and has a sign only if an interval around it misses zero.
Where neither succeeds, the instance is given up.
"""

import math
from functools import lru_cache

import sympy
from sympy import Expr, S, oo

from ..checker.algebra import vanishes
from ..checker.effort import Rejected, TooCostly, expanded, require
from ..checker.intervals import BITS, misses_zero
from .enclosures import enclose, real_form
from .failures import expect
from .unknowns import (
    DifferentiationVariable,
    IntegrationVariable,
    SeriesRemainder,
    SignChange,
    VaryingRemainder,
    at_points,
    is_constant,
    variables_of,
)

INFINITIES = (oo, -oo)

# The functions whose value is real whenever their arguments are.
_KEEP_REAL = (
    *(sympy.Add, sympy.Mul, sympy.exp, sympy.sin, sympy.cos),
    *(sympy.sinh, sympy.cosh, sympy.atan, sympy.erf),
)


def sign(value: Expr) -> int | None:
    """Return −1, 0 or 1, or None for a number that is not zero and may not be real.

    A value that depends on a variable of integration has this sign on the variable's whole range,
    except at single points. If the sign changes within the range, `SignChange` is raised. A value
    that depends on a variable of differentiation has this sign all around the variable's point.
    """
    if not value.is_Rational:
        value = expanded(value)
    if value.is_Rational:
        return int(sympy.sign(value))
    if is_constant(value):
        return _sign_of_number(value)
    if isinstance(variables_of(value)[-1], DifferentiationVariable):
        return _sign_near_point(value)
    return _sign_in_range(value)


def compare(a: Expr, b: Expr) -> int:
    """Return the sign of a − b, which must be real. Either number may be infinite."""
    if a in INFINITIES or b in INFINITIES:
        # Beside an infinity, every finite number compares as 0 does.
        a, b = (sympy.sign(end) if end in INFINITIES else S.Zero for end in (a, b))
    difference = sign(a - b)
    if difference is None:
        raise Rejected("a number may not be real")
    return difference


def is_real(value: Expr) -> bool:
    """Return True only if a value is real, wherever its variables may lie."""
    try:
        return _is_built_from_reals(value) or (is_constant(value) and sign(value) is not None)
    except TooCostly:
        raise
    except Rejected:
        return False


def linear_root(value: Expr) -> tuple[IntegrationVariable, Expr, Expr]:
    """Return x, a and c, where the value is a(x − c), x is its innermost variable and c is real."""
    x = variables_of(value)[-1]
    slope = value.diff(x)
    expect(isinstance(x, IntegrationVariable) and not slope.has(IntegrationVariable))
    expect(sign(slope) in (-1, 1))
    root = expanded(x - value / slope)
    expect(not root.has(x) and is_real(root) and is_real(x))
    return x, slope, root


def _is_built_from_reals(value: Expr) -> bool:
    """Return True only if the form of a value shows that it is real."""
    if isinstance(value, IntegrationVariable):
        return all(end in INFINITIES or is_real(end) for end in value.ends)
    if isinstance(value, DifferentiationVariable):
        return is_real(value.point)
    if isinstance(value, SeriesRemainder):
        return value.known_real
    if isinstance(value, VaryingRemainder):
        return is_real(value.args[0])
    if value.is_Pow:
        base, exponent = value.args
        return is_real(base) and is_real(exponent) and (exponent.is_Integer or sign(base) == 1)
    if isinstance(value, sympy.log):
        return sign(value.args[0]) == 1
    if isinstance(value, _KEEP_REAL):
        return all(map(is_real, value.args))
    return bool(value.is_Rational or value.is_NumberSymbol)


@lru_cache(maxsize=1024)
def _sign_of_number(number: Expr) -> int | None:
    """Return the sign of a constant, raising the precision until an interval misses zero."""
    for bits in BITS:
        box = enclose(number, bits)
        if misses_zero(box):
            if box.imag == 0:
                return 1 if box.real.a > 0 else -1
            real = real_form(number) if 0 in box.imag else number
            return None if real == number else sign(real)
        require(
            not number.has(SeriesRemainder),
            "instances cannot confirm a sum of infinitely many terms",
        )
        # A bounded interval shows that no denominator is zero.
        if bits == BITS[0] and abs(box).b < math.inf and _numerator_vanishes(number):
            return 0
    raise Rejected("it is not known whether {} is zero", number)


def _numerator_vanishes(number: Expr) -> bool:
    """Return True only if algebra shows that the numerator of a number is zero."""
    numerator, _ = sympy.together(number.rewrite(sympy.exp)).as_numer_denom()
    numerator = expanded(numerator)
    return numerator == 0 or vanishes(numerator)


def _sign_in_range(value: Expr) -> int:
    """Return the sign of a linear function of the innermost variable of integration."""
    x, slope, root = linear_root(value)
    side_of_start, side_of_end = (compare(end, root) for end in x.ends)
    if side_of_start * side_of_end < 0:
        raise SignChange(x, root)
    return compare(slope, S.Zero) * (side_of_start or side_of_end)


def _sign_near_point(value: Expr) -> int:
    """Return the sign that a real, continuous function keeps near a point where it is not 0."""
    expect(all(x.declared_real for x in value.atoms(DifferentiationVariable)) and is_real(value))
    at_point = at_points(value)
    expect(is_constant(at_point) and not value.has(VaryingRemainder))
    found = compare(at_point, S.Zero)
    expect(found != 0)
    return found
