"""A bound variable that may leave its own assumptions gets no verdict, and no other is refused."""

import itertools
import random

import pytest
from sympy import (
    Abs,
    Derivative,
    I,
    Integral,
    Limit,
    Max,
    Min,
    Piecewise,
    Product,
    S,
    Subs,
    Sum,
    Symbol,
    binomial,
    ceiling,
    exp,
    floor,
    oo,
    pi,
    sign,
    sin,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur.proofs.checker.ranges import strays

j, k, m, n = symbols("j k m n", integer=True, nonnegative=True)
i, z = symbols("i z", integer=True)
p = Symbol("p", integer=True, positive=True)
t = Symbol("t", positive=True)
r, x = Symbol("r", real=True), Symbol("x")


def over(low, high, **assumptions):
    v = Symbol("v", **assumptions)
    return Sum(v, (v, low, high))


STRAY = {
    "below 0": Sum(Abs(k), (k, -n, n)),
    "weighted": Sum(Abs(k) * binomial(2 * n, n + k), (k, -n, n)),
    "at 0": Sum(sign(p), (p, 0, n)),
    "backward": Sum(Abs(k), (k, 0, n - 2)),
    "backward to 0": Sum(sign(p), (p, 1, n - 1)),
    "to any integer": Sum(Abs(k), (k, 0, z)),
    "in a product": Product(Abs(k) + 1, (k, -1, n)),
    "inner": Sum(Abs(j), (j, k - 1, n), (k, 0, n)),
    "inner, in a function": Sum(exp(Sum(Abs(j), (j, i, 0))), (i, -n, 0)),
    "in a limit of a sum": Sum(1, (i, 0, Sum(Abs(k), (k, -1, 1)))),
    "in a condition": Piecewise((1, Sum(Abs(k), (k, -n, n)) > 0), (0, True)),
    "in the wrong branch": Piecewise((0, n >= 2), (Sum(k, (k, 0, n - 2)), True)),
    "in a derivative": Derivative(Sum(Abs(k) * x, (k, -n, n)), x),
    "over all integers": Sum(Abs(k) / 2**k, (k, -oo, oo)),
    "over halves": Sum(sin(pi * i), (i, S.Half, n + S.Half)),
    "even": over(0, n, even=True),
    "odd": over(1, n, odd=True),
    "prime": over(2, n + 2, prime=True),
    "nonzero": over(-n, n, integer=True, nonzero=True),
    "negative": over(-n, 0, negative=True),
    "not an integer": over(0, n, integer=False),
    "imaginary": over(1, n, imaginary=True),
    "a positive variable": Integral(Abs(t) * exp(-(t**2)), (t, -oo, oo)),
    "an integer variable": Integral(sin(pi * i) ** 2, (i, 0, 1)),
    "a complex path": Integral(sqrt(r**2), (r, 0, I)),
    "an inner integral": Integral(Abs(t), (t, 0, x), (x, -1, 1)),
    "a limit from below": Limit(Abs(t) / t, t, 0, "-"),
    "a limit far below": Limit(exp(Abs(t)), t, -oo),
    "a limit of even terms": Limit((-1) ** (e := Symbol("e", even=True)), e, oo),
    "a derivative by an integer": Derivative(sin(pi * n) + n, n),
    "a substitution": Subs(Abs(t), t, -1),
}


@pytest.mark.parametrize("name", STRAY)
def test_a_variable_that_may_leave_its_assumptions_makes_a_claim_undecided(name):
    verdict = sd.check(STRAY[name], STRAY[name])
    assert verdict.status == "undecided"
    assert "may run beyond its assumptions" in verdict.reason


def test_so_does_one_among_the_assumptions():
    assert sd.check(n, 0, assuming=Sum(Abs(k), (k, -n, n)) <= 0).status == "undecided"


@pytest.mark.parametrize(
    ("side", "assuming"),
    [
        (Sum(k, (k, 0, n - 1)), True),
        (Sum(k, (k, m, n)), True),
        (Sum(p, (p, 1, n)), True),
        (Sum(k, (k, 0, floor((n - 1) / 2))), True),
        (Sum(k, (k, ceiling(n / 2), n)), True),
        (Sum(k, (k, Max(0, n - m), Min(m, n))), True),
        (Sum(j, (j, 0, n - k), (k, 0, n)), True),
        (Sum(k * Sum(j, (j, k - i, n - i)), (i, 0, k), (k, 0, n)), True),
        (Sum(n * Sum(n, (n, 0, n - 1)), (n, 0, n)), True),
        (Sum(k, (k, 0, n - m)), m <= n),
        (Sum(k, (k, n - m, n)), m <= n),
        (Sum(k, (k, 0, z)), z >= -1),
        (Piecewise((0, n < 2), (Sum(k, (k, 0, n - 2)), True)), True),
        (Sum(Abs(i), (i, -n, z)), True),
        (Sum(1 / 2**k, (k, n, oo)), True),
        (over(-n - 1, -1, negative=True), True),
        (over(0, n, real=True), True),
        (Integral(exp(-t), (t, 0, oo)), True),
        (Integral(t, (t, 0, x), (x, 0, 1)), True),
        (Integral(r, (r, -oo, t)), True),
        (Limit(1 / n, n, oo), True),
        (Limit(t, t, 0, "+"), True),
        (Derivative(sqrt(t), t), True),
    ],
)
def test_an_ordinary_range_is_no_fault(side, assuming):
    assert not strays(side, S(assuming))


def test_the_claims_of_an_integer_index_get_their_true_verdicts():
    assert sd.check(Sum(Abs(i), (i, -n, n)), 0).counterexample == {n: 1}
    assert sd.check(Sum(Abs(i), (i, -n, n)), n * (n + 1))
    weighted = Sum(Abs(i) * binomial(2 * n, n + i), (i, -n, n))
    assert sd.check(weighted, n * binomial(2 * n, n)).status in ("proved", "checked")


def test_random_ranges_agree_with_a_count_of_their_values():
    def values(low, high):
        return range(low, high + 1) if low <= high else range(high + 1, low)

    rng, outcomes = random.Random(0), set()
    for _ in range(40):
        a, b, c, d = (rng.choice([0, 0, 1, -1]) for _ in range(4))
        low, high = rng.choice([0, 1, k, n - k]) + a, rng.choice([n, k, n - k, 2 * k]) + b + c
        v, least = rng.choice([(j, 0), (p, 1)])
        taken = [
            value
            for top, at in itertools.product(range(6), repeat=2)
            if at in values(0, top + d)
            for value in values(*(S(end).subs({n: top, k: at}) for end in (low, high)))
        ]
        outcomes.add(stray := min(taken, default=least) < least)
        assert bool(strays(Sum(v, (v, low, high), (k, 0, n + d)), S.true)) == stray
    assert outcomes == {True, False}
