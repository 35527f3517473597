"""Where an expression has a value, and where it is not zero.

An expression is *regular* in a region if it is holomorphic at each of its points. Every term of a
goal is regular, which is what lets `algebra` use identities without side conditions. An arbitrary
function at a real point counts as regular too: it is smooth, and to the algebra it is an unknown.

Integer symbols range over the region. The others are *generic*: inside a proof they stand for
almost every value of their kind, which is all complex, all real or all positive numbers, or those
between 0 and 1. So a proof may divide by x − y. At each integer point it then shows its goal only
off the zeros of finitely many analytic functions, that is, on a dense set.

That is enough if both sides of the claim are continuous, since they then agree on the rest as well.
The parser makes sure of that by asking more of the claim than a proof asks of its own terms. It
passes the argument `known`: the expressions that the user assumed to be nonzero. A claim may then
divide by those and by what is never zero, and by nothing else.
"""

from collections.abc import Collection, Mapping

import sympy
from sympy import Expr, Poly, S, Symbol, exp, floor, gamma, hermite
from sympy.core.function import AppliedUndef

from .arbitrary import ArbitraryFunction
from .effort import Rejected, Undefined, build, factored, instantiate, passes, require
from .intervals import enclosure, misses_zero
from .primitives import DerivativeVariable, NthDerivative, UnitSymbol, binds, erfc, to_sympy
from .regions import (
    Region,
    has_only_indices,
    implies,
    is_empty,
    is_integer_valued,
    linear_coefficients,
)
from .sequences import Recurrent
from .signs import is_index_form, is_positive, is_real, known_sign, real_and_imaginary

# The expressions that a claim assumes to be nonzero; or None inside a proof, where symbols are
# generic.
AssumedNonzero = Collection[Expr] | None

_ENTIRE_FUNCTIONS = (exp, sympy.erf, erfc)


class GaussianDerivative(sympy.Function):  # type: ignore[misc]
    """The nth derivative of exp(−x²). The pickles of release 0.1.0 look for this class here."""


class Singular(Undefined):
    """An expression may have no value where `cause` is zero or negative.

    The search uses the cause to set those points apart as a case of their own.
    """

    def __init__(self, expr: Expr, cause: Expr) -> None:
        super().__init__("{} may be undefined for some values of {}", expr, cause)
        self.cause = cause


def require_regular(e: Expr, region: Region, known: AssumedNonzero = None) -> None:
    """Reject an expression unless it is holomorphic at every point of the region.

    Anything but the primitive functions is rejected too.
    """
    if e.is_Rational or e.is_Symbol or e in (S.Pi, S.Exp1, S.ImaginaryUnit):
        return
    if e.is_Add or e.is_Mul or isinstance(e, _ENTIRE_FUNCTIONS):
        for part in e.args:
            require_regular(part, region, known)
    elif e.is_Pow:
        _require_regular_power(e, region, known)
    elif isinstance(e, gamma):
        if not _avoids_poles_of_gamma(e.args[0], region, known):
            raise Singular(e, e.args[0])
    elif isinstance(e, hermite | Recurrent):
        index, *parameters = e.args
        require_valid_index(e, index, region, 0 if isinstance(e, hermite) else e.law.lowest)
        for parameter in parameters:
            require_regular(parameter, region, known)
    elif isinstance(e, sympy.log | sympy.atan):
        z = e.args[0]
        require_regular(z, region, known)
        off_the_cut = is_positive(z, region) if isinstance(e, sympy.log) else is_real(z, region)
        if not off_the_cut:
            raise Singular(e, z)
    elif isinstance(e, NthDerivative):
        f, x, n, u = e.args
        captures = not isinstance(x, DerivativeVariable) or u.has(x) or binds(f, x)
        require(not captures, "a symbol is captured")
        require_valid_index(e, n, region)
        require_regular(u, region, known)
        evaluate_at(f, {x: u}, region)
    elif isinstance(e, ArbitraryFunction):
        for coordinate, order in zip(e.point, e.orders, strict=True):
            require_regular(coordinate, region, known)
            require(is_real(coordinate, region), "the argument of {} may not be real", e)
            require(is_integer_valued(order) and implies(region, order), "an order may be negative")
    elif isinstance(e, floor):
        linear_coefficients(e)  # which rejects any floor but that of a linear form in integers
    elif not _is_unknown_member(e):
        raise Rejected("no rule covers {}", e)


def _is_unknown_member(e: Expr) -> bool:
    """Return whether an expression is a member, such as a(k + 1), of an arbitrary sequence."""
    return isinstance(e, AppliedUndef) and e.is_commutative and all(map(is_integer_valued, e.args))


def _avoids_poles_of_gamma(z: Expr, region: Region, known: AssumedNonzero) -> bool:
    """Return True only if the linear form z is never 0 or a negative integer."""
    if not has_only_indices(z):
        return known is None or is_positive(z, region)
    constant, _ = z.as_coeff_Add()
    never_an_integer = is_integer_valued(z - constant) and not is_integer_valued(z)
    return never_an_integer or is_positive(z, region)


def require_valid_index(e: Expr, index: Expr, region: Region, lowest: int | None = 0) -> None:
    """Reject the expression e unless its index is an integer, at least `lowest`, in the region."""
    if not (is_integer_valued(index) and (lowest is None or implies(region, index - lowest))):
        raise Singular(to_sympy(e), index - (lowest or 0))


def _require_regular_power(e: Expr, region: Region, known: AssumedNonzero) -> None:
    """Reject a power that may have a pole, or whose base may meet the branch cut."""
    base, exponent = e.args
    if isinstance(base, gamma) and exponent.is_Integer and exponent < 0:
        linear_coefficients(base.args[0])  # 1/Γ is entire, so any linear argument will do.
        return
    require_regular(base, region, known)
    if exponent.is_Integer and exponent > 0:
        return
    # The algebra splits a base into its factors. Those of n! are n and Γ(n), which may be singular.
    splits_safely = base.is_polynomial() or not any(s.is_integer for s in base.free_symbols)
    covered = passes(linear_coefficients, exponent) and (exponent.is_Rational or splits_safely)
    require(covered, "no rule covers {}", e)
    power_of_number = base.is_Rational and has_only_indices(exponent)  # such as (−1)^(n/2)
    if not (is_integer_valued(exponent) or power_of_number or is_positive(base, region)):
        raise Singular(e, base)
    # xⁿ is continuous at x = 0, so a claim may hold it; the proof then takes x to be generic.
    polynomial = is_integer_valued(exponent) and implies(region, exponent)
    require_nonzero(base, region, None if polynomial else known)


def evaluate_at(e: Expr, values: Mapping[Symbol, Expr], region: Region) -> Expr:
    """Return a regular expression at particular values of its generic symbols.

    It is rejected unless each value lies in the range of its symbol, and each part of the
    expression is regular there. So x/(x − y) is rejected at y = x, even beside a factor of 0.
    """
    if e not in values:
        return _with_arguments(e, [evaluate_at(a, values, region) for a in e.args], region)
    value = values[e]
    if isinstance(e, UnitSymbol):
        in_range = False
    elif e.is_positive:
        in_range = is_positive(value, region)
    else:
        in_range = not e.is_real or is_real(value, region)
    require(in_range, "{} is outside the range of {}", value, e)
    return value


def value_at_end(e: Expr, x: Symbol, end: Expr, region: Region) -> Expr:
    """Return a continuous expression at an end of the range of x, if each part is regular there."""
    if e == x:
        return end
    return _with_arguments(e, [value_at_end(a, x, end, region) for a in e.args], region)


def _with_arguments(e: Expr, arguments: list[Expr], region: Region) -> Expr:
    """Return an expression with other arguments, and reject it unless it is still regular."""
    if tuple(arguments) == e.args:
        return e
    rebuilt = build(e.func, arguments)
    require_regular(rebuilt, region)
    return rebuilt


def require_nonzero(e: Expr, region: Region, known: AssumedNonzero = None) -> None:
    """Reject a regular expression unless it is nonzero at every point of the region."""
    if (e.is_Rational and e != 0) or e is S.ImaginaryUnit or isinstance(e, exp | gamma):
        return
    if known_sign(e, region) or _is_assumed_nonzero(e, known):
        return
    if e.is_Pow and isinstance(e.base, gamma):  # 1/Γ is zero exactly where Γ has a pole.
        require_regular(e.base, region, known)
        return
    if e.is_Add and e.is_rational_function():
        e = factored(e)
    if e.is_Mul or e.is_Pow:
        for factor in e.args if e.is_Mul else [e.base]:
            require_nonzero(factor, region, known)
    elif not _is_nonzero_factor(e, region, known):
        raise Singular(1 / e, e)


def _is_assumed_nonzero(e: Expr, known: AssumedNonzero) -> bool:
    """Return whether the claim assumes that this very expression, up to its sign, is not zero."""
    return not {e, -e}.isdisjoint(known or ())


def _is_nonzero_factor(e: Expr, region: Region, known: AssumedNonzero) -> bool:
    """Return True only if an expression that is no product is nonzero throughout the region."""
    if _is_assumed_nonzero(e, known):
        return True
    if any(known_sign(part, region) for part in real_and_imaginary(e, region)):
        return True
    generic = sorted((s for s in e.free_symbols if not s.is_integer), key=str)
    if generic and known is None and e.is_polynomial(*generic):
        # A polynomial is nonzero at a generic point if any one of its coefficients is.
        return any(passes(require_nonzero, c, region) for c in Poly(e, *generic).coeffs())
    if is_index_form(e) and is_empty((*region, e, -e)):
        return True
    if set(generic) == e.free_symbols and (known is None or not generic):
        # An analytic function that is nonzero at one point is nonzero at a generic one. The sample
        # values 3/7, 3/11, … are distinct, and lie in the range of every kind of generic symbol.
        sample = instantiate(e, {s: S(3) / (7 + 4 * i) for i, s in enumerate(generic)})
        return passes(enclosure, sample) and misses_zero(enclosure(sample))
    return False
