"""The media in which a proof is shown: Unicode text, ASCII, LaTeX and a notebook's MathJax.

A `Medium` says how to write, measure and break a `Part`, so that one algorithm in `rows` serves all
four. Claims, verdicts and steps inherit their `repr` and their LaTeX from `Readable`.
"""

import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from sympy import Basic

from ....typesetting import escape
from ....typesetting.boxes import DIGIT_WIDTH, parse_boxes, width
from ....typesetting.lines import LINE_WIDTH, break_row
from ....typesetting.printer import Printer
from .latex_printer import to_latex
from .text_breaks import break_text
from .text_printer import to_ascii, to_text

_TEXT_COLUMNS = 100
_NOTEBOOK_WIDTH = 1.3 * LINE_WIDTH  # A notebook's cell is wider than a printed page.


class Part(NamedTuple):
    """A run of words in one style, or one formula.

    Words have only a `text`. A formula also has `tex`, and both have FACTOR_GAP between factors.
    The kind "formula" stands in its sentence if it is small, and on rows of its own otherwise. The
    kind "inline" always stands in its sentence, and "display" never does. Pickles store these three
    fields.
    """

    kind: Literal["words", "bold", "italic", "code", "inline", "formula", "display"]
    text: str
    tex: str = ""

    @property
    def is_formula(self) -> bool:
        """Tell whether this is mathematics, as opposed to words."""
        return bool(self.tex)


def printed(formula: Basic | Part, greek_letters: bool = True) -> Part:
    """Return a formula as a part, printed both as text and as LaTeX."""
    if isinstance(formula, Part):
        return formula
    return Part("formula", to_text(formula, greek_letters), to_latex(formula))


@dataclass(frozen=True)
class Medium:
    """How one kind of output is written. Lengths are columns in text, and points in LaTeX."""

    is_text: bool
    line_width: float
    character_width: float
    write: Callable[[Part], str]  # the source for a part
    write_margin: Callable[[str], str]  # the source for spaces, a bullet or a step's number
    measure: Callable[[str], float]  # the width of some source
    break_formula: Callable[[str, float], list[str]]  # the rows of a source, for a given room

    def room_beside(self, margin: str) -> float:
        """Return the width that a margin leaves of a row, less the place for a final comma."""
        return self.line_width - self.character_width * (len(margin) + 1)


class Readable:
    """A base class that gives text, LaTeX and a notebook's display to whatever defines `_rows`."""

    def _rows(self, medium: Medium) -> list[str]:
        """Return the source of each row of this object in a medium."""
        raise NotImplementedError

    def __repr__(self) -> str:
        page = "\n".join(self._rows(TEXT))
        return page if _stdout_can_encode(page) else "\n".join(self._rows(ASCII))

    def _latex(self, printer: Printer) -> str:
        return aligned(self._rows(LATEX))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {aligned(self._rows(MATHJAX))}$"


def aligned(rows: Iterable[str]) -> str:
    """Return LaTeX that sets rows one below the other, flush left."""
    return "\\begin{aligned}\n" + " \\\\\n".join(f"&{row}" for row in rows) + "\n\\end{aligned}"


def latex_writer(plain: str, **styles: str) -> Callable[[Part], str]:
    """Return a function that writes a part as LaTeX.

    `styles` has a %-template for each kind of words, and `plain` is the template for the rest.
    """

    def write(part: Part) -> str:
        return part.tex if part.is_formula else styles.get(part.kind, plain) % escape(part.text)

    return write


def _stdout_can_encode(page: str) -> bool:
    """Tell whether printing this text would succeed."""
    try:
        page.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _latex_margin(margin: str) -> str:
    """Return LaTeX for a margin. A space becomes half an em, which is the width of a digit."""
    source = re.sub(" +", lambda spaces: rf"\kern{len(spaces[0]) / 2:g}em ", margin)
    # The full stop after a step's number and the dash of a list are text, not mathematics.
    return re.sub(r"(?<=\d)\.(?=\\)|-", lambda mark: rf"\text{{{mark[0]}}}~", source)


TEXT = Medium(
    is_text=True,
    line_width=_TEXT_COLUMNS,
    character_width=1,
    write=lambda part: part.text,
    write_margin=str,
    measure=len,
    break_formula=break_text,
)
ASCII = replace(
    TEXT,
    write=lambda part: to_ascii(part.text),
    break_formula=lambda source, room: list(map(to_ascii, break_text(source, room))),
)
LATEX = Medium(
    is_text=False,
    line_width=LINE_WIDTH,
    character_width=DIGIT_WIDTH,
    write=latex_writer(r"\text{%s}", bold=r"\textbf{%s}", italic=r"\textit{%s}"),
    write_margin=_latex_margin,
    measure=width,
    break_formula=lambda source, room: break_row(parse_boxes(source), room),
)
# MathJax 2 takes \textbf and \textit for macros, and it expands no macro in a long formula.
MATHJAX = replace(
    LATEX,
    line_width=_NOTEBOOK_WIDTH,
    write=latex_writer(r"\text{%s}", bold=r"{\bf\text{%s}}", italic=r"{\it\text{%s}}"),
)
