import json
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Heaviside, Lambda, Max, Piecewise, Rational, erf, exp, log, pi, sqrt
from sympy.abc import n, x, y

import symdeblur as sd
from symdeblur.numeric.formulas import floats

D9 = sd.Kernel(9)
STEP = (1 + erf(x)) / 2
ERROR = Abs(sd.convolve(sd.Kernel(3), STEP) - Heaviside(x))
NAMES = (
    "exp log sqrt sin cos tan cot sec csc asin acos atan acot sinh cosh tanh coth sech csch "
    "asinh atanh acsch asech sinc erf erfc erfi gamma"
)


def printed(f, points, dps=12):
    return list(map(str, sd.table(f, points, dps=dps).values))


def assert_right(ref, f, points, expected):
    """Check a formula's certified digits and its floats."""
    ref.assert_digits(sd.table(f, points, dps=30).values, expected, 30)
    np.testing.assert_allclose(sd.lambdify(f)(points), np.array(expected, float), rtol=2e-12)


@pytest.mark.parametrize("name", NAMES.split())
def test_each_function_of_a_blurred_step_has_the_digits_of_mpmath(reference, name):
    ref, points = reference(120), [-9, -0.5, 0, 2]
    expected = [getattr(ref, name)(ref.erfc(-point) / 2) for point in points]
    assert_right(ref, getattr(sympy, name)(STEP), points, expected)


@pytest.mark.parametrize("name", ["acosh", "asec", "acsc", "acoth"])
def test_the_functions_beyond_1_have_the_digits_of_mpmath(reference, name):
    ref, points = reference(120), [-9, 0, 2]
    expected = [getattr(ref, name)(1 + ref.erfc(-point) / 2) for point in points]
    assert_right(ref, getattr(sympy, name)(1 + STEP), points, expected)


def test_the_logarithm_of_a_multiplier_is_right_from_zero_to_beyond_underflow(reference):
    ref, points = reference(150), [0, 2.0**-70, 0.5, 3, 1000]
    squares = [ref.convert(point) ** 2 for point in points]
    series = [ref.fsum((u / 2) ** k / ref.factorial(k) for k in range(5)) for u in squares]
    expected = [ref.log(total) - u / 4 for total, u in zip(series, squares, strict=True)]
    assert_right(ref, log(D9.multiplier), list(map(Rational, points)), expected)


def test_the_logarithm_of_a_blurred_step_keeps_both_tails(reference):
    ref = reference(60)
    tails = [ref.erfc(far) / 2 for far in (20, 10**4)]
    expected = [*map(ref.log, tails), *(ref.log1p(-tail) for tail in tails)]
    assert_right(ref, log(STEP), [-20, -(10**4), 20, 10**4], expected)


def test_the_error_of_a_restored_step_is_exactly_zero_on_the_edge_and_right_far_out(reference):
    ref, points = reference(60), [0, 1, -3, 10**5]
    # D_3 = (1 − Δ/2)·K, so the restored step is Φ(x) − Φ″(x)/2 for the standard normal Φ.
    expected = [
        abs(abs(p) * ref.npdf(p) / 2 - ref.ncdf(-abs(p))) if p else ref.zero for p in points
    ]
    assert_right(ref, ERROR, points, expected)
    assert_right(ref, sqrt(ERROR), points, list(map(ref.sqrt, expected)))


@pytest.mark.parametrize(
    ("f", "point"),
    [
        (sympy.tan(x), pi),
        (log(2 * STEP), 0),
        (Max(STEP, Rational(1, 2)) - STEP, 1),
        (sympy.atan(x) - pi / 4, 1),
        (1 / (1 + x**2) - Rational(9, 10), Rational(1, 3)),
        (sqrt(x - Rational(1, 3)), Rational(1, 3)),
        (sympy.sign(sympy.sin(pi * x)), 7),
        (sqrt(x**2) - x, Rational(1, 3)),
    ],
)
def test_exact_zeros_are_zero(f, point):
    assert sd.table(f, [point]).values == (0,)


def test_ties_of_a_quotient_go_to_even():
    assert printed(1 / x, [4, Rational(20, 7)], 1) == ["0.2", "0.4"]
    assert printed(sqrt(STEP / 8), [0], 1) == ["0.2"]


@pytest.mark.parametrize(
    ("f", "point", "reason"),
    [
        (1 / x, 0, "1/x is not finite"),
        (sympy.sin(x) / x, 0, "1/x is not finite"),
        (exp(-1 / x**2), 0, "not finite"),
        (log(Abs(sd.Kernel(3).expr)), 1, "not finite"),
        (log(STEP - 1), 3, "must not be negative"),
        (Abs(sqrt(x)), -1, "x must not be negative"),
        (sympy.asin(x), 2, "must not be negative"),
        (sympy.gamma(x), -2, "not finite"),
        (x**x, -0.5, "complex"),
        (Piecewise((1, x < 0), (2, x > 0)), 0, r"end the Piecewise with \(0, True\)"),
        (log(sd.blur(sympy.sin(x) * Heaviside(x))), 4, "must not be negative"),
    ],
)
def test_a_point_without_a_real_value_is_nan_in_floats_and_refused_in_tables(f, point, reason):
    assert np.isnan(sd.lambdify(f)(point))
    with pytest.raises(ValueError, match=f"no real value at x = .*{reason}"):
        sd.table(f, [point])


def test_a_branch_may_be_undefined_where_it_does_not_apply():
    f = Piecewise((0, x <= 0), (Heaviside(log(x)), True)) + Heaviside(x - 4) * sqrt(x - 4)
    assert sd.lambdify(f)([-1, 0, 0.5, 1, 2, 8]).tolist() == [0, 0, 0, 0.5, 1, 3]
    assert printed(f, [-1, 1, 8]) == ["0.0", "0.5", "3.0"]


def test_an_interpolating_spline_is_zero_outside_its_interval():
    spline = sympy.interpolating_spline(1, x, [0, 1, 2], [1, 3, 2])
    assert sd.lambdify(spline)([-1, 0, 0.5, 2, 3]).tolist() == [0, 1, 2, 2, 0]


def test_atan2_is_right_in_every_quadrant_and_on_every_axis():
    across, up = np.array([(1, 0), (1, 2), (0, 1), (-1, 1), (-1, 0), (-2, -1), (0, -1)]).T
    np.testing.assert_allclose(sd.lambdify(sympy.atan2(y, x))(across, up), np.arctan2(up, across))


def test_an_exponent_may_be_an_argument():
    power = sd.lambdify(Lambda((x, n), x**n))
    assert power([-2, 0, 0, 4], [3, 0, 2, 0.5]).tolist() == [-8, 1, 0, 2]


def test_no_intermediate_overflow_or_underflow_spoils_a_value():
    assert sd.lambdify(x / y**2)(1e300, 1e200) == pytest.approx(1e-100, rel=1e-15, abs=0)
    assert sd.lambdify(x * y**2)(1e300, 1e-200) == pytest.approx(1e-100, rel=1e-15, abs=0)
    assert sd.lambdify(exp(-exp(x)))([800, 3000]).tolist() == [0, 0]
    assert sd.lambdify(1 / (1 + exp(x)))([-800, 800]).tolist() == [1, 0]


@pytest.mark.parametrize("f", [log(D9.multiplier), ERROR, sympy.sinc(STEP), 1 / (1 + STEP)])
def test_such_tables_are_saved_loaded_and_pickled(tmp_path, f):
    table, path = sd.table(f, [0, 0.5, 30], dps=20), tmp_path / "t.json"
    table.save(path)
    assert json.loads(path.read_text())["version"] == 2  # Release 0.2.0 can read every operation.
    for twin in sd.Table.load(path), pickle.loads(pickle.dumps(table)):
        assert twin == table == sd.table(twin.kernel, twin.points, dps=20)
    assert pickle.loads(pickle.dumps(sd.lambdify(f)))(0.5) == pytest.approx(float(table.values[1]))


@pytest.mark.parametrize(("degree", "sigma"), [(3, 5), (4, 12)])
def test_a_widely_blurred_spline_is_accurate_without_balls(reference, monkeypatch, degree, sigma):
    ref, points = reference(30), np.linspace(-12 * sigma, 12 * sigma, 9)
    knots = tuple(range(degree + 2))
    function = sd.lambdify(sd.blur(sympy.bspline_basis(degree, knots, 0, x), sigma=sigma))

    def spline(z):
        terms = ((-1) ** k * ref.binomial(degree + 1, k) * max(z - k, 0) ** degree for k in knots)
        return ref.fsum(terms) / ref.factorial(degree)

    def blurred(c):  # Quadrature has an absolute tolerance, so the tail is scaled to about 1.
        scale = ref.npdf(2, c, sigma)
        return scale * ref.quad(lambda z: spline(z) * ref.npdf(z, c, sigma) / scale, knots)

    monkeypatch.setattr(floats, "floats_at", lambda form, asked, **_: [np.nan] * len(asked))
    np.testing.assert_allclose(function(points), [float(blurred(c)) for c in points], rtol=2e-12)


def extended(formulas):
    pairs = st.tuples(formulas, formulas)
    functions = st.sampled_from([sympy.sin, sympy.atan, sympy.tanh, sympy.asinh, erf, sympy.erfc])
    return st.one_of(
        pairs.map(lambda p: p[0] - p[1]),
        pairs.map(lambda p: p[0] * p[1]),
        pairs.map(lambda p: p[0] / (1 + p[1] ** 2)),
        pairs.map(lambda p: Max(*p, evaluate=False)),
        formulas.map(lambda f: Abs(f, evaluate=False)),
        formulas.map(lambda f: log(1 + f**2)),
        formulas.map(lambda f: sqrt(2 + f**2)),
        st.tuples(functions, formulas).map(lambda p: p[0](p[1])),
    )


FORMULAS = st.recursive(
    st.sampled_from([x, x / 3 - y, x * y - 1, STEP, exp(-(x**2) / 4), exp(y / 2), sympy.cosh(y)]),
    extended,
    max_leaves=6,
)


@settings(max_examples=60)
@given(FORMULAS, st.randoms(use_true_random=False))
def test_random_formulas_agree_with_mpmath(reference, f, random):
    ref = reference(150)
    names = "mpf exp log sqrt sin atan tanh asinh cosh erf erfc"
    plain = sympy.lambdify(
        (x, y), f, [{name: getattr(ref, name) for name in names.split()}, "mpmath"]
    )
    across, up = (
        np.array([random.randint(-96, 96) / 32 + 1 / 128 for _ in range(3)]) for _ in "xy"
    )
    expected = [[float(plain(ref.mpf(u), ref.mpf(v))) for u in across] for v in up]
    values = sd.lambdify(Lambda((x, y), f))(across, up[:, np.newaxis])
    np.testing.assert_allclose(values, expected, rtol=2e-12, atol=1e-130)
    certified = sd.table(Lambda((x, y), f), [(across[0], up[0])], dps=20).values[0]
    assert float(certified) == pytest.approx(expected[0][0], rel=1e-15, abs=1e-130)


def test_a_sine_of_an_enormous_angle_is_refused_and_that_of_a_large_one_is_right(reference):
    ref, f = reference(500), sympy.sin(exp(x))
    ref.assert_digits(sd.table(f, [1000], dps=20).values, [ref.sin(ref.exp(1000))], 20)
    with pytest.raises(ValueError, match="argument of a sine"):
        sd.table(f, [10**9])
