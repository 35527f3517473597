"""Apply the paper's product kernel (section 5): symmetric taps along one axis after another.

With short taps, the time goes into moving the image through memory. So each *sweep* over the image
filters two axes if it can. It takes a strip of rows, filters down the columns straight from the
image into a small buffer, and filters along the rows from there straight into the result. Where no
useful strip fits in the cache, a sweep filters one axis. The first sweep reads the image, and the
others work in place, so that the only large array is the result.

`stencil` calls this for `blur_image` and `deblur_image`, and `missing` to fill gaps.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..borders import fold
from ..inputs import Array
from ..tiles import (
    VECTOR_LENGTH,
    Scratch,
    Tile,
    along,
    cut_into_tiles,
    for_each_tile,
    tile_size,
    whole_lines,
)
from .lines import (
    MAX_UNCOPIED_RADIUS,
    AxisTaps,
    BandFilter,
    Buffers,
    DctFilter,
    LineFilter,
    as_stack,
    has_few_columns,
)

_MIN_DCT_RADIUS = 200  # from here on, the DCT is faster than the band product
_MIN_STRIP_ROWS = 8  # one block of the band product

# A tile reads a radius beyond each of its ends. These lengths keep that repeated work small.
_MIN_TILE_LENGTH = 256
_MIN_TILE_RADII = 8


@dataclass(frozen=True)
class _Sweep:
    """One trip through the image, in tiles of `length` samples along the axis of `first`.

    If there is a `second` axis, it follows the first, and a tile is a strip of whole rows.
    """

    length: int
    first: AxisTaps
    second: AxisTaps | None = None


def filter_separably(
    image: Array,
    taps: Mapping[int, Array],
    modes: Sequence[str],
    cval: float,
    out: Array,
    *,
    allow_dct: bool = True,
) -> None:
    """Filter a real image into `out`, with the taps and the border mode of each axis.

    The rounding errors of the DCT spread over a whole line. Without `allow_dct`, each result
    depends only on the samples under its taps. Raise FloatingPointError if a result is not finite.
    """
    folded = {axis: fold(row, out.shape[axis], modes[axis]) for axis, row in taps.items()}
    sweeps = list(_plan_sweeps(image, folded, modes, cval, out))
    source = image
    for sweep in sweeps:
        _run_sweep(sweep, source, out, allow_dct=allow_dct, is_last=sweep is sweeps[-1])
        source = out


def _plan_sweeps(
    image: Array, taps: Mapping[int, Array], modes: Sequence[str], cval: float, out: Array
) -> Iterator[_Sweep]:
    """Group the axes into sweeps, two to a sweep wherever a strip fits in the cache."""

    def smallest_tile_in_place(axis: int) -> int:
        """Return the samples in a tile of whole lines that is one to four cache lines wide."""
        columns = math.prod(out.shape[axis + 1 :])
        return int(out.shape[axis] * min(max(columns, VECTOR_LENGTH), 4 * VECTOR_LENGTH))

    # A sweep in place needs whole lines in each tile, so the longest lines go first.
    waiting = sorted(taps, key=smallest_tile_in_place, reverse=True)
    source = image
    while waiting:
        axes = sorted(waiting[:2])
        radii = [len(taps[axis]) // 2 for axis in axes]
        length = _strip_length(source, out, axes, radii) if len(axes) == 2 else None
        if length is None:
            axes = waiting[:1]
            length = _tile_length(source, out, axes[0], len(taps[axes[0]]) // 2)
        kernels = []
        for axis in axes:
            kernels.append(AxisTaps(axis, taps[axis], modes[axis], cval))
            cval *= float(taps[axis].sum())  # the constant surroundings are filtered too
            waiting.remove(axis)
        yield _Sweep(length, *kernels)
        source = out


def _tile_length(source: Array, out: Array, axis: int, radius: int) -> int:
    """Return the length of a tile along the axis of a sweep that filters no other."""
    n: int = out.shape[axis]
    if source is out:
        return n
    share_of_all_lines = tile_size(out) * n // out.size
    length = max(_MIN_TILE_LENGTH, _MIN_TILE_RADII * radius, share_of_all_lines)
    return min(n, length - length % VECTOR_LENGTH)


def _strip_length(
    source: Array, out: Array, axes: Sequence[int], radii: Sequence[int]
) -> int | None:
    """Return the rows in a strip that filters both axes, or None if two sweeps are faster."""
    if radii[0] > MAX_UNCOPIED_RADIUS or radii[1] >= _MIN_DCT_RADIUS:
        return None
    # Colours, and the parts of complex numbers, are interleaved and would have to be copied out.
    if any(has_few_columns(out, axis) or as_stack(out, axis) is None for axis in axes):
        return None
    n: int = out.shape[axes[0]]
    row_size = math.prod(out.shape[axes[0] + 1 :])
    padded_row_size = row_size + row_size // out.shape[axes[1]] * 2 * radii[1]
    # The margins may take a fifth of the padded strip, beyond the size of a tile.
    max_rows = tile_size(out) // max(row_size, padded_row_size * 4 // 5)
    if source is out:
        return n if n <= max_rows else None
    # A strip reads a radius above and below itself. That costs little unless the rows are copied.
    is_copied = source.dtype != out.dtype or as_stack(source, axes[0]) is None
    min_rows = max(_MIN_STRIP_ROWS, 2 * radii[0] if is_copied else radii[0])
    if max_rows < min(n, min_rows):
        return None
    return n if max_rows >= n else max_rows - max_rows % _MIN_STRIP_ROWS


def _run_sweep(sweep: _Sweep, source: Array, out: Array, *, allow_dct: bool, is_last: bool) -> None:
    """Filter every tile of `source` into `out`, which may be the same array."""
    kernel, size = sweep.first, tile_size(out)
    axis = kernel.axis
    if sweep.second is None:
        buffers = Buffers(out.dtype, size)
        size = size * sweep.length // (sweep.length + kernel.radius)
    else:
        buffers = Buffers(out.dtype, size // 3)  # the strip takes the rest of their memory

    ends_here = is_last and sweep.second is None
    first: LineFilter
    if allow_dct and kernel.radius >= _MIN_DCT_RADIUS:
        first = DctFilter(kernel, out, buffers, sweep.length, is_last=ends_here)
    else:
        first = BandFilter(kernel, out, buffers, is_last=ends_here)
    second = BandFilter(sweep.second, out, buffers, is_last=is_last) if sweep.second else None
    strips = Scratch(out.dtype)

    def filter_tile(tile: Tile) -> None:
        lines, start, target = source[whole_lines(tile, axis)], tile[axis].start, out[tile]
        if second is None:
            first.apply(lines, start, target, in_place=source is out)
            return
        padded, strip = _padded_strip(target, second.kernel, strips)
        first.apply(lines, start, strip)
        _fill_margins(padded, strip, second.kernel)
        second.apply(padded, second.kernel.radius, target)

    lengths = {axis: sweep.length}
    if second is not None:
        lengths |= {later: out.shape[later] for later in range(axis + 1, out.ndim)}
    for_each_tile(filter_tile, cut_into_tiles(out.shape, size, lengths))


def _padded_strip(like: Array, kernel: AxisTaps, scratch: Scratch) -> tuple[Array, Array]:
    """Return a buffer with margins at both ends of the kernel's axis, and the part between."""
    shape = list(like.shape)
    shape[kernel.axis] += 2 * kernel.radius
    padded = scratch.take(*shape)
    return padded, padded[along(kernel.axis, kernel.radius, shape[kernel.axis] - kernel.radius)]


def _fill_margins(padded: Array, strip: Array, kernel: AxisTaps) -> None:
    """Write what lies beyond both ends of the strip into the margins around it."""
    axis, radius = kernel.axis, kernel.radius
    n = strip.shape[axis]
    kernel.read(strip, -radius, padded[along(axis, 0, radius)])
    kernel.read(strip, n, padded[along(axis, radius + n, None)])
