"""JPEG. libjpeg fills whatever is missing with grey, so the file's structure is checked here."""

import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from .. import limits
from . import tags
from .picture import (
    CUT,
    INCH,
    NO_UNIT,
    UNITS_PER_METRE,
    Array,
    Metadata,
    Picture,
    check_size,
    without_bool,
)

QUALITY = 95

# Not a stuffed zero, a restart or padding: those stand inside a scan.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_END, _APP0, _APP1, _APP2 = 0xD9, 0xE0, 0xE1, 0xE2
_HUFFMAN_FRAMES, _ARITHMETIC_FRAMES = (0xC0, 0xC1, 0xC2, 0xC3), (0xC9, 0xCA, 0xCB)


def read(stream: BinaryIO) -> list[Picture]:
    """The image as grey, RGB, or amounts of the four inks."""
    data = stream.read()
    segments, end = _segments(data)
    samples: Array = imagecodecs.jpeg8_decode(data)
    if any(marker in _HUFFMAN_FRAMES for marker, _ in segments):
        # A scan that stops early reads on into these bytes. A whole one never sees them.
        padded = data[:end].rstrip(b"\xff") + b"\x55" * 64 + b"\xff\xd9"
        if not np.array_equal(samples, imagecodecs.jpeg8_decode(padded)):
            raise ValueError(CUT)

    picture = Picture.of(samples, _metadata(segments))
    if picture.size("S") == 4:  # stored inverted, by Adobe's convention
        picture = replace(picture, samples=~samples, colour="CMYK", extras=())
    elif picture.size("S") not in (1, 3):
        raise ValueError("its channels are neither grey, RGB nor CMYK")
    return [picture]


def _segments(data: bytes) -> tuple[list[tuple[int, bytes]], int]:
    """The marker and body of each segment, and the place of the end marker."""
    segments: list[tuple[int, bytes]] = []
    position = 2
    while found := _MARKER.search(data, position):
        marker, start = found[0][1], found.end()
        if marker == _END:
            return segments, found.start()
        position = start + int.from_bytes(data[start : start + 2])
        if position > len(data):
            break
        segments.append((marker, data[start + 2 : position]))
        if marker in _HUFFMAN_FRAMES + _ARITHMETIC_FRAMES:
            height, width, channels = struct.unpack_from(">HHB", data, start + 3)
            check_size(height * width * channels)
            # A Huffman code spends at least one bit on each block of 8 x 8 pixels.
            if marker in _HUFFMAN_FRAMES and height * width > 64 * 8 * len(data):
                break
    raise ValueError(CUT)


def _payloads(segments: list[tuple[int, bytes]], marker: int, name: bytes) -> list[bytes]:
    return [body[len(name) :] for m, body in segments if m == marker and body.startswith(name)]


def _metadata(segments: list[tuple[int, bytes]]) -> Metadata:
    metadata = tags.from_exif(b"".join(_payloads(segments, _APP1, tags.EXIF_PREFIX)))
    for jfif in _payloads(segments, _APP0, b"JFIF\0")[:1]:
        unit, x, y = struct.unpack_from(">2xBHH", jfif)  # its units are TIFF's, less 1
        if unit in (1, 2) or (unit == 0 and not metadata.resolution):
            density = tags.resolution(Fraction(x), Fraction(y), unit + 1)
            metadata = replace(metadata, resolution=density or metadata.resolution)
    if _payloads(segments, _APP2, b"MPF\0"):
        metadata = metadata.without("further embedded pictures")
    pieces = sorted(_payloads(segments, _APP2, b"ICC_PROFILE\0"))  # each led by "i of n"
    return replace(metadata, profile=b"".join(piece[2:] for piece in pieces) or None)


def obstacle(picture: Picture) -> str | None:
    """What JPEG cannot hold of the picture."""
    if picture.samples.dtype not in (bool, np.uint8):
        return f"{picture.samples.dtype} samples"
    if picture.pages > 1:
        return f"{picture.pages} pages"
    if picture.extras:
        return "alpha or other extra channels"
    if max(map(picture.size, "YX")) > limits.JPEG_SIDE:
        return f"a side of more than {limits.JPEG_SIDE:,} pixels"
    return None


def kept(picture: Picture) -> set[str]:
    """The fields of the metadata that survive. A profile has at most 255 segments."""
    fits = len(picture.metadata.profile or b"") <= 255 * 65_519
    return {"orientation", "resolution"} | ({"profile"} if fits else set())


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """The one picture, with colour at full resolution."""
    from PIL import Image

    picture, metadata = pictures[0], pictures[0].metadata
    options: dict[str, Any] = {"quality": QUALITY, "subsampling": "4:4:4"}
    if "profile" in kept(picture):
        options["icc_profile"] = metadata.profile
    density = metadata.resolution
    if density or metadata.orientation != 1:
        options["exif"] = tags.to_exif(metadata)
    if density and density.unit != NO_UNIT:
        options["dpi"] = density.whole(UNITS_PER_METRE[INCH], 65_535) or (0, 0)
    mode = "L" if picture.colour == "grey" else picture.colour
    size = picture.size("X"), picture.size("Y")
    image = Image.frombytes(mode, size, without_bool(picture.page).tobytes())
    image.save(stream, "JPEG", **options)
