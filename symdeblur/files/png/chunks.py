"""Split a PNG file into its chunks, and put a chunk together.

A chunk is stored as its length, its type, its data and a CRC-32. A type that starts with a capital
is critical to the pixels, and any other is ancillary.
"""

import re
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from ..picture import TRUNCATED

SIGNATURE_END = 8
_FRAMING_BYTES = 12  # the length, the type and the checksum take four each


class Chunk(NamedTuple):
    """A chunk's type and data. Only an ancillary chunk may be other than `intact`."""

    kind: bytes
    body: memoryview
    intact: bool = True


def parse_chunks(data: bytes) -> Iterator[Chunk]:
    """Yield every chunk up to IEND, or raise ValueError if a critical one is cut or damaged.

    libpng would stop after the last row of pixels, and miss a cut that comes later.
    """
    view, start, kind = memoryview(data), SIGNATURE_END, b""
    while kind != b"IEND":
        kind = data[start + 4 : start + 8]
        end = start + _FRAMING_BYTES + int.from_bytes(view[start : start + 4])
        checksum = zlib.crc32(view[start + 4 : end - 4]).to_bytes(4)
        intact = checksum == data[end - 4 : end]
        is_ancillary = kind[:1].islower()
        if not intact and not is_ancillary:
            damage = f"it is damaged: the chunk at byte {start:,} fails its checksum"
            raise ValueError(TRUNCATED if end > len(data) else damage)
        if not intact and not re.fullmatch(rb"[A-Za-z]{4}", data[end + 4 : end + 8]):
            # No chunk follows, so the length is wrong: go on at the next chunk of the pixels.
            found = re.compile(rb"PLTE|tRNS|IDAT|IEND").search(data, start + _FRAMING_BYTES)
            end = found.start() - 4 if found else len(data)
        yield Chunk(kind, view[start + 8 : end - 4], intact)
        start = end


def encode_chunk(kind: bytes, body: bytes | memoryview) -> bytes:
    """Return a chunk as it is stored, with its length and checksum."""
    checksum = zlib.crc32(body, zlib.crc32(kind))
    return b"".join([len(body).to_bytes(4), kind, body, checksum.to_bytes(4)])
