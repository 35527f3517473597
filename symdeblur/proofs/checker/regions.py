"""Regions: sets of integer points that are cut out by linear inequalities.

A *linear form* is a rational combination of 1, symbols, and floors of linear forms in integers. A
region is a tuple of forms in integer symbols, and stands for the points at which every form is at
least 0. For example, ``(k, n - k)`` is the region 0 ≤ k ≤ n, and ``()`` holds every point.

`is_empty` and `implies` work by Fourier–Motzkin elimination, and round each inequality as the
integers allow. They may fail to show what is true, but never show what is false. The checker and
the search use them for every question about the range of an index.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Expr, S, expand_mul, floor

from .effort import check_budget, require

Region = tuple[Expr, ...]

_MAX_NEW_INEQUALITIES = 5_000  # from the elimination of one unknown


class _LinearBound(NamedTuple):
    """Σ coefficient·unknown + constant ≥ 0, where an unknown is an integer symbol or a floor."""

    coefficients: frozenset[tuple[Expr, int]]  # of each unknown; coprime, and not zero
    constant: int


@lru_cache(maxsize=8192)
def linear_coefficients(form: Expr) -> dict[Expr, Expr]:
    """Return the rational coefficient of 1 and of each symbol and floor in a linear form.

    For example, ``n/2 + 3`` gives ``{n: 1/2, 1: 3}``. Any other expression is rejected.
    """
    coefficients = {atom: c for atom, c in expand_mul(form).as_coefficients_dict().items() if c}
    for atom, c in coefficients.items():
        is_floor = isinstance(atom, floor) and has_only_indices(atom.args[0])
        allowed = atom == 1 or atom.is_Symbol or is_floor
        require(allowed and c.is_Rational, "{} is not linear in the indices", form)
    return coefficients


def has_only_indices(form: Expr) -> bool:
    """Return whether all symbols of a linear form are integers. Other expressions are rejected."""
    return all(isinstance(atom, floor) or atom.is_integer for atom in linear_coefficients(form))


def is_integer_valued(form: Expr) -> bool:
    """Return whether a linear form is an integer at every point. Other expressions are rejected."""
    return has_only_indices(form) and all(c.is_Integer for c in linear_coefficients(form).values())


@lru_cache(maxsize=8192)
def tightened(form: Expr) -> Expr:
    """Return the form with coprime integer coefficients that is at least 0 where this one is.

    For example, 2n − 1 ≥ 0 holds at the same integers as n − 1 ≥ 0.
    """
    coefficients, constant = _inequality(form)
    return Add(*(c * unknown for unknown, c in coefficients), constant)


def negation(form: Expr) -> Expr:
    """Return the form that is at least 0 exactly where this one is not."""
    return -tightened(form) - 1


def implies(region: Region, *forms: Expr) -> bool:
    """Return True only if all the forms are at least 0 throughout the region."""
    return all(form in region or is_empty((*region, negation(form))) for form in forms)


def is_empty(region: Region) -> bool:
    """Return True only if the region has no point."""
    return _is_contradictory(frozenset(region))


@lru_cache(maxsize=16384)
def _is_contradictory(forms: frozenset[Expr]) -> bool:
    """Eliminate one unknown after another, and return whether 0 ≥ 1 turns up."""
    inequalities = set(map(_inequality, forms))
    for rounded in set().union(*(form.atoms(floor) for form in forms)):
        # A floor is one more unknown, with 0 ≤ z − ⌊z⌋ < 1.
        fraction = rounded.args[0] - rounded
        inequalities |= {_inequality(fraction), _inequality(negation(fraction - 1))}
    while True:
        # Of the inequalities with the same coefficients, the least constant implies the others.
        strongest: dict[frozenset[tuple[Expr, int]], int] = {}
        for coefficients, constant in inequalities:
            strongest[coefficients] = min(constant, strongest.get(coefficients, constant))
        if strongest.pop(frozenset(), 0) < 0:
            return True
        if not strongest:
            return False
        inequalities = _eliminate([(dict(c), constant) for c, constant in strongest.items()])


def _eliminate(rows: list[tuple[dict[Expr, int], int]]) -> set[_LinearBound]:
    """Return consequences of some inequalities from which one unknown is absent.

    A row has the coefficients and the constant of one inequality. Each lower bound on the unknown
    is added to each upper bound, with the positive weights that cancel the unknown.
    """
    unknowns = {unknown for row, _ in rows for unknown in row}
    v = min(unknowns, key=lambda u: (_cost([row.get(u, 0) for row, _ in rows]), _name(u)))
    lower_bounds = [(row, constant) for row, constant in rows if row.get(v, 0) > 0]
    upper_bounds = [(row, constant) for row, constant in rows if row.get(v, 0) < 0]
    check_budget(len(lower_bounds) * len(upper_bounds), _MAX_NEW_INEQUALITIES)
    found = {_LinearBound(frozenset(row.items()), c) for row, c in rows if v not in row}
    for lower, lower_constant in lower_bounds:
        for upper, upper_constant in upper_bounds:
            a, b = -upper[v], lower[v]
            sums = ((u, a * lower.get(u, 0) + b * upper.get(u, 0)) for u in lower.keys() | upper)
            found.add(_divided_by_gcd(sums, a * lower_constant + b * upper_constant))
    return found


def _cost(column: list[int]) -> tuple[bool, int]:
    """Rank an unknown by its coefficients: whether its elimination is inexact, and then by size.

    If all its lower bounds have the coefficient 1, or all its upper bounds −1, the elimination
    keeps exactly the integer points. Otherwise it may let more points in.
    """
    inexact = max(column) > 1 and min(column) < -1
    return inexact, sum(c > 0 for c in column) * sum(c < 0 for c in column)


# Ties between unknowns go by name, so that every run gives the same answer.
_name = lru_cache(maxsize=1024)(str)


@lru_cache(maxsize=8192)
def _inequality(form: Expr) -> _LinearBound:
    """Return form ≥ 0 with integer coefficients."""
    require(
        has_only_indices(form), "a condition or a limit holds {}, which is not an integer", form
    )
    coefficients = linear_coefficients(form)
    denominator = math.lcm(*(c.q for c in coefficients.values()))
    scaled = {atom: int(c * denominator) for atom, c in coefficients.items()}
    constant = scaled.pop(S.One, 0)
    return _divided_by_gcd(scaled.items(), constant)


def _divided_by_gcd(coefficients: Iterable[tuple[Expr, int]], constant: int) -> _LinearBound:
    """Make the coefficients coprime, and round the constant down, which loses no integer point."""
    nonzero = [(unknown, c) for unknown, c in coefficients if c]
    divisor = math.gcd(*(c for _, c in nonzero)) or 1
    return _LinearBound(frozenset((u, c // divisor) for u, c in nonzero), constant // divisor)
