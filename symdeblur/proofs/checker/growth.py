"""The proof that a quantity tends to infinity, which refutes any bound on its limit.

No single instance can refute such a bound. The certificate, a `Divergence`, bounds the quantity
below by a quotient of two closed forms. That quotient must grow exponentially: by the ratio test if
the variable is an integer, and by its dominant terms if it is real. The paper's claims on
convergence and stability in the weighted norm are refuted in this way.
"""

from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Basic, E, Eq, Expr, Integral, Mul, Poly, S, Symbol, exp, oo
from sympy.core.function import AppliedUndef

from .algebra import CONSTANT_MONOMIAL, Algebra
from .arbitrary import ArbitraryFunction
from .binders import substitute, with_arithmetic_evaluated
from .effort import instantiate, require
from .ratios import rational
from .reading import read
from .regions import is_integer_valued
from .regularity import require_nonzero, require_regular
from .rules import Event, Lemma, Proof, verify
from .signs import is_positive, is_real


@dataclass(frozen=True)
class Divergence:
    """A certificate that a quantity is at least a quotient that tends to infinity.

    Attributes
    ----------
    witness : Expr or None
        None if the quantity is itself a quotient. Otherwise the quantity is a squared norm ∫f²w,
        and the witness is the g in the Cauchy–Schwarz inequality ∫f²w ≥ (∫fgw)²/∫g²w.
    forms : tuple of Expr
        Closed forms for the two `quotient_parts`.
    proofs : tuple of Proof
        The proof that each closed form equals its part.
    """

    witness: Expr | None
    forms: tuple[Expr, ...]
    proofs: tuple[Proof, ...]

    @property
    def facts(self) -> frozenset[str]:
        """The keys in `FACTS` of what the argument assumes, apart from its two proofs."""
        return frozenset({"growth"} if self.witness is None else {"growth", "cauchy-schwarz"})


def bounded_quantity(statement: Basic) -> tuple[Expr, Symbol]:
    """Return the quantity and its variable, from a statement that its limit is less than +∞."""
    failure = "the statement does not bound a limit"
    require(isinstance(statement, Eq | sympy.Le | sympy.Lt | sympy.Ge | sympy.Gt), failure)
    if isinstance(statement, Eq):
        limit_on_right = isinstance(statement.rhs, sympy.Limit)
    else:
        limit_on_right = isinstance(statement, sympy.Ge | sympy.Gt)
    limit, bound = statement.args[::-1] if limit_on_right else statement.args
    require(isinstance(limit, sympy.Limit), failure)
    quantity, variable, end, _ = limit.args
    finite = bound.is_finite and not bound.has(sympy.Limit, sympy.Sum, Integral)
    strictly_below_infinity = bound == oo and isinstance(statement, sympy.Lt | sympy.Gt)
    require(end == oo and (finite or strictly_below_infinity), failure)
    if finite:  # A bound without a value, or one that is not real, makes no statement to refute.
        goals, _ = read(Eq(bound, 0, evaluate=False))
        terms = ((term.body, goal.region + term.guards) for goal in goals for term in goal.terms)
        require(isinstance(statement, Eq) or all(is_real(*term) for term in terms), failure)
    return quantity, variable


def quotient_parts(quantity: Expr, witness: Expr | None) -> tuple[Expr, Expr]:
    """Return the numerator and denominator of a quantity; or, with a witness g, ∫fgw and ∫g²w."""
    if witness is None:
        reciprocals = [f for f in Mul.make_args(quantity) if f.is_Pow and f.exp == -1]
        others = [f for f in Mul.make_args(quantity) if f not in reciprocals]
        return Mul(*others), Mul(*(f.base for f in reciprocals))
    f, weight = function_and_weight(quantity)
    for function in (f, witness, weight):
        goals, _ = read(Eq(function, 0, evaluate=False))
        bodies = (term.body for goal in goals for term in goal.terms)
        require(all(map(_is_real_for_real_symbols, bodies)), "a function may not be real")
    line = quantity.limits[0]
    return Integral(f * witness * weight, line), Integral(witness**2 * weight, line)


def function_and_weight(quantity: Expr) -> tuple[Expr, Expr]:
    """Return f and w from ∫f²w over the line, where w is the exponential of a real polynomial."""
    failure = "the quantity is not a squared norm"
    require(isinstance(quantity, Integral) and len(quantity.limits) == 1, failure)
    factors = Mul.make_args(quantity.function)
    squares = [f for f in factors if f.is_Pow and f.exp == 2]
    weight = Mul(*(f for f in factors if f not in squares))
    require(isinstance(weight, exp) and weight.args[0].is_polynomial(), failure)
    require(_is_real_for_real_symbols(weight) and quantity.limits[0][1:] == (-oo, oo), failure)
    return Mul(*(f.base for f in squares)), weight


def verify_divergence(
    quantity: Expr, variable: Symbol, certificate: Divergence, lemmas: dict[Lemma, list[Event]]
) -> tuple[list[list[Event]], Expr]:
    """Reject a certificate unless it shows that the quantity tends to +∞ with the variable.

    Return the verified steps of its two proofs, and the rate of growth. For an integer variable the
    rate is the limit of the ratio of successive values. For a real one it is an exponential.
    """
    require(len(certificate.forms) == len(certificate.proofs) == 2, "a proof is missing")
    never_negative = variable.is_nonnegative if variable.is_integer else variable.is_positive
    require(never_negative, "the variable may be negative")
    events = []
    parts = quotient_parts(quantity, certificate.witness)
    for part, form, proof in zip(parts, certificate.forms, certificate.proofs, strict=True):
        require(part.free_symbols | form.free_symbols <= {variable}, "a symbol has no value")
        goals, _ = read(Eq(part, form, evaluate=False))
        require(len(goals) == 1, "the variable has gaps")
        events.append(verify(goals[0], proof, lemmas))

    # The checker's own symbols carry one assumption only.
    name = variable.name
    u = Symbol(name, integer=True) if variable.is_integer else Symbol(name, positive=True)
    numerator, denominator = (
        with_arithmetic_evaluated(substitute(form, {variable: u})) for form in certificate.forms
    )
    if certificate.witness is not None:
        numerator **= 2
    rate = _rate_of_sequence if u.is_integer else _rate_of_function
    return events, rate(numerator, denominator, u)


def _rate_of_sequence(numerator: Expr, denominator: Expr, n: Symbol) -> Expr:
    """Return the limit of the ratio of successive quotients, and reject it unless it exceeds 1."""
    from_one = (n - 1,)
    factors = Mul.make_args(numerator / denominator)
    term = Mul(*(f for f in factors if not _is_even_power_of_minus_one(f)))
    require_regular(term, from_one)
    require_nonzero(denominator, from_one)  # whose zeros the quotient may have cancelled
    successive = instantiate(term, {n: n + 1}) / term
    algebra = Algebra(successive, n)
    form = algebra.form(successive)
    is_rational = set(form) == {CONSTANT_MONOMIAL}
    require(is_positive(term, from_one) and is_rational, "the bound is not hypergeometric")
    above, below = form[CONSTANT_MONOMIAL].numerator, form[CONSTANT_MONOMIAL].denominator
    rate = rational(above.leading_coefficient() / below.leading_coefficient())
    converges = algebra.symbols == [n] and above.total_degree() == below.total_degree()
    require(converges and rate > 1, "the bound may not grow")
    return rate


def _is_even_power_of_minus_one(e: Expr) -> bool:
    """Return whether a factor is one such as (−1)^(2n), which SymPy leaves in a square."""
    return bool(e.is_Pow and e.base == -1 and is_integer_valued(e.exp / 2))


class _Asymptote(NamedTuple):
    """A rational function times exp(`exponent`). For large arguments it has the sign of `lead`."""

    exponent: Expr
    lead: Expr


def _rate_of_function(numerator: Expr, denominator: Expr, u: Symbol) -> Expr:
    """Return the exponential that a quotient grows like, and reject it unless it tends to +∞."""
    above, below = _dominant_term(numerator, u), _dominant_term(denominator, u)
    exponent = above.exponent - below.exponent
    grows = above.lead * below.lead > 0 and _tends_to_infinity(exponent, u)
    require(grows, "the quotient may stay bounded")
    return exp(exponent)


def _dominant_term(e: Expr, u: Symbol) -> _Asymptote:
    """Return the dominant term for large u, in a sum of rational functions times exponentials."""
    require_regular(e, ())
    terms = []
    for monomial, ratio in Algebra(e, u).form(e).items():
        powers = dict(monomial)
        exponent = powers.pop(E, S.Zero)
        positive_constant = all(
            base.is_number and is_positive(base, ()) and power.is_Rational
            for base, power in powers.items()
        )
        covered = positive_constant and exponent.is_polynomial(u)
        require(covered, "the growth is not that of exponentials")
        lead = ratio.numerator.leading_coefficient() * ratio.denominator.leading_coefficient()
        terms.append(_Asymptote(exponent, rational(lead)))

    def dominates(term: _Asymptote) -> bool:
        others = (other for other in terms if other is not term)
        return all(_tends_to_infinity(term.exponent - other.exponent, u) for other in others)

    dominant = list(filter(dominates, terms))
    require(dominant and _is_real_for_real_symbols(dominant[0].exponent), "no term dominates")
    return dominant[0]


def _tends_to_infinity(polynomial: Expr, u: Symbol) -> bool:
    """Return True only if a polynomial has rational coefficients, and tends to +∞ with u."""
    lead, *others = Poly(polynomial, u).all_coeffs()
    return bool(others and all(c.is_Rational for c in (lead, *others)) and lead > 0)


def _is_real_for_real_symbols(e: Expr) -> bool:
    """Return True only if an expression is real whenever its symbols are."""
    if e.has(S.ImaginaryUnit, AppliedUndef, ArbitraryFunction):
        return False
    return all(is_positive(p.base, ()) or is_integer_valued(p.exp) for p in e.atoms(sympy.Pow))
