"""Blurring and deblurring arrays: borders, float and arbitrary-precision filters, Dask."""

from .filters import blur_image, deblur_image

__all__ = ["blur_image", "deblur_image"]
