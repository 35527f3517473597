"""Claims on which SymPy's equality, free symbols or special values would mislead `check`."""

import pytest
from sympy import (
    Abs,
    Add,
    Derivative,
    Eq,
    Function,
    Heaviside,
    I,
    Integral,
    Le,
    Limit,
    Lt,
    Mul,
    Piecewise,
    Pow,
    Rational,
    Subs,
    Sum,
    Symbol,
    cos,
    exp,
    gegenbauer,
    oo,
    pi,
    sin,
    symbols,
)

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.checker.reading import read

n, k, j = symbols("n k j", integer=True, nonnegative=True)
x, y = symbols("x y", real=True)
t = Symbol("t", positive=True)

# At (1, 1), the partial derivatives of xy² are 1 and 2. SymPy takes the two for equal.
BY_X, BY_Y = (Subs(Derivative(x * y**2, v), (x, y), (1, 1)) for v in (x, y))
# This is 0 unless j > 700 and n > j + 500, so that no instance refutes what it multiplies.
FAR = Heaviside(j - Rational(1401, 2)) * Heaviside(n - j - Rational(1001, 2))


def one(u):
    """Return C₂⁻¹(u), the coefficient of s² in 1 − 2us + s². SymPy evaluates it to 0."""
    return gegenbauer(2, -1, u, evaluate=False)


def times_quotient(factor, u):
    """Return factor·u/u, which has no value where u is 0."""
    return Mul(factor, u, Pow(u, -1, evaluate=False), evaluate=False)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Mul(x, FAR, BY_X), Mul(BY_Y, FAR, x)),
        (
            Mul(x, Subs(x + 1, x, n - 700)),
            Mul(Subs(Add(x, times_quotient(1, x), evaluate=False), x, n - 700), x),
        ),
    ],
)
def test_two_subs_that_sympy_takes_for_equal_are_not_proved_equal(left, right):
    assert str(left) != str(right)  # SymPy's cache has not merged them already.
    assert sd.check(left, right).status != "proved"


def test_two_subs_that_sympy_takes_for_equal_keep_their_values():
    assert sd.check([Eq(x * BY_X, x), Eq(Mul(BY_Y, x), 2 * x)]).status == "proved"


def test_no_assumption_is_lost_to_one_that_sympy_takes_for_the_same():
    assert sd.check(x > 2, assuming=[x > BY_X, x > BY_Y]).status != "refuted"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        # The sum is −2x, and the x of the integral must not capture it.
        (
            Sum(gegenbauer(k, -1, x, evaluate=False), (k, 1, 1))
            * Integral(exp(-(x**2)), (x, -oo, oo)),
            0,
        ),
        (Integral(times_quotient(x, y), (x, 0, 1)), Rational(1, 2)),  # no value at y = 0
        (Sum(Sum(times_quotient(j, k - 200), (j, 1, 1)) / 2**k, (k, 0, oo)), 3),  # nor at k = 200
    ],
)
def test_a_symbol_that_sympy_overlooks_under_a_binder_leaves_the_claim_undecided(left, right):
    verdict = sd.check(left, right)
    assert verdict.status == "undecided"
    assert "overlooks" in verdict.reason
    with pytest.raises(Rejected, match="overlooks"):
        read(Eq(left, right, evaluate=False))


def test_a_bound_on_a_symbol_is_not_read_with_a_wrong_special_value():
    # The assumption allows y = 1 − 10⁻¹⁰, where the sides differ in sign.
    assumption = Lt(1, y + one(x * (x + 1)) / 10**9, evaluate=False)
    assert sd.check(Abs(y - 1), y - 1, assuming=assumption).status != "proved"


def test_a_disc_is_not_read_with_a_wrong_special_value():
    assumption = Lt(Abs(x), 1 + one(pi * (1 + pi)), evaluate=False)  # that is, |x| < 2
    assert sd.check(Sum(x**k, (k, 0, oo)), 1 / (1 - x), assuming=assumption).status != "proved"


@pytest.mark.parametrize(
    ("quantity", "variable"),
    [
        (times_quotient(2**n, 1 + (-1) ** n), n),
        (times_quotient(2**n, sin(pi * n, evaluate=False)), n),
        (times_quotient(exp(t), sin(t) ** 2 + cos(t) ** 2 - 1), t),
    ],
)
@pytest.mark.parametrize("value", [oo, 0])
def test_a_limit_whose_vanishing_denominator_cancels_has_no_verdict(quantity, variable, value):
    assert sd.check(Limit(quantity, variable, oo), value).status == "undecided"


@pytest.mark.parametrize("bound", [I, Piecewise((1, x > 5))])
def test_a_bound_on_a_limit_is_refuted_only_if_it_has_a_real_value(bound):
    claim = Le(Limit(2**n, n, oo), bound, evaluate=False)
    assert sd.check(claim, assuming=x < 0).status == "undecided"


def test_a_limit_with_a_denominator_that_remains_is_infinite():
    assert sd.check(Limit(2**n / (n + 1), n, oo), oo).status == "proved"
    assert sd.check(Limit(2**n / n, n, oo), oo).status == "proved"


def test_a_function_without_arguments_defines_no_sequence():
    a = Function("a")
    assuming = [Eq(a(), 2), Eq(a(0), 1), Eq(a(n + 1), 2 * a(n))]
    assert sd.check(a(n), 2**n, assuming=assuming).status == "undecided"
