import numpy as np
import pytest
import sympy
from sympy import Heaviside, Rational, cos, erf, erfc, exp, sin
from sympy.abc import x, y

import symdeblur as sd
from symdeblur.numeric.formulas import floats

D100 = sd.Kernel(100)
GRID = np.arange(-96, 97) / 8 + 1 / 64


def by_mpmath(reference, f, *points):
    """The formula as it stands, with so many digits that its cancellation does no harm."""
    ref = reference(300)
    names = {
        name: getattr(ref, name)
        for name in ("mpf", "exp", "erf", "erfc", "sin", "cos", "sqrt", "pi")
    }
    function = sympy.lambdify(sorted(f.free_symbols, key=str), f, [names, "mpmath"])
    return np.array([float(ref.re(function(*map(ref.mpf, p)))) for p in zip(*points, strict=True)])


@pytest.mark.parametrize(
    ("make", "points"),
    [
        (lambda: sympy.diff(D100, x), GRID),
        (lambda: sd.blur(D100), GRID),
        (lambda: sd.convolve(sd.Kernel(60), sd.blur(Heaviside(x))), GRID),
        (lambda: (1 + erf(x)) / 2, 2 * GRID),
        (lambda: erf(x), np.geomspace(1e-300, 1, 20)),
        (lambda: exp(900 + 60 * x) * erfc(30 + x), 2 * GRID),
        (lambda: erf(x + Rational(1, 10**12)) - erf(x), GRID[::9]),
        (lambda: sd.blur(x**3 * Heaviside(x)), 2 * GRID[::5]),
        (lambda: sd.blur(sin(5 * x) * Heaviside(x)), GRID[::9]),
        (lambda: sympy.expand((x - 1000) ** 20) * cos(x), 1000 + GRID),
        (lambda: x**30 * exp(-(x**2)), GRID),
        (lambda: exp(-((x - 10**6) ** 2)), 10**6 + GRID),
        (lambda: exp(x) / sympy.Integer(10) ** 400, 1000 + GRID),
    ],
)
def test_each_float_is_within_2e_12_of_its_value(reference, make, points):
    f = make()
    np.testing.assert_allclose(sd.lambdify(f)(points), by_mpmath(reference, f, points), rtol=2e-12)


def test_two_variables_broadcast(reference):
    f = sympy.diff(sd.Kernel(12, dim=2, isotropic=True), x) + erf(x - 2 * y) * exp(y)
    u, v = np.meshgrid(GRID[::25], GRID[::40], sparse=True)
    expected = by_mpmath(reference, f, *(w.ravel() for w in np.broadcast_arrays(u, v)))
    np.testing.assert_allclose(sd.lambdify(f)(u, v).ravel(), expected, rtol=2e-12)


def test_few_values_need_ball_arithmetic(monkeypatch):
    asked, floats_at = [], floats.floats_at
    monkeypatch.setattr(
        floats, "floats_at", lambda f, p, **k: asked.extend(p) or floats_at(f, p, **k)
    )
    sd.lambdify(sympy.diff(D100, x))(np.linspace(-40, 40, 2000))
    assert len(asked) < 60


def test_infinity_gives_the_limit_if_there_is_one():
    points = [-np.inf, -1e300, 1e300, np.inf, np.nan]
    with np.errstate(all="raise"):
        np.testing.assert_equal(sd.lambdify(1 + erf(x))(points), [0, 0, 2, 2, np.nan])
        np.testing.assert_equal(sd.lambdify(x * Heaviside(x))(points), [0, 0, *points[2:]])
        assert np.isnan(sd.lambdify(sin(x))(np.inf))


def test_overflow_warns():
    with pytest.warns(RuntimeWarning, match=r"exp\(x\) overflow float64; give dps"):
        assert sd.lambdify(exp(x))(1000) == np.inf


def test_a_value_does_not_depend_on_the_others():
    f = sd.lambdify(sd.blur(abs(x) - abs(x - 1)))
    assert isinstance(f(1), float)
    assert f(GRID[::12]).tolist() == [f(point) for point in GRID[::12]]
    assert f([]).shape == (0,)
    assert sd.lambdify(sympy.Integer(3))([[1, 2]]).tolist() == [[3, 3]]


def test_a_float_zero_needs_no_proof():
    unproved = sympy.gamma(Rational(1, 3)) * sympy.gamma(Rational(2, 3)) * sympy.sqrt(3) / 2
    assert sd.lambdify(erf(unproved * x) - erf(sympy.pi * x))(1.0) == 0
    assert sd.lambdify(sd.blur(Heaviside(x) * sin(sympy.pi * x)))([1e4, 1e6]).tolist() == [0, 0]


@pytest.mark.parametrize(
    "f",
    [
        exp(3 * x) * erfc(x - 1),
        x**3 * exp(-x) * (1 + erf(2 * x)),
        erfc(x + 1) * erfc(2 - x),
        erf(x) ** 2 * exp(-x),
        sd.blur(exp(-x) * cos(2 * x) * Heaviside(x)),
    ],
)
def test_a_tail_with_an_exponent_of_its_own_is_right_on_its_edge_and_on_both_sides(reference, f):
    points = np.arange(-12, 13.0)
    np.testing.assert_allclose(sd.lambdify(f)(points), by_mpmath(reference, f, points), rtol=2e-12)
