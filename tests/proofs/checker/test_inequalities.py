"""The checker for inequalities accepts sound certificates alone. No instance or sample is tried."""

import random
from dataclasses import replace

import mpmath
import pytest
import sympy
from sympy import (
    Abs,
    Add,
    And,
    Eq,
    Function,
    Heaviside,
    I,
    Integral,
    Max,
    Min,
    Mul,
    Ne,
    Pow,
    S,
    Sum,
    Symbol,
    atan,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    factorial,
    floor,
    gamma,
    log,
    oo,
    pi,
    sign,
    sin,
    sqrt,
    symbols,
    tanh,
)

from symdeblur.proofs.checker.deduction import Search
from symdeblur.proofs.checker.effort import Rejected, time_limit
from symdeblur.proofs.checker.inequalities.domains import Domain
from symdeblur.proofs.checker.inequalities.rules import (
    Abbreviate,
    EitherSign,
    Evident,
    Factors,
    Increasing,
    Inequality,
    Monotone,
    Pointwise,
    Powers,
    Replace,
    Squares,
    Stepwise,
    Summands,
)
from symdeblur.proofs.checker.inequalities.verification import SignProof, verify_inequality
from symdeblur.proofs.search.divergence import find_divergence
from symdeblur.proofs.search.prover import prove, simplified_terms
from symdeblur.proofs.search.series import find_series

k, m, n = symbols("k m n", integer=True, nonnegative=True)
i = Symbol("i", integer=True)
x, y = symbols("x y", real=True)
t, u, z = Symbol("t", positive=True), Symbol("u", nonnegative=True), Symbol("z")
zero, one = S.Zero, S.One
SEARCH = Search(prove, simplified_terms, find_series, find_divergence)


@pytest.mark.parametrize(
    ("expr", "conditions", "signs"),
    [
        (t * x**2, [], {0, 1}),
        (t * x**2, [Ne(x, 0)], {1}),
        (u**n, [], {0, 1}),
        (x ** (2 * n + 1), [x < 0], {-1}),
        ((-2) ** n, [], {-1, 1}),
        (1 - erf(x), [], {1}),
        (1 - cos(x), [], {0, 1}),
        (x - 1, [x > y, y >= 1], {1}),
        (1 - x, [Abs(x) <= 1], {0, 1}),
        (log(t), [t < 1], {-1}),
        (sin(t), [t < pi], {1}),
        (floor(m / 2) - floor(n / 2), [m >= n], {0, 1}),
        (n - 1, [n > m], {0, 1}),
        (pi - 3 + x**2, [], {1}),
        (Sum(u**k / factorial(k), (k, 0, n)), [], {0, 1}),
        (Sum(t**k, (k, 0, n)), [], {1}),
        (Sum(t**k, (k, 1, n)), [], {0, 1}),
        (Integral(exp(-(x**2)), (x, 0, u)), [], {0, 1}),
        (Integral(exp(-(x**2)), (x, y, oo)), [], {1}),
        (Sum(x**k, (k, 0, n)), [Sum(x**k, (k, 0, n)) > x, x > -1], {-1, 0, 1}),
        (Abs(z + I), [], {0, 1}),
        (z, [z > 0], {1}),
        (Function("a", positive=True)(n), [], {1}),
    ],
    ids=str,
)
def test_the_signs_follow_from_the_parts_and_the_conditions(expr, conditions, signs):
    assert Domain(tuple(conditions)).signs(expr) == signs


@pytest.mark.parametrize(
    "expr",
    [
        z**2,
        exp(z),
        1 / x**2,
        u**i,
        u**u,
        sqrt(x),
        log(u),
        gamma(u),
        factorial(i),
        Mul(x, 1 / x, evaluate=False),
        Pow(1 / u, -2, evaluate=False),
        Abs(1 / z),
        exp(I * x),
        (-1) ** x,
        Function("a")(n) ** 2,
        Integral(exp(x), (x, 0, oo)),
        Integral(1 / x**2, (x, 0, 1)),
        Integral(exp(-(z**2)), (z, 0, I)),
        Sum(1 / (k + 1), (k, 0, oo)),
        Sum(1 / k**2, (k, 0, n)),
        Sum(1, (k, 0, t)),
    ],
    ids=str,
)
def test_what_may_be_complex_or_lack_a_value_has_no_signs(expr):
    with pytest.raises(Rejected):
        Domain().signs(expr)


def test_a_function_keeps_its_bounds_for_a_real_argument_only():
    assert -1 in Domain().signs(Add(1, -cos(I * x, evaluate=False), evaluate=False))


def test_ends_that_may_be_out_of_order_give_no_sign():
    assert -1 in Domain().signs(Integral(exp(x), (x, 0, y)))
    assert -1 in Domain().signs(Sum(2**i, (i, m, n)))


UNARY = [exp, log, sqrt, sin, cos, cosh, tanh, atan, erf, erfc, Abs, sign, Heaviside, gamma]
CONDITIONS = [x > 0, x >= y, x < 1, Abs(y) < 2, Ne(x, 0), Eq(x, y), t <= 1, n >= 1, u < t, y >= -1]
VALUES = {x: [-2, -1, 0, 0.5, 1, 3], y: [-1.5, -1, 0, 0.5, 1], t: [0.25, 1, 4], u: [0, 0.5, 2]}


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice([x, y, t, u, n, one, -one, S(2), S.Half])
    first, second = (random_expression(rng, rng.randrange(depth)) for _ in range(2))
    kind = rng.random()
    if kind < 0.3:
        return rng.choice(UNARY)(first)
    if kind < 0.45:
        return first ** rng.choice([2, 3, -1, -2, n, 2 * n, S.Half, t])
    return rng.choice([Add, Add, Mul, lambda a, b: a - b, lambda a, b: a - b])(first, second)


@pytest.mark.parametrize("seed", range(6))
def test_random_expressions_have_no_other_signs_than_those_found(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(60):
        conditions = rng.sample(CONDITIONS, 2)
        try:
            expr = random_expression(rng, 4)
            with time_limit(0.5):
                signs = Domain(tuple(conditions)).signs(expr)
        except (Rejected, ValueError):
            continue
        evaluate = sympy.lambdify([*VALUES, n], expr, "mpmath")
        for _ in range(12):
            point = {s: S(rng.choice(values)) for s, values in VALUES.items()}
            point = {s: sympy.Rational(v) for s, v in point.items()} | {n: S(rng.randrange(3))}
            if And(*conditions).xreplace(point):
                with mpmath.workdps(50):
                    value = mpmath.mpmathify(evaluate(*(mpmath.mpf(v) for v in point.values())))
                assert mpmath.im(value) == 0, (expr, conditions, point)
                assert abs(value) < 1e-40 or mpmath.sign(value) in signs, (expr, conditions, point)
                compared += 1
    assert compared > 30


def by(rule, *branches):
    return SignProof(rule, tuple(branches))


EVIDENT = by(Evident())


def leaves(rule, goal):
    """Return the proof by one rule, after which every goal is evident."""
    return by(rule, *[EVIDENT] * len(rule.apply(goal).goals))


def weak(smaller, larger, *conditions):
    return Inequality(S(smaller), S(larger), False, Domain(conditions))


def strict(smaller, larger, *conditions):
    return replace(weak(smaller, larger, *conditions), strict=True)


def verify(goal, rule):
    with time_limit(3):
        return verify_inequality(goal, leaves(rule, goal), SEARCH, {})


SOUND = {
    "a sum": (strict(2 * x, x**2 + 2), Summands((one, (x - 1) ** 2))),
    "a product": (weak(x**2, x, x >= 0, x <= 1), Factors((x, 1 - x))),
    "under a sum": (weak(0, Sum(u**k, (k, 0, n))), Pointwise(Sum(u**k, (k, 0, n)))),
    "cases": (weak(x, Abs(x)), EitherSign(x)),
    "a maximum": (weak(Min(x, y), Max(x, y)), EitherSign(x - y)),
    "a value": (
        strict(Integral(exp(-x), (x, 0, t)), 1),
        Replace(Integral(exp(-x), (x, 0, t)), 1 - exp(-t)),
    ),
    "a new symbol": (weak(0, erf(t * x**2)), Abbreviate(u, t * x**2, erf(u))),
    "exp": (weak(exp(-u), 1), Increasing(exp, -u, zero)),
    "a power": (weak(1, 2**n), Powers(n, one, S(2))),
    "squares": (weak(t, sqrt(t**2 + x**2)), Squares(t, sqrt(t**2 + x**2))),
    "a derivative": (weak(sin(u), u), Monotone(u, zero, 1, zero, 1 - cos(u))),
    "a strict derivative": (
        strict(log(1 + t), t),
        Monotone(t, zero, 1, zero, t / (1 + t), slope_is_strict=True),
    ),
    "a limit": (
        strict(erfc(t), exp(-(t**2)) / (t * sqrt(pi))),
        Monotone(t, oo, -1, zero, -exp(-(t**2)) / (t**2 * sqrt(pi)), slope_is_strict=True),
    ),
    "induction": (weak(1 + n * u, (1 + u) ** n), Stepwise(n, zero, zero, 1 + u, n * u**2)),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_certificate_is_accepted(name):
    assert verify(*SOUND[name]).goal == SOUND[name][0]


# Each goal is false, and its certificate would pass if one condition of its rule were left out.
UNSOUND = {
    "zero is not positive": (strict(0, x**2), Evident()),
    "complex sides with a real difference": (weak(z, z + 1), Evident()),
    "a pole that cancels": (weak(1 / x, 1 / x + 1), Evident()),
    "no positive term": (strict(0, x**2 + y**2), Summands((x**2, y**2))),
    "no term": (strict(0, 0), Summands(())),
    "terms of another sum": (weak(1, x**2), Summands((x**2,))),
    "terms with poles": (weak(1, x**2), Summands((1 / x**2, x**2))),
    "a factor that may be zero": (strict(0, t * x**2), Factors((t, x**2))),
    "an empty sum": (strict(0, Sum(t, (k, 1, n))), Pointwise(Sum(t, (k, 1, n)))),
    "a backward sum": (weak(0, Sum(t, (i, m, n))), Pointwise(Sum(t, (i, m, n)))),
    "a backward integral": (weak(0, Integral(t, (x, 0, y))), Pointwise(Integral(t, (x, 0, y)))),
    "an empty integral": (strict(0, Integral(t, (x, 0, u))), Pointwise(Integral(t, (x, 0, u)))),
    "a divergent integral": (weak(0, Integral(t, (x, 0, oo))), Pointwise(Integral(t, (x, 0, oo)))),
    "a condition on a namesake": (
        weak(0, Integral(x, (x, -1, 0)), x > 0),
        Pointwise(Integral(x, (x, -1, 0))),
    ),
    "a complex pivot": (weak(0, z**2), EitherSign(z)),
    "strict at the pivot": (strict(0, Abs(x)), EitherSign(x)),
    "an Abs that is bound": (
        weak(Integral(Abs(x), (x, -1, 1)), Integral(x, (x, -1, 1)), x > 0),
        EitherSign(None),
    ),
    "a wrong value": (weak(exp(x), 1), Replace(exp(x), one)),
    "a value outside the symbol's range": (weak(0, x), Abbreviate(u, x, u)),
    "a symbol that is taken": (weak(1, u / 2, u >= 2, u < 3), Abbreviate(u, u / 4, 2 * u - 2)),
    "a symbol with conditions": (weak(1, x**2, u >= 1), Abbreviate(u, x**2, u - 1)),
    "a condition that the value breaks": (weak(1, t), Abbreviate(u, t, u - 1, (u >= 1,))),
    "a symbol that is an integer": (weak(1, t), Abbreviate(Symbol("p", prime=True), t, t - 1)),
    "a function that falls": (weak(erfc(0), erfc(u)), Increasing(erfc, zero, u)),
    "a function that oscillates": (weak(0, sin(u)), Increasing(sin, zero, u)),
    "equal arguments": (strict(exp(-u), 1), Increasing(exp, -u, zero)),
    "a negative base": (weak(t**2, 0), Powers(S(2), -t, zero)),
    "a negative exponent": (weak(1, 1 / (1 + t)), Powers(-one, one, 1 + t)),
    "the exponent zero": (strict(1, 2**n), Powers(n, one, S(2))),
    "a negative side": (weak(t, -2 * t), Squares(t, -2 * t)),
    "the wrong side of the start": (weak(0, x), Monotone(x, zero, 1, zero, one)),
    "the wrong direction": (weak(0, -t), Monotone(t, zero, -1, zero, -one)),
    "a wrong slope": (weak(0, -t), Monotone(t, zero, 1, zero, one)),
    "a wrong first value": (weak(1, t), Monotone(t, zero, 1, zero, one)),
    "strict at the start": (strict(0, u), Monotone(u, zero, 1, zero, one, slope_is_strict=True)),
    "a slope that may be zero": (strict(0, t * u), Monotone(t, zero, 1, zero, u, True)),
    "a pole on the way": (weak(1 / x, -1, x > 0), Monotone(x, -one, 1, zero, x**-2)),
    "a pole at the start": (weak(1 / t, 0), Monotone(t, zero, 1, zero, t**-2)),
    "a jump at the start": (
        weak(sign(x), x, x >= 0),
        Monotone(x, zero, 1, zero, one),
    ),
    "a condition that fails on the way": (
        weak(2 * x, x**2, x > 1),
        Monotone(x, zero, 1, zero, 2 * x - 2),
    ),
    "a sign that fails on the way": (weak(1, t**2), Monotone(t, -one, 1, zero, 2 * t)),
    "a start that moves": (weak(1, t), Monotone(t, t / 2, 1, t / 2, one)),
    "a wrong limit": (weak(1, exp(-t)), Monotone(t, oo, -1, zero, -exp(-t))),
    "no limit": (weak(t, 0), Monotone(t, oo, -1, zero, -one)),
    "an infinite start behind": (weak(exp(-t), 0), Monotone(t, oo, 1, zero, exp(-t))),
    "a negative ratio": (weak(0, (-1) ** n), Stepwise(n, zero, one, -one, zero)),
    "the ratio zero": (strict(0, u**n), Stepwise(n, zero, one, u, zero)),
    "a late start": (weak(1, n), Stepwise(n, one, zero, one, one)),
    "a start between integers": (weak(1, n), Stepwise(n, S.Half, zero, one, one)),
    "a real index": (weak(0, sin(2 * pi * u)), Stepwise(u, zero, zero, one, zero)),
    "a condition that fails before": (
        weak(0, n**2 - 7 * n, n >= 3),
        Stepwise(n, zero, zero, one, 2 * n - 6),
    ),
}


@pytest.mark.parametrize("name", UNSOUND)
def test_an_unsound_certificate_is_rejected(name):
    with pytest.raises(Rejected):
        verify(*UNSOUND[name])


def test_no_goal_may_be_left_without_a_proof():
    with pytest.raises(Rejected, match="leaves a case out"):
        verify_inequality(weak(0, x), by(EitherSign(x), EVIDENT), SEARCH, {})


def test_a_rule_from_elsewhere_is_rejected():
    class Anything(Evident):
        def apply(self, goal):
            return [], []

    with pytest.raises(Rejected, match="out of place"):
        verify_inequality(weak(1, 0), by(Anything()), SEARCH, {})
