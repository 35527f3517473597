"""Proofs as an author takes them into an article: headings, notation and the bare argument."""

import itertools
import pickle
import re
from functools import cache

import pytest
import sympy
from sympy import Eq, Heaviside, Integral, Piecewise, Sum, Symbol, exp, factorial, oo

import symdeblur as sd
from symdeblur.proofs.writing.layout.text_printer import to_text
from symdeblur.proofs.writing.notation import cancel_factorials, merged_cases

N, k, m, n = sympy.symbols("N k m n", integer=True, nonnegative=True)
x = Symbol("x", real=True)
verdict_on = cache(sd.check)


def words(item):
    return " ".join(str(item).split())


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("lemma1", "Lemma 1. The"),
        ("observation2", "Observation 2. The"),
        ("theorem", "Theorem. The"),
        ("null-space", "Null space (after the theorem). A"),
    ],
)
def test_a_claim_is_headed_as_in_an_article(name, heading):
    assert str(sd.claims[name]).startswith(heading)


def test_a_users_own_title_stays_as_typed():
    assert str(sd.Claim("my-rule", "page 3", "", Eq(x, 1))).startswith("my-rule (page 3).")


def test_lemma_3_is_one_case_distinction_with_the_papers_cases():
    text = words(sd.claims["lemma3"])
    assert "{0 if n odd; (−1)^(n/2) n!/(2^n (n/2)!) if n even and n ≤ N;" in text
    assert text.count("otherwise") == 1


def test_merged_cases_have_the_value_of_the_product():
    product = sd.Kernel(N, sigma=3).moment(n)
    merged = merged_cases(product)
    assert merged.count(Piecewise) == 1
    for order, power in itertools.product(range(6), range(8)):
        point = {N: order, n: power}
        assert merged.subs(point).doit() == sd.Kernel(order, sigma=3).moment(power)


@pytest.mark.parametrize(
    ("product", "expected"),
    [
        (factorial(n) / factorial(n - 1), n),
        (factorial(n) / factorial(n + 1) ** 2, 1 / ((n + 1) * factorial(n + 1))),
        ((n + 1) * x / factorial(n + 1), x / factorial(n)),
        (n / factorial(n), n / factorial(n)),
    ],
)
def test_a_factor_cancels_against_a_factorial_away_from_its_poles(product, expected):
    assert cancel_factorials(product) == expected


def test_a_number_before_a_factorial_cannot_be_read_as_part_of_it():
    assert to_text(x / (2 * factorial(m))).split() == ["x/(2", "(m!))"]


def test_the_step_function_is_defined_where_it_is_used():
    verdict = sd.check(Integral(exp(-x) * Heaviside(x), (x, -oo, oo)), 1)
    assert r"\(\theta(x)\) is the unit step" in " ".join(sd.latex(verdict, "proof").split())
    assert "unit step" not in words(verdict_on("lemma1"))


def test_a_kernel_with_a_window_is_named_and_defined():
    kernel = sd.Kernel(N, window=Symbol("w", positive=True))
    restored = sd.convolve(kernel, sd.blur(x**n, x, evaluate=False), x, evaluate=False)
    text = words(sd.check(restored, x**n, assuming=n <= N))
    assert re.search(r"∫ D_\S*N\S*\^\(w\)\(.\)", text)
    assert re.search(r"definition of D_\S*N\S*\^\(w\)", text)
    assert "D_{N,t}^(w)(x) = K_{t w²}(x) Σ" in text


@pytest.mark.parametrize("name", ["theorem", "lemma3", "observation1", "no-pointwise-limit"])
def test_a_bare_proof_is_the_argument_alone(name):
    verdict = verdict_on(name)
    source = sd.latex(verdict, form="bare-proof")
    assert not re.search(r"Proof|Proved|Assumed|Cited|Notation|\\rule|\\par|group", source)
    assert verdict.claim.summary[:20] not in source
    assert "left side" in source or "two sides" in source
    assert sd.latex(pickle.loads(pickle.dumps(verdict)), form="bare-proof") == source


def test_a_bare_proof_defines_its_names_and_proves_its_identities():
    assert sd.latex(verdict_on("theorem"), form="bare-proof").startswith("Here")
    source = " ".join(sd.latex(verdict_on("observation1"), form="bare-proof").split())
    assert re.search(r"identity \(A\).*It remains to prove.*Identity \(A\).*induction", source)


def test_the_bare_proof_of_a_false_claim_is_its_refutation():
    source = sd.latex(verdict_on("hermite-orthonormal"), form="bare-proof")
    assert source.startswith(r"The claim is false: it fails at \(m = 0\), \(n = 0\).")


def test_a_verdict_without_a_proof_has_no_bare_proof():
    verdict = sd.check(Sum(k, (k, 0, Symbol("n", integer=True))), n)
    with pytest.raises(ValueError, match=r"is undecided.*form='proof'"):
        sd.latex(verdict, form="bare-proof")


def test_bare_proofs_fit_an_authors_environment(pdflatex):
    sources = (sd.latex(verdict_on(name), form="bare-proof") for name in sd.claims)
    log = pdflatex("\n\n".join(rf"\noindent\textit{{Proof.}} {source}" for source in sources))
    assert "Overfull" not in log


def test_a_recurrence_has_no_factor_common_to_all_its_terms():
    b = Symbol("b", positive=True)
    value = (-1) ** n * sympy.rf((1 - b) / 2, n) / (2 * sympy.rf(b / 2, n + 1))
    verdict = sd.check(Integral(x ** (b - 1) * sympy.legendre(2 * n, x), (x, 0, 1)), value)
    assert "verify that (b + 2n) E(n) = (b − 2n + 1) E(n − 1)." in words(verdict)
