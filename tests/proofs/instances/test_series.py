"""The bound on the rest of a series holds, so a true sum is never refuted and a false one is."""

import pytest
import sympy
from sympy import (
    I,
    Rational,
    S,
    Sum,
    assoc_laguerre,
    binomial,
    catalan,
    chebyshevt,
    chebyshevu,
    cos,
    exp,
    factorial,
    factorial2,
    harmonic,
    hermite,
    hermite_prob,
    laguerre,
    legendre,
    log,
    oo,
    rf,
    sqrt,
)

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.instances.point_values import Instance
from symdeblur.proofs.instances.unknowns import SeriesRemainder

k = sympy.Symbol("k", integer=True, nonnegative=True)
t, third = S.Half, Rational(1, 3)


@pytest.mark.parametrize(
    ("term", "total"),
    [
        (Rational(9, 10) ** k, 10),
        (k**2 * t**k, 6),
        (t**k / (k + 1), 2 * log(2)),
        (t**k / ((k + 1) * (k + 2)), 2 - 2 * log(2)),
        (1 / (k + 1) ** 4, sympy.pi**4 / 90),
        ((2 * k + 3) / ((k + 1) * (k + 2)) ** 2, 1),
        (30**k / factorial(k), exp(30)),
        (I**k / factorial(k), exp(I)),
        (exp(-k), 1 / (1 - exp(-1))),
        (cos(k) / factorial(k), exp(cos(1)) * cos(sympy.sin(1))),
        (binomial(third, k) * t**k, (1 + t) ** third),
        (binomial(-3, k, evaluate=False) * t**k, (1 + t) ** -3),
        (binomial(40, k) * t**k, (1 + t) ** 40),
        (binomial(k + 5, k) * t**k, 64),
        (binomial(2 * k, k) / 8**k, sqrt(2)),
        (catalan(k) / 8**k, 4 - 2 * sqrt(2)),
        (rf(third, k) * t**k / factorial(k), 2**third),
        (1 / factorial2(2 * k), exp(t)),
        (hermite(k, 3) * 2**k / factorial(k), exp(8)),
        (hermite(k, 1) ** 2 / (4**k * factorial(k)), exp(2 * third) * 2 / sqrt(3)),
        (hermite_prob(k, -2) / factorial(k), exp(-2 - t)),
        (laguerre(k, -2) * t**k, 2 * exp(2)),
        (assoc_laguerre(k, 3, 1) * t**k, 16 / exp(1)),
        (legendre(k, 2) / 8**k, 8 / sqrt(33)),
        (chebyshevt(k, 2) / 8**k, Rational(48, 33)),
        (chebyshevu(k, 2) / 8**k, Rational(64, 33)),
        (sympy.fibonacci(k) * t**k, 2),
        (sympy.lucas(k) * t**k, 6),
        (harmonic(k) * t**k, 2 * log(2)),
    ],
)
def test_the_sum_lies_within_the_bound(term, total):
    value = Instance({}).value(Sum(term, (k, 0, oo)))
    radius = sum(tail.radius for tail in value.atoms(SeriesRemainder))
    error = abs((value.xreplace(dict.fromkeys(value.atoms(SeriesRemainder), 0)) - total).evalf(150))
    assert error <= Rational(radius) < abs(S(total).evalf()) / 1000


@pytest.mark.parametrize(
    "term",
    [
        (-1) ** k,
        1 / (k + 1),
        1 / (k - 500) ** 2,
        factorial(k) / 1000**k,
        t**k / (k - 500),
        t**k / sympy.sin(k + 1),
        hermite(k, 1) / 100**k,
        binomial(500, k, evaluate=False) / 2**k,
        rf(k, -k) * t**k,
        sympy.Piecewise((0, k < 500), (1, True)),
        sympy.Function("a")(k) * t**k,
    ],
)
def test_a_series_without_a_bound_gets_no_value(term):
    with pytest.raises(Rejected):
        Instance({}).value(Sum(term, (k, 0, oo)))


def test_a_series_can_be_refuted_but_not_checked():
    series = Sum(1 / factorial(k) ** 2, (k, 0, oo))
    verdict = sd.check(series, Rational(228, 100))
    assert verdict.status == "refuted"
    assert "is about 2.27958530233606" in str(verdict)  # the Bessel function I₀(2)
    assert sd.check(series, Sum(1 / factorial(k + 1) ** 2, (k, 0, oo)) + 1).status != "checked"


x = sympy.Symbol("x", real=True)
waves = Sum(cos(k * x) / factorial(k), (k, 0, oo))


@pytest.mark.parametrize(
    ("integral", "total"),
    [
        (sympy.Integral(cos(30 * x) * waves, (x, 0, sympy.pi)), sympy.pi / 2 / factorial(30)),
        (sympy.Integral(cos(2 * x) * waves, (x, 0, sympy.pi)), sympy.pi / 4),
        (sympy.Integral(Sum(x**k / factorial(k), (k, 0, oo)), (x, 2, -3)), exp(-3) - exp(2)),
        (sympy.Integral(Sum(x**k, (k, 0, oo)), (x, 0, t)), log(2)),
    ],
)
def test_the_bound_on_a_series_under_an_integral_holds_on_the_whole_range(integral, total):
    value = Instance({}).value(integral)
    (remainder,) = value.atoms(SeriesRemainder)
    error = abs((value.xreplace({remainder: 0}) - total).evalf(150))
    assert error <= Rational(remainder.radius) < 1e-7


def test_a_true_integral_of_a_series_is_not_refuted_and_a_false_one_is_not_checked():
    integral = sympy.Integral(cos(30 * x) * waves, (x, 0, sympy.pi))
    assert sd.check(integral, sympy.pi / 2 / factorial(30)).status != "refuted"
    assert sd.check(integral, 0).status in ("undecided", "refuted")
    assert sd.check(integral, Rational(1, 10**9)).status == "refuted"


@pytest.mark.parametrize(
    "expr",
    [
        sympy.Subs(sympy.Derivative(waves, x, 40), x, 1),
        sympy.Integral(exp(-x) * waves, (x, 0, oo)),
        sympy.Integral(Sum(x**k, (k, 0, oo)), (x, 0, 2)),
        sympy.Integral(sympy.Heaviside(waves - 1), (x, 0, 3)),
    ],
)
def test_a_remainder_that_varies_is_never_taken_for_a_constant(expr):
    with pytest.raises(Rejected):
        Instance({}).value(expr)
