"""Norms, against mpmath's quadrature and plain maximisation."""

import itertools
import math

import mpmath
import numpy as np
import pytest
import sympy
from sympy import I, Lambda, Rational, Symbol, exp, oo, pi, sqrt
from sympy.abc import a, omega, s, t, u, x, y

import symdeblur as sd

N = Symbol("N", integer=True, nonnegative=True)


def zeros_of(f, grid):
    """The points where f changes sign, found by bisection from a fine grid."""
    values = [f(point) for point in grid]
    cells = zip(itertools.pairwise(grid), itertools.pairwise(values), strict=True)
    return [
        mpmath.findroot(f, ends, solver="anderson", verify=False)
        for ends, (left, right) in cells
        if left * right < 0
    ]


def by_quadrature(f, p, start=-15.01, weight=lambda r: 1):
    """The norm of a function of mpf over the line, or from `start` on with a weight."""
    grid = mpmath.linspace(start, 15, 400)
    if p == oo:
        critical = zeros_of(lambda r: mpmath.diff(f, r), grid)
        return max(abs(f(r)) for r in [start, *critical])
    cuts = sorted([start, *zeros_of(f, grid), *range(math.ceil(start), 26, 3)])
    tail = [-25] if start < 0 else []
    integral = mpmath.quad(lambda r: abs(f(r)) ** p * weight(r), [*tail, *cuts])
    return integral ** (mpmath.mpf(1) / p)


def radial_kernel(order, dim, sigma, window):
    """D_N at a radius, from mpmath's Laguerre polynomials."""
    variance = (mpmath.mpf(sigma) * window) ** 2

    def kernel(r):
        v = r * r / (2 * variance)
        series = sum(
            (1 + 1 / window**2) ** k * mpmath.laguerre(k, dim / 2 - 1, v, zeroprec=200)
            for k in range(order // 2 + 1)
        )
        return series * mpmath.exp(-v) / (2 * mpmath.pi * variance) ** (mpmath.mpf(dim) / 2)

    return kernel


@pytest.mark.parametrize("p", [1, 2, oo])
@pytest.mark.parametrize(
    ("order", "dim", "sigma", "window"),
    [(0, 1, 1, 1), (5, 1, 0.5, 2), (9, 1, 0.75, 1), (6, 2, 1, 1.5), (4, 3, 1, 0.5)],
)
def test_a_radial_kernel_has_the_norm_that_quadrature_finds(order, dim, sigma, window, p):
    kernel = sd.Kernel(order, dim=dim, sigma=sigma, window=window, isotropic=True)
    with mpmath.workdps(22):
        sphere = 2 * mpmath.pi ** (mpmath.mpf(dim) / 2) / mpmath.gamma(dim / 2)
        f = radial_kernel(order, dim, sigma, mpmath.mpf(window))
        expected = by_quadrature(f, p, start=0, weight=lambda r: sphere * r ** (dim - 1))
        assert mpmath.almosteq(sd.norm(kernel, p, dps=22), expected, 1e-17)
    assert float(sd.norm(kernel, p)) == pytest.approx(float(expected), rel=1e-13)


@pytest.mark.parametrize("p", [1, 2, oo])
@pytest.mark.parametrize(
    "f",
    [
        sd.Kernel(5).diff(x),
        sd.blur(sd.Kernel(7, window=2)),
        sd.Kernel(9).multiplier_at(x),
        (x - 1) ** 2 * (x + 2) * exp(-(x**2) / 3 + x),  # a double root, off the centre
        (x**2 - sqrt(2) * x - 1) * exp(-(x**2)) * pi,
        x**3 * exp(-pi * x**2),
        -7 * exp(-((x - 2) ** 2)),
    ],
    ids=str,
)
def test_a_polynomial_times_a_gaussian_has_the_norm_that_quadrature_finds(f, p):
    with mpmath.workdps(22):
        expected = by_quadrature(sympy.lambdify(x, f, "mpmath"), p)
        assert mpmath.almosteq(sd.norm(f, p, dps=22), expected, 1e-17)
    exact = sd.norm(f, p)
    assert not exact.has(sympy.Float)
    assert float(exact) == pytest.approx(float(expected), rel=1e-13)


def test_small_cases_have_their_closed_forms():
    # D_3 = 2(1 − x²)K changes sign at ±1, and has the antiderivative xK + erf(x)/2.
    assert sd.norm(sd.Kernel(3), 1) == 1 - 2 * sympy.erfc(1) + 4 * exp(-1) / sqrt(pi)
    assert sd.norm(sd.Kernel(3).multiplier, oo) == 2 * exp(Rational(-1, 2))
    assert sd.norm(sd.Kernel(1, dim=3), 1) == 1
    assert sd.norm(0, 1) == sd.norm(0, 2, dps=5) == 0


@pytest.mark.parametrize("p", [1, 2, oo])
def test_the_norm_of_a_product_kernel_is_a_power(p):
    one_axis = float(sd.norm(sd.Kernel(7, window=2), p))
    kernel = sd.Kernel(7, dim=3, window=2)
    assert float(sd.norm(kernel, p)) == pytest.approx(one_axis**3, rel=1e-13)
    assert float(sd.norm(kernel, p, dps=20)) == pytest.approx(one_axis**3, rel=1e-13)


@pytest.mark.parametrize("p", [1, 2, oo])
def test_a_symbolic_width_gives_the_norm_at_every_width(p):
    for make in (
        lambda width: sd.Kernel(5, sigma=width),
        lambda width: sd.Kernel(5, t=width, dim=2, isotropic=True),
        lambda width: sd.Kernel(5, sigma=width).multiplier,
        lambda width: sd.Kernel(5, t=width).diff(x),
    ):
        general = sd.norm(make(s), p)
        assert general.free_symbols <= {s}
        assert float(general.subs(s, 3)) == pytest.approx(float(sd.norm(make(3), p)), rel=1e-13)


@pytest.mark.parametrize("shape", [{}, {"dim": 2}, {"dim": 3, "isotropic": True}])
def test_the_two_norm_holds_for_a_symbolic_order_and_window(shape):
    general = sd.norm(sd.Kernel(N, t=t, window=a, **shape))
    for order in 0, 5:
        value = general.subs({N: order, t: 2, a: 3}).doit()
        expected = sd.norm(sd.Kernel(order, t=2, window=3, **shape), dps=20)
        assert float(value) == pytest.approx(float(expected), rel=1e-13)


def test_a_real_width_may_be_negative_and_a_phase_changes_nothing():
    r = Symbol("r", real=True)
    assert sd.norm(exp(-(x**2) / r**2), 1).subs(r, -2) == 2 * sqrt(pi)
    assert sd.norm(I * x * exp(-(x**2) + 3 * I * x), 1) == 1
    assert sd.norm((x + I) * exp(-(x**2) / 2)) ** 2 == 3 * sqrt(pi) / 2


def test_two_equal_peaks_give_their_value():
    assert sd.norm(x * exp(-(x**2)), oo) == sqrt(2) * exp(Rational(-1, 2)) / 2


def test_a_lambda_names_the_variable():
    assert sd.norm(Lambda(u, a * exp(-(u**2))), oo).subs(a, -3) == 3
    assert sd.norm(exp(-t * omega**2), 1) == sqrt(pi) / sqrt(t)


def test_a_tie_is_rounded_to_even():
    assert sd.norm(x * exp(-(x**2)) / 4, 1, dps=1) == sd.norm(x * exp(-(x**2)) / 5, 1, dps=1)


def test_a_high_order_agrees_with_a_fine_sum():
    grid, spacing = np.linspace(-30, 30, 600_001, retstep=True)
    values = sd.lambdify(sd.Kernel(101))(grid)
    assert float(sd.norm(sd.Kernel(101), 1, dps=50)) == pytest.approx(
        np.abs(values).sum() * spacing, rel=1e-6
    )
    assert sd.norm(sd.Kernel(5000), dps=10) > 10**700


@pytest.mark.parametrize("one", [1.0, sympy.Float(1), np.float32(1), mpmath.mpf(1), np.array(1)])
def test_p_may_be_any_type_of_number(one):
    assert sd.norm(sd.Kernel(0), one) == 1


@pytest.mark.parametrize("p", [1, 2, oo])
def test_a_function_that_cancels_to_zero_has_the_norm_zero(p):
    assert sd.norm(((x + 1) ** 2 - x**2 - 2 * x - 1) * exp(-(x**2)), p) == 0
    assert sd.norm(0, p) == sd.norm(0, p, dps=5) == 0


def test_a_triple_root_at_the_centre_is_handled_exactly():
    # Substituting u = πx² gives ∫|x|³·exp(−πx²) dx = Γ(2)/π².
    assert sd.norm(x**3 * exp(-pi * x**2), 1) == 1 / pi**2
    # 1 + u ≤ exp(u), with equality at u = 0.
    assert sd.norm((1 + x**2) * exp(-(x**2)), oo) == 1


@pytest.mark.parametrize("infinity", [oo, math.inf, np.inf, mpmath.inf])
def test_infinity_has_many_spellings(infinity):
    assert sd.norm(sd.Kernel(0), infinity) == 1 / sqrt(pi)


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((sd.Kernel(3), 3), {}, ValueError, "p must be 1, 2 or oo, not 3"),
        ((sd.Kernel(3), "inf"), {}, TypeError, "p must be 1, 2 or oo"),
        ((sd.Kernel(3), True), {}, TypeError, "p must be 1, 2 or oo"),
        ((sd.Kernel(3),), {"dps": 0}, ValueError, "dps must be at least 1"),
        (("x",), {}, TypeError, "f must be"),
        ((x**2,), {}, ValueError, "one decaying Gaussian"),
        ((3,), {}, ValueError, "one decaying Gaussian"),
        ((exp(x**2),), {}, ValueError, "one decaying Gaussian"),
        ((exp(-(x**2)) + exp(-2 * x**2),), {}, ValueError, "one decaying Gaussian"),
        ((abs(x) * exp(-(x**2)),), {}, ValueError, "one decaying Gaussian"),
        ((exp(-(x**2)) / (1 + x**2),), {}, ValueError, "one decaying Gaussian"),
        ((exp(-(x**2) - y**2),), {}, ValueError, r"pass Lambda\(x, f\)"),
        ((sd.Kernel(N), 1), {}, ValueError, "the order must be a number"),
        ((sd.Kernel(N).multiplier,), {}, ValueError, "pass the Kernel itself"),
        ((sd.Kernel(3, window=a), 1), {}, ValueError, "the window must be rational or algebraic"),
        ((sd.Kernel(3, window=pi), oo), {}, ValueError, "the window must be .* not pi"),
        ((sd.Kernel(3, window=a).multiplier, 1), {}, ValueError, "need the roots"),
        ((sd.Kernel(3), np.True_), {}, TypeError, "p must be 1, 2 or oo"),
        ((sd.Kernel(3), np.array([1, 2])), {}, TypeError, "p must be 1, 2 or oo"),
        ((sd.Kernel(3), -oo), {}, ValueError, "p must be 1, 2 or oo"),
        ((np.ones(3),), {}, TypeError, "f must be a Kernel or .* numpy.linalg.norm"),
        ((exp((1 - a) * x**2),), {}, ValueError, "decays only if a - 1 is positive"),
        ((x**100_000 * exp(-(x**2)),), {}, ValueError, "above the limit"),
        ((sd.Kernel(3, t=t),), {"dps": 5}, ValueError, "depends on t"),
        ((sd.Kernel(5000), 1), {"dps": 5}, ValueError, "above the limit of 1,000"),
        ((sd.Kernel(201), 1), {}, ValueError, "dps=50.* goes further"),
        ((sd.Kernel(1000), 1), {"dps": 100_000}, ValueError, "would take an estimated"),
    ],
)
def test_a_bad_request_gets_a_clear_error(arguments, options, error, message):
    with pytest.raises(error, match=message):
        sd.norm(*arguments, **options)
