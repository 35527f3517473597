"""Track how the reader sees the checker's goal, from event to event and into its cases.

The checker's goal is one list of terms that add up to zero. The reader sees an equation with two
sides, and sees nested case splits as one flat list of cases. `exposition` uses both.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from sympy import Basic, Expr, Symbol

from ...checker import rules
from ...checker.effort import instantiate
from ...checker.goals import Term
from ...checker.regions import Region, implies, is_empty, tightened
from ...checker.rules import Event
from ..branches import Branch
from ..letters import renamed, unused_name
from ..notation import Equation, conditions, split_by_sign
from ..reasons import Reason, is_case_split, reason_for
from .assumptions import Place, Role

# The terms of the left side, and the negated terms of the right side. Together they add up to 0.
Sides = tuple[Sequence[Term], Sequence[Term]]

_QUOTIENT_LETTERS = "pqrsml"  # for the p in "n = 2p + 1"


class Side(IntEnum):
    """A side of an equation. Its value is its position in `Sides`."""

    LEFT = 0
    RIGHT = 1

    @property
    def other(self) -> "Side":
        """Return the opposite side."""
        return Side.RIGHT if self is Side.LEFT else Side.LEFT

    @property
    def words(self) -> str:
        """Return what the side is called in a sentence."""
        return "the left side" if self is Side.LEFT else "the right side"


@dataclass(frozen=True)
class View:
    """What the reader knows at one place of a proof.

    `sides` is the equation in front of the reader, or None once an event has mixed the two sides.
    Terms that the checker has cancelled across the equals sign remain on their sides here.
    """

    sides: Sides | None
    roles: Mapping[Place, Sequence[Role]]  # of the assumptions, throughout the proof of the goal
    taken: frozenset[str]  # the letters in use
    case_number: str = ""  # such as "2.1"
    depth: int = 0  # of indentation
    # Whether the goal is the recurrence of an induction, with its summands still unchanged.
    is_fresh_recurrence: bool = False
    enclosing_inductions: int = 0
    path: tuple[int, ...] = ()  # to the checker's case
    events_passed: int = 0  # in that case, before the branch that is being written
    letters: Mapping[Symbol, Symbol] = field(default_factory=dict)  # for the checker's symbols

    def roles_at(self, position: int) -> list[Role]:
        """Return the roles of assumptions at an event of the branch that is being written."""
        return self._roles(Place(self.path, self.events_passed + position))

    def roles_at_start(self) -> list[Role]:
        """Return the roles of assumptions at the start of the case."""
        return self._roles(Place(self.path))

    def _roles(self, place: Place) -> list[Role]:
        """Return the roles at a place, in the letters that the reader sees."""
        return [role.with_letters(self.letters) for role in self.roles.get(place, ())]

    def side_changed_by(self, reason: Reason) -> Side | None:
        """Return the side that holds all the terms that an event replaces, if there is one."""
        if self.sides is None or not reason.is_equation:
            return None
        removed = Counter(reason.change.removed)
        return next((side for side in Side if removed <= Counter(self.sides[side])), None)

    def after(self, reason: Reason, goal_number: int = 0) -> "View":
        """Return the view of one of the goals that an event leaves."""
        only_splits = reason.is_silent or is_case_split(reason.event)
        removes_sum = any(term.indices for term in reason.change.removed)
        cancels_no_sum = reason.is_cancellation and not removes_sum
        return replace(
            self,
            sides=self._sides_after(reason, goal_number, only_splits),
            is_fresh_recurrence=self.is_fresh_recurrence and (only_splits or cancels_no_sum),
        )

    def _sides_after(self, reason: Reason, goal_number: int, only_splits: bool) -> Sides | None:
        """Return the two sides after an event, or None if the event mixes them."""
        event = reason.event
        side = self.side_changed_by(reason)
        if self.sides and side is not None:
            left, right = self.sides
            terms = [*reason.change.added, *_without(self.sides[side], reason.change.removed)]
            return (terms, right) if side is Side.LEFT else (left, terms)
        if reason.is_cancellation:
            return self.sides
        if self.sides and only_splits:  # The rule is applied to each side by itself.
            goals = (replace(event.before, terms=tuple(terms)) for terms in self.sides)
            left, right = (event.rule.apply(goal)[goal_number].terms for goal in goals)
            return left, right
        if event.after and not (reason.is_equation or only_splits):
            return _sides_of_new_goal(event, goal_number, self.sides)
        return None

    def in_case(self, case_index: int) -> "View":
        """Return the view at the start of one of the checker's cases."""
        return replace(self, path=(*self.path, case_index), events_passed=0)

    def under_heading(self, number: int) -> "View":
        """Return the view under the heading of a numbered case, one level deeper."""
        case_number = f"{self.case_number}.{number}" if self.case_number else str(number)
        return replace(self, case_number=case_number, depth=self.depth + 1)

    def past(self, events: int) -> "View":
        """Return the view for a branch that begins so many events later."""
        return replace(self, events_passed=self.events_passed + events)


class Case(NamedTuple):
    """A case as the reader sees it. Its `heading` has the conditions that are new in it."""

    heading: tuple[Basic, ...]
    branch: Branch
    view: View


def split_cases(
    branch: Branch, view: View, known: Region, values: tuple[Basic, ...] = ()
) -> Iterator[Case]:
    """Yield the cases of the split that ends a branch.

    `known` is the region that the reader has in mind, and `values` are equations such as n = 2p
    that every heading begins with.
    """
    reason = reason_for(branch.events[-1])
    rule = reason.event.rule
    for i, case in enumerate(branch.cases):
        inner = view.after(reason, i).in_case(i)
        if not isinstance(rule, rules.Residues):
            yield from _flattened(case, inner, known, values)
            continue
        # The checker substitutes 2n + 1 for n. The reader is told n = 2p + 1, with a new letter.
        n = rule.symbol
        p = Symbol(unused_name(_QUOTIENT_LETTERS, view.taken), integer=True)
        value = rule.modulus * p + i
        originals = [s for s, letter in view.letters.items() if letter == n] or [n]
        inner = replace(
            inner,
            sides=renamed(inner.sides, {n: p}),
            taken=view.taken | {p.name},
            letters={**view.letters, **dict.fromkeys(originals, p)},
        )
        heading = (*values, Equation(n, value))
        yield from _flattened(renamed(case, {n: p}), inner, _substituted(known, n, value), heading)


def base_cases(branch: Branch, view: View) -> Iterator[Case]:
    """Yield the base cases of the induction that ends a branch. Its first case is the step."""
    goal = branch.events[-1].before
    for i, base in enumerate(branch.cases[1:], 1):
        inner = view.in_case(i)
        if view.sides:
            left, right = (goal.becomes(terms, base.goal.region).terms for terms in view.sides)
            inner = replace(inner, sides=(left, right))
        yield from _flattened(base, inner, goal.region, ())


def _flattened(
    branch: Branch, view: View, known: Region, values: tuple[Basic, ...]
) -> Iterator[Case]:
    """Yield a case with its first, silent events absorbed into its heading.

    If it then splits again, yield its own cases in its place. An empty case yields nothing.
    """
    while branch.events and not view.roles_at(0):
        event = branch.events[0]
        if is_case_split(event) and not view.roles_at_start():
            yield from split_cases(branch, view, known, values)
            return
        reason = reason_for(event)
        if not reason.is_silent:
            break
        if isinstance(event.rule, rules.Fix) and not reason.is_equation:
            known = _substituted(known, event.rule.symbol, event.rule.value)
            values = (*values, reason.detail)
        view = view.after(reason).past(1)
        branch = Branch(event.after[0], branch.events[1:], branch.cases)
    if not is_empty(branch.goal.region):
        yield Case((*values, *new_conditions(branch.goal.region, known)), branch, view)


def new_conditions(region: Region, known: Region) -> tuple[Basic, ...]:
    """Return the conditions of a region that `known` does not imply. An equation stays whole."""
    forms = tuple(form for form in region if -form in region or not implies(known, form))
    return tuple(conditions(forms).args)


def _sides_of_new_goal(event: Event, goal_number: int, sides: Sides | None) -> Sides:
    """Return sides for a goal that replaces the old one: term for term, or else by sign."""
    old, new = event.before.terms, event.after[goal_number].terms
    if sides is None or len(old) != len(new):
        return split_by_sign(new)
    left = [term for term, origin in zip(new, old, strict=True) if origin in sides[Side.LEFT]]
    return left, _without(new, left)


def _without(terms: Sequence[Term], removed: Sequence[Term]) -> list[Term]:
    """Return the difference of two lists of terms, counted with multiplicity."""
    return list((Counter(terms) - Counter(removed)).elements())


def _substituted(region: Region, n: Symbol, value: Expr) -> Region:
    """Return a region with a value in place of the symbol n."""
    return tuple(tightened(instantiate(form, {n: value})) for form in region)
