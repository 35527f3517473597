"""The public functions `taps` and `gaussian_taps` (section 6 of the paper).

They validate their arguments and take the numbers from `rounded`. The command ``symdeblur taps``
calls `taps_sheet`, which adds what a file needs.
"""

from __future__ import annotations

from typing import SupportsIndex, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import NDArray
from sympy import Integer

from ... import limits
from ...arguments import integer
from ...digits import plain
from ...parameters import Real
from ..rounding import Rounded, as_mpfs
from ..tables.formats import Sheet
from ..tables.number_text import encode
from .descriptions import (
    AxisBlur,
    AxisKernel,
    Sampling,
    cut_radius,
    pixel_sigma,
    read_radius,
    read_sampling,
    read_truncate,
    read_window,
)
from .rounded import as_decimals, as_floats


class _GaussianTapsOptions(TypedDict, total=False):
    """The keywords that the overloads of `gaussian_taps` share."""

    sampling: Sampling
    truncate: Real | None
    radius: SupportsIndex | None


class _TapsOptions(_GaussianTapsOptions, total=False):
    """The keywords that the overloads of `taps` share."""

    window: Real


@overload
def taps(
    order: SupportsIndex, sigma: Real, *, dps: None = None, **options: Unpack[_TapsOptions]
) -> NDArray[np.float64]: ...
@overload
def taps(
    order: SupportsIndex, sigma: Real, *, dps: SupportsIndex, **options: Unpack[_TapsOptions]
) -> NDArray[np.object_]: ...
def taps(
    order: SupportsIndex,
    sigma: Real,
    *,
    window: Real = 1,
    sampling: Sampling = "lattice",
    truncate: Real | None = None,
    radius: SupportsIndex | None = None,
    dps: SupportsIndex | None = None,
) -> NDArray[np.float64] | NDArray[np.object_]:
    """Return the kernel D_N as the taps of a centred 1-D filter.

    Use the taps with any correlation routine, along each axis in turn. Each tap is computed in ball
    arithmetic and rounded once.

    Parameters
    ----------
    order : int
        The order N, from 0 to 5,000.
    sigma : number
        The standard deviation of the blur to undo, in pixels, from 0 to 2,000. A float is read as
        the decimal that it prints as.
    window : number, default: 1
        The width of the kernel's own Gaussian, divided by `sigma`. It is from 0.01 to 100, and its
        square must be rational. The paper has 1, and 2 suits noisy data.
    sampling : {"lattice", "point", "cell"}, default: "lattice"
        How the kernel becomes taps. "lattice" taps undo the sampled blur exactly on polynomials up
        to the order. "point" takes D_N at the centre of each pixel. "cell" takes its integral over
        the pixel, as the paper does.
    truncate : number, optional
        The blur to undo was truncated at this many standard deviations, as in
        `scipy.ndimage.gaussian_filter`. For every sampling, the taps then undo `gaussian_taps`
        with the same `truncate` exactly on polynomials. By default the blur was not truncated.
    radius : int, optional
        The number of taps on each side of the centre. It limits these taps, not the blur. By
        default the taps end where all that is left out is below the precision of the result.
    dps : int, optional
        The number of significant decimal digits, up to 100,000. By default the taps are float64.

    Returns
    -------
    numpy.ndarray
        The 2·radius + 1 taps, which are symmetric about the middle one. With `dps`, the array has
        the dtype object and contains correctly rounded `mpmath.mpf`.

    Raises
    ------
    ValueError
        If an argument is out of range, if the taps overflow float64, or if computing them would
        take too long.
    TypeError
        If an argument has the wrong type.

    See Also
    --------
    gaussian_taps : The taps of the blur.
    deblur_image : Apply these taps to an image.
    Kernel : The continuous kernel.

    Notes
    -----
    Samples of D_N undo a sampled Gaussian only up to aliasing, which matters once `sigma` is below
    about 2. Lattice taps are the kernel's Gaussian times the one polynomial for which the discrete
    moments are exactly right. For a wide blur they equal the point samples to many digits.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 6.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.taps(3, 1, radius=3).round(4)
    array([-0.031 , -0.108 ,  0.242 ,  0.7979,  0.242 , -0.108 , -0.031 ])
    >>> len(sd.taps(9, 4.714)), len(sd.taps(9, 4.714, window=2))
    (93, 183)
    """
    kernel = _read_kernel(order, sigma, window, sampling, truncate)
    radius = read_radius("radius", radius)
    return _as_array(_kernel_or_blur(kernel, radius), radius, _read_dps(dps))


@overload
def gaussian_taps(
    sigma: Real, *, dps: None = None, **options: Unpack[_GaussianTapsOptions]
) -> NDArray[np.float64]: ...
@overload
def gaussian_taps(
    sigma: Real, *, dps: SupportsIndex, **options: Unpack[_GaussianTapsOptions]
) -> NDArray[np.object_]: ...
def gaussian_taps(
    sigma: Real,
    *,
    sampling: Sampling = "lattice",
    truncate: Real | None = None,
    radius: SupportsIndex | None = None,
    dps: SupportsIndex | None = None,
) -> NDArray[np.float64] | NDArray[np.object_]:
    """Return the taps of the centred 1-D filter with which `blur_image` blurs.

    Parameters
    ----------
    sigma : number
        The standard deviation in pixels, from 0 to 2,000. A float is read as the decimal that it
        prints as.
    sampling : {"lattice", "point", "cell"}, default: "lattice"
        How the Gaussian becomes taps. "point" takes its value at the centre of each pixel.
        "lattice" scales those values to sum to 1, as `scipy.ndimage.gaussian_filter` does. "cell"
        takes its integral over the pixel.
    truncate : number, optional
        End the taps at this many standard deviations, rounded to pixels as SciPy rounds. By default
        they end where all that is left out is below the precision of the result.
    radius : int, optional
        End the taps at this many pixels from the centre. It overrides `truncate`.
    dps : int, optional
        The number of significant decimal digits, up to 100,000. By default the taps are float64.

    Returns
    -------
    numpy.ndarray
        The 2·radius + 1 taps, which are symmetric about the middle one. With `dps`, the array has
        the dtype object and contains correctly rounded `mpmath.mpf`.

    Raises
    ------
    ValueError
        If an argument is out of range, or if computing the taps would take too long.
    TypeError
        If an argument has the wrong type.

    See Also
    --------
    taps : The taps that undo this blur.
    blur_image : Apply these taps to an image.
    gaussian : The continuous Gaussian.

    Notes
    -----
    The lattice tap at the pixel j is ``exp(−j²/2σ²)``, divided by the sum of those values over all
    pixels within the radius. A `sigma` of 0 gives the single tap 1.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 6.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.gaussian_taps(1, radius=2).round(4)
    array([0.0545, 0.2442, 0.4026, 0.2442, 0.0545])
    """
    blur = _read_blur(sigma, sampling, truncate, radius)
    return _as_array(blur, blur.radius, _read_dps(dps))


def taps_sheet(
    order: SupportsIndex,
    sigma: Real,
    sampling: Sampling,
    radius: SupportsIndex | None,
    dps: SupportsIndex | None,
    *,
    window: Real = 1,
    truncate: Real | None = None,
) -> Sheet:
    """Return the taps of `taps` with the title and the fields that a file needs.

    Without `dps`, each tap is the shortest decimal that identifies its float.
    """
    order, dps = integer("order", order, 0, limits.ORDER), _read_dps(dps)
    kernel = _read_kernel(order, sigma, window, sampling, truncate)
    radius = read_radius("radius", radius)
    if dps is None:
        (floats,) = as_floats(_kernel_or_blur(kernel, radius), float, radius).tolist()
        values = [Rounded.read("0" if tap == 0 else str(tap)) for tap in floats]
    else:
        (values,) = as_decimals(_kernel_or_blur(kernel, radius), dps, radius)
    blur, half = kernel.blur, len(values) // 2
    title = f"The {sampling} taps of order {order} for sigma = {plain(blur.sigma)}"
    fields = {"order": order, "sigma": encode(blur.sigma), "sampling": sampling, "dps": dps}
    if blur.radius is not None:
        title += f" cut at radius {blur.radius}"
        fields["blur_radius"] = blur.radius
    if kernel.window != 1:
        title += f", window {plain(kernel.window)}"
        fields["window"] = encode(kernel.window)
    return Sheet(
        kind="taps",
        title=title,
        fields=fields,
        headings=("x", "w_{x}"),
        points=[(Integer(j),) for j in range(-half, half + 1)],
        values=values,
    )


def _read_blur(sigma: Real, sampling: object, truncate: object, radius: object) -> AxisBlur:
    """Return the blur that a user's arguments describe."""
    return AxisBlur(
        pixel_sigma("sigma", sigma),
        read_sampling(sampling),
        cut_radius(sigma, read_truncate("truncate", truncate), read_radius("radius", radius)),
    )


def _read_kernel(
    order: object, sigma: Real, window: object, sampling: object, truncate: object
) -> AxisKernel:
    """Return the kernel that a user's arguments describe."""
    degree = integer("order", order, 0, limits.ORDER) // 2
    return AxisKernel(_read_blur(sigma, sampling, truncate, None), (degree,), read_window(window))


def _read_dps(dps: object) -> int | None:
    """Return a valid number of digits, or None for floats."""
    return None if dps is None else integer("dps", dps, 1, limits.DIGITS)


def _kernel_or_blur(kernel: AxisKernel, radius: int | None) -> AxisBlur | AxisKernel:
    """Return the kernel, or the blur that it equals if it has order 0 and lattice sampling.

    The taps of a blur sum to 1 within any radius.
    """
    blur = kernel.blur
    is_blur = kernel.degrees == (0,) and blur.sampling == "lattice" and not blur.is_identity
    return AxisBlur(kernel.width, "lattice", radius) if is_blur else kernel


def _as_array(
    source: AxisBlur | AxisKernel, radius: int | None, dps: int | None
) -> NDArray[np.float64] | NDArray[np.object_]:
    """Return the single row of taps as a new array of floats or of mpf."""
    if dps is None:
        return np.array(as_floats(source, float, radius)[0], np.float64)
    return np.array(as_mpfs(as_decimals(source, dps, radius)[0], dps), np.object_)
