"""Filters with `dps`, against sums in mpmath whose taps come straight from their definitions."""

import gc
import io
import itertools
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, partial

import flint
import mpmath
import numpy as np
import pytest
import sympy
import tqdm

import symdeblur as sd

mp = mpmath.mp.clone()
mp.dps = 160

PADDING = {
    "reflect": {"mode": "symmetric"},
    "mirror": {"mode": "reflect"},
    "nearest": {"mode": "edge"},
    "wrap": {"mode": "wrap"},
    "antireflect": {"mode": "reflect", "reflect_type": "odd"},
    "constant": {"mode": "constant"},
}
SAMPLINGS = ["lattice", "point", "cell"]
IMAGE = np.random.default_rng(0).integers(-255, 256, (4, 7))


def number(value):
    if isinstance(value, np.complexfloating):
        return mp.mpc(number(value.real), number(value.imag))
    if isinstance(value, np.floating | Fraction | Decimal):
        return mp.fdiv(*value.as_integer_ratio())
    return mp.convert(value.item() if isinstance(value, np.generic) else value)


def numbers(image):
    image = image if isinstance(image, np.ndarray) else np.array(image, object)
    return np.array([number(value) for value in image.flat], object).reshape(image.shape)


@cache
def taps(m, sigma, sampling):
    """D_2m, on a support past which the Gaussian is below 1e-110."""
    sigma = mp.mpf(str(sigma))
    s, radius = sigma * mp.sqrt(2), int(23 * sigma) + 8
    pixels = range(-radius, radius + 1)
    if sampling == "lattice":
        return lattice_taps(m, pixels, [mp.exp(-((j / s) ** 2)) for j in pixels])

    def series(x, first, lowered):
        terms = (
            mp.hermite(2 * k - lowered, x) / mp.fac(k) / (-2) ** k for k in range(first, m + 1)
        )
        return mp.fsum(terms) * mp.exp(-x * x) / mp.sqrt(mp.pi)

    if sampling == "point":
        return np.array([series(j / s, 0, 0) / s for j in pixels])
    edges = [(j - 0.5) / s for j in range(-radius, radius + 2)]
    return np.diff([mp.erf(x) / 2 - series(x, 1, 1) for x in edges])


def lattice_taps(m, pixels, bell):
    """The bell times the even polynomial with which taps * blur has the moments of a delta."""
    sums = [mp.fdot(bell, [j**k for j in pixels]) for k in range(4 * m + 1)]
    system = mp.matrix(m + 1)
    for n, i in itertools.product(range(m + 1), repeat=2):
        system[n, i] = mp.fsum(
            mp.binomial(2 * n, k) * sums[k + 2 * i] * sums[2 * n - k] / sums[0]
            for k in range(0, 2 * n + 1, 2)
        )
    polynomial = list(mp.lu_solve(system, [1] + [0] * m))[::-1]
    return np.array([g * mp.polyval(polynomial, j * j) for j, g in zip(pixels, bell, strict=True)])


def product_filter(values, rows, mode, cval):
    for axis, row in rows.items():
        widths = [(len(row) // 2 * (i == axis),) * 2 for i in range(values.ndim)]
        name = mode if isinstance(mode, str) else mode[axis]
        extra = {"constant_values": np.array(number(cval), object)} if name == "constant" else {}
        values = np.pad(values, widths, **PADDING[name], **extra)
    for axis, row in rows.items():
        windows = np.lib.stride_tricks.sliding_window_view(values, len(row), axis)
        sums = [mp.fdot(row, window) for window in windows.reshape(-1, len(row))]
        values = np.array(sums).reshape(windows.shape[:-1])
    return values


def reference(image, sigmas, order, isotropic=False, mode="reflect", cval=0, sampling="lattice"):
    m, axes = order // 2, [axis for axis, sigma in enumerate(sigmas) if sigma]
    run = partial(product_filter, numbers(image), mode=mode, cval=cval)
    if not isotropic:
        return run({axis: taps(m, sigmas[axis], sampling) for axis in axes})

    def step(a, axis):
        return taps(a, sigmas[axis], sampling) - (a and taps(a - 1, sigmas[axis], sampling))

    return sum(
        run({axis: step(a, axis) for a, axis in zip(indices, axes, strict=True)})
        for indices in itertools.product(range(m + 1), repeat=len(axes))
        if sum(indices) <= m
    )


def assert_within(result, expected, image, dps):
    assert result.shape == expected.shape
    assert abs(numbers(result) - expected).max() < abs(numbers(image)).max() / 10**dps


def check(image, sigmas, order, dps=30, **options):
    result = sd.deblur_image(image, sigmas, order, dps=dps, **options)
    assert_within(result, reference(image, sigmas, order, **options), image, dps)
    return result


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize("mode", PADDING)
@pytest.mark.parametrize(("order", "isotropic"), [(0, False), (9, False), (3, True)])
def test_every_mode_and_sampling_is_within_the_bound(order, isotropic, mode, sampling):
    options = {"isotropic": isotropic, "mode": mode, "sampling": sampling}
    check(IMAGE[:3, :4], (0.5, 0.7), order, 45, cval=Fraction(100, 3), **options)


@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.parametrize("mode", [("constant", "antireflect"), ("wrap", "constant"), "mirror"])
def test_a_mode_for_each_axis_is_within_the_bound(mode, isotropic):
    check(IMAGE, (0.7, 1), 5, isotropic=isotropic, mode=mode, cval=1000)


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize(
    "options", [{"window": 2}, {"truncate": 1.5}, {"window": 2, "truncate": 3}]
)
def test_a_window_and_a_cut_are_within_the_bound(options, sampling):
    options = options | {"sampling": sampling}
    rows = {axis: numbers(sd.taps(13, s, dps=70, **options)) for axis, s in enumerate((0.7, 2))}
    result = sd.deblur_image(IMAGE, (0.7, 2), 13, dps=30, **options)
    assert_within(result, product_filter(numbers(IMAGE), rows, "reflect", 0), IMAGE, 30)


@pytest.mark.parametrize("isotropic", [False, True])
def test_a_polynomial_comes_back_from_a_cut_blur_through_a_wide_window(isotropic):
    y, x = np.ogrid[-40:41, -40:41]
    scene, options = (x + 2 * y + 9) ** 5 + x * y, {"radius": (2, 1), "dps": 40}
    blurred = sd.blur_image(scene, 1, **options)
    restored = sd.deblur_image(blurred, 1, 5, window=2, isotropic=isotropic, **options)
    assert abs(restored - scene)[35:-35, 35:-35].max() < 1e-27


@pytest.mark.parametrize("mode", PADDING)
@pytest.mark.parametrize("n", [1, 2, 3, 90])
def test_the_bound_holds_on_lines_shorter_and_longer_than_the_kernel(n, mode):
    check(np.random.default_rng(n).normal(size=n), (1.5,), 5, mode=mode, cval=-0.5)


@pytest.mark.parametrize("isotropic", [False, True])
def test_a_volume_is_within_the_bound(isotropic):
    volume = IMAGE[:2, :4].reshape(2, 2, 2)
    expected = volume.ravel() * 0
    # A product of filters on separate axes is the Kronecker product of their matrices.
    for indices in itertools.product(range(3), repeat=3):
        if not isotropic or sum(indices) <= 2:
            matrix = np.ones((1, 1), object)
            for a, sigma in zip(indices, (0.5, 0.7, 1.5), strict=True):
                step = taps(a, sigma, "lattice") - (a and taps(a - 1, sigma, "lattice"))
                matrix = np.kron(
                    matrix, product_filter(numbers(np.eye(2)), {0: step}, "reflect", 0)
                )
            expected = expected + matrix @ numbers(volume).ravel()
    result = sd.deblur_image(volume, (0.5, 0.7, 1.5), 5, isotropic=isotropic, dps=40)
    assert_within(result.ravel(), expected, volume, 40)


@pytest.mark.parametrize("dps", [1, 2, 7, 20, 50])
def test_the_bound_holds_when_the_kernel_amplifies_rounding_a_billion_times(dps):
    assert abs(taps(35, 3, "point")).sum() > 10**9
    check([Fraction(1, k) for k in range(3, 63)], (3,), 71, dps, sampling="point")


def test_the_bound_holds_when_a_narrow_kernel_has_a_far_larger_gain_than_its_order_suggests():
    assert abs(taps(1, 1e-40, "point")).sum() > 10**39
    check([[Fraction(1, 3), Fraction(2, 7)]], (1e-40, 1e-40), 3, sampling="point")


with mpmath.workdps(70):
    THIRDS = np.array([mpmath.mpf(k) / 3 for k in (1, -7, 0, 5)])
    TURNED = THIRDS + THIRDS[::-1] * mpmath.mpc(0, mpmath.pi)

INPUTS = {
    "bool": np.array([True, False, True, True]),
    "int8": np.array([-128, 127, 0, 1], np.int8),
    "int64": np.array([-(2**63), 2**63 - 1, 2**53 + 1, 3]),
    "int64 just beyond 2^53": np.array([-(2**53) - 1, 0, 1, 3]),
    "uint64": np.array([2**64 - 1, 2**63 + 1, 0, 1], np.uint64),
    "big-endian": np.array([0.1, 0.2, -0.3, 7], ">f8"),
    "float16": np.array([0.1, 65504, -3, 6e-8], np.float16),
    "float32": np.array([0.1, 0.2, -0.3, 1e-20], np.float32),
    "largest floats": np.array([1, -1, 0.3, 1e-320]) * sys.float_info.max,
    "subnormal floats": np.array([5e-324, 0, -1.5e-323, 1e-322]),
    "longdouble": np.array([1, 2, -4, 5], np.longdouble) / 3,
    "largest longdouble": np.finfo(np.longdouble).max / np.array([1, 3, -7, 9], np.longdouble),
    "complex64": np.array([0.1 + 2j, -3j, 4, 0], np.complex64),
    "clongdouble": np.array([1 + 2j, -1j, 4, 0], np.clongdouble) / 3,
    "list that NumPy would round": [2**60 + 1, 0.5, -1, 3],
    "list of both signs beyond int64": [2**64 - 1, -1, 0, 3],
    "integers beyond 4,300 digits": [10**5000 + 1, -(7**5900), 0, 1],
    "Fraction": [Fraction(1, 3), Fraction(-22, 7), Fraction(1, 10**40), 0],
    "Decimal": [Decimal("0.1"), Decimal("-1.234567890123456789012345678901234567890123"), 0, 1],
    "mpf": THIRDS,
    "mpf beyond any float": np.array([mpmath.ldexp(x, 10**12) for x in THIRDS]),
    "mpf of very different sizes": [mpmath.ldexp(1, -(10**30)), THIRDS[0], 0, 1],
    "mpc": TURNED,
    "mixture": np.array([np.float32(0.1), Fraction(1, 3), 2j, sympy.Rational(2, 7)], object),
}


@pytest.mark.parametrize("image", INPUTS.values(), ids=INPUTS)
def test_every_kind_of_number_is_read_without_loss(image):
    with np.errstate(all="raise"):
        result = check(image, (0.7,), 3, 60)
    is_complex = any(isinstance(value, mp.mpc) for value in numbers(image))
    assert all(isinstance(value, mpmath.mpc if is_complex else mpmath.mpf) for value in result)


@pytest.mark.parametrize(
    ("cval", "value"),
    [
        (0.1, mp.mpf("0.1")),
        (True, 1),
        (10**40, 10**40),
        (Fraction(1, 10**60), mp.mpf("1e-60")),
        (10**20 * sympy.pi, 10**20 * mp.pi),
        (0.1 - 7j, mp.mpc("0.1", -7)),
        (3j, 3j),
    ],
)
def test_cval_is_exact_and_does_not_loosen_the_bound(cval, value):
    image = IMAGE[:2, :3] * (1j if isinstance(cval, complex) else 1)
    options = {"mode": "constant", "sampling": "point"}
    result = sd.deblur_image(image, 0.7, 3, cval=cval, dps=30, **options)
    assert_within(result, reference(image, (0.7, 0.7), 3, cval=value, **options), image, 30)


def test_a_zero_image_is_measured_against_cval():
    result = sd.blur_image([0, 0, 0], 0.7, mode="constant", cval=1e-70, dps=30)
    cval = mp.mpf("1e-70")
    assert_within(result, reference([0, 0, 0], (0.7,), 0, mode="constant", cval=cval), [cval], 30)


@pytest.mark.parametrize("level", [0, 1, -255, 0.375])
@pytest.mark.parametrize("isotropic", [False, True])
def test_a_flat_image_comes_back_exactly(level, isotropic):
    result = sd.deblur_image(np.full((3, 40), level), 1.5, 9, isotropic=isotropic, dps=30)
    assert (result == level).all()


@pytest.mark.parametrize("channel_axis", [0, 1, -1])
def test_channels_are_filtered_one_by_one(channel_axis):
    channels = IMAGE[:3, :4].reshape(2, 2, 3)
    options = {"isotropic": True, "mode": "constant", "cval": 5}
    image = np.moveaxis(channels, 0, channel_axis)
    result = sd.deblur_image(image, (0.5, 0.7), 2, channel_axis=channel_axis, dps=30, **options)
    for channel, filtered in zip(channels, np.moveaxis(result, channel_axis, 0), strict=True):
        assert_within(filtered, reference(channel, (0.5, 0.7), 2, **options), image, 30)


@pytest.mark.parametrize("sigmas", [(0, 0.7), (0.7, 0), (0, 0)])
def test_sigma_0_leaves_an_axis_alone(sigmas):
    check(IMAGE, sigmas, 5, isotropic=True, mode="constant", cval=3)


@pytest.mark.parametrize("masked", [False, True])
def test_a_gap_acts_as_one_filled_value_and_the_other_pixels_keep_their_digits(masked):
    values = [Fraction(k * k, 7) for k in range(9)]
    gap = np.arange(9) == 4
    image = np.ma.array(values, mask=gap) if masked else np.where(gap, mpmath.nan, values)
    result = sd.deblur_image(image, 0.7, 3, nan_policy="interpolate", dps=40)
    assert result.mask.tolist() == gap.tolist() if masked else mpmath.isnan(result[4])
    known, response = reference(np.where(gap, 0, values), (0.7,), 3), reference(gap, (0.7,), 3)
    filled = (number(result[3]) - known[3]) / response[3]
    assert values[3] < Fraction(float(filled)) < values[5]
    assert_within(np.asarray(result)[~gap], (known + filled * response)[~gap], values, 40)


def test_deblurring_undoes_the_blur_of_a_cubic_at_5000_digits():
    cubic = (np.arange(201) - 100) ** 3
    blurred = sd.blur_image(cubic, 0.25, dps=5000)
    assert blurred[101] > 1
    assert sd.deblur_image(blurred, 0.25, 3, dps=4990)[90:110].tolist() == cubic[90:110].tolist()


def test_an_image_of_many_tiles_agrees_with_scipy():
    from scipy.ndimage import gaussian_filter

    image = np.random.default_rng(1).random((301, 77))
    expected = gaussian_filter(image, 2, truncate=10)
    assert abs(sd.blur_image(image, 2, dps=20).astype(float) - expected).max() < 1e-15


@pytest.mark.parametrize("value", ["inf", "nan"])
def test_the_infinity_of_gmpy2_is_not_read_as_zero(value):
    with pytest.raises(ValueError, match="image contains"):
        sd.blur_image([1, pytest.importorskip("gmpy2").mpfr(value)], 1, dps=20)


@pytest.mark.parametrize("dps", [1, 5, 30])
@pytest.mark.parametrize("value", [1, 3e20 + 2e20j])
def test_no_digit_that_a_pixel_prints_is_noise(value, dps):
    image = [value] + [0] * 14
    result, expected = sd.blur_image(image, 1, dps=dps), reference(image, [1], 0)
    for pixel, exact in zip(result[result != 0], expected, strict=False):
        shown = Decimal(repr(pixel.real).split("'")[1]).normalize(Context(100))
        _, digits, exponent = shown.as_tuple()
        assert len(digits) <= dps
        assert abs(number(shown) - exact.real) < mp.mpf(10) ** exponent
    assert str(result[0].real) == mp.nstr(expected[0].real, dps)


def test_no_global_precision_is_read_or_changed():
    expected, before = sd.deblur_image(THIRDS, 0.7, 5, dps=60), flint.ctx.prec
    with mpmath.workdps(3):
        result = sd.deblur_image(THIRDS, 0.7, 5, dps=60)
        assert (mpmath.mp.dps, flint.ctx.prec, gc.isenabled()) == (3, before, True)
    assert (result == expected).all()


def test_threads_at_different_precisions_do_not_disturb_each_other():
    def run(dps):
        return sd.deblur_image(IMAGE, 0.7, 5, dps=dps).tolist()

    digits = [5, 90, 20, 300] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, digits)) == list(map(run, digits))
    assert gc.isenabled()


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_on_a_terminal_only(terminal, monkeypatch):
    screen, bar = io.StringIO(), tqdm.tqdm
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(tqdm, "tqdm", lambda items, **options: bar(items, **options | {"delay": 0}))
    sd.blur_image(IMAGE, 1, dps=20)
    assert ("filtering" in screen.getvalue()) == terminal


@pytest.mark.parametrize(
    ("image", "options", "error", "message"),
    [
        ([1, 2], {"dps": 0}, ValueError, "dps must be at least 1"),
        ([1, 2], {"dps": 20.0}, TypeError, "dps must be an integer"),
        ([1, 2], {"dps": 100_001}, ValueError, "dps is 100001, above the limit"),
        (np.array([1, np.nan]), {}, ValueError, "NaN.*nan_policy"),
        ([1, mpmath.nan], {}, ValueError, "NaN.*nan_policy"),
        ([1, Decimal("sNaN")], {}, ValueError, "NaN.*nan_policy"),
        (np.array([1, complex(0, np.inf)]), {}, ValueError, "infinity"),
        ([1, -mpmath.inf], {}, ValueError, "infinity"),
        ([1, float("inf")], {}, ValueError, "infinity"),
        ([1, Decimal("1e999999999")], {}, ValueError, "exponent of a pixel"),
        ([1, None], {}, TypeError, "image must hold .* not None"),
        ([Fraction(1), "2"], {}, TypeError, "image must hold .* not '2'"),
        (["1", "2"], {}, TypeError, "image must hold numbers"),
        ([1, 2], {"cval": 1j}, ValueError, "cval must be real"),
        ([1, 2], {"cval": sympy.Symbol("c")}, ValueError, "cval must be a number"),
        ([mpmath.ldexp(1, -(10**400))], {"mode": "constant", "cval": 1}, ValueError, "digits"),
        (np.broadcast_to(1, (2**13, 2**13)), {}, ValueError, "number of samples"),
        (np.broadcast_to(1, (2000, 2000)), {"dps": 300}, ValueError, "number of digits"),
        (np.ones((20,) * 4), {"order": 400, "isotropic": True}, ValueError, "would take"),
        (np.ones((1,) * 32), {"order": 5000, "isotropic": True}, ValueError, "would take"),
        (np.ones((1,) * 33), {}, ValueError, "number of axes"),
    ],
)
def test_bad_or_oversized_input_is_refused(image, options, error, message):
    with pytest.raises(error, match=message):
        sd.deblur_image(image, 1, **{"order": 3, "dps": 20} | options)


def test_too_many_digits_are_refused_before_any_pixel_is_read():
    unusable = np.broadcast_to(np.inf, (4000, 4000))
    with pytest.raises(ValueError, match="number of digits in the image"):
        sd.deblur_image(unusable, 2, dps=100)
