"""Write users' text and symbol names in LaTeX, so that no character of theirs becomes a command.

The printer calls `math_name` for every name; tables and proofs call `escape` for labels and prose.
The output is ASCII, and means the same to pdflatex with amsmath, to MathJax and to KaTeX.
"""

import re
import unicodedata

from .latex_names import as_formula


def _commands(characters: str, names: str) -> dict[str, str]:
    """Pair each character with the LaTeX command of the same position in a list of names."""
    return {c: f"\\{name}" for c, name in zip(characters, names.split(), strict=True)}


_LETTERS = _commands(
    "αβγδεϵζηθϑικλμµνξπϖρϱσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩℓℏ",
    "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu mu nu "
    "xi pi varpi rho varrho sigma varsigma tau upsilon varphi phi chi psi omega Gamma Delta Theta "
    "Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell hbar",
)
_LETTERS_BY_NAME = {command[1:]: command for command in _LETTERS.values()} | {"lamda": r"\lambda"}
# The characters that are special to TeX or missing from its text fonts.
_SIGNS = {
    **_commands("#$%&_{}\\~", "# $ % & _ { } backslash sim"),
    **_commands("≤≥≠≈≡∈→↦⇒⇔", "leq geq neq approx equiv in to mapsto Rightarrow Leftrightarrow"),
    **_commands(
        "·⋅×∗±∞∂∇∆√∫∑∏", "cdot cdot times ast pm infty partial nabla Delta surd int sum prod"
    ),
    **_commands("‖⌊⌋⟨⟩…§", "| lfloor rfloor langle rangle ldots S"),
    **{"<": "<", ">": ">", "|": "|", "−": "-", "^": r"\hat{\ }", "`": r"\grave{\ }", "′": "'"},
    **{"½": r"\tfrac{1}{2}", "¼": r"\tfrac{1}{4}", "¾": r"\tfrac{3}{4}", "°": r"{}^{\circ}"},
}
_ACCENTS = _commands(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c",
    "grave acute hat tilde bar breve dot ddot mathring check",
)
_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")

# A name is a word, then digits, then scripts such as _max, ^2 or _{i,j}, then primes. As in SymPy,
# two underscores begin a superscript.
_WORD = r"\\?[^\W_]+"
_SCRIPT = re.compile(rf"(__|_|\^)(?:({_WORD})|\{{({_WORD}(?:,{_WORD})*)\}})")
_NAME = re.compile(
    rf"(?P<stem>\\?[^\W\d_]+)(?P<digits>[0-9]*)(?P<scripts>(?:{_SCRIPT.pattern})*)(?P<primes>'*)"
)
_ACCENTED_WORD = re.compile("(?P<letter>.+)(?P<accent>hat|bar|tilde|dot|vec)")
_SUBSCRIPT_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SCRIPT_MARKS = {"<super>": "^", "<sub>": "_"}  # by the tag of a Unicode decomposition


def escape(text: str) -> str:
    r"""Return text made safe for use inside ``\text{}``.

    Special characters are set in nested mathematics, since MathJax knows no commands in text.
    A character that TeX's fonts lack is shown by its code point.

    >>> print(escape("50% of σ²"))
    50\(\%\) of \(\sigma\)\({}^{2}\)
    """
    text = unicodedata.normalize("NFC", re.sub(r"\s+", " ", text)).translate(_PUNCTUATION)
    return "".join(map(_escape_character, text))


def math_name(name: str) -> str:
    r"""Return a symbol's name as mathematics if it reads as a letter with scripts, else as text.

    A name that is LaTeX already stays so, if all its commands are known to be harmless.

    >>> print(math_name(r"\hat{o}"))
    \hat{o}
    >>> print(*map(math_name, ["sigma", "σ", "x_1", "rate", r"\input"]))
    \sigma \sigma x_{1} \mathrm{rate} \text{\(\backslash\)input}
    """
    match = _NAME.fullmatch(name.translate(_SUBSCRIPT_DIGITS))
    commands = re.findall(r"\\[A-Za-z]+", name)
    is_simple = match and all(command in _LETTERS.values() for command in commands)
    if "\\" in name and not is_simple:
        formula = as_formula(name, _LETTERS.values())
        if formula:
            return formula
    return _letter_with_scripts(match) if match else rf"\text{{{escape(name)}}}"


def _letter_with_scripts(name: re.Match[str]) -> str:
    """Return the LaTeX of a name that matches `_NAME`. Scripts of one kind are joined by commas."""
    subscripts = [name["digits"]] if name["digits"] else []
    superscripts: list[str] = []
    for mark, bare, braced in _SCRIPT.findall(name["scripts"]):
        scripts = subscripts if mark == "_" else superscripts
        scripts += [_math_word(word, longest_italic=2) for word in (bare or braced).split(",")]
    if name["primes"]:
        superscripts.append(r"\prime" * len(name["primes"]))

    source = _math_word(name["stem"], longest_italic=1)
    if subscripts:
        source += f"_{{{','.join(subscripts)}}}"
    if superscripts:
        source += f"^{{{','.join(superscripts)}}}"
    return source


def _math_word(word: str, longest_italic: int) -> str:
    """Return the LaTeX of one word of a name, such as "sigma", "xhat" or "max".

    A word of more than `longest_italic` letters is set upright, so as not to look like a product.
    """
    greek = _LETTERS.get(word) or _LETTERS_BY_NAME.get(word.removeprefix("\\"))
    if greek:
        return greek
    if not (word.isascii() and word.isalnum()):
        return rf"\text{{{escape(word)}}}"
    if word.isdigit() or len(word) <= longest_italic:
        return word
    accented = _ACCENTED_WORD.fullmatch(word)
    if accented and (len(accented["letter"]) == 1 or accented["letter"] in _LETTERS_BY_NAME):
        return rf"\{accented['accent']}{{{_math_word(accented['letter'], longest_italic=1)}}}"
    return rf"\mathrm{{{word}}}"


def _escape_character(character: str) -> str:
    """Return the LaTeX for one character of text."""
    command = _SIGNS.get(character) or _LETTERS.get(character)
    if command:
        return rf"\({command}\)"
    if " " <= character <= "~":
        return character
    # Unicode decomposes ² into a tag and 2, and é into e and a combining accent.
    tag = unicodedata.decomposition(character).partition(" ")[0]
    base, *accents = list(unicodedata.normalize("NFKD", character))
    if tag in _SCRIPT_MARKS and not accents and re.fullmatch("[A-Za-z0-9+−]", base):
        return rf"\({{}}{_SCRIPT_MARKS[tag]}{{{base.replace('−', '-')}}}\)"
    if re.fullmatch("[A-Za-z]", base) and len(accents) == 1 and accents[0] in _ACCENTS:
        return rf"\({_ACCENTS[accents[0]]}{{\mathrm{{{base}}}}}\)"
    return f"[U+{ord(character):04X}]"
