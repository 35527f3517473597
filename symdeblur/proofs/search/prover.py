"""The prover, which chooses among the tactics. `prove` is the entry to the search.

The strategy has two levels. Most tactics give a *step* that is sure to help, such as cancelling
terms or evaluating an integral. The prover takes the first step that the checker accepts, and never
takes it back. When there is no such step, it makes *attempts*, such as an induction. It follows
each attempt to the end of the proof, and backtracks to the next if it fails.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

from ..checker.effort import Rejected, check_budget
from ..checker.goals import Goal, Term
from ..checker.reading import read
from ..checker.regularity import Singular
from ..checker.rules import Induction, Lemma, Parts, Proof, Residues, Rule, Split, Use
from . import cases, groups, sums, termwise
from .calculus import (
    antiderivatives,
    derivatives,
    explicit_sums,
    folds,
    functions,
    gaussians,
    integrals,
)

_MAX_NESTED_INDUCTIONS = 3
_MAX_DEPTH = 60  # of forks and attempts inside one another
_MAX_STEPS = 1_000  # in a row
_MAX_SUMMANDS_WRITTEN_OUT = 64  # as the last attempt

Tactic = Callable[[Goal], Iterator[Rule]]

# In each list, the order is that of preference.
_STEPS: list[Tactic] = [
    groups.cancel,
    functions.exchange_variables,
    cases.fix_single_values,
    termwise.compare_coefficients,
    derivatives.differentiate,
    functions.fix_gaussian_width,
    integrals.integrate,
]
_STEPS_FOR_INTEGRALS: list[Tactic] = [
    functions.separate_variables,
    functions.align_arguments,
    functions.lower_orders,
    functions.reflect,
    antiderivatives.by_parts,
    cases.split_short_ranges,
]
_STEPS_FOR_SUMS: list[Tactic] = [
    cases.split_short_ranges,
    cases.remove_floors,
    sums.binomial_theorem,
    cases.split_on_guards,
    cases.compare_roots_of_factorials,
    cases.split_on_competing_limits,
    sums.sum_by_diagonals,
    explicit_sums.write_out,
    sums.rewrite_alternating_signs,
    sums.reindex_to_cancel,
    sums.align_ranges,
    cases.split_where_gamma_has_poles,
    sums.telescope,
]
_ATTEMPTS_FOR_INTEGRALS: list[Tactic] = [
    folds.unfold,
    antiderivatives.inductions,
    gaussians.expand_factor,
    folds.fold,
]
_ATTEMPTS_FOR_SUMS: list[Tactic] = [
    termwise.compare_summands,
    cases.remove_fractions,
    sums.inductions,
    partial(cases.split_on_competing_limits, always=True),
    partial(cases.split_short_ranges, longest=_MAX_SUMMANDS_WRITTEN_OUT),
]
_INDUCTIONS = (antiderivatives.inductions, sums.inductions)


class Stuck(Rejected):
    """No tactic makes progress on `goal`."""

    def __init__(self, goal: Goal) -> None:
        super().__init__("no certificate was found")
        self.goal = goal


class _Move(NamedTuple):
    """A rule that the checker has accepted, and the goals that it leaves."""

    rule: Rule
    goals: list[Goal]


def prove(goal: Goal, inductions: int = 0) -> Proof:
    """Return a proof of a goal, or raise `Rejected`.

    The search is that of a goal inside so many `inductions`. A larger number makes it fail sooner.
    """
    search, opening = _SearchState(inductions=inductions), []
    # Explicit sums are collected only at the start, since later steps may write them out again.
    while move := next(search.accepted(explicit_sums.collect, goal), None):
        opening.append(_with_lemma_proved(move.rule))
        (goal,) = move.goals
    rest = search.prove(goal)
    return Proof((*opening, *rest.rules), rest.branches)


def simplified_terms(goal: Goal) -> Sequence[Term]:
    """Return the terms that are left of a goal when no step helps further, short of a fork.

    This is how the search evaluates an integral or a sum whose value it has not been told.
    """
    search = _SearchState()
    while goal.terms and (move := next(search.steps(goal), None)) and len(move.goals) == 1:
        (goal,) = move.goals
    return goal.terms


@dataclass(frozen=True)
class _SearchState:
    """The state of the search at one node of the proof.

    Attributes
    ----------
    lemma_key : str
        The key of the lemma that is being proved, if any. The proof must not cite that lemma.
    inductions : int
        The number of inductions that the node is inside.
    depth : int
        The number of forks and attempts that the node is inside.
    """

    lemma_key: str = ""
    inductions: int = 0
    depth: int = 0

    def prove(self, goal: Goal, preferred: Sequence[Tactic] = ()) -> Proof:
        """Return a proof of the goal. The `preferred` tactics are tried first, for one step."""
        rules: list[Rule] = []
        seen: set[Goal] = set()
        while goal.terms:
            if goal in seen:
                raise Stuck(goal)
            seen.add(goal)
            check_budget(len(rules), _MAX_STEPS)
            check_budget(self.depth, _MAX_DEPTH)
            move = next(self.steps(goal, preferred), None)
            if move is None or len(move.goals) > 1:
                rest = self._attempt(goal) if move is None else self.prove_after(move)
                return Proof((*rules, *rest.rules), rest.branches)
            rules.append(_with_lemma_proved(move.rule))
            (goal,) = move.goals
            preferred = ()
        return Proof(tuple(rules))

    def steps(self, goal: Goal, preferred: Sequence[Tactic] = ()) -> Iterator[_Move]:
        """Yield the moves that are sure to help, the best first."""
        special = _suitable(goal, _STEPS_FOR_INTEGRALS, _STEPS_FOR_SUMS)
        for tactic in [*preferred, *_STEPS, *special]:
            yield from self.accepted(tactic, goal)

    def accepted(self, tactic: Tactic, goal: Goal) -> Iterator[_Move]:
        """Yield the rules that a tactic proposes and the checker accepts.

        For an antiderivative that is rejected for a pole, yield the splits that avoid the pole.
        """
        with suppress(Rejected):  # A tactic may give up halfway.
            for rule in tactic(goal):
                circular = isinstance(rule, Use) and rule.lemma.key == self.lemma_key
                if circular or (isinstance(rule, Split) and not cases.is_proper(goal, rule)):
                    continue
                try:
                    goals = rule.apply(goal)
                except Singular as pole:
                    if isinstance(rule, Parts):
                        at = groups.first_position(rule.group)
                        avoid = partial(cases.split_around_zeros, at=at, denominator=pole.cause)
                        yield from self.accepted(avoid, goal)
                except Rejected:
                    check_budget()
                else:
                    yield _Move(rule, goals)
        check_budget()  # If it was the time that ran out, the whole search must end.

    def _attempt(self, goal: Goal) -> Proof:
        """Return the proof from the first attempt that succeeds."""
        for tactic in _suitable(goal, _ATTEMPTS_FOR_INTEGRALS, _ATTEMPTS_FOR_SUMS):
            if self.inductions >= _MAX_NESTED_INDUCTIONS and tactic in _INDUCTIONS:
                continue
            for move in self.accepted(tactic, goal):
                try:
                    return self.prove_after(move)
                except Rejected:
                    check_budget()
                    if isinstance(move.rule, Residues):
                        raise  # Its cases are no harder than the goal, so no other attempt helps.
                    if isinstance(move.rule, Split):
                        break  # The cases have already tried this tactic's other splits.
        raise Stuck(goal)

    def prove_after(self, move: _Move) -> Proof:
        """Return a proof that begins with this move."""
        deeper = replace(self, depth=self.depth + 1)
        if isinstance(move.rule, Induction):
            deeper = replace(deeper, inductions=self.inductions + 1)
            step, *base_cases = move.goals
            # The base cases come first, since a wrong induction fails sooner there.
            base_proofs = [deeper.prove(case) for case in reversed(base_cases)]
            # The step of an induction on an integral is one integration by parts.
            proofs = [deeper.prove(step, [antiderivatives.by_parts]), *reversed(base_proofs)]
        else:
            proofs = [deeper.prove(goal) for goal in move.goals]
        if len(proofs) == 1:
            return Proof((_with_lemma_proved(move.rule), *proofs[0].rules), proofs[0].branches)
        return Proof((move.rule,), tuple(proofs))


def _suitable(goal: Goal, for_integrals: list[Tactic], for_sums: list[Tactic]) -> list[Tactic]:
    """Return the tactics for a goal. Sums wait until no integral can be evaluated."""
    if any(map(gaussians.next_variables, goal.terms)):
        return for_integrals
    # What integrals are left hold arbitrary functions.
    return for_integrals + for_sums if any(term.variables for term in goal.terms) else for_sums


def _with_lemma_proved(rule: Rule) -> Rule:
    """Return a rule with the whole proof of the lemma that it cites, if it cites one."""
    return replace(rule, lemma=_proved(rule.lemma)) if isinstance(rule, Use) else rule


@cache
def _proved(lemma: Lemma) -> Lemma:
    """Complete the proof of a lemma. Only this search is cached; the checker verifies it anew."""
    (goal,), _ = read(lemma.statement)
    search = _SearchState(lemma.key)
    if not lemma.proof.rules:
        return replace(lemma, proof=search.prove(goal))
    (opening,) = lemma.proof.rules
    return replace(lemma, proof=search.prove_after(_Move(opening, opening.apply(goal))))
