"""Convert values to a file's type of sample and its bit depth."""

from typing import Any

import numpy as np

from .picture import Array


def round_and_clip(
    values: Array, dtype: np.dtype[Any], bits: int | None = None
) -> tuple[Array, int]:
    """Return float values as samples of a type, and the number of values that were clipped.

    Integers are rounded to the nearest. With `bits`, they are clipped to that many bits.
    """
    if dtype.kind == "c":
        return values.astype(dtype), 0
    least, most = sample_range(dtype, bits)
    if dtype.kind != "f":
        values = np.rint(values, dtype=np.float64)
    with np.errstate(all="ignore"):
        samples = values.astype(dtype)
    # As a float, the largest 64-bit integer rounds up and out of its type. So the bounds are set
    # after the cast, and a value that equals one is set too.
    samples[values >= most] = most
    samples[values <= least] = least
    return samples, int(np.count_nonzero((values > most) | (values < least)))


def sample_range(dtype: np.dtype[Any], bits: int | None = None) -> tuple[Any, Any]:
    """Return the least and the greatest finite sample of a type, or of its lowest `bits`."""
    bounds: Any = np.finfo(dtype) if dtype.kind in "fc" else np.iinfo(dtype)
    return bounds.min, 2**bits - 1 if bits else bounds.max


def stretch_to_full_range(samples: Array, bits: int) -> Array:
    """Return samples of `bits` bits scaled to 8 or 16 bits, so that white stays white."""
    dtype = np.dtype(np.uint8 if bits <= 8 else np.uint16)
    levels: Array = np.rint(np.linspace(0, sample_range(dtype)[1], 2**bits)).astype(dtype)
    return levels.take(samples, mode="clip")


def bool_to_uint8(samples: Array) -> Array:
    """Return False and True as 0 and 255, and samples of any other type as they are."""
    return np.where(samples, np.uint8(255), np.uint8(0)) if samples.dtype == bool else samples
