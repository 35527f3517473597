"""Finding the impulses of an integrand: the factors DiracDelta that hold its variable.

A delta has no value by itself, so no term of a goal ever holds one. `split_at_impulses` uses
linearity to write an integrand as a sum of products with one delta at most. The parser then gives
each such integral its value at once. A product of two deltas in one variable is rejected.
"""

from dataclasses import dataclass, replace

import sympy
from sympy import DiracDelta, Expr, Mul, S, Symbol, Tuple

from ..binders import WITH_LIMITS, bound_variables, peel, rebuilt
from ..effort import Rejected, require


@dataclass(frozen=True)
class Summand:
    """A `delta`, or none, times a `cofactor`, under the outermost signs of some finite `sums`."""

    delta: DiracDelta | None
    cofactor: Expr
    sums: tuple[sympy.Sum, ...] = ()

    def integral(self, typed: sympy.Integral) -> Expr:
        """Return the integral of this summand over the outermost range of `typed`, sums outside."""
        integrand = self.cofactor
        if self.delta is not None:
            integrand = Mul(self.delta, integrand, evaluate=False)
        result = rebuilt(typed, [integrand, typed.limits[-1]])
        for total in self.sums:
            result = rebuilt(total, [result, total.limits[-1]])
        return result


def has_impulse(expr: Expr, x: Symbol) -> bool:
    """Return whether a delta holds x, and no variable of an inner integral, which would own it."""

    def search(e: sympy.Basic, inner: frozenset[Symbol]) -> bool:
        if isinstance(e, DiracDelta):
            return x in e.free_symbols and inner.isdisjoint(e.free_symbols)
        if isinstance(e, sympy.Integral):
            inner |= set(bound_variables(e))
        return any(search(argument, inner) for argument in e.args)

    return search(expr, frozenset())


def split_at_impulses(expr: Expr, x: Symbol) -> list[Summand]:
    """Return summands that add up to an integrand in x, whose cofactors have no impulse in x."""
    if not has_impulse(expr, x):
        return [Summand(None, expr)]
    if isinstance(expr, DiracDelta):
        return [Summand(expr, S.One)]
    if expr.is_Add:
        return [summand for part in expr.args for summand in split_at_impulses(part, x)]
    if expr.is_Mul:
        others = [factor for factor in expr.args if not has_impulse(factor, x)]
        require(len(others) == len(expr.args) - 1, "{} multiplies two impulses", expr)
        (factor,) = set(expr.args) - set(others)
        return [_times(summand, others) for summand in split_at_impulses(factor, x)]
    if isinstance(expr, WITH_LIMITS) and not has_impulse(expr.limits[-1], x):
        body, limits = peel(expr)
        if isinstance(expr, sympy.Sum) and not limits.has(x, S.Infinity, S.NegativeInfinity):
            return [replace(s, sums=(*s.sums, expr)) for s in split_at_impulses(body, x)]
        if isinstance(expr, sympy.Integral):
            return [_under_integral(s, expr) for s in split_at_impulses(body, x)]
    raise Rejected("no rule covers the impulse in {}", expr)


def _times(summand: Summand, factors: list[Expr]) -> Summand:
    """Return a summand times some factors, which move under its sums."""
    indices = [total.limits[-1][0] for total in summand.sums]
    require(Tuple(*factors).free_symbols.isdisjoint(indices), "a symbol is captured")
    return replace(summand, cofactor=Mul(summand.cofactor, *factors, evaluate=False))


def _under_integral(summand: Summand, inner: sympy.Integral) -> Summand:
    """Return the integral of a summand over an inner variable, with the delta outside it."""
    limits = inner.limits[-1]
    movable = not summand.sums and (summand.delta is None or not summand.delta.has(limits[0]))
    require(movable, "no rule covers the impulse in {}", inner)
    return replace(summand, cofactor=rebuilt(inner, [summand.cofactor, limits]))
