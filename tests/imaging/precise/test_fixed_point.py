"""Limbs and their convolution, against Python's own integers."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symdeblur.imaging.borders import MODES, read_extended
from symdeblur.imaging.precise import convolution as fixed_convolution
from symdeblur.imaging.precise.convolution import convolve
from symdeblur.imaging.precise.limbs import (
    add,
    from_floats,
    from_integers,
    max_bit_length,
    round_off,
    to_integers,
)

# Near powers of 2, carries run through every limb.
integers = st.integers(-(2**130), 2**130) | st.builds(
    lambda sign, bits, offset: sign * 2**bits + offset,
    st.sampled_from([-1, 1]),
    st.sampled_from([0, 18, 19, 20, 39, 40, 59, 60, 79, 119]),
    st.integers(-2, 2),
)
lists = st.lists(integers, min_size=1, max_size=20)


def values_of(limbs):
    assert abs(limbs).max() <= 2**19
    return sum(limb.astype(object) << 20 * i for i, limb in enumerate(limbs))


@given(lists)
def test_limbs_hold_their_integers(values):
    limbs = from_integers(values)
    assert values_of(limbs).tolist() == to_integers(limbs) == values
    assert 0 <= max_bit_length(limbs) - max(map(abs, values)).bit_length() <= 2


@given(lists, integers)
def test_sums_are_exact(values, term):
    total = add(from_integers(values), from_integers([term]))
    assert values_of(total).tolist() == [value + term for value in values]


@given(st.lists(st.floats(-1e300, 1e300), min_size=1), st.integers(-1200, 900))
def test_floats_are_cut_toward_zero(values, unit):
    ratios = [abs(value).as_integer_ratio() for value in values]
    expected = [(p << 1200) // (q << 1200 + unit) for p, q in ratios]
    cut = values_of(from_floats(np.array(values), unit, 997))
    assert (cut * np.sign(values).astype(int)).tolist() == expected


@given(lists, st.integers(3, 150))
def test_rounding_finds_a_near_multiple(values, bits):
    near = [(value << bits) + (value % 3 - 1 << bits - 3) for value in values]
    limbs, dropped = round_off(from_integers(near + values), bits)
    rounded = values_of(limbs) << dropped
    assert rounded[: len(values)].tolist() == [value << bits for value in values]
    assert abs(rounded[len(values) :] - np.array(values, object)).max() <= 2**bits


def assert_convolves(values, taps, shift, axis, mode):
    limbs = from_integers(values.ravel().tolist()).reshape(-1, *values.shape)
    shape = [n + (len(taps) - 1) * (i == axis) for i, n in enumerate(values.shape)]
    padded = read_extended(values, axis, -(len(taps) // 2), mode, 0, np.empty(shape, values.dtype))
    exact = np.lib.stride_tricks.sliding_window_view(padded, len(taps), axis) @ taps
    result = values_of(convolve(limbs, taps, shift, axis, mode))
    assert abs((result << shift) - exact).max() < 2 << shift


@pytest.mark.parametrize("most_products", [0, 2**13], ids=["polynomials", "matrices"])
@pytest.mark.parametrize("mode", MODES)
def test_a_convolution_errs_by_less_than_two_units(mode, most_products, monkeypatch):
    monkeypatch.setattr(fixed_convolution, "_MAX_EXACT_PRODUCTS", most_products)
    monkeypatch.setattr(fixed_convolution, "_TILE_PIXELS", 64)
    rng = random.Random(mode)

    def draw(count):
        bits, zeros = rng.choice([0, 1, 19, 60, 140]), rng.choice([0, 0, 45])
        return np.array([rng.randint(-(2**bits), 2**bits) << zeros for _ in range(count)], object)

    for _ in range(40):
        shape = rng.choice([1, 2, 5, 37]), rng.choice([1, 3, 41])
        half = draw(rng.choice([1, 2, 4, 12]))
        values, taps = draw(shape[0] * shape[1]).reshape(shape), np.append(half[:0:-1], half)
        assert_convolves(values, taps, rng.choice([0, 7, 40, 100, 300]), rng.randrange(2), mode)


def test_the_largest_sums_that_go_through_float64_are_exact():
    # Odd reflection about the first pixel makes every limb beyond it three times the largest.
    full = sum((2**19 - 1) << 20 * i for i in range(32))
    values = np.array([full] + [-full] * 127 + [full], object)
    taps = np.array([full] * 255, object)
    assert (
        np.count_nonzero(from_integers(taps.tolist())) > fixed_convolution._MAX_EXACT_PRODUCTS - 64
    )
    assert_convolves(values, taps, 0, 0, "antireflect")
