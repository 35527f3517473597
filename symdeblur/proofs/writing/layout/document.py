"""Write paragraphs as LaTeX for the body of a document, where TeX fills the lines of prose.

Only displayed formulas are broken here. ``latex(verdict, form="proof")`` and the command
``symdeblur check --latex`` call this module.
"""

import re
from collections.abc import Iterable
from itertools import groupby

from ....typesetting.boxes import FACTOR_GAP
from .media import LATEX, latex_writer
from .paragraphs import BULLET, END_OF_PROOF, Paragraph, Phrase, joined, say
from .rows import Word, display_rows, is_displayed, split_words

_OPENING = (
    r"\par\begingroup\allowdisplaybreaks\sloppy\parindent=0pt\parskip=2pt"
    r"\relpenalty=9999\binoppenalty=10000\relax"  # An inline formula breaks at a relation only.
)
_CLOSING = r"\endgroup\bigskip"
_SOURCE_COLUMNS = 90  # The source itself is wrapped, for the sake of whoever edits it.
_WIDEST_LETTER = 10  # points: a narrower formula is tied to the word before it
_WIDE_FORMULA = 70  # points
# Without \sloppy, a wide formula could run into the margin. This lets the line before it end short.
_EMERGENCY_BREAK = r"\hfil\penalty9999\hfilneg"
_REPEATED_STYLE = re.compile(r"(?<![\\{])\} \\text(?:bf|it|tt)\{")

_write_words = latex_writer("%s", bold=r"\textbf{%s}", italic=r"\textit{%s}", code=r"\texttt{%s}")


def document(paragraphs: Iterable[Paragraph]) -> str:
    """Return LaTeX for the body of a document. The document's own settings stay as they were."""
    return "\n\n".join([_OPENING, *_blocks(paragraphs), _CLOSING])


def environment_body(paragraphs: Iterable[Paragraph]) -> str:
    """Return LaTeX for the inside of an author's own environment, such as amsthm's ``proof``.

    It sets nothing and indents nothing. It neither begins nor ends with a paragraph break, so the
    environment's heading and its closing mark share a line with the text.
    """
    sources = (_paragraph_source(parts, _EMERGENCY_BREAK) for _, parts in paragraphs if parts)
    return "\n\n".join(sources).replace(FACTOR_GAP, " ")


def _blocks(paragraphs: Iterable[Paragraph]) -> list[str]:
    """Return the source of each paragraph, indented by half an em for each space of its margin."""
    blocks = []
    for margin, parts in _with_lists_run_in(paragraphs):
        source = _paragraph_source(parts).replace(FACTOR_GAP, " ") or r"\medskip"
        blocks.append(rf"{{\leftskip={len(margin) / 2:g}em {source}\par}}" if margin else source)
    return blocks


def _with_lists_run_in(paragraphs: Iterable[Paragraph]) -> list[Paragraph]:
    """Append the items of each list to the paragraph that introduces the list, to save space."""
    result: list[Paragraph] = []
    for is_list, run in groupby(paragraphs, lambda paragraph: paragraph.margin == BULLET):
        if not is_list:
            result += run
            continue
        items = [item.parts for item in run]
        are_sentences = items[0][-1].text.endswith(".")
        run_in = joined(items, " ") if are_sentences else say("{}.", joined(items, "; "))
        result[-1] = Paragraph("", say("{} {}", result[-1].parts, run_in))
    return result


def _paragraph_source(parts: Phrase, before_wide_formula: str = "") -> str:
    """Return the source of one paragraph, in which prose and displays alternate."""
    lines = []
    for are_displayed, run in groupby(split_words(parts), lambda word: is_displayed(word, LATEX)):
        words = list(run)
        if are_displayed:
            lines.append(_display_source(words))
        else:
            lines += _prose_lines(words, before_wide_formula)
    return _REPEATED_STYLE.sub(" ", "\n".join(lines))  # \textbf{a} \textbf{b} becomes \textbf{a b}


def _display_source(formulas: Iterable[Word]) -> str:
    """Return consecutive displayed formulas as one environment."""
    rows = []
    for formula in formulas:
        first, *rest = display_rows(formula, LATEX, LATEX.room_beside("  "))
        rows += [first, *(rf"\quad {row}" for row in rest)]
    if len(rows) == 1:
        return rf"\[ {rows[0]} \]"
    return "\\begin{align*}\n&" + " \\\\\n&".join(rows) + "\n\\end{align*}"


def _prose_lines(words: Iterable[Word], before_wide_formula: str) -> list[str]:
    """Return lines of source for words and inline formulas."""
    lines: list[str] = []
    for word in words:
        source = "".join(rf"\({p.tex}\)" if p.is_formula else _write_words(p) for p in word)
        formula_width = LATEX.measure(word[0].tex)  # This is 0 for plain words.
        is_letter = 0 < formula_width < _WIDEST_LETTER
        if formula_width > _WIDE_FORMULA:
            source = before_wide_formula + source
        if word == [END_OF_PROOF]:
            source, is_letter = r"\hspace*{\fill}" + source, True  # It never starts a line.
        if lines and is_letter:
            lines[-1] += f"~{source}"
        elif lines and len(lines[-1]) + len(source) <= _SOURCE_COLUMNS:
            lines[-1] += f" {source}"
        else:
            lines.append(source)
    return lines
