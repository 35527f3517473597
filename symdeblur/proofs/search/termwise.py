"""The tactics that compare sums summand by summand, with the rule `Termwise`."""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from sympy import Add, Expr, Mul, S, Symbol
from sympy.core.function import AppliedUndef

from ..checker.algebra import vanishes
from ..checker.effort import instantiate
from ..checker.goals import Goal, Term
from ..checker.regions import implies, is_empty
from ..checker.rules import Termwise
from .symbols import in_fixed_order, new_index

_MAX_ALIGNMENTS = 16
# A goal is tested at the first point with these coordinates that lies in its region. Larger values
# come first, since many false goals hold at 0 and 1.
_SAMPLE_VALUES = (5, 2, 1, 0)
_MAX_SAMPLE_POINTS = 256
_SAMPLE_INDICES = range(-12, 24)  # which cover the range of an ordinary sum at such a point


class _Alignment(NamedTuple):
    """One index of each term, a common `symbol` for them, and the terms in that symbol."""

    symbol: Symbol
    indices: tuple[Symbol, ...]
    terms: list[Term]


def compare_coefficients(goal: Goal) -> Iterator[Termwise]:
    """Compare the factors of an unknown a(k) that all summands have. No other proof can exist."""
    if not all(term.body.has(AppliedUndef) for term in goal.terms):
        return
    for k, indices, terms in _alignments(goal):
        common = set.intersection(*(set(Mul.make_args(term.body)) for term in terms))
        for factor in in_fixed_order(common):
            if isinstance(factor, AppliedUndef) and factor.has(k):
                yield Termwise(k, indices, factor)


def compare_summands(goal: Goal) -> Iterator[Termwise]:
    """Compare the summands of sums over one range, if they agree at a sample point."""
    if len(goal.terms) < 2:
        return
    for k, indices, terms in _alignments(goal):
        in_scope = goal.free | {k}
        limits = [
            g for term in terms for g in term.guards if g.has(k) and g.free_symbols <= in_scope
        ]
        if limits and all(implies(goal.region + term.guards, *limits) for term in terms):
            rule = Termwise(k, indices)
            if _holds_at_sample(*rule.apply(goal)):
                yield rule


def _alignments(goal: Goal) -> Iterator[_Alignment]:
    """Yield ways to choose one index from each term, the outermost indices first."""
    choices = product(*(term.indices[::-1] for term in goal.terms))
    for indices in islice(choices, _MAX_ALIGNMENTS):
        chosen, k = list(zip(goal.terms, indices, strict=True)), indices[0]
        if any(index != k and k in term.symbols for term, index in chosen):
            k = new_index(goal, k.name)
        yield _Alignment(k, indices, [term.renamed([index], [k]) for term, index in chosen])


def _holds_at_sample(goal: Goal) -> bool:
    """Return whether a goal holds at one small point. A search on a false goal wastes much time."""
    symbols = [n for n in in_fixed_order(goal.free) if n.is_integer]
    samples = product(map(S, _SAMPLE_VALUES), repeat=len(symbols))
    for values in islice(samples, _MAX_SAMPLE_POINTS):
        point = dict(zip(symbols, values, strict=True))
        if all(instantiate(form, point) >= 0 for form in goal.region):
            return vanishes(Add(*(_written_out(term, point) for term in goal.terms)))
    return True


def _written_out(term: Term, point: dict[Symbol, Expr]) -> Expr:
    """Return the value of a term at a point, by adding up its summands."""
    if is_empty(tuple(instantiate(guard, point) for guard in term.guards)):
        return S.Zero
    if not term.indices:
        return instantiate(term.body, point)
    k = term.indices[0]
    return Add(*(_written_out(term.without(k), point | {k: S(i)}) for i in _SAMPLE_INDICES))
