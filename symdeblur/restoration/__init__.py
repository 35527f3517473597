"""The other formulations of deblurring, from section 3 of the paper. All have reflect borders."""

from .band_limit import band_limited
from .box_constraint import box_constrained
from .exact_inverse import inverse
from .norm_bound import norm_bounded
from .optimal_filter import wiener
from .partial_deblur import partial

__all__ = ["band_limited", "box_constrained", "inverse", "norm_bounded", "partial", "wiener"]
