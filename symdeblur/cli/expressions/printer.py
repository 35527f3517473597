"""Printing of an expression as one line that both ``sympy.sympify`` and `parser` read back.

The commands ``kernel``, ``blur`` and ``deblur`` print their results with it, so that one command
can be piped into another. The output is SymPy's ``str``, except that an ambiguous name is quoted
and a very long sum is bracketed.
"""

import builtins
import io
import keyword
import sys

import sympy
from sympy import Expr, Mul, Pow, Rational, Symbol

from ...digits import PlainPrinter, integer_text
from .names import why_not_a_symbol

# Python's compiler recurses once for each sign of a sum, and gives up after a few thousand.
_TERMS_PER_BRACKET = 500


def one_line(expr: Expr) -> str:
    """Return SymPy's ``str``, with a symbol in quotes if its bare name would mean something else.

    >>> one_line(Symbol("gamma") * Symbol("x") ** 2)
    "Symbol('gamma')*x**2"
    """
    names = {symbol.name for symbol in expr.atoms(Symbol)}
    others = names | {"exp"} if expr.has(sympy.exp) else names
    quoted = set(filter(_is_reserved, names))
    if "e" in names and any(power.base == Symbol("e") for power in expr.atoms(Pow)):
        quoted.add("e")

    def printed(handwritten: bool) -> str:
        ambiguous = {name for name in names if why_not_a_symbol(name, others, handwritten)}
        return str(_ReadablePrinter(quoted | ambiguous).doprint(expr))

    text = printed(handwritten=False)
    # The parser takes a text without any * for handwritten, and then splits more names.
    return text if "*" in text else printed(handwritten=True)


def print_line(expr: Expr) -> None:
    """Print an expression. A file or a pipe gets UTF-8 in every locale, as the parser expects."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    print(one_line(expr))


def _is_reserved(name: str) -> bool:
    """Return whether ``sympify`` would read a name as something other than a symbol."""
    taken = name in sympy.__all__ or hasattr(builtins, name) or keyword.iskeyword(name)
    return taken or not name.isidentifier()


class _ReadablePrinter(PlainPrinter):
    """A printer that quotes the given names, and brackets long sums."""

    def __init__(self, quoted: set[str]) -> None:
        super().__init__()
        self._quoted = quoted

    def _print_Symbol(self, symbol: Symbol) -> str:
        return self._name(symbol.name)

    def _name(self, name: str) -> str:
        """Return a symbol's name, in quotes if it needs them."""
        return f"Symbol({name!r})" if name in self._quoted else name

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        texts = self._monomials(expr) or [self._print(term) for term in expr.as_ordered_terms()]
        while len(texts) > _TERMS_PER_BRACKET:
            starts = range(0, len(texts), _TERMS_PER_BRACKET)
            texts = [f"({_sum(texts[i : i + _TERMS_PER_BRACKET])})" for i in starts]
        return _sum(texts)

    def _monomials(self, expr: Expr) -> list[str] | None:
        """Return the printed terms of a rational polynomial, or None for any other sum.

        The result is what SymPy would print, but it is found many times as fast.
        """
        if len(expr.args) == 2:  # SymPy has a rule of its own for 1 - x.
            return None
        terms = []
        for term in expr.args:
            number, *factors = Mul.make_args(term)
            if not number.is_Rational:
                number, factors = sympy.S.One, [number, *factors]
            powers = [f.args if f.is_Pow else (f, sympy.S.One) for f in factors]
            if not all(x.is_Symbol and n.is_Integer and n.p > 0 for x, n in powers):
                return None
            terms.append((sorted((x.name, n.p) for x, n in powers), number))
        terms.sort(key=lambda term: _lexicographic_key(term[0]))
        return [self._monomial(number, powers) for powers, number in terms]

    def _monomial(self, number: Rational, powers: list[tuple[str, int]]) -> str:
        """Return a coefficient times powers of symbols, such as -3*x**2*y/4."""
        factors = [self._name(x) if n == 1 else f"{self._name(x)}**{n}" for x, n in powers]
        if abs(number.p) != 1 or not factors:
            factors.insert(0, integer_text(abs(number.p)))
        sign = "-" if number.p < 0 else ""
        denominator = f"/{integer_text(number.q)}" if number.q > 1 else ""
        return sign + "*".join(factors) + denominator


def _lexicographic_key(powers: list[tuple[str, int]]) -> list[tuple[str, int]]:
    """Return a sort key that puts higher powers first, and a missing factor after every name."""
    after_every_name = (chr(sys.maxunicode), 0)
    return [*((name, -exponent) for name, exponent in powers), after_every_name]


def _sum(terms: list[str]) -> str:
    """Join printed terms with + and -."""
    return terms[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])
