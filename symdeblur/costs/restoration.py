"""Running times of the two restoration methods that can exceed the limit.

The other methods cost a few cosine transforms, and need no model.
"""

# For the edge-preserving start and a typical number of projected gradient steps.
_BOX_SECONDS_PER_SAMPLE = 1e-5

# For each pixel of the inverse filter's radius: two Fourier transforms and the blur's own taps.
_PRODUCTS_PER_INVERSE_TAP = 2000


def box_constrained_seconds(samples: int) -> float:
    """Return the time of `box_constrained` on an image with this many samples."""
    return _BOX_SECONDS_PER_SAMPLE * samples


def inverse_pass_seconds(convolution_seconds: float, radius: int, product_seconds: float) -> float:
    """Return the time of the many-digit `inverse` along one axis.

    The pass computes a filter of this `radius` in ball arithmetic, where one multiplication takes
    `product_seconds`. Applying the filter then takes `convolution_seconds`.
    """
    return convolution_seconds + _PRODUCTS_PER_INVERSE_TAP * radius * product_seconds
