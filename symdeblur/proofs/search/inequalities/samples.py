"""The signs of an expression at sample points of a domain, in floating point.

Most steps that a tactic suggests leave a false goal, which a few samples expose far sooner than a
search for its proof would fail. The samples only steer the search, so an error here proves nothing.
"""

import random
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import mpmath
import sympy
from sympy import Expr, Rational, S, Symbol, Tuple
from sympy.core.assumptions import check_assumptions

from ...checker.binders import peel
from ...checker.effort import check_budget
from ...checker.inequalities.domains import Domain
from ...checker.inequalities.rules import Inequality
from ...checker.reading.conditions import RELATION_SIGNS

_Number: TypeAlias = Any  # of mpmath, which declares no types
# The value of each symbol, and of each expression that has been evaluated at that point so far.
_Point: TypeAlias = dict[Expr, _Number]

_mp = mpmath.mp.clone()
_mp.dps = 40
_ROUNDING = _mp.mpf(10) ** -30  # A sum that cancels to this share of its terms counts as zero.
_MODERATE = 2  # At larger samples, a small value such as 1 − erf(x) may look like zero.

_POINTS = 14
_ATTEMPTS = 200
_MOST_TERMS = 60  # of a sum that is evaluated
_INTEGERS = [0, 1, 2, 3, 4, 5, 8, 13, -1, -2, -5]
_REALS = ["0", "1", "1/20", "1/3", "3/4", "3/2", "2", "17/5", "9"]

_FUNCTIONS: dict[type, Callable[..., _Number]] = {
    sympy.Add: lambda *terms: _mp.fsum(terms),
    sympy.Mul: lambda *factors: _mp.fprod(factors),
    sympy.Pow: _mp.power,
    sympy.Abs: abs,
    sympy.Min: min,
    sympy.Max: max,
    sympy.ceiling: _mp.ceil,
    sympy.factorial2: _mp.fac2,
    sympy.Heaviside: lambda x, at_zero: at_zero if x == 0 else _mp.mpf(x > 0),
}
for _name in (
    *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf", "erfc", "erfi"),
    *("gamma", "factorial", "binomial", "floor", "sign", "hermite", "harmonic", "fibonacci"),
):
    _FUNCTIONS[getattr(sympy, _name)] = getattr(_mp, _name)


class _NoValue(Exception):
    """An expression has no real value at a point, or none that is quick to find."""


def sampled_signs(expr: Expr, domain: Domain) -> set[int]:
    """Return the signs of an expression at those samples where it can be evaluated."""
    found, symbols = set(), frozenset(expr.free_symbols)
    for point in _points(domain, symbols):
        try:
            sign = _sign(expr, point)
        except _NoValue:
            continue
        if sign or all(abs(point[symbol]) <= _MODERATE for symbol in symbols):
            found.add(sign)
    return found


def is_plausible(goal: Inequality) -> bool:
    """Return whether no sample contradicts an inequality."""
    signs = sampled_signs(goal.larger - goal.smaller, goal.domain)
    return -1 not in signs and not (goal.strict and 0 in signs)


@lru_cache(maxsize=32)
def _points(domain: Domain, free: frozenset[Symbol]) -> list[_Point]:
    """Return some points of a domain with values for the free symbols too, always the same ones."""
    conditions = Tuple(*domain.conditions)
    bounds = sorted(conditions.atoms(Rational))
    pools = {}
    for symbol in sympy.ordered(free | conditions.free_symbols):
        if symbol.is_integer:
            pool = [*map(S, _INTEGERS), *(bound + step for bound in bounds for step in (0, 1))]
        else:
            pool = [sign * Rational(text) for text in _REALS for sign in (1, -1)]
            pool += [bound * Rational(tenths, 10) for bound in bounds for tenths in (9, 10, 11)]
        allowed = [v for v in dict.fromkeys(pool) if check_assumptions(v, **symbol.assumptions0)]
        pools[symbol] = [_value(value, {}) for value in allowed]
    if not all(pools.values()):
        return []
    generator, points = random.Random(0), []
    for attempt in range(_ATTEMPTS):
        # The first points have each symbol at 0 or 1, where most inequalities are sharp.
        point = {
            symbol: pool[attempt % len(pool)] if attempt < 2 else generator.choice(pool)
            for symbol, pool in pools.items()
        }
        if point not in points and all(_holds(c, dict(point)) for c in domain.conditions):
            points.append(point)
        if len(points) == _POINTS:
            break
    return points


def _holds(condition: sympy.Basic, point: _Point) -> bool:
    """Return whether a condition seems to hold at a point."""
    if isinstance(condition, sympy.And | sympy.Or):
        combine = all if isinstance(condition, sympy.And) else any
        return combine(_holds(part, point) for part in condition.args)
    if not condition.is_Relational:
        return False
    try:
        return _sign(condition.lhs - condition.rhs, point) in RELATION_SIGNS[condition.rel_op]
    except _NoValue:
        return bool(condition.has(sympy.Integral))  # Such a condition has usually been proved.


def _sign(expr: Expr, point: _Point) -> int:
    """Return the sign of an expression at a point, which is 0 if its terms cancel."""
    check_budget()
    try:
        terms = [_value(term, point) for term in sympy.Add.make_args(expr)]
    except (ArithmeticError, ValueError, TypeError, mpmath.libmp.NoConvergence):
        raise _NoValue from None
    total = _mp.fsum(terms)
    if not isinstance(total, _mp.mpf) or not _mp.isfinite(total):
        raise _NoValue
    return 0 if abs(total) <= _ROUNDING * _mp.fsum(terms, absolute=True) else int(_mp.sign(total))


def _value(expr: Expr, point: _Point) -> _Number:
    """Return the value of an expression at a point, and store it there."""
    if expr not in point:
        point[expr] = _new_value(expr, point)
    return point[expr]


def _new_value(expr: Expr, point: _Point) -> _Number:
    """Compute the value of an expression from those of its arguments."""
    if expr.is_Rational:
        return _mp.mpf(expr.p) / expr.q
    if expr in (S.Pi, S.Exp1):
        return +(_mp.pi if expr is S.Pi else _mp.e)
    if isinstance(expr, sympy.Sum):
        summand, (index, *ends) = peel(expr)
        low, high = (int(_value(end, point)) for end in ends)
        if not 0 <= high - low + 1 <= _MOST_TERMS:
            raise _NoValue
        outside = {symbol: point[symbol] for symbol in expr.free_symbols}
        points = (outside | {index: _mp.mpf(i)} for i in range(low, high + 1))
        return _mp.fsum(_value(summand, inside) for inside in points)
    if type(expr) not in _FUNCTIONS:
        raise _NoValue
    arguments = [_value(argument, point) for argument in expr.args]
    if not (expr.is_Add or expr.is_Mul) and abs(arguments[-1]) > 10**9:
        raise _NoValue  # mpmath would take too long
    value = _FUNCTIONS[type(expr)](*arguments)
    if expr.is_Add and abs(value) <= _ROUNDING * _mp.fsum(arguments, absolute=True):
        return _mp.zero
    return value
