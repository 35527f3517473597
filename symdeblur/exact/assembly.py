"""From FLINT's coefficients to SymPy's expressions, which are built once, at the edge."""

from collections.abc import Iterable, Sequence
from functools import cache, cmp_to_key

from flint import fmpq, fmpq_poly
from sympy import Add, Basic, Expr, Integer, Mul, Pow, Rational, Symbol, expand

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
    """Σ c·Π gᵉ over the terms (exponents, c), whose exponents differ."""
    # Powers of symbols obey no relation. They need SymPy's order, but not its slow search for one.
    related = not all(isinstance(g, Symbol) for g in generators)
    canonical = cmp_to_key(Basic.compare)

    @cache
    def power(i: int, exponent: int) -> Expr:
        return Pow(generators[i], exponent, evaluate=related or exponent == 1)

    def term(exponents: Sequence[int], c: fmpq) -> Expr:
        factors = sorted((power(i, int(e)) for i, e in enumerate(exponents) if e), key=canonical)
        return Mul(*([to_rational(c)] if c != 1 else []), *factors, evaluate=related)

    summands = [term(exponents, c) for exponents, c in terms if c]
    return Add(*summands) if related else Add(*sorted(summands, key=canonical), evaluate=False)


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
    scale, rest = u.as_coeff_Mul()
    base, step = (rest.base, rest.exp.p) if rest.is_Pow and rest.exp == 2 else (rest, 1)
    terms = enumerate(polynomial.coeffs())
    return assemble((((k * step,), c * to_fmpq(scale) ** k) for k, c in terms), [base])
