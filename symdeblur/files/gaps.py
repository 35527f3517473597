"""Find the samples that a file declares missing: by a no-data value, a mask or transparency.

The no-data value, or *marker*, is GDAL's convention: a text in the file names one value that stands
for a missing sample. `read_image` and the command line leave such samples out of the filter.
"""

import re
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from .depth import sample_range
from .picture import CHANNELS, DATA, Array, Picture

_PRINTING_ERROR = 1e-5  # relative, of a float printed with the six digits of C's %g


def declared_gaps(picture: Picture) -> Array:
    """Return an array that is True for each missing sample. Alpha itself is never missing."""
    samples = picture.samples if "S" in picture.axes else picture.samples[..., None]
    gaps = np.zeros(samples.shape, bool)
    markers = picture.metadata.no_data.split()
    if len(markers) == 1:
        gaps |= _equals_marker(samples, markers[0])
    elif len(markers) == samples.shape[-1]:  # a pixel is missing if each band has its own marker
        bands = [_equals_marker(samples[..., band], text) for band, text in enumerate(markers)]
        gaps |= np.all(bands, axis=0)[..., None]
    if picture.hidden is not None:  # the pixels under a TIFF's transparency mask
        gaps |= picture.hidden[..., None]
    for band, kind in enumerate(picture.extras, start=CHANNELS[picture.colour]):
        # An alpha of 0 marks a missing pixel. A band of only zeros is padding, as in RGBX.
        is_alpha = kind != DATA
        if is_alpha and samples[..., band].any():
            gaps |= samples[..., band, None] == 0
    alpha_bands = [band for band in range(samples.shape[-1]) if band not in picture.measured]
    gaps[..., alpha_bands] = False
    return gaps.reshape(picture.samples.shape)


def marker(text: str, dtype: np.dtype[Any]) -> Any:
    """Return the sample of a type that a no-data text names, or None if it has no such value."""
    number = no_data_number(text)
    if number is None:
        return None
    if dtype.kind in "fc":
        with np.errstate(all="ignore"):
            return dtype.type(float(number))
    least, most = sample_range(dtype)
    if number.is_finite() and least <= number <= most and number == int(number):
        return dtype.type(int(number))
    return None


def no_data_number(text: str) -> Decimal | None:
    """Return the exact value of a no-data text, or None if it is not a number.

    The text may have a decimal comma, or Microsoft's spellings of NaN and ∞, such as "1.#QNAN".
    """
    text = re.sub(r"1\.#INF0*", "inf", text.replace(",", "."))
    try:
        return Decimal(re.sub(r"1\.#(QNAN|SNAN|IND)0*|(?i:s?nan(\(\w*\))?)", "nan", text))
    except InvalidOperation:
        return None


def avoid_marker(samples: Array, values: Array, picture: Picture) -> None:
    """Move any sample that was rounded onto the no-data value by one step, in place.

    Otherwise it would read as missing. It moves toward its unrounded value in `values`, unless that
    would leave the range of its type.
    """
    value = marker(picture.metadata.no_data, samples.dtype)
    if value is None or samples.dtype.kind == "c":
        return
    least, most = sample_range(samples.dtype, picture.metadata.bits)
    hit = samples == value
    up = ((values[hit] >= value) & (value < most)) | (value == least)
    if samples.dtype.kind == "f":
        samples[hit] = np.nextafter(value, np.where(up, most, least))
    else:
        samples[hit] = np.where(up, samples[hit] + 1, samples[hit] - 1)


def _equals_marker(samples: Array, text: str) -> Array:
    """Return an array that is True where a sample equals the no-data value that `text` names."""
    value = marker(text, samples.dtype)
    if value is None:
        return np.zeros(samples.shape, bool)
    found: Array = np.isnan(samples) if np.isnan(value) else samples == value
    if samples.dtype.kind == "f":
        # Writers print the largest float with too few digits: -3.40282e+38, or -3.402824e+38.
        most = sample_range(samples.dtype)[1]
        named = abs(float(no_data_number(text) or 0))
        if abs(named / float(most) - 1) < _PRINTING_ERROR:
            found |= samples == np.copysign(most, value)
    return found
