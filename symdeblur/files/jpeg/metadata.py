"""Parse and write JPEG's application segments: JFIF, Exif, XMP, the ICC profile and comments.

Pillow cannot parse them for us, since it opens no file of 12 bits. `structure` has found the
segments in any case.
"""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from .. import tags
from ..metadata import (
    CENTIMETRE,
    INCH,
    NO_UNIT,
    Metadata,
    Note,
    merge_metadata,
    note_without_preview,
)
from .structure import ADOBE, APP0, Segment

APPLICATIONS, _COMMENT = range(0xE0, 0xF0), 0xFE
_APP1, _APP2 = 0xE1, 0xE2
_JFIF, _VIDEO, _PROFILE = b"JFIF\0", b"AVI1", b"ICC_PROFILE\0"
_COPIED = {0xEC: "picture info", 0xED: "IPTC or Photoshop data"}


def from_segments(segments: Sequence[Segment]) -> Metadata:
    """Return the metadata in the segments. A resolution with a unit in JFIF overrules Exif's."""

    def payloads(marker: int, name: bytes) -> list[bytes]:
        """Return what follows the name in each segment with this marker and name."""
        return [body[len(name) :] for m, body in segments if m == marker and body.startswith(name)]

    exif = payloads(_APP1, tags.EXIF_PREFIX)
    from_exif = tags.from_exif(b"".join(exif)) if exif else Metadata()
    metadata = merge_metadata([from_exif, *map(_from_other_segment, segments)])
    if jfif := payloads(APP0, _JFIF):
        jfif_unit, x, y = struct.unpack_from(">2xBHH", jfif[0])
        unit = jfif_unit + 1  # as TIFF numbers it
        if unit in (INCH, CENTIMETRE) or (unit == NO_UNIT and not metadata.resolution):
            density = tags.resolution(Fraction(x), Fraction(y), unit)
            metadata = replace(metadata, resolution=density or metadata.resolution)
    pieces = sorted(payloads(_APP2, _PROFILE))  # each starts with two bytes for "i of n"
    return replace(metadata, profile=b"".join(piece[2:] for piece in pieces) or None)


def _from_other_segment(segment: Segment) -> Metadata:
    """Return one segment as a note or a loss. Exif, JFIF and the profile give neither."""
    marker, body = segment
    if marker == _COMMENT:
        return note_without_preview(Note("comment", "comment", body))
    if marker in _COPIED:
        return note_without_preview(Note(_COPIED[marker], "JPEG", body, marker))
    if marker == _APP1 and body.startswith(tags.XMP_PREFIX):
        return note_without_preview(Note("XMP", "XMP", body.removeprefix(tags.XMP_PREFIX)))
    if marker == APP0 and body.startswith(b"JFXX\0"):
        return Metadata(lost_minor=("preview",))
    if marker == _APP2 and body.startswith(b"MPF\0"):
        return Metadata(lost_valuable=("further embedded pictures",))
    known = marker == ADOBE or body.startswith((_JFIF, _VIDEO, _PROFILE, tags.EXIF_PREFIX))
    if marker in APPLICATIONS and not known and body.strip(b"\0"):
        return Metadata(lost_minor=(f"segment APP{marker - APP0}",))
    return Metadata()


def to_segments(notes: Sequence[Note]) -> Iterator[bytes]:
    """Yield the stored bytes of a segment for each note that does not belong to Exif."""
    for note in notes:
        marker = {"comment": _COMMENT, "XMP": _APP1, "JPEG": note.code}.get(note.kind)
        if marker:
            body = tags.XMP_PREFIX + note.body if note.kind == "XMP" else note.body
            yield struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body
