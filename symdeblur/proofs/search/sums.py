"""The tactics for finite sums and for closed forms in recurrent sequences.

A sum is removed by telescoping (Gosper's algorithm), or by induction on a recurrence that creative
telescoping finds (Zeilberger's algorithm). The other tactics here bring sums into a shape for
those, or recognise the few sums that they miss.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, permutations, product

from sympy import Add, Expr, I, Mul, Pow, S, Symbol, Tuple, floor, pi, sign
from sympy.core.function import AppliedUndef

from ..checker.algebra import Algebra, vanishes
from ..checker.effort import expanded, instantiate, passes
from ..checker.exponentials import exponent_and_rest
from ..checker.goals import Goal, Term
from ..checker.regions import linear_coefficients, negation, tightened
from ..checker.regularity import Singular, require_nonzero
from ..checker.rules import Change, Earlier, Induction, Rewrite, Rule, Split, Telescope, index_range
from ..checker.signs import is_index_form
from . import lemmas
from .cases import split
from .groups import alone, body_of, first_position, first_term, telescoping_groups
from .shifts import SEQUENCES
from .symbols import has_index, in_fixed_order, indices_with_range
from .telescopers import antidifference, recurrence, term_ratio

_MAX_ORDER_FOR_SUM = 3  # of a recurrence
_MAX_ORDER_FOR_CLOSED_FORM = 6
_MAX_SURPLUS = 24  # summands that are cut off a sum, to give it the range of another
_MAX_SUMS_TO_REINDEX = 4  # since every pair of them is tried


def binomial_theorem(goal: Goal) -> Iterator[Rule]:
    """Recognise a sum whose successive terms have the ratio z(n − k)/(k + 1), as c(1 + z)ⁿ.

    This is for the sums to which creative telescoping does not apply: the inner sum of a double
    sum, and a sum with a power such as nᵏ.
    """
    for i, term in enumerate(goal.terms):
        if len(term.indices) < 2 and not _has_index_to_power_of_index(term):
            continue
        for k in indices_with_range(term):
            first, last = index_range(term, k)
            z = term_ratio(term.body, k, (k - first + 1) / (last - k))
            if z is None or z.has(*term.indices) or (has_index(z) and not z.is_polynomial()):
                continue
            if first != 0:
                yield Change(i, k, S.One, first)
            guards = (*(guard for guard in term.guards if not guard.has(k)), last)
            c = replace(term.without(k), body=instantiate(term.body, {k: S.Zero}), guards=guards)
            yield lemmas.BINOMIAL_THEOREM.use(i, c, k, a=z, b=1, n=last)


def _has_index_to_power_of_index(term: Term) -> bool:
    """Return whether a summand holds a power such as nᵏ, where k is an index of the sum."""
    return any(p.exp.has(*term.indices) and has_index(p.base) for p in term.body.atoms(Pow))


def align_ranges(goal: Goal) -> Iterator[Split]:
    """Cut a few summands off a sum that is a little longer than another."""
    for (i, longer), (_, shorter) in permutations(enumerate(goal.terms), 2):
        if longer.shape != shorter.shape:
            continue
        shorter = shorter.renamed(shorter.indices, longer.indices)
        parallel = [(f, g) for f in longer.guards for g in shorter.guards if (f - g).is_Integer]
        if len(parallel) >= len(longer.guards):
            for ours, theirs in parallel:
                if 0 < ours - theirs <= _MAX_SURPLUS and theirs.has(*longer.indices):
                    yield Split(theirs, i)


def rewrite_alternating_signs(goal: Goal) -> Iterator[Rewrite]:
    """Write exp(iπk) in a sum as (−1)ᵏ, which telescoping recognises as a hypergeometric term."""
    for i, term in enumerate(goal.terms):
        exponent, rest = exponent_and_rest(term.body)
        if exponent.has(*term.indices):
            half_turns = expanded(exponent / (I * pi))
            if passes(tightened, half_turns):
                yield Rewrite(alone(goal, i), (S.NegativeOne**half_turns * rest,))


def reindex_to_cancel(goal: Goal) -> Iterator[Change | Rewrite]:
    """Shift or reverse a single sum, if it then cancels another sum or itself."""
    with_one_symbol = [(i, term) for i, term in enumerate(goal.terms) if len(term.bound) == 1]
    sums = [(i, term, k) for i, term in with_one_symbol for k in indices_with_range(term)]
    sums = sums[:_MAX_SUMS_TO_REINDEX]
    for (_, fixed, j), (i, term, k) in combinations(sums, 2):
        fixed_first, fixed_last = index_range(fixed, j)
        first, last = index_range(term, k)
        if fixed_last - fixed_first != last - first:
            continue
        for scale, offset in ((S.One, first - fixed_first), (S.NegativeOne, last + fixed_first)):
            reindexed = instantiate(term.body, {k: scale * j + offset})
            if (scale, offset) != (1, 0) and vanishes(fixed.body + reindexed):
                yield Change(i, k, scale, offset)
    for i, term, k in sums:
        first, last = index_range(term, k)
        if vanishes(term.body + instantiate(term.body, {k: first + last - k})):
            # Split the sum into two halves, of which the next step reverses one.
            yield Rewrite(alone(goal, i), (term.body / 2, term.body / 2))


def sum_by_diagonals(goal: Goal) -> Iterator[Change]:
    """Make i ± j an index of a double sum, if its powers and polynomials depend on that alone."""
    for at, term in enumerate(goal.terms):
        if len(term.indices) < 2:
            continue
        forms = _degrees(term.body)
        for i, j in combinations(term.indices, 2):
            coefficients = map(linear_coefficients, forms)
            slopes = {(c.get(i, 0), c.get(j, 0)) for c in coefficients} - {(0, 0)}
            for direction in (1, -1):
                if slopes and all(a == direction * b for a, b in slopes):
                    yield Change(at, j, S.One, -direction * i)


def _degrees(summand: Expr) -> set[Expr]:
    """Return the indices of the sequences in a summand, and the exponents of its variables."""
    indices = {f.args[0] for f in summand.atoms(*SEQUENCES, AppliedUndef) if f.args}
    monomials = Algebra(summand).form(summand)
    powers = [(base, s) for m in monomials for base, s in m if base.is_polynomial()]
    # A positive symbol is most often a width, whose powers may be left to the inner sum.
    of_variables = {s for base, s in powers if not all(x.is_positive for x in base.free_symbols)}
    return indices | (of_variables or {s for base, s in powers if base.free_symbols})


def telescope(goal: Goal) -> Iterator[Rule]:
    """Propose Gosper's certificate; or first a split, if that has a pole in the range."""
    for group in telescoping_groups(goal):
        for k in indices_with_range(first_term(goal, group)):
            g = antidifference(body_of(goal, group), k)
            if g is None:
                continue
            rule = Telescope(group, k, g)
            try:
                rule.apply(goal)
            except Singular as pole:
                yield from _split_around_pole(goal, first_position(group), k, pole.cause)
            else:
                yield rule


def _split_around_pole(goal: Goal, at: int, k: Symbol, denominator: Expr) -> Iterator[Split]:
    """Set apart the summands for which a linear denominator is zero in G(k) or in G(k + 1)."""
    if is_index_form(denominator):
        for form in (denominator, instantiate(denominator, {k: k + 1})):
            yield split(goal, at, negation(-form))  # form > 0
            yield split(goal, at, negation(form))  # form < 0


def inductions(goal: Goal) -> Iterator[Induction | Split]:
    """Propose induction on a recurrence of the first sum, or of a closed form.

    Recurrences of lower order come first. After them comes E(n) = E(n − 1), for an n in the limits
    of the sum. Last, a symbol with no bound is split at 0, which gives each half a bound.
    """
    sums = [group for group in telescoping_groups(goal) if first_term(goal, group).indices]
    if sums:
        term, bodies = first_term(goal, sums[0]), [body_of(goal, sums[0])]
        k, in_limits = term.indices[0], Tuple(*term.guards).free_symbols & goal.free
        others = (term.symbols & goal.free) - in_limits
        symbols = [*in_fixed_order(in_limits), *in_fixed_order(others)]
        max_order = _MAX_ORDER_FOR_SUM if len(term.indices) == 1 else 0
    else:
        # The algebra may show that the other terms follow the recurrence of the sequences.
        recurrent = Add(*(term.body for term in goal.terms if term.body.has(*SEQUENCES)))
        bodies = list(dict.fromkeys([Add(*(term.body for term in goal.terms)), recurrent]))
        indices = Tuple(*(member.args[0] for member in recurrent.atoms(*SEQUENCES)))
        symbols = in_fixed_order(indices.free_symbols)
        k, in_limits, max_order = None, set(), _MAX_ORDER_FOR_CLOSED_FORM
    symbols = [n for n in symbols if n.is_integer]

    measures = induction_measures(goal, symbols)
    untried = dict(measures)
    for body, order, n in product(bodies, range(1, max_order + 1), measures):
        if n in untried:
            steps = steps_down(measures[n], n, order)
            if coefficients := recurrence(body, n, steps, k):
                yield induction(goal, n, untried.pop(n), coefficients)
    for n, measure in untried.items():
        if n in in_limits:
            yield induction(goal, n, measure, [S.One, S.NegativeOne])
    yield from (Split(n) for n in symbols if n not in measures)


def induction_measures(goal: Goal, symbols: list[Symbol]) -> dict[Symbol, Expr]:
    """Return for each symbol that has a bound the simplest one, and a lower bound if possible."""
    measures = {}
    for n in symbols:
        bounds = [f for f in goal.region if n in linear_coefficients(f) and not f.has(floor)]
        lower_bounds = [f for f in bounds if linear_coefficients(f)[n] > 0]
        if bounds:
            measures[n] = min(lower_bounds or bounds, key=lambda f: len(f.free_symbols))
    return measures


def steps_down(measure: Expr, n: Symbol, order: int) -> list[int]:
    """Return the shifts of n in a recurrence: 0, −1, −2, …, or upward if the measure falls so."""
    direction = -1 if linear_coefficients(measure)[n] > 0 else 1
    return [j * direction for j in range(order + 1)]


def induction(goal: Goal, n: Symbol, measure: Expr, coefficients: list[Expr]) -> Induction:
    """Return the induction on Σ coefficients[j]·E(n + steps[j]) = 0, with the `steps_down`.

    The points up to each zero of the leading coefficient are left to the base cases.
    """
    coefficients = _in_lowest_terms(coefficients)
    lead = coefficients[0]
    steps = steps_down(measure, n, len(coefficients) - 1)
    shifted = zip(coefficients[1:], steps[1:], strict=True)
    earlier = tuple(Earlier(-c, ((n, step),)) for c, step in shifted if c != 0)
    valid = []
    for factor in Mul.make_args(lead):
        base, _ = factor.as_base_exp()
        if not passes(require_nonzero, base, goal.region) and passes(tightened, base):
            # Keep to the side of the zero on which the measure is larger.
            direction = sign(linear_coefficients(base).get(n, 1) * linear_coefficients(measure)[n])
            valid.append(base * direction - 1)
    return Induction(measure, lead, earlier, tuple(valid))


def _in_lowest_terms(coefficients: list[Expr]) -> list[Expr]:
    """Divide some factored polynomials by their common factors, and clear their denominators."""
    numbers, products = zip(*(c.as_coeff_Mul() for c in coefficients if c != 0), strict=True)
    first, *others = (p.as_powers_dict() for p in products)
    common_powers = []
    for base in first:
        exponents = [powers.get(base, S.Zero) for powers in (first, *others)]
        if base.is_polynomial() and all(exponent.is_Integer for exponent in exponents):
            common_powers.append(base ** min(exponents))
    common = Mul(*common_powers)
    scale = math.lcm(*(number.q for number in numbers))
    return [Mul(scale, c, 1 / common) for c in coefficients]
