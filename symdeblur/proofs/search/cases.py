"""The tactics that distinguish cases of the integers, until a goal's conditions are simple.

Telescoping and the lemmas need each index to run from one linear form to another. A claim may have
floors, parities, or several upper limits instead. The tactics here remove those with the rules
`Split`, `Residues` and `Fix`. The prover calls them before it tries anything costly.
"""

from collections.abc import Collection, Iterator
from itertools import combinations

from sympy import Expr, Mul, Pow, Symbol, floor, gamma

from ..checker.effort import factored, passes
from ..checker.goals import Goal
from ..checker.regions import (
    Region,
    implies,
    is_integer_valued,
    linear_coefficients,
    negation,
    tightened,
)
from ..checker.rules import Fix, Residues, Rewrite, Split, index_range
from .symbols import in_fixed_order, indices_with_range


def split(goal: Goal, at: int, form: Expr) -> Split:
    """Return the split on form ≥ 0: of the whole goal if possible, and else of the term `at`."""
    return Split(form, None if form.free_symbols <= goal.free else at)


def is_proper(goal: Goal, rule: Split) -> bool:
    """Return whether both cases of a split may have points, so that it makes progress."""
    region = goal.region if rule.term is None else goal.region + goal.terms[rule.term].guards
    return not (implies(region, rule.form) or implies(region, -rule.form - 1))


def fix_single_values(goal: Goal) -> Iterator[Fix]:
    """Eliminate a free symbol or an index for which the conditions allow only one value."""
    yield from _single_values(goal.region, goal.region, in_fixed_order(goal.free)[::-1], None)
    for i, term in enumerate(goal.terms):
        yield from _single_values(term.guards, goal.region + term.guards, term.indices[::-1], i)


def _single_values(
    forms: Region, region: Region, symbols: Collection[Symbol], at: int | None
) -> Iterator[Fix]:
    """Solve each form that is exactly 0 in the region for a symbol with the coefficient ±1."""
    for form in forms:
        for n in symbols:
            c = linear_coefficients(form).get(n, 0)
            if c in (1, -1) and not (form - c * n).has(n) and implies(region, -form):
                yield Fix(n, n - c * form, at)


def remove_floors(goal: Goal) -> Iterator[Residues]:
    """Split by residues to remove the floor of an index, or a condition such as that n is even."""
    for i, term in enumerate(goal.terms):
        floors = set().union(*(e.atoms(floor) for e in (term.body, *term.guards)))
        for rounded in in_fixed_order(floors):
            yield from _residues(rounded.args[0], term.indices, i)
    for term in goal.terms:
        for form in (*term.guards, *goal.region):
            # A free symbol is split only if it also occurs outside the floor, as in n = 2⌊n/2⌋.
            outside = goal.free & set(linear_coefficients(form))
            for rounded in in_fixed_order(form.atoms(floor)):
                yield from _residues(rounded.args[0], outside, None)


def remove_fractions(goal: Goal) -> Iterator[Residues]:
    """Split by residues to remove any other fraction of an index, as in Γ(n/2) or k ≤ n/3."""
    closed_form = not any(term.bound for term in goal.terms)
    for i, term in enumerate(goal.terms):
        expressions = (term.body, *term.guards, *(goal.region if closed_form else ()))
        forms = {f.args[0] for e in expressions for f in e.atoms(floor, gamma)}
        forms |= {power.exp for power in term.body.atoms(Pow) if power.base == -1}
        for guard in term.guards:  # Solve it for each of its indices.
            slopes = linear_coefficients(guard)
            forms |= {guard / slopes[k] for k in term.indices if k in slopes}
        for form in goal.region:
            if implies(goal.region, -form):  # an equation, such as 2n = 3m
                slopes = linear_coefficients(form)
                forms.add(form / min(abs(c) for atom, c in slopes.items() if atom != 1))
        for form in in_fixed_order(forms):
            yield from _residues(form, term.indices, i)
            yield from _residues(form, goal.free, None)


def _residues(form: Expr, symbols: Collection[Symbol], at: int | None) -> Iterator[Residues]:
    """Split each integer symbol modulo the denominator of its coefficient in a form."""
    for n in in_fixed_order(symbols):
        coefficient = linear_coefficients(form).get(n) if n.is_integer else None
        if coefficient and coefficient.q > 1:
            yield Residues(n, int(coefficient.q), at)


def split_on_guards(goal: Goal) -> Iterator[Split]:
    """Split the goal on a guard that holds no index, and so only says where its term is present."""
    for term in goal.terms:
        yield from (Split(guard) for guard in term.guards if guard.free_symbols <= goal.free)


def split_on_competing_limits(goal: Goal, always: bool = False) -> Iterator[Split]:
    """Decide which is the stricter of two upper limits of an index, or of two lower limits.

    Unless `always` is set, a term is left alone if the sum over another index can be done first.
    """
    for i, term in enumerate(goal.terms):
        if indices_with_range(term) and not always:
            continue
        for k in term.indices:
            for first, second in combinations([g for g in term.guards if g.has(k)], 2):
                if not (first - second).has(k):
                    yield split(goal, i, first - second)


def split_short_ranges(goal: Goal, longest: int = 3) -> Iterator[Split]:
    """Set apart the first value of an index or a symbol whose values differ by `longest` at most.

    Repeated use writes a short sum out term by term.
    """
    for i, term in enumerate(goal.terms):
        for k in indices_with_range(term):
            first, last = index_range(term, k)
            if implies(goal.region + term.guards, longest - last + first):
                yield Split(k - first - 1, i)
    used = set().union(*(term.symbols for term in goal.terms))
    for form in goal.region:
        if (
            form.free_symbols & used
            and not form.has(floor)
            and implies(goal.region, longest - form)
        ):
            yield Split(form - 1)


def split_where_gamma_has_poles(goal: Goal) -> Iterator[Split]:
    """Set apart the points at which a factor 1/Γ(z) is zero, because z is an integer below 1.

    That helps in a closed form, if z holds no free symbol, or if z is never above 1.
    """
    closed_form = not any(term.bound for term in goal.terms)
    for i, term in enumerate(goal.terms):
        for z in in_fixed_order({g.args[0] for g in term.body.atoms(gamma)}):
            simple = closed_form or z.free_symbols <= set(term.indices)
            if is_integer_valued(z) and (simple or implies(goal.region + term.guards, 1 - z)):
                yield split(goal, i, z - 1)


def split_around_zeros(goal: Goal, at: int, denominator: Expr) -> Iterator[Split]:
    """Set apart the points at which a linear factor of a certificate's denominator is zero."""
    for factor in Mul.make_args(factored(denominator)):
        base, _ = factor.as_base_exp()
        if passes(tightened, base) and not base.is_number:
            yield split(goal, at, negation(-base))  # base > 0
            yield split(goal, at, negation(base))  # base < 0


def compare_roots_of_factorials(goal: Goal) -> Iterator[Split | Rewrite]:
    """Cancel closed forms that hold roots of factorials, or else set apart their first values.

    The algebra takes √Γ(n + 1) apart into √n √Γ(n) only where n is positive.
    """
    roots = (p for term in goal.terms for p in term.body.atoms(Pow) if not p.exp.is_Integer)
    factorials = set().union(*(root.base.atoms(gamma) for root in roots))
    if factorials and not any(term.bound or term.guards for term in goal.terms):
        yield Rewrite(tuple((i, ()) for i in range(len(goal.terms))))
        for factorial in in_fixed_order(factorials):
            _, varying = factorial.args[0].as_coeff_Add()
            yield Split(varying - 1)
