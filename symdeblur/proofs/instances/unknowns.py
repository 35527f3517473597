"""The symbols that may remain in a value after every free symbol has been given a number.

`point_values` creates them while it evaluates an integral, a derivative or an infinite series. Each
carries what is known about it, so that `signs` and `enclosures` can reason about a value that
contains it.
"""

from fractions import Fraction
from typing import NoReturn

import sympy
from sympy import Dummy, Expr

from ..checker.effort import Rejected


class IntegrationVariable(Dummy):  # type: ignore[misc]
    """A variable of integration, which lies somewhere between its two `ends`.

    If the integral has been split, these are the ends of one piece, and `unsplit` is the variable
    for the whole range. Otherwise `unsplit` is the variable itself.
    """

    ends: tuple[Expr, Expr]
    unsplit: "IntegrationVariable"


class DifferentiationVariable(Dummy):  # type: ignore[misc]
    """A variable of differentiation, which lies as near to `point` as may be needed.

    `declared_real` says whether the user's symbol is real. A function such as |x| has a derivative
    only in that case.
    """

    point: Expr
    declared_real: bool


class SeriesRemainder(Dummy):  # type: ignore[misc]
    """The sum of the omitted terms of a series: an unknown number within `radius` of 0."""

    radius: Fraction
    known_real: bool


class Opaque(sympy.Function):  # type: ignore[misc]
    """A function of the variables that has no formula, and so cannot be differentiated."""

    def fdiff(self, argindex: int = 1) -> NoReturn:
        raise Rejected("no derivative is known")


class VaryingRemainder(Opaque):
    """The remainder of a series whose terms depend on variables.

    The first argument is a `SeriesRemainder`, whose radius holds on the whole range of the
    variables. The other arguments are those variables, so that no step takes this for a constant.
    """


class Impulse(Opaque):
    """`Impulse(x, c, k)` is the kth derivative of δ(x − c), for a c strictly inside x's range."""


class SignChange(Exception):
    """A sign changes within the range of `variable`, so its integral must be split `at` a point."""

    def __init__(self, variable: IntegrationVariable, at: Expr) -> None:
        self.variable = variable
        self.at = at


def variables_of(value: Expr) -> list[Dummy]:
    """Return the variables on which a value depends, the innermost last."""
    variables = (s for s in value.free_symbols if not isinstance(s, SeriesRemainder))
    # SymPy numbers its dummies in the order of their creation.
    return sorted(variables, key=lambda symbol: getattr(symbol, "dummy_index", 0))


def is_constant(value: Expr) -> bool:
    """Return whether a value depends on no variable of integration or differentiation."""
    return not variables_of(value)


def at_points(value: Expr) -> Expr:
    """Return the value with each variable of differentiation at its point."""
    while variables := value.atoms(DifferentiationVariable):
        value = value.xreplace({x: x.point for x in variables})
    return value


def remainder(radius: Fraction, known_real: bool, variables: list[Dummy]) -> Expr:
    """Return an unknown function of the variables that stays within the radius of 0."""
    if radius == 0:
        return sympy.S.Zero
    number = SeriesRemainder("remainder")
    number.radius, number.known_real = radius, known_real
    return VaryingRemainder(number, *variables) if variables else number
