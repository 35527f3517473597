"""Gosper's algorithm with parameters, which is the heart of Zeilberger's.

See Petkovšek, Wilf and Zeilberger, *A = B* (1996), chapters 5 and 6.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from ..checker.effort import spend
from ..checker.ratios import Ratio

_DEGREE = 60


def gosper(step: Ratio, multiples: Sequence[Ratio], k: int) -> tuple[list[Ratio], Ratio] | None:
    """λ and R with Σ λ_j multiples_j t = Δ(R t), where t(k + 1) = step·t(k) and λ_0 = 1.

    `k` is the position of the index among the generators. The λ are free of it.
    """
    ring = step.top.context()
    one, index = ring.constant(1), ring.gen(k)

    def shift(p: Any, by: int) -> Any:
        return p.compose(*(g + by * (i == k) for i, g in enumerate(ring.gens())))

    common = reduce(lambda p, q: p * q / p.gcd(q), (m.bottom for m in multiples))
    reduced = step * Ratio(common, shift(common, 1))
    a, b, c = reduced.top, reduced.bottom, one
    for h in _distances(a, b, k):  # reduced = a(k)/b(k) · c(k + 1)/c(k)
        g = a.gcd(shift(b, h))
        if g.degrees()[k] > 0:
            spend(h * g.degrees()[k], _DEGREE)
            a, b = a / g, b / shift(g, -h)
            for i in range(1, h + 1):
                c *= shift(g, -i)
    b = shift(b, -1)
    sides = [c * m.top * (common / m.bottom) for m in multiples]
    degree = _degree(a, b, max(p.degrees()[k] for p in sides), k)
    spend(degree, _DEGREE)
    # a(k) X(k + 1) − b(k) X(k) = Σ λ_j sides_j, for a polynomial X
    columns = [a * (index + 1) ** d - b * index**d for d in range(degree + 1)]
    columns += [-p for p in sides[1:]]
    solution = _solve([_coefficients(p, k) for p in (*columns, sides[0])], one)
    if solution is None:
        return None
    x = Ratio(0 * one, one)
    for d in range(degree + 1):
        x += solution[d] * Ratio(index**d, one)
    return [Ratio(one, one), *solution[degree + 1 :]], x * Ratio(b, c * common)


def _coefficients(p: Any, k: int) -> dict[int, Any]:
    """Of the powers of the index."""
    parts: dict[int, dict[tuple[int, ...], Any]] = {}
    for powers, c in p.terms():
        parts.setdefault(int(powers[k]), {})[(*powers[:k], 0, *powers[k + 1 :])] = c
    return {d: p.context().from_dict(terms) for d, terms in parts.items()}


def _second(p: Any, k: int) -> Ratio:
    """The second coefficient of a polynomial over its first."""
    d, coefficients = int(p.degrees()[k]), _coefficients(p, k)
    return Ratio(coefficients.get(d - 1, 0 * p), coefficients[d])


def _natural(r: Ratio) -> list[int]:
    """The ratio itself, if it is a nonnegative integer."""
    if not (r.top.is_constant() and r.bottom.is_constant()):
        return []
    value = r.top.leading_coefficient() if r else 0
    return [int(value)] if value == int(value) >= 0 else []


def _distances(a: Any, b: Any, k: int) -> list[int]:
    """The h ≥ 0 for which a(k) and b(k + h) may have a factor in common."""
    found: set[int] = set()
    for f, _ in a.factor()[1]:
        for g, _ in b.factor()[1]:
            if (d := int(f.degrees()[k])) == g.degrees()[k] > 0:
                found.update(_natural((_second(f, k) + -_second(g, k)) * Ratio(f**0, d * f**0)))
    return sorted(found)


def _degree(a: Any, b: Any, right: int, k: int) -> int:
    """A bound on the degree of X."""
    top = int(max(a.degrees()[k], b.degrees()[k]))
    if top in _coefficients(a - b, k):
        return max(int(right) - top, -1)
    return max([int(right) - top + 1, -1, *_natural(_second(b, k) + -_second(a, k))])


def _solve(columns: list[dict[int, Any]], one: Any) -> list[Ratio] | None:
    """A combination of the other columns that gives the last, by Gauss–Jordan elimination."""
    zero, count = Ratio(0 * one, one), len(columns) - 1
    degrees = sorted(set().union(*columns), reverse=True)
    rows = [[Ratio(column.get(d, 0 * one), one) for column in columns] for d in degrees]
    pivots: dict[int, list[Ratio]] = {}
    for j in range(count):
        pivot = next((row for row in rows if row[j]), None)
        if pivot is not None:
            rows.remove(pivot)
            pivot = [entry / pivot[j] for entry in pivot]
            for row in (*rows, *pivots.values()):
                if factor := -row[j]:
                    row[:] = [e + factor * p if p else e for e, p in zip(row, pivot, strict=True)]
            pivots[j] = pivot
    if any(row[-1] for row in rows):
        return None
    return [pivots[j][-1] if j in pivots else zero for j in range(count)]
