r"""Accept a symbol's name that is LaTeX already, such as ``\sigma_{\mathrm{psf}}``, if it is safe.

A recursive-descent parser reads the name, and accepts only the commands listed here: accents,
fonts, Greek letters and a few signs. `text.math_name` calls it, and escapes every name it refuses.
"""

import re
from collections.abc import Collection

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
_PLAIN_CHARACTER = re.compile(r"[A-Za-z0-9,.+\-*/()|]|\\[,;!]")
_PLAIN_WORDS = re.compile(r"\{[A-Za-z0-9 ,.-]+\}")
_INFIX = re.compile(r"[-+*/,]|\\(?:pm|mp)\b")
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+$")

_ACCENTS_AND_FONTS = {
    *(r"\hat", r"\widehat", r"\bar", r"\overline", r"\tilde", r"\widetilde", r"\vec"),
    *(r"\dot", r"\ddot", r"\check", r"\breve", r"\acute", r"\grave", r"\underline"),
    *(r"\mathrm", r"\mathbf", r"\mathit", r"\mathsf", r"\mathtt", r"\mathcal", r"\mathbb"),
    r"\boldsymbol",
}
_TEXT_COMMANDS = {r"\text", r"\textrm", r"\operatorname"}
_SIGNS = {
    *(r"\prime", r"\ast", r"\star", r"\dagger", r"\circ", r"\perp", r"\parallel"),
    *(r"\infty", r"\partial", r"\nabla", r"\pm", r"\mp", r"\max", r"\min"),
    *(r"\langle", r"\rangle", r"\top", r"\bot", r"\odot"),
}
_LONGEST_NAME = 200  # characters, which keeps the parser far from Python's recursion limit


def as_formula(name: str, letters: Collection[str]) -> str | None:
    r"""Return the name as one factor of a formula, or None if it is malformed or unsafe.

    `letters` holds the commands that may stand for a letter, such as ``\alpha``.
    """
    if len(name) > _LONGEST_NAME:
        return None
    parser = _NameParser(name, {*letters, *_SIGNS})
    try:
        items = parser.row()
    except (IndexError, ValueError):  # An IndexError means that the name ends too early.
        return None
    if parser.unread or not items:
        return None
    formula = " ".join(items)
    # A sign in the name must not be taken for a sign of the formula around it.
    has_infix = any(_INFIX.match(item) for item in items)
    return rf"\left({formula}\right)" if has_infix else formula


class _NameParser:
    """A parser whose methods each read one construct, and return its LaTeX in a normal form.

    They raise ValueError on any token that is not known to be harmless.
    """

    def __init__(self, name: str, symbols: Collection[str]) -> None:
        self.unread: list[str] = _TOKEN.findall(name)[::-1]  # The next token is the last.
        self.symbols = symbols

    def peek(self) -> str:
        """Skip spaces, and return the next token. The end of the name counts as a closing brace."""
        while self.unread and self.unread[-1].isspace():
            self.unread.pop()
        return self.unread[-1] if self.unread else "}"

    def row(self) -> list[str]:
        """Read atoms with their scripts, up to a closing brace."""
        items = []
        while self.peek() != "}":
            items.append(self.atom() + self.scripts())
        return items

    def scripts(self) -> str:
        """Read at most one subscript and one superscript. A prime is a superscript."""
        scripts: dict[str, str] = {}
        while self.peek() in ("_", "^", "'"):
            mark = self.unread.pop()
            if mark == "'":
                mark, script = "^", r"\prime"
            else:
                script = self.argument()
            if mark in scripts:
                raise ValueError("a double script")
            scripts[mark] = script
        return "".join(f"{mark}{{{script}}}" for mark, script in scripts.items())

    def atom(self) -> str:
        """Read a character, a group in braces, or a command with its argument."""
        if self.peek() == "{":
            return f"{{{self.argument()}}}"
        token = self.unread.pop()
        if token in _ACCENTS_AND_FONTS:
            return f"{token}{{{self.argument()}}}"
        if token in _TEXT_COMMANDS:
            words = _PLAIN_WORDS.match("".join(reversed(self.unread)))
            if words:
                del self.unread[-len(_TOKEN.findall(words[0])) :]
                return token.replace("textrm", "text") + words[0]
        if token in self.symbols or _PLAIN_CHARACTER.fullmatch(token):
            return token
        raise ValueError("an unknown command")

    def argument(self) -> str:
        """Read one atom, or a group in braces, and return it without the braces."""
        if self.peek() != "{":
            return self.atom()
        self.unread.pop()
        if self.peek() == r"\rm":  # {\rm psf} is read as \mathrm{psf}.
            self.unread[-1] = "{"
            return rf"\mathrm{{{self.argument()}}}"
        items = self.row()
        self.unread.pop()
        # Only a command needs a space after it, lest the next letter become part of its name.
        spaced = (f"{item} " if _ENDS_IN_COMMAND.search(item) else item for item in items)
        return "".join(spaced).strip()
