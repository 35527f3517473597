"""LaTeX of kernels, tables, claims, proofs and expressions, fit for a printed page."""

import numbers
from decimal import Decimal
from typing import Any

import sympy
from sympy import Expr, Symbol

from ...arguments import choice, shown
from ..digits import decimal_text, integer_text
from ..forms import FORMS, abbreviated, coordinates
from ..kernel import Kernel
from ..values import exact
from .boxes import JOINT, width
from .lines import LINE, display
from .printer import Printer, shortened
from .text import escape

__all__ = ["escape", "kernel_name", "latex"]

_SHORT_PRODUCT = 9  # the highest order at which a product of kernels might fit on one line


def latex(obj: Any, form: str = "closed") -> str:
    r"""LaTeX for a Kernel, Table, Claim, Verdict or SymPy expression.

    The result goes inside ``\[ \]``, needs amsmath alone, and renders in MathJax and KaTeX. A long
    formula is broken over lines that fit a default ``article``. A kernel comes as an equation, in
    the `form` "closed", "hermite", "laguerre", "operator" or "multiplier".

    >>> print(latex(Kernel(3)))
    D_{3}(x) = \frac{2 e^{- x^{2}}}{\sqrt{\pi}} \left(1 - x^{2}\right)
    >>> print(latex(Kernel(3), form="multiplier"))
    \widehat{D}_{3}(\omega) = \frac{e^{- \omega^{2}/4}}{2} \left(2 + \omega^{2}\right)
    """
    choice("form", form, FORMS)
    if isinstance(obj, Kernel):
        rows = _kernel_rows(obj, form)
    elif form != "closed":
        raise ValueError(f"form={shown(form)} is for a Kernel, not for {shown(obj)}; leave it out")
    elif isinstance(obj, sympy.Basic | sympy.MatrixBase):
        rows = [_printer(obj)._print(obj)]
    elif hasattr(obj, "_latex") and not isinstance(obj, type):
        rows = [Printer()._print(obj)]
    elif isinstance(obj, numbers.Complex | Decimal):
        rows = [Printer()._print(exact("obj", obj))]
    else:
        raise TypeError(
            f"obj must be a Kernel, Table, Claim, Verdict or SymPy expression, not {shown(obj)}"
        )
    # SymPy's blackboard bold needs amsfonts.
    return display(rows).replace(JOINT, " ").replace(r"\mathbb{", r"\mathbf{")


def kernel_name(kernel: Kernel, form: str) -> str:
    """D_N, with a hat if the form is "multiplier"."""
    letter = r"\widehat{D}" if form == "multiplier" else "D"
    order = _printer(sympy.S(kernel.order), kernel.t)._print(kernel.order)
    return f"{letter}_{{{order}}}" + r"^{\mathrm{iso}}" * (kernel.isotropic and kernel.dim > 1)


def _printer(*expressions: Any) -> Printer:
    return Printer(symbol.name for e in expressions for symbol in e.atoms(Symbol))


def _kernel_rows(kernel: Kernel, form: str) -> list[str]:
    """The equation for a kernel, then those that define what it uses."""
    printer = _printer(sympy.S(kernel.order), kernel.t)
    name = kernel_name(kernel, form)
    letters = [printer._print(x) for x in coordinates(kernel, form)]
    left = f"{name}({', '.join(shortened(letters))})"

    def equations() -> list[str]:
        body, names = abbreviated(kernel, form)
        definitions = [_definition(printer, *item) for item in names.items() if body.has(item[0])]
        return [f"{left} = {printer._print(body)}", *definitions]

    if kernel.isotropic or kernel.dim == 1:
        return _punctuated(equations())
    if kernel.dim <= 3 and not (isinstance(kernel.order, int) and kernel.order > _SHORT_PRODUCT):
        rows = equations()
        if width(rows[0] + ",") <= LINE:
            return _punctuated(rows)
    factors = shortened([f"{name}({letter})" for letter in letters], r"\cdots")
    axis = _kernel_rows(Kernel(kernel.order, sigma=kernel.sigma), form)
    return [left + " = " + r"\, ".join(factors) + ",", *axis]


def _definition(printer: Printer, name: Symbol, value: Expr) -> str:
    if not name.name.startswith("r"):
        return f"{printer._print(name)} = {_decimal(value) or printer._print(value)}"
    squares = sorted(map(printer._print, (value**2).args), key=lambda text: (len(text), text))
    return f"{printer._print(name**2)} = " + " + ".join(shortened(squares, r"\cdots"))


def _decimal(value: Expr) -> str | None:
    """4.714 for 2357/500: the decimal of a fraction, if it is exact and about as short."""
    if not value.is_Rational or value.is_Integer:
        return None
    return decimal_text(value, len(integer_text(value.q)) + 1)


def _punctuated(rows: list[str]) -> list[str]:
    """With commas between the equations, and on one line if they fit."""
    line = r", \qquad ".join(rows)
    if len(rows) == 1 or width(line) <= LINE:
        return [line]
    return [f"{rows[0]},", r", \qquad ".join(rows[1:])]
