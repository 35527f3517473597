"""The symbols that may remain in a value after every free symbol has been given a number.

`point_values` creates them while it evaluates an integral or an infinite series. Each carries what
is known about it, so that `signs` and `enclosures` can reason about a value that contains it.
"""

from fractions import Fraction

from sympy import Dummy, Expr


class SeriesRemainder(Dummy):  # type: ignore[misc]
    """The sum of the omitted terms of a series: an unknown number within `radius` of 0."""

    radius: Fraction
    known_real: bool


class IntegrationVariable(Dummy):  # type: ignore[misc]
    """A variable of integration, which lies somewhere between its two `ends`."""

    ends: tuple[Expr, Expr]


class SignChange(Exception):
    """A sign changes within the range of `variable`, so its integral must be split `at` a point."""

    def __init__(self, variable: IntegrationVariable, at: Expr) -> None:
        self.variable = variable
        self.at = at


def is_constant(value: Expr) -> bool:
    """Return whether a value depends on no variable of integration or differentiation."""
    return all(isinstance(symbol, SeriesRemainder) for symbol in value.free_symbols)
