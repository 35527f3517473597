"""Five tiles that stand for a large image, so that an estimate costs the same at any size.

Every estimator starts from `take_tiles`.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..inputs import Image
from ..kernels import ImageBlur
from . import tuning

_TILE_COUNT = 5  # a prime, so that any stride visits every position along an axis


def take_tiles(image: Image, blur: ImageBlur, size: int = tuning.TILE_SIZE) -> Image:
    """Return tiles of about `size` samples each, as floats, stacked along a new last axis.

    A small image is a single tile. Of a Dask array, only the chunks under the tiles are computed.
    """
    tile_shape = _tile_shape(image.shape, [float(sigma) for sigma in blur.sigmas], size)
    if image.size <= _TILE_COUNT * math.prod(tile_shape):
        return Image(image.floats()[..., None], image.channel_axis)
    tiles = [image.data[_tile_slices(i, image.shape, tile_shape)] for i in range(_TILE_COUNT)]
    if image.lazy:
        from dask.base import compute

        tiles = compute(*tiles)  # type: ignore[no-untyped-call]
    return Image(np.stack([Image(tile).floats() for tile in tiles], axis=-1), image.channel_axis)


def _tile_slices(index: int, shape: Sequence[int], tile_shape: Sequence[int]) -> tuple[slice, ...]:
    """Return where the tile of this index lies in the image.

    The tiles form a Latin hypercube: along each axis they take five evenly spaced positions from
    edge to edge, in an order that differs from axis to axis. Tile 0 is central.
    """
    last_position = _TILE_COUNT - 1
    slices = []
    for axis, (length, side) in enumerate(zip(shape, tile_shape, strict=True)):
        stride = 1 + axis % last_position
        position = (_TILE_COUNT // 2 + index * stride) % _TILE_COUNT
        start = (length - side) * position // last_position
        slices.append(slice(start, start + side))
    return tuple(slices)


def _tile_shape(shape: Sequence[int], sigmas: Sequence[float], size: int) -> list[int]:
    """Return the shape of a tile, with sides in proportion to the blur along each axis."""
    wanted_sides = [tuning.TILE_SIDE_IN_SIGMAS * max(sigma, 1) if sigma else 1 for sigma in sigmas]
    wanted_size = math.prod(map(min, shape, wanted_sides))
    max_size = min(max(wanted_size, size), tuning.MAX_TILE_GROWTH * size)
    sides = list(shape)
    while math.prod(sides) > max_size:
        longest = max(range(len(sides)), key=lambda axis: (sides[axis] - 1) / wanted_sides[axis])
        # Shorten it to the next power of two, at which the transform is fastest.
        sides[longest] = 1 << ((sides[longest] - 1).bit_length() - 1)
    return sides
