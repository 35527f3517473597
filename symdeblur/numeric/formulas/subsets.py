"""Subsets of an array of points, selected by the signs of tests, for the array arithmetics.

The points are given as one array for each argument, and the arrays broadcast. If each test varies
along one axis only, a subset is a smaller grid of the same kind. So on a grid of 300 × 300 points,
a function of x alone is still computed only 300 times.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.intp]
# A scalar, or an array with as many axes as the whole grid.
Array: TypeAlias = Any

_CODES = 4  # A code is a sign from −1 to 1, or 2 for a sign that is not known.
# The codes at a point are the digits of one integer, its label. A label of 64 bits holds the codes
# of this many tests beside the number of a class from the earlier tests.
_TESTS_PER_LABEL = 16
_MOST_MASKS = 8  # With more classes than this, sorting is faster than a mask for each.


@dataclass(slots=True)
class Subset:
    """The points at which the tests have these `codes`.

    `indices` gives the positions along some axes of the grid. If `full_shape` is given, it instead
    gives positions along axis 0 of the grid of that shape, flattened.
    """

    codes: tuple[int, ...]
    indices: dict[int, Indices]
    full_shape: tuple[int, ...] | None = None

    def take(self, array: Array) -> Array:
        """Return the part of an array on this subset; the same object if that is all of it."""
        if array.ndim == 0:
            return array
        if self.full_shape is not None:
            return np.broadcast_to(array, self.full_shape).flat[self.indices[0]]
        for axis, indices in self.indices.items():
            if array.shape[axis] > 1:
                array = array.take(indices, axis)
        return array

    def put(self, target: Array, values: Array) -> None:
        """Write values into this subset of a contiguous array."""
        if target.ndim == 1 and self.indices:
            target[self.indices[0]] = values
        elif self.full_shape is not None:
            target.reshape(-1)[self.indices[0]] = values
        elif len(self.indices) > 1:
            axes = [self.indices.get(axis, np.arange(n)) for axis, n in enumerate(target.shape)]
            target[np.ix_(*axes)] = values
        else:
            target[tuple([self.indices.get(a, slice(None)) for a in range(target.ndim)])] = values


def partition(codes: Sequence[Array], arguments: Sequence[Array]) -> list[Subset]:
    """Split the points into the subsets on which each of the arrays of codes is constant."""
    if len(codes) == 1 and codes[0].ndim == 1:  # one test on a flat array, as in most calls
        (code,) = codes
        groups = _classes(codes)
        return [
            Subset((int(code[indices[0]]),), {0: indices} if len(groups) > 1 else {})
            for indices in groups
        ]
    tests_by_axes = defaultdict(list)
    for test, code in enumerate(codes):
        tests_by_axes[tuple([axis for axis, n in enumerate(code.shape) if n > 1])].append(test)
    if any(len(axes) > 1 for axes in tests_by_axes):  # The subsets are no grids.
        shape = np.broadcast_shapes(*(argument.shape for argument in arguments))
        flat = [np.broadcast_to(code, shape).ravel() for code in codes]
        return [
            Subset(tuple([int(code[indices[0]]) for code in flat]), {0: indices}, shape)
            for indices in _classes(flat)
        ]

    # Each test varies along one axis at most, so a subset is a choice of one class on each axis.
    classes = {
        axes[0]: _classes([codes[test].ravel() for test in tests])
        for axes, tests in tests_by_axes.items()
        if axes
    }
    subsets = []
    for choice in itertools.product(*classes.values()):
        indices = dict(zip(classes, choice, strict=True))
        values = [0] * len(codes)
        for axes, tests in tests_by_axes.items():
            position = indices[axes[0]][0] if axes else 0
            for test in tests:
                values[test] = int(codes[test].item(position))
        split_axes = {axis: own for axis, own in indices.items() if len(classes[axis]) > 1}
        subsets.append(Subset(tuple(values), split_axes))
    return subsets


def _classes(codes: Sequence[Array]) -> list[Indices]:
    """Return the positions of each combination of codes that occurs in some flat arrays."""
    labels = codes[0]
    if labels.dtype == bool and len(codes) == 1:
        return [side for side in (labels.nonzero()[0], (~labels).nonzero()[0]) if side.size]
    labels = labels.astype(np.int64)
    for count, code in enumerate(codes[1:], 1):
        if count % _TESTS_PER_LABEL == 0:
            _, labels = np.unique(labels, return_inverse=True)
        labels = labels * _CODES + code
    lowest, highest = labels.min(), labels.max()
    if highest - lowest < _MOST_MASKS:
        classes = ((labels == label).nonzero()[0] for label in range(lowest, highest + 1))
        return [indices for indices in classes if indices.size]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
