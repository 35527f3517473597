"""Convolution with a kernel D_N whose order is a symbol, for `convolve`.

The kernel undoes a blur of time t, and its own Gaussian K_c has the time c. Let τ = t + c, let
m = ⌊N/2⌋, and let e_m be the exponential series up to degree m. The kernel's operator form makes
the convolution a Sum of derivatives of a blur:

    D_N ∗ g = Σ_{i≤m} (−τΔ)^i/i! (K_c ∗ g).

If g is the blur of a polynomial f, the power series of e^(τΔ)·e_m(−τΔ) gives a shorter formula:

    D_N ∗ g = f + (−1)^m Σ_{p>m} C(p − 1, m) (τΔ)^p f/p!.

Its sum is empty up to degree 2m + 1, which is the paper's theorem, and is the error beyond that.
We use it where the number of its terms is known, so that they can be written out.

A *ridge* is a factor of a term that depends on one linear form; see `functions.terms`.
"""

from dataclasses import replace
from functools import partial

import sympy
from sympy import Add, Expr, ImmutableMatrix, Max, Piecewise, S, Sum, Symbol, factorial, ff, floor

from .. import limits
from .algebra.ring import Ring, expanded
from .blurring.whole_function import as_polynomial, blur_function
from .functions.decomposition import terms_of
from .functions.polynomials import kernel_series
from .functions.powers import HeatPolynomial
from .functions.space import Space, SumRange
from .functions.terms import RidgeTerm
from .functions.unevaluated import apply_linear, differentiate
from .kernel_parameters import KernelParameters, gaussian_time, series_degree, total_time
from .variables import depends


def convolve_at_symbolic_order(kernel: KernelParameters, g: Expr, space: Space) -> Expr:
    """Return D_N ∗ g along the variables of the space, which may be fewer than the kernel's."""
    polynomials, others = sympy.sift(
        Add.make_args(g), lambda h: as_polynomial(h, space.variables) is not None, binary=True
    )
    series = kernel_series(kernel, len(space.variables))
    results = (_convolve_product(kernel, product, space) for product in others)
    return Add(series(Add(*polynomials), space.variables), *results)


def _convolve_product(kernel: KernelParameters, g: Expr, space: Space) -> Expr:
    """Return D_N ∗ g for one summand g that is not a polynomial of known degree."""
    # Integrating out an axis on which g is constant leaves the kernel of one dimension less.
    space = replace(
        space,
        variables=tuple(x for x in space.variables if depends(g, [x])),
        reserved=space.reserved | set(space.variables),
    )
    terms = terms_of(g, space)
    degree = _symbolic_degree(terms, space)
    if degree is None:
        return _sum_of_derivatives(kernel, g, space)
    has_one_variable = len(space.variables) == 1
    if has_one_variable and _has_known_excess(degree, kernel, space):
        return _restored_with_error(kernel, g, degree, space)
    if not has_one_variable and not kernel.isotropic and _is_known_by_axis(terms, kernel, space):
        for x in space.variables:  # The product kernel acts on one axis after another.
            on_axis = replace(space, variables=(x,))
            g = apply_linear(partial(convolve_at_symbolic_order, kernel), g, on_axis)
        return g
    beyond_order = _sum_of_derivatives(kernel, g, space)
    restored = _blur(g, space, kernel.t, sign=-1)
    return Piecewise((restored, _is_within_order(degree, kernel, space)), (beyond_order, True))


def _symbolic_degree(terms: list[RidgeTerm], space: Space) -> Expr | None:
    """Return the total degree of a single term that is a polynomial, and otherwise None."""
    if len(terms) != 1 or depends(terms[0].exponent, space.variables):
        return None
    amplitude, _, ridges = terms[0]
    degrees = [ridge.degree for ridge in ridges if isinstance(ridge, HeatPolynomial)]
    if len(degrees) < len(ridges):
        return None
    return Add(*degrees, Ring(space.variables).size(amplitude).degree)


def _has_known_excess(degree: Expr, kernel: KernelParameters, space: Space) -> bool:
    """Return whether a degree is at most the order, or exceeds it by a known number."""
    is_within_order = _is_within_order(degree, kernel, space) is S.true
    return is_within_order or bool(expanded(degree - kernel.order).is_Integer)


def _is_known_by_axis(terms: list[RidgeTerm], kernel: KernelParameters, space: Space) -> bool:
    """Return whether each ridge varies along a single axis, and has a degree of known excess."""
    return all(
        isinstance(ridge, HeatPolynomial)
        and sum(1 for entry in space.normal(ridge.line) if entry != 0) == 1
        and _has_known_excess(ridge.degree, kernel, space)
        for term in terms
        for ridge in term.ridges
    )


def _is_within_order(degree: Expr, kernel: KernelParameters, space: Space) -> sympy.Basic:
    """Return the condition degree ≤ N, under which the paper's theorem applies."""
    return S.true if space.is_natural(kernel.order - degree) else degree <= kernel.order


def _blur(g: Expr, space: Space, t: Expr, sign: int) -> Expr:
    """Return g blurred (`sign` 1) or deblurred (`sign` −1) for the time t."""
    return blur_function(g, space, ImmutableMatrix(2 * t * sympy.eye(len(space.variables))), sign)


def _sum_of_derivatives(kernel: KernelParameters, g: Expr, space: Space) -> Expr:
    """Return D_N ∗ g by the module's first formula, with one Sum for each variable."""
    m, tau = series_degree(kernel), total_time(kernel)
    summand = _blur(g, space, gaussian_time(kernel), sign=1)
    ranges: list[SumRange] = []  # innermost first
    for x in space.variables:
        outer_indices = [outer.symbol for outer in ranges]
        k = space.new_index("i", *summand.atoms(Symbol), *outer_indices)
        last = m - Add(*outer_indices) if kernel.isotropic else m
        ranges.insert(0, SumRange(k, S.Zero, last))
        summand = differentiate(summand, x, 2 * k, space) * (-tau) ** k / factorial(k)
    constant, summand = summand.as_independent(*(r.symbol for r in ranges), as_Add=False)
    return constant * Sum(summand, *map(tuple, ranges))


def _restored_with_error(kernel: KernelParameters, g: Expr, degree: Expr, space: Space) -> Expr:
    """Return D_N ∗ g by the module's second formula, for a polynomial g in one variable."""
    (x,) = space.variables
    m, tau = series_degree(kernel), total_time(kernel)
    f = _blur(g, space, kernel.t, sign=-1)
    if _is_within_order(degree, kernel, space) is S.true:
        return f

    def error_term(p: Expr) -> Expr:
        # The weight is (−1)^m·C(p − 1, m)·τ^p/p!.
        # The fraction in τ is raised to the power separately, so that its powers of 2 can cancel.
        fraction, symbolic_part = tau.as_coeff_Mul()
        weight = (-1) ** m * sympy.binomial(p - 1, p - 1 - m) * symbolic_part**p
        weight *= S(fraction.p) ** p / S(fraction.q) ** p / factorial(p)
        return weight * _in_plain_form(differentiate(f, x, 2 * p, space), space)

    excess = expanded(degree - kernel.order)
    limits.enforce("the degree beyond a symbolic order", excess, limits.SYMBOLIC_DEGREE)
    count = floor(degree / 2) - m
    if not count.is_Integer:  # The order's parity is unknown, and one term too many is just 0.
        count = (excess + 1) // 2
    return Add(f, *(error_term(m + j) for j in range(1, count + 1)))


def _in_plain_form(derivative: Expr, space: Space) -> Expr:
    """Return a derivative of symbolic order in its plain form, where it cannot exceed the degree.

    There Max(0, n − k) is n − k, and the falling factorial ff(n, k) is n!/(n − k)!.
    """

    def plain_maximum(*arguments: Expr) -> Expr:
        others = [argument for argument in arguments if argument != 0]
        return others[0] if len(others) == 1 and space.is_natural(others[0]) else Max(*arguments)

    def plain_falling_factorial(n: Expr, k: Expr) -> Expr:
        return factorial(n) / factorial(n - k) if space.is_natural(n - k) else ff(n, k)

    return derivative.replace(Max, plain_maximum).replace(ff, plain_falling_factorial)
