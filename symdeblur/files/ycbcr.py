"""Convert luma and chroma to RGB, where no decoder does: in lossless JPEG and in plain TIFF."""

from collections.abc import Sequence

import numpy as np

from .picture import Array

BT601_WEIGHTS = (0.299, 0.587, 0.114)  # of red, green and blue in the luma; the usual ones
_PIXELS_AT_ONCE = 2**16  # so that the floats take little memory beside the image


def ycbcr_to_rgb(
    samples: Array,
    bits: int,
    weights: Sequence[float] = BT601_WEIGHTS,
    reference: Sequence[float] | None = None,
) -> Array:
    """Return unsigned samples, with Y, Cb and Cr along their last axis, as RGB of the same depth.

    `reference` is TIFF's ReferenceBlackWhite: for each of the three channels, the code of its zero
    and the code of its greatest value. By default they use their whole range, as in JPEG.

    >>> ycbcr_to_rgb(np.uint8([[128, 128, 128], [76, 85, 255]]), 8).tolist()
    [[128, 128, 128], [254, 0, 0]]
    """
    white, middle = 2**bits - 1, 2 ** (bits - 1)
    zeros, peaks = np.reshape(reference or (0, white, middle, white, middle, white), (3, 2)).T
    scales = np.array([white, white - middle, white - middle]) / (peaks - zeros)
    red_weight, green_weight, blue_weight = weights

    pixels = samples.reshape(-1, 3)
    result = np.empty_like(pixels)
    for start in range(0, len(pixels), _PIXELS_AT_ONCE):
        part = slice(start, start + _PIXELS_AT_ONCE)
        luma, blue_chroma, red_chroma = ((pixels[part] - zeros) * scales).T
        red = luma + 2 * (1 - red_weight) * red_chroma
        blue = luma + 2 * (1 - blue_weight) * blue_chroma
        green = (luma - red_weight * red - blue_weight * blue) / green_weight
        result[part] = np.stack([red, green, blue], axis=-1).round().clip(0, white)
    return result.reshape(samples.shape)
