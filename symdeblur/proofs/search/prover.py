"""The strategy: the first rule that makes progress, and else an induction."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from ..checker.effort import Rejected, spend
from ..checker.goals import Goal
from ..checker.reading import read
from ..checker.rules import Lemma, Proof, Rule, Split, Use
from . import cases, groups, integrals, sums

_INDUCTIONS = 3  # inside one another
_BRANCHINGS = 60
_RULES = 1_000  # in a row

Tactic = Callable[[Goal], Iterator[Rule]]

_FIRST: list[Tactic] = [groups.cancel, cases.pinned]
_THEN: list[Tactic] = [
    integrals.integrate,
    cases.few,
    cases.parities,
    sums.binomial_theorem,
    cases.conditions,
    cases.rival_ends,
    integrals.write_out,
    sums.align,
    cases.supports,
    sums.telescope,
    cases.fractions,
]


class Stuck(Rejected):
    """No rule makes progress on this goal."""

    def __init__(self, goal: Goal) -> None:
        super().__init__("no certificate was found")
        self.goal = goal


def prove(goal: Goal, within: str = "", inductions: int = 0, depth: int = 0) -> Proof:
    """A proof of the goal. `within` names the lemma that is being proved, if any."""
    rules: list[Rule] = []
    while goal.terms:
        spend(len(rules), _RULES)
        spend(depth, _BRANCHINGS)
        rule, goals = next(_moves(goal, within), (None, []))
        if rule is None:
            last = _induct(goal, within, inductions, depth)
            return Proof((*rules, *last.rules), last.branches)
        rules.append(replace(rule, lemma=_proved(rule.lemma)) if isinstance(rule, Use) else rule)
        if len(goals) > 1:
            return Proof(
                tuple(rules), tuple(prove(g, within, inductions, depth + 1) for g in goals)
            )
        (goal,) = goals
    return Proof(tuple(rules))


def _moves(goal: Goal, within: str) -> Iterator[tuple[Rule, list[Goal]]]:
    """The rules that the tactics suggest and the checker accepts, with what they leave."""
    for tactic in [*_FIRST, *[integrals.by_parts] * bool(within), *_THEN]:
        with suppress(Rejected):
            for rule in _useful(tactic, goal, within):
                with suppress(Rejected):
                    yield rule, rule.apply(goal)
        spend()


def _useful(tactic: Tactic, goal: Goal, within: str) -> Iterator[Rule]:
    for rule in tactic(goal):
        circular = isinstance(rule, Use) and rule.lemma.name == within
        if not (circular or (isinstance(rule, Split) and not cases.divides(goal, rule))):
            yield rule


def _induct(goal: Goal, within: str, inductions: int, depth: int) -> Proof:
    for tactic in [sums.inductions] * (inductions < _INDUCTIONS) + [partial(cases.few, most=64)]:
        for rule in _useful(tactic, goal, within):
            nested = inductions + (not isinstance(rule, Split))
            try:
                return _opened(rule, goal, within, nested, depth + 1)
            except Rejected:
                spend()
                if isinstance(rule, Split):
                    break
    raise Stuck(goal)


def _opened(rule: Rule, goal: Goal, within: str, inductions: int = 0, depth: int = 0) -> Proof:
    """A proof that starts with this rule. The base cases, which fail sooner, are tried first."""
    proofs = [prove(g, within, inductions, depth) for g in rule.apply(goal)[::-1]][::-1]
    if len(proofs) == 1:
        return Proof((rule, *proofs[0].rules), proofs[0].branches)
    return Proof((rule,), tuple(proofs))


@cache
def _proved(lemma: Lemma) -> Lemma:
    """The lemma with the rest of its proof. Only the search is cached: it is verified each time."""
    (goal,), _ = read(lemma.statement)
    rules = lemma.proof.rules
    proof = _opened(rules[0], goal, lemma.name) if rules else prove(goal, lemma.name)
    return replace(lemma, proof=proof)
