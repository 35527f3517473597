"""Apply a function to an image in memory, or lazily to each chunk of a Dask array.

A filter gets each chunk with a margin from its neighbours, by Dask's `map_overlap`. `filters` and
`missing` call these functions, and so need not know which kind of array they hold.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .inputs import Array, Image
from .tiles import Tile

# On an axis shorter than so many radii, each chunk with its margins would be most of the axis.
_MIN_RADII = 4


def map_with_margins(
    function: Callable[[Array], Array], image: Image, radii: Mapping[int, int], modes: Sequence[str]
) -> Any:
    """Return `function(image.data)`, as a lazy array if the image is lazy.

    Each result may depend only on the pixels within `radii[axis]` of it. At the edges of the whole
    image a chunk gets no margin, and the function applies the border mode as it would in memory.
    Only the mode "wrap" needs pixels from the far side.
    """
    if not image.lazy:
        return function(image.data)
    unsplit = [axis for axis, radius in radii.items() if image.shape[axis] <= _MIN_RADII * radius]
    # A short axis becomes one chunk. On the other axes, empty chunks are dropped.
    chunks = [
        (sum(sizes),) if axis in unsplit else tuple(size for size in sizes if size > 0)
        for axis, sizes in enumerate(image.data.chunks)
    ]
    depth = {axis: radii.get(axis, 0) if len(sizes) > 1 else 0 for axis, sizes in enumerate(chunks)}
    result = image.data.rechunk(tuple(chunks)).map_overlap(
        partial(_call_with_dtype, function, image.dtype),
        depth=depth,
        boundary={
            axis: "periodic" if mode == "wrap" else "none" for axis, mode in enumerate(modes)
        },
        meta=np.empty((0,) * image.ndim, image.dtype),
    )
    return result.rechunk(image.data.chunks)


def map_pairs(function: Callable[[Array, Array], Array], result: Any, image: Image) -> Any:
    """Return `function(result, image.data)`, for a function that works pixel by pixel.

    The answer is lazy if the image is lazy, and masked if the image is masked.
    """
    if not image.lazy:
        return function(result, image.data)
    return result.map_blocks(function, image.data, meta=image.data._meta.astype(result.dtype))


def evaluate_boxes(
    function: Callable[[Array], Array], image: Image, boxes: Sequence[Tile]
) -> Sequence[Array]:
    """Return `function(image.data)[box]` in memory, for each of the boxes.

    The function must map each pixel to a truth value, without regard to its neighbours.
    A Dask array is read once for all the boxes.
    """
    if not image.lazy:
        passed = function(image.data)
        return [passed[box] for box in boxes]
    from dask.base import compute

    lazy = image.data.map_blocks(function, meta=np.empty((0,) * image.ndim, bool))
    parts: Sequence[Array] = compute(*(lazy[box] for box in boxes))  # type: ignore[no-untyped-call]
    return parts


def _call_with_dtype(
    function: Callable[[Array], Array], dtype: np.dtype[Any], chunk: Array
) -> Array:
    """Return `function(chunk)` in the type that Dask was told to expect."""
    return function(chunk).astype(dtype, copy=False)
