"""Normal forms of coefficients and polynomials, in which equal values look alike.

Like terms cancel only if SymPy sees that their exponents and coefficients are equal.
``sympy.simplify`` is too slow and too unpredictable for that, so the exact layer passes every
scalar through `tidy`, and every polynomial through `tidy_polynomial`.
"""

from collections.abc import Iterable, Sequence

import sympy
from sympy import Add, Expr, Mul, Pow, Symbol

from .conversion import to_rational
from .ring import Ring, expanded, is_expanded

# Beyond this many terms, factoring a coefficient costs more than its neatness is worth.
_MOST_TERMS_TO_FACTOR = 60


def tidy(value: Expr) -> Expr:
    """Return a scalar in normal form: expanded, or factored if it is a quotient.

    >>> from sympy.abc import a
    >>> tidy((a + 1) ** 2), tidy(1 - 1 / (a + 1))
    (a**2 + 2*a + 1, a/(a + 1))
    """
    if value.is_Rational:
        return value
    value = expanded(value)
    if not _is_quotient(value):
        return value
    if (rational_function := _as_rational_function(value)) is not None:
        return rational_function
    if len(Add.make_args(value)) > _MOST_TERMS_TO_FACTOR:
        return value
    if value.is_number and value.is_algebraic:
        return sympy.expand(sympy.radsimp(value))
    return factored(Mul.make_args(sympy.together(value)))


def tidy_polynomial(polynomial: Expr, variables: Sequence[Symbol]) -> Expr:
    """Return a polynomial as a sum of monomials in the variables, with `tidy` coefficients."""
    if variables and is_expanded(polynomial, variables):
        return polynomial
    ring = Ring(variables, polynomial)
    if not ring.others:
        return ring.to_expr(ring(polynomial))
    terms = ring.coefficients(ring(polynomial))
    if any(map(_is_quotient, ring.others)):
        terms = {exponents: tidy(c) for exponents, c in terms.items()}
    return Add(*(Mul(c, *map(Pow, variables, exponents)) for exponents, c in terms.items()))


def factored(powers: Iterable[Expr]) -> Expr:
    """Return the product of the powers, with each base factored.

    FLINT factors the bases that are polynomials in symbols, since SymPy is slow from about six
    symbols on. SymPy factors the rest.
    """
    factors = []
    for power in powers:
        base, n = power.as_base_exp()
        if base.is_number or not (n.is_Integer and _are_polynomials_in_symbols(base)):
            factors.append(sympy.factor(power))
            continue
        # With the symbols in SymPy's order, each factor gets the sign that SymPy would give it.
        ring = Ring(sympy.Poly(Add(*base.free_symbols)).gens)
        content, irreducibles = ring(base).factor()
        factors.append(to_rational(content) ** n)
        factors += [ring.to_expr(f) ** (n * multiplicity) for f, multiplicity in irreducibles]
    return Mul(*factors)


def _as_rational_function(value: Expr) -> Expr | None:
    """Return a sum as one factored quotient of polynomials in symbols, or None if it is none."""
    divisors = [power for power in value.atoms(Pow) if power.exp.is_negative]
    if not all(divisor.exp.is_Integer for divisor in divisors):
        return None
    if not _are_polynomials_in_symbols(*(divisor.base for divisor in divisors)):
        return None
    # Sorted so, the highest power of each base comes last, and is the one that the dict keeps.
    multiplicities = {d.base: -d.exp for d in sorted(divisors, key=lambda d: -d.exp)}
    denominator = Mul(*(base**n for base, n in multiplicities.items()))
    numerator = Add(*(term * denominator for term in Add.make_args(value)))
    if not _are_polynomials_in_symbols(numerator):
        return None
    return factored([numerator, *(base**-n for base, n in multiplicities.items())])


def _is_quotient(value: Expr) -> bool:
    """Return whether the value divides by a symbol or by a sum."""
    divisors = (power for power in value.atoms(Pow) if power.exp.is_negative)
    return any(d.free_symbols or (d.base.is_Add and d.exp.is_Integer) for d in divisors)


def _are_polynomials_in_symbols(*expressions: Expr) -> bool:
    """Return whether all are polynomials in symbols, with rational coefficients."""
    return all(generator.is_Symbol for generator in Ring((), *expressions).generators)
