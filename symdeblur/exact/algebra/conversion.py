"""Conversion between FLINT's rational numbers and terms, and SymPy's expressions.

The exact layer computes on FLINT's coefficients and builds a SymPy expression once, at the end,
with `assemble`. The numeric layer uses the conversions of single numbers too.
"""

from collections.abc import Iterable, Sequence
from functools import cache, cmp_to_key
from typing import TypeAlias

from flint import fmpq
from sympy import Add, Basic, Expr, Mul, Pow, Rational, Symbol, pi, sqrt

# One term of a FLINT polynomial: the exponent of each generator, and the coefficient.
FlintTerm: TypeAlias = tuple[Sequence[int], fmpq]

# The key by which SymPy sorts the terms of a sum and the factors of a product.
CANONICAL_ORDER = cmp_to_key(Basic.compare)
_INVERSE_ROOT_OF_PI = 1 / sqrt(pi)


def to_rational(number: fmpq) -> Rational:
    """Return a FLINT fraction as SymPy's. It is in lowest terms, so SymPy's gcd is skipped."""
    return Rational.from_coprime_ints(int(number.p), int(number.q))


def to_fmpq(number: Rational) -> fmpq:
    """Return a SymPy fraction as FLINT's."""
    return fmpq(number.p, number.q)


def height(number: fmpq) -> int:
    """Return the logarithmic height of a fraction p/q, as ⌊log₂|p|⌋ + ⌊log₂ q⌋, or 0 for 0."""
    return number.p.bit_length() + number.q.bit_length() - 2 if number else 0


def assemble(terms: Iterable[FlintTerm], generators: Sequence[Expr]) -> Expr:
    """Return the SymPy sum of the terms, no two of which may have the same exponents.

    >>> from sympy.abc import x, y
    >>> assemble([((2, 1), fmpq(3)), ((0, 0), fmpq(1, 2))], [x, y])
    3*x**2*y + 1/2
    """
    # Generators such as √2 and i obey relations, which SymPy applies when it evaluates a product.
    # Symbols and 1/√π obey none. For them it is enough to sort into SymPy's order, which is faster.
    non_symbols = [generator for generator in generators if not isinstance(generator, Symbol)]
    may_simplify = non_symbols not in ([], [_INVERSE_ROOT_OF_PI])

    @cache
    def power(index: int, exponent: int) -> Expr:
        # A first power is always evaluated, since Pow(x, 1) is not x.
        return Pow(generators[index], exponent, evaluate=bool(non_symbols) or exponent == 1)

    def product(exponents: Sequence[int], coefficient: fmpq) -> Expr:
        powers = (power(i, int(exponent)) for i, exponent in enumerate(exponents) if exponent)
        factors = sorted(powers, key=CANONICAL_ORDER)
        if coefficient != 1:
            factors.insert(0, to_rational(coefficient))
        return Mul(*factors, evaluate=may_simplify)

    summands = [product(exponents, coefficient) for exponents, coefficient in terms if coefficient]
    if may_simplify:
        return Add(*summands)
    return Add(*sorted(summands, key=CANONICAL_ORDER), evaluate=False)
