"""The strategy for inequalities: a depth-first search with iterative deepening.

Each tactic suggests rules for a goal. A rule is followed up if the checker accepts it and no sample
contradicts the goals that it leaves. Its identities are proved last, since that takes longest.
Shallow proofs are found first, and they are the ones that read best.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, tee

from ...checker.deduction import Search
from ...checker.effort import FAILURES, Rejected, check_budget, passes
from ...checker.inequalities.rules import (
    Abbreviate,
    EitherSign,
    Evident,
    Factors,
    Identity,
    Inequality,
    Reduction,
    SignRule,
)
from ...checker.inequalities.verification import SignProof, prove_identity
from . import algebra, monotonicity, totals
from .samples import is_plausible

Tactic = Callable[[Inequality], Iterator[SignRule]]
_Move = tuple[SignRule, Reduction]  # a rule, and what it leaves to show

_DEEPEST = 5  # steps within one another, not counting the simplifications
_MOST_GOALS = 60  # that the tactics are asked about

# These make a goal simpler, so they are tried at any depth.
_SIMPLIFICATIONS: list[Tactic] = [
    totals.closed_forms,
    algebra.absolute_values,
    algebra.increasing_functions,
    algebra.common_factors,
    algebra.abbreviations,
]
_TACTICS: list[Tactic] = [
    totals.under_the_sign,
    algebra.factorisations,
    algebra.known_gaps,
    algebra.completed_squares,
    algebra.squares,
    monotonicity.derivatives,
    algebra.logarithms,
    algebra.complements,
    totals.closed_sums,
    monotonicity.inductions,
    algebra.groupings,
]


def find_sign_proof(goal: Inequality, search: Search) -> SignProof:
    """Return a proof of an inequality, or raise `Rejected`. `search` serves for its identities."""
    prover = _Prover(search)
    for depth in range(_DEEPEST + 1):
        if proof := prover.prove(goal, depth, ()):
            return proof
    for side in (goal.smaller, goal.larger) if not prover.simplifications(goal) else ():
        goal.domain.signs(side)  # If a side may not be real, that is the better reason.
    raise Rejected("no certificate was found for the sign of the difference")


def _delay(goal: Inequality, simplifications: list[_Move]) -> int:
    """Return the depth up to which a goal is only tried in its simplified form."""
    if not simplifications:
        return 0
    ((rule, _),) = simplifications
    loses_nothing = isinstance(rule, EitherSign | Factors)
    if isinstance(rule, Abbreviate):  # It may hide what the conditions say of the old symbols.
        symbols = rule.value.free_symbols
        hidden = [gap for gap in goal.domain.gaps if gap.expr.is_Add and gap.expr.has(*symbols)]
        loses_nothing = len(hidden) <= len(rule.conditions)
    return _DEEPEST - 1 if loses_nothing else 1


@dataclass
class _Prover:
    """What the search has found out so far, which it keeps from one depth to the next."""

    search: Search
    proofs: dict[Inequality, SignProof | None] = field(default_factory=dict)
    failed_at: dict[Inequality, int] = field(default_factory=dict)  # the greatest such depth
    identities: dict[Identity, bool] = field(default_factory=dict)
    _simplifications: dict[Inequality, list[_Move]] = field(default_factory=dict)
    _steps: dict[Inequality, Iterator[_Move]] = field(default_factory=dict)

    def prove(self, goal: Inequality, depth: int, path: tuple[Inequality, ...]) -> SignProof | None:
        """Return a proof of at most this depth that leads to no goal on the path, or None."""
        if goal not in self.proofs:
            self.proofs[goal] = SignProof(Evident()) if passes(Evident().apply, goal) else None
        if self.proofs[goal] or goal in path or self.failed_at.get(goal, -1) >= depth:
            return self.proofs[goal]
        simplifications = self.simplifications(goal)
        moves = [(move, depth) for move in simplifications]
        # The other tactics wait for some rounds while the simplified goal is tried.
        is_due = depth > _delay(goal, simplifications)
        further = ((move, depth - 1) for move in self.steps(goal)) if is_due else ()
        for move, left in chain(moves, further):
            if proof := self._completed(move, left, (*path, goal)):
                self.proofs[goal] = proof
                return proof
        self.failed_at[goal] = depth
        return None

    def _completed(self, move: _Move, depth: int, path: tuple[Inequality, ...]) -> SignProof | None:
        """Return a proof that starts with a move, or None."""
        rule, (identities, goals) = move
        if False in map(self.identities.get, identities):
            return None
        branches = []
        for goal in goals:
            if (branch := self.prove(goal, depth, path)) is None:
                return None
            branches.append(branch)
        return SignProof(rule, tuple(branches)) if all(map(self._holds, identities)) else None

    def simplifications(self, goal: Inequality) -> list[_Move]:
        """Return the first plausible simplification of a goal, if there is one."""
        if goal not in self._simplifications:
            moves = (move for tactic in _SIMPLIFICATIONS for move in self._plausible(tactic, goal))
            self._simplifications[goal] = list(islice(moves, 1))
        return self._simplifications[goal]

    def steps(self, goal: Inequality) -> Iterator[_Move]:
        """Return the other plausible moves. Each is computed once, and only when it is due."""
        if goal not in self._steps:
            if len(self._steps) >= _MOST_GOALS:
                return iter(())
            self._steps[goal] = (m for tactic in _TACTICS for m in self._plausible(tactic, goal))
        self._steps[goal], copy = tee(self._steps[goal])
        return copy

    def _plausible(self, tactic: Tactic, goal: Inequality) -> Iterator[_Move]:
        """Yield those rules of a tactic that the checker accepts, and the samples too."""
        with suppress(*FAILURES):
            for rule in tactic(goal):
                with suppress(*FAILURES):
                    reduction = rule.apply(goal)
                    if goal not in reduction.goals and all(map(is_plausible, reduction.goals)):
                        yield rule, reduction
                check_budget()
        check_budget()

    def _holds(self, identity: Identity) -> bool:
        """Return whether an identity can be proved."""
        if identity not in self.identities:
            self.identities[identity] = False
            with suppress(*FAILURES):
                prove_identity(identity, self.search, {})
                self.identities[identity] = True
            check_budget()
        return self.identities[identity]
