"""What the rules share: picking terms out of a goal, and putting other terms in their place."""

from dataclasses import replace

from sympy import Add, Expr, Symbol

from ..algebra import vanishes
from ..effort import instantiate, require
from ..facts import identity_facts
from ..goals import Goal, Term
from ..regions import is_integer_valued

# Terms of a goal that are to be added under one sum and integral. Each entry is the position of a
# term, and its bound symbols in the order in which they correspond to those of the first term.
Group = tuple[tuple[int, tuple[Symbol, ...]], ...]


def merged(goal: Goal, group: Group) -> Term:
    """Return the sum of a group as one term, in the bound symbols of its first term.

    The group is rejected unless its terms are distinct, and run over the same set.
    """
    positions = _positions(group)
    require(group and len(set(positions)) == len(group), "a term is taken twice")
    require(all(0 <= i < len(goal.terms) for i in positions), "no such term")
    first, bodies = goal.terms[positions[0]], []
    for i, order in group:
        term = goal.terms[i]
        require(len(order) == len(term.bound) == len(first.bound), "the ranges differ")
        require(set(order) == set(term.bound), "the ranges differ")
        term = term.renamed(order, first.bound)
        require(goal.alike(first, term), "the ranges differ")
        bodies.append(term.body)
    return replace(first, body=Add(*bodies))


def index_range(term: Term, k: Symbol) -> tuple[Expr, Expr]:
    """Return the first and the last value of an index of a term.

    The index is rejected unless exactly two guards hold it, of the forms k − first and last − k.
    """
    guards = [guard for guard in term.guards if guard.has(k)]
    firsts = [k - guard for guard in guards if not (k - guard).has(k)]
    lasts = [k + guard for guard in guards if not (k + guard).has(k)]
    require(k in term.indices and len(guards) == 2 and firsts and lasts, "the range is not plain")
    require(is_integer_valued(firsts[0]) and is_integer_valued(lasts[0]), "the range is not plain")
    return firsts[0], lasts[0]


def require_equal(goal: Goal, term: Term, body: Expr) -> None:
    """Reject a regular expression unless it equals the body of a term, wherever that is present."""
    require(vanishes(term.body - body, goal.region + term.guards), "an identity does not hold")


def replaced(goal: Goal, at: int | Group, terms: list[Term]) -> list[Goal]:
    """Return a list of one goal, in which new terms replace one term or a group, and come first."""
    positions = _positions(at)
    require(all(0 <= i < len(goal.terms) for i in positions), "no such term")
    kept = tuple(term for i, term in enumerate(goal.terms) if i not in positions)
    return [replace(goal, terms=goal.becomes(terms).terms + kept)]


def substituted(goal: Goal, at: int | None, n: Symbol, values: list[Expr]) -> list[Goal]:
    """Put each of some values for the integer n. The caller shows that they cover its range.

    If `at` is None, n is a free symbol, and each value gives a goal of its own. Otherwise n is an
    index of the term at that position, and each value gives a term in its place.
    """
    indices = () if at is None else goal.terms[at].indices
    require(n in (goal.free if at is None else indices), "the symbol is out of place")
    in_scope = goal.free | set(indices)
    require(all(value.free_symbols <= in_scope for value in values), "a symbol is unknown")
    if at is None:
        return [_goal_at(goal, n, value) for value in values]
    term = goal.terms[at]
    if not values[0].has(n):  # The sum has a single summand.
        term = term.without(n)
    return replaced(goal, at, [t for value in values for t in term.at({n: value}, goal.region)])


def _goal_at(goal: Goal, n: Symbol, value: Expr) -> Goal:
    """Return the goal with a value for a free integer symbol."""
    region = tuple(instantiate(form, {n: value}) for form in goal.region)
    return goal.becomes((t for term in goal.terms for t in term.at({n: value}, region)), region)


def linearity_facts(goal: Goal, at: int | Group | None) -> set[str]:
    """Return the keys of the facts that let a rule work under the sums and integrals of terms."""
    terms = [] if at is None else [goal.terms[i] for i in _positions(at)]
    keys = set()
    if any(term.bound for term in terms):
        keys.add("linearity")
    if any(len(term.variables) > 1 for term in terms):
        keys.add("fubini")
    return keys


def algebra_facts(goal: Goal, at: int | Group, *others: Expr) -> set[str]:
    """Return the keys of the facts that let a rule compare terms with `others` by algebra."""
    bodies = [goal.terms[i].body for i in _positions(at)]
    keys = linearity_facts(goal, at) | identity_facts(*bodies, *others)
    if any(not symbol.is_integer for symbol in goal.free):
        keys.add("continuity")  # The algebra takes such symbols to be generic.
    return keys


def _positions(at: int | Group) -> list[int]:
    """Return the position of one term, or those of a group, as a list."""
    return [at] if isinstance(at, int) else [i for i, _ in at]
