"""Estimates of the time and memory that blurring a sum of terms will take.

The operators call `enforce_workload` between decomposing a function and blurring its first term,
so that a request beyond the limits is refused before the long work starts. This module counts the
terms that `one_term` will make, and `costs.exact` turns the counts into seconds and bytes.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sympy import Basic, Expr, ImmutableMatrix, Rational

from ... import limits
from ...costs.exact import TermCounts, blur_bytes, blur_seconds, factorial_bits, monomial_count
from ..algebra.conversion import height, to_fmpq
from ..algebra.ring import Ring
from ..functions.edges import Edge
from ..functions.space import Space
from ..functions.terms import RidgeTerm


class PolynomialShape(NamedTuple):
    """What the cost of blurring a polynomial depends on."""

    terms: float
    degrees: Sequence[int]  # in each variable
    total_degree: int
    bits: float  # of the longest coefficient


def shape_of(polynomial: Expr, space: Space) -> PolynomialShape:
    """Return the shape of a polynomial in the variables."""
    if polynomial.is_Rational:
        return PolynomialShape(1, [0] * len(space.variables), 0, height(to_fmpq(polynomial)))
    ring = Ring(space.variables, polynomial)
    size = ring.size(polynomial)
    if ring.dim == 1:
        return PolynomialShape(size.terms, [size.degree], size.degree, size.bits)
    degrees = [max(int(degree), 0) for degree in ring(polynomial).degrees()[: ring.dim]]
    return PolynomialShape(size.terms, degrees, size.degree, size.bits)


def enforce_workload(
    terms: Iterable[RidgeTerm],
    space: Space,
    covariance: ImmutableMatrix,
    kernel: PolynomialShape | None = None,
) -> None:
    """Refuse terms whose blur would take too long or too much memory.

    With the shape of a `kernel`'s polynomial, the estimate is for their convolution with it.
    """
    counts = [
        _term_counts(term, space, covariance, kernel) for term in terms if term.ridges or kernel
    ]
    what, advice = "this result", "lower the degree, the order or the number of pieces"
    limits.enforce_memory(what, blur_bytes(counts), advice)
    limits.enforce_cost(what, blur_seconds(counts), advice)


def _term_counts(
    term: RidgeTerm, space: Space, covariance: ImmutableMatrix, kernel: PolynomialShape | None
) -> TermCounts:
    """Return the sizes of the stages in which one term is blurred."""
    own = shape_of(term.amplitude, space)
    kernel_factor = kernel or PolynomialShape(1, [0] * len(space.variables), 0, 0)
    degrees = [a + b for a, b in zip(own.degrees, kernel_factor.degrees, strict=True)]
    degree = own.total_degree + kernel_factor.total_degree

    # Blur fills in every second power below a monomial, and an exponential shifts it to all.
    spacings = (1 if term.exponent.has(x) else 2 for x in space.variables)
    on_grid = math.prod(d // spacing + 1.0 for d, spacing in zip(degrees, spacings, strict=True))
    filled = min(on_grid, monomial_count(degree, len(degrees)))
    blurred = max(own.terms * kernel_factor.terms, filled)

    # Leibniz's rule differentiates that polynomial along each ridge, until nothing is left.
    derivatives, table, gaussian, highest = 1.0, blurred, 1.0, degree
    passes = 0
    for ridge in term.ridges:
        normal = space.normal(ridge.line)
        along = min(degree, sum(d for d, entry in zip(degrees, normal, strict=True) if entry != 0))
        derivatives *= along + 1
        table *= along / 2 + 1
        if isinstance(ridge, Edge):  # Its derivatives hold powers of its line.
            order = along
            if isinstance(ridge.order, int) and ridge.order > 0:
                order += ridge.order - 1
            gaussian *= monomial_count(order, len(ridge.line.free_symbols)) / 2 + 1 / 2
            passes += order
            highest = max(highest, order)

    # A convolution evaluates the derivatives at one point, which holds no symbol unless the
    # exponent is a quadratic or has parameters. So only the terms of the amplitude stay apart.
    has_parameters = not term.exponent.free_symbols <= set(space.variables)
    at_plain_point = not has_parameters and space.is_linear(term.exponent)
    in_sympy = table
    if kernel and at_plain_point:
        in_sympy = min(table, blurred + derivatives * own.terms * (own.total_degree + 1))

    numbers = (covariance, term.exponent, *(ridge.line for ridge in term.ridges))
    bits = own.bits + factorial_bits(highest) / 4 + highest * _greatest_height(numbers) / 2
    return TermCounts(derivatives, table, in_sympy + gaussian, passes * gaussian / 2, bits)


def _greatest_height(expressions: Iterable[Basic]) -> int:
    """Return the bits of the longest fraction in the expressions."""
    fractions = (number for e in expressions for number in e.atoms(Rational))
    return max((height(to_fmpq(number)) for number in fractions), default=0)
