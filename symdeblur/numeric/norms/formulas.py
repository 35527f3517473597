"""Formulas for the norms of a polynomial times a Gaussian, g(y) = P(y)·exp(−ry²).

- The 1-norm adds up the increments of an antiderivative between the real roots of P.
- The 2-norm is a sum of moments of a Gaussian.
- The ∞-norm is the largest magnitude at the critical points, which are the roots of P′ − 2ryP.

The work is done on the half-line y ≥ 0. That covers the two halves of the line, and the radius in
any dimension. The result is a `NormFormula`, which `p_norms` evaluates exactly or in balls.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import sympy
from flint import arb, arb_poly, ctx
from sympy import Add, Expr, Poly, Rational, S, erfc, exp, gamma, pi, sqrt

from ...arguments import shown
from ...exact.algebra.ring import expanded
from ..balls import precision, rising_precisions, to_ball
from .profiles import Profile, Y
from .roots import Breakpoints

_GUARD_BITS = 64
_BITS_LOST_PER_DEGREE = 3  # by cancellation among the terms of a kernel's polynomial


class _GaussianFunction:
    """The function polynomial(y)·exp(−rate·y²) + tail·erfc(√rate·y)."""

    def __init__(self, polynomial: Poly, rate: Expr, tail: Expr = S.Zero) -> None:
        self.coefficients = polynomial.all_coeffs()[::-1]
        self.rate, self.tail = rate, tail
        self._ball_polynomials: dict[int, arb_poly] = {}

    def exact(self, y: Expr) -> Expr:
        """Return the value at an algebraic number."""
        value = Add(*(c * y**power for power, c in enumerate(self.coefficients) if c != 0))
        if not y.has(sympy.CRootOf):
            value = expanded(value)
        return value * exp(-self.rate * y**2) + self.tail * erfc(sqrt(self.rate) * y)

    def ball(self, y: arb) -> arb:
        """Return the value at a ball, at the working precision."""
        if ctx.prec not in self._ball_polynomials:
            self._ball_polynomials[ctx.prec] = arb_poly(list(map(to_ball, self.coefficients)))
        rate = to_ball(self.rate)
        value: arb = self._ball_polynomials[ctx.prec](y) * (-rate * y * y).exp()
        if self.tail != 0:
            value += to_ball(self.tail) * (rate.sqrt() * y).erfc()
        return value


@dataclass(frozen=True)
class _WeightedValue:
    """The number weight·function(y), where y is the breakpoint with this index."""

    weight: Expr
    function: _GaussianFunction
    points: Breakpoints
    index: int

    def exact(self) -> Expr:
        """Return the number as an expression."""
        y = S.Zero if self.index == 0 else self.points.exact[self.index]
        return Add(*(self.weight * term for term in Add.make_args(self.function.exact(y))))

    def ball(self) -> arb:
        """Return the number as a ball, at the working precision."""
        return to_ball(self.weight) * self.function.ball(self.points.balls()[self.index])


@dataclass(frozen=True)
class NormFormula:
    """The number factor·(the sum of the values), or factor·(the largest of the values)."""

    factor: Expr
    values: Sequence[_WeightedValue]
    is_maximum: bool = False

    def exact(self) -> Expr:
        """Return the norm as an expression."""
        values = [value.exact() for value in self.values]
        if not self.is_maximum:
            return Add(*(self.factor * term for term in Add.make_args(Add(*values))))
        if len(set(values)) == 1:
            return self.factor * values[0]
        return self.factor * sympy.Max(*set(values), evaluate=False)

    def ball(self) -> arb:
        """Return the norm as a ball, at the working precision."""
        combine: Callable[[arb, arb], arb] = arb.max if self.is_maximum else arb.__add__
        return to_ball(self.factor) * reduce(combine, (value.ball() for value in self.values))


def working_precision(profile: Profile, bits: int = 0) -> int:
    """Return a precision that is usually enough for so many bits of a profile's norm."""
    return bits + _GUARD_BITS + _BITS_LOST_PER_DEGREE * int(profile.polynomial.degree())


def one_norm(profile: Profile, bits: int) -> NormFormula:
    """Return the formula for ∫|f|. The signs in it are found in balls, starting with `bits`."""
    halves = _half_lines(profile)
    # The area of the unit sphere is 2 in one dimension, where it counts the two half-lines.
    sphere = 2 * pi ** Rational(profile.dim, 2) / gamma(Rational(profile.dim, 2))
    values = []
    for polynomial in halves:
        points = Breakpoints(polynomial)
        tail = _tail_integral(polynomial * Poly(Y ** (profile.dim - 1), Y), profile.rate)
        # With T(y) the integral from y to infinity, an interval (a, b) on which the integrand has
        # the sign s adds s·(T(a) − T(b)). So each point counts with the change of sign there.
        signs = _signs_between(points, _GaussianFunction(polynomial, S.Zero), bits)
        for index, (before, after) in enumerate(pairwise([0, *signs])):
            if after != before:
                weight = (after - before) * sphere / len(halves)
                values.append(_WeightedValue(weight, tail, points, index))
    return NormFormula(profile.amplitude * profile.length**profile.dim, values)


def squared_two_norm(profile: Profile) -> Expr:
    """Return ∫|f|² for a profile in one dimension. Its coefficients may be symbolic or complex."""
    polynomial, rate = profile.polynomial, 2 * profile.rate
    conjugate = Poly([sympy.conjugate(c) for c in polynomial.all_coeffs()], Y)
    terms, moment = [], S.One  # the moments of exp(−rate·y²), divided by its integral
    for k, coefficient in enumerate((polynomial * conjugate).all_coeffs()[::-2]):
        terms.append(coefficient * moment)
        moment *= Rational(2 * k + 1, 2) / rate
    return profile.amplitude**2 * profile.length * sqrt(pi / rate) * sympy.factor(Add(*terms))


def maximum_norm(profile: Profile, bits: int) -> NormFormula:
    """Return the formula for max|f|.

    The candidates are compared in balls, starting with `bits`. Any that agree with the largest to
    the working precision all stay in the formula, so it is right even if they are equal.
    """
    candidates = []
    for polynomial in _half_lines(profile):
        points = Breakpoints(polynomial.diff() - Poly(2 * profile.rate * Y, Y) * polynomial)
        function = _GaussianFunction(polynomial, profile.rate)
        with precision(bits):
            count = len(points.balls())
        for sign in (S.One, S.NegativeOne):
            candidates += [_WeightedValue(sign, function, points, i) for i in range(count)]
    for working_bits in rising_precisions(bits, "the maximum"):
        with precision(working_bits):
            balls = [candidate.ball() for candidate in candidates]
            largest = reduce(arb.max, balls)
            candidates = [
                c for c, ball in zip(candidates, balls, strict=True) if not ball < largest
            ]
        if largest.rel_accuracy_bits() > _GUARD_BITS // 2:
            break
    return NormFormula(profile.amplitude, candidates, is_maximum=True)


def _half_lines(profile: Profile) -> list[Poly]:
    """Return P(y) and P(−y), or only P(y) if they have the same magnitude."""
    polynomial = _with_algebraic_coefficients(profile.polynomial)
    mirrored = polynomial.compose(Poly(-Y, Y))
    return [polynomial] if mirrored in (polynomial, -polynomial) else [polynomial, mirrored]


def _with_algebraic_coefficients(polynomial: Poly) -> Poly:
    """Return a polynomial over the field of its coefficients, if its roots can be isolated."""
    for coefficient in polynomial.coeffs():
        if not (coefficient.is_number and coefficient.is_algebraic and coefficient.is_real):
            raise ValueError(
                "the 1-norm and the ∞-norm need the roots of f's polynomial, which depend on "
                f"{shown(coefficient)}; apart from one width and a common factor, use rational "
                "numbers or their real roots, or ask for p=2"
            )
    if polynomial.domain.is_QQ or polynomial.domain.is_ZZ:
        return polynomial
    return Poly(polynomial.as_expr(), Y, extension=True)


def _tail_integral(polynomial: Poly, rate: Expr) -> _GaussianFunction:
    """Return the function T(y) = ∫ P(s)·exp(−rate·s²) ds, taken from y to infinity.

    T is Q·exp(−rate·y²) plus c times the tail of the bare Gaussian, where P = 2·rate·y·Q − Q′ + c.
    That equation is solved from the highest power down.
    """
    p = polynomial.all_coeffs()[::-1]
    q = [S.Zero] * (len(p) + 1)
    for power in range(len(p) - 1, 0, -1):
        q[power - 1] = (p[power] + (power + 1) * q[power + 1]) / (2 * rate)
    return _GaussianFunction(Poly(q[::-1], Y), rate, (p[0] + q[1]) * sqrt(pi / rate) / 2)


def _signs_between(points: Breakpoints, function: _GaussianFunction, bits: int) -> list[int]:
    """Return the sign of a function after each breakpoint, where it has no zero."""
    for working_bits in rising_precisions(bits, "the sign of f"):
        with precision(working_bits):
            ends = points.balls()
            inner_points = [*((a + b) / 2 for a, b in pairwise(ends)), ends[-1] + 1]
            values = [function.ball(y) for y in inner_points]
            if all(value > 0 or value < 0 for value in values):
                break
    return [1 if value > 0 else -1 for value in values]
