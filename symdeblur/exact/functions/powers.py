"""Powers and Hermite polynomials of symbolic degree, as one family that blur maps into itself.

The heat polynomial h_n(u; v) is uⁿ blurred by the variance v, which may be negative:

    h_n(u; v) = Σ_k n!/(k!(n − 2k)!) · (v/2)^k · u^(n−2k).

So uⁿ = h_n(u; 0) and H_n(u) = h_n(2u; −2). Blur only adds to v, and Observation 1 of the paper is
the case in which it takes v from −2 to 0. A `HeatPolynomial` is one of the two kinds of ridge
function in a term; see `terms`. Polynomials of a known degree are handled by `polynomials`.
"""

from dataclasses import dataclass, replace

import sympy
from sympy import (
    Dummy,
    Eq,
    Expr,
    KroneckerDelta,
    Max,
    Min,
    Mod,
    Mul,
    Piecewise,
    S,
    Sum,
    Symbol,
    factorial,
    ff,
    floor,
)

from ..algebra.normal_forms import tidy
from ..algebra.ring import expanded
from .space import Space


@dataclass(frozen=True)
class HeatPolynomial:
    """The heat polynomial h_degree(line; variance), where the degree holds symbols.

    Inside a Sum the degree may be n − k, for the index k. `degree_bound` is then n. It serves as
    the limit of the explicit sum, because SymPy's ``doit`` fails on a limit that holds k.
    """

    line: Expr  # a polynomial of degree 1 in the variables
    variance: Expr
    degree: Expr
    degree_bound: Expr | None = None

    def derivative(self, k: int | Expr) -> tuple[Expr, "HeatPolynomial"]:
        """Return the k-th derivative with respect to the line, as a factor and a polynomial."""
        bound = self.degree_bound
        if not bound and not S(k).is_number:
            bound = self.degree
        lower = replace(self, degree=lowered_degree(self.degree, k), degree_bound=bound)
        return ff(self.degree, k), lower

    def expr(self, space: Space) -> Expr:
        """Return a power, a Hermite polynomial if the variance is negative, or else a Sum."""
        u, n = self.line, self.degree
        if self.variance == 0:
            if u == 0:
                return KroneckerDelta(n, 0)
            if u.has(sympy.I) and n.is_even:  # An even power of the iω from a sine is real.
                return expanded(u**2) ** (n / 2)
            return u**n
        if space.sign(self.variance) == -1:
            scale = space.sqrt(-2 * self.variance)
            return _split_power(scale / 2, n) * sympy.hermite(n, u / scale)
        if u == 0:  # Only the last term of the explicit sum is left, and only for an even degree.
            moment = _heat_coefficient(n, n / 2) * _split_power(self.variance / 2, n / 2)
            return Piecewise((moment, Eq(Mod(n, 2), 0)), (0, True))
        k = space.new_index("j" if space.sums else "k", u, n, self.degree_bound or n, self.variance)
        weight = _split_power(self.variance / 2, k)
        if self.degree_bound:  # The falling factorial makes the terms with 2k > n vanish.
            term = ff(n, 2 * k) / factorial(k) * weight * u ** lowered_degree(n, 2 * k)
            return Sum(term, (k, 0, floor(self.degree_bound / 2)))
        return Sum(_heat_coefficient(n, k) * weight * u ** (n - 2 * k), (k, 0, floor(n / 2)))


def lowered_degree(n: Expr, k: int | Expr) -> Expr:
    """Return n − k, or Max(0, n − k) if that could be negative.

    A k-th derivative has the factor 0 where k > n. With the Max, the polynomial beside that factor
    still has a value there.
    """
    return n - k if k == 0 or (n - k).is_nonnegative else Max(0, n - k)


def as_heat_polynomial(f: Expr, space: Space) -> tuple[Expr, HeatPolynomial] | None:
    """Return f as a constant and a heat polynomial if it is the explicit Sum of one, else None.

    This lets the Sum that `blur` returns for xⁿ be deblurred to xⁿ again.
    """
    if not isinstance(f, Sum) or len(f.limits) != 1:
        return None
    k, first, last = f.limits[0]
    if first != 0:
        return None
    coefficient, power = f.function.as_independent(*space.variables, as_Add=False)
    u, exponent = power.as_base_exp()
    n = exponent + 2 * k
    if u.has(k) or n.has(k) or last != floor(n / 2) or not space.is_linear(u):
        return None
    # What is left of the coefficient must be constant·(v/2)^k.
    constant, half_variance = S.One, S.One
    for factor in Mul.make_args(coefficient / _heat_coefficient(n, k)):
        base, exponent = factor.as_base_exp()
        slope = exponent.diff(k)
        if base.has(k) or not slope.is_Integer:
            return None
        half_variance *= base**slope
        constant *= base ** exponent.xreplace({k: S.Zero})
    return constant, HeatPolynomial(u, tidy(2 * half_variance), n)


class SumMarker(sympy.Function):  # type: ignore[misc]
    """The factor SumMarker(k, first, last) says that its term is to be summed over k.

    A term cannot hold a Sum around its ridges. The marker travels in the amplitude like any
    constant, until `markers_to_sums` replaces it in the finished expression.
    """


def markers_to_sums(f: Expr, space: Space) -> Expr:
    """Return f with the terms that hold each `SumMarker` put inside a Sum."""
    if not f.has(SumMarker):
        return f
    marker = next(sympy.ordered(f.atoms(SumMarker)))
    k, first, last = marker.args
    placeholder = Dummy()
    summand = f.xreplace({marker: placeholder}).diff(placeholder)  # f is linear in the marker.
    # Within the limits of the sum, the guards of `lowered_degree` are needless.
    summand = summand.xreplace({Max(0, n - k): n - k for n in Min.make_args(last)})
    summand = markers_to_sums(summand, space)
    index = space.new_index("k", last, *summand.atoms(Symbol))
    unmarked = markers_to_sums(f.xreplace({marker: S.Zero}), space)
    return unmarked + Sum(summand.xreplace({k: index}), (index, first, last))


def _heat_coefficient(n: Expr, k: Expr) -> Expr:
    """Return n!/(k!(n − 2k)!)."""
    return factorial(n) / (factorial(k) * factorial(n - 2 * k))


def _split_power(base: Expr, n: Expr) -> Expr:
    """Return baseⁿ with its rational factor p/q as pⁿ/qⁿ, a form in which such powers cancel."""
    fraction, rest = base.as_coeff_Mul()
    return S(fraction.p) ** n / S(fraction.q) ** n * rest**n
