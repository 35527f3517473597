"""SymPy's expressions multiplied out by FLINT.

Whatever is not a sum, a product, a whole power or a fraction counts as one more generator: a
symbol, √2, i, 1/(a + b), sin x. So one ring over the rationals serves all kinds of coefficient,
and SymPy applies relations such as i² = −1 when the terms are assembled again.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import QQ, ZZ, Expr, Poly
from sympy.polys.polyclasses import DMP

from .assembly import assemble, height, to_fmpq
from .sizes import Size, size_of_product, size_of_sum

Terms = dict[tuple[int, ...], fmpq]


class Ring:
    """The polynomials in `variables`, which come first, and in what else the expressions hold."""

    def __init__(self, variables: Sequence[Expr], *expressions: Expr) -> None:
        self.dim = len(variables)
        self._place = {variable: i for i, variable in enumerate(variables)}
        self._sizes: dict[Expr, Size] = {}
        for expression in expressions:
            self._measure(expression)
        self.generators = list(self._place)
        self.context = fmpq_mpoly_ctx.get(("g", max(len(self._place), 1)), "lex")
        self._gens = self.context.gens()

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
        """The sum, taken in pairs of like size, since each addition copies both sides."""
        stack: list[fmpq_mpoly] = []
        for part in parts:
            while stack and len(stack[-1]) <= 2 * len(part):
                part += stack.pop()
            stack.append(part)
        return sum(reversed(stack), self.context.constant(0))

    def pad(self, terms: Terms) -> Terms:
        """Terms in the variables alone, as terms in all generators."""
        zeros = (0,) * (len(self._gens) - self.dim)
        return {exponents + zeros: c for exponents, c in terms.items()} if zeros else terms

    def to_expr(self, terms: Terms) -> Expr:
        """The sum of the terms, in SymPy."""
        return assemble(terms.items(), self.generators)

    def _measure(self, expression: Expr) -> Size:
        if expression in self._sizes:
            return self._sizes[expression]
        if expression in self._place or not _is_arithmetic(expression):
            place = self._place.setdefault(expression, len(self._place))
            size = Size(degree=int(place < self.dim), total_degree=1, generators=frozenset([place]))
        elif expression.is_Rational:
            size = Size(bits=height(to_fmpq(expression)))
        elif expression.is_Pow:
            size = self._measure(expression.base) ** int(expression.exp)
            size.enforce()
        else:
            combine = size_of_sum if expression.is_Add else size_of_product
            size = combine([self._measure(part) for part in expression.args])
        self._sizes[expression] = size
        return size


def _is_arithmetic(expression: Expr) -> bool:
    if expression.is_Pow:
        return bool(expression.exp.is_Integer and expression.exp.p >= 0)
    return bool(expression.is_Rational or expression.is_Add or expression.is_Mul)


def terms_of(polynomial: fmpq_mpoly) -> Terms:
    """Exponents and coefficients."""
    return {tuple(map(int, exponents)): c for exponents, c in polynomial.terms()}


def expanded(expression: Expr) -> Expr:
    """The expression multiplied out, with the insides of functions and denominators left alone."""
    ring = Ring((), expression)
    return ring.to_expr(terms_of(ring(expression)))


def coefficients(expression: Expr, variables: Sequence[Expr]) -> dict[tuple[int, ...], Expr]:
    """The coefficient of each monomial in the variables."""
    ring = Ring(variables, expression)
    return collect(ring, terms_of(ring(expression)))


def collect(ring: Ring, terms: Terms) -> dict[tuple[int, ...], Expr]:
    """The coefficient of each monomial in the ring's variables, unless it is zero."""
    groups: dict[tuple[int, ...], Terms] = {}
    for exponents, c in terms.items():
        groups.setdefault(exponents[: ring.dim], {})[exponents[ring.dim :]] = c
    others = ring.generators[ring.dim :]
    sums = ((monomial, assemble(group.items(), others)) for monomial, group in groups.items())
    return {monomial: total for monomial, total in sums if total != 0}


def to_poly(expression: Expr, variables: Sequence[Expr]) -> Poly:
    """A polynomial expression as a Poly."""
    ring = Ring(variables, expression)
    return poly_from_terms(ring, terms_of(ring(expression)))


def poly_from_terms(ring: Ring, terms: Terms) -> Poly:
    """A Poly in the ring's variables, over the domain that SymPy would choose for it."""
    variables = ring.generators[: ring.dim]
    if len(ring.generators) > ring.dim:
        return Poly.from_dict(collect(ring, terms) or {(0,) * ring.dim: 0}, *variables)
    if all(c.q == 1 for c in terms.values()):
        domain, native = ZZ, {exponents: ZZ(int(c.p)) for exponents, c in terms.items()}
    elif QQ.dtype is fmpq:
        domain, native = QQ, terms
    else:
        domain, native = QQ, {exponents: QQ(int(c.p), int(c.q)) for exponents, c in terms.items()}
    return Poly.new(DMP.from_dict(native, ring.dim - 1, domain), *variables)
