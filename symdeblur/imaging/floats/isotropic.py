"""Apply the isotropic kernel through the DCT, in a time that hardly depends on its order.

The axes are transformed from the last to the first. Each keeps only its passband, the frequencies
at which the kernel exceeds rounding errors, so that later passes have less to do. Along the first
axis, a tile is transformed, multiplied and transformed back while it is in the cache, so the
transfer function never exists as a whole. `stencil` calls this module.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ... import limits
from ..borders import fold, read_extended
from ..inputs import Array
from ..tiles import (
    VECTOR_LENGTH,
    Scratch,
    Tile,
    along,
    cut_into_tiles,
    for_each_tile,
    rows_per_product,
    store_finite,
    tile_size,
    whole_lines,
)
from ..transfer import axis_response, isotropic_sum, isotropic_terms

# A response below so many epsilons of its peak is noise: cutting the taps leaves a floor of one
# epsilon, and their FFT adds about as much.
_STOPBAND_EPSILONS = 4
# The padded image may exceed `limits.PADDED_SAMPLES` if it is at most this many times the image.
_MAX_PADDING_FACTOR = 32


@dataclass(frozen=True)
class _AxisTransform:
    """The DCT along one axis, padded so that the DCT's own reflections never reach the image."""

    axis: int
    n: int  # the length of the image along the axis
    margin: int  # the padding before the image
    length: int  # with the padding at both ends
    mode: str
    responses: Array  # of D_0, D_2 … D_2m, within the passband
    scratch: Scratch  # where each method leaves its result

    @classmethod
    def of(cls, taps: Array, axis: int, out: Array, mode: str) -> "_AxisTransform":
        """Return the transform for the rows of taps D_0, D_2 … D_2m along one axis of `out`."""
        n = out.shape[axis]
        taps = fold(taps, n, mode)
        margin, length = _padding(n, taps.shape[1] // 2, mode)
        responses = axis_response(taps, length)
        peaks = abs(responses).max(axis=1, keepdims=True)
        noise_floor = _STOPBAND_EPSILONS * np.finfo(out.dtype).eps * peaks
        is_negligible = (abs(responses) < noise_floor).all(axis=0)
        passband = np.flatnonzero(~is_negligible)[-1] + 1
        responses = responses[:, :passband].astype(out.dtype)
        return cls(axis, n, margin, length, mode, responses, Scratch(out.dtype))

    @property
    def passband(self) -> int:
        """Return the number of low frequencies that are kept."""
        return int(self.responses.shape[1])

    def forward(self, lines: Array) -> Array:
        """Return the lines' DCT coefficients within the passband."""
        return self._padded_dct(lines)[along(self.axis, 0, self.passband)]

    def backward(self, coefficients: Array) -> Array:
        """Return the lines that have these coefficients in the passband, and none beyond it."""
        padded = self._padded_buffer(coefficients)
        padded[along(self.axis, 0, self.passband)] = coefficients
        return self._cropped_inverse(padded)

    def multiply(self, lines: Array, factors: Array) -> Array:
        """Return the lines with their coefficients in the passband multiplied by `factors`."""
        padded = self._padded_dct(lines)
        padded[along(self.axis, 0, self.passband)] *= factors
        return self._cropped_inverse(padded)

    def _padded_dct(self, lines: Array) -> Array:
        """Return all DCT coefficients of the lines, extended by the border mode."""
        from scipy.fft import dct

        padded = read_extended(
            lines, self.axis, -self.margin, self.mode, 0, self._padded_buffer(lines)
        )
        coefficients: Array = dct(padded, axis=self.axis, overwrite_x=True)
        return coefficients

    def _cropped_inverse(self, padded: Array) -> Array:
        """Return the inverse DCT of the passband, without the padding. `padded` is overwritten."""
        from scipy.fft import idct

        padded[along(self.axis, self.passband, None)] = 0
        lines: Array = idct(padded, axis=self.axis, overwrite_x=True)
        return lines[along(self.axis, self.margin, self.margin + self.n)]

    def _padded_buffer(self, like: Array) -> Array:
        """Return a buffer shaped as `like`, but with the padded length along the axis."""
        return self.scratch.take(
            *like.shape[: self.axis], self.length, *like.shape[self.axis + 1 :]
        )


def _padding(n: int, radius: int, mode: str) -> tuple[int, int]:
    """Return the margin to put before an axis of n samples, and the length of its transform."""
    from scipy.fft import next_fast_len

    if mode == "reflect":  # the DCT's own border, so only an awkward length calls for padding
        needs_no_padding = next_fast_len(n) == n or 2 * radius > n
        return 0, n if needs_no_padding else next_fast_len(n + radius, real=True)
    # A constant margin is doubled by the DCT's reflection.
    margin = (radius + 1) // 2 if mode in ("constant", "nearest") else radius
    return margin, next_fast_len(n + 2 * margin, real=True)


def filter_isotropically(
    image: Array, taps: Mapping[int, Array], modes: Sequence[str], cval: float, out: Array
) -> None:
    """Filter a real image into `out`. Raise FloatingPointError if the result is not finite.

    `taps` has the rows D_0, D_2 … D_2m for each of two or more axes.
    """
    transforms = [_AxisTransform.of(taps[axis], axis, out, modes[axis]) for axis in sorted(taps)]
    first, *others = transforms
    last = others[-1]
    workspace = _workspace(out, others)
    factor_buffer = Scratch(out.dtype)
    # Term k of the other axes pairs with D_2(m - k) along the first; see `isotropic_sum`.
    first_descending = np.ascontiguousarray(first.responses[::-1].T)
    filtered_cval = cval * isotropic_sum([t.responses[:, :1] for t in transforms]).item()

    def coefficients_after(count: int) -> Array:
        """Return the part of the workspace in use once the last `count` axes are transformed."""
        passbands = {t.axis: t.passband for t in others[-count:]}
        return workspace[tuple(slice(passbands.get(axis, n)) for axis, n in enumerate(out.shape))]

    def forward_last_axis(lines: Array, _: Tile) -> Array:
        # With cval subtracted the surroundings are 0, and stay 0 as other axes are transformed.
        return last.forward(np.subtract(lines, cval, dtype=out.dtype) if cval else lines)

    def filter_first_axis(lines: Array, tile: Tile) -> Array:
        terms = isotropic_terms([t.responses[:, tile[t.axis]] for t in others])
        factors = factor_buffer.take(first.passband, terms.shape[1])
        step = rows_per_product(terms)
        for i in range(0, first.passband, step):
            np.matmul(first_descending[i : i + step], terms, out=factors[i : i + step])
        shape = [n if axis in taps else 1 for axis, n in enumerate(lines.shape)]
        shape[first.axis] = first.passband
        return first.multiply(lines, factors.reshape(shape))

    def backward_last_axis(coefficients: Array, _: Tile) -> Array:
        lines = last.backward(coefficients)
        return lines + filtered_cval if cval else lines

    # The axes between the first and the last, each with the number transformed before it.
    middle = list(enumerate(reversed(others[:-1]), start=1))
    _for_all_lines(forward_last_axis, last, image, coefficients_after(1))
    for axes_done, transform in middle:
        source, target = coefficients_after(axes_done), coefficients_after(axes_done + 1)
        _for_all_lines(lambda lines, _, t=transform: t.forward(lines), transform, source, target)
    coefficients = coefficients_after(len(others))
    _for_all_lines(filter_first_axis, first, coefficients, coefficients)
    for axes_done, transform in reversed(middle):
        source, target = coefficients_after(axes_done + 1), coefficients_after(axes_done)
        _for_all_lines(lambda lines, _, t=transform: t.backward(lines), transform, source, target)
    _for_all_lines(backward_last_axis, last, coefficients_after(1), out, store_finite)


def _workspace(out: Array, transforms: list[_AxisTransform]) -> Array:
    """Return room for the coefficients: `out`, unless padding made a passband exceed its axis."""
    passbands = {t.axis: t.passband for t in transforms}
    shape = tuple(max(n, passbands.get(axis, 0)) for axis, n in enumerate(out.shape))
    limits.enforce(
        "the number of samples that the isotropic kernel needs with these borders",
        math.prod(shape),
        max(limits.PADDED_SAMPLES, _MAX_PADDING_FACTOR * out.size),
    )
    return out if shape == out.shape else np.empty(shape, out.dtype)


def _for_all_lines(
    step: Callable[..., Array],
    transform: _AxisTransform,
    source: Array,
    target: Array,
    write: Callable[[Array, Array], None] = np.copyto,
) -> None:
    """Call `write(target, step(source, tile))` on all lines along the transform's axis, by tiles.

    The source and the target may start at the same place in memory.
    """
    axis, length = transform.axis, transform.length

    def work(tile: Tile) -> None:
        lines = whole_lines(tile, axis)
        write(target[lines], step(source[lines], tile))

    shape = (*target.shape[:axis], length, *target.shape[axis + 1 :])
    # With fewer lines than this, a tile would use only a part of each cache line that it loads.
    for_each_tile(
        work, cut_into_tiles(shape, max(tile_size(target), VECTOR_LENGTH * length), {axis: length})
    )
