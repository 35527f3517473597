"""Columns of numbers as LaTeX arrays that fit the page, for `formats`.

All numbers in a column have the same notation, unless that would make the column taller. Their
digits stand in groups of five, and phantoms align them at the decimal point, because KaTeX has no
column type for that. A number that is too long for its column continues on further lines. All
widths are measured in widths of a digit.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from sympy import Expr

from ...digits import integer_text, plain
from ...typesetting.boxes import DIGIT_WIDTH, width
from ..rounding import Rounded
from .number_text import exact_text

Typeset: TypeAlias = Callable[[Expr], str]
Cell: TypeAlias = list[str]  # the lines of one entry

_PAGE_WIDTH = 68
_COLUMN_MARGIN = 3.6  # a sign, and the space on both sides of a column
_GROUP = 5  # digits between two thin spaces
_NARROWEST_VALUES = 14  # A column of values may be wrapped down to this, which holds two groups.
_ALL_COORDINATES_WIDTH = 26  # of all the columns of coordinates together
_NARROWEST_COORDINATES = 7  # of one such column, however many there are
_MOST_ALIGNED_DIGITS = 10  # before the point
_POINT_WIDTH = 0.56
_TIMES_TEN_WIDTH = 5.1  # of "× 10" with its spaces
_EXPONENT_DIGIT_WIDTH = 0.8
_GAP_BETWEEN_TALL_ROWS = 1 / 3  # lines
_NO_SIGN = r"\phantom{-}"


class NumberText(NamedTuple):
    """A number as its `digits`, with any sign and point or slash, and any `exponent` of ten."""

    digits: str
    exponent: str = ""


@dataclass(frozen=True)
class Block:
    """Columns that fit side by side, of which the first `dim` are coordinates.

    Each of the `rows` is a list of lines, and has more than one if its numbers are wrapped.
    """

    dim: int
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def array(self, rows: Sequence[Sequence[str]]) -> str:
        """Return a LaTeX array of these rows under the block's headings."""
        alignment = "l" * self.dim + "|" + "l" * (len(self.headings) - self.dim)
        header = " & ".join(_NO_SIGN + heading for heading in self.headings)
        between_rows = " \\\\[4pt]\n" if any(len(row) > 1 for row in rows) else " \\\\\n"
        body = between_rows.join(" \\\\\n".join(row) for row in rows)
        lines = [rf"\begin{{array}}{{{alignment}}}", rf"{header} \\ \hline", body, r"\end{array}"]
        return "\n".join(lines)

    def pages(self, most_lines: int) -> Iterator[str]:
        """Yield arrays of at most `most_lines` lines. Only a row taller than a page is split."""
        page: list[Sequence[str]] = []
        for row in self.rows:
            for start in range(0, len(row), most_lines):
                part = row[start : start + most_lines]
                if page and sum(map(_height, page)) + len(part) > most_lines:
                    yield self.array(page)
                    page = []
                page.append(part)
        yield self.array(page)


def blocks(
    headings: Sequence[str],
    points: Sequence[tuple[Expr, ...]],
    columns: Sequence[Sequence[Rounded]],
    typeset: Typeset,
) -> Iterator[Block]:
    """Lay out a table as blocks that each fit the page and repeat the coordinates.

    The columns of values share the width that the coordinates leave.
    """
    dim = len(points[0])
    room = float(_PAGE_WIDTH)
    coordinate_room = max(_NARROWEST_COORDINATES, _ALL_COORDINATES_WIDTH // dim)
    coordinate_cells = []
    for heading, axis in zip(headings[:dim], zip(*points, strict=True), strict=True):
        cells, used_width = _coordinate_cells(axis, coordinate_room, typeset)
        coordinate_cells.append(cells)
        room -= max(used_width, width(heading) / DIGIT_WIDTH) + _COLUMN_MARGIN

    numbers = [_in_one_notation(values) for values in columns]
    least_widths = [
        max(min(_unwrapped_width(column), _NARROWEST_VALUES), width(heading) / DIGIT_WIDTH)
        + _COLUMN_MARGIN
        for column, heading in zip(numbers, headings[dim:], strict=True)
    ]
    for indices in _columns_of_each_block(least_widths, room):
        spare = max(room - sum(least_widths[i] for i in indices), 0) / len(indices)
        value_cells = [
            _value_cells(columns[i], least_widths[i] - _COLUMN_MARGIN + spare) for i in indices
        ]
        rows = [
            [" & ".join(line) for line in zip_longest(*row, fillvalue="")]
            for row in zip(*coordinate_cells, *value_cells, strict=True)
        ]
        yield Block(dim, [*headings[:dim], *(headings[dim + i] for i in indices)], rows)


def _height(row: Sequence[str]) -> float:
    """Return the height of a row in lines, with the gap that follows a row of several lines."""
    return len(row) + _GAP_BETWEEN_TALL_ROWS if len(row) > 1 else len(row)


def _columns_of_each_block(widths: Sequence[float], room: float) -> list[list[int]]:
    """Split the indices of the columns into runs whose widths add up to at most `room`."""
    runs: list[list[int]] = []
    for index, column_width in enumerate(widths):
        if not runs or sum(widths[i] for i in runs[-1]) + column_width > room:
            runs.append([])
        runs[-1].append(index)
    return runs


def _coordinate_cells(
    axis: Sequence[Expr], room: int, typeset: Typeset
) -> tuple[list[Cell], float]:
    """Return the cells of one coordinate and their width.

    The rationals are decimals if all of them can be, and otherwise fractions.
    """
    texts = {x: exact_text(x) for x in set(axis) if x.is_Rational}
    if any("/" in text for text in texts.values()):
        texts = {x: plain(x) for x in texts}
    numbers = list(map(NumberText, texts.values()))
    formulas = {x: typeset(x) for x in set(axis) if not x.is_Rational}
    cells = dict(zip(texts, _cells(numbers, room), strict=True))
    cells |= {x: [_NO_SIGN + text] for x, text in formulas.items()}
    widths = [width(text) / DIGIT_WIDTH for text in formulas.values()]
    return [cells[x] for x in axis], max([min(_unwrapped_width(numbers), room), *widths])


def _value_cells(values: Sequence[Rounded], room: float) -> list[Cell]:
    """Return the cells of a column of values.

    One value from a far tail puts the whole column in scientific notation. If the powers of ten
    then cost further lines, only the values that need a power keep it.
    """
    uniform = _in_one_notation(values)
    cells = _cells(uniform, room)
    if all(len(cell) == 1 for cell in cells) or not any(number.exponent for number in uniform):
        return cells
    decimals = [NumberText(str(value)) for value in values]
    mixed = [
        scientific if _needs_exponent(decimal) else decimal
        for decimal, scientific in zip(decimals, uniform, strict=True)
    ]
    return min(cells, _cells(mixed, room), key=lambda column: sum(map(len, column)))


def _in_one_notation(values: Sequence[Rounded]) -> list[NumberText]:
    """Return plain decimals, or scientific notation throughout if one value needs it."""
    decimals = [NumberText(str(value)) for value in values]
    if not any(map(_needs_exponent, decimals)):
        return decimals
    numbers = []
    for digits, exponent in values:
        sign = "-" if digits < 0 else ""
        text = integer_text(abs(digits))
        mantissa = f"{sign}{text[0]}.{text[1:]}".rstrip(".")
        numbers.append(NumberText(mantissa, str(exponent + len(text) - 1) if digits else ""))
    return numbers


def _needs_exponent(number: NumberText) -> bool:
    """Return whether a value is too small or too large to be aligned as a plain decimal."""
    whole, _ = _split_at_point(number)
    return "e" in number.digits or len(whole) > _MOST_ALIGNED_DIGITS


def _split_at_point(number: NumberText) -> tuple[str, str]:
    """Return the whole part or numerator and the rest, unsigned, with spaces between groups.

    >>> _split_at_point(NumberText("-123456.7890123"))
    ('1 23456', '.78901 23')
    """
    whole, mark, rest = number.digits.lstrip("-").partition("/" if "/" in number.digits else ".")
    grouped_rest = _grouped_from_left(rest) if mark == "." else _grouped_from_right(rest)
    return _grouped_from_right(whole), mark + grouped_rest


def _grouped_from_left(digits: str) -> str:
    """Put a space after every fifth digit, as in decimals."""
    return " ".join(re.findall(rf"\d{{1,{_GROUP}}}", digits))


def _grouped_from_right(digits: str) -> str:
    """Put a space before every fifth digit from the end, as in an integer."""
    return _grouped_from_left(digits[::-1])[::-1]


def _text_width(text: str) -> float:
    """Return the width of grouped digits. A space is set thin, as a third of a digit."""
    return len(text) - 2 * text.count(" ") / 3 - (1 - _POINT_WIDTH) * text.count(".")


def _power_width(numbers: Sequence[NumberText]) -> float:
    """Return the width of the widest power of ten among the numbers."""
    lengths = [len(number.exponent) for number in numbers if number.exponent]
    return _TIMES_TEN_WIDTH + _EXPONENT_DIGIT_WIDTH * max(lengths) if lengths else 0


def _unwrapped_width(numbers: Sequence[NumberText]) -> float:
    """Return the width of a column in which each number is on one line, aligned at the point."""
    sides = zip(*map(_split_at_point, numbers), strict=True)
    return math.ceil(sum(max(map(_text_width, side)) for side in sides) + _power_width(numbers))


def _cells(numbers: Sequence[NumberText], room: float) -> list[Cell]:
    """Return the LaTeX lines of each number. A line ends in a backslash if the digits go on."""
    parts = list(map(_split_at_point, numbers))
    aligned_wholes = [whole for whole, _ in parts if len(whole) <= _MOST_ALIGNED_DIGITS + 1]
    widest_whole = max(aligned_wholes, key=len, default="")
    mantissas = (rest for number, (_, rest) in zip(numbers, parts, strict=True) if number.exponent)
    longest_rest = max(mantissas, key=len, default="")
    cells = []
    for number, (whole, rest) in zip(numbers, parts, strict=True):
        # The first line is padded to align the point. Further lines start under the first decimal.
        padding = _as_zeros(widest_whole[: max(len(widest_whole) - len(whole), 0)])
        is_aligned_decimal = len(whole) <= len(widest_whole) and rest.startswith(".")
        indent = _as_zeros(widest_whole) + "." if is_aligned_decimal else ""
        lines = _wrapped(whole + rest, room - _text_width(padding), room - _text_width(indent))
        last_line = (indent if len(lines) > 1 else padding) + lines[-1]
        lines[:-1] = [line + r"\backslash" for line in lines[:-1]]

        if number.exponent and _text_width(last_line) + _power_width([number]) > room:
            lines.append("{}")  # The power of ten gets a line of its own.
        elif number.exponent and len(lines) == 1 and len(rest) < len(longest_rest):
            # The shortest digits of floats differ in length, but their powers should be in line.
            lines[-1] += _phantom(_as_zeros(longest_rest[len(rest) :]))

        is_negative = number.digits.startswith("-")
        first_start = _phantom(padding) + "{-}" if is_negative else _phantom("-" + padding)
        cell = [first_start + lines[0], *(_phantom("-" + indent) + line for line in lines[1:])]
        cell = [line.replace(" ", r"\,") for line in cell]
        if number.exponent:
            cell[-1] += rf" \times 10^{{{number.exponent}}}"
        cells.append(cell)
    return cells


def _wrapped(text: str, first_room: float, later_room: float) -> list[str]:
    """Break grouped digits into lines of whole groups, leaving room for a backslash on each."""
    if _text_width(text) <= first_room:
        return [text]
    lines, room = [""], first_room - 1
    groups = re.findall(r"[^ /]+[ /]?", text)
    for i, group in enumerate(groups):
        full_group = group.rstrip().ljust(_GROUP, "0")
        is_short_end = i == len(groups) - 1 and len(group) < _GROUP and len(lines) > 1
        if is_short_end and _text_width(lines[-1] + group) <= later_room:
            lines[-1] += group  # The last few digits may stick out, rather than take a line.
            break
        if lines[-1] and _text_width(lines[-1] + full_group) > room:
            lines.append("")
            room = min(later_room - 1, _text_width(lines[0]) + 1)
        lines[-1] += group
    return [line.rstrip() for line in lines]


def _as_zeros(text: str) -> str:
    """Replace each digit by 0, which is as wide, for use in a phantom."""
    return re.sub(r"\d", "0", text)


def _phantom(text: str) -> str:
    """Return LaTeX for a blank space as wide as the text."""
    return rf"\phantom{{{text}}}" if text else ""
