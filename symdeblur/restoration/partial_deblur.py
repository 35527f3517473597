"""John's partial deblurring: formulation 3 in section 3 of the paper.

The variances of Gaussians add. So a blur is reduced to a narrower one by the kernel D_N for the
difference of their variances.
"""

from __future__ import annotations

from typing import SupportsIndex, overload

import numpy as np
from sympy import S

from .. import limits
from ..arguments import integer, shown
from ..imaging.estimation.choice import choose
from ..imaging.estimation.kernel_search import partial_deblur_stages
from ..imaging.estimation.width import SigmaOrAuto, is_auto, read_blur
from ..imaging.filters import Filtered, Lazy, apply_kernel
from ..imaging.inputs import Image, ImageLike
from ..imaging.kernels import ImageBlur, ImageKernel, Radius, Sigma, Truncate
from ..numeric.taps.descriptions import pixel_sigma
from .dct_domain import Restored


@overload
def partial(  # type: ignore[overload-overlap]
    image: Lazy,
    sigma: SigmaOrAuto,
    remaining: Sigma,
    order: SupportsIndex | None = None,
    *,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Lazy: ...
@overload
def partial(
    image: ImageLike,
    sigma: SigmaOrAuto,
    remaining: Sigma,
    order: SupportsIndex | None = None,
    *,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Restored: ...
def partial(
    image: ImageLike,
    sigma: SigmaOrAuto,
    remaining: Sigma,
    order: SupportsIndex | None = None,
    *,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Filtered:
    """Reduce a blur of width `sigma` to one of width `remaining`.

    This sharpens less than `symdeblur.deblur_image`, with less noise and ringing. The borders are
    those of the mode "reflect".

    Parameters
    ----------
    image : array_like or Dask array
        The blurred image, of any dimension, real or complex. It must be finite.
    sigma : number, sequence of numbers or "auto"
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. "auto" estimates one width for all axes
        from the image, as `symdeblur.estimate_blur` does. The width is taken as 0 if the image is
        sharp, or if deblurring would only smooth it.
    remaining : number or sequence of numbers
        The width of the blur to leave, in pixels, from 0 to `sigma`. One number applies to all the
        axes that are blurred. An estimated blur that is narrower than this is left as it is.
    order : int, optional
        The order of the paper's product kernel. By default the order and the shape are those with
        the least expected distance from the scene under the remaining blur.
    truncate : number or sequence of numbers, optional
        The blur was cut at ``int(truncate * sigma + 0.5)`` pixels, as `scipy.ndimage` does with a
        default of 4. One number, or one for each spatial axis. By default the Gaussian is whole.
    radius : int or sequence of ints, optional
        The blur was cut at this many pixels instead. OpenCV's 7 × 7 blur has radius 3.
    channel_axis : int, optional
        The axis of colours, which share one kernel. By default every axis is spatial.

    Returns
    -------
    ndarray or Dask array
        The image with the narrower blur, in the shape and range of `image`. float32 and complex64
        stay; any other type becomes float64 or complex128. A Dask array gives a lazy one.

    Raises
    ------
    ValueError
        If `remaining` exceeds `sigma`, or another argument is out of range. Also if the image is
        empty or has NaN, infinite or masked pixels.
    TypeError
        If an argument has the wrong type.

    Warns
    -----
    RuntimeWarning
        If no order is given and the image contradicts `sigma`, or if the image leaves the width in
        doubt when `sigma` is "auto". Also if the order is so high that rounding leaves no correct
        digit.

    See Also
    --------
    symdeblur.deblur_image : Remove all of the blur.
    norm_bounded : Also takes a `remaining` width.

    Notes
    -----
    This is John's formulation, as [1]_ describes it. The kernel is D_order for the width
    ``√(sigma² - remaining²)``. Asking for less makes the problem stable: the error then falls as a
    power of the noise, and not merely as its logarithm. A cut blur is undone whole, and a whole
    Gaussian of width `remaining` is applied in its place.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    A blur adds σ² to x². Of the 5² that were added, 3² stay:

    >>> import numpy as np
    >>> import symdeblur as sd
    >>> square = (np.arange(161.0) - 80) ** 2
    >>> sd.restoration.partial(square + 25, 5, remaining=3, order=2)[80:84].round(6)
    array([ 9., 10., 13., 18.])
    """
    pixels = Image.read(image, channel_axis)
    blur = read_blur(pixels, sigma, truncate, radius)
    remaining_blur = read_remaining(remaining, pixels, blur, estimated=is_auto(sigma))
    if order is None:
        choice = choose(pixels, blur, remaining_blur, estimated=is_auto(sigma))
        kernel = ImageKernel(choice.order, choice.isotropic)
    else:
        kernel = ImageKernel(integer("order", order, 0, limits.ORDER))
    to_undo, to_apply = partial_deblur_stages(blur, remaining_blur)
    result = apply_kernel(pixels, to_undo, kernel)
    return apply_kernel(Image(result), to_apply, None) if to_apply else result


def read_remaining(
    remaining: Sigma, image: Image, blur: ImageBlur, *, estimated: bool
) -> ImageBlur:
    """Return the blur to leave, from the user's argument.

    It must not exceed a blur that the user gave. An `estimated` blur may turn out narrower, and is
    then left as it is.
    """
    widths = image.per_axis("remaining", remaining, pixel_sigma, S.Zero)
    for sigma, width in zip(blur.sigmas, widths, strict=True):
        # A single number is not meant for the axes that are not blurred.
        meant_for_axis = sigma != 0 or np.iterable(remaining)
        if width > sigma and meant_for_axis and not estimated:
            raise ValueError(
                f"remaining must be at most sigma, which is {float(sigma):g}, "
                f"not {shown(remaining)}"
            )
    return ImageBlur(tuple(map(min, blur.sigmas, widths)))
