"""Convolution with a kernel that has a window, or whose order is a symbol."""

import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from sympy import Derivative, Heaviside, Max, Rational, Sum, erf, exp, factorial, hermite, sin, sqrt
from sympy.abc import t, w, x, y

import symdeblur as sd

N, m, n = sympy.symbols("N m n", integer=True, nonnegative=True)
POINT = {x: Rational(3, 10), y: Rational(-2, 5)}


def at_order(general, values):
    """The value at POINT, with sums added up from the outside in."""

    def added_up(e):
        if isinstance(e, Sum):
            *inner, (i, first, last) = e.limits
            body = Sum(e.function, *inner) if inner else e.function
            return sympy.Add(*(added_up(body.subs(i, j)) for j in range(first, last + 1)))
        e = e.func(*map(added_up, e.args)) if e.args else e
        return e.doit() if isinstance(e, Derivative) else e

    return complex(added_up(general.subs(values)).xreplace(POINT).evalf(20))


def by_quadrature(kernel, g):
    integrand = sympy.lambdify(x, kernel(POINT[x] - x) * g, "scipy")
    return sum(quad(integrand, *ends, epsabs=1e-12)[0] for ends in ((-30, 0), (0, 30)))


@pytest.mark.parametrize("window", [2, Rational(2, 3), sqrt(2), 1 + sqrt(2)], ids=str)
@pytest.mark.parametrize(
    "g", [x**3, x**8 + x, sin(2 * x), x * exp(-(x**2)), exp(-x) * Heaviside(x), abs(x)], ids=str
)
def test_a_kernel_with_a_window_convolves_as_its_integral_says(g, window):
    kernel = sd.Kernel(5, t=Rational(1, 3), window=window)
    expected = pytest.approx(by_quadrature(kernel, g), rel=1e-9)
    assert at_order(sd.convolve(kernel, g), {}) == expected
    values = {N: 5, t: Rational(1, 3), w: window}
    assert at_order(sd.convolve(sd.Kernel(5, t=t, window=w), g), values) == expected
    assert at_order(sd.convolve(sd.Kernel(N, t=t, window=w), g), values) == expected


@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.parametrize("g", [x**4 * y**2, x**2 * sin(y)], ids=str)
def test_so_does_one_in_the_plane(g, isotropic):
    kernel = sd.Kernel(3, dim=2, isotropic=isotropic, window=2)
    u = np.linspace(-16, 16, 161)
    integrand = sympy.lambdify((x, y), kernel(POINT[x] - x, POINT[y] - y) * g)
    expected = pytest.approx(integrand(u[:, None], u).sum() * (u[1] - u[0]) ** 2, rel=1e-9)
    assert at_order(sd.convolve(kernel, g), {}) == expected
    general = sd.convolve(sd.Kernel(N, dim=2, isotropic=isotropic, window=w), g)
    assert at_order(general, {N: 3, w: 2}) == expected


def test_a_kernel_with_a_window_undoes_the_blur_and_can_be_blurred():
    kernel = sd.Kernel(5, t=t, window=w)
    assert sd.convolve(kernel, sd.blur(x**5 - x**2, t=t)) == x**5 - x**2
    values = {t: Rational(1, 3), w: 2}
    expected = by_quadrature(sd.Kernel(5, t=Rational(1, 3), window=2), sd.gaussian(x))
    assert at_order(sd.blur(kernel), values) == pytest.approx(expected, rel=1e-9)


def test_the_first_degree_beyond_the_order_has_one_term_of_error():
    f = x ** (2 * m + 2)
    error = (-1) ** m * factorial(2 * m + 2) / (2 ** (m + 1) * factorial(m + 1))
    assert sd.convolve(sd.Kernel(2 * m), sd.blur(f), x) == f + error
    assert sd.convolve(sd.Kernel(2 * m + 1), sd.blur(f), x) == f + error
    assert sd.convolve(sd.Kernel(2 * m), sd.blur(x ** (2 * m + 1)), x) == x ** (2 * m + 1)
    error = (-1) ** m * (t * (1 + w**2)) ** (m + 1) * factorial(2 * m + 2) / factorial(m + 1)
    assert sd.convolve(sd.Kernel(2 * m, t=t, window=w), sd.blur(f, t=t), x) == f + error


@pytest.mark.parametrize(
    ("order", "f"),
    [
        (2 * m, x ** (2 * m + 3)),
        (2 * m, 3 * x ** (2 * m + 6)),
        (2 * m + 1, (2 * x - 1) ** (2 * m + 4)),
        (2 * m, hermite(2 * m + 4, x)),
        (m, x ** (m + 2)),
        (m, x ** (m + 4)),
    ],
    ids=str,
)
def test_a_known_excess_of_the_degree_needs_no_sum(order, f):
    general = sd.convolve(sd.Kernel(order), sd.blur(f, x), x)
    assert not general.has(Sum, Max)
    for value in range(4):
        expected = sd.convolve(sd.Kernel(order.subs(m, value)), sd.blur(f.subs(m, value), x), x)
        assert at_order(general, {m: value}) == pytest.approx(at_order(expected, {}))


@pytest.mark.parametrize(
    "f", [x**n, x ** (N + 1), x ** (N + 3), x ** (2 * N), x**n * y**2], ids=str
)
def test_any_other_degree_is_right_at_each_order(f):
    dim = len(f.free_symbols & {x, y})
    general = sd.convolve(sd.Kernel(N, dim=dim), sd.blur(f))
    for order, degree in (0, 0), (0, 5), (1, 2), (2, 3), (3, 4), (2, 7):
        values = {N: order, n: degree}
        expected = sd.convolve(sd.Kernel(order, dim=dim), sd.blur(f.subs(values)))
        assert at_order(general, values) == pytest.approx(at_order(expected, {}))


def test_an_unrelated_degree_gives_the_theorem_and_a_sum_beyond_it():
    general = sd.convolve(sd.Kernel(N), sd.blur(x**n))
    assert general.args[0].expr == x**n
    assert general.subs({N: 3, n: 4}).doit() == x**4 - 3  # 4! τ²/2! is 3 at τ = 1/2.


@pytest.mark.parametrize(
    "call",
    [
        lambda N, n: sd.convolve(sd.Kernel(N), sd.blur(Heaviside(x))),
        lambda N, n: sd.convolve(sd.Kernel(N), sd.blur(abs(x - 1))),
        lambda N, n: sd.convolve(sd.Kernel(N), x**2 * sympy.sign(x)),
        lambda N, n: sd.convolve(sd.Kernel(N, dim=2), erf(x), x, y),
        lambda N, n: sd.convolve(sd.Kernel(N, dim=2), y**2 * sin(x), x, y),
        lambda N, n: sd.convolve(sd.Kernel(N, dim=2, isotropic=True), y**2 * erf(x)),
        lambda N, n: sd.blur(x * Derivative(x**3 + sin(x), (x, n))),
        lambda N, n: sd.blur(x**n * sympy.DiracDelta(x)),
        lambda N, n: sd.project(x**n, 2),
    ],
    ids=range(9),
)
def test_no_result_holds_a_power_of_zero(call):
    general = call(N, n)
    assert all(power.base != 0 for power in general.atoms(sympy.Pow))
    for order, degree in (0, 0), (2, 1), (5, 2):
        expected = at_order(call(order, degree), {})
        assert at_order(general, {N: order, n: degree}) == pytest.approx(expected)
