"""The lemmas that the tactics may cite: the paper's, and some classical identities.

None is assumed. The prover finds the proof of a lemma when it is first cited, and the checker
verifies that proof with every proof that cites it. Some lemmas come with the recurrence for their
induction, where the search would find a clumsier one or none.
"""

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
# The index n as it appears in a goal, where the region says that it is nonnegative.
_n = Symbol("n", integer=True)


@dataclass(frozen=True)
class Pattern:
    """The equation `left` = `right` of a lemma whose proof has not been found yet.

    The `key` and the `name` are those of the `Lemma`. If a `recurrence` is given, the difference of
    the sides equals the sum of those earlier values, and the proof begins with that induction.
    """

    key: str
    name: str
    left: Expr
    right: Expr
    recurrence: tuple[Earlier, ...] = ()

    @property
    def lemma(self) -> Lemma:
        """The lemma, with at most the first rule of its proof. The prover finds the rest."""
        opening = Proof()
        if self.recurrence:
            first_index, _ = self.recurrence[0].shift[0]
            opening = Proof((Induction(measure=first_index, lead=S.One, earlier=self.recurrence),))
        return Lemma(self.name, Eq(self.left, self.right, evaluate=False), opening, self.key)

    def use(
        self, at: int, factor: Term, *bound: Symbol, backward: bool = False, **values: Expr | int
    ) -> Use:
        """Return the rule that cites the lemma for the term `at`; see `Use` for the arguments.

        The keywords give the value of each of the lemma's symbols by its name. Others are ignored.
        """
        symbols = sorted(self.left.free_symbols, key=str)
        pairs = tuple((symbol, S(values[symbol.name])) for symbol in symbols)
        return Use(at, self.lemma, pairs, factor, bound, backward)


def _over_line(integrand: Expr) -> Expr:
    """Return the integral in x over the real line."""
    return Integral(integrand, (x, -oo, oo))


def _earlier(coefficient: Expr, **steps: int) -> Earlier:
    """Return one term of a recurrence. For example, ``_earlier(b, n=-1)`` is b·E(n − 1)."""
    shift = tuple((Symbol(name, integer=True), step) for name, step in steps.items())
    return Earlier(coefficient, shift)


# Integrals of Gaussians times polynomials.

GAUSSIAN_MOMENTS = Pattern(  # the paper's Lemma 1
    "gaussian-moments",
    "the moments of the Gaussian",
    _over_line(gaussian(x) * x**n),
    gaussian_moment(n),
    (_earlier((_n - 1) / 2, n=-2),),
)
HERMITE_MOMENTS = Pattern(  # the paper's Lemma 2
    "hermite-moments",
    "the Hermite moments",
    _over_line(gaussian(x) * hermite(j, x) * x**n),
    hermite_moment(j, n),
    (_earlier(_n, j=-1, n=-1),),
)
ORTHOGONALITY = Pattern(
    "orthogonality",
    "orthogonality",
    _over_line(exp(-(x**2)) * hermite(j, x) * hermite(n, x)),
    2**n * factorial(n) * sqrt(pi) * sympy.KroneckerDelta(j, n),
    (_earlier(2 * _n, j=-1, n=-1),),
)
LAPLACE_TRANSFORM = Pattern(  # the paper's Observation 1
    "laplace-transform",
    "the Laplace transform",
    _over_line(exp(-(x**2) + b * x) * hermite(n, x)),
    sqrt(pi) * b**n * exp(b**2 / 4),
    (_earlier(b, n=-1),),
)
_SQUARED_WEIGHT_INTEGRAL = Piecewise(
    (
        S.NegativeOne ** ((n - j) / 2) * 2 ** ((n + j - 1) / 2) * sympy.gamma((n + j + 1) / 2),
        Eq((n + j) % 2, 0),
    ),
    (0, True),
)
SQUARED_WEIGHT = Pattern(
    "squared-weight",
    "the integral of one Hermite polynomial with the squared weight",
    _over_line(exp(-2 * x**2) * hermite(n, x)),
    _SQUARED_WEIGHT_INTEGRAL.subs(j, 0),
    (_earlier(1 - _n, n=-2),),
)
SQUARED_WEIGHT_PAIR = Pattern(
    "squared-weight-pair",
    "the integral of two Hermite polynomials with the squared weight",
    _over_line(exp(-2 * x**2) * hermite(j, x) * hermite(n, x)),
    _SQUARED_WEIGHT_INTEGRAL,
    (_earlier(S.NegativeOne, j=-1, n=1),),
)
ANY_GAUSSIAN = Pattern(
    "any-gaussian",
    "the integral of a Hermite polynomial with any Gaussian",
    _over_line(exp(-c * x**2 + b * x) * hermite(n, x)),
    sqrt(pi / c)
    * exp(b**2 / (4 * c))
    * Sum(hermite_term(n, k, b / (2 * c)) * (1 - 1 / c) ** k, (k, 0, sympy.floor(n / 2))),
)
NARROWER_GAUSSIAN = Pattern(
    "narrower-gaussian",
    "the integral of a Hermite polynomial with a narrower Gaussian",
    _over_line(exp(-(1 + q) * x**2 + b * x) * hermite(n, x)),
    sqrt(pi)
    * q ** (n / 2)
    * (1 + q) ** (-(n + 1) / 2)
    * exp(b**2 / (4 * (1 + q)))
    * hermite(n, b / (2 * sqrt(q) * sqrt(1 + q))),
    (_earlier(b / (1 + q), n=-1), _earlier(2 * (1 - _n) * q / (1 + q), n=-2)),
)
REPEATED_PARTS = Pattern(
    "repeated-parts",
    "repeated integration by parts",
    _over_line(exp(-(x**2)) * hermite(j, x) * hermite(n, a * x + b)),
    Piecewise(
        (
            (2 * a) ** j
            * factorial(n)
            / factorial(n - j)
            * _over_line(exp(-(x**2)) * hermite(n - j, a * x + b)),
            j <= n,
        ),
        (0, True),
    ),
    (_earlier(2 * a * _n, j=-1, n=-1),),
)

# Expansions of polynomials.

HERMITE_EXPLICIT = Pattern(
    "hermite-explicit",
    "the explicit sum",
    hermite(n, x),
    Sum(hermite_term(n, k, x), (k, 0, sympy.floor(n / 2))),
    (_earlier(2 * x, n=-1), _earlier(2 - 2 * _n, n=-2)),
)
LAGUERRE_EXPLICIT = Pattern(
    "laguerre-explicit",
    "the explicit sum of a Laguerre polynomial",
    sympy.assoc_laguerre(n, a, x),
    Sum(sympy.binomial(n + a, n - k) * (-x) ** k / factorial(k), (k, 0, n)),
)
EVEN_HERMITE = Pattern(
    "even-hermite",
    "the Laguerre form of an even Hermite polynomial",
    sympy.assoc_laguerre(n, -S.Half, x**2),
    (-S.One / 4) ** n * hermite(2 * n, x) / factorial(n),
)
LINEARISATION = Pattern(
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
ADDITION_FORMULA = Pattern(
    "addition-formula",
    "the addition formula",
    hermite(n, x + b),
    Sum(sympy.binomial(n, k) * hermite(k, x) * (2 * b) ** (n - k), (k, 0, n)),
)
HERMITE_RECURRENCE = Pattern(
    "hermite-recurrence",
    "the three-term recurrence",
    x * hermite(n, x),
    hermite(n + 1, x) / 2 + Piecewise((n * hermite(n - 1, x), n >= 1), (0, True)),
)
BINOMIAL_THEOREM = Pattern(
    "binomial-theorem",
    "the binomial theorem",
    Sum(sympy.binomial(n, k) * a**k * b ** (n - k), (k, 0, n)),
    (a + b) ** n,
    (_earlier(a + b, n=-1),),
)

# Integral representations, which let another integral be done first.

ERF_INTEGRAL = Pattern(
    "erf-integral",
    "the integral for erf",
    sympy.erf(b),
    2 / sqrt(pi) * Integral(exp(-(s**2)), (s, 0, b)),
)
ERFC_INTEGRAL = Pattern(
    "erfc-integral",
    "the integral for erfc",
    sympy.erfc(b),
    2 / sqrt(pi) * Integral(exp(-(s**2)), (s, b, oo)),
)
RECIPROCAL_INTEGRAL = Pattern(
    "reciprocal-integral",
    "the integral for a reciprocal",
    exp(-c * q) / q,
    Integral(2 * c * s * exp(-c * s**2 * q), (s, 1, oo)),
)
