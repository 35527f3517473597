"""Read and write TIFF with the dialects of microscopes and maps, for `formats`.

tifffile parses the file and codes the samples. These modules check that nothing is missing, and
interpret the axes, the colours and the metadata.
"""

from .reading import read
from .writing import find_obstacle, kept_metadata, write

__all__ = ["find_obstacle", "kept_metadata", "read", "write"]
