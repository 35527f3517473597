"""The grid of a plot, chosen to show every peak and edge, and the values on it.

The range covers the *features* of each function: the intervals in which it changes visibly. They
are read from the formula, by `numeric.formulas.features`, or from the width and the order of a
kernel. A curve gets more points on a narrow feature. `drawing` calls `sample`.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import sympy
from sympy import Expr, Rational, Symbol

from ..arguments import shown
from ..exact import Kernel
from ..exact.kernel_parameters import gaussian_sigma
from ..numeric.columns import Column, Of, make_forms
from ..numeric.formulas.features import Interval, features
from ..numeric.rounding import Floats

_CURVE_POINTS = 2001
_POINTS_ON_NARROW_FEATURE = 51  # added for a feature that covers no more of the curve's points
_MAP_POINTS = 301  # along each axis
_LARGEST = 1e300  # Matplotlib needs room above the data for its margins and ticks.

_PARAMETER_RANGE = Interval(0.5, 2)  # of a width or another positive parameter
_DEFAULT_REACH = 3  # on both sides of a single sharp edge, or of 0 if there is no feature
_ROOM_BESIDE_EDGE = 0.25  # of the range, on each side of a sharp edge
_FORMULA_MARGIN = 0.05  # of the range, so that a narrow feature at one end is not at the frame
_KERNEL_REACH = {1: 4.5, 2: 3.5}  # standard deviations, for each number of dimensions
_FIXED_POINT_ITERATIONS = 8  # for the end of a multiplier's range, which needs two digits at most


def sample(
    columns: Sequence[Column], limits: Sequence[Interval | None]
) -> tuple[list[Floats], list[Floats]]:
    """Return the coordinates along each axis, and the values of each function on that grid.

    `limits` has the range for each axis, or None where it is to be chosen.
    """
    dim = len(columns[0].variables)
    formulas = [column for column in columns if not isinstance(column.function, Kernel)]
    make_forms(formulas)  # This refuses a bad formula by name, before its features are sought.
    intervals_of_columns = [_intervals(column, limits) for column in columns]
    grid = []
    for axis in range(dim):
        intervals = [interval for own in intervals_of_columns for interval in own[axis]]
        low, high = limits[axis] or _range_around(intervals, with_margin=bool(formulas))
        if not 1 / _LARGEST < high - low < _LARGEST:
            names = shown([column.name for column in columns])
            raise ValueError(f"the width of {names} is beyond what floats can draw")
        if dim == 1:
            grid.append(_curve_points(Interval(low, high), intervals))
        else:
            grid.append(np.linspace(low, high, _MAP_POINTS))
    values = {}
    # The kernel of the highest order is the first to overflow, so it is tried first.
    for index in sorted(range(len(columns)), key=lambda i: -_order(columns[i])):
        # A curve may be put on a logarithmic axis later, so each of its values must be accurate.
        function = columns[index].in_floats(relative_to_peak=dim == 2)
        values[index] = function(np.meshgrid(*grid, sparse=True))
        _check_drawable(columns[index], values[index])
    return grid, [values[index] for index in range(len(columns))]


def largest_magnitude(values: Floats) -> float:
    """Return the largest absolute value. NaN, where a function is undefined, is passed over."""
    return float(np.nanmax(np.abs(values)))


def _order(column: Column) -> int:
    """Return the order of a kernel, and 0 for a formula."""
    return int(column.function.order) if isinstance(column.function, Kernel) else 0


def _check_drawable(column: Column, values: Floats) -> None:
    """Refuse values that are all undefined, or too large or too small for Matplotlib."""
    if np.isnan(values).all():
        raise ValueError(
            f"{shown(column.name)} has no real value in the range of the plot; choose another "
            "range by setting the limits of ax"
        )
    top = largest_magnitude(values)
    if top >= _LARGEST or 0 < top < 1 / _LARGEST:
        raise ValueError(f"the values of {shown(column.name)} are beyond what floats can draw")


def _curve_points(whole: Interval, intervals: Sequence[Interval]) -> Floats:
    """Return an even grid, with more points on any feature that could fall between them."""
    step = (whole.high - whole.low) / (_CURVE_POINTS - 1)
    grids = [np.linspace(*whole, _CURVE_POINTS)]
    for low, high in intervals:
        if 0 < high - low < (_POINTS_ON_NARROW_FEATURE - 1) * step:
            grids.append(np.linspace(low, high, _POINTS_ON_NARROW_FEATURE))
    return np.unique(np.concatenate(grids).clip(*whole))


def _range_around(intervals: Sequence[Interval], *, with_margin: bool) -> Interval:
    """Return a range that covers the intervals, with room on both sides of each sharp edge."""
    if set(intervals) == {_PARAMETER_RANGE}:
        return _PARAMETER_RANGE
    intervals = intervals or [Interval(0, 0)]
    ends = [end for interval in intervals for end in interval]
    room = _ROOM_BESIDE_EDGE * (max(ends) - min(ends)) or _DEFAULT_REACH
    for edge in (low for low, high in intervals if low == high):
        ends += [edge - room, edge + room]
    margin = _FORMULA_MARGIN * (max(ends) - min(ends)) if with_margin else 0
    return Interval(min(ends) - margin, max(ends) + margin)


def _intervals(column: Column, limits: Sequence[Interval | None]) -> list[list[Interval]]:
    """Return, for each axis, the intervals that the plot of a function should show.

    A positive parameter has a fixed range. The other axes cover the features at both of its ends.
    """
    parameter_axes = _parameter_axes(column)
    other_axes = [axis for axis in range(len(column.variables)) if axis not in parameter_axes]
    intervals = [
        [_PARAMETER_RANGE] if axis in parameter_axes else []
        for axis in range(len(column.variables))
    ]
    if not other_axes:
        return intervals
    ranges = [_inner_ends(limits[axis] or _PARAMETER_RANGE) for axis in parameter_axes]
    for ends in itertools.product(*ranges):
        values = dict(zip(parameter_axes, ends, strict=True))
        if isinstance(column.function, Kernel):
            own_values = {column.own_variables[axis]: value for axis, value in values.items()}
            found = [[_kernel_extent(column.function, column.of, own_values)]] * len(other_axes)
        else:
            formula = column.function.xreplace({column.variables[a]: v for a, v in values.items()})
            found = features(formula, [column.variables[axis] for axis in other_axes])
        for axis, own in zip(other_axes, found, strict=True):
            intervals[axis] += own
    return intervals


def _parameter_axes(column: Column) -> list[int]:
    """Return the axes of a kernel's width and window, or of a formula's positive parameters.

    Beside a first variable, a symbol by which the formula divides is taken for a width too.
    """
    if isinstance(column.function, Kernel):
        return list(range(column.function.dim, len(column.variables)))
    divisors = {power.base for power in column.function.atoms(sympy.Pow) if power.exp.is_negative}
    axes = []
    for axis, variable in enumerate(column.variables):
        declared = column.own_variables[axis]  # the same variable, with the user's assumptions
        is_declared_scale = declared.is_positive and any(d.has(variable) for d in divisors)
        if is_declared_scale or (axis > 0 and (declared.is_positive or variable in divisors)):
            axes.append(axis)
    return axes


def _inner_ends(interval: Interval) -> list[Expr]:
    """Return the ends of a parameter's range as exact numbers, kept away from a width of 0."""
    low = max(interval.low, interval.high / _MAP_POINTS)
    return [Rational(str(low)), Rational(str(interval.high))]


def _kernel_extent(kernel: Kernel, of: Of, values: Mapping[Symbol, Expr]) -> Interval:
    """Return where a kernel is visibly not 0, or where its multiplier has risen and fallen."""
    sigma = abs(gaussian_sigma(kernel).xreplace(values))
    if of == "kernel":
        reach = float(sigma * _KERNEL_REACH[kernel.dim])
        return Interval(-reach, reach)
    # With u = σ²ω² for the kernel's own Gaussian, the multiplier's last term is
    # e^(−u/2)·(ρu/2)^m/m!, where ρ = 1 + 1/w². By Stirling's formula it is back at 1 where u = 2m·v
    # and v = 1 + log(ρ·v), which is solved by iteration.
    rho = 1 + 1 / kernel.window.xreplace(values) ** 2
    log_rho = float(sympy.log(rho))
    v = 2 + log_rho
    for _ in range(_FIXED_POINT_ITERATIONS):
        v = 1 + log_rho + math.log(v)
    m = int(kernel.order) // 2
    margin = 6 + 3 * math.sqrt(m)  # in u, so that the curve is seen to fall well below 1
    reach = float(math.sqrt(2 * m * v + margin) / sigma)
    return Interval(0 if kernel.dim == 1 else -reach, reach)
