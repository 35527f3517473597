import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from symdeblur.cli.main import main
from symdeblur.files import read_image, write_image

SUITE = Path(__file__).parents[3] / "shared" / "pngsuite"
# Column, row, and the steps between columns and rows, of each pass.
ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2)]
ADAM7 += [(0, 1, 1, 2)]


def chunks_of(data):
    chunks, position = {}, 8
    while position < len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        chunks[kind] = chunks.get(kind, b"") + data[position + 8 : position + 8 + length]
        position += length + 12
    return chunks


def unfiltered(kind, line, above, step):
    line = list(line)
    for i in range(len(line)):
        a, b, c = (line[i - step], above[i], above[i - step]) if i >= step else (0, above[i], 0)
        paeth = min((a, b, c), key=lambda value, guess=a + b - c: abs(guess - value))
        line[i] = (line[i] + (0, a, b, (a + b) // 2, paeth)[kind]) % 256
    return line


def decoded(data):
    """A PNG decoder that follows the specification and shares no code with libpng."""
    chunks = chunks_of(data)
    width, height, depth, colour, _, _, interlaced = struct.unpack(">IIBBBBB", chunks[b"IHDR"])
    channels = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[colour]
    raw, position = zlib.decompress(chunks[b"IDAT"]), 0
    image = np.zeros((height, width, channels), int)
    for x, y, across, down in ADAM7 if interlaced else [(0, 0, 1, 1)]:
        part = image[y::down, x::across]
        bits = part.shape[1] * channels * depth
        line = [0] * -(-bits // 8)
        for row in part if bits else ():
            packed = raw[position + 1 : position + 1 + len(line)]
            line = unfiltered(raw[position], packed, line, max(1, channels * depth // 8))
            position += 1 + len(line)
            digits = np.unpackbits(np.array(line, np.uint8))[:bits].reshape(-1, channels, depth)
            row[:] = digits @ 2 ** np.arange(depth)[::-1]
    top, transparent = (65535 if depth == 16 else 255), chunks.get(b"tRNS")
    if colour == 3:
        palette = np.frombuffer(chunks[b"PLTE"], np.uint8).reshape(-1, 3)
        if transparent:
            palette = np.column_stack([palette, list(transparent.ljust(len(palette), b"\xff"))])
        return palette[image[..., 0]].astype(np.uint8)
    scaled = image * (top // (2**depth - 1))
    if transparent:
        scaled = np.dstack([scaled, top * (image != np.frombuffer(transparent, ">u2")).any(-1)])
    return (scaled[..., 0] if scaled.shape[2] == 1 else scaled).astype(np.min_scalar_type(top))


def png_of(*chunks):
    encode_chunk = (
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in (*chunks, (b"IEND", b""))
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(encode_chunk)


def header(width, height, depth=8, colour=0):
    return b"IHDR", struct.pack(">IIBBBBB", width, height, depth, colour, 0, 0, 0)


@pytest.mark.skipif(not SUITE.is_dir(), reason="PngSuite is not beside the checkout")
def test_every_pngsuite_file_reads_to_its_samples_in_silence(caplog, capfd):
    paths = sorted(SUITE.glob("[!x]*.png"))  # x marks the suite's corrupt files
    assert len(paths) >= 161
    for path in paths:
        expected = decoded(path.read_bytes())
        np.testing.assert_array_equal(read_image(path), expected, path.name, strict=True)
    assert not caplog.records
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("dtype", ["uint8", "uint16"])
@pytest.mark.parametrize("shape", [(5, 7), (5, 3), (1, 1), (5, 7, 2), (5, 7, 3), (5, 7, 4)])
def test_written_samples_are_those_of_the_array(tmp_path, shape, dtype):
    image = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype)[::-1]
    write_image(tmp_path / "a.png", image)
    np.testing.assert_array_equal(decoded((tmp_path / "a.png").read_bytes()), image, strict=True)
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), image, strict=True)


def test_two_bit_grey_is_scaled_and_its_transparent_level_becomes_alpha(tmp_path):
    row = zlib.compress(bytes([0, 0b00_01_10_11]))
    (tmp_path / "a.png").write_bytes(png_of(header(4, 1, 2), (b"tRNS", b"\0\2"), (b"IDAT", row)))
    assert read_image(tmp_path / "a.png").tolist() == [[[0, 255], [85, 255], [170, 0], [255, 255]]]


def test_an_animation_is_refused_rather_than_cut_to_its_first_frame(tmp_path):
    first, *others = (Image.new("L", (4, 4), level) for level in (0, 100, 200))
    first.save(tmp_path / "a.png", save_all=True, append_images=others)
    with pytest.raises(ValueError, match="animation; save its 3 frames"):
        read_image(tmp_path / "a.png")


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (png_of(header(30_000, 30_000, colour=2)), "2700000000, above the limit of 2,147,483,648"),
        (png_of(header(1_000_001, 1)), "above the limit of 1,000,000"),
        (png_of(header(0, 5)), "no pixels"),
        (png_of(header(2, 2), (b"IDAT", zlib.compress(b"\0\1\2"))), "damaged"),
        (png_of(header(1, 1), (b"IDAT", b"abc")).replace(b"abc", b"abd"), "checksum"),
        (png_of(header(1, 1), (b"iCCP", b"p\0\0" + zlib.compress(bytes(2**24 + 1)))), "profile"),
    ],
    ids=["samples", "side", "empty", "rows missing", "checksum", "profile"],
)
def test_an_oversized_or_damaged_file_is_refused(tmp_path, data, reason):
    (tmp_path / "a.png").write_bytes(data)
    with pytest.raises(ValueError, match=reason):
        read_image(tmp_path / "a.png")


TEXT, PIXELS = (b"tEXt", b"Title\0scene"), (b"IDAT", zlib.compress(b"\0\1\2"))


@pytest.mark.parametrize(
    "data",
    [
        png_of(header(2, 1), TEXT, TEXT, PIXELS).replace(b"scene", b"scent"),
        png_of(header(2, 1), PIXELS, TEXT).replace(b"scene", b"scent"),
        png_of(header(2, 1), TEXT, PIXELS).replace(b"\0\x0btEXt", b"\7\x0btEXt"),
        png_of(header(2, 1), (b"tRNS", b"\0\1"), PIXELS).replace(b"S\0\1", b"S\0\2"),
        png_of(header(2, 1), (b"pHYs", b"short"), PIXELS),
        png_of(header(2, 1), (b"iCCP", b"p\0\0not deflated"), PIXELS),
    ],
    ids=["checksum", "after the pixels", "length", "transparency", "resolution", "profile"],
)
def test_a_damaged_ancillary_chunk_is_a_warning(tmp_path, data, capfd):
    (tmp_path / "a.png").write_bytes(data)
    with pytest.warns(RuntimeWarning, match=r"a\.png: skipped its damaged chunk") as caught:
        assert read_image(tmp_path / "a.png").tolist() == [[1, 2]]
    assert [warning.filename for warning in caught] == [__file__]
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(not SUITE.is_dir(), reason="PngSuite is not beside the checkout")
def test_every_pngsuite_file_is_copied_in_place_with_its_chunks_or_a_warning(tmp_path, capfd):
    for path in sorted(SUITE.glob("[!x]*.png")):
        (copy := tmp_path / path.name).write_bytes(old := path.read_bytes())
        assert main(["blur-image", str(copy), str(copy), "--sigma", "0"]) == 0
        new, warning = copy.read_bytes(), capfd.readouterr().err
        np.testing.assert_array_equal(decoded(new), decoded(old), path.name, strict=True)
        for kind in chunks_of(old).keys() - chunks_of(new).keys() - {b"PLTE", b"tRNS", b"pHYs"}:
            assert kind.decode() in warning, path.name


@pytest.mark.parametrize(
    ("chunks", "name"),
    [
        ([(b"CgBI", b"P\0 \2"), header(2, 1), PIXELS], "Apple's CgBI"),
        ([header(2, 1), (b"NEWc", b"1"), PIXELS], "critical chunk 'NEWc'"),
    ],
)
def test_a_variant_that_cannot_be_read_is_named_and_not_called_damaged(tmp_path, chunks, name):
    (tmp_path / "a.png").write_bytes(png_of(*chunks))
    with pytest.raises(ValueError, match=f"it uses .*{name}.*not supported"):
        read_image(tmp_path / "a.png")
