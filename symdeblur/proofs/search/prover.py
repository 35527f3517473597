"""The strategy: the first rule that makes progress, and else the attempts that may fail."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from ..checker.effort import Rejected, spend
from ..checker.goals import Goal, Term
from ..checker.reading import read
from ..checker.regularity import Singular
from ..checker.rules import Induction, Lemma, Parts, Proof, Residues, Rule, Split, Use
from . import cases, groups, sums
from .calculus import antiderivatives, derivatives, explicit_sums, folds, integrals

_INDUCTIONS = 3  # inside one another
_BRANCHINGS = 60
_RULES = 1_000  # in a row

Tactic = Callable[[Goal], Iterator[Rule]]

# A step that one of these makes is never taken back.
_ALWAYS: list[Tactic] = [
    groups.cancel,
    cases.pinned,
    cases.coefficients,
    derivatives.differentiate,
    integrals.integrate,
]
_FOR_INTEGRALS: list[Tactic] = [antiderivatives.by_parts, cases.few]
_FOR_SUMS: list[Tactic] = [
    cases.few,
    cases.parities,
    sums.binomial_theorem,
    cases.conditions,
    cases.radicals,
    cases.rival_ends,
    cases.diagonals,
    integrals.write_out,
    cases.signs,
    cases.mirrors,
    sums.align,
    cases.supports,
    sums.telescope,
]
# These are tried in turn, each to the end of the proof.
_ATTEMPTS_FOR_INTEGRALS: list[Tactic] = [
    folds.unfold,
    antiderivatives.recurrences,
    integrals.expansions,
    folds.fold,
]
_ATTEMPTS_FOR_SUMS: list[Tactic] = [
    cases.termwise,
    cases.fractions,
    sums.inductions,
    partial(cases.few, most=64),
]


class Stuck(Rejected):
    """No rule makes progress on this goal."""

    def __init__(self, goal: Goal) -> None:
        super().__init__("no certificate was found")
        self.goal = goal


def prove(goal: Goal, inductions: int = 0) -> Proof:
    """A proof of the goal, as if inside so many inductions."""
    search, opening = _Search(inductions=inductions), []
    # Only here, since the search itself may write these sums out.
    while move := next(search.accepted(explicit_sums.collect, goal), None):
        rule, (goal,) = move
        opening.append(_completed(rule))
    rest = search.prove(goal)
    return Proof((*opening, *rest.rules), rest.branches)


def closed(goal: Goal) -> Sequence[Term]:
    """What is left of a goal's terms when no step helps further, short of a split into cases."""
    search = _Search()
    while goal.terms and (move := next(search.moves(goal), None)) and len(move[1]) == 1:
        (goal,) = move[1]
    return goal.terms


@dataclass(frozen=True)
class _Search:
    """How deep a search is, and the lemma that it must not cite, since it is proving it."""

    within: str = ""
    inductions: int = 0
    depth: int = 0

    def prove(self, goal: Goal, first: Sequence[Tactic] = ()) -> Proof:
        rules: list[Rule] = []
        seen: set[Goal] = set()
        while goal.terms:
            if goal in seen:
                raise Stuck(goal)
            seen.add(goal)
            spend(len(rules), _RULES)
            spend(self.depth, _BRANCHINGS)
            rule, goals = next(self.moves(goal, first), (None, []))
            if rule is None or len(goals) > 1:
                last = self._attempt(goal) if rule is None else self.opened(rule, goals)
                return Proof((*rules, *last.rules), last.branches)
            rules.append(_completed(rule))
            (goal,), first = goals, ()
        return Proof(tuple(rules))

    def moves(self, goal: Goal, first: Sequence[Tactic] = ()) -> Iterator[tuple[Rule, list[Goal]]]:
        """The steps that are sure to help, with the goals that they leave."""
        integral = any(term.variables for term in goal.terms)
        for tactic in [*first, *_ALWAYS, *(_FOR_INTEGRALS if integral else _FOR_SUMS)]:
            yield from self.accepted(tactic, goal)

    def accepted(self, tactic: Tactic, goal: Goal) -> Iterator[tuple[Rule, list[Goal]]]:
        """The rules that a tactic suggests and the checker accepts; or a cut around a pole."""
        with suppress(Rejected):
            for rule in tactic(goal):
                circular = isinstance(rule, Use) and rule.lemma.key == self.within
                if circular or (isinstance(rule, Split) and not cases.divides(goal, rule)):
                    continue
                try:
                    goals = rule.apply(goal)
                except Singular as pole:
                    if isinstance(rule, Parts):
                        cuts = partial(cases.poles, at=rule.group[0][0], cause=pole.cause)
                        yield from self.accepted(cuts, goal)
                except Rejected:
                    spend()
                else:
                    yield rule, goals
        spend()

    def _attempt(self, goal: Goal) -> Proof:
        integral = any(term.variables for term in goal.terms)
        for tactic in _ATTEMPTS_FOR_INTEGRALS if integral else _ATTEMPTS_FOR_SUMS:
            if self.inductions >= _INDUCTIONS and tactic in _INDUCTIVE:
                continue
            for rule, goals in self.accepted(tactic, goal):
                try:
                    return self.opened(rule, goals)
                except Rejected:
                    spend()
                    if isinstance(rule, Residues):  # which loses nothing
                        raise
                    if isinstance(rule, Split):
                        break
        raise Stuck(goal)

    def opened(self, rule: Rule, goals: list[Goal]) -> Proof:
        """A proof that starts with this rule. Base cases, which fail sooner, are tried first."""
        inductive = isinstance(rule, Induction)
        deeper = replace(self, inductions=self.inductions + inductive, depth=self.depth + 1)
        # The step of an induction on an integral is one integration by parts.
        firsts = [[antiderivatives.by_parts] * inductive, *[[]] * (len(goals) - 1)]
        order = -1 if inductive else 1
        proofs = list(map(deeper.prove, goals[::order], firsts[::order]))[::order]
        if len(proofs) == 1:
            return Proof((_completed(rule), *proofs[0].rules), proofs[0].branches)
        return Proof((rule,), tuple(proofs))


_INDUCTIVE = (antiderivatives.recurrences, sums.inductions)


def _completed(rule: Rule) -> Rule:
    return replace(rule, lemma=_proved(rule.lemma)) if isinstance(rule, Use) else rule


@cache
def _proved(lemma: Lemma) -> Lemma:
    """The lemma with the rest of its proof. Only the search is cached: it is verified each time."""
    (goal,), _ = read(lemma.statement)
    search, rules = _Search(lemma.key), lemma.proof.rules
    proof = search.opened(rules[0], rules[0].apply(goal)) if rules else search.prove(goal)
    return replace(lemma, proof=proof)
