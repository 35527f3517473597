"""What a file says about its samples, in terms that all formats share.

A parser describes each tag, chunk or segment as a `Metadata` of its own, and `merge_metadata` joins
them. The result holds what a filtered copy inherits, and names what the copy loses.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from fractions import Fraction
from itertools import chain
from typing import Any, Literal, NamedTuple, TypeAlias

# Units of resolution, numbered as in TIFF and Exif.
NO_UNIT, INCH, CENTIMETRE = 1, 2, 3
UNITS_PER_METRE = {INCH: Fraction(5000, 127), CENTIMETRE: Fraction(100)}
ASCII = 2  # TIFF's type of text
_RESOLUTION_TOLERANCE = Fraction(1, 1000)  # the relative error that rounding a resolution may cause

_PREVIEW = re.compile(rb"\xff\xd8\xff[\xdb\xe0-\xef]|[>\"]\s*/9j/")  # a JPEG, plain or in Base64
_XMP_THUMBNAILS = re.compile(rb"<(\w+:Thumbnails)>.*</\1>", re.DOTALL)
_PHOTOSHOP_THUMBNAIL = re.compile(rb"8BIM\x04[\x09\x0c]\0\0(.{4})", re.DOTALL)  # up to its length

# The kind of a note decides which formats can hold it. A "caption" is a text tag that TIFF and Exif
# share. "Exif" is a tag of Exif's own directory, which only JPEG and PNG hold. The last three kinds
# stay in their own format.
Kind: TypeAlias = Literal["caption", "Exif", "comment", "XMP", "PNG", "JPEG", "TIFF"]


@dataclass(frozen=True)
class Resolution:
    """The pixels per unit of length, across and down."""

    x: Fraction
    y: Fraction
    unit: int

    def as_integers(self, units_per_metre: Fraction, most: int) -> tuple[int, int] | None:
        """Return the resolution as two integers up to `most` in another unit, or None.

        The answer is None if integers cannot express it within 0.1%. A resolution without a unit
        is only an aspect ratio, and may be scaled freely.
        """
        if self.unit == NO_UNIT:
            ratio = (self.x / self.y).limit_denominator(most)
            exact = ratio.denominator * self.x / self.y, Fraction(ratio.denominator)
        else:
            scale = UNITS_PER_METRE[self.unit] / units_per_metre
            exact = self.x * scale, self.y * scale
        if all(round(v) <= most and abs(round(v) - v) <= v * _RESOLUTION_TOLERANCE for v in exact):
            return round(exact[0]), round(exact[1])
        return None


class Note(NamedTuple):
    """A tag, chunk or segment whose bytes are copied without being interpreted."""

    name: str  # for the warning if the note is lost; empty if that needs no warning
    kind: Kind
    body: bytes
    code: int = 0  # of the tag, chunk or segment
    datatype: int = ASCII  # of a tag


@dataclass(frozen=True)
class Metadata:
    """What a filtered copy inherits and what it loses. Pages with equal metadata form a stack."""

    orientation: int = 1  # 1 to 8, as in TIFF and Exif
    resolution: Resolution | None = None
    profile: bytes | None = None  # ICC
    bits: int | None = None  # of a sample, where they are fewer than its type has
    png_colour: tuple[Note, ...] = ()  # the chunks that stand in for a profile
    notes: tuple[Note, ...] = field(default=(), compare=False)

    # The names of what a copy loses. A file with a valuable loss is never overwritten by its copy,
    # a minor loss is worth a warning, and what is damaged was skipped in reading.
    lost_valuable: tuple[str, ...] = field(default=(), compare=False)
    lost_minor: tuple[str, ...] = field(default=(), compare=False)
    damaged: tuple[str, ...] = field(default=(), compare=False)

    # The remaining fields come only from TIFF.
    no_data: str = ""  # the marker of missing samples, or one for each channel of a missing pixel
    planar: bool = False  # whether each channel is stored as a plane of its own
    min_is_white: bool = False
    big_endian: bool = False
    imagej: bytes | None = None  # ImageJ's description, whose text encoding is not declared
    ome: str | None = None  # the OME-XML
    display_tags: tuple[Note, ...] = ()  # lookup tables, labels and regions

    @property
    def transposed(self) -> bool:
        """Return whether a viewer shows the stored rows as columns."""
        return self.orientation > 4  # The orientations 5 to 8 exchange the two axes.

    def notes_of(self, *kinds: Kind) -> list[Note]:
        """Return the notes of the given kinds, in the file's order."""
        return [note for note in self.notes if note.kind in kinds]


def merge_metadata(metadata: Iterable[Metadata]) -> Metadata:
    """Return the parts as one Metadata.

    A field that is a tuple gets the items of all parts. Any other field gets the last value that
    differs from its default.
    """
    parts = list(metadata)
    result: dict[str, Any] = {}
    for item in fields(Metadata):
        values = [getattr(part, item.name) for part in parts]
        values = [value for value in values if value != item.default]
        if item.default == ():
            result[item.name] = tuple(dict.fromkeys(chain(*values)))  # in order, without repeats
        elif values:
            result[item.name] = values[-1]
    return Metadata(**result)


def note_without_preview(note: Note) -> Metadata:
    """Return metadata that holds the note without any embedded preview image.

    A preview shows the unfiltered picture, and so would reveal what a blur was meant to hide.
    A thumbnail of XMP or Photoshop is cut out. A note with any other preview is dropped whole.
    """
    body = _XMP_THUMBNAILS.sub(b"", note.body)
    if thumbnail := _PHOTOSHOP_THUMBNAIL.search(body):
        length = int.from_bytes(thumbnail[1])
        end = thumbnail.end() + length
        if end <= len(body):
            body = body[: thumbnail.start()] + body[end + length % 2 :]  # padded to an even length
    if _PREVIEW.search(body):
        return Metadata(lost_minor=(f"{note.name} with a preview",))
    lost = ("preview",) if body != note.body else ()
    return Metadata(notes=(note._replace(body=body),), lost_minor=lost)
