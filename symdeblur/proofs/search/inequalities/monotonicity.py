"""Tactics that go from one point to all: by the sign of a derivative, or by induction."""

from collections.abc import Iterator

import sympy
from sympy import Add, Expr, Mul, S, Symbol, oo

from ...checker.effort import passes
from ...checker.inequalities.domains import JUMPS, NONNEGATIVE, NONPOSITIVE, Domain
from ...checker.inequalities.rules import EitherSign, Inequality, Monotone, SignRule, Stepwise
from ..symbols import in_fixed_order
from .algebra import terms_of
from .guessing import as_product, signed_twin, tidy, with_known_signs
from .samples import sampled_signs
from .totals import telescoped, value_at

_NOT_SMOOTH = (*JUMPS, sympy.Abs, sympy.Min, sympy.Max, sympy.Piecewise, sympy.Integral)


def derivatives(goal: Inequality) -> Iterator[SignRule]:
    """Yield a point from which the difference grows, or cases for the two sides of such a point."""
    difference, domain = goal.difference, goal.domain
    if difference.has(*_NOT_SMOOTH, sympy.Derivative):
        return
    variables = [x for x in in_fixed_order(difference.free_symbols) if not x.is_integer]
    # The variable that is tried first is one without a sign, as a position or a frequency is.
    for x in sorted(variables, key=lambda x: bool(x.is_positive)):
        slope = _derivative(difference, x, domain)
        starts = _starting_points(x, slope, goal)
        for start in starts:
            yield from _growth_from(start, x, slope, goal)
        # On each side of a maximum, the difference grows from the other end.
        for point in starts if {-1, 1} <= sampled_signs(slope, domain) else ():
            if not point.is_infinite and 1 not in sampled_signs((x - point) * slope, domain):
                yield EitherSign(x - point)


def _derivative(expr: Expr, x: Symbol, domain: Domain) -> Expr:
    """Return the derivative of an expression, in a form that shows its sign if one is found."""
    twin = signed_twin(x, domain)
    return tidy(with_known_signs(lambda e: telescoped(e.diff(twin)), expr, domain), domain)


def _starting_points(x: Symbol, slope: Expr, goal: Inequality) -> list[Expr]:
    """Return the ends of the range of x, the zeros of the slope, and a few other simple points."""
    polynomials = [gap.expr for gap in goal.domain.gaps]
    polynomials += Mul.make_args(with_known_signs(as_product, slope, goal.domain))
    points = []
    for expr in polynomials:
        polynomial = expr.as_base_exp()[0].as_poly(x)
        if polynomial is not None and polynomial.degree() in (1, 2):
            points += in_fixed_order(sympy.roots(polynomial))
    points += [S.Zero, S.One, oo, -oo]
    real = [point for point in points if point.is_infinite or passes(goal.domain.signs, point)]
    return list(dict.fromkeys(real))


def _growth_from(start: Expr, x: Symbol, slope: Expr, goal: Inequality) -> Iterator[SignRule]:
    """Yield the rule for a difference that grows away from a point, if the samples allow that."""
    domain = goal.domain
    distance = -sympy.sign(start) if start.is_infinite else x - start
    if -1 in sampled_signs(distance * slope, domain):
        return
    if start.is_infinite:
        value = Add(*(_limit(term, x, start, domain) for term in terms_of(goal)))
    else:
        value = _value_at(goal.difference, x, start, domain)
    if value.has(S.NaN, S.ComplexInfinity, oo, -oo, sympy.AccumBounds):
        return
    value = tidy(value, domain)
    if -1 in sampled_signs(value, domain):
        return
    signs = domain.signs(distance)
    if not (signs <= NONNEGATIVE or signs <= NONPOSITIVE):
        yield EitherSign(distance)
        return
    direction = 1 if signs <= NONNEGATIVE else -1
    yield Monotone(x, start, direction, value, slope)
    if goal.strict:
        yield Monotone(x, start, direction, value, slope, slope_is_strict=True)


def _value_at(expr: Expr, x: Symbol, point: Expr, domain: Domain) -> Expr:
    """Return an expression at x = point, simplified with the signs of the other symbols."""
    twin = signed_twin(x, domain)
    pair = sympy.Tuple(expr, point)
    return with_known_signs(lambda both: value_at(both[0], twin, both[1]), pair, domain)


def _limit(term: Expr, x: Symbol, end: Expr, domain: Domain) -> Expr:
    """Return a guess at the limit of a product, in which a factor that tends to 0 prevails."""
    factors = [_value_at(factor, x, end, domain) for factor in Mul.make_args(term)]
    return S.Zero if 0 in factors else Mul(*factors)


def inductions(goal: Inequality) -> Iterator[SignRule]:
    """Yield an induction on each index, with the ratio 1 or one that cancels a term."""
    difference, domain = goal.difference, goal.domain
    for n in (n for n in in_fixed_order(difference.free_symbols) if n.is_integer):
        linear = [gap.expr for gap in domain.gaps if gap.expr.diff(n) in (1, -1)]
        bounds = [n - gap / gap.diff(n) for gap in linear]
        starts = [start for bound in (*bounds, S.Zero) for start in (bound + 1, bound)]
        start = next((start for start in starts if domain.has_sign(n - start, strict=False)), None)
        if start is None:
            continue
        value = tidy(_value_at(difference, n, start, domain), domain)
        following = _with_last_terms_apart(difference, n)
        ratios = [S.One]
        for term in Add.make_args(difference):
            if not term.has(sympy.Sum):
                ratios.append(with_known_signs(as_product, term.subs(n, n + 1) / term, domain))
        for ratio in dict.fromkeys(ratios):
            yield Stepwise(n, start, value, ratio, tidy(following - ratio * difference, domain))


def _with_last_terms_apart(expr: Expr, n: Symbol) -> Expr:
    """Return an expression at n + 1, with the same sums as at n and their further terms."""
    sums = {}
    for total in expr.atoms(sympy.Sum):
        k, _, high = total.limits[-1]
        if len(total.limits) == 1 and not total.function.has(n) and high.diff(n) == 1:
            sums[total.subs(n, n + 1)] = total + total.function.xreplace({k: high + 1})
    return expr.subs(n, n + 1).xreplace(sums)
