import io
import pickle
import pickletools
import re

import dask.array as da
import numpy as np
import pytest
from matplotlib.cbook import get_sample_data
from PIL import Image
from scipy.fft import dctn, idctn
from scipy.ndimage import convolve, gaussian_filter

import symdeblur as sd
from symdeblur.restoration import band_limited, box_constrained, norm_bounded, partial, wiener

with Image.open(get_sample_data("grace_hopper.jpg", asfileobj=False)) as file:
    COLOUR = np.asarray(file, float)[100:292, 160:352]
SCENE = COLOUR[..., 1]


def taken(scene, sigma, noise=1, **cut):
    random = np.random.default_rng(1)
    return (gaussian_filter(scene, sigma, **cut) + random.normal(0, noise, scene.shape)).round()


def gain(result, image, scene=SCENE):
    return 20 * np.log10(np.linalg.norm(image - scene) / np.linalg.norm(result - scene))


def balls(*shape):
    """Overlapping balls of many sizes: in one dimension, steps."""
    random, scene = np.random.default_rng(0), np.zeros(shape)
    grid = np.ogrid[tuple(map(slice, shape))]
    for radius in np.geomspace(max(shape) / 3, 6, 60):
        squares = sum((x - random.uniform(0, x.size)) ** 2 for x in grid)
        scene[squares < radius**2] = random.uniform(20, 235)
    return scene


def points(*shape):
    return 10 + 2000.0 * (np.random.default_rng(0).random(shape) < 0.01)


PHOTO = taken(SCENE, 2)
CHOOSERS = [
    sd.choose_kernel,
    sd.deblur_image,
    wiener,
    band_limited,
    norm_bounded,
    box_constrained,
    lambda image, sigma: partial(image, sigma, 1),
]


@pytest.mark.parametrize("sigma", [1.8, 3, 5])
@pytest.mark.parametrize("noise", [0.5, 2.5])
def test_width_and_noise_of_a_photograph_are_found(sigma, noise):
    found = sd.estimate_blur(taken(SCENE, sigma, noise))
    assert found.sigma == pytest.approx(sigma, rel=0.1)
    assert found.noise == pytest.approx((noise**2 + 1 / 12) ** 0.5, rel=0.1)


@pytest.mark.parametrize("shape", [(4000,), (1, 4000), (64, 64, 64), (6, 128, 128)])
def test_width_is_found_in_any_dimension(shape):
    assert sd.estimate_blur(taken(balls(*shape), 2, 0.5)).sigma == pytest.approx(2, rel=0.12)


@pytest.mark.parametrize("axis", [0, -1])
def test_colours_share_a_width_and_keep_their_own_noise(axis):
    found = sd.estimate_blur(np.moveaxis(taken(COLOUR, (2, 2, 0), 2), -1, axis), channel_axis=axis)
    assert (found.sigma, found.noise) == pytest.approx((2, 2), rel=0.1)


@pytest.mark.parametrize("unit", [1 / 255, 1e300, 1e-300, -1, 1j])
def test_width_does_not_depend_on_the_units(unit):
    with np.errstate(all="raise"):
        assert sd.estimate_blur(PHOTO * unit).sigma == pytest.approx(2, rel=0.08)


@pytest.mark.parametrize("mode", ["wrap", "constant", "nearest"])
def test_width_does_not_depend_on_the_borders(mode):
    assert sd.estimate_blur(taken(SCENE, 2, mode=mode)).sigma == pytest.approx(2, rel=0.08)


def test_one_straight_edge_is_enough():
    edge = np.broadcast_to(200.0 * (np.arange(200) > 90), (200, 200))
    assert sd.estimate_blur(taken(edge, 3, 0.3)).sigma == pytest.approx(3, rel=0.1)


def test_gaps_are_left_out():
    gaps = np.random.default_rng(0).random(PHOTO.shape) < 0.05
    gaps[:60, :60] = True
    found = sd.estimate_blur(np.where(gaps, np.nan, PHOTO))
    assert found.sigma == pytest.approx(2, rel=0.1)
    assert sd.estimate_blur(np.ma.masked_where(gaps, PHOTO)) == found


@pytest.mark.parametrize("copies", [1, 7])
def test_dask_array_gets_the_estimate_of_the_array(copies):
    image = np.pad(PHOTO, (0, 192 * (copies - 1)), "symmetric")
    assert sd.estimate_blur(da.from_array(image, 500)) == sd.estimate_blur(image)


def test_blurred_colour_jpeg_is_restored():
    file = io.BytesIO()
    Image.fromarray(taken(COLOUR, (2.5, 2.5, 0)).clip(0, 255).astype("u1")).save(file, "JPEG")
    image = np.asarray(Image.open(file))
    assert sd.estimate_blur(image, channel_axis=2).sigma == pytest.approx(2.5, rel=0.12)
    assert gain(sd.deblur_image(image, "auto", channel_axis=2), image, COLOUR) > 1


def test_disc_is_read_as_the_gaussian_of_its_variance():
    y, x = np.mgrid[-5:6, -5:6]
    disc = np.hypot(x, y) <= 5
    image = convolve(SCENE, disc / disc.sum()).round()
    assert sd.estimate_blur(image).sigma == pytest.approx(x[disc].std(), rel=0.1)
    assert gain(wiener(image, "auto"), image) > 1


@pytest.mark.parametrize("method", CHOOSERS)
def test_auto_stands_for_the_estimate(method):
    assert np.all(method(PHOTO, "auto") == method(PHOTO, sd.estimate_blur(PHOTO).sigma))


@pytest.mark.parametrize("method", CHOOSERS[1:])
def test_sharp_picture_comes_back_unchanged(method):
    assert np.allclose(method(SCENE, "auto"), SCENE, atol=1e-9)


@pytest.mark.parametrize("cut", [{"radius": 2}, {"radius": 3}, {"truncate": 2}])
def test_width_of_a_cut_blur_is_found_with_its_cut(cut):
    image = taken(SCENE, 2, 0, **cut)
    assert gain(wiener(image, "auto", **cut), image) > gain(wiener(image, 2, **cut), image) - 1


@pytest.mark.parametrize(
    "image",
    [np.full((50, 50), 7), PHOTO[:8, :8], [1.0], taken(np.zeros((99, 99)), 1, 9)],
    ids=["flat", "tiny", "one", "noise"],
)
def test_image_that_cannot_tell_is_left_alone_with_a_warning(image):
    with pytest.warns(RuntimeWarning, match="cannot be estimated"):
        assert sd.estimate_blur(image).sigma == 0
    with pytest.warns(RuntimeWarning, match="cannot be estimated"):
        assert np.array_equal(wiener(image, "auto"), image)


@pytest.mark.parametrize("shape", [(160, 160), (3000,)])
def test_points_give_their_width_with_a_warning(shape):
    with pytest.warns(RuntimeWarning, match="points or lines"):
        assert sd.estimate_blur(taken(points(*shape), 2.5)).sigma == pytest.approx(2.5, rel=0.1)


@pytest.mark.parametrize("cutoff", [0.5, 0.8])
def test_scene_seen_through_an_aperture_is_not_taken_for_a_blurred_one_in_silence(cutoff):
    omega = np.pi / len(SCENE) * np.hypot(*np.indices(SCENE.shape))
    smooth = idctn(dctn(SCENE) * (omega < cutoff))
    with pytest.warns(RuntimeWarning, match="ends too abruptly"):
        sd.estimate_blur(taken(smooth, 1, 2.5))


@pytest.mark.parametrize(
    ("image", "message"),
    [(taken(SCENE, (1, 4)), "wider along axis 1"), (taken(COLOUR, (2, 2, 0)), "give channel_axis")],
)
def test_axes_that_one_width_does_not_suit_are_named(image, message):
    with pytest.warns(RuntimeWarning, match=message):
        sd.estimate_blur(image)


@pytest.mark.parametrize("method", CHOOSERS)
def test_overstated_width_is_contradicted_once_at_the_callers_line(method):
    with pytest.warns(RuntimeWarning, match="finer detail than a blur of sigma=2.8") as caught:
        method(PHOTO, 2.8)
    [warning] = caught
    assert warning.filename == __file__
    advised = re.search(r"try sigma=([\d.]+)", str(warning.message))[1]
    assert float(advised) == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("scene", [SCENE, points(160, 160), points(3000), balls(3000)])
@pytest.mark.parametrize("sigma", [1.5, 4])
def test_only_the_overstated_width_is_contradicted_whatever_the_scene(scene, sigma):
    image = taken(scene, sigma)
    sd.choose_kernel(image, sigma)
    sd.choose_kernel(image, 0.7 * sigma)
    with pytest.warns(RuntimeWarning, match="finer detail"):
        sd.choose_kernel(image, 1.4 * sigma)


def test_own_width_of_spectral_lines_does_not_hide_an_overstatement():
    image = taken(gaussian_filter(points(3000), 1), 1.8, 8)
    sd.choose_kernel(image, 1.8)
    with pytest.warns(RuntimeWarning, match="finer detail"):
        sd.choose_kernel(image, 1.35 * 1.8)


@pytest.mark.parametrize(
    ("image", "sigma", "cut", "advice"),
    [
        (SCENE, 2, {}, "looks sharp"),
        (taken(SCENE, (2, 3)), (3, 4.5), {}, r"try sigma=\((1\.[89]|2\b)[\d.]*, (2\.[7-9]|3)"),
        (taken(SCENE, 2, 0, radius=2), 2, {}, "give radius=2"),
        (taken(SCENE, 1.5, 0, radius=4), 2.5, {"radius": 4}, r"try sigma=1\.[3-6]"),
    ],
)
def test_contradiction_says_what_to_try(image, sigma, cut, advice):
    with pytest.warns(RuntimeWarning, match=advice):
        sd.choose_kernel(image, sigma, **cut)


def test_width_is_not_checked_when_nothing_is_chosen():
    results = [
        sd.deblur_image(PHOTO, 3, 3),
        partial(PHOTO, 3, 1, 3),
        band_limited(PHOTO, 3, 0.5),
        norm_bounded(PHOTO, 3, 1e4),
    ]
    assert np.isfinite(results).all()


@pytest.mark.parametrize("value", [sd.BlurEstimate(2.0, 0.5), sd.Choice(7, True, 0.5)])
def test_pickles_name_no_private_module(value):
    stored = pickle.dumps(value)
    assert pickle.loads(stored) == value
    assert not any("imaging" in str(argument) for _, argument, _ in pickletools.genops(stored))


def test_image_of_few_blur_widths_is_doubted():
    with pytest.warns(RuntimeWarning, match="the image is too small"):
        sd.estimate_blur(taken(SCENE, 3)[60:90, 60:90])


def test_width_that_noise_leaves_open_is_doubted_with_a_range_that_holds_it():
    with pytest.warns(RuntimeWarning, match="any width from") as caught:
        sd.estimate_blur(taken(SCENE, 3, 100))
    low, high = re.search(r"from (\S+) to (\S+)", str(caught[0].message)).groups()
    assert float(low) < 3 < float(high)


def test_nearly_blank_image_is_doubted():
    with pytest.warns(RuntimeWarning, match="blank or saturated"):
        sd.estimate_blur(taken(np.pad(balls(40, 40), 100), 2, 0))


def test_spectrum_with_strong_ripples_is_doubted():
    omega = np.pi / len(SCENE) * np.hypot(*np.indices(SCENE.shape))
    rippled = idctn(dctn(SCENE) * np.exp(0.5 * np.sin(25 * omega)))
    with pytest.warns(RuntimeWarning, match="not that of a blurred photograph"):
        sd.estimate_blur(taken(rippled, 2))
