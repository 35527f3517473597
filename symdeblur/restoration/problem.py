"""The problem of section 3 of the paper, min ‖Ωf - h‖, in the cosines that make Ω diagonal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..imaging.inputs import axis_sigmas, float_image
from ..imaging.spectrum import Cosines


@contextmanager
def pose(image: Any, sigma: Any, channel_axis: Any) -> Iterator[Cosines]:
    """The cosines of a user's image, to work on whatever NumPy's error state."""
    array = float_image(image)
    sigmas = axis_sigmas(sigma, array.ndim, channel_axis)
    with np.errstate(all="ignore"):
        yield Cosines.of(array, sigmas)
