"""Read and write PNG, for `formats`.

libpng decodes and encodes the samples. The chunks around them are parsed and written here.
"""

import struct
from collections.abc import Sequence
from itertools import takewhile
from typing import BinaryIO

import imagecodecs
import numpy as np

from ... import limits
from ..depth import bool_to_uint8, stretch_to_full_range
from ..picture import ALPHA, Obstacle, Picture, check_size, unsupported
from .chunks import SIGNATURE_END, encode_chunk, parse_chunks
from .metadata import from_chunks, to_chunks

_HEADER_END = 33  # the signature and the IHDR chunk
_HAS_COLOUR, _HAS_ALPHA = 2, 4  # bits of the colour type
_CRITICAL_CHUNKS = (b"IHDR", b"PLTE", b"IDAT", b"IEND")
_PALETTE = 3  # a colour type


def read(stream: BinaryIO) -> list[Picture]:
    """Return the one picture, with a palette as its colours and a transparent colour as alpha."""
    data = stream.read(_HEADER_END)
    header = next(parse_chunks(data))
    if header.kind == b"CgBI":
        raise unsupported("Apple's CgBI variant of PNG")
    if header.kind != b"IHDR":
        raise ValueError("it has no header")
    width, height, depth, colour_type = struct.unpack_from(">IIBB", header.body)
    has_alpha = bool(colour_type & _HAS_ALPHA)
    channels = 3 if colour_type & _HAS_COLOUR else 1
    if has_alpha:
        channels += 1
    check_size(width * height * channels)
    limits.enforce("its longer side", max(width, height), limits.PNG_SIDE)

    data += stream.read()
    chunks = list(parse_chunks(data))
    for chunk in takewhile(lambda chunk: chunk.kind != b"IDAT", chunks):
        if chunk.kind[:1].isupper() and chunk.kind not in _CRITICAL_CHUNKS:
            raise unsupported(f"the critical chunk {chunk.kind.decode('latin-1')!a}")
    bodies = {kind: body for kind, body, intact in chunks if intact}
    frames = int.from_bytes(bodies.get(b"acTL", b"")[:4])
    if frames > 1:
        raise ValueError(f"it is an animation; save its {frames} frames as the pages of a TIFF")
    has_transparency = b"tRNS" in bodies
    if has_transparency:
        check_size(width * height * (channels + 1))
    recoded = depth < 8 or colour_type == _PALETTE or has_transparency
    metadata = from_chunks(chunks, recoded, opaque=not (has_transparency or has_alpha))
    if metadata.damaged:  # then libpng gets only the chunks that the pixels need
        needed = (c for c in chunks if c.intact and c.kind in (*_CRITICAL_CHUNKS, b"tRNS"))
        data = b"".join([data[:SIGNATURE_END], *(encode_chunk(c.kind, c.body) for c in needed)])
    return [Picture.of(imagecodecs.png_decode(data), metadata)]


def find_obstacle(picture: Picture) -> Obstacle | None:
    """Return what PNG cannot hold of the picture, if anything."""
    if picture.samples.dtype not in (bool, np.uint8, np.uint16):
        return Obstacle.sample_type(picture)
    if picture.pages > 1:
        return Obstacle(f"{picture.pages} pages")
    if picture.colour == "CMYK":
        return Obstacle("CMYK colour")
    if picture.extras not in ((), (ALPHA,)):
        return Obstacle("extra channels other than plain alpha")
    if max(map(picture.size, "YX")) > limits.PNG_SIDE:
        return Obstacle(f"a side of more than {limits.PNG_SIDE:,} pixels")
    return None


def kept_metadata(picture: Picture) -> set[str]:
    """Return the fields of the metadata and the kinds of note that PNG holds."""
    notes = {"caption", "Exif", "comment", "XMP", "PNG"}
    return {"orientation", "resolution", "profile", "png_colour", *notes}


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """Write the one picture. Samples of 9 to 15 bits are scaled to 16, as PNG prescribes."""
    picture, metadata = pictures[0], pictures[0].metadata
    samples = stretch_to_full_range(picture.page, metadata.bits) if metadata.bits else picture.page
    # The encoder checks the strides even of axes of length 1, which only a copy puts right.
    data = imagecodecs.png_encode(bool_to_uint8(samples).copy())
    stream.write(data[:_HEADER_END])
    stream.writelines(encode_chunk(*chunk) for chunk in to_chunks(metadata, picture.size("S")))
    stream.write(memoryview(data)[_HEADER_END:])
