"""The derivative of an explicit function at a point, where the function is known to be smooth.

The rules of differentiation give a formula even across a kink: they make 0 of the second derivative
of √(x²). So every root, logarithm and denominator is first shown to stay away from its singular
points. `point_values` calls this for each derivative, and for each Dirac delta under an integral.
"""

from collections.abc import Callable, Iterator

import sympy
from sympy import Basic, Dummy, Expr
from sympy.core.evalf import pure_complex

from ..checker.effort import check_budget, expanded
from .arithmetic import is_natural
from .failures import NoValueAtPoint, expect
from .signs import is_real, sign
from .unknowns import IntegrationVariable, SignChange, at_points, is_constant

# The value of an expression in a scope, which raises `NoValueAtPoint` at a pole.
ValueInScope = Callable[[Expr, dict[Basic, Expr]], Expr]

_MOST_OPERATIONS = 3_000  # in an expression that is differentiated


def derivative_at(function: Expr, x: Dummy, order: int, point: Expr, value: ValueInScope) -> Expr:
    """Return the derivative of this order at a point, which may depend on other variables."""
    for call in function.atoms(sympy.atan):  # whose branch cuts lie off the real axis
        expect(not call.has(x) or is_real(call.args[0]))
    for part in _singular_parts(function, x):
        argument_at_point = at_points(value(part.args[0], {x: point}))
        if is_constant(argument_at_point):
            _require_smooth_at_point(part, argument_at_point, order)
        else:
            _require_no_zero_in_range(argument_at_point)
    for _ in range(order):
        check_budget(sympy.count_ops(function), _MOST_OPERATIONS)
        function = function.diff(x).expand(multinomial=False, power_exp=False)
    return value(function, {x: point})


def _singular_parts(function: Expr, x: Dummy) -> Iterator[Expr]:
    """Yield the logarithms and powers that are singular where their argument, in x, is 0."""
    for part in sympy.ordered(function.atoms(sympy.Pow, sympy.log)):
        is_polynomial = part.is_Pow and is_natural(part.exp)
        if part.args[0].has(x) and not is_polynomial:
            yield part


def _require_smooth_at_point(part: Expr, argument_at_point: Expr, order: int) -> None:
    """Give up unless a power or a logarithm has `order` continuous derivatives at the point."""
    side = sign(argument_at_point)
    if side == 0:
        flat = part.is_Pow and part.exp.is_Rational and part.exp > order
        if not (flat and is_real(part.base)):
            raise NoValueAtPoint("{} may have no value")
    elif side != 1 and not (part.is_Pow and part.exp.is_Integer):
        # The argument must not cross the branch cut: it stays on the real axis, or is off it.
        expect(is_real(part.args[0]) or pure_complex(expanded(argument_at_point)))


def _require_no_zero_in_range(argument: Expr) -> None:
    """Give up unless a value keeps one sign on the whole range of each integral around it."""
    unsplit = {x: x.unsplit for x in argument.atoms(IntegrationVariable)}
    try:
        expect(sign(argument.xreplace(unsplit)) in (-1, 1))
    except SignChange:
        raise NoValueAtPoint("{} may have no value within the range of the integral") from None
