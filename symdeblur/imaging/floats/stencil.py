"""A kernel sampled on the pixel grid: its taps, its gain, and its use on an array."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...numeric.taps.rounded import as_floats
from ..inputs import Array, check_finite, check_unmasked, result_type
from ..kernels import ImageBlur, ImageKernel, tap_sources
from ..tiles import store_finite
from ..transfer import axis_response, isotropic_sum
from .isotropic import filter_isotropically
from .separable import filter_separably


@dataclass(frozen=True)
class Stencil:
    """The taps of each filtered axis; for the isotropic kernel, the rows D_0, D_2 … D_2m."""

    taps: dict[int, Array]
    isotropic: bool
    modes: tuple[str, ...]
    cval: complex
    gain: float

    @property
    def radii(self) -> dict[int, int]:
        return {axis: taps.shape[-1] // 2 for axis, taps in self.taps.items()}


@lru_cache(maxsize=32)
def sample_stencil(
    blur: ImageBlur,
    deblur: ImageKernel | None,
    modes: tuple[str, ...],
    cval: complex,
    dtype: np.dtype[Any],
) -> Stencil:
    """The kernel that undoes a blur, or without one the blur itself, for images of a float type."""
    sources = tap_sources(blur, deblur)
    rows = {axis: as_floats(source, np.finfo(dtype).dtype) for axis, source in sources.items()}
    isotropic = any(len(orders) > 1 for orders in rows.values())
    taps = rows if isotropic else {axis: row for axis, (row,) in rows.items()}
    return Stencil(taps, isotropic, modes, cval, _gain(taps, isotropic))


def _gain(taps: dict[int, Array], isotropic: bool) -> float:
    """The largest factor by which a wave is amplified, to within some tens of per cent."""
    with np.errstate(all="ignore"):
        waves = [axis_response(np.atleast_2d(w), w.shape[-1] + 8) for w in taps.values()]
        along_axes = [abs(rows[-1]).max() for rows in waves]
        if not isotropic:
            return float(math.prod(along_axes))
        # Off the axes a narrow kernel rises higher, near where the lower orders have peaks.
        m, count = len(waves[0]) - 1, int(1000 ** (1 / len(waves)))
        degrees = np.unique(np.linspace(m, 0, count, dtype=int))
        peaks = [rows[:, abs(rows[degrees]).argmax(axis=1)] for rows in waves]
        return float(np.max([*along_axes, abs(isotropic_sum(peaks)).max()]))


def apply_stencil(image: Array, stencil: Stencil) -> Array:
    """Filter an array of any numeric type. The result is finite, or there is an error."""
    check_unmasked(image)
    image = np.asarray(image)
    out = np.empty_like(image, result_type(image.dtype))
    with np.errstate(all="ignore"):
        try:
            _filter(image, stencil, out)
        except FloatingPointError:
            check_finite(image)
            _filter_scaled(image, stencil, out)
    return out


def _filter(image: Array, stencil: Stencil, out: Array) -> None:
    """Raises FloatingPointError if the result is not finite."""
    if not stencil.taps:
        check_finite(image)
        out[...] = image
        return
    # With the axes in the order of memory, a transposed array is as fast as any other.
    axes = sorted(range(out.ndim), key=lambda axis: -out.strides[axis])
    taps = {axes.index(axis): rows for axis, rows in stencil.taps.items()}
    modes = [stencil.modes[axis] for axis in axes]
    image, out = image.transpose(axes), out.transpose(axes)
    engine = filter_isotropically if stencil.isotropic else filter_separably
    engine(image.real, taps, modes, stencil.cval.real, out.real)
    if out.dtype.kind == "c":
        engine(image.imag, taps, modes, stencil.cval.imag, out.imag)


def _filter_scaled(image: Array, stencil: Stencil, out: Array) -> None:
    """A sum overflowed, yet the result may fit. Scaling by a power of 2 changes no digit."""
    image = image.astype(out.dtype)
    peak = max(abs(part).max() for part in (image.real, image.imag))
    scale = 2.0 ** (math.frexp(max(float(peak), abs(stencil.cval / 2), 1))[1] - 1)
    try:
        _filter(image / scale, replace(stencil, cval=stencil.cval / scale), out)
        store_finite(out, out * scale)
    except FloatingPointError:
        wider = "float64 or dps" if out.dtype.char in "fF" else "dps"
        raise ValueError(
            f"the result overflows {out.dtype}; lower the order, scale the image down, "
            f"or use {wider}"
        ) from None
