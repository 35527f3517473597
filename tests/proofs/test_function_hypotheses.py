"""What a verdict takes an undefined function or an impulse to be, and that it says so."""

import pytest
from sympy import (
    Abs,
    DiracDelta,
    Eq,
    Function,
    Ge,
    Gt,
    Heaviside,
    IndexedBase,
    Integral,
    Le,
    Sum,
    exp,
    oo,
    symbols,
)

import symdeblur as sd

u, x, y = symbols("u x y", real=True)
k, n = symbols("k n", integer=True, nonnegative=True)
f = Function("f", real=True)


def blur(expr):
    return sd.blur(expr, x, evaluate=False)


def opening(verdict):
    return " ".join(str(verdict.claim).split())


@pytest.mark.parametrize("kind", ["real", "positive", "nonnegative"])
def test_a_verdict_states_the_declaration_of_a_function(kind):
    g = Function("g", **{kind: True})
    verdict = sd.check(Ge(blur(g(x) ** 2), 0, evaluate=False))
    assert verdict.status == "proved"
    assert f"where g is {kind}" in verdict.reason
    assert f"assuming g is {kind}" in opening(verdict)


@pytest.mark.parametrize(
    "member", [Function("a", positive=True)(k), IndexedBase("a", positive=True)[k]], ids=str
)
def test_a_verdict_states_the_declaration_of_a_sequence(member):
    verdict = sd.check(Gt(Sum(member, (k, 0, n)), 0, evaluate=False))
    assert verdict.status == "proved"
    assert "where a is positive" in verdict.reason
    assert "assuming a is positive" in opening(verdict)


def test_a_function_without_assumptions_has_no_declaration_to_state():
    g = Function("g")
    verdict = sd.check(blur(2 * g(x)), 2 * blur(g(x)))
    assert verdict.status == "proved"
    assert "g is" not in verdict.reason + opening(verdict)


def test_a_claim_that_assumes_one_value_of_a_function_still_says_that_it_is_smooth():
    verdict = sd.check(blur(2 * f(x)), 2 * blur(f(x)), assuming=Eq(f(0), 0))
    assert "smooth f" in opening(verdict)


def test_an_inequality_in_a_function_that_may_be_complex_advises_to_declare_it_real():
    verdict = sd.check(Function("g")(x) ** 2 >= 0)
    assert verdict.status != "proved"
    assert "Function('g', real=True)" in verdict.reason


@pytest.mark.parametrize(
    ("statement", "assumption"),
    [
        (
            Eq(Integral(u * exp(-(u**2)) * f(u), (u, -oo, oo)), 0, evaluate=False),
            Eq(f(-x), f(x)),
        ),
        (Eq(blur(f(x)), f(x), evaluate=False), Eq(f(x).diff(x, 2), 0)),
        (Le(blur(f(x)), 1, evaluate=False), Abs(f(x)) <= 1),
        (f(x + 1) >= 0, f(x) >= 0),
    ],
    ids=["even", "linear", "bounded", "nonnegative"],
)
def test_what_follows_from_an_assumption_at_all_points_is_not_refuted(statement, assumption):
    verdict = sd.check(statement, assuming=assumption)
    assert verdict.status == "undecided"
    assert "is read at that one point" in verdict.reason


@pytest.mark.parametrize(
    ("statement", "assumption"), [(f(x) > 1, f(x) > 0), (f(x) >= 0, Eq(f(0), 0))], ids=str
)
def test_an_assumption_with_one_reading_allows_a_refutation(statement, assumption):
    assert sd.check(statement, assuming=assumption).status == "refuted"


@pytest.mark.parametrize(
    "inner",
    [
        Integral(DiracDelta(x - y, 1), (x, 0, oo)),
        Integral(DiracDelta(x, 1), (x, -y, oo)),
        Integral(DiracDelta(x - y, 1) * Heaviside(x), (x, -oo, oo)),
    ],
    ids=str,
)
def test_an_impulse_that_an_inner_integral_leaves_at_a_cut_is_not_lost(inner):
    # Each inner integral is −δ(y), so the whole is −1, although it is 0 on each side of the cut.
    whole = Integral(exp(-Abs(y)) * inner, (y, -oo, oo))
    assert sd.check(whole, 0).status in ("undecided", "refuted")
    assert sd.check(whole, -1).status != "refuted"


def test_a_derivative_of_an_impulse_may_move_along_the_whole_line():
    inner = Integral(DiracDelta(x - y, 1) * x, (x, -oo, oo))
    assert sd.check(Integral(exp(-Abs(y)) * inner, (y, -oo, oo)), -2).status == "proved"
