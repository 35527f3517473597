"""What the rules share: picking terms out of a goal, and putting others in their place."""

from dataclasses import replace

from sympy import Add, Expr, S, Symbol

from ..algebra import vanishes
from ..effort import put, require
from ..facts import identity_facts
from ..goals import Goal, Term
from ..regions import whole

# Terms of a goal by position, each with its bound symbols in the order of those of the first.
Group = tuple[tuple[int, tuple[Symbol, ...]], ...]


def merged(goal: Goal, group: Group) -> Term:
    """Terms over the same set, under one sum and integral."""
    positions = [i for i, _ in group]
    require(group and len(set(positions)) == len(group), "a term is taken twice")
    require(all(0 <= i < len(goal.terms) for i in positions), "no such term")
    first, bodies = goal.terms[positions[0]], []
    for i, order in group:
        term = goal.terms[i]
        require(len(order) == len(term.bound) == len(first.bound), "the ranges differ")
        require(set(order) == set(term.bound), "the ranges differ")
        require(goal.alike(first, term := term.renamed(order, first.bound)), "the ranges differ")
        bodies.append(term.body)
    return replace(first, body=Add(*bodies))


def ends(term: Term, k: Symbol) -> tuple[Expr, Expr]:
    """The first and last value of an index that runs through a plain range."""
    forms = [form for form in term.guards if form.has(k)]
    lows = [k - form for form in forms if not (k - form).has(k)]
    highs = [k + form for form in forms if not (k + form).has(k)]
    require(k in term.indices and len(forms) == 2 and lows and highs, "the range is not plain")
    require(whole(lows[0]) and whole(highs[0]), "the range is not plain")
    return lows[0], highs[0]


def require_equal(goal: Goal, term: Term, body: Expr) -> None:
    """Reject unless a regular body equals the term's own."""
    require(vanishes(term.body - body, goal.region + term.guards), "an identity does not hold")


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
    return [at] if isinstance(at, int) else [i for i, _ in at]


def replaced(goal: Goal, at: int | Group, terms: list[Term]) -> list[Goal]:
    """The goal with these terms first, in place of those at some positions."""
    positions = _positions(at)
    require(all(0 <= i < len(goal.terms) for i in positions), "no such term")
    kept = tuple(term for i, term in enumerate(goal.terms) if i not in positions)
    return [replace(goal, terms=goal.becomes(terms).terms + kept)]


def substituted(goal: Goal, at: int | None, n: Symbol, values: list[Expr]) -> list[Goal]:
    """One sum for each value of its index n; or, with no position, one goal for each."""
    term = Term(S.One) if at is None else goal.terms[at]
    require(n in (goal.free if at is None else term.indices), "the symbol is out of place")
    known = goal.free | set(term.indices)
    require(all(value.free_symbols <= known for value in values), "a symbol is unknown")
    if at is not None:
        term = term if values[0].has(n) else term.without(n)
        return replaced(goal, at, [t for v in values for t in term.at({n: v}, goal.region)])
    regions = [tuple(put(form, {n: value}) for form in goal.region) for value in values]
    return [
        goal.becomes((t for term in goal.terms for t in term.at({n: value}, region)), region)
        for value, region in zip(values, regions, strict=True)
    ]
