"""Choosing the kernel D_N with the least expected squared error (section 3 of the paper).

This module decides which part of the image is judged, and in which basis, and leaves the search
among the kernels to `kernel_search`. It holds the public `choose_kernel`, and serves
`deblur_image`, `restoration.partial` and the command line when no order is given.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import SupportsIndex

import numpy as np
from sympy import Expr, S

from ...arguments import flag
from ...numeric.taps.descriptions import read_window
from ...parameters import Real
from ...pickles import Reduced, public_call
from ..borders import Borders, Modes
from ..inputs import Image, ImageLike, optional_nonnegative
from ..kernels import ImageBlur, Radius, Truncate
from . import tuning
from .border_bases import in_border_bases
from .dct import DctImage
from .kernel_search import BestKernel, search_kernels
from .tiles import take_tiles
from .width import SigmaOrAuto, is_auto, read_blur
from .width_check import check_width

_MAX_WHOLE_SIZE = 2**25  # samples of an image that may be transformed whole, which takes about 1 GB


@dataclass(frozen=True)
class Choice:
    """The kernel that `choose_kernel` found best, as arguments for `deblur_image`.

    Parameters
    ----------
    order : int
        The order N of the kernel D_N. It is odd, since D_2m and D_2m+1 are the same kernel.
    isotropic : bool
        True for the kernel that treats all directions alike, False for the paper's product kernel.
    noise : float
        The standard deviation of the noise for which the kernel was chosen, in the image's units.

    See Also
    --------
    choose_kernel : Make this choice for an image.
    deblur_image : Takes `order` and `isotropic` as arguments.

    Examples
    --------
    >>> import symdeblur as sd
    >>> choice = sd.Choice(order=7, isotropic=True, noise=3.0)
    >>> choice.order
    7
    """

    order: int
    isotropic: bool
    noise: float

    def __reduce__(self) -> Reduced:
        return public_call("Choice", self.order, self.isotropic, self.noise)


def choose_kernel(
    image: ImageLike,
    sigma: SigmaOrAuto,
    *,
    isotropic: bool | None = None,
    window: Real = 1,
    noise: Real | None = None,
    truncate: Truncate = None,
    radius: Radius = None,
    mode: Modes = "reflect",
    channel_axis: SupportsIndex | None = None,
) -> Choice:
    """Choose the kernel that deblurs an image with the least expected squared error.

    A higher order restores finer detail and amplifies more noise. This function finds the balance
    from the image itself. `deblur_image` makes the same choice when it is given no order.

    Parameters
    ----------
    image : array_like or Dask array
        The blurred image, of any dimension, without NaN or masked pixels. Of a large Dask array,
        only the parts that are examined are computed.
    sigma : number, sequence of numbers or "auto"
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. "auto" estimates one width for all axes
        from the image, as `symdeblur.estimate_blur` does. The width is taken as 0 if the image is
        sharp, or if deblurring would only smooth it.
    isotropic : bool, optional
        True considers only the kernel that treats all directions alike, and False only the paper's
        product kernel. By default both are considered.
    window : number, default 1
        The width of the kernel's Gaussian over the blur's. The paper has 1. With 2 the kernel needs
        about three times the order, and bears noise better.
    noise : number, optional
        The standard deviation of the noise, in the image's units. By default it is estimated. The
        rounding to the image's own levels, as in 8-bit data, counts even if less is given.
    truncate : number or sequence of numbers, optional
        The blur was cut at ``int(truncate * sigma + 0.5)`` pixels, as `scipy.ndimage` does with a
        default of 4. One number, or one for each spatial axis. By default the Gaussian is whole.
    radius : int or sequence of ints, optional
        The blur was cut at this many pixels instead. OpenCV's 7 × 7 blur has radius 3.
    mode : str or sequence of str, default "reflect"
        What lay beyond the edges when the image was blurred: "reflect", "mirror", "nearest",
        "wrap", "constant" or "antireflect", or one of these for each spatial axis. The choice for
        "nearest" and "constant" is that for "reflect".
    channel_axis : int, optional
        The axis of colours, which share one kernel. By default every axis is spatial.

    Returns
    -------
    Choice
        With `order`, `isotropic` and `noise`. The order is odd, since D_2m = D_2m+1, and at most
        65, or 129 with a wider window. Order 1 is one more blur, and is chosen where smoothing the
        noise gains more than sharpening.

    Raises
    ------
    ValueError
        If the image is empty or has NaN, infinite or masked pixels, or an argument is out of range.
    TypeError
        If an argument has the wrong type.

    Warns
    -----
    RuntimeWarning
        If the image contradicts `sigma`, or leaves the width in doubt when `sigma` is "auto".

    See Also
    --------
    deblur_image : Apply the kernel.
    estimate_blur : Estimate the width of the blur.
    symdeblur.restoration.wiener : The best linear filter of any shape.

    Notes
    -----
    Following [1]_, the kernel D minimises the expected error ``Σ (1 - D̂·Ĝ)²·S + D̂²·N``, summed over
    the frequencies of the image's cosine transform. Ĝ and D̂ are the transfer functions of the blur
    and of the kernel's lattice taps. The spectrum S of the scene, and the spectrum N of the noise
    and of the mismatch at the borders, are fitted to the image by maximum likelihood.

    A large image is judged from five tiles. If it is so clean that the tiles' cut edges would limit
    the order, and has at most 2²⁵ samples, it is judged whole.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    >>> import numpy as np
    >>> import symdeblur as sd
    >>> random = np.random.default_rng(0)
    >>> scene = np.kron(random.uniform(0, 255, (16, 16)), np.ones((8, 8)))
    >>> image = sd.blur_image(scene, 2) + random.normal(0, 3, scene.shape)
    >>> choice = sd.choose_kernel(image, 2)
    >>> choice.order, choice.isotropic, round(choice.noise)
    (7, True, 3)
    """
    if isotropic is not None:
        isotropic = flag("isotropic", isotropic)
    pixels = Image.read(image, channel_axis)
    window, modes = read_window(window), Borders.read(pixels, mode).modes
    blur = read_blur(pixels, sigma, truncate, radius)
    return choose(
        pixels,
        blur,
        isotropic=isotropic,
        window=window,
        noise=noise,
        modes=modes,
        estimated=is_auto(sigma),
    )


def choose(
    image: Image,
    blur: ImageBlur,
    remaining: ImageBlur | None = None,
    *,
    isotropic: bool | None = None,
    window: Expr = S.One,
    noise: Real | None = None,
    modes: tuple[str, ...] = (),
    estimated: bool = False,
) -> Choice:
    """Return the best kernel for reducing the blur of an image without gaps to `remaining`.

    By default no blur remains, and every axis has the mode "reflect". Unless the blur was
    `estimated` from this image, it is first checked against the image.
    """
    search = partial(
        search_kernels,
        blur=blur,
        remaining=remaining,
        isotropic=isotropic,
        window=window,
        noise=optional_nonnegative("noise", noise),
    )
    tiles = take_tiles(image, blur)
    if not estimated:
        check_width(tiles, blur)

    with np.errstate(all="ignore"):
        if tiles.size < image.size:
            shares = [tiles.shape[axis] / image.shape[axis] for axis in blur.axes]
            border_share = max([tuning.MIN_BORDER_SHARE, *shares])
            from_tiles = search(DctImage.of(tiles.data, blur), border_share=border_share)
            if not from_tiles.limited_by_leakage or image.size > _MAX_WHOLE_SIZE:
                return _as_choice(from_tiles)
            whole = DctImage.of(image.floats(), blur)
        else:
            whole = DctImage.of(tiles.data[..., 0], blur)
        best = search(in_border_bases(whole, modes) if modes else whole)

        noisy_order = tuning.NOISY_ORDER * (1 + window**2) / 2
        if "antireflect" in modes and best.order <= noisy_order:
            # An odd reflection spreads the noise of the edge pixel over all frequencies, where it
            # passes for leakage. So the DCT-II judges noisy data better.
            even_modes = ["reflect" if mode == "antireflect" else mode for mode in modes]
            even_best = search(in_border_bases(whole, even_modes))
            if even_best.order <= noisy_order:
                best = even_best
        return _as_choice(best)


def _as_choice(kernel: BestKernel) -> Choice:
    """Return the public part of a search's result."""
    return Choice(kernel.order, kernel.isotropic, kernel.noise)
