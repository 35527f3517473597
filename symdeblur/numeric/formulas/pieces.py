"""A formula split at its sharp edges into smooth pieces, for `form` and `floats`.

A switch is a part such as Heaviside(u), |u| or the condition u < v of a Piecewise. It becomes a
smooth formula once the sign of one expression is known, which is called its test. The signs of the
innermost tests select a piece, which may have tests of its own if switches are nested. Pieces are
built only when a point falls into them, since there can be exponentially many.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import TypeAlias

import sympy
from sympy import Abs, Basic, Expr, Heaviside, I, Max, Min, Piecewise, S
from sympy.core.relational import Relational

from ...exact.algebra.ring import expanded
from .polynomials import can_multiply_out

# The sign of a test: −1, 0 or 1, or None at a point where the test has no real value.
Sign: TypeAlias = int | None

# For each relation, the signs of its left side minus its right side at which it holds.
_HOLDING_SIGNS = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}}
_LONG_SUM = 8  # terms
_CACHED_PIECES = 4096
_CACHED_PARTS = 2**15


class UndefinedError(ValueError):
    """A formula has no real value at a point. Tables report this, and floats give NaN."""


class Piece:
    """A formula on a region. It is smooth if it has no `tests`."""

    def __init__(self, formula: Expr) -> None:
        self.formula = formula
        self.tests = [Piece(test) for test in _innermost_tests(formula)]
        self.where = lru_cache(maxsize=_CACHED_PIECES)(self._where)

    def _where(self, signs: tuple[Sign, ...]) -> "Piece":
        """Return the piece of the formula on which the tests have these signs."""
        sign_of = {test.formula: sign for test, sign in zip(self.tests, signs, strict=True)}
        return Piece(_resolve(self.formula, sign_of))

    @cached_property
    def is_undefined(self) -> bool:
        """Whether this smooth piece has no value at all, as where no condition holds."""
        return bool(self.formula.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity))

    @cached_property
    def domain(self) -> list[Expr]:
        """The expressions that must not be negative, or else this smooth piece is not real.

        For log(1 + √x) they are x and 1 + √x, the inner one first.
        """
        return list(dict.fromkeys(_domain(self.formula)))


@lru_cache(maxsize=_CACHED_PARTS)
def _innermost_tests(part: Basic) -> tuple[Expr, ...]:
    """Return the tests of those switches that hold no other switch."""
    # The branches of a Piecewise are left for later: each may be undefined outside its region.
    inside = [pair.cond for pair in part.args] if isinstance(part, Piecewise) else part.args
    tests = dict.fromkeys(test for argument in inside for test in _innermost_tests(argument))
    if tests:
        return tuple(tests)
    own_test = _test_of(part)
    return () if own_test is None else (own_test,)


def _test_of(part: Basic) -> Expr | None:
    """Return the expression whose sign decides a switch, or None if the part is not a switch."""
    if isinstance(part, Relational):
        difference = part.lhs - part.rhs
        if difference.has(S.Infinity):
            return S.One
        return S.NegativeOne if difference.has(S.NegativeInfinity) else difference
    if isinstance(part, Heaviside | sympy.sign):
        return part.args[0]
    if isinstance(part, Piecewise):  # Its conditions are all true or false already.
        return S.One
    # A continuous switch is split only to let polynomials cancel, as in |x| − x. With any other
    # argument it is an ordinary function, which saves evaluating that argument twice.
    if isinstance(part, Abs | Max | Min) and all(map(is_real_rational_function, part.args)):
        first, *others = part.args
        return first - others[0] if others else first
    return None


def is_real_rational_function(expression: Expr) -> bool:
    """Return whether an expression is a quotient of polynomials and does not hold i."""
    return bool(expression.is_rational_function()) and not expression.has(I)


def _resolve(part: Basic, sign_of: Mapping[Expr, Sign]) -> Basic:
    """Replace each innermost switch by its value for the given sign of its test."""
    tests = _innermost_tests(part)
    return _resolve_for_signs(part, tuple([sign_of[test] for test in tests])) if tests else part


@lru_cache(maxsize=_CACHED_PARTS)  # Neighbouring pieces share most of their parts.
def _resolve_for_signs(part: Basic, signs: tuple[Sign, ...]) -> Basic:
    """Do the work of `_resolve`, given the signs of the part's own innermost tests."""
    sign_of = dict(zip(_innermost_tests(part), signs, strict=True))
    if isinstance(part, Piecewise):
        return _resolve_piecewise(part, sign_of)
    if not any(map(_innermost_tests, part.args)):
        return _value_of_switch(part, signs[0])
    arguments = [_resolve(argument, sign_of) for argument in part.args]
    if S.NaN in arguments or S.ComplexInfinity in arguments:
        return S.false if isinstance(part, Relational) else S.NaN
    if isinstance(part, sympy.Function | Relational | Max | Min) and part.is_number is not True:
        # SymPy's automatic simplification of a function can take longer than all the values.
        return part.func(*arguments, evaluate=all(a.is_Rational for a in arguments))
    if part.is_Add and len(arguments) > _LONG_SUM:
        # In a spline, the terms then add up to one short polynomial.
        return sympy.Add(*map(_expanded_if_polynomial, arguments))
    return part.func(*arguments)


@lru_cache(maxsize=_CACHED_PARTS)
def _expanded_if_polynomial(term: Expr) -> Expr:
    """Multiply out a term if it is a polynomial of moderate size."""
    return expanded(term) if term.is_polynomial() and can_multiply_out(term) else term


def _resolve_piecewise(part: Piecewise, sign_of: Mapping[Expr, Sign]) -> Expr:
    """Return the branch whose condition holds first, or the branches that are still possible."""
    possible: list[tuple[Expr, Basic]] = []
    for branch, condition in part.args:
        resolved = _resolve(condition, sign_of)
        if resolved is S.true and not possible:
            return branch
        if resolved is not S.false:
            possible.append((branch, resolved))
    return Piecewise(*possible, evaluate=False) if possible else S.NaN


def _value_of_switch(switch: Basic, sign: Sign) -> Basic:
    """Return what a switch equals where its test has this sign."""
    if isinstance(switch, Relational):  # As in NumPy, a comparison with NaN is false.
        return S.true if sign in _HOLDING_SIGNS[switch.rel_op] else S.false
    if sign is None:
        return S.NaN
    if isinstance(switch, Heaviside):
        return {-1: S.Zero, 0: switch.args[1], 1: S.One}[sign]
    if isinstance(switch, sympy.sign):
        return S(sign)
    if isinstance(switch, Abs):
        return sign * switch.args[0]
    first, second, *others = switch.args
    first_is_chosen = sign >= 0 if isinstance(switch, Max) else sign <= 0
    chosen = first if first_is_chosen else second
    return switch.func(chosen, *others, evaluate=False) if others else chosen


def _domain(formula: Expr) -> Iterator[Expr]:
    """Yield an expression that must not be negative for each function with a limited domain."""
    for part in sympy.postorder_traversal(formula):
        is_root = part.is_Pow and part.exp.is_number and not part.exp.is_Integer
        if isinstance(part, sympy.log) or is_root:
            bound = part.args[0]
        elif isinstance(part, sympy.asin | sympy.acos | sympy.atanh):
            bound = 1 - part.args[0] ** 2
        elif isinstance(part, sympy.acosh):
            bound = part.args[0] - 1
        else:
            continue
        if not (bound.is_number or isinstance(bound, Abs)):
            yield bound
