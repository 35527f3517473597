"""A table as aligned text for a terminal and as HTML for a notebook, shortened if it is long."""

import html
import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

Row: TypeAlias = Sequence[str]

_MOST_CHARACTERS = 40_000  # Beyond them only the ends of a table are shown.
_END_ROWS = 10  # at each end of a shortened table
_WHOLE_PART = re.compile(r"-?\d+")


def excerpt(cells_of_row: Callable[[int], Row], count: int, most_rows: int) -> list[Row]:
    """Return all `count` rows if they are few, or else the first and last with dots between."""
    first = cells_of_row(0)
    fitting_rows = min(most_rows, _MOST_CHARACTERS // sum(map(len, first)))
    if count <= max(2 * _END_ROWS, fitting_rows):
        return list(map(cells_of_row, range(count)))
    head = map(cells_of_row, range(_END_ROWS))
    tail = map(cells_of_row, range(count - _END_ROWS, count))
    return [*head, ["..."] * len(first), *tail]


def as_text(caption: str, names: Row, rows: Sequence[Row]) -> str:
    """Return the caption, the names and each row on a line of its own."""
    header = [name if name.isprintable() else repr(name) for name in names]
    columns = []
    for name, cells in zip(header, zip(*_aligned(rows), strict=True), strict=True):
        width = max(len(name), len(cells[0]))
        columns.append([cell.ljust(width) for cell in (name, *cells)])
    lines = ("  ".join(line).rstrip() for line in zip(*columns, strict=True))
    return "\n".join([caption if caption.isprintable() else repr(caption), *lines])


def as_html(caption: str, names: Row, rows: Sequence[Row]) -> str:
    """Return an HTML table. Its CSS classes stop MathJax from typesetting a name with dollars."""

    def line(tag: str, cells: Row) -> str:
        start = f'<{tag} style="text-align: left; white-space: pre">'
        return f"<tr>{''.join(f'{start}{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return "\n".join(
        [
            '<table class="tex2jax_ignore mathjax_ignore" style="font-family: monospace">',
            f"<caption>{html.escape(caption)}</caption>",
            f"<thead>{line('th', names)}</thead><tbody>",
            *(line("td", row) for row in _aligned(rows)),
            "</tbody></table>",
        ]
    )


def _aligned(rows: Sequence[Row]) -> list[Row]:
    """Pad the cells with spaces, so that the units digits of each column are in line."""
    columns = []
    for cells in zip(*rows, strict=True):
        lengths = list(map(_length_of_whole_part, cells))
        longest = max(lengths)
        padded = [" " * (longest - n) + cell for n, cell in zip(lengths, cells, strict=True)]
        width = max(map(len, padded))
        columns.append([cell.ljust(width) for cell in padded])
    return list(zip(*columns, strict=True))


def _length_of_whole_part(cell: str) -> int:
    """Return the number of characters in the sign and the digits with which a cell begins."""
    match = _WHOLE_PART.match(cell)
    return match.end() if match else 0
