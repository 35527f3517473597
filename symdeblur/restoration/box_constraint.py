"""Least squares between bounds on the pixels: formulation 4 in section 3 of the paper."""

import math
from typing import Any

import numpy as np

from .. import limits
from ..arguments import shown
from ..exact.values import real
from ..imaging.inputs import Array
from ..imaging.spectrum import Cosines, estimate_spectrum
from ..imaging.transfer import from_cosines, to_cosines
from ..progress import progress
from .problem import pose

MAX_STEPS = 500


def box_constrained(
    image: Any, sigma: Any, bounds: Any = (0, None), *, channel_axis: int | None = None
) -> Array:
    """Minimise ‖blur(f) - image‖ subject to lower ≤ f ≤ upper, as far as the noise allows.

    The method is the accelerated projected gradient, started from the image. It stops once the
    residual is down to the noise, since further steps would fit the noise, or after 500 steps.
    It pays where much of the scene lies on a bound: stars, fluorescence, print.

    Parameters
    ----------
    image, sigma, channel_axis
        As in `blur_image`, with reflect borders. The image must be real.
    bounds : (lower, upper)
        In the image's units. None or an infinity leaves that side open.

    Examples
    --------
    Two stars that the blur has merged come apart:

    >>> from symdeblur import blur_image
    >>> stars = np.zeros(64)
    >>> stars[[30, 34]] = 100
    >>> blurred = blur_image(stars, 2)
    >>> blurred[29:36].round()
    array([18., 23., 24., 24., 24., 23., 18.])
    >>> np.flatnonzero(box_constrained(blurred, 2) > 50)
    array([30, 34])
    """
    lower, upper = _bounds(bounds)
    with pose(image, sigma, channel_axis) as data:
        if data.dtype.kind == "c":
            raise TypeError(f"image must be real to lie between bounds, not of type {data.dtype}")
        largest = float(np.finfo(data.dtype).max)
        if lower > largest or upper < -largest:
            raise ValueError(f"bounds must meet the range of {data.dtype}, not {shown(bounds)}")
        values = data.values
        if data.axes:
            blur = data.blur()
            misfit, steps = _stopping_point(data, blur)
            limits.enforce_cost("box_constrained", 4e-8 * values.size * steps, "use wiener")
            values = descend(data, blur, lower / data.scale, upper / data.scale, misfit, steps)
        return np.clip(data.image(values), *_inward(lower, upper, data.dtype))


def descend(
    data: Cosines, blur: Array, lower: float, upper: float, misfit: float, steps: int
) -> Array:
    """The cosines of f, after `steps` steps or as soon as ‖Ωf - h‖² ≤ misfit.

    The blur has norm 1, so a step of length 1 is safe. The momentum is that of Beck and Teboulle's
    FISTA, in the form k/(k + 3).
    """

    def project(cosines: Array) -> Array:
        pixels = from_cosines(cosines, data.axes)
        return to_cosines(np.clip(pixels, lower, upper, out=pixels), data.axes)

    kept, pull = 1 - blur**2, blur * data.values
    current = previous = project(data.values)
    for k in progress(range(steps), "box_constrained"):
        residual = blur * current - data.values
        if np.vdot(residual, residual) <= misfit:
            break
        ahead = current + k / (k + 3) * (current - previous)
        current, previous = project(kept * ahead + pull), current
    return current


def _stopping_point(data: Cosines, blur: Array) -> tuple[float, int]:
    """The squared residual that is only noise, and a number of steps in case it is out of reach."""
    scene, disturbance = estimate_spectrum(data).powers(data)
    share = disturbance / (blur**2 * scene + disturbance)
    share[data.mean] = 0
    # What the optimal filter leaves of these very data. Unlike size·noise², it needs no more than
    # a rough estimate of the noise, most of which lies where no step can change the residual.
    misfit = float(np.sum((share * data.values) ** 2))
    # k steps restore the cosines with Ĝ above about 2/k.
    faintest = np.abs(blur[share <= 0.5]).min()
    return misfit, math.ceil(min(STEPS / faintest, MAX_STEPS))


STEPS = 4


def _bounds(bounds: Any) -> tuple[float, float]:
    try:
        lower, upper = bounds
    except (TypeError, ValueError):
        raise TypeError(
            f"bounds must be a pair (lower, upper), with None for an open side, not {shown(bounds)}"
        ) from None
    lower, upper = (
        side if bound is None or bound in (side,) else float(real(f"bounds[{i}]", bound))
        for i, (bound, side) in enumerate([(lower, -math.inf), (upper, math.inf)])
    )
    if lower > upper:
        raise ValueError(f"bounds must have lower ≤ upper, not {shown(bounds)}")
    return lower, upper


def _inward(lower: float, upper: float, dtype: np.dtype[Any]) -> tuple[Any, Any]:
    """The bounds in the result's type, rounded inward unless no value lies between them."""
    low, high = dtype.type(lower), dtype.type(upper)
    if float(low) < lower:
        low = np.nextafter(low, high)
    if float(high) > upper:
        high = np.nextafter(high, low)
    return low, high
