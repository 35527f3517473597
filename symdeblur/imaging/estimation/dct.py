"""An image together with its discrete cosine transform (the orthonormal DCT-II).

A blur with reflect borders multiplies each DCT coefficient by a factor Ĝ, so in this basis both
blurring and deblurring are elementwise. `spectrum`, `choice` and the restoration methods work on a
`DctImage`.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sympy import S

from ..inputs import Array
from ..kernels import ImageBlur
from ..transfer import from_dct, to_dct

_LEVEL_SAMPLES = 30_011  # a prime, so that the sampling stride seldom follows the image's rows
_MIN_LEVEL_GAPS = 8  # fewer gaps between levels may be equal by chance
_EVEN_GAP_RATIO = 1.01  # of the median gap to the least; rounding to float32 changes gaps a little


@dataclass(frozen=True)
class DctImage:
    """An image, and its DCT along the axes that are blurred."""

    coefficients: Array  # of the image over `scale`, in double precision
    pixels: Array  # the image itself
    blur: ImageBlur
    scale: float  # a power of two near the image's peak, so that no square overflows
    level_step: float  # between the image's levels, over `scale`; 0 if they are unevenly spaced

    @classmethod
    def of(cls, image: Array, blur: ImageBlur) -> Self:
        """Transform a float or complex image, which may have an extra last axis of tiles."""
        # A blur does nothing along an axis of one sample.
        axes = [axis for axis in blur.axes if image.shape[axis] > 1]
        sigmas = tuple(blur.sigmas[a] if a in axes else S.Zero for a in range(image.ndim))
        radii = tuple(blur.along(a).radius if a in axes else None for a in range(image.ndim))
        scaled, scale = normalised(image)
        return cls(
            coefficients=to_dct(scaled, axes),
            pixels=image,
            blur=ImageBlur(sigmas, radii=radii),
            scale=scale,
            level_step=level_step(scaled),
        )

    @property
    def axes(self) -> tuple[int, ...]:
        """The axes that are transformed."""
        return self.blur.axes

    @property
    def dtype(self) -> np.dtype[Any]:
        """The image's type."""
        return self.pixels.dtype

    @property
    def eps(self) -> float:
        """The relative rounding error of the image's type, plus that of a filter in that type."""
        return 2 * float(np.finfo(self.dtype).eps)

    @property
    def dc_index(self) -> tuple[slice, ...]:
        """The index of the coefficients of frequency 0, which hold the mean of each slice."""
        return tuple(slice(None) if sigma == 0 else slice(1) for sigma in self.blur.sigmas)

    @property
    def is_flat(self) -> bool:
        """Whether the image is constant along the transformed axes, apart from rounding."""
        power = np.abs(self.coefficients) ** 2
        power[self.dc_index] = 0
        return bool(power.mean() < self.eps**2)

    def frequencies(self) -> list[Array]:
        """Return ω in radians per pixel for each transformed axis, shaped to broadcast."""
        grid = np.ix_(*(np.pi * np.arange(n) / n for n in self.coefficients.shape))
        return [grid[axis] for axis in self.axes]

    def transfer(self) -> Array:
        """Return the blur's factor Ĝ for each coefficient."""
        return self.blur.transfer(self.coefficients.shape)

    def to_pixels(self, coefficients: Array) -> Array:
        """Return the image that has these coefficients, in the original's scale and type."""
        image = from_dct(coefficients, self.axes)
        image *= self.scale
        image = image.astype(self.dtype, copy=False)
        if not np.isfinite(image).all():
            raise ValueError(f"the result overflows {self.dtype}; scale the image down")
        return image


def normalised(image: Array) -> tuple[Array, float]:
    """Return the image in double precision over a power of two near its peak, and that power."""
    parts = (image.real, image.imag) if image.dtype.kind == "c" else (image,)
    peak = max(max(-float(part.min()), float(part.max())) for part in parts)
    _, exponent = math.frexp(peak)
    scale = 2.0 ** max(exponent - 1, np.finfo(float).minexp)
    return np.divide(image, scale, dtype=np.result_type(image.dtype, float)), scale


def level_step(image: Array) -> float:
    """Return the spacing of the image's values if it is even, and otherwise 0.

    This recognises quantised data in any type, such as 8 bits divided by 255.
    """
    sample = image.ravel("K")[:: 1 + image.size // _LEVEL_SAMPLES].copy()
    gaps = np.diff(np.unique(sample.view(float)))  # of both parts, if the image is complex
    evenly_spaced = len(gaps) >= _MIN_LEVEL_GAPS and np.median(gaps) < _EVEN_GAP_RATIO * gaps.min()
    return float(gaps.min()) if evenly_spaced else 0.0


def laplacian(frequency: Array) -> Array:
    """Return 4·sin²(ω/2), the eigenvalue of minus the second difference. It is ω² for small ω."""
    eigenvalue: Array = (2 * np.sin(frequency / 2)) ** 2
    return eigenvalue
