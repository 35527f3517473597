"""Estimate how wide a LaTeX formula is, without running TeX.

A recursive-descent parser cuts the source into boxes, as TeX does, and adds up their widths. All
widths are in points, for 10-point Computer Modern. They are rounded up, so that an estimate errs on
the wide side. The line breaker, the printer, tables and proofs all measure formulas here.
"""

import re
from dataclasses import dataclass, field

# The printer writes this between two factors. TeX reads it as a space, and a line may break there.
FACTOR_GAP = "\t"

DIGIT_WIDTH = 5.0
SIGNS = {"+", "-", r"\pm"}
RELATIONS = {"=", "<", ">", r"\leq", r"\geq", r"\neq", r"\Rightarrow", r"\Longrightarrow"}

_TOKEN = re.compile(
    r"\\(?:begin|end)\{[a-z*]+\}|\\[A-Za-z]+|\\\\\[\d+pt\]|\\.|[0-9]+| +|.", re.DOTALL
)
_TALL = re.compile(r"\\(?:frac|binom|sum|prod|int|begin)")

_TOKEN_WIDTHS = {
    token: width
    for width, tokens in (
        (0.0, r"\( \) \! \limits \displaystyle \textstyle \nobreak"),
        (2.8, r"\, \: \; . ! | '"),
        (4.0, r"( ) [ ] i l t"),
        (5.0, r", / \{ \} \| \lfloor \rfloor c e j o r s \prime"),
        (7.5, r"w \cdot \omega \psi \varphi"),
        (7.8, r"+ -"),
        (10.0, r"m \quad \infty \int \Delta \nabla \Omega \Gamma \Sigma & \%"),
        (11.0, r"M W"),
        (14.5, r"\times \pm \sum \prod \wedge \vee \ldots \dots \cdots \in \to \mapsto"),
        (17.0, r"\sin \cos \tan \exp \log \lim"),
        (20.0, r"\qquad"),
        (23.0, r"\sinh \cosh \tanh \min \max \bmod \Longrightarrow"),
    )
    for token in tokens.split()
}
# The widths of the tokens that the table does not list.
_RELATION_WIDTH = 7.8
_CAPITAL_WIDTH = 9.2
_COMMAND_WIDTH = 6.2  # mostly Greek letters
_LETTER_WIDTH = 5.8

# The space that TeX adds, on both sides together. Signs and relations in a script get none.
_AROUND_SIGN = 4.5
_AROUND_RELATION = 5.6
_AROUND_OPERATOR = 3.4
_AROUND_FRACTION = 2.4
_AROUND_BINOMIAL = 15
_AROUND_ENVIRONMENT = 12
_AROUND_BRACKETS = 13
_AROUND_TALL_BRACKETS = 19

_SCRIPT_SCALE = 0.82  # Scripts are 7-point type, whose letters are relatively wider.
_AFTER_SCRIPT = 0.5
_WORD_SPACE = 3.4
_ROOT_SIGN = 10
_ROOT_DEGREE = 2  # for each character of the [3] in \sqrt[3]

_LIMITS_ABOVE_AND_BELOW = {r"\sum", r"\prod", r"\lim"}
_AS_WIDE_AS_THEIR_ARGUMENT = {
    *(r"\hat", r"\widehat", r"\bar", r"\tilde", r"\widetilde", r"\dot", r"\vec"),
    *(r"\overline", r"\underline", r"\operatorname", r"\substack", r"\boldsymbol"),
    *(r"\mathrm", r"\mathbf", r"\mathit", r"\mathtt", r"\mathcal", r"\mathsf", r"\mathbb"),
}


@dataclass
class Box:
    r"""A piece of a formula, together with its subscript and superscript.

    `kind` is the token that opens the box, such as ``x``, ``\frac`` or ``\left(``. `parts` holds
    the numerator and denominator of a fraction, or the contents of a pair of brackets or braces.
    """

    kind: str
    source: str
    width: float
    parts: list[list["Box"]] = field(default_factory=list)


def parse_boxes(source: str) -> list[Box]:
    """Return the outermost boxes of a formula, from left to right."""
    return _parse_row(_TOKEN.findall(source)[::-1], in_script=False)


def width(source: str) -> float:
    r"""Return an upper estimate of the width of a formula, in points.

    >>> width(r"\frac{100}{7}")
    17.4
    """
    return row_width(parse_boxes(source))


def row_width(row: list[Box]) -> float:
    """Return the width of boxes side by side. If they hold line breaks, the widest line counts."""
    line_widths = [0.0]
    for box in row:
        if box.kind.startswith(r"\\"):
            line_widths.append(0.0)
        else:
            line_widths[-1] += box.width
    return max(line_widths)


def row_source(row: list[Box]) -> str:
    """Return the LaTeX of boxes side by side."""
    return "".join(box.source for box in row)


def is_tall(source: str) -> bool:
    """Tell whether a formula is taller than a line, so that brackets around it have to grow."""
    return bool(_TALL.search(source))


# The parser keeps the unread tokens in reverse order, and pops them from the end of the list.


def _parse_row(tokens: list[str], in_script: bool) -> list[Box]:
    """Parse boxes up to the token that closes the group, and leave that token unread."""
    row: list[Box] = []
    while tokens and tokens[-1] not in ("}", r"\right") and not tokens[-1].startswith(r"\end{"):
        box = _parse_box(tokens, in_script)
        _attach_scripts(box, tokens)
        row.append(box)
    return row


def _attach_scripts(box: Box, tokens: list[str]) -> None:
    """Parse the subscript and superscript that follow a box, and make them part of it."""
    widest_script = 0.0
    while len(tokens) > 1 and tokens[-1] in ("_", "^", r"\limits"):
        mark = tokens.pop()
        box.source += mark
        if mark != r"\limits":
            script = _parse_box(tokens, in_script=True)
            box.source += script.source
            widest_script = max(widest_script, _SCRIPT_SCALE * script.width + _AFTER_SCRIPT)
    if box.kind in _LIMITS_ABOVE_AND_BELOW:
        box.width = max(box.width, widest_script) + _AROUND_OPERATOR
    else:
        box.width += widest_script


def _parse_box(tokens: list[str], in_script: bool) -> Box:
    """Parse one token, one group, or one command with its arguments."""
    kind = _pop(tokens)
    if kind == "{" or kind.startswith(r"\begin{"):
        inner = _parse_row(tokens, in_script)
        source = kind + row_source(inner) + _pop(tokens)
        padding = 0 if kind == "{" else _AROUND_ENVIRONMENT
        return Box(kind, source, row_width(inner) + padding, [inner])
    if kind == r"\left":
        opening = kind + _pop(tokens)
        inner = _parse_row(tokens, in_script)
        closing = _pop(tokens) + _pop(tokens)
        source = opening + row_source(inner) + closing
        padding = _AROUND_TALL_BRACKETS if is_tall(source) else _AROUND_BRACKETS
        return Box(opening, source, row_width(inner) + padding, [inner])
    if kind in (r"\frac", r"\tfrac", r"\binom"):
        top = _parse_box(tokens, in_script)
        bottom = _parse_box(tokens, in_script)
        size = max(top.width, bottom.width)
        size += _AROUND_BINOMIAL if kind == r"\binom" else _AROUND_FRACTION
        return Box(kind, kind + top.source + bottom.source, size, top.parts + bottom.parts)
    if kind == r"\text":
        words = _parse_box(tokens, in_script)
        return Box(kind, kind + words.source, words.width + _WORD_SPACE * words.source.count(" "))
    if kind == r"\sqrt":
        degree = ""
        while tokens and tokens[-1] != "{":
            degree += tokens.pop()
        radicand = _parse_box(tokens, in_script)
        size = radicand.width + _ROOT_SIGN + _ROOT_DEGREE * len(degree)
        return Box(kind, kind + degree + radicand.source, size)
    if kind in _AS_WIDE_AS_THEIR_ARGUMENT:
        argument = _parse_box(tokens, in_script)
        return Box(kind, kind + argument.source, argument.width)
    return Box(kind, kind, _token_width(kind, in_script))


def _pop(tokens: list[str]) -> str:
    """Take the next token. An empty one stands for the end, so that any source can be measured."""
    return tokens.pop() if tokens else ""


def _token_width(token: str, in_script: bool) -> float:
    """Return the width of a number, a letter, a sign or a command without arguments."""
    if token.isdigit():
        return DIGIT_WIDTH * len(token)
    if token.isspace():
        return 0.0
    if token in SIGNS and not in_script:
        return _TOKEN_WIDTHS[token] + _AROUND_SIGN
    if token in _TOKEN_WIDTHS:
        return _TOKEN_WIDTHS[token]
    if token in RELATIONS:
        return _RELATION_WIDTH if in_script else _RELATION_WIDTH + _AROUND_RELATION
    if token.lstrip("\\")[:1].isupper():
        return _CAPITAL_WIDTH
    return _COMMAND_WIDTH if token.startswith("\\") else _LETTER_WIDTH
