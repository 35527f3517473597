"""An infinite series at a single point: its first terms exactly, and a bound on the remainder.

The remainder is bounded by comparison with a geometric series, or with an integral if the terms are
a rational function. That can refute an equation, and can confirm a strict inequality, but it never
confirms an equation. `point_values` calls this for each sum whose upper limit is infinite.
"""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Max, Poly, Rational, S, Symbol, exp, factorial, sqrt

from ..checker.effort import Rejected, build, check_budget, expanded
from .enclosures import modulus_bounds, upper_bound
from .failures import expect
from .signs import is_real
from .unknowns import remainder, variables_of

# The value of an expression (the first argument) when the index has a given value (the second).
ValueAtIndex = Callable[[Expr, Expr], Expr]

_LENGTHS = (24, 48, 96)  # how many terms of nonnegative index are summed, in successive attempts
_SMALL_ENOUGH = Fraction(1, 10**9)  # a remainder that needs no further attempt
_MOST_TERMS = 5_000
_HIGHEST_POWER = 100  # of a factor of the term
_MOST_BOUNDS = 500  # into which a product of sums is multiplied out

# Bounds on |f(n, …)| at real arguments. Hermite's is Indritz's inequality, and Laguerre's is
# Cauchy's estimate for the generating function on the circle of radius 7/8. The golden ratio is
# below 13/8.
_MAJORANTS: dict[type, Callable[..., Expr]] = {
    sympy.sin: lambda z: S.One,
    sympy.cos: lambda z: S.One,
    sympy.hermite: lambda n, x: exp(x**2 / 2) * 2 ** (n / 2) * sqrt(factorial(n)),
    sympy.hermite_prob: lambda n, x: exp(x**2 / 4) * sqrt(factorial(n)),
    sympy.laguerre: lambda n, x: Rational(8, 7) ** n * 8 * exp(7 * abs(x)),
    sympy.assoc_laguerre: lambda n, a, x: Rational(8, 7) ** n * 8 ** abs(a + 1) * exp(7 * abs(x)),
    sympy.legendre: lambda n, x: Max(1, 2 * abs(x)) ** n,
    sympy.chebyshevt: lambda n, x: Max(1, 2 * abs(x)) ** n,
    sympy.chebyshevu: lambda n, x: (n + 1) * Max(1, 2 * abs(x)) ** n,
    sympy.fibonacci: lambda n: Rational(13, 8) ** n,
    sympy.lucas: lambda n: 2 * Rational(13, 8) ** n,
    sympy.harmonic: lambda n: n,
}
# Each function as a product of factors Γ(z)^e, which are listed as pairs (z, e).
_GAMMA_FACTORS: dict[type, Callable[..., list[tuple[Expr, int]]]] = {
    sympy.gamma: lambda z: [(z, 1)],
    sympy.factorial: lambda n: [(n + 1, 1)],
    sympy.rf: lambda a, n: [(a + n, 1), (a, -1)],
    sympy.binomial: lambda a, b: [(a + 1, 1), (b + 1, -1), (a - b + 1, -1)],
    sympy.catalan: lambda n: [(2 * n + 1, 1), (n + 1, -1), (n + 2, -1)],
}


class _GrowthBound(NamedTuple):
    """A bound M(k) on the absolute value of a sequence, for every k from some K on.

    It satisfies M(K) ≤ size, and M(k + 1) ≤ ratio · (k/K)^degree · M(k). The field `real` says
    whether the sequence is known to be real.
    """

    size: Fraction = Fraction(1)
    ratio: Fraction = Fraction(1)
    degree: Fraction = Fraction(0)
    real: bool = True


class _RemainderBound(NamedTuple):
    """A bound on the sum of the terms from the index `start` on, and whether that sum is real."""

    start: int
    radius: Fraction
    real: bool


def enclosed_sum(term: Expr, k: Symbol, low: int, value: ValueAtIndex) -> Expr:
    """Return the sum of the term from k = low to ∞, as a partial sum plus a remainder.

    If the term depends on a variable of integration, so does the remainder, and the bound on the
    remainder holds on the variable's whole range.
    """
    bound: _RemainderBound | None = None
    for length in _LENGTHS:
        with suppress(Rejected):  # A later start may lie beyond the poles and zeros of the term.
            bound = _LaterTerms(k, max(low, 0) + length, value).remainder(term)
            if bound.radius < _SMALL_ENOUGH:
                break
        check_budget()
    if bound is None:
        raise Rejected("the rest of a series may be large")
    check_budget(bound.start - low, _MOST_TERMS)
    partial_sum = Add(*(value(term, S(i)) for i in range(low, bound.start)))
    parameters = (s for s in term.free_symbols - {k} if isinstance(s, Symbol))
    values = sympy.Tuple(*(value(parameter, S.Zero) for parameter in parameters))
    return partial_sum + remainder(bound.radius, bound.real, variables_of(values))


@dataclass
class _LaterTerms:
    """Bounds on expressions in the index k that hold for all k ≥ `start`."""

    k: Symbol
    start: int
    value: ValueAtIndex

    def remainder(self, term: Expr) -> _RemainderBound:
        """Return a bound on the sum of the term over these k."""
        if term.is_rational_function(self.k):
            return self._rational_remainder(term)
        bounds = self._bounds(term)
        expect(all(bound.ratio < 1 and bound.degree <= 0 for bound in bounds))
        radius = sum((bound.size / (1 - bound.ratio) for bound in bounds), Fraction(0))
        return _RemainderBound(self.start, radius, all(bound.real for bound in bounds))

    def _rational_remainder(self, term: Expr) -> _RemainderBound:
        """Bound a rational term by C/k^d, and the sum of that by its integral from start − 1."""
        for power in term.atoms(sympy.Pow):
            if power.exp.is_negative and power.base.has(self.k):
                # This gives up if an inner denominator, which may cancel below, can be 0.
                self._polynomial_growth(power.base.as_numer_denom()[0], Fraction(-1))
        numerator, denominator = map(self._coefficients, term.as_numer_denom())
        d = len(denominator) - len(numerator)
        # Bounds on the two polynomials, each divided by its highest power of k.
        numerator_at_most = sum(self._relative_sizes(numerator))
        leading_at_least, _ = modulus_bounds(denominator[0])
        denominator_at_least = leading_at_least - sum(self._relative_sizes(denominator)[1:])
        expect(d > 1 and denominator_at_least > 0)
        radius = numerator_at_most / denominator_at_least / (d - 1) / (self.start - 1) ** (d - 1)
        return _RemainderBound(self.start, radius, _are_real(*numerator, *denominator))

    def _relative_sizes(self, coefficients: list[Expr]) -> list[Fraction]:
        """Return a bound on each monomial of a polynomial over the highest power of k."""
        return [upper_bound(c) / self.start**i for i, c in enumerate(coefficients)]

    def _bounds(self, part: Expr) -> list[_GrowthBound]:
        """Return bounds whose sum is a bound on a part of the term."""
        check_budget()
        if self.k not in part.free_symbols:
            return [self._first_value(part)]
        if part.is_Add:
            return [bound for addend in part.args for bound in self._bounds(addend)]
        if part.is_Mul:
            return _multiplied_out([self._bounds(factor) for factor in part.args])
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            check_budget(part.exp, _HIGHEST_POWER)
            return _multiplied_out([self._bounds(part.base)] * int(part.exp))
        if part.func in _MAJORANTS:
            return self._majorant(part)
        base, exponent = part.as_base_exp()
        if self.k not in base.free_symbols:
            growth = self._geometric_growth(base, exponent)
        else:
            expect(exponent.is_Rational)
            growth = self._power_growth(base, Fraction(exponent.p, exponent.q))
        return [_product(self._first_value(part), growth)]

    def _first_value(self, part: Expr) -> _GrowthBound:
        """Return the constant bound that a part of the term has at k = start."""
        first = self.value(part, S(self.start))
        return _GrowthBound(size=upper_bound(first), real=_are_real(first))

    def _slope_and_offset(self, linear: Expr) -> tuple[Expr, Expr]:
        """Return a and c, given ak + c."""
        *higher, a, c = [S.Zero, *self._coefficients(linear)]
        expect(not any(higher))
        return a, c

    def _coefficients(self, polynomial: Expr) -> list[Expr]:
        """Return the coefficients of a polynomial in k, the leading one first."""
        expect(polynomial.is_polynomial(self.k))
        k = Dummy()
        return list(Poly(expanded(self.value(polynomial, k)), k).all_coeffs())

    def _majorant(self, call: Expr) -> list[_GrowthBound]:
        """Bound a function in `_MAJORANTS`, of which only the first argument may depend on k."""
        (a, c), *others = map(self._slope_and_offset, call.args)
        expect(all(slope == 0 and offset.is_Rational for slope, offset in others))
        if isinstance(call, sympy.sin | sympy.cos):
            expect(_are_real(a, c))
        else:
            expect(a.is_Integer and c.is_Integer and min(a, a * self.start + c) >= 0)
        majorant = _MAJORANTS[call.func](a * self.k + c, *(offset for _, offset in others))
        return [bound._replace(real=True) for bound in self._bounds(majorant)]

    def _geometric_growth(self, base: Expr, exponent: Expr) -> _GrowthBound:
        """Bound the growth of a constant to the power ak + c."""
        a, _ = self._slope_and_offset(exponent)
        ratio = self._first_value(sympy.Pow(base, a, evaluate=False))
        return _GrowthBound(ratio=ratio.size, real=ratio.real)

    def _power_growth(self, base: Expr, power: Fraction) -> _GrowthBound:
        """Bound the growth of a power of a polynomial, or of a product of gamma functions."""
        if isinstance(base, sympy.factorial2):  # n!! is a constant times 2^(n/2) Γ(n/2 + 1)
            half = base.args[0] / 2
            slope, _ = self._slope_and_offset(half)
            doubling = _GrowthBound(ratio=_power_at_most(Fraction(2), power * int(slope)))
            return _product(self._gamma_growth(half + 1, power), doubling)
        if base.func not in _GAMMA_FACTORS:
            return self._polynomial_growth(base, power)
        factors = _GAMMA_FACTORS[base.func](*base.args)
        if isinstance(base, sympy.binomial) and self.k not in base.args[0].free_symbols:
            top, bottom = base.args
            factors = [(bottom - top, 1), (bottom + 1, -1)]  # C(a, k) = ±(−a)_k/k!
        return _product(*(self._gamma_growth(z, exponent * power) for z, exponent in factors))

    def _polynomial_growth(self, polynomial: Expr, power: Fraction) -> _GrowthBound:
        """Bound the growth of a power of a polynomial, by the distance from k to its roots."""
        leading, *lower = self._coefficients(polynomial)
        # By Cauchy's bound on the roots, each root is at least `distance` + 1 from k.
        distance = self.start - 2 - max((upper_bound(c / leading) for c in lower), default=0)
        expect(distance > 0)
        ratio = _power_at_most(1 + Fraction(1) / distance, abs(power) * len(lower))
        return _GrowthBound(ratio=ratio, real=power.denominator == 1 and _are_real(leading, *lower))

    def _gamma_growth(self, z: Expr, power: Fraction) -> _GrowthBound:
        """Bound the growth of Γ(ak + c)^power.

        From k to k + 1 the gamma function gains a factors, each within |c| + a of ak.
        """
        a, c = self._slope_and_offset(z)
        expect(a.is_Integer and a >= 0)
        middle = int(a) * self.start
        spread = upper_bound(c) + int(a)
        expect(a == 0 or middle > spread)
        worst_factor = middle + spread if power > 0 else middle - spread
        degree = power * int(a)
        real = power.denominator == 1 and _are_real(c)
        return _GrowthBound(ratio=_power_at_most(worst_factor, degree), degree=degree, real=real)


def _are_real(*values: Expr) -> bool:
    """Return whether all the values are known to be real."""
    return all(map(is_real, values))


def _power_at_most(base: Fraction, exponent: Fraction) -> Fraction:
    """Return a rational upper bound on a power."""
    return upper_bound(build(sympy.Pow, [Rational(base), Rational(exponent)]))


def _product(*factors: _GrowthBound) -> _GrowthBound:
    """Return a bound on a product, given bounds on its factors."""
    sizes, ratios, degrees, reals = zip(*factors, strict=True)
    return _GrowthBound(math.prod(sizes), math.prod(ratios), sum(degrees), all(reals))


def _multiplied_out(sums: list[list[_GrowthBound]]) -> list[_GrowthBound]:
    """Return bounds that add up to the product of these sums of bounds."""
    check_budget(math.prod(map(len, sums)), _MOST_BOUNDS)
    return [_product(*choice) for choice in itertools.product(*sums)]
