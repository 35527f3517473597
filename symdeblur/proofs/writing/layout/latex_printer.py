"""Print the formulas of a proof as LaTeX, in the same notation as `text_printer`.

The printer extends that of `symdeblur.typesetting`. It writes (n − j)/2 over one bar, f′(x) with a
prime, "n even" in words, and an integral over the real line without limits. `media.printed` calls
it for every formula of a claim or a verdict.
"""

import re
from contextlib import nullcontext

import sympy
from sympy import Basic, Expr, I, Mul, Pow, S, Symbol
from sympy.core.function import AppliedUndef

from ....digits import integer_text
from ....typesetting.boxes import FACTOR_GAP, is_tall, width
from ....typesetting.printer import Printer
from .conventions import (
    common_denominator,
    is_over_real_line,
    ordered_conditions,
    ordered_terms,
    parity_word,
)
from .primes import MOST_PRIMES, Primed, with_primes

_WIDEST_CASES = 280  # points, for the values and the conditions of a case distinction side by side


def to_latex(formula: Basic, slashes: bool = False) -> str:
    """Return a formula as one line, with FACTOR_GAP between factors.

    With `slashes`, fractions are written as a/b, which suits a line of prose.
    """
    printer = _ProofPrinter(symbol.name for symbol in formula.atoms(Symbol))
    with printer._with_slashes() if slashes else nullcontext():
        source = printer._print(with_primes(formula))
    source = re.sub("^- ?", "{-}", source)  # TeX would subtract the formula from the words before.
    return source.replace(r"\mathbb{", r"\mathbf{")  # Blackboard bold would need amsfonts.


class _ProofPrinter(Printer):
    """The printer behind `to_latex`."""

    completes_squares = False  # A proof shows each exponent in the form that its argument needs.

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        numerator, denominator = common_denominator(expr)
        source = self._sum_of(ordered_terms(numerator))
        if denominator == 1:
            return source
        if self._uses_slashes:
            return f"({source})/{integer_text(denominator)}"
        return rf"\frac{{{source}}}{{{integer_text(denominator)}}}"

    def _needs_add_brackets(self, expr: Expr) -> bool:
        """Tell whether a term of a sum needs brackets, as a case distinction does."""
        return isinstance(expr, sympy.Piecewise) or bool(super()._needs_add_brackets(expr))

    def _operand(self, expr: Expr) -> str:
        """Print what an operator acts on. A sum that stands over one bar needs no brackets."""
        is_fraction = expr.is_Add and common_denominator(expr)[1] > 1 and not self._uses_slashes
        return self._print(expr) if is_fraction else super()._operand(expr)

    def _print_Mul(self, expr: Expr) -> str:
        """Print (n − 1) E(n) in this order, since E(n)(n − 1) would read as a second call."""
        factors = Mul.make_args(expr)
        calls = [f for f in factors if isinstance(f, AppliedUndef | Primed)]
        has_brackets = any(f.as_base_exp()[0].is_Add for f in factors)
        if not (calls and has_brackets and expr.is_commutative):
            return super()._print_Mul(expr)
        coefficient = Mul(*(f for f in factors if f not in calls), evaluate=False)
        source = self._operand(coefficient) if coefficient.is_Add else self._print(coefficient)
        if self._uses_slashes and "/" in source:
            source = f"({source})"
        return rf"\,{FACTOR_GAP}".join([source, *map(self._print, calls)])

    def _print_Pow(self, expr: Pow) -> str:
        """Print i^n as (−1)^(n/2). SymPy turns the latter into the former, even where n is even."""
        if expr.base is I:
            expr = Pow(-1, expr.exp / 2, evaluate=False)
        may_be_fraction = expr.base.is_Mul or expr.base.is_Rational
        needs_slashes = may_be_fraction and not expr.exp.is_number  # (x/2)^k is one line high.
        with self._with_slashes() if needs_slashes else nullcontext():
            return super()._print_Pow(expr)

    def _print_factorial(self, expr: Expr, exp: str | None = None) -> str:
        with self._with_slashes():
            return str(super()._print_factorial(expr, exp))

    def _print_Primed(self, expr: Primed, exp: str | None = None) -> str:
        name = self._hprint_Function(expr.call.name)
        if "^" in name or "'" in name:  # TeX allows no second superscript.
            name = f"{{{name}}}"
        if expr.prime_count > 0:
            marks = "'" * expr.prime_count
        else:
            marks = f"^{{({','.join(map(self._print, expr.orders))})}}"
        source = self._function_call(name + marks, expr.call.args, None)
        return source if exp is None else f"{source}^{{{exp}}}"

    def _print_DiracDelta(self, expr: Expr, exp: str | None = None) -> str:
        x, *order = expr.args
        if exp is not None or not order or order[0] > MOST_PRIMES:
            return str(super()._print_DiracDelta(expr, exp))
        return self._function_call(r"\delta" + "'" * int(order[0]), (x,), None)

    def _print_Integral(self, expr: Expr) -> str:
        if not is_over_real_line(expr):
            return str(super()._print_Integral(expr)).replace(r"\int\limits", r"\int")
        signs = r"\!".join([r"\int"] * len(expr.limits))
        differentials = "".join(rf"\, d{self._print(x)}" for x in expr.variables)
        return f"{signs} {self._operand(expr.function)}{differentials}"

    def _print_Piecewise(self, expr: Expr) -> str:
        """Print each condition beside its value, or below it if two columns would be too wide."""
        values = [self._print(value) for value, _ in expr.args]
        conditions = [
            r"\text{otherwise}" if c is S.true else rf"\text{{if }} {self._print(c)}"
            for _, c in expr.args
        ]
        is_wide = max(map(width, values)) + max(map(width, conditions)) > _WIDEST_CASES
        separator = r" \\ \qquad " if is_wide else " & "
        line_break = r" \\ "
        if any(map(is_tall, values)):  # The environment would shrink the fractions.
            values = [rf"\displaystyle {value}" for value in values]
            line_break = r" \\[8pt] "
        rows = map(separator.join, zip(values, conditions, strict=True))
        return rf"\begin{{cases}} {line_break.join(rows)} \end{{cases}}"

    def _print_Relational(self, expr: Basic) -> str:
        if word := parity_word(expr):
            return rf"{self._print(expr.lhs.args[0])} \text{{ {word}}}"
        return str(super()._print_Relational(expr))

    def _print_And(self, expr: Basic) -> str:
        parts = (
            self._print(c) if c.is_Relational else f"({self._print(c)})"
            for c in ordered_conditions(expr)
        )
        word = "and" if isinstance(expr, sympy.And) else "or"
        return rf" \text{{ {word} }}{FACTOR_GAP}".join(parts)

    _print_Or = _print_And
