"""Conversions between exact numbers and decimal text, for numbers of any length.

Python's ``str`` and ``int`` refuse integers of more than 4,300 digits, and the setting that lifts
the limit is global. FLINT has no such limit, so every layer prints and parses long integers here.
"""

from typing import Any

from flint import fmpz
from sympy import CRootOf, Rational, Symbol
from sympy.printing.str import StrPrinter


def integer_text(number: int) -> str:
    """Return the decimal digits of an integer, with a minus sign if it is negative."""
    return str(fmpz(int(number)))


def text_integer(text: str) -> int:
    """Parse ASCII digits, with an optional minus sign, as an integer."""
    return int(fmpz(text))


def decimal_text(fraction: Rational, places: int) -> str | None:
    """Return a fraction that is not an integer as an exact decimal.

    Return None if the decimal needs more than `places` digits after the point.

    >>> decimal_text(Rational(-1, 8), 5), decimal_text(Rational(1, 3), 5)
    ('-0.125', None)
    """
    factor, remainder = divmod(fmpz(10) ** places, fraction.q)
    if remainder:
        return None
    digits = str(factor * abs(fraction.p)).zfill(places + 1)
    sign = "-" if fraction.p < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:].rstrip('0')}"


class PlainPrinter(StrPrinter):  # type: ignore[misc]
    """The printer behind SymPy's ``str``, extended to integers of any length."""

    def doprint(self, expression: Any) -> str:
        """Return the text of an expression, with its terms sorted if SymPy can sort them."""
        try:
            return str(super().doprint(expression))
        except ValueError:  # To sort a power, SymPy prints its base with Python's own ``str``.
            self._settings["order"] = "none"
            return str(super().doprint(expression))

    def _print_ComplexRootOf(self, root: CRootOf) -> str:
        # Always print x: SymPy's cache gives a root the variable with which it was first made.
        return f"CRootOf({self._print(root.poly.as_expr(Symbol('x')))}, {root.index})"

    def _print_Rational(self, number: Rational) -> str:
        numerator = integer_text(number.p)
        return numerator if number.q == 1 else f"{numerator}/{integer_text(number.q)}"

    _print_Integer = _print_Rational


def plain(expression: Any) -> str:
    """Return an expression as one line of text, as ``str`` would."""
    return str(PlainPrinter().doprint(expression))
