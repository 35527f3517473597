"""The width of the blur: estimated from the image, or given by the user and checked against it.

Both rest on the posterior distribution from `width_model`. This module reads a width from it, and
words the warnings. It holds the public `estimate_blur`, and serves ``sigma="auto"`` for
`deblur_image`, the restoration methods and the command line.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, SupportsIndex, TypeAlias, cast

import numpy as np
from sympy import Rational

from ... import limits
from ...pickles import Reduced, public_call
from ..inputs import Image, ImageLike
from ..kernels import ImageBlur, Radius, Sigma, Truncate
from ..missing import part_without_wide_gaps
from . import tuning
from .dct import DctImage
from .doubts import AxisSigmas, WidthWarning, warn
from .radial_spectrum import RadialSpectrum
from .spectrum import estimate_spectra
from .tiles import take_tiles
from .truncation import truncation_radius
from .tuning import TRIAL_SIGMA as TRIAL_SIGMA
from .width_model import WidthPosterior, compare_blurs, fit_width

SigmaOrAuto: TypeAlias = Sigma | Literal["auto"]

# A function from one width to the blur of that width, with the user's axes, sampling and cut.
BlurFamily: TypeAlias = Callable[[float], ImageBlur]

_MAX_SIGMA = float(limits.SIGMA)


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
        deviation in the image's units. A width below 0.6 counts as sharp, and is returned as 0.

    Raises
    ------
    ValueError
        If the image is empty or contains infinity, or `channel_axis` is out of range.
    TypeError
        If the image does not hold numbers.

    Warns
    -----
    RuntimeWarning
        If the image is too flat, small or noisy to tell, is blurred unevenly along its axes, or is
        unlike a blurred photograph. Also if it shows points or lines, whose own width cannot be
        told from the blur's.

    See Also
    --------
    deblur_image : Uses this width when it is given ``sigma="auto"``.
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
    sigma = _estimate_sigma(tiles, blur_of)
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
    """Return the blur of the family `blur_of` that best explains an image without gaps."""
    return blur_of(_estimate_sigma(take_tiles(image, blur_of(TRIAL_SIGMA)), blur_of))


@np.errstate(all="ignore")
def check_width(tiles: Image, blur: ImageBlur) -> None:
    """Warn if the tiles hold finer detail than the user's blur would have left."""
    spectrum = _radial_spectrum(tiles, blur)
    if spectrum is None:
        return
    given = [float(sigma) for sigma in blur.sigmas]
    widest = max(given[axis] for axis in spectrum.relative_sigmas)

    def scaled_blur(sigma: float) -> ImageBlur:
        """Return the user's blur, scaled so that its widest axis has this sigma."""
        return replace(blur, sigmas=tuple(Rational(f"{s * sigma / widest:.3g}") for s in given))

    if _is_cut_short(blur):
        posterior = _fit_cut_blur(spectrum, scaled_blur, widest / tuning.OVERSTATED_CUT_GUESS)
    else:
        posterior = fit_width(spectrum)
    if posterior is None or not _is_overstated(widest, spectrum, posterior):
        return

    found = posterior.quantile(0.5)
    spatial = [given[axis] for axis in tiles.axes[:-1]]  # the last axis counts the tiles
    advice, radius = "try sigma={advised}", None
    if found < tuning.MIN_SIGMA:
        advice = "it looks sharp, so try sigma=0"
    elif not blur.cut and (radius := truncation_radius(spectrum, widest)):
        advice = "the blur seems cut to {taps} taps, so give radius={radius}, or else " + advice
    warn(
        WidthWarning(
            "the image has finer detail than a blur of sigma={given} leaves, "
            "so the result may be worse than the input; " + advice,
            given=AxisSigmas(spatial),
            advised=AxisSigmas(sigma * found / widest for sigma in spatial),
            radius=radius,
            taps=radius and 2 * radius + 1,
        )
    )


def _is_overstated(sigma: float, spectrum: RadialSpectrum, posterior: WidthPosterior) -> bool:
    """Return whether the image shows that this sigma is harmfully wide."""
    # A short axis shows too little of a wide blur's spectrum, but can still show it to be absent.
    tested_sigma = min(sigma, tuning.ABSENT_BLUR_RATIO * posterior.quantile(0.5))
    if spectrum.shortest_length < tuning.MIN_LENGTH_IN_SIGMAS * tested_sigma:
        return False
    spectral_lines = posterior.point_sources and spectrum.dimensions == 1
    ratio = tuning.OVERSTATED_RATIO_FOR_LINES if spectral_lines else tuning.OVERSTATED_RATIO
    credible = posterior.quantile(tuning.OVERSTATED_QUANTILE)
    return sigma > max(ratio * credible, math.sqrt(credible**2 + tuning.OVERSTATED_VARIANCE))


@np.errstate(all="ignore")
def _estimate_sigma(tiles: Image, blur_of: BlurFamily) -> float:
    """Return the width of the blur in the tiles, and warn if it is in doubt."""
    trial = blur_of(TRIAL_SIGMA)
    if not trial.axes:
        return 0.0
    spectrum = _radial_spectrum(tiles, ImageBlur(trial.sigmas))
    posterior = None if spectrum is None else fit_width(spectrum)
    if spectrum is None or posterior is None:
        warn(
            "the blur cannot be estimated, since the image is too flat, too small or too noisy; "
            "sigma is taken as 0"
        )
        return 0.0

    sigma = _point_estimate(posterior)
    if sigma > 0:
        # A cut makes a blur narrower than its sigma, and gives it another shape.
        widened = blur_of(min(tuning.CUT_WIDENING * sigma, _MAX_SIGMA))
        if _is_cut_short(widened):
            cut_spectrum = _radial_spectrum(tiles, widened) or spectrum
            posterior = _fit_cut_blur(cut_spectrum, blur_of, sigma) or posterior
            sigma = _point_estimate(posterior)

    reason = _reason_for_doubt(spectrum, posterior)
    short_axes = [axis for axis in trial.axes if 1 < tiles.shape[axis] <= tuning.MAX_COLOURS]
    if reason:
        warn(f"the estimate sigma={sigma:g} is unreliable, since {reason}; give sigma if you can")
    elif sigma > 0 and short_axes:
        warn(
            f"axis {short_axes[0]} is too short to show a blur; "
            "if it holds colours, give channel_axis"
        )
    return sigma


def _point_estimate(posterior: WidthPosterior) -> float:
    """Return the width to use, to three digits, or 0 if the image counts as sharp."""
    sigma = float(f"{posterior.quantile(tuning.ESTIMATE_QUANTILE):.3g}")
    return min(sigma, _MAX_SIGMA) if sigma >= tuning.MIN_SIGMA else 0.0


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
    bandwidths = _axis_bandwidths(spectrum)
    if bandwidths:
        narrowest = min(bandwidths, key=bandwidths.__getitem__)
        if max(bandwidths.values()) > tuning.MAX_BANDWIDTH_RATIO * bandwidths[narrowest]:
            return f"the blur seems much wider along axis {narrowest} than along another"
    if posterior.point_sources:
        return "the image shows points or lines, whose own width passes for blur"
    if spectrum.clipped_fraction > tuning.MAX_CLIPPED_FRACTION:
        return "nearly all of the image is blank or saturated"
    if posterior.band_limited:
        return "detail ends too abruptly for a Gaussian, as in an enlarged or oversampled picture"
    if posterior.misfit > tuning.MAX_MISFIT:
        return "the image's spectrum is not that of a blurred photograph"
    return None


def _axis_bandwidths(spectrum: RadialSpectrum) -> dict[int, float]:
    """Return the fraction of the frequencies that hold detail, for each axis that has any.

    A Gaussian falls so steeply that this depends on the blur, and hardly on the scene.
    """
    threshold = max(
        tuning.DETAIL_OVER_FLOOR * spectrum.power.min(),
        tuning.DETAIL_MIN_POWER * spectrum.level_step**2,
    )
    bandwidths = {}
    for axis, profile in zip(spectrum.relative_sigmas, spectrum.axis_profiles, strict=True):
        fraction = float(np.mean(profile > threshold))
        if fraction * len(profile) > tuning.MIN_BANDWIDTH_COEFFICIENTS:
            bandwidths[axis] = fraction
    return bandwidths


def _radial_spectrum(tiles: Image, blur: ImageBlur) -> RadialSpectrum | None:
    """Return the spectrum of the mean of the channels, which has less noise than any one."""
    pixels, axis = tiles.data, tiles.channel_axis
    if axis is not None:
        # Dividing first keeps the sum from overflowing.
        pixels = (pixels / pixels.shape[axis]).sum(axis, keepdims=True)
    return RadialSpectrum.of(pixels, blur, by_sector=not _is_cut_short(blur))


def _fit_cut_blur(
    spectrum: RadialSpectrum, blur_of: BlurFamily, guess: float
) -> WidthPosterior | None:
    """Return the posterior width of a truncated blur, from trial widths around `guess`.

    The shape of such a blur changes with its width, so each trial needs its own Ĝ.
    """
    trials = guess * np.geomspace(*tuning.CUT_SIGMA_RANGE, tuning.CUT_TRIALS)
    sigmas = [float(f"{sigma:.3g}") for sigma in trials]
    blur_powers = [spectrum.blur_power(blur_of(min(sigma, _MAX_SIGMA))) for sigma in sigmas]
    return compare_blurs(spectrum, np.array(sigmas), np.array(blur_powers))


def _is_cut_short(blur: ImageBlur) -> bool:
    """Return whether the blur is cut so near its centre that it is not like a Gaussian."""
    return any(
        axis.radius is not None and axis.radius < tuning.SHORT_CUT_IN_SIGMAS * axis.sigma
        for axis in map(blur.along, blur.axes)
    )
