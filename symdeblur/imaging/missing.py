"""Fill missing pixels, NaN or masked, from their neighbours, and mark them again after filtering.

Deblurring amplifies whatever is rough, so the filling has to be smooth. It starts from a mean
weighted by inverse distance (normalised convolution), and relaxes that toward the biharmonic
interpolant by Richardson iteration. Both steps have a bounded reach, so a Dask chunk with its
margin is filled just as the whole image is. `filters` calls this for ``nan_policy="interpolate"``.
"""

import math
import operator
from collections.abc import Mapping, Sequence
from functools import partial, reduce

import mpmath
import numpy as np

from .floats.separable import filter_separably
from .inputs import Array, Image, find_gaps, real_parts
from .kernels import ImageBlur
from .lazy import evaluate_boxes, map_with_margins
from .tiles import Tile, along

# At every order that floats allow, a kernel ends within this many widths of its Gaussian.
_KERNEL_REACH = 13
_BINOMIAL_TAPS = np.array([1, 2, 1]) / 4
_ITERATIONS = 8
_ITERATION_REACH = 2 * _ITERATIONS  # in pixels: each iteration applies the binomial taps twice
_RELAXATION = 1.5  # the step of an iteration, which converges for any step below 2
_HEADROOM = 64  # values are divided by this, so that differences of the largest do not overflow

# A gap is wide if this many pixels on a diagonal, σ/3 apart, are all missing. Scattered missing
# pixels hardly ever line up so.
_WIDE_GAP_PIXELS = 24
_PROBES_PER_SIGMA = 3
_MAX_PROBED_PLACES = 2**20  # the most positions at which such a diagonal may start
# The smallest part of an image from which a kernel can still be chosen.
_MIN_PART_PIXELS = 2**12
_MIN_PART_SIGMAS = 16  # along each axis


def fill_gaps(image: Image, blur: ImageBlur, window: float = 1, modes: Sequence[str] = ()) -> Image:
    """Return the image with its gaps filled and without a mask.

    Deep inside a gap, beyond the reach of a kernel for this `blur` and `window`, the value is 0.
    Of the border `modes`, only "wrap" matters: it makes pixels on opposite edges neighbours.
    """
    reach = _KERNEL_REACH * max(window, 1)
    # The mean reaches further than the kernel, so that the iteration brings in no zeros.
    radii = {
        axis: math.ceil(reach * float(blur.sigmas[axis])) + _ITERATION_REACH for axis in blur.axes
    }
    margins = {axis: radius + _ITERATION_REACH for axis, radius in radii.items()}
    modes = [mode if mode == "wrap" else "reflect" for mode in modes or ["reflect"] * image.ndim]
    fill_array = partial(_fill_array, radii=radii, modes=modes)
    filled = map_with_margins(fill_array, image, margins, modes)
    return Image(filled, image.channel_axis, unfilled=image)


def part_without_wide_gaps(image: Image, blur: ImageBlur) -> Image:
    """Return a large part of the image that had no wide gap, with its other gaps filled.

    The width and the order are estimated from this part, since the filling of a wide gap would be
    mistaken for detail of the scene.
    """
    filled = image if image.unfilled is not None else fill_gaps(image, blur)
    return filled[_box_without_wide_gaps(image.unfilled or image, blur)]


def mark_missing(result: Array, pixels: Array) -> Array:
    """Return the result with NaN where the pixels are missing, and with any mask of theirs."""
    gaps = find_gaps(pixels)
    if gaps.any():
        result = np.where(gaps, mpmath.nan if result.dtype == object else np.nan, result)
    if not isinstance(pixels, np.ma.MaskedArray):
        return result
    fill_value = pixels.fill_value if pixels.dtype == result.dtype else None
    return np.ma.MaskedArray(result, pixels.mask.copy(), fill_value=fill_value)


def _box_without_wide_gaps(image: Image, blur: ImageBlur) -> Tile:
    """Return the index of a large box without wide gaps. A Dask array is read once for this."""
    shape, sigmas = np.array(image.shape), np.array(blur.sigmas, float)
    # Each probe is a diagonal of pixels that are `spacing` apart. The probes start on a grid whose
    # points are `steps` apart, and `places` is the number of those points along each axis.
    widest_spacing = (shape - 1) // (_WIDE_GAP_PIXELS - 1)
    spacing = np.minimum(np.ceil(sigmas / _PROBES_PER_SIGMA).astype(int), widest_spacing)
    span = (_WIDE_GAP_PIXELS - 1) * spacing
    steps, places = np.ones_like(shape), shape - span
    while places.prod() > _MAX_PROBED_PLACES:
        steps[places.argmax()] *= 2
        places = (shape - span + steps - 1) // steps
    probes = [_box(k * spacing, shape - span + k * spacing, steps) for k in range(_WIDE_GAP_PIXELS)]
    in_wide_gap = reduce(operator.and_, evaluate_boxes(find_gaps, image, probes))

    min_sides = np.minimum(shape, np.maximum(_MIN_PART_SIGMAS * sigmas, 1))
    min_places = max(_MIN_PART_PIXELS, min_sides.prod()) / steps.prod(dtype=float)
    start, stop = _box_without_flags(in_wide_gap, min_places)
    # Convert from the grid to pixels. A cropped side ends at the middle of its diagonal.
    return _box(
        np.where(start > 0, start * steps + span // 2, 0),
        np.where(stop < places, (stop - 1) * steps + span // 2 + 1, shape),
        np.ones_like(shape),
    )


def _box_without_flags(flags: Array, min_size: float) -> tuple[Array, Array]:
    """Return the start and the stop along each axis of a large box in which no flag is set.

    The box is cut at the flag nearest to its centre, and the side with the most clear places is
    kept. This repeats until no flag is left, or until the box would be smaller than `min_size`.
    """
    start = np.zeros(flags.ndim, int)
    while flags.any():
        flagged = np.argwhere(flags)
        distances = (((flagged + 0.5) / flags.shape - 0.5) ** 2).sum(axis=1)
        sides: list[tuple[int, int, int | None]] = []
        for axis, position in enumerate(flagged[distances.argmin()]):
            sides += [(axis, 0, position), (axis, position + 1, None)]
        axis, first, end = max(sides, key=lambda side: np.count_nonzero(~flags[along(*side)]))
        kept = flags[along(axis, first, end)]
        if kept.size < min_size:
            break
        flags = kept
        start[axis] += first
    return start, start + flags.shape


def _box(starts: Array, stops: Array, steps: Array) -> Tile:
    """Return the index with one slice for each axis."""
    return tuple(map(slice, starts.tolist(), stops.tolist(), steps.tolist()))


def _fill_array(pixels: Array, radii: Mapping[int, int], modes: Sequence[str]) -> Array:
    """Return an array in memory, or one chunk, with its gaps filled."""
    gaps = find_gaps(pixels)
    if not gaps.any():
        return np.asarray(pixels)
    filled = Image(np.where(gaps, 0, np.asarray(pixels))).floats()
    if radii:
        with np.errstate(all="ignore"):
            for part in real_parts(filled):
                _interpolate(part, gaps, radii, modes)
    return filled


def _interpolate(
    image: Array, missing: Array, radii: Mapping[int, int], modes: Sequence[str]
) -> None:
    """Fill the `missing` pixels of a real image in place. They must hold 0 to begin with."""

    def smooth(array: Array, taps: dict[int, Array]) -> Array:
        out = np.empty(array.shape)
        # Far into a gap the weights are tiny, and the DCT's rounding errors would swamp them.
        filter_separably(array, taps, modes, 0, out, allow_dct=False)
        return out

    values = np.divide(image, _HEADROOM, dtype=float)
    falloff = {axis: _inverse_distance_taps(radius) for axis, radius in radii.items()}
    weights = smooth(~missing, falloff)[missing]
    values[missing] = smooth(values, falloff)[missing] / np.where(weights > 0, weights, 1)

    # With B the binomial filter, 1 - B acts as a Laplacian. Its square, the biharmonic operator,
    # has its spectrum in [0, 1].
    binomial = dict.fromkeys(radii, _BINOMIAL_TAPS)
    for _ in range(_ITERATIONS):
        laplacian = values - smooth(values, binomial)
        values[missing] -= _RELAXATION * (laplacian - smooth(laplacian, binomial))[missing]
    image[missing] = values[missing] * _HEADROOM
    if not np.isfinite(image).all():
        raise ValueError(f"the filling of the gaps overflows {image.dtype}; scale the image down")


def _inverse_distance_taps(radius: int) -> Array:
    """Return taps that sum to 1 and fall as the fourth power of the distance."""
    taps: Array = (1.0 + np.arange(-radius, radius + 1) ** 2) ** -2
    taps /= taps.sum()
    return taps
