"""Cases. With `term`, a rule acts on one sum; without, on the whole goal."""

from dataclasses import dataclass, replace

from sympy import Expr, Mul, S, Symbol

from ..effort import require, spend
from ..goals import Goal, is_index
from ..regions import implies, negation, whole
from .groups import linearity_facts, replaced, substituted


@dataclass(frozen=True)
class Split:
    """form ≥ 0, or not."""

    form: Expr
    term: int | None = None

    def facts_used(self, goal: Goal) -> set[str]:
        return linearity_facts(goal, self.term)

    def apply(self, goal: Goal) -> list[Goal]:
        sides = self.form, negation(self.form)
        if self.term is None:
            require(self.form.free_symbols <= goal.free, "a symbol is unknown")
            return [goal.becomes(goal.terms, (*goal.region, side)) for side in sides]
        term = goal.terms[self.term]
        require(self.form.free_symbols <= goal.free | set(term.indices), "a symbol is unknown")
        return replaced(goal, self.term, [term.where(side) for side in sides])


@dataclass(frozen=True)
class Residues:
    """Every integer n is q n + r for one integer n and one r from 0 to q − 1."""

    symbol: Symbol
    modulus: int
    term: int | None = None

    def facts_used(self, goal: Goal) -> set[str]:
        return linearity_facts(goal, self.term)

    def apply(self, goal: Goal) -> list[Goal]:
        n, q = self.symbol, self.modulus
        require(n.is_integer and q > 1, "residues are those of an integer")
        spend(q, 24)
        return substituted(goal, self.term, n, [q * n + r for r in range(q)])


@dataclass(frozen=True)
class Fix:
    """The conditions leave an integer one value."""

    symbol: Symbol
    value: Expr
    term: int | None = None

    def facts_used(self, goal: Goal) -> set[str]:
        return linearity_facts(goal, self.term)

    def apply(self, goal: Goal) -> list[Goal]:
        n, gap = self.symbol, self.symbol - self.value
        guards = () if self.term is None else goal.terms[self.term].guards
        require(whole(self.value) and not self.value.has(n), "the value is no integer")
        require(implies(goal.region + guards, gap, -gap), "other values are possible")
        return substituted(goal, self.term, n, [self.value])


@dataclass(frozen=True)
class Termwise:
    """Each term is a sum over one of the `indices`, and the summands cancel at every value.

    The indices become one free `symbol`. A `factor` that every summand has, such as a(k), drops.
    """

    symbol: Symbol
    indices: tuple[Symbol, ...]
    factor: Expr = S.One

    def facts_used(self, goal: Goal) -> set[str]:
        return {"linearity"}

    def apply(self, goal: Goal) -> list[Goal]:
        k, terms = self.symbol, []
        require(is_index(k) and k not in goal.free, "the symbol is not new")
        require(len(self.indices) == len(goal.terms), "a term is left out")
        wider = replace(goal, free=goal.free | {k})
        require(self.factor.free_symbols <= wider.free, "a symbol is unknown")
        for term, index in zip(goal.terms, self.indices, strict=True):
            require(index in term.indices and (k == index or k not in term.symbols), "no such sum")
            term = term.renamed([index], [k]).without(k)
            require(self.factor in (1, *Mul.make_args(term.body)), "the factor is not common")
            terms.append(wider.admit(replace(term, body=term.body / self.factor)))
        # Where a condition of all the terms fails, there is nothing to show.
        guards = (g for term in terms for g in term.guards if g.free_symbols <= wider.free)
        common = (g for g in guards if all(implies(goal.region + t.guards, g) for t in terms))
        return [wider.becomes(terms, (*goal.region, *common))]
