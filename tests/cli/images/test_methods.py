"""Whole restorations of files: of unknown width, with a cut, and around wide gaps."""

import re

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

import symdeblur as sd

Y, X = np.mgrid[:160, :160]
METHODS = ["kernel", "wiener", "band-limited", "box-constrained", "norm-bounded"]


def discs(seed):
    places = np.random.default_rng(seed).uniform(0, 160, (50, 3))
    return 40 + 15.0 * sum(np.hypot(Y - y, X - x) < size / 4 for y, x, size in places)


def spoiled(scene, sigma):
    return gaussian_filter(scene, sigma) + np.random.default_rng(0).normal(0, 0.5, scene.shape)


def gain(result, before, scene):
    return 10 * np.log10(np.mean((before - scene) ** 2) / np.mean((result - scene) ** 2))


def found(out):
    [width] = re.findall(r"estimate: sigma (\S+)", out)
    return float(width)


def test_a_colour_jpeg_of_unknown_width_is_restored(run):
    scene = np.dstack([discs(0), discs(0) * 0.8, discs(0) + 30])
    Image.fromarray(spoiled(scene, (2.5, 2.5, 0)).round().astype("uint8")).save(
        "in.jpg", quality=95
    )
    out, err = run("deblur-image in.jpg out.png --sigma auto")
    assert (found(out), err) == (pytest.approx(2.5, rel=0.12), "")
    assert gain(sd.read_image("out.png"), sd.read_image("in.jpg"), scene) > 1


@pytest.mark.parametrize("method", ["kernel", "wiener", "partial --remaining 1"])
def test_all_pages_get_the_one_width_that_is_printed(run, method):
    np.save("in.npy", spoiled(np.stack([discs(0), discs(1)]), (0, 2, 2)))
    width = found(run(f"deblur-image in.npy auto.npy --sigma auto --method {method}").out)
    run(f"deblur-image in.npy given.npy --sigma {width} --method {method}")
    assert width == pytest.approx(2, rel=0.12)
    assert_allclose(np.load("auto.npy"), np.load("given.npy"))


def test_auto_beside_zero_names_the_blurred_axis(run):
    np.save("in.npy", spoiled(discs(0), (0, 3)))
    out, _ = run("deblur-image in.npy out.npy --sigma 0,auto")
    assert found(out) == pytest.approx(3, rel=0.15)
    assert f"Y=0 X={found(out):g}" in out


def test_a_sharp_picture_is_copied(run):
    np.save("in.npy", discs(0))
    assert "no blur found" in run("deblur-image in.npy out.npy --sigma auto").out
    assert_array_equal(np.load("out.npy"), discs(0))


def test_a_picture_that_is_sharper_than_what_may_remain_is_left_so(run):
    np.save("in.npy", before := spoiled(discs(0), 2))
    run("deblur-image in.npy out.npy --sigma auto --method partial --remaining 3")
    assert_allclose(np.load("out.npy"), before)


@pytest.mark.parametrize(("given", "true"), [("4", [2]), ("3,6", [1.5, 3])])
def test_the_width_to_try_can_be_typed_for_a_turned_film(run, given, true):
    frame = spoiled(discs(0), np.resize(true, 2)[::-1])
    turned = [(274, "H", 1, 6, False)]
    tifffile.imwrite("in.tif", np.stack([frame] * 2), metadata={"axes": "TYX"}, extratags=turned)
    err = run(f"deblur-image in.tif out.tif --sigma {given}").err
    [(first, advice)] = re.findall(r"of sigma=(\S+) .*try sigma=([\d.,]*\d)", err)
    assert first == given
    assert list(map(float, advice.split(","))) == pytest.approx(true, rel=0.15)


def test_a_doubt_about_every_page_is_told_once(run):
    np.save("in.npy", np.stack([spoiled(discs(0), sigma) for sigma in (1.5, 1.7, 1.9)]))
    err = run("deblur-image in.npy out.npy --sigma 4 --method wiener").err
    assert err.count("\n") == err.count("try sigma") == 1


@pytest.mark.parametrize("method", ["wiener", "band-limited", "norm-bounded"])
def test_the_cut_reaches_the_restorations(run, method):
    np.save("in.npy", blurred := gaussian_filter(discs(0), 2, radius=3).round())
    run(f"deblur-image in.npy out.npy --sigma 2 --radius 3 --method {method}")
    function = getattr(sd.restoration, method.replace("-", "_"))
    assert_allclose(np.load("out.npy"), function(blurred, 2, radius=3), atol=1e-6)


@pytest.mark.parametrize("method", [*METHODS, "kernel --sigma auto"])
def test_every_method_gains_beside_a_wide_gap(run, method):
    scene, known = discs(0) + 500, X + Y < 190
    before = spoiled(scene, 2)
    tifffile.imwrite("in.tif", np.where(known, before, -1), extratags=[(42113, "s", 0, "-1", True)])
    assert run(f"deblur-image in.tif out.tif --sigma 2 --method {method}").err == ""
    assert gain(tifffile.imread("out.tif")[known], before[known], scene[known]) > 1


def test_nan_is_filtered_around_by_all_methods_but_the_inverse(run, refused):
    np.save("in.npy", np.where(X == Y, np.nan, spoiled(discs(0), 1)))
    line = "deblur-image in.npy out.npy --sigma 1 --nan-policy interpolate --method"
    refused(f"{line} inverse", "needs every one")
    run(f"{line} wiener")
    assert_array_equal(np.isnan(np.load("out.npy")), X == Y)


@pytest.mark.parametrize("method", [*METHODS, "partial --remaining 1"])
def test_a_page_of_one_bit_is_copied_without_a_warning(run, method):
    page = Image.new("1", (300, 400), 1)
    ImageDraw.Draw(page).text((30, 40), "Balance 4,096.25\nSigned and sealed", 0)
    page.save("in.png")
    out, err = run(f"deblur-image in.png out.png --sigma auto --method {method}")
    assert ("no blur found" in out, err) == (True, "")
    assert_array_equal(sd.read_image("out.png"), sd.read_image("in.png"))


@pytest.mark.parametrize(("orientation", "letter"), [(1, "X"), (6, "Y")])
def test_the_advice_on_a_direction_can_be_typed(run, orientation, letter):
    scene = np.stack([discs(0), discs(1)])
    before, tags = spoiled(scene, (0, 0, 3)), [(274, "H", 1, orientation, False)]
    tifffile.imwrite("in.tif", before, metadata={"axes": "TYX"}, extratags=tags)
    err = run("deblur-image in.tif out.tif --sigma auto").err
    [advice] = re.findall(rf"has a direction.* axis {letter} .*try sigma=(\S+)", err)
    assert run(f"deblur-image in.tif out.tif --sigma {advice}").err == ""
    assert gain(tifffile.imread("out.tif"), before, scene) > 1


def test_the_width_to_try_for_a_volume_names_all_three_axes(run):
    scene = np.kron(np.random.default_rng(0).uniform(0, 255, (4, 4, 4)), np.ones((16, 16, 16)))
    np.save("in.npy", spoiled(scene, 2))
    err = run("deblur-image in.npy out.npy --sigma 3.5,3.5,3.5").err
    [advice] = re.findall(r"try sigma=(\S+)", err)
    assert list(map(float, advice.split(","))) == pytest.approx([2, 2, 2], rel=0.2)
