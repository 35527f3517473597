"""Write TIFF through tifffile, for `formats`.

The samples are not compressed, so that every program can read the file.
"""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any, BinaryIO

import numpy as np
import tifffile

from .. import tags
from ..depth import bool_to_uint8
from ..metadata import ASCII, Metadata, Note
from ..picture import Array, Obstacle, Picture
from . import ome
from .metadata import COLOUR_MAP, NO_DATA
from .samples import invert_if_min_is_white

_PHOTOMETRIC = {"grey": "minisblack", "RGB": "rgb", "CMYK": "separated"}
_STACK_DESCRIPTION = re.compile(rb'ImageJ=|SCIFIO=|shape=|\{.*"shape":|.*OME>[\s\0]*\Z', re.DOTALL)
_PAGE_BYTES = 1024  # more than the tags of one page take, its metadata aside
_CLASSIC_TIFF_BYTES = 2**32  # From this size on, a file needs the 64-bit offsets of BigTIFF.
_BYTE = 1  # a type of tag
_RATIONALS = {5: "I", 10: "i"}  # the two types of fraction, and the format of their parts
_MASK = 4  # the subfile type of a transparency mask


def find_obstacle(picture: Picture) -> Obstacle | None:
    """Return what TIFF cannot hold of the picture, if anything."""
    dtype = picture.samples.dtype
    if dtype.itemsize > (16 if dtype.kind == "c" else 8):
        return Obstacle.sample_type(picture)
    return None


def kept_metadata(picture: Picture) -> set[str]:
    """Return the fields of the metadata and the kinds of note that TIFF holds."""
    kept = {field.name for field in fields(Metadata)} - {"png_colour"}
    if picture.colour != "grey" and picture.samples.dtype.kind in "fc":
        kept.remove("imagej")  # ImageJ has no colour images of floats
    if len(_descriptions(picture.metadata)) < 2:  # A page has room for one caption or comment.
        kept.add("comment")
    return kept | {"hidden", "caption", "XMP", "TIFF"}


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """Write all pages in order. ImageJ's, OME's or tifffile's description gives them axes."""
    first = pictures[0].metadata
    parts = [part for picture in pictures for part in _split_pages(picture)]
    layout = ome.for_new_file(first.ome, pictures) if first.ome else first.imagej
    if not first.ome and "imagej" not in kept_metadata(pictures[0]):
        layout = None
    # tifffile's description would stand beside a caption in a tag of the same code, which confuses
    # other programs. So it is left out if there is a caption and the axes are the usual ones.
    has_usual_axes = parts[0].axes.removeprefix("Q")[0] in "YX"
    caption_suffices = bool(_descriptions(first)) and has_usual_axes
    with tifffile.TiffWriter(
        stream,
        byteorder=">" if first.big_endian else "<",  # that of the raw tags
        bigtiff=sum(map(_size_bound, parts)) + len(layout or b"") >= _CLASSIC_TIFF_BYTES,
        ome=False,
        shaped=len(parts) == 1 and not (layout or caption_suffices or parts[0].hidden is not None),
    ) as writer:
        for part in parts:
            description = layout or next(iter(_descriptions(part.metadata)), None)
            writer.write(**_write_arguments(part), description=description, software="symdeblur")
            if part.hidden is not None:
                writer.write(~part.hidden, photometric="minisblack", subfiletype=_MASK)
            layout = None  # Only the first page describes the stack.


def _split_pages(picture: Picture) -> list[Picture]:
    """Return the picture whole, or page by page if its pages have their own notes or masks."""
    if picture.hidden is None and not any(page.notes for page in picture.page_metadata):
        return [picture]
    rows_axis = picture.axes.index("Y")
    return [
        replace(
            picture,
            samples=picture.samples[index],
            axes=picture.axes[rows_axis:],
            metadata=replace(picture.metadata, notes=own_metadata.notes),
            hidden=None if picture.hidden is None else picture.hidden[index],
        )
        for index, own_metadata in zip(
            np.ndindex(picture.samples.shape[:rows_axis]),
            picture.page_metadata or [picture.metadata] * picture.pages,
            strict=True,
        )
    ]


def _descriptions(metadata: Metadata) -> list[bytes]:
    """Return the texts that could be the page's description: a caption first, then comments."""
    captions = [note for note in metadata.notes_of("caption") if note.code == tags.DESCRIPTION]
    texts = [note.body for note in captions + metadata.notes_of("comment")]
    # A converter may have copied the description of a whole stack into the comment of one page.
    # Such a text is put in brackets, so that no program takes it for the layout of the new file.
    return [
        b"(%s)" % text.rstrip(b"\0") if _STACK_DESCRIPTION.match(text) else text for text in texts
    ]


def _size_bound(picture: Picture) -> int:
    """Return an upper bound on the bytes that a picture takes in the file."""
    metadata = picture.metadata
    extra = sum(len(note.body) for note in metadata.display_tags + metadata.notes)
    mask = 0 if picture.hidden is None else picture.hidden.size + _PAGE_BYTES
    per_page = _PAGE_BYTES + len(metadata.profile or b"") + extra
    return picture.samples.nbytes + mask + picture.pages * per_page


def _write_arguments(picture: Picture) -> dict[str, Any]:
    """Return the arguments of tifffile's `TiffWriter.write` for a picture."""
    picture = invert_if_min_is_white(picture)
    samples, axes, metadata = bool_to_uint8(picture.samples), picture.axes, picture.metadata
    if axes == "X":
        samples, axes = samples[None], "YX"
    layout = None
    if picture.size("S") > 1:
        layout = "separate" if metadata.planar else "contig"
        if metadata.planar:
            samples, axes = np.moveaxis(samples, -1, -3), axes[:-3] + "SYX"
    density = metadata.resolution
    return {
        "data": _strips(samples, axes.index("Y"), metadata),
        "shape": samples.shape,
        "dtype": samples.dtype,
        "bitspersample": metadata.bits,
        "photometric": "miniswhite" if metadata.min_is_white else _PHOTOMETRIC[picture.colour],
        "planarconfig": layout,
        "extrasamples": picture.extras or None,
        "resolution": density and (tags.to_rational(density.x), tags.to_rational(density.y)),
        "resolutionunit": density and density.unit,
        "iccprofile": metadata.profile,
        "extratags": list(_extra_tags(metadata)),
        "metadata": {"axes": axes},
    }


def _strips(samples: Array, rows_axis: int, metadata: Metadata) -> Iterator[bytes]:
    """Yield the stored bytes of each plane. tifffile's own packing garbles big-endian files."""
    for index in np.ndindex(samples.shape[:rows_axis]):
        if bits := metadata.bits:
            places = np.arange(bits, dtype=samples.dtype)[::-1]
            rows = (row.reshape(-1, 1) >> places & 1 for row in samples[index])
            yield b"".join(np.packbits(row).tobytes() for row in rows)
        else:
            stored = samples.dtype.newbyteorder(">" if metadata.big_endian else "<")
            yield samples[index].astype(stored, copy=False).tobytes()


def _extra_tags(metadata: Metadata) -> Iterator[tuple[int, int | str, int, Any, bool]]:
    """Yield each tag's code, type, count and value, and whether only the first page has it."""
    if metadata.orientation != 1:
        yield tags.ORIENTATION, "H", 1, metadata.orientation, False
    if len(metadata.no_data.split()) == 1:
        yield NO_DATA, ASCII, 0, metadata.no_data.encode("latin-1"), False
    for note in metadata.notes_of("XMP")[:1]:
        yield tags.XMP, _BYTE, 0, note.body, True
    for note in metadata.display_tags:
        yield *_tag_fields(note, metadata), note.code != COLOUR_MAP
    for note in metadata.notes_of("caption", "TIFF"):
        if note.code != tags.DESCRIPTION:
            yield *_tag_fields(note, metadata), False


def _tag_fields(note: Note, metadata: Metadata) -> tuple[int, int, int, Any]:
    """Return the code, type, count and value with which tifffile writes a note as a tag.

    Given raw bytes and a count of 0, tifffile counts the items itself, but a rational as two.
    """
    if note.datatype not in _RATIONALS:
        return note.code, note.datatype, 0, note.body
    count, order = len(note.body) // 8, ">" if metadata.big_endian else "<"
    numbers = struct.unpack(f"{order}{2 * count}{_RATIONALS[note.datatype]}", note.body)
    return note.code, note.datatype, count, numbers
