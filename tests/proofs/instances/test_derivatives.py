"""A derivative has a value only where its function is smooth, also under an integral."""

import pytest
from sympy import (
    Abs,
    Derivative,
    DiracDelta,
    Heaviside,
    I,
    Integral,
    KroneckerDelta,
    Rational,
    S,
    Subs,
    atan,
    cos,
    exp,
    log,
    oo,
    pi,
    sin,
    sqrt,
    symbols,
)

from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.instances.point_values import Instance

z, w = symbols("z w")
x, u = symbols("x u", real=True)
t = symbols("t", positive=True)
line = (-oo, oo)


def value(expr):
    return Instance({}).value(expr)


def at(point, function, variable=z, order=1):
    return Subs(Derivative(function, (variable, order)), variable, point)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (at(-3, sqrt(z**2)), -1),
        (at(-4, sqrt(z)), -I / 4),
        (at(0, z ** Rational(3, 2)), 0),
        (at(I, log(z)), -I),
        (at(-2, Abs(x) ** 3, x, 2), 12),
        (at(1, Integral(exp(-t * u**2), (u, *line)), t), -sqrt(pi) / 2),
        (Integral(Derivative(z ** Rational(3, 2), z) * exp(-z), (z, 0, oo)), 3 * sqrt(pi) / 4),
    ],
    ids=str,
)
def test_a_derivative_of_a_smooth_function_has_its_value(expr, expected):
    assert (value(expr) - expected).expand() == 0


@pytest.mark.parametrize(
    "expr",
    [
        at(0, sqrt(z**2), order=2),
        at(0, z * sqrt(z**2), order=3),
        at(0, Abs(x), x),
        at(1, Abs(z)),
        at(I, sqrt(z**2)),
        at(0, log(z * I - 1)),
        Integral(Derivative(sqrt(z**2), z, 2) * exp(-Abs(z)), (z, *line)),
        Integral(Abs(z) * Derivative(sqrt(z) * sqrt(-z), z, 2), (z, -1, 1)),
        Integral(Derivative(atan(1 / z) + atan(z), z), (z, -1, 1)),
        Integral(Derivative(log(z**2) - 2 * log(z), z), (z, -1, 1)),
        Integral(Derivative(Abs(x), x, 2), (x, -1, 1)),
        Integral(at(0, sqrt((z - u) ** 2), order=2), (u, -1, 1)),
    ],
    ids=str,
)
def test_no_value_is_given_at_or_across_a_kink(expr):
    with pytest.raises(Rejected):
        value(expr)


@pytest.mark.parametrize(
    ("integral", "expected"),
    [
        (Integral(DiracDelta(x - 1) * cos(x), (x, *line)), cos(1)),
        (Integral(DiracDelta(1 - 2 * x) * x**2 + x, (x, 0, 1)), Rational(5, 8)),
        (Integral(DiracDelta(x) * exp(x), (x, 1, -1)), -1),
        (Integral(DiracDelta(x - 2), (x, 0, 1)), 0),
        (Integral(DiracDelta(x - 1, 1) * sin(x), (x, *line)), -cos(1)),
        (Integral(DiracDelta(1 - 2 * x, 1) * x, (x, *line)), S(1) / 4),
        (Integral(DiracDelta(x + 2) * Abs(x) / (1 + x**2), (x, *line)), Rational(2, 5)),
        (Integral(DiracDelta(x - u) * u**2, (u, 0, 1), (x, -1, 2)), Rational(1, 3)),
        (Integral(DiracDelta(x - 1) * DiracDelta(u - 2) * x * u, (u, *line), (x, *line)), 2),
    ],
    ids=str,
)
def test_an_impulse_takes_the_value_of_a_continuous_integrand(integral, expected):
    assert value(integral) == expected


@pytest.mark.parametrize(
    ("integrand", "low"),
    [
        (DiracDelta(x), 0),
        (DiracDelta(x) * Heaviside(x), -1),
        (DiracDelta(x) * KroneckerDelta(x, 0), -1),
        (DiracDelta(x) ** 2, -1),
        (DiracDelta(x) / x, -1),
        (DiracDelta(x) * sqrt(I * x - 1), -1),
        (DiracDelta(x**2), -1),
    ],
    ids=str,
)
def test_an_impulse_at_an_end_or_a_discontinuity_gets_no_value(integrand, low):
    with pytest.raises(Rejected):
        value(Integral(integrand, (x, low, 1)))


def test_an_impulse_that_an_inner_integral_leaves_is_not_lost():
    inner = Integral(DiracDelta(u - x, 1), (u, 0, oo))  # which is −δ(x)
    with pytest.raises(Rejected):
        value(Integral(exp(-Abs(x)) * inner, (x, *line)))
