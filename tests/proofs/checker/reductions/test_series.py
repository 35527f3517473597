"""Certificates of series, tampered with. No instance is tried: the checker alone must refuse."""

from dataclasses import replace

import pytest
from sympy import (
    Abs,
    And,
    Derivative,
    Eq,
    I,
    Integral,
    Mul,
    Ne,
    S,
    Subs,
    Sum,
    Symbol,
    atan,
    binomial,
    exp,
    factorial,
    laguerre,
    legendre,
    log,
    oo,
    pi,
    sin,
    sqrt,
    symbols,
)

from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.reductions.series import Rest, Taylor, TelescopingTail, summed
from symdeblur.proofs.checker.rules import verify
from symdeblur.proofs.search.prover import prove
from symdeblur.proofs.search.series import find_series

j, k, n = symbols("j k n", integer=True, nonnegative=True)
s, x, y = symbols("s x y")
r = Symbol("r", real=True)
a = Symbol("a", positive=True)
one, half = S.One, S.Half


def series(body, low=0):
    return Sum(body, (k, low, oo))


def argue(left, right, *assuming, certificate=None):
    equation, assuming = Eq(left, right, evaluate=False), And(*assuming)
    found = {left: certificate} if certificate else find_series(equation, assuming)
    sums, claim = summed(equation, assuming, found)
    for obligation in (*(o for one_sum in sums for o in one_sum.obligations), claim):
        for goal in read(obligation.equation, obligation.assuming)[0]:
            verify(goal, prove(goal), {})
    return True


GEOMETRIC = Taylor(j, s, one, 1, 0, 1 / (1 - s), (one, -one), one, x, one)
SINE = Taylor(
    j, s, (-1) ** j / factorial(2 * j + 1), 2, 1, sin(s), (4 * j**2 + 2 * j, one), oo, x, one
)
SINES = series((-1) ** k * x ** (2 * k + 1) / factorial(2 * k + 1))


def test_certificates_from_a_textbook_are_accepted():
    assert argue(series(x**k), 1 / (1 - x), Abs(x) < 1, certificate=GEOMETRIC)
    assert argue(SINES, sin(x), certificate=SINE)
    assert argue(series(1 / (k * (k + 1)), 1), 1, certificate=TelescopingTail(j, 1 / (j + 1)))


@pytest.mark.parametrize(
    "change",
    [
        {"function": 2 * sin(s)},  # which solves the same equation
        {"function": sin(s) + exp(I * s) + exp(-I * s)},  # and has the same odd coefficients
        {"function": sin(s) + s**9},
        {"function": sin(s) + s**3, "recurrence": (S.Zero, S.Zero)},
        {"function": s, "recurrence": (one,)},
        {"function": sin(2 * s) / 2, "recurrence": (4 * j**2 + 2 * j, S(4))},
        {"function": sin(s) + exp(-1 / s**2)},
        {"factor": S(2)},
        {"point": -x},
        {"point": s},
        {"factor": j + 1},
        {"variable": x},
        {"index": k},
        {"index": Symbol("j", integer=True, positive=True)},
        {"skipped": one},
        {
            "skipped": one,
            "function": sin(s) - s,
            "offset": 3,
            "coefficient": SINE.coefficient.subs(j, j + 1),
            "recurrence": ((2 * j + 2) * (2 * j + 3), one),
        },
        {"skipped": -one},
        {"coefficient": Subs(SINE.coefficient, j, 0)},
        {"stride": 0},
        {"offset": -1},
    ],
    ids=str,
)
def test_a_changed_certificate_proves_nothing(change):
    certificate = replace(SINE, **change)
    value = certificate.factor * certificate.function.subs(s, certificate.point)
    with pytest.raises(Rejected):
        argue(SINES, value, certificate=certificate)


@pytest.mark.parametrize("radius", [S(2), S(3), oo, a, -one])
def test_the_disc_may_not_hold_a_pole(radius):
    with pytest.raises(Rejected):
        argue(series(x**k), 1 / (1 - x), Abs(x) < 2, certificate=replace(GEOMETRIC, radius=radius))


@pytest.mark.parametrize("tail", [1 / (j + 1) + 1, j / (j + 1) + 2 / (j + 1), 1 / (j + 2), 1 / j])
def test_a_tail_must_telescope_and_tend_to_zero(tail):
    with pytest.raises(Rejected):
        argue(series(1 / (k * (k + 1)), 1), tail.subs(j, 0), certificate=TelescopingTail(j, tail))


def test_a_remainder_must_start_where_its_series_does():
    rest, value = series(x**k, n), x**n / (1 - x)
    assert argue(rest, value, Abs(x) < 1, certificate=Rest(S.Zero, GEOMETRIC))
    for start, claimed in [
        (one, value + 1),
        (-one, value - 1 / x),
        (n, 1 / (1 - x)),
        (half, value),
    ]:
        with pytest.raises(Rejected):
            argue(rest, claimed, Abs(x) < 1, Ne(x, 0), certificate=Rest(start, GEOMETRIC))


TRUE = [
    (series((x * y) ** k), 1 / (1 - x * y), Abs(x * y) < 1),
    (series(x**k / a ** (k + 1)), 1 / (a - x), Abs(x) < a, Ne(x, a)),
    (series(exp(-a * k)), 1 / (1 - exp(-a))),
    (series(a**-k), a / (a - 1), a > 1),
    (series(x**k, n), x**n / (1 - x), Abs(x) < 1),
    (series(binomial(k, n) * x**k), x**n / (1 - x) ** (n + 1), Abs(x) < 1),
    (series(x ** (2 * k + 1) / (2 * k + 1)), log((1 + x) / (1 - x)) / 2, Abs(x) < 1),
    (series(x ** (2 * k)), 1 / (1 - x**2), Abs(x) < 1),
    (series(x**k / factorial(k + 1)), (exp(x) - 1) / x, Ne(x, 0)),
    (series(x**k / factorial(k)) * series(y**k / factorial(k)), exp(x + y)),
    (series((-1) ** k / (2 * k + 1)), pi / 4),
    (series((-1) ** (k + 1) / k, 1), log(2)),
    (series(1 / (k * 2**k), 1), log(2)),
    (series(r**k), 1 / (1 - r), r**2 < 1),
    (series(factorial(k) / factorial(k + 2)), 1),
    (series(1 / binomial(k + 2, 2)), 2),
    (series(laguerre(k, x) / 2**k), 2 * exp(-x)),
    (series(x**k / factorial(k), n + 1), exp(x) - Sum(x**k / factorial(k), (k, 0, n))),
    (series(y**k / factorial(k) * Derivative(sin(x), (x, 2 * k))), exp(-y) * sin(x)),
    (2 * series(((a - 1) / (a + 1)) ** (2 * k + 1) / (2 * k + 1)), log(a)),
    (series(1 / ((k + a) * (k + a + 1))), 1 / a),
]
# Each would hold if a series could be summed beyond its disc, or a pole were overlooked.
FALSE = [
    (series(x**k), 1 / (1 - x), Ne(x, 1)),
    (series(x**k), 1 / (1 - x), Abs(x) <= 1, Ne(x, 1)),
    (series(r**k), 1 / (1 - r), r < 1),
    (series(r**k), 1 / (1 - r), r >= -1, r < 1),
    (series(x**k), 1 / (1 - x), Abs(x) > 1),
    (series(x**k), 1 / (1 - x), Abs(y) < 1),
    (series(x**k), 1 / (1 - x), (Abs(x) < 1) | (Abs(x) > 2)),
    (series(2**k), -1),
    (series((-1) ** k), half),
    (series((-1) ** k * k / (k + 1)), half - log(2)),
    (series(exp(a * k)), 1 / (1 - exp(a))),
    (series(binomial(2 * k, k) * x**k), 1 / sqrt(1 - 4 * x), Abs(x) < half),
    (series(binomial(2 * k, k) * x**k), -1 / sqrt(1 - 4 * x), Abs(x) < half / 2),
    (series(legendre(k, r) * x**k), 1 / sqrt(1 - 2 * r * x + x**2), Abs(x) < 1),
    (series((-1) ** k * r ** (2 * k + 1) / (2 * k + 1)), atan(r)),
    (series(x**k / factorial(k + 1)), (exp(x) - 1) / x),
    (series(x ** (k + 1) / factorial(k)) / x, exp(x)),
    (series(x**k / k), -log(1 - x), Abs(x) < 1),
    (series(1 / ((k - 3) * (k - 2))), -one / 3),
    (series(1 / ((k + r) * (k + r + 1))), 1 / r, Ne(r, 0)),
    (series(x ** (2 * k + 1) / (2 * k + 1)), log((x + 1) / (x - 1)) / 2, Abs(x) < 1),
    (series(k), 0),
    (series(x**k), 1 / (1 - x), x**2 < 1),
    (series(r**k), 1 / (1 - r), r**2 < 2, Ne(r, 1)),
    (series(x**k / k, n) + Sum(x**k / k, (k, 1, n - 1)), -log(1 - x), Abs(x) < 1),
    # These would hold if a symbol were captured, or a pole cancelled before the claim was read.
    (series(Subs(k, n, 0) * x ** (k - n) / factorial(k - n), n), x * exp(x)),
    (Sum((1 / x) ** -y / factorial(y), (y, 0, oo)), exp(x)),
    (Mul(x, 1 / x, series(x**k / factorial(k)), evaluate=False), exp(x)),
    (series(Abs(k) * x ** (k + 1) / factorial(k + 1), -1), (x - 1) * exp(x)),
    (series((-x) ** k) + atan(1 / sqrt(1 / x)), 1 / (1 + x) + atan(1 / sqrt(1 / x)), Abs(x) < 1),
    (series(x**k / k, 1), -log((x - x**2) / x), Abs(x) < 1),
    (series(x**k / k, 1), log(1 / (x - 1)) + I * pi, Abs(x) < 1),
    (Integral(series(r**k) * exp(-(r**2)), (r, -oo, oo)), 0, Abs(r) < 1),
]


@pytest.mark.parametrize("identity", TRUE, ids=str)
def test_a_series_is_summed(identity):
    assert argue(*identity)


@pytest.mark.parametrize("identity", FALSE, ids=str)
def test_a_series_is_not_summed_where_a_side_has_no_value(identity):
    with pytest.raises(Rejected):
        argue(*identity)
