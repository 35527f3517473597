"""What the two arithmetics on arrays share: the operations of `graph` that reduce to others."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce
from typing import Generic, TypeVar

import numpy as np
from sympy import S

from .graph import Evaluation, Node
from .subsets import Array, partition

Number = TypeVar("Number")

_UNUSED_ARGUMENT = np.float64("nan")


class ArrayArithmetic(ABC, Generic[Number]):
    """An arithmetic whose numbers are arrays of values with bounds on their errors.

    Its subclasses have one method for each operation in the table of `graph`.
    """

    @abstractmethod
    def constant(self, number: object) -> Number:
        """Return an exact SymPy number, rounded."""

    @abstractmethod
    def add(self, left: Number, right: Number) -> Number:
        """Return the sum of two numbers."""

    @abstractmethod
    def multiply(self, left: Number, right: Number) -> Number:
        """Return the product of two numbers."""

    @abstractmethod
    def reciprocal(self, number: Number) -> Number:
        """Return 1 divided by a number."""

    @abstractmethod
    def rounded(self, number: Number) -> Array:
        """Return the values as floats, without their errors."""

    @abstractmethod
    def as_arrays(self, number: Number) -> tuple[Array, ...]:
        """Return the arrays that make up a number: the floats first, and the error bound last."""

    @abstractmethod
    def from_arrays(self, *arrays: Array) -> Number:
        """Return the number that `as_arrays` took apart."""

    def sum(self, *terms: Number) -> Number:
        return reduce(self.add, terms)

    def product(self, *factors: Number) -> Number:
        return reduce(self.multiply, factors)

    def sign(self, test: Number) -> Array:
        """Return 1 where the real part of a test is positive, and −1 elsewhere."""
        return np.where(self.rounded(test).real > 0, 1.0, -1.0)

    def power(self, base: Number, exponent: int) -> Number:
        """Return a power with a nonnegative integer exponent, by repeated squaring."""
        if exponent <= 1:
            return base if exponent else self.constant(S.One)
        root = self.power(base, exponent // 2)
        square = self.multiply(root, root)
        return self.multiply(square, base) if exponent % 2 else square

    def coefficients(self, *coefficients: Number) -> Sequence[Number]:
        return coefficients

    def polynomial(self, value: Number, coefficients: Sequence[Number]) -> Number:
        """Return the value of a polynomial, by Horner's rule."""
        total = coefficients[-1]
        for coefficient in coefficients[-2::-1]:
            total = self.add(self.multiply(total, value), coefficient)
        return total

    def cases(self, evaluation: Evaluation, node: Node) -> Number:
        """Evaluate each branch at the points where the tests have its signs."""
        (branches,) = node.details
        are_positive = [self.rounded(evaluation.value(test)).real > 0 for test in node.operands]
        # An argument on which the node does not depend must not widen its shape.
        arguments = [
            argument if node.depends_on(index) else _UNUSED_ARGUMENT
            for index, argument in enumerate(evaluation.arguments)
        ]
        subsets = partition(are_positive, arguments)
        results = []
        for subset in subsets:
            branch = branches(tuple([1 if is_positive else -1 for is_positive in subset.codes]))
            if len(subsets) == 1:
                number: Number = evaluation.value(branch)
                return number
            on_subset = evaluation
            if branch.dependencies:
                on_subset = evaluation.on_subset([subset.take(argument) for argument in arguments])
            results.append(self.as_arrays(on_subset.value(branch)))

        shape = np.broadcast(*arguments).shape
        wholes = []  # the values on all points, then the errors on all points
        for parts in zip(*results, strict=True):
            is_complex = "c" in [part.dtype.kind for part in parts]
            whole = np.empty(shape, complex if is_complex else float)
            for subset, part in zip(subsets, parts, strict=True):
                subset.put(whole, part)
            wholes.append(whole)
        return self.from_arrays(*wholes)
