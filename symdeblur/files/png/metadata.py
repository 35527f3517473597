"""Parse and write PNG's ancillary chunks: texts, colour, resolution and Exif.

Pillow cannot do this for us. It refuses a file for one damaged text, decodes the pixels to reach
the chunks after them, and drops the chunks that it does not know.
"""

import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ... import limits
from ...arguments import shown
from .. import tags
from ..metadata import CENTIMETRE, NO_UNIT, Metadata, Note, merge_metadata, note_without_preview
from .chunks import Chunk

_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_COLOUR = (b"cHRM", b"gAMA", b"sRGB", b"cICP")
_CODING = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND", b"acTL", b"fcTL", b"iDOT")
# A capital fourth letter forbids copying an unknown chunk. These are known to survive a filter.
_STILL_VALID = (b"tIME", b"pCAL", b"sCAL", b"sTER", b"mDCV", b"cLLI", b"orNT", b"bKGD", b"sBIT")
# When and by what the old file was written says nothing about the picture.
_FILE_HISTORY = (b"Software", b"date:create", b"date:modify", b"date:timestamp")
_UNKNOWN_UNIT, _METRE = 0, 1  # the units of the chunk pHYs
_MAX_INTEGER = 2**31 - 1  # that PNG allows in four bytes
_XMP_KEY = b"XML:com.adobe.xmp"
# ImageMagick, GIMP and ExifTool write what JPEG has in segments as hexadecimal text.
_PARSED_KEYWORDS = re.compile(
    rb"comment|xml:com\.adobe\.xmp|raw profile type (exif|app1|icc|icm|xmp)"
)


def from_chunks(chunks: Sequence[Chunk], recoded: bool, opaque: bool) -> Metadata:
    """Return the metadata in the chunks.

    `recoded` is whether a copy has another colour type or depth, which invalidates some chunks.
    `opaque` is whether the image has no transparency.
    """
    parts = []
    keywords = set()  # Only the first text with each keyword is parsed; any other is just copied.
    for kind, view, intact in sorted(chunks, key=_precedence):
        if intact and kind in _CODING:
            continue
        body, name = bytes(view), f"chunk {kind.decode('latin-1')!a}"
        keyword = body.partition(b"\0")[0].lower()
        try:
            if not intact:
                parts.append(Metadata(damaged=(name,)))
            elif kind in _TEXTS and _PARSED_KEYWORDS.fullmatch(keyword) and keyword not in keywords:
                keywords.add(keyword)
                parts.append(_from_text(kind, body))
            elif kind == b"bKGD" and opaque:  # a background that never shows is no loss
                parts.append(Metadata() if recoded else _from_chunk(kind, body, name=""))
            elif kind in (b"hIST", b"sPLT") or (recoded and kind in (b"bKGD", b"sBIT")):
                parts.append(Metadata(lost_minor=(name,)))
            else:
                parts.append(_from_chunk(kind, body, name))
        except (struct.error, zlib.error):
            parts.append(Metadata(damaged=(name,)))
    return merge_metadata(parts)


def _precedence(chunk: Chunk) -> int:
    """Return a chunk's rank: a dedicated chunk overrules Exif, and Exif overrules a text."""
    if chunk.kind in _TEXTS:
        return 0
    return 1 if chunk.kind == b"eXIf" else 2


def _from_chunk(kind: bytes, body: bytes, name: str) -> Metadata:
    """Return the metadata in one intact chunk.

    If the chunk is lost in a copy, a warning calls it `name`. An empty name means no warning.
    """
    keyword, _, rest = body.partition(b"\0")
    if kind in (b"eXIf", b"exIf"):  # the second is its name from before the standard
        return tags.from_exif(body)
    if kind == b"pHYs":
        x, y, png_unit = struct.unpack(">IIB", body)
        unit, scale = (NO_UNIT, 1) if png_unit == _UNKNOWN_UNIT else (CENTIMETRE, 100)
        return Metadata(resolution=tags.resolution(Fraction(x, scale), Fraction(y, scale), unit))
    if kind == b"iCCP":
        return Metadata(profile=_decompress(rest[1:]))
    if kind in _TEXTS:
        name = f"text {shown(keyword.decode('latin-1'))}"
    is_file_history = kind == b"tIME" or keyword in _FILE_HISTORY
    note = Note("" if is_file_history else name, "PNG", body, int.from_bytes(kind))
    if kind in _COLOUR:
        return Metadata(png_colour=(note,))
    is_safe_to_copy = kind[3:].islower()  # PNG marks this by the case of the fourth letter.
    if is_safe_to_copy or kind in _STILL_VALID:
        return note_without_preview(note)
    return Metadata(lost_minor=(name,))


def _from_text(kind: bytes, body: bytes) -> Metadata:
    """Return the comment, XMP, Exif or ICC profile that a text chunk holds."""
    keyword, _, text = body.partition(b"\0")
    try:
        if kind == b"iTXt":  # a flag, a method, a language and a translated keyword come first
            packed, text = text.startswith(b"\1"), text[2:].split(b"\0", 2)[-1]
            text = _decompress(text) if packed else text
        elif kind == b"zTXt":
            text = _decompress(text[1:])
        if keyword.lower() == b"comment":
            utf8 = text if kind == b"iTXt" else text.decode("latin-1").encode()
            return note_without_preview(Note("comment", "comment", utf8))
        if keyword.lower().startswith(b"raw"):  # a name, the length and the digits
            digits = re.sub(rb"\A\s*(\S*[^\s\d]\S*\s+)?\d+\s", b"", text)
            text = bytes.fromhex("".join(digits.decode().split()))
    except (ValueError, zlib.error):
        return Metadata(lost_minor=(f"unreadable text {shown(keyword.decode())}",))
    if keyword.lower().endswith((b"icc", b"icm")):
        return Metadata(profile=text)
    if keyword.lower().endswith(b"xmp") or text.startswith(tags.XMP_PREFIX):
        return note_without_preview(Note("XMP", "XMP", text.removeprefix(tags.XMP_PREFIX)))
    return tags.from_exif(text)


def _decompress(packed: bytes) -> bytes:
    """Return the contents of a zlib stream, which must be complete and within the limit."""
    unpacker = zlib.decompressobj()
    data = unpacker.decompress(packed, limits.PROFILE_BYTES + 1)
    if len(data) > limits.PROFILE_BYTES:
        raise ValueError(f"its profile is above the limit of {limits.PROFILE_BYTES:,} bytes")
    if not unpacker.eof:
        raise zlib.error
    return data


def to_chunks(metadata: Metadata, channels: int) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and data of each chunk. All of them may stand right after the header."""
    for note in (*metadata.png_colour, *metadata.notes_of("PNG")):
        yield note.code.to_bytes(4), note.body
    if metadata.profile:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.profile)
    if metadata.bits:
        yield b"sBIT", bytes([metadata.bits] * channels)
    density = metadata.resolution
    per_metre = density.as_integers(Fraction(1), _MAX_INTEGER) if density else None
    if density and per_metre:
        unit = _UNKNOWN_UNIT if density.unit == NO_UNIT else _METRE
        yield b"pHYs", struct.pack(">IIB", *per_metre, unit)
    density_needs_exif = density is not None and per_metre is None
    if metadata.orientation != 1 or density_needs_exif or metadata.notes_of("caption", "Exif"):
        yield b"eXIf", tags.to_exif(metadata).removeprefix(tags.EXIF_PREFIX)
    for note in metadata.notes_of("comment", "XMP"):
        keyword, text = _XMP_KEY if note.kind == "XMP" else b"Comment", note.body.rstrip(b"\0")
        is_utf8 = text.decode(errors="ignore").encode() == text
        if is_utf8:
            # Five zero bytes end the keyword, and say that the text is uncompressed, in no stated
            # language and without a translated keyword.
            yield b"iTXt", keyword + bytes(5) + text
        else:  # The text is taken for Latin-1.
            yield b"tEXt", keyword + b"\0" + text
