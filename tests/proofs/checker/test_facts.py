"""Each rule and each sequence declares the textbook facts that it uses, and no others."""

import pytest
from sympy import (
    Eq,
    Integral,
    Sum,
    Symbol,
    assoc_laguerre,
    exp,
    fibonacci,
    gamma,
    laguerre,
    oo,
    pi,
    sqrt,
    symbols,
)

from symdeblur.proofs.checker.facts import FACTS, STORED_ONLY, sentences
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import RULES, verify
from symdeblur.proofs.checker.sequences import Recurrent
from symdeblur.proofs.search.prover import prove

k, n = symbols("k n", integer=True, nonnegative=True)
x = Symbol("x", real=True)


def facts_of_the_rules(left, right):
    goals = read(Eq(left, right, evaluate=False))[0]
    events = [event for goal in goals for event in verify(goal, prove(goal), {})]
    return frozenset().union(*(event.facts for event in events))


@pytest.mark.parametrize(
    ("left", "right", "fact"),
    [
        (Sum(laguerre(k, x), (k, 0, n)), assoc_laguerre(n, 1, x), "laguerre-recurrence"),
        (Sum(fibonacci(k), (k, 0, n)), fibonacci(n + 2) - 1, "fibonacci-recurrence"),
    ],
)
def test_an_identity_assumes_the_recurrence_of_its_own_sequence_alone(left, right, fact):
    assert {key for key in facts_of_the_rules(left, right) if "recurrence" in key} == {fact}


def test_each_integral_assumes_its_own_formula():
    gauss = facts_of_the_rules(Integral(exp(-(x**2)), (x, -oo, oo)), sqrt(pi))
    euler = facts_of_the_rules(Integral(x**n * exp(-x), (x, 0, oo)), gamma(n + 1))
    assert gauss == {"gauss", "linearity"}
    assert euler == {"euler", "gamma", "linearity"}


def test_every_rule_and_every_built_in_sequence_declares_its_facts():
    assert all("facts_used" in vars(rule) for rule in RULES)
    built_in = [f for f in Recurrent.__subclasses__() if f.__module__ == Recurrent.__module__]
    assert built_in
    assert {f.law.fact for f in built_in} <= FACTS.keys() - STORED_ONLY


def test_the_keys_of_stored_verdicts_keep_their_sentences():
    assert sentences({"definitions", "recurrences"}) == (
        "the recurrences and derivatives that define Laguerre's, Legendre's and Chebyshev's "
        "polynomials and the Fibonacci, Lucas and harmonic numbers",
        "the explicit sums for Jacobi's and Gegenbauer's polynomials, and the integrals for the "
        "incomplete gamma functions",
    )
