"""Finding the terms of a goal that can be added under one sum and integral, and that may cancel.

A *family* is the group of all terms that run over the same set. Within a family, two terms can
only cancel if their normal forms share a monomial. So the tactics work on the connected groups,
which keeps their linear systems small.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import lru_cache

from sympy import Add, Expr, Mul, Pow, S, Symbol

from ..checker.algebra import Algebra, Monomial, vanishes
from ..checker.arbitrary import ArbitraryFunction
from ..checker.effort import check_budget, instantiate
from ..checker.goals import Goal, Term
from ..checker.primitives import integration_range
from ..checker.rules import Group, Rewrite
from .constants import has_irrational_constant
from .shifts import SEQUENCES

_MAX_BOUND = 6  # indices or variables of a term, since every order of them is tried

# A goal changes little in one step, so most of its groups were tested in the step before.
_vanishes = lru_cache(maxsize=256)(vanishes)


def cancel(goal: Goal) -> Iterator[Rewrite]:
    """Remove a group of terms that add up to zero."""
    candidates = [*connected_groups(goal), *(alone(goal, i) for i in range(len(goal.terms)))]
    # A normal form keeps 1/(π − 1) as an unknown, so it may not connect the terms that cancel.
    powers = (power for term in goal.terms for power in term.body.atoms(Pow))
    if any(has_irrational_constant(power.base) for power in powers):
        candidates += families(goal)
    for group in dict.fromkeys(candidates):
        if _vanishes(body_of(goal, group), goal.region + first_term(goal, group).guards):
            yield Rewrite(group)


def alone(goal: Goal, i: int) -> Group:
    """Return the group of the one term at position i."""
    return ((i, goal.terms[i].bound),)


def first_position(group: Group) -> int:
    """Return the position of the first term of a group."""
    position, _ = group[0]
    return position


def first_term(goal: Goal, group: Group) -> Term:
    """Return the first term of a group, whose bound symbols and guards serve for all of them."""
    return goal.terms[first_position(group)]


def body_of(goal: Goal, group: Group) -> Expr:
    """Return the sum of the bodies of a group, in the bound symbols of its first term."""
    _, bound = group[0]
    return Add(*(goal.terms[i].renamed(order, bound).body for i, order in group))


def without_factor(product: Expr, factor: Expr) -> Expr:
    """Return a product with one of its factors left out."""
    return Mul(*(f for f in Mul.make_args(product) if f != factor))


@lru_cache(maxsize=64)
def families(goal: Goal) -> list[Group]:
    """Divide the terms into the groups of those that run over the same set."""
    found: list[Group] = []
    for i, term in enumerate(goal.terms):
        for number, family in enumerate(found):
            if (order := _matching_order(goal, first_term(goal, family), term)) is not None:
                found[number] += ((i, order),)
                break
        else:
            found.append(alone(goal, i))
    return found


def _matching_order(goal: Goal, first: Term, term: Term) -> tuple[Symbol, ...] | None:
    """Order the bound symbols of a term so that it runs over the set of another, or return None."""
    if len(first.indices) != len(term.indices) or not (choices := variable_orders(first, term)):
        return None
    check_budget(len(term.indices), _MAX_BOUND)
    orders = (indices + choices[0] for indices in itertools.permutations(term.indices))
    return next((o for o in orders if goal.alike(first, term.renamed(o, first.bound))), None)


def variable_orders(first: Term, term: Term) -> list[tuple[Symbol, ...]]:
    """Return the orders of a term's variables that may match those of another, the best first.

    Integrals are normally evaluated, and so keep their order. Those of arbitrary functions have to
    cancel, so there the best order is the one that gives the functions the same arguments.
    """
    ranges = list(map(integration_range, first.variables))
    ours, theirs = term.body.atoms(ArbitraryFunction), first.body.atoms(ArbitraryFunction)
    candidates = [term.variables]
    if ours and theirs:
        check_budget(len(term.variables), _MAX_BOUND)
        candidates = list(itertools.permutations(term.variables))
    orders = [order for order in candidates if list(map(integration_range, order)) == ranges]

    def mismatches(order: tuple[Symbol, ...]) -> tuple[int, int]:
        names = dict(zip(order, first.variables, strict=True))
        calls = {instantiate(call, names) for call in ours}
        points = {(c.func, c.point) for c in calls} ^ {(c.func, c.point) for c in theirs}
        return len(points), len(calls ^ theirs)

    return sorted(orders, key=mismatches) if len(orders) > 1 else orders


@lru_cache(maxsize=128)
def connected_groups(goal: Goal, key: Callable[[Monomial], Monomial] = frozenset) -> list[Group]:
    """Divide each family into the groups that are connected by shared monomials.

    Two monomials count as the same if `key` maps them to the same value.
    """
    found: list[Group] = []
    for family in families(goal):
        found += [family] if len(family) == 1 else _connected_components(goal, family, key)
    return found


def _connected_components(
    goal: Goal, family: Group, key: Callable[[Monomial], Monomial]
) -> list[Group]:
    """Take in one term after another, and merge the components that share a monomial with it."""
    bound = first_term(goal, family).bound
    bodies = [goal.terms[i].renamed(order, bound).body for i, order in family]
    algebra = Algebra(*bodies)
    components: dict[Group, set[Monomial]] = {}
    for entry, body in zip(family, bodies, strict=True):
        own = set(map(key, algebra.form(body)))
        entries, monomials = [entry], set(own)
        for group in [group for group, theirs in components.items() if theirs & own]:
            entries += group
            monomials |= components.pop(group)
        components[tuple(sorted(entries))] = monomials
    return [_in_order_of_first_term(goal, group) for group in components]


def _in_order_of_first_term(goal: Goal, group: Group) -> Group:
    """Permute the bound symbols of all terms alike, so that the first term has its own order."""
    _, first_order = group[0]
    permutation = [first_order.index(symbol) for symbol in first_term(goal, group).bound]
    return tuple((i, tuple(order[p] for p in permutation)) for i, order in group)


def telescoping_groups(goal: Goal) -> list[Group]:
    """Return the groups that may telescope together, differing only in sequences and constants."""
    return connected_groups(goal, _hypergeometric_part)


def _hypergeometric_part(monomial: Monomial) -> Monomial:
    """Drop the members of sequences from a monomial, and the factors that hold no index."""
    kept = set()
    for base, exponent in monomial:
        indices = [s for s in base.free_symbols | exponent.free_symbols if s.is_integer]
        if not indices:
            exponent = S.Zero
        elif not base.has(*indices):
            _, exponent = exponent.as_independent(*indices, as_Add=True)
        if exponent != 0 and not isinstance(base, SEQUENCES):
            kept.add((base, exponent))
    return frozenset(kept)
