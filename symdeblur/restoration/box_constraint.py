"""Least squares between bounds on the pixels: formulation 4 in section 3 of the paper.

The method is the accelerated projected gradient (FISTA), stopped by the discrepancy principle. It
starts from the estimate of `local_contrast`, and leaves clipped samples to `saturation`. The
*disturbance* is the power of the noise plus that of the leakage from the borders.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

from .. import limits
from ..arguments import shown
from ..costs.restoration import box_constrained_seconds
from ..imaging.estimation.dct import DctImage
from ..imaging.estimation.spectrum import estimate_spectra
from ..imaging.estimation.width import SigmaOrAuto, read_blur
from ..imaging.inputs import Array, Image, ImageLike, SupportsArray
from ..imaging.kernels import Radius, Truncate
from ..imaging.transfer import from_dct, to_dct
from ..parameters import Real, real
from ..progress import progress
from .dct_domain import Restored, check_given_sigma, restore_by_channel
from .local_contrast import edge_preserving_coefficients
from .optimal_filter import wiener_coefficients
from .saturation import declip, saturated_ends

Bounds: TypeAlias = Sequence[Real | None] | SupportsArray

_MAX_STEPS = 500

# With a blur narrower than this, the edge-preserving start would sharpen JPEG's ringing as if it
# were an edge. It is then mixed with Wiener's estimate.
_JPEG_SAFE_SIGMA = 2


def box_constrained(
    image: ImageLike,
    sigma: SigmaOrAuto,
    bounds: Bounds = (0, None),
    *,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Restored:
    """Deblur by least squares, with every pixel of the result between two bounds.

    This gives the best results of all the methods, above all where much of the scene lies on a
    bound: stars, fluorescence, print. It is also the slowest, and takes about 220 bytes of memory
    per pixel. The borders are those of the mode "reflect".

    Parameters
    ----------
    image : array_like
        The blurred image, of any dimension. It must be real, finite and in memory.
    sigma : number, sequence of numbers or "auto"
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. "auto" estimates one width for all axes
        from the image, as `symdeblur.estimate_blur` does. The width is taken as 0 if the image is
        sharp, or if deblurring would only smooth it.
    bounds : (lower, upper), default (0, None)
        The range of the result, in the image's units. None or an infinity leaves that side open.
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
        The restored image, in the shape of `image` and within `bounds`. float32 stays; any other
        type becomes float64.

    Raises
    ------
    ValueError
        If the lower bound exceeds the upper, or another argument is out of range. Also if the image
        is empty, has NaN, infinite or masked pixels, or is too large for the limit on running time.
    TypeError
        If an argument has the wrong type, or `image` is complex or a Dask array.

    Warns
    -----
    RuntimeWarning
        If the image contradicts `sigma`, or leaves the width in doubt when `sigma` is "auto".

    See Also
    --------
    wiener : The best linear result, in a fraction of the time.
    norm_bounded : Least squares under a bound on the norm.

    Notes
    -----
    The problem, from [1]_, is to minimise ``‖blur(f) - image‖`` subject to ``lower ≤ f ≤ upper``.
    It is solved by the accelerated projected gradient. The iteration stops once the residual is
    down to the noise, since further steps would fit the noise, or after at most 500 steps. What the
    data and the bounds leave open stays as it starts, so the start is a Wiener estimate that is
    refined to keep edges sharp.

    Samples that were clipped at an end of the image's range count as bounds on the blurred scene,
    not as measurements. If `bounds` ends there too, the scene may pass it, and is then clipped.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    Two stars that the blur has merged come apart:

    >>> import numpy as np
    >>> import symdeblur as sd
    >>> stars = np.zeros(64)
    >>> stars[[30, 34]] = 100
    >>> blurred = sd.blur_image(stars, 2)
    >>> blurred[29:36].round()
    array([18., 23., 24., 24., 24., 23., 18.])
    >>> np.flatnonzero(sd.restoration.box_constrained(blurred, 2) > 50)
    array([30, 34])
    """
    lower, upper = _read_bounds(bounds)
    pixels = Image.read(image, channel_axis).in_memory()
    limits.enforce_cost("box_constrained", box_constrained_seconds(pixels.size), "use wiener")
    if pixels.dtype.kind == "c":
        raise TypeError(f"image must be real to lie between bounds, not of type {pixels.dtype}")
    largest = float(np.finfo(pixels.dtype).max)
    if lower > largest or upper < -largest:
        raise ValueError(f"bounds must meet the range of {pixels.dtype}, not {shown(bounds)}")
    blur = read_blur(pixels, sigma, truncate, radius)
    check_given_sigma(pixels, sigma, blur)

    def restore(data: DctImage) -> Array:
        coefficients = data.coefficients
        if not data.is_flat:
            coefficients = _restore_coefficients(data, lower / data.scale, upper / data.scale)
        return np.clip(data.to_pixels(coefficients), *_rounded_inward(lower, upper, data.dtype))

    return restore_by_channel(restore, pixels, blur)


def _restore_coefficients(data: DctImage, lower: float, upper: float) -> Array:
    """Return the DCT of the restored scene. The bounds are in units of `data.scale`."""
    transfer = data.transfer()
    spectra = estimate_spectra(data)
    scene, disturbance = spectra.per_coefficient(data)

    clipped_low, clipped_high = saturated_ends(data, disturbance)
    if clipped_low or clipped_high:
        data = declip(data, clipped_low, clipped_high)
        scene, disturbance = estimate_spectra(data).per_coefficient(data)
        # The scene went past the end of the range, so a bound at that end is for the result alone.
        if clipped_low and lower >= data.pixels.min() / data.scale - data.level_step:
            lower = -math.inf
        if clipped_high and upper <= data.pixels.max() / data.scale + data.level_step:
            upper = math.inf

    start = edge_preserving_coefficients(data, transfer, scene, disturbance)
    edge_weight = float(max(data.blur.sigmas)) / _JPEG_SAFE_SIGMA
    if spectra.has_jpeg_noise and edge_weight < 1:
        linear = wiener_coefficients(data, transfer, scene, disturbance)
        start = edge_weight * start + (1 - edge_weight) * linear
    max_steps = _max_steps(transfer, scene / disturbance)
    return _projected_gradient(data, transfer, start, lower, upper, max_steps)


def _projected_gradient(
    data: DctImage, transfer: Array, start: Array, lower: float, upper: float, max_steps: int
) -> Array:
    """Return a DCT within the bounds that fits the data as well as the unbounded `start` does.

    The steps have length 1, since that is the blur's norm, and the momentum of FISTA.
    """

    def project(coefficients: Array) -> Array:
        pixels = from_dct(coefficients, data.axes)
        return to_dct(np.clip(pixels, lower, upper, out=pixels), data.axes)

    def residual(coefficients: Array) -> float:
        return float(np.linalg.norm(transfer * coefficients - data.coefficients))

    # The residual of the start measures the noise in these very data. Unlike √size·noise, it needs
    # only a rough estimate of a noise that mostly lies at frequencies that no step can change.
    noise_norm = residual(start) + data.eps * math.sqrt(start.size)
    # A gradient step takes f̂ to (1 - Ĝ²)·f̂ + Ĝ·ĥ.
    step_factor, step_offset = 1 - transfer**2, transfer * data.coefficients
    current = previous = project(start)
    for k in progress(range(max_steps), "bounds"):
        if residual(current) <= noise_norm:
            break
        extrapolated = current + k / (k + 3) * (current - previous)
        current, previous = project(step_factor * extrapolated + step_offset), current
    return current


def _max_steps(transfer: Array, signal_to_noise: Array) -> int:
    """Return the number of steps after which to stop if the residual stays above the noise.

    k steps damp the coefficients much as a Wiener filter does for a ratio of (k/2)² between the
    scene's power and the noise's. Bounds steady the iteration, so it takes twice the steps that
    this suggests for the most attenuated coefficient that still stands above the noise.
    """
    above_noise = transfer**2 * signal_to_noise >= 1
    most_attenuated = np.where(above_noise, np.abs(transfer), np.inf).argmin()
    return math.ceil(min(4 * math.sqrt(signal_to_noise.ravel()[most_attenuated]), _MAX_STEPS))


def _read_bounds(bounds: Any) -> tuple[float, float]:
    """Return the user's bounds as floats, with an infinity for an open side."""
    try:
        given_lower, given_upper = bounds
    except (TypeError, ValueError):
        raise TypeError(
            f"bounds must be a pair (lower, upper), with None for an open side, not {shown(bounds)}"
        ) from None

    def read(name: str, bound: Any, open_side: float) -> float:
        if bound is None or np.array_equal(bound, open_side):
            return open_side
        return float(real(name, bound))

    lower = read("bounds[0]", given_lower, -math.inf)
    upper = read("bounds[1]", given_upper, math.inf)
    if lower > upper:
        raise ValueError(f"bounds must have lower ≤ upper, not {shown(bounds)}")
    return lower, upper


def _rounded_inward(lower: float, upper: float, dtype: np.dtype[Any]) -> tuple[Any, Any]:
    """Return the bounds in the result's type, rounded inward unless no value lies between them."""
    low, high = dtype.type(lower), dtype.type(upper)
    if float(low) < lower:
        low = np.nextafter(low, high)
    if float(high) > upper:
        high = np.nextafter(high, low)
    return low, high
