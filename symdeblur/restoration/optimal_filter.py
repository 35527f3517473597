"""The filter with the least expected error, with which section 3 of the paper ends."""

from typing import Any

import numpy as np

from ..imaging.inputs import Array, axis_sigmas, float_image
from ..imaging.spectrum import Cosines, estimate_spectrum, nonnegative


def wiener(
    image: Any,
    sigma: Any,
    *,
    noise: Any = None,
    channel_axis: int | None = None,
) -> Array:
    """Deblur with the convolution that has the least expected squared error.

    Its transfer function is Ĝ·S/(Ĝ²·S + N), where the spectra S of the scene and N of the noise
    and the mismatch at the borders are estimated from the image, for each channel on its own.

    Parameters
    ----------
    image, sigma, channel_axis
        As in `blur_image`, with reflect borders.
    noise : number, optional
        The standard deviation of the noise, in the image's units. By default estimated.

    Examples
    --------
    The error of the blurred image, and of the restored one:

    >>> from symdeblur import blur_image
    >>> random = np.random.default_rng(0)
    >>> scene = np.kron(random.uniform(0, 255, (8, 8)), np.ones((16, 16)))
    >>> blurred = blur_image(scene, 2).round()
    >>> results = blurred, wiener(blurred, 2)
    >>> [round(np.std(result - scene)) for result in results]
    [22, 13]
    """
    noise = None if noise is None else nonnegative("noise", noise)
    array = float_image(image)
    sigmas = axis_sigmas(sigma, array.ndim, channel_axis)
    with np.errstate(all="ignore"):
        if channel_axis is None:
            return _restore(Cosines.of(array, sigmas), noise)
        channels = np.split(array, array.shape[channel_axis], channel_axis)
        restored = [_restore(Cosines.of(part, sigmas), noise) for part in channels]
        return np.concatenate(restored, channel_axis)


def _restore(data: Cosines, noise: float | None) -> Array:
    if data.flat:
        return data.image(data.values)
    blur = data.blur()
    scene, disturbance = estimate_spectrum(data, noise).powers(data)
    transfer = blur * scene / (blur**2 * scene + disturbance)
    transfer[data.mean] = 1  # nothing is assumed about the mean
    restored = data.values * transfer
    return data.image(restored)
