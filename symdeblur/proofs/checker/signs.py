"""Whether an expression is real, and which sign it has, throughout a region.

The tests follow the structure of the expression: a product of positive factors is positive, and so
on. The sign of a linear form in integers comes from the region, and that of a number from an
interval. Every expression is taken to be regular, so that it has a value; see `regularity`. Each
test may fail to show what is true, but never shows what is false.
"""

from functools import lru_cache

from sympy import Add, Dummy, Expr, Mul, S, exp, gamma
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from .arbitrary import ArbitraryFunction
from .effort import expanded, factored, instantiate, passes
from .intervals import enclosure, misses_zero
from .primitives import NthDerivative, UnitSymbol, erfc
from .regions import (
    Region,
    has_only_indices,
    implies,
    is_integer_valued,
    linear_coefficients,
    negation,
)


def is_index_form(e: Expr) -> bool:
    """Return whether an expression is a linear form in integers, whose sign a region can tell."""
    return passes(linear_coefficients, e) and has_only_indices(e)


def is_real(e: Expr, region: Region) -> bool:
    """Return True only if an expression is real throughout the region."""
    if e.is_Atom:
        return bool(e.is_real)
    if e.is_Pow:
        if passes(linear_coefficients, e.exp) and is_integer_valued(e.exp):
            return is_real(e.base, region)
        return is_real(e.exp, region) and is_positive(e.base, region)
    if isinstance(e, AppliedUndef | NthDerivative):
        return False
    if isinstance(e, ArbitraryFunction):
        return e.is_declared("real")
    if e.is_Add and any(f.has(S.ImaginaryUnit) for f in e.atoms(exp)):
        conjugate = _conjugate(
            e, region
        )  # This finds cos x and sin x, which are exponentials here.
        return conjugate is not None and expanded(e - conjugate) == 0
    # Every other primitive function is real wherever it is regular and its arguments are real.
    return all(is_real(a, region) for a in e.args)


def _conjugate(e: Expr, region: Region) -> Expr | None:
    """Return the conjugate of sums, products and exponentials of i and real parts, or else None."""
    if e is S.ImaginaryUnit:
        return -e
    if not (e.is_Add or e.is_Mul or isinstance(e, exp)):
        return e if is_real(e, region) else None
    parts = [_conjugate(part, region) for part in e.args]
    return None if None in parts else e.func(*parts)


def real_and_imaginary(e: Expr, region: Region) -> tuple[Expr, ...]:
    """Return the real and the imaginary part of a sum whose terms are each real or imaginary.

    For any other expression, return an empty tuple.
    """
    real_terms, imaginary_terms = [], []
    for term in Add.make_args(expanded(e) if e.has(S.ImaginaryUnit) else e):
        if is_real(term, region):
            real_terms.append(term)
        elif is_real(term / S.ImaginaryUnit, region):
            imaginary_terms.append(term / S.ImaginaryUnit)
        else:
            return ()
    return Add(*real_terms), Add(*imaginary_terms)


def is_positive(e: Expr, region: Region) -> bool:
    """Return True only if an expression is real and positive throughout the region."""
    return known_sign(e, region) > 0


@lru_cache(maxsize=8192)
def known_sign(e: Expr, region: Region) -> int:
    """Return 1 or −1 only if an expression has that sign throughout the region, and else 0."""
    if is_index_form(e):
        for sign in (1, -1):
            if implies(region, negation(-sign * e)):  # that is, sign·e > 0
                return sign
        return 0
    if e.is_Atom:
        return 1 if e.is_positive else 0
    if e.is_Add:
        return _sign_of_sum(e, region)
    if e.is_Mul:
        return int(Mul(*(known_sign(factor, region) for factor in e.args)))
    if e.is_Pow:
        base_sign = known_sign(e.base, region)
        if base_sign and e.exp.is_Integer:
            return int(S(base_sign) ** e.exp)
        return 1 if base_sign > 0 and is_real(e.exp, region) else 0
    if isinstance(e, exp | erfc):
        return 1 if is_real(e.args[0], region) else 0
    if isinstance(e, ArbitraryFunction):
        return 1 if e.is_declared("positive") else 0
    if isinstance(e, gamma):
        return 1 if is_positive(e.args[0], region) else 0
    return 0


def _sign_of_sum(e: Expr, region: Region) -> int:
    """Find the sign of a sum from its terms, from an interval around it, or from its factors."""
    # The region may know the sign of n − k, but not that of n or of −k. So these stay together.
    terms = [Add(*filter(is_index_form, e.args)), *(t for t in e.args if not is_index_form(t))]
    for sign in (1, -1):
        doubtful = [sign * term for term in terms if not is_positive(sign * term, region)]
        if len(doubtful) < len(terms) and all(is_nonnegative(term, region) for term in doubtful):
            return sign
    if e.is_number and is_real(e, region) and passes(enclosure, e):
        box = enclosure(e)
        if misses_zero(box):
            return 1 if box.real.a > 0 else -1
    if not e.is_rational_function():
        return 0
    if unit_symbols := e.atoms(UnitSymbol):
        # As p runs from 0 to ∞, p/(1 + p) runs from 0 to 1.
        p = Dummy(positive=True)
        return known_sign(
            factored(instantiate(e, {min(unit_symbols, key=str): p / (1 + p)})), region
        )
    product = factored(e)
    return 0 if product.is_Add else known_sign(product, region)


def is_nonnegative(e: Expr, region: Region) -> bool:
    """Return True only if an expression is real and at least 0 throughout the region."""
    if is_index_form(e):
        return implies(region, e)
    if e.is_Pow and e.exp.is_Integer and e.exp > 0:
        return bool(e.exp.is_even and is_real(e.base, region)) or is_nonnegative(e.base, region)
    if e.is_Mul:
        return all(is_nonnegative(factor, region) for factor in e.args)
    if isinstance(e, ArbitraryFunction):
        return e.is_declared("nonnegative")
    return is_positive(e, region)


def is_strict(inequality: Boolean) -> bool:
    """Return whether an inequality is < or >, as opposed to ≤ or ≥."""
    return inequality.rel_op in ("<", ">")
