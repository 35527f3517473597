"""Recognising text, line art and charts that are not blurred, from the steepness of their edges.

The spectrum of such a picture is unlike a photograph's, and `width_model` may take its fine detail
for noise on a blurred scene. Its edges leave no doubt. A blur of width σ spreads an edge so that no
step between neighbouring pixels exceeds about 0.4/σ of the edge's height, while a drawn edge makes
most of its rise in one step. `width` asks here before it trusts the spectrum.
"""

from collections.abc import Collection

import numpy as np

from ..inputs import Array
from . import tuning
from .dct import normalised


def has_sharp_edges(tiles: Array, axes: Collection[int]) -> bool:
    """Return whether most of the variation along each of the axes is in unblurred edges."""
    pixels, _ = normalised(tiles)
    if np.iscomplexobj(pixels):
        pixels = np.stack([pixels.real, pixels.imag], axis=-1)
    low, high = pixels.min(), pixels.max()
    if np.all((pixels == low) | (pixels == high)):
        return bool(low < high)  # A blur would have left values between the two.
    if len(axes) < 2:
        return False  # In a signal, nothing tells a step from an outlier.
    pixels = pixels.astype(np.float32)
    return all(_is_sharp_along(pixels, axis, axes, high - low) for axis in axes)


def _is_sharp_along(pixels: Array, axis: int, axes: Collection[int], value_range: float) -> bool:
    """Return whether the steps along one axis are those of sharp edges, or there are no steps."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    steps = np.diff(pixels, axis=axis)
    sizes = np.abs(steps)
    total_variation = sizes.sum()
    if total_variation == 0:
        return True
    enough = tuning.SHARP_MIN_SHARE * total_variation
    large = sizes >= tuning.SHARP_MIN_STEP * value_range
    if sizes.sum(where=large) < enough:
        return False  # This settles most photographs at little cost.

    # The height of an edge is the range of the samples around its step.
    heights = maximum_filter1d(pixels, tuning.SHARP_EDGE_WINDOW, axis)
    heights -= minimum_filter1d(pixels, tuning.SHARP_EDGE_WINDOW, axis)
    steep = large & (sizes >= tuning.SHARP_MIN_STEEPNESS * np.delete(heights, 0, axis))
    if sizes.sum(where=steep) < enough:
        return False

    # Noise and hot pixels make steep steps too, but only an edge goes on in the next row.
    steep_steps = np.where(steep, steps, 0)
    continuation = max(
        np.sum(steep_steps * np.roll(steps, 1, other)) for other in axes if other != axis
    )
    return bool(continuation >= tuning.SHARP_MIN_CONTINUATION * np.sum(steep_steps**2))
