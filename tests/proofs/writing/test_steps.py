"""Claims and verdicts as text and as LaTeX."""

import io
import re
from functools import cache
from pathlib import Path

import pytest
import sympy
from sympy import Eq, Sum, Symbol

import symdeblur as sd
from symdeblur.proofs.checker.facts import FACTS, STORED_ONLY
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import Induction, Parts, Telescope, Use, verify
from symdeblur.proofs.search.prover import prove

n = Symbol("n", integer=True, nonnegative=True)
verdict_on = cache(sd.check)


def steps_of(verdict):
    return "\n".join(map(str, verdict.steps))


def test_the_steps_are_numbered_and_end_with_the_lemmas():
    text = steps_of(verdict_on("lemma2"))
    parts = ("1. To show", "Use induction", "derivative of", "Base case", "Lemma 1:")
    places = [text.index(words) for words in parts]
    assert places == sorted(places)


@pytest.mark.parametrize("name", ["lemma1", "lemma2", "hermite-orthogonal"])
def test_a_claim_is_not_proved_by_citing_itself(name):
    assert str(verdict_on(name).steps[1]).startswith(" 2. Use induction")


def test_a_proof_is_given_in_the_letters_of_the_claim():
    m = Symbol("m", integer=True, nonnegative=True)
    text = str(sd.check(sd.claims["lemma1"].statement.xreplace({n: m})))
    assert "E(m) = (m − 1) E(m − 2)/2" in text
    assert not re.search(r"\bn\b", text)


@pytest.mark.parametrize("name", ["lemma3", "theorem"])
def test_every_certificate_that_was_verified_is_shown(name):
    claim, lemmas = sd.claims[name], {}
    (goal,), _ = read(claim.statement, claim.assuming)
    events = verify(goal, prove(goal), lemmas)
    used = [event.rule for proof in (events, *lemmas.values()) for event in proof]
    text = " ".join(steps_of(verdict_on(name)).split())
    marks = {Induction: "with the recurrence", Telescope: "where G", Parts: "By (parts|Gauss)"}
    for kind, mark in {**marks, Use: "By (Lemma|Observation|the binomial|the explicit)"}.items():
        assert len(re.findall(mark, text)) == sum(isinstance(rule, kind) for rule in used) > 0
    assert sum(not re.search(r"\d\. ", str(s)) for s in verdict_on(name).steps) == len(lemmas)


def test_a_case_in_which_nothing_is_left_is_still_shown():
    assert re.search(r"Case n ↦ 2n \+ 1.*\n.* No term remains", steps_of(verdict_on("lemma3")))


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "cp1252"])
def test_text_fits_100_columns_in_the_encoding_of_the_output(encoding, monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    for name in ("lemma3", "theorem", "weighted-stability"):
        text = str(verdict_on(name))
        assert max(map(len, text.splitlines())) <= 100
        assert text.isascii() == (encoding != "utf-8")
        assert not re.search(r"[\\\t]|Integral|Piecewise|factorial| $", text, re.MULTILINE)


def test_a_claim_shows_its_assumptions():
    text = " ".join(str(sd.claims["theorem"]).split())
    assert "For all integers n ≥ 0, N ≥ 0 and complex x, assuming n ≤ N," in text


def test_the_manual_lists_every_assumed_fact():
    manual = (Path(__file__).parents[3] / "docs/background/soundness.md").read_text("utf-8")
    in_use = (sentence for key, sentence in FACTS.items() if key not in STORED_ONLY)
    assert "".join(f"- {sentence}\n" for sentence in in_use) in manual


def test_a_notebook_gets_the_whole_proof_and_a_page_says_what_it_leaves_out():
    verdict = verdict_on("lemma3")
    assert "Assumed" in verdict._repr_latex_()
    assert "Lemma 2" in sd.latex(verdict)
    assert "The rest is in" in sd.latex(verdict)
    assert sympy.latex(verdict.steps[0]).startswith(r"\begin{aligned}")


def test_a_notebook_gets_no_command_that_mathjax_expands_as_a_macro():
    source = verdict_on("weighted-convergence")._repr_latex_()
    assert len(source) > 5 * 1024  # MathJax's buffer for macros
    assert not re.search(r"\\(substack|textbf|textit|mathrm|hspace| )", source.replace(r"\\", ""))


def test_claims_and_verdicts_fit_the_page(pdflatex):
    verdicts = [verdict_on(name) for name in ("lemma3", "lemma1", "hermite-orthonormal")]
    shown = [*sd.claims.values(), *verdicts, *verdicts[0].steps[:4]]
    assert "Overfull" not in pdflatex("\n\n".join(rf"\[{sd.latex(item)}\]" for item in shown))


def test_the_name_of_a_symbol_stays_text(pdflatex):
    n = Symbol(r"\input{x}%$", integer=True, nonnegative=True)
    k = Symbol(r"}\end{aligned}&", integer=True)
    sides = (n * (n + 1) / 2, n, sympy.harmonic(n, -1, evaluate=False))
    sources = [sd.latex(sd.check(Eq(Sum(k, (k, 0, n)), side))) for side in sides]
    assert not any(r"\input" in source for source in sources)
    pdflatex("\n\n".join(rf"\[{source}\]" for source in sources))
