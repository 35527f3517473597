"""Write SymPy expressions as LaTeX that fits a printed page.

`printer` turns an expression into one line of LaTeX, `boxes` estimates the width of that line, and
`lines` breaks it if it is too wide. `text` and `latex_names` make users' words and names safe.
Kernels, tables and proofs build their own LaTeX on these parts; this layer does not import them.
"""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal, Protocol, TypeAlias, get_args

import sympy

from .. import limits
from ..arguments import choice, shown
from ..parameters import Scalar, enforce_tree_size, exact
from .boxes import FACTOR_GAP
from .lines import aligned_formulas
from .printer import Printer, printer_for
from .text import escape

__all__ = ["Form", "as_display", "escape", "latex"]

Form: TypeAlias = Literal[
    "closed", "hermite", "laguerre", "operator", "multiplier", "proof", "bare-proof"
]


class Printable(Protocol):
    """An object that writes its own LaTeX, by SymPy's convention of a `_latex` method.

    An object with several forms also lists their names in `_forms`, and returns the finished LaTeX
    of each from `_typeset(form)`.
    """

    def _latex(self, printer: Printer) -> str: ...


Typesettable: TypeAlias = Printable | Scalar | sympy.Basic | sympy.MatrixBase


def latex(obj: Typesettable, form: Form = "closed") -> str:
    r"""Return LaTeX for a kernel, a table, a claim, a verdict or a SymPy expression.

    The result is ASCII and goes between ``\[`` and ``\]``. It needs the package amsmath alone, and
    also renders in MathJax and KaTeX.

    Parameters
    ----------
    obj : Kernel, Table, Claim, Verdict, SymPy expression or number
        The object to typeset. A kernel is written as an equation; pass ``kernel.expr`` for the
        right side alone. A Python float stands for its shortest decimal, so 0.1 is 1/10.
    form : str, default "closed"
        How to write a kernel or a verdict. Every other object takes the default only.
        The forms of a kernel are:

        - ``"closed"``: the Gaussian times a polynomial with integer coefficients, or times a
          double sum if the order is a symbol.
        - ``"hermite"``: the Gaussian times the paper's sum of Hermite polynomials.
        - ``"laguerre"``: the Gaussian times a sum of Laguerre polynomials.
        - ``"operator"``: a sum of derivatives of the Gaussian.
        - ``"multiplier"``: the Fourier transform of the kernel.

        By default a verdict is one display, which is cut short at the end of a page. Its other
        forms consist of paragraphs and displays, and do not go between ``\[`` and ``\]``:

        - ``"proof"``: the claim, its status, the argument and the facts that it assumes, for the
          body of a document.
        - ``"bare-proof"``: the argument alone, for the inside of your own ``proof`` environment.
          It has no heading, status, closing mark or list of facts, and changes no setting. For a
          refuted claim it is the refutation.

    Returns
    -------
    str
        The LaTeX source.

    Raises
    ------
    TypeError
        If `obj` is none of the kinds above. A string is not parsed.
    ValueError
        If `form` is unknown or does not apply to `obj`; if ``"bare-proof"`` is asked of a verdict
        that is neither proved nor refuted; or if the formula is so long that typesetting it would
        exceed the limit on running time.

    See Also
    --------
    Kernel : The deblurring kernel, whose forms are listed above.
    check : Prove or refute a claim, and return the verdict.
    sympy.latex : SymPy's own printer, which does not break lines.

    Notes
    -----
    With m = ⌊N/2⌋ and K(x) = exp(−x²)/√π, the Hermite form of the paper's kernel is
    D_N(x) = K(x) Σ (−1)^k H_2k(x) / (2^k k!), where k runs from 0 to m.

    A formula that is wider than the text of a default ``article``, 345 pt, comes in an ``aligned``
    environment. A line breaks before a relation or a sign; failing that, between factors; and as a
    last resort inside a number. Matrices and case distinctions are not broken.

    The exponent of a Gaussian is shown with its square completed, as in −(x − a)²/2σ². This is
    layout only: the formula has exactly the value of the expression.

    A name such as ``t_max``, ``xhat`` or ``\hat{o}`` is set as mathematics. Any name that could
    inject a command is escaped and set as text. The settings of ``sympy.init_printing`` have no
    effect on the result.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 4.

    Examples
    --------
    >>> import symdeblur as sd
    >>> print(sd.latex(sd.Kernel(3)))
    D_{3}(x) = \frac{2 e^{- x^{2}}}{\sqrt{\pi}} \left(1 - x^{2}\right)
    >>> print(sd.latex(sd.Kernel(3), form="multiplier"))
    \widehat{D}_{3}(\omega) = \frac{e^{- \omega^{2}/4}}{2} \left(2 + \omega^{2}\right)
    >>> from sympy import Symbol, exp
    >>> x = Symbol("x")
    >>> print(sd.latex(sd.blur(exp(-((x - 3) ** 2)))))
    \frac{e^{- (x - 3)^{2}/2}}{\sqrt{2}}
    """
    choice("form", form, get_args(Form))
    if form in getattr(type(obj), "_forms", ()) and hasattr(obj, "_typeset"):
        return str(obj._typeset(form))
    if form != "closed":
        kind = "Verdict" if form in ("proof", "bare-proof") else "Kernel"
        raise ValueError(f"form={shown(form)} is for a {kind}, not for {shown(obj)}; leave it out")
    return as_display([_single_line(obj)])


def as_display(formulas: Sequence[str]) -> str:
    """Return lines from the printer as one finished display, broken to fit the page."""
    source = aligned_formulas(formulas).replace(FACTOR_GAP, " ")
    return source.replace(r"\mathbb{", r"\mathbf{")  # Blackboard bold would need amsfonts.


def _single_line(obj: Typesettable) -> str:
    """Return the LaTeX of an object, before any line is broken."""
    if isinstance(obj, sympy.MatrixBase):
        limits.enforce("the number of entries of obj", obj.rows * obj.cols, limits.MATRIX_ENTRIES)
        enforce_tree_size("obj", sympy.Tuple(*obj.values()))
        return printer_for(obj)._print(obj)
    if isinstance(obj, sympy.Basic):
        enforce_tree_size("obj", obj)
        return printer_for(obj)._print(obj)
    if hasattr(obj, "_latex") and not isinstance(obj, type):
        return Printer()._print(obj)
    if _is_table_value(obj):
        digits, _, exponent = str(obj).partition("e")
        return rf"{digits} \times 10^{{{exponent.lstrip('+')}}}" if exponent else digits
    if isinstance(obj, numbers.Complex | Decimal):
        return Printer()._print(exact("obj", obj))
    raise TypeError(
        f"obj must be a Kernel, Table, Claim, Verdict or SymPy expression, not {shown(obj)}"
    )


def _is_table_value(obj: object) -> bool:
    """Tell whether this is an mpf with a precision of its own, which prints its certain digits."""
    return "context" in getattr(obj, "__dict__", ()) and hasattr(obj, "_mpf_")
