"""A user's recurrence says no more than it was given to say. No instance is tried."""

import pytest
from sympy import (
    Abs,
    And,
    Derivative,
    Eq,
    Function,
    I,
    IndexedBase,
    Sum,
    Symbol,
    binomial,
    cos,
    factorial,
    hermite,
    pi,
    rf,
    root,
    symbols,
)

import symdeblur as sd
from symdeblur.proofs.checker.algebra import vanishes
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.checker.gate import admit
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import verify
from symdeblur.proofs.search.prover import prove

k, m, n = symbols("k m n", integer=True, nonnegative=True)
p, even = Symbol("p", integer=True, positive=True), Symbol("e", even=True, nonnegative=True)
x, t = Symbol("x"), Symbol("t", positive=True)
a, b, c = Function("a"), Function("b"), Function("c", positive=True, integer=True)
DOUBLING = Eq(a(n + 1), 2 * a(n)), Eq(a(0), 1)


def argue(left, right, *assuming):
    (part,) = admit(Eq(left, right, evaluate=False), And(*assuming))
    goals, _ = read(part.admitted.relation, part.admitted.assuming)
    for goal in goals:
        verify(goal, prove(goal), {})
    return bool(goals)


TRUE = [
    (a(m), 2**m, *DOUBLING),
    (a(10), 1024, *DOUBLING),
    (a(n), 2**n * a(0), DOUBLING[0]),
    (a(n), p**n, Eq(a(n + 1), p * a(n)), Eq(a(0), 1)),
    (a(n), t**-n, Eq(t * a(n + 1), a(n)), Eq(a(0), 1)),
    (a(n), pi**n + n, Eq(a(n + 1), pi * (a(n) - n) + n + 1), Eq(a(0), 1)),
    (a(n), cos(n * x), Eq(a(n + 2), 2 * cos(x) * a(n + 1) - a(n)), Eq(a(0), 1), Eq(a(1), cos(x))),
    (a(n), binomial(n + 1, 3), Eq(a(n + 1), a(n) + binomial(n + 1, 2)), Eq(a(0), 0)),
    (a(n), I**n, Eq(a(n + 1), I * a(n)), Eq(a(0), 1)),
    (a(p) - a(0), 2**p - 7, Eq(a(p + 1), 2 * a(p)), Eq(a(0), 7), Eq(a(1), 2)),
    (c(n), factorial(n), Eq(c(n + 1), (n + 1) * c(n)), Eq(c(0), 1)),
    (Sum(a(k), (k, 0, n)), a(n + 1) - 1, *DOUBLING),
    (a(n), factorial(n), Eq(a(n), n * a(n - 1)), Eq(a(0), 1)),
    (a(p), p * (p + 1) / 2, Eq(a(p + 1) - a(p), p + 1), Eq(a(1), 1)),
    (a(n), x**n, Eq(a(n + 1), x * a(n)), Eq(1, a(0))),
    (a(n), n * a(1), Eq(a(n + 2), 2 * a(n + 1) - a(n)), Eq(a(0), 0)),
    (b(3), 7, *DOUBLING, Eq(b(n + 1), b(n) + a(n)), Eq(b(0), 0)),
    (
        a(n, x),
        hermite(n, x),
        Eq(a(n + 2, x), 2 * x * a(n + 1, x) - 2 * (n + 1) * a(n, x)),
        Eq(a(0, x), 1),
        Eq(a(1, x), 2 * x),
    ),
]
FALSE = [
    (a(n), 2**n + 1, *DOUBLING),
    (a(n), n * a(1), Eq(a(n + 1), a(n) + IndexedBase("d")[n]), Eq(a(0), 0)),
    (a(n), n * (3 - n) / 2, Eq(a(n + 1), a(n) + Abs(1 - n)), Eq(a(0), 0)),
    (a(n - 1), 2 ** (n - 1), *DOUBLING),
    (a(n + 2), 4 * a(n), DOUBLING[0]),  # without a first value, this speaks of one n
    (a(n), 2**n, *DOUBLING, n >= 5),
    (a(n), 2**n, *DOUBLING, n <= 5, n >= 3),
    (a(m), 2**m, *DOUBLING, n <= 5),
    (a(m), 2**m, Eq(a(p + 1), 2 * a(p)), Eq(a(0), 1)),
    (a(m), 2**m, Eq(a(even + 1), 2 * a(even)), Eq(a(0), 1)),
    (a(n), n, Eq(a(n + 2), 2 * a(n + 1) - a(n)), Eq(a(0), 0)),
    (a(n), 0, Eq((n - 3) * a(n + 1), a(n)), Eq(a(0), 0)),
    (a(n), 1, Eq(x * a(n + 1), x * a(n)), Eq(a(0), 1)),
    (a(n), 1, Eq(a(n + 1) ** 2, a(n) ** 2), Eq(a(0), 1)),
    (a(n), 1, Eq(a(2 * n), a(n)), Eq(a(0), 1)),
    (a(n, 2), 1, Eq(a(n + 1, 1), a(n, 1)), Eq(a(0, 1), 1)),
    (Sum(a(1), (k, 0, m)), m * (m + 1) / 2, Eq(a(n + 1), k * a(n)), Eq(a(0), 1)),
    (Derivative(a(1), x), 1, Eq(a(n + 1), x * a(n)), Eq(a(0), 1)),
]


@pytest.mark.parametrize("identity", TRUE, ids=str)
def test_what_follows_from_a_recurrence_is_proved(identity):
    assert argue(*identity)


@pytest.mark.parametrize("identity", FALSE, ids=str)
def test_what_does_not_follow_is_rejected(identity):
    with pytest.raises(Rejected):
        argue(*identity)


@pytest.mark.parametrize("value", [-t, m - 3, x])
def test_a_certificate_cannot_move_a_parameter_to_a_pole(value):
    (part,) = admit(Eq(a(n), 0, evaluate=False), Eq(t * a(n + 1), a(n)) & Eq(a(0), 1))
    claim = part.admitted.relation
    with pytest.raises(Rejected):
        vanishes(value * claim.lhs.func(n + 1, value) - claim.lhs.func(n, value))
    assert vanishes(2 * t * claim.lhs.func(n + 1, 2 * t) - claim.lhs.func(n, 2 * t))


gamma = Function("gamma")
MISREAD = {
    "a name that mpmath knows": (
        Abs(gamma(3)),
        gamma(3),
        Eq(gamma(n + 1), -gamma(n)),
        Eq(gamma(0), 1),
    ),
    "complex steps": (Abs(a(n) ** 2 + 1), a(n) ** 2 + 1, Eq(a(n + 1), 2 * I * a(n)), Eq(a(0), 1)),
    "a hidden i": (
        Abs(a(n) ** 2 + 1),
        a(n) ** 2 + 1,
        Eq(a(n + 1), 2 * root(-1, 3) * a(n)),
        Eq(a(0), 1),
    ),
    "an open first value": (Abs(a(n) ** 2 + 1), a(n) ** 2 + 1, Eq(a(n + 2), a(n)), Eq(a(0), 1)),
    "a pole on the left": (a(4), 0, Eq(a(n + 1) / (n - 3), a(n)), Eq(a(0), 1)),
    "a pole on both sides": (a(4), 1, Eq(a(n + 1) + 1 / (n - 3), a(n) + 1 / (n - 3)), Eq(a(0), 1)),
    "a pole in the claim": (rf(a(n), -1, evaluate=False) * (a(n) - 1), 1, *DOUBLING),
}
# Each would be refuted, or proved from a contradiction, on another reading than its author's.
AMBIGUOUS = {
    "before the first values": (a(0), 1, DOUBLING[0], Eq(a(3), 8)),
    "an index of its own": (a(n), 2**n, *DOUBLING, n >= 1),
    "one recurrence": (a(n), 2**n, *DOUBLING, Eq(a(n + 2), a(n) + 3)),
    "its own assumptions": (c(1), Abs(x), Eq(c(n + 1), x * c(n)), Eq(c(0), 1)),
}


@pytest.mark.parametrize("name", MISREAD)
def test_a_sequence_is_no_more_real_or_finite_than_its_definition(name):
    with pytest.raises(Rejected):
        argue(*MISREAD[name])


@pytest.mark.parametrize("words", AMBIGUOUS)
def test_an_ambiguous_definition_is_undecided_and_explained(words):
    left, right, *assuming = AMBIGUOUS[words]
    verdict = sd.check(left, right, assuming=assuming)
    assert verdict.status == "undecided"
    assert words in verdict.reason


@pytest.mark.parametrize(("right", "status"), [(2**n, "proved"), (n + 1, "refuted")])
def test_a_verdict_says_that_the_recurrence_holds_for_every_index(right, status):
    verdict = sd.check(a(n), right, assuming=DOUBLING)
    assert verdict.status == status
    assert "for all n ≥ 0" in verdict.reason
