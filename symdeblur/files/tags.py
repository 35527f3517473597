"""Parse and write TIFF's tags, which are also how JPEG and PNG store Exif.

tifffile finds the tags, and this module sorts them by their numbers into those that a filtered copy
inherits and those that it loses. All three formats call it.
"""

import io
import re
import struct
from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import cast

import tifffile
from tifffile import TiffTag, TiffTags

from .metadata import (
    ASCII,
    CENTIMETRE,
    INCH,
    NO_UNIT,
    Kind,
    Metadata,
    Note,
    Resolution,
    merge_metadata,
    note_without_preview,
)

DESCRIPTION, ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 270, 274, 282, 283, 296
_CAMERA_MODEL, XMP, _EXIF = 272, 700, 34665
EXIF_PREFIX, XMP_PREFIX = b"Exif\0\0", b"http://ns.adobe.com/xap/1.0/\0"
_MAX_EXIF_PREFIX = 32  # bytes in which to look for the TIFF header
_UTF16_PREFIX = b"UNICODE\0"  # of a user comment
_FIRST_PRIVATE_TAG = 2**15

_PARSING_ERRORS = (tifffile.TiffFileError, ValueError, TypeError, LookupError, struct.error)
# Each unit as a standard one and a factor. 4 and 5 are tifffile's millimetre and micrometre.
_UNITS = {2: (INCH, 1), 3: (CENTIMETRE, 1), 4: (CENTIMETRE, 10), 5: (CENTIMETRE, 10_000)}
# These tags say how the samples are laid out and coded, and by which program. A copy gets its own.
_CODING_TAGS = {
    *(11, 305),  # the software
    *(254, 255, 330),  # the kind of page, and the pages below it
    *(256, 257, 258, 277, 284, 338, 339),  # the size, and the samples of a pixel
    *(259, 266, 292, 293, 317, 326, 327, 328),  # the compression, and the details of fax coding
    *(262, 263, 264, 265),  # the colour model, and dithering
    *(273, 278, 279, 288, 289, 322, 323, 324, 325),  # strips, tiles and free space
    *(347, *range(512, 522), 529, 530, 531, 532),  # JPEG's tables, and YCbCr
    *range(32995, 32999),  # SGI's volumes
    *(20752, 20753, 20754, 50674, 59932),  # Microsoft's resolution, LERC, and padding
    *(ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT),
}
# Exif's own directory holds versions and sizes, which a copy does not need, then captions, and
# otherwise the camera's data.
_EXIF_CODING_TAGS = (36864, 37121, 40960, 40961, 40962, 40963, 40965, 59932)
_EXIF_CAPTIONS = {
    **dict.fromkeys((36867, 36868, 36880, 36881, 36882, 37520, 37521, 37522), "date taken"),
    37510: "user comment",
}
_CAPTIONS = {
    269: "document name",
    DESCRIPTION: "description",
    285: "page name",
    306: "date",
    315: "artist",
    316: "host computer",
    33432: "copyright",
    **dict.fromkeys(range(40091, 40096), "Windows captions"),
}
_PLAIN_TYPES = (ASCII, 3, 5, 8, 10, 11, 12)  # text, 16-bit integers, rationals and floats
_CAMERA = "camera or scanner data"
# These are not copied, and a file that has them is not overwritten.
_VALUABLE_TAGS = {
    271: _CAMERA,
    34853: "GPS position",
    37724: "Photoshop layers",
    **dict.fromkeys((34118, 34680, 34682, 37706, 51123), "microscope settings"),
}


def from_tags(tags: TiffTags, handled: Collection[int] = ()) -> Metadata:
    """Return what the tags say, except those whose codes the caller has `handled`.

    As in a viewer, an orientation or a resolution that makes no sense is ignored.
    """
    orientation = tags.valueof(ORIENTATION)
    unit, factor = _UNITS.get(tags.valueof(RESOLUTION_UNIT, INCH), (NO_UNIT, 1))
    try:
        x, y = (Fraction(*tags.valueof(code)) * factor for code in (X_RESOLUTION, Y_RESOLUTION))
    except (TypeError, ZeroDivisionError):
        x = y = Fraction(0)
    geometry = Metadata(
        orientation=int(orientation) if orientation in range(1, 9) else 1,
        resolution=resolution(x, y, unit),
    )
    others = (tag for tag in tags if tag.code not in _CODING_TAGS and tag.code not in handled)
    return merge_metadata([geometry, *map(_from_tag, others)])


def _from_tag(tag: TiffTag) -> Metadata:
    """Return one tag as a note to copy, or as the name of a loss."""
    if tag.code == XMP:
        return note_without_preview(Note("XMP", "XMP", raw_note(tag).body))
    if tag.code in _CAPTIONS and tag.valuebytecount == tag.count:
        caption = raw_note(tag, _CAPTIONS[tag.code], "caption")
        return note_without_preview(caption) if caption.body.strip(b"\0 ") else Metadata()
    if tag.code in _VALUABLE_TAGS:
        return Metadata(lost_valuable=(_VALUABLE_TAGS[tag.code],))
    if tag.code == _CAMERA_MODEL:
        return Metadata(lost_minor=(_CAMERA,))
    if tag.code == _EXIF:
        with suppress(*_PARSING_ERRORS):
            return merge_metadata(
                _from_exif_directory(cast(tifffile.TiffFile, tag.parent), tag.valueoffset)
            )
    return Metadata(lost_minor=(f"tag {tag.name}",))


def _from_exif_directory(file: tifffile.TiffFile, offset: int) -> Iterator[Metadata]:
    """Yield what each tag says in Exif's own directory, which starts at `offset`."""
    file.filehandle.seek(offset)
    for tag in tifffile.TiffPage(file, 1).tags:
        if tag.code in _EXIF_CAPTIONS:
            note = raw_note(tag, _EXIF_CAPTIONS[tag.code], "Exif")
            # UTF-16 text has the byte order of its file, and Pillow writes Exif big-endian.
            if note.body.startswith(_UTF16_PREFIX) and file.byteorder == "<":
                text = note.body.removeprefix(_UTF16_PREFIX).decode("utf-16le", "ignore")
                note = note._replace(body=_UTF16_PREFIX + text.encode("utf-16be"))
            yield note_without_preview(note)
        elif tag.code not in _EXIF_CODING_TAGS:
            yield Metadata(lost_minor=(_CAMERA,))


def is_safe_to_copy(tag: TiffTag) -> bool:
    """Return whether a tag is a private one whose type cannot be an offset into the old file."""
    known = tag.code in _CODING_TAGS or tag.code in _CAPTIONS or tag.code in _VALUABLE_TAGS
    return (
        not known and tag.code >= _FIRST_PRIVATE_TAG and tag.count > 0 and tag.dtype in _PLAIN_TYPES
    )


def raw_note(tag: TiffTag, name: str = "", kind: Kind = "TIFF") -> Note:
    """Return a note with a tag's bytes, in the byte order of its file."""
    handle = tag.parent.filehandle
    handle.seek(tag.valueoffset)
    return Note(name, kind, handle.read(tag.valuebytecount), tag.code, int(tag.dtype))


def resolution(x: Fraction, y: Fraction, unit: int) -> Resolution | None:
    """Return the resolution, or None for zero and for the unitless 1:1 that means "unknown"."""
    if min(x, y) <= 0 or (x == y == 1 and unit == NO_UNIT):
        return None
    return Resolution(x, y, unit)


def to_rational(value: Fraction) -> tuple[int, int]:
    """Return a positive number as the numerator and denominator, of 32 bits each, of a tag."""
    most = 2**32 - 1
    if value < 1:
        return value.limit_denominator(most).as_integer_ratio()
    # limit_denominator bounds only the denominator, so it is applied to the reciprocal.
    bottom, top = max(1 / value, Fraction(1, most)).limit_denominator(most).as_integer_ratio()
    return top, bottom


def from_exif(block: bytes) -> Metadata:
    """Return what an Exif block says, whatever its writer put before the TIFF header."""
    # Pillow's parser would warn of damage, and no thread can catch only its own warnings.
    header = re.search(rb"II\*\0|MM\0\*", block[:_MAX_EXIF_PREFIX])
    start = header.start() if header else 0
    try:
        with tifffile.TiffFile(io.BytesIO(block[start:])) as exif:
            preview = Metadata(lost_minor=("preview",) if exif.pages.is_multipage else ())
            return merge_metadata([from_tags(exif.pages.first.tags), preview])
    except _PARSING_ERRORS:
        return Metadata(lost_minor=("unreadable Exif",))


def to_exif(metadata: Metadata) -> bytes:
    """Return an Exif block with the orientation, the resolution and the captions."""
    from PIL import Image, TiffImagePlugin

    exif = Image.Exif()
    exif[ORIENTATION] = metadata.orientation
    if density := metadata.resolution:
        exif[X_RESOLUTION] = TiffImagePlugin.IFDRational(*to_rational(density.x))
        exif[Y_RESOLUTION] = TiffImagePlugin.IFDRational(*to_rational(density.y))
        exif[RESOLUTION_UNIT] = density.unit
    # Pillow appends its own zero to a text, and writes a date as text only if it is given a str.
    for note in metadata.notes_of("caption"):
        exif[note.code] = note.body.rstrip(b"\0") if note.datatype == ASCII else note.body
    if exif_notes := metadata.notes_of("Exif"):
        exif[_EXIF] = {note.code: _exif_value(note) for note in exif_notes}
    return exif.tobytes()


def _exif_value(note: Note) -> str | bytes:
    """Return a tag of Exif's own directory as Pillow takes it: a text as str, and the rest raw."""
    return note.body.rstrip(b"\0").decode("latin-1") if note.datatype == ASCII else note.body
