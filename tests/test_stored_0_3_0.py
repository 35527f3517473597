"""What users stored with release 0.3.0 opens whole. The files in stored/0.3.0 were written by it.

The expected values are the textbook formulas, in plain mpmath.
"""

import json
import pickle
import pickletools
from pathlib import Path

import mpmath
import pytest
from sympy import symbols

import symdeblur as sd

RELEASE = Path(__file__).with_name("stored") / "0.3.0"
DPS = 25
ref = mpmath.MPContext()
ref.dps = 60


def kernel(x, sigma, window):
    """D_9, as a Laguerre series under a Gaussian of width window·sigma."""
    width, ratio = ref.mpf(sigma * window), 1 + 1 / ref.mpf(window) ** 2
    series = ref.fsum(ratio**k * ref.laguerre(k, -0.5, (x / width) ** 2 / 2) for k in range(5))
    return series * ref.npdf(x, 0, width)


def multiplier(omega, sigma, window):
    """The multiplier of D_9, as the incomplete gamma function divided by the blur's multiplier."""
    blur = (ref.mpf(omega) * sigma) ** 2 / 2
    return ref.exp(blur) * ref.gammainc(5, (1 + window**2) * blur, regularized=True)


def decay(x, tau, sigma):
    """The exponentially modified Gaussian."""
    return ref.exp((sigma / tau) ** 2 / 2 - x / tau) * ref.ncdf(x / sigma - sigma / tau) / tau


def log_multiplier(omega):
    """The logarithm of the multiplier of D_3."""
    return ref.log(1 + ref.mpf(omega) ** 2 / 2) - ref.mpf(omega) ** 2 / 4


def step_error(x):
    """The error of a step that D_3 has restored, for x > 0."""
    return abs(x * ref.npdf(x) / 2 - ref.ncdf(-x))


def expected_rows():
    half, third = ref.mpf(1) / 2, ref.mpf(1) / 3
    return {
        "window": [[kernel(0, 3, 2)], [kernel(5, 3, 2)]],
        "kernel_parameters": [
            [multiplier(half, 3, 2), multiplier(half, 3, ref.pi)],
            [multiplier(1, ref.sqrt(2), third), multiplier(1, 3, ref.pi)],
        ],
        "decay": [[decay(0, ref.mpf(1) / 100, 1)], [decay(-30, ref.mpf(2), half)]],
        "elementary": [[ref.zero] * 2, *([log_multiplier(x), step_error(x)] for x in (1, 30))],
    }


VERSIONS = {"window": 3, "kernel_parameters": 3, "decay": 2, "elementary": 2}


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((RELEASE / "objects.pickle").read_bytes())


@pytest.mark.parametrize("name", VERSIONS)
def test_saved_and_pickled_tables_hold_the_right_digits(objects, name):
    table = sd.Table.load(RELEASE / f"{name}.json")
    assert table == objects["tables"][name]
    for row, expected in zip(table, expected_rows()[name], strict=True):
        assert list(map(str, row[-len(expected) :])) == [ref.nstr(v, DPS) for v in expected]


@pytest.mark.parametrize("name", VERSIONS)
def test_saved_tables_are_computed_and_saved_again_byte_for_byte(tmp_path, name):
    path = RELEASE / f"{name}.json"
    old = sd.Table.load(path)
    sd.table(old.kernel, old.points, dps=old.dps, of=old.of).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == path.read_bytes()
    assert json.loads(path.read_bytes())["version"] == VERSIONS[name]


def test_pickled_kernels_keep_their_windows(objects):
    s, w = symbols("s w", positive=True)
    assert objects["symbolic kernel"] == sd.Kernel(9, sigma=s, window=w)
    assert objects["kernel"] == sd.Kernel(9, sigma=3, window=2)
    assert float(objects["kernel"](5)) == pytest.approx(float(kernel(5, 3, 2)), rel=1e-14)


def test_pickled_functions_give_the_right_values(objects):
    functions = objects["functions"]
    assert functions["window"](5) == pytest.approx(float(kernel(5, 3, 2)), rel=1e-12)
    assert functions["decay"](1, tau=2, s=0.5) == pytest.approx(float(decay(1, 2, 0.5)), rel=1e-12)
    assert str(functions["kernel parameters"](5, 3, 2)) == ref.nstr(kernel(5, 3, 2), DPS)
    assert str(functions["error"](30)) == ref.nstr(step_error(30), DPS)


def test_the_pickles_name_no_private_module():
    operations = pickletools.genops((RELEASE / "objects.pickle").read_bytes())
    texts = [text for _, text, _ in operations if isinstance(text, str)]
    assert "symdeblur:Table" in texts
    assert not [text for text in texts if text.startswith("symdeblur.")]
