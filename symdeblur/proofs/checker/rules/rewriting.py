"""The rules that put equal terms for equal terms: by algebra, and by telescoping a finite sum."""

from dataclasses import dataclass, replace

from sympy import Add, Expr, Symbol

from ..effort import instantiate
from ..goals import Goal
from .groups import Group, algebra_facts, index_range, merged, replaced, require_equal


@dataclass(frozen=True)
class Rewrite:
    """The bodies of a `group` of terms add up to the new `bodies`, by algebra.

    With no new bodies, the group cancels. Almost every proof ends with that step.
    """

    group: Group
    bodies: tuple[Expr, ...] = ()

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the group by one term for each of the new bodies."""
        term = merged(goal, self.group)
        new_terms = [goal.admit(replace(term, body=body)) for body in self.bodies]
        require_equal(goal, term, Add(*self.bodies))
        return replaced(goal, self.group, new_terms)

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts behind the algebra."""
        return algebra_facts(goal, self.group, *self.bodies)


@dataclass(frozen=True)
class Telescope:
    """The summand of a `group` is G(k + 1) − G(k), for the `index` k and the `antidifference` G.

    The sum from a to b is then G(b + 1) − G(a). This is the certificate of Gosper's algorithm, and
    together with `Induction` that of Zeilberger's.
    """

    group: Group
    index: Symbol
    antidifference: Expr

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the sum by its two boundary terms."""
        term, k, g = merged(goal, self.group), self.index, self.antidifference
        first, last = index_range(term, k)
        # An empty sum has no boundary terms, so these are present only where first ≤ last.
        outer_guards = (*(guard for guard in term.guards if not guard.has(k)), last - first)
        # G must have a value up to one step past the end of the sum.
        goal.admit(replace(term, body=g, guards=(*outer_guards, k - first, last + 1 - k)))
        require_equal(goal, term, instantiate(g, {k: k + 1}) - g)
        outer = replace(term.without(k), guards=outer_guards)
        boundary_values = instantiate(g, {k: last + 1}), instantiate(-g, {k: first})
        return replaced(goal, self.group, [replace(outer, body=v) for v in boundary_values])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts behind the algebra."""
        return algebra_facts(goal, self.group, self.antidifference)
