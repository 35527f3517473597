"""A kernel or its multiplier in float64, for `lambdify` and `plot`.

Summed in powers of u, the kernel's polynomial loses up to 5 bits for each degree. It is summed
here as a series of Laguerre polynomials instead, by their three-term recurrence, which is stable.
Intermediate numbers are kept as a mantissa and a power of two, so only the result can overflow.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, sqrt

from ..exact.coefficients import laguerre_recurrence
from ..exact.kernel_parameters import series_ratio
from .balls import tight_ball
from .radial_form import RadialForm
from .rounding import Floats

_BLOCK = 8192  # points at a time, so that the arrays of the recurrence stay in the cache
_LARGEST_U = 1e9  # Beyond it the value is below every float, at any order, width and window.
# A step multiplies the terms by at most 10⁴·_LARGEST_U, at the narrowest window,
# so this many cannot overflow.
_STEPS_BETWEEN_RESCALING = 16
_EXPONENT_BOUND = 9999  # Beyond this power of two, every result is 0 or infinite.


class RecurrenceStep(NamedTuple):
    """One step from the term T_k of the polynomial P = Σ T_k to the next, where T_0 = 1.

    The step is E ← carry·E − slope·u·T_k, and then T_(k+1) = ratio·T_k + E. This is Reinsch's
    modification of the three-term recurrence: `ratio` is T_(k+1)/T_k at u = 0, and E is the excess
    over that, so a small u is never added to a large constant.
    """

    ratio: float
    carry: float
    slope: float


class RadialFloats:
    """A `RadialForm` as a function of float arrays."""

    def __init__(self, form: RadialForm) -> None:
        self.of = form.of
        self.isotropic = form.kernel.isotropic
        self.decay = float(form.decay)
        self.amplitude = _mantissa_and_exponent(form.amplitude)
        self.root_of_scale = _mantissa_and_exponent(sqrt(form.scale, evaluate=False))
        self.recurrence = _recurrence(form)

    @np.errstate(all="ignore")
    def __call__(self, arrays: Sequence[Floats], stretch: Floats | None = None) -> Floats:
        """Return the values, given one array for each coordinate. The arrays broadcast.

        `stretch` multiplies the kernel's width. Where it is negative or NaN, the result is NaN.
        """
        np.broadcast(*arrays)  # This raises at once if the shapes do not fit.
        scale_mantissa, scale_exponent = map(np.asarray, self.root_of_scale)
        mantissa, exponent = map(np.asarray, self.amplitude)
        if stretch is not None:
            # A kernel s times as wide is D(x/s)/sⁿ, and its multiplier is that of D at s·ω.
            fraction, power = np.frexp(np.where(stretch >= 0, stretch, np.nan))
            if self.of == "multiplier":
                scale_mantissa, scale_exponent = scale_mantissa * fraction, scale_exponent + power
            else:
                scale_mantissa, scale_exponent = scale_mantissa / fraction, scale_exponent - power
                mantissa = mantissa / fraction ** len(arrays)
                exponent = exponent - power * len(arrays)
        squares = [(np.ldexp(x, scale_exponent) * scale_mantissa) ** 2 for x in arrays]
        for u in [sum(squares)] if self.isotropic else squares:
            flat = np.minimum(u, _LARGEST_U).ravel()
            mantissas, exponents = np.empty(flat.size), np.empty(flat.size, np.int64)
            for start in range(0, flat.size, _BLOCK):
                block = slice(start, start + _BLOCK)
                mantissas[block], exponents[block] = self._factor(flat[block])
            mantissa = mantissa * mantissas.reshape(np.shape(u))
            exponent = exponent + exponents.reshape(np.shape(u))
        exponent = np.clip(exponent, -_EXPONENT_BOUND, _EXPONENT_BOUND).astype(np.int32)
        return np.asarray(np.ldexp(mantissa, exponent) + 0.0)  # The addition turns −0.0 into 0.0.

    def _factor(self, u: Floats) -> tuple[Floats, NDArray[np.int64]]:
        """Return exp(−decay·u)·P(u), as mantissas and exponents of two."""
        halvings = np.nan_to_num(np.floor(u * (self.decay / math.log(2))))
        term = np.exp(halvings * math.log(2) - self.decay * u)
        exponent = -halvings.astype(np.int64)
        excess, total = np.zeros_like(u), term.copy()
        for count, step in enumerate(self.recurrence, 1):
            excess = step.carry * excess - step.slope * u * term
            term = step.ratio * term + excess
            total += term
            if count % _STEPS_BETWEEN_RESCALING == 0:
                _, shift = np.frexp(np.abs(total) + np.abs(term))
                term, excess, total = (np.ldexp(x, -shift) for x in (term, excess, total))
                exponent += shift
        total, shift = np.frexp(total)
        return total, exponent + shift


def _recurrence(form: RadialForm) -> list[RecurrenceStep]:
    """Return the steps that generate the terms of the form's polynomial."""
    if form.of == "multiplier":
        # The terms are the monomials, which are all positive and so cannot cancel.
        coefficients = [int(c) for c in form.polynomial.numer().coeffs()]
        return [
            RecurrenceStep(ratio=0.0, carry=0.0, slope=-following / current)
            for current, following in pairwise(coefficients)
        ]
    dim = form.kernel.dim if form.kernel.isotropic else 1
    exact_rho = series_ratio(form.kernel.window)
    rho = Fraction(int(exact_rho.p), int(exact_rho.q))
    steps = []
    ratio = Fraction(1)
    for k in range(form.degree):
        a, b, c = laguerre_recurrence(k, dim, rho)  # T_(k+1) = (a − b·u)·T_k − c·T_(k−1)
        carry = c / ratio if k > 0 else Fraction(0)
        ratio = a - carry
        steps.append(RecurrenceStep(ratio=float(ratio), carry=float(carry), slope=float(b)))
    return steps


def _mantissa_and_exponent(number: Expr) -> tuple[float, int]:
    """Write a positive number of any size as f·2^e with 1 ≤ f ≤ 2, and return (f, e)."""
    mantissa, exponent = map(int, tight_ball(number, "the kernel's width").mid().man_exp())
    shift = mantissa.bit_length() - 1
    return mantissa / (1 << shift), exponent + shift
