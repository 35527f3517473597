"""The lemmas that proofs may cite, each with the recurrence that starts its own proof."""

from dataclasses import dataclass

import sympy
from sympy import Eq, Expr, Integral, Piecewise, S, Sum, Symbol, exp, factorial, oo, pi, sqrt

from ...exact.heat_kernel import gaussian
from ...exact.hermite_polynomials import hermite, hermite_term
from ...exact.moments import gaussian_moment, hermite_moment
from ..checker.goals import Term
from ..checker.rules import Earlier, Induction, Lemma, Proof, Use

j, k, n = sympy.symbols("j k n", integer=True, nonnegative=True)
a, b, s, x = sympy.symbols("a b s x")
c, q = sympy.symbols("c q", positive=True)
# The same indices, as the checker reads them.
_j, _n = sympy.symbols("j n", integer=True)


@dataclass(frozen=True)
class Pattern:
    """An equation to cite. Its proof is found when it is first needed."""

    key: str
    name: str
    left: Expr
    right: Expr
    opening: tuple[Earlier, ...] = ()

    @property
    def lemma(self) -> Lemma:
        """With the first rule of its proof alone."""
        rules = (
            (Induction(self.opening[0].shift[0][0], S.One, self.opening),) if self.opening else ()
        )
        return Lemma(self.name, Eq(self.left, self.right, evaluate=False), Proof(rules), self.key)

    def use(
        self, at: int, factor: Term, *bound: Symbol, backward: bool = False, **values: Expr | int
    ) -> Use:
        """The rule that cites it for one term, with its symbols given by name."""
        symbols = sorted(self.left.free_symbols, key=str)
        given = tuple((s, S(values[s.name])) for s in symbols)
        return Use(at, self.lemma, given, factor, bound, backward)


def _line(integrand: Expr) -> Expr:
    return Integral(integrand, (x, -oo, oo))


POWERS = Pattern(
    "gaussian-moments",
    "the moments of the Gaussian",
    _line(gaussian(x) * x**n),
    gaussian_moment(n),
    (Earlier((_n - 1) / 2, ((_n, -2),)),),
)
MOMENTS = Pattern(
    "hermite-moments",
    "the Hermite moments",
    _line(gaussian(x) * hermite(j, x) * x**n),
    hermite_moment(j, n),
    (Earlier(_n, ((_j, -1), (_n, -1))),),
)
ORTHOGONALITY = Pattern(
    "orthogonality",
    "orthogonality",
    _line(exp(-(x**2)) * hermite(j, x) * hermite(n, x)),
    2**n * factorial(n) * sqrt(pi) * sympy.KroneckerDelta(j, n),
    (Earlier(2 * _n, ((_j, -1), (_n, -1))),),
)
TRANSFORM = Pattern(
    "laplace-transform",
    "the Laplace transform",
    _line(exp(-(x**2) + b * x) * hermite(n, x)),
    sqrt(pi) * b**n * exp(b**2 / 4),
    (Earlier(b, ((_n, -1),)),),
)
_NARROW = Piecewise(
    (
        S.NegativeOne ** ((n - j) / 2) * 2 ** ((n + j - 1) / 2) * sympy.gamma((n + j + 1) / 2),
        Eq((n + j) % 2, 0),
    ),
    (0, True),
)
NARROW = Pattern(
    "squared-weight",
    "the integral of one Hermite polynomial with the squared weight",
    _line(exp(-2 * x**2) * hermite(n, x)),
    _NARROW.subs(j, 0),
    (Earlier(1 - _n, ((_n, -2),)),),
)
NARROW_PAIR = Pattern(
    "squared-weight-pair",
    "the integral of two Hermite polynomials with the squared weight",
    _line(exp(-2 * x**2) * hermite(j, x) * hermite(n, x)),
    _NARROW,
    (Earlier(S.NegativeOne, ((_j, -1), (_n, 1))),),
)
EXPLICIT = Pattern(
    "hermite-explicit",
    "the explicit sum",
    hermite(n, x),
    Sum(hermite_term(n, k, x), (k, 0, sympy.floor(n / 2))),
    (Earlier(2 * x, ((_n, -1),)), Earlier(2 - 2 * _n, ((_n, -2),))),
)
LAGUERRE = Pattern(
    "laguerre-explicit",
    "the explicit sum of a Laguerre polynomial",
    sympy.assoc_laguerre(n, a, x),
    Sum(sympy.binomial(n + a, n - k) * (-x) ** k / factorial(k), (k, 0, n)),
)
EVEN = Pattern(
    "even-hermite",
    "the Laguerre form of an even Hermite polynomial",
    sympy.assoc_laguerre(n, -S.Half, x**2),
    (-S.One / 4) ** n * hermite(2 * n, x) / factorial(n),
)
PRODUCT = Pattern(
    "linearisation",
    "the linearisation of a product",
    hermite(j, x) * hermite(n, x),
    Sum(
        sympy.binomial(j, k)
        * sympy.binomial(n, k)
        * 2**k
        * factorial(k)
        * hermite(j + n - 2 * k, x),
        (k, 0, sympy.Min(j, n)),
    ),
)
ADDITION = Pattern(
    "addition-formula",
    "the addition formula",
    hermite(n, x + b),
    Sum(sympy.binomial(n, k) * hermite(k, x) * (2 * b) ** (n - k), (k, 0, n)),
)
BLURRED = Pattern(
    "any-gaussian",
    "the integral of a Hermite polynomial with any Gaussian",
    _line(exp(-c * x**2 + b * x) * hermite(n, x)),
    sqrt(pi / c)
    * exp(b**2 / (4 * c))
    * Sum(hermite_term(n, k, b / (2 * c)) * (1 - 1 / c) ** k, (k, 0, sympy.floor(n / 2))),
)
SHIFTING = Pattern(
    "repeated-parts",
    "repeated integration by parts",
    _line(exp(-(x**2)) * hermite(j, x) * hermite(n, a * x + b)),
    Piecewise(
        (
            (2 * a) ** j
            * factorial(n)
            / factorial(n - j)
            * _line(exp(-(x**2)) * hermite(n - j, a * x + b)),
            j <= n,
        ),
        (0, True),
    ),
    (Earlier(2 * a * _n, ((_j, -1), (_n, -1))),),
)
ERF = Pattern(
    "erf-integral",
    "the integral for erf",
    sympy.erf(b),
    2 / sqrt(pi) * Integral(exp(-(s**2)), (s, 0, b)),
)
ERFC = Pattern(
    "erfc-integral",
    "the integral for erfc",
    sympy.erfc(b),
    2 / sqrt(pi) * Integral(exp(-(s**2)), (s, b, oo)),
)
POLE = Pattern(
    "reciprocal-integral",
    "the integral for a reciprocal",
    exp(-c * q) / q,
    Integral(2 * c * s * exp(-c * s**2 * q), (s, 1, oo)),
)
RAISING = Pattern(
    "hermite-recurrence",
    "the three-term recurrence",
    x * hermite(n, x),
    hermite(n + 1, x) / 2 + Piecewise((n * hermite(n - 1, x), n >= 1), (0, True)),
)
BINOMIAL = Pattern(
    "binomial-theorem",
    "the binomial theorem",
    Sum(sympy.binomial(n, k) * a**k * b ** (n - k), (k, 0, n)),
    (a + b) ** n,
    (Earlier(a + b, ((_n, -1),)),),
)
