from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import (
    Abs,
    DiracDelta,
    Eq,
    Heaviside,
    I,
    Lambda,
    Max,
    Min,
    Piecewise,
    Rational,
    cos,
    erf,
    erfc,
    exp,
    pi,
    sign,
    sin,
    sqrt,
)
from sympy.abc import a, t, u, v, x, y

import symdeblur as sd

STEP = (1 + erf(x)) / 2
RAMP = x * STEP + exp(-(x**2)) / (2 * sqrt(pi))


def printed(f, points, dps):
    return list(map(str, sd.table(f, points, dps=dps).values))


@pytest.mark.parametrize("place", [-30, -(10**4), -(10**40), Fraction(1, 3), 12])
def test_the_tail_of_a_step_keeps_every_digit(reference, place):
    ref = reference(200)
    ref.assert_digits(sd.table(STEP, [place]).values, [ref.erfc(-ref.convert(place)) / 2], 50)


@pytest.mark.parametrize("far", [14_000, 15_000, 10**7, 10**30])
def test_an_irrational_argument_is_right_far_out(reference, far):
    ref = reference(120)
    expected = ref.erfc(far / ref.sqrt(2))
    ref.assert_digits(sd.table(1 + erf(x / sqrt(2)), [-far], dps=30).values, [expected], 30)


def test_a_far_power_is_not_worked_out_in_full(reference):
    ref, far = reference(220), 10**80
    expected = ref.erfc(far) * ref.power(2, far)
    ref.assert_digits(sd.table(2**x * erfc(x), [far], dps=8).values, [expected], 8)


def test_the_pieces_of_a_blurred_hat_cancel_exactly_beyond_its_ends(reference):
    ref, points = reference(150), [-(10**6), -40, 0, 40, 10**6]
    hat = RAMP.subs(x, x + 1) - 2 * RAMP + RAMP.subs(x, x - 1)

    def ramp(z):
        return z * ref.erfc(-z) / 2 + ref.exp(-z * z) / (2 * ref.sqrt(ref.pi))

    expected = [ramp(z + 1) - 2 * ramp(z) + ramp(z - 1) for z in (-ref.mpf(abs(p)) for p in points)]
    ref.assert_digits(sd.table(hat, points).values, expected, 50)


@settings(max_examples=8)
@given(
    st.integers(0, 2), st.integers(-2, 2), st.integers(0, 3), st.fractions(-4, 4, max_denominator=9)
)
def test_a_blurred_piece_has_the_digits_of_its_integral(reference, power, rate, frequency, place):
    ref = reference(25)
    piece = x**power * exp(rate * x) * cos(frequency * x) * (Heaviside(x) - Heaviside(x - 1))

    def integrand(z):
        return z**power * ref.exp(rate * z - (z - place) ** 2) * ref.cos(frequency * z)

    expected = ref.quad(integrand, [0, 1]) / ref.sqrt(ref.pi)
    ref.assert_digits(sd.table(sd.blur(piece), [place], dps=15).values, [expected], 15)


def test_the_derivative_of_a_kernel_has_the_digits_of_its_hermite_sum(reference):
    ref, points = reference(200), [Fraction(1, 7), -3, 25]
    expected = [
        -ref.weighted(ref.hermites(101, z)[1::2]) * ref.exp(-z * z) / ref.sqrt(ref.pi)
        for z in map(ref.convert, points)
    ]
    ref.assert_digits(sd.table(sympy.diff(sd.Kernel(100), x), points).values, expected, 50)


@pytest.mark.parametrize("kernel", [sd.Kernel(9, sigma=pi), sd.Kernel(5, dim=2, isotropic=True)])
def test_a_kernel_and_its_formula_give_the_same_digits(kernel):
    points = [(p, 1)[: kernel.dim] for p in (0, 0.3, -sqrt(2), 1000)]
    assert sd.table(kernel.expr, points).values == sd.table(kernel, points).values


@pytest.mark.parametrize(
    ("f", "points"),
    [
        (erf(x + 1) + erf(x - 1), [0]),
        (sympy.diff(sd.Kernel(3), x), [0, sqrt(2), sqrt(3 + 2 * sqrt(2)) - 1]),
        (sd.Kernel(9).expr, sd.Kernel(9).polynomial.real_roots()[:2]),
        (exp(-(x**2)) * sin(pi * x), [1, -7, 10**30]),
        (sin(x) - Rational(1, 2), [pi / 6]),
        (2**x - 8, [3]),
        (exp(x) - sympy.E, [1]),
        (exp(I * x) * erf(x + I) + exp(-I * x) * erf(x - I), [0]),
        (Heaviside(x) * erfc(x), [-1]),
        (erf(x - y), [(pi, pi)]),
        (sympy.S.Zero, [1]),
        (sign(x**3 - 2 * x - 5), [sympy.CRootOf(x**3 - 2 * x - 5, 0)]),
    ],
)
def test_exact_zeros_are_zero(f, points):
    assert sd.table(f, points).values == (0,) * len(points)


def test_ties_go_to_even_unless_a_far_edge_tips_them():
    assert printed(x, [0.25, 0.35, -0.45], 1) == ["0.2", "0.4", "-0.4"]
    assert printed(STEP / 2, [0], 1) == ["0.2"]
    assert printed(RAMP, [12345], 4) == ["1.235e+4"]
    assert printed(x * STEP, [12355], 4) == ["1.235e+4"]


@pytest.mark.parametrize(
    "f",
    [
        Heaviside(x),
        sqrt((x - 1) ** 2),
        Heaviside(x, 1) + Heaviside(1 - x, 0),
        Heaviside(x) * Heaviside(-x),
        sign(x - Rational(1, 10)),
        sign(x) ** 2 + sign(x - 1),
        Piecewise((1, x <= 0), (2 + x, x < 1), (7, True)),
        Piecewise((5, Eq(x, 1)), (x, True)),
        Piecewise((3, Abs(x) <= 1), (0, True)),
        Heaviside(x**2 - 2) + Abs(Abs(x) - 1),
        Max(x, Min(1 - x, 0)) + Heaviside(10 * x - 1, 1),
    ],
)
def test_values_on_and_beside_sharp_edges_are_sympys(f):
    tiny = Rational(1, 10**400)
    points = [-1, 0, 1, Rational(1, 10), sqrt(2), tiny, -tiny, 1 - tiny, 1 + tiny]
    expected = [float(f.subs(x, p)) for p in points]
    assert list(map(float, sd.table(f, points, dps=25).values)) == expected
    assert sd.lambdify(f)([-1, 0, 1, 0.1]).tolist() == pytest.approx(expected[:4], rel=1e-14)


def test_a_tail_stays_exact_along_a_sharp_edge(reference):
    ref, table = reference(60), sd.table(STEP * Heaviside(y), [(-(10**4), 0)], dps=20)
    ref.assert_digits(table.values, [ref.erfc(10**4) / 4], 20)


def test_variables_are_sorted_by_name_unless_they_are_declared():
    assert printed(u - 2 * v, [(1, 2)], 3) == ["-3.0"]
    assert printed(Lambda((x, a), a - 2 * x), [(1, 5)], 3) == ["3.0"]
    assert printed(sympy.Poly(x - 2 * y, y, x), [(1, 5)], 3) == ["3.0"]
    assert sd.table([x, y, sd.Kernel(0, dim=2)], [(1, 2)]).values[0][:2] == (1, 2)
    assert sd.table([sympy.Symbol("x", real=True), x**2], [3]).values == ((3, 9),)


def test_sums_and_derivatives_are_carried_out():
    k = sympy.Symbol("k")
    f = sympy.Sum(Heaviside(x - k), (k, 0, 3)) + sympy.Derivative(x**2, x)
    assert sd.table(f, [1, 5]).values == (mpmath.mpf(3.5), 14)


@pytest.mark.parametrize("call", [sd.lambdify, sd.plot, lambda f: sd.table(f, [1])])
@pytest.mark.parametrize(
    ("f", "message"),
    [
        (sympy.floor(x), r"floor\(x\)"),
        (1 / (1 + sympy.besselj(0, x)), r"besselj\(0, x\)"),
        (erf(sympy.Function("exp")(x)), r"exp\(x\)"),
        (x + DiracDelta(x - 2), r"the impulse DiracDelta\(x - 2\)"),
        (a * exp(-(x**2)), "the free parameter a;"),
        (erf((x - a) / sqrt(t)), "the free parameters a, t;"),
        (exp(I * x), "complex values"),
        (sympy.zeta(3) * x, "zeta"),
    ],
)
def test_other_expressions_are_refused_by_name(call, f, message):
    with pytest.raises(ValueError, match=message):
        call(f)


def test_other_requests_are_refused():
    with pytest.raises(ValueError, match="is for a Kernel"):
        sd.table(STEP, [0], of="multiplier")
    with pytest.raises(ValueError, match="so far out"):
        sd.table(RAMP, [-(10**501)])
    with pytest.raises(ValueError, match="would take an estimated"):
        sd.table(STEP, range(5000), dps=100_000)
    with pytest.raises(ValueError, match="a function of u, v each of the points must be 2 numbers"):
        sd.table(u * v, [0])


def test_a_far_tail_is_found_under_the_root_of_a_wave(reference):
    ref, k = reference(60), 10**4
    # Where the blurred sine has a root, only the half that the step removes is left.
    tail = -ref.exp(-(ref.pi**2) / 4) * ref.erfc(ref.mpc(k, ref.pi / 2)).imag / 2
    values = sd.table(sd.blur(Heaviside(x) * sin(pi * x)), [k], dps=12).values
    ref.assert_digits(values, [tail], 12)


@pytest.mark.parametrize("place", [1, Rational(-1, 3)])
@pytest.mark.parametrize("f", [erf(x), erfc(x - sqrt(2)), exp(-x) * erfc(1 - x) + erf(x / 2)])
def test_a_function_less_its_own_value_is_zero(f, place):
    assert printed(f - f.subs(x, place), [place], 5) == ["0.0"]


def test_a_point_is_on_an_edge_however_it_is_written():
    edge, point = sympy.log(6), sympy.log(2) + sympy.log(3)
    assert printed(Heaviside(x - edge), [point], 5) == ["0.5"]
    assert printed(Piecewise((1, x < edge), (2, True)), [point], 5) == ["2.0"]
