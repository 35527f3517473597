"""Fill paragraphs into rows of a given width, for text and for LaTeX inside one display.

The method is greedy word wrapping. A formula counts as one word, unless it is large: then it is
displayed, on indented rows of its own. Claims and verdicts are laid out by `fill_rows`.
A numbered step chooses its own breaks, and uses the same `RowFiller`.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from ....typesetting.boxes import FACTOR_GAP, is_tall
from .media import Medium, Part
from .paragraphs import WIDEST_INLINE, Paragraph, Phrase, say

# What stands between two spaces: a word, or a formula with the punctuation that follows it.
Word = list[Part]

_DISPLAY_INDENT = "    "
_FURTHER_INDENT = "  "  # of code, and of the later rows of a display
_WIDEST_INLINE_TEXT = 0.5  # of a row
_WIDEST_INLINE_TALL = 0.2  # of a row, for a formula with a stacked fraction or a large operator
_BOLD_SCALE = 1.15  # the width of bold type, relative to roman


@dataclass
class _Row:
    """A margin, and the parts that follow it. `width` is that of the parts."""

    margin: str
    parts: list[Part] = field(default_factory=list)
    width: float = 0.0


class RowFiller:
    """Rows that are being filled. The caller decides where a row ends, with the help of `fits`."""

    def __init__(self, medium: Medium) -> None:
        self.medium = medium
        self._rows: list[_Row] = []

    @property
    def margin(self) -> str:
        """Return the margin of the last row."""
        return self._rows[-1].margin

    @property
    def is_blank(self) -> bool:
        """Tell whether the last row has nothing but its margin."""
        return not self._rows[-1].parts

    def start_row(self, margin: str) -> None:
        """Begin a new row."""
        self._rows.append(_Row(margin))

    def continue_below(self, margin: str) -> None:
        """Begin a new row, unless the last is still blank."""
        if not self.is_blank:
            self.start_row(margin)

    def width_of(self, words: Sequence[Word]) -> float:
        """Return the width of words with a space between each two."""
        spaces = self.medium.character_width * (len(words) - 1)
        return spaces + sum(_width(part, self.medium) for word in words for part in word)

    def fits(self, words: Sequence[Word], spare: float = 0) -> bool:
        """Tell whether the last row has room for these words, with a width to `spare`."""
        return self._width_with(words) + spare <= self.medium.room_beside(self.margin)

    def append(self, words: Sequence[Word]) -> None:
        """Add words to the last row, whether or not they fit."""
        row = self._rows[-1]
        row.width = self._width_with(words)
        for word in words:
            if row.parts:  # A space continues the style of the words before it.
                last = row.parts[-1]
                row.parts.append(Part("words" if last.is_formula else last.kind, " "))
            row.parts += word

    def append_comma(self) -> None:
        """Add a comma to the last row, which always has room for one."""
        self._rows[-1].parts.append(Part("words", ","))
        self._rows[-1].width += self.medium.character_width

    def display(self, formula: Word, margin: str) -> int:
        """Add a formula on rows of its own, in place of a blank last row. Return their number."""
        if self.is_blank:
            self._rows.pop()
        sources = display_rows(formula, self.medium, self.medium.room_beside(margin))
        for i, source in enumerate(sources):
            self.start_row(margin if i == 0 else " " * len(margin) + _FURTHER_INDENT)
            self.append([[Part("inline", source, source)]])
        return len(sources)

    def sources(self) -> list[str]:
        """Return the source of each row."""
        medium = self.medium
        rows = (medium.write_margin(row.margin) + _write(row.parts, medium) for row in self._rows)
        return [row.replace(FACTOR_GAP, " ") for row in rows]

    def _width_with(self, words: Sequence[Word]) -> float:
        """Return the width that the last row would have after these words were added."""
        before = 0 if self.is_blank else self._rows[-1].width + self.medium.character_width
        return before + self.width_of(words)


def fill_rows(paragraphs: Iterable[Paragraph], medium: Medium) -> list[str]:
    """Return the source of each row of these paragraphs. No row is wider than the page."""
    filler = RowFiller(medium)
    for paragraph in paragraphs:
        _add_paragraph(filler, paragraph)
    return filler.sources()


def split_words(parts: Phrase) -> list[Word]:
    """Split a phrase at its spaces. Formulas and code stay whole."""
    words: list[Word] = [[]]
    for part in parts:
        is_whole = part.is_formula or part.kind == "code"
        pieces = [part.text] if is_whole else re.split(r"\s", part.text)
        for i, piece in enumerate(pieces):
            if i > 0:
                words.append([])
            if piece:
                words[-1].append(part._replace(text=piece))
    return [word for word in words if word]


def is_displayed(word: Word, medium: Medium) -> bool:
    """Tell whether a word is a formula that is too wide or too tall for a line of prose."""
    if word[0].kind != "formula":
        return word[0].kind == "display"
    source = medium.write(word[0])
    if medium.is_text:
        share = _WIDEST_INLINE_TEXT
    else:
        share = _WIDEST_INLINE_TALL if is_tall(source) else WIDEST_INLINE
    return medium.measure(source) > share * medium.line_width


def display_rows(word: Word, medium: Medium, room: float) -> list[str]:
    """Return the rows of a displayed formula, with its punctuation after the last."""
    formula, *following = word
    rows = medium.break_formula(medium.write(formula), room)
    punctuation = "".join(part.text for part in following)
    rows[-1] += punctuation if punctuation in ("", ".", ",", ";") else _write(following, medium)
    return rows


def _add_paragraph(filler: RowFiller, paragraph: Paragraph) -> None:
    """Add the rows of one paragraph. Only the first has its margin; the others are indented."""
    medium = filler.medium
    indent = " " * len(paragraph.margin)
    filler.start_row(paragraph.margin)
    follows_display = False
    for word in split_words(paragraph.parts):
        is_code = word[0].kind == "code"
        if is_code:
            _add_code(filler, word[0].text, indent + _FURTHER_INDENT)
        elif is_displayed(word, medium):
            filler.display(word, (filler.margin if filler.is_blank else indent) + _DISPLAY_INDENT)
        else:
            if follows_display or not filler.fits([word], spare=medium.character_width):
                filler.continue_below(indent)
            filler.append([word])
        follows_display = is_code or is_displayed(word, medium)


def _add_code(filler: RowFiller, code: str, margin: str) -> None:
    """Add a line of Python. In text it stays on one row, so that it can be pasted."""
    if filler.medium.is_text:
        filler.start_row(margin)
        filler.append([[Part("code", code)]])
    else:
        _add_paragraph(filler, Paragraph(margin, say("{}", code)))


def _width(part: Part, medium: Medium) -> float:
    """Return the width of a part. Plain words in LaTeX are measured by their length alone."""
    if part.is_formula or medium.is_text or not part.text.isascii():
        return medium.measure(medium.write(part))
    scale = _BOLD_SCALE if part.kind == "bold" else 1
    return medium.character_width * len(part.text) * scale


def _write(parts: Sequence[Part], medium: Medium) -> str:
    """Return the source of parts side by side. Neighbouring words of one style share a command."""
    source = ""
    for (kind, are_formulas), run in groupby(parts, lambda part: (part.kind, part.is_formula)):
        if are_formulas:
            source += "".join(map(medium.write, run))
        else:
            source += medium.write(Part(kind, "".join(part.text for part in run)))
    return source
