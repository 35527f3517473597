"""Read and write JPEG, for `formats`.

libjpeg decodes the samples, `structure` checks that none is missing, and Pillow encodes them.
"""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from ... import limits
from .. import tags
from ..depth import bool_to_uint8, stretch_to_full_range
from ..metadata import INCH, NO_UNIT, UNITS_PER_METRE, Kind, Metadata, merge_metadata
from ..picture import Obstacle, Picture
from .metadata import APPLICATIONS, from_segments, to_segments
from .structure import START_MARKER, decode_whole

QUALITY = 95
# The kinds of note that have to share one segment.
_SEGMENT_NOTES: list[list[Kind]] = [["caption", "Exif"], ["comment"], ["XMP"]]
_SEGMENT_BYTES = 65_000  # what one segment holds beside its name and Exif's directory
_PROFILE_BYTES = 255 * 65_519  # a profile may be spread over 255 segments
_MAX_JFIF_DENSITY = 2**16 - 1


def read(stream: BinaryIO) -> list[Picture]:
    """Return the one picture, as grey, RGB, or the amounts of the four inks."""
    contents = decode_whole(stream.read())
    samples, bits = contents.samples, contents.bits
    if bits < 8:
        samples = stretch_to_full_range(samples, bits)
    lost = ("trailer",) if contents.has_trailer else ()
    coding = Metadata(bits=bits if 8 < bits < 16 else None, lost_minor=lost)
    picture = Picture.of(samples, merge_metadata([from_segments(contents.segments), coding]))
    if picture.size("S") == 4:  # stored inverted, by Adobe's convention
        full_ink = 2 ** max(bits, 8) - 1
        picture = replace(picture, samples=samples ^ full_ink, colour="CMYK", extras=())
    return [picture]


def find_obstacle(picture: Picture) -> Obstacle | None:
    """Return what JPEG cannot hold of the picture, if anything."""
    if picture.samples.dtype not in (bool, np.uint8):
        return Obstacle.sample_type(picture)
    if picture.pages > 1:
        return Obstacle(f"{picture.pages} pages")
    if picture.extras:
        return Obstacle("alpha or other extra channels")
    if max(map(picture.size, "YX")) > limits.JPEG_SIDE:
        return Obstacle(f"a side of more than {limits.JPEG_SIDE:,} pixels")
    return None


def kept_metadata(picture: Picture) -> set[str]:
    """Return the fields of the metadata and the kinds of note that fit into JPEG's segments."""
    metadata, fitting = picture.metadata, {"orientation", "resolution", "JPEG"}
    if len(metadata.profile or b"") <= _PROFILE_BYTES:
        fitting.add("profile")
    for kinds in _SEGMENT_NOTES:
        if sum(len(note.body) for note in metadata.notes_of(*kinds)) <= _SEGMENT_BYTES:
            fitting.update(kinds)
    return fitting


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """Write the one picture, with its colour at full resolution."""
    from PIL import Image

    picture, fitting = pictures[0], kept_metadata(pictures[0])
    notes = tuple(note for note in picture.metadata.notes if note.kind in fitting)
    metadata = replace(picture.metadata, notes=notes)
    options: dict[str, Any] = {"quality": QUALITY, "subsampling": "4:4:4"}
    if "profile" in fitting:
        options["icc_profile"] = metadata.profile
    density = metadata.resolution
    if density or metadata.orientation != 1 or metadata.notes_of("caption", "Exif"):
        options["exif"] = tags.to_exif(metadata)
    if density and density.unit != NO_UNIT:
        options["dpi"] = density.as_integers(UNITS_PER_METRE[INCH], _MAX_JFIF_DENSITY) or (0, 0)
    mode = "L" if picture.colour == "grey" else picture.colour
    size = picture.size("X"), picture.size("Y")
    image = Image.frombytes(mode, size, bool_to_uint8(picture.page).tobytes())
    coded = io.BytesIO()
    image.save(coded, "JPEG", **options)

    # The notes go after the start marker and the segments of JFIF and Exif, which must come first.
    data, place = coded.getbuffer(), len(START_MARKER)
    while data[place + 1] in APPLICATIONS:  # A segment has a marker of 2 bytes, then its length.
        place += 2 + int.from_bytes(data[place + 2 : place + 4])
    stream.writelines([data[:place], *to_segments(notes), data[place:]])
