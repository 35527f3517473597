"""Describe a blur on an array, and the kernel that undoes it, apart from any pixels.

Both descriptions are exact and hashable, so they can be keys of caches. The taps of each axis come
from `numeric.taps`. The filters, `estimation` and `restoration` all take these descriptions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self, SupportsIndex, TypeAlias

import numpy as np
from sympy import Expr, S

from ..numeric.taps.descriptions import (
    AxisBlur,
    AxisKernel,
    Sampling,
    cut_radius,
    pixel_sigma,
    read_radius,
    read_sampling,
    read_truncate,
)
from ..numeric.taps.rounded import as_floats
from ..parameters import Real
from .inputs import Array, Image, SupportsArray
from .transfer import axis_response

# Each is one value, or one for each spatial axis.
Sigma: TypeAlias = Real | Sequence[Real] | SupportsArray
Truncate: TypeAlias = Real | Sequence[Real | None] | SupportsArray | None
Radius: TypeAlias = SupportsIndex | Sequence[SupportsIndex | None] | SupportsArray | None


@dataclass(frozen=True)
class ImageBlur:
    """A Gaussian blur, with a width and a truncation radius for each axis of an array.

    A sigma of 0 leaves its axis alone. A radius of None, or empty `radii`, means no truncation.
    """

    sigmas: tuple[Expr, ...]
    sampling: Sampling = "lattice"
    radii: tuple[int | None, ...] = ()

    @classmethod
    def read(
        cls,
        image: Image,
        sigma: Sigma,
        *,
        sampling: Sampling = "lattice",
        truncate: Truncate = None,
        radius: Radius = None,
    ) -> Self:
        """Check the arguments of `blur_image` that describe a blur, and return that blur."""
        sampling = read_sampling(sampling)
        sigmas = image.per_axis("sigma", sigma, pixel_sigma, S.Zero)
        if truncate is None and radius is None:
            return cls(sigmas, sampling)
        # SciPy rounds truncate·sigma in floating point, so the radius needs sigma as it was given.
        given_sigmas = image.per_axis("sigma", sigma, lambda _, given: given, 0)
        truncates = image.per_axis("truncate", truncate, read_truncate, None)
        given_radii = image.per_axis("radius", radius, read_radius, None)
        radii = tuple(map(cut_radius, given_sigmas, truncates, given_radii))
        axes = [AxisBlur(s, sampling, r) for s, r in zip(sigmas, radii, strict=True)]
        sigmas = tuple(S.Zero if axis.is_identity else axis.sigma for axis in axes)
        return cls(sigmas, sampling, radii)

    @cached_property
    def axes(self) -> tuple[int, ...]:
        """Return the axes that are blurred."""
        return tuple(axis for axis, sigma in enumerate(self.sigmas) if sigma != 0)

    @property
    def cut(self) -> bool:
        """Return whether the Gaussian is truncated along any blurred axis."""
        return any(self.along(axis).radius is not None for axis in self.axes)

    def along(self, axis: int) -> AxisBlur:
        """Return the one-dimensional blur along an axis."""
        return AxisBlur(self.sigmas[axis], self.sampling, self.radii[axis] if self.radii else None)

    def taps(self, axis: int) -> Array:
        """Return the centred, read-only float64 taps along one axis."""
        row: Array = as_floats(self.along(axis))[0]
        return row

    def transfer(self, shape: Sequence[int]) -> Array:
        """Return the factor by which the blur multiplies each DCT-II coefficient of an array.

        The result has length 1 along the axes that are not blurred. Its error is absolute, about
        1e-16 of its peak, so even the sign of a smaller factor means nothing. A truncated blur has
        zeros, and negative factors beyond them.
        """
        total = np.ones(())
        with np.errstate(all="ignore"):
            for axis in self.axes:
                total = np.multiply.outer(total, axis_response(self.taps(axis), shape[axis]))
        return total.reshape([n if axis in self.axes else 1 for axis, n in enumerate(shape)])


@dataclass(frozen=True)
class ImageKernel:
    """The deblurring kernel D_order, whose Gaussian is `window` times as wide as the blur's."""

    order: int
    isotropic: bool = False
    window: Expr = S.One

    def degrees(self, blur: ImageBlur) -> Sequence[int]:
        """Return each m for which the taps of D_2m are needed along an axis.

        The product kernel needs only the highest. The isotropic kernel is a sum over all of them.
        """
        m = self.order // 2
        return range(m + 1) if self.isotropic and len(blur.axes) > 1 else (m,)

    def rows(self, blur: ImageBlur, axis: int) -> Array:
        """Return the centred, read-only float64 taps of D_0, D_2 … D_order along one axis."""
        degrees = range(self.order // 2 + 1)
        return as_floats(AxisKernel(blur.along(axis), degrees, S(self.window)))


def tap_sources(blur: ImageBlur, kernel: ImageKernel | None) -> dict[int, AxisBlur | AxisKernel]:
    """Return what to sample along each blurred axis: the kernel, or without one the blur."""
    if kernel is None:
        return {axis: blur.along(axis) for axis in blur.axes}
    degrees, window = kernel.degrees(blur), S(kernel.window)
    return {axis: AxisKernel(blur.along(axis), degrees, window) for axis in blur.axes}
