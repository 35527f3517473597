"""Convolution of polynomials, as a finite series of derivatives.

Blur is exp(L) with L = ½∇ᵀΣ∇, and its inverse is exp(−L). Convolution with the isotropic D_2m
is Σ r_k L^k/k!, where r_k is the ratio of its moments to the Gaussian's.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_poly
from sympy import Expr, Integer, Matrix, Poly, Symbol

from .. import limits
from .assembly import height
from .expansion import Ring
from .moments import moment_ratio, moment_ratios
from .sizes import Size, multisets, work_of

# L = Σ c·∂_i∂_j, as its terms (i, j, c).
Operator = Sequence[tuple[int, int, Expr]]
_Operator = list[tuple[int, int, fmpq_mpoly]]

# With this many terms in a row, one product beats differentiating again and again.
_DENSE = 100


@dataclass(frozen=True)
class Series:
    """The product of Σ_k r_k L^k/k! over commuting operators L. Without `m`, every r_k is 1."""

    operators: Sequence[Operator]
    m: Expr | None = None

    def __call__(self, f: Expr | Poly, variables: Sequence[Symbol]) -> Expr | Poly:
        """Apply it to a polynomial expression, or to a rational Poly in just these variables."""
        entries = [c for operator in self.operators for _, _, c in operator]
        expressions = entries if isinstance(f, Poly) else [f, *entries]
        ring = Ring(variables, *expressions)
        degree = max(f.total_degree(), 0) if isinstance(f, Poly) else ring.size(f).degree
        limits.enforce("the degree", degree, limits.DEGREE)

        ratios: Sequence[Any]
        if self.m is None:
            ratios = [1] * (degree // 2 + 1)
        elif self.m.is_Integer:
            ratios = moment_ratios(int(self.m), degree // 2)
        else:
            limits.enforce("the degree, for a symbolic order,", degree, limits.SYMBOLIC_DEGREE)
            symbolic = [moment_ratio(self.m, Integer(k)) for k in range(degree // 2 + 1)]
            ring = Ring(variables, *expressions, *symbolic)
            ratios = list(map(ring, symbolic))

        g = ring.from_poly(f) if isinstance(f, Poly) else ring(f)
        operators = [[(i, j, ring(c)) for i, j, c in operator] for operator in self.operators]
        dense = [isinstance(ratios[-1], int) and _is_dense(g, operator) for operator in operators]
        _size(g, ring.dim, degree, operators, dense, ratios).enforce()
        for operator, by_product in zip(operators, dense, strict=True):
            if by_product:
                g = _by_products(g, operator[0][0], operator[0][2].leading_coefficient(), ratios)
            else:
                g = ring.sum(_terms(g, operator, ratios))
        return ring.to_poly(g) if isinstance(f, Poly) else ring.to_expr(g)


def heat(covariance: Matrix) -> Series:
    """exp(½∇ᵀΣ∇), with one factor for each entry of Σ on or above the diagonal."""
    entries = covariance.todok().items()
    return Series([[(i, j, c / 2 if i == j else c)] for (i, j), c in entries if i <= j])


def _terms(f: fmpq_mpoly, operator: _Operator, ratios: Sequence[Any]) -> Iterator[fmpq_mpoly]:
    for k, ratio in enumerate(ratios, 1):
        if f.is_zero():
            return
        yield f * ratio
        first, *rest = (f.derivative(i).derivative(j) * (c / k) for i, j, c in operator)
        f = sum(rest, first)


def _is_dense(f: fmpq_mpoly, operator: _Operator) -> bool:
    (i, j, c), *rest = operator
    if rest or i != j or not c.is_constant() or c.is_zero() or f.degrees()[i] < _DENSE:
        return False
    return len(f) >= _DENSE * len({e[:i] + e[i + 1 :] for e in f.monoms()})


def _by_products(f: fmpq_mpoly, axis: int, c: fmpq, ratios: Sequence[int]) -> fmpq_mpoly:
    """Σ r_k (c∂²)^k/k! along one axis, with one product for the even powers and one for the odd.

    On the basis xⁿ/n!, a derivative only shifts the coefficients, so the series is a convolution.
    """
    terms = list(f.terms())
    common = fmpz(1)
    for _, a in terms:
        common = common.lcm(a.q)
    rows: dict[tuple[Any, ...], dict[int, fmpz]] = {}
    for e, a in terms:
        i, parity = divmod(int(e[axis]), 2)
        rows.setdefault((e[:axis], parity, e[axis + 1 :]), {})[i] = a.p * (common // a.q)

    top = int(f.degrees()[axis]) // 2
    factorials = list(accumulate(range(1, 2 * top + 2), mul, initial=fmpz(1)))
    p, q = (list(accumulate([n] * top, mul, initial=fmpz(1))) for n in (c.p, c.q))
    result = {}
    for (before, parity, after), row in rows.items():
        n = max(row)
        falling = list(accumulate(range(n, 0, -1), mul, initial=fmpz(1)))
        weights = fmpz_poly([ratios[k] * falling[n - k] for k in range(n + 1)])
        scaled = fmpz_poly(
            [row.get(i, 0) * p[i] * q[n - i] * factorials[2 * i + parity] for i in range(n, -1, -1)]
        )
        content = scaled.content()
        product = (scaled / content).mul_low(weights, n + 1)
        for j in range(n + 1):
            value = product[n - j] * content // (factorials[2 * j + parity] * p[j] * falling[n])
            result[(*before, 2 * j + parity, *after)] = value * q[top - n + j]
    return f.context().from_dict(result) / (common * q[top])


def _size(
    f: fmpq_mpoly,
    dim: int,
    degree: int,
    operators: Sequence[_Operator],
    dense: Sequence[bool],
    ratios: Sequence[Any],
) -> Size:
    """Bounds on the result and on the work."""
    entries = [entry for operator in operators for entry in operator]
    if f.is_zero() or not entries:
        return Size()
    degrees, steps = [int(d) for d in f.degrees()], degree // 2
    symbolic = {e for _, _, c in entries for e in c.monoms() if any(e)}
    terms = (
        min(math.prod(d + 1.0 for d in degrees[:dim]), multisets(degree, dim))
        * min(math.prod(min(d + 1.0, len(f)) for d in degrees[dim:]), len(f))
        * multisets(steps, len(symbolic) + (not isinstance(ratios[-1], int)))
    )
    passes = sum(
        _DENSE if by_product else (min(degrees[i], degrees[j]) / 2 + 1) * len(c)
        for operator, by_product in zip(operators, dense, strict=True)
        for i, j, c in operator
    )
    if terms > 2 * len(f):
        # A sparse polynomial: count instead the ways in which each term can be differentiated.
        paths = sum(
            math.prod(
                multisets(int(e[i] // 2 if i == j else min(e[i], e[j])), len(c))
                for i, j, c in entries
            )
            for e in f.monoms()
        )
        passes = min(passes, len(entries) * paths / min(terms, paths)) if paths < math.inf else 1
        terms = min(terms, paths)
    # Each of the steps multiplies by less than the degree, and by an entry of the operator.
    entry = max((height(a) for _, _, c in entries for a in c.coeffs()), default=0)
    bits = steps * (math.log2(degree + 1) + entry)
    bits += max(map(height, f.coeffs())) if terms > 2 * len(f) else 0
    return Size(terms, bits, work=work_of(terms, bits, passes))
