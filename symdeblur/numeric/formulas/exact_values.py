"""The exact value of a smooth formula at a point, as a SymPy number, for `form`.

This is slow, and is used only for what balls cannot decide: whether a value is exactly 0, exactly
on a rounding tie, or at a pole. The value is multiplied out as in `terms`, so that large parts
cancel symbolically and a tail such as erfc(10⁴) is left on its own.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

import sympy
from sympy import Abs, Add, Expr, I, Max, Min, Mul, S, Symbol, cos, erf, erfc, exp, sin

from ... import limits
from ...exact.algebra.ring import expanded
from ..balls import enclose, precision, tight_ball, to_ball
from ..certified import enforce_exponent
from ..zeros import is_zero
from .pieces import UndefinedError
from .terms import Unexpanded, error_function_arguments, has_terms, multiplied_out, with_signs

_QUICK_BITS = 256  # enough to see that most numbers are not 0, before any attempt to prove it


def exact_value(formula: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Return the value of a smooth formula, multiplied out. Raise UndefinedError at a pole."""
    return expanded(_value(formula, values))


def without_zero_terms(number: Expr) -> Expr:
    """Return a multiplied-out number without the groups of terms that provably add up to 0.

    Only terms with the same exponentials and error functions are tried together.
    """
    cofactors = defaultdict(list)
    for term in Add.make_args(number):
        special, others = sympy.sift(Mul.make_args(term), _is_exponential_or_tail, binary=True)
        cofactors[tuple(special)].append(Mul(*others))
    totals = {special: Add(*terms) for special, terms in cofactors.items()}
    return Add(*(Mul(total, *special) for special, total in totals.items() if not _is_zero(total)))


def exact_sign(number: Expr) -> int:
    """Return the sign of a real number that is multiplied out. A zero must be provable."""
    remainder = without_zero_terms(number)
    if remainder == 0:
        return 0
    return 1 if tight_ball(remainder, "the distance from a point to an edge", bits=1) > 0 else -1


def _is_exponential_or_tail(factor: Expr) -> bool:
    """Return whether a factor is a value of exp or erfc."""
    return isinstance(factor, exp | erfc) or factor is S.Exp1


def _is_zero(number: Expr) -> bool:
    """Return whether a number can be shown to be 0, after a quick look at its ball."""
    with precision(_QUICK_BITS):
        may_be_zero = enclose(number).contains(0)
    return may_be_zero and is_zero(number)


def _value(formula: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Return the value of a part of a formula."""
    if formula.is_Symbol:
        return values[formula]
    if isinstance(formula, Unexpanded):
        return _value(formula.args[0], values)
    if formula.is_number:
        # A constant such as erf(1) must cancel against the tail erfc(1).
        return formula.replace(erfc, _small_erfc).replace(erf, lambda z: 1 - _small_erfc(z))
    if has_terms(formula):
        return _value_of_terms(formula, values)
    if formula.is_Add or formula.is_Mul:
        return formula.func(*(_value(part, values) for part in formula.args))
    arguments = [without_zero_terms(exact_value(part, values)) for part in formula.args]
    value = _apply(formula, arguments)
    if value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
        raise UndefinedError(f"{sympy.sstr(formula)} is not finite there")
    return value


def _apply(operation: Expr, arguments: list[Expr]) -> Expr:
    """Apply a power or a function to exact numbers, without starting a huge computation."""
    if isinstance(operation, Max | Min):
        wanted = 1 if isinstance(operation, Max) else -1
        return reduce(lambda a, b: a if exact_sign(expanded(a - b)) == wanted else b, arguments)
    if isinstance(operation, Abs) and not arguments[0].has(I):
        return exact_sign(arguments[0]) * arguments[0]
    if operation.is_Pow or isinstance(operation, sympy.gamma):
        # SymPy would write out all the digits of 3^(10^9), or of the factorial of 10^9.
        size = abs(arguments[-1].as_coeff_Add()[0])
        if arguments[0] not in (0, 1, -1) and size > limits.DEGREE:
            return operation.func(*arguments, evaluate=False)
    return operation.func(*arguments)


def _value_of_terms(formula: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Return the value of a formula with exponentials or error functions."""
    terms = multiplied_out(formula)
    arguments = {u: exact_value(u, values) for u in error_function_arguments(terms)}
    sign_of = {u: -1 if _is_left_of_imaginary_axis(z) else 1 for u, z in arguments.items()}
    summands = []
    for term in with_signs(terms, sign_of):
        exponent = exact_value(term.exponent, values)
        enforce_exponent(to_ball(exponent))
        if exponent.has(sympy.log):  # SymPy would write out all the digits of 2^x.
            limits.enforce("the exponent of a power", abs(exponent), limits.VALUE_DIGITS)
        real, angle = exponent.as_real_imag() if exponent.has(I) else (exponent, 0)
        tails = [_small_erfc(sign_of[u] * arguments[u]) for u in term.tails]
        amplitude = _value(term.amplitude, values)
        summands.append(Mul(amplitude, exp(real), cos(angle) + I * sin(angle), *tails))
    return Add(*summands)


def _is_left_of_imaginary_axis(number: Expr) -> bool:
    """Return whether the real part of a number is certainly negative at the working precision."""
    return to_ball(number) < 0


def _small_erfc(z: Expr) -> Expr:
    """Return erfc(z), written with an argument whose real part is not negative.

    SymPy goes by the leading sign instead, and turns erfc(√2 − 1) into 2 − erfc(1 − √2).
    """
    if z == 0 or z.is_imaginary:
        return erfc(z)
    if _is_left_of_imaginary_axis(z):
        return 2 - erfc(-z, evaluate=False)
    return erfc(z, evaluate=False)
