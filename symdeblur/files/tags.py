"""Orientation and resolution as TIFF tags, which is also how Exif stores them in JPEG and PNG."""

import io
import struct
from fractions import Fraction

import tifffile

from .picture import CENTIMETRE, INCH, NO_UNIT, Metadata, Resolution

ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296
EXIF_PREFIX = b"Exif\0\0"

# Each unit as a standard one and a factor. 4 and 5 are tifffile's millimetre and micrometre.
_UNITS = {2: (INCH, 1), 3: (CENTIMETRE, 1), 4: (CENTIMETRE, 10), 5: (CENTIMETRE, 10_000)}
# Tags whose loss deserves a warning.
_UNREAD = {
    271: "camera or scanner data",
    34853: "GPS position",
    34735: "GeoTIFF coordinates",
    **dict.fromkeys((34118, 34680, 34682, 37706, 51123), "microscope settings"),
}


def from_tags(tags: tifffile.TiffTags) -> Metadata:
    """What a page's tags say. Like a viewer, ignore a value that means nothing."""
    orientation = tags.valueof(ORIENTATION)
    unit, factor = _UNITS.get(tags.valueof(RESOLUTION_UNIT, INCH), (NO_UNIT, 1))
    try:
        x, y = (Fraction(*tags.valueof(code)) * factor for code in (X_RESOLUTION, Y_RESOLUTION))
    except (TypeError, ZeroDivisionError):
        x = y = Fraction(0)
    return Metadata(
        orientation=int(orientation) if orientation in range(1, 9) else 1,
        resolution=resolution(x, y, unit),
        unread=tuple(words for code, words in _UNREAD.items() if code in tags),
    )


def resolution(x: Fraction, y: Fraction, unit: int) -> Resolution | None:
    """None for zero, and for the 1:1 without a unit that writers put in place of nothing."""
    if min(x, y) <= 0 or (x == y == 1 and unit == NO_UNIT):
        return None
    return Resolution(x, y, unit)


def rational(value: Fraction) -> tuple[int, int]:
    """A positive number as the two 32-bit integers of a tag."""
    most = 2**32 - 1
    if value < 1:
        return value.limit_denominator(most).as_integer_ratio()
    bottom, top = max(1 / value, Fraction(1, most)).limit_denominator(most).as_integer_ratio()
    return top, bottom


def from_exif(block: bytes) -> Metadata:
    """What an Exif block says; nothing if it is missing or damaged."""
    try:
        with tifffile.TiffFile(io.BytesIO(block.removeprefix(EXIF_PREFIX))) as exif:
            return from_tags(exif.pages.first.tags)
    except (ValueError, TypeError, LookupError, struct.error):
        return Metadata()


def to_exif(metadata: Metadata) -> bytes:
    """An Exif block with the orientation and the resolution."""
    from PIL import Image, TiffImagePlugin

    exif = Image.Exif()
    exif[ORIENTATION] = metadata.orientation
    if density := metadata.resolution:
        exif[X_RESOLUTION] = TiffImagePlugin.IFDRational(*rational(density.x))
        exif[Y_RESOLUTION] = TiffImagePlugin.IFDRational(*rational(density.y))
        exif[RESOLUTION_UNIT] = density.unit
    return exif.tobytes()
