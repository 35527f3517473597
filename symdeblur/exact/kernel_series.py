"""The series that defines D_N: its summands, and its polynomial once the order is a number.

This is the one place that states the kernel's formula (section 4 of the paper). With m = ⌊N/2⌋ and
the notation of `kernel_parameters`, a radial kernel in n dimensions is

    K_c(x) Σ_{k≤m} ρ^k L_k^(n/2−1)(|x|²/4c).

In one dimension the Laguerre polynomial is a Hermite polynomial of twice the degree, which gives
the paper's form. `Kernel` and `forms` build their expressions from these functions.
"""

import math

import sympy
from flint import fmpq_poly
from sympy import Add, Expr, Mul, Rational, S, factorial, sqrt

from .. import limits
from .algebra.conversion import height, to_fmpq
from .algebra.polynomial_values import evaluate
from .algebra.ring import expanded
from .coefficients import kernel_coefficients, kernel_polynomial
from .kernel_parameters import KernelParameters, gaussian_sigma, series_ratio


def hermite_summand(kernel: KernelParameters, k: Expr, x: Expr) -> Expr:
    """Return (−ρ/4)^k H_2k(x/√(4c))/k!, term k of the series in one dimension."""
    weight = S.NegativeOne**k * power_by_factors(series_ratio(kernel.window) / 4, k) / factorial(k)
    polynomial = sympy.hermite(2 * k, x / (sqrt(2) * gaussian_sigma(kernel)), evaluate=False)
    return weight * polynomial


def laguerre_summand(kernel: KernelParameters, k: Expr, dim: int, u: Expr) -> Expr:
    """Return ρ^k L_k^(dim/2−1)(u), term k of the series in `dim` dimensions at u = |x|²/4c."""
    keep_name = k.is_Integer  # SymPy would write out a polynomial of a given degree.
    if dim == 2:
        polynomial = sympy.laguerre(k, u, evaluate=not keep_name)
    else:
        polynomial = sympy.assoc_laguerre(k, Rational(dim, 2) - 1, u, evaluate=not keep_name)
    return power_by_factors(series_ratio(kernel.window), k) * polynomial


def rational_polynomial(m: int, dim: int, window: Expr) -> fmpq_poly:
    """Return the series as a polynomial in u = |x|²/4c, for a window whose square is rational."""
    ratio = to_fmpq(series_ratio(window))
    digits = m * m * height(ratio) * math.log10(2)  # m coefficients, each of degree m in ρ
    limits.enforce("the number of digits in the kernel", round(digits), limits.TOTAL_DIGITS)
    return kernel_polynomial(m, dim, ratio)


def general_coefficients(m: int, dim: int, window: Expr) -> list[Expr]:
    """Return the coefficients of that polynomial for any window, as polynomials in 1/w²."""
    limits.enforce(
        "the order of a kernel whose window is a symbol or has an irrational square",
        2 * m,
        limits.GENERAL_WINDOW_ORDER,
    )
    ratio = fmpq_poly([1, 1])  # ρ = 1 + v, in the unknown v = 1/w²
    return [evaluate(c, 1 / window**2) for c in kernel_coefficients(m, dim, ratio)]


def polynomial_at(m: int, dim: int, window: Expr, u: Expr) -> Expr:
    """Return the value of the series at u = |x|²/4c, in powers of u."""
    if series_ratio(window).is_Rational:
        return evaluate(rational_polynomial(m, dim, window), u)
    coefficients = general_coefficients(m, dim, window)
    value = Add(*(coefficient * u**j for j, coefficient in enumerate(coefficients)))
    return expanded(value) if value.is_number else value  # so that a root gives a plain 0


def power_by_factors(base: Expr, k: Expr) -> Expr:
    """Return base^k for an integer k, with each factor of the base raised separately."""
    number, rest = base.as_coeff_Mul()
    powers = (factor ** (exponent * k) for factor, exponent in rest.as_powers_dict().items())
    return Mul(S(number.p) ** k, S(number.q) ** -k, *powers)
