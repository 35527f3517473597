"""An edge times an exponential keeps its digits in a user's own floating point."""

import copy
import pickle
import random

import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from scipy.stats import exponnorm
from sympy import Abs, Heaviside, Piecewise, Rational, cos, cosh, erf, erfc, exp, sin, sqrt
from sympy.abc import a, s, tau, x, y

import symdeblur as sd

DECAY = exp(-3 * x) * Heaviside(x)


def in_floats(g, *arguments):
    return sympy.lambdify(arguments or x, g, "scipy", docstring_limit=0)


def certified(g, points):
    return np.array([float(value) for value in sd.table(g, points, dps=15).values])


def box(low, high):
    return Heaviside(x - low) - Heaviside(x - high)


def test_the_blurred_decay_has_its_textbook_form():
    assert str(sd.blur(DECAY)) == "exp(9/4 - 3*x)*erfc(3/2 - x)/2"
    expected = 5 * exp(50 - 10 * x) * erfc(sqrt(2) * (10 - x) / 2)
    assert sd.blur(10 * exp(-10 * x) * Heaviside(x), sigma=1) == expected


def test_the_blurred_decay_is_the_exponentially_modified_gaussian():
    points = np.linspace(-20, 30, 11)
    general = sd.blur(exp(-(x - a) / tau) / tau * Heaviside(x - a), x, sigma=s)
    expected = pytest.approx(exponnorm.pdf(points, 1 / 10, loc=2, scale=5), rel=1e-10, abs=0)
    assert in_floats(general, x, a, tau, s)(points, 2, 0.5, 5) == expected
    for values in {a: 2, tau: Rational(1, 2), s: 5}, {a: 2.0, tau: 0.5, s: 5.0}:
        assert in_floats(general.subs(values))(points) == expected
    both_sides = exponnorm.pdf(points, 1 / 10, scale=10) + exponnorm.pdf(-points, 1 / 10, scale=10)
    cusp = sd.blur(exp(-Abs(x)), sigma=10)
    assert in_floats(cusp)(points) == pytest.approx(both_sides, rel=1e-10, abs=0)


def random_function(rng):
    """A function that is nowhere much above 1, made of steep exponentials between edges."""

    def term():
        rate, start = rng.randint(5, 12), Rational(rng.randint(-4, 4), 2)
        u = rng.choice([1, -1]) * (x - start)
        decay = exp(-rate * u)
        return rng.choice([1, 1, 1 + u, cos(u)]) * rng.choice(
            [
                decay * Heaviside(u),
                decay * (Heaviside(u) - Heaviside(u - 1)),
                Piecewise((0, u < 0), (decay, u < 1), (0, u < 2), (3 * decay, True)),
                Piecewise((decay / 2 ** (60 * rate), u < -40), (0, u < 0), (decay, True)),
                exp(-rate * Abs(u)),
                (1 - decay) * Heaviside(u),
                2 ** (-rate * u) * Heaviside(u),
                cosh(rate * u) / cosh(rate) * (Heaviside(u + 1) - Heaviside(u - 1)),
                exp(25 - (u + 5) ** 2) * Heaviside(u),
            ]
        )

    return term() + rng.choice([0, 1]) * term()


@pytest.mark.parametrize("seed", range(24))
def test_random_results_agree_in_floats_with_their_certified_tables(seed):
    rng = random.Random(seed)
    f, width = random_function(rng), rng.choice([{}, {"sigma": 1}, {"t": Rational(9, 16)}])
    operation = [
        lambda: sd.blur(f, **width),
        lambda: sd.blur(sd.blur(f, **width), t=Rational(1, 8)),
        lambda: sd.deblur(sd.blur(f, **width), t=Rational(1, 16)),
        lambda: sd.convolve(sd.Kernel(3, **width), f),
        lambda: sd.convolve(sd.gaussian(x, **width).diff(x), f),
        lambda: sd.blur(f, **width).diff(x),
    ][seed % 6]
    g, points = operation(), list(range(-5, 6))
    expected = certified(g, points)
    tolerance = 1e-9 * abs(expected).max()
    assert in_floats(g)(np.array(points, float)) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("sigma", [sqrt(2) / 2, 1, 3], ids=str)
@pytest.mark.parametrize(
    "f", [DECAY, exp(-4 * Abs(x - 1)), exp(5 * x) * Heaviside(2 - x), exp(-(x**2)) * Heaviside(x)]
)
def test_a_single_edge_keeps_its_relative_accuracy_in_both_tails(f, sigma):
    g, points = sd.blur(f, sigma=sigma), [-12, -5, 0, 5, 12]
    expected = pytest.approx(certified(g, points), rel=1e-11, abs=0)
    assert in_floats(g)(np.array(points, float)) == expected
    assert in_floats(pickle.loads(pickle.dumps(g)))(np.array(points, float)) == expected


def test_each_axis_has_its_own_tail():
    f = exp(-10 * x + 8 * y) * Heaviside(x) * Heaviside(-y)
    expected = exponnorm.pdf(-1, 1 / 10) / 10 * exponnorm.pdf(-2, 1 / 8) / 8
    assert in_floats(sd.blur(f, sigma=1), x, y)(-1, 2) == pytest.approx(expected, rel=1e-11)
    cusp = sd.blur(exp(-Abs(x) - Abs(y)), sigma=10)
    assert in_floats(cusp, x, y)(0, 0) == pytest.approx((2 * exponnorm.pdf(0, 0.1, scale=10)) ** 2)


def test_a_symbolic_rate_is_taken_for_a_decay():
    general = in_floats(sd.blur(exp(-a * x) * box(0, 1), x, sigma=1), x, a)
    expected, _ = quad(lambda u: np.exp(-12 * u - u**2 / 2) / np.sqrt(2 * np.pi), 0, 1)
    assert general(0, 12) == pytest.approx(expected)


def test_a_projection_keeps_its_digits():
    expected, _ = quad(lambda u: np.exp(-20 * u - u**2) / np.sqrt(np.pi), 0, 5)
    assert in_floats(sd.project(exp(-20 * x) * Heaviside(x), 1))(0.0) == pytest.approx(expected)


def test_the_form_survives_copies_and_pickles_that_name_only_sympy():
    g = sd.blur(DECAY)
    assert copy.deepcopy(g) == pickle.loads(pickle.dumps(g)) == g
    assert b"symdeblur" not in pickle.dumps(g)


def test_a_blur_of_no_width_restores_the_form():
    assert sd.blur(
        exp(Rational(9, 4) - 3 * x) * (2 - erfc(x - Rational(3, 2))) / 2, t=0
    ) == sd.blur(DECAY)


def test_erf_stays_where_nothing_cancels_against_an_exponential():
    half = Rational(1, 2)
    assert sd.blur(exp(-x) * sympy.sign(x)) == exp(half / 2 - x) * erf(x - half)
    for f in box(0, 1), x * Heaviside(x), sin(x) * Heaviside(x), exp(-(x**2)) * box(-1, 1):
        assert not sd.blur(f).has(erfc)
