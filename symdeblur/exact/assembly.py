"""From FLINT's coefficients to SymPy's expressions, which are built once, at the edge."""

from collections.abc import Iterable, Sequence
from functools import cache

from flint import fmpq, fmpq_poly
from sympy import Add, Expr, Integer, Mul, Rational, expand

from .. import limits

Term = tuple[Sequence[int], fmpq]


def to_rational(number: fmpq) -> Rational:
    """FLINT's fractions are in lowest terms already, so SymPy's gcd is skipped."""
    return Rational.from_coprime_ints(int(number.p), int(number.q))


def to_fmpq(number: Rational) -> fmpq:
    """A SymPy fraction as FLINT's."""
    return fmpq(number.p, number.q)


def height(number: fmpq) -> int:
    """The bits of numerator and denominator together."""
    return number.p.bit_length() + number.q.bit_length() - 2 if number else 0


def assemble(terms: Iterable[Term], generators: Sequence[Expr]) -> Expr:
    """Σ c·Π gᵉ over the terms (exponents, c)."""

    @cache
    def power(i: int, exponent: int) -> Expr:
        return generators[i] ** Integer(exponent)

    return Add(
        *[
            Mul(to_rational(c), *[power(i, int(e)) for i, e in enumerate(exponents) if e])
            for exponents, c in terms
            if c
        ]
    )


def evaluate(polynomial: fmpq_poly, u: Expr) -> Expr:
    """The polynomial at u. At an algebraic number it is multiplied out, so that a root gives 0."""
    bits = max((height(to_fmpq(number)) for number in u.atoms(Rational)), default=0)
    digits = polynomial.degree() * bits * 3 // 10
    if u.is_Rational:
        limits.enforce("the number of digits of the exact value", digits, limits.VALUE_DIGITS)
        return to_rational(polynomial(to_fmpq(u)))
    total = digits * len(polynomial) // 2
    limits.enforce("the number of digits in the result", total, limits.TOTAL_DIGITS)
    if u.is_number and u.has(Add) and u.is_algebraic:
        u, value = expand(u), Integer(0)
        for c in reversed(polynomial.coeffs()):
            value = expand(value * u + to_rational(c))
        return value
    return assemble((((k,), c) for k, c in enumerate(polynomial.coeffs())), [u])
