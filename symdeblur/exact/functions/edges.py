"""Edges: unit steps, the error functions that blur makes of them, and their derivatives.

All of these are derivatives of the normal distribution function

    Φ(u; v) = (1 + erf(u/√(2v)))/2

of a linear form u of the variables. With the variance v = 0, Φ is the unit step and its derivatives
are impulses. With v > 0, its derivatives are Gaussians times Hermite polynomials. Blur only adds
to v. An `Edge` is one of the two kinds of ridge function in a term; see `terms`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq_mpoly
from sympy import (
    Basic,
    Derivative,
    DiracDelta,
    Expr,
    Heaviside,
    I,
    Max,
    Min,
    S,
    Symbol,
    erf,
    erfi,
    pi,
    sign,
    sqrt,
)

from ... import limits
from ..algebra.normal_forms import tidy
from ..algebra.ring import Ring, expanded, is_expanded
from .exponentials import ExponentialTerm
from .powers import HeatPolynomial
from .space import Space

# SymPy is very slow to compare nested Max and Min, and seldom succeeds beyond this size.
_MOST_PARTS_TO_COMPARE = 12


@dataclass(frozen=True)
class Edge:
    """The derivative of Φ(u; variance) of some `order` with respect to u, at u = `line`.

    So Edge(x) is Heaviside(x), Edge(x, order=1) is DiracDelta(x), and Edge(x, 1/2) is
    (1 + erf(x))/2. An order that is not an int holds symbols, and is at least 1.
    """

    line: Expr  # a polynomial of degree 1 in the variables
    variance: Expr = S.Zero
    order: int | Expr = 0

    @property
    def is_step(self) -> bool:
        """Whether this is a unit step."""
        return self.variance == 0 and self.order == 0

    @property
    def is_impulse(self) -> bool:
        """Whether this is a Dirac impulse or a derivative of one."""
        return self.variance == 0 and self.order != 0

    def derivative(self, k: int | Expr) -> tuple[Expr, "Edge"]:
        """Return the k-th derivative with respect to the line, as a factor and an edge."""
        return S.One, replace(self, order=self.order + k)

    def argument(self, space: Space) -> Expr:
        """Return u/√(2v), the argument of erf in a smooth edge."""
        return self.line * space.sqrt(2 * self.variance) ** -1

    def expr(self, space: Space) -> Expr:
        """Return a step, an impulse or a smooth Φ as an expression.

        For the derivatives of a smooth Φ, use `gaussian_derivatives`.
        """
        if not isinstance(self.order, int):  # DiracDelta takes no symbolic order.
            x = next(x for x in space.variables if self.line.has(x))
            k = self.order - 1
            return Derivative(DiracDelta(self.line), (x, k)) / self.line.diff(x) ** k
        if self.is_step:
            return Heaviside(self.line)
        if not self.is_impulse:
            return (1 + real_erf(self.argument(space))) / 2
        return DiracDelta(self.line, self.order - 1) if self.order > 1 else DiracDelta(self.line)

    def hermite_factor(self) -> HeatPolynomial:
        """Return this derivative of a smooth Φ divided by Φ′, by Rodrigues' formula."""
        variance = tidy(-1 / self.variance)
        return HeatPolynomial(-self.line / self.variance, variance, self.order - S.One)

    def rescaled(self, scale: Expr, space: Space) -> "Edge":
        """Return the edge with its line divided by a scale, and its variance by the square.

        For a positive scale, the result is scale^order times this edge.
        """
        factor = tidy(1 / scale)
        return Edge(space.tidy(self.line * factor), tidy(self.variance * factor**2), self.order)


class OrientedEdge(NamedTuple):
    """An edge written as offset + factor·rising."""

    offset: Expr
    factor: Expr
    rising: Edge


@lru_cache(maxsize=1024)
def oriented(edge: Edge, space: Space) -> OrientedEdge:
    """Return an edge in terms of one with the slope 1, so that equal edges look alike.

    A complex factor of the slope stays in the line. So does a factor of unknown sign, unless it
    would keep an impulse or a step from being compared with those parallel to it.

    >>> from sympy.abc import x
    >>> oriented(Edge(2 - 2 * x), Space((x,)))
    OrientedEdge(offset=1, factor=-1, rising=Edge(line=x - 1, variance=0, order=0))
    """
    slope = space.slope(edge.line)
    magnitude = space.positive_part(slope)
    rest = tidy(slope / magnitude)
    # Each case chooses the `scale` by which to divide the line, and gives the sign of that scale.
    if rest.is_number:
        real, imaginary = rest.as_real_imag()
        scale_sign = S.NegativeOne if (real or imaginary).is_negative else S.One
        scale = magnitude * scale_sign
    elif edge.is_impulse:
        # The sign is written with a root, to cancel the one that deblurring a Gaussian leaves.
        scale, scale_sign = slope, space.sqrt(rest**2) / rest
    elif edge.variance == 0 and all(tidy(c / slope).is_number for c in space.normal(edge.line)):
        scale, scale_sign = slope, sign(rest)
    else:
        scale_sign = S.NegativeOne if rest.could_extract_minus_sign() else S.One
        scale = magnitude * scale_sign
    offset = S.Zero if edge.order else (1 - scale_sign) / 2  # Φ(−u) = 1 − Φ(u)
    return OrientedEdge(offset, scale_sign * scale**-edge.order, edge.rescaled(scale, space))


def product_of_steps(first: Edge, second: Edge, space: Space) -> Edge:
    """Return the product of two steps with the same gradient, which is the one that rises last.

    If parameters leave their order open, the result rises at the Max of their positions.
    """
    first_offset, linear_part = _offset_and_linear_part(first.line, space.variables)
    second_offset, _ = _offset_and_linear_part(second.line, space.variables)
    position = extremum(Max, -first_offset, -second_offset, space)
    if position == -first_offset:
        return first
    return second if position == -second_offset else Edge(linear_part - position)


def extremum(kind: type[Max | Min], first: Expr, second: Expr, space: Space) -> Expr:
    """Return the Max or the Min of two constants, each of which may be such a Max or Min already.

    SymPy would compare all arguments with each other again, which is slow for more than a few.
    """
    losing_sign = -1 if kind is Max else 1
    if first.is_Rational and second.is_Rational:
        return second if space.sign(first - second) == losing_sign else first
    kept = list(first.args) if isinstance(first, kind) else [first]
    for new in second.args if isinstance(second, kind) else [second]:
        signs = {old: _sign_of_difference(new, old, space) for old in kept}
        if not any(sign in (0, losing_sign) for sign in signs.values()):
            kept = [old for old in kept if signs[old] is None] + [new]
    if len(kept) == 1:
        return kept[0]
    parts = sum(map(_part_count, kept))
    limits.enforce("the number of parts in the position of one break", parts, limits.BREAK_PARTS)
    return kind(*kept, evaluate=False)


@lru_cache(maxsize=4096)
def _sign_of_difference(first: Expr, second: Expr, space: Space) -> int | None:
    """Return the sign of first − second, or None if it is unknown or too costly to find."""
    if first == second:
        return 0
    is_nested = first.has(Max, Min) or second.has(Max, Min)
    if is_nested and _part_count(first) + _part_count(second) > _MOST_PARTS_TO_COMPARE:
        return None
    return space.sign(first - second)


@lru_cache(maxsize=4096)
def _part_count(value: Basic) -> int:
    """Return the number of nodes in the expression's tree."""
    return 1 + sum(map(_part_count, value.args))


@lru_cache(maxsize=4096)
def _offset_and_linear_part(line: Expr, variables: tuple[Symbol, ...]) -> tuple[Expr, Expr]:
    """Return the constant term of a linear form, and the rest."""
    offset, linear_part = line.as_independent(*variables, as_Add=True)
    return offset, linear_part


def gaussian_derivatives(
    line: Expr, variance: Expr, amplitudes: Mapping[int, Expr], space: Space
) -> ExponentialTerm:
    """Return Σ amplitudes[k]·Φ^(k)(line; variance), for orders k ≥ 1, as one term P·exp(Q).

    Φ^(k+1) is the Gaussian Φ′ times a polynomial g_k. With g_0 = 1, the recurrence of the Hermite
    polynomials gives g_{k+1} = −(u·g_k + k·g_{k−1})/v.
    """
    precision = tidy(1 / variance)
    peak = 1 / sqrt(pi) / space.sqrt(2 * variance)
    ring = Ring((), line, precision, peak, *amplitudes.values())
    u, inverse_variance = ring(line), ring(precision)

    def summands() -> Iterator[fmpq_mpoly]:
        previous, current = ring(S.Zero), ring(S.One)
        for k in range(max(amplitudes)):
            yield ring(amplitudes.get(k + 1, S.Zero)) * current
            previous, current = current, -inverse_variance * (u * current + k * previous)

    amplitude = ring.to_expr(ring(peak) * ring.sum(summands()))
    return ExponentialTerm(amplitude, ring.to_expr(-inverse_variance * u**2 / 2))


def real_erf(u: Expr) -> Expr:
    """Return erf(u), as i·erfi(u/i) if u is imaginary, so that i cancels from a real function."""
    if u.is_Add and is_expanded(u) and not u.could_extract_minus_sign():
        return erf(u, evaluate=False)  # SymPy would return the same, after a long search.
    if u.has(I):
        imaginary_part = expanded(u / I)
        if not imaginary_part.has(I):
            return I * erfi(imaginary_part)
    return erf(u)
