"""The public functions `project` and `pseudo_inverse`: the second formulation of section 3.

The projection of h onto the polynomials of degree ≤ N in L²(e^(−|x|²)) is its Hermite series, cut
at degree N. No inner product needs to be integrated. At t = 1/4, blur takes H_n to (2x)ⁿ, so it
takes the Hermite series of h to the Taylor series of the blur of h. The method is therefore: blur,
cut the Taylor series at degree N, and deblur.
"""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from functools import partial
from itertools import accumulate
from typing import Any, SupportsIndex

import sympy
from flint import fmpq_mpoly
from sympy import Add, Expr, ImmutableMatrix, MatrixBase, S, Symbol, exp

from .. import limits
from ..arguments import integer, shown
from ..costs.exact import factorial_bits, flint_work, monomial_count
from ..parameters import Scalar, diffusion_time
from .algebra.ring import Ring, expanded
from .algebra.sizes import Size
from .blurring.gaussian_integral import converges
from .blurring.one_term import blur_term, decoupled
from .blurring.whole_function import blur_function
from .blurring.workload import enforce_workload
from .functions.decomposition import terms_of
from .functions.powers import HeatPolynomial
from .functions.space import Space
from .functions.tails import constant_edge, holds_exponential
from .functions.terms import Ridge, RidgeTerm, exp_by_euler, normal_form
from .functions.unevaluated import apply_linear
from .operators import deblur
from .variables import ExactResult, Function, entrywise, resolve, warn_of_parameters


def project(h: Function | MatrixBase, order: SupportsIndex, *variables: Symbol) -> ExactResult:
    """Return the polynomial of a given degree that is nearest to a function.

    Distance is measured in the paper's norm, with the weight exp(−x²) on each axis.

    Parameters
    ----------
    h : Expr, Poly, Kernel, number or Matrix
        The function, or a matrix of functions. It is made of sums and products of polynomials;
        of exp, sin, cos, sinh and cosh of quadratics; of edges such as Heaviside, sign, Abs, Max,
        Min, Piecewise, erf, erfc and DiracDelta; and of powers and Hermite polynomials of symbolic
        degree. A float stands for the decimal that it prints as.
    order : int
        The highest total degree N of the result, from 0 to 5,000.
    *variables : Symbol
        The variables of `h`. All other symbols are parameters. By default the variables are the
        generators of a Poly, the variables of a Kernel, or else all symbols of `h` in the order
        of their names, except those of a symbolic degree.

    Returns
    -------
    Expr, Poly or Matrix
        The exact polynomial of total degree at most `order`. A Poly gives a Poly in the same
        generators, and a matrix gives a matrix.

    Raises
    ------
    ValueError
        If `h` is outside the class above or grows too fast to have a norm, if `order` is out of
        range, or if the result would be beyond the limits on size, time and memory.
    TypeError
        If `order` is not an integer, or if a variable is not a symbol.

    Warns
    -----
    UserWarning
        If no variables are named, and some of the symbols look like parameters.

    See Also
    --------
    pseudo_inverse : The deblurred projection.
    hermite : The polynomials that are orthogonal in this norm.

    Notes
    -----
    In one variable, the result is the partial sum of the Hermite series ::

        Σ_{n≤N} H_n(x)/(2ⁿ n! √π) · ∫ h(u) H_n(u) exp(−u²) du.

    An impulse has no norm in this space, but the same formula gives its result.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    >>> from symdeblur import project
    >>> from sympy.abc import x
    >>> project(x**4, 3)
    3*x**2 - 3/4
    >>> project(abs(x), 2)
    x**2/sqrt(pi) + 1/(2*sqrt(pi))
    """
    projection, _ = _checked_projection("project(h, order, {})", h, order, variables, set())
    return projection


def pseudo_inverse(
    h: Function | MatrixBase,
    order: SupportsIndex,
    *variables: Symbol,
    t: Scalar | None = None,
    sigma: Scalar | None = None,
) -> ExactResult:
    """Return the polynomial of a given degree whose blur is nearest to a function.

    It exists even if the function is the blur of nothing, as a step is. Distance is measured in
    the paper's norm, with the weight exp(−x²) on each axis, whatever the width of the blur.

    Parameters
    ----------
    h : Expr, Poly, Kernel, number or Matrix
        The function, or a matrix of functions. It is made of sums and products of polynomials;
        of exp, sin, cos, sinh and cosh of quadratics; of edges such as Heaviside, sign, Abs, Max,
        Min, Piecewise, erf, erfc and DiracDelta; and of powers and Hermite polynomials of symbolic
        degree. A float stands for the decimal that it prints as.
    order : int
        The highest total degree N of the result, from 0 to 5,000.
    *variables : Symbol
        The variables of `h`. All other symbols are parameters. By default the variables are the
        generators of a Poly, the variables of a Kernel, or else all symbols of `h` in the order
        of their names, except those of the width and of a symbolic degree.
    t : number or Expr, optional
        The diffusion time of the blur, t = σ²/2 ≥ 0, in the squared unit of the variables. If no
        width is given, t is 1/4, for which the Gaussian is exp(−x²)/√π.
    sigma : number or Expr, optional
        The standard deviation σ ≥ 0 of the blur, in the unit of the variables, instead of `t`.

    Returns
    -------
    Expr, Poly or Matrix
        The exact polynomial of total degree at most `order`. A Poly gives a Poly in the same
        generators, and a matrix gives a matrix.

    Raises
    ------
    ValueError
        If `h` is outside the class above or grows too fast to have a norm, if `order` or the width
        is out of range, or if the result would be beyond the limits on size, time and memory.
    TypeError
        If `order` is not an integer, or if a variable is not a symbol.

    Warns
    -----
    UserWarning
        If no variables are named, and some of the symbols look like parameters.

    See Also
    --------
    project : The nearest polynomial to `h` itself.
    deblur : The exact inverse of the blur, where it exists.

    Notes
    -----
    The result is the polynomial f of degree at most N that minimises ::

        ∫ |(Ω_t f)(x) − h(x)|² exp(−|x|²) dx.

    The blur Ω_t maps these polynomials onto themselves, so f is ``deblur(project(h, order))``.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 3.

    Examples
    --------
    >>> from symdeblur import pseudo_inverse
    >>> from sympy.abc import x
    >>> pseudo_inverse(abs(x), 2)
    x**2/sqrt(pi)
    """
    time = diffusion_time(t, sigma, zero=True)
    projection, found = _checked_projection(
        "pseudo_inverse(h, order, {})", h, order, variables, time.free_symbols
    )
    return deblur(projection, *found, t=time)


def _checked_projection(
    call: str, h: Any, order: Any, variables: Sequence[Symbol], parameters: Set[Symbol]
) -> tuple[Any, Sequence[Symbol]]:
    """Check a user's arguments, and return the projection of h with its variables.

    `call` is the form of the public call, for the warning about unnamed variables.
    """
    order = integer("order", order, 0, limits.ORDER)
    map_entries = entrywise("h", h)
    found = resolve(h, variables, parameters)
    operator, space = partial(_projection, order), Space(found)
    result = map_entries(
        lambda entry: apply_linear(operator, entry.as_expr(), space) if found else entry
    )
    if not variables:
        warn_of_parameters(call, h, found, stacklevel=3)
    return result, found


def _projection(order: int, h: Expr, space: Space) -> Expr:
    """Return the projection of one expression, by the method of this module."""
    identity = ImmutableMatrix(sympy.eye(len(space.variables)))
    terms = terms_of(h, space, to_blur=True)
    for term in terms:
        # ∫ |exp(Q)|² exp(−|x|²) dx converges just when the blur of exp(Q) with Σ = I does.
        if not converges(term.exponent, space.variables, identity, 1):
            raise ValueError(
                f"{shown(exp(term.exponent))} grows too fast to have a norm in L²(e^(−|x|²))"
            )
    covariance = identity / 2  # t = 1/4
    terms = decoupled(terms, space, covariance)
    enforce_workload(terms, space, covariance)
    parts = [p for term in terms for p in blur_term(term, space, covariance, 1, space.variables)]
    blurred = normal_form(parts, space)
    keep_tails = holds_exponential(h, space)
    series = (_taylor_polynomial(t, space, order, len(blurred), keep_tails) for t in blurred)
    return blur_function(Add(*series), space, covariance, -1)


def _taylor_polynomial(
    term: RidgeTerm, space: Space, order: int, term_count: int, keep_tails: bool
) -> Expr:
    """Return the Taylor polynomial of a term at the origin, as the product of its factors' series.

    The work is refused if `term_count` terms like this one would be beyond the limits. With
    `keep_tails`, an edge beside an exponential is written with erfc, which does not cancel.
    """
    at_origin = term.at(dict.fromkeys(space.variables, S.Zero))
    exponent_increment = expanded(term.exponent - at_origin.exponent)
    line_increments = [
        expanded(ridge.line - ridge_at_origin.line)
        for ridge, ridge_at_origin in zip(term.ridges, at_origin.ridges, strict=True)
    ]
    as_tails = keep_tails and exponent_increment != 0
    constants = [_series_constants(ridge, space, order, as_tails) for ridge in at_origin.ridges]
    ring = Ring(
        space.variables,
        term.amplitude,
        exponent_increment,
        *line_increments,
        *(constant for own in constants for constant in own),
    )
    p, q = ring(term.amplitude), ring(exponent_increment)  # The term is p·exp(q) times its ridges.
    increments = [ring(increment) for increment in line_increments]

    # Each term of the result is a term of p times up to `order` monomials of q and of the ridges.
    monomials = min(len(q) + 2 * sum(map(len, increments)), 2 * len(ring.generators))
    terms, bits = term_count * len(p) * monomial_count(order, monomials), factorial_bits(order)
    Size(terms, bits, work=flint_work(terms, bits, passes=len(q) + len(increments))).enforce()

    for ridge, y, own in zip(at_origin.ridges, increments, constants, strict=True):
        values = [ring(constant) for constant in own]
        if isinstance(ridge, HeatPolynomial):
            series = ring.sum(value * y**k for k, value in enumerate(values))
        else:
            series = _edge_series(ring, y, order, *values)
        p = _truncate(ring, p * series, order)
    return exp_by_euler(at_origin.exponent) * ring.to_expr(_times_exp(ring, p, q, order))


def _series_constants(ridge: Ridge, space: Space, order: int, as_tail: bool) -> list[Expr]:
    """Return what determines the Taylor series of a ridge about the constant u that is its line.

    For a heat polynomial these are the Taylor coefficients. For an edge they are Φ(u), Φ′(u), u
    and 1/variance, the arguments of `_edge_series`.
    """
    if isinstance(ridge, HeatPolynomial):
        coefficients = []
        for k in range(order + 1):
            factor, derivative = ridge.derivative(k)
            coefficients.append(factor * derivative.expr(space) / math.factorial(k))
        return coefficients
    u, precision = ridge.line, 1 / ridge.variance
    gaussian = exp_by_euler(-precision * u**2 / 2)
    slope = gaussian / sympy.sqrt(sympy.pi) / space.sqrt(2 * ridge.variance)
    value = constant_edge(ridge, space) if as_tail else ridge.expr(space)
    return [value, slope, u, precision]


def _edge_series(ring: Ring, y: fmpq_mpoly, order: int, *constants: fmpq_mpoly) -> fmpq_mpoly:
    """Return the Taylor polynomial of Φ(u + y) in y, from the `_series_constants` of the edge.

    The terms of the series of Φ′ follow Hermite's recurrence, and each is integrated in turn.
    """
    value, slope, u, precision = constants
    parts = [value]
    previous, current = ring(S.Zero), slope
    for k in range(1, order + 1):
        parts.append(current * y / k)
        previous, current = current, -precision * y * (u * current + y * previous) / k
    return ring.sum(parts)


def _times_exp(ring: Ring, p: fmpq_mpoly, q: fmpq_mpoly, order: int) -> fmpq_mpoly:
    """Return the Taylor polynomial of p·exp(q), where q vanishes at the origin."""
    terms = accumulate(
        range(1, order + 1),
        lambda term, k: _truncate(ring, term * q / k, order),
        initial=_truncate(ring, p, order),
    )
    return ring.sum(terms)


def _truncate(ring: Ring, f: fmpq_mpoly, order: int) -> fmpq_mpoly:
    """Return f without its terms of total degree above `order` in the variables."""
    if sum(f.degrees()[: ring.dim]) <= order:
        return f
    kept = {powers: c for powers, c in f.terms() if sum(powers[: ring.dim]) <= order}
    return ring.context.from_dict(kept)
