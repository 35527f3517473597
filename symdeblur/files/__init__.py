"""Reading and writing images: PNG, JPEG, TIFF and .npy."""

from .formats import read_image, write_image

__all__ = ["read_image", "write_image"]
