"""Missing pixels, NaN or masked: filled from their neighbours, and marked again afterwards.

Deblurring amplifies whatever is rough, so the filling has to be smooth. It starts from an
inverse-distance mean and relaxes that toward the biharmonic interpolant. Both steps have a
bounded reach, so that a chunk with its margin is filled just as the whole image is.
"""

import math
import operator
from collections.abc import Mapping, Sequence
from functools import partial, reduce

import mpmath
import numpy as np

from .floats.separable import filter_separably
from .inputs import Array, Image, find_gaps
from .kernels import Blur
from .lazy import map_with_margins, pick
from .tiles import Tile, along

_BINOMIAL = np.array([1, 2, 1]) / 4
_SWEEPS = 8
_HEADROOM = 64  # so that differences of the largest floats do not overflow
_RUN = 24  # missing pixels in a diagonal row, σ/3 apart: a wide gap, and hardly chance
_PROBES = 2**20  # places at which to look for such rows


def fill(image: Image, blur: Blur, window: float = 1, modes: Sequence[str] = ()) -> Image:
    """The image without gaps or mask. Gaps are 0 where they are too deep for the kernel to see."""
    # Taps end within 13 widths of their Gaussian at any order that floats can bear,
    # and the sweeps must not bring in the zeros from beyond.
    reach = 13 * max(window, 1)
    radii = {axis: math.ceil(reach * float(blur.sigmas[axis])) + 2 * _SWEEPS for axis in blur.axes}
    modes = [mode if mode == "wrap" else "reflect" for mode in modes or ["reflect"] * image.ndim]
    margins = {axis: radius + 2 * _SWEEPS for axis, radius in radii.items()}
    filled = map_with_margins(partial(_filled, radii=radii, modes=modes), image, margins, modes)
    return Image(filled, image.channel_axis, unfilled=image)


def clear_part(image: Image, blur: Blur) -> Image:
    """A large part of the image that had no wide gap, and has its other gaps filled."""
    filled = image if image.unfilled else fill(image, blur)
    return filled[_clear_box(image.unfilled or image, blur)]


def mark_missing(result: Array, pixels: Array) -> Array:
    """The result with NaN where the pixels have no value, and with their mask if they have one."""
    if (gaps := find_gaps(pixels)).any():
        result = np.where(gaps, mpmath.nan if result.dtype == object else np.nan, result)
    if not isinstance(pixels, np.ma.MaskedArray):
        return result
    fill_value = pixels.fill_value if pixels.dtype == result.dtype else None
    return np.ma.MaskedArray(result, pixels.mask.copy(), fill_value=fill_value)


def _clear_box(image: Image, blur: Blur) -> Tile:
    """A large box without wide gaps, whose filling would pass for detail in the choice of a kernel.

    The box is cut at the wide gap nearest to its centre, again and again, until none is left or
    the box is as small as the choice can bear. A Dask array is read once for this.
    """
    shape, widths = np.array(image.shape), np.array(blur.sigmas, float)
    spacing = np.minimum(np.ceil(widths / 3).astype(int), (shape - 1) // (_RUN - 1))
    span, steps = (_RUN - 1) * spacing, np.ones_like(shape)
    while (counts := -((span - shape) // steps)).prod() > _PROBES:
        steps[counts.argmax()] *= 2
    probes = [_box(k * spacing, shape - span + k * spacing, steps) for k in range(_RUN)]
    wide = reduce(operator.and_, pick(find_gaps, image, probes))

    least = max(2**12, np.minimum(shape, np.maximum(16 * widths, 1)).prod()) / steps.prod(
        dtype=float
    )
    start = np.zeros_like(shape)
    while len(gaps := np.argwhere(wide)):
        gap = gaps[(((gaps + 0.5) / wide.shape - 0.5) ** 2).sum(axis=1).argmin()]
        sides = [(axis, *ends) for axis, i in enumerate(gap) for ends in ((0, i), (i + 1, None))]
        axis, first, end = max(sides, key=lambda side: np.count_nonzero(~wide[along(*side)]))
        if wide[along(axis, first, end)].size < least:
            break
        wide = wide[along(axis, first, end)]
        start[axis] += first
    stop = start + wide.shape
    return _box(
        np.where(start > 0, start * steps + span // 2, 0),
        np.where(stop < counts, (stop - 1) * steps + span // 2 + 1, shape),
        np.ones_like(shape),
    )


def _box(starts: Array, stops: Array, steps: Array) -> Tile:
    return tuple(map(slice, starts.tolist(), stops.tolist(), steps.tolist()))


def _filled(pixels: Array, radii: Mapping[int, int], modes: Sequence[str]) -> Array:
    if not (gaps := find_gaps(pixels)).any():
        return np.asarray(pixels)
    filled = Image(np.where(gaps, 0, np.asarray(pixels))).floats()
    if radii:
        with np.errstate(all="ignore"):
            for part in (filled.real, filled.imag) if filled.dtype.kind == "c" else (filled,):
                _interpolate(part, gaps, radii, modes)
    return filled


def _interpolate(
    image: Array, missing: Array, radii: Mapping[int, int], modes: Sequence[str]
) -> None:
    def smooth(array: Array, taps: dict[int, Array]) -> Array:
        out = np.empty(array.shape)
        filter_separably(array, taps, modes, 0, out, allow_dct=False)
        return out

    values = np.divide(image, _HEADROOM, dtype=float)
    falloff = {axis: (1.0 + np.arange(-r, r + 1) ** 2) ** -2 for axis, r in radii.items()}
    falloff = {axis: taps / taps.sum() for axis, taps in falloff.items()}
    weights = smooth(~missing, falloff)[missing]
    values[missing] = smooth(values, falloff)[missing] / np.where(weights > 0, weights, 1)

    # 1 - B is like a Laplacian, and its square has its spectrum in [0, 1].
    binomial = dict.fromkeys(radii, _BINOMIAL)
    for _ in range(_SWEEPS):
        rough = values - smooth(values, binomial)
        values[missing] -= 1.5 * (rough - smooth(rough, binomial))[missing]
    image[missing] = values[missing] * _HEADROOM
    if not np.isfinite(image).all():
        raise ValueError(f"the filling of the gaps overflows {image.dtype}; scale the image down")
