"""What real pictures add to a Gaussian and white noise: smooth noise, a cut, saturation."""

import functools
import io

import numpy as np
import pytest
from matplotlib.cbook import get_sample_data
from PIL import Image
from scipy.ndimage import gaussian_filter, gaussian_filter1d, zoom

import symdeblur as sd
from symdeblur.restoration import (
    band_limited,
    box_constrained,
    inverse,
    norm_bounded,
    partial,
    wiener,
)

with Image.open(get_sample_data("grace_hopper.jpg", asfileobj=False)) as file:
    SCENE = np.asarray(file, float)[100:292, 160:352, 1]
FAINT = 100 + SCENE / 8  # in which noise matters more than blur
NOISE = np.random.default_rng(0).normal(size=SCENE.shape)

DEFAULTS = [sd.deblur_image, wiener, box_constrained]
ALL = [*DEFAULTS, band_limited, norm_bounded, functools.partial(partial, remaining=0)]


def gain(result, image, scene):
    return 20 * np.log10(np.linalg.norm(image - scene) / np.linalg.norm(result - scene))


def compressed(image):
    file = io.BytesIO()
    Image.fromarray(image.round().astype("u1")).save(file, "JPEG", quality=75)
    return np.asarray(Image.open(file))


@pytest.mark.parametrize("method", DEFAULTS)
@pytest.mark.parametrize(
    "spoil",
    [
        lambda image: image + 3 * zoom(NOISE[:96, :96], 2, order=1),
        lambda image: image + 3 * zoom(NOISE[:96, :96], 2, order=3),
        lambda image: compressed(image + 2.5 * NOISE),
    ],
    ids=["bilinear", "bicubic", "JPEG"],
)
def test_smooth_noise_is_not_taken_for_detail(method, spoil):
    image = spoil(gaussian_filter(FAINT, 1)).round()
    assert gain(method(image, 1), image, FAINT) > 0


def test_ringing_of_jpeg_is_not_sharpened_as_an_edge():
    image = compressed((gaussian_filter(SCENE, 1) + 2.5 * NOISE).clip(0, 255))
    linear, bounded = (gain(method(image, 1), image, SCENE) for method in (wiener, box_constrained))
    assert bounded > linear + 0.3


def test_smooth_noise_is_reported_whole():
    noise = 3 * zoom(NOISE[:96, :96], 2, order=3)
    image = (gaussian_filter(FAINT, 1) + noise).round()
    assert sd.choose_kernel(image, 1).noise == pytest.approx(noise.std(), rel=0.2)


@pytest.mark.parametrize("method", ALL[:4])
@pytest.mark.parametrize(("sigma", "truncate"), [(8, 4), (4, 4), (5, 3)])
def test_tails_that_a_library_cut_off_count_as_noise(method, sigma, truncate):
    x = np.arange(500)
    doublet = 100 * np.exp(-((x - 240) ** 2) / 18) + 60 * np.exp(-((x - 260) ** 2) / 18)
    signal = gaussian_filter1d(doublet, sigma, truncate=truncate)
    assert gain(method(signal, sigma), signal, doublet) > 6


@pytest.mark.parametrize("flip", [lambda x: x, lambda x: 255 - x], ids=["bright", "dark"])
def test_saturated_samples_are_bounds(flip):
    scene = 1.6 * SCENE
    truth, image = (flip(x.clip(0, 255).round()) for x in (scene, gaussian_filter(scene, 2)))
    bounded = box_constrained(image, 2, (0, 255))
    assert 0 <= bounded.min() <= bounded.max() <= 255
    assert gain(bounded, image, truth) > gain(wiener(image, 2).clip(0, 255), image, truth) + 1


def test_saturated_peak_is_restored_beyond_the_range():
    x = np.arange(300)
    peaks = sum(height * np.exp(-((x - at) ** 2) / 50) for at, height in [(90, 400), (200, 150)])
    signal = gaussian_filter1d(peaks + 10, 3).clip(0, 255).round()
    assert box_constrained(signal, 3).max() == pytest.approx(410, rel=0.15)


def test_bound_that_can_only_harm_is_announced():
    with pytest.warns(RuntimeWarning, match="no bound is expected to improve"):
        norm_bounded(gaussian_filter(FAINT, 1) + 3 * NOISE, 1)


@pytest.mark.parametrize("method", ALL)
def test_cut_blur_is_undone(method):
    image = gaussian_filter(SCENE, 2, radius=3).round()
    restored = method(image, 2, radius=3)
    assert gain(restored, image, SCENE) > 2
    assert np.array_equal(method(image, 2, truncate=1.5), restored)


def test_band_ends_before_the_first_zero_of_a_cut_blur():
    # Nearly a box of five, whose first zero is at 2π/5.
    with pytest.raises(ValueError, match=r"cutoff must be below 1\.2[56]"):
        band_limited(SCENE, 100, 2, radius=2)


def test_partial_puts_a_whole_gaussian_in_the_place_of_a_cut_one():
    quartic, middle = np.linspace(-5, 5, 201) ** 4, slice(80, 121)
    restored = partial(gaussian_filter(quartic, 2, radius=3), 2, 1.5, order=4, radius=3)
    assert np.allclose(restored[middle], gaussian_filter(quartic, 1.5, truncate=9)[middle])


@pytest.mark.parametrize("cut", [{"radius": 2}, {"truncate": 4}, {"radius": (3, 30)}])
def test_inverse_undoes_a_cut_blur_whose_zeros_miss_the_cosines(cut):
    scene = SCENE[:20, :23]
    assert np.allclose(inverse(gaussian_filter(scene, 1.2, **cut), 1.2, **cut), scene, atol=1e-5)


def test_inverse_of_a_cut_blur_keeps_many_digits():
    signal = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5]
    restored = inverse(sd.blur_image(signal, 2, radius=3, dps=50), 2, radius=3, dps=50)
    assert max(abs(restored - signal)) < 1e-45


def test_inverse_refuses_to_divide_by_a_zero_of_a_cut_blur():
    # The taps 1/√2, 1, 1/√2 vanish at 3π/4: the seventh of eight cosines.
    with pytest.raises(ValueError, match="all but erases one of the 8 frequencies"):
        inverse(SCENE[0, :8], np.log(2) ** -0.5, radius=1)


def test_inverse_takes_no_estimate():
    with pytest.raises(ValueError, match="sigma must be exact"):
        inverse(SCENE, "auto")
