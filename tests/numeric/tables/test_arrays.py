"""How many lines the entries of a table take in LaTeX."""

import pytest

import symdeblur as sd

KERNELS = [sd.Kernel(3), sd.Kernel(5), sd.Kernel(9)]
NEAR_POINTS = [0, 0.5, 2, 3]


def row_heights(table):
    body = sd.latex(table).partition("\\hline\n")[2].removesuffix("\n\\end{array}")
    return [len(row.splitlines()) for row in body.split("[4pt]\n")]


@pytest.mark.parametrize("far_point", [10, 100, 10**4])
def test_a_point_in_the_far_tail_does_not_heighten_the_other_rows(far_point):
    table = sd.table(KERNELS, [*NEAR_POINTS, far_point], dps=20)
    assert row_heights(table)[:-1] == [2, 2, 2, 2]


def test_a_column_that_has_room_keeps_one_notation():
    assert sd.latex(sd.table(KERNELS[0], [0, 0.5, 100], dps=10)).count(r"\times") == 3


def test_columns_in_mixed_notation_fit_an_article(pdflatex):
    tables = (sd.table(KERNELS, [*NEAR_POINTS, 100], dps=dps) for dps in (12, 15, 18, 20, 23, 30))
    assert "Overfull" not in pdflatex("".join(rf"\[{sd.latex(table)}\]" for table in tables))
