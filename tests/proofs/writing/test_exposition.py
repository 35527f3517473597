"""Proofs as a reader gets them: in prose, by the paper's names, and on the page."""

import re
from dataclasses import dataclass
from functools import cache

import pytest
import sympy
from sympy import Eq, Integral, Ne, Rational, Sum, Symbol, binomial, erf, exp, oo, sqrt

import symdeblur as sd
from symdeblur.proofs.checker import rules
from symdeblur.proofs.checker.facts import FACTS
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.search import lemmas
from symdeblur.proofs.writing import evidence
from symdeblur.proofs.writing.citations import KNOWN_LEMMAS, fact_phrase

N, k, m, n = sympy.symbols("N k m n", integer=True, nonnegative=True)
t, x = Symbol("t", positive=True), Symbol("x")
verdict_on = cache(sd.check)


def words(verdict):
    return " ".join(str(verdict).split())


def main_line(verdict):
    text = str(verdict)
    return text[text.index("Proof") : text.index("∎")]


def test_the_theorem_is_proved_by_the_lemmas_of_the_paper_on_one_screen():
    verdict = verdict_on("theorem")
    proof = main_line(verdict)
    assert len(proof.splitlines()) <= 15
    assert "∫ D_N(u) (∫ K(x − u − v) H_n(v) dv) du = H_n(x)" in str(verdict)
    assert re.search("Observation 1.*D_N.*binomial theorem.*Lemma 2", proof, re.DOTALL)
    assert "assumption n ≤ N lets the bound k ≤ ⌊N/2⌋ be dropped" in words(verdict)
    assert "induction on" not in str(verdict)
    assert any("Use induction" in str(step) for step in verdict.steps)
    for source in (verdict._repr_latex_(), sd.latex(verdict), sd.latex(verdict, form="proof")):
        assert "D_{N}(u)" in source
        assert "Observation" in source


@pytest.mark.parametrize("name", ["lemma1", "lemma2", "observation1", "hermite-rodrigues"])
def test_a_result_of_the_paper_is_not_proved_by_citing_it(name):
    text = words(verdict_on(name))
    assert "induction on" in text
    assert f"By {sd.claims[name].place}" not in text


@pytest.mark.parametrize("width", [{}, {"t": t}, {"sigma": t}, {"t": 1}])
def test_a_users_own_theorem_names_the_kernels_and_defines_them_once(width):
    blurred = sd.blur(x**n, x, evaluate=False, **width)
    restored = sd.convolve(sd.Kernel(N, **width), blurred, x, evaluate=False)
    claim = str(sd.Claim("", "", "", Eq(restored, x**n, evaluate=False), n <= N))
    statement, definitions = claim.split("Here")
    assert re.search(r"∫ D_\S+\(.\) \(∫ .* K\S*\(", statement)
    assert "exp" not in statement
    assert definitions.count("exp(") == definitions.count("Σ") == 1


def test_a_users_own_k_is_not_taken_for_the_gaussian():
    claim = sd.Claim("", "", "", Eq(sd.gaussian(x), Symbol("K")))
    assert "K(" not in str(claim)


def test_each_assumption_is_accounted_for():
    geometric = Eq(Sum(x**k, (k, 0, n)), (1 - x ** (n + 1)) / (1 - x))
    text = words(sd.check(geometric, assuming=[Ne(x, 1), n <= m]))
    assert "x ≠ 1 gives both sides a value" in text
    assert "n ≤ m is not needed" in text
    alternating = sd.check(Eq(Sum((-1) ** k * binomial(n, k), (k, 0, n)), 0), assuming=n >= 1)
    assert re.search("assumption n ≥ 1 (?!is not)", words(alternating))
    assert "m < n rules out the terms with n ≤ k ≤ m" in words(verdict_on("null-space"))


def test_a_general_polynomial_drops_the_bound_by_its_degree():
    f = Sum(sympy.IndexedBase("a")[m] * x**m, (m, 0, N))
    restored = sd.convolve(sd.Kernel(N), sd.blur(f, x, evaluate=False), x, evaluate=False)
    assert "m ≤ N lets the bound k ≤ ⌊N/2⌋ be dropped" in words(sd.check(restored, f))


def test_each_kind_of_argument_has_words_of_its_own(pdflatex):
    r, ray = Symbol("r", real=True), (x, 0, oo)
    arguments = {
        "Euler's integral": (Integral(x**n * exp(-x), ray), sympy.factorial(n)),
        "fundamental theorem": (Integral(exp(-(x**2)), (x, 0, r)), sqrt(sympy.pi) * erf(r) / 2),
        "By parts, ∫_0^∞": (Integral(sympy.erfc(x), ray), 1 / sqrt(sympy.pi)),
        "formula for the derivatives": (sympy.Derivative(exp(2 * x), (x, n)), 2**n * exp(2 * x)),
        "F′(s) − F(s) = 0": (Sum(x**k / sympy.factorial(k), (k, 0, oo)), exp(x)),
        "less its first terms": (
            Sum(x**k / sympy.factorial(k), (k, n + 1, oo)),
            exp(x) - Sum(x**k / sympy.factorial(k), (k, 0, n)),
        ),
        "the series telescopes": (Sum(1 / (k * (k + 1)), (k, 1, oo)), 1),
        "x = 0, it holds there by continuity": (
            Sum(sympy.laguerre(k, x), (k, 0, n)),
            sympy.assoc_laguerre(n, 1, x),
        ),
    }
    verdicts = [sd.check(*sides) for sides in arguments.values()]
    for phrase, verdict in zip(arguments, verdicts, strict=True):
        assert phrase in words(verdict)
    assert "Overfull" not in pdflatex("\n".join(sd.latex(v, form="proof") for v in verdicts))


def test_a_users_sequence_keeps_its_notation_and_assumes_no_other():
    a = sympy.IndexedBase("a")
    verdict = sd.check(a[n], 2**n, assuming=[Eq(a[0], 1), Eq(a[n + 1], 2 * a[n])])
    assert verdict.status == "proved"
    assert "a(" not in main_line(verdict)
    assert FACTS["recurrences"] not in verdict.facts


def test_nothing_is_written_until_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(evidence, "StepWriter", None)
    assert sd.check("observation1").status == "proved"


@dataclass(frozen=True)
class CancelAll:
    def apply(self, goal):
        return [goal.becomes(())]

    def facts_used(self, goal):
        return set()


def test_a_rule_without_words_is_told_by_the_goal_that_it_leaves():
    claim = sd.Claim("", "", "", Eq(x * (x + 1), x**2 + x))
    (goal,), reader = read(claim.statement)
    event = rules.Event((), CancelAll(), goal, CancelAll().apply(goal))
    link = evidence.Link(claim.statement, sympy.true, [goal], [[event]], reader)
    verdict = sd.Verdict(claim, "proved", "", evidence.proof([link], {}))
    assert "By the rule of cancel all, it suffices to show that 0 = 0." in words(verdict)
    assert "it suffices" in str(verdict.steps[1])


def test_the_lemmas_that_are_cited_by_their_place_exist():
    patterns = (p for p in vars(lemmas).values() if isinstance(p, lemmas.Pattern))
    assert KNOWN_LEMMAS.keys() <= {pattern.key for pattern in patterns}


def test_the_numbers_of_the_lemmas_are_the_papers():
    for pattern, name in ((lemmas.GAUSSIAN_MOMENTS, "lemma1"), (lemmas.HERMITE_MOMENTS, "lemma2")):
        assert pattern.lemma.statement == sd.claims[name].statement
        assert KNOWN_LEMMAS[pattern.key].label == sd.claims[name].place
    y, blurred = Symbol("y"), sd.claims["observation1"].statement
    factor = sqrt(sympy.pi) * exp(y**2)
    left, right = (
        side.subs(lemmas.b, 2 * y) for side in lemmas.LAPLACE_TRANSFORM.lemma.statement.args
    )
    assert sympy.simplify(left.function / blurred.lhs.function) == right / blurred.rhs == factor


@pytest.mark.parametrize("sentence", FACTS.values())
def test_an_assumed_fact_has_its_formulas_as_mathematics(sentence):
    parts = fact_phrase(sentence)
    assert "".join(part.text for part in parts) == sentence
    assert all(re.fullmatch("[A-Za-z0 ,'–-]*", part.text) for part in parts if not part.tex)


def test_all_the_proofs_of_the_paper_make_one_article(pdflatex):
    sources = [sd.latex(verdict_on(name), form="proof") for name in sd.claims]
    log = pdflatex("\n".join(sources))
    assert "Overfull" not in log
    assert "Missing character" not in log
    for name, source in zip(sd.claims, sources, strict=True):
        assert source.count(r"\rule") == str(verdict_on(name)).count("∎")
        assert r"\rule" in source or verdict_on(name).counterexample
        assert not re.search(r"U\+|The rest is|\\begin\{aligned\}", source)


def test_every_kind_of_verdict_is_typeset_with_the_names_as_text(pdflatex):
    odd = Symbol(r"\input{x}%$ & _", integer=True, nonnegative=True)
    series = Sum(k, (k, 0, odd))
    verdicts = [
        sd.check(series, odd * (odd + 1) / 2, (odd**2 + odd) / 2),
        sd.check(series, odd * (odd + 1) / 2, odd),
        sd.check(sympy.Product(k + 1, (k, 0, odd)), sympy.factorial(odd + 1)),
        sd.check(Sum(k, (k, 0, Symbol("n", integer=True))), odd),
        sd.check(sympy.Matrix([series, 1]), sympy.Matrix([odd * (odd + 1) / 2, 1])),
        sd.check(sd.Claim(r"}\end{x}", "#~^", r"\bye 100%", Eq(x, Rational(1, 2)))),
    ]
    assert {v.status for v in verdicts} == {"proved", "refuted", "checked", "undecided"}
    sources = [sd.latex(v, form="proof") + rf"\[{sd.latex(v)}\]" for v in verdicts]
    assert not re.search(r"\\(input|bye|end\{x)", "".join(sources))
    assert "Overfull" not in pdflatex("\n".join(sources))


def test_a_declaration_to_paste_stays_whole():
    code = 'a, b = symbols("a b", integer=True); ' * 4 + 't = symbols("t")'
    verdict = sd.Verdict(sd.claims["lemma1"], "undecided", f"no rule; declare {code}")
    assert f"  {code}" in str(verdict).splitlines()


def test_only_a_verdict_has_a_proof():
    with pytest.raises(ValueError, match="is for a Verdict"):
        sd.latex(sd.claims["lemma1"], form="proof")
