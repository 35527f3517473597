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
