import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import dask.array as da
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from sympy import S

import symdeblur as sd


def blocks(*shape):
    """Overlapping boxes of many sizes, whose spectrum is much like a photograph's."""
    random = np.random.default_rng(0)
    scene = np.full(shape, 128.0)
    for size in np.geomspace(max(shape) / 2, 3, 120):
        starts = random.integers(0, shape)
        scene[tuple(slice(s, s + round(size)) for s in starts)] = random.uniform(20, 235)
    return scene


def noisy(image, noise):
    return image + np.random.default_rng(1).normal(0, noise, image.shape)


def loss(scene, image, sigma, **options):
    """By how many dB the automatic result is behind the best kernel, found with the scene."""
    error = np.linalg.norm(sd.deblur_image(image, sigma, **options) - scene)
    least = min(
        np.linalg.norm(sd.deblur_image(image, sigma, order, isotropic=shape, **options) - scene)
        for order in range(0, 22, 2)
        for shape in (False, True)
    )
    return 20 * np.log10(error / least)


SCENE = blocks(96, 112)
PHOTO = gaussian_filter(SCENE, 2).round()


@pytest.mark.parametrize("sigma", [1, 2, 4.714])
@pytest.mark.parametrize("noise", [0, 2.55])
@pytest.mark.parametrize("part", [np.s_[:, :], np.s_[12:-12, 12:-12]], ids=["whole", "cropped"])
def test_choice_is_near_the_best_kernel_and_better_than_the_input(sigma, noise, part):
    scene, image = SCENE[part], noisy(gaussian_filter(SCENE, sigma), noise).round()[part]
    assert loss(scene, image, sigma) < 0.6
    assert np.std(sd.deblur_image(image, sigma) - scene) < np.std(image - scene)


@pytest.mark.parametrize(
    ("shape", "sigma"),
    [((2000,), 2), ((32, 32, 32), 1.5), ((96, 96), (1, 3)), ((96, 96), (0, 2)), ((1, 999), 2)],
)
def test_choice_is_near_the_best_kernel_for_any_axes(shape, sigma):
    scene = blocks(*shape)
    assert loss(scene, noisy(gaussian_filter(scene, sigma), 1), sigma) < 0.5


def test_choice_suits_colour_and_complex_images():
    colour = np.stack([SCENE, SCENE[::-1], SCENE / 2])
    assert loss(colour, noisy(gaussian_filter(colour, (0, 2, 2)), 1), 2, channel_axis=0) < 0.5
    waves = SCENE + 1j * SCENE[::-1]
    assert loss(waves, noisy(gaussian_filter(waves, 2), 1), 2) < 0.5


def test_slight_blur_of_a_texture_is_not_taken_for_cut_borders():
    scene = noisy(SCENE, 10)
    image = gaussian_filter(scene, 0.7).round()
    assert np.std(sd.deblur_image(image, 0.7) - scene) < np.std(image - scene) / 2


@pytest.mark.parametrize("sampling", ["point", "cell"])
@pytest.mark.parametrize("sigma", [S(7) / 10, S.One])
def test_choice_for_other_taps_stops_before_they_alias(sampling, sigma):
    image = sd.blur_image(SCENE, sigma, sampling=sampling).round()
    restored = sd.deblur_image(image, sigma, sampling=sampling)
    assert np.linalg.norm(restored - SCENE) < 0.8 * np.linalg.norm(image - SCENE)


@pytest.mark.parametrize("mode", ["wrap", "mirror", "antireflect"])
@pytest.mark.parametrize("unit", [1, 1j])
def test_clean_image_gets_a_high_order_in_the_mode_of_its_blur(mode, unit):
    scene = (SCENE + np.arange(112)) * unit
    image = sd.blur_image(scene, 2, mode=mode)
    chosen, given = (sd.deblur_image(image, 2, n, mode=mode) - scene for n in (None, 41))
    assert np.std(chosen) < np.std(given)


def test_seam_of_a_periodic_image_does_not_hold_the_order_down():
    scene = SCENE + np.arange(112)
    assert loss(scene, gaussian_filter(scene, 2, mode="wrap").round(), 2, mode="wrap") < 0.2


@pytest.mark.parametrize("mode", ["wrap", "mirror", "antireflect"])
def test_clean_image_with_other_borders_than_the_mode_is_not_ruined(mode):
    assert loss(SCENE, sd.blur_image(SCENE, 2), 2, mode=mode) < 3


def test_each_axis_is_judged_in_its_own_mode():
    scene, mode = SCENE + np.arange(112), ("reflect", "wrap")
    image = sd.blur_image(scene, 2, mode=mode)
    right, swapped = (sd.choose_kernel(image, 2, mode=m).order for m in (mode, mode[::-1]))
    assert right == 65
    assert swapped < 20


@pytest.mark.parametrize("sigma", [1, 3])
def test_wider_window_gets_nearly_its_best_order_and_beats_the_papers(sigma):
    image = noisy(gaussian_filter(SCENE, sigma), 2).round()

    def error(order=None, **options):
        return np.linalg.norm(sd.deblur_image(image, sigma, order, **options) - SCENE)

    least = min(error(order, isotropic=True, window=2) for order in range(5, 45, 4))
    assert error(window=2) < min(1.02 * least, error())


def test_order_for_a_cut_blur_stops_before_it_diverges():
    assert loss(SCENE, gaussian_filter(SCENE, 2, radius=3).round(), 2, radius=3) < 0.3


def test_large_clean_image_gets_the_order_of_its_repeated_part():
    part = sd.blur_image(blocks(150), 2)
    image = np.pad(part, (0, 150 * 9999), "symmetric")
    assert sd.choose_kernel(image, 2).order == sd.choose_kernel(part, 2).order == 65
    assert sd.choose_kernel(da.from_array(image, 10**6), 2).order == 65


def test_deblur_image_applies_the_choice():
    choice = sd.choose_kernel(PHOTO, 2)
    explicit = sd.deblur_image(PHOTO, 2, choice.order, isotropic=choice.isotropic)
    assert np.array_equal(sd.deblur_image(PHOTO, 2), explicit)


@pytest.mark.parametrize("noise", [0.01, 1, 20])
def test_noise_is_estimated_within_a_tenth(noise):
    image = noisy(sd.blur_image(SCENE, 2), noise)
    assert sd.choose_kernel(image, 2).noise == pytest.approx(noise, rel=0.1)


def test_noise_of_eight_bits_is_the_rounding():
    assert sd.choose_kernel(PHOTO, 2).noise == pytest.approx(12**-0.5, rel=0.15)


def test_given_noise_is_reported_and_more_of_it_lowers_the_order():
    low, middle, high = (sd.choose_kernel(PHOTO, 2, noise=n) for n in (Fraction(1, 2), 4, 40))
    assert (low.noise, middle.noise, high.noise) == (0.5, 4, 40)
    assert low.order > middle.order > high.order


def test_rounding_counts_even_if_the_noise_is_given_as_zero():
    assert abs(sd.choose_kernel(PHOTO, 2, noise=0).order - sd.choose_kernel(PHOTO, 2).order) <= 2


@pytest.mark.parametrize("isotropic", [False, True])
def test_given_shape_is_kept(isotropic):
    assert sd.choose_kernel(PHOTO, 2, isotropic=isotropic).isotropic is isotropic


@pytest.mark.parametrize(
    ("scale", "dtype"),
    [(1, "u1"), (1 / 255, "f8"), (1 / 255, "f4"), (257, "u2"), (1e300, "f8"), (1e-300, "f8")],
)
def test_choice_does_not_depend_on_the_units(scale, dtype):
    usual, scaled = sd.choose_kernel(PHOTO, 2), sd.choose_kernel((PHOTO * scale).astype(dtype), 2)
    assert (scaled.order, scaled.isotropic) == (usual.order, usual.isotropic)
    assert scaled.noise / scale == pytest.approx(usual.noise, rel=0.01)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("sigma", [2, 24])
def test_noise_free_image_gets_a_high_order_that_its_type_can_bear(dtype, sigma):
    image = sd.blur_image(SCENE.astype(dtype), sigma)
    assert sd.choose_kernel(image, sigma).order >= 24
    restored = sd.deblur_image(image, sigma)
    assert restored.dtype == dtype
    assert np.std(restored - SCENE) < np.std(sd.deblur_image(image, sigma, 12) - SCENE)


@pytest.mark.parametrize("level", [0, 7, -1e300])
def test_flat_image_stays_flat(level):
    flat = np.full((20, 30), float(level))
    assert sd.choose_kernel(flat, 2).noise == 0
    assert np.allclose(sd.deblur_image(flat, 2), flat, rtol=1e-13, atol=0)


def test_pure_noise_is_smoothed():
    assert sd.choose_kernel(noisy(np.zeros((64, 64)), 1), 2).order == 1


@pytest.mark.parametrize("shape", [(1,), (2,), (3,), (1, 1), (2, 2), (3, 5), (2, 1, 3), (2,) * 6])
@pytest.mark.parametrize("sigma", [0, 1e-9, 1, 30])
def test_tiny_image_gives_a_result_of_its_own_magnitude(shape, sigma):
    image = gaussian_filter(np.random.default_rng(0).uniform(0, 255, shape), sigma).round()
    assert np.abs(sd.deblur_image(image, sigma)).max() < 1000


def test_huge_dask_array_is_judged_from_a_few_chunks():
    seen = []

    def chunk(block_id=None):
        seen.append(block_id)
        return picture

    scene = blocks(128, 128)
    period = noisy(gaussian_filter(scene, 2, mode="wrap"), 0.5).round()
    picture = np.tile(period, (4, 4))
    chunks = ((512,) * 40,) * 2
    image = da.map_blocks(chunk, chunks=chunks, meta=np.empty((0, 0)))
    choice = sd.choose_kernel(image, 2)
    assert 0 < len(seen) <= 20
    results = {
        n: sd.deblur_image(period, 2, n, isotropic=True, mode="wrap") for n in range(1, 23, 2)
    }
    assert choice.order == min(results, key=lambda n: np.std(results[n] - scene))


@pytest.mark.parametrize("copies", [1, 12])
def test_dask_array_gets_the_choice_of_the_array_and_stays_lazy(copies):
    image = np.tile(np.pad(PHOTO, ((0, 96), (0, 112)), "symmetric"), (copies, copies // 3 + 1))
    lazy = da.from_array(image, chunks=500)
    assert sd.choose_kernel(lazy, 2) == sd.choose_kernel(image, 2)
    restored = sd.deblur_image(lazy, 2)
    assert isinstance(restored, da.Array)
    assert np.allclose(restored[:50, :50].compute(), sd.deblur_image(image, 2)[:50, :50])


def test_choice_is_a_plain_value():
    choice = sd.choose_kernel(PHOTO.tolist(), 2)
    assert tuple(map(type, dataclasses.astuple(choice))) == (int, bool, float)
    assert pickle.loads(pickle.dumps(choice)) == choice


def test_choice_is_the_same_in_threads_and_under_any_error_state():
    def under(state):
        with np.errstate(all=state):
            return sd.choose_kernel(PHOTO, 2)

    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(under, ["raise", "warn", "ignore"]))) == 1


@pytest.mark.parametrize(
    ("image", "options", "error", "message"),
    [
        (PHOTO, {"noise": -1}, ValueError, "noise must be zero or positive, not -1"),
        (PHOTO, {"noise": np.nan}, ValueError, "noise must be finite"),
        (PHOTO, {"noise": 10**400}, ValueError, "noise must be within the range of float64"),
        (PHOTO, {"noise": "1"}, TypeError, "noise must be a number"),
        (PHOTO, {"isotropic": "yes"}, TypeError, "isotropic must be True or False"),
        (PHOTO, {"channel_axis": 2}, ValueError, "channel_axis"),
        ([1, np.nan], {}, ValueError, "image contains NaN"),
        (np.ma.masked_equal([1, 2], 2), {}, ValueError, "image contains masked pixels"),
        (np.arange(2**21).reshape((2,) * 21), {}, ValueError, "number of blurred axes is 21"),
        (np.empty((0, 3)), {}, ValueError, "image is empty"),
        (da.arange(9)[da.arange(9) > 2], {}, ValueError, "chunks of unknown size"),
    ],
)
def test_bad_arguments_are_named(image, options, error, message):
    with pytest.raises(error, match=message):
        sd.choose_kernel(image, 2, **options)
