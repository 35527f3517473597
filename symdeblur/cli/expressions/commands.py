"""The commands ``symdeblur blur`` and ``symdeblur deblur``.

Each reads an expression from its argument or from standard input, applies the exact operator of the
same name, and prints the result as text or as LaTeX.
"""

import argparse
import codecs
import sys
import warnings
from functools import partial

from ... import limits
from ...arguments import shown
from ..options import Commands, add_command
from .names import FUNCTIONS
from .symbolic_options import add_symbolic_width, symbolic
from .tokens import ParseError, decoded, tokenize

_EXAMPLES = {
    "blur": ('"x^3 - 2x"', '"exp(-a x) step(x)" --vars x --sigma s --latex'),
    "deblur": ('"x^3 + 1.5x"', "- --sigma 1/2 < blurred.txt"),
}
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def register(commands: Commands) -> None:
    """Add both commands."""
    for name, examples in _EXAMPLES.items():
        summary = f"{name} a typed expression exactly"
        parser = add_command(commands, name, partial(_run, name), summary, *examples)
        parser.add_argument(
            "expression",
            metavar="EXPR",
            nargs="?",
            help="polynomials times exp, sin, step, abs, erf, delta and more; - for standard input",
        )
        parser.add_argument(
            "--vars",
            type=_variables,
            default=[],
            metavar="x,y",
            help="the variables of the blur (default: every symbol)",
        )
        add_symbolic_width(parser)
        parser.add_argument("--latex", action="store_true", help="print LaTeX")


def _run(operation: str, arguments: argparse.Namespace) -> None:
    """Apply "blur" or "deblur" to the expression, and print the result."""
    text = _text(arguments.expression)

    from sympy import Symbol

    from ...exact import operators
    from ...exact.errors import NoClosedForm
    from ...exact.variables import resolve, warn_of_parameters
    from ...typesetting import latex
    from .parser import parse
    from .printer import print_line

    expr, variables = parse(text, arguments.vars), [Symbol(name) for name in arguments.vars]
    if variables and expr.free_symbols and expr.free_symbols.isdisjoint(variables):
        warnings.warn("the expression holds none of the variables of --vars", stacklevel=1)
    width = {"t": symbolic(arguments.t), "sigma": symbolic(arguments.sigma)}
    if not variables and expr.free_symbols and expr.free_symbols <= set(width.values()):
        warnings.warn("the expression's only symbol is the width, so it is constant", stacklevel=1)
    width_symbols = {value for value in width.values() if isinstance(value, Symbol)}
    blurred_variables = resolve(expr, variables, width_symbols)
    try:
        result = getattr(operators, operation)(expr, *blurred_variables, **width)
    except NoClosedForm as error:  # Its full message advises evaluate=False, a Python keyword.
        raise ValueError(error.reason) from None
    if not variables:
        warn_of_parameters('--vars "{}"', expr, blurred_variables, stacklevel=1)
    if arguments.latex:
        print(latex(result))
    else:
        print_line(result)


def _variables(text: str) -> list[str]:
    """Return the names in "x,y" or "x y", spelled as the parser spells them."""
    try:
        found = tokenize(decoded(text).replace(",", " "))[:-1]
    except ParseError:
        found = []
    if not found or any(token.kind not in ("name", "symbol") for token in found):
        raise argparse.ArgumentTypeError(f"{shown(text)} is not a list of names such as x,y")
    for token in found:
        if token.text in (*FUNCTIONS, "√"):
            raise argparse.ArgumentTypeError(f"{token.text} is a function, not a variable")
    return [token.text for token in found]


def _text(argument: str | None) -> str:
    """Return the argument itself, or the text on standard input if the argument is - or missing."""
    if argument not in ("-", None):
        return decoded(str(argument))
    if sys.stdin is None or (argument is None and sys.stdin.isatty()):
        raise ValueError('give an expression such as "x^2", or - to read standard input')
    most_bytes = 4 * (limits.EXPRESSION_BYTES + 1)  # in UTF-32, with its byte-order mark
    data = sys.stdin.buffer.read(most_bytes + 1)
    if len(data) > most_bytes:
        raise ValueError(
            f"the expression is longer than the limit of {limits.EXPRESSION_BYTES:,} bytes"
        )
    return _decode_input(data)


def _decode_input(data: bytes) -> str:
    """Decode bytes as UTF-8, or as UTF-16 or UTF-32 if a byte-order mark says so."""
    marked = (name for name, marks in _BYTE_ORDER_MARKS.items() if data.startswith(marks))
    encoding = next(marked, "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        position = error.start
    else:
        if "\0" not in text:  # A null character suggests UTF-16 without a byte-order mark.
            return text
        position = text.index("\0")
    raise ValueError(f"standard input is not UTF-8 text, at byte {position + 1}: save it as UTF-8")
