"""Bringing filtered values back to a file's type of sample."""

from typing import Any

import numpy as np

from .picture import Array


def fitted(values: Array, dtype: np.dtype[Any]) -> tuple[Array, int]:
    """Float values rounded and clipped to a type, and the number of them that were clipped."""
    if dtype.kind == "c":
        return values.astype(dtype), 0
    bounds: Any = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    if dtype.kind != "f":
        values = np.rint(values, dtype=np.float64)
    with np.errstate(all="ignore"):
        samples = values.astype(dtype)
    # As a float, the largest 64-bit integer rounds up and out of its type. So the bounds are set
    # after the cast, and a value that equals one is set too.
    samples[values >= bounds.max] = bounds.max
    samples[values <= bounds.min] = bounds.min
    return samples, int(np.count_nonzero((values > bounds.max) | (values < bounds.min)))
