"""Ways to undo a Gaussian blur other than the kernel D_N, from section 3 of the paper.

Exact deblurring amplifies noise without limit. Each method here restricts the problem in another
way to make it stable. All assume reflect borders, and all but `inverse` can take their parameters
from the image.

==================  ==========================================================================
`wiener`            The linear filter with the least expected error; the one to try first
`box_constrained`   Least squares between bounds on the pixels; the best result, and the slowest
`partial`           Reduces the blur to a narrower one, with less noise and ringing
`norm_bounded`      Least squares under a bound on the norm (Tikhonov regularisation)
`band_limited`      The exact inverse up to a frequency, and nothing above it
`inverse`           The exact inverse, for computed data with digits to spare
==================  ==========================================================================
"""

from .band_limit import band_limited
from .box_constraint import box_constrained
from .exact_inverse import inverse
from .norm_bound import norm_bounded
from .optimal_filter import wiener
from .partial_deblur import partial

__all__ = ["band_limited", "box_constrained", "inverse", "norm_bounded", "partial", "wiener"]
