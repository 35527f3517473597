"""The exact inverse, against mpmath's solution of the blur's linear system."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache

import dask.array
import mpmath
import numpy as np
import pytest
import sympy
from matplotlib.cbook import get_sample_data

import symdeblur as sd
from symdeblur.restoration import inverse

mp = mpmath.mp.clone()
mp.dps = 200

IMAGE = np.random.default_rng(0).integers(0, 256, (9, 12))


@cache
def blur_matrix(n, sigma):
    sigma = mp.mpf(str(sigma))
    radius = int(31 * sigma) + 1
    bell = np.array([mp.exp(-((j / sigma) ** 2) / 2) for j in range(-radius, radius + 1)])
    sources, matrix = np.pad(range(n), radius, "symmetric"), np.zeros((n, n), object)
    for i in range(n):
        np.add.at(matrix[i], sources[i : i + len(bell)], bell / bell.sum())
    return matrix


def lost_digits(shape, sigmas):
    """From the factor of the last cosine along each axis."""
    lost = 0
    for n, sigma in zip(shape, sigmas, strict=True):
        cosine = [mp.cospi((n - 1) * (i + mp.mpf(0.5)) / n) for i in range(n)]
        lost -= mp.log10(mp.fdot(blur_matrix(n, sigma)[0], cosine) / cosine[0])
    return lost


def fractions(shape):
    return np.random.default_rng(1).integers(-999, 999, shape).astype(object) * Fraction(1, 7)


@pytest.fixture(scope="module")
def photograph():
    colour = sd.read_image(get_sample_data("grace_hopper.jpg", asfileobj=False))
    return colour[:480].mean(axis=-1).round().astype(np.uint8)


def test_a_photograph_blurred_at_120_digits_comes_back_pixel_for_pixel(photograph):
    assert photograph.shape == (480, 512)
    restored = inverse(sd.blur_image(photograph, 4.714, dps=120), 4.714, dps=120)
    assert (restored == photograph).all()


def test_float64_cannot_bring_the_photograph_back(photograph):
    # π²σ²/2 for each axis, less a little as the last cosine is below π and has an alias: 94.6.
    with pytest.raises(ValueError, match="needs data of 97 digits, but image holds only 15"):
        inverse(sd.blur_image(photograph, 4.714), 4.714)


@pytest.mark.parametrize(
    ("shape", "sigmas", "dps"),
    [
        ((1,), (3,), 20),
        ((2,), (5,), 20),
        ((7,), (0.1,), 40),
        ((13,), (4.714,), 90),
        ((12,), (3,), 20),
        ((30,), (0.3,), 30),  # longer than the inverse's taps
        ((5, 8), (2, 0.9), 50),
        ((3, 4, 2), (1, 2, 3), 60),
    ],
)
def test_the_error_is_below_the_digits_that_remain(shape, sigmas, dps):
    image = fractions(shape)
    expected = image * mp.one
    for axis, (n, sigma) in enumerate(zip(shape, sigmas, strict=True)):
        undo = np.array(mp.inverse(mp.matrix(blur_matrix(n, sigma).tolist())).tolist())
        expected = np.moveaxis(np.tensordot(undo, expected, (1, axis)), 0, axis)
    error = abs(expected - inverse(image, sigmas, dps=dps)).max()
    assert error < 10 ** (lost_digits(shape, sigmas) - dps) * abs(image).max()


@pytest.mark.parametrize("sigma", [0.5, 1, 2])
def test_a_signal_far_longer_than_the_inverse_taps_comes_back(sigma):
    signal = np.random.default_rng(2).integers(-99, 99, 3000)
    assert (inverse(sd.blur_image(signal, sigma, dps=30), sigma, dps=30) == signal).all()


def test_the_digits_that_a_refusal_names_are_the_fewest_that_work():
    with pytest.raises(ValueError, match="but image holds only 3") as refusal:
        inverse(sd.blur_image(IMAGE, 4, dps=30), 4, dps=100)
    needed = int(re.search(r"dps=(\d+)", str(refusal.value))[1])
    assert needed == mp.ceil(lost_digits(IMAGE.shape, (4, 4)) + 2)
    blurred = sd.blur_image(IMAGE, 4, dps=needed)
    assert abs(inverse(blurred, 4, dps=needed) - IMAGE).max() < 255 / 100
    with pytest.raises(ValueError, match=f"{needed} digits, but dps is {needed - 1}"):
        inverse(blurred, 4, dps=needed - 1)


@pytest.mark.parametrize(
    ("dtype", "result", "tolerance"),
    [
        (np.float32, np.float32, 0.05),
        (np.complex64, np.complex64, 0.05),
        (np.float64, np.float64, 1e-10),
        (np.complex128, np.complex128, 1e-10),
        (np.longdouble, np.float64, 1e-10),
        (object, np.float64, 1e-10),
    ],
)
def test_without_dps_the_result_is_float(dtype, result, tolerance):
    image = IMAGE + 1j * IMAGE[::-1] if np.dtype(dtype).kind == "c" else IMAGE
    blurred = sd.blur_image(image, 0.9).astype(dtype)
    before = blurred.copy()
    with np.errstate(all="raise"):
        restored = inverse(blurred, 0.9)
    assert restored.dtype == result
    assert abs(restored - image).max() < tolerance
    assert (blurred == before).all()


@pytest.mark.parametrize("scale", [1e-300, 7e305])
def test_floats_at_the_ends_of_their_range_come_back(scale):
    assert abs(inverse(sd.blur_image(IMAGE, 1) * scale, 1) / scale - IMAGE).max() < 1e-9


def test_integers_beyond_2_to_the_53_keep_all_their_digits():
    blurred = blur_matrix(12, 2.9) @ (IMAGE[0] << 55).astype(object)
    assert lost_digits([12], [2.9]) > 15
    restored = inverse(np.array([int(mp.nint(value)) for value in blurred]), 2.9)
    assert abs(restored / 2**55 - IMAGE[0]).max() < 0.1


@pytest.mark.parametrize("dps", [None, 70])
def test_complex_channels_with_a_sigma_for_each_axis_come_back(dps):
    image = (IMAGE + 1j * IMAGE[::-1]).reshape(3, 3, 4, 3)
    options = {"sigma": (4, 0, 2.5), "channel_axis": 1}
    blurred = sd.blur_image(image, **options, dps=70)
    with mpmath.workdps(3):
        restored = inverse(blurred, **options, dps=dps)
    assert (restored == image).all()


def test_a_slight_blur_is_undone_to_full_accuracy_on_short_numbers():
    signal = [mpmath.mpf(k) for k in (1, 2, 0, 1)]
    expected = mp.lu_solve(blur_matrix(4, 0.3).tolist(), signal)
    assert inverse(signal, 0.3) == pytest.approx([float(value) for value in expected], abs=1e-15)


@pytest.mark.parametrize("levels", [[0, 0, 0], [1, 2, 250]])
def test_flat_channels_come_back(levels):
    image = np.broadcast_to(levels, (6, 7, 3))
    blurred = sd.blur_image(image, 3, channel_axis=-1, dps=50)
    assert (inverse(blurred, 3, channel_axis=-1, dps=50) == image).all()


def test_a_long_staircase_is_not_taken_for_rounded_data():
    stairs = np.repeat(np.arange(9), [299_320] + [299_300] * 8)  # every 41st sample is flat
    blurred = sd.blur_image(stairs, 1).round(12)
    assert abs(inverse(blurred, 1) - stairs).max() < 1e-9


def test_a_signal_that_rounding_has_flattened_is_refused():
    blurred = sd.blur_image([1, 2], 8, dps=20)
    assert blurred[0] == blurred[1]
    with pytest.raises(ValueError, match=r"needs data of 3\d digits"):
        inverse(blurred, 8)


def as_objects(convert):
    return np.frompyfunc(convert, 1, 1)


@pytest.mark.parametrize(
    ("spoil", "held"),
    [
        (lambda x: x.astype(np.float16), 3),
        (lambda x: x.astype(np.float32), 6),
        (lambda x: x.astype(np.float32).astype(float), 6),
        (lambda x: x.round().astype(np.uint8), 2),
        (lambda x: x.round() / 255, 2),
        (lambda x: x.round(3), 5),
        (lambda x: x.tolist(), 15),
        (lambda x: x * (1 + 1j), 15),
        (as_objects(mpmath.mpf), 15),
        (as_objects(sympy.Float), 15),
        (as_objects(round), 2),
        (as_objects(lambda x: Decimal(f"{x:.12g}")), 11),
    ],
)
def test_coarse_data_is_refused_whatever_type_it_has_now(spoil, held):
    image = spoil(sd.blur_image(np.tile(IMAGE, (3, 3)), 2.5))
    with np.errstate(all="raise"), pytest.raises(ValueError, match=f"image holds only {held};"):
        inverse(image, 2.5, dps=100)


@pytest.mark.parametrize("dps", [None, 30])
def test_noise_and_other_borders_are_refused(dps):
    noisy = sd.blur_image(IMAGE, 1.7) + np.random.default_rng(3).normal(size=IMAGE.shape)
    for image in noisy, sd.blur_image(IMAGE, 1.7, mode="constant"):
        with pytest.raises(ValueError, match=r"needs data of 1. digits.*holds noise"):
            inverse(image, 1.7, dps=dps)


@pytest.mark.parametrize(
    ("image", "options", "error", "message"),
    [
        (fractions(3), {}, ValueError, "give dps"),
        (np.array([1, np.nan]), {}, ValueError, "NaN"),
        (np.ma.masked_equal([1.5, 2], 2), {}, ValueError, "masked"),
        ([], {}, ValueError, "empty"),
        ("photo.png", {}, TypeError, "image must be an array"),
        (dask.array.ones(4), {}, TypeError, "compute"),
        ([1.5, 2], {"dps": True}, TypeError, "dps must be an integer"),
        ([1.5, 2], {"sigma": -1}, ValueError, "sigma"),
        ([1.5, 2], {"sigma": 2000}, ValueError, "2,143,1.. digits, but image holds only 15; use"),
        (np.array([1.7e308, 0]), {}, ValueError, "beyond the range of float64; give dps"),
        (np.broadcast_to(1.5, (4000, 4000)), {"dps": 99}, ValueError, "number of digits"),
        (fractions(5000), {"sigma": 30, "dps": 100_000}, ValueError, "would take"),
    ],
)
def test_bad_or_oversized_input_is_refused(image, options, error, message):
    with pytest.raises(error, match=message):
        inverse(image, **{"sigma": 1} | options)
