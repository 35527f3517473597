"""Extend an image beyond its edges, in the border modes of `scipy.ndimage` and one more.

reflect      c b a | a b c d | d c b        nearest   a a a | a b c d | d d d
mirror       d c b | a b c d | c b a        wrap      b c d | a b c d | a b c
antireflect  2a-b  | a b c d | 2d-c         constant  k k k | a b c d | k k k

The float and the precise filters both call it, and it is exact on object arrays of integers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self, TypeAlias, get_args

import numpy as np
from sympy import Expr

from ..arguments import choice, shown
from ..parameters import Scalar, exact
from .inputs import Array, Image

Mode: TypeAlias = Literal["reflect", "mirror", "nearest", "wrap", "constant", "antireflect"]
Modes: TypeAlias = Mode | Sequence[Mode]
MODES = get_args(Mode)


@dataclass(frozen=True)
class Borders:
    """A border mode for each axis of an array, and the user's `cval` for the mode "constant"."""

    modes: tuple[str, ...]
    cval: Scalar = 0

    @classmethod
    def read(cls, image: Image, mode: Modes = "reflect", cval: Scalar = 0) -> Self:
        """Check `mode`, and return the borders. `cval` is checked once its type is known."""
        return cls(image.per_axis("mode", mode, partial(choice, options=MODES), "reflect"), cval)

    def exact_cval(self, real: bool) -> Expr:
        """Return `cval` as an exact number. It must be real if the image is `real`."""
        cval = self.cval
        number = exact("cval", int(cval) if isinstance(cval, bool | np.bool_) else cval)
        if not number.is_number:
            raise ValueError(f"cval must be a number, not {shown(cval)}")
        if real and not number.as_real_imag()[1].is_zero:
            raise ValueError(f"cval must be real for a real image, not {shown(cval)}")
        return number

    def float_cval(self, dtype: np.dtype[Any]) -> complex:
        """Return `cval` for an image of this float type, or 0 if no mode is "constant"."""
        value = complex(self.exact_cval(dtype.kind != "c"))
        if max(abs(value.real), abs(value.imag)) > float(np.finfo(dtype).max):
            raise ValueError(f"cval must be within the range of {dtype}, not {shown(self.cval)}")
        return value if "constant" in self.modes else 0


def read_extended(array: Array, axis: int, start: int, mode: str, cval: Any, out: Array) -> Array:
    """Fill `out` from the array extended without end along an axis, and return `out`.

    The first sample comes from position `start`, which may lie outside the array.

    >>> read_extended(np.array([1, 2, 4]), 0, -3, "antireflect", 0, np.empty(9, int))
    array([-4, -2,  0,  1,  2,  4,  6,  7,  8])
    """
    source, unfilled = array.swapaxes(0, axis), out.swapaxes(0, axis)
    n = len(source)
    if n == 1 and mode != "constant":
        mode = "nearest"
    # The extended array consists of the array itself, and of constant margins or further copies of
    # the array. Each iteration fills a run of samples that lies within one of these parts.
    while len(unfilled):
        if 0 <= start < n:
            run = unfilled[: n - start]
            run[...] = source[start : start + len(run)]
        elif mode in ("constant", "nearest"):
            run, edge = (unfilled[:-start], source[:1]) if start < 0 else (unfilled, source[-1:])
            run[...] = cval if mode == "constant" else edge
        else:
            # "mirror" and "antireflect" do not repeat the edge, so their copies are one shorter.
            copy_length = n if mode in ("reflect", "wrap") else n - 1
            copy_number, offset = divmod(start, copy_length)
            run = unfilled[: copy_length - offset]
            is_reversed = mode != "wrap" and copy_number % 2 == 1
            copy = source[::-1] if is_reversed else source
            run[...] = copy[offset : offset + len(run)]
            if mode == "antireflect":
                # Each pair of odd reflections adds twice the difference of the two ends.
                first, last = source[:1].astype(out.dtype), source[-1:].astype(out.dtype)
                if is_reversed:
                    np.subtract((copy_number + 1) * last - (copy_number - 1) * first, run, out=run)
                else:
                    run += copy_number * (last - first)
        start, unfilled = start + len(run), unfilled[len(run) :]
    return out


def fold(taps: Array, n: int, mode: str) -> Array:
    """Return symmetric taps of radius at most n that have the same effect on n samples.

    Symmetric taps see only the sums f(i - j) + f(i + j). In every mode these either repeat in j
    or stop changing, so far taps can be added to near ones. Taps run along the last axis.

    >>> fold(np.array([1, 2, 3, 4, 3, 2, 1]), 2, "nearest")
    array([6, 4, 6])
    """
    radius = taps.shape[-1] // 2
    period = {"reflect": 2 * n, "wrap": n, "mirror": 2 * n - 2, "antireflect": 2 * n - 2}.get(mode)
    if period is not None:
        new_radius = period // 2
    elif mode == "constant":
        new_radius = n  # from this offset on, every tap meets cval
    else:
        new_radius = n - 1  # from this offset on, every tap meets the edge pixel
    if radius <= new_radius:
        return taps
    offsets = np.arange(radius + 1)
    if period:
        offsets = np.minimum(offsets % period, -offsets % period)
    offsets = np.minimum(offsets, new_radius)
    folded = np.zeros((*taps.shape[:-1], 2 * new_radius + 1), taps.dtype)
    np.add.at(folded.T, new_radius + np.concatenate([-offsets[:0:-1], offsets]), taps.T)
    return folded
