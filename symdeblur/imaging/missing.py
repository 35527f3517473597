"""Missing pixels, NaN or masked: filled from their neighbours, and marked again afterwards.

Deblurring amplifies whatever is rough, so the filling has to be smooth. It starts from an
inverse-distance mean and relaxes that toward the biharmonic interpolant. Both steps have a
bounded reach, so that a chunk with its margin is filled just as the whole image is.
"""

import math
from collections.abc import Sequence
from typing import Any

import mpmath
import numpy as np
from sympy import Expr

from .inputs import Array, check_finite, numeric_array, result_type
from .separable import filter_separably
from .transfer import filtered_axes

_BINOMIAL = np.array([1, 2, 1]) / 4
_SWEEPS = 8


def fill_reach(sigmas: Sequence[Expr]) -> dict[int, int]:
    """Along each filtered axis, how far away a pixel can be and still change a filled one."""
    return {axis: _radius(sigmas[axis]) + 2 * _SWEEPS for axis in filtered_axes(sigmas)}


def find_missing(image: Any) -> Array:
    """True where a pixel is masked or NaN."""
    values = np.asarray(image)
    missing: Array = (values != values) | np.ma.getmask(image)
    return missing


def fill_missing(image: Any, sigmas: Sequence[Expr], mode: str) -> Array:
    """A plain array without gaps. Gaps are 0 where they are too deep for any kernel to see."""
    missing = find_missing(image)
    if not missing.any():
        return np.asarray(image)
    known = numeric_array(np.where(missing, 0, np.asarray(image)))
    check_finite(known)
    with np.errstate(all="ignore"):
        filled = known.astype(result_type(known.dtype), copy=False)
        if filtered_axes(sigmas):
            for part in (filled.real, filled.imag) if filled.dtype.kind == "c" else (filled,):
                _fill(part, missing, sigmas, "wrap" if mode == "wrap" else "reflect")
    return filled


def patched(image: Any, filled: Array) -> Array:
    """The image's own values with all their digits, and the filled ones in its gaps."""
    missing = find_missing(image)
    return np.where(missing, filled, np.array(image, dtype=object)) if missing.any() else image


def mark_missing(result: Array, image: Any) -> Array:
    """The result with NaN where the image has no value, and with the image's mask if it has one."""
    missing = find_missing(image)
    if missing.any():
        result = np.where(missing, mpmath.nan if result.dtype == object else np.nan, result)
    return np.ma.MaskedArray(result, image.mask.copy()) if np.ma.isMaskedArray(image) else result


def _radius(sigma: Expr) -> int:
    # Taps end near 10σ, and the sweeps must not bring in the zeros from beyond.
    return math.ceil(10 * float(sigma)) + 2 * _SWEEPS


def _fill(values: Array, missing: Array, sigmas: Sequence[Expr], mode: str) -> None:
    def smooth(array: Array, taps: dict[int, Array]) -> Array:
        out = np.empty(array.shape)
        filter_separably(array, taps, mode, 0, out, local=True)
        return out

    radii = {axis: _radius(sigmas[axis]) for axis in filtered_axes(sigmas)}
    falloff = {axis: (1.0 + np.arange(-r, r + 1) ** 2) ** -2 for axis, r in radii.items()}
    falloff = {axis: taps / taps.sum() for axis, taps in falloff.items()}
    weights = smooth(~missing, falloff)[missing]
    values[missing] = smooth(values, falloff)[missing] / np.where(weights > 0, weights, 1)

    # 1 - B is like a Laplacian, and its square has its spectrum in [0, 1].
    binomial = dict.fromkeys(radii, _BINOMIAL)
    for _ in range(_SWEEPS):
        rough = values - smooth(values, binomial)
        values[missing] -= 1.5 * (rough - smooth(rough, binomial))[missing]
