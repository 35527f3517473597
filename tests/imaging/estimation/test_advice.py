"""Warnings about a blur that one width cannot describe, and whether their advice works."""

import ast
import pickle
import re

import numpy as np
import pytest
from matplotlib.cbook import get_sample_data
from PIL import Image
from scipy.ndimage import convolve, gaussian_filter, rotate, uniform_filter, uniform_filter1d

import symdeblur as sd
from symdeblur.restoration import band_limited, box_constrained, norm_bounded, partial, wiener

with Image.open(get_sample_data("grace_hopper.jpg", asfileobj=False)) as file:
    COLOUR = np.asarray(file, float)[60:316, 130:386]
SCENE = COLOUR[..., 1]


def noise(shape, deviation):
    return np.random.default_rng(1).normal(0, deviation, shape)


def taken(blurred):
    return (blurred + noise(blurred.shape, 1)).round()


def slanted(narrow, wide, degrees):
    y, x = np.mgrid[-14:15, -14:15]
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    psf = np.exp(-(((x * cos + y * sin) / wide) ** 2 + ((y * cos - x * sin) / narrow) ** 2) / 2)
    return taken(convolve(SCENE, psf / psf.sum()))


def balls(*shape):
    random, scene = np.random.default_rng(0), np.zeros(shape)
    grid = np.ogrid[tuple(map(slice, shape))]
    for radius in np.geomspace(max(shape) / 3, 4, 120):
        squares = sum((x - random.uniform(0, x.size)) ** 2 for x in grid)
        scene[squares < radius**2] = random.uniform(20, 235)
    return scene


def warning_of(function, *arguments, **options):
    with pytest.warns(RuntimeWarning) as caught:
        function(*arguments, **options)
    [warning] = caught
    assert warning.filename == __file__
    return str(warning.message)


def advised(message):
    return ast.literal_eval(re.search(r"try sigma=(\(.*?\)|[\d.]+)", message)[1])


def gain(image, sigma, scene=SCENE, **options):
    """In dB. The call must not warn again."""
    result = sd.deblur_image(image, sigma, **options)
    return 20 * np.log10(np.linalg.norm(image - scene) / np.linalg.norm(result - scene))


@pytest.mark.parametrize("sigma", [(0, 3), (3, 0), (0, 1.5), (1, 3), (6, 2)])
def test_blur_along_an_axis_is_named_with_widths_that_help(sigma):
    image = taken(gaussian_filter(SCENE, sigma))
    message = warning_of(sd.estimate_blur, image)
    assert f"has a direction: it seems much wider along axis {np.argmax(sigma)}" in message
    assert np.all(np.array(advised(message)) <= 1.1 * np.array(sigma))
    assert gain(image, advised(message)) > 1


@pytest.mark.parametrize("degrees", [25, 45, 60, 135])
def test_slanted_blur_gets_widths_that_help(degrees):
    image = slanted(1.3, 3.5, degrees)
    message = warning_of(sd.estimate_blur, image)
    assert "has a direction: it runs at a slant" in message
    assert gain(image, advised(message)) > 0.2


def test_thin_slanted_blur_gets_no_width():
    assert warning_of(sd.estimate_blur, slanted(0.3, 3, 45)).endswith("as it is with sigma=0")


@pytest.mark.parametrize(("length", "axis"), [(9, 0), (15, 1), (31, 1)])
def test_motion_along_an_axis_gets_widths_that_help(length, axis):
    image = taken(uniform_filter1d(SCENE, length, axis))
    message = warning_of(sd.estimate_blur, image)
    assert f"wider along axis {axis}" in message
    assert gain(image, advised(message)) > 0.1


@pytest.mark.parametrize("degrees", [30, 120])
def test_slanted_motion_is_noticed(degrees):
    psf = rotate(np.pad(np.ones((1, 15)), ((9, 9), (2, 2))), degrees, reshape=False, order=1)
    assert "at a slant" in warning_of(sd.estimate_blur, taken(convolve(SCENE, psf / psf.sum())))


@pytest.mark.parametrize(
    ("shape", "sigma"),
    [
        ((64, 64, 64), (0, 2, 2)),
        ((64, 64, 64), (3, 1, 1)),
        ((10, 128, 128), (0, 2, 2)),
        ((128, 128, 24), (2, 2, 0)),
    ],
)
def test_stack_that_is_blurred_unevenly_gets_widths_that_help(shape, sigma):
    scene = balls(*shape)
    image = taken(gaussian_filter(scene, sigma))
    widths = advised(warning_of(sd.estimate_blur, image))
    assert all(width == 0 for width, true in zip(widths, sigma, strict=True) if true == 0)
    assert gain(image, widths, scene) > 1


def test_advice_leaves_out_the_channel_axis():
    scene = np.moveaxis(COLOUR, -1, 0)
    image = taken(gaussian_filter(scene, (0, 0, 3)))
    widths = advised(warning_of(sd.estimate_blur, image, channel_axis=0))
    assert widths == pytest.approx((0, 3), rel=0.25)
    assert gain(image, widths, scene, channel_axis=0) > 1


@pytest.mark.filterwarnings("ignore:no bound is expected")
@pytest.mark.parametrize("sigma", ["auto", 4])
@pytest.mark.parametrize(
    "method",
    [
        sd.choose_kernel,
        sd.deblur_image,
        wiener,
        band_limited,
        norm_bounded,
        box_constrained,
        lambda image, sigma: partial(image, sigma, 0),
    ],
)
def test_every_method_warns_of_a_direction(method, sigma):
    with pytest.warns(RuntimeWarning, match="has a direction") as caught:
        method(taken(gaussian_filter(SCENE, (0, 3))), sigma)
    assert advised(str(caught[0].message)) == pytest.approx((0, 3), rel=0.25)


@pytest.mark.filterwarnings("ignore:the estimate sigma=.* is unreliable")
@pytest.mark.parametrize("sigma", [0, 1, 2.5])
@pytest.mark.parametrize(
    "scene",
    [SCENE, balls(256, 768)[:, ::3], balls(20, 96, 96), uniform_filter(SCENE, 9)],
    ids=["photograph", "upright ellipses", "thin stack", "square aperture"],
)
def test_even_blur_has_no_direction_even_if_the_scene_has(scene, sigma):
    assert sd.estimate_blur(taken(gaussian_filter(scene, sigma))).sigma >= 0.7 * sigma


@pytest.mark.parametrize("counts", [False, True], ids=["even noise", "noise of counts"])
@pytest.mark.parametrize("shape", [(40, 64, 64), (200, 200)])
def test_no_narrower_width_is_advised_for_noise_that_was_smoothed(shape, counts):
    grid = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij")
    phantom = 1.0 * (sum(x**2 for x in grid) < 0.7) + 3 * (sum((x - 0.2) ** 2 for x in grid) < 0.03)
    blurred = gaussian_filter(phantom, 1.5)
    image = gaussian_filter(blurred + noise(shape, np.sqrt(blurred + 0.02) if counts else 1), 1)
    message = warning_of(sd.choose_kernel, image, np.hypot(1.5, 1))
    assert "looks like smoothed noise" in message
    assert "try sigma" not in message


def test_even_texture_is_not_taken_for_smoothed_noise():
    scene = 128 + gaussian_filter(noise((256, 256), 200), 0.5) / 2
    image = gaussian_filter(scene, 2).round()
    assert gain(image, advised(warning_of(sd.choose_kernel, image, 3.5)), scene) > 0


def test_warning_survives_pickling():
    with pytest.warns(RuntimeWarning) as caught:
        sd.estimate_blur(taken(gaussian_filter(SCENE, (0, 3))))
    assert str(pickle.loads(pickle.dumps(caught[0].message))) == str(caught[0].message)
