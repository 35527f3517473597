"""The isotropic kernel, through the DCT, at a cost that does not depend on the order.

The first filtered axis is transformed. Then each slab of frequencies is transformed along the
other axes, multiplied and brought back while it is in the cache, so that the transfer function
never exists as a whole. Last, the first axis is brought back.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .. import limits
from .borders import fold, read_extended
from .inputs import Array
from .tiles import Tile, cut, each, store, tile_size
from .transfer import axis_response, isotropic_sum

MAX_PADDED = 2**30  # samples of a small image with its borders, which can triple every axis


@dataclass(frozen=True)
class _Transform:
    """The DCT along one axis, padded so that its own reflections never reach the image."""

    axis: int
    n: int
    margin: int
    length: int
    mode: str

    def forward(self, block: Array) -> Array:
        """May overwrite the block."""
        from scipy.fft import dct

        if self.length > self.n:
            shape = (*block.shape[: self.axis], self.length, *block.shape[self.axis + 1 :])
            padded = np.empty(shape, block.dtype)
            block = read_extended(block, self.axis, -self.margin, self.mode, 0, padded)
        cosines: Array = dct(block, axis=self.axis, overwrite_x=True)
        return cosines

    def backward(self, cosines: Array) -> Array:
        """May overwrite the cosines."""
        from scipy.fft import idct

        block: Array = idct(cosines, axis=self.axis, overwrite_x=True)
        return block[(slice(None),) * self.axis + (slice(self.margin, self.margin + self.n),)]


def _padding(n: int, radius: int, mode: str) -> tuple[int, int]:
    """The margin before an axis of n samples, and the length of its transform."""
    from scipy.fft import next_fast_len

    if mode == "reflect":  # the DCT's own border, so only an awkward length calls for padding
        native = next_fast_len(n) == n or 2 * radius > n
        return 0, n if native else next_fast_len(n + radius, real=True)
    # A constant margin is doubled by the DCT's reflection.
    margin = (radius + 1) // 2 if mode in ("constant", "nearest") else radius
    return margin, next_fast_len(n + 2 * margin, real=True)


def filter_isotropically(
    image: Array, taps: Mapping[int, Array], mode: str, cval: float, out: Array
) -> None:
    """Filter a real image into `out`. Each of two or more axes has the rows D_0, D_2 … D_2m."""
    transforms, responses = [], []
    for axis in sorted(taps):
        n = out.shape[axis]
        folded = fold(taps[axis], n, mode)
        margin, length = _padding(n, folded.shape[1] // 2, mode)
        transforms.append(_Transform(axis, n, margin, length, mode))
        responses.append(axis_response(folded, length))
    first, *others = transforms
    limits.enforce(
        f"the number of samples that the isotropic kernel needs with mode={mode!r}",
        out.size * math.prod(t.length for t in transforms) // math.prod(t.n for t in transforms),
        max(MAX_PADDED, 32 * out.size),
    )
    # Less cval, the surroundings are 0, and stay 0 under the transforms of other axes.
    offset = cval * isotropic_sum([rows[:, :1] for rows in responses]).item()
    responses = [rows.astype(out.dtype) for rows in responses]
    shape = (*out.shape[: first.axis], first.length, *out.shape[first.axis + 1 :])
    cosines = out if shape == out.shape else np.empty(shape, out.dtype)

    def padded(tile: Tile) -> Tile:
        return (*tile[: first.axis], slice(None), *tile[first.axis + 1 :])

    def forward(tile: Tile) -> None:
        block = image[tile].astype(out.dtype, order="C")
        if cval:
            block -= cval
        cosines[padded(tile)] = first.forward(block)

    def multiply(tile: Tile) -> None:
        block = cosines[tile]
        for transform in others:
            block = transform.forward(block)
        transfer = isotropic_sum([responses[0][:, tile[first.axis]], *responses[1:]])
        block *= transfer.reshape([n if axis in taps else 1 for axis, n in enumerate(block.shape)])
        for transform in reversed(others):
            block = transform.backward(block)
        cosines[tile] = block

    def backward(tile: Tile) -> None:
        block = first.backward(cosines[padded(tile)].copy())
        if cval:
            block += offset
        store(out[tile], block)

    size = tile_size(out)
    lines = cut(out.shape, max(size, 16 * first.n), {first.axis: first.n})
    growth = math.prod(t.length / t.n for t in others)
    each(forward, lines)
    each(multiply, cut(shape, int(size / growth), {t.axis: t.n for t in others}))
    each(backward, lines)
