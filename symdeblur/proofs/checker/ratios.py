"""Rational functions of several symbols, as quotients of FLINT's polynomials in lowest terms.

They are the coefficients of the normal forms in `algebra`, and the entries of the linear systems
that the search solves.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, default_sort_key

from .effort import check_budget, require

# These limits keep a single call into FLINT or SymPy, which cannot be interrupted, short.
_MAX_TERM_PRODUCTS = 2 * 10**6  # in one multiplication of polynomials
_MAX_EXPONENT = 5_000
_MAX_TERMS_TO_CONVERT = 5_000
_MAX_DEGREE_TO_FACTOR = 200


@dataclass
class Ratio:
    """A quotient of two FLINT polynomials. They are made coprime, and the denominator monic."""

    numerator: fmpq_mpoly
    denominator: fmpq_mpoly

    def __post_init__(self) -> None:
        require(not self.denominator.is_zero(), "a denominator is zero")
        common = self.numerator.gcd(self.denominator) * self.denominator.leading_coefficient()
        self.numerator, self.denominator = self.numerator / common, self.denominator / common

    @classmethod
    def of(cls, polynomial: fmpq_mpoly) -> "Ratio":
        """Return a polynomial as a rational function."""
        return cls(polynomial, polynomial.context().constant(1))

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __add__(self, other: "Ratio") -> "Ratio":
        return Ratio(
            _times(self.numerator, other.denominator) + _times(other.numerator, self.denominator),
            _times(self.denominator, other.denominator),
        )

    def __neg__(self) -> "Ratio":
        return Ratio(-self.numerator, self.denominator)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(
            _times(self.numerator, other.numerator), _times(self.denominator, other.denominator)
        )

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * Ratio(other.denominator, other.numerator)

    def __pow__(self, exponent: int) -> "Ratio":
        # One factor at a time, so that the size of each product is checked.
        check_budget(abs(exponent), _MAX_EXPONENT)
        result = Ratio.of(self.numerator.context().constant(1))
        for _ in range(abs(exponent)):
            result = result * self if exponent > 0 else result / self
        return result


def _times(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    """Return the product of two polynomials, unless they have too many terms."""
    check_budget(len(p) * len(q), _MAX_TERM_PRODUCTS)
    return p * q


class FunctionField:
    """The rational functions of some SymPy symbols, with conversions between SymPy and FLINT.

    FLINT's generator number i stands for ``symbols[i]``.
    """

    def __init__(self, symbols: Iterable[Expr]) -> None:
        self.symbols = sorted(symbols, key=default_sort_key)
        self.ring = fmpq_mpoly_ctx.get(("v", len(self.symbols) or 1))

    def ratio(self, atom: Expr) -> Ratio:
        """Return a rational number, or one of the symbols, as a rational function."""
        if atom.is_Rational:
            return Ratio.of(self.ring.constant(fmpq(int(atom.p), int(atom.q))))
        return Ratio.of(self.ring.gen(self.symbols.index(atom)))

    def factors(self, ratio: Ratio) -> tuple[Expr, list[tuple[Expr, int]]]:
        """Return the constant factor of a ratio, and each irreducible factor with its exponent."""
        degree = max(ratio.numerator.total_degree(), ratio.denominator.total_degree())
        check_budget(degree, _MAX_DEGREE_TO_FACTOR)
        constant_above, factors_above = ratio.numerator.factor()
        constant_below, factors_below = ratio.denominator.factor()
        powers = [(self._expression(f), int(exponent)) for f, exponent in factors_above]
        powers += [(self._expression(f), -int(exponent)) for f, exponent in factors_below]
        return rational(constant_above / constant_below), powers

    def factored_expression(self, ratio: Ratio) -> Expr:
        """Return a ratio as a SymPy product of irreducible factors."""
        constant, powers = self.factors(ratio)
        return Mul(constant, *(f**exponent for f, exponent in powers))

    def _expression(self, polynomial: fmpq_mpoly) -> Expr:
        """Return a FLINT polynomial as a SymPy sum."""
        check_budget(len(polynomial), _MAX_TERMS_TO_CONVERT)
        terms = []
        for exponents, coefficient in polynomial.terms():
            # The ring has one generator even if there is no symbol.
            powers = (s ** int(e) for s, e in zip(self.symbols, exponents, strict=False))
            terms.append(Mul(rational(coefficient), *powers))
        return Add(*terms)


def rational(number: fmpq) -> Expr:
    """Return a FLINT rational number as a SymPy one."""
    return Rational(int(number.p), int(number.q))
