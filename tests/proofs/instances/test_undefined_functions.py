"""Sample functions take the place of an undefined function of real variables."""

import pytest
import sympy
from sympy import Derivative, Eq, Function, Integral, Lambda, Sum, exp, oo, pi, sqrt, symbols

from symdeblur.proofs.claim import Claim
from symdeblur.proofs.instances.survey import Survey, admissible, described

x, y, u, v = symbols("x y u v", real=True)
s, t = symbols("s t", positive=True)
n = symbols("n", integer=True, nonnegative=True)
f, g = symbols("f g", cls=Function)


def blur(function, time=t, over=u):
    kernel = exp(-(over**2) / (4 * time)) / sqrt(4 * pi * time)
    return Integral(kernel * function.subs(x, x - over), (over, -oo, oo))


def surveyed(statement):
    claim = Claim("", "", "", statement)
    survey = Survey(claim, admissible(claim))
    survey.scout()
    survey.grow(2)
    return survey


def equation(left, right):
    return Eq(left, right, evaluate=False)


@pytest.mark.parametrize(
    "statement",
    [
        equation(Derivative(blur(f(x)), t), Derivative(blur(f(x)), x, 2)),
        equation(blur(blur(f(x), s, v)), blur(f(x), s + t)),
        equation(blur(f(x).diff(x)), Derivative(blur(f(x)), x)),
        equation(blur(f(x) + 2 * g(x)), blur(f(x)) + 2 * blur(g(x))),
        blur(f(x)) ** 2 <= blur(f(x) ** 2),
        equation(Derivative(f(x, y), x, y), Derivative(f(x, y), y, x)),
    ],
    ids=str,
)
def test_a_true_lemma_holds_for_the_samples(statement):
    survey = surveyed(statement)
    assert (survey.counterexample, survey.obstacle) == (None, "")
    assert "f(x" in survey.extent()


@pytest.mark.parametrize(
    "statement",
    [
        equation(blur(f(x)), f(x) + t * f(x).diff(x, 2)),
        equation(blur(f(x)), exp(-t) * f(x)),  # which is true of the sine
        equation(Derivative(blur(f(x)), t), 2 * Derivative(blur(f(x)), x, 2)),
        equation(blur(f(x)), blur(g(x))),
        equation(f(x).diff(x, 7), 0),
        equation(f(x), -f(-x)),
        blur(f(x)) >= f(x),
        equation(f(x, y) * f(x, y).diff(x, y), f(x, y).diff(x) * f(x, y).diff(y)),
    ],
    ids=str,
)
def test_a_counterexample_names_a_function_for_which_the_claim_fails(statement):
    point = surveyed(statement).counterexample.point
    assert isinstance(point[f], Lambda)
    assert "f(x" in described(point)
    functions = {name: value for name, value in point.items() if isinstance(value, Lambda)}
    numbers = {name: value for name, value in point.items() if name not in functions}

    def by_quadrature(side):
        for name, sample in functions.items():
            side = side.replace(name, sample)
        side = side.doit(integrals=False)
        side = side.replace(Integral, lambda body, _: Integral(body, (u, -20, 20)))
        return side.subs(numbers).evalf(8)

    left, right = map(by_quadrature, statement.args)
    assert abs(left - right) > 1e-4
    assert not statement.func(left, right)


def test_a_function_keeps_its_own_assumptions():
    positive, negative = Function("f", positive=True), Function("f", negative=True)
    assert surveyed(sympy.Gt(blur(positive(x)), 0, evaluate=False)).counterexample is None
    assert surveyed(sympy.Lt(blur(negative(x)), 0, evaluate=False)).counterexample is None
    assert surveyed(sympy.Gt(blur(f(x)), 0, evaluate=False)).counterexample


def test_an_integral_that_a_sample_makes_diverge_is_an_obstacle():
    total = Integral(f(x), (x, -oo, oo))
    assert "may diverge at f(x) = " in surveyed(equation(total, total)).obstacle


def test_a_function_of_a_summation_index_stays_a_sequence():
    found = surveyed(equation(Sum(f(x), (x, 0, n)), (n + 1) * f(0))).counterexample
    assert set(found.point) == {n}
    assert set(found.chosen) == {f(0), f(1)}
