"""Refuting a bound on a limit, which no single instance can: the quantity tends to infinity."""

from dataclasses import dataclass

import sympy
from sympy import Basic, E, Eq, Expr, Integral, Mul, Poly, S, Symbol, exp, oo

from .algebra import PLAIN, Algebra
from .effort import put, require
from .ratios import rational
from .reading import read
from .regions import whole
from .regularity import nonzero, positive, regular
from .rules import Event, Lemma, Proof, verify


@dataclass(frozen=True)
class Divergence:
    """The quantity is at least a quotient of two closed `forms`, which tends to infinity.

    With a `witness` g, the quantity is ∫f²w ≥ (∫fgw)²/∫g²w. Without, it is itself a quotient.
    `proofs` show that the two forms are the values of `parts`.
    """

    witness: Expr | None
    forms: tuple[Expr, ...]
    proofs: tuple[Proof, ...]

    @property
    def facts(self) -> frozenset[str]:
        """The keys in `FACTS` of what the argument assumes, apart from its two proofs."""
        return frozenset({"growth"} if self.witness is None else {"growth", "cauchy-schwarz"})


def bounded_quantity(statement: Basic) -> tuple[Expr, Symbol]:
    """The expression and its variable, from a statement that its limit is below +∞."""
    failure = "the statement does not bound a limit"
    require(isinstance(statement, Eq | sympy.Le | sympy.Lt | sympy.Ge | sympy.Gt), failure)
    flipped = statement.rel_op in (">", ">=") or (
        statement.rel_op == "==" and isinstance(statement.rhs, sympy.Limit)
    )
    limit, bound = statement.args[:: -1 if flipped else 1]
    require(isinstance(limit, sympy.Limit) and limit.args[2] == oo, failure)
    finite = bound.is_finite and not bound.has(sympy.Limit, sympy.Sum, Integral)
    require(finite or (bound == oo and statement.rel_op in ("<", ">")), failure)
    return limit.args[0], limit.args[1]


def parts(quantity: Expr, witness: Expr | None) -> tuple[Expr, Expr]:
    """The numerator and denominator; for a witness, ∫fgw and ∫g²w."""
    if witness is None:
        below = [f for f in Mul.make_args(quantity) if f.is_Pow and f.exp == -1]
        above = [f for f in Mul.make_args(quantity) if f not in below]
        return Mul(*above), Mul(*(f.base for f in below))
    f, weight = square_and_weight(quantity)
    for factor in (f, witness):
        for goal in read(Eq(factor, 0, evaluate=False))[0]:
            require(all(_real(term.body) for term in goal.terms), "a function may not be real")
    line = quantity.limits[0]
    return Integral(f * witness * weight, line), Integral(witness**2 * weight, line)


def square_and_weight(quantity: Expr) -> tuple[Expr, Expr]:
    """f and w, from ∫f²w over the real line with a weight w = exp(real polynomial)."""
    failure = "the quantity is not a squared norm"
    require(isinstance(quantity, Integral) and len(quantity.limits) == 1, failure)
    factors = Mul.make_args(quantity.function)
    squares = [f for f in factors if f.is_Pow and f.exp == 2]
    weight = Mul(*(f for f in factors if f not in squares))
    require(isinstance(weight, exp) and weight.args[0].is_polynomial() and _real(weight), failure)
    require(quantity.limits[0][1:] == (-oo, oo), failure)
    return Mul(*(f.base for f in squares)), weight


def diverges(
    quantity: Expr, v: Symbol, certificate: Divergence, lemmas: dict[Lemma, list[Event]]
) -> tuple[list[list[Event]], Expr]:
    """Reject unless the quantity tends to +∞ with v. Gives the steps, and the rate of growth."""
    require(len(certificate.forms) == len(certificate.proofs) == 2, "a proof is missing")
    require(v.is_nonnegative if v.is_integer else v.is_positive, "the variable may be negative")
    events, u = [], Symbol(v.name, **{"integer" if v.is_integer else "positive": True})
    sides = parts(quantity, certificate.witness)
    for side, form, proof in zip(sides, certificate.forms, certificate.proofs, strict=True):
        require(side.free_symbols | form.free_symbols <= {v}, "a symbol has no value")
        goals, _ = read(Eq(side, form, evaluate=False))
        require(len(goals) == 1, "the variable has gaps")
        events.append(verify(goals[0], proof, lemmas))
    top, bottom = (put(form, {v: u}) for form in certificate.forms)
    top = top if certificate.witness is None else top**2
    if not u.is_integer:
        (p, a), (q, b) = _dominant(top, u), _dominant(bottom, u)
        require(a * b > 0 and _grows(p - q, u), "the quotient may stay bounded")
        return events, exp(p - q)
    term, tail = top / bottom, (u - 1,)
    term = Mul(*(f for f in Mul.make_args(term) if not _is_one(f)))
    regular(term, tail)
    nonzero(bottom, tail)  # which the quotient may have cancelled
    quotient = put(term, {u: u + 1}) / term
    algebra = Algebra(quotient, u)
    form = algebra.form(quotient)
    require(positive(term, tail) and set(form) == {PLAIN}, "the bound is not hypergeometric")
    above, below = form[PLAIN].top, form[PLAIN].bottom
    rate = rational(above.leading_coefficient() / below.leading_coefficient())
    level = algebra.symbols == [u] and above.total_degree() == below.total_degree()
    require(level and rate > 1, "the bound may not grow")
    return events, rate


def _is_one(e: Expr) -> bool:
    return bool(e.is_Pow and e.base == -1 and whole(e.exp / 2))


def _real(e: Expr) -> bool:
    """For real values of the symbols."""
    powers = (p for p in e.atoms(sympy.Pow) if not positive(p.base, ()))
    unknown = e.has(S.ImaginaryUnit, sympy.core.function.AppliedUndef)
    return not unknown and all(whole(p.exp) for p in powers)


def _dominant(e: Expr, u: Symbol) -> tuple[Expr, Expr]:
    """For large u, e is a rational function times exp(q). Gives q, and a number of that sign."""
    regular(e, ())
    algebra, waves = Algebra(e, u), []
    for monomial, ratio in algebra.form(e).items():
        powers = dict(monomial)
        q = powers.pop(E, S.Zero)
        constant = all(b.is_number and positive(b, ()) and p.is_Rational for b, p in powers.items())
        require(constant and q.is_polynomial(u), "the growth is not that of exponentials")
        waves.append(
            (q, rational(ratio.top.leading_coefficient() * ratio.bottom.leading_coefficient()))
        )
    leaders = [w for w in waves if all(w is other or _grows(w[0] - other[0], u) for other in waves)]
    require(leaders and _real(leaders[0][0]), "no term dominates")
    return leaders[0]


def _grows(q: Expr, u: Symbol) -> bool:
    coefficients = Poly(q, u).all_coeffs()
    return (
        len(coefficients) > 1 and all(c.is_Rational for c in coefficients) and coefficients[0] > 0
    )
