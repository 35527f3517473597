"""Build sentences and paragraphs from words and formulas, independently of any medium.

All the prose of claims and proofs is written with `say`. The modules `rows` and `document` then lay
the paragraphs out.
"""

import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from sympy import Basic

from .latex_printer import to_latex
from .media import LATEX, Part, printed

Phrase = tuple[Part, ...]
Insert: TypeAlias = str | Basic | Part | Phrase  # whatever can fill a {} in a template

BULLET = "  - "
END_OF_PROOF = Part("inline", "∎", r"\rule{0.5em}{0.5em}")
WIDEST_INLINE = 0.45  # The largest share of a LaTeX line that a formula takes within its sentence.

_LARGE_OPERATOR = re.compile(r"\\(?:sum|prod|int|begin|lim)")


class Paragraph(NamedTuple):
    """Parts that are filled into rows together.

    The margin precedes the first row, and later rows are indented by its length. It consists of
    spaces, the BULLET of a list, or the number of a step.
    """

    margin: str
    parts: Phrase


GAP = Paragraph("", ())  # an empty row between paragraphs


def say(template: str, *inserts: Insert) -> Phrase:
    """Return the words of a template, with a formula or more words in place of each {}.

    >>> from sympy.abc import n
    >>> [part.text for part in say("Let {} be {}.", n, "even")]
    ['Let ', 'n', ' be ', 'even', '.']
    """
    parts: list[Part] = []
    for words, insert in zip_longest(template.split("{}"), inserts, fillvalue=""):
        parts += _as_phrase(words) + _as_phrase(insert)
    return tuple(parts)


def joined(items: Iterable[Insert], separator: str = "") -> Phrase:
    """Return items one after the other, with a separator between each two."""
    inserts = list(items)
    return say(separator.join("{}" for _ in inserts), *inserts)


def listing(items: Iterable[Insert], conjunction: str = " and ") -> Phrase:
    """Return items in the form "a, b and c", leaving out repetitions."""
    phrases = list(dict.fromkeys(map(_as_phrase, items)))
    if len(phrases) < 2:
        return joined(phrases)
    return joined([joined(phrases[:-1], ", "), phrases[-1]], conjunction)


def displayed(formula: Basic) -> Part:
    """Return a formula that stands on rows of its own, however small it is."""
    return printed(formula)._replace(kind="display")


def _as_phrase(insert: Insert) -> Phrase:
    """Return words, a formula, a part or a phrase as a phrase."""
    if isinstance(insert, str):
        return (Part("words", insert),) if insert else ()
    if isinstance(insert, Part):
        return (insert,)
    if isinstance(insert, tuple):
        return insert
    return (_for_a_sentence(insert),)


def _for_a_sentence(formula: Basic) -> Part:
    """Print a formula, with slashes if it is small: a stacked fraction is tiny in running text."""
    part = printed(formula)
    if r"\frac" in part.tex and not _LARGE_OPERATOR.search(part.tex):
        with_slashes = to_latex(formula, slashes=True)
        if LATEX.measure(with_slashes) <= WIDEST_INLINE * LATEX.line_width:
            return part._replace(tex=with_slashes)
    return part
