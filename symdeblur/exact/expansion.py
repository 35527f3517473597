"""SymPy's expressions multiplied out by FLINT.

Whatever is not a sum, a product, a whole power or a fraction counts as one more generator: a
symbol, √2, i, 1/(a + b), sin x. So one ring over the rationals serves all kinds of coefficient,
and SymPy applies relations such as i² = −1 when the terms are assembled again.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import QQ, ZZ, Expr, Poly
from sympy.polys.densebasic import dmp_zeros
from sympy.polys.polyclasses import DMP

from .assembly import Term, assemble, height, to_fmpq
from .sizes import Size, size_of_product, size_of_sum


class Ring:
    """The polynomials in `variables`, which come first, and in what else the expressions hold."""

    def __init__(self, variables: Sequence[Expr], *expressions: Expr) -> None:
        self.dim = len(variables)
        self._place = {variable: i for i, variable in enumerate(variables)}
        self._sizes: dict[Expr, Size] = {}
        for expression in expressions:
            self.size(expression)
        self.generators = list(self._place)
        self.others = self.generators[self.dim :]
        self.context = fmpq_mpoly_ctx.get(("g", len(self._place)), "lex")
        self._gens = self.context.gens()

    def size(self, expression: Expr) -> Size:
        """Bounds on the expression once multiplied out. One beyond the limits is refused."""
        if expression in self._sizes:
            return self._sizes[expression]
        if expression in self._place or not _is_arithmetic(expression):
            place = self._place.setdefault(expression, len(self._place))
            size = Size(degree=int(place < self.dim), total_degree=1, generators=frozenset([place]))
        elif expression.is_Rational:
            size = Size(bits=height(to_fmpq(expression)))
        elif expression.is_Pow:
            size = self.size(expression.base) ** int(expression.exp)
        else:
            combine = size_of_sum if expression.is_Add else size_of_product
            size = combine([self.size(part) for part in expression.args])
        self._sizes[expression] = size
        return size

    def __call__(self, expression: Expr) -> fmpq_mpoly:
        """One of the ring's expressions, multiplied out."""
        if expression in self._place:
            return self._gens[self._place[expression]]
        if expression.is_Rational:
            return self.context.constant(to_fmpq(expression))
        if expression.is_Add:
            return self.sum(map(self, expression.args))
        if expression.is_Mul:
            return reduce(mul, map(self, expression.args))
        return self(expression.base) ** int(expression.exp)

    def sum(self, parts: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        """The sum, taken in pairs of like length, since each addition copies both sides."""
        stack: list[fmpq_mpoly] = []
        for part in parts:
            while stack and len(stack[-1]) <= 2 * len(part):
                part = part + stack.pop()
            stack.append(part)
        return sum(reversed(stack), self.context.constant(0))

    def from_poly(self, poly: Poly) -> fmpq_mpoly:
        """A Poly in the ring's variables, over the integers or the rationals."""
        terms = poly.as_dict(native=True)
        if self.others or QQ.dtype is not fmpq:
            zeros = (0,) * len(self.others)
            terms = {
                e + zeros: fmpq(int(c.numerator), int(c.denominator)) for e, c in terms.items()
            }
        return self.context.from_dict(terms)

    def to_expr(self, f: fmpq_mpoly) -> Expr:
        """The sum of the terms, in SymPy."""
        return assemble(f.terms(), self.generators)

    def to_poly(self, f: fmpq_mpoly) -> Poly:
        """A Poly in the ring's variables, over the domain that SymPy would choose for it."""
        variables = self.generators[: self.dim]
        if self.others or f.is_zero():
            return Poly.from_dict(self.coefficients(f) or {(0,) * self.dim: 0}, *variables)
        values: list[Any] = f.coeffs()
        domain = ZZ if all(c.q == 1 for c in values) else QQ
        if domain is ZZ:
            values = [ZZ(int(c.p)) for c in values]
        elif QQ.dtype is not fmpq:
            values = [QQ(int(c.p), int(c.q)) for c in values]
        rows = _nested(zip(f.monoms(), values, strict=True), self.dim, domain)
        return Poly.new(DMP.new(rows, domain, self.dim - 1), *variables)

    def coefficients(self, f: fmpq_mpoly) -> dict[tuple[int, ...], Expr]:
        """The coefficient of each monomial in the variables, unless it is zero."""
        groups: dict[tuple[int, ...], list[Term]] = {}
        for exponents, c in f.terms():
            monomial = tuple(map(int, exponents[: self.dim]))
            groups.setdefault(monomial, []).append((exponents[self.dim :], c))
        sums = ((monomial, assemble(terms, self.others)) for monomial, terms in groups.items())
        return {monomial: total for monomial, total in sums if total != 0}


def expanded(expression: Expr) -> Expr:
    """The expression multiplied out, with the insides of functions and denominators left alone."""
    ring = Ring((), expression)
    return ring.to_expr(ring(expression))


def coefficients(expression: Expr, variables: Sequence[Expr]) -> dict[tuple[int, ...], Expr]:
    """The coefficient of each monomial in the variables, unless it is zero."""
    ring = Ring(variables, expression)
    return ring.coefficients(ring(expression))


def to_poly(expression: Expr, variables: Sequence[Expr]) -> Poly:
    """A polynomial expression as a Poly."""
    ring = Ring(variables, expression)
    return ring.to_poly(ring(expression))


def _nested(terms: Iterable[tuple[Any, Any]], dim: int, domain: Any) -> list[Any]:
    """SymPy's dense lists, from terms in descending lexicographic order."""
    for level in range(dim):
        rows: list[tuple[Any, list[Any]]] = []
        for exponents, value in terms:
            prefix, power = exponents[:-1], int(exponents[-1])
            if not rows or rows[-1][0] != prefix:
                rows.append((prefix, dmp_zeros(power + 1, level - 1, domain)))
            rows[-1][1][~power] = value
        terms = rows
    return rows[0][1]


def _is_arithmetic(expression: Expr) -> bool:
    if expression.is_Pow:
        return bool(expression.exp.is_Integer and expression.exp.p >= 0)
    return bool(expression.is_Rational or expression.is_Add or expression.is_Mul)
