import numpy as np
import pytest

from symdeblur.imaging.borders import MODES, fold, read_extended

PADDING = {
    "reflect": {"mode": "symmetric"},
    "mirror": {"mode": "reflect"},
    "nearest": {"mode": "edge"},
    "wrap": {"mode": "wrap"},
    "constant": {"mode": "constant", "constant_values": 7},
    "antireflect": {"mode": "reflect", "reflect_type": "odd"},
}


def padded(line, radius, mode):
    return np.pad(line, radius, **PADDING[mode])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_extension_is_numpys_padding_at_any_radius(mode, n):
    rows = np.random.default_rng(n).integers(-99, 99, (2, n))
    for radius in range(20):
        expected = np.array([padded(row, radius, mode) for row in rows])
        out = np.zeros_like(expected)
        assert np.array_equal(read_extended(rows, 1, -radius, mode, 7, out), expected)
        assert np.array_equal(read_extended(rows.T, 0, -radius, mode, 7, out.T * 0), expected.T)


@pytest.mark.parametrize("mode", MODES)
def test_extension_of_python_integers_is_exact(mode):
    line, big = np.array([3, -1, 4]), 10**40 + 1
    extended = read_extended(line.astype(object) * big, 0, -9, mode, 7 * big, np.empty(21, object))
    assert list(extended) == [int(value) * big for value in padded(line, 9, mode)]
    assert {type(value) for value in extended} == {int}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_folded_taps_are_short_and_filter_as_the_long_ones_do(mode, n):
    rng = np.random.default_rng(n)
    line = rng.integers(-99, 99, n)
    for radius in range(20):
        half = rng.integers(-99, 99, radius + 1)
        taps = np.concatenate([half[:0:-1], half])
        folded = fold(taps, n, mode)
        assert len(folded) <= 2 * n + 1
        assert np.array_equal(
            np.convolve(padded(line, len(folded) // 2, mode), folded, "valid"),
            np.convolve(padded(line, radius, mode), taps, "valid"),
        )
