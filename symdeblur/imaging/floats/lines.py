"""Convolve the lines of one tile with symmetric taps, along one axis.

Short taps are applied as products with a banded Toeplitz matrix, which BLAS computes near the
processor's peak speed. Long taps are applied through the DCT. `separable` cuts the tiles, and
calls one of these two filters for each axis.

A *line* is all the samples along the filtered axis at one position on the other axes. A *stack* is
an array of lines reshaped to three axes: all that precede the filtered axis, that axis, and all
that follow it.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..borders import read_extended
from ..inputs import Array
from ..tiles import (
    VECTOR_LENGTH,
    Scratch,
    along,
    cut_into_tiles,
    raise_unless_finite,
    rows_per_product,
    whole_lines,
)
from ..toeplitz import band_matrix
from ..transfer import axis_response

# One product gives a block of outputs on each line. A longer block wastes more multiplications on
# the zeros of the band, which matters if the taps are short. But a block that runs along memory
# has to fill a vector register.
_SHORT_BLOCK = 8

# With so few columns after the filtered axis, as with colours, a matrix product across them is
# slow. Each column is then copied out, and filtered as a line of its own.
_FEW_COLUMNS = range(2, 8)

# The rows of an image are often a power of 2 apart in memory, and then compete for the same few
# places in the cache. Beyond this radius it is faster to copy the rows close together first.
MAX_UNCOPIED_RADIUS = 32


@dataclass(frozen=True)
class AxisTaps:
    """Symmetric taps for one axis, with the border mode and the constant beyond its ends."""

    axis: int
    taps: Array
    mode: str
    cval: float

    @property
    def radius(self) -> int:
        """Return the number of taps on each side of the centre."""
        return len(self.taps) // 2

    def read(self, source: Array, start: int, out: Array) -> Array:
        """Fill `out` from position `start` of the lines, which may lie beyond their ends."""
        return read_extended(source, self.axis, start, self.mode, self.cval, out)


class Buffers:
    """The buffers for lines whose layout in memory keeps them from being filtered directly."""

    def __init__(self, dtype: np.dtype[Any], size: int) -> None:
        self.size = size  # the samples that each should hold, roughly
        self.inputs = Scratch(dtype)
        self.outputs = Scratch(dtype)


class LineFilter:
    """A filter along one axis of `out`. A subclass supplies the method of convolution."""

    def __init__(self, kernel: AxisTaps, out: Array, buffers: Buffers, *, is_last: bool) -> None:
        self.kernel = kernel
        self._buffers = buffers
        self._dtype = out.dtype
        self._is_last = is_last
        self._splits_columns = has_few_columns(out, kernel.axis)

    def apply(self, source: Array, start: int, target: Array, *, in_place: bool = False) -> None:
        """Fill `target` with the filtered lines of `source`, from position `start` on.

        `source` holds whole lines. With `in_place`, it is the same memory as `target`. The last
        filter of an image raises FloatingPointError if its result is not finite.
        """
        axis = self.kernel.axis
        count = target.shape[axis]
        # A copy also holds margins, so fewer results than samples fit in a buffer.
        size = self._buffers.size * count // (count + self.kernel.radius)
        if target.size <= size and not self._splits_columns:
            self._filter_copy(source, start, target)
            return
        fixed_lengths = {axis: count}
        if self._splits_columns:
            fixed_lengths |= dict.fromkeys(range(axis + 1, target.ndim), 1)
        for piece in cut_into_tiles(target.shape, size, fixed_lengths):
            self._filter_copy(source[whole_lines(piece, axis)], start, target[piece])

    def _filter_copy(self, source: Array, start: int, target: Array) -> None:
        """Filter lines that are few enough to be copied into the buffers."""
        raise NotImplementedError

    def _copy_lines(self, source: Array, start: int, length: int) -> Array:
        """Return `length` samples of each line from a radius before `start`, as a stack."""
        axis = self.kernel.axis
        before, after = source.shape[:axis], source.shape[axis + 1 :]
        lines = self._buffers.inputs.take(*before, length, *after)
        self.kernel.read(source, start - self.kernel.radius, lines)
        return lines.reshape(math.prod(before), length, math.prod(after))

    def _check(self, values: Array) -> None:
        """Raise FloatingPointError if these values are final and not finite."""
        if self._is_last:
            raise_unless_finite(values)


class BandFilter(LineFilter):
    """A filter by matrix products. It copies only the lines that BLAS cannot reach in place."""

    def __init__(self, kernel: AxisTaps, out: Array, buffers: Buffers, *, is_last: bool) -> None:
        super().__init__(kernel, out, buffers, is_last=is_last)
        is_short = kernel.radius <= MAX_UNCOPIED_RADIUS
        along_memory = self._splits_columns or math.prod(out.shape[kernel.axis + 1 :]) == 1
        self._reads_directly = not self._splits_columns and (is_short or along_memory)
        block = _SHORT_BLOCK if is_short and not along_memory else VECTOR_LENGTH
        band = band_matrix(kernel.taps.astype(out.dtype), min(block, out.shape[kernel.axis]))
        self._band = np.asfortranarray(band) if along_memory else band

    def apply(self, source: Array, start: int, target: Array, *, in_place: bool = False) -> None:
        """Filter straight from `source` into `target` if possible, or else through the buffers."""
        axis, radius = self.kernel.axis, self.kernel.radius
        first, end = start - radius, start + target.shape[axis] + radius
        within_lines = first >= 0 and end <= source.shape[axis]
        if self._reads_directly and within_lines and not in_place:
            lines = self._as_stack(source[along(axis, first, end)])
            results = self._as_stack(target)
            if lines is not None and results is not None:
                self._multiply(lines, results)
                return
        super().apply(source, start, target)

    def _filter_copy(self, source: Array, start: int, target: Array) -> None:
        count = target.shape[self.kernel.axis]
        lines = self._copy_lines(source, start, count + 2 * self.kernel.radius)
        results = self._as_stack(target)
        if results is not None:
            self._multiply(lines, results)
            return
        results = self._buffers.outputs.take(lines.shape[0], count, lines.shape[2])
        self._multiply(lines, results)
        target[...] = results.reshape(target.shape)

    def _as_stack(self, array: Array) -> Array | None:
        """Return a view that BLAS can multiply, or None if the array would have to be copied."""
        return as_stack(array, self.kernel.axis) if array.dtype == self._dtype else None

    def _multiply(self, lines: Array, results: Array) -> None:
        """Convolve a stack along its middle axis. `lines` is longer by a radius at each end."""
        block, count = len(self._band), results.shape[1]
        remainder = count % block
        done = count - remainder
        if done:
            self._multiply_blocks(lines, results[:, :done], block)
        if remainder:
            self._multiply_blocks(lines[:, done:], results[:, done:], remainder)
        self._check(results)

    def _multiply_blocks(self, lines: Array, results: Array, block: int) -> None:
        """Compute a whole number of blocks, each as the band times a window of the lines."""
        planes, count, columns = results.shape
        blocks, width = count // block, block + 2 * self.kernel.radius
        plane_stride, row_stride, column_stride = lines.strides
        shape = (planes, blocks, width, columns)
        strides = (plane_stride, block * row_stride, row_stride, column_stride)
        if lines.flags.c_contiguous:  # The same view, made in a tenth of the time.
            windows: Array = np.ndarray(shape, lines.dtype, lines, strides=strides)
        else:
            windows = as_strided(lines, shape, strides)
        outputs = results.reshape(planes, blocks, block, columns)
        band = self._band[:block, :width]
        if columns == 1:
            _multiply_rows(windows[..., 0], band.T, outputs[..., 0])
            return
        step = rows_per_product(band)
        for i in range(0, columns, step):
            np.matmul(band, windows[..., i : i + step], out=outputs[..., i : i + step])


class DctFilter(LineFilter):
    """A filter through the DCT, for at most `length` outputs on each line at a time."""

    def __init__(
        self, kernel: AxisTaps, out: Array, buffers: Buffers, length: int, *, is_last: bool
    ) -> None:
        from scipy.fft import next_fast_len

        super().__init__(kernel, out, buffers, is_last=is_last)
        padded_length = next_fast_len(length + 2 * kernel.radius, real=True)
        self._response = axis_response(kernel.taps, padded_length).astype(out.dtype)

    def _filter_copy(self, source: Array, start: int, target: Array) -> None:
        from scipy.fft import dct, idct

        lines = self._copy_lines(source, start, len(self._response))
        coefficients = dct(lines, axis=1, overwrite_x=True)
        coefficients *= self._response[:, None]
        filtered = idct(coefficients, axis=1, overwrite_x=True)
        # The DCT reflects the lines at their ends. That spoils only the margins, which are dropped.
        radius, count = self.kernel.radius, target.shape[self.kernel.axis]
        results = filtered[:, radius : radius + count]
        self._check(results)
        target[...] = results.reshape(target.shape)


def has_few_columns(array: Array, axis: int) -> bool:
    """Return whether the lines along an axis have to be copied out one column at a time."""
    return math.prod(array.shape[axis + 1 :]) in _FEW_COLUMNS


def as_stack(array: Array, axis: int) -> Array | None:
    """Return a view with three axes: all that precede `axis`, `axis`, and all that follow it.

    Return None unless BLAS can work on the view. For that, its samples must be adjacent along
    its last axis of more than one sample, and its rows must ascend in memory without overlap.
    """
    if not array.flags.aligned:
        return None
    shape, strides = array.shape, array.strides
    span = array.itemsize  # of the axes seen so far, in bytes
    # A gap in memory may come only between the three groups of axes, and never below the first.
    gap_allowed = False
    for i in reversed(range(array.ndim)):
        if i in (axis, axis - 1) and span > array.itemsize:
            gap_allowed = True
        if shape[i] == 1 and i != axis:
            continue
        if strides[i] < span or (strides[i] > span and not gap_allowed):
            return None
        span, gap_allowed = strides[i] * shape[i], False
    return array.reshape(math.prod(shape[:axis]), shape[axis], -1)


def _multiply_rows(windows: Array, matrix: Array, outputs: Array) -> None:
    """Multiply windows that run along memory by a matrix. Their axes are line, block and sample.

    Successive windows of a line overlap, but the rows of a BLAS matrix must not. So a matrix takes
    one window from each line or, if the lines are few and long, every few windows of one line.
    """
    lines, blocks, width = windows.shape
    block = outputs.shape[2]
    spacing = math.ceil(width / block)
    if lines * spacing >= blocks:
        windows, outputs, spacing = windows.swapaxes(0, 1), outputs.swapaxes(0, 1), 1
    step = spacing * rows_per_product(matrix)
    for start in range(0, windows.shape[1], step):
        for first in range(start, start + spacing):
            rows = slice(first, start + step, spacing)
            np.matmul(windows[:, rows], matrix, out=outputs[:, rows])
