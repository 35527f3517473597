"""Blurring and deblurring to any number of digits (sections 5 and 6 of the paper).

All pixels are integers in one unit, a power of 2. The unit is chosen so that every error on the
way, amplified by every pass that follows it, stays below the last bit of the result.
"""

import math
from collections.abc import Sequence

import numpy as np
from sympy import Expr

from ... import limits
from ...arguments import integer
from ...numeric.balls import certifiable, tight_ball
from ...numeric.taps.rounded import as_fixed
from ...progress import progress
from ..borders import Borders
from ..inputs import Array
from ..kernels import ImageBlur, ImageKernel, tap_sources
from .convolution import convolve, estimated_seconds
from .limbs import Limbs, add, from_integers, round_off
from .pixels import Ratio, enforce_size, read_pixels, to_fixed, to_mpmath, top_of

# Beyond dps: 2 because the peak is known within a factor of 4, 1 because the errors of a real and
# an imaginary part add up, and 7 so that a result a hundred times darker still holds dps digits.
_SPARE_BITS = 10

Kernel = dict[int, Array]  # for each filtered axis, the rows D_0 … D_2m, or D_2m alone


def checked_dps(dps: object, shape: Sequence[int]) -> int:
    """The user's `dps`, if an image of this shape can be held to that many digits."""
    digits = integer("dps", dps, 1, limits.DIGITS)
    enforce_size(math.prod(shape), digits)
    return digits


def filter_precisely(
    array: Array, blur: ImageBlur, deblur: ImageKernel | None, borders: Borders, dps: int
) -> Array:
    """The kernel, or without one the blur, within 10^-dps of the image's largest magnitude."""
    sources, axes, modes = tap_sources(blur, deblur), blur.axes, borders.modes
    deblur = deblur or ImageKernel(0)  # which costs as much as the blur
    rows = len(deblur.degrees(blur))
    bits = int(10**dps).bit_length() + _SPARE_BITS
    gain = (deblur.order // 2 + 3) * len(axes) + 1  # in bits: a guess, until the taps are known
    _enforce_cost(array.shape, blur, deblur, bits + gain)
    pixels = read_pixels(array)
    border = _border(borders, pixels.shape[0])
    border_top = top_of([_approximate(part, 8) for part in border])

    # The error is measured against the image, and against cval only if the image is zero.
    tops = [top for top in (pixels.top, border_top) if top is not None] or [0]
    last = tops[0] - bits  # the result is rounded to multiples of 2^last
    top = max(tops) + 2  # 1 for the difference of image and cval, 1 as cval is approximate
    # Reading a pixel and cval errs by 3 units, the taps by 1, and each pass, on image or on cval,
    # by 2. What follows an error amplifies it by at most the gain. With 3 more bits, all that is
    # an eighth of the last bit: a result that is exact in that bit comes out exact.
    errors = (4 * sum(_passes(rows, len(axes))) + 4).bit_length() + 3
    while True:
        enforce_size(array.size, dps + (max(tops) - tops[0] + gain) * 3 // 10)
        width = top - last + gain + errors
        _enforce_cost(array.shape, blur, deblur, pixels.shape[0] * width)
        # The taps are off by 1 each and 1 for their tail: under 2^24 for a row, 2^13 rows with
        # their differences, 2^6 axes, and 2^2 for odd reflection. So 45 more bits suffice.
        shift = width + 45
        taps = {source: np.array(as_fixed(source, shift), object) for source in {*sources.values()}}
        kernel = {axis: taps[source] for axis, source in sources.items()}
        guess, gain = gain, _gain_bits(kernel, shift, modes)
        if gain <= guess:
            break

    guard = gain + errors
    unit = last - guard
    limbs = pixels.to_limbs(unit)
    if border_top is None:
        limbs = _apply(limbs, kernel, shift, modes)
    else:
        # The image is cval everywhere, plus a difference that is zero beyond a constant border.
        level = from_integers([to_fixed(_approximate(part, top - unit), unit) for part in border])
        level = level.reshape(*level.shape, *[1] * array.ndim)
        limbs = _apply(add(limbs, -level), kernel, shift, modes)
        limbs = add(limbs, _apply(level, kernel, shift, ["nearest"] * array.ndim))
    limbs, dropped = round_off(limbs, guard)
    return to_mpmath(limbs, unit + dropped, last, dps)


def _border(borders: Borders, parts: int) -> list[Expr]:
    """The real part of cval and, for a complex image, its imaginary part; none if it is unused."""
    number = borders.exact_cval(parts == 1)
    real, imaginary = (certifiable("cval", part) for part in number.as_real_imag())
    return [real, imaginary][:parts] if "constant" in borders.modes else []


def _approximate(number: Expr, bits: int) -> Ratio:
    """A real number, with a relative error below 2^-bits."""
    if number.is_Rational:
        return number.p, number.q, 0
    mantissa, exponent = tight_ball(number, "cval", bits).mid().man_exp()
    return int(mantissa), 1, int(exponent)


def _steps(rows: Array) -> Array:
    """Δ_0 = D_0 and Δ_a = D_2a - D_2a-2."""
    return np.concatenate([rows[:1], rows[1:] - rows[:-1]])


def _gain_bits(kernel: Kernel, bits: int, modes: Sequence[str]) -> int:
    """A b for which neither the filter nor any part of it amplifies more than 2^b times."""
    gain = 1
    for axis, rows in kernel.items():
        # Σ|Δ_a| bounds every row too. Each step is off by 2 for each tap and 2 for its tail.
        norm = abs(_steps(rows)).sum() + 4 * rows.size
        gain *= max(norm, 2**bits) * (3 if modes[axis] == "antireflect" else 1)
    return gain.bit_length() - bits * len(kernel)


def _apply(limbs: Limbs, kernel: Kernel, shift: int, modes: Sequence[str]) -> Limbs:
    """Σ Δ_a(x)·Δ_b(y)··· over a + b + ··· ≤ m. With one row, that is the product kernel."""
    if not kernel:
        return limbs
    (axis, rows), *others = kernel.items()
    if not others:
        return convolve(limbs, rows[-1], shift, axis + 1, modes[axis])
    total = None
    for a, step in enumerate(progress(_steps(rows), "terms") if len(rows) > 1 else rows):
        rest = {other: taps[: len(rows) - a] for other, taps in others}
        term = _apply(convolve(limbs, step, shift, axis + 1, modes[axis]), rest, shift, modes)
        total = term if total is None else add(total, term)
    assert total is not None
    return total


def _passes(rows: int, axes: int) -> list[int]:
    """How often `_apply` passes over each filtered axis."""
    return [math.comb(rows - 1 + min(i + 1, axes - 1), rows - 1) for i in range(axes)]


def _enforce_cost(shape: Sequence[int], blur: ImageBlur, deblur: ImageKernel, bits: int) -> None:
    rows, seconds = len(deblur.degrees(blur)), 0.0
    reach = float(deblur.window) * math.sqrt(1.4 * bits + 3 * deblur.order)  # exp(-r²/2) = 2^-bits
    for axis, passes in zip(blur.axes, _passes(rows, len(blur.axes)), strict=True):
        radius = float(blur.sigmas[axis]) * reach
        seconds += min(passes, 10**18) * estimated_seconds(
            math.prod(shape), shape[axis], radius, bits
        )
    limits.enforce_cost("this filter", seconds, "lower dps or the order, or crop the image")
