"""SymPy nodes that exist only to be printed, and that SymPy therefore never evaluates.

Each class prints itself: `_text` is called by the text printer, and `_latex` by the LaTeX printer.
"""

from collections.abc import Callable, Sequence
from functools import partial

import sympy
from sympy import Add, Basic, Expr, Mul, S
from sympy.core.function import Application

from ....typesetting.boxes import FACTOR_GAP, width
from ....typesetting.markup import OrderedSum
from ....typesetting.printer import Printer
from ..layout.text_printer import TextPrinter, to_ascii, to_text

_WIDEST_ROW_UNDER_SUM = 85  # points


class _PrintedNode(Basic):  # type: ignore[misc]
    """A node whose `str` is its text in ASCII, so that it can be quoted in a message."""

    def _sympystr(self, printer: object) -> str:
        return to_ascii(to_text(self)).replace(FACTOR_GAP, " ")


class Listed(_PrintedNode):
    """Formulas with commas between them. A subclass puts a relation in place of the comma."""

    text_separator = ", "
    latex_separator = ",~"

    def _text(self, printer: TextPrinter) -> str:
        separator = self.text_separator
        if separator != Listed.text_separator:  # A comma keeps its space even in a subscript.
            separator = separator.replace(" ", printer.sign_space)
        return separator.join(map(printer._print, self.args))

    def _latex(self, printer: Printer) -> str:
        return self.latex_separator.join(map(printer._print, self.args))


class Equation(Listed):
    """a = b. With a single argument it is "= b", which continues a chain from the row above."""

    text_separator = " = "
    latex_separator = " = "

    def _text(self, printer: TextPrinter) -> str:
        source = super()._text(printer)
        return f"= {source}" if len(self.args) == 1 else source

    def _latex(self, printer: Printer) -> str:
        source = super()._latex(printer)
        return f"{{}}= {source}" if len(self.args) == 1 else source


class Between(Listed):
    """a ≤ k ≤ b."""

    text_separator = " ≤ "
    latex_separator = r" \leq "


class StrictlyBetween(Listed):
    """a < x < b."""

    text_separator = " < "
    latex_separator = " < "


class Replaced(Listed):
    """k ↦ 2k: a symbol, and the expression that takes its place from here on."""

    text_separator = " ↦ "
    latex_separator = r" \mapsto "


class Parity(_PrintedNode):
    """The words "n even" or "n odd", from n and its remainder.

    The plain ``Eq(Mod(n, 2), 0)`` will not do, because SymPy brackets every term that holds a Mod.
    """

    def _text(self, printer: TextPrinter) -> str:
        n, remainder = self.args
        condition = sympy.Eq(sympy.Mod(n, 2, evaluate=False), remainder, evaluate=False)
        return str(printer._print(condition))

    _latex = _text


class Restricted(_PrintedNode, Expr):  # type: ignore[misc]
    """A sum over all the indices that satisfy some conditions, which are written under the Σ.

    The arguments are the summand, a Tuple of indices, and the conditions as a `Listed`. With no
    indices it is the summand times an Iverson bracket, as in [n even] f(n).
    """

    is_commutative = True

    @property
    def _names_its_indices(self) -> bool:
        """Tell whether to list the indices, because they do not all appear as a ≤ k ≤ b."""
        _, indices, conditions = self.args
        return {c.args[1] for c in conditions.args if isinstance(c, Between)} != set(indices)

    def _text(self, printer: TextPrinter) -> str:
        body, indices, conditions = self.args
        if not indices:
            return f"[{printer._print(conditions)}]{FACTOR_GAP}{printer._operand(body)}"
        below = [Listed(*indices), ": ", conditions] if self._names_its_indices else [conditions]
        return f"{printer._script('Σ_', *below)} {printer._operand(body)}"

    def _latex(self, printer: Printer) -> str:
        body, indices, conditions = self.args
        if not indices:
            return (
                rf"\left[{printer._print(conditions)}\right]\,{FACTOR_GAP}{printer._operand(body)}"
            )
        rows = [printer._print(Listed(*indices))] if self._names_its_indices else []
        for i, condition in enumerate(map(printer._print, conditions.args)):
            may_share_row = i > 0 and len(conditions.args) > 2
            if may_share_row and width(rows[-1] + condition) <= _WIDEST_ROW_UNDER_SUM:
                rows[-1] += f",~{condition}"
            else:
                rows.append(condition)
        below = r" \\ ".join(rows)
        if len(rows) > 1:  # \substack is a macro, and MathJax expands none in a long formula.
            below = rf"\begin{{subarray}}{{c}}{below}\end{{subarray}}"
        return rf"\sum_{{{below}}} {printer._operand(body)}"


class Scaled(_PrintedNode, Expr):  # type: ignore[misc]
    """A factor times a sum or an integral, printed in that order so that neither is bracketed."""

    is_commutative = True

    @classmethod
    def of(cls, factor: Expr, operator: Expr) -> Expr:
        """Return the product, which is an ordinary one if either argument is 1."""
        return factor * operator if S.One in (factor, operator) else cls(factor, operator)

    def _text(self, printer: TextPrinter) -> str:
        factor, operator = self.args
        source = printer._operand(factor)
        if _has_slash_outside_brackets(source):  # The operator would seem to be a divisor.
            source = f"({source})"
        return f"{source}{FACTOR_GAP}{printer._print(operator)}"

    def _latex(self, printer: Printer) -> str:
        factor, operator = self.args
        return f"{printer._operand(factor)}{FACTOR_GAP}{printer._print(operator)}"


def _has_slash_outside_brackets(text: str) -> bool:
    """Tell whether a printed formula is a quotient at its outermost level."""
    depth = 0
    for character in text:
        if character in "({⌊":
            depth += 1
        elif character in ")}⌋":
            depth -= 1
        elif character == "/" and depth == 0:
            return True
    return False


def ordered_sum(terms: Sequence[Expr]) -> Expr:
    """Return a sum that is printed in the order of these terms."""
    return OrderedSum(*terms, evaluate=False) if len(terms) > 1 else Add(*terms)


def constructor(e: Basic) -> Callable[..., Basic]:
    """Return a function that builds a node like `e` from arguments, and evaluates nothing."""
    evaluates = Add, Mul, sympy.Pow, Application, sympy.Rel, sympy.Derivative
    return partial(e.func, evaluate=False) if isinstance(e, evaluates) else e.func


def rebuilt(e: Basic, arguments: Sequence[Basic]) -> Basic:
    """Return `e` with other arguments, and with nothing evaluated."""
    return e if tuple(arguments) == e.args else constructor(e)(*arguments)
