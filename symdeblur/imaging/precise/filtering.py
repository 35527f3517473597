"""Blur and deblur to any number of digits (sections 5 and 6 of the paper).

All pixels are fixed-point integers in one unit, a power of 2. A forward error analysis chooses that
unit so that every rounding error, amplified by all the passes that follow it, stays below the last
bit of the result. `filters.apply_kernel` calls this module when `dps` is given.
"""

import math
from collections.abc import Sequence

import numpy as np
from sympy import Expr

from ... import limits
from ...arguments import integer
from ...costs.imaging import convolution_seconds, kernel_reach
from ...numeric.balls import certifiable, tight_ball
from ...numeric.taps.rounded import as_fixed
from ...progress import progress
from ..borders import Borders
from ..inputs import Array
from ..kernels import ImageBlur, ImageKernel, tap_sources
from ..transfer import order_differences
from .convolution import convolve
from .limbs import Limbs, add, from_integers, round_off
from .pixels import Ratio, enforce_size, magnitude_exponent, read_pixels, to_fixed, to_mpmath

# Beyond dps: 2 because the peak is known within a factor of 4, 1 because the errors of a real and
# an imaginary part add up, and 7 so that a result a hundred times darker still holds dps digits.
_SPARE_BITS = 10

# Each tap has an error of up to 1 unit, and the omitted tail adds 1 more. In one row of taps that
# is under 2^24 units. It is multiplied by at most 2^13 for the rows and their differences, by 2^6
# for the axes, and by 2^2 for odd reflection.
_TAP_GUARD_BITS = 24 + 13 + 6 + 2

_ROUGH_BITS = 8  # enough to tell the magnitude of a number

IntegerTaps = dict[int, Array]  # for each filtered axis, the rows D_0 … D_2m, or D_2m alone


def checked_dps(dps: object, shape: Sequence[int]) -> int:
    """Return the user's `dps`, or refuse it if an image of this shape would be too large."""
    digits = integer("dps", dps, 1, limits.DIGITS)
    enforce_size(math.prod(shape), digits)
    return digits


def filter_precisely(
    array: Array, blur: ImageBlur, kernel: ImageKernel | None, borders: Borders, dps: int
) -> Array:
    """Return the array filtered with `kernel`, or without one with `blur`, as mpmath numbers.

    The error is below 10^-dps of the largest magnitude in the array.
    """
    sources, modes = tap_sources(blur, kernel), borders.modes
    kernel = kernel or ImageKernel(0)  # a kernel of order 0 costs as much as the blur
    result_bits = int(10**dps).bit_length() + _SPARE_BITS
    # The filter amplifies by at most 2^gain_bits. This is a guess until the taps are known.
    gain_bits = (kernel.order // 2 + 3) * len(blur.axes) + 1
    _enforce_cost(array.shape, blur, kernel, result_bits + gain_bits)
    pixels = read_pixels(array)
    parts = pixels.shape[0]  # 1 for a real image, and 2 for a complex one
    cval = _cval_parts(borders, parts)
    cval_top = magnitude_exponent([_approximate(part, _ROUGH_BITS) for part in cval])

    # Each `top` is an exponent: the magnitudes that it describes are below 2^top. The error is
    # measured against the image, and against cval only if the image is zero.
    tops = [top for top in (pixels.top, cval_top) if top is not None] or [0]
    reference_top = tops[0]
    top = max(tops) + 2  # 1 for the difference of image and cval, 1 as cval is approximate
    last_bit = reference_top - result_bits  # the result is rounded to multiples of 2^last_bit
    # Reading a pixel and cval errs by 3 units, the taps by 1, and each pass, on image or on cval,
    # by 2. What follows an error amplifies it by at most the gain. With 3 more bits, all that is
    # an eighth of the last bit: a result that is exact in that bit comes out exact.
    passes = sum(_pass_counts(len(kernel.degrees(blur)), len(blur.axes)))
    error_bits = (4 * passes + 4).bit_length() + 3
    # The precision of the taps depends on their gain, so repeat until the guess was large enough.
    while True:
        extra_digits = (max(tops) - reference_top + gain_bits) * 3 // 10  # 10 bits are 3 digits
        enforce_size(array.size, dps + extra_digits)
        working_bits = top - last_bit + gain_bits + error_bits
        _enforce_cost(array.shape, blur, kernel, parts * working_bits)
        shift = working_bits + _TAP_GUARD_BITS
        rows = {source: np.array(as_fixed(source, shift), object) for source in {*sources.values()}}
        taps = {axis: rows[source] for axis, source in sources.items()}
        guess, gain_bits = gain_bits, _gain_bits(taps, shift, modes)
        if gain_bits <= guess:
            break

    guard_bits = gain_bits + error_bits
    unit = last_bit - guard_bits
    limbs = pixels.to_limbs(unit)
    if cval_top is None:
        limbs = _apply_taps(limbs, taps, shift, modes)
    else:
        # The image is cval everywhere, plus a difference that is zero beyond a constant border.
        level = from_integers([to_fixed(_approximate(part, top - unit), unit) for part in cval])
        level = level.reshape(*level.shape, *[1] * array.ndim)
        limbs = _apply_taps(add(limbs, -level), taps, shift, modes)
        limbs = add(limbs, _apply_taps(level, taps, shift, ["nearest"] * array.ndim))
    limbs, dropped_bits = round_off(limbs, guard_bits)
    return to_mpmath(limbs, unit + dropped_bits, last_bit, dps)


def _cval_parts(borders: Borders, parts: int) -> list[Expr]:
    """Return the real part of cval, and its imaginary part if `parts` is 2; nothing if unused."""
    number = borders.exact_cval(parts == 1)
    real, imaginary = (certifiable("cval", part) for part in number.as_real_imag())
    return [real, imaginary][:parts] if "constant" in borders.modes else []


def _approximate(number: Expr, bits: int) -> Ratio:
    """Return a real number as a ratio, with a relative error below 2^-bits."""
    if number.is_Rational:
        return number.p, number.q, 0
    mantissa, exponent = tight_ball(number, "cval", bits).mid().man_exp()
    return int(mantissa), 1, int(exponent)


def _gain_bits(taps: IntegerTaps, bits: int, modes: Sequence[str]) -> int:
    """Return a b such that neither the filter nor any part of it amplifies more than 2^b times.

    The taps are integers in units of 2^-bits.
    """
    gain = 1
    for axis, rows in taps.items():
        # Σ|Δ_a| bounds every row too. Each Δ is off by 2 for each tap and 2 for its tail.
        norm = abs(order_differences(rows)).sum() + 4 * rows.size
        # An odd reflection at most triples a value.
        gain *= max(norm, 2**bits) * (3 if modes[axis] == "antireflect" else 1)
    return gain.bit_length() - bits * len(taps)


def _apply_taps(limbs: Limbs, taps: IntegerTaps, shift: int, modes: Sequence[str]) -> Limbs:
    """Return the integers filtered with Σ Δ_a(x)·Δ_b(y)··· over a + b + ··· ≤ m.

    The taps are in units of 2^-shift, and Δ_a is row a less row a - 1. With one row to an axis,
    the sum has one term, which is the product kernel. The recursion takes one axis at a time.
    """
    if not taps:
        return limbs
    (axis, rows), *other_axes = taps.items()
    if not other_axes:  # The Δ along the last axis add up to its highest row.
        return convolve(limbs, rows[-1], shift, axis + 1, modes[axis])
    total = None
    deltas = progress(order_differences(rows), "terms") if len(rows) > 1 else rows
    for a, delta in enumerate(deltas):
        filtered = convolve(limbs, delta, shift, axis + 1, modes[axis])
        remaining = {other: other_rows[: len(rows) - a] for other, other_rows in other_axes}
        term = _apply_taps(filtered, remaining, shift, modes)
        total = term if total is None else add(total, term)
    assert total is not None
    return total


def _pass_counts(rows: int, axes: int) -> list[int]:
    """Return how often `_apply_taps` passes over each of so many axes, with so many rows."""
    # A pass over axis i is made for each choice of the indices a, b … up to that axis. The last
    # axis has no index of its own.
    return [math.comb(rows - 1 + min(i + 1, axes - 1), rows - 1) for i in range(axes)]


def _enforce_cost(shape: Sequence[int], blur: ImageBlur, kernel: ImageKernel, bits: int) -> None:
    """Refuse a filter that would run for too long on pixels of so many bits."""
    reach = float(kernel.window) * kernel_reach(kernel.order, bits)
    pass_counts = _pass_counts(len(kernel.degrees(blur)), len(blur.axes))
    seconds = 0.0
    for axis, passes in zip(blur.axes, pass_counts, strict=True):
        radius = float(blur.sigmas[axis]) * reach
        seconds += convolution_seconds(math.prod(shape), shape[axis], radius, bits, passes)
    limits.enforce_cost("this filter", seconds, "lower dps or the order, or crop the image")
