"""Cut an array into tiles that fit in the processor's cache, and share the tiles among threads.

This is cache blocking: all the work on one tile is done before the next is loaded, so that the
only large arrays are the image and the result. The filters in `floats` call it.
"""

import itertools
import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .inputs import Array

Tile = tuple[slice, ...]

VECTOR_LENGTH = 16  # float32 samples in a cache line, and in the widest vector register

_MIN_TILE_BYTES = 2**17  # with smaller tiles, the time spent in Python would show
_MAX_TILE_BYTES = 2**20  # about the size of a second-level cache
_MIN_TILES = 16  # in one image, so that the buffers of a tile are small beside the result
_MIN_TILES_PER_THREAD = 8  # so that only a small share of the tiles is in memory at once
_MAX_TILES_PER_BATCH = 16  # so that the threads finish at about the same time
_SERIAL_BLAS_PRODUCTS = 2**18  # OpenBLAS starts threads for a product with more multiplications
_BLAS_PANEL = 64  # rows that OpenBLAS's float32 kernel multiplies at once


class Scratch(threading.local):
    """A reusable buffer, of which each thread has its own.

    Some allocators map fresh pages for every large array, as in Dask's workers. Touching those
    pages takes several times as long as filtering a tile, so one buffer serves all the tiles.
    """

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self._dtype = dtype
        self._buffer = np.empty(0, dtype)

    def take(self, *shape: int) -> Array:
        """Return an uninitialised array, which is valid until this thread takes the next one."""
        size = math.prod(shape)
        if size > len(self._buffer):
            del self._buffer  # so that the two buffers never exist together
            self._buffer = np.empty(size, self._dtype)
        return self._buffer[:size].reshape(shape)


def tile_size(out: Array) -> int:
    """Return the number of samples in one tile. A small image gets small tiles, to save memory."""
    tile_bytes = min(max(out.nbytes // _MIN_TILES, _MIN_TILE_BYTES), _MAX_TILE_BYTES)
    return tile_bytes // out.itemsize


def along(axis: int, start: int, stop: int | None) -> Tile:
    """Return the index that takes `start:stop` on one axis, and the whole of every other axis."""
    return (*[slice(None)] * axis, slice(start, stop))


def whole_lines(tile: Tile, axis: int) -> Tile:
    """Return the tile stretched to the full length of one axis."""
    return (*tile[:axis], slice(None), *tile[axis + 1 :])


def cut_into_tiles(shape: Sequence[int], size: int, fixed_lengths: Mapping[int, int]) -> list[Tile]:
    """Return tiles of about `size` samples that cover an array of this shape.

    `fixed_lengths` gives the length of a tile along some axes. The other axes are filled from the
    last to the first, so that a tile is as nearly contiguous in memory as it can be.

    >>> [np.empty((3, 4))[tile].shape for tile in cut_into_tiles((3, 4), 8, {})]
    [(2, 4), (1, 4)]
    """
    lengths = dict(fixed_lengths)
    room = size // math.prod(lengths.values())
    for axis in reversed(range(len(shape))):
        if axis in fixed_lengths:
            continue
        if room >= shape[axis]:
            lengths[axis] = shape[axis]
        elif room >= VECTOR_LENGTH:
            lengths[axis] = room - room % VECTOR_LENGTH
        else:
            lengths[axis] = max(room, 1)
        room //= lengths[axis]
    slices = [
        [slice(start, min(start + lengths[axis], n)) for start in range(0, n, lengths[axis])]
        for axis, n in enumerate(shape)
    ]
    return list(itertools.product(*slices))


def rows_per_product(matrix: Array) -> int:
    """Return how many rows to multiply by `matrix` in one call, so that BLAS uses one thread.

    The tiles already run in threads. threadpoolctl could forbid OpenBLAS to start more, but only
    for the whole process, which includes the user's own threads.
    """
    panels = _SERIAL_BLAS_PRODUCTS // matrix.size // _BLAS_PANEL
    return max(panels, 1) * _BLAS_PANEL


def thread_count() -> int:
    """Return the number of cores to use: at most OMP_NUM_THREADS, and 1 in a worker thread."""
    if threading.current_thread() is not threading.main_thread():
        return 1
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if limit.isdecimal() and int(limit) > 0:
        return min(cores, int(limit))
    return cores


def for_each_tile(work: Callable[[Tile], None], tiles: Sequence[Tile]) -> None:
    """Call `work` on every tile, in several threads if there are enough tiles."""

    def run(batch: Sequence[Tile]) -> None:
        with np.errstate(all="ignore"):  # each thread has its own error state
            for tile in batch:
                work(tile)

    threads = min(thread_count(), len(tiles) // _MIN_TILES_PER_THREAD)
    if threads < 2:
        run(tiles)
        return
    # Neighbouring tiles go to the same thread, since they may share cache lines.
    step = min(_MAX_TILES_PER_BATCH, len(tiles) // (2 * threads))
    batches = [tiles[start : start + step] for start in range(0, len(tiles), step)]
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(run, batches))


def raise_unless_finite(values: Array) -> None:
    """Raise FloatingPointError if a tile of the result holds NaN or infinity.

    A NaN in the image or an overflow in any pass reaches the result. Looking for it there, while
    the tile is in the cache, saves a scan of the whole image.
    """
    if not (math.isfinite(values.min()) and math.isfinite(values.max())):
        raise FloatingPointError


def store_finite(out: Array, values: Array) -> None:
    """Copy a tile of the result into `out`, or raise FloatingPointError if it is not finite."""
    raise_unless_finite(values)
    out[...] = values
