"""Write symbols such as ``omega`` and ``sigma_1`` as ω and σ_1 in text, as LaTeX does.

`text_printer` calls this for formulas, and `statements` for the symbols in a reason.
"""

import re

from sympy import Basic, Symbol

# The letters π, Γ, Σ and Π are left out, because they have meanings of their own in a formula.
_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "
    "upsilon phi chi psi omega Delta Theta Lambda Xi Phi Psi Omega"
)
GREEK_NAMES = dict(zip("αβγδεζηθικλμνξρστυφχψωΔΘΛΞΦΨΩ", _NAMES.split(), strict=True))
_LETTERS = {name: letter for letter, name in GREEK_NAMES.items()} | {"lamda": "λ"}
_GREEK_NAME = re.compile(rf"({'|'.join(_LETTERS)})([0-9]*(?:_\w+)?)")


def greek_spellings(formula: Basic) -> dict[str, str]:
    """Return the spelling of each symbol that is named after a Greek letter.

    A name is left out if its spelling would look like another symbol of the formula.

    >>> greek_spellings(Symbol("sigma_1") + Symbol("omega") + Symbol("ω"))
    {'sigma_1': 'σ_1'}
    """
    names = sorted({symbol.name for symbol in formula.atoms(Symbol)})
    matches = filter(None, map(_GREEK_NAME.fullmatch, names))
    spellings = {match[0]: _LETTERS[match[1]] + match[2] for match in matches}
    all_spellings = [spellings.get(name, name) for name in names]
    return {name: text for name, text in spellings.items() if all_spellings.count(text) == 1}
