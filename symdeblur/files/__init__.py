"""Read and write image files: PNG, JPEG, TIFF and .npy.

`formats` is the entry point. Each format turns a file into `Picture`s, which are samples with their
axes and `Metadata`, and back. The command line uses those to keep the metadata of a filtered file.
"""

from .formats import read_image, write_image

__all__ = ["read_image", "write_image"]
