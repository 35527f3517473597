import pickle
from decimal import Decimal

import mpmath
import numpy as np
import pytest

import symdeblur as sd

D9 = sd.Kernel(9)


@pytest.mark.parametrize("ambient", [3, 15, 100])
@pytest.mark.parametrize("dps", [1, 5, 16, 40])
def test_values_print_their_certified_digits_and_no_others(reference, dps, ambient):
    ref = reference(80)
    expected = ref.nstr(ref.kernel(9, 3, 2), dps)
    kernel = sd.Kernel(9, sigma=2)
    with mpmath.workdps(ambient):
        for value in (
            sd.table(kernel, [3], dps=dps).values[0],
            sd.lambdify(kernel, dps=dps)(3),
            sd.taps(9, 2, sampling="point", radius=3, dps=dps)[0],
        ):
            assert str(value) == f"{value}" == expected
            assert str((value,)) == f"(mpf('{expected}'),)"
            assert str(np.array([value])) == f"[mpf('{expected}')]"


def test_short_values_show_no_noise_as_floats_or_copies():
    (value,) = sd.table(D9, [0], dps=5).values
    for copy in float(value), abs(value), pickle.loads(pickle.dumps(value)):
        assert Decimal(str(copy)) == Decimal("5.8535")


def test_arithmetic_on_values_follows_mpmath():
    (value,) = sd.table(D9, [0], dps=5).values
    plain = mpmath.mpf("5.8535")
    assert (value, hash(value), value.imag) == (plain, hash(plain), 0)
    with mpmath.workdps(30):
        assert [str(value / 7), str(value.sqrt())] == [str(plain / 7), str(plain.sqrt())]
    assert b"symdeblur" not in pickle.dumps(value)


ON_MPMATH_1_3 = mpmath.__version__.startswith("1.3")


@pytest.mark.skipif(not ON_MPMATH_1_3, reason="later releases need a subclass")
def test_values_have_the_exact_type_mpf_on_mpmath_1_3():
    values = [*sd.table(D9, [0]).values, sd.lambdify(D9, dps=9)(0), *sd.taps(3, 1, dps=9)]
    assert {type(value) for value in values} == {mpmath.mpf}


@pytest.mark.skipif(ON_MPMATH_1_3, reason="mpmath 1.3 takes no format specifications")
def test_a_format_without_a_precision_shows_the_certified_digits():
    (value,) = sd.table(D9, [0], dps=5).values
    assert (f"{value:>8}", f"{value:+}", f"{value:.2f}") == ("  5.8535", "+5.8535", "5.85")


def test_complex_pixels_print_their_own_digits():
    pixel = sd.blur_image(np.full(3, mpmath.mpc(1, 2) / 3, object), 1, dps=6)[0]
    assert f"{pixel}" == str(pixel) == "(0.333333 + 0.666667j)"
    assert repr(pixel) == "mpc(real='0.333333', imag='0.666667')"
    assert type(pickle.loads(pickle.dumps(pixel))) is type(pixel + 1) is mpmath.mpc
