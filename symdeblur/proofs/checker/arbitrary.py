"""Undefined functions of real variables, which stand for arbitrary functions.

An undefined function is a sequence if all the symbols in its arguments are integers or indices of
summation, as in a(k + 1). Any other, such as f(x), stands for every smooth function of real
variables whose derivatives all grow at most like polynomials. Its values may be complex, unless it
is declared real. It has no value off the real axis, so a claim is read for real values of the
symbols in its arguments, even if those have no assumptions. The verdict states both readings.

The gate calls `with_arbitrary_functions`, which puts an `ArbitraryFunction` for each call. The rest
of the checker then uses four properties of such a function, and no others:

- it has a value at every real point (`regularity`);
- its derivatives follow the chain rule, in any order (`primitives`);
- it and its derivatives are continuous and grow polynomially (`convergence`);
- it has equal values at equal points (`algebra`).

In particular, it may be zero anywhere, and need not be analytic. So no proof divides by it, expands
it in a Taylor series, or moves its argument off the real axis.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, ClassVar

import sympy
from sympy import Basic, Dummy, Expr, Pow, S, Symbol, Tuple
from sympy.core.function import AppliedUndef

from .binders import rebuilt, substitute
from .effort import expanded


class RealArgument(Dummy):  # type: ignore[misc]
    """The real symbol that replaces a user's symbol without assumptions, and prints like it.

    It is a dummy, because SymPy tells the points of two ``Subs`` apart by their names alone.
    """


class ArbitraryFunction(sympy.Function):  # type: ignore[misc]
    """A derivative of an arbitrary function at a point. Each subclass is one function.

    The arguments are the coordinates of the point, and then the order of the derivative in each
    coordinate. So f(x − u) has the arguments (x − u, 0), and ∂f/∂y at (x, y) has (x, y, 0, 1).
    """

    typed: ClassVar[Any]  # the undefined function of the user, which has the declared assumptions
    is_commutative = True
    is_number = False  # not even f(0), of which SymPy would otherwise seek the digits

    @classmethod
    def eval(cls, *arguments: Expr) -> Expr | None:
        """Multiply out the arguments, except for those with a power of a sum, such as (x − u)²."""
        tidy = tuple(
            a if any(p.base.is_Add for p in a.atoms(Pow)) else expanded(a) for a in arguments
        )
        return None if tidy == arguments else cls(*tidy, evaluate=False)

    def _eval_evalf(self, prec: int) -> None:
        """Give no number. SymPy would take a user's function ``gamma`` for that of mpmath."""

    @property
    def point(self) -> tuple[Expr, ...]:
        """The coordinates of the point."""
        return tuple(self.args[: len(self.args) // 2])

    @property
    def orders(self) -> tuple[Expr, ...]:
        """The order of the derivative in each coordinate."""
        return tuple(self.args[len(self.args) // 2 :])

    def is_declared(self, assumption: str) -> bool:
        """Return whether the user's declaration says that this value is real, positive or the like.

        The derivatives of a real function are real, but have no known sign.
        """
        inherited = assumption == "real" or all(order == 0 for order in self.orders)
        declared = Dummy(**self.typed.default_assumptions)
        return inherited and bool(getattr(declared, f"is_{assumption}"))

    def coordinates_with(self, x: Expr) -> list[int]:
        """Return the positions of the coordinates that hold a symbol."""
        return [i for i, coordinate in enumerate(self.point) if coordinate.has(x)]

    def differentiated(self, position: int, count: Expr | int) -> "ArbitraryFunction":
        """Return the derivative whose order in one coordinate is higher by `count`."""
        orders = list(self.orders)
        orders[position] += count
        return self.func(*self.point, *orders)  # type: ignore[no-any-return]

    def familiar(self) -> Expr:
        """Return the same value as users write it, with ``Derivative`` and if need be ``Subs``."""
        if all(order == 0 for order in self.orders):
            return self.typed(*self.point)
        are_variables = all(c.is_Symbol and not c.is_integer for c in self.point)
        if are_variables and len(set(self.point)) == len(self.point):
            return self._derivative_in(self.point)
        variables = [Dummy("xi", real=True) for _ in self.point]
        return sympy.Subs(self._derivative_in(variables), variables, self.point)

    def _derivative_in(self, variables: Sequence[Expr]) -> Expr:
        """Return SymPy's derivative of the same orders, at a point of distinct symbols."""
        counts = [(x, n) for x, n in zip(variables, self.orders, strict=True) if n != 0]
        return sympy.Derivative(self.typed(*variables), *counts)

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return str(printer._print(self.familiar()))


@cache
def arbitrary_function(typed: Any, dimension: int) -> type[ArbitraryFunction]:
    """Return the class for an undefined function of so many variables.

    If a claim calls one name with two numbers of arguments, these are two unrelated functions.
    """
    return type(typed.__name__, (ArbitraryFunction,), {"typed": typed})


def functions_of_reals(formula: Basic) -> list[Any]:
    """Return the undefined functions of a formula that are not sequences, in the order of names."""
    indices = {k for total in formula.atoms(sympy.Sum, sympy.Product) for k in total.variables}
    functions = {
        call.func
        for call in formula.atoms(AppliedUndef)
        if not hasattr(call, "indexed")  # which the gate has made of a[k]
        and not all(symbol.is_integer for symbol in call.free_symbols - indices)
    }
    return sorted(functions, key=str)


def real_arguments(formula: Basic) -> list[Symbol]:
    """Return the free symbols that may be complex, and yet reach an argument of those functions.

    A symbol reaches one directly, as the point of a Subs, or as an end of an integral.
    """
    functions = functions_of_reals(formula)
    calls = (call for call in formula.atoms(AppliedUndef) if call.func in functions)
    reached = Tuple(*calls).free_symbols
    # Each bound variable, with the expressions that give it its values.
    sources = [limit for integral in formula.atoms(sympy.Integral) for limit in integral.limits]
    for subs in formula.atoms(sympy.Subs):
        sources += map(Tuple, subs.variables, subs.point)
    for _ in sources:  # A chain of variables is no longer than this.
        reached |= Tuple(*(source for source in sources if source[0] in reached)).free_symbols
    free = reached & formula.free_symbols
    return sorted((s for s in free if s.is_Symbol and s.is_real is None), key=str)


def with_arbitrary_functions(formula: Basic) -> Basic:
    """Return a formula with an `ArbitraryFunction` for each call, and with real arguments."""
    functions = functions_of_reals(formula)

    def converted(e: Basic) -> Basic:
        arguments = [converted(argument) for argument in e.args]
        if e.func not in functions:
            return rebuilt(e, arguments)
        orders = [S.Zero] * len(arguments)
        return arbitrary_function(e.func, len(arguments))(*arguments, *orders, evaluate=False)

    if not functions:
        return formula
    reals = {s: RealArgument(s.name, **s.assumptions0, real=True) for s in real_arguments(formula)}
    return converted(substitute(formula, reals))
