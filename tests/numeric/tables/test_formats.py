import csv
import hashlib
import json
import re
import shutil
import subprocess
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy
from sympy import CRootOf, Rational, exp, pi, sqrt

import symdeblur as sd

D3 = sd.Kernel(3)
PLASTIC = CRootOf(sympy.Symbol("x") ** 3 - sympy.Symbol("x") - 1, 0)
VERSION_1 = Path(__file__).parents[2] / "stored/0.1.0/table_v1.json"
POINTS_1 = [0, Rational(1, 2), 1, Rational(-1, 3), 30, sqrt(2) / 2, pi, PLASTIC]


def saved(table, path):
    table.save(path)
    return path.read_text()


def unspaced(latex):
    return re.sub(r"\\phantom\{[^}]*\}|\\,", "", latex).replace("{-}", "-")


def signed(document):
    """With the checksum that docs/tables.md defines."""
    fields = {key: value for key, value in document.items() if key != "sha256"}
    text = json.dumps(fields, sort_keys=True, separators=(",", ":"))
    return fields | {"sha256": hashlib.sha256(text.encode()).hexdigest()}


def test_version_1_loads(reference):
    ref, table = reference(40), sd.Table.load(VERSION_1)
    assert (table.kernel, table.of, table.dps, list(table.points)) == (D3, "kernel", 25, POINTS_1)
    ref.assert_digits(table.values, [ref.kernel(3, sympy.N(x, 40)) for x in POINTS_1], 25)


def test_version_1_is_what_is_written(tmp_path):
    text = saved(sd.table(D3, POINTS_1, dps=25), tmp_path / "t.json")
    assert text == VERSION_1.read_text()
    assert json.loads(text) == signed(json.loads(text))


@pytest.mark.parametrize(
    ("kernel", "points", "options"),
    [
        (sd.Kernel(9, sigma=4.714), [0.1, -1e-30, 1e30], {"dps": 1}),
        (sd.Kernel(400, sigma=1 + sqrt(2)), [0, 2**pi, 1 - exp(-2) * sympy.erf(1)], {"dps": 3}),
        (sd.Kernel(4, t=pi / 3), [0, sympy.EulerGamma, 2 * PLASTIC], {"of": "multiplier"}),
        (sd.Kernel(3, dim=2, isotropic=True), [(1, 1 / sqrt(2)), (0.1, 2)], {}),
        (sd.Kernel(2, dim=4, sigma=1e-9), [(0, 0, 0, 0)], {"dps": 36}),
    ],
)
def test_json_gives_back_an_equal_table(tmp_path, kernel, points, options):
    table = sd.table(kernel, points, **options)
    text = saved(table, tmp_path / "t.json")
    loaded = sd.Table.load(tmp_path / "t.json")
    assert loaded == table
    assert loaded.values == table.values
    assert saved(loaded, tmp_path / "again.JSON") == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_json_loads_after_an_editor_reformats_it(tmp_path, encoding):
    text = json.dumps(json.loads(VERSION_1.read_text()), indent="\t", sort_keys=True)
    (tmp_path / "t.json").write_text(text, encoding, newline="\r\n")
    assert sd.Table.load(tmp_path / "t.json") == sd.Table.load(VERSION_1)


def test_no_cut_or_changed_byte_loads_as_another_table(tmp_path):
    data, path = VERSION_1.read_bytes().rstrip(), tmp_path / "t.json"
    for i in range(0, len(data), 7):
        for damaged in (data[:i], data[:i] + bytes([data[i] ^ 1]) + data[i + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(ValueError, match=r"cannot load .*t\.json"):
                sd.Table.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4 is newer than 3; upgrade symdeblur"),
        ({"version": "1"}, "version must be an integer"),
        ({"format": "symdeblur-taps"}, "it is not a table but holds taps"),
        ({"format": "other"}, "it is not a table"),
        ({"kernel": {"order": 3}}, "it needs a kernel"),
        ({"kernel": {"order": 3, "dim": 1, "t": "-1", "isotropic": False}}, "t must be positive"),
        ({"kernel": {"order": 3, "dim": 2, "t": "1", "isotropic": False}}, "must be 2 numbers"),
        ({"of": "both"}, "of must be one of"),
        ({"dps": 24}, "not a decimal string of 24 digits"),
        ({"values": ["0"]}, "as many values as points"),
        ({"values": [1.5] * 8}, "1.5 is not a decimal string"),
        ({"points": ["1/0"] * 8}, "'1/0' is not an exact number"),
        ({"points": ["print(1)"] * 8}, "is not an exact number"),
        ({"points": [["sympify", "1"]] * 8}, "is not an exact number"),
        ({"points": [["Pow", "9", ["Pow", "9", "99"]]] * 8}, "within the limit"),
        ({"points": [["Pow", "0", "-1"]] * 8}, "within the limit"),
        ({"points": [["CRootOf", "5", "1", "0", "-2"]] * 8}, "is not an exact number"),
        ({"points": ["I"] * 8}, "must be a real number"),
    ],
)
def test_a_wrong_file_with_a_right_checksum_is_refused(tmp_path, change, message):
    (tmp_path / "t.json").write_text(json.dumps(signed(json.loads(VERSION_1.read_text()) | change)))
    with pytest.raises(ValueError, match=re.escape(message)):
        sd.Table.load(tmp_path / "t.json")


@pytest.mark.parametrize("text", ["x,value\n1,0\n", "[]", "[" * 100_000])
def test_other_files_are_refused(tmp_path, text):
    (tmp_path / "t.json").write_text(text)
    with pytest.raises(ValueError, match=r"not JSON|not a table"):
        sd.Table.load(tmp_path / "t.json")


def test_csv_holds_exact_points_and_every_digit(reference, tmp_path):
    ref, points = reference(60), [-0.125, Fraction(1, 3), 1e-7, 4, 30, PLASTIC]
    header, *rows = csv.reader(saved(sd.table(D3, points, dps=30), tmp_path / "t.csv").splitlines())
    assert header == ["x", "value"]
    texts = ["-0.125", "1/3", "0.0000001", "4", "30", "CRootOf(x**3 - x - 1, 0)"]
    assert [x for x, _ in rows] == texts
    for x, value in rows:
        expected = ref.kernel(3, sympy.sympify(x, rational=True).evalf(60))
        assert Decimal(value) == Decimal(ref.nstr(expected, 30))
        assert len(Decimal(value).as_tuple().digits) == 30


def test_csv_has_a_column_for_each_dimension(tmp_path):
    table = sd.table(sd.Kernel(3, dim=3), [(0, 0, 0)], dps=4, of="multiplier")
    assert saved(table, tmp_path / "t.csv") == "x,y,z,value\n0,0,0,1.000\n"


def test_long_numbers_work_in_every_output(tmp_path):
    long = Rational(7**5207, 3 * 10**4400)  # with small factors, which SymPy finds at once
    table = sd.table(sd.Kernel(3, sigma=long), [long, long * pi], dps=4500)
    digits = mpmath.nstr(table.values[0], 4500)[:-1]
    for suffix in ("csv", "h", "json"):
        assert digits in saved(table, tmp_path / f"t.{suffix}")
    assert sd.Table.load(tmp_path / "t.json") == table
    for text in (saved(table, tmp_path / "t.tex"), sd.latex(table)):
        assert digits in "".join(re.findall(r"& ([\d.]+)", unspaced(text)))
    assert "4,500 digits" in repr(table)


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler is installed")
def test_a_c_program_reads_the_nearest_doubles_from_the_headers(reference, tmp_path):
    sd.table(D3, [0, 1, Fraction(1, 3), pi, 27, 100]).save(tmp_path / "d3.h")
    sd.table(sd.Kernel(3, dim=2, sigma=2 ** Rational(1, 3)), [(1, -2)]).save(tmp_path / "2 é*.h")
    (tmp_path / "main.c").write_text(
        """#include <stdio.h>
        #include "d3.h"
        #include "d3.h"
        #include "2 é*.h"
        int main(void) {
            for (int i = 0; i < D3_SIZE; i++) printf("%a %a ", d3_points[i], d3_values[i]);
            printf("%a", table_2_points[0][1]);
            return 0;
        }
        """.rstrip(" "),
        "utf-8",
    )
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run(["cc", *flags, "main.c", "-o", "main"], cwd=tmp_path, check=True, timeout=120)
    output = subprocess.check_output([tmp_path / "main"], text=True, timeout=60)
    ref = reference(40)
    pairs = [(x, ref.kernel(3, x)) for x in (0, 1, ref.one / 3, ref.pi, 27, 100)]
    expected = [float(number) for pair in pairs for number in pair]
    assert list(map(float.fromhex, output.split())) == [*expected, -2]


def test_latex_tables_compile_and_fit_the_page(pdflatex, tmp_path):
    tables = [
        sd.table(D3, [i / 10 for i in range(-10, 90)]),
        sd.table(D3, [0.1 + 0.2, Fraction(1, 3**70), 1000], dps=200),
        sd.table(D3, POINTS_1),
        sd.table(sd.Kernel(400, dim=2, isotropic=True), [(0, -0.1), (pi, 30)], of="multiplier"),
        sd.table(sd.Kernel(3, dim=5), [(0.125, -0.1, 3, 4, Fraction(22, 7))], dps=70),
    ]
    body = [saved(table, tmp_path / "t.tex") for table in tables]
    body += [rf"\[{sd.latex(table)}\]" for table in tables[1:]]
    assert "Overfull" not in pdflatex("\n".join(body))


def test_latex_shows_signs_digits_and_exponents():
    text = sd.latex(sd.table(D3, [-0.5, 1, 100], dps=5))
    assert unspaced(text).splitlines()[1:-1] == [
        r"x & D_{3} \\ \hline",
        r"-0.5 & 6.5909 \times 10^{-1} \\",
        r"1 & 0 \\",
        r"100 & -1.2811 \times 10^{-4339}",
    ]


def test_a_notebook_typesets_only_a_short_table():
    assert r"\begin{array}" in sd.table(D3, range(3))._repr_latex_()
    assert sd.table(D3, range(300))._repr_latex_() is None


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "t.h").write_text("old")
    with pytest.raises(ValueError, match="beyond the range of C's double"):
        sd.table(sd.Kernel(3, sigma=1e-320), [0]).save(tmp_path / "t.h")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("t.h", "old")]


def test_bad_paths_are_refused(tmp_path):
    table = sd.table(D3, [0])
    with pytest.raises(ValueError, match=r"path must end in \.csv, \.json, \.tex or \.h"):
        table.save(tmp_path / "t.txt")
    with pytest.raises(FileNotFoundError, match="its folder does not exist"):
        table.save(tmp_path / "missing" / "t.csv")
    with pytest.raises(FileNotFoundError):
        sd.Table.load(tmp_path / "t.json")
    with pytest.raises(TypeError, match="path must be a string or a Path, not 3"):
        sd.Table.load(3)
