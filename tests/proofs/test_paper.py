"""The paper's claims and lines, and that no false variant of one is proved."""

import copy
import pickle
import random
import runpy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import mpmath
import pytest
from sympy import (
    Eq,
    Expr,
    Integral,
    Limit,
    S,
    Sum,
    Symbol,
    assoc_laguerre,
    binomial,
    exp,
    factorial,
    hermite,
    oo,
    pi,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected, time_limit
from symdeblur.proofs.checker.facts import FACTS
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import verify
from symdeblur.proofs.instances.point_values import Instance
from symdeblur.proofs.instances.survey import Survey, admissible
from symdeblur.proofs.search.prover import prove

FALSE = ["weighted-convergence", "weighted-stability", "theorem-above-order", "hermite-orthonormal"]
TRUE = """hermite-rodrigues hermite-orthogonal lemma1 lemma2 lemma3 observation1 theorem
theorem-any-width multiplier observation2 no-pointwise-limit uniqueness null-space high-emphasis
heat-equation semigroup heat-equation-any-function semigroup-any-function separable isotropic"""
TRUE = TRUE.split()
BEYOND = """theorem-any-window residual-kernel response-remainder response-bounds response-grows
response-remainder-bound two-norm error-attained"""
BEYOND = BEYOND.split()
N, j, n = symbols("N j n", integer=True, nonnegative=True)
LINES = runpy.run_path(str(Path(__file__).with_name("paper_lines.py")))["LINES"]

verdict_on = cache(sd.check)


def test_the_claims_are_these_and_cannot_be_changed():
    assert list(sd.claims) == TRUE + BEYOND + FALSE
    with pytest.raises(TypeError):
        sd.claims["lemma1"] = sd.claims["lemma2"]
    with pytest.raises(AttributeError):
        sd.claims["lemma1"].assuming = S.false


@pytest.mark.parametrize("name", ["lemma2", "lemma3", "null-space", "weighted-convergence"])
def test_a_statement_typed_without_its_name_gets_the_same_verdict(name):
    claim = sd.claims[name]
    typed, named = sd.check(Eq(*claim.statement.args), assuming=claim.assuming), verdict_on(name)
    assert bool(typed) == (name in TRUE)
    assert (typed.status, typed.steps) == (named.status, named.steps)


@pytest.mark.parametrize("name", BEYOND)
def test_a_claim_beyond_the_paper_is_proved(name):
    assert verdict_on(name).status == "proved", verdict_on(name).reason


@pytest.mark.parametrize("name", FALSE)
def test_an_error_of_the_paper_is_refuted(name):
    verdict = verdict_on(name)
    assert not verdict
    assert verdict.status == "refuted"
    assert (verdict.counterexample is None) == name.startswith("weighted")


@pytest.mark.parametrize("name", LINES)
def test_each_line_of_section_4_is_proved_as_a_reader_types_it(name):
    sides, assuming = LINES[name]
    verdict = sd.check(*sides, assuming=assuming)
    assert verdict.status == "proved", verdict.reason


def test_the_steps_of_the_kernel_at_0_are_central_binomial_coefficients():
    claim = sd.claims["no-pointwise-limit"]
    step, m, *_ = claim.statement.lhs.args
    for half in range(1, 5):
        assert (step.subs(m, half - 1).doit() * sqrt(pi)).expand() == binomial(
            2 * half, half
        ) / 2**half
    assert verdict_on("no-pointwise-limit").status == "proved"


def test_stability_is_measured_from_the_projection():
    (projection,) = (
        s for s in sd.claims["weighted-stability"].statement.atoms(Sum) if s.has(Integral)
    )
    x, a = Symbol("x"), Symbol("a", positive=True)
    value = Instance({N: S(3), a: S(2), x: S(5)}).value(projection)
    assert (value - sd.project(exp(2 * x), 3, x).subs(x, 5)).expand() == 0


def test_a_name_does_not_decide_the_verdict():
    swapped = replace(sd.claims["lemma2"], statement=sd.claims["hermite-orthonormal"].statement)
    assert sd.check(swapped).status == "refuted"
    assert sd.check("theorem-above-order", assuming=Eq(n, N)).status == "proved"


def test_the_closed_forms_are_those_of_the_exact_layer():
    assert sd.claims["lemma1"].statement.rhs == sd.gaussian_moment(n)
    assert sd.claims["lemma2"].statement.rhs == sd.hermite_moment(j, n)
    assert sd.claims["lemma3"].statement.rhs == sd.Kernel(N).moment(n)
    assert sd.claims["multiplier"].statement.rhs == sd.Kernel(N).multiplier


@pytest.mark.parametrize("kernel", [{}, {"dim": 2}, {"dim": 2, "isotropic": True}])
def test_the_sum_in_a_claim_is_the_kernel_of_a_given_order(kernel):
    symbolic = sd.Kernel(N, **kernel).expr.subs(N, 5).doit()
    assert (symbolic - sd.Kernel(5, **kernel).expr).expand() == 0


def test_the_counterexample_to_the_printed_theorem_is_above_the_order():
    point = verdict_on("theorem-above-order").counterexample
    x = Symbol("x")
    restored = sd.convolve(sd.Kernel(point[N]), sd.blur(hermite(point[n], x), x), x)
    assert point[n] > point[N]
    assert (restored - hermite(point[n], x)).subs(point) != 0


def test_the_bound_on_the_distance_of_neighbours_is_below_its_quadrature():
    bound = verdict_on("weighted-convergence").steps[0].lines[1][1]
    x, (m,) = Symbol("x"), bound.free_symbols
    for half in (0, 2):
        squared = (sd.Kernel(2 * half + 2).expr - sd.Kernel(2 * half).expr) ** 2 * exp(-(x**2))
        norm = mpmath.fp.quad(lambda at, f=squared: float(f.subs(x, at)), [-5, 5], maxdegree=4)
        assert norm / 10 < bound.subs(m, half) < norm


def test_each_proof_shows_the_facts_that_it_uses():
    x = Symbol("x")
    radial, plain = assoc_laguerre(n, -S.Half, x**2), hermite(2 * n, x) / factorial(n)
    assert FACTS["parts"] in verdict_on("lemma2").facts
    assert FACTS["exponential"] in verdict_on("observation2").facts
    assert FACTS["laguerre-recurrence"] in sd.check(Eq(radial, (-S.One / 4) ** n * plain)).facts
    assert FACTS["laguerre"] in verdict_on("isotropic").facts
    assert FACTS["cauchy-schwarz"] in verdict_on("weighted-convergence").facts
    assert verdict_on("high-emphasis").facts == (FACTS["continuity"],)


def test_a_verdict_is_a_value():
    verdict = verdict_on("lemma1")
    for twin in (pickle.loads(pickle.dumps(verdict)), copy.deepcopy(verdict)):
        assert twin.status == "proved"
        assert len(twin.steps) == len(verdict.steps)


def test_threads_get_the_same_proof():
    with ThreadPoolExecutor(3) as pool:
        assert len({str(verdict) for verdict in pool.map(sd.check, ["observation1"] * 3)}) == 1


def variants(e):
    """The expression with one sign, factor, index, limit or weight changed."""
    if e is oo or e is -oo:
        yield S.Zero
    elif isinstance(e, Expr) and not isinstance(e, exp):
        yield from (e + 1, -e, 2 * e)
    for i, part in enumerate(e.args):
        binds = isinstance(e, Limit) and i > 0
        for other in [] if binds else variants(part):
            arguments = [*e.args[:i], other, *e.args[i + 1 :]]
            try:
                yield e.func(*arguments, evaluate=False) if e.is_Relational else e.func(*arguments)
            except (ValueError, TypeError):  # such as a sum over -k
                continue


def passes_the_checker(claim, seconds=2):
    """Without the instances that `check` tries first, which would hide a faulty rule."""
    try:
        with time_limit(seconds):
            for goal in read(claim.statement, claim.assuming)[0]:
                # Beyond the lemmas' own inductions, only Lemma 3 needs one.
                verify(goal, prove(goal, inductions=3 - (claim.name == "lemma3")), {})
    except Rejected:
        return False
    return True


@pytest.mark.parametrize("name", TRUE)
def test_no_false_variant_passes_the_checker(name):
    claim = sd.claims[name]
    left, right = claim.statement.args
    nearly = Eq(left, right + S(10) ** -80, evaluate=False)
    assert not passes_the_checker(replace(claim, statement=nearly))
    if claim.assuming is not S.true:
        assert not passes_the_checker(replace(claim, assuming=S.true))
    if not claim.statement.has(Limit):
        for statement in random.Random(name).sample(list(variants(claim.statement)), 2):
            mutant = replace(claim, statement=statement)
            if passes_the_checker(mutant, 0.4):  # some changes, such as x to -x, keep it true
                survey = Survey(mutant, admissible(mutant))
                survey.grow(3)
                assert survey.count, statement
                assert not survey.counterexample, statement


def test_no_variant_of_the_limit_passes_the_checker():
    claim = sd.claims["observation2"]
    limit, right = claim.statement.args
    (series,) = limit.atoms(Sum)
    k, _, high = series.limits[0]
    others = [Sum(series.function, ends) for ends in [(k, 1, high), (k, 0, 9), (k, 0, -N)]]
    others += [Sum(f * series.function, (k, 0, high)) for f in (k, (-1) ** k, N, 1 / (k + 1))]
    for other in others:
        statement = Eq(limit.xreplace({series: other}), right, evaluate=False)
        assert not passes_the_checker(replace(claim, statement=statement))


def test_a_true_limit_is_not_refuted():
    x, a = Symbol("x"), Symbol("a", positive=True)
    norm = Integral((hermite(n, x) / factorial(n)) ** 2 * exp(-(x**2)), (x, -oo, oo))
    quotient = exp(a**2) / Integral(exp(4 * a * x - x**2), (x, -oo, oo))
    for limit in (Limit(norm, n, oo), Limit(quotient, a, oo)):
        assert not sd.check(limit, oo)
        assert sd.check(Eq(limit, 0, evaluate=False)).status == "undecided"
