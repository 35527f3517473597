"""The exact inverse of the blur to any number of digits, for `restoration.inverse`.

The taps of the inverse filter are the inverse Fourier transform of 1/Ĝ, computed in ball
arithmetic. They are applied to the pixels in fixed point, one axis at a time.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from .. import limits
from ..costs.imaging import convolution_seconds
from ..costs.numeric import product_seconds
from ..costs.restoration import inverse_pass_seconds
from ..imaging.inputs import Array
from ..imaging.kernels import ImageBlur
from ..imaging.precise.convolution import convolve
from ..imaging.precise.limbs import Limbs, round_off
from ..imaging.precise.pixels import ExactPixels, enforce_size
from ..numeric.balls import precision
from ..numeric.taps.descriptions import AxisBlur
from ..numeric.taps.rounded import as_fixed


class FixedPointInverse(NamedTuple):
    """The restored pixels, as integers times 2^unit."""

    limbs: Limbs
    unit: int
    error: int  # log2 of the error that one in the data's last digit would cause


def invert_in_fixed_point(
    pixels: ExactPixels, blur: ImageBlur, lost_bits: dict[int, float], digits: int
) -> FixedPointInverse:
    """Undo the blur, using this many digits of the pixels.

    `lost_bits` holds, for each blurred axis, log2 of the inverse filter's largest gain.
    """
    shape = pixels.shape[1:]  # axis 0 holds the real and imaginary parts
    # The unit grows with each pass by the gain's whole bits. So an error, counted in units, grows
    # by at most Σ|taps| ≤ 2·√(2n), and the √n of all axes together are below 2^13. Reading errs by
    # 1 unit and each pass by 4 (2 in `convolve`, 1 in the taps, 1 in their tail). The guard bits
    # make all that less than an eighth of the last bit: 13 for the √n, 3 for the eighth, 4 for the
    # sum of the errors, and 2 for each axis's factor 2·√2.
    guard_bits = 20 + 2 * len(lost_bits)
    # Add 2 since the peak is known only within a factor of 4, and 1 for a complex pixel's parts.
    bits = math.ceil(digits / math.log10(2)) + 3 + guard_bits
    enforce_size(math.prod(shape), digits)
    radii = {axis: _filter_radius(shape[axis], blur.along(axis), bits) for axis in lost_bits}
    seconds = sum(
        inverse_pass_seconds(
            convolution_seconds(math.prod(pixels.shape), shape[axis], radius, bits),
            radius,
            product_seconds(bits + lost_bits[axis]),
        )
        for axis, radius in radii.items()
    )
    limits.enforce_cost("this inverse", seconds, "lower dps, or crop the image before blurring")

    unit = (pixels.top or 0) - bits
    limbs = pixels.to_limbs(unit)
    tap_bits = bits + 32  # for the rounding errors of up to 2^26 taps
    for axis, radius in radii.items():
        gain_bits = int(lost_bits[axis])
        taps = _inverse_taps(shape[axis], radius, blur.along(axis), gain_bits, tap_bits)
        limbs = convolve(limbs, taps, tap_bits, axis + 1, "reflect")
        unit += gain_bits
    limbs, dropped_bits = round_off(limbs, guard_bits)
    return FixedPointInverse(limbs, unit=unit + dropped_bits, error=unit + guard_bits)


def _filter_radius(n: int, blur: AxisBlur, bits: int) -> int:
    """Return a radius past which the inverse taps sum to 2^-bits of the gain, but at most n."""
    if blur.radius is not None:
        return n  # A cut blur has zeros on the unit circle, so its inverse taps do not decay.
    # With q = exp(-1/2σ²), Jacobi's triple product puts the poles of 1/Σ q^(j²)·z^j at -q^±1,
    # -q^±3 …, and the k-th tap is at most q^k/(1 - q²) of the gain. And 1/(1 - q) < 1 + 2σ².
    decay_length = 2 * float(blur.sigma) ** 2
    log_reduction = (bits + 2) * math.log(2) + 2 * math.log1p(decay_length)
    return min(n, math.floor(decay_length * log_reduction) + 1)


def _inverse_taps(n: int, radius: int, blur: AxisBlur, gain_bits: int, bits: int) -> Array:
    """Return the inverse filter of period 2·radius, times 2^(bits - gain_bits), as integers."""
    # The smallest factor is what remains when `gain_bits` bits cancel. 64 more cover the rounding
    # of the blur's taps, of which there are under 2^24, and of two transforms under 2^27 long.
    working_bits = bits + gain_bits + 64
    blur_taps = as_fixed(blur, working_bits)[0]
    periodic_blur = [0] * (2 * radius)
    for offset, tap in enumerate(blur_taps, -(len(blur_taps) // 2)):
        periodic_blur[offset % len(periodic_blur)] += tap
    with precision(working_bits):
        scale = arb((1, working_bits + bits - gain_bits))  # 2 to that power
        factors = [scale / factor.real for factor in acb.dft(periodic_blur)]
        if radius == n:
            # No image has the frequency π, whose factor would be the largest.
            factors[n] = factors[n - 1]
        right_half = [tap.real for tap in acb.dft(factors, inverse=True)[: radius + 1]]
        right_half[radius] /= 2  # this tap is shared by both ends
        rounded = [int((tap + 0.5).mid().floor().fmpz()) for tap in right_half]
    return np.array(rounded[:0:-1] + rounded, object)
