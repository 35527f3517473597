"""Write the derivatives of undefined functions as f′(x − u), f^(n)(x) and f^(2,0)(x, y).

SymPy spells the first of these as ``Subs(Derivative(f(ξ), ξ), ξ, x - u)``. Both printers call
`with_primes` on a formula before they print it.
"""

import sympy
from sympy import Basic, Derivative, Expr, S, Subs
from sympy.core.function import AppliedUndef

from ...checker.binders import rebuilt

MOST_PRIMES = 3


class Primed(sympy.Function):  # type: ignore[misc]
    """A derivative of an undefined function, from the plain call and an order for each argument."""

    @property
    def call(self) -> AppliedUndef:
        """The function at the same point, not differentiated."""
        return self.args[0]

    @property
    def orders(self) -> tuple[Expr, ...]:
        """The order of the derivative in each argument."""
        return tuple(self.args[1:])

    @property
    def prime_count(self) -> int:
        """The number of primes, or 0 if the orders are written as a superscript."""
        order, *others = self.orders
        return int(order) if order.is_Integer and order <= MOST_PRIMES and not others else 0


def with_primes(formula: Basic) -> Basic:
    """Return a formula with a `Primed` for each derivative of an undefined function alone."""
    if not formula.has(Derivative):
        return formula
    if isinstance(formula, sympy.MatrixBase):
        return formula.applyfunc(with_primes)
    arguments = [with_primes(argument) for argument in formula.args]
    if isinstance(formula, Subs) and isinstance(inner := arguments[0], Primed):
        values = dict(zip(formula.variables, arguments[2], strict=True))
        if all(a.is_Symbol or not a.has(*values) for a in inner.call.args):
            point = (values.get(a, a) for a in inner.call.args)
            return Primed(inner.call.func(*point), *(n.xreplace(values) for n in inner.orders))
    if isinstance(formula, Derivative) and isinstance(call := formula.expr, AppliedUndef):
        orders = [S.Zero] * len(call.args)
        for x, order in formula.variable_count:
            if [argument for argument in call.args if argument.has(x)] != [x]:
                return formula  # The chain rule has yet to be applied.
            orders[call.args.index(x)] += order
        return Primed(call, *orders)
    return rebuilt(formula, arguments)
