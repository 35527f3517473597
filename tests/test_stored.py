"""What users stored with a release opens whole. The files in stored/ were written by it."""

import json
import math
import pickle
import pickletools
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import mpmath
import pytest
from sympy import Rational, pi, sqrt

import symdeblur as sd
from symdeblur.cli.main import main

RELEASE = Path(__file__).with_name("stored") / "0.1.0"


def stored(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def test_saved_tables_open_and_are_saved_again_byte_for_byte(tmp_path):
    points = [0, Rational(1, 3), sqrt(2), 100]
    kernel = sd.Kernel(5, dim=2, sigma=1.5, isotropic=True)
    for name, table in {
        "table.json": sd.table(sd.Kernel(9), points, dps=40),
        "multiplier.json": sd.table(kernel, [(0, 0.5), (1, pi)], dps=8, of="multiplier"),
    }.items():
        assert sd.Table.load(RELEASE / name) == table
        table.save(tmp_path / name)
        assert (tmp_path / name).read_bytes() == (RELEASE / name).read_bytes()


def test_pickled_objects_open_whole():
    old = stored("objects")
    assert old["kernel"] == sd.Kernel(9, sigma=2)
    assert old["table"] == sd.Table.load(RELEASE / "table.json")
    assert mpmath.nstr(old["table"].values[0], 10) == "5.853466929"
    assert isinstance(old["claim"], sd.Claim)
    assert sd.check(old["claim"])
    assert (old["verdict"].status, old["refutation"].status) == ("proved", "refuted")
    assert {str(s): v for s, v in old["refutation"].counterexample.items()} == {
        "N": 0,
        "n": 2,
        "x": 1,
    }
    assert isinstance(old["choice"], sd.Choice)
    assert (old["choice"].order, old["choice"].isotropic) == (15, True)
    assert old["function"](0) == pytest.approx(1.1283791670955126, rel=1e-15)  # 2/√π
    assert mpmath.nstr(old["precise"](0), 30) == "1.12837916709551257389615890312"


def test_pickled_verdicts_keep_their_steps_and_facts():
    recorded = json.loads((RELEASE / "verdicts.json").read_text("utf-8"))
    for name, verdict in stored("verdicts").items():
        for twin in verdict, pickle.loads(pickle.dumps(verdict)):
            found = twin.status, twin.reason, list(twin.facts), list(map(repr, twin.steps))
            status, reason, facts, steps = recorded[name].values()
            assert found == (status, reason, facts, [step.rstrip(" ") for step in steps])
            assert twin.claim.summary[:20] in repr(twin)
            assert sd.latex(twin).startswith(r"\begin")


def test_pickled_functions_are_the_public_ones():
    for name, function in stored("callables").items():
        assert function is attrgetter(name)(sd)


@pytest.mark.parametrize("name", ["objects", "verdicts", "callables"])
def test_pickles_open_before_the_package_is_imported(name):
    code = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb'))))"
    output = subprocess.check_output([sys.executable, "-c", code, RELEASE / f"{name}.pickle"])
    assert int(output) == len(stored(name))


@pytest.mark.parametrize(
    "name", ["kernel", "table", "claim", "verdict", "refutation", "choice", "function", "precise"]
)
def test_new_pickles_name_no_private_module(name):
    old = stored("objects")[name]
    data = pickle.dumps(old)
    texts = [text for _, text, _ in pickletools.genops(data) if isinstance(text, str)]
    assert not [text for text in texts if text.startswith("symdeblur.")]
    assert repr(pickle.loads(data)) == repr(old)


def test_taps_are_saved_as_they_were(tmp_path):
    arguments = ["taps", "3", "--sigma", "1.5", "--radius", "3", "--dps", "12", "-o"]
    assert main([*arguments, str(tmp_path / "taps.json")]) == 0
    assert (tmp_path / "taps.json").read_bytes() == (RELEASE / "taps.json").read_bytes()


def test_the_pickles_of_0_2_0_open_whole():
    old = pickle.loads((RELEASE.with_name("0.2.0") / "objects.pickle").read_bytes())
    assert old["kernel"] == sd.Kernel(9, sigma=2)
    assert str(old["table"].values[0][0]) == mpmath.nstr(mpmath.erfc(30) / 2, 12)
    assert sd.check(old["claim"])
    assert (old["verdict"].status, old["refutation"].status) == ("proved", "refuted")
    assert "induction" in sd.latex(old["verdict"], form="proof")
    assert (old["choice"].order, old["estimate"].sigma, old["function"](0)) == (15, 2, 0.5)
    assert str(old["precise"](0)) == "1.12837916709551257389615890312"  # 2/√π


def test_a_table_of_several_columns_from_0_2_0_is_saved_again_byte_for_byte(tmp_path):
    path = RELEASE.with_name("0.2.0") / "columns.json"
    table = sd.Table.load(path)
    table.save(tmp_path / "columns.json")
    assert (tmp_path / "columns.json").read_bytes() == path.read_bytes()
    with mpmath.workdps(40):
        decay_at_zero = mpmath.exp(2.25) * mpmath.erfc(1.5) / 2
        assert str(table.values[1][2]) == mpmath.nstr(decay_at_zero, 25)


def test_the_pickled_results_of_0_2_0_open_whole():
    folder = RELEASE.with_name("0.2.0")
    old = pickle.loads((folder / "results.pickle").read_bytes())
    assert old["table"] == sd.Table.load(folder / "columns.json")
    assert old["function"](0) == pytest.approx(math.exp(2.25) * math.erfc(1.5) / 2, rel=1e-14)
    assert str(old["precise"](1)) == "0.92135039647485743467"  # (1 + erf(1))/2
    assert (old["estimate"].sigma, old["choice"].order) == (1.98, 45)
    statuses = {"verdict": "proved", "series": "proved", "refutation": "refuted"}
    for name, status in statuses.items():
        assert old[name].status == status
        assert sd.check(old[name].claim).status == status
        assert sd.latex(old[name], form="proof")
    assert "Proof." in str(old["series"])
