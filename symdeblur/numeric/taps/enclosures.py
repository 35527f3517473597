"""The taps of the blur and of D_2m as balls that contain their true values.

There are three cases, and `rounded` picks one of them:

- `from_linear_system` gives the taps that undo the sampled blur exactly on polynomials.
- `from_formula` samples or integrates the continuous kernel.
- `of_truncated_blur` gives the taps of a Gaussian that ends at a radius.

Each works at the current precision of `balls.precision`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from flint import arb, arb_mat, arb_poly, fmpq, fmpq_poly

from ...exact.heat_kernel import gaussian
from ...exact.kernel_series import rational_polynomial
from ..balls import to_ball
from ..zeros import vanishes
from . import lattice
from .descriptions import AxisBlur, AxisKernel


@dataclass(frozen=True)
class TapEnclosure:
    """The taps of one or more orders, as functions of the pixel j ≥ 0.

    `taps` returns one ball for each order. `majorant` is a polynomial such that
    |tap| ≤ g(j)·majorant(j), where g is the kernel's Gaussian with g(0) = 1. It has nonnegative
    coefficients, on the powers of j² or on the basis of `lattice`, and serves to bound the tails.
    """

    taps: Callable[[int], list[arb]]
    majorant: Callable[[int], arb]


def from_linear_system(kernel: AxisKernel) -> TapEnclosure:
    """Return the taps that undo the blur's own taps on polynomials."""
    blur, m, variance = kernel.blur, kernel.degrees[-1], to_ball(kernel.width**2)
    own_gaussian = lattice.sampled_gaussian(variance)
    own_moments = lattice.moments(own_gaussian, variance, 2 * m)
    same_gaussian = blur == AxisBlur(kernel.width)
    blur_moments = own_moments if same_gaussian else _blur_moments(blur, m)
    total = blur_moments[0] if blur.sampling == "lattice" else arb(1)
    normalised = [moment / total for moment in blur_moments[: m + 1]]
    solutions = lattice.solve(kernel.degrees, own_moments, normalised)

    # The matrix has a row for each element of the basis, and a column for each order.
    rows = list(zip_longest(*solutions, fillvalue=arb(0)))
    coefficients = arb_mat(rows)
    magnitudes = arb_mat([[sum(map(abs, row))] for row in rows])
    return TapEnclosure(
        taps=lambda j: (lattice.basis(m, j) * coefficients * own_gaussian(j)).entries(),
        majorant=lambda j: (lattice.basis(m, j) * magnitudes)[0, 0],
    )


def from_formula(kernel: AxisKernel) -> TapEnclosure:
    """Return the point samples or the cell integrals of the continuous kernel.

    For lattice sampling, the balls of the samples are widened by the bound on aliasing, so that
    they contain the solution of the linear system.
    """
    degrees, sampling, width = kernel.degrees, kernel.blur.sampling, kernel.width
    # The kernel is peak·exp(−u)·P(u), with u = scale·x².
    peak, scale = to_ball(gaussian(0, sigma=width)), 1 / to_ball(2 * width**2)
    variance, window = to_ball(kernel.blur.sigma**2), to_ball(kernel.window)
    exact = [rational_polynomial(m, 1, kernel.window) for m in degrees]
    polynomials = [arb_poly(p) for p in exact]
    if sampling == "lattice":
        error = lattice.aliasing(degrees[-1], variance)
        errors = [arb(0, error / arb.fac_ui(i)) for i in range(degrees[-1] + 1)]
        polynomials = [p + arb_poly(errors[: len(p)]) for p in polynomials]
    magnitudes = sum((arb_poly([abs(c) for c in p.coeffs()]) for p in polynomials), arb_poly())

    def value_at_root(m: int, j: int) -> arb:
        """Return the polynomial part of a tap at an exact root of the continuous kernel."""
        return lattice.correction(m, variance, window, j) if sampling == "lattice" else arb(0)

    def point_samples(j: int) -> list[arb]:
        u = j * j * scale
        values = [p(u) for p in polynomials]
        for i, m in enumerate(degrees):
            if values[i].contains(0) and vanishes(exact[i], j * j / width**2 / 2):
                values[i] = value_at_root(m, j)
        gaussian_value = peak * (-u).exp()
        return [gaussian_value * value for value in values]

    tail_polynomials = [_tail_polynomial(p) for p in exact] if sampling == "cell" else []

    @lru_cache(maxsize=2)  # Neighbouring cells share a boundary.
    def tail_integrals(j: int) -> list[arb]:
        """Return the integrals of the kernels from j + 1/2 to infinity."""
        u = scale * (j + 0.5) * (j + 0.5)
        gaussian_tail, boundary_factor = u.sqrt().erfc() / 2, peak * (j + 0.5) * (-u).exp()
        return [gaussian_tail + boundary_factor * q(u) for q in tail_polynomials]

    def cell_integrals(j: int) -> list[arb]:
        if j == 0:
            return [1 - 2 * outer for outer in tail_integrals(0)]
        pairs = zip(tail_integrals(j - 1), tail_integrals(j), strict=True)
        return [inner - outer for inner, outer in pairs]

    return TapEnclosure(
        taps=cell_integrals if sampling == "cell" else point_samples,
        majorant=lambda j: peak * magnitudes(j * j * scale),
    )


def of_truncated_blur(blur: AxisBlur) -> TapEnclosure:
    """Return the taps of a blur that ends at its radius."""
    whole, radius = _unnormalised(blur), blur.radius or 0
    total = _blur_moments(blur, 0)[0] if blur.sampling == "lattice" else arb(1)
    return TapEnclosure(
        taps=lambda j: [whole.taps(j)[0] / total if j <= radius else arb(0)],
        majorant=lambda j: whole.majorant(j) / total,
    )


def _unnormalised(blur: AxisBlur) -> TapEnclosure:
    """Return the blur's taps before truncation, and before lattice taps are scaled to sum to 1."""
    sampling = "point" if blur.sampling == "lattice" else blur.sampling
    return from_formula(AxisKernel(replace(blur, sampling=sampling), [0]))


def _blur_moments(blur: AxisBlur, highest: int) -> Sequence[arb]:
    """Return the moments from 0 to `highest` of the unnormalised taps within the blur's radius."""
    taps = _unnormalised(blur).taps
    return lattice.moments(lambda j: taps(j)[0], to_ball(blur.sigma**2), highest, blur.radius)


def _tail_polynomial(polynomial: fmpq_poly) -> arb_poly:
    """Return the Q with ∫ₓ^∞ K·P(u) = ∫ₓ^∞ K + x·K(x)·Q(u), for a kernel K·P(u) of integral 1.

    Differentiating gives (2u − 1)·Q − 2u·Q′ = P − 1, which is solved from the highest power down.
    """
    coefficients, coefficient = [], fmpq(0)
    for k in range(polynomial.degree(), 0, -1):
        coefficient = (polynomial[k] + (2 * k + 1) * coefficient) / 2  # that of u^(k−1)
        coefficients.append(coefficient)
    return arb_poly(coefficients[::-1])
