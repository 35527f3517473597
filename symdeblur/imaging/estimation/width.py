"""Estimating the width of the blur from the image, and warning when the estimate is in doubt.

The estimate is read from the posterior distribution that `width_fit` gives. This module holds the
public `estimate_blur`, and serves ``sigma="auto"`` for `deblur_image`, the restoration methods and
the command line.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, SupportsIndex, TypeAlias, cast

import numpy as np

from ...pickles import Reduced, public_call
from ..inputs import Image, ImageLike
from ..kernels import ImageBlur, Radius, Sigma, Truncate
from ..missing import part_without_wide_gaps
from . import tuning
from .advice import blur_direction, direction_warning
from .dct import DctImage
from .kernel_search import search_kernels
from .radial_spectrum import RadialSpectrum
from .sharp_edges import has_sharp_edges
from .spectrum import estimate_spectra
from .tiles import take_tiles
from .tuning import TRIAL_SIGMA
from .user_warnings import warn
from .width_fit import MAX_SIGMA, BlurFamily, fit_cut_blur, is_cut_short, measure_spectrum
from .width_model import WidthPosterior, fit_width

SigmaOrAuto: TypeAlias = Sigma | Literal["auto"]


@dataclass(frozen=True)
class BlurEstimate:
    """The width of an image's blur and the strength of its noise, from `estimate_blur`.

    Parameters
    ----------
    sigma : float
        The standard deviation σ of the Gaussian blur in pixels, where σ² = 2t in the paper. It is
        0 for a sharp image.
    noise : float
        The standard deviation of the noise, in the image's units.

    See Also
    --------
    estimate_blur : Make this estimate from an image.
    deblur_image : Takes both fields as its arguments `sigma` and `noise`.

    Examples
    --------
    >>> import symdeblur as sd
    >>> found = sd.BlurEstimate(sigma=2.0, noise=0.3)
    >>> found.sigma
    2.0
    """

    sigma: float
    noise: float

    def __reduce__(self) -> Reduced:
        return public_call("BlurEstimate", self.sigma, self.noise)


def estimate_blur(image: ImageLike, *, channel_axis: SupportsIndex | None = None) -> BlurEstimate:
    """Estimate the width of a Gaussian blur, and the noise, from the blurred image alone.

    The width is one number for all axes and channels. It includes any softness of the scene itself,
    because a soft scene and a blurred sharp one can be the same array.

    Parameters
    ----------
    image : array_like, masked array or Dask array
        The image, of any dimension. NaN and masked pixels are left out. A large image is judged
        from five tiles, and of a Dask array only the chunks under them are computed.
    channel_axis : int, optional
        The axis of colours, which share one width. By default every axis is spatial.

    Returns
    -------
    BlurEstimate
        With `sigma`, the blur's standard deviation in pixels, and `noise`, the noise's standard
        deviation in the image's units. `sigma` is 0 for a sharp image: one whose edges rise within
        a pixel, or whose spectrum fits a width of 0 or has its best fit below 0.6.

    Raises
    ------
    ValueError
        If the image is empty or contains infinity, or `channel_axis` is out of range.
    TypeError
        If the image does not hold numbers.

    Warns
    -----
    RuntimeWarning
        If the blur has a direction, as after motion or in a stack that is blurred only within its
        planes; the warning names the `sigma` to try. Also if the image is too flat, small or noisy
        to tell, is unlike a blurred photograph, or shows points or lines, whose own width cannot be
        told from the blur's.

    See Also
    --------
    deblur_image : Uses this width for ``sigma="auto"``, unless it would then only smooth.
    choose_kernel : Choose the order of the kernel for a width.

    Notes
    -----
    The power spectrum, averaged over rings of frequency ω, is fitted by
    ``exp(-σ²ω²)·S(ω) + N(ω)``. The sharp scene's spectrum S is close to a power law, and the
    noise's spectrum N has a white and a coloured part. Several models are averaged by their
    evidence: surfaces or point sources; noise from rounding, resampling, JPEG or clipping; and a
    Gaussian or a disc. A disc of radius r is reported as σ = r/2, which has the same variance.

    The paper [1]_ takes the width as known. On photographs with σ from 1.8 to 4, the median error
    of this estimate is 3 to 5%.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    >>> import numpy as np
    >>> import symdeblur as sd
    >>> random = np.random.default_rng(0)
    >>> y, x = np.mgrid[:200, :200]
    >>> discs = [np.hypot(y - b, x - a) < r / 4 for a, b, r in random.uniform(0, 200, (60, 3))]
    >>> scene = 20.0 * sum(discs)
    >>> found = sd.estimate_blur(sd.blur_image(scene, 3) + random.normal(0, 1, scene.shape))
    >>> round(found.sigma), round(found.noise)
    (3, 1)
    >>> sd.estimate_blur(scene).sigma
    0.0
    """
    pixels = Image.read(image, channel_axis)
    blur_of = partial(ImageBlur.read, pixels)
    trial = blur_of(TRIAL_SIGMA)
    tiles = take_tiles(part_without_wide_gaps(pixels, trial), trial)
    sigma = _estimate_sigma(tiles, blur_of, must_sharpen=False)
    with np.errstate(all="ignore"):
        transformed = DctImage.of(tiles.data, blur_of(max(sigma, tuning.MIN_SIGMA)))
        noise = 0.0 if transformed.is_flat else estimate_spectra(transformed).noise_std
    return BlurEstimate(sigma, noise)


def is_auto(sigma: object) -> bool:
    """Return whether the user asked for the width to be estimated."""
    return isinstance(sigma, str) and sigma == "auto"


def read_blur(image: Image, sigma: SigmaOrAuto, truncate: Truncate, radius: Radius) -> ImageBlur:
    """Return the blur that the user's arguments describe, with its width estimated for "auto"."""
    blur_of = partial(ImageBlur.read, image, truncate=truncate, radius=radius)
    return estimate(image, blur_of) if is_auto(sigma) else blur_of(cast(Sigma, sigma))


def estimate(image: Image, blur_of: BlurFamily) -> ImageBlur:
    """Return the blur of the family `blur_of` that "auto" should undo in an image without gaps.

    That is no blur at all if the best kernel for the estimated one would only smooth the image.
    """
    tiles = take_tiles(image, blur_of(TRIAL_SIGMA))
    return blur_of(_estimate_sigma(tiles, blur_of, must_sharpen=True))


@np.errstate(all="ignore")
def _estimate_sigma(tiles: Image, blur_of: BlurFamily, *, must_sharpen: bool) -> float:
    """Return the width of the blur in the tiles, with at most one warning about it.

    With `must_sharpen`, return 0 in place of a width for which deblurring would only smooth.
    """
    trial = blur_of(TRIAL_SIGMA)
    if not trial.axes:
        return 0.0
    spectrum = measure_spectrum(tiles, ImageBlur(trial.sigmas))
    if spectrum is not None and has_sharp_edges(tiles.data, spectrum.relative_sigmas):
        return 0.0
    posterior = None if spectrum is None else _posterior(tiles, spectrum, blur_of)
    if spectrum is None or posterior is None:
        warn(
            "the blur cannot be estimated, since the image is too flat, too small or too noisy; "
            "sigma is taken as 0"
        )
        return 0.0

    sigma = _point_estimate(posterior)
    only_smooths = must_sharpen and sigma > 0 and _only_smooths(tiles, spectrum, blur_of(sigma))
    reason = _reason_for_doubt(spectrum, posterior)
    short_axes = [axis for axis in trial.axes if 1 < tiles.shape[axis] <= tuning.MAX_COLOURS]
    if direction := blur_direction(tiles, spectrum, trial, sigma):
        warn(direction_warning(tiles, direction))
    elif only_smooths:
        warn(
            "deblurring would only smooth the image, which is either sharp or too noisy to "
            "sharpen; sigma is taken as 0"
        )
    elif reason:
        warn(f"the estimate sigma={sigma:g} is unreliable, since {reason}; give sigma if you can")
    elif sigma > 0 and short_axes:
        warn(
            f"axis {short_axes[0]} is too short to show a blur; "
            "if it holds colours, give channel_axis"
        )
    return 0.0 if only_smooths else sigma


def _posterior(
    tiles: Image, spectrum: RadialSpectrum, blur_of: BlurFamily
) -> WidthPosterior | None:
    """Return the posterior width of a blur of this family, or None if the image is all noise."""
    posterior = fit_width(spectrum)
    sigma = 0.0 if posterior is None else _point_estimate(posterior)
    # A cut makes a blur narrower than its sigma, and gives it another shape.
    widened = blur_of(min(tuning.CUT_WIDENING * sigma, MAX_SIGMA))
    if not is_cut_short(widened):
        return posterior
    return fit_cut_blur(measure_spectrum(tiles, widened) or spectrum, blur_of, sigma) or posterior


def _point_estimate(posterior: WidthPosterior) -> float:
    """Return the width to use, to three digits, or 0 if the image may be sharp."""
    sigma = float(f"{posterior.quantile(tuning.ESTIMATE_QUANTILE):.3g}")
    lowest_credible = posterior.quantile(tuning.CREDIBLE_INTERVAL[0])
    if sigma < tuning.MIN_SIGMA or lowest_credible == 0:
        return 0.0
    return min(sigma, MAX_SIGMA)


def _only_smooths(tiles: Image, spectrum: RadialSpectrum, blur: ImageBlur) -> bool:
    """Return whether the best kernel for this blur has order 1, which is one more blur."""
    # The search takes as long as the estimate, and is needless if the blur's fall is in plain view.
    band = np.divide(tuning.CLEAR_FALL_BAND, float(max(blur.sigmas)))
    before, after = np.interp(band, spectrum.frequencies, np.log(spectrum.power))
    if before - after > math.log(tuning.CLEAR_FALL_RATIO):
        return False
    return search_kernels(DctImage.of(tiles.data, blur), blur=blur).order == 1


def _reason_for_doubt(spectrum: RadialSpectrum, posterior: WidthPosterior) -> str | None:
    """Return why the estimate should not be trusted, as a clause for the warning, or None."""
    low, high = map(posterior.quantile, tuning.CREDIBLE_INTERVAL)
    min_length = max(2 * tuning.MIN_AXIS_LENGTH, tuning.MIN_LENGTH_IN_SIGMAS * low)
    if spectrum.shortest_length < min_length:
        return "the image is too small"
    if high > tuning.VAGUE_RATIO * low + tuning.VAGUE_MARGIN:
        return f"any width from {low:.2g} to {high:.2g} would fit the image"
    if _point_estimate(posterior) == 0:
        return None
    if posterior.point_sources:
        return "the image shows points or lines, whose own width passes for blur"
    if spectrum.clipped_fraction > tuning.MAX_CLIPPED_FRACTION:
        return "nearly all of the image is blank or saturated"
    if posterior.band_limited:
        return "detail ends too abruptly for a Gaussian, as in an enlarged or oversampled picture"
    if posterior.misfit > tuning.MAX_MISFIT:
        return "the image's spectrum is not that of a blurred photograph"
    return None
