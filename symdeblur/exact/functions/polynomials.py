"""Blur, deblurring and convolution of polynomials, as finite series of derivatives.

Blur with the covariance Σ is the operator exp(L), where L = ½∇ᵀΣ∇, and its inverse is exp(−L).
Convolution with the isotropic kernel D_2m of window w is e_m(−(1 + w²)L)·exp(w²L), where e_m is the
exponential series cut after the power m. Each L lowers the degree by two, so on a polynomial all
these series end. They are summed on FLINT's polynomials.

The operators use this module for polynomial inputs, and for the amplitude of every other term.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_poly
from sympy import Expr, Integer, Matrix, Poly, S, Symbol

from ... import limits
from ...costs.exact import flint_work, monomial_count
from ..algebra.conversion import height
from ..algebra.ring import Ring
from ..algebra.sizes import Size
from ..coefficients import common_denominator
from ..kernel_parameters import KernelParameters, series_degree, series_ratio
from ..moments import moment_ratio

# An operator L = Σ c·∂_i∂_j, as its terms (i, j, c), with c in SymPy or in FLINT.
SecondOrderOperator: TypeAlias = Sequence[tuple[int, int, Expr]]
_FlintOperator: TypeAlias = list[tuple[int, int, fmpq_mpoly]]

# One Taylor shift costs about as much as this many passes of differentiation. So it pays for a
# polynomial with at least this many terms along one axis.
_PASSES_PER_TAYLOR_SHIFT = 100


class _SeriesFactor(NamedTuple):
    """The operator Σ_k weights[k]·L^k/k!. All factors of a series commute."""

    operator: _FlintOperator
    weights: Sequence[Any]
    by_taylor_shift: bool = False  # whether it is some exp(c∂²) that `_taylor_shift` does faster


@dataclass(frozen=True)
class DerivativeSeries:
    """The product of exp(L) over some operators L.

    With `m`, each factor is instead e_m(−(1 + w²)L)·exp(w²L), where w is the `window`.

    >>> from sympy import Rational
    >>> from sympy.abc import x
    >>> DerivativeSeries([[(0, 0, Rational(1, 4))]])(x**4, [x])
    x**4 + 3*x**2 + 3/4
    """

    operators: Sequence[SecondOrderOperator]
    m: Expr | None = None
    window: Expr = S.One

    def __call__(self, f: Expr | Poly, variables: Sequence[Symbol]) -> Expr | Poly:
        """Apply the series to a polynomial expression, or to a rational Poly in the variables."""
        constants = [c for operator in self.operators for _, _, c in operator]
        constants.append(self.window**2)
        symbolic_weights = self._symbolic_weights(f, variables)
        if isinstance(f, Poly):
            ring = Ring(variables, *constants, *symbolic_weights)
            g = ring.from_poly(f)
            degree = max(int(g.total_degree()), 0)
        else:
            ring = Ring(variables, f, *constants, *symbolic_weights)
            g, degree = ring(f), ring.size(f).degree
        limits.enforce("the degree", degree, limits.DEGREE)

        operators = [[(i, j, ring(c)) for i, j, c in operator] for operator in self.operators]
        if symbolic_weights:
            weights = [ring(weight) for weight in symbolic_weights]
            factors = [_SeriesFactor(operator, weights) for operator in operators]
        else:
            factors = self._numeric_factors(operators, ring(self.window**2), g, degree)
        scale = 1 if self.window == 1 else 1 + ring(self.window**2)
        entries = [(i, j, scale * c) for operator in operators for i, j, c in operator]
        size = _size_of_result(g, ring.dim, degree, entries, factors)
        if isinstance(f, Poly):
            size.enforce()
        else:
            size.enforce_as_expression()

        for factor in factors:
            if factor.by_taylor_shift:
                ((axis, _, c),) = factor.operator
                g = _taylor_shift(g, axis, c.leading_coefficient())
            else:
                g = ring.sum(_series_terms(g, factor))
        return ring.to_poly(g) if isinstance(f, Poly) else ring.to_expr(g)

    def _symbolic_weights(self, f: Expr | Poly, variables: Sequence[Symbol]) -> list[Expr]:
        """Return the r_k for which each factor is Σ r_k·L^k/k! if m is symbolic, or else nothing.

        r_k is the kernel's moment of degree 2k divided by that of the blur's Gaussian.
        """
        if self.m is None or self.m.is_Integer:
            return []
        degree = Ring(variables).size(f.as_expr()).degree
        limits.enforce("the degree, for a symbolic order,", degree, limits.SYMBOLIC_DEGREE)
        ratio = series_ratio(self.window)
        return [
            moment_ratio(self.m, Integer(k), ratio) * self.window ** (2 * k)
            for k in range(degree // 2 + 1)
        ]

    def _numeric_factors(
        self,
        operators: Sequence[_FlintOperator],
        window_squared: fmpq_mpoly,
        f: fmpq_mpoly,
        degree: int,
    ) -> list[_SeriesFactor]:
        """Return the factors to apply to a polynomial f of this degree, if m is not symbolic."""
        ones = [1] * (degree // 2 + 1)

        def exponential(i: int, j: int, c: fmpq_mpoly) -> _SeriesFactor:
            return _SeriesFactor([(i, j, c)], ones, _suits_taylor_shift(f, i, j, c))

        # exp(L) is the product of exp(c·∂_i∂_j) over the terms of L.
        entries = [entry for operator in operators for entry in operator]
        if self.m is not None and self.m >= degree // 2:
            # On f, e_m is the whole exponential series, and so the product is exp(−L).
            return [exponential(i, j, -c) for i, j, c in entries]
        factors = [exponential(i, j, window_squared * c) for i, j, c in entries]
        if self.m is not None:
            for operator in operators:
                scaled = [(i, j, -(1 + window_squared) * c) for i, j, c in operator]
                factors.append(_SeriesFactor(scaled, ones[: int(self.m) + 1]))
        return factors


def heat_series(covariance: Matrix) -> DerivativeSeries:
    """Return exp(½∇ᵀΣ∇), the blur with the covariance Σ."""
    upper_triangle = ((i, j, c) for (i, j), c in covariance.todok().items() if i <= j)
    return DerivativeSeries([[(i, j, c / 2 if i == j else c)] for i, j, c in upper_triangle])


def kernel_series(kernel: KernelParameters, dim: int) -> DerivativeSeries:
    """Return the convolution with D_N, on polynomials in `dim` variables."""
    laplacian = [(axis, axis, kernel.t) for axis in range(dim)]
    # The isotropic kernel is one series in tΔ, and the product kernel has one for each axis.
    operators = [laplacian] if kernel.isotropic else [[entry] for entry in laplacian]
    return DerivativeSeries(operators, series_degree(kernel), kernel.window)


def _series_terms(f: fmpq_mpoly, factor: _SeriesFactor) -> Iterator[fmpq_mpoly]:
    """Yield the terms weights[k]·L^k f/k! of one factor, until they vanish."""
    for k, weight in enumerate(factor.weights):
        if f.is_zero():
            return
        yield f if weight == 1 else f * weight
        first, *rest = (
            f.derivative(i).derivative(j) * (c / (k + 1)) for i, j, c in factor.operator
        )
        f = sum(rest, first)


def _suits_taylor_shift(f: fmpq_mpoly, i: int, j: int, c: fmpq_mpoly) -> bool:
    """Return whether `_taylor_shift` applies to exp(c·∂_i∂_j), and is the faster way for f."""
    if i != j or not c.is_constant() or c.is_zero() or f.degrees()[i] < _PASSES_PER_TAYLOR_SHIFT:
        return False
    rows = {exponents[:i] + exponents[i + 1 :] for exponents in f.monoms()}
    return len(f) >= _PASSES_PER_TAYLOR_SHIFT * len(rows)


def _taylor_shift(f: fmpq_mpoly, axis: int, c: fmpq) -> fmpq_mpoly:
    """Return exp(c∂²) f along one axis, by Taylor shifts of its even and of its odd powers.

    Identify x^(2n)/(2n − 1)!! with yⁿ. Then ∂² acts as 2·d/dy does, so exp(c∂²) is the shift
    y → y + 2c, which FLINT does in one call. The same holds for x^(2n+1)/(2n + 1)!!.
    """
    terms = list(f.terms())
    denominator = common_denominator(a for _, a in terms)
    # One row for each parity and each monomial in the other generators, with integer entries.
    rows: dict[tuple[Any, ...], dict[int, fmpz]] = {}
    for exponents, a in terms:
        n, parity = divmod(int(exponents[axis]), 2)
        row = rows.setdefault((exponents[:axis], parity, exponents[axis + 1 :]), {})
        row[n] = a.p * (denominator // a.q)

    # With 2c = p/q, scaling y by p/q leaves a shift by 1, which needs only integers.
    highest = int(f.degrees()[axis]) // 2
    p_powers = _running_products([(2 * c).p] * highest)
    q_powers = _running_products([(2 * c).q] * highest)
    scales = []  # scales[parity][n] = (2n − 1 + 2·parity)!!·pⁿ
    for parity in 0, 1:
        double_factorials = _running_products(range(1 + 2 * parity, 2 * highest + 2, 2))
        scales.append(list(map(mul, double_factorials, p_powers)))

    result = {}
    for (before, parity, after), row in rows.items():
        top, scale = max(row), scales[parity]
        in_y = fmpz_poly([row.get(n, 0) * scale[n] * q_powers[top - n] for n in range(top + 1)])
        shifted = in_y(fmpz_poly([1, 1]))
        for n, value in enumerate(shifted.coeffs()):
            exponents = (*before, 2 * n + parity, *after)
            result[exponents] = value / scale[n] * q_powers[highest - top + n]
    return f.context().from_dict(result) / (denominator * q_powers[highest])


def _running_products(factors: Sequence[fmpz | int]) -> list[fmpz]:
    """Return 1, the first factor, the product of the first two, and so on."""
    return list(accumulate(factors, mul, initial=fmpz(1)))


def _size_of_result(
    f: fmpq_mpoly, dim: int, degree: int, entries: _FlintOperator, factors: Sequence[_SeriesFactor]
) -> Size:
    """Return bounds on the result of applying the factors to f, and on the work of doing so.

    The first `dim` generators are the variables. `entries` holds the terms of all operators.
    """
    if f.is_zero() or not entries:
        return Size()
    degrees = [int(d) for d in f.degrees()]
    steps = degree // 2  # the highest power of L that leaves anything

    # A term of the result is a monomial in the variables, times one in the parameters of f, times
    # one in the symbols of the series.
    in_variables = min(math.prod(d + 1.0 for d in degrees[:dim]), monomial_count(degree, dim))
    in_parameters = min(math.prod(min(d + 1, len(f)) for d in degrees[dim:]), len(f))
    series_symbols = len({e for _, _, c in entries for e in c.monoms() if any(e)})
    if not isinstance(factors[0].weights[-1], int):
        series_symbols += 1
    terms = in_variables * in_parameters * monomial_count(steps, series_symbols)

    passes = 0.0
    for factor in factors:
        for i, j, c in factor.operator:
            if factor.by_taylor_shift:
                passes += _PASSES_PER_TAYLOR_SHIFT
            else:
                passes += min(degrees[i] / 2 + 1, degrees[j] / 2 + 1, len(factor.weights)) * len(c)

    if terms > 2 * len(f):  # f is sparse, and a count of derivatives may give a smaller bound.
        derivatives = sum(_derivative_count(exponents, entries) for exponents in f.monoms())
        terms = min(terms, derivatives)
        passes = min(passes, len(entries) * derivatives / terms) if derivatives < math.inf else 1

    # Each step multiplies a coefficient by less than the degree, and by an entry of an operator.
    entry_bits = max((height(a) for _, _, c in entries for a in c.coeffs()), default=0)
    bits = steps * (math.log2(degree + 1) + entry_bits)
    if terms > 2 * len(f):  # The digits of f itself count only if they are copied to new terms.
        bits += max(map(height, f.coeffs()))
    return Size(terms, bits, work=flint_work(terms, bits, passes))


def _derivative_count(exponents: Sequence[Any], entries: _FlintOperator) -> float:
    """Return the number of ways in which powers of the entries can differentiate one monomial."""
    count = 1.0
    for i, j, c in entries:
        highest_power = exponents[i] // 2 if i == j else min(exponents[i], exponents[j])
        count *= monomial_count(int(highest_power), len(c))
    return count
