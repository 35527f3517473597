"""Intervals around exact numbers, by mpmath's interval arithmetic.

An interval can show that a number such as π − 3 is positive or is not zero, but never that a number
is zero. The checker uses intervals for signs alone. The instances also use them to tell the two
sides of a claim apart.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeAlias

import sympy
from mpmath.ctx_iv import MPIntervalContext
from sympy import Expr, S

from .effort import check_budget, require

# A real interval or a complex rectangle of mpmath, which declares no types.
Box: TypeAlias = Any
# How to enclose further classes of expressions. Each function takes the expression, mpmath's
# context and the boxes of the arguments, and returns the box of the expression.
Bounds: TypeAlias = Mapping[type, Callable[..., Box]]

BITS = (128, 1024, 8192)  # the precisions to try in turn

_MPMATH_NAMES = {sympy.exp: "exp", sympy.log: "log", sympy.sin: "sin", sympy.cos: "cos"}
_MAX_ARGUMENT = 1e15  # The cost of mpmath's argument reduction grows with the argument.
_MAX_ERF_SQUARE = 1_000  # of |z|², since the Taylor series needs over 2|z|² terms


def enclosure(number: Expr, bits: int = BITS[0], further: Bounds | None = None) -> Box:
    """Return a real or complex interval that holds a number, computed with so many bits.

    A function that is known neither here nor to `further` is rejected.
    """
    return _enclose(number, _context(bits), further or {})


def misses_zero(box: Box) -> bool:
    """Return whether a box is further from zero than it is wide.

    The margin allows for mpmath, which may round the value of a function the wrong way.
    """
    return any(abs(part).a > part.delta.b for part in (box.real, box.imag))


def around_zero(context: Any, radius: Box, real: bool) -> Box:
    """Return an interval that contains every real, or every complex, number within the radius."""
    spread = radius.b * context.mpf([-1, 1])
    return spread if real else context.mpc(spread, spread)


def erf_box(context: Any, z: Box) -> Box:
    """Return a box that holds erf(z), by its Taylor series.

    Beyond k = 2|z|² each term is at most half of the one before, so the omitted terms add up to
    less than the last one that was kept.
    """
    if z.imag == 0 and abs(z).a ** 2 > _MAX_ERF_SQUARE:  # Here 0 < 1 − |erf(z)| < exp(−z²).
        size = 1 - context.exp(-(z.real**2)) * context.mpf([0, 1])
        return size if z.real.a > 0 else -size
    square = float(abs(z).b) ** 2
    check_budget(square, _MAX_ERF_SQUARE)
    negligible = context.ldexp(1, -context.prec).a
    k, term, total = 0, z, z
    while k < 2 * square or abs(term).b > negligible:
        check_budget()
        k += 1
        term *= -(z**2) / k
        total += term / (2 * k + 1)
    omitted = around_zero(context, abs(term), z.imag == 0)
    return (total + omitted) * 2 / context.sqrt(context.pi)


@cache
def _context(bits: int) -> Any:
    """Return a private context, so that mpmath's global precision is neither read nor changed."""
    context = MPIntervalContext()
    context.prec = bits
    return context


def _enclose(e: Expr, context: Any, further: Bounds) -> Box:
    """Evaluate an expression from its leaves upward in interval arithmetic."""
    check_budget()
    if e.is_Rational:
        return context.mpf(int(e.p)) / int(e.q)
    constants = {S.Pi: context.pi, S.Exp1: context.e, S.ImaginaryUnit: context.j}
    if e in constants:
        return +constants[e]  # The unary plus evaluates the constant at the working precision.
    if e is S.GoldenRatio:
        return _enclose(e.rewrite(sympy.sqrt), context, further)
    if isinstance(e, sympy.sinh | sympy.cosh | sympy.tanh | sympy.tan):
        return _enclose(e.rewrite(sympy.exp), context, further)
    if e.is_Pow and e.exp.is_Integer:
        return _enclose(e.base, context, further) ** int(e.exp)
    if e.is_Pow and e.base == -1:
        return _enclose(sympy.exp(sympy.I * S.Pi * e.exp, evaluate=False), context, further)

    boxes = [_enclose(a, context, further) for a in e.args]
    if type(e) in further:
        return further[type(e)](e, context, *boxes)
    if e.is_Add:
        return sum(boxes)
    if e.is_Mul:
        return math.prod(boxes)
    if e.is_Pow or isinstance(e, sympy.log):
        require(boxes[0].imag == 0 and boxes[0].real.a > 0, "{} may lie on a branch cut", e)
    if e.is_Pow:
        base, exponent = boxes
        return context.exp(context.log(base) * exponent)
    if isinstance(e, sympy.erf):
        return erf_box(context, boxes[0])
    if isinstance(e, sympy.erfc):
        return 1 - erf_box(context, boxes[0])
    if isinstance(e, sympy.atan) and boxes[0].imag == 0:
        return context.atan2(boxes[0].real, 1)
    # At the highest precision, mpmath's gamma function is too slow.
    if isinstance(e, sympy.gamma) and e.args[0].is_Rational and context.prec < BITS[-1]:
        return context.gamma(boxes[0])
    require(e.func in _MPMATH_NAMES, "no bounds are known for {}", e)
    check_budget(float(abs(boxes[0]).b), _MAX_ARGUMENT)
    return getattr(context, _MPMATH_NAMES[e.func])(boxes[0])
