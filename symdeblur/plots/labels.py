"""The text of legends, titles and axes.

Kernels, formulas and symbols are all set as mathematics, by Matplotlib's own subset of LaTeX. A
name that the user gave as a string stays text.
"""

import re
from collections.abc import Sequence

from sympy import Expr

from ..exact import Kernel
from ..numeric.columns import Column
from ..typesetting import latex

_LETTER_WITH_INDEX = re.compile(r"[A-Za-z](_\{[A-Za-z0-9]+\})?")


def legend_labels(columns: Sequence[Column], *, named: bool) -> list[str]:
    """Return a label for each function: the user's name if `named`, and otherwise its own."""
    kernels = [column.function for column in columns if isinstance(column.function, Kernel)]
    labels = []
    for number, column in enumerate(columns, 1):
        if named:
            is_text = column.heading.startswith(r"\text")
            labels.append(
                _text(column.name) if is_text else _mathematics_or_text(column.name, column.heading)
            )
        elif isinstance(column.function, Kernel):
            labels.append(_kernel_label(column.function, column.of, kernels))
        else:
            labels.append(_mathematics(column.heading) or f"$f_{{{number}}}$")
    return labels


def axis_labels(column: Column) -> list[str]:
    """Return a label for each variable. Those of a multiplier begin with its frequencies."""
    variables = list(column.variables)
    if isinstance(column.function, Kernel) and column.of == "multiplier":
        variables[: column.function.dim] = column.function.frequencies
    return [_mathematics_or_text(variable.name, latex(variable)) for variable in variables]


def ideal_multiplier_labels(kernels: Sequence[Kernel]) -> dict[Expr, str]:
    """Return the label of exp(t·ω²) for each time t among the kernels."""
    if not _shows_widths(kernels):
        return {kernels[0].t: r"$e^{\omega^2/4}$"}
    formula = r"$e^{\sigma^2\omega^2/2}$"
    return {k.t: ", ".join([formula, _equation(r"\sigma", k.sigma)]) for k in kernels}


def _kernel_label(kernel: Kernel, of: str, all_kernels: Sequence[Kernel]) -> str:
    """Return D_N, with the window and the width unless all the kernels have the default."""
    letter = "D" if of == "kernel" else r"\widehat{D}"
    parts = [f"${letter}_{{{kernel.order}}}$"]
    if kernel.isotropic and kernel.dim > 1:
        parts.append("isotropic")
    if any(other.window != 1 for other in all_kernels) and latex(kernel.window) != "w":
        parts.append(_equation("w", kernel.window))
    if _shows_widths(all_kernels) and latex(kernel.sigma) != r"\sigma":
        parts.append(_equation(r"\sigma", kernel.sigma))
    return ", ".join(parts)


def _shows_widths(kernels: Sequence[Kernel]) -> bool:
    """Return whether any of the kernels has another width than the paper's t = 1/4."""
    return any(4 * kernel.t != 1 for kernel in kernels)


def _equation(letter: str, value: Expr) -> str:
    """Return a label such as σ = 1.5."""
    text = (
        f"{float(value):.4g}" if value.is_number else _mathematics_or_text(str(value), latex(value))
    )
    return f"${letter}$ = {text}"


def _mathematics_or_text(name: str, formula: str) -> str:
    """Return the formula as mathematics, or the name as text if Matplotlib cannot set it."""
    return _mathematics(formula) or _text(name)


def _mathematics(formula: str) -> str | None:
    """Return LaTeX between dollars if Matplotlib can set it, and otherwise None."""
    from matplotlib.mathtext import MathTextParser

    formula = formula.replace(r"\frac", r"\dfrac")  # In a legend, \frac is too small to read.
    if not _LETTER_WITH_INDEX.fullmatch(formula):  # The parser takes long to start.
        try:
            MathTextParser("path").parse(f"${formula}$")
        except ValueError:
            return None
    return f"${formula}$"


def _text(name: str) -> str:
    """Return a label that Matplotlib shows literally."""
    escaped = name.replace("$", r"\$")
    return f" {escaped}" if name.startswith("_") else escaped  # A legend hides labels like _a.
