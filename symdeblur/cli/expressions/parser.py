"""The last stage of parsing: postfix instructions are run on a stack to build a SymPy expression.

`parse` runs all the stages, and is what the commands call. The text is never run as Python. A short
text such as 9^9^9^9 can stand for an enormous value, so each operation first bounds the size of its
result, and refuses one beyond the limits.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy
from flint import fmpz
from sympy import Add, Expr, Mul, Rational, S

from ... import limits
from ...arguments import shown
from ...digits import text_integer
from ...exact.algebra.ring import expanded
from ...exact.algebra.sizes import Size, size_of_product, size_of_sum
from .classification import classified
from .grammar import Instruction, instructions
from .tokens import ParseError, tokenize

_DIGITS_PER_BIT = math.log10(2)
# An expression with a taller tree is multiplied out, because SymPy walks trees by recursion.
_TALLEST_TREE = 40
_EXPANDED_HEIGHT = 2  # of a sum of products
_LONGEST_TESTED_DIVISOR = 1000  # A divisor with fewer terms is multiplied out to see if it is 0.


class _Value(NamedTuple):
    """An entry of the stack: an expression, and bounds on its size once it is multiplied out."""

    expr: Expr
    size: Size
    height: int = 0  # the number of levels of sums, products and powers in its tree
    depth: int = 0  # how many functions, roots and denominators are nested in it


def parse(text: str, variables: Collection[str] = ()) -> Expr:
    """Return the expression that a text stands for. A name in `variables` is always one symbol.

    >>> parse("0.5x² − 2e-3·gamma")
    -gamma/500 + x**2/2
    >>> parse("1,5x")
    Traceback (most recent call last):
    ValueError: at column 2, near '1,5x': a comma is ambiguous: ...
    """
    size = len(text.encode(errors="replace"))
    limits.enforce("the length of the expression in bytes", size, limits.EXPRESSION_BYTES)
    try:
        tokens = tokenize(text)
        if tokens[0].kind == "end":
            raise ValueError("the expression is empty")
        tokens = classified(tokens, variables, has_stars="*" in text)
        return _StackMachine().run(instructions(tokens, variables))
    except ParseError as error:
        raise error.located(text) from None


@dataclass
class _StackMachine:
    """An interpreter of instructions. It has one method for each operation, of the same name."""

    radicands: set[Expr] = field(default_factory=set)  # all numbers under roots so far
    # The sum of the squared lengths of all numbers so far. It measures their cost, since Python
    # divides long numbers in quadratic time.
    squared_digits: float = 0

    def run(self, program: list[Instruction]) -> Expr:
        """Return the expression that the instructions build."""
        stack: list[_Value] = []
        leaves: dict[tuple[str, str], _Value] = {}
        for operation, arity, token in program:
            method = getattr(self, operation)
            try:
                if arity == 0:  # A number that is typed many times is built and counted once.
                    if (operation, token.text) not in leaves:
                        leaves[operation, token.text] = method(token.text)
                    value = leaves[operation, token.text]
                else:
                    operands = stack[-arity:]
                    del stack[-arity:]
                    value = (
                        method(token.text, *operands) if operation == "call" else method(*operands)
                    )
            except ValueError as error:
                raise ParseError(token.position, str(error)) from None
            if value.height > _TALLEST_TREE:
                value = value._replace(expr=expanded(value.expr), height=_EXPANDED_HEIGHT)
            stack.append(value)
        return stack[0].expr

    def number(self, text: str) -> _Value:
        """Return the exact value of a decimal such as 1.5e-3."""
        mantissa, _, exponent = text.lower().partition("e")
        whole, _, decimals = mantissa.partition(".")
        shift = text_integer(exponent.removeprefix("+") or "0") - len(decimals)
        self.count_number(max(len(whole + decimals) + max(shift, 0), -shift))
        return _rational(
            Rational(text_integer(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))
        )

    def symbol(self, name: str) -> _Value:
        """Return a symbol with no assumptions."""
        return _generator(sympy.Symbol(name))

    def constant(self, name: str) -> _Value:
        """Return one of SymPy's constants."""
        return _generator(getattr(sympy, name))

    def negate(self, value: _Value) -> _Value:
        """Return the negative of a value."""
        return value._replace(expr=-value.expr)

    def add(self, *terms: _Value) -> _Value:
        """Return a sum, unless the common denominator of its coefficients would be too long."""
        common = fmpz(1)
        for term in terms:
            common = common.lcm(term.expr.as_coeff_Mul()[0].q)
            _enforce_digits("the common denominator", common.bit_length() * _DIGITS_PER_BIT)
        size = size_of_sum([term.size for term in terms])
        return _combined(Add(*(term.expr for term in terms)), size, terms)

    def multiply(self, *factors: _Value) -> _Value:
        """Return a product, without multiplying it out."""
        size = size_of_product([factor.size for factor in factors])
        self.count_number(size.bits * _DIGITS_PER_BIT)
        return _combined(Mul(*(factor.expr for factor in factors)), size, factors)

    def invert(self, value: _Value) -> _Value:
        """Return the reciprocal of a value."""
        return self.power(value, _rational(S.NegativeOne))

    def power(self, base: _Value, exponent: _Value) -> _Value:
        """Return a power of e, or a power with a rational exponent."""
        n = exponent.expr
        if base.expr is S.Exp1:
            return self.call("exp", exponent)
        if not n.is_Rational:
            raise ValueError(
                "an exponent must be a whole number or a fraction, unless the base is e"
            )
        limits.enforce("the denominator of the exponent", n.q, limits.ROOT)
        limits.enforce("the exponent", abs(n.p), limits.TOTAL_DIGITS)
        size = base.size ** abs(n.p)
        size.enforce()
        self.count_number(size.bits * _DIGITS_PER_BIT)
        if n.q > 1:
            self.count_root(base.expr)
        if n.p < 0 and _is_zero(base):
            raise ValueError("division by zero")
        result = base.expr**n
        if n.q == 1 and (n.p >= 0 or result.is_Rational):
            return _combined(result, size, [base])
        return _generator(result, base, size.bits)

    def call(self, name: str, *arguments: _Value) -> _Value:
        """Return the value of SymPy's function of this name."""
        if name in ("sqrt", "√"):
            return self.power(arguments[0], _rational(S.Half))
        parts = [argument.expr for argument in arguments]
        if any(map(_is_too_large_for_a_function, arguments)):
            raise ValueError(
                f"a number inside {name} has more digits "
                f"than the limit of {limits.ARGUMENT_DIGITS:,}"
            )
        if name == "log" and parts[0].free_symbols:
            raise ValueError("'log' is not known as a function of symbols, only of a number")
        if name == "CRootOf":
            limits.enforce("the degree of a root", arguments[0].size.total_degree, limits.ROOT)
        try:
            result = getattr(sympy, name)(*parts)
        except (sympy.BasePolynomialError, IndexError, NotImplementedError, TypeError, ValueError):
            raise ValueError(f"{name} cannot take {shown(tuple(parts))}") from None
        return _generator(result, max(arguments, key=lambda argument: argument.depth))

    def count_number(self, digits: float) -> None:
        """Add a new number to the cost so far, and refuse it if that passes a limit."""
        _enforce_digits("a number", digits)
        self.squared_digits += digits**2
        if self.squared_digits > limits.LONG_NUMBERS * limits.DIGITS**2:
            raise ValueError(
                f"the long numbers amount to more than the limit of {limits.LONG_NUMBERS} "
                f"numbers of {limits.DIGITS:,} digits"
            )

    def count_root(self, radicand: Expr) -> None:
        """Add a root's numbers to those so far, since SymPy may multiply and factor them all."""
        self.radicands |= radicand.atoms(Rational)
        digits = math.ceil(sum(map(_bits, self.radicands)) * _DIGITS_PER_BIT)
        limits.enforce("the number of digits under roots", digits, limits.ARGUMENT_DIGITS)


def _is_zero(value: _Value) -> bool:
    """Return whether a value is 0, as far as that is quick to find out."""
    if value.expr == 0:
        return True
    return 1 < value.size.terms < _LONGEST_TESTED_DIVISOR and expanded(value.expr) == 0


def _is_too_large_for_a_function(argument: _Value) -> bool:
    """Return whether an argument contains a number beyond the limit for a function.

    SymPy compares constants by their values, which for exp(exp(exp(99))) would never end.
    """
    if argument.size.bits * _DIGITS_PER_BIT > limits.ARGUMENT_DIGITS:
        return True
    values = (call.evalf(5) for call in argument.expr.atoms(sympy.Function) if call.is_number)
    largest = 10**limits.ARGUMENT_DIGITS
    return any(value.is_number and (abs(value) > largest) is S.true for value in values)


def _enforce_digits(what: str, digits: float) -> None:
    """Refuse a number with too many digits."""
    if digits > limits.DIGITS:
        raise ValueError(f"{what} would have more digits than the limit of {limits.DIGITS:,}")


def _bits(number: Rational) -> float:
    """Return the length in bits of the numerator or the denominator, whichever is longer."""
    return math.log2(max(abs(number.p), number.q))


def _rational(number: Rational) -> _Value:
    """Return the stack entry for a fraction."""
    return _Value(number, Size(bits=_bits(number)))


def _combined(expr: Expr, size: Size, operands: Sequence[_Value]) -> _Value:
    """Return the stack entry for a sum, a product or a whole power of the operands."""
    if expr.is_Rational:
        return _rational(expr)
    return _Value(expr, size, 1 + max(v.height for v in operands), max(v.depth for v in operands))


def _generator(expr: Expr, inside: _Value | None = None, bits: float = 0) -> _Value:
    """Return the stack entry for a value that counts as one more variable of a polynomial.

    Examples are x, π, exp(x) and 1/(x + 1). `inside` is the argument, or the base of the power.
    """
    if expr.is_Rational:
        return _rational(expr)
    depth = inside.depth + 1 if inside else 0
    limits.enforce("the nesting of functions, roots and denominators", depth, limits.FUNCTION_DEPTH)
    size = Size(bits=bits, degree=1, total_degree=1, generators=frozenset([expr]))
    return _Value(expr, size, inside.height if inside else 0, depth)
