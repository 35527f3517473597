"""Equal terms for equal terms, by algebra."""

from dataclasses import dataclass, replace

from sympy import Add, Expr, Symbol

from ..effort import put
from ..goals import Goal
from .groups import Group, algebra_facts, ends, merged, replaced, require_equal


@dataclass(frozen=True)
class Rewrite:
    """The bodies of a group add up to these, by algebra. With no bodies, the group cancels."""

    group: Group
    bodies: tuple[Expr, ...] = ()

    def facts_used(self, goal: Goal) -> set[str]:
        return algebra_facts(goal, self.group, *self.bodies)

    def apply(self, goal: Goal) -> list[Goal]:
        term = merged(goal, self.group)
        parts = [goal.admit(replace(term, body=body)) for body in self.bodies]
        require_equal(goal, term, Add(*self.bodies))
        return replaced(goal, self.group, parts)


@dataclass(frozen=True)
class Telescope:
    """The summand is G(k + 1) − G(k), so only the two ends remain."""

    group: Group
    index: Symbol
    antidifference: Expr

    def facts_used(self, goal: Goal) -> set[str]:
        return algebra_facts(goal, self.group, self.antidifference)

    def apply(self, goal: Goal) -> list[Goal]:
        term, k, g = merged(goal, self.group), self.index, self.antidifference
        low, high = ends(term, k)
        outer = (*(form for form in term.guards if not form.has(k)), high - low)
        goal.admit(replace(term, body=g, guards=(*outer, k - low, high + 1 - k)))
        require_equal(goal, term, put(g, {k: k + 1}) - g)
        rest = replace(term.without(k), guards=outer)
        parts = [replace(rest, body=put(s * g, {k: end})) for s, end in ((1, high + 1), (-1, low))]
        return replaced(goal, self.group, parts)
