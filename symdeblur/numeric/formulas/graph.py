"""A formula as a graph of operations, and its evaluation in any kind of arithmetic.

`compiler` builds the graph, in which equal subexpressions share a node. An arithmetic is an object
with one method for each operation. There are three: for floats, for double-doubles and for balls.

=================  =========================  ==============================================
Operation          Operands, then details     Value
=================  =========================  ==============================================
``argument``       an index                   the argument with that index
``constant``       an exact number            that number
``add``            u and v                    u + v
``multiply``       u and v                    u·v
``sum``            three or more terms        their sum, from left to right
``product``        three or more factors      their product, from left to right
``reciprocal``     u                          1/u
``negative``       u                          −u
``sign``           u                          1 where Re u > 0, and −1 elsewhere
``times_sign``     u and a ``sign``           their product, which needs no rounding
``power``          u, then an integer n ≥ 0   uⁿ
``general_power``  u and v                    u^v
``function``       u, then a name             the function of that name at u, such as sqrt
``maximum``        u and v                    the greater of them
``erfcx``          u, with Re u ≥ 0           exp(u²)·erfc(u)
``times_exp``      a and q                    a·exp(q)
``coefficients``   c_0, c_1, …                a list of them, for the next two operations
``polynomial``     u and coefficients         Σ c_k·u^k
``hermite``        u and coefficients         Σ c_k·He_k(u)/√k!, in floats only
``cases``          tests, then `Branches`     the value of the branch for the tests' signs
=================  =========================  ==============================================
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

# A function from the signs of some tests, each 1 or −1, to the node that applies there.
Branches: TypeAlias = Callable[[tuple[int, ...]], "Node"]


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """One operation. Bit i of `dependencies` is set if its value depends on argument i."""

    operation: str
    operands: tuple["Node", ...]
    details: tuple[Any, ...]
    dependencies: int

    def depends_on(self, index: int) -> bool:
        """Return whether the value depends on the argument with this index."""
        return bool(self.dependencies & (1 << index))


class Evaluation:
    """The values of nodes at one point or array of points, each computed at most once.

    The values of the nodes that depend on no argument are kept in `constants`, which several
    evaluations can share. Every argument counts as having the relative error `argument_error`.
    """

    def __init__(
        self,
        arithmetic: Any,
        arguments: Sequence[Any],
        constants: dict[Node, Any],
        argument_error: float = 0.0,
    ) -> None:
        self.arithmetic = arithmetic
        self.arguments = arguments
        self.constants = constants
        self.argument_error = argument_error
        self._values: dict[Node, Any] = {}
        self._parent: Evaluation | None = None
        self._changed_arguments = 0  # the bits of the arguments that differ from the parent's

    def on_subset(self, arguments: Sequence[Any]) -> "Evaluation":
        """Return the evaluation at some of the points.

        An argument that is the same object as before, such as a scalar, is the same on the subset.
        The values that depend only on such arguments are shared.
        """
        subset = Evaluation(self.arithmetic, arguments, self.constants, self.argument_error)
        subset._parent = self
        for index, argument in enumerate(arguments):
            if argument is not self.arguments[index]:
                subset._changed_arguments |= 1 << index
        return subset

    def value(self, node: Node) -> Any:
        """Return the value of a node."""
        known = self._values if node.dependencies else self.constants
        value = known.get(node)
        if value is not None:
            return value
        if self._parent is not None and not node.dependencies & self._changed_arguments:
            return self._parent.value(node)
        operation, operands = node.operation, node.operands
        method = getattr(self.arithmetic, operation)
        if operation == "argument":
            (index,) = node.details
            value = method(self.arguments[index], self.argument_error)
        elif operation == "cases":
            value = method(self, node)
        # Most nodes have one or two operands, and a plain call is faster than one that unpacks.
        elif len(operands) == 2 and not node.details:
            value = method(self.value(operands[0]), self.value(operands[1]))
        elif len(operands) == 1 and not node.details:
            value = method(self.value(operands[0]))
        else:
            value = method(*map(self.value, operands), *node.details)
        known[node] = value
        return value
