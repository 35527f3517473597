"""Expansion of SymPy expressions by FLINT, which is far faster at it than ``sympy.expand``.

An expression is treated as a multivariate polynomial over the rationals. Each part that is not a
sum, a product, an integer power or a fraction becomes one *generator* of the polynomial ring: a
symbol, √2, i, 1/(a + b) or sin x. So one kind of ring serves all kinds of coefficient. Relations
between generators, such as i² = −1, are applied when the result is converted back to SymPy.

All of the exact layer computes with `Ring`, or with its shorthands `expanded` and `coefficients`.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import QQ, ZZ, Abs, Add, CRootOf, Expr, Mul, Poly, S, pi
from sympy.polys.densebasic import dmp_zeros
from sympy.polys.polyclasses import DMP

from ... import limits
from ...costs.exact import poly_bytes
from .conversion import FlintTerm, assemble, height, to_fmpq
from .sizes import Size, size_of_product, size_of_sum

# A polynomial with fewer terms is far from the limit on memory, and is spared the check.
_MANY_TERMS = 100_000


class Ring:
    """A ring of FLINT polynomials in which some SymPy expressions can be multiplied out.

    Its `generators` are the `dim` variables, followed by the `others` that the expressions hold.
    Making the ring refuses an expression whose expansion would be beyond the limits.

    >>> from sympy import sin, sqrt
    >>> from sympy.abc import a, x
    >>> f = (sqrt(2) * x + sin(a)) ** 2
    >>> ring = Ring([x], f)
    >>> ring.to_expr(ring(f).derivative(0))
    4*x + 2*sqrt(2)*sin(a)
    """

    def __init__(self, variables: Sequence[Expr], *expressions: Expr) -> None:
        self.dim = len(variables)
        self._index_of = {variable: i for i, variable in enumerate(variables)}
        self._sizes: dict[Expr, Size] = {}
        for expression in expressions:
            self.size(expression)  # This also gives each new generator its index.
        self.generators = list(self._index_of)
        self.others = self.generators[self.dim :]
        self.context = fmpq_mpoly_ctx.get(("g", len(self._index_of)), "lex")
        self._flint_generators = self.context.gens()

    def size(self, expression: Expr) -> Size:
        """Return bounds on the expansion of an expression, or refuse one beyond the limits."""
        if expression in self._sizes:
            return self._sizes[expression]
        if expression in self._index_of or _is_generator(expression):
            index = self._index_of.setdefault(expression, len(self._index_of))
            degree = 1 if index < self.dim else 0
            size = Size(degree=degree, total_degree=1, generators=frozenset([index]))
        elif expression.is_Rational:
            size = Size(bits=height(to_fmpq(expression)))
        elif expression.is_Pow:
            size = self.size(_base_or_reciprocal(expression)) ** abs(int(expression.exp))
        else:
            combine = size_of_sum if expression.is_Add else size_of_product
            size = combine([self.size(part) for part in expression.args])
        self._sizes[expression] = size
        return size

    def __call__(self, expression: Expr) -> fmpq_mpoly:
        """Return an expression in the ring's generators as a FLINT polynomial."""
        if expression in self._index_of:
            return self._flint_generators[self._index_of[expression]]
        if expression.is_Rational:
            return self.context.constant(to_fmpq(expression))
        if expression.is_Add:
            return self.sum(map(self, expression.args))
        if expression.is_Mul:
            return reduce(mul, map(self, expression.args))
        return self(_base_or_reciprocal(expression)) ** abs(int(expression.exp))

    def sum(self, parts: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
        """Return the sum of polynomials.

        Each addition copies both sides, so adding from left to right would take quadratic time.
        Partial sums of similar length are merged instead, as in a merge sort.
        """
        partial_sums: list[fmpq_mpoly] = []
        for part in parts:
            while partial_sums and len(partial_sums[-1]) <= 2 * len(part):
                part = part + partial_sums.pop()
            partial_sums.append(part)
        return sum(reversed(partial_sums), self.context.constant(0))

    def from_poly(self, poly: Poly) -> fmpq_mpoly:
        """Return a rational Poly in the ring's variables as a FLINT polynomial."""
        terms = poly.as_dict(native=True)
        if self.others or QQ.dtype is not fmpq:  # SymPy may use Python's or gmpy's fractions.
            padding = (0,) * len(self.others)
            terms = {
                exponents + padding: fmpq(int(c.numerator), int(c.denominator))
                for exponents, c in terms.items()
            }
        return self.context.from_dict(terms)

    def to_expr(self, f: fmpq_mpoly) -> Expr:
        """Return a FLINT polynomial as an expanded SymPy expression."""
        if len(f) > _MANY_TERMS:
            Size(terms=len(f)).enforce_as_expression()
        return _expanded_sum(self._reduce_radicals(f).terms(), self.generators)

    def to_poly(self, f: fmpq_mpoly) -> Poly:
        """Return a Poly in the ring's variables, over the domain that SymPy would choose for it."""
        limits.enforce_memory("this Poly", poly_bytes(len(f), self.dim), "lower its degree")
        variables = self.generators[: self.dim]
        if self.others or f.is_zero():
            return Poly.from_dict(self.coefficients(f) or {(0,) * self.dim: 0}, *variables)
        # Rational coefficients go straight into SymPy's dense representation, for speed.
        values: list[Any] = f.coeffs()
        domain = ZZ if all(c.q == 1 for c in values) else QQ
        if domain is ZZ:
            values = [ZZ(int(c.p)) for c in values]
        elif QQ.dtype is not fmpq:
            values = [QQ(int(c.p), int(c.q)) for c in values]
        rows = _dense_lists(zip(f.monoms(), values, strict=True), self.dim, domain)
        return Poly.new(DMP.new(rows, domain, self.dim - 1), *variables)

    def coefficients(self, f: fmpq_mpoly) -> dict[tuple[int, ...], Expr]:
        """Return the nonzero coefficients of f, by the exponents of the variables."""
        groups: dict[tuple[int, ...], list[FlintTerm]] = {}
        for exponents, c in self._reduce_radicals(f).terms():
            monomial = tuple(map(int, exponents[: self.dim]))
            groups.setdefault(monomial, []).append((exponents[self.dim :], c))
        sums = {monomial: _expanded_sum(terms, self.others) for monomial, terms in groups.items()}
        return {monomial: total for monomial, total in sums.items() if total != 0}

    def _reduce_radicals(self, f: fmpq_mpoly) -> fmpq_mpoly:
        """Return f modulo relations such as i² = −1 and (√2)² = 2.

        SymPy would apply them too, but this leaves it far fewer terms to build.
        """
        columns = zip(self.generators, self._flint_generators, f.degrees(), strict=True)
        for generator, flint_generator, degree in columns:
            base, exponent = generator.as_base_exp()
            if base.is_Integer and exponent.is_Rational and exponent > 0 and degree >= exponent.q:
                f %= flint_generator**exponent.q - base.p**exponent.p
        return f


def expanded(expression: Expr) -> Expr:
    """Return the expression multiplied out, leaving denominators and function arguments alone."""
    if is_expanded(expression):
        return expression
    ring = Ring((), expression)
    return ring.to_expr(ring(expression))


def coefficients(expression: Expr, variables: Sequence[Expr]) -> dict[tuple[int, ...], Expr]:
    """Return the nonzero coefficients of a polynomial, by the exponents of the variables.

    >>> from sympy.abc import a, x
    >>> coefficients((x + a) ** 2, [x])
    {(2,): 1, (1,): 2*a, (0,): a**2}
    """
    ring = Ring(variables, expression)
    return ring.coefficients(ring(expression))


def to_poly(expression: Expr, variables: Sequence[Expr]) -> Poly:
    """Return a polynomial expression as a Poly in the variables."""
    ring = Ring(variables, expression)
    return ring.to_poly(ring(expression))


def is_expanded(f: Expr, variables: Sequence[Expr] = ()) -> bool:
    """Return whether f plainly has nothing left to multiply out or to collect.

    That is so for a sum of distinct monomials, each times a fraction and square roots of integers
    or of π. If `variables` are given, the monomials may hold no other symbol. This test is ten
    times as fast as an expansion, and may answer False for other expanded expressions.
    """
    terms = Add.make_args(f)
    monomials = set()
    for term in terms:
        powers = []
        for factor in Mul.make_args(term):
            base, exponent = factor.args if factor.is_Pow else (factor, S.One)
            is_variable = base.is_Symbol and (not variables or base in variables)
            if is_variable and exponent.is_Integer and exponent.p > 0:
                powers.append(factor)
            elif not (factor.is_Rational or _is_surd(base, exponent)):
                return False
        monomials.add(frozenset(powers))
    return len(monomials) == len(terms)


def _is_surd(base: Expr, exponent: Expr) -> bool:
    """Return whether base**exponent is an odd power of the square root of an integer or of π."""
    return bool((base is pi or base.is_Integer) and exponent.is_Rational and exponent.q == 2)


def _is_generator(expression: Expr) -> bool:
    """Return whether a ring treats the expression as one indivisible symbol."""
    if expression.is_Pow:
        return not expression.exp.is_Integer or expression.exp.p == -1
    return not (expression.is_Rational or expression.is_Add or expression.is_Mul)


def _base_or_reciprocal(power: Expr) -> Expr:
    """Return b for a power bⁿ, but 1/b if n < 0: all negative powers share that generator."""
    return power.base if power.exp.p >= 0 else 1 / power.base


def _expanded_sum(terms: Iterable[FlintTerm], generators: Sequence[Expr]) -> Expr:
    """Return the SymPy sum of the terms, fully expanded.

    A power of a generator can turn into a sum, as (√(a + b))² does. The expansion is then repeated
    until nothing changes.
    """
    total = assemble(terms, generators)
    while any(map(_has_power_that_is_a_sum, generators)):
        products = (
            Mul(*map(_reduced_power, Mul.make_args(term)), evaluate=False)
            for term in Add.make_args(total)
        )
        reduced = Add(*products, evaluate=False)
        ring = Ring((), reduced)
        previous, total = total, assemble(ring(reduced).terms(), ring.generators)
        if total == previous:
            break
    return total


def _has_power_that_is_a_sum(generator: Expr) -> bool:
    """Return whether it is a CRootOf, or a root or the absolute value of a sum."""
    base, exponent = generator.as_base_exp()
    is_radical = exponent.is_Rational and not exponent.is_Integer
    return isinstance(base, CRootOf) or ((is_radical or isinstance(base, Abs)) and base.has(Add))


def _reduced_power(power: Expr) -> Expr:
    """Return a power written with lower powers of its base, if the base obeys a relation.

    A CRootOf is reduced modulo its polynomial, and (a + b)^(3/2) becomes (a + b)·√(a + b).
    """
    base, n = power.as_base_exp()
    if isinstance(base, CRootOf) and n.is_Integer and n >= base.poly.degree():
        remainder = (Poly(base.poly.gen) ** n).rem(base.poly)
        return Add(*(c * base**k for (k,), c in remainder.terms()))
    if base.is_Add and n.is_Rational and n.p > n.q > 1:
        return Mul(base ** (n.p // n.q), base ** (n % 1), evaluate=False)
    return power


def _dense_lists(terms: Iterable[tuple[Any, Any]], dim: int, domain: Any) -> list[Any]:
    """Return the nested lists in which a Poly stores its coefficients, highest power first.

    The terms are pairs (exponents, coefficient) in descending lexicographic order. Each round
    packs the last remaining variable into lists, which are the coefficients of the next round.
    """
    row: list[Any] = []
    for level in range(dim):
        rows: list[tuple[Any, list[Any]]] = []
        for exponents, value in terms:
            prefix, power = exponents[:-1], int(exponents[-1])
            if not rows or rows[-1][0] != prefix:
                row = dmp_zeros(power + 1, level - 1, domain)
                rows.append((prefix, row))
            row[-1 - power] = value
        terms = rows
    return row  # The last round makes a single row, which holds the whole polynomial.
