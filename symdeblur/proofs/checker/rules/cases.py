"""The rules that distinguish cases of the integers.

`Split`, `Residues` and `Fix` have a field `term`. If it is None, the rule acts on the free symbols,
and gives one goal for each case. If it is the position of a term, the rule acts on the indices of
that term, and gives one sum for each case.
"""

from dataclasses import dataclass, replace

from sympy import Expr, Mul, S, Symbol

from ..effort import check_budget, require
from ..goals import Goal, is_index
from ..regions import implies, is_integer_valued, negation
from .groups import linearity_facts, replaced, substituted

_MAX_MODULUS = 24


@dataclass(frozen=True)
class Split:
    """A linear `form` is either at least 0, or negative."""

    form: Expr
    term: int | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        """Divide the goal, or the term, into those two cases."""
        cases = self.form, negation(self.form)
        if self.term is None:
            require(self.form.free_symbols <= goal.free, "a symbol is unknown")
            return [goal.becomes(goal.terms, (*goal.region, case)) for case in cases]
        term = goal.terms[self.term]
        require(self.form.free_symbols <= goal.free | set(term.indices), "a symbol is unknown")
        return replaced(goal, self.term, [term.where(case) for case in cases])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts that let a sum be split."""
        return linearity_facts(goal, self.term)


@dataclass(frozen=True)
class Residues:
    """For a `modulus` q, each integer is qn + r for exactly one n, and one r from 0 to q − 1."""

    symbol: Symbol
    modulus: int
    term: int | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        """Put qn + r for the symbol n, with one case for each residue r."""
        n, q = self.symbol, self.modulus
        require(n.is_integer and q > 1, "residues are those of an integer")
        check_budget(q, _MAX_MODULUS)
        return substituted(goal, self.term, n, [q * n + r for r in range(q)])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts that let a sum be reindexed."""
        return linearity_facts(goal, self.term)


@dataclass(frozen=True)
class Fix:
    """The conditions allow only one `value` of an integer `symbol`."""

    symbol: Symbol
    value: Expr
    term: int | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        """Put the value for the symbol. A sum over the symbol becomes its only summand."""
        n, value = self.symbol, self.value
        guards = () if self.term is None else goal.terms[self.term].guards
        require(is_integer_valued(value) and not value.has(n), "the value is no integer")
        require(implies(goal.region + guards, n - value, value - n), "other values are possible")
        return substituted(goal, self.term, n, [value])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts that let a sum be reindexed."""
        return linearity_facts(goal, self.term)


@dataclass(frozen=True)
class Termwise:
    """All the terms are sums, and their summands already cancel at each value of the index.

    `indices` has one index of each term, and they all become the one free `symbol`. A `factor` that
    every summand has, such as an unknown coefficient a(k), is dropped.
    """

    symbol: Symbol
    indices: tuple[Symbol, ...]
    factor: Expr = S.One

    def apply(self, goal: Goal) -> list[Goal]:
        """Return the goal that the summands add up to zero."""
        k = self.symbol
        require(is_index(k) and k not in goal.free, "the symbol is not new")
        require(len(self.indices) == len(goal.terms), "a term is left out")
        wider = replace(goal, free=goal.free | {k})
        require(self.factor.free_symbols <= wider.free, "a symbol is unknown")
        summands = []
        for term, index in zip(goal.terms, self.indices, strict=True):
            require(index in term.indices and (k == index or k not in term.symbols), "no such sum")
            summand = term.renamed([index], [k]).without(k)
            require(self.factor in (1, *Mul.make_args(summand.body)), "the factor is not common")
            summands.append(wider.admit(replace(summand, body=summand.body / self.factor)))
        # Where a guard that all the summands share fails, there is nothing to show.
        guards = [g for summand in summands for g in summand.guards if g.free_symbols <= wider.free]
        shared = [g for g in guards if all(implies(goal.region + s.guards, g) for s in summands)]
        return [wider.becomes(summands, (*goal.region, *shared))]

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the key of the linearity of sums."""
        return {"linearity"}
