"""The laws of the sequences, against SymPy's polynomials and numbers at given indices."""

import pytest
import sympy
from sympy import S, Symbol, expand, symbols

from symdeblur.proofs.checker.algebra import vanishes
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.checker.regularity import require_regular
from symdeblur.proofs.checker.sequences import Fibonacci, Harmonic, Laguerre, Legendre, as_recurrent

n, m = symbols("n m", integer=True)
a, x = symbols("a x")
MEMBERS = [
    (sympy.laguerre, x),
    (sympy.assoc_laguerre, a, x),
    (sympy.assoc_laguerre, S(-2), x),
    (sympy.legendre, x),
    (sympy.chebyshevt, x),
    (sympy.chebyshevu, x),
    (sympy.fibonacci,),
    (sympy.lucas,),
    (sympy.harmonic,),
    (sympy.harmonic, S(3)),
]


def ours(function, index, *parameters):
    return as_recurrent(function, (S(index), *parameters)).doit()


@pytest.mark.parametrize("member", MEMBERS, ids=str)
def test_the_recurrence_gives_the_values_that_sympy_has(member):
    function, *parameters = member
    one_sided = function in (sympy.laguerre, sympy.assoc_laguerre, sympy.harmonic)
    for i in range(0 if one_sided else -5, 7):
        assert expand(ours(function, i, *parameters) - function(i, *parameters)) == 0


@pytest.mark.parametrize("member", MEMBERS, ids=str)
def test_a_reduction_and_a_derivative_hold_at_every_index(member):
    function, *parameters = member
    low = Legendre(n, x) if function is sympy.legendre else as_recurrent(function, (n, *parameters))
    high = low.subs(n, n + 2)
    for i in range(-4 if low.law.lowest is None else 0, 4):
        assert expand((high.reduced([low]) - high).subs(n, i)) == 0
        if x in parameters:
            assert sympy.cancel(low.derivative().subs(n, i) - low.subs(n, i).diff(x)) == 0


@pytest.mark.parametrize("parameter", [a, S(-3), -n - 1])
def test_laguerre_is_reduced_in_its_parameter_even_where_that_is_a_negative_integer(parameter):
    low, high = Laguerre(n, parameter, x), Laguerre(n, parameter + 1, x)
    assert all(expand((high.reduced([low]) - high).subs(n, i)) == 0 for i in range(5))


@pytest.mark.parametrize("at", [m, m * x, sympy.erf(x) + sympy.erf(-x, evaluate=False)])
def test_no_reduction_divides_by_what_may_be_zero(at):
    assert Laguerre(n, a + 1, at).reduced([Laguerre(n, a, at)]) is None
    with pytest.raises(Rejected):
        Legendre(n, at + 1).derivative()


def test_laguerre_at_zero_is_a_quotient_of_gammas_only_where_they_have_no_pole():
    value = Laguerre(n, S.Half, 0).reduced([])
    assert all(value.subs(n, i) == Laguerre(i, S.Half, 0) for i in range(4))
    assert Laguerre(n, -2, 0).reduced([]) is Laguerre(n, m, 0).reduced([]) is None


def test_only_true_relations_vanish():
    assert vanishes(Fibonacci(n + 3) - 2 * Fibonacci(n + 1) - Fibonacci(n))
    assert not vanishes(Fibonacci(n + 3) - 2 * Fibonacci(n + 1) - Fibonacci(n - 1))
    assert not vanishes(Fibonacci(n + 2) - Fibonacci(m + 1) - Fibonacci(n))
    assert not vanishes(Laguerre(n, a, x) - Laguerre(n, a, -x))


@pytest.mark.parametrize(
    "member", [Harmonic(n - 1, 1), Laguerre(n - 1, a, x), Fibonacci(n / 2), Fibonacci(Symbol("r"))]
)
def test_a_member_outside_its_sequence_has_no_value(member):
    with pytest.raises(Rejected):
        require_regular(member, (n,))
