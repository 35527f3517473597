"""Powers, quotients and rising factorials of exact values, with their poles.

These are the parts from which `functions` and `polynomials` build every other function. A pole is
returned as SymPy's infinity or NaN, which `Instance` reports as a part without a value.
"""

import math
from collections.abc import Callable, Iterable

import sympy
from sympy import Add, Expr, Integer, Rational, S

from ..checker.effort import build, check_budget, expanded
from .failures import expect
from .signs import compare, sign
from .unknowns import is_constant

Evaluator = Callable[..., Expr]  # from the exact values of the arguments to that of the function

# The largest rising factorials that are computed.
_MOST_BITS = 10**6
_MOST_RATIONAL_FACTORS = 20_000
_MOST_OTHER_FACTORS = 200


def are_rational(*arguments: Expr) -> bool:
    """Return whether all the arguments are rational numbers."""
    return all(argument.is_Rational for argument in arguments)


def are_integers(*arguments: Expr) -> bool:
    """Return whether all the arguments are integers."""
    return all(argument.is_Integer for argument in arguments)


def is_natural(n: Expr) -> bool:
    """Return whether n is one of 0, 1, 2 and so on."""
    return bool(n.is_Integer and n >= 0)


def by_sympy(function: type, domain: Callable[..., object] | None = None) -> Evaluator:
    """Return SymPy's own evaluation of a function, which gives up outside the domain."""

    def evaluate(*arguments: Expr) -> Expr:
        expect(domain is None or domain(*arguments))
        return build(function, arguments)

    return evaluate


def with_zero_recognised(z: Expr) -> Expr:
    """Return 0 for a number such as sin(1)² + cos(1)² − 1, and any other value as it is."""
    may_cancel = z.has(Add, sympy.Function) and is_constant(z)
    return S.Zero if may_cancel and sign(z) == 0 else z


def power(base: Expr, exponent: Expr) -> Expr:
    """Return the principal value of a power, where 0⁰ is 1."""
    if not (exponent.is_Integer and exponent > 0):
        base = with_zero_recognised(base)
    if base == 0 and exponent != 0:
        return {1: S.Zero, 0: S.One, -1: S.NaN}[compare(exponent, S.Zero)]
    return build(sympy.Pow, [base, exponent])


def quotient(numerator: Expr, denominator: Expr) -> Expr:
    """Return a quotient, which is NaN if the denominator is zero."""
    return numerator * power(denominator, S.NegativeOne)


def rising(a: Expr, k: int) -> Expr:
    """Return a(a + 1)…(a + k − 1), or for k < 0 the reciprocal of (a − 1)…(a + k)."""
    if k < 0:
        return quotient(S.One, rising(a + k, -k))
    if a.is_Rational:
        check_budget(k * (a.p * a.q).bit_length(), _MOST_BITS)
        check_budget(k, _MOST_RATIONAL_FACTORS)
        return Rational(math.prod(a.p + i * a.q for i in range(k)), a.q**k)
    check_budget(k, _MOST_OTHER_FACTORS)
    product = S.One
    for i in range(k):
        product = expanded(product * (a + i))
    return product


def polynomial_at(coefficients: Iterable[Expr], z: Expr) -> Expr:
    """Return the value at z of the polynomial with these coefficients, the constant first."""
    terms = (c * build(sympy.Pow, [z, Integer(j)]) for j, c in enumerate(coefficients) if c)
    return Add(*terms)
