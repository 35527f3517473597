"""The sign of an exact value, which decides every comparison that an instance makes.

A number is zero only if algebra shows it, and has a sign only if an interval around it misses zero.
Where neither succeeds, the instance is given up.
"""

import math
from functools import lru_cache

import sympy
from sympy import Dummy, Expr, S, oo

from ..checker.algebra import vanishes
from ..checker.effort import Rejected, expanded, require
from ..checker.intervals import BITS, misses_zero
from .enclosures import enclose, rounded
from .failures import expect
from .unknowns import IntegrationVariable, SeriesRemainder, SignChange, is_constant

rounded = rounded  # TEMPORARY-ALIAS

INFINITIES = (oo, -oo)


def sign(value: Expr) -> int | None:
    """Return −1, 0 or 1, or None for a number that is not zero and may not be real.

    A value that depends on a variable of integration has this sign on the variable's whole range,
    except at single points. If the sign changes within the range, `SignChange` is raised.
    """
    if not value.is_Rational:
        value = expanded(value)
    if value.is_Rational:
        return int(sympy.sign(value))
    if is_constant(value):
        return _sign_of_number(value)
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


@lru_cache(maxsize=1024)
def _sign_of_number(number: Expr) -> int | None:
    """Return the sign of a constant, raising the precision until an interval misses zero."""
    for bits in BITS:
        box = enclose(number, bits)
        if misses_zero(box):
            if box.imag == 0:
                return 1 if box.real.a > 0 else -1
            return None
        require(
            not number.has(SeriesRemainder),
            "instances cannot confirm a sum of infinitely many terms",
        )
        # A bounded interval shows that no denominator is zero.
        if bits == BITS[0] and box.real.delta < math.inf and _numerator_vanishes(number):
            return 0
    raise Rejected("it is not known whether {} is zero", number)


def _numerator_vanishes(number: Expr) -> bool:
    """Return True only if algebra shows that the numerator of a number is zero."""
    numerator, _ = sympy.together(number.rewrite(sympy.exp)).as_numer_denom()
    numerator = expanded(numerator)
    return numerator == 0 or vanishes(numerator)


def _sign_in_range(value: Expr) -> int:
    """Return the sign of a linear function of the innermost variable of integration."""
    # SymPy numbers its dummies in the order of creation, so the innermost has the highest index.
    x = max(value.free_symbols, key=lambda symbol: getattr(symbol, "dummy_index", 0))
    slope = value.diff(x)
    expect(isinstance(x, IntegrationVariable) and is_constant(slope))
    root = expanded(x - value / slope)
    expect(all(sign(coefficient) is not None for coefficient in _linear_coefficients(root)))
    side_of_start, side_of_end = (compare(end, root) for end in x.ends)
    if side_of_start * side_of_end < 0:
        raise SignChange(x, root)
    return compare(slope, S.Zero) * (side_of_start or side_of_end)


def _linear_coefficients(value: Expr) -> list[Expr]:
    """Return the coefficients of a linear function of the variables."""
    terms = [term for term in sympy.Add.make_args(value) if term != 0]
    factored = [term.as_independent(Dummy, as_Add=False) for term in terms]
    expect(all(variable == 1 or variable.is_Symbol for _, variable in factored))
    return [coefficient for coefficient, _ in factored]
