"""The inequalities of the corpus are true by mpmath alone, and `check` proves them but no twin."""

import importlib.util
import random
from pathlib import Path

import mpmath
import pytest
import sympy
from sympy import And, Eq, Integral, Le, Ne, Rational, Sum, Symbol, exp, factorial, oo

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected, time_limit
from symdeblur.proofs.checker.gate import admit
from symdeblur.proofs.deduction import Proofs
from symdeblur.proofs.search.inequalities import prover

PATH = Path(__file__).with_name("inequality_corpus.py")
spec = importlib.util.spec_from_file_location("inequality_corpus", PATH)
spec.loader.exec_module(corpus := importlib.util.module_from_spec(spec))
INEQUALITIES = corpus.INEQUALITIES
# Its derivative 1 − cos x is zero at single points, so it is not strictly positive.
OUT_OF_REACH = {"sin under its tangent"}

mp = mpmath.mp.clone()
mp.dps = 20
TOLERANCE = 1e-13
FUNCTIONS = {
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": mp.power,
    "Abs": abs,
    "Max": max,
    "Heaviside": lambda x, at_zero: at_zero if x == 0 else int(x > 0),
}
VALUES = [Rational(text) for text in ("0", "1", "1/2", "2", "-1", "3/2", "-1/2", "3", "1/8", "-2")]


def value(expr, point):
    """Return an expression at a point, with no help from symdeblur or from SymPy's algorithms."""
    if expr.is_Atom:
        return point[expr] if expr.is_Symbol else mp.mpmathify(expr.evalf(60)._to_mpmath(200))
    if isinstance(expr, Sum):
        ((k, low, high),) = expr.limits
        indices = range(int(value(low, point)), int(value(high, point)) + 1)
        return mp.fsum(value(expr.function, point | {k: mp.mpf(i)}) for i in indices)
    if isinstance(expr, Integral):
        return integral(expr, point)
    if isinstance(expr, sympy.Derivative):
        ((x, order),) = expr.variable_count
        step = mp.mpf(10) ** -7
        return mp.diff(lambda v: value(expr.expr, point | {x: v}), point[x], int(order), h=step)
    name = type(expr).__name__
    return (FUNCTIONS.get(name) or getattr(mp, name))(*(value(a, point) for a in expr.args))


def integral(expr, point):
    """Integrate numerically. The integrands decay like Gaussians, and have kinks at x alone."""
    ((v, *ends),) = expr.limits
    low, high = (max(-40, min(40, value(end, point))) for end in ends)
    cuts = [c for c in (-8, 0, 8, point.get(corpus.x, 0)) if low < c < high]
    pieces = [low, *sorted(set(cuts)), high]
    return mp.quad(lambda z: value(expr.function, point | {v: z}), pieces, method="gauss-legendre")


def points(relation, assuming, count):
    """Yield admissible points. In the first, each symbol is as close to 0 as it may be."""
    symbols = sorted(relation.free_symbols | And(*assuming).free_symbols, key=str)
    allowed = {s: [v for v in VALUES if sympy.check_assumptions(v, against=s)] for s in symbols}
    rng = random.Random(0)
    for attempt in range(count if symbols else 1):
        point = {s: rng.choice(vs) if attempt else vs[0] for s, vs in allowed.items()}
        if And(*assuming).xreplace(point):
            yield {s: value(v, {}) for s, v in point.items()}


def holds(relation, point):
    gap = mp.re(value(relation.gts, point) - value(relation.lts, point))
    return gap > TOLERANCE if relation.rel_op in ("<", ">") else gap > -TOLERANCE


@pytest.mark.parametrize("name", INEQUALITIES)
def test_an_inequality_is_true_and_its_twin_is_false(name):
    true, false, *assuming = INEQUALITIES[name]
    weakened = Le(true.lts, true.gts, evaluate=False)  # A tiny gap looks like none in floats.
    tried = list(points(true, assuming, 3 if true.has(Integral) else 25))
    assert tried
    assert all(holds(weakened, point) for point in tried)
    assert not all(holds(false, point) for point in points(false, assuming, 60))


@pytest.mark.parametrize("name", INEQUALITIES)
def test_an_inequality_is_proved(name):
    true, _, *assuming = INEQUALITIES[name]
    verdict = sd.check(true, assuming=assuming)
    assert verdict.status == ("checked" if name in OUT_OF_REACH else "proved"), verdict.reason


@pytest.mark.parametrize("name", list(INEQUALITIES)[::3])
def test_the_checker_alone_stops_a_twin(name, monkeypatch):
    monkeypatch.setattr(prover, "is_plausible", lambda goal: True)
    _, false, *assuming = INEQUALITIES[name]
    (part,) = admit(false, And(*assuming))
    with pytest.raises(Rejected), time_limit(0.7):
        Proofs().add("", part.admitted)


R, w, t, N, m = corpus.R, corpus.w, corpus.t, corpus.N, corpus.m


def test_the_response_is_one_at_the_frequency_zero():
    assert sd.check(R < 1).counterexample[w] == 0


def test_a_conjunction_is_proved_only_if_each_part_is():
    assert sd.check(And(R > 0, R <= 1))
    verdict = sd.check([R > 0, R < 1])
    assert (verdict.status, verdict.reason[:7]) == ("refuted", "part 2:")


def test_an_equation_and_an_inequality_may_be_joined():
    assert sd.check(Eq(Sum(1, (corpus.k, 1, N)), N, evaluate=False) & (R <= 1))


def test_a_given_identity_leads_to_a_sign():
    f, x = sympy.Function("f", real=True), corpus.x
    k, n = corpus.k, corpus.n
    left = Sum(f(k) ** 2, (k, 0, n)) - 2 * Sum(f(k), (k, 0, n)) * x + (n + 1) * x**2
    squares = Sum((f(k) - x) ** 2, (k, 0, n))
    assert sd.check([Eq(left, squares, evaluate=False), left >= 0])


def test_a_chain_of_inequalities_is_transitive():
    bound = corpus.U ** (m + 1) / factorial(m + 1)
    le = corpus.le
    verdict = sd.check([le(1 - R, bound), le(bound, 2 * bound), le(1 - R, 2 * bound)])
    assert verdict
    assert "mean value" not in str(verdict).partition("Part 3")[2].partition("Identity")[0]


def test_a_false_identity_is_not_used():
    verdict = sd.check([Eq(w, w**2, evaluate=False), w >= 0])
    assert verdict.status == "refuted"


@pytest.mark.parametrize("relation", [exp(-(w**2)) > 0, w**2 < 0, (t > 0) & (w**2 >= 0)])
def test_a_relation_that_sympy_has_decided_is_not_called_an_equation(relation):
    verdict = sd.check(relation)
    assert verdict.status == "undecided"
    assert "Le(lhs, rhs, evaluate=False)" in verdict.reason
    assert "check(lhs, rhs)" not in verdict.reason


def test_a_symbol_that_may_be_complex_is_to_be_declared_real():
    verdict = sd.check(exp(-(Symbol("z") ** 2)) <= 1)
    assert not verdict
    assert verdict.reason.endswith('declare z = symbols("z", real=True)')


def test_an_inequality_about_a_divergent_integral_is_not_proved():
    assert not sd.check(sympy.Ge(Integral(exp(w), (w, 0, oo)), 0, evaluate=False))


def test_no_inequality_is_proved_from_a_contradiction():
    assert sd.check(w > 1, assuming=[w > 2, w < 1, Ne(w, 0)]).status == "undecided"


def test_blur_keeps_the_declared_sign_of_any_function():
    x = corpus.x
    f, g = sympy.Function("f", real=True)(x), sympy.Function("g", negative=True)(x)
    assert sd.check(corpus.lt(corpus.blurred(g), 0))
    assert sd.check(corpus.le(2 * corpus.blurred(f * g), corpus.blurred(f**2 + g**2)))
    assert sd.check(corpus.le(corpus.blurred(f), 0)).status != "proved"
    assert sd.check(corpus.le(sympy.Derivative(g, x), 0)).status != "proved"
