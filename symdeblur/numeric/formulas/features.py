"""Where a formula has peaks, edges, decays and oscillations, so that `plot` can choose a range.

The features are read from the terms of `exact.functions`. A formula outside that class, such as
the logarithm of a blurred step, has the features of its largest parts inside the class.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from sympy import Basic, Expr, I, S, Symbol
from sympy.core.relational import Relational

from ...exact.algebra.ring import coefficients
from ...exact.functions.decomposition import terms_of
from ...exact.functions.edges import Edge
from ...exact.functions.space import Space
from ..balls import precision, to_ball

_GAUSSIAN_REACH = 4.5  # standard deviations
_DECAY_REACH = 4  # time constants


class Interval(NamedTuple):
    """A range on one axis. That of a sharp edge is a single point."""

    low: float
    high: float


class Peak(NamedTuple):
    """The centre and the standard deviation of a Gaussian along one axis."""

    centre: float
    width: float

    def extent(self, degree: int) -> Interval:
        """Return where the Gaussian, times a polynomial of this degree, is visibly not 0."""
        # The product with xⁿ peaks √n standard deviations out, and is small 3 farther on.
        reach = max(_GAUSSIAN_REACH, 3 + math.sqrt(degree)) * self.width
        return Interval(self.centre - reach, self.centre + reach)


def features(formula: Basic, variables: Sequence[Symbol]) -> list[list[Interval]]:
    """Return, for each variable, the intervals in which the formula changes."""
    intervals: list[list[Interval]] = [[] for _ in variables]
    space = Space(tuple(variables))
    for amplitude, exponent, edges in _terms_of_largest_parts(formula, space):
        degree = _degree(amplitude, space.variables)
        for axis, own in enumerate(intervals):
            own += _features_of_term(degree, exponent, edges, space, axis)
    return intervals


def _terms_of_largest_parts(
    formula: Basic, space: Space
) -> Iterator[tuple[Expr, Expr, Sequence[Edge]]]:
    """Yield the amplitude, the exponent and the edges of each term of the parts in the class."""
    if isinstance(formula, Relational) and not formula.has(S.Infinity, S.NegativeInfinity):
        formula = abs(formula.lhs - formula.rhs)  # This has an edge where the condition has one.
    if isinstance(formula, Expr):
        try:
            terms = terms_of(formula, space)
        except ValueError:
            pass
        else:
            for amplitude, exponent, ridges in terms:
                yield amplitude, exponent, [ridge for ridge in ridges if isinstance(ridge, Edge)]
            return
    for part in formula.args:
        if part.free_symbols:
            yield from _terms_of_largest_parts(part, space)


def _features_of_term(
    degree: int, exponent: Expr, edges: Sequence[Edge], space: Space, axis: int
) -> Iterator[Interval]:
    """Yield the intervals of one term along one axis. Its amplitude has the given degree."""
    variables = space.variables
    start = 0.0  # where a decay or an oscillation begins
    for edge in edges:
        # exp(−u²) peaks on the edge u = 0. Times the term's exponential, it is the slope of erf(u).
        slope = -(edge.line**2) if edge.is_step else exponent - edge.argument(space) ** 2
        if peak := _peak(slope, variables, axis):
            start = peak.centre
            yield Interval(start, start) if edge.is_step else peak.extent(0)

    rate, _ = exponent.coeff(variables[axis]).as_independent(*variables, as_Add=True)
    if peak := _peak(exponent, variables, axis):
        yield peak.extent(degree)
    elif growth := _real_part(rate):
        yield Interval(*sorted([start, start - (_DECAY_REACH + 2 * degree) / growth]))
    elif frequency := _real_part(rate / I):
        period = math.tau / abs(frequency)
        yield Interval(start - period, start + period)


def _degree(polynomial: Expr, variables: Sequence[Symbol]) -> int:
    """Return the total degree of a polynomial, without multiplying it out."""
    if polynomial.is_Add or polynomial.is_Mul:
        degrees = [_degree(part, variables) for part in polynomial.args]
        return max(degrees) if polynomial.is_Add else sum(degrees)
    base, power = polynomial.as_base_exp()
    if power.is_Integer and power > 1:
        return int(power) * _degree(base, variables)
    return 1 if polynomial in variables else 0


@lru_cache(maxsize=256)
def _peak(exponent: Expr, variables: tuple[Symbol, ...], axis: int) -> Peak | None:
    """Return the peak of |exp(exponent)| along an axis, or None if it has none there."""
    dim = len(variables)
    gradient, hessian = np.zeros(dim), np.zeros((dim, dim))
    for monomial, c in coefficients(exponent, variables).items():
        axes = [i for i, power in enumerate(monomial) for _ in range(power)]  # y² gives [1, 1]
        match axes:
            case [i]:
                gradient[i] = _real_part(c)
            case [i, j] if i == j:
                hessian[i, i] = 2 * _real_part(c)
            case [i, j]:
                hessian[i, j] = hessian[j, i] = _real_part(c)
    if not hessian[axis, axis] < 0:
        return None
    centre, *_ = np.linalg.lstsq(hessian, -gradient)
    return Peak(float(np.nan_to_num(centre[axis])), 1 / math.sqrt(-hessian[axis, axis]))


def _real_part(number: Expr) -> float:
    """Return the real part of a number as a float, or 0 if it is beyond their range."""
    with precision(128):
        value = float(to_ball(number))
    return value if math.isfinite(value) else 0
