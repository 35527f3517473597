"""Convolution as a product with a banded Toeplitz matrix, for the float and precise filters."""

import numpy as np

from .inputs import Array


def band_matrix(taps: Array, rows: int) -> Array:
    """Return the matrix with the taps in each row, one place further right than in the row above.

    >>> band_matrix(np.array([1, 2, 1]), 2)
    array([[1, 2, 1, 0],
           [0, 1, 2, 1]])
    """
    width = len(taps) + rows - 1
    # Rows that are one sample too long shift by one place each when they are cut at `width`.
    too_wide = np.zeros((rows, width + 1), taps.dtype)
    too_wide[:, : len(taps)] = taps
    return too_wide.ravel()[: rows * width].reshape(rows, width)
