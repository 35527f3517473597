"""Exact changes of basis that keep a polynomial from cancelling in floats, for `compiler`.

Multiplied out, (x − 1000)² has terms that are far larger than its value near 1000. So a polynomial
is expanded about the mean of its roots. The polynomial of D_N cancels in any power basis, but
not in the Hermite polynomials of the Gaussian that it multiplies. The coefficients may hold other
symbols, so the centre and the width may be parameters.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Add, Dummy, Expr, I, Pow, Rational, S, Symbol

from ...exact.algebra.normal_forms import tidy
from ...exact.algebra.ring import Ring, coefficients, expanded
from ..balls import precision, to_ball

# A polynomial in one symbol, as the coefficient of each power. No coefficient is zero.
Coefficients: TypeAlias = Mapping[int, Expr]

# A sum is multiplied out if that gives at most this many terms, or a few times as many as it has.
_MOST_EXPANDED_TERMS = 20_000
_GROWTH_OF_TERMS = 20


class GaussianAxis(NamedTuple):
    """The centre and the variance of a Gaussian, as a function of one symbol."""

    symbol: Symbol
    centre: Expr
    variance: Expr


def cancelled(value: Expr) -> Expr:
    """Multiply out an expression and bring it over one denominator, if it divides by a sum."""
    if not value.has(Add):
        return value
    value = expanded(value)
    divides_by_sum = any(divisor.is_Add for divisor in _divisors(value))
    return tidy(value) if divides_by_sum else value


def can_multiply_out(total: Expr) -> bool:
    """Return whether an expression stays of moderate size when it is multiplied out."""
    if not any(term.has(Add) for term in total.args):
        return True
    try:
        terms = Ring((), total).size(total).terms
    except ValueError:  # It is beyond the limits of exact results.
        return False
    return terms <= max(_MOST_EXPANDED_TERMS, _GROWTH_OF_TERMS * len(total.args))


@lru_cache(maxsize=1024)
def coefficients_in(expression: Expr, symbol: Symbol) -> Coefficients:
    """Return the coefficients of the powers of a symbol. Its functions count as coefficients."""
    return {power: c for (power,), c in coefficients(expression, [symbol]).items()}


def mean_of_roots(polynomial: Coefficients) -> Expr:
    """Return a centre about which to expand a polynomial: the mean of its roots, or else 0.

    The mean is used only if it is a plain expression that is defined wherever the polynomial is.
    For a·x + b it would be −b/a, which fails at a = 0.
    """
    degree = max(polynomial)
    leading, following = polynomial[degree], polynomial.get(degree - 1, S.Zero)
    if leading.is_Add and not leading.is_number and len(leading.args) > 2:
        return S.Zero  # The quotient is unlikely to cancel, and slow to try.
    mean = _real_centre(-following / (degree * leading))
    has_new_divisor = not _divisors(mean) <= _divisors(leading) | _divisors(following)
    has_function = any(not function.is_number for function in mean.atoms(sympy.Function))
    return S.Zero if has_new_divisor or has_function else mean


def shifted(polynomial: Coefficients, centre: Expr) -> Coefficients:
    """Return the coefficients of the polynomial in powers of its symbol minus the centre."""
    if centre == 0:
        return polynomial
    u = Dummy()
    expression = _as_expression(polynomial, u)
    ring = Ring([u], expression, centre)
    symbol, *others = ring.context.gens()
    moved = ring(expression).compose(symbol + ring(centre), *others)
    return _cancelled_coefficients(ring.coefficients(moved))


def gaussian_axes(exponent: Expr, symbols: Sequence[Symbol]) -> tuple[GaussianAxis, ...]:
    """Find the symbols in which exp(exponent) is a Gaussian, by completing squares in turn.

    The result affects only speed: any centre and variance give a valid basis.

    >>> from sympy.abc import mu, s, x
    >>> gaussian_axes(expanded(-((x - mu) ** 2) / (2 * s**2)), [x, mu, s])
    (GaussianAxis(symbol=x, centre=mu, variance=s**2),)
    """
    axes = []
    exponent = exponent.xreplace({I: S.Zero})
    for symbol in symbols:
        quadratic = coefficients_in(exponent, symbol) if exponent.has(symbol) else {}
        if max(quadratic, default=0) != 2 or any(c.has(symbol) for c in quadratic.values()):
            continue
        a, b, c = (quadratic.get(power, S.Zero) for power in (2, 1, 0))
        if _is_negative_at_ordinary_values(a):
            centre, variance = _real_centre(-b / (2 * a)), cancelled(-1 / (2 * a))
            axes.append(GaussianAxis(symbol, centre, variance))
            exponent = cancelled(c - b**2 / (4 * a))
    return tuple(axes)


def hermite_coefficients(polynomial: Coefficients, axis: GaussianAxis) -> Coefficients:
    """Return the c_k with P = Σ c_k·He_k(y), where y is the symbol in units of the Gaussian.

    For an odd k the factor √variance is left out of c_k, so that no root is needed.
    """
    in_y = {
        power: cancelled(c * axis.variance ** (power // 2))
        for power, c in shifted(polynomial, axis.centre).items()
    }
    # A blur of variance 1 turns He_k(y) into y^k. So the c_k are the coefficients of the blurred
    # polynomial, which is the sum over j of its derivatives of order 2j divided by 2^j·j!.
    y = Dummy()
    expression = _as_expression(in_y, y)
    ring = Ring([y], expression)
    term = blurred = ring(expression)
    for j in range(1, max(in_y) // 2 + 1):
        term = term.derivative(0).derivative(0) / (2 * j)
        blurred += term
    return _cancelled_coefficients(ring.coefficients(blurred))


def _as_expression(polynomial: Coefficients, symbol: Symbol) -> Expr:
    """Return the polynomial as an expression, without SymPy's slow search for like terms."""
    terms = (sympy.Mul(c, symbol**power, evaluate=False) for power, c in polynomial.items())
    return Add(*terms, evaluate=False)


def _cancelled_coefficients(by_monomial: Mapping[tuple[int, ...], Expr]) -> Coefficients:
    """Convert the coefficients that a Ring in one variable returns, and drop hidden zeros."""
    values = {power: c if c.is_number else cancelled(c) for (power,), c in by_monomial.items()}
    return {power: c for power, c in values.items() if c != 0}


def _divisors(value: Expr) -> set[Expr]:
    """Return the expressions in symbols by which a value is divided."""
    return {p.base for p in value.atoms(Pow) if p.exp.is_negative and not p.base.is_number}


def _real_centre(centre: Expr) -> Expr:
    """Return the real part of a centre, with its constant term rounded to a float.

    Subtracting an exact float from the symbol has no error beyond its own rounding.
    """
    if centre.is_number:
        constant, rest = centre, S.Zero
    else:
        real = cancelled(centre).xreplace({I: S.Zero})
        constant, rest = real.as_independent(Symbol, as_Add=True)
    with precision(128):
        rounded = float(to_ball(constant))
    if rest.has(S.NaN, S.ComplexInfinity) or not math.isfinite(rounded):
        return S.Zero
    return rest + Rational(rounded)


def _is_negative_at_ordinary_values(value: Expr) -> bool:
    """Return whether a value is negative at one choice of positive numbers for its symbols."""
    symbols = sorted(value.free_symbols, key=str)
    # The fractions 8/7, 9/7, … are distinct, and unlikely to be special for a formula.
    number = value.xreplace({symbol: Rational(8 + i, 7) for i, symbol in enumerate(symbols)})
    return bool(number.is_negative)
