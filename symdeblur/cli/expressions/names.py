"""The names that a typed expression may use, and the rules for a name that is ambiguous.

People write xy for a product, x2 for a square and i for the imaginary unit, but a program writes
the same for a symbol. A wrong guess would give a wrong result in silence, so a name in doubt is
refused with advice. `classification` applies these rules to the input, and `printer` applies them
to the output, to know which symbols need quotes.

A name is called *handwritten* if the text around it leaves out multiplication signs.
"""

import re
from collections.abc import Collection

from ...arguments import shown

# These names are always functions.
FUNCTIONS = ("exp", "sqrt", "sin", "cos", "sinh", "cosh")
CONSTANTS = ("pi", "E", "I")  # as SymPy spells them
COORDINATES = ("x", "y", "z")

# Steps, kinks and impulses, and their blurred forms: the typed name, and SymPy's name.
_EDGE_FUNCTIONS = {
    "step": "Heaviside",
    "abs": "Abs",
    "delta": "DiracDelta",
    "max": "Max",
    "min": "Min",
    "sign": "sign",
    "erf": "erf",
    "erfc": "erfc",
    "erfi": "erfi",
}
# A result may contain these, and must be readable again. A break point can lie at a logarithm or at
# a root of a polynomial, and SymPy writes |eᵃ| as exp(re(a)).
_FUNCTIONS_IN_RESULTS = ("log", "CRootOf", "re", "im", "conjugate")
# These names are functions only before a bracket. Each is mapped to SymPy's name.
FUNCTIONS_BEFORE_BRACKET = {
    **_EDGE_FUNCTIONS,
    "δ": "DiracDelta",
    **{name: name for name in (*_EDGE_FUNCTIONS.values(), *_FUNCTIONS_IN_RESULTS)},
}

# These names are never symbols. Otherwise "log x" would be a product, and "inf" a variable.
_RESERVED = re.compile(
    r"(?:a|arc|ar)?(?:sin|cos|tan|cot|sec|csc)h?|log\d*|ln|abs|erfc?|sinc|cbrt|exp|sqrt"
    r"|inf|infinity|nan|oo|zoo",
    re.IGNORECASE,
)
GREEK_LETTER = re.compile(
    r"alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lamb?da|mu|nu|xi|omicron|rho|sigma"
    r"|tau|upsilon|phi|chi|psi|omega",
    re.IGNORECASE,
)
_FUNCTION = "|".join(FUNCTIONS)
_KNOWN_WORD = rf"(?:{_FUNCTION}|pi|(?i:{GREEK_LETTER.pattern}))"
_LOOKS_LIKE_PRODUCT = re.compile(
    rf"""
      [^\W\d_]{{1,2}} [xyz] \d*     # ax, axy
    | [xyz] [^\W\d_]                # xe
    | (?: [xyz] \d* ){{2,}}         # x2y
    | {_KNOWN_WORD} \d* [xyz]+      # sinx
    | [xyz]+ {_KNOWN_WORD}          # xpi
    | (?: {_FUNCTION} ) \d+         # sqrt2
    """,
    re.VERBOSE,
)


def why_not_a_symbol(name: str, others: Collection[str], handwritten: bool = False) -> str | None:
    """Return the reason why a name cannot safely be taken for one symbol, or None if it can.

    `others` are the names that occur in the same text.

    >>> why_not_a_symbol("gamma", ["x"]), why_not_a_symbol("ab", ["x"])
    (None, None)
    >>> print(why_not_a_symbol("ab", ["a", "b"]))
    'ab' could be one symbol or several run together: put * between them, or write Symbol('ab')
    """
    if _RESERVED.fullmatch(name):
        return unknown_function_message(name)
    if name == "i" and "exp" in others:
        return imaginary_unit_message(name)
    if _could_be_power(name, others, handwritten):
        letter, digit = name[0], name[1]
        return (
            f"{shown(name)} could be a power or a symbol: "
            f"write {letter}^{digit} or {letter}_{digit}"
        )
    if len(name) == 1 or GREEK_LETTER.fullmatch(name):
        return None
    has_only_known_letters = all(letter in others or letter in COORDINATES for letter in name)
    splits = len(split_into_factors(name, others, handwritten)) > 1
    if has_only_known_letters or splits or _LOOKS_LIKE_PRODUCT.fullmatch(name):
        return possible_product_message(name)
    return None


def _could_be_power(name: str, others: Collection[str], handwritten: bool) -> bool:
    """Return whether a name such as x2 may be a power. Beside an x1, it is a numbered symbol."""
    if not re.fullmatch(r"\w[2-9]", name):
        return False
    letter = name[0]
    letter_is_symbol = letter in others or (handwritten and letter in COORDINATES)
    return letter_is_symbol and f"{letter}1" not in others


def split_into_factors(name: str, others: Collection[str], handwritten: bool) -> list[str]:
    """Return the names that are written side by side in one word, or the word alone.

    >>> [split_into_factors(name, [], True) for name in ("xy", "ab", "xsin", "mu", "gain")]
    [['x', 'y'], ['a', 'b'], ['x', 'sin'], ['mu'], ['gain']]
    """
    if not name.isalpha() or is_known_word(name) or _RESERVED.fullmatch(name):
        return [name]
    if match := re.fullmatch(rf"([xyz]+|.)({_FUNCTION})", name):
        letters, function = match.groups()
        return [*letters, function]
    if len(set(name)) < len(name):  # Nobody writes a square as xx.
        return [name]
    parameters = set(name) - set(COORDINATES)
    if not parameters:
        return list(name)
    is_likely_product = len(name) == 2 or len(parameters) == 1 or parameters.issubset(others)
    return list(name) if handwritten and is_likely_product else [name]


def is_known_word(name: str) -> bool:
    """Return whether a name is a function, pi, or a Greek letter spelled out."""
    return bool(re.fullmatch(_KNOWN_WORD, name))


def possible_product_message(name: str) -> str:
    """Return the message for a name that may be a product."""
    return (
        f"{shown(name)} could be one symbol or several run together: "
        f"put * between them, or write Symbol({shown(name)})"
    )


def imaginary_unit_message(name: str) -> str:
    """Return the message for an i or a j that may be the imaginary unit."""
    return f"{name!r} could be the imaginary unit or a symbol: write I or Symbol({name!r})"


def unknown_function_message(name: str) -> str:
    """Return the message for a function that is unknown, or that lacks its brackets."""
    if name in FUNCTIONS_BEFORE_BRACKET:
        return f"{name} needs brackets, as in {name}(x)"
    known = ", ".join([*FUNCTIONS, *_EDGE_FUNCTIONS])
    return f"{shown(name)} is not known: the functions are {known}"
