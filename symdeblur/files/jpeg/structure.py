"""Parse a JPEG's segments, and decode it only if its scans hold every pixel.

libjpeg fills whatever is missing with grey, and reports nothing that imagecodecs passes on. So the
scans are counted here, and the last one is tested by decoding it again with padding appended: a
scan that was cut reads on into the padding, and its pixels change. The syntax follows ITU-T T.81.
"""

import math
import re
import struct
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

import imagecodecs
import numpy as np

from ... import limits
from ..picture import TRUNCATED, Array, check_size, unsupported
from ..ycbcr import ycbcr_to_rgb

_SEGMENT = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")  # the markers left out have no length
_MARKER = re.compile(rb"\xff[^\x00\xff]")  # inside a scan, FF 00 is the byte FF
_ENDING = re.compile(rb"(\xff+[\xd0-\xd7])?\xff+\xd9")  # some writers add a needless restart
# Each of these bytes is repeated to make one padding. If the file has an end marker, the first is
# enough. Otherwise both are tried, since one padding might leave the pixels unchanged by chance.
_PADDINGS = b"\x55\xfe"
# The codes of markers.
_END, _SCAN, _RESTART_INTERVAL, _RESTARTS = 0xD9, 0xDA, 0xDD, range(0xD0, 0xD8)
_HUFFMAN_FRAMES, _ARITHMETIC_FRAMES = (0xC0, 0xC1, 0xC2, 0xC3), (0xC9, 0xCA)
_PROGRESSIVE_FRAMES, _LOSSLESS_FRAME = (0xC2, 0xCA), 0xC3
APP0, ADOBE = 0xE0, 0xEE
_LINE_COUNT = re.compile(rb"\xff\xdc\x00\x04(..)", re.DOTALL)  # the segment DNL
# The markers that start an image of a kind that libjpeg does not decode.
_UNSUPPORTED_FRAMES = {
    **dict.fromkeys((0xDE, 0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF), "hierarchical coding"),
    0xCB: "lossless arithmetic coding",
    **dict.fromkeys((0xF7, 0xF9), "JPEG-LS coding"),
}
START_MARKER = b"\xff\xd8"
_END_MARKER = b"\xff\xd9"
_PADDING_LENGTH = 64  # more bytes than a decoder reads ahead
_BLOCK_SIDE = 8
_COEFFICIENTS = _BLOCK_SIDE**2  # of one block

_Decoder = Callable[[bytes], Array]


class Segment(NamedTuple):
    """A marker's code, and the bytes that follow its length field."""

    marker: int
    body: bytes


@dataclass(frozen=True)
class FrameHeader:
    """The start-of-frame segment, which gives the coding process and the size of the image."""

    marker: int
    bits: int
    height: int
    width: int
    factors: list[tuple[int, int, int]]  # each component's number, and its blocks across and down

    @classmethod
    def parse(cls, marker: int, body: bytes) -> "FrameHeader":
        """Return the header in a segment, or refuse an image that libjpeg cannot decode."""
        bits, height, width, count = struct.unpack_from(">BHHB", body)
        check_size(height * width * count)
        limits.enforce("its longer side", max(height, width), limits.JPEG_SIDE)
        if count not in (1, 3, 4):
            raise ValueError("its channels are neither grey, RGB nor CMYK")
        # After these 6 bytes, each component has 3. The second holds two factors of 4 bits each.
        factors = [(body[i], *divmod(body[i + 1], 16)) for i in range(6, 6 + 3 * count, 3)]
        _, across, down = zip(*factors, strict=True)
        if any(max(blocks) % n != 0 for blocks in (across, down) for n in blocks):
            raise unsupported("subsampling by a factor that is not a whole number")
        return cls(marker, bits, height, width, factors)

    @property
    def is_progressive(self) -> bool:
        """Return whether each scan holds only some of the coefficients, or some of their bits."""
        return self.marker in _PROGRESSIVE_FRAMES

    @property
    def is_lossless(self) -> bool:
        """Return whether the samples are coded by prediction, and not in blocks of the DCT."""
        return self.marker == _LOSSLESS_FRAME

    def coded_units(self, components: bytes) -> int:
        """Return the number of minimum coded units in a scan of these components.

        A unit is one block if the scan has one component, and otherwise a group of blocks of each.
        """
        side = 1 if self.is_lossless else _BLOCK_SIDE
        numbers, across, down = zip(*self.factors, strict=True)
        x = y = 1
        if len(components) == 1:
            _, x, y = self.factors[numbers.index(components[0])]
        columns = math.ceil(self.width * x / (side * max(across)))
        return int(columns * math.ceil(self.height * y / (side * max(down))))


@dataclass(frozen=True)
class JpegContents:
    """The samples and the segments of a complete JPEG."""

    samples: Array
    bits: int
    segments: list[Segment]
    has_trailer: bool  # whether other data follows the image


def decode_whole(data: bytes) -> JpegContents:
    """Decode a file, or raise ValueError if it lacks pixels. It need not have an end marker."""
    data = _with_height_in_header(data)
    frame, segments, end = _parse_segments(data)
    decode: _Decoder = imagecodecs.jpeg8_decode
    if frame.is_lossless and len(frame.factors) > 1:
        # libjpeg converts no colours in a lossless image, so it is told that none need converting.
        stored = "RGB" if len(frame.factors) == 3 else "CMYK"
        decode = partial(imagecodecs.jpeg8_decode, colorspace=stored, outcolorspace=stored)
    scans = data[:end].rstrip(b"\xff")  # FF bytes may fill the space before a marker.
    huffman = frame.marker in _HUFFMAN_FRAMES
    if not huffman and _END_MARKER not in data[end:]:
        # An arithmetic code may stop anywhere, so only the end marker shows that it is complete.
        raise ValueError(TRUNCATED)
    ending = _ENDING.match(data, end)
    if not ending and scans.endswith(b"\0\0"):
        # A download that stops early leaves zeros, and they are valid codes.
        scans = scans.rstrip(b"\0")
        if scans.endswith(b"\xff"):
            scans += b"\0"  # this zero belongs to the byte FF
    samples = decode(scans + _END_MARKER)
    if huffman and not _is_complete(decode, scans, samples, _PADDINGS[:1] if ending else _PADDINGS):
        raise ValueError(TRUNCATED)
    if ending:
        end = ending.end()
    elif huffman:
        end = _unmarked_end(decode, scans, samples)
    if frame.is_lossless and _is_ycbcr(frame, segments):
        if len(frame.factors) == 4:
            raise unsupported("lossless coding of YCCK")
        samples = ycbcr_to_rgb(samples, frame.bits)
    has_trailer = bool(data[end:].strip(b"\0\xff\r\n "))
    return JpegContents(samples, frame.bits, segments, has_trailer)


def _with_height_in_header(data: bytes) -> bytes:
    """Return the file with its height in the frame header, which is where libjpeg needs it.

    A scanner may write a height of 0 there, and give the number of lines after the first scan.
    """
    position, height_at = len(START_MARKER), None
    while found := _SEGMENT.search(data, position):
        marker, start = found[0][1], found.end()
        if marker in _HUFFMAN_FRAMES + _ARITHMETIC_FRAMES:
            height_at = start + 3  # after the length and the precision
            if data[height_at : height_at + 2] != b"\0\0":
                break
        position = start + int.from_bytes(data[start : start + 2])
        if marker == _SCAN and height_at is not None:
            lines = _LINE_COUNT.search(data, position)
            if lines is None:
                raise ValueError(TRUNCATED)
            return data[:height_at] + lines[1] + data[height_at + 2 :]
    return data


def _is_ycbcr(frame: FrameHeader, segments: list[Segment]) -> bool:
    """Return whether the components of a lossless image are luma and chroma.

    Components that are named R, G and B are just that. Otherwise Adobe's segment says, or else
    JFIF's segment implies YCbCr. With no sign at all, a lossless image was not converted.
    """
    names = bytes(number for number, _, _ in frame.factors)
    if len(names) == 1 or names == b"RGB":
        return False
    for marker, body in segments:
        if marker == ADOBE and body.startswith(b"Adobe"):
            colour_transform = body[11:12]  # empty if the segment is too short
            return colour_transform not in (b"", b"\0")
    is_jfif = any(marker == APP0 and body.startswith(b"JFIF\0") for marker, body in segments)
    return is_jfif and len(names) == 3


def _is_complete(
    decode: _Decoder, scans: bytes, samples: Array, paddings: bytes = _PADDINGS
) -> bool:
    """Return whether the scans decode to `samples` whichever of the paddings follows them."""
    try:
        files = (
            scans.rstrip(b"\xff") + bytes([byte] * _PADDING_LENGTH) + _END_MARKER
            for byte in paddings
        )
        return all(np.array_equal(samples, decode(file)) for file in files)
    except imagecodecs.Jpeg8Error:
        return False


def _unmarked_end(decode: _Decoder, scans: bytes, samples: Array) -> int:
    """Return where the last scan ends in a file with no end marker, and perhaps with a trailer.

    The end is found by bisection, as the shortest prefix that decodes to the same samples. A scan
    that was cut would be completed from the trailer. That mostly shows in its last byte, whose
    unused bits must be ones, and then ValueError is raised. If they are ones, no decoder can know.
    """

    def is_too_short(removed: int) -> bool:
        """Return whether pixels are lost without the last `removed` bytes."""
        return not _is_complete(decode, scans[: max(len(scans) - removed, 0)], samples)

    bound = 1
    while not is_too_short(bound):
        bound *= 2
    fewest_harmful = bisect_left(range(bound), True, lo=bound // 2, key=is_too_short)
    end = len(scans) - (fewest_harmful - 1)
    # Set the lowest zero bit of the last byte, as b | (b + 1) does. If that changes no pixel, the
    # bit was unused, and a complete scan would have had a one there.
    last = scans[end - 1]
    altered = bytes([last | (last + 1)]).replace(b"\xff", b"\xff\0")
    stuffed = scans[end - 2] == 0xFF  # then the last byte stands for FF, and has no zero
    if (
        end < len(scans)
        and not stuffed
        and _is_complete(decode, scans[: end - 1] + altered, samples)
    ):
        raise ValueError(TRUNCATED)
    return end


def _parse_segments(data: bytes) -> tuple[FrameHeader, list[Segment], int]:
    """Return the frame header, the segments, and the position at which the last scan ends."""
    segments = []
    position = len(START_MARKER)
    interval = 0  # the number of coded units between restart markers, or 0 if there are none
    frame = None
    begun = 0  # components that have had their first scan
    finished = 0  # coefficients, over all components, that have had their last bit
    while found := _SEGMENT.search(data, position):
        marker, start = found[0][1], found.end()
        if marker == _END:
            # A progressive file may leave out its finest detail on purpose, but no component.
            if frame and begun >= len(frame.factors):
                return frame, segments, found.start()
            break
        position = start + int.from_bytes(data[start : start + 2])
        if position > len(data):
            break
        body = data[start + 2 : position]
        segments.append(Segment(marker, body))
        if marker in _UNSUPPORTED_FRAMES and frame is None:
            raise unsupported(_UNSUPPORTED_FRAMES[marker])
        if marker in _HUFFMAN_FRAMES + _ARITHMETIC_FRAMES:
            frame = FrameHeader.parse(marker, body)
            # A Huffman code spends at least one bit on each block of 8 x 8 pixels.
            most_pixels = _COEFFICIENTS * 8 * len(data)
            if marker in _HUFFMAN_FRAMES and frame.height * frame.width > most_pixels:
                break
        elif marker == _RESTART_INTERVAL:
            interval = int.from_bytes(body)
        elif marker == _SCAN and frame:
            components = body[1:-3:2]  # their numbers, without the count and their tables
            restarts = (frame.coded_units(components) - 1) // interval if interval else 0
            position = _scan_end(data, position, restarts)
            # A progressive scan holds a range of the coefficients, and a range of their bits.
            first, last, bit_range = (
                body[-3:] if frame.is_progressive else (0, _COEFFICIENTS - 1, 0)
            )
            previous_bit, lowest_bit = divmod(bit_range, 16)
            if first == 0 and previous_bit == 0:
                begun += len(components)
            if lowest_bit == 0:
                finished += len(components) * (last - first + 1)
            if finished >= _COEFFICIENTS * len(frame.factors):
                return frame, segments, position
    raise ValueError(TRUNCATED)


def _scan_end(data: bytes, start: int, restarts: int) -> int:
    """Return the position of the first marker after a scan's `restarts`, or of the file's end."""
    markers = _MARKER.finditer(data, start)
    if sum(found[0][1] in _RESTARTS for found in islice(markers, restarts)) < restarts:
        raise ValueError(TRUNCATED)
    return next((found.start() for found in markers), len(data))
