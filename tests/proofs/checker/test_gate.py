"""Claims that a careless rewriting would give a false verdict, and the form that the gate gives."""

import itertools

import pytest
import sympy
from sympy import (
    ITE,
    Abs,
    Add,
    And,
    Derivative,
    E,
    Eq,
    Equivalent,
    Function,
    Heaviside,
    Implies,
    IndexedBase,
    Integral,
    Limit,
    Mul,
    Ne,
    Not,
    Or,
    Piecewise,
    Pow,
    S,
    Subs,
    Sum,
    Symbol,
    Xor,
    atan,
    cos,
    erfi,
    exp,
    factorial,
    hermite_prob,
    log,
    oo,
    pi,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur import limits
from symdeblur.proofs.checker.effort import Rejected, time_limit
from symdeblur.proofs.checker.gate import admit
from symdeblur.proofs.checker.grammar import ARITIES, standard_form
from symdeblur.proofs.checker.reading import VETTED
from symdeblur.proofs.deduction import Proofs

k, m, n = symbols("k m n", integer=True, nonnegative=True)
x, z = Symbol("x", real=True), Symbol("z")
a, A = Function("a"), IndexedBase("a")
COUNTING = [Eq(A[0], 0), Eq(A[n + 1], A[n] + 1)]
DOUBLING = [Eq(a(0), 1), Eq(a(n + 1), 2 * a(n))]
SHIFTED = [Eq(a(0), n), Eq(a(1), 1), Eq(a(n + 1), 2 * a(n)), n >= 1]
LOGARITHM = Sum((-1) ** k * x ** (k + 1) / (k + 1), (k, 0, oo))
WAVES = Integral(cos(30 * x) * Sum(cos(k * x) / factorial(k), (k, 0, oo)), (x, 0, pi))
HERMITE_RATIO = (-1) ** n * factorial(2 * n) / (2**n * factorial(n) * hermite_prob(2 * n, x))
LINE = (z, -oo, oo)


@pytest.fixture(autouse=True)
def _little_time(monkeypatch):
    monkeypatch.setattr(limits, "PROOF_SECONDS", 8)


def verdict(left, right, *assuming):
    return sd.check(left, right, assuming=assuming)


def is_proved(left, right, *assuming):
    """Return whether a proof is verified. No instance is tried, so none can stop a false one."""
    try:
        with time_limit(3):
            (part,) = admit(Eq(left, right, evaluate=False), And(*assuming))
            if isinstance(part.admitted, Rejected):
                return False
            Proofs().add("", part.admitted)
    except Rejected:
        return False
    return True


TRUE = {
    "a series under an integral": (WAVES, pi / 2 / factorial(30)),
    "erf of an imaginary argument": (
        Integral(Derivative(x * exp(-(x**2)) * erfi(x), x), (x, 0, oo)),
        1 / sqrt(pi),
    ),
    "a member as an index": (A[A[n]], n, *COUNTING),
    "a member as an index, twice": (A[A[A[n]] + 1], n + 1, *COUNTING),
    "a wrong special value in a limit": (Limit(HERMITE_RATIO, n, oo), 1, Eq(x, 0)),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_not_refuted(name):
    assert verdict(*TRUE[name]).status != "refuted"


def test_a_series_under_an_integral_is_not_checked_against_a_wrong_value():
    assert verdict(WAVES, 0).status in ("refuted", "undecided")


def test_a_member_as_an_index_is_evaluated():
    assert verdict(A[A[n]], n, *COUNTING).status in ("checked", "proved")
    assert verdict(A[A[n]], 2 * n, *COUNTING).counterexample[n] == 1


WITHOUT_VALUE = {
    "a quotient of members": (Mul(A[n], 1 / A[n], evaluate=False), 1, *COUNTING),
    "a difference of poles": (Add(1 / A[n], -1 / A[n], evaluate=False), 0, *COUNTING),
    "a double reciprocal": (Pow(1 / A[n], -1, evaluate=False), n, *COUNTING),
    "a quotient in a function": (exp(Mul(A[n], 1 / A[n], evaluate=False)), E, *COUNTING),
    "a logarithm to the base 1": (log(1, n + 1, evaluate=False), 0),
    "a condition without a value": (
        Piecewise((1, Implies(1 / n > 0, Ne(n, 0))), (1, True), evaluate=False),
        1,
    ),
}


@pytest.mark.parametrize("name", WITHOUT_VALUE)
def test_no_pole_cancels_as_a_claim_is_rewritten(name):
    assert not is_proved(*WITHOUT_VALUE[name])
    assert verdict(*WITHOUT_VALUE[name]).status == "undecided"


def test_a_limit_is_not_refuted_where_its_terms_have_no_value():
    quantity = Mul(x**2, x**-2, 2**n, evaluate=False)
    assert sd.check(Limit(quantity, n, oo) <= 1, assuming=Eq(x, 0)).status == "undecided"


def test_the_base_of_a_logarithm_counts():
    to_base_two = log(1 + x, 2, evaluate=False)
    false = LOGARITHM**2, log(1 + x) * to_base_two, Abs(x) < 1
    assert not is_proved(*false)
    assert verdict(*false).status in ("refuted", "undecided")
    assert verdict(LOGARITHM / log(2), to_base_two, Abs(x) < 1).status == "proved"


def test_an_index_does_not_capture_a_symbol_of_a_first_value():
    total = Sum(a(0), (n, 1, m))
    assert not is_proved(total, m * (m + 1) / 2, *SHIFTED)
    assert verdict(total, m * (m + 1) / 2, *SHIFTED).status == "refuted"
    assert verdict(total, m * n, *SHIFTED).status == "proved"
    assert not is_proved(Subs(a(0), n, 5), 5, *SHIFTED)


@pytest.mark.parametrize("contradiction", [a(0) > 1, a(0) < 1, Ne(a(0), 1), Eq(a(0), 2)], ids=str)
def test_only_the_equation_that_gives_a_first_value_leaves_the_assumptions(contradiction):
    found = verdict(a(n), 2**n, *DOUBLING, contradiction)
    assert found.status == "undecided"


def test_an_assumption_that_a_first_value_meets_does_no_harm():
    assert verdict(a(n), 2**n, *DOUBLING, a(0) >= 1).status == "proved"


@pytest.mark.parametrize(
    "integrand",
    [
        Derivative(sqrt(z**2), z, 2) * exp(-Abs(z)),
        Derivative(z / sqrt(z**2), z) * exp(-Abs(z)),
        Derivative((z**4) ** (S.One / 4), z, 2) * exp(-(z**2)) * Heaviside(z),
        Derivative(sqrt((z - 1) ** 2), z, 2) * exp(-Abs(z - 1)),
        Derivative(atan(1 / z) + atan(z), z) * exp(-Abs(z)),
        Subs(Derivative(sqrt(x**2), x, 2), x, Symbol("r", real=True))
        * exp(-Abs(Symbol("r", real=True))),
    ],
    ids=str,
)
def test_no_integral_passes_over_an_impulse_at_a_cut(integrand):
    (variable,) = integrand.free_symbols
    assert not is_proved(Integral(integrand, (variable, -oo, oo)), 0)


def test_an_impulse_at_a_cut_gets_no_verdict_of_truth():
    integral = Integral(Derivative(sqrt(z**2), z, 2) * exp(-Abs(z)), LINE)
    assert verdict(integral, 0).status in ("undecided", "refuted")


def test_a_smooth_function_is_differentiated_across_a_cut():
    assert is_proved(Integral(Derivative(z**2, z, 2) * exp(-Abs(z)), LINE), 4)


def test_the_grammar_has_every_function_that_the_parser_defines():
    assert ARITIES.keys() >= VETTED


@pytest.mark.parametrize("function", sorted(VETTED - {sympy.Min, sympy.Max}, key=str), ids=str)
def test_a_function_with_an_argument_too_many_is_refused(function):
    arguments = [n] * (max(ARITIES[function]) + 1)
    with pytest.raises(Rejected):
        standard_form(sympy.Basic.__new__(function, *arguments))


class OtherExp(exp):
    """A subclass may mean anything."""


@pytest.mark.parametrize(
    "side",
    [OtherExp(x), sympy.UnevaluatedExpr(x), sympy.Wild("w"), sympy.O(x), Integral(x, x)],
    ids=str,
)
def test_an_unknown_node_is_refused_at_any_depth(side):
    with pytest.raises(Rejected):
        standard_form(Sum(Add(k, exp(side, evaluate=False), evaluate=False), (k, 0, n)))


def test_an_assumption_with_an_unknown_node_is_left_out():
    assert is_proved(Sum(1, (k, 1, n)), n, sympy.zeta(n + 2) > 1)
    assert not is_proved(a(m), 2**m, *DOUBLING, sympy.totient(n + 1) > 4)


def test_spellings_of_one_thing_get_one_form():
    assert standard_form(Pow(E, x, evaluate=False)) == exp(x)
    assert standard_form(log(x, 3, evaluate=False)).doit() == log(x) / log(3)
    assert not standard_form(A[A[n]]).has(sympy.Indexed)


@pytest.mark.parametrize(
    ("connective", "count"), [(Implies, 2), (ITE, 3), (Equivalent, 3), (Xor, 2), (Xor, 3)]
)
def test_a_connective_keeps_its_truth_table(connective, count):
    symbols_used = (k, m, n)[:count]
    typed = connective(*(s > 0 for s in symbols_used))
    plain = standard_form(typed)
    assert {type(f) for f in plain.atoms(sympy.logic.boolalg.BooleanFunction)} <= {And, Or, Not}
    for values in itertools.product([S.Zero, S.One], repeat=count):
        point = dict(zip(symbols_used, values, strict=True))
        assert plain.xreplace(point) == typed.xreplace(point)
