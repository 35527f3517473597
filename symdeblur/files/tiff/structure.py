"""Check that a TIFF is complete. tifffile would return whatever it finds, and no error."""

import math
import os
import struct
from collections.abc import Sequence
from typing import Any, BinaryIO

import tifffile
from tifffile import TiffFile, TiffPageSeries

from ..picture import TRUNCATED


def check_directories(stream: BinaryIO) -> None:
    """Refuse a file whose chain of pages loops, or points beyond the end of the file."""
    size = os.fstat(stream.fileno()).st_size
    magic = stream.read(4)
    order = "<" if magic.startswith(b"II") else ">"
    is_bigtiff = b"+" in magic
    count_format, offset_format = ("Q", "Q") if is_bigtiff else ("H", "I")
    entry = struct.Struct(f"{order}HH{offset_format}{offset_format}")  # code, type, count, place
    offset_bytes = struct.calcsize(order + offset_format)
    item_bytes = {
        kind: struct.calcsize(order + f) for kind, f in tifffile.TIFF.DATA_FORMATS.items()
    }

    def read_bytes(length: int) -> bytes:
        if stream.tell() + length > size:
            raise ValueError(TRUNCATED)
        return stream.read(length)

    def read_number(code: str) -> int:
        return int(struct.unpack(order + code, read_bytes(struct.calcsize(order + code)))[0])

    seen = set()
    stream.seek(offset_bytes)  # the header is as long as an offset, and the first offset follows
    while offset := read_number(offset_format):
        if offset in seen:
            raise ValueError("it is damaged: its pages form a loop")
        seen.add(offset)
        stream.seek(min(offset, size))
        entries = read_bytes(read_number(count_format) * entry.size)
        for _, kind, count, place in entry.iter_unpack(entries):
            length = count * item_bytes.get(kind, 0)
            # A short value stands in the entry itself, instead of its place.
            if length > offset_bytes and place + length > size:
                raise ValueError(TRUNCATED)
    stream.seek(0)


def check_series(file: TiffFile, series: TiffPageSeries) -> None:
    """Refuse an image that has less data than its description says."""
    page = series.keyframe
    if series.dataoffset is not None:  # one block, whose pages may have no directories
        if series.dataoffset + series.size * page.bitspersample // 8 > file.filehandle.size:
            raise ValueError(TRUNCATED)
    elif lacks_pages(series):
        raise ValueError(f"{TRUNCATED}: it holds fewer pages than its description says")
    else:
        check_data(file, list(series))


def lacks_pages(series: TiffPageSeries) -> bool:
    """Return whether the file lacks pages of the description, which tifffile would make black."""
    return sum(page is not None for page in series) * series.keyframe.size < series.size


def check_data(file: TiffFile, pages: Sequence[Any]) -> None:
    """Refuse pages with strips or tiles that are missing, which tifffile would make black."""
    for page in pages:
        extents = list(zip(page.dataoffsets, page.databytecounts, strict=False))
        if len(extents) < math.prod(page.keyframe.chunked):
            raise ValueError("it is damaged: some of its strips or tiles are missing")
        if any(offset + length > file.filehandle.size for offset, length in extents):
            raise ValueError(TRUNCATED)
