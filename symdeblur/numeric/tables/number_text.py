"""Exact numbers and formulas as JSON data, for the files of tables and taps.

A rational is a string such as "0.25" or "1/3", and a constant is its name. Any other expression is
a list of the name of a SymPy class and its arguments: ["Pow", "2", "0.5"] is √2. Decoding accepts
only the classes listed here and never evaluates text as code, so a file from anywhere is safe.
"""

import re
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol
from sympy.functions.elementary.piecewise import ExprCondPair

from ...arguments import shown
from ...digits import decimal_text, integer_text, plain, text_integer
from ..balls import CONSTANTS, FUNCTIONS, check_parts
from ..formulas.validation import FORMULA_OPERATIONS, checked_degree

_RATIONAL = re.compile(r"(-?[0-9]+)(?:\.([0-9]+)|/([1-9][0-9]*))?")
_OPERATIONS = {name: getattr(sympy, name) for name in [*FUNCTIONS, *FORMULA_OPERATIONS]}
# These classes take no ``evaluate`` keyword.
_CONTAINERS = {"Lambda": sympy.Lambda, "Tuple": sympy.Tuple, "ExprCondPair": ExprCondPair}


def exact_text(number: Expr) -> str:
    """Return a number as a decimal if that is exact, and otherwise as text like 1/3 or sqrt(2)."""
    if not number.is_Rational:
        return plain(number)
    if number.q == 1:
        return integer_text(number.p)
    places = number.q.bit_length()  # The denominator has no more factors 2 or 5 than this.
    return decimal_text(number, places) or f"{integer_text(number.p)}/{integer_text(number.q)}"


def encode(expression: Basic) -> Any:
    """Return a number or a formula as JSON data."""
    if expression is sympy.true or expression is sympy.false:
        return bool(expression)
    if isinstance(expression, Symbol):
        # The public ``assumptions0`` also holds all that SymPy deduced from the declared facts.
        declared = dict(sorted(expression._assumptions_orig.items()))
        return ["Symbol", expression.name, declared] if declared else ["Symbol", expression.name]
    if isinstance(expression, sympy.CRootOf):
        return ["CRootOf", *map(integer_text, [expression.index, *expression.poly.all_coeffs()])]
    if isinstance(expression, sympy.Lambda):  # The identity has a class of its own, and no args.
        return ["Lambda", encode(expression.signature), encode(expression.expr)]
    if expression.is_Atom:
        return exact_text(expression)
    name = type(expression).__name__
    if name not in _OPERATIONS and name not in _CONTAINERS:
        raise ValueError(f"a table cannot hold {shown(expression)}; write it without {name}")
    return [name, *map(encode, expression.args)]


def decode(data: Any) -> Expr:
    """Return the number that `encode` wrote, and refuse one that is beyond the limits."""
    number = _build(data)
    check_parts("a number", number)
    return number


def decode_formula(data: Any) -> Expr:
    """Return the formula that `encode` wrote, and refuse one that is beyond the limits."""
    formula = _build(data)
    checked_degree(formula)
    return formula


def _build(data: Any) -> Basic:
    """Return the SymPy object that JSON data stands for."""
    match data:
        case bool():
            return sympy.true if data else sympy.false
        case ["Symbol", str(name)]:
            return Symbol(name)
        case ["Symbol", str(name), dict(facts)] if set(map(type, facts.values())) == {bool}:
            return Symbol(name, **facts)
        case [str(name), *parts] if name in _CONTAINERS:
            return _CONTAINERS[name](*map(_build, parts))
        case str() if found := _RATIONAL.fullmatch(data):
            whole, decimals, denominator = found.groups("")
            divisor = text_integer(denominator) if denominator else 10 ** len(decimals)
            return sympy.Rational(text_integer(whole + decimals), divisor)
        case str() if data in CONSTANTS:
            return getattr(sympy, data)
        case "oo" | "-oo":  # These occur in conditions.
            return sympy.oo if data == "oo" else -sympy.oo
        case ["CRootOf", *parts] if len(parts) > 2:
            index, *coefficients = map(_build, parts)
            are_integers = all(n.is_Integer for n in [index, *coefficients])
            if are_integers and coefficients[0] != 0 and 0 <= index < len(coefficients) - 1:
                return sympy.CRootOf(sympy.Poly(coefficients, sympy.Symbol("x")), index)
        case [str(name), *parts] if name in _OPERATIONS and parts:
            # Unevaluated, so that SymPy neither reorders the parts nor computes a huge power.
            return _OPERATIONS[name](*map(_build, parts), evaluate=False)
    raise ValueError(f"{shown(data)} is not an exact number")
