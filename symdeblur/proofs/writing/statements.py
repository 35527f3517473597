"""State a claim in sentences: "For all integers n ≥ 0, assuming …, <equation>. Here K(x) = …".

`Claim` calls this for its own text, and the prose of a proof for the lemmas that it cites.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import sympy
from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from ...typesetting.text import math_name
from ..checker.arbitrary import functions_of_reals, real_arguments
from ..checker.primitives import to_sympy
from .kernels import Names
from .layout.greek import greek_spellings
from .layout.media import Part
from .layout.paragraphs import Phrase, displayed, joined, listing, say
from .notation import Equation, Listed, merged_cases


class _Introduction(NamedTuple):
    """How the symbols with some assumptions are introduced, as in "integers m ≥ 0, n ≥ 0"."""

    assumptions: dict[str, bool]
    words: str
    relation_to_zero: type[Relational] | None = None


_INTRODUCTIONS = [
    _Introduction({"integer": True, "nonnegative": True}, "integers", sympy.Ge),
    _Introduction({"integer": True, "positive": True}, "integers", sympy.Gt),
    _Introduction({"integer": True}, "integers"),
    _Introduction({"positive": True}, "real", sympy.Gt),
    _Introduction({"nonnegative": True}, "real", sympy.Ge),
    _Introduction({"real": True}, "real"),
    _Introduction({"complex": True}, "complex"),
    _Introduction({}, "complex"),
]
# The declarations of an undefined function or a sequence that a statement names by one word.
_KINDS = ("real", "positive", "nonnegative", "negative", "nonpositive")
_RELATIONS = {
    "=": "=",
    "<": "<",
    ">": ">",
    "≤": r"\leq",
    "≥": r"\geq",
    "<=": r"\leq",
    ">=": r"\geq",
}
_RATIONAL = r"-?\d{1,20}(?:/\d{1,20})?"
_ONE_LETTER_WORDS = {"a", "A", "I"}


def statement(claimed: Basic, assuming: Basic, names: Names) -> Phrase:
    """Return the sentences that say what is claimed, for which values, and what its names mean.

    `claimed` is a relation, or a Tuple or a conjunction of relations.
    """
    relations = claimed.args if isinstance(claimed, sympy.Tuple | sympy.And) else (claimed,)
    rows = [
        named_equation(r, names) if isinstance(r, sympy.Eq) else names.apply(r) for r in relations
    ]
    separator = ", "
    if _is_chain(relations):  # "a", "= b", "= c"
        rows = [rows[0].args[0], *(Equation(row.args[1]) for row in rows)]
        separator = " "
    formulas = joined(map(displayed, rows), separator)
    return say("{} {}. {}", quantifiers(claimed, assuming), formulas, names.definitions())


def _is_chain(relations: tuple[Basic, ...]) -> bool:
    """Tell whether there are several equations, each of which begins where the last one ends."""
    if len(relations) < 2 or not all(isinstance(relation, sympy.Eq) for relation in relations):
        return False
    return all(first.rhs == second.lhs for first, second in pairwise(relations))


def quantifiers(claimed: Basic, assuming: Basic = sympy.true) -> Phrase:
    """Return the opening "For all …, assuming …," of a statement, as far as it needs one."""
    sequence_names = {base.label for base in claimed.atoms(sympy.IndexedBase)}
    symbols = {s for s in claimed.free_symbols | assuming.free_symbols if s.is_Symbol}
    domains = []
    if not claimed.is_Symbol:  # A claim that is no formula at all is held as one symbol.
        functions = _smooth_functions(claimed, assuming)
        reals = real_arguments(claimed) if functions else []
        symbols = {Symbol(s.name, real=True) if s in reals else s for s in symbols - sequence_names}
        domains = list(_introductions(symbols))
        if functions:
            names = Listed(*map(Symbol, functions))
            domains.append(say("smooth {} with all derivatives of polynomial growth", names))
    opening = say("For all {},", listing(domains)) if domains else ()
    conditions = [] if assuming is sympy.true else sorted(sympy.And.make_args(assuming), key=str)
    declared = [say("{} is {}", Symbol(name), kind) for name, kind in _declared_functions(claimed)]
    if not (conditions or declared):
        return opening
    assumptions = listing([*declared, *conditions])
    return opening + say(" assuming {}," if domains else "Assuming {},", assumptions)


def _smooth_functions(claimed: Basic, assuming: Basic) -> list[str]:
    """Return the names of the functions that stand for every smooth one of polynomial growth."""
    # An assumed equation with an index may define a sequence that has real parameters.
    calls = sympy.Tuple(*assuming.atoms(sympy.Eq)).atoms(AppliedUndef)
    defined = {call.func for call in calls if any(s.is_integer for s in call.free_symbols)}
    return [f.__name__ for f in functions_of_reals(claimed) if f not in defined]


def note_on_functions(smooth_functions: Iterable[str], claimed: Basic) -> str:
    """Return the words by which the reason of a proof tells what its functions stand for."""
    note = ""
    if names := " and ".join(sorted(smooth_functions)):
        note += (
            f", and for all smooth functions {names} whose derivatives all grow at most like "
            "polynomials"
        )
    for name, kind in _declared_functions(claimed):
        note += f", where {name} is {kind}"
    return note


def without_repetition(reason: str, claimed: Basic, assuming: Basic) -> str:
    """Return a reason without its note on functions, if `statement` says exactly the same."""
    return reason.replace(note_on_functions(_smooth_functions(claimed, assuming), claimed), "")


def hypothesis(claimed: Basic, assuming: Basic) -> Phrase:
    """Return a sentence on the smooth functions of a claim, for a proof that is shown alone."""
    names = [Symbol(name) for name in _smooth_functions(claimed, assuming)]
    if not names:
        return ()
    return say(
        "We assume that {} {} smooth, with derivatives that all grow at most like polynomials.",
        listing(names),
        "is" if len(names) == 1 else "are",
    )


def _declared_functions(claimed: Basic) -> list[tuple[str, str]]:
    """Return the name of each function or sequence that has assumptions, and those in words.

    >>> from sympy import Function
    >>> _declared_functions(Function("f", positive=True)(0) + Function("g")(0))
    [('f', 'positive')]
    """
    heads = [(call.name, call.func.default_assumptions) for call in claimed.atoms(AppliedUndef)]
    heads += [(base.name, base.assumptions0) for base in claimed.atoms(sympy.IndexedBase)]
    kinds = {Symbol("x", **{kind: True}): kind for kind in _KINDS}
    values = {(name, Symbol("x", **assumptions)) for name, assumptions in heads}
    return sorted(
        (name, kinds.get(value, "as declared")) for name, value in values if value != Symbol("x")
    )


def _introductions(symbols: set[Symbol]) -> Iterator[Phrase]:
    """Yield a phrase such as "real s > 0, t > 0" for each domain that some of the symbols have."""
    remaining = sorted(symbols, key=lambda s: (s.name.lower(), s.name.isupper()))
    for introduction in _INTRODUCTIONS:
        implied_assumptions = Symbol("x", **introduction.assumptions).assumptions0
        members = [s for s in remaining if s.assumptions0 == implied_assumptions]
        remaining = [s for s in remaining if s not in members]
        if introduction.relation_to_zero:
            members = [introduction.relation_to_zero(s, 0, evaluate=False) for s in members]
        if members:
            yield say("{} {}", introduction.words, Listed(*members))
    if remaining:
        yield say("{} as declared", Listed(*remaining))


def named_equation(equation: Basic, names: Names) -> Equation:
    """Return an equation with the names in it. If it would read D_N = D_N, name only the left."""
    left, right = (merged_cases(to_sympy(side)) for side in equation.args)
    named_left, named_right = names.apply(left), names.apply(right)
    return Equation(named_left, right if named_left == named_right else named_right)


def with_formulas(words: str, claimed: Basic) -> Phrase:
    """Return plain text with the claim's letters, and conditions such as n = 2, as mathematics.

    A summary or a reason is a string, so its formulas have to be found by their look. This affects
    only the font, and the spelling of Greek letters.
    """
    names = {atom.name for atom in claimed.atoms(Symbol, AppliedUndef) if atom.name.isidentifier()}
    spellings = greek_spellings(claimed)
    operand = "|".join([*map(re.escape, sorted(names, key=len, reverse=True)), _RATIONAL])
    condition = rf"(?:{operand})(?: (?:{'|'.join(_RELATIONS)}) (?:{operand}))+"
    letters = [re.escape(name) for name in names - _ONE_LETTER_WORDS if len(name) == 1]
    letters += spellings
    if "a" in names:
        letters.append(r"a(?=[,;:.]|$)")  # Before punctuation it cannot be the article.
    formula = "|".join([condition, "D_N", *letters])

    pieces = re.split(rf"(?<!\S)({formula})(?=[,;:.]?(?:\s|$))", words)
    # re.split puts the matches at the odd positions.
    return joined(
        _condition(piece, spellings) if i % 2 else piece for i, piece in enumerate(pieces)
    )


def _condition(condition: str, spellings: dict[str, str]) -> Part:
    """Return the formula for names, numbers and relations with spaces between them."""
    tokens = condition.split(" ")
    text = " ".join(spellings.get(token, token) for token in tokens)
    tex = " ".join(math_name(t) if t.isidentifier() else _RELATIONS.get(t, t) for t in tokens)
    return Part("formula", text, tex)
