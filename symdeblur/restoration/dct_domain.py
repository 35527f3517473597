"""The steps that the restoration methods share.

Section 3 of the paper poses deblurring as min ‖Ωf - h‖, for the blur Ω and the image h. With
reflect borders the discrete cosine transform makes Ω diagonal. So a method is written as a function
from a `DctImage` to the restored pixels, and is run by `restore_jointly` or `restore_by_channel`.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..imaging.estimation.dct import DctImage
from ..imaging.estimation.tiles import take_tiles
from ..imaging.estimation.width import SigmaOrAuto, is_auto
from ..imaging.estimation.width_check import check_width
from ..imaging.inputs import Array, Image
from ..imaging.kernels import ImageBlur

Restored: TypeAlias = NDArray[np.inexact]


def check_given_sigma(image: Image, sigma: SigmaOrAuto, blur: ImageBlur) -> None:
    """Warn if the image contradicts the user's sigma. An estimated one needs no check."""
    if not is_auto(sigma):
        check_width(take_tiles(image, blur), blur)


def restore_jointly(
    restore: Callable[[DctImage], Array], image: Image, blur: ImageBlur
) -> Restored:
    """Restore all channels in one call, whatever NumPy's error state."""
    with np.errstate(all="ignore"):
        return restore(DctImage.of(image.floats(), blur))


def restore_by_channel(
    restore: Callable[[DctImage], Array], image: Image, blur: ImageBlur
) -> Restored:
    """Restore each channel on its own."""
    axis = image.channel_axis
    if axis is None:
        return restore_jointly(restore, image, blur)
    channels = np.split(image.floats(), image.shape[axis], axis)
    restored = [restore_jointly(restore, Image(channel), blur) for channel in channels]
    return np.concatenate(restored, axis)
