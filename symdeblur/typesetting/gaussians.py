"""Complete the square in the exponent of a Gaussian, for printing.

The exact layer returns exponents expanded, as in −x²/2σ² + ax/σ² − a²/2σ². An author writes
−(x − a)²/2σ², which is shorter and shows the centre and the width. `Printer` calls this for every
exponential. The arithmetic is exact, so the value of the formula does not change.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy import Expr, Mul, Pow, Symbol

from .markup import OrderedSum

# A larger exponent is no ordinary Gaussian's, and factoring its coefficients could take long.
_MOST_OPERATIONS = 400
_MOST_SYMBOLS = 12
_HIGHEST_POWER = 8


@lru_cache(maxsize=256)
def with_squares_completed(exponent: Expr, is_variable: Callable[[Expr], bool]) -> Expr | None:
    """Return an equal exponent with completed squares, or None if it is better left as it is.

    Squares are completed first in the symbols that look like variables. The result is refused if it
    is longer and leaves a symbolic remainder, as −x² + bx would.
    """
    if not _is_small_and_exact(exponent):
        return None
    squares = []
    remainder = exponent
    symbols = sorted(exponent.atoms(Symbol), key=lambda s: _priority(s, is_variable))
    for x in symbols:
        if found := _split_off_square(remainder, x):
            square, remainder = found
            squares.append(square)
    if not squares:
        return None
    rest = remainder.as_ordered_terms() if remainder != 0 else ()
    terms = [*squares, *rest]
    completed = OrderedSum(*terms, evaluate=False) if len(terms) > 1 else terms[0]
    if remainder.is_number or completed.count_ops() <= exponent.count_ops():
        return completed
    return None


def _priority(symbol: Symbol, is_variable: Callable[[Expr], bool]) -> tuple[bool, bool, bool, str]:
    """Return the key that sorts the symbols most like a variable first: x, then u, then a."""
    is_early_letter = symbol.name < "s"
    return not is_variable(symbol), bool(symbol.is_positive), is_early_letter, symbol.name


def _is_small_and_exact(exponent: Expr) -> bool:
    """Tell whether an exponent is of modest size, with no rounded number and no explicit i."""
    if exponent.has(sympy.Float, sympy.I, sympy.Piecewise) or not exponent.is_commutative:
        return False
    powers = (power.exp for power in exponent.atoms(Pow))
    return bool(
        all(p.is_Rational and abs(p) <= _HIGHEST_POWER for p in powers)
        and len(exponent.free_symbols) <= _MOST_SYMBOLS
        and exponent.count_ops() <= _MOST_OPERATIONS
    )


def _split_off_square(exponent: Expr, x: Symbol) -> tuple[Expr, Expr] | None:
    """Write ax² + bx + c as a(x − centre)² and a remainder, if a has a minus sign and b ≠ 0."""
    # If x occurs once only, the square is complete already, in the form that the user chose.
    if exponent.count(x) < 2 or not exponent.is_polynomial(x):
        return None
    a = sympy.factor(exponent.diff(x, 2) / 2)
    b = sympy.factor(exponent.diff(x).xreplace({x: 0}))
    if a.has(x) or b == 0 or not (a.is_negative or a.could_extract_minus_sign()) or a.is_positive:
        return None
    centre = sympy.factor(-b / (2 * a))
    may_divide_by_zero = sympy.numer(a).is_zero is not False and not sympy.denom(centre).is_number
    if may_divide_by_zero:
        return None

    remainder = exponent.xreplace({x: 0}) - a * centre**2
    remainder = min(sympy.factor(remainder), sympy.expand(remainder), key=sympy.count_ops)
    shift = min(-centre, sympy.expand(-centre), key=sympy.count_ops)
    difference = OrderedSum(x, *shift.as_ordered_terms(), evaluate=False)
    square = Pow(difference, 2, evaluate=False)
    factors = [*(factor for factor in Mul.make_args(a) if factor != 1), square]
    return Mul(*factors, evaluate=False), remainder
