import inspect
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from astropy import units
from scipy.optimize import curve_fit
from scipy.stats import exponnorm
from sympy import Heaviside, Lambda, Max, Rational, Symbol, exp, pi, sin
from sympy.abc import a, mu, x

import symdeblur as sd
from symdeblur.numeric.formulas import floats

TAU, S, W = sympy.symbols("tau s w", positive=True)
DECAY = sd.blur(exp(-x / TAU) * Heaviside(x) / TAU, x, sigma=S)
MODEL = Lambda((x, TAU, S), DECAY)


def decay(ref, place, tau, sigma):
    """The exponentially modified Gaussian, in its textbook form."""
    place, tau, sigma = map(ref.convert, (place, tau, sigma))
    edge = ref.erfc((sigma / tau - place / sigma) / ref.sqrt(2))
    return ref.exp((sigma / tau) ** 2 / 2 - place / tau) * edge / (2 * tau)


def windowed_kernel(ref, order, place, sigma, window):
    """The Laguerre series under a Gaussian of width window·sigma."""
    width = ref.convert(sigma) * window
    u, ratio = (place / width) ** 2 / 2, 1 + 1 / ref.convert(window) ** 2
    series = ref.fsum(ratio**k * ref.laguerre(k, -0.5, u) for k in range(order // 2 + 1))
    return series * ref.npdf(place, 0, width)


@pytest.fixture
def without_balls(monkeypatch):
    """Fail if any float has to come from ball arithmetic, which is slow."""

    def refuse(form, points, **options):
        assert not points
        return []

    monkeypatch.setattr(floats, "floats_at", refuse)


@pytest.mark.parametrize("ratio", [1e-3, 0.2, 1, 100, 1e6])
def test_the_blurred_decay_is_accurate_at_any_ratio_of_its_widths(reference, without_balls, ratio):
    ref, places = reference(60), np.concatenate([np.linspace(-30, 30, 41), [ratio, 2 * ratio]])
    expected = [float(decay(ref, place, 1 / ratio, 1)) for place in places]
    np.testing.assert_allclose(sd.lambdify(MODEL)(places, 1 / ratio, 1), expected, rtol=2e-12)


def test_a_table_takes_the_parameters_as_coordinates(reference):
    ref, points = reference(80), [(0, Fraction(1, 100), 1), (-40, 3, 2), (10**6, 1, 1)]
    expected = [decay(ref, *point) for point in points]
    ref.assert_digits(sd.table(MODEL, points).values, expected, 50)
    ref.assert_digits([sd.lambdify(MODEL, dps=50)(*points[1])], expected[1:2], 50)


def test_all_arguments_broadcast():
    places, taus, sigmas = (
        np.linspace(-4, 9, 7),
        np.c_[[0.5, 2.0]],
        np.reshape([0.3, 1, 3], (3, 1, 1)),
    )
    expected = exponnorm.pdf(places, taus / sigmas, scale=sigmas)
    model = sd.lambdify(MODEL)
    np.testing.assert_allclose(model(places, taus, sigmas), expected, rtol=1e-11)
    np.testing.assert_array_equal(
        model(*np.broadcast_arrays(places, taus, sigmas)), model(places, taus, sigmas)
    )
    assert model(places[3], s=1, tau=2) == model(places, taus, sigmas)[1, 1, 3]
    assert model(np.empty((0, 1)), [1, 2], 1).shape == (0, 2)


@pytest.mark.parametrize("start", [None, (3, 0.2)])
def test_curve_fit_takes_the_function_with_or_without_a_start(start):
    places = np.linspace(-4, 15, 300)
    noise = np.random.default_rng(0).normal(0, 1e-3, places.size)
    data = exponnorm.pdf(places, 2.5 / 0.7, scale=0.7) + noise
    fitted, _ = curve_fit(sd.lambdify(MODEL), places, data, start)
    assert fitted == pytest.approx([2.5, 0.7], rel=0.01)


def test_the_signature_has_a_valid_name_for_each_symbol():
    symbols = (x, Symbol("lambda"), Symbol(r"\sigma"), Symbol("sigma"), Symbol("2"))
    names = list(inspect.signature(sd.lambdify(Lambda(symbols, x))).parameters)
    assert names == ["x", "lambda_", "sigma_", "sigma", "argument_4"]


def test_a_line_far_from_the_origin_does_not_cancel(without_balls):
    line = sd.blur(exp(-((x - mu) ** 2) / (2 * TAU**2)), x, sigma=S)
    offsets = np.arange(-40, 41) / 8
    values = sd.lambdify(Lambda((x, mu, TAU, S), line))(1e9 + offsets, 1e9, 0.3, 0.4)
    np.testing.assert_allclose(values, 0.6 * np.exp(-2 * offsets**2), rtol=2e-12)


@pytest.mark.parametrize(
    ("f", "integrand", "breaks"),
    [
        (exp(-a * x) * Heaviside(x), lambda ref, z, p: ref.exp(-p * z), [0, 20]),
        (sin(a * x) * Heaviside(x), lambda ref, z, p: ref.sin(p * z), [0, 5, 10, 20]),
        (Max(0, 1 - abs(x - a)), lambda ref, z, p: 1 - abs(z - p), [0.5, 1.5, 2.5]),
    ],
)
def test_rates_frequencies_and_positions_are_arguments(reference, f, integrand, breaks):
    ref, g = reference(30), Lambda((x, a, S), sd.blur(f, x, sigma=S))
    for place in (-3, 0, 2):
        expected = ref.quad(lambda z, c=place: integrand(ref, z, 1.5) * ref.npdf(z, c, 1), breaks)
        ref.assert_digits(sd.table(g, [(place, 1.5, 1)], dps=14).values, [expected], 14)
        assert sd.lambdify(g)(place, 1.5, 1) == pytest.approx(float(expected), rel=2e-12, abs=0)


def test_a_rate_or_an_amplitude_may_be_zero(without_balls):
    g = mu * sd.blur(exp(-a * x) * Heaviside(x), x) + 1
    assert sd.lambdify(Lambda((x, a, mu), g))(0, 0, [0, 4]).tolist() == [1, 3]


def test_a_sharp_edge_moves_with_its_argument():
    step = sd.lambdify(Lambda((x, mu), Heaviside(x - mu)))
    assert step([0.1, 0.2, 0.3], [[0.2], [0.3]]).tolist() == [[0, 0.5, 1], [0, 0, 0.5]]


def test_a_float_lies_on_an_edge_if_its_decimal_does():
    edge = sd.lambdify(Lambda((x, mu, a), sympy.sign(x - mu - a)))
    assert edge(0.3, 0.1, [0.2, np.nextafter(0.2, 0)]).tolist() == [0, 1]


def test_a_negative_width_has_no_value():
    assert np.isnan(sd.lambdify(MODEL)(0, [1, -1, 1], [-1, 1, 0])).all()
    assert np.isnan(sd.lambdify(sd.Kernel(3, sigma=a))(0, [-1, 0])).all()
    assert np.isnan(sd.lambdify(sd.Kernel(3, t=a), of="multiplier")(1, -1))
    assert np.isnan(sd.lambdify(sd.Kernel(3, window=a))(1, -1))
    for f, point in (MODEL, (0, 1, -1)), (sd.Kernel(3, sigma=Symbol("s")), (0, -1)):
        with pytest.raises(ValueError, match="s = -1: s must be positive"):
            sd.table(f, [point])


@pytest.mark.parametrize("order", [9, 60])
@pytest.mark.parametrize("as_formula", [False, True])
def test_a_kernels_own_width_is_an_argument(reference, order, as_formula):
    ref, kernel, places = reference(90), sd.Kernel(order, sigma=S), [0, 0.75, -4, 11]
    f = Lambda((x, S), kernel) if as_formula else kernel
    expected = [ref.kernel(order, place, 1.5) for place in places]
    np.testing.assert_allclose(sd.lambdify(f)(places, 1.5), np.array(expected, float), rtol=2e-11)
    ref.assert_digits(sd.table(f, [(place, 1.5) for place in places]).values, expected, 50)


@pytest.mark.parametrize("of", ["kernel", "multiplier"])
@pytest.mark.parametrize("isotropic", [False, True])
def test_a_symbolic_time_gives_the_values_of_its_number(of, isotropic):
    def kernel(t):
        return sd.Kernel(6, dim=2, t=t, isotropic=isotropic, window=2)

    expected = [float(sd.table(kernel(t), [(0.5, 1)], of=of).values[0]) for t in (0.3, 7)]
    assert sd.lambdify(kernel(a), of=of)(0.5, 1, [0.3, 7]) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("window", [2, Rational(1, 3), sympy.sqrt(2), pi, 500])
def test_a_window_is_honoured_as_a_number_and_as_an_argument(reference, window):
    ref = reference(70)
    w = ref.convert(sympy.S(window).evalf(70))
    expected = windowed_kernel(ref, 9, 5, 3, w)
    fixed, free = sd.Kernel(9, sigma=3, window=window), sd.Kernel(9, sigma=S, window=W)
    values = [*sd.table(fixed, [5]).values, *sd.table(free, [(5, 3, window)]).values]
    ref.assert_digits(values, [expected] * 2, 50)
    in_floats = [sd.lambdify(fixed)(5), sd.lambdify(free)(5, 3, float(w))]
    assert in_floats == pytest.approx([float(expected)] * 2, rel=1e-11, abs=0)


@pytest.mark.parametrize("window", [2, Rational(1, 3), pi])
def test_the_multiplier_honours_the_window(reference, window):
    ref, kernel = reference(70), sd.Kernel(9, sigma=3, window=window)
    square = ref.convert(sympy.S(window**2).evalf(70))
    u = (1 + square) * 9 / 8  # τω² at ω = 1/2
    expected = ref.exp(-square * 9 / 8) * ref.fsum(u**k / ref.factorial(k) for k in range(5))
    ref.assert_digits(sd.table(kernel, [0.5], of="multiplier").values, [expected], 50)
    assert sd.lambdify(kernel, of="multiplier")(0.5) == pytest.approx(float(expected), rel=1e-12)


def test_kernels_share_their_parameters_and_show_their_windows():
    kernels = [sd.Kernel(3, window=W), sd.Kernel(3, window=2), sd.Kernel(3)]
    table = sd.table(kernels, [(1, 2)], of="multiplier")
    assert list(table.to_pandas()) == ["x", "w", "D_3 window=w", "D_3 window=2", "D_3"]
    assert table.values[0][0] == table.values[0][1] != table.values[0][2]
    assert r"\widehat{D}_{3}^{(2)}" in sd.latex(table)


@pytest.mark.parametrize(
    ("f", "point", "version"),
    [
        (sd.Kernel(3, window=1), 1, 1),
        (MODEL, (1, 2, 3), 2),
        (sd.Kernel(3, window=2), 1, 3),
        ([sd.Kernel(3, window=pi), x], 1, 3),
        (sd.Kernel(3, sigma=a), (1, 2), 3),
        (sd.Kernel(3, t=a), (1, 2), 3),
        (sd.Kernel(3, t=S + 1, dim=2), (1, 2, 3), 3),
        (sd.Kernel(3, sigma=2 * S / 3, window=W + 1), (1, 2, 3), 3),
    ],
)
def test_a_table_is_saved_in_the_lowest_version_that_holds_it(tmp_path, f, point, version):
    table, path = sd.table(f, [point], dps=9), tmp_path / "t.json"
    table.save(path)
    text = path.read_text()
    assert json.loads(text)["version"] == version
    for twin in sd.Table.load(path), pickle.loads(pickle.dumps(table)):
        assert twin == table == sd.table(twin.kernel, twin.points, dps=9)
        assert str(twin) == str(table)
        twin.save(path)
        assert path.read_text() == text


@pytest.mark.parametrize("dps", [None, 20])
@pytest.mark.parametrize("f", [sd.Kernel(3), exp(x)])
def test_a_quantity_counts_only_if_its_units_cancel(f, dps):
    function, half = sd.lambdify(f, dps=dps), 30 * units.arcsec / units.arcmin
    assert function(half) == function(0.5)
    assert (
        function([half, 1]).tolist()
        == function([1, 2] * half).tolist()
        == [
            function(0.5),
            function(1),
        ]
    )
    for length in 3 * units.m, [3, 4] * units.m, [3 * units.m]:
        with pytest.raises(TypeError, match="with the unit m; divide it"):
            function(length)


@pytest.mark.parametrize("call", [sd.lambdify, sd.plot, lambda f: sd.table(f, [1])])
@pytest.mark.parametrize(
    "f", [DECAY, sympy.DiracDelta(x), exp(sympy.I * x), sympy.zeta(3) * x, sympy.oo * x]
)
def test_an_error_about_a_formula_does_not_call_it_a_kernel(call, f):
    with pytest.raises(ValueError, match="the formula") as error:
        call(f)
    assert "kernel" not in str(error.value).lower()


def test_the_advice_on_free_parameters_works():
    with pytest.raises(ValueError, match=r"sympy.Lambda\(\(x, s, tau\), formula\)"):
        sd.lambdify(DECAY)
    assert sd.lambdify(Lambda((x, S, TAU), DECAY))(1, 1, 2) == pytest.approx(exponnorm.pdf(1, 2))
