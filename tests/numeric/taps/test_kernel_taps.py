from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from sympy import Rational, pi, sqrt

import symdeblur as sd

SAMPLINGS = ["lattice", "point", "cell"]


def defined(ref, order, sigma, sampling, pixels):
    if sampling == "lattice":
        return ref.lattice(order, sigma, pixels)
    return [(ref.cell if sampling == "cell" else ref.kernel)(order, j, sigma) for j in pixels]


@pytest.mark.parametrize("sampling", SAMPLINGS)
@given(st.integers(2, 13), st.fractions(Fraction(2, 5), 5, max_denominator=50), st.integers(1, 60))
def test_every_digit_of_every_tap_follows_the_definition(reference, sampling, order, sigma, dps):
    ref, taps = reference(200), sd.taps(order, sigma, sampling=sampling, dps=dps)
    pixels = range(len(taps) // 2 + 1)
    assert list(taps) == list(taps[::-1])
    ref.assert_digits(taps[pixels[-1] :], defined(ref, order, sigma, sampling, pixels), dps)


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize(("order", "sigma"), [(0, "0.3"), (9, "4.714"), (25, "0.5"), (30, "3")])
def test_float_taps_are_the_nearest_floats_and_stop_at_the_tolerance(
    reference, order, sigma, sampling
):
    taps = sd.taps(order, float(sigma), sampling=sampling)
    radius = len(taps) // 2
    expected = defined(reference(400), order, Fraction(sigma), sampling, range(radius + 20))
    assert taps.dtype == np.float64
    assert taps[radius:].tolist() == [float(w) for w in expected[: radius + 1]]
    left_out = 2 * sum(map(abs, expected[radius + 1 :]))
    assert left_out < 2.0**-52 < 1.01 * (left_out + 2 * abs(expected[radius]))


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_the_default_radius_leaves_out_less_than_the_last_digit(reference, sampling):
    radius = len(sd.taps(9, 2, sampling=sampling, dps=40)) // 2
    rest = defined(reference(100), 9, 2, sampling, range(radius + 1, radius + 20))
    assert 2 * sum(map(abs, rest)) < 1e-40


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_a_long_radius_keeps_the_digits_of_tiny_taps(reference, sampling):
    ref, taps = reference(200), sd.taps(5, 0.25, sampling=sampling, radius=40, dps=30)
    ref.assert_digits(taps[40:], defined(ref, 5, 0.25, sampling, range(41)), 30)


@pytest.mark.parametrize("sampling", ["point", "cell"])
def test_order_1000_is_right(reference, sampling):
    ref, taps = reference(700), sd.taps(1000, 3, sampling=sampling, dps=30)
    pixels = [0, 1, 50, len(taps) // 2]
    expected = defined(ref, 1000, 3, sampling, pixels)
    ref.assert_digits(taps[pixels[-1] :][pixels], expected, 30)


def test_cell_taps_are_integrals_over_the_pixels(reference):
    ref = reference(30)
    expected = [ref.quad(lambda x: ref.kernel(5, x, 1.5), [j - 0.5, j + 0.5]) for j in (-1, 0, 1)]
    ref.assert_digits(sd.taps(5, 1.5, sampling="cell", radius=1, dps=20), expected, 20)


@pytest.mark.parametrize("pixel", [1, 3, 6, 12])
def test_at_a_root_the_point_tap_is_zero_and_the_lattice_tap_its_aliasing(reference, pixel):
    sigma, ref = pixel / sqrt(2), reference(100 + 5 * pixel**2)  # D_3 vanishes at √2·σ
    assert sd.taps(3, sigma, sampling="point", radius=pixel, dps=20)[0] == 0
    assert sd.taps(3, sigma, sampling="point", radius=pixel)[0] == 0
    expected = ref.lattice(3, pixel / ref.sqrt(2), [pixel])
    ref.assert_digits(sd.taps(3, sigma, radius=pixel, dps=20)[:1], expected, 20)


@pytest.mark.parametrize("sigma", [0.6, 1, 4.7])
def test_lattice_taps_undo_scipys_blur_on_a_polynomial(sigma):
    signal = np.polynomial.chebyshev.chebval(np.linspace(-1, 1, 401), [1] * 10)
    blurred = ndimage.gaussian_filter1d(signal, sigma, truncate=14)
    restored = ndimage.correlate1d(blurred, sd.taps(9, sigma))
    np.testing.assert_allclose(restored[120:-120], signal[120:-120], rtol=0, atol=1e-12)


@pytest.mark.parametrize("radius", [0, 2, 30])
def test_gaussian_taps_are_scipys_at_any_radius(radius):
    impulse = np.eye(2 * radius + 1)[radius]
    expected = ndimage.gaussian_filter1d(impulse, 1.7, radius=radius, mode="constant")
    np.testing.assert_allclose(sd.gaussian_taps(1.7, radius=radius), expected, rtol=1e-13)


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_gaussian_taps_have_every_digit(reference, sampling):
    ref, taps = reference(120), sd.gaussian_taps(pi / 4, sampling=sampling, dps=70)
    pixels = range(-(len(taps) // 2), len(taps) // 2 + 1)
    assert all(isinstance(w, mpmath.mpf) for w in taps)
    ref.assert_digits(taps, defined(ref, 0, ref.pi / 4, sampling, pixels), 70)


def test_a_radius_cuts_the_taps_without_changing_them():
    whole = sd.taps(13, 1)
    middle = len(whole) // 2
    assert sd.taps(13, 1, radius=3).tolist() == whole[middle - 3 : middle + 4].tolist()


@pytest.mark.parametrize("sigma", [0, 1e-300, 0.01])
@pytest.mark.parametrize("sampling", ["lattice", "cell"])
def test_a_vanishing_blur_gives_the_identity(sigma, sampling):
    assert sd.taps(9, sigma, sampling=sampling).tolist() == [1]
    assert sd.taps(9, sigma, sampling=sampling, radius=1).tolist() == [0, 1, 0]


def test_changing_the_result_does_not_change_the_next():
    sd.taps(3, 1)[:] = 0
    assert sd.taps(3, 1).sum() == pytest.approx(1)


def test_a_tap_on_a_rounding_tie_is_refused_not_guessed():
    with pytest.raises(ValueError, match="rounding tie"):
        sd.gaussian_taps(4 / sqrt(2 * pi), sampling="point", radius=0, dps=1)


@pytest.mark.parametrize(
    ("order", "sigma", "options", "error", "message"),
    [
        (-1, 1, {}, ValueError, "order must be at least 0"),
        (2.0, 1, {}, TypeError, "order must be an integer"),
        (5001, 1, {}, ValueError, "above the limit of 5,000"),
        (3, -1, {}, ValueError, "sigma must be zero or positive"),
        (3, np.nan, {}, ValueError, "sigma must be finite"),
        (3, (1, 2), {}, TypeError, "sigma must be a number"),
        (3, 2001, {}, ValueError, "above the limit of 2,000 pixels"),
        (3, Rational(1, 10**401), {}, ValueError, "at least 1e-400"),
        (3, 1, {"sampling": "area"}, ValueError, "sampling must be one of"),
        (3, 1, {"radius": -1}, ValueError, "radius must be at least 0"),
        (3, 1, {"radius": 10**7}, ValueError, "above the limit of 1,000,000"),
        (3, 1, {"dps": 0}, ValueError, "dps must be at least 1"),
        (9, 2000, {"dps": 10_000}, ValueError, "number of digits in the taps"),
        (5000, 30, {}, ValueError, "would take an estimated"),
        (5000, 2, {}, ValueError, "would take an estimated"),
        (2200, 100, {}, ValueError, "overflow float64"),
    ],
)
def test_bad_requests_are_refused(order, sigma, options, error, message):
    with pytest.raises(error, match=message):
        sd.taps(order, sigma, **options)
