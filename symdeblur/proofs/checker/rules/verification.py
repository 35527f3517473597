"""Proofs, the lemmas that they cite, and their verification."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from sympy import Eq, Expr, S, Symbol

from ..effort import put, require
from ..goals import Goal, Term
from ..reading import Reader, read
from ..regions import Region, implies, whole
from ..regularity import positive, regular
from .calculus import Change, Differentiate, Euler, Fold, Leibniz, Parts
from .cases import Fix, Residues, Split, Termwise
from .groups import algebra_facts, replaced, require_equal
from .induction import Induction
from .rewriting import Rewrite, Telescope


class Rule(Protocol):
    def apply(self, goal: Goal) -> list[Goal]:
        """Goals that together imply this one."""

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys in `FACTS` of what the rule assumes when it is applied to this goal."""


@dataclass(frozen=True)
class Proof:
    """Rules applied in turn. If the last leaves several goals, `branches` proves each."""

    rules: tuple[Rule, ...] = ()
    branches: tuple["Proof", ...] = ()


@dataclass(frozen=True)
class Lemma:
    """An equation for all values of its symbols: nonnegative integer, positive or complex ones."""

    name: str
    statement: Eq
    proof: Proof
    key: str = ""  # identifies the lemma to code, as `name` does to a person


@dataclass(frozen=True)
class Event:
    """A rule that has been verified, in the branch of the proof that `path` leads to."""

    path: tuple[int, ...]
    rule: Rule
    before: Goal
    after: list[Goal]

    @property
    def facts(self) -> frozenset[str]:
        """The keys in `FACTS` of what this step assumes, as its rule declares them."""
        return frozenset(self.rule.facts_used(self.before))


def verify(goal: Goal, proof: Proof, lemmas: dict[Lemma, list[Event]]) -> list[Event]:
    """Reject unless the proof closes the goal. `lemmas` gathers those verified on the way."""
    events = list(_replay(goal, proof, ()))
    for event in events:
        if isinstance(event.rule, Use) and (lemma := event.rule.lemma) not in lemmas:
            (statement,), _ = read(lemma.statement)
            lemmas[lemma] = verify(statement, lemma.proof, lemmas)
    return events


def _replay(goal: Goal, proof: Proof, path: tuple[int, ...]) -> Iterator[Event]:
    goals = [goal]
    for rule in proof.rules:
        require(type(rule) in RULES and len(goals) == 1, "a rule is out of place")
        event = Event(path, rule, goals[0], goals := rule.apply(goals[0]))
        yield event
    if len(goals) == 1:
        require(not goals[0].terms, "the proof leaves terms over")
        return
    require(len(goals) == len(proof.branches), "the proof leaves a case out")
    for i, (case, branch) in enumerate(zip(goals, proof.branches, strict=True)):
        yield from _replay(case, branch, (*path, i))


@dataclass(frozen=True)
class Use:
    """A term is `factor` times one side of a lemma at `values`; it becomes the other side.

    `bound` names the symbols that the first side sums or integrates over.
    """

    term: int
    lemma: Lemma
    values: tuple[tuple[Symbol, Expr], ...]
    factor: Term
    bound: tuple[Symbol, ...] = ()
    backward: bool = False

    def facts_used(self, goal: Goal) -> set[str]:
        _, parser = read(self.lemma.statement)
        return parser.facts | algebra_facts(goal, self.term, *self.lemma.statement.args)

    def apply(self, goal: Goal) -> list[Goal]:
        term, scope, factor = goal.terms[self.term], dict(self.values), self.factor
        region, outer = goal.region + factor.guards, goal.free | set(factor.bound)
        require(set(scope) == self.lemma.statement.free_symbols, "a symbol has no value")
        require(factor.symbols <= outer and outer.isdisjoint(self.bound), "a symbol is captured")
        for s, value in scope.items():
            regular(value, region)
            fits = _covers(s, value, region) and value.free_symbols <= outer
            require(fits, "the lemma does not cover this value")
        regular(factor.body, region)
        reader = Reader(names={s.name for s in goal.free | term.symbols | factor.symbols})
        sides = self.lemma.statement.args[:: -1 if self.backward else 1]
        olds, news = (reader.terms(side, scope, region) for side in sides)
        require(len(olds) == 1 and len(olds[0].bound) == len(self.bound), "the lemma does not fit")
        old = olds[0].renamed(olds[0].bound, self.bound)
        # The side is present at every point of the factor, whose sums are therefore finite.
        origin = dict.fromkeys(old.indices, S.Zero)
        require(implies(region, *(put(g, origin) for g in old.guards)), "a sum may be empty")
        require(goal.alike(term, product := goal.admit(old * factor)), "the ranges differ")
        require_equal(goal, term, product.body)
        return replaced(goal, self.term, [goal.admit(new * factor) for new in news])


def _covers(s: Symbol, value: Expr, region: Region) -> bool:
    if s == Symbol(s.name, integer=True, nonnegative=True):
        return whole(value) and implies(region, value)
    return positive(value, region) if s == Symbol(s.name, positive=True) else s == Symbol(s.name)


RULES = (
    *(Split, Residues, Fix, Termwise, Induction, Rewrite, Telescope, Use),
    *(Change, Fold, Parts, Euler, Differentiate, Leibniz),
)
