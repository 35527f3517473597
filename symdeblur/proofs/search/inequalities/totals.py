"""Tactics for sums, integrals and derivatives: a closed form, or a comparison under the sign."""

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy import Add, Basic, Derivative, Dummy, Eq, Expr, Integral, Mul, S, Sum, Tuple, oo
from sympy.concrete.gosper import gosper_sum
from sympy.core.function import AppliedUndef

from ...checker.arbitrary import ArbitraryFunction
from ...checker.binders import BINDERS, peel, substitute
from ...checker.effort import FAILURES, check_budget, expanded
from ...checker.inequalities.domains import Domain
from ...checker.inequalities.rules import Inequality, Pointwise, Replace, SignRule, Summands
from ...checker.primitives import to_sympy
from ...checker.reading import read
from ...checker.reductions.series import extended
from ..prover import simplified_terms
from .algebra import sums_of, terms_of
from .guessing import multiplied_out, tidy, with_known_signs

_MOST_TERMS_WRITTEN_OUT = 4


def closed_forms(goal: Inequality) -> Iterator[SignRule]:
    """Yield a closed form for each integral, derivative, limit or series that has one."""
    for binder in _outermost_binders(Tuple(goal.smaller, goal.larger)):
        integrates_unknown = binder.has(Integral) and binder.has(AppliedUndef, ArbitraryFunction)
        if not (_is_finite_sum(binder) or integrates_unknown):
            yield from _replacements(binder, goal.domain)


def closed_sums(goal: Inequality) -> Iterator[SignRule]:
    """Yield a closed form for each finite sum that has one."""
    for binder in filter(_is_finite_sum, _outermost_binders(Tuple(goal.smaller, goal.larger))):
        yield from _replacements(binder, goal.domain)


def _is_finite_sum(expr: Expr) -> bool:
    """Return whether an expression is a finite sum with no integral or derivative in it."""
    return isinstance(expr, Sum) and not expr.has(oo, Integral, Derivative)


def _outermost_binders(expr: Basic) -> list[Expr]:
    """Return the sums, integrals, derivatives and so on that lie within no other."""
    if isinstance(expr, BINDERS):
        return [expr]
    return list(dict.fromkeys(b for part in expr.args for b in _outermost_binders(part)))


def _replacements(binder: Expr, domain: Domain) -> Iterator[SignRule]:
    """Yield the closed form that the search for equations finds, or else that of SymPy."""
    for method in (_by_prover, _by_sympy):
        with suppress(*FAILURES):
            value = with_known_signs(method, binder, domain)
            is_closed = all(map(_is_finite_sum, _outermost_binders(value)))
            if is_closed and not (_is_finite_sum(binder) and value.has(Sum)):
                yield Replace(binder, value)
                return
        check_budget()


def _by_prover(binder: Expr) -> Expr:
    """Return what is left of an expression when the rules have removed its integrals."""
    if isinstance(binder, Derivative | sympy.Subs) and not binder.has(Integral):
        return telescoped(binder.doit(deep=not binder.has(Sum)))
    goals, _ = read(Eq(binder, 0, evaluate=False), closer=simplified_terms)
    terms = simplified_terms(goals[0])
    if any(term.bound or term.guards for term in terms):
        return binder
    total = to_sympy(Add(*(term.body for term in terms)))
    by_name = {symbol.name: symbol for symbol in binder.free_symbols}
    total = total.xreplace(
        {symbol: by_name.get(symbol.name, symbol) for symbol in total.free_symbols}
    )
    if total.has(sympy.I):  # The parser has written sin and cos as exponentials.
        total, _ = total.expand().as_real_imag()
    return multiplied_out(total)


def _by_sympy(binder: Expr) -> Expr:
    """Return SymPy's value of an expression, and of a Piecewise the first and most general one."""
    divides_by_sum = any(p.base.is_Add and p.exp.is_negative for p in binder.atoms(sympy.Pow))
    is_slow = binder.has(Integral) and (binder.has(Sum) or divides_by_sum)
    if is_slow or binder.has(AppliedUndef, ArbitraryFunction):
        return binder
    if isinstance(binder, Sum) and binder.limits[-1][1].free_symbols and binder.has(oo):
        whole, head = extended(binder, S.Zero)
        return _by_sympy(whole) - head
    value = binder.doit().replace(sympy.Piecewise, lambda first, *_: first[0])
    return binder if value.has(sympy.lowergamma, sympy.uppergamma, sympy.hyper) else value


def _under_one_sign(term: Expr, variable: Expr) -> tuple[type, Expr, Tuple] | None:
    """Return the class, the body and the ends of a term that is a multiple of a sum or an integral.

    The body takes in the other factors, and has the variable given.
    """
    totals = [factor for factor in Mul.make_args(term) if isinstance(factor, Sum | Integral)]
    if len(totals) != 1:
        return None
    body, (old, *ends) = peel(totals[0])
    return type(totals[0]), term / totals[0] * body.xreplace({old: variable}), Tuple(*ends)


def under_the_sign(goal: Inequality) -> Iterator[SignRule]:
    """Yield the difference as one sum or integral, or as a sum and its first or last term."""
    terms, domain = terms_of(goal), goal.domain
    totals = [f for term in terms for f in Mul.make_args(term) if isinstance(f, Sum | Integral)]
    if not totals:
        return
    variable = totals[0].limits[-1][0]
    if variable in goal.free_symbols:
        variable = Dummy(variable.name, **variable.assumptions0)
    bodies: dict[tuple[type, Tuple], Expr] = {}
    rest = S.Zero
    for term in terms:
        if parts := _under_one_sign(term, variable):
            kind, body, ends = parts
            bodies[kind, ends] = bodies.get((kind, ends), S.Zero) + body
        else:
            rest += term
    if len(bodies) == 1:
        (((kind, (low, high)), body),) = bodies.items()
        if rest == 0:
            yield Pointwise(kind(body, (variable, low, high)))
        if kind is Sum and high != oo:
            for end, others in ((low, (low + 1, high)), (high, (low, high - 1))):
                apart = tidy(rest + body.xreplace({variable: end}), domain)
                factor, summand = sympy.factor_terms(body).as_independent(variable, as_Add=False)
                yield from sums_of(goal, apart, factor * Sum(summand, (variable, *others)))
    if len(bodies) == 2:
        yield from _between_ranges(goal, bodies, variable, rest)


def _between_ranges(
    goal: Inequality, bodies: dict[tuple[type, Tuple], Expr], variable: Expr, rest: Expr
) -> Iterator[SignRule]:
    """Yield the difference of two sums or integrals that share a body and an end, as one."""
    for first, second in (bodies.items(), list(bodies.items())[::-1]):
        ((kind, (low, high)), body), ((other_kind, (other_low, other_high)), other) = first, second
        if kind is not other_kind or body.could_extract_minus_sign() or expanded(body + other) != 0:
            continue
        step = 1 if kind is Sum else 0
        if low == other_low:
            low = other_high + step
        elif high == other_high:
            high = other_low - step
        else:
            continue
        count = high - low + 1
        if kind is Sum and count.is_Integer and 0 <= count <= _MOST_TERMS_WRITTEN_OUT:
            written_out = Add(*(body.xreplace({variable: low + j}) for j in range(count)))
            yield Summands((tidy(rest + written_out, goal.domain),))
        else:
            yield from sums_of(goal, rest, kind(body, (variable, low, high)))


def telescoped(expr: Expr) -> Expr:
    """Return an expression with its sums over one range added up by Gosper's method.

    If they do not telescope, return the expression as it is.
    """
    if not expr.has(Sum):
        return expr
    k, last = Dummy("k", integer=True, nonnegative=True), Dummy("m", integer=True, nonnegative=True)
    terms = Add.make_args(multiplied_out(expr))
    sums = {term: parts for term in terms if (parts := _under_one_sign(term, k))}
    ranges = {(kind, ends) for kind, _, ends in sums.values()}
    if len(ranges) != 1:
        return expr
    ((kind, (low, high)),) = ranges
    summand = sympy.factor_terms(Add(*(body for _, body, _ in sums.values())))
    factor, summand = summand.as_independent(k, as_Add=False)
    total = gosper_sum(summand, (k, low, last)) if kind is Sum else None
    if total is None or total.has(S.NaN, S.ComplexInfinity):
        return expr
    total = sympy.combsimp(sympy.powsimp(total)).xreplace({last: high})
    return factor * total + Add(*(term for term in terms if term not in sums))


def value_at(expr: Expr, x: Expr, point: Expr) -> Expr:
    """Return an expression at a point, where a sum of powers of 0 is its first term."""
    values = {}
    for total in _outermost_binders(expr):
        if isinstance(total, Sum):
            summand, (k, low, high) = peel(total)
            later = summand.xreplace({x: point, k: low + Dummy(integer=True, positive=True)})
            if later == 0 or high.xreplace({x: point}) == low:
                values[total] = summand.xreplace({k: low})
    return substitute(expr, values).subs(x, point)
