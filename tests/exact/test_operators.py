import math

import pytest
import sympy
from scipy.integrate import quad
from sympy import Derivative, Integral, Poly, Rational, exp, oo, pi, sin, sqrt
from sympy.abc import omega, s, t, u, x, y, z

import symdeblur as sd

f = sympy.Function("f")


def value(integral):
    """At x = 3, by quadrature."""
    integrand = sympy.lambdify(integral.variables, integral.function.doit().subs(x, 3))
    return pytest.approx(quad(integrand, -math.inf, math.inf)[0])


def test_the_defining_integral_takes_any_function():
    v = sympy.Symbol("v", real=True)
    assert sd.blur(u * f(x), x, evaluate=False) == Integral(
        u * exp(-(v**2)) * f(x - v) / sqrt(pi), (v, -oo, oo)
    )
    nested = sd.convolve(sd.Kernel(3), sd.blur(f(x), evaluate=False), evaluate=False)
    assert nested.free_symbols == {x}
    assert sd.convolve(sd.Kernel(3, dim=2), f(x).diff(x), evaluate=False).free_symbols == {x}
    assert len({i.variables[0] for i in nested.atoms(Integral)}) == 2


def test_the_defining_integrals_have_the_values_of_the_operators():
    assert value(sd.blur(Poly(x**2, x), sigma=3, evaluate=False)) == 9 + 9
    assert value(sd.convolve(sd.Kernel(3), x**2, evaluate=False)) == 9 - 1 / 2
    assert value(sd.convolve(sd.gaussian(x - 1), x, evaluate=False)) == 3 - 1
    assert value(sd.blur(Derivative(x**2, x), evaluate=False)) == 6
    integrand = sd.blur(f(x, y), covariance=[[2, 1], [1, 2]], evaluate=False).function
    assert integrand.subs(zip(sympy.symbols("u v", real=True), [1, 1], strict=True)) == (
        exp(Rational(-1, 3)) * f(x - 1, y - 1) / (2 * pi * sqrt(3))
    )


def test_an_integral_that_was_returned_is_blurred_under_its_sign():
    assert value(sd.blur(sd.blur(x**2, evaluate=False))) == 9 + 1


def test_a_function_without_an_exact_blur_points_to_the_integral():
    with pytest.raises(ValueError, match="evaluate=False"):
        sd.blur(f(x))
    with pytest.raises(ValueError, match=r"of linear arguments$"):
        sd.deblur(f(x))


def test_a_blur_of_no_width_needs_no_integral():
    assert sd.blur(f(x), t=0, evaluate=False) == f(x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sd.blur(sin(omega * x)), r"all of omega, x .* write blur\(f, x\)"),
        (lambda: sd.blur(sd.blur(x**4, t=s), t=t), "all of s, x"),
        (lambda: sd.deblur(s * x * y), r"deblur\(g, x, y\)"),
        (lambda: sd.blur(s * x, evaluate=False), "all of s, x"),
        (lambda: sd.project(s * x, 1), r"project\(h, order, x\)"),
        (lambda: sd.pseudo_inverse(s * x, 1), "all of s, x"),
    ],
)
def test_symbols_that_look_like_parameters_give_one_warning_at_the_call(call, message):
    with pytest.warns(UserWarning, match=message) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_warning_leaves_the_result_as_it_is_and_plain_cases_give_none():
    with pytest.warns(UserWarning, match="no variables are named"):
        assert sd.blur(s**2 * x) == s**2 * x + x / 2
    x1, x2 = sympy.symbols("x1 x_2")
    for g in s**2, x * y * z**2, x1 * x2**2:
        assert sd.blur(g) != g
    assert sd.blur(Poly(s**2 * x)) == Poly(s**2 * x + x / 2)


@pytest.mark.parametrize("names", ["u v", "u v w", "X Y", "xi eta", "q1 q2", "omega_x omega_y"])
def test_other_usual_coordinates_give_no_warning(names):
    first, *others = sympy.symbols(names)
    rest = sympy.Mul(*others)
    assert sd.blur(first**2 * rest) == first**2 * rest + rest / 2


def test_the_warning_suggests_dropping_only_what_looks_like_a_parameter():
    with pytest.warns(UserWarning, match=r"write blur\(f, u, v\) if the others"):
        sd.blur(s * u * sympy.Symbol("v"))
    with pytest.warns(UserWarning, match=r"write blur\(f, s, t\), leaving out any"):
        sd.blur(s * t)
