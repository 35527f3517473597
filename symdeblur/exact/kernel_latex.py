"""A kernel as an equation in LaTeX, followed by the definitions of the names that it uses.

`symdeblur.latex` reaches this module through `Kernel`. The formula itself comes from `forms`; this
module adds the left side and decides how many rows are needed.
"""

import sympy
from sympy import Expr, Symbol

from ..digits import decimal_text, integer_text
from ..typesetting.boxes import width
from ..typesetting.lines import LINE_WIDTH
from ..typesetting.printer import Printer, printer_for, shortened
from .forms import abbreviated, coordinates
from .kernel_parameters import KernelParameters

# Beyond this order or this dimension, a product kernel written in full cannot fit on one line.
_HIGHEST_INLINE_ORDER = 9
_HIGHEST_INLINE_DIMENSION = 3


def kernel_name(kernel: KernelParameters, form: str) -> str:
    """Return the kernel's symbol in LaTeX.

    The symbol is D_N, with a hat for the multiplier. A superscript marks an isotropic kernel, and
    gives any window other than the paper's in brackets.
    """
    printer = _printer(kernel)
    letter = r"\widehat{D}" if form == "multiplier" else "D"
    marks = []
    if kernel.isotropic and kernel.dim > 1:
        marks.append(r"\mathrm{iso}")
    if kernel.window != 1:
        marks.append(f"({_decimal_or_latex(printer, kernel.window)})")
    name = f"{letter}_{{{printer._print(kernel.order)}}}"
    return f"{name}^{{{', '.join(marks)}}}" if marks else name


def kernel_rows(kernel: KernelParameters, form: str) -> list[str]:
    """Return the rows of LaTeX that define the kernel in one of its forms.

    A product kernel that does not fit on one line is written as a product of 1-D kernels, followed
    by the equation of the 1-D kernel.
    """
    printer = _printer(kernel)
    name = kernel_name(kernel, form)
    letters = [printer._print(x) for x in coordinates(kernel, form)]
    left_side = f"{name}({', '.join(shortened(letters))})"

    def equations() -> list[str]:
        right_side, meanings = abbreviated(kernel, form)
        definitions = [
            _definition(printer, symbol, value)
            for symbol, value in meanings.items()
            if right_side.has(symbol)
        ]
        return [f"{left_side} = {printer._print(right_side)}", *definitions]

    if kernel.isotropic or kernel.dim == 1:
        return _punctuated(equations())
    has_high_order = isinstance(kernel.order, int) and kernel.order > _HIGHEST_INLINE_ORDER
    if kernel.dim <= _HIGHEST_INLINE_DIMENSION and not has_high_order:
        rows = equations()
        if width(rows[0] + ",") <= LINE_WIDTH:
            return _punctuated(rows)
    factors = shortened([f"{name}({letter})" for letter in letters], r"\cdots")
    one_axis = KernelParameters(kernel.order, sigma=kernel.sigma, window=kernel.window)
    return [left_side + " = " + r"\, ".join(factors) + ",", *kernel_rows(one_axis, form)]


def _printer(kernel: KernelParameters) -> Printer:
    """Return a printer that knows the symbols in the kernel's parameters."""
    return printer_for(sympy.S(kernel.order), kernel.t, kernel.window)


def _definition(printer: Printer, symbol: Symbol, value: Expr) -> str:
    """Return the equation that defines an abbreviation. A radius is defined by its square."""
    is_radius = symbol.name.startswith("r")  # r or rho, as opposed to sigma, t and w
    if not is_radius:
        return f"{printer._print(symbol)} = {_decimal_or_latex(printer, value)}"
    # Sorting by length first puts x_2 before x_10.
    squares = sorted(map(printer._print, (value**2).args), key=lambda text: (len(text), text))
    return f"{printer._print(symbol**2)} = " + " + ".join(shortened(squares, r"\cdots"))


def _decimal_or_latex(printer: Printer, value: Expr) -> str:
    """Return a value in LaTeX, with 4.714 for 2357/500 where a short decimal is exact."""
    if value.is_Rational and not value.is_Integer:
        decimal = decimal_text(value, len(integer_text(value.q)) + 1)
        if decimal is not None:
            return decimal
    return str(printer._print(value))


def _punctuated(rows: list[str]) -> list[str]:
    """Put commas between the equations, and join them into one row if they fit."""
    line = r", \qquad ".join(rows)
    if len(rows) == 1 or width(line) <= LINE_WIDTH:
        return [line]
    return [f"{rows[0]},", r", \qquad ".join(rows[1:])]
