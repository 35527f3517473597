"""The operations of `graph` on complex balls, at one point at a time, for `form`."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, acb_poly, arb, fmpq
from sympy import Expr

from ..balls import FUNCTIONS, MOST_BITS, enclose, erfcx
from ..certified import LARGEST_EXPONENT, enforce_exponent
from .graph import Evaluation, Node

_FUNCTIONS = {**FUNCTIONS, "sqrt": acb.sqrt, "log1p": acb.log1p, "conjugate": acb.conjugate}
_UNKNOWN = acb(arb("nan"))
_TINY_BALL = arb(0, arb((1, -LARGEST_EXPONENT)))  # 0 ± 2^(−LARGEST_EXPONENT)
# A ball that contains exp(q) for every q whose real part is below −LARGEST_EXPONENT.
_BELOW_ALL_EXPONENTS = acb(_TINY_BALL, _TINY_BALL)
_LEAST_EXPONENT = arb(-LARGEST_EXPONENT)
# Reducing an angle modulo 2π takes as many bits as the angle has.
_LARGEST_ANGLE_BITS = MOST_BITS // 2
_LARGEST_ANGLE = arb((1, _LARGEST_ANGLE_BITS))
_CACHED_VALUES = 4096


class BallArithmetic:
    """Ball arithmetic at the working precision, which must not change while the object is used.

    Each method is the operation of the same name in the table of `graph`.
    """

    def __init__(self) -> None:
        # On a grid that is symmetric about an edge, each of these values is needed twice.
        self.erfcx = _with_cache(erfcx)
        self._exp = _with_cache(acb.exp)

    def argument(self, coordinate: tuple[int, int] | Expr, _error: float) -> acb:
        """Enclose an exact coordinate, which is a numerator and a denominator or a number."""
        return acb(fmpq(*coordinate)) if type(coordinate) is tuple else enclose(coordinate)

    def constant(self, number: Expr) -> acb:
        return enclose(number)

    def sum(self, first: acb, *others: acb) -> acb:
        return sum(others, first)

    def product(self, first: acb, *others: acb) -> acb:
        return math.prod(others, start=first)

    def add(self, left: acb, right: acb) -> acb:
        return left + right

    def multiply(self, left: acb, right: acb) -> acb:
        return left * right

    def reciprocal(self, value: acb) -> acb:
        return 1 / value

    def negative(self, value: acb) -> acb:
        return -value

    def sign(self, test: acb) -> int:
        return 1 if test.real > 0 else -1

    def times_sign(self, value: acb, sign: int) -> acb:
        return value if sign > 0 else -value

    def power(self, base: acb, exponent: int) -> acb:
        return base**exponent

    def general_power(self, base: acb, exponent: acb) -> acb:
        enforce_exponent(abs(exponent))
        return base**exponent

    def function(self, value: acb, name: str) -> acb:
        """Apply the function of this name, and refuse an argument that is too large for it."""
        if name in ("gamma", "erfi"):  # The logarithm of the result is larger than the argument.
            enforce_exponent(abs(value) ** 2)
        if name in ("sin", "cos", "tan", "cot"):
            _enforce_angle(value.real)
        return acb(_FUNCTIONS[name](value))

    def maximum(self, left: acb, right: acb) -> acb:
        return acb(left.real.max(right.real), left.imag.union(right.imag))

    def times_exp(self, amplitude: acb, exponent: acb) -> acb:
        """Return a·exp(q), and refuse an exponent that is too large."""
        if exponent.real < _LEAST_EXPONENT:
            return amplitude * _BELOW_ALL_EXPONENTS
        enforce_exponent(exponent.real)
        _enforce_angle(exponent.imag)
        exponential = self._exp(exponent)
        # An exponential has no root. A ball around 0 would start a futile search for an exact zero.
        return _UNKNOWN if exponential.contains(0) else amplitude * exponential

    def coefficients(self, *coefficients: acb) -> acb_poly:
        return acb_poly(list(coefficients))

    def polynomial(self, value: acb, polynomial: acb_poly) -> acb:
        return polynomial(value)

    def cases(self, evaluation: Evaluation, node: Node) -> Any:
        """Evaluate the branch for the signs of the tests. Near 0, both branches are right."""
        (branches,) = node.details
        signs = [self.sign(evaluation.value(test)) for test in node.operands]
        return evaluation.value(branches(tuple(signs)))


def _enforce_angle(angle: arb) -> None:
    """Refuse the argument of a sine if no affordable precision could find its phase."""
    if abs(angle) > _LARGEST_ANGLE:
        raise ValueError(
            "a point is so far out that the argument of a sine there has more bits than the "
            f"limit of {_LARGEST_ANGLE_BITS:,}"
        )


def _with_cache(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    """Return a function of balls with a cache. Balls are not hashable, so their bits are keys."""
    known: dict[tuple[object, ...], acb] = {}

    def cached_function(z: acb) -> acb:
        if not z.is_finite():
            return _UNKNOWN
        real, imaginary = z.real, z.imag
        parts = real.mid(), real.rad(), imaginary.mid(), imaginary.rad()
        key = tuple([part.man_exp() for part in parts])
        if key not in known:
            if len(known) > _CACHED_VALUES:
                known.clear()
            known[key] = function(z)
        return known[key]

    return cached_function
