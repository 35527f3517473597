r"""Break long LaTeX formulas into lines that fit the page of a default ``article``.

The method is greedy: each line takes as many terms as fit. TeX cannot break a fraction or a
``\left … \right`` pair, so one that is too wide is first rewritten in a form that can be broken.
`latex` and the layout of proofs call this module. Widths are in points.
"""

from collections.abc import Iterator, Sequence

from .boxes import (
    DIGIT_WIDTH,
    FACTOR_GAP,
    RELATIONS,
    SIGNS,
    Box,
    is_tall,
    parse_boxes,
    row_source,
    row_width,
    width,
)

LINE_WIDTH = 345.0  # \textwidth

_INDENT = 12.0  # of every line after the first
_SHORT_SIDE = 50  # A narrower left side, such as f(x), does not get a line to itself.
_TIMES_WIDTH = width(r"\times")
_BIG_BRACKET_WIDTH = 4.6
_BIGG_BRACKET_WIDTH = 7.4
_AFTER_NUMBER = 45  # kept free after a long number, for the power or the bracket that follows it
_FEWEST_CARRIED_DIGITS = 9  # on the last line of a number that is broken

# After one of these tokens a sign is unary, and so no place for a break.
_BEFORE_AN_OPERAND = {"", "(", "[", ",", "&", r"\bigl", r"\biggl", *SIGNS, *RELATIONS}
_GROWING_BRACKETS = {r"\left(", r"\left[", r"\left|"}


def aligned_formulas(formulas: Sequence[str]) -> str:
    r"""Return formulas one below the other, aligned at their first relation and broken to fit.

    A single formula that fits on a line is returned as it is.

    >>> print(aligned_formulas(["f(x) = 1", "y = 2"]))
    \begin{aligned}
    f(x) &= 1 \\
    y &= 2
    \end{aligned}
    """
    rows = [parse_boxes(formula) for formula in formulas]
    if len(rows) == 1 and row_width(rows[0]) <= LINE_WIDTH:
        return formulas[0]
    halves = [_split_at_alignment(row) for row in rows]
    room = LINE_WIDTH - max(row_width(left) for left, _ in halves)
    lines = []
    for left, right in halves:
        first, *rest = break_row(right, room)
        lines.append(f"{row_source(left)}&{first}")
        lines += [rf"&\quad {line}" for line in rest]
    if len(lines) == 1:
        return formulas[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def break_row(row: list[Box], room: float) -> list[str]:
    """Return the lines of a formula. None is wider than `room`, even with its indent.

    A line breaks before a relation; failing that, before a sign; then between factors, with a × to
    continue; and as a last resort inside a number, with a backslash.
    """
    if row_width(row) <= room:
        return [row_source(row)]
    filler = _LineFiller(room - _INDENT)
    breakable = list(_breakable(row, filler.room - _TIMES_WIDTH))
    for side in _split_before(breakable, RELATIONS):
        filler.start_side(side)
        for term in _split_before(side, SIGNS):
            if row_width(term) <= filler.room:
                filler.add(term)
            else:
                for factor in _split_before(term, {FACTOR_GAP}):
                    filler.add(factor)
    return [line.strip() for line in filler.lines]


class _LineFiller:
    """The lines of a formula while it is being broken. `used` is the width of the last line."""

    def __init__(self, room: float) -> None:
        self.room = room
        self.lines = [""]
        self.used = -_INDENT  # The first line is not indented, and so has more room.

    def start_side(self, side: list[Box]) -> None:
        """Begin a new line for a side of a relation that does not fit on the last line.

        A short left side such as f(x) is not left alone on its line, if the right side has to be
        broken anyway.
        """
        size = row_width(side)
        follows_short_side = len(self.lines) == 1 and self.used < _SHORT_SIDE and size > self.room
        if self.used > 0 and self.used + size > self.room and not follows_short_side:
            self._new_line("")

    def add(self, piece: list[Box]) -> None:
        """Append a term or a factor, on a new line if it does not fit on the last."""
        continuation = r"\times " if piece[0].kind == FACTOR_GAP else ""
        size = row_width(piece)
        if self.used > 0 and self.used + size > self.room:
            self._new_line(continuation)
        fits_no_line = size + width(continuation) > self.room
        for box in piece:
            if fits_no_line and box.source.isdigit():
                self._add_digits(box.source)
            else:
                self.lines[-1] += box.source
                self.used += box.width

    def _add_digits(self, digits: str) -> None:
        """Append a number, over as many lines as it needs."""
        while self.used + DIGIT_WIDTH * len(digits) > self.room - _AFTER_NUMBER:
            fitting = int((self.room - self.used) / DIGIT_WIDTH) - 2  # The backslash takes two.
            count = min(fitting, len(digits) - _FEWEST_CARRIED_DIGITS)
            if count < 1:
                break
            self.lines[-1] += digits[:count] + r"\backslash"
            self._new_line(r"\quad ")
            digits = digits[count:]
        self.lines[-1] += digits
        self.used += DIGIT_WIDTH * len(digits)

    def _new_line(self, start: str) -> None:
        """Begin a line with this LaTeX, such as a × that continues a product."""
        self.lines.append(start)
        self.used = width(start)


def _split_at_alignment(row: list[Box]) -> tuple[list[Box], list[Box]]:
    """Split a formula before its first relation, unless a long left side would waste the page."""
    position = next((i for i, box in enumerate(row) if box.kind in RELATIONS), 0)
    if row_width(row[:position]) > LINE_WIDTH / 3:
        return [], row
    return row[:position], row[position:]


def _split_before(row: list[Box], kinds: set[str]) -> list[list[Box]]:
    """Split a row before each box of these kinds, except inside ( ) and before a unary sign."""
    pieces: list[list[Box]] = [[]]
    previous_kind = ""
    depth = 0
    for box in row:
        if box.kind == "(":
            depth += 1
        elif box.kind == ")":
            depth -= 1
        if box.kind in kinds and depth <= 0 and previous_kind not in _BEFORE_AN_OPERAND:
            pieces.append([])
        pieces[-1].append(box)
        if not box.kind.isspace():
            previous_kind = box.kind
    return pieces


def _breakable(row: list[Box], room: float) -> Iterator[Box]:
    """Yield the boxes, with each bracket or fraction wider than `room` taken apart."""
    for box in row:
        if box.width <= room or not box.parts:
            yield box
        elif box.kind in _GROWING_BRACKETS and box.parts[0]:
            yield from _with_fixed_brackets(box, room)
        elif box.source == r"\frac" + _in_braces(box.parts):  # a fraction with no exponent
            yield from _breakable(parse_boxes(_without_tall_bar(box, room)), room)
        elif box.source == _in_braces(box.parts) and box.parts[0][0].kind in _GROWING_BRACKETS:
            yield from _breakable(box.parts[0], room)  # the arguments of a function
        else:
            yield box


def _with_fixed_brackets(box: Box, room: float) -> Iterator[Box]:
    r"""Yield the contents of ``\left( … \right)`` between brackets that TeX need not pair."""
    contents = box.parts[0]
    source = row_source(contents)
    if is_tall(source):
        size, bracket_width = r"\bigg", _BIGG_BRACKET_WIDTH
    else:
        size, bracket_width = r"\big", _BIG_BRACKET_WIDTH
    opening = box.kind[-1]
    closing_and_scripts = box.source[len(box.kind + source + r"\right") :]
    scripts_width = width("{}" + closing_and_scripts[1:])
    if contents[0].kind == "{" and source == _in_braces(contents[0].parts):
        contents = contents[0].parts[0]  # Braces around the whole would prevent every break.

    yield Box(f"{size}l", f"{size}l{opening}", bracket_width)
    yield from _breakable(contents, room)
    yield Box(f"{size}r", f"{size}r{closing_and_scripts}", bracket_width + scripts_width)


def _without_tall_bar(fraction: Box, room: float) -> str:
    """Rewrite a/b as (1/b)·a if the denominator is short, and otherwise with a slash."""
    numerator, denominator = fraction.parts
    if row_width(denominator) <= room / 2:
        return rf"\frac{{1}}{{{row_source(denominator)}}} \cdot {_as_factor(numerator)}"
    return rf"\left({_as_factor(numerator)} / {_as_factor(denominator)}\right)"


def _in_braces(parts: list[list[Box]]) -> str:
    """Return the source of rows as the arguments of a command."""
    return "".join(f"{{{row_source(part)}}}" for part in parts)


def _as_factor(row: list[Box]) -> str:
    """Return the source of a row, in brackets if it has several boxes."""
    return row_source(row) if len(row) == 1 else rf"\left({row_source(row)}\right)"
