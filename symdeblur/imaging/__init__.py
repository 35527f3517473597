"""Blurring and deblurring arrays: borders, float and arbitrary-precision filters, Dask."""

from .choice import choose_kernel
from .filters import blur_image, deblur_image

__all__ = ["blur_image", "choose_kernel", "deblur_image"]
