"""Writers of points and their values as CSV, JSON, LaTeX or a C header.

Tables and filter taps both describe their contents as a `Sheet`, so they share these formats.
"""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sympy import Expr

from ...arguments import as_path, shown
from ...atomic import StrPath, check_writable, replacing
from ...typesetting import latex
from ..balls import precision, rising_precisions, to_ball
from ..rounding import Rounded, to_float
from .arrays import Block, Typeset, blocks
from .number_text import encode, exact_text

_LINES_PER_PAGE = 40  # of a LaTeX array
_FORMULA_STARTS = ("=", "+", "-", "@")  # A spreadsheet runs a cell that begins with one.


@dataclass(frozen=True)
class Sheet:
    """The contents of a file, independent of its format.

    Attributes
    ----------
    kind
        What the file holds, which is "table" or "taps".
    title
        A line for the comment at the top of a LaTeX file or a C header.
    fields
        The JSON fields that say what the values are.
    headings
        The LaTeX heading of each column, those of the coordinates first.
    points
        The exact coordinates of each point.
    values
        All values, row by row.
    variables
        The names of the coordinates.
    names
        The names of the columns of values. If there are none, each point has a single value, which
        JSON and C then hold as a number and not as a list.
    version
        The version of the JSON format.
    """

    kind: str
    title: str
    fields: Mapping[str, Any]
    headings: Sequence[str]
    points: Sequence[tuple[Expr, ...]]
    values: Sequence[Rounded]
    variables: Sequence[str] = ("x",)
    names: Sequence[str] = ()
    version: int = 1

    @property
    def dim(self) -> int:
        """The number of coordinates of a point."""
        return len(self.variables)

    @property
    def width(self) -> int:
        """The number of values at a point."""
        return len(self.names) or 1

    @property
    def header(self) -> tuple[str, ...]:
        """The names of all columns, as plain text."""
        return *self.variables, *(self.names or ["value"])

    def digits(self, row: int) -> list[str]:
        """Return the values in one row as text."""
        return list(map(str, self.values[row * self.width : (row + 1) * self.width]))

    def cells(self, row: int) -> list[str]:
        """Return the exact coordinates and the values in one row as text."""
        return [*map(exact_text, self.points[row]), *self.digits(row)]


def check_path(path: StrPath) -> Path:
    """Refuse a path that `save` could not write, before any values are computed."""
    if as_path(path).suffix.lower() not in (".csv", ".json", ".tex", ".h"):
        raise ValueError(f"path must end in .csv, .json, .tex or .h, not {shown(os.fspath(path))}")
    check_writable(path)
    return Path(path)


def save(sheet: Sheet, path: StrPath) -> None:
    """Write the format that the suffix names. If that fails, an existing file is unchanged."""
    path = check_path(path)
    lines = {
        ".csv": csv_lines(sheet),
        ".json": _json_lines(sheet),
        ".tex": _tex_lines(sheet),
        ".h": _c_lines(sheet, path.stem),
    }[path.suffix.lower()]
    with replacing(path) as stream:
        stream.writelines(f"{line}\n".encode() for line in lines)


def csv_lines(sheet: Sheet) -> Iterator[str]:
    """Yield the lines of the CSV file: a header, then one line for each point."""
    # An apostrophe tells a spreadsheet that a name such as =A1 is text, and not a formula to run.
    header = [
        f"'{name}" if name.lstrip().startswith(_FORMULA_STARTS) else name for name in sheet.header
    ]
    yield ",".join(map(_csv_cell, header))
    for row in range(len(sheet.points)):
        yield ",".join(map(_csv_cell, sheet.cells(row)))


def _csv_cell(text: str) -> str:
    """Quote a cell if it holds a comma, a quote or a line break, as RFC 4180 requires."""
    if re.search('[,"\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text


def checksum(document: Mapping[str, Any]) -> str:
    """Return the SHA-256 of all fields but "sha256", as JSON with sorted keys and no spaces."""
    others = {key: value for key, value in document.items() if key != "sha256"}
    text = json.dumps(others, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _json_lines(sheet: Sheet) -> Iterator[str]:
    """Yield the lines of the JSON file, with one point or one row of values on a line."""
    head = {"format": f"symdeblur-{sheet.kind}", "version": sheet.version, **sheet.fields}
    points = [[encode(x) for x in point] for point in sheet.points]
    values = [sheet.digits(row) for row in range(len(points))]
    lists: dict[str, list[Any]] = {
        "points": [x for (x,) in points] if sheet.dim == 1 else points,
        "values": values if sheet.names else [value for (value,) in values],
    }
    yield "{"
    yield from (f'  "{key}": {json.dumps(value)},' for key, value in head.items())
    for key, items in lists.items():
        yield f'  "{key}": ['
        yield from (f"    {json.dumps(item)}," for item in items[:-1])
        yield f"    {json.dumps(items[-1])}\n  ],"
    yield f'  "sha256": "{checksum(head | lists)}"\n}}'


def latex_array(sheet: Sheet, typeset: Typeset) -> str:
    """Return the sheet as one LaTeX array, or as a stack of arrays if it is too wide."""
    arrays = [block.array(block.rows) for block in _blocks(sheet, typeset)]
    if len(arrays) == 1:
        return arrays[0]
    return "\n".join([r"\begin{gathered}", " \\\\[12pt]\n".join(arrays), r"\end{gathered}"])


def _tex_lines(sheet: Sheet) -> Iterator[str]:
    """Yield the LaTeX file, which has one displayed array for each page."""
    yield f"% {_comment(sheet.title)}, from symdeblur."
    # LaTeX cannot break an array across pages.
    for block in _blocks(sheet, latex):
        for array in block.pages(_LINES_PER_PAGE):
            if sheet.kind == "taps":  # They are copied into programs, so digits are not grouped.
                array = array.replace(r"\,", "")
            yield f"\\[\n{array}\n\\]\n"


def _blocks(sheet: Sheet, typeset: Typeset) -> Iterator[Block]:
    """Lay out the columns in blocks that each fit the width of the page."""
    columns = [sheet.values[i :: sheet.width] for i in range(sheet.width)]
    return blocks(sheet.headings, sheet.points, columns, typeset)


def _c_lines(sheet: Sheet, stem: str) -> Iterator[str]:
    """Yield the lines of a C header, whose identifiers are made from the stem of its name."""
    name = "_".join(re.findall("[A-Za-z0-9]+", stem))
    if not name[:1].isalpha():
        name = f"{sheet.kind}_{name}".rstrip("_")
    size, guard = f"{name.upper()}_SIZE", f"SYMDEBLUR_{name.upper()}_H"
    yield f"/* {_comment(sheet.title)}, from symdeblur. */\n#ifndef {guard}\n#define {guard}\n"
    yield f"#define {size} {len(sheet.points)}\n"
    points = [list(map(_c_coordinate, point)) for point in sheet.points]
    yield from _c_array(f"{name}_points[{size}]", points, nested=sheet.dim > 1)
    yield from (f"/* Column {i}: {_comment(text)} */" for i, text in enumerate(sheet.names))
    values = [list(map(_c_double, sheet.digits(row))) for row in range(len(points))]
    yield from _c_array(f"{name}_values[{size}]", values, nested=bool(sheet.names))
    yield "#endif"


def _c_array(declarator: str, rows: Sequence[Sequence[str]], *, nested: bool) -> Iterator[str]:
    """Yield the definition of a C array, which has two dimensions if `nested` is true."""
    if nested:
        yield f"static const double {declarator}[{len(rows[0])}] = {{"
        yield from (f"    {{{', '.join(row)}}}," for row in rows)
    else:
        yield f"static const double {declarator} = {{"
        yield from (f"    {number}," for (number,) in rows)
    yield "};\n"


def _c_coordinate(number: Expr) -> str:
    """Return the C literal of the double that is nearest to an exact coordinate."""
    for bits in rising_precisions(128, "a coordinate"):
        with precision(bits):
            value = to_float(to_ball(number))
        if value is not None:
            break
    return _c_double(repr(value))


def _c_double(text: str) -> str:
    """Return a decimal number as a C literal of type double, and refuse one that overflows."""
    if math.isinf(float(text)):
        raise ValueError("a number is beyond the range of C's double; save as .csv or .json")
    if float(text) == 0 and "e" in text:  # Compilers warn of a literal that underflows.
        return f"0.0 /* {text} */"
    return text if "." in text or "e" in text else f"{text}.0"


def _comment(text: str) -> str:
    """Blank out every character that could end a C comment or a line, or is not ASCII."""
    return re.sub(r"[^ -~]|(?<=\*)/|(?<=/)\*", " ", text)
