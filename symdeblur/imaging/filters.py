"""Blur and deblur arrays of any dimension (sections 5 and 6 of the paper).

The two public functions check their arguments, fill any gaps, and let `estimation` supply a width
or an order that was left out. Then `apply_kernel` hands the convolution to `floats` or, with
``dps``, to `precise`. `restoration` and the command line call `apply_kernel` too.
"""

from __future__ import annotations

import math
from functools import partial
from typing import (
    Any,
    Literal,
    Protocol,
    SupportsIndex,
    TypeAlias,
    TypedDict,
    TypeVar,
    Unpack,
    cast,
    get_args,
    overload,
)

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..arguments import choice, flag, integer, shown
from ..numeric.taps import Sampling
from ..numeric.taps.descriptions import read_window
from ..parameters import Real, Scalar
from .borders import Borders, Modes
from .containers import is_lazy
from .estimation.choice import choose
from .estimation.tuning import TRIAL_SIGMA
from .estimation.user_warnings import warn
from .estimation.width import SigmaOrAuto, estimate, is_auto
from .floats.stencil import apply_stencil, sample_stencil
from .inputs import Image, ImageLike, wider_types
from .kernels import ImageBlur, ImageKernel, Radius, Sigma, Truncate
from .lazy import map_pairs, map_with_margins
from .missing import fill_gaps, mark_missing, part_without_wide_gaps

NanPolicy: TypeAlias = Literal["raise", "interpolate"]

# A result whose rounding errors may reach this share of its peak has no correct digit.
_USELESS_RELATIVE_ERROR = 0.1


class DaskArray(Protocol):
    """A `dask.array.Array`, named without importing Dask."""

    @property
    def name(self) -> str: ...  # tells it from an xarray, which seems to have every method
    def __array__(self) -> object: ...
    def compute_chunk_sizes(self) -> object: ...


Lazy = TypeVar("Lazy", bound=DaskArray)
Filtered: TypeAlias = NDArray[np.inexact] | NDArray[np.object_] | DaskArray


class _BlurOptions(TypedDict, total=False):
    """The keywords of `blur_image` that do not change the type of its result."""

    truncate: Truncate
    radius: Radius
    mode: Modes
    cval: Scalar
    channel_axis: SupportsIndex | None
    sampling: Sampling
    nan_policy: NanPolicy


class _DeblurOptions(_BlurOptions, total=False):
    """The keywords of `deblur_image` that do not change the type of its result."""

    isotropic: bool | None
    window: Real
    noise: Real | None


@overload
def blur_image(  # type: ignore[overload-overlap]
    image: Lazy, sigma: Sigma, *, dps: None = None, **options: Unpack[_BlurOptions]
) -> Lazy: ...
@overload
def blur_image(
    image: ImageLike, sigma: Sigma, *, dps: None = None, **options: Unpack[_BlurOptions]
) -> NDArray[np.inexact]: ...
@overload
def blur_image(
    image: ImageLike, sigma: Sigma, *, dps: SupportsIndex, **options: Unpack[_BlurOptions]
) -> NDArray[np.object_]: ...
def blur_image(
    image: ImageLike,
    sigma: Sigma,
    *,
    truncate: Truncate = None,
    radius: Radius = None,
    mode: Modes = "reflect",
    cval: Scalar = 0,
    channel_axis: SupportsIndex | None = None,
    sampling: Sampling = "lattice",
    nan_policy: NanPolicy = "raise",
    dps: SupportsIndex | None = None,
) -> Filtered:
    """Blur an array of any dimension with a Gaussian.

    Parameters
    ----------
    image : array_like, masked array or Dask array
        The samples, in any number of dimensions. Objects of pandas, xarray, Astropy and Pillow are
        read without their labels or units. The input is never changed.
    sigma : number or sequence of numbers
        The standard deviation of the Gaussian in pixels, for all spatial axes or for each. A
        width of 0 leaves its axis alone.
    truncate : number or sequence of numbers, optional
        Cut the Gaussian at ``int(truncate * sigma + 0.5)`` pixels from its centre, as
        `scipy.ndimage` does with its default of 4. By default the Gaussian is not cut, to the
        precision of the result.
    radius : int or sequence of int, optional
        Cut the Gaussian at this many pixels from its centre, in place of `truncate`. OpenCV's
        7×7 blur has the radius 3.
    mode : str or sequence of str, default "reflect"
        What lies beyond the edges, for all spatial axes or for each. ``"reflect"``, ``"mirror"``,
        ``"nearest"``, ``"wrap"`` and ``"constant"`` are as in `scipy.ndimage`. ``"antireflect"``
        continues the slope at the edge, which suits a picture cut from a larger scene.
    cval : number, default 0
        The value of every pixel outside the image, where `mode` is ``"constant"``.
    channel_axis : int, optional
        The axis that holds the colours, which are filtered one by one. By default every axis is
        spatial.
    sampling : {"lattice", "point", "cell"}, default "lattice"
        How the continuous Gaussian becomes taps. ``"lattice"`` is the discrete blur of
        `scipy.ndimage`, whose taps sum to 1. ``"point"`` takes the values at the centres of the
        pixels, and ``"cell"`` the integrals over the pixels.
    nan_policy : {"raise", "interpolate"}, default "raise"
        What to do with NaN and masked pixels. ``"interpolate"`` fills them smoothly from their
        neighbours, filters, and marks the same pixels as missing in the result.
    dps : int, optional
        Work in arbitrary precision, so that the error is below 10^-dps of the image's largest
        magnitude. By default the work is done in floating point.

    Returns
    -------
    ndarray, masked array or Dask array
        A new array with the shape and the range of `image`, never rescaled or clipped. float32
        and complex64 keep their type, and any other type becomes float64 or complex128. With
        `dps`, it is an object array of mpmath numbers. A masked array gives a masked array, and
        a Dask array, bare or inside an xarray, gives a lazy Dask array.

    Raises
    ------
    TypeError
        If `image` does not hold numbers, or an argument has the wrong type.
    ValueError
        If an argument is out of range, or the request is beyond a limit of the package; if
        `image` is empty or holds infinity; if it has missing pixels and `nan_policy` is
        ``"raise"``; or if the result overflows its type.

    See Also
    --------
    deblur_image : Undo this blur.
    blur : Blur a formula exactly.
    scipy.ndimage.gaussian_filter : The same blur, cut at 4σ by default.

    Notes
    -----
    Along each spatial axis the image is convolved with samples of exp(−x²/2σ²) / (σ√(2π)). This is
    the paper's heat kernel at the time t = σ²/2.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 2.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.blur_image([0, 0, 0, 10, 0, 0, 0], 1).round(2)
    array([0.05, 0.54, 2.42, 3.99, 2.42, 0.54, 0.05])

    Blur the rows of an image, and leave its columns alone:

    >>> sd.blur_image([[0, 10, 0], [5, 5, 5]], sigma=(0, 1)).round(2)
    array([[2.96, 4.08, 2.96],
           [5.  , 5.  , 5.  ]])
    """
    pixels, dps = _read_image_and_dps(image, channel_axis, dps)
    borders = Borders.read(pixels, mode, cval)
    blur = ImageBlur.read(pixels, sigma, sampling=sampling, truncate=truncate, radius=radius)
    if _fills_gaps(nan_policy):
        pixels = fill_gaps(pixels, blur, modes=borders.modes)
    return apply_kernel(pixels, blur, None, borders, dps)


@overload
def deblur_image(  # type: ignore[overload-overlap]
    image: Lazy,
    sigma: SigmaOrAuto,
    order: SupportsIndex | None = None,
    *,
    dps: None = None,
    **options: Unpack[_DeblurOptions],
) -> Lazy: ...
@overload
def deblur_image(
    image: ImageLike,
    sigma: SigmaOrAuto,
    order: SupportsIndex | None = None,
    *,
    dps: None = None,
    **options: Unpack[_DeblurOptions],
) -> NDArray[np.inexact]: ...
@overload
def deblur_image(
    image: ImageLike,
    sigma: SigmaOrAuto,
    order: SupportsIndex | None = None,
    *,
    dps: SupportsIndex,
    **options: Unpack[_DeblurOptions],
) -> NDArray[np.object_]: ...
def deblur_image(
    image: ImageLike,
    sigma: SigmaOrAuto,
    order: SupportsIndex | None = None,
    *,
    isotropic: bool | None = None,
    window: Real = 1,
    noise: Real | None = None,
    truncate: Truncate = None,
    radius: Radius = None,
    mode: Modes = "reflect",
    cval: Scalar = 0,
    channel_axis: SupportsIndex | None = None,
    sampling: Sampling = "lattice",
    nan_policy: NanPolicy = "raise",
    dps: SupportsIndex | None = None,
) -> Filtered:
    """Undo a Gaussian blur on an array with the paper's kernel D_N.

    The kernel of order N restores every polynomial of degree up to N exactly. On other images, a
    higher order restores finer detail and amplifies more noise.

    Parameters
    ----------
    image : array_like, masked array or Dask array
        The samples, in any number of dimensions. Objects of pandas, xarray, Astropy and Pillow are
        read without their labels or units. The input is never changed.
    sigma : number, sequence of numbers or "auto"
        The standard deviation of the blur to undo, in pixels, for all spatial axes or for each. A
        width of 0 leaves its axis alone. ``"auto"`` estimates one width from the image. An image
        that is sharp, or that deblurring would only smooth, then comes back unchanged.
    order : int, optional
        The order N of the kernel. An odd order has the same kernel as the even order below it. By
        default `choose_kernel` picks the order from the image.
    isotropic : bool, optional
        True selects the radial kernel, which treats all directions alike and is exact up to total
        degree N. False selects the paper's product kernel, which is exact up to degree N in each
        variable. The default is False if `order` is given, and is chosen with the order otherwise.
    window : number, default 1
        The width of the kernel's own Gaussian, as a multiple of `sigma`. The paper has 1. With 2,
        and an order about three times as high, the kernel is still exact on polynomials and
        amplifies less noise.
    noise : number, optional
        The standard deviation of the noise, in the units of `image`. It serves only to choose the
        order, so it cannot be given with `order`. By default it is estimated from the image.
    truncate : number or sequence of numbers, optional
        The blur to undo was cut at ``int(truncate * sigma + 0.5)`` pixels from its centre. Give 4
        for the default blurs of SciPy and scikit-image. By default the blur was not cut.
    radius : int or sequence of int, optional
        The blur to undo was cut at this many pixels from its centre. Give ``k // 2`` for OpenCV's
        blur of size k×k. It takes the place of `truncate`.
    mode : str or sequence of str, default "reflect"
        What lies beyond the edges, for all spatial axes or for each. ``"reflect"``, ``"mirror"``,
        ``"nearest"``, ``"wrap"`` and ``"constant"`` are as in `scipy.ndimage`. ``"antireflect"``
        continues the slope at the edge, which suits a picture cut from a larger scene.
    cval : number, default 0
        The value of every pixel outside the image, where `mode` is ``"constant"``.
    channel_axis : int, optional
        The axis that holds the colours, which are filtered one by one. By default every axis is
        spatial.
    sampling : {"lattice", "point", "cell"}, default "lattice"
        How the continuous Gaussian becomes taps. ``"lattice"`` is the discrete blur of
        `scipy.ndimage`, whose taps sum to 1. ``"point"`` takes the values at the centres of the
        pixels, and ``"cell"`` the integrals over the pixels.
    nan_policy : {"raise", "interpolate"}, default "raise"
        What to do with NaN and masked pixels. ``"interpolate"`` fills them smoothly from their
        neighbours, filters, and marks the same pixels as missing in the result.
    dps : int, optional
        Work in arbitrary precision, so that the error is below 10^-dps of the image's largest
        magnitude. By default the work is done in floating point.

    Returns
    -------
    ndarray, masked array or Dask array
        A new array with the shape and the range of `image`, never rescaled or clipped. float32
        and complex64 keep their type, and any other type becomes float64 or complex128. With
        `dps`, it is an object array of mpmath numbers. A masked array gives a masked array, and
        a Dask array, bare or inside an xarray, gives a lazy Dask array.

    Raises
    ------
    TypeError
        If `image` does not hold numbers, or an argument has the wrong type.
    ValueError
        If an argument is out of range, or the request is beyond a limit of the package; if
        `image` is empty or holds infinity; if it has missing pixels and `nan_policy` is
        ``"raise"``; or if the result overflows its type.

    Warns
    -----
    RuntimeWarning
        If the kernel amplifies rounding errors so much that no digit of the result is right. If
        the width or the order is left to the image, also when the image leaves it in doubt.

    See Also
    --------
    blur_image : The blur that this function undoes.
    choose_kernel : The order and the kind of kernel that suit an image.
    taps : The kernel's samples along one axis.
    symdeblur.restoration.wiener : The linear filter with the least expected error.

    Notes
    -----
    In one dimension, with σ² = 2t and a window of 1, the continuous kernel has the transfer
    function exp(−tω²) Σ (2tω²)^k / k!, summed over 0 ≤ k ≤ N/2. The product kernel applies it along
    each axis in turn, and the isotropic kernel has ``|ω|²`` in place of ω². With ``"lattice"``
    sampling the taps are fitted to the discrete blur, so that polynomials come back exactly on the
    grid too, wherever the kernel does not reach a border.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, sections 4 to 6.

    Examples
    --------
    >>> import numpy as np
    >>> import symdeblur as sd
    >>> cubic = (np.arange(101.0) - 50) ** 3
    >>> blurred = sd.blur_image(cubic, sigma=2)
    >>> blurred[51:55].round(6)
    array([ 13.,  32.,  63., 112.])
    >>> sd.deblur_image(blurred, sigma=2, order=3)[51:55].round(6)
    array([ 1.,  8., 27., 64.])
    """
    if isotropic is not None:
        isotropic = flag("isotropic", isotropic)
    if order is not None:
        order = integer("order", order, 0, limits.ORDER)
        if noise is not None:
            raise ValueError(
                f"noise serves only to choose the order: give order={order} "
                f"or noise={shown(noise)}, not both"
            )
    window = read_window(window)
    pixels, dps = _read_image_and_dps(image, channel_axis, dps)
    borders = Borders.read(pixels, mode, cval)
    fills_gaps = _fills_gaps(nan_policy)
    blur_of_width = partial(
        ImageBlur.read, pixels, sampling=sampling, truncate=truncate, radius=radius
    )
    estimated = is_auto(sigma)
    if estimated:
        sample = pixels
        if fills_gaps:
            sample = part_without_wide_gaps(pixels, blur_of_width(TRIAL_SIGMA))
        blur = estimate(sample, blur_of_width)
    else:
        blur = blur_of_width(cast(Sigma, sigma))
    if fills_gaps:
        pixels = fill_gaps(pixels, blur, float(window), borders.modes)
    if order is None:
        sample = part_without_wide_gaps(pixels, blur) if fills_gaps else pixels
        chosen = choose(
            sample,
            blur,
            isotropic=isotropic,
            window=window,
            noise=noise,
            modes=borders.modes,
            estimated=estimated,
        )
        order, isotropic = chosen.order, chosen.isotropic
    return apply_kernel(pixels, blur, ImageKernel(order, bool(isotropic), window), borders, dps)


def apply_kernel(
    image: Image,
    blur: ImageBlur,
    kernel: ImageKernel | None,
    borders: Borders | None = None,
    dps: int | None = None,
) -> Filtered:
    """Return the image filtered with the kernel that undoes `blur`, or without one with `blur`.

    The borders are reflected by default. Pixels that `fill_gaps` filled are marked missing again.
    """
    borders = borders or Borders.read(image)
    if dps is None:
        dtype = image.dtype
        stencil = sample_stencil(blur, kernel, borders.modes, borders.float_cval(dtype), dtype)
        filter_array = partial(apply_stencil, stencil=stencil)
        result = map_with_margins(filter_array, Image(image.numbers), stencil.radii, borders.modes)
        if kernel is not None and kernel.order > 1:
            _warn_if_rounding_dominates(stencil.gain, kernel.order, dtype)
    else:
        from .precise.filtering import filter_precisely

        result = filter_precisely(image.exact(), blur, kernel, borders, dps)
    if image.unfilled is not None or image.masked:
        result = map_pairs(mark_missing, result, image.unfilled or image)
    return cast(Filtered, result)


def _read_image_and_dps(
    image: ImageLike, channel_axis: object, dps: object
) -> tuple[Image, int | None]:
    """Return the image and the checked `dps`. With `dps`, the image is brought into memory."""
    pixels = Image.read(image, channel_axis)
    if dps is None:
        return pixels, None
    if is_lazy(image):
        raise ValueError(f"dps={shown(dps)} needs the image in memory; call its compute() first")
    from .precise.filtering import checked_dps

    digits = checked_dps(dps, pixels.shape)
    return pixels.in_memory(), digits


def _fills_gaps(nan_policy: object) -> bool:
    """Check `nan_policy`, and return whether it asks for missing pixels to be filled."""
    return choice("nan_policy", nan_policy, get_args(NanPolicy)) == "interpolate"


def _warn_if_rounding_dominates(gain: float, order: int, dtype: np.dtype[Any]) -> None:
    """Warn if a kernel that amplifies errors `gain` times leaves no correct digit in `dtype`."""
    relative_error = gain * float(np.finfo(dtype).eps)
    if math.isnan(relative_error) or relative_error >= _USELESS_RELATIVE_ERROR:
        warn(
            f"order {order} amplifies rounding errors {gain:.0e} times, which leaves {dtype} "
            f"with no correct digits; lower the order, or use {wider_types(dtype)}"
        )
