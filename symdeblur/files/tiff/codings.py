"""Decode a TIFF page, or name its coding if nothing here can decode it.

tifffile decodes nearly every page. This module adds YCbCr without JPEG compression (section 21 of
TIFF 6.0), and old-style JPEG (section 22) where the file holds a complete JPEG stream. `reading`
checks each page here first, so that a valid file is never called damaged for its coding.
"""

import math
from enum import IntEnum

import numpy as np
import tifffile
from tifffile import COMPRESSION, FILLORDER, PHOTOMETRIC, PLANARCONFIG, PREDICTOR, TiffPage

from ..jpeg.structure import START_MARKER, decode_whole
from ..picture import CHANNELS, TRUNCATED, Array, Colour, unsupported
from ..ycbcr import BT601_WEIGHTS, ycbcr_to_rgb

_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)
# The codes of tags.
_JPEG_OFFSET, _JPEG_LENGTH = 513, 514
_LUMA_WEIGHTS, _REFERENCE_BLACK_WHITE = 529, 532

_DEFAULT_SUBSAMPLING = (2, 2)
_COLOURS: dict[int, Colour] = {
    PHOTOMETRIC.MINISWHITE: "grey",
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.PALETTE: "grey",
    PHOTOMETRIC.RGB: "RGB",
    PHOTOMETRIC.YCBCR: "RGB",
    PHOTOMETRIC.SEPARATED: "CMYK",
}


def colour_of(page: TiffPage) -> Colour:
    """Return the colour model of a page's decoded samples, or refuse one that is not filtered."""
    colour = _COLOURS.get(page.photometric)
    if colour is None or page.samplesperpixel < CHANNELS[colour]:
        name = _name(page.photometric)
        raise ValueError(f"its colour model is {name}; convert it to grey, RGB or CMYK")
    return colour


def check_coding(page: TiffPage) -> None:
    """Refuse a page, by the name of its coding, if its tags show that it cannot be decoded."""
    colour_of(page)
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise unsupported(f"the compression {_name(page.compression)}")
    is_image_codec = page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS
    if page.predictor not in tifffile.TIFF.UNPREDICTORS and not is_image_codec:
        raise unsupported(f"the predictor {_name(page.predictor)}")
    if page.dtype is None:
        raise ValueError(f"its samples are of an unknown type, with {page.bitspersample} bits")
    if page.bitspersample == 24 and page.dtype.kind == "u" and page.parent.byteorder == ">":
        raise ValueError("its samples are big-endian of 24 bits, on whose order programs disagree")
    may_be_reversed = page.compression == COMPRESSION.WEBP and page.fillorder == FILLORDER.LSB2MSB
    if may_be_reversed and _read(page, page.dataoffsets[0], 4) != b"RIFF":
        raise unsupported("WebP with reversed bits")
    if _has_raw_ycbcr(page):
        _check_ycbcr(page)


def prepare_decoder(page: TiffPage) -> None:
    """Correct the attributes of a valid page that would make tifffile refuse it."""
    if page.compression not in _JPEG:
        if page.photometric != PHOTOMETRIC.YCBCR:
            page.subsampling = None  # It means nothing here, but converters leave the tag in.
    elif page.planarconfig == PLANARCONFIG.SEPARATE:
        page.is_jfif = True  # Otherwise each plane of RGB would be decoded as three channels.


def needs_own_decoder(page: TiffPage) -> bool:
    """Return whether tifffile's own samples of a page would be wrong, or missing."""
    return _has_raw_ycbcr(page) or _has_split_jpeg(page)


def decode_page(page: TiffPage) -> Array:
    """Return the samples of a page that passed `check_coding`, in its own shape. YCbCr is RGB."""
    if _has_split_jpeg(page):
        return _decode_old_jpeg(page)
    if not _has_raw_ycbcr(page):
        return page.asarray(maxworkers=1)
    samples = _decode_subsampled(page) if page.is_subsampled else page.asarray(maxworkers=1)
    weights = _rationals(page, _LUMA_WEIGHTS) or BT601_WEIGHTS
    channels = page.axes.index("S")
    ycbcr = np.moveaxis(samples, channels, -1)
    rgb = ycbcr_to_rgb(ycbcr, page.bitspersample, weights, _rationals(page, _REFERENCE_BLACK_WHITE))
    return np.moveaxis(rgb, -1, channels)


def _has_raw_ycbcr(page: TiffPage) -> bool:
    """Return whether the page is in YCbCr that no JPEG decoder turns into RGB."""
    is_converted = page.compression in _JPEG and page.planarconfig == PLANARCONFIG.CONTIG
    return page.photometric == PHOTOMETRIC.YCBCR and not is_converted


def _check_ycbcr(page: TiffPage) -> None:
    """Refuse the rare forms of YCbCr that `decode_page` does not know."""
    is_separate = page.planarconfig == PLANARCONFIG.SEPARATE
    # Such a codec may or may not have converted the colours itself.
    is_image_codec = page.compression in tifffile.TIFF.IMAGE_COMPRESSIONS
    is_unsigned = page.dtype is not None and page.dtype.kind == "u"
    obstacles = {
        f"the compression {_name(page.compression)}": (
            is_image_codec and page.compression not in _JPEG
        ),
        "extra channels": page.samplesperpixel > CHANNELS["RGB"],
        f"{page.dtype} samples of {page.bitspersample} bits": (
            not is_unsigned or page.bitspersample not in (8, 16)
        ),
    }
    if page.is_subsampled:
        obstacles |= {
            "separate planes": is_separate,
            "a predictor": page.predictor != PREDICTOR.NONE,
            "reversed bits": page.fillorder != FILLORDER.MSB2LSB,
            "depth": page.imagedepth > 1,
        }
    for obstacle, is_present in obstacles.items():
        if is_present:
            kind = "subsampled YCbCr" if page.is_subsampled else "YCbCr"
            raise unsupported(f"{kind} with {obstacle}")


def _decode_subsampled(page: TiffPage) -> Array:
    """Return Y, Cb and Cr for every pixel, from strips or tiles with less chroma than luma.

    The data is a grid of units. Each holds the luma of `down` × `across` pixels, row by row, and
    then one Cb and one Cr. Those are repeated for all its pixels, as libtiff does.
    """
    across, down = page.subsampling or _DEFAULT_SUBSAMPLING
    height, width, _ = page.chunks
    stored_type = np.dtype(f"{page.parent.byteorder}u{page.bitspersample // 8}")
    decompress = tifffile.TIFF.DECOMPRESSORS[page.compression]
    samples = np.empty(page.shape, page.dtype)
    for index, (row, column) in enumerate(np.ndindex(page.chunked[:2])):
        target = samples[row * height : (row + 1) * height, column * width : (column + 1) * width]
        # A tile is always stored whole, but the last strip has only the rows that remain.
        rows, columns = math.ceil(len(target) / down), math.ceil(width / across)
        unit_length = down * across + 2
        segment_bytes = math.ceil(height / down) * columns * unit_length * stored_type.itemsize
        data = _read(page, page.dataoffsets[index], page.databytecounts[index])
        if page.compression != COMPRESSION.NONE:
            data = decompress(data, out=segment_bytes)
        count = rows * columns * unit_length
        if len(data) < count * stored_type.itemsize:
            raise ValueError("it is damaged: one of its strips or tiles is too short")
        units = np.frombuffer(data, stored_type, count).reshape(rows, columns, unit_length)

        pixels = np.empty((rows, down, columns, across, 3), page.dtype)
        pixels[..., 0] = units[..., :-2].reshape(rows, columns, down, across).swapaxes(1, 2)
        pixels[..., 1:] = units[:, None, :, None, -2:]
        segment = pixels.reshape(rows * down, columns * across, 3)
        target[...] = segment[: target.shape[0], : target.shape[1]]
    return samples


def _has_split_jpeg(page: TiffPage) -> bool:
    """Return whether this is old-style JPEG whose strips or tiles are not each a JPEG stream."""
    if page.compression != COMPRESSION.OJPEG:
        return False
    return any(_read(page, offset, 2) != START_MARKER for offset in page.dataoffsets)


def _decode_old_jpeg(page: TiffPage) -> Array:
    """Return the samples of old-style JPEG, if its stream is complete and is the page's image.

    One tag points to the start of a stream. Its length covers either the whole stream, or only the
    headers, and then the page's one strip holds the scan. Writers disagreed on every other layout.
    """
    offset, *_ = page.tags.valueof(_JPEG_OFFSET, [0])
    length, *_ = page.tags.valueof(_JPEG_LENGTH, [0])
    stream = _read(page, offset, length)
    if len(page.dataoffsets) == 1:
        strip_start = page.dataoffsets[0]
        strip = _read(page, strip_start, page.databytecounts[0])
        if offset < strip_start <= offset + length or (offset and not length):
            stream = _read(page, offset, max(strip_start - offset, 0)) + strip
        else:
            stream += strip
    refusal = unsupported("old-style JPEG compression without a complete JPEG stream")
    if not stream.startswith(START_MARKER):
        raise refusal
    try:
        samples = decode_whole(stream).samples
    except (ValueError, RuntimeError) as error:
        raise refusal from error
    if samples.shape != page.shape:
        raise refusal
    return samples


def _read(page: TiffPage, offset: int, length: int) -> bytes:
    """Return some bytes of the page's file."""
    handle = page.parent.filehandle
    if offset + length > handle.size:
        raise ValueError(TRUNCATED)
    handle.seek(offset)
    return handle.read(length)


def _rationals(page: TiffPage, code: int) -> list[float] | None:
    """Return the numbers in a tag of fractions, or None if the page has no such tag."""
    tag = page.tags.get(code)
    if tag is None:
        return None
    if tag.dtype != tifffile.DATATYPE.RATIONAL:  # some writers use integers or floats
        return list(tag.value)
    return [top / bottom for top, bottom in zip(tag.value[::2], tag.value[1::2], strict=True)]


def _name(code: int) -> str:
    """Return tifffile's name for a code, or the number if it has none."""
    return code.name if isinstance(code, IntEnum) else str(code)
