"""The exact inverse of the sampled blur, and the test of whether the data has the digits for it.

With reflect borders the blur multiplies each coefficient of the DCT-II by a positive factor, so it
can be undone exactly. The smallest factor is about exp(-π²σ²/2) for each axis. This is the
ill-posedness of the paper's section 2, and dividing by that factor loses as many digits.

Data in floats is inverted by the DCT. Data with more digits goes to `precise_inverse`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from .. import limits
from ..arguments import integer
from ..imaging.estimation.width import is_auto
from ..imaging.inputs import Array, Image, ImageLike, result_type
from ..imaging.kernels import ImageBlur, Radius, Sigma, Truncate
from ..imaging.precise.limbs import to_floats
from ..imaging.precise.pixels import enforce_size, read_pixels, to_mpmath
from ..imaging.transfer import apply_transfer, axis_response
from .dct_domain import Restored
from .held_digits import held_digits
from .precise_inverse import invert_in_fixed_point

_MIN_RESULT_DIGITS = 2  # a result with fewer correct digits is refused
_FLOAT_DIGITS = 15  # that a float64 always holds
_FULL_FLOAT_DIGITS = 17  # that settle its last bit
_IMPLAUSIBLE_RATIO = 1000  # of the result to the brightest point that could blur to the data
_MIN_CUT_FACTOR = 1e-13  # the least factor of a cut blur that float64 can tell from zero
_ALIASES = 8  # to either side of a frequency; enough for every σ from 0.2 up
_MAX_EXPONENT = 3000  # a power of two beyond this overflows or underflows every float64
_DIGITS_PER_BIT = math.log10(2)


class NotInvertibleError(ValueError):
    """The data does not allow the exact inverse.

    The `reason` is kept apart from the advice, since the command line gives its own.
    """

    def __init__(self, reason: str, advice: str) -> None:
        super().__init__(reason, advice)
        self.reason, self.advice = reason, advice

    def __str__(self) -> str:
        return f"{self.reason}; {self.advice}"


@overload
def inverse(
    image: ImageLike,
    sigma: Sigma,
    *,
    dps: None = None,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Restored: ...
@overload
def inverse(
    image: ImageLike,
    sigma: Sigma,
    *,
    dps: SupportsIndex,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> NDArray[np.object_]: ...
def inverse(
    image: ImageLike,
    sigma: Sigma,
    *,
    dps: SupportsIndex | None = None,
    truncate: Truncate = None,
    radius: Radius = None,
    channel_axis: SupportsIndex | None = None,
) -> Array:
    """Undo `symdeblur.blur_image` exactly, for its default borders and sampling.

    This loses about 2.14·σ² digits of the data for each axis. So it suits computed data, and not
    measured data. The result has the digits that remain.

    Parameters
    ----------
    image : array_like
        The blurred image, of any dimension, real or complex. It must be finite and in memory. Its
        precision is read from its type and its values. An array of `Fraction` is taken as exact.
    sigma : number or sequence of numbers
        The standard deviation σ of the blur in pixels, where σ² = 2t in the paper: one number, or
        one for each spatial axis. 0 leaves an axis alone. It must be exact, so "auto" is refused.
    dps : int, optional
        Use this many decimal digits of the data, and return an object array of `mpf`. If the blur
        loses L digits, the error is below ``10**(L - dps)`` of the image's largest magnitude. By
        default the result is in floats.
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
        The scene, in the shape of `image`. With `dps` it holds `mpf` or `mpc`. Otherwise float32
        and complex64 stay, and any other type becomes float64 or complex128.

    Raises
    ------
    ValueError
        If fewer than two digits would remain; the message names the digits that are needed. If the
        result is far too large to be anything but amplified noise, or a cut blur has erased a
        frequency. Also if the image is empty or has NaN, infinite or masked pixels, an argument is
        out of range, or the work would exceed the limits on size or running time.
    TypeError
        If an argument has the wrong type, or `image` is a Dask array.

    See Also
    --------
    symdeblur.blur_image : The blur that this undoes. It also takes `dps`.
    wiener : Deblur data that has noise.

    Notes
    -----
    Each coefficient of the image's cosine transform is divided by the blur's factor Ĝ(ω). The
    smallest factor is about ``exp(-π²σ²/2)`` for each axis, which is why [1]_ calls the problem
    ill-posed. A cut blur has zeros between the frequencies of the image, and loses the digits of
    the frequency that comes nearest to a zero.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 2.

    Examples
    --------
    >>> import symdeblur as sd
    >>> signal = [3, 1, 4, 1, 5, 9, 2, 6]
    >>> sd.restoration.inverse(sd.blur_image(signal, 1), 1).round(9)
    array([3., 1., 4., 1., 5., 9., 2., 6.])

    A wider blur needs more digits than floats have:

    >>> try:
    ...     sd.restoration.inverse(sd.blur_image(signal, 5), 5)
    ... except ValueError as error:
    ...     print(error)
    undoing this blur needs data of 44 digits, but image holds only 15; ...
    >>> sd.restoration.inverse(sd.blur_image(signal, 5, dps=60), 5)
    array([3., 1., 4., 1., 5., 9., 2., 6.])
    """
    if dps is not None:
        dps = integer("dps", dps, 1, limits.DIGITS)
    if is_auto(sigma):
        raise ValueError(
            "sigma must be exact for the exact inverse, not 'auto'; "
            "use deblur_image or restoration.wiener, which accept an estimate"
        )
    given = Image.read(image, channel_axis).in_memory()
    array, blur = given.exact(), ImageBlur.read(given, sigma, truncate=truncate, radius=radius)
    lost_bits = {axis: _lost_bits(array.shape[axis], blur, axis) for axis in blur.axes}
    lost_digits = sum(lost_bits.values()) * _DIGITS_PER_BIT
    if dps is not None:
        enforce_size(array.size, dps)
        _require_digits(lost_digits, dps, "dps is")
    pixels = read_pixels(array)
    peak_exponent = pixels.top or 0

    data_digits = held_digits(array, pixels, blur.axes, assumed=dps or _FLOAT_DIGITS)
    is_exact = data_digits == math.inf
    if is_exact and dps is None:
        raise ValueError("fractions do not show how many of their digits are right; give dps")
    _require_digits(lost_digits, data_digits, "image holds only")

    # `scaled` is the result over 2^peak_exponent, with its real and imaginary parts along axis 0.
    if dps is None and isinstance(pixels.values, np.ndarray) and data_digits <= _FLOAT_DIGITS:
        # The DCT in float64 errs by no more than the data does.
        with np.errstate(under="ignore"):
            data = np.ldexp(pixels.values, -peak_exponent).astype(np.float64, copy=False)
        transfer = 1 / blur.transfer(array.shape)
        scaled = apply_transfer(data, transfer, [axis + 1 for axis in blur.axes])
    else:
        digits = dps or math.ceil(lost_digits) + _FULL_FLOAT_DIGITS
        precise = invert_in_fixed_point(pixels, blur, lost_bits, digits)
        scaled = to_floats(precise.limbs, precise.unit - peak_exponent)
    if not is_exact:
        _require_plausible(scaled, blur.sigmas, lost_digits)
    if dps is None:
        return _assemble_floats(scaled, peak_exponent, array.dtype)
    return to_mpmath(precise.limbs, precise.unit, precise.error, dps)


def _lost_bits(n: int, blur: ImageBlur, axis: int) -> float:
    """Return -log2 of the blur's smallest factor on an axis of n samples."""
    sigma, radius = float(blur.sigmas[axis]), blur.along(axis).radius
    if radius is not None:
        smallest = np.abs(axis_response(blur.taps(axis), n)).min()
        if smallest < _MIN_CUT_FACTOR:
            raise NotInvertibleError(
                f"a blur cut at radius {radius} all but erases one of the {n} frequencies along "
                f"axis {axis}, and cannot be inverted",
                "use restoration.wiener, which leaves that one out",
            )
        return max(-math.log2(smallest), 0)

    def log_factor(omega: float) -> float:
        # By Poisson's formula the factor is a sum of Gaussians, one for each alias of ω. Below
        # σ = 0.2 more aliases would count, but the factor is 1 to four digits.
        aliases = omega + 2 * np.pi * np.arange(-_ALIASES, _ALIASES + 1)
        with np.errstate(under="ignore"):
            return float(np.logaddexp.reduce(-((max(sigma, 0.2) * aliases) ** 2) / 2))

    # A whole Gaussian has its smallest factor at the highest frequency.
    return (log_factor(0) - log_factor(np.pi * (n - 1) / n)) / math.log(2)


def _require_digits(lost_digits: float, digits: float, subject: str) -> None:
    """Refuse data with too few `digits`. In the message, `subject` stands before their number."""
    # A blur so slight that its inverse does not double an error is safe on any data.
    if lost_digits > _DIGITS_PER_BIT and digits < lost_digits + _MIN_RESULT_DIGITS:
        raise _too_few_digits(lost_digits, f"{subject} {math.floor(digits):,}")


def _require_plausible(scaled: Array, sigmas: Sequence[Expr], lost_digits: float) -> None:
    """Refuse a result, in units of the data's peak, that shows errors which the data's type hid."""
    # A blur dims a single bright point by this factor, and any image without negative pixels less.
    max_dimming = math.prod(
        min(n, 1 + math.sqrt(2 * math.pi) * float(sigma))
        for n, sigma in zip(scaled.shape[1:], sigmas, strict=True)
    )
    if not abs(scaled).max() < _IMPLAUSIBLE_RATIO * max_dimming:  # which also catches NaN
        raise _too_few_digits(
            lost_digits,
            f"the inverse is over {_IMPLAUSIBLE_RATIO:,} times as large as image, which therefore "
            "holds noise or is not a blur of this sigma with reflect borders (to invert these very "
            "values, pass them as fractions)",
        )


def _too_few_digits(lost_digits: float, reason: str) -> NotInvertibleError:
    """Return the error that names the digits needed, the `reason` for refusing, and what to do."""
    needed = math.ceil(lost_digits + _MIN_RESULT_DIGITS)
    advice = "use deblur_image or restoration.wiener, which allow for noise"
    if needed <= limits.DIGITS:
        advice = f"blur and invert with dps={needed} or more, or {advice}"
    return NotInvertibleError(
        f"undoing this blur needs data of {needed:,} digits, but {reason}", advice
    )


def _assemble_floats(parts: Array, exponent: int, dtype: np.dtype[Any]) -> Array:
    """Return the real and any imaginary part times 2^exponent, in the result type for `dtype`."""
    if dtype.kind == "O":
        dtype = np.dtype(float if len(parts) == 1 else complex)
    result = np.empty(parts.shape[1:], result_type(dtype))
    exponent = max(-_MAX_EXPONENT, min(exponent, _MAX_EXPONENT))
    with np.errstate(over="ignore", under="ignore"):
        for target, values in zip((result.real, result.imag), parts, strict=False):
            target[...] = np.ldexp(values, exponent)
    if not np.isfinite(result).all():
        raise NotInvertibleError(
            f"the inverse has values beyond the range of {result.dtype}", "give dps"
        )
    return result
