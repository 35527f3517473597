"""The search for the kernel D_N with the least expected squared error (section 3 of the paper).

`spectrum` estimates the power of the scene and of the disturbance. From these follows the expected
error of every order, in the product and the isotropic shape, and the best is taken. `choice` runs
the search for the user, and `width` runs it to learn whether an estimated blur is worth undoing.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np
from sympy import Expr, S

from ..inputs import Array
from ..kernels import ImageBlur, ImageKernel
from ..transfer import isotropic_sum
from . import tuning
from .dct import DctImage
from .spectrum import estimate_spectra

# The highest orders of successive searches. Taps cost more with the order, so a search is extended
# only while its last order is the best.
_SEARCH_LIMITS = (16, 32, 64)
_WIDE_WINDOW_SEARCH_LIMITS = (32, 64, 128)


class BestKernel(NamedTuple):
    """The best kernel for one transformed image."""

    order: int
    isotropic: bool
    noise: float  # the standard deviation for which it is best
    limited_by_leakage: bool  # whether leakage, more than noise, rules out a higher order


def partial_deblur_stages(
    blur: ImageBlur, remaining: ImageBlur
) -> tuple[ImageBlur, ImageBlur | None]:
    """Return the blur to undo so that `remaining` is left, and any blur to apply afterwards.

    The variances of Gaussians add, so only their difference is undone. A truncated Gaussian has no
    Gaussian factor. It is undone whole, and `remaining` is applied afterwards.
    """
    if blur.cut:
        return blur, remaining
    differences = tuple(
        (sigma**2 - left**2) ** S.Half
        for sigma, left in zip(blur.sigmas, remaining.sigmas, strict=True)
    )
    return replace(blur, sigmas=differences, radii=()), None


def search_kernels(
    image: DctImage,
    *,
    border_share: float = 1,
    blur: ImageBlur,
    remaining: ImageBlur | None = None,
    isotropic: bool | None = None,
    window: Expr = S.One,
    noise: float | None = None,
) -> BestKernel:
    """Return the kernel that reduces `blur` to `remaining`, or to none, with the least error.

    `border_share` scales the leakage, if the image consists of tiles from a larger one.
    """
    remaining = remaining or ImageBlur((S.Zero,) * len(blur.sigmas))
    if image.is_flat:
        # Every kernel keeps a flat image. The mildest sharpening suits whatever the tiles missed.
        return BestKernel(3, bool(isotropic), noise or 0.0, limited_by_leakage=False)
    spectra = estimate_spectra(image, noise, border_share)
    blur_transfer, target = spectra.transfer(image.blur), spectra.transfer(remaining)
    to_undo, to_apply = partial_deblur_stages(blur, remaining)
    reblur = target if to_apply else 1
    shapes = (False, True) if isotropic is None else (isotropic,)

    for limit in _WIDE_WINDOW_SEARCH_LIMITS if window > 1 else _SEARCH_LIMITS:
        taps = {axis: ImageKernel(limit, window=window).rows(to_undo, axis) for axis in blur.axes}
        responses = [spectra.axis_transfer(axis, taps[axis]) for axis in image.axes]
        errors = {}
        for m, is_isotropic in product(range(limit // 2 + 1), shapes):
            rounding_error = _rounding_gain(taps.values(), m, is_isotropic) * image.eps
            if m == 0 or rounding_error < tuning.MAX_ROUNDING_ERROR:
                kernel = reblur * _kernel_transfer(responses, m, is_isotropic)
                error = spectra.expected_error(blur_transfer, kernel, target)
                errors[2 * m + 1, is_isotropic] = error
        # Among equal errors the lowest order wins, and then the product kernel.
        good_enough = tuning.ORDER_TIE * min(errors.values())
        order, is_isotropic = min(key for key, error in errors.items() if error <= good_enough)
        if order < limit - 1:
            break

    gains = spectra.counts * _kernel_transfer(responses, order // 2, is_isotropic) ** 2
    leakage, disturbance = np.vdot(gains, spectra.leakage), np.vdot(gains, spectra.disturbance)
    return BestKernel(
        order,
        is_isotropic,
        spectra.noise_std,
        limited_by_leakage=bool(leakage > tuning.MAX_LEAKAGE_SHARE * disturbance),
    )


def _kernel_transfer(responses: list[Array], m: int, isotropic: bool) -> Array:
    """Return the transfer function of D_2m, from those of D_0, D_2 … along each axis."""
    if isotropic:
        return isotropic_sum([rows[: m + 1] for rows in responses])
    return reduce(np.multiply.outer, [rows[m] for rows in responses])


def _rounding_gain(taps: Iterable[Array], m: int, isotropic: bool) -> float:
    """Return how far D_2m amplifies rounding errors, from the taps of D_0, D_2 … along each axis.

    The expected error misses this on a small image, which has too few frequencies to show it.
    """
    gains = [float(np.abs(rows[m]).sum()) for rows in taps]
    return max(gains) if isotropic else math.prod(gains)
