"""The proof of an inequality says what was verified, in text and in LaTeX."""

import pickle

import pytest
from sympy import Abs, Eq, Gt, Integral, Ne, S, Sum, erf, erfc, exp, oo, pi, sqrt, symbols

import symdeblur as sd
from symdeblur.proofs.checker.facts import FACTS

k, n = symbols("k n", integer=True, nonnegative=True)
w, x = symbols("w x", real=True)
t = symbols("t", positive=True)
DAMPING = exp(-t * w**2)


def text(claim, **assuming):
    verdict = sd.check(claim, **assuming)
    assert verdict, verdict.reason
    return " ".join(str(verdict).split())


@pytest.mark.parametrize(
    ("claim", "sentences"),
    [
        (DAMPING <= 1, ["Since exp is increasing, it suffices that −t w² ≤ 0"]),
        (
            t * w**2 >= 1 - DAMPING,
            ["Put u = t w², so that u ≥ 0.", "is 0 at u = 0", "its derivative is 1 − exp(−u)"],
        ),
        (erfc(t) < exp(-(t**2)) / (t * sqrt(pi)), ["tends to 0 as t tends to ∞"]),
        (erf(x) < 1, ["Proof. That is a standard bound."]),
        (erf(x) < 2, ["The right side minus the left is 2 − erf(x), which is positive"]),
        (erf(x) > -2, ["The left side minus the right is erf(x) + 2", "since erf(x) > −1"]),
        (Gt(erf(2), S(99) / 100, evaluate=False), ["by interval arithmetic"]),
        (x <= Abs(x), ["Case x ≥ 0.", "Case x ≤ 0."]),
        (Abs(1 - x) + Abs(x + 1) >= 2, ["Case x ≥ 1.", "Case x ≤ −1.", "since x ≤ −1."]),
        (1 + x - exp(x) <= 0, ["With the signs reversed, the claim is exp(x) − x − 1 ≥ 0."]),
        ((1 + t) ** n >= 1 + n * t, ["use induction on n", "d(0) = 0"]),
        (Integral(exp(-(x**2)), (x, t, oo)) < sqrt(pi), ["by identity (1)", "Identity (1):"]),
    ],
    ids=str,
)
def test_a_proof_names_its_steps(claim, sentences):
    proof = text(claim)
    assert [sentence for sentence in sentences if sentence not in proof] == []


def test_a_strict_sign_names_the_assumption_that_it_needs():
    assert "−t w² < 0, which holds, since w ≠ 0." in text(DAMPING < 1, assuming=Ne(w, 0))


def test_all_cases_have_the_same_indentation():
    rows = str(sd.check(x <= Abs(x))).splitlines()
    assert [row.index("Case") for row in rows if "Case" in row] == [2, 2]


def test_a_cited_identity_is_stated_once():
    proof = text(Integral(exp(-(x**2)), (x, t, oo)) < sqrt(pi))
    assert "We have" not in proof
    assert "The claim becomes" in proof


def test_each_part_of_a_conjunction_has_its_paragraph():
    proof = text([Eq(Sum(1, (k, 1, n)), n, evaluate=False), DAMPING <= 1])
    assert "Part 1:" in proof
    assert "Part 2: exp(−t w²) ≤ 1." in proof


def test_the_facts_are_those_of_the_rules():
    assert FACTS["mean-value"] not in sd.check(DAMPING <= 1).facts
    assert {FACTS["mean-value"], FACTS["increasing"]} <= {*sd.check(t * w**2 >= 1 - DAMPING).facts}


def test_a_proof_is_typeset_and_survives_a_pickle():
    verdict = sd.check("response-remainder-bound")
    source = sd.latex(verdict, form="proof")
    assert r"\leq" in source
    assert "mean value theorem" in " ".join(source.split())
    restored = pickle.loads(pickle.dumps(verdict))
    assert (str(restored), restored.steps) == (str(verdict), verdict.steps)
