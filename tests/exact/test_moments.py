from functools import cache

import pytest
import sympy
from sympy import Poly, Rational, Symbol, gamma, pi, sqrt
from sympy.abc import x

import symdeblur as sd


@cache
def against_gaussian(polynomial):
    """∫ K·polynomial, by Euler's integral for the gamma function."""
    terms = Poly(polynomial, x).terms()
    return sum(c * gamma(Rational(n + 1, 2)) / sqrt(pi) for (n,), c in terms if n % 2 == 0)


@pytest.mark.parametrize("n", [0, 1, 2, 7, 30])
def test_hermite_agrees_with_sympy(n):
    assert sd.hermite(n, x) == sympy.hermite(n, x)
    assert sd.hermite(n, Poly(2 * x + 1, x)) == Poly(sympy.hermite(n, 2 * x + 1), x)
    for point in Rational(-3, 7), 1 + sqrt(2), sympy.I, -x / 3, x**2:
        assert sympy.expand(sd.hermite(n, point) - sympy.hermite(n, x).subs(x, point)) == 0


def test_hermite_of_a_symbolic_degree_becomes_the_polynomial():
    n = Symbol("n", integer=True, nonnegative=True)
    assert sd.hermite(n, x).subs(n, 2) == 4 * x**2 - 2


def test_moments_are_their_integrals_for_all_parities():
    for n in range(11):
        assert sd.gaussian_moment(n) == against_gaussian(x**n)
        for j in range(9):
            assert sd.hermite_moment(j, n) == against_gaussian(sympy.hermite(j, x) * x**n)


@pytest.mark.parametrize("assumptions", [{}, {"integer": True, "nonnegative": True}])
def test_symbolic_moments_hold_at_every_index(assumptions):
    j, n = sympy.symbols("j n", **assumptions)
    general, even = sd.hermite_moment(j, n), sd.hermite_moment(2 * j, 2 * n)
    for a in range(5):
        assert sd.gaussian_moment(n).subs(n, a) == against_gaussian(x**a)
        for b in range(5):
            at = {j: a, n: b}
            assert general.subs(at) == against_gaussian(sympy.hermite(a, x) * x**b)
            assert even.subs(at) == against_gaussian(sympy.hermite(2 * a, x) * x ** (2 * b))


@pytest.mark.parametrize(
    ("index", "error", "message"),
    [
        (-1, ValueError, "n must be at least 0"),
        (1.5, TypeError, "n must be an integer"),
        (True, TypeError, "n must be an integer"),
        (20_001, ValueError, "above the limit of 20,000"),
        (Symbol("n", negative=True), ValueError, "nonnegative integer"),
    ],
)
def test_bad_indices_are_refused(index, error, message):
    for function in sd.gaussian_moment, lambda n: sd.hermite(n, x):
        with pytest.raises(error, match=message):
            function(index)


def test_hermite_at_an_algebraic_number_is_multiplied_out():
    assert sd.hermite(30, 1 / (1 + sqrt(2))) == sympy.hermite(30, x).subs(x, sqrt(2) - 1).expand()
    assert [sd.hermite(5, r) for r in sympy.real_roots(sympy.hermite(5, x))] == [0] * 5


def test_hermite_refuses_a_poly_that_it_cannot_give_back():
    with pytest.raises(ValueError, match="modulo a prime"):
        sd.hermite(3, Poly(x, x, modulus=5))
    with pytest.raises(ValueError, match="above the limit"):
        sd.hermite(2000, Poly(sum(sympy.symbols("x:6"))))
