"""Proofs, the lemmas that they cite, and `verify`, the entry to the checker.

A proof is a tree of certificates. `verify` applies them to a goal, and returns a record of each
step, from which the proof is later written down. It also verifies the proof of every lemma that is
cited, on every call, so a lemma is no more trusted than any other certificate.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from sympy import Eq, Expr, S, Symbol

from ..effort import instantiate, require
from ..goals import Goal, Term
from ..reading import Parser, read
from ..regions import Region, implies, is_integer_valued
from ..regularity import require_regular
from ..signs import is_positive
from .calculus import Change, Differentiate, Euler, Fold, Leibniz, Parts, RepeatedParts
from .cases import Fix, Residues, Split, Termwise
from .groups import algebra_facts, replaced, require_equal
from .induction import Induction
from .rewriting import Rewrite, Telescope


class Rule(Protocol):
    """What every rule offers. Only the classes in `RULES` are accepted in a proof."""

    def apply(self, goal: Goal) -> list[Goal]:
        """Return goals that together imply this one, or raise `Rejected`."""

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys in `FACTS` of what the rule assumes when it is applied to this goal."""


@dataclass(frozen=True)
class Proof:
    """The `rules` to apply in turn. If the last leaves several goals, `branches` proves each."""

    rules: tuple[Rule, ...] = ()
    branches: tuple["Proof", ...] = ()


@dataclass(frozen=True)
class Lemma:
    """An equation that holds for all values of its symbols, with its proof.

    Each symbol is declared a nonnegative integer, or positive, or has no assumption. The `name` is
    for people, and the `key` identifies the lemma to code.
    """

    name: str
    statement: Eq
    proof: Proof
    key: str = ""


@dataclass(frozen=True)
class Event:
    """A verified step of a proof: a `rule` turned the goal `before` into the goals `after`.

    `path` locates the step in the proof, by the number of the branch taken at each fork.
    """

    path: tuple[int, ...]
    rule: Rule
    before: Goal
    after: list[Goal]

    @property
    def facts(self) -> frozenset[str]:
        """The keys in `FACTS` of what this step assumes, as its rule declares them."""
        return frozenset(self.rule.facts_used(self.before))


def verify(goal: Goal, proof: Proof, lemmas: dict[Lemma, list[Event]]) -> list[Event]:
    """Return the steps of a proof, and reject it unless it leaves nothing of the goal to show.

    `lemmas` maps the lemmas that have been verified to their steps. Any other lemma that the proof
    cites is verified too, and added.
    """
    events = list(_replay(goal, proof, ()))
    for event in events:
        if isinstance(event.rule, Use) and event.rule.lemma not in lemmas:
            lemma = event.rule.lemma
            (lemma_goal,), _ = read(lemma.statement)
            lemmas[lemma] = verify(lemma_goal, lemma.proof, lemmas)
    return events


def _replay(goal: Goal, proof: Proof, path: tuple[int, ...]) -> Iterator[Event]:
    """Apply the rules of one branch of a proof, and then those of the branches below it."""
    goals = [goal]
    for rule in proof.rules:
        require(type(rule) in RULES and len(goals) == 1, "a rule is out of place")
        (before,) = goals
        goals = rule.apply(before)
        yield Event(path, rule, before, goals)
    if len(goals) == 1:
        require(not goals[0].terms, "the proof leaves terms over")
        return
    require(len(goals) == len(proof.branches), "the proof leaves a case out")
    for i, (case, branch) in enumerate(zip(goals, proof.branches, strict=True)):
        yield from _replay(case, branch, (*path, i))


@dataclass(frozen=True)
class Use:
    """A term is a multiple of one side of a lemma, and becomes that multiple of the other side.

    Attributes
    ----------
    term : int
        The position of the term.
    lemma : Lemma
        The lemma. `verify` checks its proof.
    values : tuple
        Pairs of a symbol of the lemma and its value here.
    factor : Term
        The rest of the term. The values may hold the symbols that it binds.
    bound : tuple of Symbol
        The symbols of the term that the matching side of the lemma sums or integrates over.
    backward : bool
        Whether the term matches the right side of the lemma, and not the left.
    """

    term: int
    lemma: Lemma
    values: tuple[tuple[Symbol, Expr], ...]
    factor: Term
    bound: tuple[Symbol, ...] = ()
    backward: bool = False

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the term by the factor times each term of the lemma's other side."""
        term, values, factor = goal.terms[self.term], dict(self.values), self.factor
        region, in_scope = goal.region + factor.guards, goal.free | set(factor.bound)
        require(set(values) == self.lemma.statement.free_symbols, "a symbol has no value")
        captured = not (factor.symbols <= in_scope and in_scope.isdisjoint(self.bound))
        require(not captured, "a symbol is captured")
        for symbol, value in values.items():
            require_regular(value, region)
            covered = _meets_assumptions(value, symbol, region) and value.free_symbols <= in_scope
            require(covered, "the lemma does not cover this value")
        require_regular(factor.body, region)

        left, right = self.lemma.statement.args
        old_side, new_side = (right, left) if self.backward else (left, right)
        parser = Parser(names={s.name for s in goal.free | term.symbols | factor.symbols})
        old_terms = parser.terms(old_side, values, region)
        new_terms = parser.terms(new_side, values, region)
        fits = len(old_terms) == 1 and len(old_terms[0].bound) == len(self.bound)
        require(fits, "the lemma does not fit")
        old = old_terms[0].renamed(old_terms[0].bound, self.bound)
        # The old side has a summand at every point of the factor, so the factor's sums are finite.
        origin = dict.fromkeys(old.indices, S.Zero)
        require(
            implies(region, *(instantiate(g, origin) for g in old.guards)), "a sum may be empty"
        )
        product = goal.admit(old * factor)
        require(goal.alike(term, product), "the ranges differ")
        require_equal(goal, term, product.body)
        return replaced(goal, self.term, [goal.admit(new * factor) for new in new_terms])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts by which the lemma is parsed and matched with the term."""
        _, parser = read(self.lemma.statement)
        return parser.facts | algebra_facts(goal, self.term, *self.lemma.statement.args)


def _meets_assumptions(value: Expr, symbol: Symbol, region: Region) -> bool:
    """Return True only if a value meets the assumptions of a lemma's symbol throughout a region."""
    if symbol == Symbol(symbol.name, integer=True, nonnegative=True):
        return is_integer_valued(value) and implies(region, value)
    if symbol == Symbol(symbol.name, positive=True):
        return is_positive(value, region)
    return bool(symbol == Symbol(symbol.name))


RULES = (
    *(Split, Residues, Fix, Termwise, Induction, Rewrite, Telescope, Use),
    *(Change, Fold, Parts, RepeatedParts, Euler, Differentiate, Leibniz),
)
