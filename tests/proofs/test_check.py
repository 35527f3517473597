"""False, undefined, vacuous and unreachable claims, and bad arguments."""

import pytest
import sympy
from sympy import (
    Derivative,
    Eq,
    Function,
    I,
    Integral,
    KroneckerDelta,
    Limit,
    Min,
    Mod,
    Mul,
    Ne,
    Piecewise,
    Pow,
    Product,
    Rational,
    S,
    Sum,
    Symbol,
    binomial,
    cos,
    exp,
    factorial,
    fibonacci,
    floor,
    gamma,
    hermite,
    log,
    oo,
    pi,
    rf,
    sin,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur import limits
from symdeblur.proofs import deduction
from symdeblur.proofs.checker.effort import Rejected, time_limit
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.instances import survey as instances
from symdeblur.proofs.search.prover import prove

k, m, n = symbols("k m n", integer=True, nonnegative=True)
i, z = symbols("i z", integer=True)
x, y = symbols("x y")
t = Symbol("t", positive=True)
line = (x, -oo, oo)
NORM = Integral(exp(-(x**2)) * hermite(n, x) ** 2, line), 2**n * factorial(n) * sqrt(pi)
ROW = Sum(binomial(n, k), (k, 0, n))


@pytest.fixture(autouse=True)
def _few_instances(monkeypatch):
    monkeypatch.setattr(instances, "_POINTS", 6)


def claim(left, right):
    return Eq(left, right, evaluate=False)


def is_provable(statement):
    try:
        with time_limit(2):
            return all(prove(goal, inductions=2) for goal in read(statement)[0])
    except Rejected:
        return False


FALSE = {
    "at 0 only": (Sum((-1) ** k * binomial(n, k), (k, 0, n)), 0, {n: 0}),
    "at 0, by parity": (Sum(binomial(n, 2 * k), (k, 0, n)), 2 ** (n - 1), {n: 0}),
    "at 0, by an integral": (Integral(exp(-(x**2)) * hermite(n, x), line), 0, {n: 0}),
    "at 777 only": (Sum(2**k, (k, 1, n)), 2 ** (n + 1) - 2 + KroneckerDelta(n, 777), {n: 777}),
    "beyond 500": (Sum(k, (k, 0, n)), Piecewise((n * (n + 1) / 2, n <= 500), (0, True)), {n: 501}),
    "beyond 500, by a floor": (ROW, 2**n + floor(n / 501), {n: 501}),
    "beyond 500, by a binomial": (ROW, 2**n + binomial(n, 600, evaluate=False), {n: 600}),
    "beyond 500, by a minimum": (ROW, 2 ** Min(n, 501), {n: 502}),
    "by 1e-80": (NORM[0], NORM[1] + Rational(1, 10**80), {n: 0}),
    "by a factor near 1": (NORM[0], NORM[1] * exp(Rational(1, 10**80)), {n: 0}),
    "below 0": (Sum(binomial(z, i), (i, 0, z)), 2**z, {z: -1}),
    "symmetry below 0": (binomial(z, z, evaluate=False), 1, {z: -1}),
    "an empty sum": (Sum(k, (k, 2, n)), Piecewise((n * (n + 1) / 2 - 1, n > 0), (0, True)), {n: 0}),
    "0 to the 0": (0**n, 0, {n: 0}),
    "a root": (sqrt(x**2), x, {x: -1}),
    "a power of a power": ((x**2) ** (n / 2), x**n, {n: 1, x: -1}),
    "a shadowed index": (Sum(n * Sum(n, (n, 0, 2)), (n, 0, n)), 3 * n, {n: 2}),
    "reflection": (hermite(n, -x), hermite(n, x), {n: 1, x: 1}),
    "a conjugate": (Sum(binomial(n, k) * I**k, (k, 0, n)), (1 - I) ** n, {n: 1}),
    "nearly pi": (Sum(pi**k, (k, 0, n)), (pi ** (n + 1) - 1) * Rational(113, 242), {n: 0}),
    "roots of negatives": ((-2) ** (n / 2) * (-3) ** (n / 2), 6 ** (n / 2), {n: 1}),
    "half the line": (Integral(x * exp(-(x**2)), (x, 0, oo)), 0, {}),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_is_refuted_where_it_fails(name, monkeypatch):
    monkeypatch.setattr(limits, "PROOF_SECONDS", 8)
    left, right, point = FALSE[name]
    verdict = sd.check(claim(left, right))
    assert (verdict.status, verdict.counterexample) == ("refuted", point)
    assert not is_provable(claim(left, right))


UNDEFINED = {
    "a geometric sum at 1": (Sum(x**k, (k, 0, n)), (1 - x ** (n + 1)) / (1 - x)),
    "a removable pole": ((n**2 - 9) / (n - 3), n + 3),
    "a pole of gamma": (n * gamma(n), factorial(n)),
    "a pole in a sum": (Sum(1 / (k - 1) - 1 / (k - 2), (k, 0, n)), 1 / (n - 1) + S.Half),
    "a negative power": (x * x ** (n - 1), x**n),
    "a negative index": (n * hermite(n - 1, x), Derivative(hermite(n, x), x) / 2),
    "no branch": (Piecewise((1, n > 0)), 1),
    "an odd, divergent integral": (Integral(x, line), 0),
    "a growing Gaussian": (Integral(x * exp(x**2), line), 0),
    "the same divergence twice": (Integral(exp(x), line), Integral(exp(y), (y, -oo, oo))),
    "a pole in an integral": (Integral(exp(-(x**2)) / x, line), 0),
    "zero times a divergent integral": (Sum(1, (k, n, n - 1)) * Integral(x, line), 0),
    "a pole of a rising factorial": (
        x * rf(x + 1, -KroneckerDelta(n, 1)),
        x ** (1 - KroneckerDelta(n, 1)),
    ),
    "a pole in an argument": (binomial(1 / x, -KroneckerDelta(n, 0)), 1 - KroneckerDelta(n, 0)),
    "a pole in a condition": (Piecewise((1, claim(1 / n, 1 / n)), (0, True), evaluate=False), 1),
    "a hidden zero": (n / (sin(1) ** 2 + cos(1) ** 2 - 1), 1),
    "a width of any sign": (Integral(x * exp(-y * x**2), line), 0),
}


@pytest.mark.parametrize("name", UNDEFINED)
def test_a_claim_that_lacks_a_value_somewhere_is_undecided(name):
    assert sd.check(claim(*UNDEFINED[name])).status == "undecided"


NOUGHT = (1 + sqrt(2)) ** 2 - 3 - 2 * sqrt(2)


@pytest.mark.parametrize(
    "side",
    [
        hermite(z, KroneckerDelta(n, 0) * KroneckerDelta(n, 1)),
        sympy.hermite_prob(z, 1, evaluate=False),
        Pow(1 / n, -1, evaluate=False),
        exp(Mul(n, 1 / n, evaluate=False), evaluate=False),
        binomial(Mul(x, 1 / x, evaluate=False), n, evaluate=False),
        Sum(1, (k, 0, Mul(n, 1 / n, evaluate=False))),
        n / NOUGHT,
    ],
)
def test_a_side_without_a_value_is_rejected_before_evaluation_gives_it_one(side):
    with pytest.raises(Rejected, match="undefined"):
        read(claim(side, 0))


@pytest.mark.parametrize(
    ("quantity", "assuming", "status"),
    [
        (t**n, t > 1, "refuted"),
        (t**n, t <= 1, "undecided"),
        ((m - 3) * 2**n, m <= 3, "undecided"),
        (Mod(2 * Mod(m, 3), 5, evaluate=False) ** n / 3**n, Eq(m, 1), "undecided"),
    ],
)
def test_a_limit_is_refuted_only_where_it_is_infinite(quantity, assuming, status):
    assert sd.check(Limit(quantity, n, oo) <= 1, assuming=assuming).status == status


def test_a_goal_without_a_certificate_is_quoted_whole_or_not_at_all():
    whole, omitted = (sd.check(claim(Function("f" * size)(), 1)).reason for size in (100, 500))
    assert whole.startswith(f"no certificate was found for {'f' * 100}() = 1, and")
    assert omitted.startswith("no certificate was found, and")


def test_an_index_in_a_base_is_not_called_a_fraction():
    assert sd.check(claim(Sum(binomial(n, k) * n**k, (k, 0, n)), (n + 1) ** n))
    abel = Sum(binomial(n, k) * (k + 1) ** (k - 1) * (n - k + 1) ** (n - k), (k, 0, n))
    assert "not an integer" not in sd.check(claim(abel, (n + 2) ** n)).reason


def test_an_index_that_is_only_unequal_to_another_still_needs_a_bound():
    verdict = sd.check(claim(hermite(z, 1), hermite(z, 1)), assuming=Ne(z, n))
    assert "to use z as an index" in verdict.reason


@pytest.mark.parametrize("assuming", [x >= 1, x <= 1, x > 0, x < 2, Ne(x, -1), Ne(x**2, 4)])
def test_an_assumption_that_allows_a_pole_does_not_excuse_it(assuming):
    with pytest.raises(Rejected, match="undefined"):
        read(claim((x**2 - 1) / (x - 1), x + 1), assuming)


def test_operators_are_not_taken_to_commute():
    a = Function("a", commutative=False)
    statement = claim(a(n) * a(n + 1), a(n + 1) * a(n))
    assert "commuting" in sd.check(statement).reason
    assert not is_provable(statement)


def test_a_double_integral_must_converge_absolutely():
    assert not is_provable(
        claim(Integral(y * exp(y**2 - x**2 + 4 * I * x * y), line, (y, -oo, oo)), 0)
    )


def test_an_undefined_point_is_named():
    assert "n = 0, x = 1" in sd.check(claim(*UNDEFINED["a geometric sum at 1"])).reason


CHECKED = {
    "Fibonacci": (Sum(fibonacci(k), (k, 0, n)), fibonacci(n + 2) - 1),
    "a product": (Product(k, (k, 1, n)), factorial(n)),
    "Euler's integral": (Integral(x**n * exp(-x), (x, 0, oo)), factorial(n)),
    "half a Gaussian": (Integral(x**n * exp(-(x**2)), (x, 0, oo)), gamma((n + 1) / 2) / 2),
    "a power": (Integral(x**n, (x, 0, 1)), 1 / (n + 1)),
    "Wallis": (Integral(sin(x) ** (2 * n), (x, 0, pi)), pi * binomial(2 * n, n) / 4**n),
    "Pythagoras": (sin(n) ** 2 + cos(n) ** 2, 1),
    "a wave": (Integral(exp(-(x**2)) * cos(n * x), line), sqrt(pi) * exp(-(n**2) / 4)),
}


@pytest.mark.parametrize("name", CHECKED)
def test_instances_are_no_proof_and_their_range_is_stated(name, monkeypatch):
    def stuck(goal):
        raise Rejected("no certificate was found")

    monkeypatch.setattr(deduction, "prove", stuck)
    verdict = sd.check(claim(*CHECKED[name]))
    assert not verdict
    assert verdict.status == "checked"
    assert "n from 0 to " in verdict.reason


def test_an_inequality_is_tried_on_instances():
    assert sd.check(Product(k, (k, 1, n)) >= n).status == "checked"
    assert sd.check(2**n > n**2).counterexample == {n: 2}


def test_a_counterexample_satisfies_the_assumptions():
    odd = Symbol("q", odd=True, positive=True)
    point = sd.check(Eq(odd, m), assuming=[odd > 1000, m >= odd]).counterexample
    assert 1000 < point[odd] < point[m]
    assert point[odd] % 2 == 1


def test_a_counterexample_gives_the_values_of_an_unknown_sequence():
    a = Function("a")
    point = sd.check(Eq(Sum(a(k), (k, 0, n)), (n + 1) * a(0))).counterexample
    assert point[n] == 1
    assert point[a(0)] != point[a(1)]


def test_instances_of_an_unknown_sequence_are_called_a_sample():
    a = Function("a")
    assert sd.check(a(n) > 0).status == "refuted"
    assert "one sample of a" in sd.check(a(n) ** 2 >= 0).reason


@pytest.mark.parametrize("assuming", [False, (n > m) & (m > n), Eq(2 * n, 2 * m + 1), n**2 < n])
def test_nothing_is_proved_from_a_contradiction(assuming):
    verdict = sd.check(claim(n, m), assuming=assuming)
    assert verdict.status == "undecided"
    assert "contradictory" in verdict.reason


def test_assumptions_may_be_cases_or_out_of_reach():
    statement = claim((n - 2) * (n - 5), 0)
    assert sd.check(statement, assuming=Eq(n, 2) | Eq(n, 5))
    assert not sd.check(statement, assuming=Eq(n, 2) | Eq(n, 5) | Eq(n**2, 49))
    assert sd.check(claim(ROW, 2**n), assuming=Ne(n**2, 4))


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (claim(Sum(i, (i, 0, y)), y * (y + 1) / 2), "to use y as an index, declare y = symbols("),
        (claim(*(e.subs(n, z) for e in NORM)), "to use z as an index"),
        (claim(ROW, 2.0**n), "Rational"),
        (claim(ROW, 2 ** Symbol("n")), "two symbols are named 'n'"),
        (claim(Sum(Symbol("k"), (k, 0, n)), n), "two symbols are named 'k'"),
        (claim(Integral(abs(t) * exp(-(t**2)), (t, -oo, oo)), 0), "use a plain or a real symbol"),
        (Eq(n + 1, n + 1), "evaluate=False"),
        (Eq(n + 1, n), "evaluate=False"),
        (claim(Sum(1 / (k + 1) ** 2, (k, 0, oo)), pi**2 / 6), "infinitely many"),
        (
            claim(Derivative(Function("f")(x), Function("f")(x), evaluate=False), 1),
            "no exact value",
        ),
        (claim(sympy.Lambda(x, x), sympy.Lambda(y, y)), "is not a number"),
        (claim(sympy.ImmutableMatrix([n]), sympy.ImmutableMatrix([m, n])), "same shape"),
        (claim(Function("f")(), 1), "no certificate"),
        (claim(Integral(x ** (10**9) * exp(-(x**2)), line), 1), "too large"),
        (claim(Integral(x ** (10**9) + 1, (x, 0, 1)), 1), "too large"),
        (claim(exp(10**9 * (n + 1) * log(3)), 1), "too large"),
        (claim(sqrt(n + 10**4000 + 7), 1), "too large"),
        (claim(factorial(n + 10**9) + fibonacci(n + 10**9), 1), "too large"),
        (claim(Sum(sin(k), (k, 0, 10**9)), 1), "too large"),
    ],
)
def test_an_undecided_verdict_says_why(statement, words):
    verdict = sd.check(statement)
    assert verdict.status == "undecided"
    assert words in verdict.reason


def test_the_search_ends_when_its_time_is_over(monkeypatch):
    monkeypatch.setattr(limits, "PROOF_SECONDS", 0.2)
    seventh = Sum(binomial(n, k) ** 7 * binomial(m + k, k) ** 3, (k, 0, n))
    rising = Sum(binomial(n, k) ** 7 * binomial(m + k, k) ** 3 * (n - 2 * k) ** 2, (k, 0, n))
    assert sd.check(claim(seventh, rising), assuming=Eq(n**2, 1)).status in ("checked", "undecided")


@pytest.mark.parametrize(("copies", "depth"), [(2, 60), (1, 2000)])
def test_a_claim_too_large_to_walk_is_undecided_and_prints(copies, depth):
    e = x
    for _ in range(depth):
        e = sympy.Expr(*[e] * copies)
    statement = sympy.Basic.__new__(Eq, e, S.One)
    assert "Undecided: the claim, not shown, has over" in " ".join(str(sd.check(statement)).split())


def test_a_verdict_does_not_depend_on_sympys_evaluate_switch():
    statement = claim(Sum(k, (k, 0, n)), n * (n + 1) / 2)
    with sympy.evaluate(False):
        verdict = sd.check(statement)
    assert verdict


def test_dummies_of_one_name_are_distinct():
    i, j = sympy.Dummy("k"), sympy.Dummy("k")
    assert sd.check(claim(Sum(i * j, (i, 0, n), (j, 0, n)), (n * (n + 1) / 2) ** 2))


def test_numbers_of_any_length_are_exact():
    huge = S(10) ** 5000
    assert sd.check(claim(huge * ROW, huge * 2**n))
    verdict = sd.check(claim(huge * ROW + 1, huge * 2**n))
    assert verdict.counterexample == {n: 0}
    assert "1" + "0" * 4999 + "1" in str(verdict)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (("lemma 2", True), ValueError, "did you mean 'lemma2'"),
        (("?", True), ValueError, "they are hermite-rodrigues"),
        ((n == n + 1, True), TypeError, "sympy.Eq"),
        ((n + 1, True), TypeError, "sympy.Eq"),
        (("lemma1", "n > 0"), TypeError, "assuming must be a condition"),
        (("lemma1", n), TypeError, "assuming must be a condition"),
    ],
)
def test_a_bad_argument_is_explained(arguments, error, words):
    with pytest.raises(error, match=words):
        sd.check(arguments[0], assuming=arguments[1])
