"""Where an expression has a value, is not zero, is real, and is positive.

Integer symbols range over a region. The others are *generic*: inside a proof they stand for almost
every value of their kind, which is all complex, all real or all positive numbers, or those between
0 and 1. So a proof may divide by x − y, and shows its goal only off the zeros of finitely many
analytic functions at each integer point, that is, on a dense set.

That is enough if both sides of the claim are continuous, since they then agree on the rest as
well. `reading` makes sure of it by asking more of the claim than a proof asks of its own terms: it
passes `known`, the expressions that the user assumed to be nonzero, and no other may vanish.
"""

from collections.abc import Callable, Collection, Mapping
from functools import lru_cache

import sympy
from sympy import Add, Dummy, Expr, Mul, Poly, S, Symbol, exp, floor, gamma, hermite
from sympy.core.function import AppliedUndef

from .effort import Rejected, Undefined, build, expanded, factored, put, require, spend
from .intervals import enclosure, misses_zero
from .primitives import Derived, Mute, Unit, binds, erfc, public
from .regions import Region, discrete, empty, implies, linear, negation, whole
from .sequences import Recurrent

# What is assumed to be nonzero; or None, if the symbols are generic.
Known = Collection[Expr] | None

_ENTIRE = (exp, sympy.erf, erfc)


class GaussianDerivative(sympy.Function):  # type: ignore[misc]
    """The nth derivative of e^(−x²), in the verdicts that release 0.1.0 pickled."""


class Singular(Undefined):
    """An expression may have no value where `cause` is zero or negative."""

    def __init__(self, expr: Expr, cause: Expr) -> None:
        super().__init__("{} may be undefined for some values of {}", expr, cause)
        self.cause = cause


def regular(e: Expr, region: Region, known: Known = None) -> None:
    """Reject an expression unless it is holomorphic at every point of the region."""
    if e.is_Rational or e.is_Symbol or e in (S.Pi, S.Exp1, S.ImaginaryUnit):
        return
    if e.is_Add or e.is_Mul or isinstance(e, _ENTIRE):
        for part in e.args:
            regular(part, region, known)
    elif e.is_Pow:
        _regular_power(e, region, known)
    elif isinstance(e, gamma):
        z = e.args[0]
        if not discrete(z):
            valid = known is None or positive(z, region)
        else:  # positive, or never an integer
            valid = positive(z, region) or (whole(z - z.as_coeff_Add()[0]) and not whole(z))
        if not valid:
            raise Singular(e, z)
    elif isinstance(e, hermite | Recurrent):
        index, *parameters = e.args
        natural(e, index, region, 0 if isinstance(e, hermite) else e.law.lowest)
        for part in parameters:
            regular(part, region, known)
    elif isinstance(e, sympy.log | sympy.atan):  # on the real axis, away from their cuts
        regular(e.args[0], region, known)
        if not (positive if isinstance(e, sympy.log) else real)(e.args[0], region):
            raise Singular(e, e.args[0])
    elif isinstance(e, Derived):
        f, x, n, u = e.args
        require(isinstance(x, Mute) and not (u.has(x) or binds(f, x)), "a symbol is captured")
        natural(e, n, region)
        regular(u, region, known)
        evaluated(f, {x: u}, region)
    elif isinstance(e, floor):
        linear(e)
    elif not (isinstance(e, AppliedUndef) and e.is_commutative and all(map(whole, e.args))):
        raise Rejected("no rule covers {}", e)


def natural(e: Expr, index: Expr, region: Region, lowest: int | None = 0) -> None:
    """Reject an expression unless its index is an integer, at least `lowest`, in all the region."""
    if not (whole(index) and (lowest is None or implies(region, index - lowest))):
        raise Singular(public(e), index - (lowest or 0))


def _regular_power(e: Expr, region: Region, known: Known) -> None:
    base, exponent = e.args
    if isinstance(base, gamma) and exponent.is_Integer and exponent < 0:
        linear(base.args[0])  # 1/Γ is entire
        return
    regular(base, region, known)
    if exponent.is_Integer and exponent > 0:
        return
    # The algebra splits a base into its factors. Those of n! are n and Γ(n), which may be singular.
    splits = base.is_polynomial() or not any(s.is_integer for s in base.free_symbols)
    require(holds(linear, exponent) and (exponent.is_Rational or splits), "no rule covers {}", e)
    principal = base.is_Rational and discrete(exponent)
    if not (whole(exponent) or principal or positive(base, region)):
        raise Singular(e, base)
    # xⁿ is continuous at x = 0, so a claim may hold it; the proof then takes x to be generic.
    nonzero(base, region, None if whole(exponent) and implies(region, exponent) else known)


def evaluated(e: Expr, values: Mapping[Symbol, Expr], region: Region) -> Expr:
    """An expression at values of generic symbols; rejected unless each part is regular there."""
    if e in values:
        value = values[e]
        fits = positive(value, region) if e.is_positive else not e.is_real or real(value, region)
        require(fits and not isinstance(e, Unit), "{} is outside the range of {}", value, e)
        return value
    return _rebuilt(e, [evaluated(a, values, region) for a in e.args], region)


def _rebuilt(e: Expr, parts: list[Expr], region: Region) -> Expr:
    if tuple(parts) != e.args:
        regular(e := build(e.func, parts), region)
    return e


def at_end(e: Expr, x: Symbol, end: Expr, region: Region) -> Expr:
    """A continuous expression at an end of the range of x; likewise rejected."""
    return end if e == x else _rebuilt(e, [at_end(a, x, end, region) for a in e.args], region)


def nonzero(e: Expr, region: Region, known: Known = None) -> None:
    """Reject a regular expression unless it is nonzero at every point of the region."""
    if (e.is_Rational and e != 0) or e is S.ImaginaryUnit or isinstance(e, exp | gamma):
        return None
    if sign(e, region) or {e, -e} & set(known or ()):
        return None
    if e.is_Pow and isinstance(e.base, gamma):
        return regular(e.base, region, known)
    if e.is_Add and e.is_rational_function():
        e = factored(e)
    if e.is_Mul or e.is_Pow:
        for factor in e.args if e.is_Mul else [e.base]:
            nonzero(factor, region, known)
        return None
    if {e, -e} & set(known or ()) or any(sign(part, region) for part in components(e, region)):
        return None
    generic = sorted((s for s in e.free_symbols if not s.is_integer), key=str)
    if generic and known is None and e.is_polynomial(*generic):
        if any(holds(nonzero, c, region) for c in Poly(e, *generic).coeffs()):
            return None
    elif is_discrete(e) and empty((*region, e, -e)):
        return None
    elif set(generic) == e.free_symbols and (known is None or not generic):
        # An analytic function that is not zero at one point is not zero at a generic one.
        sample = put(e, {s: S(3) / (7 + 4 * i) for i, s in enumerate(generic)})
        if holds(enclosure, sample) and misses_zero(enclosure(sample)):
            return None
    raise Singular(1 / e, e)


def components(e: Expr, region: Region) -> tuple[Expr, ...]:
    """The real and the imaginary part of a regular expression; nothing if they are not plain."""
    reals, imaginaries = [], []
    for part in Add.make_args(expanded(e) if e.has(S.ImaginaryUnit) else e):
        if real(part, region):
            reals.append(part)
        elif real(part / S.ImaginaryUnit, region):
            imaginaries.append(part / S.ImaginaryUnit)
        else:
            return ()
    return Add(*reals), Add(*imaginaries)


def real(e: Expr, region: Region) -> bool:
    """True only if a regular expression is real throughout the region."""
    if e.is_Atom:
        return bool(e.is_real)
    if e.is_Pow:
        if holds(linear, e.exp) and whole(e.exp):
            return real(e.base, region)
        return real(e.exp, region) and positive(e.base, region)
    return not isinstance(e, AppliedUndef | Derived) and all(real(a, region) for a in e.args)


def positive(e: Expr, region: Region) -> bool:
    """True only if a regular expression is real and positive throughout the region."""
    return sign(e, region) > 0


@lru_cache(maxsize=8192)
def sign(e: Expr, region: Region) -> int:
    """1 or −1 only if a regular expression has that sign throughout the region; else 0."""
    if is_discrete(e):
        return next((s for s in (1, -1) if implies(region, negation(-s * e))), 0)
    if e.is_Atom:
        return int(bool(e.is_positive))
    if e.is_Mul:
        return int(Mul(*(sign(factor, region) for factor in e.args)))
    if e.is_Pow:
        s = sign(e.base, region)
        return int(S(s) ** e.exp) if s and e.exp.is_Integer else int(s > 0 and real(e.exp, region))
    if isinstance(e, exp | erfc):
        return int(real(e.args[0], region))
    if isinstance(e, gamma):
        return int(positive(e.args[0], region))
    return _sign_of_sum(e, region) if e.is_Add else 0


def _sign_of_sum(e: Expr, region: Region) -> int:
    steps = Add(*filter(is_discrete, e.args))  # whose sign the region may know only as a whole
    for s in (1, -1):
        parts = [s * steps, *(s * part for part in e.args if not is_discrete(part))]
        rest = [part for part in parts if not positive(part, region)]
        if len(rest) < len(parts) and all(_nonnegative(part, region) for part in rest):
            return s
    if e.is_number and real(e, region) and holds(enclosure, e) and misses_zero(box := enclosure(e)):
        return 1 if box.real.a > 0 else -1
    if not e.is_rational_function():
        return 0
    for u in sorted(e.atoms(Unit), key=str)[:1]:  # p/(1 + p) runs from 0 to 1, as p from 0 to ∞
        p = Dummy(positive=True)
        return sign(factored(put(e, {u: p / (1 + p)})), region)
    product = factored(e)
    return 0 if product.is_Add else sign(product, region)


def _nonnegative(e: Expr, region: Region) -> bool:
    if is_discrete(e):
        return implies(region, e)
    if e.is_Pow and e.exp.is_Integer and e.exp > 0:
        return bool(e.exp.is_even and real(e.base, region)) or _nonnegative(e.base, region)
    return all(_nonnegative(f, region) for f in e.args) if e.is_Mul else positive(e, region)


def is_discrete(e: Expr) -> bool:
    """Whether it is a linear form in integers, of which a region can tell the sign."""
    return holds(linear, e) and discrete(e)


def holds(test: Callable[..., object], *arguments: object) -> bool:
    """Whether one of the tests here passes. Running out of time is not an answer."""
    try:
        test(*arguments)
    except Rejected:
        spend()
        return False
    return True


def exponent_and_rest(product: Expr) -> tuple[Expr, Expr]:
    """q and r, with the product equal to e^q r."""
    factors = Mul.make_args(product)
    exponent = Add(*(f.args[0] for f in factors if isinstance(f, exp)))
    return exponent, Mul(*(f for f in factors if not isinstance(f, exp)))


def coefficients(q: Expr, x: Symbol) -> dict[Expr, Expr]:
    """The coefficient of each power of x in a sum of rational powers."""
    found: dict[Expr, Expr] = {}
    for term in filter(None, Add.make_args(expanded(q))):
        coefficient, power = term.as_independent(x, as_Add=False)
        base, p = (x, S.Zero) if power == 1 else power.as_base_exp()
        require(base == x and p.is_Rational, "an exponent is not a sum of powers")
        found[p] = found.get(p, S.Zero) + coefficient
    return found


def quadratic(q: Expr, x: Symbol) -> tuple[Expr, Expr, Expr]:
    """a, b and c, with q equal to −a x² + b x + c."""
    parts = coefficients(q, x)
    require(parts.keys() <= {0, 1, 2}, "an exponent is not quadratic")
    c, b, a = (parts.get(S(p), S.Zero) for p in range(3))
    return factored(-a), b, c
