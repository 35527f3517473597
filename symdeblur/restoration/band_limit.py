"""Deblurring among band-limited images: formulation 1 in section 3 of the paper.

Each DCT coefficient in the band is divided by the blur's factor, and every other is set to zero.
"""

from __future__ import annotations

from typing import SupportsIndex

import numpy as np

from ..arguments import shown
from ..imaging.estimation.dct import DctImage
from ..imaging.estimation.spectrum import estimate_spectra
from ..imaging.estimation.width import SigmaOrAuto, read_blur
from ..imaging.inputs import Array, Image, ImageLike, optional_nonnegative
from ..imaging.kernels import Radius, Truncate
from ..parameters import Real
from .dct_domain import Restored, check_given_sigma, restore_jointly

_CUTOFFS_TRIED = 1024
_MAX_SIGMA_OMEGA = 9  # past this σω, the blur leaves less than the rounding of any type
_MIN_SIGMA = 1e-9  # keeps the squares of σω from underflowing


def band_limited(
    image: ImageLike,
    sigma: SigmaOrAuto,
    cutoff: Real | None = None,
    *,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Restored:
    """Undo the blur exactly up to a frequency, and remove everything above it.

    This suits a scene that is known to have no finer detail. In other scenes the sharp cutoff rings
    far around every edge. The borders are those of the mode "reflect".

    Parameters
    ----------
    image : array_like
        The blurred image, of any dimension, real or complex. It must be finite and in memory.
    sigma : number, sequence of numbers or "auto"
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. "auto" estimates one width for all axes
        from the image, as `symdeblur.estimate_blur` does. The width is taken as 0 if the image is
        sharp, or if deblurring would only smooth it.
    cutoff : number, optional
        The highest frequency to keep, in radians per pixel. It must lie before the first zero of a
        cut blur. By default the band is the one with the least expected error, which is an ellipse
        along the blur's contours if the sigmas differ.
    truncate : number or sequence of numbers, optional
        The blur was cut at ``int(truncate * sigma + 0.5)`` pixels, as `scipy.ndimage` does with a
        default of 4. One number, or one for each spatial axis. By default the Gaussian is whole.
    radius : int or sequence of ints, optional
        The blur was cut at this many pixels instead. OpenCV's 7 × 7 blur has radius 3.
    channel_axis : int, optional
        The axis of colours, which share one band. By default every axis is spatial.

    Returns
    -------
    ndarray
        The restored image, in the shape and range of `image`. float32 and complex64 stay; any
        other type becomes float64 or complex128.

    Raises
    ------
    ValueError
        If the blur leaves less than the rounding of the image's type somewhere below `cutoff`; the
        message names the highest cutoff that works. Also if the image is empty or has NaN, infinite
        or masked pixels, or an argument is out of range.
    TypeError
        If an argument has the wrong type, or `image` is a Dask array.

    Warns
    -----
    RuntimeWarning
        If no cutoff is given and the image contradicts `sigma`, or if the image leaves the width in
        doubt when `sigma` is "auto".

    See Also
    --------
    wiener : Fades the high frequencies out gradually, and rings less.
    inverse : Undo the blur at every frequency.

    Notes
    -----
    This is the kernel K_ρ of [1]_. Its transfer function is ``1/Ĝ(ω)`` for ``|ω| ≤ cutoff`` and 0
    beyond, where Ĝ is that of the blur. In one dimension it is the pseudo-inverse of the blur's
    matrix by a truncated singular value decomposition.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    Of two waves, the one below the cutoff is restored and the other is removed:

    >>> import numpy as np
    >>> import symdeblur as sd
    >>> slow, fast = np.cos(np.outer([1, 5], np.arange(0.5, 8) * np.pi / 8))
    >>> restored = sd.restoration.band_limited(sd.blur_image(slow + fast, 2), 2, cutoff=1)
    >>> np.allclose(restored, slow)
    True
    """
    max_frequency = optional_nonnegative("cutoff", cutoff)
    pixels = Image.read(image, channel_axis).in_memory()
    blur = read_blur(pixels, sigma, truncate, radius)
    if max_frequency is None:
        check_given_sigma(pixels, sigma, blur)

    def restore(data: DctImage) -> Array:
        if not data.axes:
            return data.to_pixels(data.coefficients)
        transfer = data.transfer()
        if max_frequency is None:
            band = _best_band(data, transfer)
        else:
            frequency = np.sqrt(sum(omega**2 for omega in data.frequencies()))
            band = frequency <= max_frequency * (1 + 1e-14)  # πk/n is kept however it was rounded
            erased = band & (transfer < data.eps)
            if erased.any():
                highest = 0.999 * frequency[erased].min()  # still valid when printed to 4 digits
                raise ValueError(
                    f"cutoff must be below {highest:.4g}, where the blur "
                    f"leaves less than the rounding of {data.dtype}, not {shown(cutoff)}"
                )
        return data.to_pixels(data.coefficients * np.where(band, 1 / transfer, 0))

    return restore_jointly(restore, pixels, blur)


def _best_band(data: DctImage, transfer: Array) -> Array:
    """Return True for the coefficients inside the ellipse with the least expected error.

    Dropping a coefficient costs the scene's power, and keeping it costs the amplified disturbance,
    which is the noise plus the leakage from the borders.
    """
    scene, disturbance = estimate_spectra(data).per_coefficient(data)
    benefit = scene - disturbance / np.maximum(transfer, data.eps**2) ** 2
    benefit[data.dc_index] = 0
    sigmas = [max(float(data.blur.sigmas[axis]), _MIN_SIGMA) for axis in data.axes]
    squares = [(s * omega) ** 2 for s, omega in zip(sigmas, data.frequencies(), strict=True)]
    sigma_omega = np.sqrt(sum(squares))
    rings_per_unit = _CUTOFFS_TRIED / min(sigma_omega.max(), _MAX_SIGMA_OMEGA)
    ring = np.ceil(sigma_omega * rings_per_unit).astype(int)
    last_ring = np.bincount(ring.ravel(), benefit.ravel()).cumsum().argmax()
    band: Array = ring <= last_ring
    return band
