"""The third stage of parsing: a recursive-descent parser turns tokens into postfix instructions.

`parser` runs the instructions on a stack. The grammar is:

    sum     = product (("+" | "-") product)*
    product = factor (("*" | "/" | nothing) factor)*
    factor  = ("+" | "-")* operand ("^" factor)?
    operand = number | name | (function ("^" digits)?)? "(" sum ("," sum)* ")" | "√" (number | name)

A product without a sign is refused where people disagree on its meaning, as in 1/2x and e^2x.
"""

from collections.abc import Collection
from typing import NamedTuple

from ... import limits
from ...arguments import shown
from .names import COORDINATES, FUNCTIONS, unknown_function_message
from .tokens import AMBIGUOUS_COMMA, ParseError, Token

_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_LEAVES = {"number", "symbol", "constant"}
_OPERAND_STARTS = {"function", *_LEAVES, *_BRACKETS}
_CONTINUES_RADICAND = {*_OPERAND_STARTS, "^"}  # √2 needs no brackets, but √2x and √x^2 do.
# Nobody who writes "1/a exp(x)" means the exponential to be part of the denominator.
_TRANSCENDENTAL = {"E", *FUNCTIONS} - {"sqrt"}
# The functions that may take several arguments, and how many at most.
_MOST_ARGUMENTS = {
    "DiracDelta": 2,
    "Heaviside": 2,
    "CRootOf": 2,
    "Max": limits.PIECES,
    "Min": limits.PIECES,
}
# The ways to write the 2 of sin^2(x), as sequences of token kinds.
_FUNCTION_EXPONENTS = (["^", "number"], ["^", "(", "number", ")"], ["^", "{", "number", "}"])


class Instruction(NamedTuple):
    """An operation on the last `arity` values of the stack. An arity of 0 pushes a value."""

    operation: str
    arity: int
    token: Token


def instructions(tokens: list[Token], variables: Collection[str]) -> list[Instruction]:
    """Return the instructions that compute an expression, from its classified tokens."""
    parser = _RecursiveDescent(tokens, variables)
    parser.sum(depth=0)
    if parser.next.kind == ",":
        raise ParseError(parser.next.position, AMBIGUOUS_COMMA)
    if parser.next.kind != "end":
        raise ParseError(parser.next.position, f"{shown(parser.next.text)} closes no bracket")
    return parser.instructions


class _RecursiveDescent:
    """A parser with one method for each rule of the grammar.

    Each method consumes the tokens of its rule and appends their instructions. Its `depth` counts
    the brackets and powers around the rule, so that deep nesting is refused before Python's own
    recursion fails.
    """

    def __init__(self, tokens: list[Token], variables: Collection[str]) -> None:
        self.tokens = tokens
        self.index = 0  # of the next token
        self.instructions: list[Instruction] = []
        self.variables = {*COORDINATES, *variables}  # These are never taken for functions.

    @property
    def next(self) -> Token:
        """The first token that has not been consumed."""
        return self.tokens[self.index]

    def take(self) -> Token:
        """Consume the next token and return it."""
        self.index += 1
        return self.tokens[self.index - 1]

    def emit(self, operation: str, arity: int, token: Token) -> None:
        """Append an instruction. The token gives its text, and its position for errors."""
        self.instructions.append(Instruction(operation, arity, token))

    def sum(self, depth: int) -> None:
        """Parse products that are joined by + and -."""
        first, count = self.next, 1
        self.product(depth)
        while self.next.kind in ("+", "-"):  # The next factor consumes the sign.
            self.product(depth)
            count += 1
        if count > 1:
            self.emit("add", count, first)

    def product(self, depth: int) -> None:
        """Parse factors that are joined by *, by / or by nothing."""
        first, count = self.next, 0
        operator = None  # the * or / before the current factor
        while True:
            start = self.index
            self.factor(depth)
            count += 1
            if operator and operator.kind == "/":
                self.emit("invert", 1, operator)
            if self.next.kind in _OPERAND_STARTS:
                self.check_implicit_product(start, operator)
                operator = None
            elif self.next.kind in ("*", "/"):
                if self.next.kind == "/" and self.open_exponent_length(start) > 1:
                    reason = "e^-x/2 could mean (e^-x)/2 or e^(-x/2): write one of those"
                    raise ParseError(self.next.position, reason)
                operator = self.take()
            else:
                break
        if count > 1:
            self.emit("multiply", count, first)

    def factor(self, depth: int) -> None:
        """Parse an operand with its signs and its exponent."""
        if depth > limits.EXPRESSION_DEPTH:
            reason = f"the nesting is deeper than the limit of {limits.EXPRESSION_DEPTH} levels"
            raise ParseError(self.next.position, reason)
        negative = False
        while self.next.kind in ("+", "-"):
            if self.take().kind == "-":
                negative = not negative
        token = self.take()
        if token.kind == "function":
            exponent = self.function_exponent()
            self.emit("call", self.arguments(token, depth), token)
            if exponent:
                self.emit("number", 0, exponent)
                self.emit("power", 2, exponent)
        elif token.kind in _BRACKETS:
            self.sum(depth + 1)
            self.close_bracket(token)
        else:
            self.leaf(token)
        if self.next.kind == "^":
            caret = self.take()
            self.factor(depth + 1)
            self.emit("power", 2, caret)
        if negative:
            self.emit("negate", 1, token)

    def function_exponent(self) -> Token | None:
        """Consume and return the 2 of sin^2(x), if there is one.

        A negative exponent is not accepted here, because sin⁻¹ means the inverse function.
        """
        for kinds in _FUNCTION_EXPONENTS:
            ahead = self.tokens[self.index : self.index + len(kinds)]
            if [token.kind for token in ahead] == kinds:
                self.index += len(kinds)
                return ahead[kinds.index("number")]
        return None

    def arguments(self, function: Token, depth: int) -> int:
        """Parse the arguments of a function, and return how many there are."""
        token, name, count = self.take(), function.text, 1
        if token.kind in _BRACKETS:
            self.sum(depth + 1)
            while self.next.kind == "," and count < _MOST_ARGUMENTS.get(name, 1):
                self.take()
                self.sum(depth + 1)
                count += 1
            self.close_bracket(token)
        elif name == "√" and token.kind in _LEAVES and self.next.kind not in _CONTINUES_RADICAND:
            self.leaf(token)
        else:
            reason = f"{name} needs brackets, as in {name}(x) or {name}(x)^2"
            raise ParseError(function.position, reason)
        return count

    def leaf(self, token: Token) -> None:
        """Emit a number, a symbol or a constant. A symbol that is used as a function is refused."""
        if token.kind not in _LEAVES:
            found = shown(token.text) if token.text else "the end"
            raise ParseError(token.position, f"expected a number, a name or a bracket, not {found}")
        is_parameter = token.kind == "symbol" and token.text not in self.variables
        if is_parameter and self.next.kind in _BRACKETS:
            advice = "for a product, put * before the bracket"
            raise ParseError(token.position, f"{unknown_function_message(token.text)}; {advice}")
        self.emit(token.kind, 0, token)

    def close_bracket(self, opening: Token) -> None:
        """Consume the bracket that matches `opening`."""
        closing = self.take()
        if closing.kind == ",":
            raise ParseError(closing.position, AMBIGUOUS_COMMA)
        if closing.kind == "end":
            raise ParseError(opening.position, f"{shown(opening.text)} is never closed")
        if closing.kind != _BRACKETS[opening.kind]:
            reason = f"{shown(closing.text)} cannot close {shown(opening.text)}"
            raise ParseError(closing.position, reason)

    def check_implicit_product(self, start: int, operator: Token | None) -> None:
        """Refuse a product without a sign if people read it in two ways.

        The factor on its left began at the index `start`, after `operator`.
        """
        following = self.next
        if "\n" in following.space_before or "\r" in following.space_before:
            reason = "no sign joins this line to the one before: give one expression"
        elif following.kind == "number":
            reason = "a sign is missing before this number: write * for a product or ^ for a power"
        elif operator and operator.kind == "/" and not self.space_ends_divisor(start):
            reason = "a/bc could mean (a/b)*c or a/(b*c): write one of those"
        elif self.open_exponent_length(start) > 0:
            reason = "e^2x could mean e^2*x or e^(2x): write one of those"
        else:
            return
        raise ParseError(following.position, reason)

    def open_exponent_length(self, start: int) -> int:
        """Return the number of tokens in the exponent of e, if no bracket or space ends it.

        The result is 0 unless the factor that began at the index `start` is such a power of e.
        """
        start = self.skip_signs(start)
        base, last = self.tokens[start], self.tokens[self.index - 1]
        is_closed = self.next.space_before or last.kind in _BRACKETS.values()
        if is_closed or (base.kind, base.text) != ("constant", "E"):
            return 0
        exponent_start = start + 2  # after e and ^
        return max(self.index - exponent_start, 0)

    def space_ends_divisor(self, start: int) -> bool:
        """Return whether a space clearly ends the divisor, as in 3/4 x and 1/sqrt(pi) exp(x)."""
        start, following = self.skip_signs(start), self.next
        if not following.space_before:
            return False
        # The divisor begins at `start`, so the two tokens before it are the dividend and the /.
        kinds_from_dividend = [token.kind for token in self.tokens[start - 2 : self.index]]
        if kinds_from_dividend == ["number", "/", "number"]:
            before_dividend = self.tokens[start - 3]
            if before_dividend.kind not in ("^", "/"):
                return True
        return following.kind in ("function", "constant") and following.text in _TRANSCENDENTAL

    def skip_signs(self, index: int) -> int:
        """Return the index of the first token from `index` on that is neither + nor -."""
        while self.tokens[index].kind in ("+", "-"):
            index += 1
        return index
