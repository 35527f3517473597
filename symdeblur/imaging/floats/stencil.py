"""Sample a kernel on the pixel grid in floating point, and apply it to an array.

`filters.apply_kernel` samples a `Stencil` once, and applies it to the whole image or to each Dask
chunk. This module chooses between the `separable` and the `isotropic` method, splits complex images
into their parts, and turns a result that is not finite into a clear error.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...numeric.taps.rounded import as_floats
from ..inputs import Array, check_finite, check_unmasked, result_type, wider_types
from ..kernels import ImageBlur, ImageKernel, tap_sources
from ..tiles import store_finite
from ..transfer import axis_response, isotropic_sum
from .isotropic import filter_isotropically
from .separable import filter_separably

_EXTRA_FREQUENCIES = 8  # beyond one for each tap, so that even short taps show their peak
_GAIN_GRID_POINTS = 1000  # at which the gain of an isotropic kernel is sampled, over all axes


@dataclass(frozen=True)
class Stencil:
    """A sampled kernel, with the border modes in which to apply it."""

    taps: dict[int, Array]  # of each filtered axis; if isotropic, the rows D_0, D_2 … D_2m
    isotropic: bool
    modes: tuple[str, ...]
    cval: complex
    gain: float  # the largest factor by which any frequency is amplified

    @property
    def radii(self) -> dict[int, int]:
        """Return how many pixels the kernel reaches from its centre along each filtered axis."""
        return {axis: taps.shape[-1] // 2 for axis, taps in self.taps.items()}


@lru_cache(maxsize=32)
def sample_stencil(
    blur: ImageBlur,
    kernel: ImageKernel | None,
    modes: tuple[str, ...],
    cval: complex,
    dtype: np.dtype[Any],
) -> Stencil:
    """Return the stencil of `kernel`, or without one of `blur`, for images of a float type."""
    sources = tap_sources(blur, kernel)
    rows = {axis: as_floats(source, np.finfo(dtype).dtype) for axis, source in sources.items()}
    isotropic = any(len(orders) > 1 for orders in rows.values())
    taps = rows if isotropic else {axis: row for axis, (row,) in rows.items()}
    return Stencil(taps, isotropic, modes, cval, _peak_gain(taps, isotropic))


def _peak_gain(taps: dict[int, Array], isotropic: bool) -> float:
    """Return the largest magnitude of the transfer function, to within some tens of per cent."""
    with np.errstate(all="ignore"):
        responses = [
            axis_response(np.atleast_2d(rows), rows.shape[-1] + _EXTRA_FREQUENCIES)
            for rows in taps.values()
        ]
        peaks_on_axes = [abs(rows[-1]).max() for rows in responses]
        if not isotropic:
            return float(math.prod(peaks_on_axes))
        # Between the axes a narrow kernel rises higher, near the frequencies at which the lower
        # orders have their peaks. So the transfer function is sampled on a grid of those.
        highest_degree = len(responses[0]) - 1
        points_per_axis = int(_GAIN_GRID_POINTS ** (1 / len(responses)))
        degrees = np.unique(np.linspace(highest_degree, 0, points_per_axis, dtype=int))
        at_peaks = [rows[:, abs(rows[degrees]).argmax(axis=1)] for rows in responses]
        return float(np.max([*peaks_on_axes, abs(isotropic_sum(at_peaks)).max()]))


def apply_stencil(image: Array, stencil: Stencil) -> Array:
    """Return a filtered copy of an array of any numeric type. Raise ValueError unless finite."""
    check_unmasked(image)
    image = np.asarray(image)
    out = np.empty_like(image, result_type(image.dtype))
    with np.errstate(all="ignore"):
        try:
            _filter(image, stencil, out)
        except FloatingPointError:
            check_finite(image)  # if the image is finite, the cause was an overflow
            _filter_scaled(image, stencil, out)
    return out


def _filter(image: Array, stencil: Stencil, out: Array) -> None:
    """Filter the image into `out`. Raise FloatingPointError if the result is not finite."""
    if not stencil.taps:
        check_finite(image)
        out[...] = image
        return
    # With the axes in the order of memory, a transposed array is as fast as any other.
    axes = sorted(range(out.ndim), key=lambda axis: -out.strides[axis])
    taps = {axes.index(axis): rows for axis, rows in stencil.taps.items()}
    modes = [stencil.modes[axis] for axis in axes]
    image, out = image.transpose(axes), out.transpose(axes)
    method = filter_isotropically if stencil.isotropic else filter_separably
    method(image.real, taps, modes, stencil.cval.real, out.real)
    if out.dtype.kind == "c":
        method(image.imag, taps, modes, stencil.cval.imag, out.imag)


def _filter_scaled(image: Array, stencil: Stencil, out: Array) -> None:
    """Filter an image on which a partial sum overflowed, although the result may fit.

    The image is scaled down by a power of 2, which changes no digit, and the result is scaled back.
    """
    image = image.astype(out.dtype)
    peak = max(abs(part).max() for part in (image.real, image.imag))
    _, exponent = math.frexp(max(float(peak), abs(stencil.cval / 2), 1))
    scale = 2.0 ** (exponent - 1)
    try:
        _filter(image / scale, replace(stencil, cval=stencil.cval / scale), out)
        store_finite(out, out * scale)
    except FloatingPointError:
        raise ValueError(
            f"the result overflows {out.dtype}; lower the order, scale the image down, "
            f"or use {wider_types(out.dtype)}"
        ) from None
