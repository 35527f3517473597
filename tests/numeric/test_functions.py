import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import symdeblur as sd

D9 = sd.Kernel(9)


@pytest.mark.parametrize("order", [0, 3, 9, 40, 101, 400])
def test_the_float_kernel_is_within_2e_12_of_the_peak(reference, order):
    ref = reference(30 + order // 2)
    x = np.concatenate([np.geomspace(1e-4, 1, 12), np.linspace(0, 4 + order**0.5, 25)])
    expected = np.array([float(ref.kernel(order, v)) for v in x])
    assert abs(sd.lambdify(sd.Kernel(order))(x) - expected).max() < 2e-12 * abs(expected).max()


@pytest.mark.parametrize("order", [0, 9, 400])
def test_the_float_multiplier_is_within_2e_12_of_each_value(reference, order):
    ref, omega = reference(30), np.linspace(0, 50, 40)
    expected = [float(ref.multiplier(order, ref.mpf(w) ** 2)) for w in omega]
    function = sd.lambdify(sd.Kernel(order), of="multiplier")
    np.testing.assert_allclose(function(omega), expected, rtol=2e-12)


@pytest.mark.parametrize("of", ["kernel", "multiplier"])
@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.parametrize("dim", [2, 3])
def test_floats_follow_the_exact_expression_in_several_dimensions(dim, isotropic, of):
    kernel = sd.Kernel(7, dim=dim, sigma=1.3, isotropic=isotropic)
    exact = (kernel.variables, kernel.expr), (kernel.frequencies, kernel.multiplier)
    grid = np.meshgrid(*[np.linspace(-3, 4, 5 + i) for i in range(dim)], sparse=True)
    expected = sympy.lambdify(*exact[of == "multiplier"])(*grid)
    values = sd.lambdify(kernel, of=of)(*grid)
    np.testing.assert_allclose(values, expected, atol=1e-13 * abs(expected).max())


@pytest.mark.parametrize("of", ["kernel", "multiplier"])
@pytest.mark.parametrize("order", [0, 9, 400, 5000])
def test_far_out_the_value_is_zero_whatever_numpys_error_state(order, of):
    with np.errstate(all="raise"):
        values = sd.lambdify(sd.Kernel(order), of=of)([500, -1e5, 1e160, 1.7e308, np.inf])
        assert np.geterr()["under"] == "raise"
    assert values.tolist() == [0] * 5
    assert not np.signbit(values).any()


def test_a_value_survives_where_its_gaussian_underflows(reference):
    expected = float(reference(300).kernel(400, 30))
    assert sd.lambdify(sd.Kernel(400))(30) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("sigma", [1e-300, 1e300])
def test_extreme_widths_only_scale_the_kernel(sigma):
    value = sd.lambdify(sd.Kernel(9, sigma=sigma))(sigma) * sigma
    assert value == pytest.approx(float(sd.Kernel(9, sigma=1)(1)), rel=1e-13)


def test_overflow_warns():
    with pytest.warns(RuntimeWarning, match="overflow float64; give dps"):
        assert sd.lambdify(sd.Kernel(3000))(0) == np.inf


def test_the_shape_of_the_arguments_is_kept():
    f = sd.lambdify(D9)
    assert isinstance(f(1), float)
    assert f(Fraction(1, 2)) == f(np.float32(0.5)) == f(0.5)
    assert f([]).shape == (0,)
    assert np.isnan(f([np.nan, 0])).tolist() == [True, False]
    x = np.linspace(-3, 3, 30_000).reshape(100, -1).T[::2]
    x.flags.writeable = False
    np.testing.assert_array_equal(f(x), [f(row) for row in x])


@pytest.mark.parametrize("ambient", [3, 15, 200])
def test_mpmath_digits_are_right_whatever_mp_dps_is(reference, ambient):
    ref = reference(250)
    with mpmath.workdps(ambient):
        value = sd.lambdify(sd.Kernel(100), "mpmath", dps=60)(0.1)
        assert mpmath.mp.dps == ambient
    assert isinstance(value, mpmath.mpf)
    ref.assert_digits([value], [ref.kernel(100, Fraction(1, 10))], 60)


def test_mpmath_gives_50_digits_by_default_and_broadcasts(reference):
    ref, kernel = reference(80), sd.Kernel(4, dim=2, isotropic=True)
    values = sd.lambdify(kernel, "mpmath", of="multiplier")([[0], [1]], np.float32([0.1, 2]))
    squares = [Fraction(1, 100), 4, Fraction(101, 100), 5]
    assert values.shape == (2, 2)
    ref.assert_digits(values.flat, [ref.multiplier(4, s) for s in squares], 50)


def test_dps_alone_asks_for_mpf():
    assert sd.lambdify(D9, dps=20)(0.5) == sd.table(D9, [0.5], dps=20).values[0]


def test_the_mpmath_function_integrates_to_one():
    half = mpmath.quad(sd.lambdify(D9, "mpmath", dps=20), [0, 3, mpmath.inf])
    assert abs(half - 0.5) < 1e-14


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_functions_can_be_pickled(backend):
    function = sd.lambdify(D9, backend)
    assert pickle.loads(pickle.dumps(function))(0.5) == function(0.5)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1,), "one argument for each dimension, not 1"),
        ((1, "2"), "a coordinate must be"),
        ((1, 2j), "a coordinate must be a real number"),
        ((1, None), "a coordinate must be"),
        ((1, np.ma.array([1, 2], mask=[0, 1])), "a coordinate is masked"),
        (([1, 2], [1, 2, 3]), "broadcast"),
    ],
)
def test_bad_coordinates_are_refused(backend, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sd.lambdify(sd.Kernel(3, dim=2), backend)(*arguments)


def test_an_unknown_backend_is_refused():
    with pytest.raises(ValueError, match="backend must be one of 'numpy', 'mpmath', not 'jax'"):
        sd.lambdify(D9, "jax")


def test_more_floats_than_fit_into_memory_are_refused():
    axis = np.zeros(10**5)
    with pytest.raises(ValueError, match="number of values is 10000000000, above the limit"):
        sd.lambdify(sd.Kernel(3, dim=2))(axis, axis[:, np.newaxis])
