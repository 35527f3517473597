"""Proofs that an exact number is zero, which no ball of positive radius can show.

Each test returns True only with a proof, so False means "not shown to be zero". Rationals and
polynomials in one `CRootOf` are decided by exact arithmetic. Other algebraic numbers are decided
by Liouville's inequality, which bounds a nonzero algebraic number away from 0. Tables and taps
call these tests when a ball still contains 0 at a raised precision.
"""

import math
from contextlib import suppress

import sympy
from flint import acb_poly, arb, fmpq_poly
from sympy import CRootOf, Expr

from ..exact.algebra.conversion import to_fmpq
from .balls import MOST_BITS, enclose, precision

_IDENTITY = fmpq_poly([0, 1])


def vanishes(polynomial: fmpq_poly, u: Expr) -> bool:
    """Return whether the number u can be shown to be a root of the polynomial."""
    if u.is_Rational:
        return not polynomial(to_fmpq(u))
    roots = list(u.atoms(CRootOf))
    if len(roots) == 1:
        minimal = fmpq_poly([to_fmpq(c) for c in reversed(roots[0].poly.all_coeffs())])
        u_in_root = _as_polynomial_in_root(u, minimal)
        if u_in_root is not None:
            return not polynomial(u_in_root) % minimal
    if math.isinf(_height(u)):
        u = simplified(u)
    return _is_below_liouville_bound(polynomial, u)


def is_zero(number: Expr) -> bool:
    """Return whether a number can be shown to be 0."""
    factors = sympy.Mul.make_args(sympy.factor_terms(number))
    return any(vanishes(_IDENTITY, factor) for factor in factors)


def simplified(number: Expr) -> Expr:
    """Return the number as SymPy simplifies it, or unchanged if SymPy fails."""
    with suppress(ValueError):  # SymPy sorts by text, and Python refuses to print a long integer.
        return sympy.simplify(number)
    return number


def _as_polynomial_in_root(u: Expr, minimal: fmpq_poly) -> fmpq_poly | None:
    """Write u as a polynomial in its one CRootOf, modulo that root's `minimal` polynomial.

    Return None unless u is built from rationals and the root by sums, products and low powers.
    """
    if u.is_Rational:
        return fmpq_poly([to_fmpq(u)])
    if isinstance(u, CRootOf):
        return _IDENTITY
    if u.is_Pow and u.exp.is_Integer and 0 < u.exp <= minimal.degree():
        base = _as_polynomial_in_root(u.base, minimal)
        return None if base is None else base ** int(u.exp) % minimal
    if not (u.is_Add or u.is_Mul):
        return None
    result = fmpq_poly([1 if u.is_Mul else 0])
    for argument in u.args:
        part = _as_polynomial_in_root(argument, minimal)
        if part is None:
            return None
        result = result * part % minimal if u.is_Mul else result + part
    return result


def _is_below_liouville_bound(polynomial: fmpq_poly, u: Expr) -> bool:
    """Return whether the polynomial's value at u is too small to be anything but 0.

    An algebraic number of degree d and height h, in bits, is either 0 or at least 2^(−d·h) in
    absolute value. Return False if the bound would need more than `MOST_BITS`.
    """
    integer_polynomial = polynomial.numer()
    one_norm = int(sum(map(abs, integer_polynomial.coeffs())))
    height = integer_polynomial.degree() * _height(u) + one_norm.bit_length() + 1
    if not height < MOST_BITS:
        return False
    bound_bits = _degree_bound(u) * math.ceil(height)
    if bound_bits > MOST_BITS:
        return False
    with precision(2 * bound_bits + 64):
        return abs(acb_poly(integer_polynomial)(enclose(u))) < arb((1, -bound_bits))


def _degree_bound(number: Expr) -> int:
    """Bound the degree of an algebraic number by the product of the degrees of its radicals."""
    degrees = [2 for quadratic in (sympy.I, sympy.GoldenRatio) if number.has(quadratic)]
    degrees += [root.poly.degree() for root in number.atoms(CRootOf)]
    radicals = {(power.base, power.exp.q) for power in number.atoms(sympy.Pow)}
    degrees += [index for _, index in radicals]
    return math.prod(degrees)


def _height(number: Expr) -> float:
    """Bound the absolute Weil height in bits; return infinity unless the number is in radicals."""
    if number.is_Rational:
        return to_fmpq(number).height_bits()
    if isinstance(number, CRootOf):
        # The Mahler measure of a polynomial is at most the sum of its absolute coefficients.
        one_norm = int(sum(map(abs, number.poly.all_coeffs())))
        return one_norm.bit_length() / int(number.poly.degree())
    if number in (sympy.I, sympy.GoldenRatio):
        return 1
    if number.is_Add or number.is_Mul:
        return sum(map(_height, number.args)) + math.log2(len(sympy.Add.make_args(number)))
    if number.is_Pow and number.exp.is_Rational and to_fmpq(number.exp).height_bits() < 64:
        return float(abs(number.exp)) * _height(number.base)
    return math.inf
