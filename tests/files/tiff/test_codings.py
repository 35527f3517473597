"""The rarer codings of TIFF, in files that are put together here after TIFF 6.0."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from symdeblur.cli.main import main
from symdeblur.files import read_image

WIDTH, HEIGHT = 22, 19
BITS, COMPRESSION, PHOTOMETRIC, SAMPLES, ROWS, PLANAR, PREDICTOR = 258, 259, 262, 277, 278, 284, 317
JPEG_OFFSET, JPEG_LENGTH, WEIGHTS, SUBSAMPLING, REFERENCE = 513, 514, 529, 530, 532
HEADER_END = 8
COMPRESSORS = {1: bytes, 5: imagecodecs.lzw_encode, 8: zlib.compress}
COMPRESSORS[32773] = imagecodecs.packbits_encode


def tiff(segments, tags, before=b""):
    """One page of YCbCr, unless the tags say otherwise. `before` goes right after the header."""
    body, offsets = before, []
    for data in segments:
        offsets.append(HEADER_END + len(body))
        body += data
    offsets_tag, counts_tag = (324, 325) if 322 in tags else (273, 279)
    tags = {256: [WIDTH], 257: [HEIGHT], BITS: [8] * 3, PHOTOMETRIC: [6], SAMPLES: [3]} | tags
    tags |= {offsets_tag: offsets, counts_tag: [len(data) for data in segments]}
    entries = []
    for code, values in sorted(tags.items()):
        if code in (WEIGHTS, REFERENCE):
            kind, data = 5, b"".join(struct.pack("<II", round(v * 10**4), 10**4) for v in values)
        else:
            kind, data = 3, struct.pack(f"<{len(values)}H", *values)
        body += bytes(len(body) % 2)
        if len(data) > 4:
            body, data = body + data, struct.pack("<I", HEADER_END + len(body))
        entries.append(struct.pack("<HHI4s", code, kind, len(values), data))
    directory = struct.pack("<H", len(entries)) + b"".join(entries) + bytes(4)
    return b"II*\0" + struct.pack("<I", HEADER_END + len(body)) + body + directory


def subsampled(across=2, down=2):
    """Random Y, Cb and Cr, whose chroma is the same throughout each unit."""
    image = np.random.default_rng(0).integers(0, 256, (32, 32, 3), np.uint8)
    image[..., 1:] = image[::down, ::across, 1:].repeat(down, 0).repeat(across, 1)
    return image


def units(image, top, left, height, width, across=2, down=2):
    data = b""
    for y in range(top, top + height, down):
        for x in range(left, left + width, across):
            data += image[y : y + down, x : x + across, 0].tobytes() + image[y, x, 1:].tobytes()
    return data


def rgb_of(ycbcr):
    converted = Image.frombytes("YCbCr", (32, 32), ycbcr.tobytes()).convert("RGB")
    return np.asarray(converted, int)[:HEIGHT, :WIDTH]


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "a.tif").write_bytes(data)
        return read_image(tmp_path / "a.tif")

    return read


@pytest.mark.parametrize("compression", COMPRESSORS)
@pytest.mark.parametrize("tiled", [False, True])
@pytest.mark.parametrize("factors", [(1, 1), (2, 1), (2, 2), (4, 1), (4, 2), (4, 4)])
def test_subsampled_ycbcr_is_rgb(read, factors, tiled, compression):
    image, tags = subsampled(*factors), {SUBSAMPLING: factors, COMPRESSION: [compression]}
    if tiled:
        boxes = [(top, left, 16, 16) for top in (0, 16) for left in (0, 16)]
        tags |= {322: [16], 323: [16]}
    else:
        boxes = [(top, 0, min(8, HEIGHT - top), WIDTH) for top in range(0, HEIGHT, 8)]
        tags |= {ROWS: [8]}
    segments = [COMPRESSORS[compression](units(image, *box, *factors)) for box in boxes]
    result = read(tiff(segments, tags))
    assert result.dtype == np.uint8
    np.testing.assert_allclose(result, rgb_of(image), atol=1)


def test_the_weights_and_the_range_of_ycbcr_are_those_of_its_tags(read):
    # The 100% bars of BT.709 in the range of studio video: white, black, red, green and blue.
    bars = bytes([235, 128, 128, 16, 128, 128, 63, 102, 240, 173, 42, 26, 32, 240, 118])
    tags = {256: [5], 257: [1], SUBSAMPLING: [1, 1], WEIGHTS: [0.2126, 0.7152, 0.0722]}
    result = read(tiff([bars], tags | {REFERENCE: [16, 235, 128, 240, 128, 240]}))
    expected = [[255, 255, 255], [0, 0, 0], [255, 0, 0], [0, 255, 0], [0, 0, 255]]
    np.testing.assert_allclose(result[0].astype(int), expected, atol=2)


@pytest.mark.parametrize("planar", ["contig", "separate"])
def test_a_described_stack_of_ycbcr_is_rgb(tmp_path, planar):
    image = subsampled(1, 1)
    stack = np.stack([image[:HEIGHT, :WIDTH]] * 2)
    stored = np.moveaxis(stack, -1, 1) if planar == "separate" else stack
    options = {"photometric": "ycbcr", "planarconfig": planar, "subsampling": (1, 1)}
    tifffile.imwrite(tmp_path / "a.tif", stored, **options)
    np.testing.assert_allclose(read_image(tmp_path / "a.tif"), [rgb_of(image)] * 2, atol=1)


def test_the_command_writes_ycbcr_as_rgb(tmp_path):
    image = subsampled()
    (tmp_path / "a.tif").write_bytes(tiff([units(image, 0, 0, HEIGHT, WIDTH)], {}))
    arguments = ["blur-image", str(tmp_path / "a.tif"), str(tmp_path / "b.tif"), "--sigma", "0"]
    assert main(arguments) == 0
    with Image.open(tmp_path / "b.tif") as written:
        assert written.mode == "RGB"
        np.testing.assert_allclose(np.asarray(written), rgb_of(image), atol=1)


def test_a_short_strip_of_ycbcr_is_damaged(read):
    with pytest.raises(ValueError, match="damaged"):
        read(tiff([units(subsampled(), 0, 0, HEIGHT, WIDTH)[:-6]], {}))


def test_rgb_ignores_a_tag_of_subsampling(read):
    image = subsampled()[:HEIGHT, :WIDTH]
    tags = {PHOTOMETRIC: [2], SUBSAMPLING: [2, 2], COMPRESSION: [8]}
    np.testing.assert_array_equal(read(tiff([zlib.compress(image.tobytes())], tags)), image)


def jpeg(mode):
    """A stream, the place where its scan starts, and its samples."""
    stream = io.BytesIO()
    Image.fromarray(subsampled()[:HEIGHT, :WIDTH]).convert(mode).save(stream, "JPEG")
    data = stream.getvalue()
    start = data.index(b"\xff\xda") + 2
    return data, start + int.from_bytes(data[start : start + 2]), np.asarray(Image.open(stream))


@pytest.mark.parametrize("mode", ["L", "RGB"])
@pytest.mark.parametrize("layout", ["in the strip", "around the strip", "before", "apart"])
def test_old_style_jpeg_is_read_if_it_has_a_stream(read, mode, layout):
    data, scan, expected = jpeg(mode)
    tags = {COMPRESSION: [6], JPEG_OFFSET: [HEADER_END]}
    if mode == "L":
        tags |= {BITS: [8], PHOTOMETRIC: [1], SAMPLES: [1]}
    before, strip, length = {
        "in the strip": (b"", data, len(data)),
        "around the strip": (data[:scan], data[scan:], len(data)),
        "before": (data[:scan], data[scan:-2], scan),
        "apart": (data[:scan] + b"other data", data[scan:-2], scan),
    }[layout]
    result = read(tiff([strip], tags | {JPEG_LENGTH: [length]}, before))
    np.testing.assert_array_equal(result, expected, strict=True)


GREY = {BITS: [8], PHOTOMETRIC: [1], SAMPLES: [1]}


@pytest.mark.parametrize(
    ("tags", "name"),
    [
        ({COMPRESSION: [6]}, "old-style JPEG"),
        ({COMPRESSION: [6], JPEG_OFFSET: [HEADER_END], JPEG_LENGTH: [20]}, "old-style JPEG"),
        ({PLANAR: [2]}, "subsampled YCbCr with separate planes"),
        ({PREDICTOR: [2], COMPRESSION: [5]}, "subsampled YCbCr with a predictor"),
        ({COMPRESSION: [34712], SUBSAMPLING: [1, 1]}, "YCbCr with the compression JPEG2000"),
        ({PHOTOMETRIC: [2], COMPRESSION: [50001], 266: [2]}, "WebP with reversed bits"),
        (GREY | {COMPRESSION: [32809]}, "compression THUNDERSCAN"),
        (GREY | {COMPRESSION: [34661]}, "compression JBIG"),
        (GREY | {COMPRESSION: [12345]}, "compression 12345"),
        (GREY | {COMPRESSION: [5], PREDICTOR: [9]}, "predictor 9"),
        (GREY | {BITS: [32], 339: [5], COMPRESSION: [5], PREDICTOR: [2]}, "complex integers"),
        ({PHOTOMETRIC: [32845], COMPRESSION: [34676]}, "LOGLUV"),
        ({PHOTOMETRIC: [2], BITS: [8, 8, 16]}, "bits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_coding_that_cannot_be_read_is_named_and_not_called_damaged(read, tags, name):
    with pytest.raises(ValueError, match=name) as caught:
        read(tiff([bytes(3000)], tags))
    assert "damaged" not in str(caught.value)


def test_separate_planes_of_rgb_may_each_be_a_jpeg(read):
    data, _, grey = jpeg("L")
    without_jfif = data[:2] + data[20:]
    result = read(tiff([without_jfif] * 3, {COMPRESSION: [7], PHOTOMETRIC: [2], PLANAR: [2]}))
    np.testing.assert_array_equal(result, np.dstack([grey] * 3), strict=True)
