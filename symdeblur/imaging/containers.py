"""Get the pixels out of other libraries' objects, where `numpy.asarray` would misread them.

It knows Dask, xarray, Pillow, pandas and Astropy, and imports none of them: a user who holds an
object of a library has imported that library already. `inputs.Image` calls these functions.
"""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arguments import shown


def is_lazy(image: object) -> bool:
    """Return whether this is a Dask array."""
    return isinstance(image, getattr(sys.modules.get("dask.array"), "Array", ()))


def lazy_pixels(image: Any) -> Any:
    """Return a Dask array itself, or the numeric Dask array inside an xarray, or else None."""
    if is_lazy(image):
        return image
    # An xarray has chunks only if it wraps Dask. Asking any other for `data` could read a file.
    if getattr(image, "chunks", None) is None:
        return None
    data = getattr(image, "data", None)
    return data if data is not None and is_lazy(data) and data.dtype != object else None


def has_palette(image: Any) -> bool:
    """Return whether this is a Pillow image whose pixels are indices into a table of colours."""
    pillow = getattr(sys.modules.get("PIL.Image"), "Image", ())
    return isinstance(image, pillow) and image.mode in ("P", "PA")


def pixels_in_memory(image: Any) -> NDArray[Any]:
    """Return the pixels as a plain or a masked NumPy array, without a copy if possible.

    A palette is replaced by its colours, and `pandas.NA` by NaN.
    """
    if has_palette(image):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    if isinstance(image, list | tuple) and any(map(np.ma.is_masked, image)):
        raise ValueError("image is a list that hides masked pixels; join it with numpy.ma.stack")
    if isinstance(image, list | tuple) and any(map(has_palette, image)):
        raise ValueError("image is a list of images with palettes; convert each to RGB first")
    try:
        given = np.asanyarray(image)
    except ValueError:
        raise ValueError(f"image must be a rectangular array, not {shown(image)}") from None
    array = np.asarray(given)
    if array.ndim == 0 and array.dtype.kind not in "biufc":
        raise TypeError(f"image must be an array of numbers, not {shown(image)}")
    pandas = sys.modules.get("pandas")
    if pandas and array.dtype == object:
        absent = np.frompyfunc(lambda value: value is pandas.NA, 1, 1)(array).astype(bool)
        array = np.where(absent, np.nan, array) if absent.any() else array
    if isinstance(image, np.ma.MaskedArray):
        return np.ma.MaskedArray(array, image.mask) if array.dtype == object else image
    # Astropy's Masked arrays have a mask, and so do objects that convert to a masked array.
    mask = getattr(given, "mask", None)
    if isinstance(mask, np.ndarray) and mask.shape == array.shape and mask.any():
        return np.ma.MaskedArray(array, mask)
    return array


def unrounded(image: Any, floats: NDArray[Any]) -> NDArray[Any]:
    """Return the original numbers of a list or a pandas object that NumPy converted to `floats`.

    NumPy rounds the mixed list ``[2**60 + 1, 0.5]`` to float64. An object array keeps every digit.
    """
    if isinstance(image, Sequence):
        return np.array(image, object)
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(image, pandas.Series | pandas.DataFrame):
        return pixels_in_memory(image.astype(object))
    return floats
