"""Linear algebra over the rational functions, for the tactics that solve for a certificate.

A vector is a mapping with its nonzero entries. Most vectors are normal forms of `checker.algebra`,
whose keys are monomials.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

from flint import fmpq, fmpq_mpoly
from sympy import Expr, S

from ..checker.algebra import Algebra
from ..checker.ratios import Ratio

Key = TypeVar("Key", bound=Hashable)
Vector = Mapping[Key, Ratio]
Matrix = list[list[Ratio]]

_SparseRow = dict[int, Ratio]  # the nonzero entries of one row, by the number of their column


def coordinates(basis: Sequence[Vector[Key]], targets: Sequence[Vector[Key]]) -> Matrix | None:
    """Write each target as a linear combination of the basis, by sparse Gaussian elimination.

    Return one row of coefficients for each target. Return None if a target is not in the span, or
    if every vector is zero. The basis may be dependent; a free coefficient is then 0.
    """
    vectors, size = [*basis, *targets], len(basis)
    keys = dict.fromkeys(key for vector in vectors for key in vector)
    equations = [{j: v[key] for j, v in enumerate(vectors) if key in v} for key in keys]
    if not equations:
        return None
    any_entry = next(iter(equations[0].values()))
    zero = any_entry - any_entry
    solved = _eliminate(equations, size, zero)
    if any(equations):  # What is left holds targets alone, and so cannot be satisfied.
        return None
    solutions = []
    for target in range(size, len(vectors)):
        values: dict[int, Ratio] = {}
        for column, others in reversed(solved):
            known = (entry * values[c] for c, entry in others.items() if c in values)
            values[column] = sum(known, -others.get(target, zero))
        solutions.append([values.get(column, zero) for column in range(size)])
    return solutions


def _eliminate(equations: list[_SparseRow], size: int, zero: Ratio) -> list[tuple[int, _SparseRow]]:
    """Eliminate the first `size` columns from the equations, in place.

    Return each pivot's column, with that column written as a combination of the others.
    """
    solved = []
    while (position := _cheapest_pivot(equations, size)) is not None:
        row, column = position
        equation = equations.pop(row)
        divisor = -equation.pop(column)
        others = {c: entry / divisor for c, entry in equation.items()}
        solved.append((column, others))
        for equation in equations:
            if column in equation:
                factor = equation.pop(column)
                for c, entry in others.items():
                    if total := equation.pop(c, zero) + factor * entry:
                        equation[c] = total
    return solved


def _cheapest_pivot(equations: list[_SparseRow], size: int) -> tuple[int, int] | None:
    """Return the row and column of the next pivot, or None if the first columns are all zero.

    The entry with the fewest terms is best, since it keeps the rational functions short. Ties go
    by Markowitz's count of the entries that the pivot may fill in.
    """
    positions = [(i, j) for i, equation in enumerate(equations) for j in equation if j < size]
    column_lengths = Counter(j for _, j in positions)

    def cost(position: tuple[int, int]) -> tuple[int, int, tuple[int, int]]:
        i, j = position
        entry = equations[i][j]
        fill_in = (len(equations[i]) - 1) * (column_lengths[j] - 1)
        return len(entry.numerator) + len(entry.denominator), fill_in, position

    return min(positions, key=cost, default=None)


def common_denominator(rows: Iterable[Iterable[Ratio]]) -> fmpq_mpoly:
    """Return the least common denominator of all the entries."""
    denominators: list[fmpq_mpoly] = [entry.denominator for row in rows for entry in row]
    return reduce(lambda p, q: p * (q / p.gcd(q)), denominators)


def without_denominators(algebra: Algebra, ratios: list[Ratio]) -> tuple[Expr, list[Expr]]:
    """Return the common denominator of some ratios, and each ratio times it, as SymPy products."""
    scale = Ratio.of(common_denominator([ratios]))
    numerators = [algebra.factored_expression(r * scale) if r else S.Zero for r in ratios]
    return algebra.factored_expression(scale), numerators


def coefficients_in(polynomial: fmpq_mpoly, generator: int) -> dict[int, fmpq_mpoly]:
    """Return the nonzero coefficient of each power of one generator, given by its number."""
    by_power: dict[int, dict[tuple[int, ...], fmpq]] = {}
    for exponents, coefficient in polynomial.terms():
        others = (*exponents[:generator], 0, *exponents[generator + 1 :])
        by_power.setdefault(int(exponents[generator]), {})[others] = coefficient
    return {power: polynomial.context().from_dict(terms) for power, terms in by_power.items()}
