"""PNG. libpng codes the samples; the chunks around them are read and written here."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

import imagecodecs
import numpy as np

from .. import limits
from . import tags
from .picture import ALPHA, CENTIMETRE, CUT, NO_UNIT, Metadata, Picture, check_size, without_bool

_HEADER_END = 33  # the signature and the IHDR chunk
_COLOUR_CHUNKS = (b"cHRM", b"gAMA", b"sRGB", b"cICP")


def read(stream: BinaryIO) -> list[Picture]:
    """The image, with a palette as colours and a transparent colour as alpha."""
    data = stream.read(_HEADER_END)
    kind, header = next(_chunks(data))
    if kind != b"IHDR":
        raise ValueError("it has no header")
    width, height, _, colour_type = struct.unpack_from(">IIBB", header)
    channels = (3 if colour_type & 2 else 1) + bool(colour_type & 4)
    check_size(width * height * channels)
    limits.enforce("its longer side", max(width, height), limits.PNG_SIDE)

    data += stream.read()
    chunks = {kind: bytes(body) for kind, body in _chunks(data) if kind != b"IDAT"}
    if (frames := int.from_bytes(chunks.get(b"acTL", b"")[:4])) > 1:
        raise ValueError(f"it is an animation; save its {frames} frames as the pages of a TIFF")
    check_size(width * height * (channels + (b"tRNS" in chunks)))
    metadata = _metadata(chunks)
    return [Picture.of(imagecodecs.png_decode(data), metadata)]


def _chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Every chunk up to IEND. libpng would stop after the last row, and miss a cut there."""
    view, start, kind = memoryview(data), 8, b""
    while kind != b"IEND":
        kind = data[start + 4 : start + 8]
        end = start + 8 + int.from_bytes(view[start : start + 4])
        if end + 4 > len(data):
            raise ValueError(CUT)
        if zlib.crc32(view[start + 4 : end]) != int.from_bytes(view[end : end + 4]):
            raise ValueError(f"it is damaged: the chunk at byte {start:,} fails its checksum")
        yield kind, view[start + 8 : end]
        start = end + 4


def _metadata(chunks: dict[bytes, bytes]) -> Metadata:
    metadata = tags.from_exif(chunks.get(b"eXIf", b""))
    if b"pHYs" in chunks:
        x, y, metric = struct.unpack(">IIB", chunks[b"pHYs"])
        unit, scale = (CENTIMETRE, 100) if metric else (NO_UNIT, 1)
        density = tags.resolution(Fraction(x, scale), Fraction(y, scale), unit)
        metadata = replace(metadata, resolution=density or metadata.resolution)
    if b"iCCP" in chunks:
        packed = chunks[b"iCCP"].partition(b"\0")[2][1:]  # after its name and method
        profile = zlib.decompressobj().decompress(packed, limits.PROFILE_BYTES + 1)
        if len(profile) > limits.PROFILE_BYTES:
            raise ValueError(f"its profile is above the limit of {limits.PROFILE_BYTES:,} bytes")
        metadata = replace(metadata, profile=profile)
    colour = tuple((kind, chunks[kind]) for kind in _COLOUR_CHUNKS if kind in chunks)
    return replace(metadata, png_colour=colour)


def obstacle(picture: Picture) -> str | None:
    """What PNG cannot hold of the picture."""
    if picture.samples.dtype not in (bool, np.uint8, np.uint16):
        return f"{picture.samples.dtype} samples"
    if picture.pages > 1:
        return f"{picture.pages} pages"
    if picture.colour == "CMYK":
        return "CMYK colour"
    if picture.extras not in ((), (ALPHA,)):
        return "extra channels other than plain alpha"
    if max(map(picture.size, "YX")) > limits.PNG_SIDE:
        return f"a side of more than {limits.PNG_SIDE:,} pixels"
    return None


def kept(picture: Picture) -> set[str]:
    """The fields of the metadata that survive."""
    return {"orientation", "resolution", "profile", "png_colour"}


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """The one picture, with its metadata right after the header."""
    metadata = pictures[0].metadata
    chunks = dict(metadata.png_colour)
    if metadata.profile:
        chunks[b"iCCP"] = b"ICC profile\0\0" + zlib.compress(metadata.profile)
    density = metadata.resolution
    if density and (per_metre := density.whole(Fraction(1), 2**31 - 1)):
        chunks[b"pHYs"] = struct.pack(">IIB", *per_metre, density.unit != NO_UNIT)
    if metadata.orientation != 1 or (density and b"pHYs" not in chunks):
        chunks[b"eXIf"] = tags.to_exif(metadata).removeprefix(tags.EXIF_PREFIX)

    # The encoder checks the strides even of axes of length 1, which only a copy puts right.
    data = imagecodecs.png_encode(without_bool(pictures[0].page).copy())
    stream.write(data[:_HEADER_END])
    for kind, body in chunks.items():
        stream.write(len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4))
    stream.write(memoryview(data)[_HEADER_END:])
