"""Where an expression has a value, is not zero, is positive, and can be integrated.

Inside a proof, the symbols that are not integers stand for generic values, at which no nonzero
polynomial vanishes. `reading` makes sure that a statement is continuous in them, so that it then
holds at every value. It does so by passing `known`, the polynomials assumed to be nonzero.
"""

from collections.abc import Collection, Sequence
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Poly, S, Symbol, exp, floor, gamma, hermite
from sympy.core.function import AppliedUndef

from .effort import Rejected, expanded, factored, require, spend
from .intervals import enclosure, misses_zero
from .regions import Region, discrete, empty, implies, linear, negation, whole

Known = Collection[Expr] | None


class GaussianDerivative(sympy.Function):  # type: ignore[misc]
    """The nth derivative of e^(−x²), for the arguments n and x."""

    @classmethod
    def eval(cls, n: Expr, x: Expr) -> Expr | None:
        return exp(-(x**2)) if n == 0 else None


class Singular(Rejected):
    """An expression may have no value where `cause` is zero or negative."""

    def __init__(self, expr: Expr, cause: Expr) -> None:
        super().__init__("{} may be undefined for some values of {}", expr, cause)
        self.cause = cause


def regular(e: Expr, region: Region, known: Known = None) -> None:
    """Reject an expression unless it is holomorphic at every point of the region."""
    if e.is_Rational or e.is_Symbol or e in (S.Pi, S.Exp1, S.ImaginaryUnit):
        return
    if e.is_Add or e.is_Mul or isinstance(e, exp):
        for part in e.args:
            regular(part, region, known)
    elif e.is_Pow:
        _regular_power(e, region, known)
    elif isinstance(e, gamma):
        z = e.args[0]
        if not discrete(z):
            valid = known is None or positive(z, region)
        else:
            valid = positive(z, region) or (whole(z - z.as_coeff_Add()[0]) and not whole(z))
        if not valid:
            raise Singular(e, z)
    elif isinstance(e, hermite | GaussianDerivative):
        natural(e, e.args[0], region)
        regular(e.args[1], region, known)
    elif isinstance(e, floor):
        linear(e)
    elif not (isinstance(e, AppliedUndef) and e.is_commutative and all(map(whole, e.args))):
        raise Rejected("no rule covers {}", e)


def natural(e: Expr, index: Expr, region: Region) -> None:
    """Reject an expression unless its index is a nonnegative integer throughout the region."""
    if not (whole(index) and implies(region, index)):
        raise Singular(e, index)


def _regular_power(e: Expr, region: Region, known: Known) -> None:
    base, exponent = e.args
    if isinstance(base, gamma) and exponent.is_Integer and exponent < 0:
        linear(base.args[0])  # 1/Γ is entire
        return
    regular(base, region, known)
    if exponent.is_Integer and exponent > 0:
        return
    constant_base = not any(s.is_integer for s in base.free_symbols)
    if not (discrete(exponent) and (exponent.is_Rational or constant_base)):
        raise Rejected("no rule covers the power {}", e)
    if not (whole(exponent) or base.is_Rational or positive(base, region)):
        raise Singular(e, base)
    nonzero(base, region, None if whole(exponent) and implies(region, exponent) else known)


def nonzero(e: Expr, region: Region, known: Known = None) -> None:
    """Reject a regular expression unless it is nonzero at every point of the region."""
    if (e.is_Rational and e != 0) or e is S.ImaginaryUnit or isinstance(e, exp | gamma):
        return None
    if positive(e, region) or positive(-e, region) or {e, -e} & set(known or ()):
        return None
    if e.is_Pow and isinstance(e.base, gamma):
        return regular(e.base, region, known)
    if e.is_Add and e.is_number and misses_zero(enclosure(e)):
        return None
    if e.is_Add and e.is_rational_function():
        e = factored(e)
    if e.is_Mul or e.is_Pow:
        for factor in e.args if e.is_Mul else [e.base]:
            nonzero(factor, region, known)
        return None
    if positive(e, region) or positive(-e, region) or {e, -e} & set(known or ()):
        return None
    generic = sorted((s for s in e.free_symbols if not s.is_integer), key=str)
    if generic and known is None and e.is_polynomial(*generic):
        for coefficient in Poly(e, *generic).coeffs():
            if holds(nonzero, coefficient, region):
                return None
    elif holds(linear, e) and discrete(e) and empty((*region, e, -e)):
        return None
    raise Singular(1 / e, e)


def positive(e: Expr, region: Region) -> bool:
    """True only if a regular expression is real and positive throughout the region."""
    if e.is_Atom and not (e.is_Symbol and e.is_integer):
        return bool(e.is_positive)
    if holds(linear, e) and discrete(e):
        return implies(region, negation(-e))
    if e.is_Pow:
        return holds(linear, e.exp) and discrete(e.exp) and positive(e.base, region)
    if e.is_Mul or isinstance(e, gamma):
        return all(positive(part, region) for part in e.args)
    if e.is_Add:
        rest = [part for part in e.args if not positive(part, region)]
        return len(rest) < len(e.args) and all(_nonnegative(part, region) for part in rest)
    return False


def _nonnegative(e: Expr, region: Region) -> bool:
    if holds(linear, e) and discrete(e):
        return implies(region, e)
    if e.is_Pow and e.exp.is_Integer and e.exp > 0:
        return bool(e.exp.is_even and e.base.is_Symbol and e.base.is_integer) or _nonnegative(
            e.base, region
        )
    return all(_nonnegative(f, region) for f in e.args) if e.is_Mul else positive(e, region)


def holds(test: Any, *arguments: Any) -> bool:
    """Whether one of the tests here passes. Running out of time is not an answer."""
    try:
        test(*arguments)
    except Rejected:
        spend()
        return False
    return True


def integrable(e: Expr, variables: Sequence[Symbol], region: Region) -> None:
    """Reject a regular product unless it is a polynomial times a Gaussian in all the variables."""
    exponent, rest = exponent_and_rest(e)
    if not (_polynomial(rest, variables, region) and _polynomial(exponent, variables, region)):
        raise Rejected("{} is not a polynomial times a Gaussian", e)
    for x in variables:  # the pivots of a positive definite matrix are positive
        a, b, c = quadratic(exponent, x)
        if not (a != 0 and not a.has(*variables) and positive(a, region)):
            raise Rejected("the integral of {} may diverge", e)
        for y in set(variables) & b.free_symbols:
            for mixed in Add.make_args(b.as_independent(y, as_Add=True)[1]):
                real = positive(mixed / y, region) or positive(-mixed / y, region)
                require(real, "an exponent is not a real quadratic form")
        exponent = c + b**2 / (4 * a)


def exponent_and_rest(product: Expr) -> tuple[Expr, Expr]:
    """q and r, with the product equal to e^q r."""
    factors = Mul.make_args(product)
    exponent = Add(*(f.args[0] for f in factors if isinstance(f, exp)))
    return exponent, Mul(*(f for f in factors if not isinstance(f, exp)))


def quadratic(q: Expr, x: Symbol) -> tuple[Expr, Expr, Expr]:
    """a, b and c, with q equal to −a x² + b x + c."""
    parts: dict[Expr, list[Expr]] = {x**2: [], x: [], S.One: []}
    for term in filter(None, Add.make_args(expanded(q))):
        coefficient, power = term.as_independent(x, as_Add=False)
        require(power in parts, "an exponent is not quadratic")
        parts[power].append(coefficient)
    a, b, c = (Add(*terms) for terms in parts.values())
    return factored(-a), b, c


def _polynomial(e: Expr, variables: Sequence[Symbol], region: Region) -> bool:
    if e.is_Symbol or not e.has(*variables):
        return True
    if e.is_Pow:
        return whole(e.exp) and implies(region, e.exp) and _polynomial(e.base, variables, region)
    known = e.is_Add or e.is_Mul or isinstance(e, hermite)
    return known and all(_polynomial(part, variables, region) for part in e.args)


def derivative(e: Expr, x: Symbol) -> Expr:
    """The derivative of a regular expression, which is regular too."""
    spend()
    if not e.has(x):
        return S.Zero
    if e == x:
        return S.One
    if e.is_Add:
        return Add(*(derivative(part, x) for part in e.args))
    if e.is_Mul:
        first, rest = e.as_two_terms()
        parts = [(derivative(first, x), rest), (derivative(rest, x), first)]
        return Add(*(term * other for slope, other in parts for term in Add.make_args(slope)))
    if e.is_Pow:
        return e.exp * e.base ** (e.exp - 1) * derivative(e.base, x)
    *n, u = e.args
    if isinstance(e, exp):
        return e * derivative(u, x)
    if isinstance(e, hermite):
        return (2 * u * e - hermite(n[0] + 1, u)) * derivative(u, x)
    require(isinstance(e, GaussianDerivative), "no rule differentiates {}", e)
    return GaussianDerivative(n[0] + 1, u) * derivative(u, x)
