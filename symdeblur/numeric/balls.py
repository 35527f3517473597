"""Ball arithmetic with FLINT: its working precision, and enclosures of exact SymPy numbers.

A ball is a midpoint and a radius. Every operation on balls returns a ball that contains the exact
result, so the radius is a rigorous bound on all rounding errors. `arb` is FLINT's real ball and
`acb` its complex one. Tables, taps and the arbitrary-precision filters all compute this way.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy
from flint import acb, arb, ctx, fmpz_poly
from sympy import Expr

from .. import limits
from ..arguments import shown
from ..exact.algebra.conversion import to_fmpq
from ..parameters import real

# The highest precision that is spent on telling a number from zero.
MOST_BITS = 2**20

# Beyond this real argument, erfc is computed from its asymptotic form.
_LARGE_ERFC_ARGUMENT = 10**4

# FLINT has one precision for the whole process, so only one thread at a time may compute.
_lock = threading.RLock()
# The precision to restore at the end of each `precision` block that the lock's holder is in.
_outer_precisions: list[int] = []


def erfcx(z: acb) -> acb:
    """Return the scaled error function exp(z²)·erfc(z).

    For a large real z, FLINT's bound on the effect of the radius of z on erfc is larger than the
    value itself. There the function is U(1/2, 1/2, z²)/√π, with Tricomi's hypergeometric U.
    """
    if z.imag.is_zero() and z.real > _LARGE_ERFC_ARGUMENT:
        return (z * z).hypgeom_u(0.5, 0.5) / arb.pi().sqrt()
    return z.erfc() * (z * z).exp()


def _erfc(z: acb) -> acb:
    """Return erfc(z), with a narrow radius also for a large real z."""
    if z.imag.is_zero() and z.real > _LARGE_ERFC_ARGUMENT:
        return (-z * z).exp() * erfcx(z)
    return z.erfc()


# The constants and operations that an exact number may be built from, by their names in SymPy.
CONSTANTS: dict[str, Callable[[], Any]] = {
    "pi": arb.pi,
    "E": arb.const_e,
    "I": lambda: acb(0, 1),
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
}
_SAME_NAME_IN_FLINT = (
    "exp log sin cos tan cot asin acos atan sinh cosh tanh asinh acosh atanh erf erfi gamma"
)
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: sum(terms),
    "Mul": lambda *factors: math.prod(factors),
    "Pow": pow,
    "Abs": abs,
    "re": lambda z: z.real,
    "im": lambda z: z.imag,
    "erfc": _erfc,
    **{name: getattr(acb, name) for name in _SAME_NAME_IN_FLINT.split()},
}


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision for a ``with`` block. Every operation on balls belongs in one."""
    # FLINT's ``ctx.workprec`` takes no lock, and hides the old precision, which a forked child
    # process needs.
    with _lock:
        _outer_precisions.append(ctx.prec)
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = _outer_precisions[-1]
            _outer_precisions.pop()


def _reset_after_fork() -> None:
    """Release the lock and restore the precision if another thread held them at a fork.

    Only the thread that forked exists in the child, so the other's blocks would never end.
    """
    global _lock
    if _lock.acquire(blocking=False):
        _lock.release()
        return
    _lock = threading.RLock()
    while _outer_precisions:
        ctx.prec = _outer_precisions.pop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_after_fork)


def rising_precisions(bits: int, what: str) -> Iterator[int]:
    """Yield precisions to try, from `bits` upward, each twice the one before.

    The caller leaves the loop once its balls are narrow enough. If it exhausts the precisions,
    raise a ValueError that names the quantity as `what`.
    """
    most = max(16 * bits, MOST_BITS)
    while bits <= most:
        yield bits
        bits *= 2
    raise ValueError(
        f"{what} cannot be told from zero or from a rounding tie with {bits // 2:,} bits; "
        "simplify the numbers given, or choose another dps"
    )


def certifiable(name: str, value: Any) -> Expr:
    """Convert a user's argument `name` to an exact real number that `to_ball` can enclose."""
    if isinstance(value, sympy.Rational):
        return value
    if type(value) is Fraction:  # This is the usual point of a table, and needs no further check.
        return sympy.Rational.from_coprime_ints(int(value.numerator), int(value.denominator))
    number = real(name, value)
    check_parts(name, number)
    return number


@lru_cache(maxsize=1024)  # A long formula repeats a few constants, such as √2 and √π.
def check_parts(name: str, number: Expr) -> None:
    """Refuse a number if `enclose` does not know one of its parts, or if one is extremely large.

    The parts are checked from the inside out, so that exp(exp(exp(100))) is never evaluated.
    """
    if number.is_Rational or (isinstance(number, sympy.CRootOf) and number.is_real):
        return
    known = str(number) in CONSTANTS if number.is_Atom else type(number).__name__ in FUNCTIONS
    if not known or (number.is_Function and len(number.args) != 1):
        raise ValueError(
            f"{name} holds {type(number).__name__}, which has no certified evaluation; "
            "use rationals, roots, pi and elementary functions"
        )
    for part in number.args:
        check_parts(name, part)
    # Terms that cancel can hide the size of the number at a low precision.
    for bits in (128, 2048, 32768):
        with precision(bits):
            size = abs(enclose(number))
            largest = arb(10) ** limits.DIGITS
            is_within_limits = size < largest and not size < 1 / largest
            may_be_zero = size.contains(0) and size < 1
        if is_within_limits or may_be_zero:
            return
    raise ValueError(
        f"{name} holds {shown(number)}, which cannot be shown to lie within the limit of "
        f"10^±{limits.DIGITS:,}"
    )


def to_ball(number: Expr) -> arb:
    """Enclose an exact real number at the working precision."""
    return arb(to_fmpq(number)) if number.is_Rational else enclose(number).real


def tight_ball(number: Expr, what: str, bits: int = 64) -> arb:
    """Enclose a nonzero real number with `bits` correct bits, however much its terms cancel."""
    for working_bits in rising_precisions(bits + 64, what):
        with precision(working_bits):
            ball = to_ball(number)
            if ball.rel_accuracy_bits() > bits:
                break
    return ball


def enclose(number: Expr) -> acb:
    """Enclose an exact number in a complex ball at the working precision.

    Complex balls are needed for real numbers too: the radicals of a real root of a cubic can have
    complex parts.
    """
    if number.is_Rational:
        return acb(to_fmpq(number))
    if isinstance(number, sympy.CRootOf):
        # Both libraries list the real roots first, in ascending order.
        coefficients = tuple(int(c) for c in reversed(number.poly.all_coeffs()))
        return _roots(coefficients, ctx.prec)[int(number.index)]
    if number.is_Atom:
        return acb(CONSTANTS[str(number)]())
    return acb(FUNCTIONS[type(number).__name__](*map(enclose, number.args)))


@lru_cache(maxsize=32)
def _roots(coefficients: tuple[int, ...], bits: int) -> list[acb]:
    """Enclose all roots of an integer polynomial, whose coefficients are given lowest first."""
    with precision(bits):
        roots: Any = fmpz_poly(list(coefficients)).complex_roots()  # Its stub has the wrong type.
        return [acb(root) for root, _multiplicity in roots]
