"""Wiener's filter, the convolution with the least expected error (section 3 of the paper).

The spectra that it needs come from `imaging.estimation.spectrum`. `box_constrained` starts from its
result.
"""

from __future__ import annotations

from typing import SupportsIndex

from ..imaging.estimation.dct import DctImage
from ..imaging.estimation.spectrum import estimate_spectra
from ..imaging.estimation.width import SigmaOrAuto, read_blur
from ..imaging.inputs import Array, Image, ImageLike, optional_nonnegative
from ..imaging.kernels import Radius, Truncate
from ..parameters import Real
from .dct_domain import Restored, check_given_sigma, restore_by_channel


def wiener(
    image: ImageLike,
    sigma: SigmaOrAuto,
    *,
    noise: Real | None = None,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Restored:
    """Deblur with the convolution that has the least expected squared error.

    This is Wiener's filter, with the spectra of the scene and the noise estimated from the image.
    It has no parameter to tune. The borders are those of the mode "reflect".

    Parameters
    ----------
    image : array_like
        The blurred image, of any dimension, real or complex. It must be finite and in memory.
    sigma : number, sequence of numbers or "auto"
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. "auto" estimates one width for all axes
        from the image, as `symdeblur.estimate_blur` does. The width is taken as 0 if the image is
        sharp, or if deblurring would only smooth it.
    noise : number, optional
        The standard deviation of the noise, in the image's units. By default it is estimated. The
        rounding to the image's own levels, as in 8-bit data, counts even if less is given.
    truncate : number or sequence of numbers, optional
        The blur was cut at ``int(truncate * sigma + 0.5)`` pixels, as `scipy.ndimage` does with a
        default of 4. One number, or one for each spatial axis. By default the Gaussian is whole.
    radius : int or sequence of ints, optional
        The blur was cut at this many pixels instead. OpenCV's 7 × 7 blur has radius 3.
    channel_axis : int, optional
        The axis of colours, which are restored one by one. By default every axis is spatial.

    Returns
    -------
    ndarray
        The restored image, in the shape and range of `image`. float32 and complex64 stay; any
        other type becomes float64 or complex128.

    Raises
    ------
    ValueError
        If the image is empty or has NaN, infinite or masked pixels, or an argument is out of range.
    TypeError
        If an argument has the wrong type, or `image` is a Dask array.

    Warns
    -----
    RuntimeWarning
        If the image contradicts `sigma`, or leaves the width in doubt when `sigma` is "auto".

    See Also
    --------
    box_constrained : A slower, nonlinear method that keeps edges sharper.
    symdeblur.deblur_image : The paper's kernel, which also takes other borders, NaN and Dask.

    Notes
    -----
    Section 3 of [1]_ ends with this criterion. The filter's transfer function is
    ``Ĝ·S / (Ĝ²·S + N)``, where Ĝ is that of the blur, S is the spectrum of the scene, and N is the
    spectrum of the noise and of the mismatch at the borders. The image's mean is kept.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    The error of the blurred image, and of the restored one:

    >>> import numpy as np
    >>> import symdeblur as sd
    >>> random = np.random.default_rng(0)
    >>> scene = np.kron(random.uniform(0, 255, (8, 8)), np.ones((16, 16)))
    >>> blurred = sd.blur_image(scene, 2).round()
    >>> restored = sd.restoration.wiener(blurred, 2)
    >>> round(np.std(blurred - scene)), round(np.std(restored - scene))
    (24, 15)
    """
    noise_std = optional_nonnegative("noise", noise)
    pixels = Image.read(image, channel_axis).in_memory()
    blur = read_blur(pixels, sigma, truncate, radius)
    check_given_sigma(pixels, sigma, blur)

    def restore(data: DctImage) -> Array:
        if data.is_flat:
            return data.to_pixels(data.coefficients)
        scene, disturbance = estimate_spectra(data, noise_std).per_coefficient(data)
        return data.to_pixels(wiener_coefficients(data, data.transfer(), scene, disturbance))

    return restore_by_channel(restore, pixels, blur)


def wiener_coefficients(data: DctImage, transfer: Array, scene: Array, disturbance: Array) -> Array:
    """Return the expected DCT of the scene, given Ĝ and the power of the scene and disturbance."""
    gain = transfer * scene / (transfer**2 * scene + disturbance)
    gain[data.dc_index] = 1  # nothing is assumed about the mean
    restored: Array = data.coefficients * gain
    return restored
