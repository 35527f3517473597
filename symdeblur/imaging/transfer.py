"""Compute and apply transfer functions in the basis of the DCT-II.

With reflected borders, a symmetric filter is diagonal in that basis: on an axis of n samples, the
taps w multiply the k-th coefficient by Σ w_j·cos(πjk/n). The isotropic filter, `estimation` and
`restoration` work there.
"""

from collections.abc import Sequence

import numpy as np

from .borders import fold
from .inputs import Array
from .tiles import thread_count


def axis_response(taps: Array, n: int) -> Array:
    """Return the float64 factor of each of the n DCT coefficients under symmetric taps.

    Taps and factors run along the last axis, so several rows of taps may be given at once.
    """
    taps = fold(taps, n, "reflect")
    half = taps[..., taps.shape[-1] // 2 :]
    return 2 * np.fft.rfft(half, 2 * n).real[..., :n] - half[..., :1]


def isotropic_sum(responses: Sequence[Array]) -> Array:
    """Return the transfer function of the isotropic kernel, from those along each axis.

    It is Σ Δ_a(x)·Δ_b(y)··· over a + b + ··· ≤ m, where Δ_a = D_2a - D_2a-2 and Δ_0 = D_0. Each
    response holds the rows D_0, D_2 … D_2m of one axis, and gives the result one of its axes.
    """
    *leading, last = responses
    if not leading:
        return np.array(last[-1])
    # Along the last axis, the Δ up to index m - k add up to the row D_2(m - k).
    total: Array = isotropic_terms(leading).T @ np.ascontiguousarray(last[::-1])
    return total.reshape([rows.shape[1] for rows in responses])


def isotropic_terms(responses: Sequence[Array]) -> Array:
    """Return the matrix whose row k is Σ Δ_a(x)·Δ_b(y)··· over a + b + ··· = k.

    The responses and Δ are as in `isotropic_sum`. Each row has all the axes flattened into one.
    """
    terms = order_differences(responses[0])
    for rows in responses[1:]:
        deltas = order_differences(rows)
        # The Cauchy product: row k pairs row a of the earlier axes with Δ_(k - a) of this one.
        terms = np.stack([(terms[: k + 1].T @ deltas[k::-1]).ravel() for k in range(len(deltas))])
    return terms


def order_differences(rows: Array) -> Array:
    """Return the rows Δ_0 = D_0 and Δ_a = D_2a - D_2a-2, from the rows D_0, D_2 … D_2m."""
    return np.concatenate([rows[:1], rows[1:] - rows[:-1]])


def to_dct(image: Array, axes: Sequence[int]) -> Array:
    """Return the orthonormal DCT-II of a float or complex image along `axes`, as a new array."""
    from scipy.fft import dctn

    return dctn(image, axes=axes, norm="ortho", workers=thread_count()) if axes else image.copy()


def from_dct(coefficients: Array, axes: Sequence[int]) -> Array:
    """Return the image that has these orthonormal DCT-II coefficients, as a new array."""
    from scipy.fft import idctn

    if not axes:
        return coefficients.copy()
    image: Array = idctn(coefficients, axes=axes, norm="ortho", workers=thread_count())
    return image


def apply_transfer(image: Array, transfer: Array, axes: Sequence[int]) -> Array:
    """Return a float or complex image, of the same type, with its DCT multiplied by `transfer`."""
    coefficients = to_dct(image, axes)
    with np.errstate(all="ignore"):
        coefficients *= transfer
    return from_dct(coefficients, axes)
