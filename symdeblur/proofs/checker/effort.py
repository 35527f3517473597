"""Giving up: on what is out of reach, and on what would take too long."""

import math
import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import sympy
from sympy import Basic, Expr

from ...arguments import shown

_deadline = ContextVar("deadline", default=math.inf)

_POWER_BITS = 10**6
_ROOT_BITS = 4_000  # SymPy looks for factors of a number under a root
_DEGREE = 10**5
_LARGEST_ARGUMENT = {
    **dict.fromkeys([sympy.gamma, sympy.factorial, sympy.factorial2, sympy.binomial], 20_000),
    sympy.hermite: 1_200,
}
_QUICK = {sympy.floor, sympy.ceiling, sympy.Mod, sympy.Min, sympy.Max, sympy.Abs, sympy.sign}
_QUICK |= {sympy.KroneckerDelta, sympy.log, sympy.sin, sympy.cos}


class Rejected(Exception):
    """A statement is outside the checker's reach, or a certificate does not hold.

    The arguments are a reason and the expressions for each {} in it, printed only when asked for.
    """

    def __str__(self) -> str:
        reason, *things = self.args
        # SymPy marks a dummy with an underscore.
        return str(reason).format(*(re.sub(r"\b_(?=\w)", "", shown(thing)) for thing in things))


class Undefined(Rejected):
    """An expression may have no value: it may have a pole, or a sum or an integral may diverge."""


class TooCostly(Rejected):
    """The work would take too much time or memory."""


# SymPy, FLINT and mpmath have their own ways to refuse an expression. Each means: no result.
FAILURES = (
    *(Rejected, ArithmeticError, MemoryError, NotImplementedError, TypeError, ValueError),
    sympy.polys.polyerrors.BasePolynomialError,
)


def require(condition: object, reason: str, *things: Basic) -> None:
    """Reject unless the condition holds."""
    if not condition:
        raise Rejected(reason, *things)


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


def build(function: type[Basic], arguments: Sequence[Basic]) -> Basic:
    """function(*arguments), unless SymPy would take too long to evaluate it."""
    symbolic = function is sympy.Mod and not all(a.is_Rational for a in arguments)
    if symbolic or function is sympy.Piecewise:
        # SymPy 1.14 squares the 2 Mod(n, 3) in Mod(2 Mod(n, 3), 5), and may loop on conditions.
        return function(*arguments, evaluate=False)
    if function is sympy.Pow:
        _afford(*arguments)
    elif function is sympy.exp:  # exp(c log b) becomes b^c
        for c, rest in (term.as_coeff_Mul() for term in sympy.Add.make_args(arguments[0])):
            for logarithm in rest.atoms(sympy.log):
                _afford(logarithm, c)
    elif isinstance(function, sympy.FunctionClass) and function not in _QUICK:
        largest = max((abs(a) for a in arguments if a.is_Rational), default=0)
        slow = function is sympy.binomial and not arguments[0].is_Integer
        spend(largest, 200 if slow else _LARGEST_ARGUMENT.get(function, 200))
        spend(min(largest, 200) * max(map(_bits, arguments), default=0), _POWER_BITS)
    return function(*arguments)


def _afford(base: Expr, exponent: Expr) -> None:
    """Give up before a power of a number that is too long, or too hard to simplify."""
    constant, bits = exponent.as_coeff_Add(rational=True)[0], _bits(base)
    spend(bits * abs(constant), _POWER_BITS)
    spend(bits * (constant.q > 1), _ROOT_BITS)


def _bits(expr: Basic) -> int:
    return max(((abs(r.p) * r.q).bit_length() - 1 for r in expr.atoms(sympy.Rational)), default=0)


def put(expr: Expr, values: Mapping[Basic, Expr]) -> Expr:
    """Replace parts of an expression that binds no symbol, all at once."""
    if expr in values:
        return sympy.S(values[expr])
    arguments = [put(a, values) for a in expr.args]
    return expr if tuple(arguments) == expr.args else build(expr.func, arguments)


def expanded(expr: Expr) -> Expr:
    """Products and powers of sums multiplied out, unless there would be too many terms."""
    spend(_terms(expr), 20_000)
    return expr.expand(power_exp=False, power_base=False, log=False)


def factored(expr: Expr) -> Expr:
    """As a product, unless there are too many terms or too high a degree in several symbols."""
    spend(sympy.count_ops(whole := expanded(expr)), 500)
    for total in (part for part in whole.atoms(sympy.Add) if len(part.free_symbols) > 1):
        # SymPy would stay in one loop that makes no call, where no watchdog reaches it.
        powers = (p.exp for p in total.atoms(sympy.Pow) if p.exp.is_Integer and not p.is_number)
        spend(max(map(abs, powers), default=0), 200)
    return sympy.factor(expr)


def _terms(expr: Expr) -> int:
    """At least the number of terms that an expression, or any part of it, expands to."""
    counts = [_terms(a) for a in expr.args]
    if expr.is_Pow:
        spend(abs(expr.exp.as_coeff_Add(rational=True)[0]), _DEGREE)
    if expr.is_Pow and expr.exp.is_Rational and counts[0] > 1:
        power = abs(int(expr.exp)) + 1
        spend(max(power, counts[0]), 20_000)
        return math.comb(power + counts[0] - 2, power - 1) + counts[0]
    return sum(counts) if expr.is_Add else math.prod(counts) if expr.is_Mul else max([1, *counts])
