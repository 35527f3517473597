"""A smooth formula multiplied out in its exponentials and error functions.

Far from its edge, 1 + erf(u) loses every digit, and exp(q)·erfc(u) is infinity times zero. Both
problems disappear if each error function is written as its limit plus a small tail:

    erf(u) = s − s·erfc(s·u),  where s = ±1 is the sign of the real part of u.

Once the signs are known, the limits are added symbolically, so nothing is left of the 1 in
1 + erf(u) for u < 0, or of the polynomials of a blurred spline beyond its ends. What remains are
terms amplitude·exp(exponent)·Π erfc(s·u). The amplitudes, the exponents and the arguments u may be
any formulas. `compiler` and `exact_values` evaluate these terms.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Add, Expr, S, cosh, erf, erfc, exp, sinh

from ...exact.algebra.ring import expanded
from .polynomials import cancelled

# A factor is left as it is if multiplying it out would give more terms than this.
_MOST_TERMS_OF_PRODUCT = 256
_HIGHEST_POWER = 8  # of an error function or a hyperbolic function that is multiplied out


class Unexpanded(sympy.Function):  # type: ignore[misc]
    """A wrapper that equals its argument, and keeps it from being multiplied out."""


class Shape(NamedTuple):
    """A term without its amplitude: exp(exponent) · Π erfc(s(u)·u) · Π s(v).

    Here s is the sign, u runs over `tails` and v over `signs`.
    """

    exponent: Expr = S.Zero
    tails: tuple[Expr, ...] = ()
    signs: frozenset[Expr] = frozenset()


# A sum of terms, as the amplitude of each shape.
Terms: TypeAlias = Mapping[Shape, Expr]


class SignedTerm(NamedTuple):
    """The term amplitude·exp(exponent)·Π erfc(s(u)·u) over `tails`, once the signs are known."""

    amplitude: Expr
    exponent: Expr
    tails: tuple[Expr, ...]


@lru_cache(maxsize=2**14)
def has_terms(formula: Expr) -> bool:
    """Return whether `multiplied_out` would find an exponential or an error function."""
    if formula.is_Add or formula.is_Mul:
        return any(map(has_terms, formula.args))
    if formula.is_Pow and formula.exp.is_Integer:
        # The power of a sum is more accurate as it stands.
        is_low_power = 0 < formula.exp <= _HIGHEST_POWER
        return bool(is_low_power and not formula.base.is_Add and has_terms(formula.base))
    if formula.is_Pow:
        return bool(formula.base.is_number and formula.base != 0 and not formula.exp.is_number)
    return isinstance(formula, exp | erf | erfc | sinh | cosh) and not formula.is_number


@lru_cache(maxsize=1024)
def multiplied_out(formula: Expr) -> Terms:
    """Return the terms of a formula.

    >>> from sympy.abc import x
    >>> for shape, amplitude in multiplied_out(3 * exp(x) * erf(x)).items():
    ...     print(amplitude, shape)
    3 Shape(exponent=x, tails=(), signs=frozenset({x}))
    -3 Shape(exponent=x, tails=(x,), signs=frozenset({x}))
    """
    terms = []
    for shape, amplitude in _terms(formula).items():
        if shape.exponent.is_number and not shape.tails:
            # In the amplitude, a constant factor can cancel against others before it is rounded.
            terms.append((shape._replace(exponent=S.Zero), amplitude * exp(shape.exponent)))
        else:
            terms.append((shape, amplitude))
    return _collected(terms)


def with_signs(terms: Terms, sign_of: Mapping[Expr, int]) -> list[SignedTerm]:
    """Return the terms that are left if the arguments of the error functions have these signs."""
    amplitudes = defaultdict(list)
    for shape, amplitude in terms.items():
        minus_signs = sum(1 for argument in shape.signs if sign_of[argument] < 0)
        amplitudes[shape.exponent, shape.tails].append(-amplitude if minus_signs % 2 else amplitude)
    signed = (SignedTerm(_total(parts), *rest) for rest, parts in amplitudes.items())
    return [term for term in signed if term.amplitude != 0]


def error_function_arguments(shapes: Iterable[Shape]) -> tuple[Expr, ...]:
    """Return the arguments whose signs `with_signs` needs, in a fixed order."""
    return _in_order({u for shape in shapes for u in (*shape.tails, *shape.signs)})


def _terms(formula: Expr) -> Terms:
    """Multiply out a formula, with every exponential in the exponents, even a constant one."""
    if isinstance(formula, exp) or formula is S.Exp1:
        exponent = S.One if formula is S.Exp1 else formula.args[0]
        return {Shape(_canonical(exponent)): S.One}
    if not has_terms(formula):
        is_power_of_sum = formula.is_Pow and has_terms(formula.base)
        return {Shape(): Unexpanded(formula) if is_power_of_sum else formula}
    if formula.is_Add:
        return _collected(term for summand in formula.args for term in _terms(summand).items())
    if formula.is_Mul:
        return _product_of_factors(formula.args)
    if formula.is_Pow and formula.exp.is_Integer:
        return _product_of_factors([formula.base] * int(formula.exp))
    if formula.is_Pow:
        return {Shape(_canonical(formula.exp * sympy.log(formula.base))): S.One}

    argument = _canonical(formula.args[0])
    if isinstance(formula, sinh | cosh):
        weight = S.Half if isinstance(formula, cosh) else -S.Half
        return _collected([(Shape(argument), S.Half), (Shape(-argument), weight)])
    weight = S.One if isinstance(formula, erf) else S.NegativeOne  # erfc(u) = 1 − erf(u)
    if argument.could_extract_minus_sign():  # erf is odd, so u and −u can share one sign.
        argument, weight = -argument, -weight
    signs = frozenset([argument])
    terms = {Shape(signs=signs): weight, Shape(tails=(argument,), signs=signs): -weight}
    return terms if isinstance(formula, erf) else {Shape(): S.One, **terms}


def _canonical(argument: Expr) -> Expr:
    """Multiply out the argument of a function, so that equal arguments look alike."""
    powers = [p for p in argument.atoms(sympy.Pow) if p.base.is_Add and p.base.has(sympy.Function)]
    return expanded(argument.xreplace({p: Unexpanded(p) for p in powers if not p.is_number}))


def _product_of_factors(factors: Sequence[Expr]) -> Terms:
    """Multiply out a product, except for factors that would make too many terms."""
    chosen, count = [], 1
    expansions = sorted(((f, _terms(f)) for f in factors), key=lambda pair: len(pair[1]))
    for factor, terms in expansions:
        if count > 1 and count * len(terms) > _MOST_TERMS_OF_PRODUCT:
            chosen.append({Shape(): Unexpanded(factor)})
        else:
            chosen.append(dict(terms))
            count *= len(terms)
    return reduce(_product, chosen)


def _product(left: Terms, right: Terms) -> dict[Shape, Expr]:
    """Return the product of two sums of terms. The square of a sign is 1."""
    return _collected(
        (
            Shape(a.exponent + b.exponent, _in_order(a.tails + b.tails), a.signs ^ b.signs),
            left_amplitude * right_amplitude,
        )
        for a, left_amplitude in left.items()
        for b, right_amplitude in right.items()
    )


def _collected(terms: Iterable[tuple[Shape, Expr]]) -> dict[Shape, Expr]:
    """Add the amplitudes of equal shapes, and drop those that cancel."""
    amplitudes = defaultdict(list)
    for shape, amplitude in terms:
        amplitudes[shape].append(amplitude)
    totals = {shape: _total(parts) for shape, parts in amplitudes.items()}
    return {shape: total for shape, total in totals.items() if total != 0}


def _total(amplitudes: Sequence[Expr]) -> Expr:
    """Add amplitudes so that equal parts cancel. A single one keeps the form that it was given."""
    return amplitudes[0] if len(amplitudes) == 1 else cancelled(Add(*amplitudes))


def _in_order(arguments: Iterable[Expr]) -> tuple[Expr, ...]:
    """Sort expressions in an order that is the same in every run."""
    return tuple(sorted(arguments, key=sympy.default_sort_key))
