"""Dask arrays: each chunk is filtered with a margin taken from its neighbours."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..arguments import shown
from .inputs import Array, check_shape, result_type


def check_lazy(image: Any, dps: int | None) -> None:
    """Refuse what can be seen without computing a chunk."""
    if dps is not None:
        raise ValueError(f"dps={shown(dps)} needs the image in memory; call its compute() first")
    if np.isnan(image.shape).any():
        raise ValueError(
            f"image has chunks of unknown size (its shape is {image.shape}); "
            "call its compute_chunk_sizes() first"
        )
    check_shape(image.shape)
    result_type(image.dtype)


def map_with_margins(
    function: Callable[[Any], Array], image: Any, reach: Mapping[int, int], mode: str
) -> Any:
    """The lazy `function(image)`, if each pixel of it depends only on those within `reach`.

    At the image's own edges a chunk gets no margin, and the function applies the mode as it
    would in memory. Only "wrap" needs pixels from the far side.
    """
    whole = [axis for axis, radius in reach.items() if image.shape[axis] <= 2 * radius]
    chunks = [
        (sum(sizes),) if axis in whole else tuple(filter(None, sizes))
        for axis, sizes in enumerate(image.chunks)
    ]
    depth = {axis: reach.get(axis, 0) * (len(sizes) > 1) for axis, sizes in enumerate(chunks)}
    dtype = result_type(image.dtype)
    result = image.rechunk(tuple(chunks)).map_overlap(
        partial(_as_type, function, dtype),
        depth=depth,
        boundary="periodic" if mode == "wrap" else "none",
        meta=np.empty((0,) * image.ndim, dtype),
    )
    return result.rechunk(image.chunks)


def map_pairs(function: Callable[[Array, Any], Array], result: Any, image: Any) -> Any:
    """The lazy `function(result, image)`, pixel by pixel. It is masked if the image is."""
    return result.map_blocks(function, image, meta=image._meta.astype(result.dtype))


def _as_type(function: Callable[[Any], Array], dtype: np.dtype[Any], chunk: Any) -> Array:
    return function(chunk).astype(dtype, copy=False)
