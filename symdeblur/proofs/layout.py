"""Words and formulas together, as plain text and as LaTeX."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from sympy import Basic

from ..exact.digits import plain
from ..exact.typesetting import escape, latex
from ..exact.typesetting.boxes import width
from ..exact.typesetting.lines import LINE

# Words, and the formula that follows them if there is one.
Line = tuple[str, Basic | None]

_COLUMNS = 66  # characters that fit the width of an article


class Readable:
    """Text, LaTeX and a notebook's display, for whatever can list its lines."""

    def _lines(self) -> Sequence[Line]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(_text(*line) for line in self._lines())

    def _latex(self, printer: Any) -> str:
        return aligned(rows(self._lines()))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {aligned(rows(self._lines()))}$"


def _text(words: str, formula: Basic | None) -> str:
    if formula is None:
        indent = " " * (len(words) - len(words.lstrip()))
        return textwrap.fill(words, 100, subsequent_indent=indent, break_on_hyphens=False)
    if formula.is_Relational:
        sign = "=" if formula.rel_op == "==" else formula.rel_op
        return f"{words} {plain(formula.lhs)} {sign} {plain(formula.rhs)}"
    return f"{words} {plain(formula)}"


def rows(lines: Iterable[Line]) -> list[str]:
    """LaTeX rows, none wider than the page."""
    found = []
    for words, formula in lines:
        texts = [rf"\text{{{escape(part)}}}" for part in textwrap.wrap(words, _COLUMNS)]
        if formula is not None:
            source = latex(formula)
            beside = rf"{texts[-1]}\ {source}" if texts else rf"\qquad {source}"
            if width(beside) <= LINE and not source.startswith(r"\begin{aligned}"):
                texts[-1:] = [beside]
            else:
                texts.append(r"\qquad " * (width(source) + 20 <= LINE) + source)
        found += texts
    return found


def aligned(latex_rows: Iterable[str]) -> str:
    """Rows one below the other, flush left."""
    return "\\begin{aligned}\n" + " \\\\\n".join(f"&{r}" for r in latex_rows) + "\n\\end{aligned}"
