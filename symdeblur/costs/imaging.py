"""The running time of the arbitrary-precision image filters.

The floating-point filters need no model: their time is proportional to the size of an array that
already exists.
"""

import math

_SECONDS_PER_PASS = 2e-4  # to prepare the taps and the threads
_SECONDS_PER_SAMPLE = 2e-7  # to make a Python integer of a sample, and to store its result
_SECONDS_PER_BIT = 4e-9  # of one sample, in FLINT's product of polynomials

# The product of polynomials is longer than the line by four radii: two for the taps and two for the
# borders. A radius is at most the length of the line.
_MAX_EXTRA_LINES = 4

# Beyond this count of passes every request is refused, and a larger count could overflow a float.
_MAX_PASSES = 10**18


def convolution_seconds(
    samples: int, line_length: int, radius: float, bits: float, passes: int = 1
) -> float:
    """Return the time to convolve `samples` integers of `bits` bits, `passes` times over.

    This is the time of the slower of the two methods, a product of polynomials for each line.
    """
    length_factor = 1 + _MAX_EXTRA_LINES * min(radius / line_length, 1)
    per_sample = _SECONDS_PER_SAMPLE + _SECONDS_PER_BIT * bits
    return min(passes, _MAX_PASSES) * (_SECONDS_PER_PASS + samples * length_factor * per_sample)


def kernel_reach(order: int, bits: float) -> float:
    """Return the radius at which a kernel's taps fall to 2^-bits, in widths of its Gaussian."""
    # exp(-r²/2) = 2^-bits at r² = 2·ln(2)·bits < 1.4·bits. The polynomial adds up to 3·order.
    return math.sqrt(1.4 * bits + 3 * order)
