"""Turning the arguments of `check` into a `Claim`, and refusing those of the wrong type.

No relation is evaluated here, since SymPy can take many seconds to decide an Eq.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Complex, Rational
from typing import TypeAlias

import sympy
from sympy import Basic, Eq, Expr, MatrixBase, Poly, S, Symbol, Tuple
from sympy.logic.boolalg import Boolean, BooleanAtom, BooleanFunction

from .. import limits
from ..arguments import shown
from ..exact.kernel import Kernel
from ..parameters import Scalar, exact
from .checker.binders import with_distinct_subs
from .checker.gate import relations
from .claim import Claim

# One of the things that are claimed to be equal.
Side: TypeAlias = Scalar | Poly | Kernel | MatrixBase
# One condition or relation, or several that all hold.
Conditions: TypeAlias = bool | Boolean | Sequence[bool | Boolean]

# The statement of a claim that is too large to be read, or even to be shown.
TOO_LARGE = Symbol("...")


def claim_from(arguments: Sequence[object], assuming: Conditions) -> Claim:
    """Return the claim that the positional arguments of `check` make under the assumptions."""
    if _are_too_large(*arguments):
        titled = arguments[0] if isinstance(arguments[0], Claim) else Claim("", "", "", TOO_LARGE)
        return replace(titled, statement=TOO_LARGE, assuming=S.true)
    first = _chain(arguments) if len(arguments) > 1 else arguments[0]
    if isinstance(first, list | tuple) and all(map(_is_relation_or_conjunction, first)):
        first = Tuple(*(relation for item in first for relation in relations(item)))
    claim = first if isinstance(first, Claim) else Claim("", "", "", first)
    if not (relations(claim.statement) and _is_relation_or_conjunction(claim.statement)):
        raise TypeError(
            "claim must be a name, a Claim, a relation such as sympy.Eq(lhs, rhs) or lhs <= rhs, "
            "or several joined by &, or be followed by what it equals as in check(lhs, rhs), "
            f"not {shown(claim.statement)}"
        )
    given = [claim.assuming, *(assuming if isinstance(assuming, list | tuple) else [assuming])]
    if _are_too_large(claim.statement, *given):
        return replace(claim, statement=TOO_LARGE, assuming=S.true)
    for condition in given:
        _require_condition(condition)
    return replace(claim, assuming=_conjunction([S(condition) for condition in given]))


def _conjunction(conditions: list[Boolean]) -> Boolean:
    """Return the And of some conditions, and keep two that SymPy wrongly takes for the same."""
    if sum(condition.has(sympy.Subs) for condition in conditions) > 1:
        distinct = [with_distinct_subs(condition) for condition in conditions]
        if len(Tuple(*distinct).atoms(sympy.Subs)) > len(Tuple(*conditions).atoms(sympy.Subs)):
            return sympy.And(*distinct)
    return sympy.And(*conditions)


def _is_relation_or_conjunction(value: object) -> bool:
    """Return whether a value is one or several relations, which SymPy may have evaluated."""
    return all(isinstance(part, sympy.Rel | BooleanAtom) for part in relations(value))


def _chain(arguments: Sequence[object]) -> Basic:
    """Return the equations a = b, b = c and so on as a Tuple, or the one equation alone."""
    sides = [value if isinstance(value, Kernel) else _side(value) for value in arguments]
    if any(isinstance(side, Kernel) for side in sides):
        # A kernel is a function. It takes the symbols that the other sides call x, y and so on.
        others = [side for side in sides if not isinstance(side, Kernel)]
        symbols = Tuple(*others).free_symbols
        by_name = {s.name: s for s in sympy.ordered(symbols) if type(s) is Symbol}
        for i, side in enumerate(sides):
            if isinstance(side, Kernel):
                sides[i] = side(*(by_name.get(x.name, x) for x in side.variables))
    equations = [Eq(a, b, evaluate=False) for a, b in itertools.pairwise(sides)]
    return Tuple(*equations) if len(equations) > 1 else equations[0]


def _side(value: object) -> Basic:
    """Return one side of an equation as a SymPy expression or an immutable matrix."""
    if isinstance(value, MatrixBase):
        return sympy.ImmutableMatrix(*value.shape, [_side(entry) for entry in value.flat()])
    if isinstance(value, Poly) and not value.domain.is_FiniteField:
        return value.as_expr()
    if isinstance(value, Expr):
        return value
    if isinstance(value, Complex | Decimal) and not isinstance(value, bool):
        # A float stays a float, so that the gate refuses it like one inside an expression.
        return exact("side", value) if isinstance(value, Rational | Decimal) else S(value)
    message = (
        "each side must be a number, a SymPy expression, a Poly in characteristic 0, a Matrix or "
        f"a Kernel, not {shown(value)}"
    )
    if isinstance(value, bool | Boolean):
        message += "; a condition is passed as assuming=..., and several claims as one list"
    raise TypeError(message)


def _require_condition(value: object) -> None:
    """Raise TypeError unless a value is a truth value, a relation or a combination of those."""
    if isinstance(value, BooleanFunction):
        for part in value.args:
            _require_condition(part)
    elif not isinstance(value, bool | sympy.Rel | BooleanAtom):
        example = "(k <= n) & (n >= 1)"
        raise TypeError(f"assuming must be a condition such as {example}, not {shown(value)}")


def _are_too_large(*values: object) -> bool:
    """Return whether some arguments are nested too deeply or have too many parts.

    A part is counted as often as it occurs, as any walk over the expression would meet it. This
    runs before the time limit starts, so it builds no dense matrix and no kernel's formula.
    """
    level, count = list(values), len(values)
    for _ in range(limits.CLAIM_DEPTH):
        count += sum(map(_size, level))
        if count > limits.CLAIM_PARTS:
            return True
        level = [part for node in level for part in _parts(node)]
    return bool(level)


def _size(value: object) -> int:
    """Return the number of direct parts that a value has, or would have as an expression."""
    if isinstance(value, MatrixBase):
        return int(value.rows * value.cols)
    if isinstance(value, Poly):
        return int(value.length() * (len(value.gens) + 1))
    if isinstance(value, Kernel):
        # Its polynomial has up to so many terms in each variable. A symbolic order gives one sum.
        terms = int(value.order) // 2 + 1 if S(value.order).is_Integer else 1
        return int(terms**value.dim * (value.dim + 1))
    return len(_parts(value))


def _parts(value: object) -> Sequence[object]:
    """Return the direct parts of an argument, as far as they exist already."""
    if isinstance(value, MatrixBase):
        return list(value.values())
    if isinstance(value, Claim):
        return value.statement, value.assuming
    if isinstance(value, list | tuple):
        return value
    return value.args if isinstance(value, Basic) and not isinstance(value, Poly) else ()
