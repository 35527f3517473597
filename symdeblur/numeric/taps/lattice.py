"""The linear system for lattice taps, which undo a sampled blur exactly on polynomials.

This is the discrete counterpart of the paper's uniqueness theorem (section 4). Given a Gaussian
g(j) and a symmetric blur, exactly one polynomial P of degree m makes the taps g(j)·P(j²) undo that
blur on all polynomials up to degree 2m + 1. `solve` finds P in ball arithmetic, for `enclosures`.

If the blur is wide and not truncated, P differs from the polynomial of D_2m only by aliasing.
`aliasing` bounds that difference, which often makes the solve needless, and `correction` gives its
leading term.

Polynomials are written in the Newton basis N_l(j) = j²(j² − 1²)…(j² − (l − 1)²). The *moments* of
taps w are the sums Σ_j w_j·N_l(j). In the basis of the powers of j², the system would lose about
m²/σ² bits. N_l vanishes at the pixels nearer than l, so nothing large cancels however small σ is.

A comparison of balls is true only if it is certain. So ``not a > b`` means that a may be at most b.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, count
from operator import mul

from flint import acb, acb_poly, arb, arb_mat, arb_poly, ctx

from ...exact.coefficients import hermite_polynomial
from ...progress import progress


def sampled_gaussian(variance: arb) -> Callable[[int], arb]:
    """Return the function g(j) = exp(−j²/2·variance)."""
    return lambda j: (-j * j / (2 * variance)).exp()


def basis(m: int, j: int) -> arb_mat:
    """Return the row N_0(j), …, N_m(j)."""
    factors = (j * j - n * n for n in range(m))
    return arb_mat([list(accumulate(factors, mul, initial=arb(1)))])


def moments(
    tap: Callable[[int], arb], variance: arb, highest: int, radius: int | None = None
) -> list[arb]:
    """Return the moments from 0 to `highest` of a Gaussian's samples or cell integrals.

    The sums run over the pixels within the radius, or over all pixels. Once the terms fall below
    the working precision, the rest is bounded by a geometric series and added to the ball's radius.
    """
    tap, epsilon = cache(tap), arb(2) ** -ctx.prec
    # A cell starts half a pixel before its centre, where the Gaussian falls this much more slowly.
    cell_factor = (1 / (2 * variance)).exp()
    sums = []
    for n in progress(range(highest + 1), "moments"):
        # Only one side is summed, and the centre counts half. N_n is 0 before the pixel n.
        if n == 0:
            total, first_pixel, basis_value = tap(0) / 2, 1, arb(1)
        else:
            total, first_pixel, basis_value = arb(0), n, arb(math.factorial(2 * n) // 2)
        for j in count(first_pixel) if radius is None else range(first_pixel, radius + 1):
            term = tap(j) * basis_value
            total += term
            if j > n and not term > epsilon * total:
                ratio = cell_factor * ratio_bound(n, j, variance)
                if not ratio.mid() >= 1:
                    total += arb(0, (term * ratio / (1 - ratio)).abs_upper())
                    break
            basis_value = basis_value * ((j + 1) * (j + n)) / (j * (j + 1 - n))  # N_n(j + 1)
        sums.append(2 * total)
    return sums


def solve(degrees: Sequence[int], gaussian: list[arb], blur: list[arb]) -> list[list[arb]]:
    """Return the coefficients of P in the Newton basis, for each m in `degrees`.

    `gaussian` has the moments of g up to 2m, and `blur` those of the blur up to m. The system's
    matrix is the Gram matrix Σ_j g·N_k·N_l. The modified Chebyshev algorithm factors it as UᵀDU in
    O(m²) operations, and one factorisation serves all lower degrees too.
    """
    m = max(degrees)
    right_side = _required_moments(blur, m)

    # Let p_k be the monic orthogonal polynomials of the weight g. In step k, `row` has the mixed
    # moments Σ_j g·p_k·N_l for l ≥ k. The forward substitution runs along with the factorisation.
    upper = []  # the rows of U, to the right of its unit diagonal
    scaled_right_side = []  # D⁻¹U⁻ᵀ times the right side
    row, previous_row = gaussian, [arb(1)] + [arb(0)] * (2 * m + 2)
    for k in progress(range(m + 1), "solving"):
        pivot = row[0]
        upper.append([moment / pivot for moment in row[1 : m + 1 - k]])
        scaled_right_side.append(right_side[k] / pivot)
        for i, factor in enumerate(upper[k], start=k + 1):
            right_side[i] -= factor * right_side[k]
        if k < m:
            # These come from the three-term recurrence of the p_k.
            a, b = row[1] / pivot - previous_row[1] / previous_row[0], pivot / previous_row[0]
            next_row = [
                row[i + 1] + (i * (2 * k + i) - a) * row[i] - b * previous_row[i + 1]
                for i in range(1, len(row) - 1)
            ]
            row, previous_row = next_row, row

    solutions = []
    for degree in degrees:
        solution: list[arb] = []
        for k in range(degree, -1, -1):  # back substitution
            solution.insert(0, scaled_right_side[k] - _dot(upper[k], solution))
        solutions.append(solution)
    return solutions


def _required_moments(blur: list[arb], m: int) -> list[arb]:
    """Return the moments up to m that taps must have to undo a blur with the given moments.

    With z = 2·cosh(s) − 2, one has cosh(js) = Σ_l N_l(j)·z^l/(2l)!. So the moments of any taps are
    the coefficients of a power series in z, and convolution multiplies those series. The taps'
    series must therefore be the reciprocal of the blur's.
    """
    series = [blur[n] / arb.fac_ui(2 * n) for n in range(m + 1)]
    reciprocal = [1 / series[0]]
    for n in range(1, m + 1):
        reciprocal.append(-_dot(series[n:0:-1], reciprocal) / series[0])
    return [coefficient * arb.fac_ui(2 * n) for n, coefficient in enumerate(reciprocal)]


def ratio_bound(degree: int, j: int, variance: arb) -> arb:
    """Return a bound on f(i + 1)/f(i) for all i ≥ j > degree.

    Here f(i) is g(i)·N_l(i) or g(i)·i^2l, for any l up to `degree`.
    """
    return (-(j + 0.5) / variance).exp() * ((j + 1) * (j + degree)) / (j * (j + 1 - degree))


def aliasing(m: int, variance: arb, power: int = 1) -> arb:
    """Return a bound on how far lattice taps are from the samples of D_2m.

    Write the taps as K·Σ a_i·u^i and the kernel as K·Σ b_i·u^i, with u = j²/2σ². The result bounds
    i!·|a_i − b_i| for every i. With power=2 it bounds what is left after `correction`.

    The proof has four steps. Let n = 2m and λ = 2πσ.

    1. Expand the taps' polynomial in the orthonormal Hermite polynomials φ up to degree n. By
       Poisson summation its coefficients c satisfy (I + E)·c = r + s, where E and s collect the
       aliased terms. The continuous kernel has c = r.
    2. Let ε = 2·Σ_{k≥1} exp(2kλ√n − k²λ²/2). Then ‖E‖ ≤ ε, because exp(ikλx/σ) is exp(−k²λ²/2)
       times the exponentials of two ladder operators, each of norm kλ√n.
    3. Cauchy's estimate on the circle |z| = √n gives |r_a| ≤ eⁿ and |s_a| ≤ 3ε·eⁿ. So for ε ≤ 1/4,
       c − r is within 8ε·eⁿ·√(m + 1) of 0, and within 32ε²·eⁿ·√(m + 1) of its first-order term.
    4. No φ has a coefficient of u^i above 8^m/i!.

    The bound also holds for a window w ≥ 1, with u = j²/2w²σ² and the blur's `variance`. Then E has
    wλ in place of λ, which lowers ε. The vectors r and s come from series in z/w, and |z/w| ≤ |z|.
    """
    wavenumber = 2 * arb.pi() * variance.sqrt()
    epsilon = 3 * (wavenumber * (2 * arb(2 * m).sqrt() - wavenumber / 2)).exp()
    if not epsilon < 0.25:
        return arb("inf")
    return (32 * (m + 1) * arb(8) ** m * arb(2 * m).exp() * epsilon**power).upper()


def correction(m: int, variance: arb, window: arb, j: int) -> arb:
    """Return the lattice tap at j minus the sample of D_2m, both divided by the Gaussian K(j).

    At a root of D_2m this tiny difference is the whole tap, and is needed to round it.

    Let θ_λ(f) = Σ_k exp(ikλz - k²λ²/2)·f(z + ikλ). Taps K·Σ c_a·He_a(j/wσ), with C(z) = Σ c_a·z^a,
    must satisfy θ_wλ(C)(z) = exp(-(1 + 1/w²)·z²/2)·θ_λ(1)(0) / θ_λ(1)(z/w) up to z^2m.
    The code takes the terms with k = ±1, one from the blur's aliasing and one from the kernel's,
    and `aliasing` bounds the rest.
    """
    powers, rate = range(2 * m + 1), -(1 + 1 / window**2) / 2
    # the Taylor polynomial of exp(rate·z²)
    series = acb_poly([0 if a % 2 else rate ** (a // 2) / arb.fac_ui(a // 2) for a in powers])

    def plane_wave(wavenumber: arb) -> acb_poly:
        """Return the Taylor polynomial of exp(i·wavenumber·z)."""
        return acb_poly([acb(0, wavenumber) ** a / arb.fac_ui(a) for a in powers])

    blur_wavenumber = 2 * arb.pi() * variance.sqrt()  # λ
    kernel_wavenumber = blur_wavenumber * window  # wλ
    blur_damping = (-blur_wavenumber * blur_wavenumber / 2).exp()
    kernel_damping = (-kernel_wavenumber * kernel_wavenumber / 2).exp()
    shifted_series = series(acb_poly([acb(0, kernel_wavenumber), 1]))  # at z + iwλ
    term = (series - plane_wave(blur_wavenumber / window) * series) * blur_damping
    term -= plane_wave(kernel_wavenumber) * shifted_series * kernel_damping
    u = j * j / (2 * variance * window**2)
    # He_a(j/wσ) = H_a(√u)/2^(a/2)
    hermites = [arb_poly(hermite_polynomial(a))(u.sqrt()) / 2 ** (a // 2) for a in powers[::2]]
    first_order = _dot([c.real for c in term.coeffs()[::2]], hermites)
    rest = aliasing(m, variance, power=2) * (m + 1) * (1 + u) ** m
    return 2 * first_order + arb(0, rest)


def _dot(left: Sequence[arb], right: Sequence[arb]) -> arb:
    """Return the sum of products, over the length of the shorter sequence."""
    return sum((a * b for a, b in zip(left, right, strict=False)), arb(0))
