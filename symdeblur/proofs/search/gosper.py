"""Gosper's algorithm for several terms and with parameters, which is creative telescoping.

Suppose that the terms t_1, …, t_m span a space that is closed under the shift k ↦ k + 1, so that
t_i(k + 1) = Σ_j M_ij t_j(k) with rational functions M_ij. Given the summands f_0, f_1, … in that
space, `gosper` looks for G = Σ r_i t_i such that

    G(k + 1) − G(k) = f_0 + λ_1 f_1 + λ_2 f_2 + …,

where the r_i are rational functions and the λ_j are free of k. With one term and one summand, that
is Gosper's problem. With one term and the shifts of a summand in n, it is Zeilberger's.

The r_i have a common denominator that Abramov's method bounds. Their numerators are polynomials
with unknown coefficients, for which the equation above is a linear system. The caller is
`telescopers`. In every function here, `k` is the number of the index among FLINT's generators.
"""

import math
import random
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq_mpoly, nmod_mat

from ..checker.effort import check_budget
from ..checker.ratios import Ratio
from .linear_algebra import Key, Matrix, Vector, coefficients_in, common_denominator, coordinates

_MAX_DEGREE = 60  # of a numerator or a denominator in k
_MAX_SPECIAL_DEGREE = 40  # that is tried in the exceptional case of Gosper's bound
_PRIME = 2**61 - 1  # so large that a rank is almost never lower modulo it
_MAX_SAMPLE = 2**30  # for the random value of a parameter


class Solution(NamedTuple):
    """The factors λ_1, λ_2, … of the summands, and the factors r_i of the terms in G."""

    multipliers: list[Ratio]
    certificate: list[Ratio]


class _Unknown(NamedTuple):
    """The coefficient of k^`degree` in the unknown polynomial X_i, where i is `polynomial`."""

    polynomial: int
    degree: int


class _DifferenceEquation(NamedTuple):
    """The jth equation of a system: Σ_i `shifted`[i]·X_i(k + 1) − `unshifted`·X_j(k) = 0."""

    shifted: list[fmpq_mpoly]
    unshifted: fmpq_mpoly

    @classmethod
    def of(cls, shifted: list[Ratio], unshifted: Ratio) -> "_DifferenceEquation":
        """Return the equation with these rational coefficients, with its denominators cleared."""
        ratios = [*shifted, unshifted]
        scale = common_denominator([ratios])
        *polynomials, last = (r.numerator * (scale / r.denominator) for r in ratios)
        return cls(polynomials, last)


def gosper(
    terms: Sequence[Vector[Key]],
    shifted_terms: Sequence[Vector[Key]],
    summands: Sequence[Vector[Key]],
    k: int,
) -> Solution | None:
    """Solve the module's problem for the t_i(k), the t_i(k + 1) and the f_j, or return None."""
    size = len(terms)
    # The rows of M followed by the summands, and the same in the basis of the shifted terms.
    forward = coordinates(terms, [*shifted_terms, *summands])
    if not forward:
        return None
    backward = coordinates(shifted_terms, [*terms, *summands])
    if not backward:
        return None
    step, summand_rows = forward[:size], forward[size:]
    denominator = _universal_denominator(
        _shift(common_denominator(backward), k, -1), common_denominator(forward), k
    )
    degree = int(denominator.degrees()[k]) + _degree_bound(step, backward[:size], summand_rows, k)
    check_budget(degree, _MAX_DEGREE)

    # X_i is the numerator of r_i for i < size. After those come constants, one for each summand.
    ring = denominator.context()
    reciprocal = Ratio(ring.constant(1), denominator)
    shifted_reciprocal = Ratio(ring.constant(1), _shift(denominator, k, 1))
    equations = [
        _DifferenceEquation.of(
            [*(row[j] * shifted_reciprocal for row in step), *(row[j] for row in summand_rows)],
            reciprocal,
        )
        for j in range(size)
    ]
    unknowns = [_Unknown(i, d) for d in range(degree + 1) for i in range(size)]
    unknowns += [_Unknown(size + j, 0) for j in range(1, len(summands))]
    solution = _solve(equations, unknowns, _Unknown(size, 0), k)
    if solution is None:
        return None
    values = [Ratio.of(ring.constant(0))] * (size + len(summands))
    for (i, d), coefficient in solution.items():
        values[i] += coefficient * Ratio.of(ring.gen(k) ** d)
    return Solution([-c for c in values[size + 1 :]], [x * reciprocal for x in values[:size]])


def polynomial_relation(vectors: Sequence[Vector[Key]], degree: int, k: int) -> list[Ratio] | None:
    """Return polynomials p_i in the index with Σ p_i·vectors[i] = 0, or None if there are none.

    They have at most the given degree, and p_0 is monic and of the lowest degree possible.
    """
    ring = next(iter(vectors[0].values())).numerator.context()
    zero = Ratio.of(ring.constant(0))
    keys = dict.fromkeys(key for vector in vectors for key in vector)
    equations = [
        _DifferenceEquation.of([vector.get(key, zero) for vector in vectors], zero) for key in keys
    ]
    others = [_Unknown(i, d) for d in range(degree + 1) for i in range(1, len(vectors))]
    shifted_index = Ratio.of(ring.gen(k) + 1)  # The equations hold X_i(k + 1), which is p_i(k).
    for leading in range(degree + 1):
        unknowns = [*others, *(_Unknown(0, d) for d in range(leading))]
        if solution := _solve(equations, unknowns, _Unknown(0, leading), k):
            polynomials = [shifted_index**leading] + [zero] * (len(vectors) - 1)
            for (i, d), coefficient in solution.items():
                polynomials[i] -= coefficient * shifted_index**d
            return polynomials
    return None


def _shift(p: fmpq_mpoly, k: int, distance: int) -> fmpq_mpoly:
    """Return p(k + distance)."""
    generators = list(p.context().gens())
    generators[k] += distance
    return p.compose(*generators)


def _universal_denominator(last: fmpq_mpoly, first: fmpq_mpoly, k: int) -> fmpq_mpoly:
    """Return a multiple of the denominator of every rational solution, by Abramov's algorithm.

    The poles of a solution come in runs p(k), p(k + 1), …, p(k + h). Each run begins with a factor
    of `first`, and ends with a factor of `last`. The longest runs are taken first.
    """
    distances = set()
    _, first_factors = first.factor()
    _, last_factors = last.factor()
    for f, _ in last_factors:
        degree = int(f.degrees()[k])
        for g, _ in first_factors:
            if degree > 0 and degree == g.degrees()[k]:
                # If f(k) = g(k + h), their second coefficients differ by h times the degree.
                gap = _second_coefficient(f, k) - _second_coefficient(g, k)
                distance = _as_natural(gap / Ratio.of(f.context().constant(degree)))
                if distance is not None:
                    distances.add(distance)
    denominator = last.context().constant(1)
    for h in sorted(distances, reverse=True):
        shared = last.gcd(_shift(first, k, h))
        shared /= reduce(fmpq_mpoly.gcd, coefficients_in(shared, k).values())  # its part free of k
        check_budget(h * shared.degrees()[k], _MAX_DEGREE)
        last, first = last / shared, first / _shift(shared, k, -h)
        denominator *= math.prod(_shift(shared, k, -i) for i in range(h + 1))
    return denominator


def _degree_bound(step: Matrix, inverse_step: Matrix, summands: Matrix, k: int) -> int:
    """Bound the degree of the r_i: by Gosper's rule for one term, and by a generous guess for more.

    The degree of a rational function is that of its numerator less that of its denominator.
    """

    def degree(matrix: Matrix) -> int:
        entries = (r for row in matrix for r in row if r)
        return max(
            int(max(r.numerator.degrees()[k] - r.denominator.degrees()[k] for r in entries)), 0
        )

    bound = degree(summands) + 1
    if len(step) > 1:
        return bound + degree(step) + degree(inverse_step) + 1
    # This is the exceptional case of Gosper's bound. If the term falls like k^(−h), then k^h times
    # the term is nearly constant. So the leading terms of its difference cancel.
    ratio = step[0][0]
    h = _as_natural(
        _second_coefficient(ratio.denominator, k) - _second_coefficient(ratio.numerator, k)
    )
    return bound if h is None or h >= _MAX_SPECIAL_DEGREE else max(bound, h)


def _solve(
    equations: list[_DifferenceEquation], unknowns: list[_Unknown], target: _Unknown, k: int
) -> dict[_Unknown, Ratio] | None:
    """Write the column of the target as a combination of those of the unknowns, or return None.

    Elimination over rational functions is slow. So the system is first solved with random values
    for the parameters, modulo a prime. That shows whether there is a solution, and which rows and
    columns it needs. Only those are then solved exactly.
    """
    ring = equations[0].unshifted.context()
    random_numbers = random.Random(0)  # seeded, so that every run finds the same proof
    point: dict[str | int, int] = {
        i: random_numbers.randrange(_MAX_SAMPLE) for i in range(ring.nvars()) if i != k
    }
    sample = [
        _DifferenceEquation(
            [p.subs(point) for p in equation.shifted], equation.unshifted.subs(point)
        )
        for equation in equations
    ]
    columns = [_column(sample, unknown, k) for unknown in (*unknowns, target)]
    keys = sorted(set().union(*columns))
    table = [[_modulo_prime(c[key]) if key in c else 0 for c in columns] for key in keys]
    echelon = _echelon_rows(table)
    if len(unknowns) in echelon:  # The target's column is independent of the others.
        return None
    needed = [j for j, row in echelon.items() if row[-1]]
    transposed = [[row[j] for row in table] for j in needed]
    needed_keys = [keys[i] for i in _echelon_rows(transposed)]

    def exact_column(unknown: _Unknown) -> dict[tuple[int, int], Ratio]:
        column = _column(equations, unknown, k)
        return {key: Ratio.of(column[key]) for key in needed_keys if key in column}

    rows = coordinates([exact_column(unknowns[j]) for j in needed], [exact_column(target)])
    return {unknowns[j]: c for j, c in zip(needed, rows[0], strict=True)} if rows else None


def _column(
    equations: list[_DifferenceEquation], unknown: _Unknown, k: int
) -> dict[tuple[int, int], fmpq_mpoly]:
    """Return the factor of an unknown, by the number of the equation and the power of the index."""
    check_budget()
    i, degree = unknown
    index = equations[0].unshifted.context().gen(k)
    column = {}
    for j, equation in enumerate(equations):
        contribution = equation.shifted[i] * (index + 1) ** degree
        if i == j:
            contribution -= equation.unshifted * index**degree
        for power, coefficient in coefficients_in(contribution, k).items():
            column[j, power] = coefficient
    return column


def _modulo_prime(constant: fmpq_mpoly) -> int:
    """Return a constant polynomial as an integer modulo the prime."""
    c = constant.leading_coefficient()
    return int(c.p) * pow(int(c.q), -1, _PRIME) % _PRIME


def _echelon_rows(table: list[list[int]]) -> dict[int, list[int]]:
    """Return the rows of the reduced echelon form modulo the prime, by the column of each pivot."""
    echelon, _ = nmod_mat(table, _PRIME).rref()
    rows = (list(map(int, row)) for row in echelon.tolist())
    return {row.index(1): row for row in rows if any(row)}


def _second_coefficient(p: fmpq_mpoly, k: int) -> Ratio:
    """Return the coefficient of the second highest power of the index, in p made monic."""
    degree, coefficients = int(p.degrees()[k]), coefficients_in(p, k)
    return Ratio(coefficients.get(degree - 1, p.context().constant(0)), coefficients[degree])


def _as_natural(r: Ratio) -> int | None:
    """Return a rational function as an int if it is a nonnegative integer, and else None."""
    if not (r.numerator.is_constant() and r.denominator.is_constant()):
        return None
    value = r.numerator.leading_coefficient() if r else 0
    return int(value) if value >= 0 and value == int(value) else None
