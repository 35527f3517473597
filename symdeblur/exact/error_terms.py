"""Closed forms that say how far a kernel is from a true inverse, and how it amplifies noise.

None of them is in the paper. `symdeblur.norm` and `symdeblur.error_bound` return them, and the
claims in `proofs.paper` prove them for every order and window. The notation is that of
`kernel_parameters`, and e_m is the exponential series up to degree m.
"""

import sympy
from flint import fmpq
from sympy import Expr, Rational, Sum, factorial, pi

from ..parameters import fresh_index
from .algebra.polynomial_values import evaluate
from .coefficients import from_rationals, multiplier_polynomial
from .heat_kernel import gaussian
from .kernel_parameters import (
    KernelParameters,
    gaussian_sigma,
    parameter_symbols,
    series_degree,
    series_ratio,
    total_time,
)


def residual_kernel(kernel: KernelParameters, x: Expr) -> Expr:
    """Return D_N ∗ K_t in one dimension, which is K_τ(x)·L_m^(1/2)(x²/4τ).

    This is the filter that blur and deblurring amount to together. A true inverse would leave an
    impulse. The Laguerre polynomial stays unevaluated.
    """
    tau = total_time(kernel)
    polynomial = sympy.assoc_laguerre(
        series_degree(kernel), Rational(1, 2), x**2 / (4 * tau), evaluate=False
    )
    return gaussian(x, t=tau) * polynomial


def remainder_constant(kernel: KernelParameters) -> Expr:
    """Return τ^(m+1)/(m+1)!, the constant in the remainder of Taylor's theorem in time."""
    terms = series_degree(kernel) + 1
    return total_time(kernel) ** terms / factorial(terms)


def squared_norm(kernel: KernelParameters) -> Expr:
    """Return ∫ D_N(x)² dx, for any dimension and shape.

    By Parseval's theorem it is the integral of the squared multiplier. For a radial kernel in n
    dimensions, with the rising factorial (a)_k, that gives

        (8πc)^(−n/2) Σ_{j,k≤m} (ρ/2)^(j+k) (n/2)_(j+k) / (j! k!).

    A product kernel has the power of the 1-D value.
    """
    dim, factors = (kernel.dim, 1) if kernel.isotropic else (1, kernel.dim)
    half_ratio = series_ratio(kernel.window) / 2
    if isinstance(kernel.order, int):
        series = _collected_series(kernel.order // 2, dim, half_ratio)
    else:
        j, k = (fresh_index(name, *parameter_symbols(kernel)) for name in "jk")
        rising_factorial = sympy.gamma(j + k + Rational(dim, 2)) / sympy.gamma(Rational(dim, 2))
        summand = half_ratio ** (j + k) * rising_factorial / (factorial(j) * factorial(k))
        series = Sum(summand, (j, 0, series_degree(kernel)), (k, 0, series_degree(kernel)))
    return (series / (2 * sympy.sqrt(pi) * gaussian_sigma(kernel)) ** dim) ** factors


def _collected_series(m: int, dim: int, half_ratio: Expr) -> Expr:
    """Return the double sum of `squared_norm`, with the terms of equal j + k collected."""
    coefficients, rising_factorial = [], fmpq(1)
    for power, coefficient in enumerate((multiplier_polynomial(m) ** 2).coeffs()):
        coefficients.append(coefficient * rising_factorial)
        rising_factorial *= fmpq(dim, 2) + power
    return evaluate(from_rationals(coefficients), half_ratio)
