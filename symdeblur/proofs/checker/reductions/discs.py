"""Showing that a function is holomorphic in a disc around 0, and that a point lies in that disc.

By Taylor's theorem, the function's series then converges to it at the point. `series` calls these
tests for a certificate, and the search calls them to choose a radius. Each test may fail to show
what is true, but never shows what is false.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Abs, Add, And, Dummy, Expr, Mul, Poly, S, Symbol, exp, oo
from sympy.logic.boolalg import Boolean

from ..binders import is_safe_to_evaluate, substitute, with_arithmetic_evaluated
from ..effort import check_budget, expanded, factored, require
from ..intervals import enclosure, misses_zero
from ..signs import is_positive, is_strict

EXPONENTIALS = (exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_ENTIRE = (*EXPONENTIALS, sympy.erf, sympy.erfc, sympy.erfi, sympy.fresnelc, sympy.fresnels)
# Each of these functions is holomorphic in its argument u, except on a branch cut. That lies where
# the expression given here is zero or negative.
CUTS: dict[type, Callable[[Expr], Expr]] = {
    sympy.log: lambda u: u,
    sympy.atan: lambda u: 1 + u**2,
    sympy.asinh: lambda u: 1 + u**2,
    sympy.atanh: lambda u: 1 - u**2,
    sympy.asin: lambda u: 1 - u**2,
}

_HIGHEST_DEGREE = 24  # of a polynomial whose coefficients are compared
_MOST_SYMBOLS = 3  # in a point; each may triple the number of cases


class Singularity(NamedTuple):
    """A function is singular where `base` is zero and, if it `has_cut`, where that is negative."""

    base: Expr
    has_cut: bool


class _Bound(NamedTuple):
    """A rational lower bound. Of two with one value, the strict one compares as greater."""

    value: Expr
    is_strict: bool


def singularities(function: Expr, s: Symbol) -> Iterator[Singularity]:
    """Yield all the places where a function of s may fail to be holomorphic.

    Reject the function if s occurs in anything but arithmetic, entire functions and the `CUTS`.
    """
    if not function.has(s) or function == s:
        return
    if function.is_Pow:
        require(not function.exp.has(s), "no rule expands {}", function)
        if not (function.exp.is_Integer and function.exp > 0):
            yield Singularity(function.base, has_cut=not function.exp.is_integer)
    elif function.func in CUTS:
        yield Singularity(CUTS[function.func](function.args[0]), has_cut=True)
    else:
        is_polynomial = isinstance(function, sympy.hermite) and not function.args[0].has(s)
        is_entire = function.is_Add or function.is_Mul or isinstance(function, _ENTIRE)
        require(is_entire or is_polynomial, "no rule expands {}", function)
    for part in function.args:
        yield from singularities(part, s)


def is_outside_disc(base: Expr, has_cut: bool, s: Symbol, radius: Expr, assuming: Boolean) -> bool:
    """Return True only if the `Singularity` with these fields has no point with |s| < radius."""
    if radius == oo or not (base.is_rational_function(s) and is_safe_to_evaluate(base)):
        return False
    top, bottom = (_coefficients(part, s) for part in base.as_numer_denom())
    is_palindrome = len(top) == 3 and top[0] == top[2] == 1
    if is_palindrome and bottom == [1] and radius == 1 and not top[1].is_number:
        # 1 − 2s cos θ + s² is the product of 1 − s exp(±iθ), which lie in the right half-plane.
        return _is_between(top[1] / 2, S.One, assuming, closed=True)
    # Where its constant term outweighs the others, a polynomial stays in that term's half-plane.
    for constant, *others in (top, bottom):
        if constant == 0 or not all(c.is_Rational for c in (constant, *others)):
            return False
        rest = Add(*(abs(c) * radius**j for j, c in enumerate(others, 1)))
        if not _is_positive(abs(constant) - rest, or_zero=True):
            return False
    return bool(top[0] * bottom[0] > 0 or not has_cut)


def _coefficients(polynomial: Expr, s: Symbol) -> list[Expr]:
    """Return the coefficients of a polynomial in s, from the constant term upward."""
    polynomial = expanded(polynomial)
    check_budget(sympy.degree(polynomial, s), _HIGHEST_DEGREE)
    return list(Poly(polynomial, s).all_coeffs()[::-1])


def is_inside_disc(z: Expr, radius: Expr, assuming: Boolean) -> bool:
    """Return True only if the assumptions make |z| less than the radius."""
    if radius == oo:
        return True
    if not is_safe_to_evaluate(z):
        return False
    if _is_between(z, radius, assuming):
        return True
    if z.is_number:
        return _is_positive(radius - Abs(z))
    for inequality in _inequalities(assuming):
        if not (is_strict(inequality) and inequality.lts.is_extended_nonnegative):
            continue
        # The assumption says that this ratio exceeds 1. If |z| times a power of it is a constant,
        # then |z| is less than that constant.
        ratio = (inequality.gts / inequality.lts).replace(Abs, _modulus)
        for power in (1, 2, S.Half):
            bound = _modulus(z) * ratio**power
            is_constant = bound.is_number and _is_positive(bound)
            if is_constant and _is_positive(radius - bound, or_zero=True):
                return True
    return False


def _modulus(z: Expr) -> Expr:
    """Return |z| as a product of powers of the moduli of its factors."""
    powers = (f.args if f.is_Pow and f.exp.is_Rational else (f, 1) for f in Mul.make_args(z))
    return Mul(*(Abs(base) ** exponent for base, exponent in powers))


def _inequalities(assuming: Boolean) -> list[Boolean]:
    """Return those assumptions that have a greater side `gts` and a lesser side `lts`.

    One that SymPy might evaluate wrongly is left out.
    """
    conditions = sympy.ordered(And.make_args(assuming))
    relations = (c for c in conditions if c.is_Relational and is_safe_to_evaluate(c))
    return [relation for relation in relations if relation.rel_op not in ("==", "!=")]


def _is_between(z: Expr, bound: Expr, assuming: Boolean, closed: bool = False) -> bool:
    """Return True only if z is real and −bound < z < bound, with the ends allowed if `closed`."""
    for signed in (z, -z):
        if isinstance(signed, sympy.sin | sympy.cos):
            return bool(closed and bound == 1 and signed.args[0].is_real)
    # z is within the bounds if all of these are positive. exp(q) < 1 needs q < 0.
    gaps = [-z.args[0]] if isinstance(z, exp) and bound == 1 else [bound - z, bound + z]
    symbols = sorted(z.free_symbols, key=str)
    check_budget(len(symbols), _MOST_SYMBOLS)
    for values in product(*(_covering_values(symbol, assuming) for symbol in symbols)):
        point = dict(zip(symbols, values, strict=True))
        for gap in gaps:
            if not _is_positive(with_arithmetic_evaluated(substitute(gap, point)), or_zero=closed):
                return False
    return True


def _covering_values(x: Symbol, assuming: Boolean) -> list[Expr]:
    """Return expressions that together take every value that x may.

    The first covers the interior of an interval as a new positive symbol varies. The others are the
    ends that belong to the interval.
    """
    lower = [_Bound(S.Zero, bool(x.is_positive))] if x.is_nonnegative else []
    upper = [_Bound(S.Zero, bool(x.is_negative))] if x.is_nonpositive else []  # lower ones on −x
    for inequality in _inequalities(assuming):
        small, large, excludes_end = inequality.lts, inequality.gts, is_strict(inequality)
        bounds_modulus = x.is_real and small == Abs(x)
        if large == x and small.is_Rational:
            lower.append(_Bound(small, excludes_end))
        if large.is_Rational and (small == x or bounds_modulus):
            upper.append(_Bound(-large, excludes_end))
        if large.is_Rational and bounds_modulus:
            lower.append(_Bound(-large, excludes_end))
    v = Dummy(positive=True)
    if lower and upper:
        interior = (max(lower).value - max(upper).value * v) / (1 + v)
    elif lower:
        interior = max(lower).value + v
    elif upper:
        interior = -max(upper).value - v
    else:
        return [Dummy()]
    ends = [(sign, max(bounds)) for sign, bounds in ((1, lower), (-1, upper)) if bounds]
    return [interior, *(sign * end.value for sign, end in ends if not end.is_strict)]


def _is_positive(expr: Expr, or_zero: bool = False) -> bool:
    """Return True only if an expression is positive, or is the number 0 where that is allowed."""
    expr = expanded(substitute(expr, {S.GoldenRatio: (1 + sympy.sqrt(5)) / 2}))
    if expr.is_Rational:
        return bool(expr > 0 or (or_zero and expr == 0))
    if not expr.is_number:
        return is_positive(factored(expr), ())
    if not (expr.is_extended_real and expr.is_finite):
        return False
    box = enclosure(expr)
    return bool(misses_zero(box) and box.real > 0)
