"""`FormulaFloats`: a formula on float arrays, with every value accurate to about 12 digits.

All points are first evaluated in floats with a running error bound. The points at which the bound
is too large, such as those beside a root, are evaluated again in double-double arithmetic, and any
that remain in ball arithmetic. `lambdify` and `plot` call this module.

A formula with sharp edges is evaluated one smooth `Piece` at a time. The signs of its *tests*, such
as the u of Heaviside(u), say which piece holds at a point. Its *scales* are the expressions, such
as a width, that must not be negative.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Rational

from ...parameters import exact
from ..certified import Point, floats_at
from ..rounding import Floats
from .compiler import Compiler
from .double_double import DoubleDoubleArithmetic
from .float_arithmetic import UNDERFLOW_ERROR, FloatArithmetic
from .form import FormulaForm
from .graph import Evaluation, Node
from .pieces import Piece, UndefinedError
from .subsets import Array, partition

_TOLERANCE = 2e-12  # relative to each value
_DECIMAL_ERROR = 2.0**-53  # between a float and the decimal that it prints as, relative
_ABSOLUTE_TOLERANCE = 100 * UNDERFLOW_ERROR

# Points are evaluated in blocks, so that the intermediate arrays stay in the cache. A formula with
# many error functions keeps many arrays at once, and gets smaller blocks.
_BLOCK = 15_000
_BLOCK_OF_GRID = 100_000  # On a grid, most intermediate arrays have only one long axis.
_VALUES_IN_MEMORY = 2**22

# The state of each point: its value is accurate, or has too large an error bound, or the point is
# so near a sharp edge that its side is not known.
_DONE, _INACCURATE, _NEAR_EDGE = map(np.int8, range(3))
_UNKNOWN_SIGN = 2  # a fourth code, beside the signs −1, 0 and 1

# The limit at infinity is the value at these two distances, far beyond all floats, if they agree.
_FAR_DISTANCES = (2**1400, 3**900)


@dataclass
class Stage:
    """One arithmetic, with the graphs and the rounded constants that it uses."""

    arithmetic_class: type[FloatArithmetic | DoubleDoubleArithmetic]
    compiler: Compiler
    constants: dict[Node, Any] = field(default_factory=dict)


class FormulaFloats:
    """A `FormulaForm` as a function of float arrays.

    With `relative_to_peak`, the tolerance applies to the largest value and not to each value. That
    is enough for a picture, and saves the slow arithmetic beside every root.
    """

    def __init__(self, form: FormulaForm, *, relative_to_peak: bool = False) -> None:
        self.form = form
        self._relative_to_peak = relative_to_peak
        self._float_stage = Stage(FloatArithmetic, Compiler(form.variables, change_basis=True))
        self._double_double_stage = Stage(DoubleDoubleArithmetic, form.compiler)
        error_functions = len(form.formula.atoms(sympy.erf, sympy.erfc))
        self._largest_block = _VALUES_IN_MEMORY // (error_functions + 1)

    def __call__(self, arrays: Sequence[Floats]) -> Floats:
        """Return the values, given one array for each variable. The arrays broadcast."""
        shape = np.broadcast(*arrays).shape
        arguments, working_shape = _on_common_axes(arrays, shape)
        values, states = self._run(self._float_stage, arguments, working_shape)
        if not all(map(_is_finite, arguments)):
            self._fill_in_limits(arguments, values, states)
        if np.count_nonzero(states):
            self._improve(arguments, values, states)
        values += 0.0  # This turns −0.0 into 0.0.
        return values.reshape(shape)

    def _improve(self, arguments: Sequence[Array], values: Floats, states: Array) -> None:
        """Replace the values that floats could not give, with ever slower arithmetic."""
        inaccurate = states == _INACCURATE
        if count := int(np.count_nonzero(inaccurate)):
            remaining = [
                np.broadcast_to(x, values.shape)[inaccurate] if x.ndim else x for x in arguments
            ]
            new_values, new_states = self._run(self._double_double_stage, remaining, (count,))
            values[inaccurate] = new_values
            states[inaccurate] = np.where(new_states == _DONE, _DONE, _INACCURATE)
        inaccurate, near_edge = states == _INACCURATE, states == _NEAR_EDGE
        binary_points = [tuple(map(Rational, p)) for p in _coordinates(arguments, inaccurate)]
        values[inaccurate] = self._by_balls(binary_points)
        # The float 0.1 counts as lying on an edge at 1/10, as it does in a table.
        decimal_points = [
            tuple(exact("x", x) for x in p) for p in _coordinates(arguments, near_edge)
        ]
        values[near_edge] = self._by_balls(decimal_points)

    def _by_balls(self, points: Sequence[Point]) -> list[float]:
        """Return the values from ball arithmetic, with NaN where the formula is undefined."""
        return floats_at(self.form, points, nan_for=UndefinedError)

    def _fill_in_limits(self, arguments: Sequence[Array], values: Floats, states: Array) -> None:
        """Give NaN where an argument is NaN, and the limit or NaN where one is infinite."""
        grid = np.array([np.broadcast_to(x, values.shape) for x in arguments])
        not_finite = ~np.isfinite(grid).all(axis=0)
        values[not_finite], states[not_finite] = np.nan, _DONE
        infinite = not_finite & ~np.isnan(grid).any(axis=0)
        far_values = []
        for distance in _FAR_DISTANCES:
            ends = {math.inf: distance, -math.inf: -distance}
            points = [
                tuple(Rational(ends.get(x, x)) for x in point)
                for point in _coordinates(arguments, infinite)
            ]
            far_values.append(floats_at(self.form, points, nan_for=ValueError))
        near, far = np.array(far_values)
        values[infinite] = np.where(near == far, near, np.nan)

    def _run(
        self, stage: Stage, arguments: Sequence[Array], shape: tuple[int, ...]
    ) -> tuple[Floats, Array]:
        """Evaluate in one arithmetic, and return the values and the state of each point."""
        values, states = np.empty(shape), np.empty(shape, np.int8)
        arithmetic = stage.arithmetic_class()
        block_size = min(_BLOCK if len(shape) == 1 else _BLOCK_OF_GRID, self._largest_block)
        with arithmetic.watching():
            for block, block_arguments in _blocks(arguments, shape, block_size):
                evaluation = Evaluation(arithmetic, block_arguments, stage.constants)
                result = self._evaluate(stage, self.form.whole, evaluation, self.form.scales)
                values[block], states[block] = result
        return values, states

    def _evaluate(
        self, stage: Stage, piece: Piece, evaluation: Evaluation, scales: Sequence[Expr]
    ) -> tuple[Array, Array]:
        """Return the values and the states of a piece, as arrays that broadcast to its points."""
        if not piece.tests:
            return self._evaluate_smooth(stage, piece, evaluation, scales)
        arguments = evaluation.arguments
        shape = np.broadcast(*arguments).shape
        values, states = np.full(shape, np.nan), np.full(shape, _NEAR_EDGE, np.int8)
        signs = [self._signs(stage, test, evaluation) for test in piece.tests]
        for subset in partition(signs, arguments):
            if _UNKNOWN_SIGN not in subset.codes:
                on_subset = evaluation.on_subset([subset.take(argument) for argument in arguments])
                subset_values, subset_states = self._evaluate(
                    stage, piece.where(subset.codes), on_subset, scales
                )
                subset.put(values, subset_values)
                subset.put(states, subset_states)
        return values, states

    def _evaluate_smooth(
        self, stage: Stage, piece: Piece, evaluation: Evaluation, scales: Sequence[Expr]
    ) -> tuple[Array, Array]:
        """Return the values and the states of a piece without sharp edges."""
        if piece.is_undefined:
            return np.nan, _DONE
        values, errors = _real_estimate(stage, piece.formula, evaluation)
        is_done = errors < _TOLERANCE * abs(values) + _ABSOLUTE_TOLERANCE
        if self._relative_to_peak:
            peak = np.max(np.where(is_done, abs(values), 0))
            is_done = is_done | (errors < _TOLERANCE * peak)
        for bound in (*scales, *piece.domain):
            number = evaluation.value(stage.compiler.node(bound))
            if _any(evaluation.arithmetic.rounded(number).real < 0):
                bound_values, bound_errors = _real_estimate(stage, bound, evaluation)
                is_outside = bound_values < -2 * bound_errors
                values, is_done = np.where(is_outside, np.nan, values), is_done | is_outside
        if np.count_nonzero(is_done) == is_done.size:
            return values, _DONE
        return values, np.where(is_done, _DONE, _INACCURATE)

    def _signs(self, stage: Stage, test: Piece, evaluation: Evaluation) -> Array:
        """Return the signs of a test, with a special code where they are not certain.

        A sign is certain only if it is the same for the decimals that the arguments print as.
        """
        if test.is_undefined:
            return np.int8(_UNKNOWN_SIGN)
        # A new evaluation is dropped afterwards, so a thousand tests need no more memory than one.
        at_decimals = Evaluation(
            evaluation.arithmetic, evaluation.arguments, evaluation.constants, _DECIMAL_ERROR
        )
        values, errors = _real_estimate(stage, test.formula, at_decimals)
        is_certain = (abs(values) > 2 * errors) | ((errors == 0) & (values == 0))
        return np.where(is_certain, np.sign(values), _UNKNOWN_SIGN).astype(np.int8)


def _real_estimate(stage: Stage, formula: Expr, evaluation: Evaluation) -> tuple[Array, Array]:
    """Return the values of a smooth formula and their errors. An imaginary part is an error."""
    number = evaluation.value(stage.compiler.node(formula))
    arrays = evaluation.arithmetic.as_arrays(number)
    values, errors = arrays[0], arrays[-1]
    if values.dtype.kind == "c":
        return values.real, errors + abs(values.imag)
    return values, errors


def _any(mask: Array) -> bool:
    """Return whether a mask has a true entry. On few points, ``mask.any()`` is far slower."""
    return bool(np.count_nonzero(mask) if mask.ndim else mask)


def _is_finite(argument: Array) -> bool:
    """Return whether an argument holds neither NaN nor infinity."""
    if argument.ndim == 0:
        return math.isfinite(argument)
    return bool(np.count_nonzero(np.isfinite(argument)) == argument.size)


def _on_common_axes(
    arrays: Sequence[Floats], shape: tuple[int, ...]
) -> tuple[list[Array], tuple[int, ...]]:
    """Return the arguments as scalars or as arrays with the same number of axes, and their shape.

    There is at least one axis, and only one unless the arrays differ in shape.
    """
    if {array.shape for array in arrays if array.size != 1} <= {shape}:
        flat = [array.flat[0] if array.size == 1 else array.ravel() for array in arrays]
        return flat, (math.prod(shape),)
    padded = [array.reshape((1,) * (len(shape) - array.ndim) + array.shape) for array in arrays]
    return [array.flat[0] if array.size == 1 else array for array in padded], shape


def _blocks(
    arguments: Sequence[Array], shape: tuple[int, ...], size: int
) -> Iterator[tuple[tuple[slice, ...], Sequence[Array]]]:
    """Cut a grid along its longest axis into blocks of about `size` points.

    Yield the slices that select each block, and the arguments on that block.
    """
    count = math.prod(shape)
    if count <= size:
        if count > 0:
            yield (), arguments
        return
    length = max(shape)
    axis = shape.index(length)
    step = max(1, size * length // count)
    for start in range(0, length, step):
        block = (*[slice(None)] * axis, slice(start, start + step))
        yield block, [x[block] if x.ndim and x.shape[axis] > 1 else x for x in arguments]


def _coordinates(arguments: Sequence[Array], mask: Array) -> Iterator[tuple[float, ...]]:
    """Yield the coordinates of each point that a mask selects."""
    return zip(*(np.broadcast_to(x, mask.shape)[mask].tolist() for x in arguments), strict=True)
