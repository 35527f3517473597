"""No verdict on a random claim is false, and the judge would notice one that is."""

import ast
import random
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import pytest
from sympy import (
    Abs,
    Derivative,
    DiracDelta,
    Eq,
    Function,
    Integral,
    Lambda,
    Limit,
    Mul,
    S,
    Subs,
    Sum,
    cos,
    erfi,
    exp,
    factorial,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

from symdeblur import limits

from .cases import Case, Sequence, f, k, n, t, u, x, z
from .families import FAMILIES, blur
from .judge import CONFIRMED, UNJUDGED, judge
from .oracle import NoValue, Oracle
from .trials import trial

CLAIMS_PER_FAMILY = 20


def test_no_verdict_on_a_random_claim_is_false(monkeypatch):
    monkeypatch.setattr(limits, "PROOF_SECONDS", 3)
    trials = [trial(0, number) for number in range(CLAIMS_PER_FAMILY * len(FAMILIES))]
    assert not [str(result) for result in trials if result.failed]
    confirmed = Counter(result.status for result in trials if result.judgement == CONFIRMED)
    assert min(confirmed[status] for status in ("proved", "checked", "refuted")) >= 5


def test_the_oracle_and_the_judge_import_nothing_from_the_package():
    for name in "oracle.py", "judge.py", "cases.py":
        tree = ast.parse(Path(__file__).with_name(name).read_text("utf-8"))
        imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
        assert not any("symdeblur" in ast.unparse(node) for node in imports)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (Integral(exp(-(x**2)) * cos(x), (x, -oo, oo)), sqrt(pi) * exp(-S(1) / 4)),
        (Integral(Abs(x - 1) * exp(-x), (x, 0, oo)), 2 / exp(1)),
        (Integral(1 / sqrt(x), (x, 4, 0)), -4),
        (Integral(Derivative(x * exp(-(x**2)) * erfi(x), x), (x, 0, oo)), 1 / sqrt(pi)),
        (Integral(DiracDelta(2 * x - 1) * x, (x, -oo, oo)), S(1) / 4),
        (Integral(DiracDelta(1 - 2 * x, 1) * x, (x, 0, 1)), S(1) / 4),
        (Subs(Derivative(Integral(u * exp(u**2), (u, -1, x)), x), x, 1), exp(1)),
        (Integral(u * x, (u, 0, x), (x, 0, 1)), S(1) / 8),
        (Subs(Derivative(blur(sin)(x), t), (x, t), (1, 2)), -exp(-2) * sin(1)),
        (Sum(1 / (k + 1) ** 2, (k, 0, oo)), pi**2 / 6),
        (Sum((-1) ** k / (k + 1), (k, 0, oo)), log(2)),
        (Sum(Sum(k, (k, 0, k)), (k, 4, 1)), -9),
        (Limit(1 + 2**-n, n, oo), 1),
    ],
    ids=str,
)
def test_the_oracle_gives_textbook_values(expr, expected):
    assert complex(Oracle({}).number(expr)) == pytest.approx(complex(expected), abs=1e-9)


@pytest.mark.parametrize(
    "expr",
    [
        Subs(Mul(x, 1 / x, evaluate=False), x, 0),
        Subs(Derivative(Abs(x), x), x, 0),
        Subs(1 / sin(pi * x), x, 3),
        Integral(Derivative(sqrt(z**2), z, 2), (z, -1, 2)),
        Integral(1 + x**2, (x, 0, oo)),
        Integral(1 / x**2, (x, 0, 1)),
        Sum((-1) ** k, (k, 0, oo)),
    ],
    ids=str,
)
def test_the_oracle_gives_no_value_at_a_pole_a_kink_or_a_divergence(expr):
    with pytest.raises(NoValue):
        Oracle({}).number(expr)


a = Function("a")
DOUBLING = (Eq(a(0), 1), Eq(a(n + 1), 2 * a(n)))
DOUBLED = {"a": Sequence({0: S(1)}, n, 1, 2 * a(n))}


@pytest.mark.parametrize(
    ("case", "status", "evidence"),
    [
        (Case(sqrt(z**2), z), "proved", None),
        (Case(x**2, S(0), relation=">"), "proved", None),
        (Case(Mul(n, 1 / n, evaluate=False), S(1)), "proved", None),
        (Case(blur(f)(x), f(x)), "proved", None),
        (Case(a(n), 2**n, (*DOUBLING, a(0) > 1), sequences=DOUBLED), "proved", None),
        (Case(a(n), 2**n, DOUBLING, sequences=DOUBLED), "refuted", {n: S(0), a(0): S(2)}),
        (Case(Sum(x**k / factorial(k), (k, 0, oo)), exp(x)), "refuted", {x: S(2)}),
        (Case(blur(f)(x), f(x)), "refuted", {x: S(1), t: S(1), f: Lambda(x, 2 * x)}),
        (Case(x, Abs(x), (x > 0,)), "refuted", {x: S(-1)}),
        (Case(Limit((1 + 2**-n) * x, n, oo), x), "refuted", None),
        (Case(1 / x**2, S(0), relation=">"), "checked", "x in {1, 0}"),
        (Case(2**n, n**2, relation=">="), "checked", "n from 0 to 4"),
    ],
    ids=str,
)
def test_the_judge_rejects_a_forged_verdict(case, status, evidence):
    verdict = SimpleNamespace(status=status, reason=evidence, counterexample=evidence)
    assert judge(case, verdict, random.Random(0)) not in (CONFIRMED, UNJUDGED)
