"""Finding bound variables that may leave their own assumptions. The gate refuses such a claim.

If k is declared nonnegative, SymPy rewrites Abs(k) as k before the sum from −n to n is even built.
What the user meant is lost by then, so no verdict on that sum can be trusted, however its summand
looks.

The method is a walk down the expression. Each bound variable gets a *stand-in*: a Dummy with the
assumptions that its range is known to meet. The variable *strays* if its own assumptions say more.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import sympy
from sympy import And, Basic, Dummy, Eq, Expr, Ge, Gt, Le, Lt, Not, Or, S, Symbol, oo
from sympy.core.assumptions import check_assumptions
from sympy.logic.boolalg import Boolean

from .binders import BINDERS, WITH_LIMITS, substitute, with_arithmetic_evaluated
from .effort import FAILURES
from .reading import read

Declaration: TypeAlias = dict[str, bool]  # the keywords of `symbols`

# Each assumption on the sign of an integer, and the comparison with 0 that breaks it.
_BROKEN_BY = {"positive": Le, "nonnegative": Lt, "negative": Ge, "nonpositive": Gt, "nonzero": Eq}
_INFINITIES = frozenset({oo, -oo})


class Stray(NamedTuple):
    """A variable that strays, the class that binds it, and assumptions that its range does meet."""

    variable: Symbol
    binder: type
    declaration: Declaration


class _Surroundings(NamedTuple):
    """What is known at one place in a claim, in terms of the stand-ins of the bound variables."""

    conditions: tuple[Boolean, ...]
    stand_ins: dict[Symbol, Expr]

    def binding(self, variable: Symbol, stand_in: Expr) -> "_Surroundings":
        """Return the surroundings under one more binder."""
        return self._replace(stand_ins=self.stand_ins | {variable: stand_in})

    def assuming(self, *conditions: Boolean) -> "_Surroundings":
        """Return the surroundings in which some more conditions hold."""
        return self._replace(conditions=(*self.conditions, *conditions))

    def value(self, expr: Basic) -> Basic:
        """Return an expression in terms of the stand-ins. One with a binder is left unknown."""
        if expr.has(*BINDERS):
            return Dummy(integer=expr.is_integer)
        return with_arithmetic_evaluated(substitute(expr, self.stand_ins))


def strays(statement: Basic, assuming: Boolean) -> list[Stray]:
    """Return the variables that may leave their own assumptions, at any depth of a claim."""
    in_assumptions = _strays_in(assuming, _Surroundings((), {}))
    return [*in_assumptions, *_strays_in(statement, _Surroundings((assuming,), {}))]


def impossible(*conditions: Boolean) -> bool:
    """Return True only if no values of the symbols satisfy all of the conditions."""
    with suppress(*FAILURES):
        # The parser makes one goal for each case of the assumptions that may occur.
        goals, _ = read(Eq(0, 0, evaluate=False), And(*conditions))
        return not goals
    return False


def _strays_in(expr: Basic, around: _Surroundings) -> Iterator[Stray]:
    """Yield the variables that stray within an expression."""
    if isinstance(expr, WITH_LIMITS):
        yield from _strays_in_range(expr, around)
    elif isinstance(expr, sympy.Limit):
        body, variable, end, direction = expr.args
        stand_in = _approaching(variable, around.value(end), str(direction))
        yield from _stray_unless_covered(variable, stand_in, expr)
        yield from _strays_in(end, around)
        yield from _strays_in(body, around.binding(variable, stand_in))
    elif isinstance(expr, sympy.Subs):
        inside = around
        for variable, point in zip(expr.variables, expr.point, strict=True):
            yield from _strays_in(point, around)
            yield from _stray_unless_covered(variable, around.value(point), expr)
            inside = inside.binding(variable, around.value(point))
        yield from _strays_in(expr.expr, inside)
    elif isinstance(expr, sympy.Piecewise):
        for value, condition in expr.args:
            yield from _strays_in(condition, around)
            known = _known_condition(condition, around)
            yield from _strays_in(value, around.assuming(*known))
            around = around.assuming(*map(Not, known))
    else:
        if isinstance(expr, sympy.Derivative):
            # A derivative needs an open interval of values, which an integer does not have.
            for variable in (v for v, _ in expr.variable_count if isinstance(v, Symbol)):
                sign = "negative" if variable.is_extended_nonpositive else "positive"
                yield from _stray_unless_covered(variable, Dummy(**{sign: True}), expr)
        for part in expr.args:
            yield from _strays_in(part, around)


def _strays_in_range(binder: Expr, around: _Surroundings) -> Iterator[Stray]:
    """Yield the variables that stray in a sum, a product or an integral, from the outside in."""
    for variable, *ends in reversed(binder.limits):
        for end in ends:
            yield from _strays_in(end, around)
        low, high = map(around.value, ends) if len(ends) == 2 else (-oo, oo)
        if isinstance(binder, sympy.Integral):
            stand_in, in_range = _between(low, high), S.true
        else:
            stand_in, in_range = _index_stand_in(variable, low, high, around)
        yield from _stray_unless_covered(variable, stand_in, binder)
        around = around.binding(variable, stand_in).assuming(in_range)
    yield from _strays_in(binder.function, around)


def _known_condition(condition: Boolean, around: _Surroundings) -> list[Boolean]:
    """Return the condition of a branch in terms of the stand-ins, or nothing if that fails."""
    with suppress(*FAILURES):
        if condition.is_Relational:
            return [condition.func(*map(around.value, condition.args), evaluate=False)]
        if condition.free_symbols.isdisjoint(around.stand_ins):
            return [condition]
    return []


def _stray_unless_covered(variable: Symbol, values: Expr, binder: Basic) -> Iterator[Stray]:
    """Yield the variable unless the expression for its values meets all of its assumptions."""
    if check_assumptions(values, **variable.assumptions0):
        return
    declaration = (
        {"integer": True} if values.is_integer else {"real": True} if values.is_real else {}
    )
    yield Stray(variable, type(binder), declaration)


def _index_stand_in(
    index: Symbol, low: Expr, high: Expr, around: _Surroundings
) -> tuple[Dummy, Boolean]:
    """Return a stand-in with those signs of an index that hold in its range, and that range.

    As in SymPy, a sum from a to b < a runs over b + 1 to a − 1.
    """
    finite_ends = [end for end in (low, high) if end not in _INFINITIES]
    if finite_ends and not finite_ends[0].is_integer:
        return Dummy(real=_between(low, high).is_real), S.true

    def in_range(i: Dummy) -> Boolean:
        pairs = [pair for pair in ((low, i), (i, high)) if _INFINITIES.isdisjoint(pair)]
        forward = And(*(Le(*pair, evaluate=False) for pair in pairs))
        if (high - low + 1).is_extended_nonnegative:
            return forward
        return Or(forward, And(*(Gt(*pair, evaluate=False) for pair in pairs)))

    def always_is(sign: str) -> bool:
        if sign == "nonnegative" and _between(low, high + 1).is_positive:
            return True  # This common case needs no parsing.
        i = Dummy(integer=True)
        return impossible(*around.conditions, in_range(i), _BROKEN_BY[sign](i, 0))

    declared = [sign for sign in _BROKEN_BY if getattr(index, f"is_extended_{sign}")]
    stand_in = Dummy(integer=True, **{sign: True for sign in declared if always_is(sign)})
    return stand_in, in_range(stand_in)


def _between(a: Expr, b: Expr) -> Dummy:
    """Return a stand-in for the points strictly between two ends."""
    if a.is_extended_nonnegative and b.is_extended_nonnegative:
        return Dummy(positive=True)
    if a.is_extended_nonpositive and b.is_extended_nonpositive:
        return Dummy(negative=True)
    return Dummy(real=True) if a.is_extended_real and b.is_extended_real else Dummy()


def _approaching(variable: Symbol, end: Expr, direction: str) -> Dummy:
    """Return a stand-in for the points near the end of a limit. An integer may tend to infinity."""
    if end in _INFINITIES:
        sign = "positive" if end == oo else "negative"
        kind = "integer" if variable.is_integer else "real"
        return Dummy(**{sign: True, kind: True})
    if end.is_positive or end.is_negative:
        return _between(end, end)
    below = end - 1 if "-" in direction else end
    above = end + 1 if "+" in direction else end
    return _between(below, above)
