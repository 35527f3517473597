"""Sets of integer points, cut out by linear inequalities that may hold floors."""

import math
from collections.abc import Iterable
from functools import lru_cache

from sympy import Add, Expr, S, expand_mul, floor

from .effort import require, spend

# The points at which each of these forms is at least 0.
Region = tuple[Expr, ...]
_Row = tuple[frozenset[tuple[Expr, int]], int]


@lru_cache(maxsize=8192)
def linear(form: Expr) -> dict[Expr, Expr]:
    """The rational coefficient of each symbol and floor in a form, and of 1."""
    parts = {atom: c for atom, c in expand_mul(form).as_coefficients_dict().items() if c}
    for atom, c in parts.items():
        known = atom == 1 or atom.is_Symbol or (isinstance(atom, floor) and discrete(atom.args[0]))
        require(known and c.is_Rational, "{} is not linear in the indices", form)
    return parts


def discrete(form: Expr) -> bool:
    """Whether a linear form holds integer symbols only."""
    return all(isinstance(atom, floor) or atom.is_integer for atom in linear(form))


def whole(form: Expr) -> bool:
    """Whether a linear form is an integer at every point."""
    return discrete(form) and all(c.is_Integer for c in linear(form).values())


@lru_cache(maxsize=8192)
def tight(form: Expr) -> Expr:
    """The same inequality form ≥ 0, with coprime integer coefficients."""
    parts, constant = _row(form)
    return Add(*(c * atom for atom, c in parts), constant)


def negation(form: Expr) -> Expr:
    """The form that is at least 0 exactly where this one is not."""
    return -tight(form) - 1


def implies(region: Region, *forms: Expr) -> bool:
    """True only if all the forms are at least 0 throughout the region."""
    return all(form in region or empty((*region, negation(form))) for form in forms)


def empty(region: Region) -> bool:
    """True only if the region has no point."""
    return _empty(frozenset(region))


@lru_cache(maxsize=16384)
def _empty(forms: frozenset[Expr]) -> bool:
    """Fourier–Motzkin elimination, rounding each inequality as integers allow."""
    rows = set(map(_row, forms))
    for f in set().union(*(form.atoms(floor) for form in forms)):
        rows |= {_row(f.args[0] - f), _row(negation(f.args[0] - f - 1))}
    while True:
        least: dict[frozenset[tuple[Expr, int]], int] = {}
        for parts, constant in rows:
            least[parts] = min(constant, least.get(parts, constant))
        if least.pop(frozenset(), 0) < 0:
            return True
        if not least:
            return False
        table = [(dict(parts), constant) for parts, constant in least.items()]
        atoms = {atom for parts, _ in table for atom in parts}
        v = min(atoms, key=lambda a: (_cost([p.get(a, 0) for p, _ in table]), _order(a)))
        lower = [row for row in table if row[0].get(v, 0) > 0]
        upper = [row for row in table if row[0].get(v, 0) < 0]
        spend(len(lower) * len(upper), 5_000)
        rows = {(frozenset(p.items()), c) for p, c in table if v not in p} | {
            _rounded(
                ((a, q.get(a, 0) * p[v] - p.get(a, 0) * q[v]) for a in p.keys() | q.keys()),
                d * p[v] - c * q[v],
            )
            for p, c in lower
            for q, d in upper
        }


def _cost(column: list[int]) -> tuple[bool, int]:
    """A symbol whose coefficients on one side are all ±1 is eliminated without loss."""
    lossy = max(column) > 1 and min(column) < -1
    return lossy, sum(c > 0 for c in column) * sum(c < 0 for c in column)


_order = lru_cache(maxsize=1024)(str)


@lru_cache(maxsize=8192)
def _row(form: Expr) -> _Row:
    require(discrete(form), "a condition or a limit holds {}, which is not an integer", form)
    parts = linear(form)
    scale = math.lcm(*(c.q for c in parts.values()))
    scaled = {atom: int(c * scale) for atom, c in parts.items()}
    constant = scaled.pop(S.One, 0)
    return _rounded(scaled.items(), constant)


def _rounded(parts: Iterable[tuple[Expr, int]], constant: int) -> _Row:
    kept = [(atom, c) for atom, c in parts if c]
    divisor = math.gcd(*(c for _, c in kept)) or 1
    return frozenset((atom, c // divisor) for atom, c in kept), constant // divisor
