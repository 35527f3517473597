"""Read a user's array once into an `Image`, which knows its type, its axes and its gaps.

Every public function of `imaging` and `restoration` starts with `Image.read`. That checks only the
shape and the type, so that a Dask array stays lazy. The values are checked when they are used.
"""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Protocol, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from .. import limits
from ..arguments import integer, shown
from ..parameters import real
from .containers import has_palette, is_lazy, lazy_pixels, pixels_in_memory, unrounded

T = TypeVar("T")


class SupportsArray(Protocol):
    """An array of NumPy, Dask, pandas, xarray or Astropy."""

    def __array__(self) -> object: ...


class SupportsArrayInterface(Protocol):
    """An object that describes its memory to NumPy, such as a Pillow image."""

    @property
    def __array_interface__(self) -> object: ...


Array: TypeAlias = NDArray[Any]
ImageLike: TypeAlias = SupportsArray | SupportsArrayInterface | Sequence[object]


@dataclass(frozen=True, eq=False)
class Image:
    """A nonempty array of at least one axis, of which one may hold colour channels."""

    data: Any  # a NumPy array, which may be masked, or a Dask array of such chunks
    channel_axis: int | None = None  # counted from 0
    source: object = None  # what the user passed
    unfilled: "Image | None" = None  # the image with its gaps, if this one has them filled

    @classmethod
    def read(cls, image: ImageLike, channel_axis: object = None) -> Self:
        """Return the image, after the checks that need no look at its pixels."""
        data = lazy_pixels(image)
        if data is None:
            data = pixels_in_memory(image)
        elif np.isnan(data.shape).any():
            raise ValueError(
                f"image has chunks of unknown size (its shape is {data.shape}); "
                "call its compute_chunk_sizes() first"
            )
        if not data.shape:
            raise ValueError("image must be an array with at least one axis, not a single value")
        if 0 in data.shape:
            raise ValueError(f"image is empty: its shape is {data.shape}")
        if is_lazy(data) or data.dtype != object:
            result_type(data.dtype)  # refuses text, dates and the like
        if channel_axis is None and has_palette(image):
            channel_axis = -1  # the axis that looking up the palette has added
        return cls(data, _read_channel_axis(channel_axis, data.ndim), image)

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis, including that of the channels."""
        return tuple(self.data.shape)

    @property
    def ndim(self) -> int:
        """Return the number of axes, including that of the channels."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """Return the number of samples in all channels."""
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[int, ...]:
        """Return the spatial axes, which are all but the axis of the channels."""
        return tuple(axis for axis in range(self.ndim) if axis != self.channel_axis)

    @property
    def lazy(self) -> bool:
        """Return whether the data is a Dask array."""
        return is_lazy(self.data)

    @property
    def masked(self) -> bool:
        """Return whether the data has a mask, even one that hides nothing."""
        return np.ma.isMaskedArray(self.data._meta if self.lazy else self.data)

    @cached_property
    def numbers(self) -> Any:
        """Return the data in a numeric type of NumPy. Objects such as mpf are rounded to floats."""
        if self.data.dtype != object:
            return self.data
        check_unmasked(self.data)
        return _round_to_floats(np.asarray(self.data))

    @property
    def dtype(self) -> np.dtype[Any]:
        """Return the floating-point type that a filtered copy of the image has."""
        return result_type(self.numbers.dtype)

    def __getitem__(self, box: tuple[slice, ...]) -> "Image":
        """Return a rectangular part of the image, with the same axis of channels."""
        return Image(self.data[box], self.channel_axis)

    def in_memory(self) -> "Image":
        """Return the image with all of its data in memory.

        An xarray is computed, as NumPy would compute it. A bare Dask array is refused, since its
        owner may have chosen Dask because the array does not fit.
        """
        if not self.lazy:
            return self
        if is_lazy(self.source):
            raise TypeError("image must be in memory, not a Dask array; pass image.compute()")
        return replace(self, data=self.data.compute())

    def floats(self) -> Array:
        """Return the pixels as a finite array of the type `dtype`, or raise ValueError.

        The array may be the user's own, so the caller must not write to it.
        """
        array = self.data.compute() if self.lazy else self.numbers
        check_unmasked(array)
        array = np.asarray(array)
        check_finite(array)
        with np.errstate(all="ignore"):
            floats: Array = array.astype(self.dtype, copy=False)
        return floats

    def exact(self) -> Array:
        """Return the pixels with all their digits, in an object array if floats would lose some."""
        limits.enforce("the number of axes in image", self.ndim, limits.PRECISE_AXES)
        if self.unfilled is not None:
            gaps = find_gaps(self.unfilled.data)
            given = replace(self.unfilled, data=np.asarray(self.unfilled.data)).exact()
            return np.where(gaps, self.data, given.astype(object)) if gaps.any() else given
        check_unmasked(self.data)
        array = np.asarray(self.data)
        may_be_rounded = array.dtype.char in "dD"  # float64 or complex128
        return unrounded(self.source, array) if may_be_rounded else array

    def per_axis(
        self, name: str, value: Any, read: Callable[[str, Any], T], for_channels: T
    ) -> tuple[T, ...]:
        """Return one value for each axis, from an argument given once or for each spatial axis.

        `read(name, item)` checks and converts each item. The axis of the channels, if there is
        one, gets the value `for_channels`.
        """
        count = len(self.axes)
        is_sequence = isinstance(value, Sequence) and not isinstance(value, str | bytes)
        is_array = getattr(value, "ndim", 0) > 0
        if not (is_sequence or is_array):
            values = [read(name, value)] * count
        elif len(value) == count:
            values = [read(f"{name}[{i}]", item) for i, item in enumerate(value)]
        else:
            message = (
                f"{name} must be one value, or one for each of the {count} spatial axes, "
                f"not {shown(value)}"
            )
            if self.channel_axis is None and len(value) == self.ndim - 1:
                message += "; if one axis holds colours, name it in channel_axis"
            raise ValueError(message)
        if self.channel_axis is not None:
            values.insert(self.channel_axis, for_channels)
        return tuple(values)


def optional_nonnegative(name: str, value: Any) -> float | None:
    """Return a nonnegative real argument as a float, or None if it is left to be estimated."""
    if value is None:
        return None
    number = real(name, value)
    if number < 0:
        raise ValueError(f"{name} must be zero or positive, not {shown(value)}")
    if math.isinf(float(number)):
        raise ValueError(f"{name} must be within the range of float64, not {shown(value)}")
    return float(number)


def result_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Return the floating-point type of the result for an image of this type.

    float32 and complex64 stay as they are. Any other type becomes float64 or complex128.
    """
    if dtype.kind not in "biufc":
        raise TypeError(f"image must hold numbers, not values of type {dtype}")
    if dtype.char in "fF":
        return np.dtype(dtype.char)
    return np.dtype(complex if dtype.kind == "c" else float)


def wider_types(dtype: np.dtype[Any]) -> str:
    """Return what an error message advises for more precision and range than `dtype` has."""
    return "float64 or dps" if dtype.char in "fF" else "dps"


def real_parts(array: Array) -> tuple[Array, ...]:
    """Return views of the real and imaginary parts of a complex array, or a real array alone."""
    return (array.real, array.imag) if array.dtype.kind == "c" else (array,)


def find_gaps(pixels: Array) -> Array:
    """Return an array that is True where a pixel is masked or NaN."""
    values = np.asarray(pixels)
    is_nan = values != values  # unlike np.isnan, this works on objects too
    gaps: Array = is_nan | np.ma.getmask(pixels)
    return gaps


def check_unmasked(image: object) -> None:
    """Refuse masked pixels, whose hidden values would otherwise be filtered as data."""
    if np.ma.is_masked(image):
        raise ValueError(_missing_message("masked pixels"))


def check_finite(array: Array) -> None:
    """Refuse NaN, infinity, and long doubles that float64 cannot hold."""
    if array.dtype.kind not in "fc":
        return
    for part in real_parts(array):
        with np.errstate(all="ignore"):
            peak = np.maximum(-part.min(), part.max())
        if not np.isfinite(peak):
            raise not_finite(peak)
        if peak > np.finfo(float).max:
            raise ValueError(_range_message())


def not_finite(pixel: object) -> ValueError:
    """Return the error to raise for a pixel of any numeric type that is NaN or infinite."""
    is_nan = pixel.is_nan() if isinstance(pixel, Decimal) else pixel != pixel
    if is_nan:
        return ValueError(_missing_message("NaN"))
    return ValueError("image contains infinity; replace it with finite values")


def _read_channel_axis(value: object, ndim: int) -> int | None:
    """Check the user's `channel_axis`, and return it counted from 0."""
    if value is None:
        return None
    if ndim < 2:
        raise ValueError(f"channel_axis must be None for an image of one axis, not {shown(value)}")
    axis = integer("channel_axis", value, -ndim)
    if axis >= ndim:
        raise ValueError(f"channel_axis must be from {-ndim} to {ndim - 1}, not {shown(value)}")
    return axis % ndim


def _round_to_floats(objects: Array) -> Array:
    """Return an object array of numbers as float64, or as complex128 if any is not real."""
    for kind in set(map(type, objects.flat)):
        if not issubclass(kind, numbers.Complex | Decimal | Expr | np.bool_):
            raise TypeError(f"image must hold numbers, not values of type {kind.__name__}")
    try:
        with np.errstate(all="ignore"):  # mpmath may leave the processor's flags raised
            values = objects.astype(complex)
    except OverflowError:
        raise ValueError(_range_message()) from None
    except TypeError:
        raise TypeError("image must hold numbers, not expressions with symbols") from None
    # An mpf or a Decimal overflows to infinity without an error.
    if any(abs(value) != math.inf for value in objects[np.isinf(values)]):
        raise ValueError(_range_message())
    return values if values.imag.any() else values.real


def _missing_message(what: str) -> str:
    """Return the message for an image with missing pixels of the kind `what`."""
    return (
        f"image contains {what}; blur_image and deblur_image fill such gaps "
        "with nan_policy='interpolate'"
    )


def _range_message() -> str:
    """Return the message for an image whose values float64 cannot hold."""
    return (
        "image has values beyond the range of float64; scale it down, "
        "or give dps, an order and nan_policy='raise'"
    )
