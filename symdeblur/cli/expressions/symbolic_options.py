"""Options whose value is a number or a letter, as in ``--sigma 1/2`` and ``--sigma s``.

The commands ``kernel``, ``blur`` and ``deblur`` use them. A letter stays a string while the command
line is parsed, so that ``--help`` and usage errors do not have to import SymPy.
"""

import argparse
import re
import unicodedata
from fractions import Fraction

from ..options import add_width, number
from .names import CONSTANTS, GREEK_LETTER
from .tokens import decoded

# One letter other than π, or a Greek letter spelled out, with an optional numerical subscript.
_LETTER = re.compile(rf"(?:[^\W\d_π]|(?i:{GREEK_LETTER.pattern}))(?:_?[0-9]+)?")


def is_letter(text: str) -> bool:
    """Return whether a value is a symbol such as N, s_1 or sigma, and not a mistyped number."""
    return text.isidentifier() and text not in CONSTANTS and bool(_LETTER.fullmatch(text))


def number_or_letter(text: str) -> Fraction | str:
    """Return an option's value as an exact number, or as the letter that it is."""
    text = decoded(text)
    return text if is_letter(text) else number(text)


def add_symbolic_width(parser: argparse.ArgumentParser) -> None:
    """Add --sigma and --t, which take a letter as well as a number."""
    add_width(parser, number_or_letter, "a number or a letter")


def symbolic(value: object) -> object:
    """Return a letter as a SymPy symbol, and any other value as it is."""
    from sympy import Symbol

    return Symbol(unicodedata.normalize("NFKC", value)) if isinstance(value, str) else value
