"""Explain the notation that a proof uses, in a closing paragraph. `Verdict` calls this.

A stored proof holds its formulas only as printed. So each notation is found by a pattern in the
plain text of the formulas, where a function still has the name that SymPy gives it.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .layout.media import Part
from .layout.paragraphs import Paragraph, Phrase, joined, say


class _Entry(NamedTuple):
    """A notation, and what it means. It is `is_essential` unless a reader could guess it."""

    pattern: str
    meaning: Phrase
    is_essential: bool = True


def _function(name: str, arguments: str, tex: str, meaning: str) -> _Entry:
    """Return the entry for a function that LaTeX shows by a mere letter."""
    sample = Part("inline", f"{name}({arguments})", tex)
    return _Entry(rf"(?<![\w']){name}\(", say("{} is {}", sample, meaning))


_ENTRIES = [
    _Entry("∫ ", say("an integral without limits runs over the real line"), is_essential=False),
    _Entry(
        r"(?<!\w)\[[^;\]]*(?:[<>≤≥=]|even|odd)",
        say("a condition in square brackets is 1 if it holds, and else 0"),
    ),
    _Entry(  # the factorial of a fraction, or any factorial in an antidifference
        r"(?:/\d|/\d [+−] [^()]*)\)!|^G\(.*!",
        say(
            "{}, whose reciprocal is 0 at the negative integers",
            Part("inline", "z! = Γ(z + 1)", r"z! = \Gamma(z + 1)"),
        ),
    ),
    _Entry(
        r"(?<![\w}])\w+\^\([^()]*,[^()]*\)\(",
        say(
            "{} has {} derivatives in its first argument, {} in its second, and so on",
            Part("inline", "f^(j,k)", "f^{(j,k)}"),
            Part("inline", "j", "j"),
            Part("inline", "k", "k"),
        ),
    ),
    _function(
        "Heaviside", "x", r"\theta(x)", "the unit step, 0 on the left of 0 and 1 on its right"
    ),
    _function("DiracDelta", "x", r"\delta(x)", "Dirac's impulse"),  # as stored proofs spell it
    _Entry(  # a derivative of δ, or δ of one argument with brackets up to two deep
        r"δ(?:[′″‴]|\^\(\d+\))\(|δ\((?:[^(),]|\((?:[^()]|\([^()]*\))*\))*\)",
        say("{} is Dirac's impulse", Part("inline", "δ(x)", r"\delta(x)")),
    ),
    _Entry(
        r"δ\([^()]*,", say("{} is Kronecker's delta", Part("inline", "δ(j, k)", r"\delta_{j k}"))
    ),
    _Entry(
        r"\bHe_",
        say(
            "{} is the probabilists' Hermite polynomial", Part("inline", "He_n", r"\mathit{He}_{n}")
        ),
    ),
    _Entry(r"\bL_[\w{]", say("{} is a Laguerre polynomial", Part("inline", "L_n(x)", "L_{n}(x)"))),
    _function("legendre", "n, x", "P_{n}(x)", "a Legendre polynomial"),
    _function("chebyshevt", "n, x", "T_{n}(x)", "a Chebyshev polynomial of the first kind"),
    _function("chebyshevu", "n, x", "U_{n}(x)", "a Chebyshev polynomial of the second kind"),
    _function("gegenbauer", "n, a, x", "C_{n}^{(a)}(x)", "a Gegenbauer polynomial"),
    _function("jacobi", "n, a, b, x", "P_{n}^{(a,b)}(x)", "a Jacobi polynomial"),
    _function("fibonacci", "n", "F_{n}", "a Fibonacci number"),
    _function("lucas", "n", "L_{n}", "a Lucas number"),
    _function("catalan", "n", "C_{n}", "a Catalan number"),
    _function("RisingFactorial", "a, n", "{a}^{(n)}", "the rising factorial"),
    _function("FallingFactorial", "a, n", r"a^{\underline{n}}", "the falling factorial"),
    _function("lowergamma", "a, x", r"\gamma(a, x)", "the lower incomplete gamma function"),
    _function("uppergamma", "a, x", r"\Gamma(a, x)", "the upper incomplete gamma function"),
]


def explanations(page: Iterable[Paragraph], essential_only: bool = False) -> Phrase:
    """Return the meaning of each notation on a page, with semicolons between them."""
    parts = (part for paragraph in page for part in paragraph.parts)
    formulas = "\n".join(part.text for part in parts if part.is_formula)
    entries = (entry for entry in _ENTRIES if entry.is_essential or not essential_only)
    used = (entry for entry in entries if re.search(entry.pattern, formulas, re.MULTILINE))
    return joined((entry.meaning for entry in used), "; ")
