"""How proofs give up: on a statement that is out of reach, and on work that would take too long.

The checker, the search and the instances all raise `Rejected`, and call `check_budget` before any
work whose size depends on the claim. SymPy evaluates an expression as soon as it is built, which
can take minutes for a call such as ``factorial(10**9)``. So `build`, `instantiate`, `expanded` and
`factored` wrap those operations of SymPy, and first estimate the size of the result.
"""

import math
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import sympy
from sympy import Basic, Expr

from ...arguments import shown

_deadline = ContextVar("deadline", default=math.inf)  # on the clock of `time.thread_time`

# These limits keep a single call into SymPy, which `check_budget` cannot interrupt, short.
_MAX_NUMBER_BITS = 10**6
_MAX_RADICAND_BITS = 4_000  # SymPy looks for the factors of a number under a root.
_MAX_EXPONENT = 10**5
_MAX_EXPANDED_TERMS = 20_000
_MAX_OPERATIONS_TO_FACTOR = 500
_MAX_DEGREE_TO_FACTOR = 200  # for a polynomial in several symbols
_MAX_ARGUMENT = 200  # of a special function, unless the table below allows more
_MAX_ARGUMENT_OF = {
    sympy.gamma: 20_000,
    sympy.factorial: 20_000,
    sympy.factorial2: 20_000,
    sympy.binomial: 20_000,
    sympy.hermite: 1_200,
}
# The functions that SymPy evaluates quickly at any argument.
_QUICK_FUNCTIONS = {
    *(sympy.floor, sympy.ceiling, sympy.Mod, sympy.Min, sympy.Max, sympy.Abs, sympy.sign),
    *(sympy.KroneckerDelta, sympy.log, sympy.sin, sympy.cos),
}


class Rejected(Exception):
    """A statement is outside the checker's reach, or a certificate does not hold.

    The arguments are a message and one expression for each ``{}`` in it. The search discards most
    rejections unread, so the expressions are only printed when the message is asked for.
    """

    def __str__(self) -> str:
        message, *expressions = self.args
        # SymPy prints a dummy symbol with a leading underscore, which means nothing to the user.
        texts = (re.sub(r"\b_(?=\w)", "", shown(e)) for e in expressions)
        return str(message).format(*texts)


class Undefined(Rejected):
    """An expression may have no value: it may have a pole, or a sum or an integral may diverge."""


class TooCostly(Rejected):
    """The work would take too much time or memory."""


# SymPy, FLINT and mpmath have their own ways to refuse an expression. Each means "no result".
FAILURES = (
    Rejected,
    ArithmeticError,
    MemoryError,
    NotImplementedError,
    TypeError,
    ValueError,
    sympy.polys.polyerrors.BasePolynomialError,
)


def require(condition: object, message: str, *expressions: Basic) -> None:
    """Raise `Rejected` with the message and its expressions, unless the condition is true."""
    if not condition:
        raise Rejected(message, *expressions)


def passes(test: Callable[..., object], *arguments: object) -> bool:
    """Return whether ``test(*arguments)`` runs without being rejected. Its result is ignored.

    Running out of time is not an answer, so that is raised again.
    """
    try:
        test(*arguments)
    except Rejected:
        check_budget()
        return False
    return True


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Make `check_budget` raise once the block has used so much of the thread's CPU time."""
    token = _deadline.set(time.thread_time() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def check_budget(size: float = 0, limit: float = math.inf) -> None:
    """Raise `TooCostly` if the size of the next piece of work exceeds its limit, or time is up."""
    if size > limit:
        raise TooCostly("the expressions grow too large")
    if time.thread_time() > _deadline.get():
        raise TooCostly("the time allowed ran out")


def build(function: type[Basic], arguments: Sequence[Basic]) -> Basic:
    """Return ``function(*arguments)``, unless SymPy would take too long to evaluate it."""
    symbolic_remainder = function is sympy.Mod and not all(a.is_Rational for a in arguments)
    if symbolic_remainder or function is sympy.Piecewise:
        # SymPy 1.14 squares the 2 Mod(n, 3) in Mod(2 Mod(n, 3), 5), and may loop on conditions.
        return function(*arguments, evaluate=False)
    if function is sympy.Pow:
        _check_power_size(*arguments)
    elif function is sympy.exp:  # SymPy turns exp(c log b) into the power b^c.
        for term in sympy.Add.make_args(arguments[0]):
            coefficient, rest = term.as_coeff_Mul()
            for logarithm in rest.atoms(sympy.log):
                _check_power_size(logarithm, coefficient)
    elif isinstance(function, sympy.FunctionClass) and function not in _QUICK_FUNCTIONS:
        _check_argument_size(function, arguments)
    return function(*arguments)


def _check_power_size(base: Expr, exponent: Expr) -> None:
    """Give up before a power of a number that would be too long, or too hard to simplify."""
    constant_part, _ = exponent.as_coeff_Add(rational=True)
    bits = _bit_length(base)
    check_budget(bits * abs(constant_part), _MAX_NUMBER_BITS)
    if not constant_part.is_Integer:
        check_budget(bits, _MAX_RADICAND_BITS)


def _check_argument_size(function: type[Basic], arguments: Sequence[Basic]) -> None:
    """Give up before a special function at a number that would take SymPy too long."""
    largest = max((abs(a) for a in arguments if a.is_Rational), default=0)
    if function is sympy.binomial and not arguments[0].is_Integer:
        check_budget(largest, _MAX_ARGUMENT)  # SymPy multiplies this out one factor at a time.
    else:
        check_budget(largest, _MAX_ARGUMENT_OF.get(function, _MAX_ARGUMENT))
    # A polynomial of degree n, at a number of b bits, has about n·b bits.
    bits = max(map(_bit_length, arguments), default=0)
    check_budget(min(largest, _MAX_ARGUMENT) * bits, _MAX_NUMBER_BITS)


def _bit_length(expr: Basic) -> int:
    """Return the length in bits of the longest rational number in an expression."""
    return max(((abs(r.p) * r.q).bit_length() - 1 for r in expr.atoms(sympy.Rational)), default=0)


def instantiate(expr: Expr, values: Mapping[Basic, Expr]) -> Expr:
    """Return an expression with some of its parts replaced, all at once.

    This is SymPy's ``xreplace`` with the limits of `build`. SymPy evaluates what is rebuilt, which
    may cancel a pole, and bound symbols get no special care. So it is for terms of the checker that
    have been found regular, and never for a claim that has not been parsed.
    """
    if expr in values:
        return sympy.S(values[expr])
    arguments = [instantiate(a, values) for a in expr.args]
    return expr if tuple(arguments) == expr.args else build(expr.func, arguments)


def expanded(expr: Expr) -> Expr:
    """Return an expression with its products and powers of sums multiplied out."""
    check_budget(_expanded_size(expr), _MAX_EXPANDED_TERMS)
    return expr.expand(power_exp=False, power_base=False, log=False)


def factored(expr: Expr) -> Expr:
    """Return an expression as a product of irreducible factors."""
    multiplied_out = expanded(expr)
    check_budget(sympy.count_ops(multiplied_out), _MAX_OPERATIONS_TO_FACTOR)
    for total in multiplied_out.atoms(sympy.Add):
        if len(total.free_symbols) > 1:
            # SymPy would stay in one loop that makes no call, where no watchdog reaches it.
            powers = (p for p in total.atoms(sympy.Pow) if p.exp.is_Integer and not p.is_number)
            check_budget(max((abs(p.exp) for p in powers), default=0), _MAX_DEGREE_TO_FACTOR)
    return sympy.factor(expr)


def _expanded_size(expr: Expr) -> int:
    """Return an upper bound on the number of terms that an expression, or a part, expands to."""
    sizes = [_expanded_size(a) for a in expr.args]
    if expr.is_Add:
        return sum(sizes)
    if expr.is_Mul:
        return math.prod(sizes)
    if expr.is_Pow:
        constant_part, _ = expr.exp.as_coeff_Add(rational=True)
        check_budget(abs(constant_part), _MAX_EXPONENT)
        base_size = sizes[0]
        if expr.exp.is_Rational and base_size > 1:
            degree = abs(int(expr.exp))
            check_budget(max(degree + 1, base_size), _MAX_EXPANDED_TERMS)
            # The monomials of this degree in the terms of the base, and the base under a root.
            return math.comb(degree + base_size - 1, degree) + base_size
    return max([1, *sizes])
