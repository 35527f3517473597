"""Chains, and what their sides may be."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import (
    Eq,
    IndexedBase,
    Matrix,
    Poly,
    Rational,
    Sum,
    Symbol,
    besselj,
    binomial,
    exp,
    pi,
    sqrt,
    symbols,
)

import symdeblur as sd

k, n = symbols("k n", integer=True, nonnegative=True)
x, y = symbols("x y")
a = IndexedBase("a")
ROW = Sum(binomial(n, k), (k, 0, n))


def test_a_chain_is_proved_only_if_each_link_is():
    verdict = sd.check(ROW, Sum(binomial(n, n - k), (k, 0, n)), 2**n)
    assert verdict
    assert sd.check(verdict.claim)
    assert pickle.loads(pickle.dumps(verdict)).claim == verdict.claim


def test_the_first_link_that_fails_is_named():
    late = 2**n + sympy.KroneckerDelta(n, 40)
    verdict = sd.check(ROW, 2**n, late, 0)
    assert (verdict.reason, verdict.counterexample) == ("link 2: it fails at n = 40", {n: 40})


def test_a_link_out_of_reach_hides_neither_itself_nor_a_false_one():
    verdict = sd.check(besselj(n, 1), 1, 2)
    assert verdict.status == "refuted"
    assert verdict.reason.startswith("link 2: the two sides do not agree; before it, link 1: ")
    assert sd.check(1, 1, besselj(n, 1)).reason.startswith("link 2: no rule covers besselj(n, 1)")


def test_no_equation_is_evaluated(monkeypatch):
    def guarded(left, right, *rest):
        assert not left.has(Sum)
        return is_eq(left, right, *rest)

    is_eq = sympy.core.relational.is_eq
    monkeypatch.setattr(sympy.core.relational, "is_eq", guarded)
    assert sd.check(ROW, ROW, 2**n)


def test_the_claim_can_still_be_given_by_keyword():
    assert sd.check(claim=Eq(ROW, 2**n), assuming=n > 0)


@pytest.mark.parametrize(
    "sides",
    [
        (Fraction(1, 2), Decimal("0.5"), Rational(1, 2)),
        (2, np.int8(2), sd.hermite(1, 1)),
        (sd.blur(Poly(x**2, x)), x**2 + Rational(1, 2), sd.blur(x**2, x, evaluate=False)),
        (sd.Kernel(2), sd.Kernel(3), 2 * (1 - x**2) * exp(-(x**2)) / sqrt(pi)),
        (sd.Kernel(0, dim=2), exp(-(x**2) - y**2) / pi),
        (sd.Kernel(3), sd.Kernel(3)(Symbol("x", real=True))),
        (sd.blur(Matrix([[x, x**2]]), x), Matrix([[x, x**2 + Rational(1, 2)]])),
        (Sum(a[k + 1] - a[k], (k, 0, n)), a[n + 1] - a[0]),
    ],
)
def test_what_the_package_returns_can_be_a_side(sides):
    assert sd.check(*sides)


def test_a_false_entry_of_a_matrix_is_named():
    left, right = Matrix([[1, x], [y, 1]]), Matrix([[1, x], [x, 1]])
    assert sd.check(left, left, right).reason.startswith("link 2, entry (1, 0): it fails at x = ")


def test_indexed_coefficients_may_be_defined_by_a_recurrence():
    law = [Eq(a[n + 1], 2 * a[n]), Eq(a[0], 1)]
    assert sd.check(a[n], 2**n, assuming=law)
    assert sd.check(a[n], n + 1, assuming=law).counterexample == {n: 2}
    assert "first values and a recurrence" in sd.check(a[n], 2**n, assuming=law[0]).reason


def test_a_counterexample_gives_the_indexed_coefficients():
    point = sd.check(Sum(a[k], (k, 0, n)), (n + 1) * a[0]).counterexample
    assert set(point) == {n, a[0], a[1]}
    assert point[a[0]] != point[a[1]]


@pytest.mark.parametrize(
    ("sides", "words"),
    [
        ((0.1, Rational(1, 10)), "write it as a Rational"),
        ((Matrix([1, 2]), Matrix([[1, 2]])), "same shape"),
        ((Matrix([0]), 0), "same shape"),
        ((Matrix([]), Matrix([])), "not empty"),
        ((sd.Kernel(3).expr, sd.Kernel(3)(Symbol("x", real=True))), "write D(x)"),
        ((Sum(a[i := sympy.Idx("i")], (i, 0, n)), 0), "must be a Symbol"),
        ((sympy.Subs(a[n], a[n], 3), 3), "must be a Symbol"),
    ],
)
def test_sides_of_uncertain_meaning_get_no_verdict(sides, words):
    verdict = sd.check(*sides)
    assert verdict.status == "undecided"
    assert words in verdict.reason


@pytest.mark.parametrize("side", ["lemma1", None, [1], Poly(x, x, modulus=2), True, n > 0])
def test_anything_else_is_no_side(side):
    with pytest.raises(TypeError, match="each side must be a number"):
        sd.check(x, side)


def test_a_condition_in_the_place_of_a_side_is_explained():
    with pytest.raises(TypeError, match="assuming="):
        sd.check(Eq(ROW, 2**n), n > 0)


def doubling_tree():
    tree = x
    for _ in range(60):
        tree = sympy.Expr(tree, tree)
    return tree


@pytest.mark.parametrize(
    "arguments",
    [
        lambda: [sympy.SparseMatrix(8000, 8000, {(0, 0): x})] * 2,
        lambda: [sympy.Basic.__new__(Eq, *[sympy.ImmutableSparseMatrix(8000, 8000, {})] * 2)],
        lambda: [sd.Kernel(400, dim=3), 0],
        lambda: [x] * 200_000,
        lambda: [doubling_tree(), 0],
    ],
)
def test_arguments_that_are_too_large_are_refused_before_anything_is_built(arguments):
    verdict = sd.check(*arguments())
    assert verdict.status == "undecided"
    assert "has over" in verdict.reason
