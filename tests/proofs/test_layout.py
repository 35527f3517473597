"""Claims and verdicts as text and as LaTeX."""

import sympy
from sympy import Eq, Sum, Symbol

import symdeblur as sd


def test_a_proof_reads_as_numbered_steps_with_what_they_assume():
    text = repr(sd.check("lemma2"))
    assert text.startswith("lemma2 (Lemma 2).")
    for words in ("Proved", "1. To show", "induction", "Base case", "derivative of", "Assumed:"):
        assert words in text


def test_a_claim_shows_its_assumptions():
    assert str(sd.claims["theorem"]).endswith("assuming n <= N")


def test_a_notebook_gets_every_step_and_a_page_says_what_it_leaves_out():
    verdict = sd.check("lemma2")
    last = rf"{len([s for s in verdict.steps if not str(s).startswith('Lemma')])}. "
    assert last in verdict._repr_latex_()
    assert last not in sd.latex(verdict)
    assert "more; typeset each of .steps" in sd.latex(verdict)
    assert sympy.latex(verdict.steps[0]).startswith(r"\begin{aligned}")


def test_claims_and_verdicts_fit_the_page(pdflatex):
    verdicts = [sd.check(name) for name in ("lemma3", "lemma1", "hermite-orthonormal")]
    shown = [*sd.claims.values(), *verdicts, *verdicts[0].steps[:4]]
    assert "Overfull" not in pdflatex("\n\n".join(rf"\[{sd.latex(item)}\]" for item in shown))


def test_the_name_of_a_symbol_stays_text(pdflatex):
    n = Symbol(r"\input{x}%$", integer=True, nonnegative=True)
    k = Symbol(r"}\end{aligned}&", integer=True)
    sides = (n * (n + 1) / 2, n, sympy.harmonic(n, -1, evaluate=False))
    sources = [sd.latex(sd.check(Eq(Sum(k, (k, 0, n)), side))) for side in sides]
    assert not any(r"\input" in source for source in sources)
    pdflatex("\n\n".join(rf"\[{source}\]" for source in sources))
