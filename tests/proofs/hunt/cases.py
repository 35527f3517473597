"""A generated claim, and the few symbols from which all claims are built.

Free and bound variables come from the same small stock, so that names are often used twice.
"""

from dataclasses import dataclass, field

import sympy
from sympy import Expr, Function, symbols

n, m, k = symbols("n m k", integer=True, nonnegative=True)
i = symbols("i", integer=True)
x, y, u, v = symbols("x y u v", real=True)
s, t = symbols("s t", positive=True)
r = symbols("r", nonnegative=True)
z, w = symbols("z w")
f, g = symbols("f g", cls=Function)  # of real variables; any other undefined name is a sequence

RELATIONS = {"==": sympy.Eq, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}


@dataclass(frozen=True)
class Sequence:
    """What the assumptions mean to define: some members, and each later one by earlier ones."""

    given: dict[int, Expr]
    index: sympy.Symbol
    order: int
    step: Expr  # the member at index + order


@dataclass(frozen=True)
class Case:
    """The claim that `left` and `right` stand in a relation, and that `also` holds too."""

    left: Expr
    right: Expr
    assuming: tuple = ()
    relation: str = "=="
    also: tuple = ()
    sequences: dict[str, Sequence] = field(default_factory=dict)
    spoiled: bool = False

    @property
    def statement(self):
        first = RELATIONS[self.relation](self.left, self.right, evaluate=False)
        return sympy.And(first, *self.also) if self.also else first

    @property
    def symbols(self):
        """The free symbols, in a fixed order."""
        whole = sympy.Tuple(self.left, self.right, *self.also, *self.assuming)
        labels = {base.label for base in whole.atoms(sympy.IndexedBase)}
        return list(sympy.ordered(whole.free_symbols & whole.atoms(sympy.Symbol) - labels))

    def __str__(self):
        return f"{self.statement}, assuming={list(self.assuming)}"
