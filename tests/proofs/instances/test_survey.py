"""Which points are tried, and what a `checked` verdict says of them."""

import pytest
import sympy
from sympy import Abs, Eq, Function, IndexedBase, Mul, Ne, Product, Rational, S, Sum, exp, symbols

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.claim import Claim
from symdeblur.proofs.instances.point_values import Instance
from symdeblur.proofs.instances.survey import Survey, admissible

n, j, N = symbols("n j N", integer=True, nonnegative=True)
i = symbols("i", integer=True)
x, y = symbols("x y", real=True)
t = symbols("t", positive=True)
z = symbols("z")
a, A = Function("a"), IndexedBase("a")


def surveyed(statement, *assuming, recurrence=True, index=n, start=0):
    claim = Claim("", "", "", statement, sympy.And(*assuming, recurrence))
    definition = type("Definition", (), {"recurrence": recurrence, "index": index, "start": start})
    definitions = [] if recurrence is True else [definition]
    survey = Survey(claim, admissible(claim, definitions=definitions), definitions)
    survey.grow(6)
    return survey


def equation(left, right):
    return Eq(left, right, evaluate=False)


def test_the_multiplier_of_a_high_order_falls_below_1_at_a_high_frequency():
    verdict = sd.check(sd.Kernel(N).multiplier_at(x) >= 1, assuming=N >= 20)
    assert verdict.status == "refuted"
    assert verdict.counterexample[N] >= 20
    assert abs(verdict.counterexample[x]) > 3


@pytest.mark.parametrize(
    "statement",
    [
        exp(t / 8) < 1 + t**2,  # from t ≈ 67 on
        exp(-1 / t) > t**3 / (1 + t) ** 4,  # below t ≈ 0.18
        sympy.log(t) < 7 + sympy.sin(t) ** 2,
        exp(x / 3) + exp(-x / 3) * x**2 < exp(Abs(x)) + 3 - x * sympy.Heaviside(-x) * -exp(-x),
        sympy.harmonic(n) < Rational(9, 2),
        equation(Abs(z) ** 2 + Abs(z - 3) ** 2, z**2 + (z - 3) ** 2),
    ],
    ids=str,
)
def test_a_claim_that_fails_only_far_from_the_first_samples_is_refuted(statement):
    point = sd.check(statement).counterexample
    left, right = (side.subs(point).evalf(50) for side in statement.args)
    assert not statement.func(left, right)


def test_an_excluded_value_is_not_listed():
    assert "i from -1 to 4 except 0" in surveyed(1 / i**2 <= 1, Ne(i, 0)).extent()
    assert "n from 20 to 23" in surveyed(1 / (n - 19) > 0, n >= 20).extent()
    assert surveyed(1 / x**2 > 0, Eq(x**2, 1)).extent().endswith("x in {1, -1}")


def test_a_condition_that_fails_excuses_another_that_has_no_value():
    for pole in 1 / x > 0, sympy.log(x**2) > 0:
        assert not Instance({x: S(0)}).holds(Ne(x, 0) & pole)
        assert Instance({x: S(0)}).holds(Eq(x, 0) | pole)
        with pytest.raises(Rejected, match="no value"):
            Instance({x: S(0)}).holds(Eq(x, 0) & pole)


@pytest.mark.parametrize("member", [a, A.__getitem__], ids=["call", "indexed"])
class TestDefinedSequence:
    def counting(self, member, statement, *assuming):
        step = Eq(member(n + 1), member(n) + 1)
        return surveyed(statement, Eq(member(0), 0), *assuming, recurrence=step)

    def test_a_member_inside_a_member_follows_the_recurrence_too(self, member):
        survey = self.counting(member, equation(member(member(n)), n))
        assert (survey.count, survey.counterexample, survey.obstacle) == (6, None, "")

    def test_a_pole_does_not_cancel(self, member):
        quotient = Mul(member(n), 1 / member(n), evaluate=False)
        assert "no value at n = 0" in self.counting(member, equation(quotient, 1)).obstacle

    def test_every_other_assumption_is_checked_as_it_was_typed(self, member):
        with pytest.raises(Rejected, match="contradictory"):
            self.counting(member, equation(member(n), n), member(0) > 0)
        survey = self.counting(member, member(n) < 2, member(n) > 3)
        assert survey.counterexample.point == {n: 4}

    def test_a_first_value_that_is_left_open_is_part_of_the_counterexample(self, member):
        step = Eq(member(j + 1), x * member(j))
        found = surveyed(equation(member(n), member(0)), recurrence=step, index=j).counterexample
        assert set(found.point) == {n, x}
        assert found.point[x] ** found.point[n] != 1
        assert set(found.chosen) == {member(0)}

    def test_a_recurrence_of_the_second_order_gives_the_fibonacci_numbers(self, member):
        step = Eq(member(n) - member(n - 1), member(n - 2))
        first = Eq(member(0), 0), Eq(1, member(1))
        survey = surveyed(Eq(member(n), sympy.fibonacci(n)), *first, recurrence=step, start=2)
        assert (survey.count, survey.counterexample) == (6, None)


def test_a_pole_in_an_inner_range_is_found():
    reversed_product = Product(i, (i, 2, -2), (j, 0, 1))
    with pytest.raises(Rejected, match="no value"):
        Instance({}).value(reversed_product)
    assert Instance({}).value(Sum(i * j, (i, 0, j), (j, 0, 2))) == 7


def test_an_inequality_between_piecewise_functions_gets_a_verdict():
    sides = (sympy.Piecewise((e, Eq(j, n)), (0, True)) for e in (Abs(n + y), n + Abs(y)))
    assert sd.check(sympy.Le(*sides, evaluate=False)).status in ("proved", "checked")
