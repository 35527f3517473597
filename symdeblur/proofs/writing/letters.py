"""Choose letters for the symbols that a proof introduces, and rename symbols in a proof."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from itertools import chain, count
from typing import TypeVar, cast

from sympy import Basic, Symbol

from ..checker.rules import Lemma

_T = TypeVar("_T")


def unused_name(candidates: Iterable[str], taken: Container[str]) -> str:
    """Return the first candidate that is not taken, or else the very first with a number.

    >>> unused_name("GT", {"G"}), unused_name("GT", {"G", "T"})
    ('T', 'G1')
    """
    first, *others = candidates
    numbered = (f"{first}{i}" for i in count(1))
    return next(name for name in chain([first], others, numbered) if name not in taken)


def induction_name(enclosing: int, taken: Container[str]) -> str:
    """Return the name of an induction's function: E, or E1 within another induction, and so on."""
    return unused_name([f"E{enclosing}" if enclosing else "E"], taken)


def renamed(part: _T, letters: Mapping[Symbol, Symbol]) -> _T:
    """Return a copy of a branch, an event, a term or a collection of them, with other symbols.

    The lemmas that it cites keep their own symbols.
    """
    if isinstance(part, Basic):
        return cast(_T, part.xreplace(letters))
    if isinstance(part, tuple | list | frozenset):
        return cast(_T, type(part)(renamed(item, letters) for item in part))
    if is_dataclass(part) and not isinstance(part, Lemma | type):
        names = (field.name for field in fields(part) if field.init)
        return replace(part, **{name: renamed(getattr(part, name), letters) for name in names})
    return part
