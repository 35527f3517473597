"""A printed verdict states each hypothesis once, and spells its symbols as a textbook does."""

import pytest
from sympy import DiracDelta, Function, Integral, KroneckerDelta, Symbol, exp, oo, symbols

import symdeblur as sd
from symdeblur.proofs.writing.glossary import explanations
from symdeblur.proofs.writing.layout.latex_printer import to_latex
from symdeblur.proofs.writing.layout.paragraphs import Paragraph, say
from symdeblur.proofs.writing.layout.text_printer import to_ascii, to_text

x, omega = symbols("x omega", real=True)
s, t = symbols("s t", positive=True)
f = Function("f")


def flat(text):
    return " ".join(str(text).split())


def test_the_claim_the_reason_and_a_bare_proof_each_state_the_growth_of_f():
    verdict = sd.check("heat-equation-any-function")
    for page in flat(verdict), flat(sd.latex(verdict, form="proof")):
        assert page.count("all derivatives of polynomial growth") == 1
        assert "grow at most" not in page
    assert "grow at most like polynomials" in verdict.reason
    assert flat(sd.latex(verdict, form="bare-proof")).count("grow at most like polynomials") == 1


def test_a_declaration_is_printed_once_and_stays_in_the_reason():
    g = Function("g", real=True)
    verdict = sd.check(Integral(exp(-(x**2)) * g(x) ** 2, (x, -oo, oo)) >= 0)
    assert flat(verdict).count("g is real") == 1
    assert "g is real" in verdict.reason


def test_latex_writes_a_prime_on_the_impulse():
    assert to_latex(DiracDelta(x, 1)) == r"\delta'(x)"


def test_each_symbol_has_its_own_bound():
    assert "For all real s > 0, t > 0," in flat(sd.Claim("", "", "", s * t <= 1))


def test_words_set_the_name_of_a_function_as_mathematics():
    claim = sd.Claim("", "", "Let f vary.", f(x) <= 1)
    assert r"\text{Let f" not in sd.latex(claim)
    assert r"Let }f\text{ vary" in sd.latex(claim)


@pytest.mark.parametrize(
    ("formula", "text", "spelled_out"),
    [
        (2 * omega**2, "2ω²", "2omega^2"),
        (Symbol("sigma_1"), "σ_1", "sigma_1"),
        (Symbol("beta2") + Symbol("betas"), "β2 + betas", "beta2 + betas"),
        (omega + Symbol("ω"), "omega + ω", "omega + omega"),
        (f(x).diff(x, 2), "f″(x)", "f''(x)"),
        (f(x).diff(x, 3), "f‴(x)", "f'''(x)"),
        (DiracDelta(x), "δ(x)", "delta(x)"),
        (DiracDelta(x, 1), "δ′(x)", "delta'(x)"),
        (DiracDelta(x, 4), "δ^(4)(x)", "delta^(4)(x)"),
    ],
    ids=str,
)
def test_greek_letters_and_primes_are_single_characters(formula, text, spelled_out):
    assert to_text(formula) == text
    assert to_ascii(text) == spelled_out


def test_a_counterexample_spells_a_symbol_as_the_claim_does():
    verdict = sd.check(omega**2 > 0)
    assert "it fails at ω = 0" in flat(verdict)
    assert verdict.reason == "it fails at omega = 0"


@pytest.mark.parametrize(
    ("formula", "is_impulse"),
    [
        (DiracDelta(x - exp(t)), True),
        (DiracDelta(x, 2), True),
        (KroneckerDelta(s, t), False),
        (Function("δ")(x), False),
    ],
    ids=str,
)
def test_only_the_impulse_is_explained_as_diracs(formula, is_impulse):
    notation = explanations([Paragraph("", say("{}", formula))])
    assert any("Dirac" in part.text for part in notation) == is_impulse
