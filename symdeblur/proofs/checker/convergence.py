"""Which integrals converge, and what an integrand does at the ends of its range.

An integrand is taken apart into powers of the distances from the finite ends, an exponential, and
a *tame* rest: one that is continuous up to the ends and grows no faster than a polynomial. All the
conditions are strict inequalities. So they hold near each value of the parameters too, with one
bound for all, and an integral is continuous in its parameters. It may be differentiated under the
sign if the derivative of its integrand meets them as well.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp, hermite

from .effort import Undefined, expanded, put, require
from .primitives import Derived, derivative, erfc, span
from .regions import Region, implies, whole
from .regularity import (
    Singular,
    at_end,
    coefficients,
    components,
    exponent_and_rest,
    positive,
    real,
    sign,
)
from .sequences import Recurrent


def integrable(e: Expr, variables: Sequence[Symbol], region: Region) -> None:
    """Reject a regular expression unless the integral of each of its terms converges absolutely."""
    domain = _Domain(tuple(variables), region)
    for term in filter(None, Add.make_args(e)):
        # Derivatives of a polynomial times e^q are polynomials times the same e^q.
        envelopes = {d: _envelope(d, region) for d in term.atoms(Derived) if d.has(*variables)}
        exponent, rest = exponent_and_rest(Mul(*(envelopes.get(f, f) for f in Mul.make_args(term))))
        exponent, flat = domain.without_reciprocals(exponent)
        for x in variables:
            powers, rest = orders(rest, x)
            if x in flat and powers[S.Zero].is_Rational:
                del powers[S.Zero]
            if not all(positive(s + 1, region) and not s.has(*variables) for s in powers.values()):
                raise Undefined("the integral of {} may diverge", term)
        require(domain.tame(rest) and domain.tame(exponent), "no rule integrates {}", term)
        if not domain.decays(exponent + domain.tails(rest)):
            raise Undefined("the integral of {} may diverge", term)


def _envelope(d: Derived, region: Region) -> Expr:
    f, x, n, u = d.args
    exponent, rest = exponent_and_rest(f)
    require(all(polynomial(e, x, region) for e in (exponent, rest)), "no rule integrates {}", d)
    # That polynomial is one in u and in the coefficients of f, so these stand in for it.
    parts = (hermite(n, e, evaluate=False) for e in (u, rest, exponent))
    return Mul(exp(put(exponent, {x: u})), *parts)


def polynomial(e: Expr, x: Symbol, region: Region) -> bool:
    """Whether a regular expression is a polynomial in x at each point of the region."""
    if e.is_Symbol or not e.has(x):
        return True
    if e.is_Pow:
        return whole(e.exp) and implies(region, e.exp) and polynomial(e.base, x, region)
    known = e.is_Add or e.is_Mul or isinstance(e, hermite | Recurrent)
    return known and all(polynomial(part, x, region) for part in e.args)


def orders(product: Expr, x: Symbol) -> tuple[dict[Expr, Expr], Expr]:
    """For each finite end of x the power of the distance from it that divides out; and the rest."""
    distances = {end: 1 - x if end else x for end in span(x) if end.is_finite}
    powers, rest = dict.fromkeys(distances, S.Zero), []
    for factor in Mul.make_args(product):
        base, exponent = factor.args if factor.is_Pow and not factor.exp.has(x) else (factor, S.One)
        for end, distance in distances.items():
            while base.has(x) and base.is_polynomial(x) and expanded(put(base, {x: end})) == 0:
                # The distance is positive, so this is right for the principal power too.
                base, powers[end] = sympy.cancel(base / distance), powers[end] + exponent
        rest.append(base**exponent)
    return powers, Mul(*rest)


def boundary(product: Expr, x: Symbol, end: Expr, region: Region) -> Expr:
    """The limit of a regular product at one end of x. It is rejected unless it is smooth inside."""
    limit, moving = product.as_independent(x, as_Add=False)
    if isinstance(moving, erfc) and (side := _infinity(moving.args[0], x, end, region)):
        return limit * (1 - side)
    if end.is_finite:
        powers, rest = orders(product, x)
        require(all(map(_Domain((x,), region).tame, exponent_and_rest(rest))), "there is no limit")
        if powers[end] == 0:  # and the distance from the other end is 1
            return at_end(rest, x, end, region)
        if not positive(powers[end], region):
            raise Singular(product, powers[end])
        return S.Zero
    factors = [f.as_base_exp() for f in Mul.make_args(moving) if f.has(x)]
    slopes = [
        derivative(f.args[0], x) if isinstance(f, sympy.erf | erfc) else x for f, _ in factors
    ]
    if any(slope.has(x) or not sign(slope, region) for slope in slopes):
        integrable(product, [x], region)  # which makes it decay
        return S.Zero
    for (f, power), slope in zip(factors, slopes, strict=True):
        side = sign(slope, region) * sympy.sign(end)
        require(power.is_Integer and power > 0, "there is no limit")
        limit *= (1 - side if isinstance(f, erfc) else side) ** power
    return limit


def _infinity(z: Expr, x: Symbol, end: Expr, region: Region) -> int:
    """±1 only if z is real, has no pole for x > 0, and tends to ±∞ at this end of the half-line."""
    if span(x) != (0, S.Infinity) or not (z.is_rational_function(x) and real(z, region)):
        return 0
    if not all(sign(p.base, region) for p in z.atoms(sympy.Pow) if p.exp.is_negative):
        return 0
    top, bottom = (sympy.Poly(p, x) for p in put(z, {x: x if end else 1 / x}).as_numer_denom())
    return sign(top.LC() * bottom.LC(), region) if top.degree() > bottom.degree() else 0


@dataclass(frozen=True)
class _Domain:
    """The variables of an integral, and the region of the integer symbols."""

    variables: tuple[Symbol, ...]
    region: Region

    @property
    def unbounded(self) -> list[Symbol]:
        """Those over the whole line come first."""
        found = [x for x in self.variables if span(x)[1].is_infinite]
        return sorted(found, key=lambda x: span(x)[0])

    def tame(self, e: Expr) -> bool:
        """Whether a regular expression is continuous up to the ends, with polynomial growth."""
        if e.is_Symbol or not e.has(*self.variables):
            return True
        if e.is_Add or e.is_Mul:
            return all(map(self.tame, e.args))
        if e.is_Pow:
            base, s = e.args
            upward = (whole(s) and implies(self.region, s)) or positive(s, self.region)
            return not s.has(*self.variables) and (self.tame(base) if upward else self.apart(base))
        *parameters, u = e.args
        if sympy.Tuple(*parameters).has(*self.variables) or not self.tame(u):
            return False
        moving = (
            expanded(u).as_independent(*self.unbounded, as_Add=True)[1] if self.unbounded else 0
        )
        if isinstance(e, exp):  # is bounded in a vertical strip
            return real(moving * S.ImaginaryUnit, self.region)
        if isinstance(e, sympy.erf | erfc):  # is bounded in a horizontal one
            return real(S(moving), self.region)
        if isinstance(e, sympy.log):
            return self.apart(u)
        return isinstance(e, hermite | Recurrent | sympy.atan)

    def apart(self, p: Expr) -> bool:
        """Whether p is a polynomial of one sign, also at the finite ends.

        It then stays above a negative power of the distance from the origin.
        """
        ends = [(x, end) for x in self.variables if p.has(x) for end in span(x) if end.is_finite]
        signed = p.is_polynomial(*self.variables) and sign(p, self.region) != 0
        return signed and all(self.apart(put(p, {x: end})) for x, end in ends)

    def without_reciprocals(self, q: Expr) -> tuple[Expr, set[Symbol]]:
        """An exponent less its terms −c/xᵖ and −c/(x + d)ᵖ, for positive c, d and p; and each x.

        Their exponentials are at most 1. That of −c/xᵖ also outweighs every power of x at 0.
        """
        kept, flat = [], set()
        for term in Add.make_args(q):
            c, moving = term.as_independent(*self.variables, as_Add=False)
            base, p = moving.as_base_exp()
            d, x = base.as_independent(*self.variables, as_Add=True)
            falls = x in self.variables and x.is_positive and p.is_Rational and p < 0
            if falls and positive(-c, self.region) and (d == 0 or positive(d, self.region)):
                flat |= {x} if d == 0 else set()
            else:
                kept.append(term)
        return Add(*kept), flat

    def tails(self, product: Expr) -> Expr:
        """An exponent that bounds the factors erfc(z): −z², as z goes to the right."""
        total = S.Zero
        for base, power in (f.as_base_exp() for f in Mul.make_args(product)):
            if isinstance(base, erfc) and power.is_Integer and power > 0 and self.unbounded:
                moving = expanded(base.args[0]).as_independent(*self.unbounded, as_Add=True)[1]
                total -= power * base.args[0] ** 2 * int(positive(moving, self.region))
        return total

    def decays(self, q: Expr) -> bool:
        """Whether e^q outruns every polynomial, as one variable after another is integrated out."""
        unbounded = self.unbounded
        for x in unbounded:
            others = [y for y in unbounded if y != x]
            # To leave a negative term out only makes e^q larger.
            terms = Add.make_args(expanded(q))
            q = Add(*(t for t in terms if not (t.has(x) and t.has(*others) and self._below(t))))
            parts = coefficients(q, x)
            q, top = parts.pop(S.Zero, S.Zero), max(parts, default=S.Zero)
            rate = next(iter(components(-parts.get(top, S.Zero), self.region)), S.Zero)
            even = span(x)[0] == 0 or top % 2 == 0
            if not (even and positive(rate, self.region) and self.apart(rate)):
                return False
            if any(c.has(*others) for c in parts.values()):
                # |exp(−a x² + b x)| has the integral exp((Re b)²/4a), up to a constant.
                a, b = -parts[top], parts.get(S.One, S.Zero)
                mixed = b.as_independent(*others, as_Add=True)[1]
                plain = top == 2 and parts.keys() == {1, 2} and not a.has(*self.variables)
                if not (plain and real(a, self.region) and real(mixed, self.region)):
                    return False
                q += b**2 / (4 * a)
        return True

    def _below(self, term: Expr) -> bool:
        return sign(term, self.region) < 0
