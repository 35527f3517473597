"""The first stage of parsing: typed or pasted mathematics is cut into tokens.

Characters from word processors and PDFs are first rewritten as they would be typed on a keyboard.
A regular expression then finds the tokens. Each token remembers its position in the original text,
so that the later stages can say where an error is.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ...arguments import shown

_TOKEN = re.compile(
    r"""
      (?P<space>  \s+ )
    | (?P<number> (?: [0-9]+ \.? [0-9]* | \. [0-9]+ ) (?: [eE] [-+]? [0-9]+ )? )
    | Symbol\( (?P<quote> ['"] ) (?P<symbol> [^\W\d] \w* ) (?P=quote) \)
    | (?P<name>   [π√] | [^\W\d_π] [^\Wπ]* (?: (?<=_) \{ \w+ \} )? )  # The last part is x_{1}.
    | (?P<sign>   \*\* | [-+*/^()\[\]{}] | (?<![0-9]) , | , (?![0-9]) )  # 1,5 has no valid comma.
    | (?P<other>  . )
    """,
    re.VERBOSE,
)
_KEYBOARD_SPELLINGS = {
    **dict.fromkeys("−–‐‑‒", "-"),
    **dict.fromkeys("·×⋅∗∙•", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("ˆ˄", "^"),  # from dead keys and PDFs; Unicode calls the first a letter
    **dict.fromkeys("\ufeff\u200b\u2060\u00ad\x1a", ""),  # invisible marks
    "ⅈ": "I",
    "\u2061": "",  # MathML's invisible function application
    "\u2062": "*",  # MathML's invisible multiplication
}
_ALIASES = {"π": "pi", "**": "^"}
# Unicode's tags for how a character is derived from a plain one.
_SUPERSCRIPT, _SUBSCRIPT, _FRACTION = "<super>", "<sub>", "<fraction>"
_LOOKAROUND = 20  # how many characters to search past white space for a neighbour
_QUOTED_BEFORE, _QUOTED_AFTER = 8, 12  # how many characters around an error its message quotes

AMBIGUOUS_COMMA = (
    "a comma is ambiguous: write decimals with a point, and thousands without a separator"
)
_ADVICE_FOR_CHARACTER = {
    ",": f"{AMBIGUOUS_COMMA}; between arguments, add a space",
    "|": "bars are not read: write abs(x)",
    "=": "an equation is not an expression: give one side of it",
    "\\": "LaTeX commands are not read: write x/2, exp(x) and sqrt(x)",
}


class Token(NamedTuple):
    """One number, name or sign of the text.

    `kind` is "number", "name", "symbol" (a quoted name), "end", or the sign itself.
    `classification` turns each "name" into a "function", a "constant" or a "symbol".
    """

    kind: str
    text: str
    position: int  # the index of its first character in the original text
    space_before: str


class ParseError(ValueError):
    """An error at one position of the text."""

    def __init__(self, position: int, reason: str) -> None:
        super().__init__(reason)
        self.position = position

    def located(self, text: str) -> ValueError:
        """Return an error whose message also gives the line, the column and the text nearby."""
        lines = re.split(r"\r\n|\r|\n", text[: self.position])
        where = f"column {len(lines[-1]) + 1}"
        if len(lines) > 1:
            where = f"line {len(lines)}, {where}"
        start, stop = max(self.position - _QUOTED_BEFORE, 0), self.position + _QUOTED_AFTER
        nearby = " ".join(text[start:stop].split())
        return ValueError(f"at {where}, near {shown(nearby)}: {self}")


def decoded(argument: str) -> str:
    """Return an argument with any bytes that an ASCII locale could not decode read as UTF-8."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def tokenize(text: str) -> list[Token]:
    """Return the tokens of a text, followed by one of the kind "end"."""
    pieces = list(_keyboard_spelling(text))
    respelled = "".join(piece for _, piece in pieces)
    original_position = [position for position, piece in pieces for _ in piece]
    tokens, space_before = [], ""
    for match in _TOKEN.finditer(respelled):
        kind, position = str(match.lastgroup), original_position[match.start()]
        if kind == "space":
            space_before = match[0]
            continue
        if kind == "other":
            not_understood = f"{shown(text[position])} is not understood"
            raise ParseError(position, _ADVICE_FOR_CHARACTER.get(match[0], not_understood))
        word = _ALIASES.get(match[kind], match[kind])
        if kind == "name":
            word = word.replace("_{", "_").rstrip("}")  # x_{1} is x_1.
        tokens.append(Token(word if kind == "sign" else kind, word, position, space_before))
        space_before = ""
    return [*tokens, Token("end", "", len(text.rstrip()), space_before)]


def _keyboard_spelling(text: str) -> Iterator[tuple[int, str]]:
    """Yield the text in pieces as typed on a keyboard, each with its position in the original.

    For example, x²³ becomes x^(23), x₁ becomes x_1, and 𝑥 becomes x.
    """
    previous_style = ""
    for position, character in enumerate(text + " "):  # The space closes a final superscript.
        style = _style(character)
        if previous_style == _SUPERSCRIPT:
            if _superscript_has_exponent(text, position):
                reason = "a power of a superscript is ambiguous: use ^ and brackets"
                raise ParseError(position, reason)
            if style != _SUPERSCRIPT:
                yield position, ")"
        if style == _SUPERSCRIPT and previous_style != _SUPERSCRIPT:
            yield position, "^("
        if style == _SUBSCRIPT and previous_style != _SUBSCRIPT:
            yield position, "_"
        previous_style = style
        if character.isascii() and character not in _KEYBOARD_SPELLINGS:
            yield position, character
        elif style == _FRACTION:
            if re.search(r"[0-9]\s*$", text[max(position - _LOOKAROUND, 0) : position]):
                raise ParseError(position, "a mixed number is ambiguous: write 1 + 1/2 or 1*1/2")
            yield position, f"({_plain_characters(character)})"
        else:
            yield position, _plain_characters(character)


def _plain_characters(character: str) -> str:
    """Return the plain characters for a typographic one, such as 1/2 for ½."""
    normalised = _KEYBOARD_SPELLINGS.get(character, unicodedata.normalize("NFKC", character))
    return "".join(_KEYBOARD_SPELLINGS.get(part, part) for part in normalised)


def _style(character: str) -> str:
    """Return Unicode's tag for a character, such as "<super>" for a superscript."""
    return unicodedata.decomposition(character).partition(" ")[0]


def _superscript_has_exponent(text: str, position: int) -> bool:
    """Return whether the superscript before this position is itself raised: x²^3, x² ³ or eˣ²."""
    if _style(text[position : position + 1] or " ") == _SUPERSCRIPT:
        return text[position - 1].isalpha() and text[position].isdigit()
    rest = text[position : position + _LOOKAROUND].lstrip()
    return rest.startswith(("^", "**")) or _style(rest[:1] or " ") == _SUPERSCRIPT
