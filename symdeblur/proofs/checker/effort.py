"""Giving up: on what is out of reach, and on what would take too long."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import sympy
from sympy import Basic, Expr

_deadline = ContextVar("deadline", default=math.inf)

_POWER_BITS = 10**6
_LARGEST_ARGUMENT = {
    **dict.fromkeys([sympy.gamma, sympy.factorial, sympy.factorial2, sympy.binomial], 20_000),
    **dict.fromkeys([sympy.floor, sympy.ceiling, sympy.Mod, sympy.KroneckerDelta], math.inf),
    **dict.fromkeys([sympy.Abs, sympy.sign, sympy.exp], math.inf),
    sympy.hermite: 1_200,
}


class Rejected(Exception):
    """A statement is outside the checker's reach, or a certificate does not hold."""


class TooCostly(Rejected):
    """The work would take too much time or memory."""


# SymPy, FLINT and mpmath have their own ways to refuse an expression. Each means: no result.
FAILURES = (
    *(Rejected, ArithmeticError, NotImplementedError, TypeError, ValueError),
    sympy.polys.polyerrors.BasePolynomialError,
)


def require(condition: object, reason: str) -> None:
    """Reject unless the condition holds."""
    if not condition:
        raise Rejected(reason)


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Within this block, `spend` gives up after so much of the thread's CPU time."""
    token = _deadline.set(time.thread_time() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def spend(size: float = 0, most: float = math.inf) -> None:
    """Give up if the time is over, or before a piece of work that is too large."""
    if size > most:
        raise TooCostly("the expressions grow too large")
    if time.thread_time() > _deadline.get():
        raise TooCostly("the time allowed ran out")


def build(function: Any, arguments: Sequence[Basic]) -> Basic:
    """function(*arguments), unless SymPy would take too long to evaluate it."""
    if function is sympy.Pow and arguments[1].is_Rational:
        numbers = arguments[0].atoms(sympy.Rational)
        bits = max(((abs(r.p) * r.q).bit_length() - 1 for r in numbers), default=0)
        spend(bits * abs(arguments[1]), _POWER_BITS)
    elif isinstance(function, sympy.FunctionClass):
        sizes = [abs(a) for a in arguments if a.is_Rational]
        slow = function is sympy.binomial and not arguments[0].is_Integer
        spend(max(sizes, default=0), 200 if slow else _LARGEST_ARGUMENT.get(function, 200))
    return function(*arguments)


def put(expr: Expr, values: Mapping[Any, Expr]) -> Expr:
    """Replace parts of an expression that binds no symbol, all at once."""
    if expr in values:
        return sympy.S(values[expr])
    arguments = [put(a, values) for a in expr.args]
    return expr if tuple(arguments) == expr.args else build(expr.func, arguments)


def expanded(expr: Expr) -> Expr:
    """Products and powers of sums multiplied out, unless there would be too many terms."""
    spend(_terms(expr), 20_000)
    return expr.expand(power_exp=False, power_base=False, log=False)


def _terms(expr: Expr) -> int:
    """At least the number of terms that an expression, or any part of it, expands to."""
    counts = [_terms(a) for a in expr.args]
    if expr.is_Pow and expr.exp.is_Rational and counts[0] > 1:
        power = abs(int(expr.exp)) + 1
        spend(max(power, counts[0]), 20_000)
        return math.comb(power + counts[0] - 2, power - 1) + counts[0]
    return sum(counts) if expr.is_Add else math.prod(counts) if expr.is_Mul else max([1, *counts])
