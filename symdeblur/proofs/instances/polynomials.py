"""The classical orthogonal polynomials at exact values, each by its explicit sum.

The sums are polynomials in the parameters too, so no value of a parameter is special. SymPy's own
evaluation lacks that property: it makes 0 of gegenbauer(2, −1, x), which is 1. `functions` lists
these polynomials with the other functions that instances evaluate.
"""

import math
from collections.abc import Callable

import sympy
from sympy import Expr, S

from ...exact.hermite_polynomials import hermite
from ..checker.effort import build, check_budget
from .arithmetic import Evaluator, is_natural, polynomial_at, rising
from .failures import NoValueAtPoint

_HIGHEST_DEGREE = 1_200
_HIGHEST_DEGREE_OF_COMPOUND = 60  # at an argument such as 1 + √2, whose powers must be expanded


def _degree(index: Expr, x: Expr) -> int:
    """Return the index as a degree at which the polynomial in x is cheap enough to evaluate."""
    if not is_natural(index):
        raise NoValueAtPoint("the index of {} is not a nonnegative integer")
    check_budget(index, _HIGHEST_DEGREE if x.is_Atom else _HIGHEST_DEGREE_OF_COMPOUND)
    return int(index)


def _two_factorials(j: int, k: int) -> int:
    """Return j! k!."""
    return math.factorial(j) * math.factorial(k)


def _sum_of_alternate_powers(n: int, weight: Callable[[int], Expr], z: Expr) -> Expr:
    """Return Σ weight(k) z^(n − 2k)/(k! (n − 2k)!), over 0 ≤ k ≤ n/2."""
    coefficients = [S.Zero] * (n + 1)
    for k in range(n // 2 + 1):
        coefficients[n - 2 * k] = weight(k) / _two_factorials(k, n - 2 * k)
    return polynomial_at(coefficients, z)


def _hermite_prob(index: Expr, x: Expr) -> Expr:
    """Return the probabilists' Hermite polynomial He_n(x)."""
    n = _degree(index, x)
    return _sum_of_alternate_powers(n, lambda k: (-S.Half) ** k, x) * math.factorial(n)


def _gegenbauer(index: Expr, a: Expr, x: Expr) -> Expr:
    """Return the Gegenbauer polynomial C_n^a(x)."""
    n = _degree(index, x)
    return _sum_of_alternate_powers(n, lambda k: (-1) ** k * rising(a, n - k), 2 * x)


def _assoc_laguerre(index: Expr, a: Expr, x: Expr) -> Expr:
    """Return the generalised Laguerre polynomial L_n^a(x)."""
    n = _degree(index, x)
    coefficients = (rising(a + j + 1, n - j) / _two_factorials(j, n - j) for j in range(n + 1))
    return polynomial_at(coefficients, -x)


def _jacobi(index: Expr, a: Expr, b: Expr, x: Expr) -> Expr:
    """Return the Jacobi polynomial P_n^(a, b)(x)."""
    n = _degree(index, x)
    coefficients = (
        rising(n + a + b + 1, j) * rising(a + j + 1, n - j) / _two_factorials(j, n - j)
        for j in range(n + 1)
    )
    return polynomial_at(coefficients, (x - 1) / 2)


# SymPy rewrites the remaining families with an index that may be negative, so they are continued
# below 0 by their reflection formulas.


def _laguerre(n: Expr, x: Expr) -> Expr:
    """Return L_n(x), where L_(−n−1)(x) = exp(x) L_n(−x)."""
    if is_natural(-n - 1):
        return build(sympy.exp, [x]) * _assoc_laguerre(-n - 1, S.Zero, -x)
    return _assoc_laguerre(n, S.Zero, x)


def _legendre(n: Expr, x: Expr) -> Expr:
    """Return P_n(x), where P_(−n−1) = P_n."""
    return _gegenbauer(-n - 1 if is_natural(-n - 1) else n, S.Half, x)


def _chebyshevu(n: Expr, x: Expr) -> Expr:
    """Return U_n(x), where U_(−n−2) = −U_n."""
    if is_natural(-n - 1):
        return S.Zero if n == -1 else -_chebyshevu(-n - 2, x)
    return _gegenbauer(n, S.One, x)


POLYNOMIALS: dict[type, Evaluator] = {
    sympy.hermite: lambda n, x: hermite(_degree(n, x), x),
    sympy.hermite_prob: _hermite_prob,
    sympy.laguerre: _laguerre,
    sympy.assoc_laguerre: _assoc_laguerre,
    sympy.legendre: _legendre,
    sympy.chebyshevt: lambda n, x: _chebyshevu(n, x) - x * _chebyshevu(n - 1, x),
    sympy.chebyshevu: _chebyshevu,
    sympy.gegenbauer: _gegenbauer,
    sympy.jacobi: _jacobi,
}
