"""An expression as one line that both ``sympy.sympify`` and our own parser read back."""

import builtins
import keyword

import sympy
from sympy import Expr, Symbol

from ...exact.digits import PlainPrinter
from .names import objection

# Python's compiler recurses once for each sign of a sum, and gives up after a few thousand.
_TERMS_PER_BRACKET = 500


def one_line(expr: Expr) -> str:
    """SymPy's ``str``, with a symbol in quotes if its bare name would mean something else.

    >>> one_line(Symbol("gamma") * Symbol("x") ** 2)
    "Symbol('gamma')*x**2"
    """
    names = {symbol.name for symbol in expr.atoms(Symbol)}
    quoted = {name for name in names if _is_reserved(name) or objection(name, names)}
    return str(_Printer(quoted).doprint(expr))


def _is_reserved(name: str) -> bool:
    return name in sympy.__all__ or hasattr(builtins, name) or keyword.iskeyword(name)


class _Printer(PlainPrinter):
    def __init__(self, quoted: set[str]) -> None:
        super().__init__()
        self._quoted = quoted

    def _print_Symbol(self, symbol: Symbol) -> str:
        return f"Symbol({symbol.name!r})" if symbol.name in self._quoted else str(symbol.name)

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        texts = [self._print(term) for term in expr.as_ordered_terms()]
        while len(texts) > _TERMS_PER_BRACKET:
            starts = range(0, len(texts), _TERMS_PER_BRACKET)
            texts = [f"({_sum(texts[i : i + _TERMS_PER_BRACKET])})" for i in starts]
        return _sum(texts)


def _sum(terms: list[str]) -> str:
    return terms[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])
