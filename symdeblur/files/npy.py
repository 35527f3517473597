"""Read and write NumPy's .npy files, for `formats`. Nothing is ever unpickled."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from .picture import TRUNCATED, Obstacle, Picture, check_size


def read(stream: BinaryIO) -> list[Picture]:
    """Return the array as one picture, in the machine's byte order."""
    # np.load with mmap_mode would check the length too, but it reports a cut, an oversized and
    # a pickled array alike as failures of the mapping, and copying out of a map doubles the memory.
    npy = np.lib.format
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    try:
        shape, _, dtype = read_header(stream)
    except ValueError as error:
        raise ValueError(f"{TRUNCATED}, or its header is damaged") from error
    if dtype.kind not in "biufc":
        raise ValueError(f"it holds values of type {dtype}, not numbers")
    if not shape:
        raise ValueError("it holds a single number")
    count = math.prod(shape)
    check_size(count)
    if stream.tell() + count * dtype.itemsize > os.fstat(stream.fileno()).st_size:
        raise ValueError(TRUNCATED)
    stream.seek(0)
    samples = np.load(stream, allow_pickle=False)
    return [replace(Picture.of(samples.astype(dtype.newbyteorder("="), copy=False)), bare=True)]


def find_obstacle(picture: Picture) -> Obstacle | None:
    """Return None, since the format holds any array of numbers."""
    return None


def kept_metadata(picture: Picture) -> set[str]:
    """Return no names, since the format holds no metadata."""
    return set()


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """Write the samples of the one picture."""
    np.save(stream, pictures[0].samples, allow_pickle=False)
