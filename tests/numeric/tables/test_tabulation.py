import itertools
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import CRootOf, Rational, cbrt, cos, exp, log, pi, sin, sqrt

import symdeblur as sd
from symdeblur.numeric import radial_form

fractions = st.fractions(-12, 12, max_denominator=1000)
D3 = sd.Kernel(3)


def printed(table):
    return [mpmath.nstr(value, table.dps) for value in table.values]


@given(st.integers(0, 60), fractions, st.fractions(Fraction(1, 5), 9), st.integers(1, 80))
def test_the_digits_are_those_of_the_hermite_sum(reference, order, x, sigma, dps):
    ref, table = reference(300), sd.table(sd.Kernel(order, sigma=sigma), [x], dps=dps)
    ref.assert_digits(table.values, [ref.kernel(order, x, sigma)], dps)


@given(st.integers(0, 200), fractions, st.integers(1, 80))
def test_the_multiplier_has_the_digits_of_the_incomplete_gamma(reference, order, omega, dps):
    ref, table = reference(150), sd.table(sd.Kernel(order), [omega], dps=dps, of="multiplier")
    ref.assert_digits(table.values, [ref.multiplier(order, omega**2)], dps)


@pytest.mark.parametrize("point", [(0.5, -1.25), (0, 0), (0.25, 1.5, -0.75), (1, 2, 0.5, 0.125)])
def test_both_shapes_are_right_in_several_dimensions(reference, point):
    ref = reference(80)
    for isotropic, of, expected in [
        (False, "kernel", ref.fprod(ref.kernel(6, x) for x in point)),
        (True, "kernel", ref.isotropic(6, point)),
        (False, "multiplier", ref.fprod(ref.multiplier(6, w * w) for w in point)),
        (True, "multiplier", ref.multiplier(6, sum(w * w for w in point))),
    ]:
        table = sd.table(sd.Kernel(6, dim=len(point), isotropic=isotropic), [point], of=of)
        ref.assert_digits(table.values, [expected], 50)


def test_the_width_scales_the_multiplier(reference):
    ref, table = reference(80), sd.table(sd.Kernel(9, sigma=3), [0, 0.5], of="multiplier")
    ref.assert_digits(table.values, [ref.one, ref.multiplier(9, 18 * 0.5**2)], 50)


def test_order_1000_is_right_from_the_centre_to_the_tail(reference):
    ref, points = reference(900), [0, Fraction(1, 3), Fraction(7**30, 10**24), 31, 45, 1000]
    table = sd.table(sd.Kernel(1000), points, dps=100)
    ref.assert_digits(table.values, [ref.kernel(1000, x) for x in points], 100)


def test_even_and_broken_grids_are_right_at_every_point(reference):
    grid = [Fraction(i, 7) for i in range(-40, 300)]
    ref, points = reference(80), [*grid, 100, *grid[::-3], 101, 102, 103, 105, 107, 109]
    table = sd.table(sd.Kernel(9), points, dps=30)
    ref.assert_digits(table.values, [ref.kernel(9, x) for x in points], 30)


@pytest.mark.parametrize("x", [30, 10**6, 10**20, 10**80])
def test_the_far_tail_keeps_every_digit(reference, x):
    ref = reference(240)
    ref.assert_digits(sd.table(sd.Kernel(9), [x]).values, [ref.kernel(9, x)], 50)


@pytest.mark.parametrize("places", [15, 60, 400])
def test_a_point_beside_a_root_keeps_every_digit(reference, places):
    ref = reference(600)
    root = ref.findroot(lambda x: ref.kernel(21, x), (0.2, 0.5), "anderson", maxsteps=100)
    below = Fraction(int(root * 10**places), 10**places)
    points = [below, below + Fraction(1, 10**places)]
    table = sd.table(sd.Kernel(21), points)
    ref.assert_digits(table.values, [ref.kernel(21, x) for x in points], 50)
    assert table.values[0] * table.values[1] < 0


@pytest.mark.parametrize("gap", [Rational(1, 10**5000), sqrt(2) / 10**5000, exp(-1) / 10**5000])
def test_a_point_very_near_a_root_is_not_taken_for_it(reference, gap):
    ref = reference(80)
    slope = -4 / ref.e / ref.sqrt(ref.pi)
    ref.assert_digits(sd.table(D3, [1 + gap]).values, [slope * gap.evalf(80)], 50)


ROOTS_OF_D9 = sympy.Poly([16, 0, -256, 0, 1128, 0, -1392, 0, 249], sympy.Symbol("x")).real_roots()


@pytest.mark.parametrize(
    ("kernel", "points"),
    [
        (D3, [1, -1, 1.0]),
        (D3, [sqrt(3 + 2 * sqrt(2)) - sqrt(2), cbrt(2 + sqrt(5)) - cbrt(sqrt(5) - 2)]),
        (D3, [sin(1) ** 2 + cos(1) ** 2, sympy.GoldenRatio**2 - sympy.GoldenRatio]),
        (sd.Kernel(3, sigma=pi), [sqrt(2) * pi]),
        (sd.Kernel(3, t=Fraction(3**600, 4)), [3**300]),
        (sd.Kernel(5), [1 / sqrt(2), sqrt(14) / 2]),
        (sd.Kernel(9), ROOTS_OF_D9),
        (sd.Kernel(9, t=sqrt(2) / 4), [2 ** Rational(1, 4) * x for x in ROOTS_OF_D9]),
        (sd.Kernel(3, dim=2), [(1, 0.3), (pi, -1)]),
        (sd.Kernel(3, dim=2, isotropic=True), [(1, 1 / sqrt(2))]),
    ],
)
def test_exact_zeros_are_zero(kernel, points):
    assert sd.table(kernel, points).values == (0,) * len(points)


def test_irrational_points_are_enclosed_rightly(reference):
    names = "exp log sin cos tan cot asin acos atan sinh cosh tanh asinh atanh erf gamma"
    points = [getattr(sympy, name)(Rational(2, 7)) for name in names.split()]
    points += [pi, sympy.E, sympy.EulerGamma, sympy.Catalan, sympy.acosh(3), 2**pi, *ROOTS_OF_D9]
    ref = reference(60)
    expected = [ref.kernel(4, x.evalf(60)) for x in points]
    ref.assert_digits(sd.table(sd.Kernel(4), points, dps=30).values, expected, 30)


def test_real_roots_are_numbered_as_in_sympy(reference):
    x, ref = sympy.Symbol("x"), reference(40)
    points = [1 + CRootOf(x**5 - 4 * x + 2, i) for i in range(3)]
    expected = [ref.kernel(4, x.evalf(40)) for x in points]
    ref.assert_digits(sd.table(sd.Kernel(4), points, dps=20).values, expected, 20)


@pytest.mark.parametrize(
    ("peak", "dps", "expected"),
    [
        ("1/4", 1, "0.2"),
        ("35/100", 1, "0.4"),
        ("95/100", 1, "1.0"),
        ("12345/10", 4, "1234.0"),
        ("1/4 + 10**-200", 1, "0.3"),
        ("35/100 - exp(-500)", 1, "0.3"),
        ("1 - 10**-9", 8, "1.0"),
        ("1 - 10**-9", 9, "0.999999999"),
    ],
)
def test_ties_go_to_even_and_near_ties_to_the_nearer_side(peak, dps, expected):
    kernel = sd.Kernel(0, sigma=1 / (sympy.S(peak) * sqrt(2 * pi)))
    assert printed(sd.table(kernel, [0], dps=dps)) == [expected]


def test_the_multiplier_is_rounded_at_and_beside_a_tie():
    tie, gap = 2 * sqrt(log(4)), Rational(1, 10**5000)  # exp(-ω²/4) = 1/4
    table = sd.table(sd.Kernel(0), [tie, tie - gap, tie + gap], dps=1, of="multiplier")
    assert printed(table) == ["0.2", "0.3", "0.2"]


def test_digits_beyond_pythons_limit_are_right(reference):
    ref, limit = reference(5030), sys.get_int_max_str_digits()
    table = sd.table(sd.Kernel(9), [0.5], dps=5000)
    ref.assert_digits(table.values, [ref.kernel(9, 0.5)], 5000)
    assert sys.get_int_max_str_digits() == limit


def test_every_kind_of_number_is_an_exact_point():
    tenths = [0.1, np.float64(0.1), np.float32(0.1), Fraction(1, 10), Decimal("0.1")]
    table = sd.table(D3, [*tenths, sympy.Float(0.1), np.int8(3), mpmath.mpf(0.375)])
    assert table.points == (*[Rational(1, 10)] * 6, 3, Rational(3, 8))
    assert all(isinstance(value, mpmath.mpf) for value in table.values)


def test_points_come_from_any_iterable():
    expected = sd.table(D3, [0, 1, 2])
    for points in [range(3), np.arange(3.0), iter([0, 1, 2]), [(0,), (1,), (2,)]]:
        assert sd.table(D3, points) == expected
    assert sd.table(sd.Kernel(3, dim=2), np.eye(2)).points == ((1, 0), (0, 1))


def test_a_table_is_a_value():
    table = sd.table(D3, [0.5, pi])
    assert {table} == {pickle.loads(pickle.dumps(table))}
    assert table != sd.table(D3, [0.5, pi], dps=49)
    with pytest.raises(AttributeError):
        table.dps = 3


def test_global_precisions_neither_matter_nor_change(monkeypatch):
    expected = sd.table(sd.Kernel(9), [0.3, sqrt(2)]).values
    monkeypatch.setattr(flint.ctx, "prec", 7)
    with mpmath.workprec(9):
        values = sd.table(sd.Kernel(9), [0.3, sqrt(2)]).values
        assert (mpmath.mp.prec, flint.ctx.prec) == (9, 7)
    assert values == expected


def test_threads_at_different_precisions_agree_with_one_thread():
    def work(dps):
        return sd.table(sd.Kernel(20), range(150), dps=dps).values, list(sd.taps(5, 1, dps=dps))

    precisions, before = [5, 300, 20, 100] * 3, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, precisions)) == list(map(work, precisions))
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    ("kernel", "points", "options", "error", "message"),
    [
        (3, [0], {}, TypeError, "kernel must be a Kernel"),
        (sd.Kernel(sympy.Symbol("N")), [0], {}, ValueError, "numbers for its order and width"),
        (sd.Kernel(3, t=sympy.Symbol("t")), [0], {}, ValueError, "x, t .* must be 2 numbers"),
        (D3, 0.5, {}, TypeError, "points must be a sequence"),
        (D3, np.array(0.5), {}, TypeError, "points must be a sequence"),
        (D3, "12", {}, TypeError, "points must be a sequence"),
        (D3, [], {}, ValueError, "points is empty"),
        (D3, ["0.5"], {}, TypeError, "a point must be a number"),
        (D3, [True], {}, TypeError, "a point must be a number"),
        (D3, [np.nan], {}, ValueError, "a point must be finite"),
        (D3, [1j], {}, ValueError, "a point must be a real number"),
        (D3, [sympy.zeta(3) + 1], {}, ValueError, "a point"),
        (D3, [exp(exp(100))], {}, ValueError, "within the limit"),
        (D3, [10**501], {}, ValueError, "so far out"),
        (sd.Kernel(3, dim=2), [1, 2], {}, ValueError, "must be 2 numbers, not 1"),
        (D3, [0], {"dps": 0}, ValueError, "dps must be at least 1"),
        (D3, [0], {"dps": 100_001}, ValueError, "above the limit of 100,000"),
        (D3, [0], {"of": "taps"}, ValueError, "of must be one of"),
        (D3, range(10**30), {}, ValueError, "number of coordinates"),
        (D3, itertools.repeat(0), {}, ValueError, "number of coordinates"),
        (D3, range(10**6), {"dps": 2000}, ValueError, "number of digits"),
        (sd.Kernel(5000), range(10**6), {}, ValueError, "would take an estimated"),
    ],
)
def test_bad_requests_are_refused(kernel, points, options, error, message):
    with pytest.raises(error, match=message):
        sd.table(kernel, points, **options)


@pytest.mark.parametrize(
    ("width", "points", "dps", "message"),
    [
        (1, range(5000), 50, "number of digits in all values"),
        (1, range(5000), 5, "number of values"),
        (1, range(1000), 5, "would take an estimated"),
        (sympy.Symbol("s"), [(0, 1)], 5, "would take an estimated"),
    ],
)
def test_many_kernels_are_refused_before_any_is_built(monkeypatch, width, points, dps, message):
    monkeypatch.delattr(radial_form, "rational_polynomial")
    monkeypatch.delattr(sd.Kernel, "__call__")
    with pytest.raises(ValueError, match=message):
        sd.table([sd.Kernel(order, sigma=width) for order in range(5000)], points, dps=dps)


def test_columns_are_refused_by_their_total_cost_at_the_actual_points(monkeypatch):
    monkeypatch.delattr(radial_form, "rational_polynomial")
    points = np.random.default_rng(0).random((2000, 2))
    with pytest.raises(ValueError, match="would take an estimated"):
        sd.table([sd.Kernel(order, dim=2) for order in range(4900, 5000)], points, dps=5)


def test_shorthands_are_refused_before_they_are_written_out():
    x, j, k = sympy.symbols("x j k")
    for f, message in [
        (sympy.Derivative(sin(x), (x, 10**9)), "order of a derivative"),
        (sympy.hermite(10**9, x, evaluate=False), "the degree"),
        (sympy.Sum(x * sympy.Sum(sin(j * x + k), (j, 1, 20_000)), (k, 1, 20_000)), "the sums"),
    ]:
        with pytest.raises(ValueError, match=message):
            sd.table(f, [1])
