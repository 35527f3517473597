"""The coefficients of the polynomials behind D_N (section 4 of the paper), in FLINT's types.

Each polynomial is built by a recurrence on its coefficients, so the number of operations grows
only linearly with the degree. `Kernel` turns the coefficients into expressions, and the numeric
layer evaluates the same coefficients for tables and taps.

Throughout, m = ⌊N/2⌋ and L_k^(α) is the generalised Laguerre polynomial.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, TypeVar

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

# The ratio ρ is a fraction, or a polynomial in an unknown if the window is no root of a fraction.
Ratio = TypeVar("Ratio", fmpq, fmpq_poly)


def hermite_polynomial(n: int) -> fmpz_poly:
    """Return the Hermite polynomial H_n.

    The leading coefficient is 2ⁿ. Each lower one follows from the ratio of two consecutive terms
    in the explicit sum.
    """
    coefficients = [fmpz(0)] * n + [fmpz(2) ** n]
    for j in range(n, 1, -2):
        coefficients[j - 2] = -coefficients[j] * (j * (j - 1)) // (2 * (n - j + 2))
    return fmpz_poly(coefficients)


def kernel_coefficients(m: int, dim: int, ratio: Ratio) -> list[Ratio]:
    """Return the coefficients of P(u) = Σ_{k≤m} ρ^k L_k^(dim/2−1)(u), lowest degree first.

    The isotropic kernel of order 2m is K_c·P(|x|²/4c), where K_c is the kernel's own Gaussian.
    With a window w, the ratio is ρ = 1 + 1/w². The paper has w = 1 and ρ = 2.

    The coefficient of u^j is (−ρ)^j T_j/j!, where T_j = Σ_{i≤m−j} ρ^i C(i + j + dim/2 − 1, i).
    Pascal's rule gives T_j = (1 − ρ) T_{j+1} + ρ^(m−j) C(m + dim/2, m − j), so the loop runs
    downward from j = m and takes one step for each coefficient.
    """
    binomial_term: Any = ratio**0  # ρ^(m−j) C(m + dim/2, m − j)
    inner_sum: Any = ratio * 0  # T_j
    scale: Any = (-ratio) ** m / math.factorial(m)  # (−ρ)^j/j!
    coefficients = []
    for j in range(m, -1, -1):
        inner_sum = binomial_term + (1 - ratio) * inner_sum
        coefficients.append(scale * inner_sum)
        binomial_term = binomial_term * fmpq(2 * j + dim, 2 * (m - j + 1)) * ratio
        scale = scale * -j / ratio
    return coefficients[::-1]


@lru_cache(maxsize=16)
def kernel_polynomial(m: int, dim: int = 1, ratio: fmpq | int = 2) -> fmpq_poly:
    """Return the polynomial P of `kernel_coefficients` for a rational ratio."""
    return from_rationals(kernel_coefficients(m, dim, fmpq(ratio)))


def multiplier_polynomial(m: int) -> fmpq_poly:
    """Return e_m(u) = Σ_{k≤m} u^k/k!, the exponential series up to degree m.

    The Fourier transform of the kernel of order 2m is exp(−c|ω|²)·e_m((t + c)|ω|²), where t is the
    time of the blur and c that of the kernel's own Gaussian.
    """
    numerators = [fmpz(1)]  # m!/k!, for k from m down to 0
    for k in range(m, 0, -1):
        numerators.append(numerators[-1] * k)
    return fmpq_poly(numerators[::-1], numerators[-1])


def laguerre_recurrence(k: int, dim: int, ratio: Fraction) -> tuple[Fraction, Fraction, Fraction]:
    """Return (a, b, c) such that T_{k+1} = (a − b·u) T_k − c T_{k−1}.

    Here T_k = ρ^k L_k^(dim/2−1)(u) are the terms of the kernel's polynomial, and ρ is the ratio.
    """
    alpha = Fraction(dim, 2) - 1
    return ratio * (2 * k + 1 + alpha) / (k + 1), ratio / (k + 1), ratio**2 * (k + alpha) / (k + 1)


def common_denominator(fractions: Iterable[fmpq]) -> fmpz:
    """Return the least common denominator of the fractions."""
    return reduce(fmpz.lcm, (fraction.q for fraction in fractions), fmpz(1))


def from_rationals(coefficients: Sequence[fmpq]) -> fmpq_poly:
    """Return the polynomial with these coefficients, lowest degree first.

    FLINT's own constructor takes quadratic time, because it rescales all earlier coefficients
    whenever it meets a new denominator.
    """
    denominator = common_denominator(coefficients)
    return fmpq_poly([c.p * (denominator // c.q) for c in coefficients], denominator)
