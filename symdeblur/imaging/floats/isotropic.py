"""The isotropic kernel, through the DCT, at the cost of a few transforms whatever the order.

The axes are transformed from the last to the first, and each keeps only the frequencies that the
kernel passes, so that later passes have less to do. Along the first axis a tile is transformed,
multiplied and brought back while it is in the cache: the transfer function never exists whole.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ... import limits
from ..borders import fold, read_extended
from ..inputs import Array
from ..tiles import (
    Scratch,
    Tile,
    along,
    cut_into_tiles,
    for_each_tile,
    rows_per_product,
    store_finite,
    tile_size,
)
from ..transfer import axis_response, isotropic_sum, isotropic_terms


@dataclass(frozen=True)
class _Transform:
    """The DCT along one axis, padded so that its own reflections never reach the image."""

    axis: int
    n: int
    margin: int
    length: int
    mode: str
    responses: Array  # of D_0, D_2 … D_2m, as far as any of them passes more than rounding errors
    scratch: Scratch  # where each method leaves its result

    @classmethod
    def of(cls, taps: Array, axis: int, out: Array, mode: str) -> "_Transform":
        n = out.shape[axis]
        taps = fold(taps, n, mode)
        margin, length = _padding(n, taps.shape[1] // 2, mode)
        responses = axis_response(taps, length)
        # Cutting the taps leaves a floor of one epsilon, and their FFT adds about as much.
        floor = 4 * np.finfo(out.dtype).eps * abs(responses).max(axis=1, keepdims=True)
        band = np.flatnonzero(~(abs(responses) < floor).all(axis=0))[-1] + 1
        responses = responses[:, :band].astype(out.dtype)
        return cls(axis, n, margin, length, mode, responses, Scratch(out.dtype))

    @property
    def band(self) -> int:
        return int(self.responses.shape[1])

    def forward(self, lines: Array) -> Array:
        """The cosines in the band."""
        return self._analyse(lines)[along(self.axis, 0, self.band)]

    def backward(self, cosines: Array) -> Array:
        """The lines that have only these cosines."""
        padded = self._allocate(cosines)
        padded[along(self.axis, 0, self.band)] = cosines
        return self._synthesise(padded)

    def multiply(self, lines: Array, factors: Array) -> Array:
        """The lines with their cosines multiplied."""
        padded = self._analyse(lines)
        padded[along(self.axis, 0, self.band)] *= factors
        return self._synthesise(padded)

    def _analyse(self, lines: Array) -> Array:
        from scipy.fft import dct

        padded = read_extended(lines, self.axis, -self.margin, self.mode, 0, self._allocate(lines))
        cosines: Array = dct(padded, axis=self.axis, overwrite_x=True)
        return cosines

    def _synthesise(self, padded: Array) -> Array:
        from scipy.fft import idct

        padded[along(self.axis, self.band, None)] = 0
        lines: Array = idct(padded, axis=self.axis, overwrite_x=True)
        return lines[along(self.axis, self.margin, self.margin + self.n)]

    def _allocate(self, like: Array) -> Array:
        return self.scratch.take(
            *like.shape[: self.axis], self.length, *like.shape[self.axis + 1 :]
        )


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
    image: Array, taps: Mapping[int, Array], modes: Sequence[str], cval: float, out: Array
) -> None:
    """Filter a real image into `out`. Each of two or more axes has the rows D_0, D_2 … D_2m."""
    first, *others = (_Transform.of(taps[axis], axis, out, modes[axis]) for axis in sorted(taps))
    last = others[-1]
    work = _workspace(out, others)

    def transformed(count: int) -> Array:
        """The part of the workspace in use once the last `count` axes are transformed."""
        bands = {t.axis: t.band for t in others[-count:]}
        return work[tuple(slice(bands.get(axis, n)) for axis, n in enumerate(out.shape))]

    def forward(lines: Array, _: Tile) -> Array:
        # Less cval, the surroundings are 0, and stay 0 under the transforms of other axes.
        return last.forward(np.subtract(lines, cval, dtype=out.dtype) if cval else lines)

    def multiply(lines: Array, tile: Tile) -> Array:
        terms = isotropic_terms([t.responses[:, tile[t.axis]] for t in others])
        shape = [n if axis in taps else 1 for axis, n in enumerate(lines.shape)]
        shape[first.axis] = first.band
        factors, step = scratch.take(first.band, terms.shape[1]), rows_per_product(terms)
        for i in range(0, first.band, step):
            np.matmul(descending[i : i + step], terms, out=factors[i : i + step])
        return first.multiply(lines, factors.reshape(shape))

    def backward(cosines: Array, _: Tile) -> Array:
        lines = last.backward(cosines)
        return lines + level if cval else lines

    scratch = Scratch(out.dtype)
    descending = np.ascontiguousarray(first.responses[::-1].T)
    level = cval * isotropic_sum([t.responses[:, :1] for t in (first, *others)]).item()
    middle = list(enumerate(reversed(others)))[1:]
    _pass(forward, last, image, transformed(1))
    for i, t in middle:
        _pass(lambda lines, _, t=t: t.forward(lines), t, transformed(i), transformed(i + 1))
    _pass(multiply, first, transformed(len(others)), transformed(len(others)))
    for i, t in reversed(middle):
        _pass(lambda lines, _, t=t: t.backward(lines), t, transformed(i + 1), transformed(i))
    _pass(backward, last, transformed(1), out, store_finite)


def _workspace(out: Array, transforms: list[_Transform]) -> Array:
    """Room for the cosines: `out` itself, unless padding has made a band longer than its axis."""
    bands = {t.axis: t.band for t in transforms}
    shape = tuple(max(n, bands.get(axis, 0)) for axis, n in enumerate(out.shape))
    limits.enforce(
        "the number of samples that the isotropic kernel needs with these borders",
        math.prod(shape),
        max(limits.PADDED_SAMPLES, 32 * out.size),
    )
    return out if shape == out.shape else np.empty(shape, out.dtype)


def _pass(
    step: Callable[..., Array],
    transform: _Transform,
    source: Array,
    target: Array,
    write: Callable[[Array, Array], None] = np.copyto,
) -> None:
    """Apply a step to all lines along an axis. Source and target may start at the same place."""
    axis, length = transform.axis, transform.length

    def work(tile: Tile) -> None:
        lines = (*tile[:axis], slice(None), *tile[axis + 1 :])
        write(target[lines], step(source[lines], tile))

    shape = (*target.shape[:axis], length, *target.shape[axis + 1 :])
    # With fewer lines than this, a tile would use only a part of each cache line that it loads.
    for_each_tile(work, cut_into_tiles(shape, max(tile_size(target), 16 * length), {axis: length}))
