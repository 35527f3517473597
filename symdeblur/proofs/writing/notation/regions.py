"""Write a region of the checker as conditions such as "0 ≤ k ≤ n, n even".

The checker holds a region as linear forms in integers, each of which is at least 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Add, Basic, Expr, S, Symbol, floor

from ...checker.regions import Region, is_integer_valued, linear_coefficients, tightened
from .nodes import Between, Equation, Listed, Parity


class _OrderedSides(NamedTuple):
    """The inequality low ≤ high, in which neither side has a negative term."""

    low: Expr
    high: Expr


def conditions(region: Region, indices: Sequence[Symbol] = ()) -> Listed:
    """Return the conditions of a region: ranges, then inequalities, then equations and parities.

    Each of the `indices` that has both bounds is written as a range. By default every symbol is.

    >>> k, n = sympy.symbols("k n", integer=True)
    >>> conditions((k, n - k - 1, n - 3))
    0 <= k <= n - 1, n >= 3
    """
    forms = [tightened(form) for form in region]
    bounds: list[_OrderedSides] = []
    exact_conditions: list[Basic] = []
    for i, form in enumerate(forms):
        high = Add(*(c * atom for atom, c in linear_coefficients(form).items() if c > 0))
        low = high - form
        if parities := _parities(form):
            exact_conditions += parities
        elif -form in forms[i:]:  # Two opposite forms are one equation, written at the first.
            exact_conditions.append(Equation(*sorted([high, low], key=lambda side: side.is_number)))
        elif -form not in forms:
            bounds.append(_OrderedSides(low, high))

    ranges = []
    for k in indices or sorted({bound.high for bound in bounds if bound.high.is_Symbol}, key=str):
        lower = next((bound for bound in bounds if bound.high == k), None)
        upper = next((bound for bound in bounds if (bound.low - k).is_number), None)
        if lower and upper:
            ranges.append(Between(lower.low, k, upper.high - upper.low + k))
            bounds = [bound for bound in bounds if bound not in (lower, upper)]
    return Listed(*ranges, *map(_inequality, bounds), *exact_conditions)


def _parities(form: Expr) -> list[Basic]:
    """Return "n even" for the form 2⌊n/2⌋ − n, "n odd" for n − 2⌊n/2⌋ − 1, and else nothing."""
    parities: list[Basic] = []
    for half in form.atoms(floor):
        n = 2 * half.args[0]
        if form == 2 * half - n and is_integer_valued(n):
            parities.append(Parity(n, S.Zero))
        elif form == n - 2 * half - 1 and is_integer_valued(n):
            parities.append(Parity(n, S.One))
    return parities


def _inequality(bound: _OrderedSides) -> Basic:
    """Return a bound between integers, with a number on the right, and as a < b for a + 1 ≤ b."""
    low, high = bound
    if low.is_number:
        return sympy.Ge(high, low, evaluate=False)
    if low.as_coeff_Add()[0] == 1:
        return sympy.Lt(low - 1, high, evaluate=False)
    return sympy.Le(low, high, evaluate=False)
