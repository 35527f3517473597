"""The rarer codings of JPEG. The lossless files come from an encoder written after T.81."""

import io
import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from symdeblur.cli.main import main
from symdeblur.files import read_image

JFIF = (0xE0, b"JFIF\0\1\1\0\0\1\0\1\0\0")
PREDICTORS = {
    1: lambda a, b, c: a,
    2: lambda a, b, c: b,
    3: lambda a, b, c: c,
    4: lambda a, b, c: a + b - c,
    5: lambda a, b, c: a + ((b - c) >> 1),
    6: lambda a, b, c: b + ((a - c) >> 1),
    7: lambda a, b, c: (a + b) // 2,
}


def adobe(transform):
    return 0xEE, b"Adobe\0d\0\0\0\0" + bytes([transform])


def segment(marker, body):
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def entropy_coded(image, bits, predictor):
    """One restart interval. The category of each difference has itself as its code of 5 bits."""
    code = ""
    for y, x, channel in np.ndindex(image.shape):
        plane = image[..., channel]
        if y and x:
            guess = PREDICTORS[predictor](plane[y, x - 1], plane[y - 1, x], plane[y - 1, x - 1])
        else:
            guess = plane[y, x - 1] if x else plane[y - 1, x] if y else 2 ** (bits - 1)
        difference = int(plane[y, x] - guess + 32767) % 65536 - 32767
        category = abs(difference).bit_length()
        code += f"{category:05b}"
        if 0 < category < 16:
            code += f"{(difference - (difference < 0)) % 2**category:0{category}b}"
    code += "1" * (-len(code) % 8)
    return int(code, 2).to_bytes(len(code) // 8).replace(b"\xff", b"\xff\0")


def lossless(image, bits=8, predictor=1, names=None, extra=(), separate=False, restart_rows=None):
    image = np.atleast_3d(image).astype(int)
    height, width, count = image.shape
    names = names or bytes(range(1, count + 1))
    components = b"".join(bytes([name, 0x11, 0]) for name in names)
    segments = [*extra, (0xC3, struct.pack(">BHHB", bits, height, width, count) + components)]
    segments.append((0xC4, bytes([0, 0, 0, 0, 0, 17, *[0] * 11, *range(17)])))
    if restart_rows:
        segments.append((0xDD, (restart_rows * width).to_bytes(2)))
    data = b"\xff\xd8" + b"".join(segment(*pair) for pair in segments)
    for channels in [[i] for i in range(count)] if separate else [list(range(count))]:
        selectors = b"".join(bytes([names[i], 0]) for i in channels)
        data += segment(0xDA, bytes([len(channels)]) + selectors + bytes([predictor, 0, 0]))
        step = restart_rows or height
        for number, row in enumerate(range(0, height, step)):
            if number:
                data += bytes([0xFF, 0xD0 + (number - 1) % 8])
            data += entropy_coded(image[row : row + step, :, channels], bits, predictor)
    return data + b"\xff\xd9"


def noise(*shape, bits=8):
    return np.random.default_rng(bits).integers(0, 2**bits, shape)


def baseline(mode="RGB", **options):
    stream = io.BytesIO()
    Image.fromarray(noise(24, 40, 3).astype(np.uint8)).convert(mode).save(stream, "JPEG", **options)
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "a.jpg").write_bytes(data)
        return read_image(tmp_path / "a.jpg")

    return read


@pytest.mark.parametrize("shape", [(7, 9), (7, 9, 3)])
@pytest.mark.parametrize("bits", range(2, 17))
def test_lossless_samples_of_any_precision_are_exact(read, shape, bits):
    image = noise(*shape, bits=bits)
    expected = np.rint(image * 255 / (2**bits - 1)) if bits < 8 else image
    expected = expected.astype(np.uint8 if bits <= 8 else np.uint16)
    np.testing.assert_array_equal(read(lossless(image, bits)), expected, strict=True)


@pytest.mark.parametrize("predictor", PREDICTORS)
@pytest.mark.parametrize("layout", [{}, {"separate": True}, {"restart_rows": 2}])
def test_lossless_scans_of_any_predictor_and_layout_are_exact(read, predictor, layout):
    image = noise(7, 9, 3, bits=12)
    np.testing.assert_array_equal(read(lossless(image, 12, predictor, **layout)), image)


@pytest.mark.parametrize(
    ("names", "extra"),
    [(b"RGB", [JFIF, adobe(0)]), (b"RGB", [JFIF]), (None, [JFIF, adobe(0)]), (b"\0\1\2", [])],
)
def test_lossless_rgb_is_not_converted(read, names, extra):
    image = noise(7, 9, 3)
    np.testing.assert_array_equal(read(lossless(image, names=names, extra=extra)), image)


@pytest.mark.parametrize("extra", [[JFIF], [adobe(1)]])
def test_lossless_ycbcr_becomes_the_rgb_that_pillow_makes_of_it(read, extra):
    image = noise(7, 9, 3).astype(np.uint8)
    expected = np.asarray(Image.frombytes("YCbCr", (9, 7), image.tobytes()).convert("RGB"))
    np.testing.assert_allclose(read(lossless(image, extra=extra)).astype(int), expected, atol=1)


def test_lossless_components_may_be_subsampled(read):
    planes = [noise(8, 10), np.full((4, 5), 30), np.full((4, 5), 200)]
    files = [
        lossless(plane, names=bytes([name])) for plane, name in zip(planes, b"RGB", strict=True)
    ]
    header = lossless(noise(8, 10, 3), names=b"RGB").partition(b"\xff\xda")[0]
    scans = [data[data.index(b"\xff\xda") : -2] for data in files]
    result = read(header.replace(b"R\x11", b"R\x22") + b"".join(scans) + b"\xff\xd9")
    np.testing.assert_array_equal(result[..., 0], planes[0])
    assert (result[..., 1:] == [30, 200]).all()


def test_lossless_inks_are_inverted_as_lossy_ones_are(read):
    inks = noise(7, 9, 4)
    np.testing.assert_array_equal(read(lossless(255 - inks, extra=[adobe(0)])), inks)


@pytest.mark.parametrize("ending", [b"", b"\xff\xd9"])
@pytest.mark.parametrize("layout", [{}, {"separate": True}, {"restart_rows": 2}])
def test_a_cut_lossless_file_is_refused(read, layout, ending):
    data = lossless(noise(7, 9, 3), names=b"RGB", extra=[JFIF], **layout)
    for length in range(len(data) - 4, 90, -7):
        with pytest.raises(ValueError, match="cut short"):
            read(data[:length] + ending)


def test_the_command_filters_a_lossless_file_at_its_own_depth(tmp_path):
    (tmp_path / "a.jpg").write_bytes(lossless(np.full((9, 9, 3), 3000), 12, names=b"RGB"))
    arguments = ["blur-image", str(tmp_path / "a.jpg"), str(tmp_path / "b.tif"), "--sigma", "1"]
    assert main(arguments) == 0
    assert (read_image(tmp_path / "b.tif") == 3000).all()


@pytest.mark.parametrize("options", [{}, {"restart_marker_rows": 1}])
def test_the_height_may_follow_the_scan(read, options):
    data = baseline(**options)
    late = data.replace(struct.pack(">HH", 24, 40), struct.pack(">HH", 0, 40), 1)[:-2]
    expected = np.asarray(Image.open(io.BytesIO(data)))
    np.testing.assert_array_equal(read(late + segment(0xDC, b"\0\x18") + b"\xff\xd9"), expected)
    with pytest.raises(ValueError, match="cut short"):
        read(late)


HIERARCHY = segment(0xDE, struct.pack(">BHHB", 8, 24, 40, 1) + b"\1\x11\0")


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"\xff\xd8" + HIERARCHY + baseline("L")[2:], "hierarchical"),
        (lossless(noise(7, 9)).replace(b"\xff\xc3", b"\xff\xcb", 1), "lossless arithmetic"),
        (imagecodecs.jpegls_encode(noise(7, 9).astype(np.uint8)), "JPEG-LS"),
        (lossless(noise(7, 9, 4), extra=[adobe(2)]), "YCCK"),
        (lossless(noise(7, 9, 2)), "neither grey, RGB nor CMYK"),
        (lossless(noise(7, 9, 5), separate=True), "neither grey, RGB nor CMYK"),
        (baseline().replace(b"\1\x22\0\2\x11", b"\1\x31\0\2\x21", 1), "not a whole number"),
        (baseline().replace(struct.pack(">HH", 24, 40), b"\0\1\xff\xff", 1), "limit of 65,500"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_coding_that_cannot_be_read_is_named_and_not_called_damaged(read, data, name):
    with pytest.raises(ValueError, match=name) as caught:
        read(data)
    assert "damaged" not in str(caught.value)
