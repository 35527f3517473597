"""Irrational constants, for the linear algebra in `telescopers` that knows rational functions only.

A transcendental constant, such as π or exp(ix), satisfies no polynomial equation, so a symbol can
take its place. A root r of degree q, such as √2 or i, does satisfy one. But 1, r, …, r^(q−1) are
linearly independent over the rational functions, and so can extend a basis.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from sympy import Add, Dummy, E, Expr, I, Mul, Pow, S, exp, pi

from ..checker.effort import expanded
from ..checker.regions import is_integer_valued, linear_coefficients
from ..checker.signs import is_index_form
from .symbols import has_index, in_fixed_order

# Each power that occurs, as a product of constant bases to exponents that are linear in the
# indices. For example, exp(kx + 2) is [(exp(x), k), (E, 2)].
_Powers = dict[Expr, list[tuple[Expr, Expr]]]


def has_irrational_constant(e: Expr) -> bool:
    """Return whether an expression holds a transcendental constant or a root."""
    return bool(_transcendental_powers(e) or _algebraic_powers(e))


def with_symbols_for_constants(e: Expr) -> Iterator[tuple[Expr, dict[Expr, Expr]]]:
    """Yield an expression with symbols for its constants, and the value of each new symbol.

    The first result replaces the transcendental constants. If there are roots, a second replaces
    those too. It forgets that r^q is rational, so a recurrence that is found for it is true, but
    may not be of the lowest order.
    """
    transcendental, algebraic = _transcendental_powers(e), _algebraic_powers(e)
    yield _with_symbols(e, transcendental)
    if algebraic:
        yield _with_symbols(e, transcendental | algebraic)


def _with_symbols(e: Expr, powers: _Powers) -> tuple[Expr, dict[Expr, Expr]]:
    """Put a symbol for the root of each base that makes all of its exponents integers."""
    degrees = _root_degrees(powers)
    symbols = {base: Dummy() for base in degrees}
    replacements = {
        power: Mul(*(symbols[base] ** (degrees[base] * exponent) for base, exponent in factors))
        for power, factors in powers.items()
    }
    return e.xreplace(replacements), {symbols[base]: _root(base, q) for base, q in degrees.items()}


def basis_of_roots(e: Expr) -> list[Expr]:
    """Return the products of the roots in an expression: i and √2 give 1, √2, i and i√2."""
    degrees = _root_degrees(_algebraic_powers(e))
    powers = ([_root(base, q) ** j for j in range(q)] for base, q in degrees.items())
    return [Mul(*choice) for choice in product(*powers)]


def _root(base: Expr, degree: int) -> Expr:
    """Return a root of a base. That of exp(z) is taken to be exp(z/degree)."""
    return exp(base.args[0] / degree) if isinstance(base, exp) else base ** (S.One / degree)


def _root_degrees(powers: _Powers) -> dict[Expr, int]:
    """Return for each base the least common denominator of its exponents."""
    degrees: dict[Expr, int] = defaultdict(lambda: 1)
    for factors in powers.values():
        for base, exponent in factors:
            denominators = (c.q for c in linear_coefficients(exponent).values())
            degrees[base] = math.lcm(degrees[base], *denominators)
    return degrees


def _algebraic_powers(e: Expr) -> _Powers:
    """Find the fractional powers of rational functions that hold no index. The unit i is √−1."""
    powers: _Powers = {}
    for power in in_fixed_order(e.atoms(Pow, I)):
        base, exponent = power.args if power.is_Pow else (S.NegativeOne, S.Half)
        fractional = is_index_form(exponent) and not is_integer_valued(exponent)
        rational_base = not base.has(pi, exp, E) and base.is_rational_function()
        if fractional and rational_base and not has_index(base):
            powers[power] = [(base, exponent)]
    return powers


def _transcendental_powers(e: Expr) -> _Powers:
    """Find the powers of π, and the exponentials whose exponent is linear in the indices."""
    powers: _Powers = {}
    for power in in_fixed_order(e.atoms(Pow, exp, pi, E)):
        base, exponent = power.as_base_exp()
        if base is pi and is_index_form(exponent):
            powers[power] = [(base, exponent)]
        elif base is E and (factors := _exponential_factors(exponent)):
            powers[power] = factors
    return powers


def _exponential_factors(exponent: Expr) -> list[tuple[Expr, Expr]]:
    """Write exp(exponent) as powers of constants, or return nothing if that is not possible."""
    indices = [s for s in exponent.free_symbols if s.is_integer]
    factors = []
    for term in Add.make_args(expanded(exponent)):
        number, rest = term.as_coeff_Mul(rational=True)
        constant, index_part = rest.as_independent(*indices, as_Add=False)
        if not is_index_form(index_part) or constant.has(pi):  # exp(iπ) is not transcendental.
            return []
        factors.append((exp(constant), number * index_part))
    return factors
