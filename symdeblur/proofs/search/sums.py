"""Finite sums: telescoping, recurrences, and the binomial theorem."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import permutations

from sympy import Add, Expr, Mul, S, Symbol, floor, gamma, sign

from ..checker.algebra import PLAIN, Algebra
from ..checker.effort import put
from ..checker.goals import Goal
from ..checker.ratios import Ratio
from ..checker.regions import discrete, implies, linear, negation, tight
from ..checker.regularity import Singular, holds, nonzero
from ..checker.rules import Change, Earlier, Group, Induction, Rule, Split, Telescope, ends
from . import lemmas
from .cases import ordered, plain_indices, split
from .constants import readings
from .gosper import gosper
from .groups import body_of, groups

_ORDER = 3  # of a recurrence


def binomial_theorem(goal: Goal) -> Iterator[Rule]:
    """An inner sum whose terms have the ratio z (n − k)/(k + 1)."""
    for i, term in enumerate(goal.terms):
        for k in plain_indices(term) if len(term.indices) > 1 else ():
            low, high = ends(term, k)
            algebra, ratios = _ratios(term.body, put(term.body, {k: k + 1}), k, low, high)
            if ratios[0] is None:
                continue
            z = algebra.product(ratios[0] * algebra.form((k - low + 1) / (high - k))[PLAIN])
            if any(s.is_integer for s in z.free_symbols):
                continue
            if low != 0:
                yield Change(i, k, S.One, low)
            guards = (*(g for g in term.guards if not g.has(k)), high)
            factor = replace(term.without(k), body=put(term.body, {k: S.Zero}), guards=guards)
            yield lemmas.BINOMIAL.use(i, factor, k, a=z, b=1, n=high)


def align(goal: Goal) -> Iterator[Split]:
    """Cut a few terms off a sum that is a little longer than another."""
    for (i, ours), (_, theirs) in permutations(enumerate(goal.terms), 2):
        if len(ours.indices) == len(theirs.indices) and ours.variables == theirs.variables == ():
            theirs = theirs.renamed(theirs.indices, ours.indices)
            pairs = [(f, g) for f in ours.guards for g in theirs.guards if (f - g).is_Integer]
            if len(pairs) >= len(ours.guards):
                yield from (
                    Split(g, i) for f, g in pairs if 0 < f - g <= 24 and g.has(*ours.indices)
                )


def telescope(goal: Goal) -> Iterator[Rule]:
    """Gosper's certificate; or first a cut, where the certificate has a pole."""
    for group in groups(goal):
        for k in plain_indices(goal.terms[group[0][0]]):
            if (g := _antidifference(body_of(goal, group), k)) is None:
                continue
            try:
                Telescope(group, k, g).apply(goal)
            except Singular as pole:
                yield from _avoid(goal, group, k, pole.cause)
            else:
                yield Telescope(group, k, g)


def _avoid(goal: Goal, group: Group, k: Symbol, cause: Expr) -> Iterator[Split]:
    if holds(linear, cause) and discrete(cause):
        for form in (cause, -cause, put(cause, {k: k + 1}), -put(cause, {k: k + 1})):
            yield split(goal, group[0][0], negation(-form))


@lru_cache(maxsize=64)
def _antidifference(body: Expr, k: Symbol) -> Expr | None:
    for e, constants in readings(body):
        first = Add.make_args(e)[0]
        core = Mul(*(f for f in Mul.make_args(first) if set(Algebra(f).form(f)) != {PLAIN}))
        algebra, (step, multiple, *_) = _ratios(core, put(core, {k: k + 1}), e, k)
        if found := step and multiple and gosper(step, [multiple], algebra.symbols.index(k)):
            return put(_absorbed(algebra, found[1], core), constants)
    return None


def _ratios(term: Expr, *others: Expr) -> tuple[Algebra, list[Ratio | None]]:
    """Each of the others over the term, where that is a rational function."""
    algebra = Algebra(term, *others)
    below = algebra.form(term)
    forms = [algebra.form(e) if len(below) == 1 else {} for e in others]
    return algebra, [
        next(f[m] / below[m] for m in f) if f and f.keys() == below.keys() else None for f in forms
    ]


def _absorbed(algebra: Algebra, ratio: Ratio, core: Expr) -> Expr:
    """ratio·core, with zeros and poles cancelled by z Γ(z) = Γ(z + 1)."""
    number, factors = algebra.factors(ratio)
    powers, parts = dict(factors), []

    def take(edge: Expr, side: int) -> bool:
        """Remove a multiple of edge from the numerator (side 1) or the denominator (side −1)."""
        nonlocal number
        for f in powers:
            if powers[f] * side > 0 and (c := _proportion(f, edge)):
                powers[f] -= side
                number *= c**side
                return True
        return False

    for base, e in (f.as_base_exp() for f in Mul.make_args(core)):
        if not (isinstance(base, gamma) and e.is_Integer):
            parts.append(base**e)
            continue
        for side in [int(sign(e))] * abs(e):
            z = base.args[0]
            while take(z, side):
                z += 1
            while side > 0 and take(z - 1, -1):
                z -= 1
            parts.append(gamma(z) ** side)
    return Mul(number, *(f**e for f, e in powers.items()), *parts)


def _proportion(f: Expr, g: Expr) -> Expr | None:
    """The number f/g, if it is one."""
    (a, p), (b, q) = f.as_content_primitive(), g.as_content_primitive()
    return a / b if p == q else -a / b if p == -q else None


def inductions(goal: Goal) -> Iterator[Induction]:
    """Zeilberger's recurrences for a sum, by order; then the difference of two neighbours."""
    sums = [group for group in groups(goal) if goal.terms[group[0][0]].indices]
    if not sums or any(term.variables for term in goal.terms):
        return
    term, body = goal.terms[sums[0][0][0]], body_of(goal, sums[0])
    in_limits = set().union(*(g.free_symbols for g in term.guards))
    measures = {
        n: form
        for n in sorted(ordered(term.symbols & goal.free), key=lambda n: n not in in_limits)
        for form in sorted(goal.region, key=lambda f: -len(f.free_symbols))
        if linear(form).get(n, 0) > 0 and not form.has(floor)
    }
    left = dict(measures)
    for order in range(1, _ORDER + 1) if len(term.indices) == 1 else ():
        for n in list(left):
            if coefficients := _recurrence(body, term.indices[0], n, order):
                lead, *others = coefficients
                earlier = (Earlier(-c, ((n, -j),)) for j, c in enumerate(others, 1) if c != 0)
                factors = (f.as_base_exp()[0] for f in Mul.make_args(lead))
                roots = (f for f in factors if not holds(nonzero, f, goal.region))
                valid = (f * sign(linear(f).get(n, 1)) - 1 for f in roots if holds(tight, f))
                yield Induction(left.pop(n), lead, tuple(earlier), tuple(valid))
    for n in left:
        if n in in_limits and implies(goal.region, left[n]):
            yield Induction(left[n], S.One, (Earlier(S.One, ((n, -1),)),))


def _recurrence(body: Expr, k: Symbol, n: Symbol, order: int) -> list[Expr] | None:
    """Polynomials c_j for which Σ c_j body(n − j) telescopes."""
    for e, constants in readings(body):
        shifted = [put(e, {n: n - j}) for j in range(order + 1)]
        algebra, (step, *ratios) = _ratios(e, put(e, {k: k + 1}), *shifted, k)
        multiples, place = [r for r in ratios[: order + 1] if r], algebra.symbols.index(k)
        found = step and len(multiples) > order and gosper(step, multiples, place)
        if found and any(found[0][1:]):
            common = reduce(lambda p, q: p * q / p.gcd(q), (c.bottom for c in found[0]))
            scale = Ratio(common, common**0)
            return [put(algebra.product(c * scale), constants) if c else S.Zero for c in found[0]]
    return None
