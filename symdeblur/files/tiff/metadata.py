"""Parse the metadata that only TIFF has, such as GeoTIFF coordinates and GDAL's no-data value.

The tags that TIFF shares with Exif are left to `tags`. `reading` calls this module for each page.
"""

import json
import re
from contextlib import suppress

import numpy as np
from tifffile import DATATYPE, PHOTOMETRIC, TiffPage, TiffTag

from ...arguments import shown
from .. import tags
from ..gaps import no_data_number
from ..metadata import Metadata, merge_metadata, note_without_preview
from .samples import is_palette

COLOUR_MAP, NO_DATA, IMAGEJ_TAGS = 320, 42113, (50838, 50839)
_PROFILE, _GDAL = 34675, 42112
_LAYOUT_NOTES = ("shape", "axes", "truncated")  # in the JSON description that tifffile writes
# tifffile's names for the formats of microscope and scanner vendors. In these, the first series is
# the image, and any others are labels, overviews or thumbnails.
VENDORS = (
    *("lsm", "stk", "fluoview", "sis", "scanimage", "nih"),
    *("mdgel", "svs", "scn", "qpi", "ndpi", "bif", "philips"),
)

_RANGE_TAGS = (280, 281, 340, 341)
# Tags that hold for a filtered copy too, as filtering moves no pixel.
_COPIED_TAGS = {
    **dict.fromkeys((33550, 33920, 33922, 34264, 34735, 34736, 34737), "GeoTIFF coordinates"),
    **dict.fromkeys((33918, 33919, 50844, 50908, 50909), "geographic metadata"),
    **dict.fromkeys((286, 287), "position on the page"),
    **dict.fromkeys((318, 319), "chromaticities"),
    **dict.fromkeys((332, 333, 334, 336, 337), "ink settings"),
    **dict.fromkeys((33723, 34377), "IPTC or Photoshop data"),
    **dict.fromkeys((18246, 18249), "rating"),
    **dict.fromkeys(_RANGE_TAGS, "range of values"),
    297: "page number",
}
# What programs assume anyway, so that its loss needs no warning: sRGB, CMYK, and the first page.
_ASSUMED = {318: (0.3127, 0.329), 319: (0.64, 0.33, 0.3, 0.6, 0.15, 0.06), 332: (1,), 297: (0, 1)}
_STATISTICS = re.compile(rb'\s*<Item\s[^>]*name="STATISTICS_[^>]*>[^<]*</Item>')
_NO_DATA_PIXEL = re.compile(rb'<Item\s[^>]*name="NODATA_VALUES"[^>]*>([^<]*)<')


def read_page_metadata(page: TiffPage) -> Metadata:
    """Return the metadata in a page's tags. The description of a stack is left to `reading`."""
    palette = is_palette(page)
    lookup_table = None if palette else page.tags.get(COLOUR_MAP)
    coding = Metadata(
        profile=bytes(page.tags.valueof(_PROFILE, b"")) or None,
        planar=page.axes.startswith("S"),
        min_is_white=page.tags.valueof("PhotometricInterpretation") == PHOTOMETRIC.MINISWHITE,
        big_endian=page.parent.byteorder == ">",
        display_tags=(tags.raw_note(lookup_table),) if lookup_table else (),
    )
    rescaled = palette or not isinstance(page.bitspersample, int) or page.bitspersample < 8
    handled = {*IMAGEJ_TAGS, COLOUR_MAP, _PROFILE, _GDAL, NO_DATA, tags.DESCRIPTION}
    names = _COPIED_TAGS  # the code of each tag to copy, and its name for a warning
    # With a vendor's private tags, other programs would take the copy for that vendor's format.
    if not is_dialect(page.parent, *VENDORS):
        private = (
            tag for tag in page.tags if tags.is_safe_to_copy(tag) and tag.code not in handled
        )
        names = {tag.code: f"tag {tag.name}" for tag in private} | names
    copied = []
    for tag in page.tags:
        is_obsolete = rescaled and tag.code in _RANGE_TAGS
        if tag.code in names and not is_obsolete:
            name = "" if _is_assumed(tag) else names[tag.code]  # An empty name gives no warning.
            copied.append(note_without_preview(tags.raw_note(tag, name)))
    descriptions = (
        _from_description(page, tag) for tag in page.tags.getall(tags.DESCRIPTION) or ()
    )
    others = tags.from_tags(page.tags, {*handled, *names})
    return merge_metadata([others, coding, *copied, *descriptions, *_from_gdal_tags(page)])


def is_dialect(file: object, *dialects: str) -> bool:
    """Return whether tifffile takes a file for one of the dialects."""
    return any(getattr(file, f"is_{dialect}") for dialect in dialects)


def _is_assumed(tag: TiffTag) -> bool:
    """Return whether a tag has the value that programs assume in its absence."""
    with suppress(KeyError, TypeError, ValueError), np.errstate(all="ignore"):
        assumed, values = _ASSUMED[tag.code], np.ravel(tag.value)
        is_rational = tag.dtype == DATATYPE.RATIONAL
        return np.allclose(values[::2] / values[1::2] if is_rational else values, assumed)
    return False


def _from_description(page: TiffPage, tag: TiffTag) -> Metadata:
    """Return a description as a caption, unless it only says how the old file is laid out."""
    text = str(tag.value).strip()
    if not text or text.endswith("OME>") or tag.value == page.imagej_description:
        return Metadata()
    if tag.value == page.shaped_description:
        with suppress(ValueError):
            keys = [key for key in json.loads(text) if key not in _LAYOUT_NOTES]
            return Metadata(lost_valuable=tuple(f"note {shown(key)}" for key in keys))
        return Metadata()  # the old form, shape=(2, 3)
    if is_dialect(page.parent, "ome", "imagej", *VENDORS):
        return Metadata(lost_minor=("description",))
    return note_without_preview(tags.raw_note(tag, "description", "caption"))


def _from_gdal_tags(page: TiffPage) -> list[Metadata]:
    """Return GDAL's items, less the statistics that a filter changes, and its no-data value."""
    parts = []
    if _GDAL in page.tags:
        note = tags.raw_note(page.tags[_GDAL], "GDAL metadata")
        body, statistics = _STATISTICS.subn(b"", note.body)
        pixel = b"".join(_NO_DATA_PIXEL.findall(body)[:1]).decode("latin-1")
        parts += [
            note_without_preview(note._replace(body=body)),
            Metadata(no_data=pixel, lost_minor=("GDAL statistics",) if statistics else ()),
        ]
    if text := str(page.tags.valueof(NO_DATA, "")).strip("\0 "):
        readable = text.isascii() and no_data_number(text) is not None
        parts.append(
            Metadata(no_data=text)
            if readable
            else Metadata(damaged=(f"no-data value {shown(text)}",))
        )
    return parts
