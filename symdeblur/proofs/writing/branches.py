"""Arrange what the checker has verified as a tree, ready to be written down.

The checker returns a flat list of events. Each is one rule applied to one goal, and carries the
path to its case. A `Branch` nests them, and a `Link` holds the branches of one equation.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, permutations
from typing import NamedTuple

from sympy import Basic, Function, Symbol

from ..checker.deduction import ProvedEquation
from ..checker.goals import Goal, Term
from ..checker.inequalities.verification import ProvedInequality
from ..checker.reductions.series import Summed
from ..checker.rules import Event, Lemma, Use
from .letters import renamed, unused_name

_INDEX_LETTERS = "jlmpqrs"
_VARIABLE_LETTERS = "uvwyz"


@dataclass(frozen=True)
class Branch:
    """The proof of a goal: a sequence of events, then a branch for each goal the last one leaves.

    `cases` is empty unless the last event leaves several goals. Iterating over a branch yields all
    its events, those of its cases included.
    """

    goal: Goal
    events: tuple[Event, ...] = ()
    cases: tuple["Branch", ...] = ()

    @classmethod
    def of(cls, goal: Goal, events: Sequence[Event], path: tuple[int, ...] = ()) -> "Branch":
        """Build the branch at a path from the checker's flat list of events."""
        own = tuple(event for event in events if event.path == path)
        if not own:
            return cls(goal)
        case_goals = own[-1].after if len(own[-1].after) > 1 else ()
        cases = (cls.of(case, events, (*path, i)) for i, case in enumerate(case_goals))
        return cls(own[0].before, own, tuple(cases))

    def __iter__(self) -> Iterator[Event]:
        return chain(self.events, *self.cases)

    def terms(self) -> list[Term]:
        """Return every term that occurs in any of its goals, each once."""
        goals = [self.goal, *(goal for event in self for goal in event.after)]
        return list(dict.fromkeys(term for goal in goals for term in goal.terms))

    def letters(self) -> set[str]:
        """Return the names of all its symbols and functions."""
        terms = self.terms()
        symbols = self.goal.free.union(*(term.symbols for term in terms))
        functions = {f.func.__name__ for term in terms for f in term.body.atoms(Function)}
        return {symbol.name for symbol in symbols} | functions


@dataclass(frozen=True)
class Link(ProvedEquation):
    """The verified proof of one equation, under a label. A chain a = b = c has two links.

    `label` names the link within its claim, and may be empty. The obligations of each series in
    `sums` are links too.
    """

    sums: Sequence[tuple[Summed, Sequence["Link"]]] = ()
    label: str = ""

    @cached_property
    def branches(self) -> list[Branch]:
        """Return the proof of each goal as a tree."""
        return list(map(Branch.of, self.goals, self.proofs))


def link_of(label: str, proved: ProvedEquation) -> Link:
    """Return an equation that the checker has proved as a link, and likewise its obligations."""
    sums = []
    for series, proofs in proved.sums:
        pairs = zip(series.obligations, proofs, strict=True)
        sums.append((series, [link_of(obligation.role, proof) for obligation, proof in pairs]))
    return Link(**(vars(proved) | {"sums": sums, "label": label}))


class InequalityLink(NamedTuple):
    """One proved inequality of a claim, with its label and the relation as it was claimed."""

    label: str
    relation: Basic
    proof: ProvedInequality


def plain_letters(branch: Branch, users_names: frozenset[str]) -> dict[Symbol, Symbol]:
    """Return a plain letter for each numbered symbol, such as k1, that the checker has bound.

    The user's own names stay. Two symbols get the same letter only if no term holds both.
    """
    terms = branch.terms()
    bound = dict.fromkeys(symbol for term in terms for symbol in term.bound)
    free = branch.goal.free.union(*(event.before.free for event in branch))
    reserved = (branch.letters() - {s.name for s in bound}) | {s.name for s in free}
    letters: dict[Symbol, Symbol] = {}
    for symbol in bound:
        stem = symbol.name.rstrip("0123456789")
        if symbol.name in users_names or stem in ("", symbol.name):
            continue
        neighbours = (other for term in terms if symbol in term.bound for other in term.symbols)
        taken = reserved | {letters.get(other, other).name for other in neighbours}
        alternatives = _INDEX_LETTERS if symbol.is_integer else _VARIABLE_LETTERS
        name = unused_name([stem, *alternatives], taken)
        letters[symbol] = type(symbol)(name, **symbol.assumptions0)
    return letters


def direct_proof(events: Sequence[Event], lemmas: Mapping[Lemma, list[Event]]) -> Sequence[Event]:
    """Return a proof that does not begin by citing the very statement that it proves.

    If the goal is the first lemma cited, up to the names of its integers, the result is the proof
    of that lemma in the letters of the goal. Otherwise it is `events`.
    """
    first_rule = events[0].rule if events else None
    if not isinstance(first_rule, Use) or not lemmas[first_rule.lemma]:
        return events
    lemma_proof = lemmas[first_rule.lemma]
    goal, lemma_goal = events[0].before, lemma_proof[0].before
    old = sorted((s for s in lemma_goal.free if s.is_integer), key=str)
    new = sorted((s for s in goal.free if s.is_integer), key=str)
    terms = (term for event in lemma_proof for term in event.before.terms)
    other_names = {s.name for term in terms for s in term.symbols.difference(old)}
    if len(old) != len(new) or any(s.name in other_names for s in new):
        return events
    for permutation in permutations(new):
        letters = dict(zip(old, permutation, strict=True))
        if _comparable(renamed(lemma_goal, letters)) == _comparable(goal):
            return renamed(lemma_proof, letters)
    return events


def _comparable(goal: Goal) -> tuple[object, ...]:
    """Return a value that is equal for two goals that differ only in the order of conditions."""
    terms = [(t.body, set(t.guards), t.indices, t.variables) for t in goal.terms]
    return goal.free, set(goal.region), terms
