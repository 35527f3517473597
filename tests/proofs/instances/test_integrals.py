"""Exact integrals at single points, against quadrature."""

import mpmath
import pytest
import sympy
from sympy import Abs, Heaviside, I, Integral, Max, Piecewise, S, cos, erf, erfc, exp, oo, sin, sqrt
from sympy.abc import x, y

from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.instances.point_values import Instance

bell = exp(-(x**2))


@pytest.mark.parametrize(
    ("f", "points"),
    [
        (x**3 * exp(x - 2 * x**2), [-oo, 0, oo]),
        ((1 + x**2) * exp(3 * x - x**2), [S.Half, oo]),
        (x**2 * bell * cos(x), [oo, 0, -1]),
        (x**2 * exp(x**2), [0, 1]),
        (exp(I * x**2), [0, 1]),
        (x * exp(-x) * sin(x), [0, 20, oo]),
        (x**2 * erf(2 * x + 1), [-1, 2]),
        (x**3 * erfc(x), [0, 3, oo]),
        ((1 + erf(x)) * exp(-x), [-oo, 0, 20, oo]),
        (x**2 * exp(x - x**2) * erf(1 - 2 * x), [-oo, 0, oo]),
        (bell * erf(2 * x), [0, oo]),
        (x * bell**2 * sympy.erfi(x), [0, 10, oo]),
        (bell * erf(2 * x), [-oo, 0]),
        (sqrt(x) * (1 - x) ** 2 * exp(-2 * x), [0, 10, oo]),
        (x ** (S(1) / 3) * (1 + x) * exp(-2 * x**2), [0, oo]),
        (Abs(2 * x - 1) * bell, [-oo, S.Half, oo]),
        (Heaviside(1 - x) * Max(x, 0) * bell, [2, 1, 0, -1]),
        (Piecewise((x, x < 0), (1, x <= 1), (exp(-x), True)), [-1, 0, 1, oo]),
    ],
)
def test_an_integral_is_its_quadrature(f, points):
    value = Instance({}).value(Integral(f, (x, points[0], points[-1])))
    with mpmath.workdps(20):
        expected = mpmath.quad(sympy.lambdify(x, f, "mpmath"), [*map(float, points)])
    assert complex(value) == pytest.approx(complex(expected), abs=1e-9)


def test_an_inner_integral_is_cut_where_the_outer_variable_lies():
    assert Instance({}).value(Integral(Abs(x - y), (y, 0, 1), (x, -1, 1))) == S(4) / 3


@pytest.mark.parametrize(
    ("f", "low", "high"),
    [
        (x, -oo, oo),
        (sin(x), 0, oo),
        (erf(x), -oo, oo),
        (erfc(x), -oo, 0),
        (erfc(x) * exp(2 * x**2), 0, oo),
        (erf(I * x) * exp(-x), 0, oo),
        (x * bell * sympy.erfi(2 * x), 0, oo),
        (sympy.Derivative(x * bell * sympy.erfi(x), x), 0, oo),
        (x * bell * erf((1 + 2 * I) * x), -oo, 0),
        (x * exp(x**2), -oo, oo),
        (exp(-x) / x, 0, oo),
        (exp(-x) / x ** (S(3) / 2), 0, oo),
        (sqrt(x) * exp(x), 0, oo),
        (Abs(x), 0, I),
        (Abs(x - I), -oo, oo),
    ],
)
def test_a_divergent_or_unknown_integral_gets_no_value(f, low, high):
    with pytest.raises(Rejected, match=r"Integral|Abs"):
        Instance({}).value(Integral(f, (x, low, high)))
