"""Correctly rounded taps, as floats, as fixed-point integers or as decimals.

Each tap is computed in ball arithmetic by `enclosures`. The precision is doubled until every ball
is narrow enough, and each tap is then rounded once. `kernel_taps` and the image filters call the
three `as_…` functions.

A result has one centred row for a blur, or one row for each order of a kernel. All rows have the
same length. Unless a radius is given, the taps end where the magnitudes of those left out add up to
less than the result's tolerance. A *column* holds the taps of all orders at one pixel.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np
from flint import arb, ctx
from mpmath.libmp import dps_to_prec
from numpy.typing import DTypeLike, NDArray

from ... import limits
from ...costs import taps as costs
from ...costs.numeric import product_seconds
from ...progress import progress
from ..balls import precision, rising_precisions, tight_ball, to_ball
from ..rounding import Rounded, round_ball, to_float
from . import enclosures, lattice
from .descriptions import AxisBlur, AxisKernel

T = TypeVar("T")

_FLOAT_BITS = 52  # in the fraction of a float64
_GUARD_BITS = 48  # so that a second attempt at a higher precision is rare
_ESTIMATE_BITS = 64  # enough for quantities that only steer the computation
_OVERFLOW_DEGREE = 1000  # The central tap grows like 2^m, and a float64 ends near 2^1024.
_TAIL_MARGIN = 256  # The error in the sum of the tail may be the tolerance divided by this.


def as_floats(
    source: AxisBlur | AxisKernel, dtype: DTypeLike = float, radius: int | None = None
) -> NDArray[np.float64]:
    """Return read-only float64 taps, as many as matter at the precision of `dtype`."""
    return _cached_floats(source, min(np.finfo(np.dtype(dtype)).nmant, _FLOAT_BITS), radius)


def as_fixed(source: AxisBlur | AxisKernel, bits: int) -> list[list[int]]:
    """Return the taps times 2^bits as integers, each within 1, for the tolerance 2^-bits."""
    return _rounded_rows(source, bits, None, partial(_round_to_fixed, bits))


def as_decimals(source: AxisBlur | AxisKernel, dps: int, radius: int | None) -> list[list[Rounded]]:
    """Return the taps correctly rounded to `dps` digits, for the tolerance 10^-dps."""
    return _rounded_rows(source, dps_to_prec(dps), radius, partial(round_ball, dps=dps))


@lru_cache(maxsize=64)
def _cached_floats(
    source: AxisBlur | AxisKernel, bits: int, radius: int | None
) -> NDArray[np.float64]:
    """Return float64 taps for the tolerance 2^-bits. They are shared, and therefore read-only."""
    if isinstance(source, AxisKernel) and source.degrees[-1] > _OVERFLOW_DEGREE:
        _require_finite_centre(source, bits)
    rows: NDArray[np.float64] = np.array(_rounded_rows(source, bits, radius, _round_to_float))
    rows.flags.writeable = False
    return rows


def _require_finite_centre(kernel: AxisKernel, bits: int) -> None:
    """Raise ValueError if the central tap overflows, before the time is spent on all the others.

    The test is skipped if that one tap needs the linear system, which takes most of the time.
    """
    if not _needs_linear_system(kernel, 0):
        _rounded_rows(replace(kernel, degrees=kernel.degrees[-1:]), bits, 0, _round_to_float)


def _round_to_float(ball: arb) -> float | None:
    """Return the nearest float, or None if the ball is too wide."""
    value = to_float(ball)
    if value is not None and math.isinf(value):
        raise ValueError("the taps overflow float64; lower the order, or give dps")
    return value


def _round_to_fixed(bits: int, ball: arb) -> int | None:
    """Return an integer within 1 of ball·2^bits, or None if the ball is too wide."""
    scaled = ball * _power_of_two(bits)
    if abs(scaled) < 0.5:
        return 0
    nearest = (scaled + 0.5).mid().floor()
    return int(nearest.fmpz()) if abs(scaled - nearest) < 1 else None


def _rounded_rows(
    source: AxisBlur | AxisKernel,
    bits: int,
    radius: int | None,
    round_tap: Callable[[arb], T | None],
) -> list[list[T]]:
    """Return the centred rows of taps. `round_tap` returns None for a ball that is too wide."""
    # A blur that is not truncated is the same as its own kernel of order 0.
    kernel = source if isinstance(source, AxisKernel) else AxisKernel(source, [0])
    is_truncated_blur = isinstance(source, AxisBlur) and source.radius is not None
    for working_bits in rising_precisions(_initial_precision(kernel, bits), "a tap"):
        with precision(working_bits):
            if kernel.blur.is_identity:
                columns = _identity_columns(len(kernel.degrees), radius or 0)
            else:
                columns = _columns(kernel, is_truncated_blur, bits, radius)
            halves: list[list[Any]] = [
                [round_tap(ball) for ball in row] for row in zip(*columns, strict=True)
            ]
        if halves and not any(None in half for half in halves):
            break
    return [[*reversed(half[1:]), *half] for half in halves]


def _identity_columns(rows: int, radius: int) -> list[list[arb]]:
    """Return the taps that change nothing: 1 at the centre, and 0 up to the radius."""
    return [[arb(1)] * rows] + [[arb(0)] * rows] * radius


def _initial_precision(kernel: AxisKernel, bits: int) -> int:
    """Return a working precision that is usually enough for the tolerance 2^-bits."""
    m = kernel.degrees[-1]
    width = arb(1) if kernel.blur.is_identity else tight_ball(kernel.width, "sigma")
    with precision(_ESTIMATE_BITS):
        # exp(−j²/2σ²) loses as many bits as its argument has, which is many for a small σ.
        exponential_loss = 2 * max(0, -int(float(width.log_base(2))))
    polynomial_loss = 5 * m  # Cancellation costs up to 5 bits for each degree.
    working_bits = max(bits, _FLOAT_BITS) + _GUARD_BITS + exponential_loss + polynomial_loss
    if _needs_linear_system(kernel, working_bits):
        # The solve loses further bits for each degree, the more the wider the Gaussian is. These
        # estimates are measured, and generous, because a second attempt would triple the cost.
        loss_at_low_orders = min(2.5 * float(width), 2.2 * m.bit_length())
        loss_at_high_orders = math.log2(1 + m * float(width) ** 2) - 5
        working_bits += int(m * max(loss_at_low_orders, loss_at_high_orders))
    return working_bits


def _needs_linear_system(kernel: AxisKernel, bits: int) -> bool:
    """Return whether the taps may differ by 2^-bits from those of the continuous kernel.

    They may if the blur was truncated. For lattice sampling they may too, unless the bound on
    aliasing is smaller than that. The bound holds only for a window of at least 1.
    """
    blur = kernel.blur
    if blur.is_identity or (blur.radius is None and blur.sampling != "lattice"):
        return False
    if blur.radius is not None or kernel.window < 1:
        return True
    with precision(_ESTIMATE_BITS):
        aliasing = lattice.aliasing(kernel.degrees[-1], tight_ball(blur.sigma**2, "sigma"))
        return not aliasing < _power_of_two(-bits)


def _columns(
    kernel: AxisKernel, is_truncated_blur: bool, bits: int, radius: int | None
) -> list[list[arb]]:
    """Return the balls of all orders at each pixel from 0 to the radius.

    The list is empty if the working precision is far too low.
    """
    m, variance = kernel.degrees[-1], to_ball(kernel.width**2)
    if variance.rel_accuracy_bits() < _ESTIMATE_BITS:
        return []
    needs_system = _needs_linear_system(kernel, ctx.prec)
    _enforce_cost(kernel, math.sqrt(float(variance)), bits, radius, needs_system)
    if is_truncated_blur:
        enclosure = enclosures.of_truncated_blur(kernel.blur)
    elif needs_system:
        enclosure = enclosures.from_linear_system(kernel)
    else:
        enclosure = enclosures.from_formula(kernel)
    if not enclosure.majorant(m + 1).is_finite():
        return []
    if radius is None:
        return _columns_within_tolerance(enclosure, m, variance, bits)
    return [enclosure.taps(j) for j in progress(range(radius + 1), "taps")]


def _columns_within_tolerance(
    enclosure: enclosures.TapEnclosure, m: int, variance: arb, bits: int
) -> list[list[arb]]:
    """Return the fewest columns that leave out less than 2^-bits of each row.

    A search on the majorant first finds a pixel beyond which the taps are negligible. Columns are
    then dropped from there inward, while the sum of what is dropped stays within the tolerance. The
    list is empty if the balls are too wide to tell where that ends.
    """
    tolerance = _power_of_two(-bits - 1)  # for each of the two sides

    def tail_bound(j: int) -> arb:
        """Return a bound on the sum of the taps beyond the pixel j + 1, by a geometric series."""
        ratio = lattice.ratio_bound(m, j, variance)
        if not ratio < 1:
            return arb("inf")
        return enclosure.majorant(j) * lattice.sampled_gaussian(variance)(j) * ratio / (1 - ratio)

    def has_negligible_tail(j: int) -> bool:
        return bool(tail_bound(j) < tolerance / _TAIL_MARGIN)

    far = m + 1
    while not has_negligible_tail(far):
        far *= 2
    far = bisect_left(range(far), True, lo=m + 1, key=has_negligible_tail)
    columns = [enclosure.taps(j) for j in progress(range(far + 2), "taps")]
    tails = [tail_bound(far)] * len(columns[0])
    while len(columns) > 1:
        tails = [tail + abs(tap) for tail, tap in zip(tails, columns[-1], strict=True)]
        if any(tail.mid() > tolerance for tail in tails):
            break
        columns.pop()
    is_accurate = all(tail.rad() < (tolerance + tail) / _TAIL_MARGIN for tail in tails)
    return columns if is_accurate else []


def _enforce_cost(
    kernel: AxisKernel, width: float, bits: int, radius: int | None, needs_system: bool
) -> None:
    """Refuse taps that would have too many digits, or take too long at the working precision."""
    m = kernel.degrees[-1]
    coefficients = sum(degree + 1 for degree in kernel.degrees)
    reach = costs.taps_radius(m, width, bits) if radius is None else radius
    digits = (2 * reach + 1) * len(kernel.degrees) * bits * math.log10(2)
    limits.enforce("the number of digits in the taps", round(digits), limits.TOTAL_DIGITS)
    products = costs.evaluation_products(reach, coefficients)
    if needs_system:
        # Moments are taken of the kernel's Gaussian and of the blur's. The wider one dominates.
        widest = width / min(float(kernel.window), 1)
        products += costs.solving_products(m, coefficients, widest, ctx.prec)
    seconds = products * product_seconds(ctx.prec)
    limits.enforce_cost("computing the taps", seconds, "lower the order, sigma or the digits")


def _power_of_two(exponent: int) -> arb:
    """Return 2^exponent exactly."""
    return arb((1, exponent))
