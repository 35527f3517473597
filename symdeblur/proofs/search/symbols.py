"""How the tactics pick symbols from a goal, and name new ones."""

from collections.abc import Iterable
from itertools import chain, count

from sympy import Expr, Symbol, default_sort_key

from ..checker.effort import passes
from ..checker.goals import Goal, Term
from ..checker.rules import index_range


def in_fixed_order(items: Iterable[Expr]) -> list[Expr]:
    """Sort a set of expressions, so that every run of the search finds the same proof."""
    return sorted(items, key=default_sort_key)


def indices_with_range(term: Term) -> list[Symbol]:
    """Return the indices of a term that run from one first value to one last value."""
    return [k for k in term.indices if passes(index_range, term, k)]


def has_index(e: Expr) -> bool:
    """Return whether an expression holds an integer symbol."""
    return any(symbol.is_integer for symbol in e.free_symbols)


def unused_name(stems: Iterable[str], taken: set[str]) -> str:
    """Return the first of the stems that is not taken, or failing that, one with a number."""
    suffixes = chain([""], count(1))
    names = (f"{stem}{suffix}" for suffix in suffixes for stem in stems)
    return next(name for name in names if name not in taken)


def new_index(goal: Goal, stem: str) -> Symbol:
    """Return an integer symbol whose name begins with the stem, and is new to the goal."""
    symbols = goal.free.union(*(term.symbols for term in goal.terms))
    return Symbol(unused_name([stem], {s.name for s in symbols}), integer=True)
