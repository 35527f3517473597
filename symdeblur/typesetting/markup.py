"""SymPy expressions that carry a hint on how to print them.

The forms of a kernel and the formulas of a proof are built with these classes, and `Printer` has a
method for each. They have the same values as the ordinary expressions that they stand for.
"""

from typing import Any

from sympy import Add, Expr, Sum


class OrderedSum(Add):  # type: ignore[misc]
    """A sum whose terms are printed in the order given. Build it with ``evaluate=False``."""


class SimplexSum(Sum):  # type: ignore[misc]
    """A multiple sum that is printed with one Σ, over j + k + … ≤ m.

    The summand must be a product in which each factor holds exactly one of the indices.
    """


class LaplacianPower(Expr):  # type: ignore[misc]
    """The kth power of the Laplacian applied to f. The arguments are k, f and the variables."""

    is_commutative = True

    def doit(self, **hints: Any) -> Expr:
        """Carry out the differentiations, if k is a number."""
        k, f, *variables = self.args
        if not k.is_Integer:
            return self
        for _ in range(k):
            f = Add(*(f.diff(x, 2) for x in variables)).expand()
        return f
