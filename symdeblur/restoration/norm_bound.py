"""Least squares under a bound on the norm: formulation 5 in section 3 of the paper.

This is Tikhonov regularisation. The solution has the DCT Ĝ·ĥ/(Ĝ² + μ), where ĥ is the image's DCT
and μ is the Lagrange multiplier of the bound.
"""

from __future__ import annotations

import math
from typing import SupportsIndex

import numpy as np

from ..arguments import shown
from ..imaging.estimation.dct import DctImage
from ..imaging.estimation.spectrum import estimate_spectra
from ..imaging.estimation.user_warnings import warn
from ..imaging.estimation.width import SigmaOrAuto, is_auto, read_blur
from ..imaging.inputs import Array, Image, ImageLike, optional_nonnegative
from ..imaging.kernels import ImageBlur, Radius, Sigma, Truncate
from ..parameters import Real
from .dct_domain import Restored, check_given_sigma, restore_jointly
from .partial_deblur import read_remaining

# Ten to a decade, from the square of float64's rounding to where little but the mean is left.
_MULTIPLIERS_TRIED = np.logspace(-31, 2, 331)
_HARMFUL_RATIO = 1.05  # of the result's expected error to that of the image as it is


def norm_bounded(
    image: ImageLike,
    sigma: SigmaOrAuto,
    bound: Real | None = None,
    *,
    noise: Real | None = None,
    remaining: Sigma = 0,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Restored:
    """Deblur by least squares, with a bound on the norm of the result.

    The norm is the square root of the sum of all squared pixels, over all channels. It counts the
    mean too, so subtract a large constant background first. The borders are those of the mode
    "reflect".

    Parameters
    ----------
    image : array_like
        The blurred image, of any dimension, real or complex. It must be finite and in memory.
    sigma : number, sequence of numbers or "auto"
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. "auto" estimates one width for all axes
        from the image, as `symdeblur.estimate_blur` does. The width is taken as 0 if the image is
        sharp, or if deblurring would only smooth it.
    bound : number, optional
        The largest norm of the sharp scene, in the image's units. By default it is the bound with
        the least expected error.
    noise : number, optional
        The standard deviation of the noise, in the image's units. It serves only to choose the
        bound, and by default it is estimated.
    remaining : number or sequence of numbers, default 0
        Return the scene under a blur of this width in pixels, from 0 to `sigma`, which is more
        stable. One number applies to all the axes that are blurred.
    truncate : number or sequence of numbers, optional
        The blur was cut at ``int(truncate * sigma + 0.5)`` pixels, as `scipy.ndimage` does with a
        default of 4. One number, or one for each spatial axis. By default the Gaussian is whole.
    radius : int or sequence of ints, optional
        The blur was cut at this many pixels instead. OpenCV's 7 × 7 blur has radius 3.
    channel_axis : int, optional
        The axis of colours, which share one bound. By default every axis is spatial.

    Returns
    -------
    ndarray
        The restored image, in the shape and range of `image`. float32 and complex64 stay; any
        other type becomes float64 or complex128.

    Raises
    ------
    ValueError
        If both `bound` and `noise` are given, `remaining` exceeds `sigma`, or another argument is
        out of range. Also if the image is empty or has NaN, infinite or masked pixels.
    TypeError
        If an argument has the wrong type, or `image` is a Dask array.

    Warns
    -----
    RuntimeWarning
        If no bound is given and none is expected to improve the image, or the image contradicts
        `sigma`. Also if the image leaves the width in doubt when `sigma` is "auto".

    See Also
    --------
    wiener : Damps each frequency by its own ratio of noise to signal, and keeps the mean.
    box_constrained : Least squares between bounds on each pixel.

    Notes
    -----
    The problem, from [1]_, is to minimise ``‖blur(f) - image‖`` subject to ``‖f‖ ≤ bound``. Its
    solution is the filter ``Ĝ / (Ĝ² + μ)``, where Ĝ is the blur's transfer function and μ is the
    Lagrange multiplier of the bound. Only the number μ is found by iteration.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    The scene has norm 5. That bound gives it back, and a tighter one is met exactly:

    >>> import numpy as np
    >>> import symdeblur as sd
    >>> blurred = sd.blur_image([0, 0, 3, 0, 4, 0, 0], 1)
    >>> abs(sd.restoration.norm_bounded(blurred, 1, bound=5)).round(6)
    array([0., 0., 3., 0., 4., 0., 0.])
    >>> print(np.linalg.norm(sd.restoration.norm_bounded(blurred, 1, bound=4)).round(6))
    4.0
    """
    if bound is not None and noise is not None:
        raise ValueError(
            f"noise serves only to choose the bound: give bound={shown(bound)} "
            f"or noise={shown(noise)}, not both"
        )
    max_norm, noise_std = optional_nonnegative("bound", bound), optional_nonnegative("noise", noise)
    pixels = Image.read(image, channel_axis).in_memory()
    blur = read_blur(pixels, sigma, truncate, radius)
    remaining_blur = read_remaining(remaining, pixels, blur, estimated=is_auto(sigma))
    if max_norm is None:
        check_given_sigma(pixels, sigma, blur)

    def restore(data: DctImage) -> Array:
        transfer = data.transfer()
        if max_norm is not None:
            multiplier = _multiplier_for_bound(data, transfer, max_norm / data.scale)
        elif data.axes:
            multiplier = _best_multiplier(data, remaining_blur, noise_std)
        else:
            multiplier = 0.0
        gain = transfer / (transfer**2 + multiplier) * remaining_blur.transfer(pixels.shape)
        return data.to_pixels(data.coefficients * gain)

    return restore_jointly(restore, pixels, blur)


def _multiplier_for_bound(data: DctImage, transfer: Array, bound: float) -> float:
    """Return the μ at which ‖f‖ = bound, by Brent's method on log μ. The norm falls as μ grows."""
    from scipy.optimize import brentq

    transfer_squared, numerators = transfer**2, np.abs(transfer * data.coefficients)
    # Below this, μ would only divide rounding errors by the rounding errors of Ĝ.
    lowest = float(np.finfo(float).eps) ** 2
    highest = float(2 * np.linalg.norm(numerators) / np.float64(bound))  # as ‖f‖ ≤ ‖Ĝ·ĥ‖/μ

    def log_norm_over_bound(log_mu: float) -> float:
        mu = math.exp(log_mu)
        # This is (1 + μ)·‖f‖, which does not underflow however small the bound is.
        scaled_norm = np.linalg.norm(numerators * ((1 + mu) / (transfer_squared + mu)))
        return math.log(scaled_norm) - math.log1p(mu) - math.log(bound)

    if math.isinf(highest):
        return math.inf
    # `highest` is NaN for a black image with a bound of 0.
    if not highest > lowest or log_norm_over_bound(math.log(lowest)) <= 0:
        return lowest
    return math.exp(brentq(log_norm_over_bound, math.log(lowest), math.log(highest), xtol=1e-14))


def _best_multiplier(data: DctImage, remaining: ImageBlur, noise: float | None) -> float:
    """Return the μ with the least expected error, and warn if even that one does harm."""
    spectra = estimate_spectra(data, noise)
    transfer, target = spectra.transfer(data.blur), spectra.transfer(remaining)

    def error(mu: float) -> float:
        return spectra.expected_error(transfer, target * transfer / (transfer**2 + mu), target)

    best = float(min(_MULTIPLIERS_TRIED, key=error))
    error_of_input = spectra.expected_error(transfer, np.ones(()), target)
    if not data.is_flat and error(best) > _HARMFUL_RATIO * error_of_input:
        warn(
            "no bound is expected to improve this image, since one that damps its noise damps "
            "its mean too; subtract the background first, or use wiener"
        )
    return best
