"""The second stage of parsing: each name becomes a function, a constant, or one or more symbols.

What a name means depends on the rest of the text. For example, e is Euler's number only if the text
raises it to a power. The rules for single names are in `names`, and `parser` calls `classified`.
"""

import warnings
from collections.abc import Collection, Iterator
from itertools import pairwise

from . import names
from .tokens import ParseError, Token

_CALL_BRACKETS = ("(", "[")
_MOST_GUESSES_SHOWN = 5


def classified(tokens: list[Token], variables: Collection[str], has_stars: bool) -> list[Token]:
    """Return the tokens with each "name" turned into a "function", a "constant" or a "symbol".

    A name in `variables` is always one symbol. `has_stars` says whether the text contains a
    multiplication sign. If it does, only a name that touches a number, as in 2ab, can be a
    handwritten product.
    """
    tokens = [
        token._replace(kind="symbol") if token.kind == "name" and token.text in variables else token
        for token in tokens
    ]
    end = tokens[-1]
    tokens = [_as_call(token, following) for token, following in pairwise(tokens)] + [end]

    # The following sets identify tokens by their positions in the text.
    touching_a_number = {
        token.position
        for previous, token in pairwise(tokens)
        if previous.kind == "number" and not token.space_before
    }
    before_a_bracket = {  # Such a name may be a function that we do not know, as in tg(x).
        token.position for token, following in pairwise(tokens) if following.kind in _CALL_BRACKETS
    }
    candidates = touching_a_number if has_stars else {token.position for token in tokens}
    handwritten = candidates - before_a_bracket

    tokens = list(_split_products(tokens, variables, handwritten))
    e_is_euler = any(
        token.kind == "name" and token.text == "e" and following.kind == "^"
        for token, following in pairwise(tokens)
    )
    others = _all_names(tokens, variables)
    if e_is_euler:
        others.add("exp")

    def classify(token: Token) -> Token:
        name = token.text
        if name in (*names.FUNCTIONS, "√"):
            return token._replace(kind="function")
        if name in names.CONSTANTS:
            return token._replace(kind="constant")
        if name == "e" and e_is_euler:
            return token._replace(kind="constant", text="E")
        reason = names.why_not_a_symbol(name, others, token.position in handwritten)
        if reason is None and token.position in touching_a_number:
            reason = _why_not_after_a_number(name)
        if reason is not None:
            raise ParseError(token.position, reason)
        return token._replace(kind="symbol")

    return [classify(token) if token.kind == "name" else token for token in tokens]


def _as_call(token: Token, following: Token) -> Token:
    """Return a name such as step as a function if a bracket follows it, and otherwise unchanged."""
    is_known = token.kind == "name" and token.text in names.FUNCTIONS_BEFORE_BRACKET
    if is_known and following.kind in _CALL_BRACKETS:
        return token._replace(kind="function", text=names.FUNCTIONS_BEFORE_BRACKET[token.text])
    return token


def _why_not_after_a_number(name: str) -> str | None:
    """Return the reason why a name is ambiguous right after a number, as in 2j and 2abc."""
    if name in ("i", "j"):
        return names.imaginary_unit_message(name)
    if name[1:].isalpha() and not names.is_known_word(name):
        return names.possible_product_message(name)
    return None


def _split_products(
    tokens: list[Token], variables: Collection[str], handwritten: Collection[int]
) -> Iterator[Token]:
    """Yield the tokens with words such as xy and ab split up, and warn of any that was a guess."""
    others = _all_names(tokens, variables)
    certain_factors = {*names.COORDINATES, *names.FUNCTIONS, *variables}
    guesses = {}
    for token, following in pairwise(tokens):
        if token.kind != "name":
            yield token
            continue
        factors = names.split_into_factors(token.text, others, token.position in handwritten)
        for offset, factor in enumerate(factors):
            kind = "symbol" if factor in variables else "name"
            space_before = token.space_before if offset == 0 else ""
            yield Token(kind, factor, token.position + offset, space_before)
        ends_in_exponential = factors[-1] == "e" and following.kind == "^"  # as in xe^x
        symbols = factors[:-1] if ends_in_exponential else factors
        if len(factors) > 1 and not certain_factors.issuperset(symbols):
            guesses[token.text] = "*".join(factors)
    yield tokens[-1]
    if guesses:
        _warn_of_guesses(guesses)


def _warn_of_guesses(guesses: dict[str, str]) -> None:
    """Tell the user which words were read as which products."""
    words = list(guesses)
    readings = ", ".join(f"{word} as {guesses[word]}" for word in words[:_MOST_GUESSES_SHOWN])
    if len(words) > _MOST_GUESSES_SHOWN:
        readings += " and more"
    warnings.warn(f"read {readings}; for one symbol, write Symbol({words[0]!r})", stacklevel=1)


def _all_names(tokens: list[Token], variables: Collection[str]) -> set[str]:
    """Return the variables together with every name and symbol in the text."""
    return {token.text for token in tokens if token.kind in ("name", "symbol")} | set(variables)
