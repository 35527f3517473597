"""Claims that are one slip away from an identity. No instance stands between them and the checker.

Some are true all the same. So whatever is proved is evaluated by mpmath, at the edges of the
assumptions too, and must have equal sides there.
"""

import random
from itertools import product

import mpmath
import pytest
import sympy
from sympy import (
    Abs,
    Derivative,
    Eq,
    Heaviside,
    Integral,
    KroneckerDelta,
    S,
    Sum,
    Symbol,
    binomial,
    cos,
    erf,
    erfc,
    exp,
    factorial,
    floor,
    gamma,
    hermite,
    hermite_prob,
    laguerre,
    oo,
    pi,
    rf,
    sin,
    sqrt,
    symbols,
)

from symdeblur.proofs.checker.effort import FAILURES, time_limit
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import verify
from symdeblur.proofs.search.prover import prove

k, m, n = symbols("k m n", integer=True, nonnegative=True)
x, y = symbols("x y", real=True)
a = Symbol("a", positive=True)
bell = exp(-(x**2))

IDENTITIES = [
    (Sum(binomial(n, k) * y**k, (k, 0, n)), (1 + y) ** n),
    (Sum(k * factorial(k), (k, 0, n)), factorial(n + 1) - 1),
    (Sum((-1) ** k * k, (k, 0, n)), (-1) ** n * floor((n + 1) / 2)),
    (Sum(Abs(k - m), (k, 0, m)), m * (m + 1) / 2),
    (Sum(1 / ((k + a) * (k + a + 1)), (k, 0, n)), 1 / a - 1 / (n + a + 1)),
    (rf(y, n + 1), y * rf(y + 1, n)),
    (sqrt(factorial(n + 1)), sqrt(n + 1) * sqrt(factorial(n))),
    (hermite_prob(n + 2, y), y * hermite_prob(n + 1, y) - (n + 1) * hermite_prob(n, y)),
    (Derivative(exp(-(y**2)), (y, n)), (-1) ** n * hermite(n, y) * exp(-(y**2))),
    (Derivative(y ** (n + m), (y, n)), factorial(n + m) / factorial(m) * y**m),
    (Derivative(erf(y), (y, n + 1)), 2 * (-1) ** n * hermite(n, y) * exp(-(y**2)) / sqrt(pi)),
    (Integral(bell * hermite(n, x + y), (x, -oo, oo)), sqrt(pi) * (2 * y) ** n),
    (Integral(exp(-a * x**2) * cos(x * y), (x, 0, oo)), sqrt(pi / a) * exp(-(y**2) / (4 * a)) / 2),
    (Integral(bell * Heaviside(y - x), (x, -oo, oo)), sqrt(pi) * (1 + erf(y)) / 2),
    (Integral(x**n * exp(-a * x), (x, 0, oo)), factorial(n) / a ** (n + 1)),
    (Integral(x**a * (1 - x) ** n, (x, 0, 1)), factorial(n) * gamma(a + 1) / gamma(a + n + 2)),
    (Integral(exp(-x) * laguerre(n, x), (x, 0, oo)), KroneckerDelta(n, 0)),
    (Integral(erfc(x), (x, y, oo)), exp(-(y**2)) / sqrt(pi) - y * erfc(y)),
    (Integral(bell * hermite(n + 1, x), (x, y, oo)), exp(-(y**2)) * hermite(n, y)),
    (Integral(cos(m * x) * cos(x), (x, 0, pi)), pi * KroneckerDelta(m, 1) / 2),
]
MISSES = 6  # of each
SWAPS = {sin: cos, cos: sin, erf: erfc, erfc: erf, hermite: hermite_prob, factorial: gamma}
LOOSER = {n: Symbol("n", integer=True), m: Symbol("m", integer=True), a: Symbol("a", real=True)}


def slipped(e, chance):
    """With one atom or function changed. Bound symbols keep their places."""
    if e.is_Atom:
        return chance.choice([-e, S.Zero, S.One] if e.is_infinite else [e + 1, e - 1, -e, S.Zero])
    if e.func in SWAPS and chance.random() < 0.2:
        return SWAPS[e.func](*e.args)
    at = chance.randrange(isinstance(e, sympy.Tuple), len(e.args))
    return e.func(*e.args[:at], slipped(e.args[at], chance), *e.args[at + 1 :])


def near_miss(sides, chance):
    """A slip on one side; or a symbol that is shifted or less restricted on both."""
    symbol = chance.choice(sorted(sympy.Tuple(*sides).free_symbols, key=str))
    match chance.randrange(4):
        case 0:
            return [side.subs(symbol, symbol - 1) for side in sides]
        case 1 if symbol in LOOSER:
            return [side.subs(symbol, LOOSER[symbol]) for side in sides]
    at = chance.randrange(2)
    return [slipped(side, chance) if i == at else side for i, side in enumerate(sides)]


def is_proved(sides):
    try:
        with time_limit(0.3):
            for goal in read(Eq(*sides, evaluate=False))[0]:
                verify(goal, prove(goal), {})
    except FAILURES:
        return False
    return True


def value(side, point):
    """By SymPy's sums and derivatives of given order, and mpmath's quadrature."""
    if isinstance(side, Integral):
        body, (v, *ends) = side.function.subs(point), side.limits[0].subs(point)
        low, high = map(float, ends)
        kinks = sorted({float(c) for c in range(-4, 5) if min(low, high) < c < max(low, high)})
        path = [low, *kinks[:: 1 if low < high else -1], high]
        return complex(mpmath.quad(sympy.lambdify(v, body, "mpmath"), path))
    indices = {s: number for s, number in point.items() if s.is_integer}
    side = side.replace(Sum, lambda f, limits: written_out(f, *limits.subs(indices)))
    return complex(side.subs(indices).doit().subs(point))


def written_out(f, index, low, high):
    span = range(low, high + 1) if low <= high else range(high + 1, low)
    return (1 if low <= high else -1) * sympy.Add(*(f.subs(index, i) for i in span))


def points(sides):
    def values(s):
        if s.is_integer:
            return (0, 1, 3) if s.is_nonnegative else (-2, -1, 2)
        return (S.Half, 1) if s.is_positive else (-1, 0, 2)

    free = sorted(sympy.Tuple(*sides).free_symbols, key=str)
    return [dict(zip(free, map(S, p), strict=True)) for p in product(*map(values, free))]


def assert_true(sides):
    for point in points(sides):
        left, right = (value(side, point) for side in sides)
        assert left == pytest.approx(right, rel=1e-6, abs=1e-6), (sides, point)


@pytest.mark.parametrize("seed", range(len(IDENTITIES)))
def test_a_near_miss_is_proved_only_if_it_is_true(seed):
    sides, chance = IDENTITIES[seed], random.Random(seed)
    unproved = 0
    for _ in range(MISSES):
        try:
            twin = near_miss(sides, chance)
        except (TypeError, ValueError):  # SymPy itself refuses it
            continue
        if is_proved(twin):
            assert_true(twin)
        else:
            unproved += 1
    assert unproved


@pytest.mark.parametrize("sides", IDENTITIES, ids=lambda sides: str(sides[0]))
def test_the_identities_themselves_are_proved(sides):
    for goal in read(Eq(*sides, evaluate=False))[0]:
        assert verify(goal, prove(goal), {}) or not goal.terms
