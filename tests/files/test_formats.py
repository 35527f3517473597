import io
import os
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from symdeblur.files import read_image, write_image
from symdeblur.files.depth import round_and_clip

IMAGE = np.random.default_rng(0).integers(0, 256, (6, 7), np.uint8)
STACK = np.stack([IMAGE, IMAGE[::-1], ~IMAGE])


def by_pillow(stream, kind, pages=1, **options):
    first, *others = map(Image.fromarray, STACK[:pages])
    first.save(stream, kind, **options, **({"append_images": others} if others else {}))


def by_tifffile(stream, **options):
    tifffile.imwrite(stream, STACK, photometric="minisblack", **options)


WRITERS = {
    "png": lambda stream: by_pillow(stream, "PNG"),
    "jpeg": lambda stream: by_pillow(stream, "JPEG"),
    "npy": lambda stream: np.save(stream, IMAGE),
    "libtiff": lambda stream: by_pillow(stream, "TIFF", 3, save_all=True, compression="tiff_lzw"),
    "plain": lambda stream: by_tifffile(stream, metadata=None, compression="zlib"),
    "imagej": lambda stream: by_tifffile(stream, imagej=True),
    "imagej block": lambda stream: by_tifffile(stream, imagej=True, truncate=True),
    "ome": lambda stream: by_tifffile(stream, ome=True),
    "big": lambda stream: by_tifffile(stream, bigtiff=True, byteorder=">"),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_cut_file_never_reads_to_other_samples(tmp_path, kind, caplog, capfd):
    WRITERS[kind](stream := io.BytesIO())
    data, path = stream.getvalue(), tmp_path / "no suffix"
    path.write_bytes(data)
    whole = read_image(path)
    for length in [*range(0, len(data), 5), len(data) - 1]:
        path.write_bytes(data[:length])
        try:
            image = read_image(path)
        except ValueError as error:
            assert length < 8 or "cut short" in str(error)  # noqa: PT017
        else:
            # TIFF's writers leave unused bytes at the end, and a JPEG can spare its end marker.
            assert data.startswith((b"II", b"MM")) or (kind == "jpeg" and length >= len(data) - 2)
            assert_array_equal(image, whole)
    assert not caplog.records
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["a b.PNG", "été.Tiff", "写真.NPY"])
def test_any_name_is_written_as_given_and_read_by_content(tmp_path, name):
    write_image(str(tmp_path / name), IMAGE)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert_array_equal(read_image((tmp_path / name).rename(tmp_path / "a.jpg")), IMAGE)


@pytest.mark.parametrize("suffix", [".npy", ".tif"])
@pytest.mark.parametrize("dtype", [">u2", "int64", "float16", ">f8", "complex64"])
def test_any_number_survives_tiff_and_npy(tmp_path, suffix, dtype):
    image = np.asfortranarray(STACK.astype(dtype))
    write_image(tmp_path / f"a{suffix}", image)
    native = image.astype(image.dtype.newbyteorder("="))
    assert_array_equal(read_image(tmp_path / f"a{suffix}"), native, strict=True)


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".npy"])
@pytest.mark.parametrize("part", [np.s_[:1, :1], np.s_[:1], np.s_[:, :1], np.s_[:1, :1, 0]])
def test_a_thin_slice_is_written_like_any_array(tmp_path, suffix, part):
    image = np.full((8, 8, 3), 128, np.uint8)[::2, ::-2][part]
    write_image(tmp_path / f"a{suffix}", image)
    assert_array_equal(read_image(tmp_path / f"a{suffix}"), image, strict=True)


def test_a_mask_is_written_as_black_and_white(tmp_path):
    write_image(tmp_path / "a.png", [[True, False]])
    assert read_image(tmp_path / "a.png").tolist() == [[255, 0]]


@pytest.mark.parametrize(
    ("name", "image", "reason"),
    [
        ("a.png", IMAGE / 2, r"float64 samples.*round\(\)"),
        ("a.png", IMAGE.astype("int16"), r"int16 samples.*astype"),
        ("a.png", STACK, "3 pages"),
        ("a.png", np.zeros((1, 1_000_001), "uint8"), "1,000,000"),
        ("a.jpg", IMAGE.astype("uint16"), "uint16 samples"),
        ("a.jpg", np.dstack([IMAGE] * 4), "alpha"),
        ("a.jpg", np.zeros((65_501, 1), "uint8"), "65,500"),
        ("a.gif", IMAGE, "must end in one of .png"),
        ("a.npy", np.zeros((0, 3)), "must have pixels"),
        ("a.npy", np.array([[None]]), "must hold numbers"),
        ("a.npy", np.ma.masked_greater(IMAGE, 100), "masked"),
        ("a.npy", np.broadcast_to(np.uint8(0), (2**16, 2**15 + 1)), "above the limit"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_and_the_old_file_stays(tmp_path, name, image, reason):
    (tmp_path / name).write_text("old")
    with pytest.raises((ValueError, TypeError), match=reason):
        write_image(tmp_path / name, image)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_npy_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    np.save(tmp_path / "a.npy", np.array([Trap()]), allow_pickle=True)
    with pytest.raises(ValueError, match="object, not numbers"):
        read_image(tmp_path / "a.npy")
    assert not (tmp_path / "sprung").exists()


def test_npy_size_is_judged_from_the_header(tmp_path):
    header = {"descr": "|u1", "fortran_order": False, "shape": (2**31 + 1,)}
    with (tmp_path / "a.npy").open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(ValueError, match="above the limit"):
        read_image(tmp_path / "a.npy")


def test_what_is_no_image_file_is_named(tmp_path):
    (tmp_path / "a.png").write_text("<html>")
    with pytest.raises(ValueError, match=r"a\.png is not a PNG, JPEG, TIFF or \.npy file"):
        read_image(tmp_path / "a.png")
    with pytest.raises(ValueError, match="is a folder"):
        read_image(tmp_path)
    with pytest.raises(FileNotFoundError):
        read_image(tmp_path / "b.png")
    with pytest.raises(ValueError, match="path is empty"):
        read_image("")
    with pytest.raises(TypeError, match="path must be"):
        read_image(3)


def test_npy_needs_no_extra_and_the_rest_name_theirs(tmp_path):
    script = """if True:
        import sys
        sys.modules.update(PIL=None, tifffile=None, imagecodecs=None, sympy=None)
        import symdeblur as sd
        sd.write_image("a.npy", [[1, 2]])
        print(sd.read_image("a.npy"))
        sd.write_image("a.png", [[True]])"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout == "[[1 2]]\n"
    assert 'pip install ".[images]"' in run.stderr.splitlines()[-1]


@pytest.mark.parametrize("dtype", ["uint8", "int8", "uint32", "int64", "uint64"])
def test_integers_are_rounded_and_clipped_and_never_wrap(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    with np.errstate(all="raise"):
        samples, clipped = round_and_clip(
            np.array([-1e30, low, 1.4, 1.6, high, 1e30]), np.dtype(dtype)
        )
    assert (samples.tolist(), clipped) == ([low, low, 1, 2, high, high], 2)


def test_half_floats_are_clipped_rather_than_made_infinite():
    samples, clipped = round_and_clip(np.array([-1e6, 0.5, np.nan, 1e6]), np.dtype("float16"))
    assert_array_equal(samples, [-65504, 0.5, np.nan, 65504])
    assert clipped == 2
