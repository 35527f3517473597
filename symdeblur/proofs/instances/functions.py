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

from ..checker.effort import build, check_budget, expanded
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
from .signs import INFINITIES, compare, is_real, linear_root, sign
from .special_functions import SPECIAL_FUNCTIONS
from .unknowns import Impulse, IntegrationVariable, is_constant

_HIGHEST_INCOMPLETE_GAMMA = 200
_HIGHEST_FIBONACCI_POLYNOMIAL = 200

_exp = by_sympy(sympy.exp)
_sin = by_sympy(sympy.sin)
_cos = by_sympy(sympy.cos)
_sinh = by_sympy(sympy.sinh)
_cosh = by_sympy(sympy.cosh)
_erf = by_sympy(sympy.erf)
_gamma = by_sympy(sympy.gamma, are_rational)  # infinite at a pole, so that 1/Γ is 0 there


def _log(z: Expr, base: Expr | None = None) -> Expr:
    """Return the principal logarithm."""
    natural = build(sympy.log, [with_zero_recognised(z)])
    if base is None:
        return natural
    return S.NaN if sign(base) == 0 else quotient(natural, _log(base))


def _sinc(z: Expr) -> Expr:
    """Return sin(z)/z, which is 1 at 0."""
    return S.One if sign(z) == 0 else quotient(_sin(z), z)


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


def _dirac_delta(z: Expr, order: Expr = S.Zero) -> Expr:
    """Return 0 away from the impulse, or an `Impulse` if an integral passes over it."""
    expect(is_natural(order))
    if is_constant(z):
        return S.NaN if compare(z, S.Zero) == 0 else S.Zero
    x, slope, root = linear_root(expanded(z))
    # A derivative whose root crosses an end leaves an impulse in an outer variable of integration.
    distances = [end - root for end in x.ends if end not in INFINITIES]
    expect(order == 0 or not sympy.Tuple(*distances).has(IntegrationVariable))
    side_of_start, side_of_end = (compare(end, root) for end in x.ends)
    # An impulse at an end has no agreed value. A step or a kink at the impulse makes it an end too.
    expect(side_of_start != 0 and side_of_end != 0)
    if side_of_start == side_of_end:
        return S.Zero
    return Impulse(x, root, order) / (_abs(slope) * slope**order)


def _extremum(direction: int, first: Expr, *others: Expr) -> Expr:
    """Return the greatest of real values if the direction is 1, and the least if it is −1."""
    expect(is_real(first))
    best = first
    for value in others:
        if compare(best, value) != direction:
            best = value
    return best


def _mod(a: Expr, b: Expr) -> Expr:
    """Return the remainder of a rational number, with the sign of the divisor."""
    return S.NaN if b == 0 else by_sympy(sympy.Mod, are_rational)(a, b)


def _beta(a: Expr, b: Expr | None = None) -> Expr:
    """Return Euler's beta function. As in SymPy, one argument stands for two equal ones."""
    b = a if b is None else b
    return _gamma(a) * _gamma(b) / _gamma(a + b)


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
    """Return Γ(s, z) = (s − 1)! exp(−z) Σ z^j/j!, over j < s, for a positive integer s.

    For any other s, the value is left to SymPy.
    """
    if not is_natural(s - 1):
        expect(are_rational(s, z))
        if z == 0:
            return _gamma(s) if s > 0 else S.NaN
        return build(sympy.uppergamma, [s, z]).replace(sympy.erfc, lambda root: 1 - _erf(root))
    check_budget(s, _HIGHEST_INCOMPLETE_GAMMA)
    coefficients = (rising(Integer(j + 1), int(s) - 1 - j) for j in range(s))
    return _exp(-z) * polynomial_at(coefficients, z)


def _lower_gamma(s: Expr, z: Expr) -> Expr:
    """Return γ(s, z) = Γ(s) − Γ(s, z)."""
    return _gamma(s) - _upper_gamma(s, z)


def _harmonic(n: Expr, order: Expr = S.One) -> Expr:
    """Return a harmonic number. One of the first order is ψ(n + 1) + γ for any rational n."""
    if is_natural(n) or is_natural(-order):  # The latter is a polynomial in n.
        return by_sympy(sympy.harmonic, are_rational)(n, order)
    expect(order == 1)
    return SPECIAL_FUNCTIONS[sympy.digamma](n + 1) + S.EulerGamma


def _fibonacci(n: Expr, x: Expr | None = None) -> Expr:
    """Return a Fibonacci number, or the value of a Fibonacci polynomial."""
    expect(n.is_Integer)
    if x is None:
        return build(sympy.fibonacci, [n])
    expect(n >= 0)
    check_budget(n, _HIGHEST_FIBONACCI_POLYNOMIAL)
    current, following = S.Zero, S.One
    for _ in range(n):
        current, following = following, expanded(x * following + current)
    return current


def _catalan(n: Expr) -> Expr:
    """Return the Catalan number 4ⁿ Γ(n + 1/2)/(√π Γ(n + 2)), for a rational n."""
    expect(n.is_Rational)
    return power(Integer(4), n) * _gamma(n + S.Half) / (_gamma(S.Half) * _gamma(n + 2))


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
    sympy.coth: lambda z: quotient(_cosh(z), _sinh(z)),
    sympy.sech: lambda z: quotient(S.One, _cosh(z)),
    sympy.csch: lambda z: quotient(S.One, _sinh(z)),
    sympy.sinc: _sinc,
    sympy.atan: by_sympy(sympy.atan, lambda z: not is_constant(z) or sign(z) is not None),
    sympy.erf: _erf,
    sympy.erfc: lambda z: 1 - _erf(z),
    sympy.erf2: lambda a, b: _erf(b) - _erf(a),
    sympy.erfi: lambda z: -I * _erf(I * z),
    # Functions that are defined by cases
    sympy.re: lambda z: _real_and_imaginary(z)[0],
    sympy.im: lambda z: _real_and_imaginary(z)[1],
    sympy.conjugate: lambda z: 2 * _real_and_imaginary(z)[0] - z,
    sympy.Abs: _abs,
    sympy.sign: lambda z: Integer(compare(z, S.Zero)),
    sympy.Heaviside: _heaviside,
    sympy.DiracDelta: _dirac_delta,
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
    sympy.beta: _beta,
    sympy.uppergamma: _upper_gamma,
    sympy.lowergamma: _lower_gamma,
    sympy.binomial: _binomial,
    sympy.rf: _rising_factorial,
    sympy.ff: lambda a, k: _rising_factorial(a - k + 1, k),
    # Sequences of numbers and of polynomials
    sympy.fibonacci: _fibonacci,
    sympy.lucas: by_sympy(sympy.lucas, are_integers),
    sympy.harmonic: _harmonic,
    sympy.catalan: _catalan,
    sympy.subfactorial: by_sympy(sympy.subfactorial, is_natural),
    sympy.bernoulli: by_sympy(sympy.bernoulli, _is_number_or_polynomial),
    sympy.euler: by_sympy(sympy.euler, _is_number_or_polynomial),
    sympy.bell: by_sympy(sympy.bell, _is_number_or_polynomial),
    **POLYNOMIALS,
    **SPECIAL_FUNCTIONS,
}
