import random
from itertools import pairwise

import numpy as np
import pytest
import sympy
from scipy.interpolate import make_interp_spline
from sympy import (
    Abs,
    DiracDelta,
    Heaviside,
    I,
    Max,
    Min,
    Piecewise,
    Rational,
    cos,
    erf,
    erfc,
    exp,
    pi,
    sign,
    sin,
    sqrt,
)
from sympy.abc import a, b, s, t, x, y

import symdeblur as sd
from symdeblur.exact.variables import substitute

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


def grid(breaks):
    """Gauss–Legendre nodes and weights on [−12, 12], in panels that end at every break."""
    ends = np.array(list(pairwise(sorted({*np.arange(-12, 12.1, 0.5), *map(float, breaks)}))))
    centres, radii = ends.mean(1)[:, None], np.diff(ends) / 2
    return (centres + radii * NODES).ravel(), (radii * WEIGHTS).ravel()


def numeric(f):
    return sympy.lambdify(x, f, "scipy", docstring_limit=0)


def quadrature(kernel, f, point, breaks=()):
    u, w = grid(breaks)
    return np.sum(w * numeric(kernel)(point - u) * numeric(f)(u))


def at(f, point):
    values = point if isinstance(point, dict) else {x: point}
    return complex(substitute(f, {s: sympy.Float(v, 30) for s, v in values.items()}).evalf(20))


def random_function(seed):
    rng = random.Random(seed)

    def half():
        return Rational(rng.randint(-4, 4), 2)

    def piece():
        wave = rng.choice([1, 1, exp(half() * x), sin(x + half()), exp(-((x - half()) ** 2) / 3)])
        return sum(half() * x**k for k in range(rng.randint(1, 3))) * wave

    low, high = sorted([half(), half()])
    edges = [
        Heaviside(rng.choice([-2, 1]) * (x - low)),
        Abs(x - low) * sign(high - x),
        Max(x, low, 2 * x - high) - Min(x, high),
        Piecewise((piece(), x < low), (1, (x <= high) | (x > 3)), (piece(), True)),
        rng.choice([erf, erfc])(rng.choice([-1, 2]) * x + half()),
        exp(-Abs(x - low)),
    ]
    return sum(piece() * edge for edge in rng.sample(edges, 2)), Rational(rng.randint(2, 4), 4)


@pytest.mark.parametrize("seed", range(12))
def test_blur_and_convolution_are_their_integrals_and_deblur_undoes_blur(seed):
    f, sigma = random_function(seed)
    kernel, blurred = sd.Kernel(5, sigma=sigma), sd.blur(f, x, sigma=sigma)
    convolved, restored = sd.convolve(kernel, f, x), sd.deblur(blurred, x, sigma=sigma)
    assert not sympy.Tuple(blurred, convolved).has(sympy.Integral, sympy.Float, Heaviside)
    assert f.has(sin) or not blurred.has(I)
    assert not restored.has(DiracDelta)
    for point in -1.3, 0.8:
        expected = quadrature(sd.gaussian(x, sigma=sigma), f, point)
        assert at(blurred, point) == pytest.approx(expected, abs=1e-10)
        assert at(convolved, point) == pytest.approx(quadrature(kernel.expr, f, point), abs=1e-10)
        assert at(restored, point) == pytest.approx(at(f, point), abs=1e-12)


@pytest.mark.parametrize(
    ("f", "breaks"),
    [
        (Abs(x**3 - x - 1), [1.324717957244746]),
        (Max(exp(x), 2), [np.log(2)]),
        (Abs(Abs(x**2 - 2) - 1), [-(3**0.5), -(2**0.5), 2**0.5, 3**0.5]),
        (sqrt(x**2) + Abs(x * exp(-x)) + x / Abs(x), []),
        (Heaviside(Max(x, 0), 1) + Piecewise((1, sympy.Eq(Max(x, 1), 1)), (0, True)), []),
        (sympy.bspline_basis(3, tuple(range(-2, 3)), 0, x), []),
        (Piecewise((x, sympy.Xor(x > 0, x > 1)), (2, x < sympy.oo)), []),
        (sin(x**2) * Heaviside(x - 1), []),
        (cos(Abs(x) + 1) + sympy.cosh(x) * Heaviside(x), []),
    ],
    ids=lambda value: str(value)[:40],
)
def test_breaks_are_found_wherever_they_lie(f, breaks):
    expected = quadrature(sd.gaussian(x), f, 0.3, breaks)
    assert at(sd.blur(f), 0.3) == pytest.approx(expected, abs=1e-11)
    assert at(sd.deblur(sd.blur(f)), 1.2) == pytest.approx(at(f, 1.2), abs=1e-12)


def test_the_textbook_results_have_their_textbook_form():
    assert sd.blur(Heaviside(x)) == (1 + erf(x)) / 2
    assert sd.blur(Abs(x)) == x * erf(x) + exp(-(x**2)) / sqrt(pi)
    assert sd.blur(DiracDelta(x), sigma=3) == sd.gaussian(x, sigma=3)
    modified = exp(Rational(9, 4) - 3 * x) * erfc(Rational(3, 2) - x, evaluate=False) / 2
    assert sd.blur(exp(-3 * x) * Heaviside(x)) == modified
    assert sd.blur(sympy.SingularityFunction(x, 0, 1)) == sd.blur(Max(x, 0))
    assert sd.deblur(sd.Kernel(3)) == DiracDelta(x) - DiracDelta(x, 2) / 2


@pytest.mark.parametrize("width", [{}, {"sigma": 3}, {"t": t}, {"sigma": s}, {"t": s + t}], ids=str)
@pytest.mark.parametrize(
    "f",
    [
        Heaviside(x - a),
        Heaviside(1 - x),
        Heaviside(x + 1) - Heaviside(x - sqrt(2)),
        x * Abs(x) + Abs(x - 1),
        sign(x),
        DiracDelta(x - a, 2) + 3 * DiracDelta(x),
        exp(-a * x) * Heaviside(x - b),
        x * exp(-a * x**2) * Heaviside(x - 1),
        x * sin(2 * x + 1) * Heaviside(x - a),
        x * erfc(2 * x + 1),
        erf(x / a),
    ],
    ids=str,
)
def test_a_round_trip_gives_back_the_very_edge(f, width):
    assert sd.deblur(sd.blur(f, x, **width), x, **width) == f


@pytest.mark.parametrize("values", [{a: -1, b: 2}, {a: 2, b: Rational(1, 2)}], ids=str)
@pytest.mark.parametrize(
    "f",
    [
        Piecewise((x, (x > a) & (x < b)), (0, True)),
        Piecewise((1, Abs(x) < a), (b, True)),
        Heaviside(a * x - b) * x + Abs(a * x) + erf(x / a),
        Piecewise((x**2, (a > 0) & (x > 0)), (1, True)),
        Max(x, a, b),
        Max(0, 1 - Abs(x) / a) + Piecewise((x, Abs(x / a) < 1), (0, True)),
    ],
    ids=str,
)
def test_symbols_may_come_in_any_order_and_with_any_sign(f, values):
    expected = quadrature(sd.gaussian(x, sigma=0.75), f.subs(values), 0.3, [0.25])
    general = sd.blur(f, x, sigma=s)
    assert at(general.subs(values), {x: 0.3, s: 0.75}) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("order", range(4))
def test_an_impulse_sifts_the_derivatives_of_its_factor(order):
    g, u = sin(x) * (x + erf(x)) * Heaviside(x + 5), sympy.Symbol("u")
    integrand = sd.Kernel(3)(x - u) * sin(u) * (u + erf(u))
    expected = (-1) ** order * integrand.diff(u, order).subs(u, Rational(1, 2)) / (-2) ** order / 2
    result = sd.convolve(sd.Kernel(3), g * DiracDelta(1 - 2 * x, order))
    assert at(result, 0.3) == pytest.approx(at(expected, 0.3), rel=1e-12)


@pytest.mark.parametrize(
    ("f", "covariance"),
    [
        (x * y * Heaviside(x - 1) * Abs(y) * exp(x - y**2 / 3), [[0.5, 0], [0, 0.75]]),
        (
            x * y**2 * Heaviside(x - 1) * exp(-(y**2) / 4 + x * y / 5) * cos(y),
            [[0.5, 0.25], [0.25, 1]],
        ),
        (y * erf(2 * x - y + 1) * exp(-(x**2) / 4), [[0.5, -0.25], [-0.25, 1]]),
        (exp(I * (x * y / 2 - x**2)) * Heaviside(x + 1), [[0.25, 0], [0, 0.25]]),
        (erf(x + y) * erfc(x - y), [[0.5, 0], [0, 0.5]]),
    ],
    ids=range(5),
)
def test_edges_in_the_plane_are_blurred_as_the_integral_says(f, covariance):
    (u, w), point = grid([]), {x: 0.3, y: -0.4}
    offsets = np.array(np.meshgrid(0.3 - u, -0.4 - u, indexing="ij"))
    form = np.einsum("i...,ij,j...", offsets, np.linalg.inv(covariance), offsets)
    values = sympy.lambdify((x, y), f)(u[:, None], u) * np.exp(-form / 2)
    expected = w @ values @ w / (2 * np.pi * np.linalg.det(covariance) ** 0.5)
    blurred = sd.blur(f, covariance=covariance)
    assert at(blurred, point) == pytest.approx(expected, rel=1e-10)
    restored, point = sd.deblur(blurred, covariance=covariance), {x: 1.3, y: -0.4}
    assert not restored.has(DiracDelta)
    assert at(restored, point) == pytest.approx(at(f, point))


@pytest.mark.parametrize(
    ("f", "width"),
    [
        (exp(-I * a * x**2) * Heaviside(x), {}),
        (exp(I * a * x**2) * Heaviside(1 - x), {}),
        (x * exp(x - 3 * I * x**2) * Heaviside(1 - x), {}),
        (Abs(x), {"sigma": a - b}),
    ],
    ids=str,
)
def test_a_chirp_or_an_odd_width_neither_turns_an_edge_nor_leaves_an_impulse(f, width):
    assert sd.deblur(sd.blur(f, x, **width), x, **width) == f


def test_a_real_function_is_written_without_i():
    f = sympy.erfi(x) * exp(-(x**2))
    assert at(sd.blur(f), 0.3) == pytest.approx(quadrature(sd.gaussian(x), f, 0.3))
    assert not sympy.Tuple(sd.blur(f), sd.project(sin(x) * Heaviside(x), 1)).has(I)


@pytest.mark.parametrize("degree", [1, 3])
def test_a_spline_of_sympys_is_0_beyond_its_knots(degree):
    knots, values = [-1, 0, 1, 2, 4], [1, 2, 3, 0, 2]
    blurred = sd.blur(sympy.interpolating_spline(degree, x, knots, values))
    (u, w), peer = grid([]), make_interp_spline(knots, values, degree)
    expected = np.sum(w * np.exp(-((0.3 - u) ** 2)) * peer(u) * ((u > -1) & (u < 4))) / np.pi**0.5
    assert at(blurred, 0.3) == pytest.approx(expected, rel=1e-12)


def test_results_are_in_sympys_canonical_form():
    def rebuilt(e):
        return e.func(*map(rebuilt, e.args)) if e.args else e

    for f in x**3 * Heaviside(x - 1), Abs(x + 2) - 2 * DiracDelta(x - 1), a * x * erf(x - a):
        for result in sd.blur(f, x), sd.blur(f, x, sigma=1), sd.convolve(sd.Kernel(3), f, x):
            assert rebuilt(result) == result


def test_an_impulse_may_sit_on_a_kink():
    assert sd.blur(exp(-Abs(x)) * DiracDelta(x)) == sd.gaussian(x)


def test_an_edge_along_a_line_widens_by_the_variance_across_it():
    blurred = sd.blur(Heaviside(a * x + b * y - 1), x, y)
    assert blurred == (1 + erf((a * x + b * y - 1) / sqrt(a**2 + b**2))) / 2
    for f in Abs(a * x + b * y), Abs(x + y / a):
        assert sd.deblur(sd.blur(f, x, y), x, y) == f
    assert sd.blur(Abs(x - y), covariance=[[1, 1], [1, 1]]) == Abs(x - y)


def test_impulses_spread_as_the_covariance_says():
    covariance = [[2, 1], [1, 2]]
    spot = exp(-(x**2) / 3 + x * y / 3 - y**2 / 3) / (2 * pi * sqrt(3))
    # Given x, the noise in y has the mean x/2 and the variance 3/2.
    ray = sd.gaussian(x, t=1) * (1 + erf((y - x / 2) / sqrt(3))) / 2
    for f, expected in (
        (DiracDelta(y), spot),
        (Heaviside(y), ray),
        (DiracDelta(x + y, 1), spot.diff(y)),
    ):
        blurred = sd.blur(DiracDelta(x) * f, covariance=covariance)
        assert at(blurred, {x: 0.3, y: 1}) == pytest.approx(at(expected, {x: 0.3, y: 1}))
        assert sd.deblur(blurred, covariance=covariance) == DiracDelta(x) * f.subs(x, 0)


@pytest.mark.parametrize(
    "kernel",
    [
        sd.gaussian(x - 1, sigma=0.75),
        sd.Kernel(5).diff(x),
        x * exp(-2 * x**2) - exp(-(x**2)) * cos(x),
    ],
    ids=range(3),
)
@pytest.mark.parametrize("g", [x**3, sin(2 * x), x * Heaviside(x - 1), erf(x) * exp(x)], ids=str)
def test_any_gaussian_times_a_polynomial_is_a_kernel(kernel, g):
    assert at(sd.convolve(kernel, g), 0.3) == pytest.approx(quadrature(kernel, g, 0.3), abs=1e-11)


def test_a_kernel_may_have_parameters_and_several_variables():
    assert sd.convolve(sd.gaussian(x, t=t), a * Abs(x)) == sd.blur(a * Abs(x), x, t=t)
    assert sd.convolve(sd.gaussian(x, sigma=s), Abs(x)).subs(s, 2) == sd.blur(Abs(x), sigma=2)
    assert sd.convolve(sd.gaussian(x, y).diff(y), x**2 * y) == x**2 + Rational(1, 2)
    with pytest.warns(UserWarning, match="taken as a constant"):
        assert sd.convolve(sd.gaussian(x), y**2) == y**2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sd.deblur(Heaviside(x), t=t), r"Heaviside\(x\) is sharper than the blur"),
        (lambda: sd.deblur(DiracDelta(x)), "sharper than the blur"),
        (lambda: sd.deblur(erf(2 * x)), r"erf\(2\*x\) is sharper than the blur"),
        (lambda: sd.deblur(erf(x + I)), "complex place"),
        (lambda: sd.blur(sympy.erfi(x)), "diverges"),
        (lambda: sd.blur(erf(x) * erf(x - 1)), "no closed form"),
        (lambda: sd.blur(erf(x) * Heaviside(x)), "no closed form"),
        (lambda: sd.blur(Heaviside(x) * Heaviside(x + y)), "no closed form"),
        (lambda: sd.blur(Abs(x * y), covariance=[[2, 1], [1, 2]]), "no closed form"),
        (lambda: sd.blur(Heaviside(x) * DiracDelta(x)), "meets a jump"),
        (lambda: sd.blur(DiracDelta(x) ** 2), "meets a jump or another impulse"),
        (lambda: sd.blur(exp(erf(x))), "cannot stand inside"),
        (lambda: sd.blur(erf(x**2)), r"no exact result for erf\(x\*\*2\)"),
        (lambda: sd.blur(Abs(x + I)), "no exact result|cannot tell where"),
        (lambda: sd.blur(Heaviside(1 - x**2 - y**2)), "cannot tell where"),
        (lambda: sd.blur(Piecewise((x, x > 0))), r"\(0, True\)"),
        (lambda: sd.blur(Piecewise((x, x < 0), (1, x > 1))), r"\(0, True\)"),
        (lambda: sd.blur(Abs(x + sympy.Symbol("q", imaginary=True)), x), "cannot tell where"),
        (lambda: sd.blur(Heaviside(x + sympy.root(-1, 3))), "cannot tell where"),
        (lambda: sd.blur(1 / Heaviside(x)), "undefined on part"),
        (lambda: sd.blur(x**19_000 * Heaviside(x)), "above the limit"),
        (lambda: sd.blur(DiracDelta(x, 19_000)), "above the limit"),
        (lambda: sd.blur(sympy.Sum(Heaviside(x - a), (a, 0, 9999))), "above the limit"),
        (lambda: sd.convolve(exp(x**2), x), "kernel must be a Gaussian times"),
        (lambda: sd.convolve(Heaviside(x) * exp(-(x**2)), x), "kernel must be a Gaussian times"),
        (lambda: sd.convolve(sd.gaussian(a - b), a), "name the variables"),
    ],
)
def test_what_has_no_answer_is_refused_with_the_reason(call, message):
    with pytest.raises(ValueError, match=message):
        call()
