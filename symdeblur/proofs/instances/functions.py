"""The functions that instances evaluate. A claim with any other is never `checked` or `refuted`.

SymPy's own evaluation is wrong or lenient at some special values. For example, it makes a number
of rf(1, −1), which is a pole. So each function here has a formula of its own, or a domain on which
SymPy is trusted, and the tests compare each function with mpmath. No definition is shared with the
checker, so that proofs and instances test each other. `point_values` looks up `FUNCTIONS`.
"""

from functools import partial

import sympy
from sympy import Add, Expr, I, Integer, Mul, S
from sympy.core.evalf import pure_complex

from ..checker.effort import build, expanded, spend
from .arithmetic import (
    Evaluator,
    are_integers,
    are_rational,
    by_sympy,
    is_natural,
    polynomial_at,
    power,
    quotient,
    rising,
    with_zero_recognised,
)
from .failures import expect
from .polynomials import POLYNOMIALS
from .signs import compare, sign
from .unknowns import is_constant

_HIGHEST_INCOMPLETE_GAMMA = 200

_exp = by_sympy(sympy.exp)
_sin = by_sympy(sympy.sin)
_cos = by_sympy(sympy.cos)
_sinh = by_sympy(sympy.sinh)
_cosh = by_sympy(sympy.cosh)
_erf = by_sympy(sympy.erf)
_gamma = by_sympy(sympy.gamma, are_rational)  # infinite at a pole, so that 1/Γ is 0 there


def _log(z: Expr) -> Expr:
    """Return the principal logarithm."""
    return build(sympy.log, [with_zero_recognised(z)])


def _real_and_imaginary(z: Expr) -> tuple[Expr, Expr]:
    """Return the real and the imaginary part."""
    if sign(z) is not None:
        return z, S.Zero
    parts = pure_complex(expanded(z))
    expect(parts)
    real, imaginary = parts
    return real, imaginary


def _abs(z: Expr) -> Expr:
    """Return the absolute value of a real or complex number."""
    real, imaginary = _real_and_imaginary(z)
    if imaginary == 0:
        return z * compare(z, S.Zero)
    return power(real**2 + imaginary**2, S.Half)


def _heaviside(z: Expr, at_zero: Expr = S.Half) -> Expr:
    """Return the unit step."""
    return {-1: S.Zero, 0: at_zero, 1: S.One}[compare(z, S.Zero)]


def _extremum(direction: int, first: Expr, *others: Expr) -> Expr:
    """Return the greatest of real values if the direction is 1, and the least if it is −1."""
    expect(sign(first) is not None)
    best = first
    for value in others:
        if compare(best, value) != direction:
            best = value
    return best


def _mod(a: Expr, b: Expr) -> Expr:
    """Return the remainder of a rational number, with the sign of the divisor."""
    return S.NaN if b == 0 else by_sympy(sympy.Mod, are_rational)(a, b)


def _rising_factorial(a: Expr, k: Expr) -> Expr:
    """Return (a)_k, as a product if k is an integer."""
    return rising(a, int(k)) if k.is_Integer else _gamma(a + k) / _gamma(a)


def _binomial(a: Expr, k: Expr) -> Expr:
    """Return the binomial coefficient, which as in SymPy is 0 for a negative integer k."""
    if not k.is_Integer:
        return _gamma(a + 1) / _gamma(k + 1) / _gamma(a - k + 1)
    if is_natural(a):
        k = min(k, a - k)
    return rising(a - k + 1, int(k)) / _gamma(k + 1) if k >= 0 else S.Zero


def _double_factorial(n: Expr) -> Expr:
    """Return n!! for an integer of either sign."""
    expect(n.is_Integer)
    if n.is_odd:
        return rising(S.Half, int(n + 1) // 2) * 2 ** ((n + 1) / 2)
    return _gamma(n / 2 + 1) * 2 ** (n / 2)


def _upper_gamma(s: Expr, z: Expr) -> Expr:
    """Return Γ(s, z) = (s − 1)! exp(−z) Σ z^j/j!, over j < s, for a positive integer s."""
    expect(is_natural(s - 1))
    spend(s, _HIGHEST_INCOMPLETE_GAMMA)
    coefficients = (rising(Integer(j + 1), int(s) - 1 - j) for j in range(s))
    return _exp(-z) * polynomial_at(coefficients, z)


def _is_number_or_polynomial(n: Expr, *x: Expr) -> bool:
    """Return whether the arguments are a natural index and at most one rational number."""
    return is_natural(n) and len(x) <= 1 and are_rational(*x)


FUNCTIONS: dict[type, Evaluator] = {
    sympy.Add: Add,
    sympy.Mul: Mul,
    sympy.Pow: power,
    # Elementary functions and the error function
    sympy.exp: _exp,
    sympy.log: _log,
    sympy.sin: _sin,
    sympy.cos: _cos,
    sympy.tan: lambda z: quotient(_sin(z), _cos(z)),
    sympy.cot: lambda z: quotient(_cos(z), _sin(z)),
    sympy.sec: lambda z: quotient(S.One, _cos(z)),
    sympy.csc: lambda z: quotient(S.One, _sin(z)),
    sympy.sinh: _sinh,
    sympy.cosh: _cosh,
    sympy.tanh: lambda z: quotient(_sinh(z), _cosh(z)),
    sympy.atan: by_sympy(sympy.atan, lambda z: not is_constant(z) or sign(z) is not None),
    sympy.erf: _erf,
    sympy.erfc: lambda z: 1 - _erf(z),
    sympy.erfi: lambda z: -I * _erf(I * z),
    # Functions that are defined by cases
    sympy.re: lambda z: _real_and_imaginary(z)[0],
    sympy.im: lambda z: _real_and_imaginary(z)[1],
    sympy.conjugate: lambda z: 2 * _real_and_imaginary(z)[0] - z,
    sympy.Abs: _abs,
    sympy.sign: lambda z: Integer(compare(z, S.Zero)),
    sympy.Heaviside: _heaviside,
    sympy.KroneckerDelta: lambda a, b: S.One if sign(a - b) == 0 else S.Zero,
    sympy.Min: partial(_extremum, -1),
    sympy.Max: partial(_extremum, 1),
    sympy.floor: by_sympy(sympy.floor, are_rational),
    sympy.ceiling: by_sympy(sympy.ceiling, are_rational),
    sympy.Mod: _mod,
    # The gamma function and its relatives
    sympy.gamma: _gamma,
    sympy.factorial: lambda n: _gamma(n + 1),
    sympy.factorial2: _double_factorial,
    sympy.beta: lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
    sympy.uppergamma: _upper_gamma,
    sympy.lowergamma: lambda s, z: _gamma(s) - _upper_gamma(s, z),
    sympy.binomial: _binomial,
    sympy.rf: _rising_factorial,
    sympy.ff: lambda a, k: _rising_factorial(a - k + 1, k),
    # Sequences of numbers and of polynomials
    sympy.fibonacci: by_sympy(sympy.fibonacci, lambda n, *x: n.is_Integer and not x),
    sympy.lucas: by_sympy(sympy.lucas, are_integers),
    sympy.harmonic: by_sympy(sympy.harmonic, lambda n, *m: is_natural(n) and are_integers(*m)),
    sympy.catalan: by_sympy(sympy.catalan, is_natural),
    sympy.subfactorial: by_sympy(sympy.subfactorial, is_natural),
    sympy.bernoulli: by_sympy(sympy.bernoulli, _is_number_or_polynomial),
    sympy.euler: by_sympy(sympy.euler, _is_number_or_polynomial),
    sympy.bell: by_sympy(sympy.bell, _is_number_or_polynomial),
    **POLYNOMIALS,
}
