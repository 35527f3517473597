"""The exact value of a FLINT polynomial at a SymPy expression.

`Kernel` and `hermite` hold their polynomials as FLINT coefficients, and call `evaluate` to make an
expression of one.
"""

import math
from itertools import accumulate

from flint import fmpq_poly
from sympy import Add, CRootOf, Expr, Mul, Rational, S

from ... import limits
from ...costs.exact import factorial_bits, flint_work, monomial_count
from .conversion import assemble, height, to_fmpq, to_rational
from .normal_forms import tidy
from .ring import Ring, expanded
from .sizes import Size


def evaluate(polynomial: fmpq_poly, u: Expr) -> Expr:
    """Return the polynomial at u, or refuse a value with too many digits.

    At an algebraic number the value is multiplied out, so that a root gives 0. At any other u it
    is a sum of powers of u.

    >>> from sympy import sqrt
    >>> evaluate(fmpq_poly([-1, -2, 1]), 1 + sqrt(2))
    0
    """
    bits = max((height(to_fmpq(number)) for number in u.atoms(Rational)), default=0)
    digits = polynomial.degree() * bits * 3 // 10  # log₁₀ 2 is about 3/10
    if u.is_Rational:
        limits.enforce("the number of digits of the exact value", digits, limits.VALUE_DIGITS)
        return to_rational(polynomial(to_fmpq(u)))
    total_digits = digits * len(polynomial) // 2
    limits.enforce("the number of digits in the result", total_digits, limits.TOTAL_DIGITS)
    if u.is_number and u.has(Add, CRootOf) and u.is_algebraic:
        return _at_algebraic_number(polynomial, tidy(u))

    # Write u as scale·base^step. With u = x²/2 the base is the symbol x, which assembles fastest.
    scale, base = u.as_coeff_Mul()
    step = 1
    if base.is_Pow and base.exp == 2:
        base, step = base.base, 2
    terms = (
        ((k * step,), coefficient * to_fmpq(scale) ** k)
        for k, coefficient in enumerate(polynomial.coeffs())
    )
    return assemble(terms, [base])


def _at_algebraic_number(polynomial: fmpq_poly, u: Expr) -> Expr:
    """Return the polynomial at u, multiplied out, by the method of Paterson and Stockmeyer.

    The n coefficients are cut into blocks of √n, and Horner's rule in u^√n joins the blocks. So
    SymPy builds 2√n intermediate values, and not n.
    """
    # n square roots have 2ⁿ products, and two sums of so many terms are multiplied for each block.
    radicals = len(Ring((), u).generators)
    terms = min(2**radicals, monomial_count(polynomial.degree(), radicals))
    bits = factorial_bits(len(polynomial))
    work = flint_work(terms, bits, passes=terms * math.sqrt(len(polynomial)))
    Size(terms, bits, work=work).enforce()

    coefficients = [to_rational(number) for number in polynomial.coeffs()]
    length = math.isqrt(len(coefficients))
    *low_powers, block_power = accumulate([u] * length, lambda p, q: expanded(p * q), initial=S.One)
    value = S.Zero
    for start in reversed(range(0, len(coefficients), length)):
        block = zip(coefficients[start : start + length], low_powers, strict=False)
        products = (Mul(a, b, evaluate=False) for a, b in [(value, block_power), *block])
        value = expanded(Add(*products, evaluate=False))
    return value
