"""The error bound is never exceeded, and each of its terms is attained."""

import random

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Rational, Symbol, cos, erf, exp, factorial, sin
from sympy.abc import t, w, x, y

import symdeblur as sd

GRID = np.linspace(-8, 8, 801)


def largest(expression, *variables):
    """The maximum of a function's magnitude on a grid, which is at most its true maximum."""
    grids = np.meshgrid(*[GRID[:: len(variables) ** 2]] * len(variables))
    return float(np.abs(sympy.lambdify(variables, expression, "scipy")(*grids)).max())


def random_function(generator, variable):
    def fraction():
        return Rational(generator.randint(2, 12), 8)

    argument = fraction() * (variable - fraction())
    shapes = [exp(-(argument**2)), variable * exp(-(argument**2)), sin(argument), erf(argument)]
    return fraction() * generator.choice(shapes)


def true_error(kernel, f, *variables):
    restored = sd.convolve(kernel, sd.blur(f, *variables, t=kernel.t), *variables)
    return largest(restored - f, *variables)


@pytest.mark.parametrize("seed", range(12))
def test_the_error_on_a_random_function_is_within_the_bound(seed):
    generator = random.Random(seed)
    order, window = generator.randint(0, 7), generator.choice([Rational(1, 2), 1, 2])
    kernel = sd.Kernel(order, t=Rational(1, generator.randint(2, 16)), window=window)
    f = random_function(generator, x) + random_function(generator, x)
    derivative = largest(f.diff(x, 2 * (order // 2) + 2), x)
    assert 0 < true_error(kernel, f, x) <= sd.error_bound(kernel, derivative)


@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_error_in_the_plane_is_within_the_bound(seed, isotropic):
    generator = random.Random(seed)
    kernel = sd.Kernel(3, dim=2, t=Rational(1, 8), window=1 + seed % 2, isotropic=isotropic)
    f = random_function(generator, x) * cos(y * generator.randint(1, 3) / 2)
    if isotropic:
        derivative = largest(f.diff(x, 4) + 2 * f.diff(x, 2, y, 2) + f.diff(y, 4), x, y)
    else:
        derivative = max(largest(f.diff(axis, 4), x, y) for axis in (x, y))
    assert 0 < true_error(kernel, f, x, y) <= sd.error_bound(kernel, derivative)


@pytest.mark.parametrize("order", [0, 3, 4, 9])
def test_the_first_power_beyond_the_order_attains_the_first_term(order):
    kernel, degree = sd.Kernel(order, t=t, window=w), 2 * (order // 2) + 2
    error = sd.convolve(kernel, sd.blur(x**degree, x, t=t), x) - x**degree
    assert sympy.expand(error**2 - sd.error_bound(kernel, factorial(degree)) ** 2) == 0


@pytest.mark.parametrize("window", [1, 2])
def test_noise_with_the_sign_of_the_kernel_attains_the_second_term(window):
    kernel, size = sd.Kernel(5, window=window), Rational(1, 256)
    roots = sorted(sympy.real_roots(kernel.polynomial))
    noise = size * (
        1 + sum(2 * (-1) ** (i + 1) * sympy.Heaviside(x - r) for i, r in enumerate(roots))
    )
    error_at_zero = sd.convolve(kernel, noise, x).subs(x, 0)
    assert float(error_at_zero) == pytest.approx(float(sd.error_bound(kernel, 0, size)), rel=1e-13)


def test_a_product_kernel_passes_errors_on_through_the_residual_kernel():
    residual = sympy.lambdify(x, sd.convolve(sd.Kernel(3), sd.gaussian(x)), "mpmath")
    gain = 2 * mpmath.quad(lambda u: abs(residual(u)), [0, mpmath.sqrt(3), mpmath.inf])
    bound = sd.error_bound(sd.Kernel(3, dim=3), 24)
    assert float(bound) == pytest.approx(float(3 * (1 + gain + gain**2)), rel=1e-12)


def test_the_order_may_be_a_symbol_without_noise():
    m, bound = Symbol("m", integer=True, nonnegative=True), Symbol("M")
    assert sd.error_bound(sd.Kernel(2 * m, t=t), bound) == (
        bound * (2 * t) ** (m + 1) / factorial(m + 1)
    )


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((9, 1), TypeError, "kernel must be a Kernel"),
        ((sd.Kernel(3), -1), ValueError, "derivative must be zero or positive"),
        ((sd.Kernel(3), 1, -0.5), ValueError, "noise must be zero or positive"),
        ((sd.Kernel(3), sympy.oo), ValueError, "derivative must be finite"),
        ((sd.Kernel(3), "1"), TypeError, "derivative must be a number"),
        ((sd.Kernel(Symbol("N")), 1, 1), ValueError, "the order must be a number"),
        ((sd.Kernel(5000, dim=2), 1), ValueError, "above the limit"),
        ((sd.Kernel(102), 1, 1), ValueError, "the order is 102, above the limit of 101"),
        ((sd.Kernel(3, window=w), 1, 1), ValueError, "if there is noise, the window must be"),
    ],
)
def test_a_bad_request_gets_a_clear_error(arguments, error, message):
    with pytest.raises(error, match=message):
        sd.error_bound(*arguments)
