"""Whether an exact number is zero, and its sign: by algebra, or by an interval that misses zero."""

import math
from typing import Any

import sympy
from mpmath.ctx_iv import MPIntervalContext
from sympy import Expr, S

from .checker.algebra import vanishes
from .checker.effort import Rejected, expanded, require, spend

_BITS = (128, 1024, 8192)
_FUNCTIONS = {sympy.exp: "exp", sympy.log: "log", sympy.sin: "sin", sympy.cos: "cos"}


def sign(number: Expr) -> int | None:
    """−1, 0 or 1; None for a number that is not zero and may not be real."""
    if not number.is_Rational:
        number = expanded(number)
    if number.is_Rational:
        return int(sympy.sign(number))
    for bits in _BITS:
        context = MPIntervalContext()
        context.prec = bits
        box = _enclosure(number, context)
        if _clear(box.real) or _clear(box.imag):
            return (1 if box.real.a > 0 else -1) if box.imag == 0 else None
        if bits == _BITS[0]:
            top = expanded(sympy.together(number.rewrite(sympy.exp)).as_numer_denom()[0])
            if box.real.delta < math.inf and (top == 0 or vanishes(top)):
                return 0
    raise Rejected("it is not known whether {} is zero", number)


def _clear(interval: Any) -> bool:
    """Whether it misses zero by more than its width: mpmath may round a function the wrong way."""
    return bool(abs(interval).a > interval.delta.b)


def _enclosure(e: Expr, context: Any) -> Any:
    spend()
    if e.is_Rational:
        return context.mpf(int(e.p)) / int(e.q)
    constants = {S.Pi: context.pi, S.Exp1: context.e, S.ImaginaryUnit: context.j}
    if e in constants:
        return +constants[e]
    if isinstance(e, sympy.sinh | sympy.cosh | sympy.tanh | sympy.tan) or e is S.GoldenRatio:
        plain = e.rewrite(sympy.sqrt) if e.is_Atom else e.rewrite(sympy.exp)
        return _enclosure(plain, context)
    if e.is_Pow and e.exp.is_Integer:
        return _enclosure(e.base, context) ** int(e.exp)
    if e.is_Pow and e.base == -1:
        return _enclosure(sympy.exp(sympy.I * S.Pi * e.exp, evaluate=False), context)
    parts = [_enclosure(a, context) for a in e.args]
    if e.is_Add or e.is_Mul:
        return sum(parts) if e.is_Add else math.prod(parts)
    if e.is_Pow or isinstance(e, sympy.log):
        require(parts[0].imag == 0 and parts[0].real.a > 0, "{} may lie on a branch cut", e)
    if e.is_Pow:
        return context.exp(context.log(parts[0]) * parts[1])
    if isinstance(e, sympy.gamma) and e.args[0].is_Rational and context.prec < _BITS[-1]:
        return context.gamma(parts[0])
    require(e.func in _FUNCTIONS, "no bounds are known for {}", e)
    spend(float(abs(parts[0]).b), 1e15)
    return getattr(context, _FUNCTIONS[e.func])(parts[0])
