"""The public function `convolve`: convolution with D_N, or with any Gaussian times a polynomial.

A kernel P·K, where K is a normalised Gaussian, needs no new integral. The convolution with g at x
is the blur of z ↦ P(z)·g(x − z), evaluated at z = 0, and `blur_term` computes that. There are two
shortcuts for D_N (sections 4 and 5). On a polynomial it is a finite series of derivatives. For a
symbolic order it is a Sum of derivatives; see `symbolic_order`.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy
from sympy import (
    Dummy,
    Expr,
    ImmutableMatrix,
    Matrix,
    MatrixBase,
    Poly,
    Symbol,
)

from ..arguments import flag, shown
from ..costs.exact import monomial_count
from .algebra.matrices import inverse, pivot_columns
from .algebra.normal_forms import tidy
from .blurring.defining_integral import defining_integral
from .blurring.gaussian_integral import quadratic_form, require_convergence
from .blurring.one_term import blur_term, decoupled
from .blurring.whole_function import as_polynomial, sum_of_results
from .blurring.workload import PolynomialShape, enforce_workload, shape_of
from .errors import advising_the_integral
from .functions.closed_form import closed_form
from .functions.decomposition import terms_of
from .functions.polynomials import kernel_series
from .functions.powers import HeatPolynomial
from .functions.space import Space, widths_in
from .functions.terms import RidgeTerm, normal_form
from .functions.unevaluated import apply_linear
from .kernel import Kernel
from .kernel_parameters import gaussian_time, parameter_symbols, series_degree
from .symbolic_order import convolve_at_symbolic_order
from .variables import (
    ExactResult,
    Function,
    entrywise,
    function_of,
    likely_variables,
    require_dimension,
    resolve,
    substitute,
)


def convolve(
    kernel: Kernel | Expr, g: Function | MatrixBase, *variables: Symbol, evaluate: bool = True
) -> ExactResult:
    """Return the exact convolution of a kernel with a function.

    Convolution with ``Kernel(N)`` undoes the blur of every polynomial up to degree N, and
    approximates the inverse of the blur on other functions.

    Parameters
    ----------
    kernel : Kernel or Expr
        A deblurring kernel, whose order, width and window may be symbols. Or an expression that
        is a sum of Gaussians times polynomials, such as a derivative of `gaussian`.
    g : Expr, Poly, Kernel, number or Matrix
        The function, or a matrix of functions. It is made of sums and products of polynomials;
        of exp, sin, cos, sinh and cosh of quadratics; of edges such as Heaviside, sign, Abs, Max,
        Min, Piecewise, erf, erfc and DiracDelta; and of powers and Hermite polynomials of symbolic
        degree. A float stands for the decimal that it prints as.
    *variables : Symbol
        The variables, one for each dimension of the kernel. All other symbols are parameters. With
        a Kernel, the default is the symbols of `g` in the order of their names, except those of
        the kernel's parameters and of a symbolic degree. With an expression, the default is its
        only symbol, or else its symbols that are named like x, y, z or x1.
    evaluate : bool, default True
        If False, return the defining Integral unevaluated. Then `g` may be any expression, such as
        an undefined function.

    Returns
    -------
    Expr, Poly or Matrix
        The convolution, which holds no Float. A Poly gives a Poly in the same generators, and a
        matrix gives a matrix. A kernel of symbolic order may give a Sum or a Piecewise.

    Raises
    ------
    ValueError
        If the convolution has no closed form or diverges, if the number of variables is not the
        kernel's dimension, or if the result would be beyond the limits on size, time and memory.
    TypeError
        If `kernel` is neither a Kernel nor an expression in some symbol, or if a variable is not a
        symbol.

    Warns
    -----
    UserWarning
        If `kernel` is an expression, no variables are named, and `g` holds only other symbols.

    See Also
    --------
    Kernel : The deblurring kernel D_N.
    blur : Convolution with the Gaussian itself.
    deblur : The exact inverse of the blur, for any degree.

    Notes
    -----
    The result is ::

        (kernel ∗ g)(x) = ∫ kernel(u) g(x − u) du.

    For the kernel D_N of a blur Ω_t, the paper's theorem says that D_N ∗ Ω_t f = f for every
    polynomial f of degree at most N.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, sections 4 and 5.

    Examples
    --------
    >>> from symdeblur import Kernel, blur, convolve, gaussian
    >>> from sympy.abc import x
    >>> convolve(Kernel(3), blur(x**3)), convolve(Kernel(3), blur(x**4))
    (x**3, x**4 - 3)
    >>> convolve(gaussian(x).diff(x), abs(x))
    erf(x)
    """
    evaluate = flag("evaluate", evaluate)
    map_entries = entrywise("g", g.as_expr() if isinstance(g, Poly) and not evaluate else g)
    if isinstance(kernel, Kernel):
        space = _space_of_kernel(kernel, g, variables)
        if not evaluate:
            return map_entries(lambda entry: defining_integral(kernel, entry, space.variables))
        with advising_the_integral():
            return map_entries(lambda entry: _convolve_with_kernel(kernel, entry, space))

    expression, found = _checked_kernel_expression(kernel, g, variables)
    if not evaluate:

        def kernel_at(*point: Expr) -> Expr:
            return expression.subs(zip(found, point, strict=True), simultaneous=True)

        return map_entries(lambda entry: defining_integral(kernel_at, entry, found))
    with advising_the_integral():
        return map_entries(
            lambda entry: _convolve_expressions(expression, entry.as_expr(), Space(found))
        )


def _space_of_kernel(kernel: Kernel, g: Any, variables: Sequence[Symbol]) -> Space:
    """Return the space in which a Kernel is convolved with a user's g."""
    parameters = parameter_symbols(kernel)
    found = resolve(g, variables, parameters)
    if not variables:  # g is constant along any axes for which it has no symbol.
        found += tuple(Dummy() for _ in range(kernel.dim - len(found)))
    require_dimension("the kernel", kernel.dim, found)
    widths = widths_in(kernel.t, kernel.sigma, kernel.window)
    return Space(found, widths, reserved=frozenset(parameters))


def _checked_kernel_expression(
    kernel: Any, g: Any, variables: Sequence[Symbol]
) -> tuple[Expr, tuple[Symbol, ...]]:
    """Check a user's kernel that is not a Kernel, and return it with its variables."""
    if not isinstance(kernel, Expr) or kernel.is_Matrix or not kernel.free_symbols:
        raise TypeError(
            f"kernel must be a Kernel or a Gaussian times a polynomial, not {shown(kernel)}"
        )
    expression = function_of("kernel", kernel)
    found = resolve(expression, variables, set())
    if not variables:
        found = tuple(likely_variables(found))
        if not found:
            raise ValueError(f"name the variables of the kernel {shown(kernel)}, after g")
        symbols_of_g: set[Symbol] = getattr(g, "free_symbols", set())
        if symbols_of_g - expression.free_symbols and symbols_of_g.isdisjoint(found):
            names = ", ".join(map(str, found))
            warnings.warn(
                f"g does not hold the kernel's {names}, so it is taken as a constant; write both "
                f"in the same symbols, or convolve(kernel, g, {names}) if that is meant",
                stacklevel=3,
            )
    return expression, resolve(g, found, set())


def _convolve_with_kernel(kernel: Kernel, g: Expr | Poly, space: Space) -> Expr | Poly:
    """Return D_N ∗ g."""
    if (polynomial := as_polynomial(g, space.variables)) is not None:
        return kernel_series(kernel, kernel.dim)(polynomial, space.variables)
    is_known = series_degree(kernel).is_Integer
    operator = _convolve_at_known_order if is_known else convolve_at_symbolic_order
    return apply_linear(partial(operator, kernel), g.as_expr(), space)


def _convolve_at_known_order(kernel: Kernel, g: Expr, space: Space) -> Expr:
    """Return D_N ∗ g, where D_N is its polynomial times its Gaussian."""
    covariance = ImmutableMatrix(2 * gaussian_time(kernel) * sympy.eye(kernel.dim))
    terms = decoupled(terms_of(g, space, to_blur=True), space, covariance)
    enforce_workload(terms, space, covariance, _shape_of_kernel(kernel))
    own_variables = dict(zip(kernel.variables, space.variables, strict=True))
    factor = RidgeTerm(substitute(kernel.polynomial.as_expr(), own_variables), sympy.S.Zero)
    results = {term: _convolve_terms(factor, covariance, term, space) for term in terms}
    return sum_of_results(results, space, g)


def _shape_of_kernel(kernel: Kernel) -> PolynomialShape:
    """Return the shape of a kernel's polynomial, which is even in each variable, unbuilt."""
    m = int(series_degree(kernel))
    if kernel.isotropic:
        terms, total_degree = monomial_count(m, kernel.dim), 2 * m
    else:
        terms, total_degree = (m + 1.0) ** kernel.dim, 2 * m * kernel.dim
    return PolynomialShape(terms, [2 * m] * kernel.dim, total_degree, bits=0)


def _convolve_expressions(kernel: Expr, g: Expr, space: Space) -> Expr:
    """Return kernel ∗ g for a kernel that is an expression. Either may hold a Sum or the like."""

    def reserving(other: Expr, space: Space) -> Space:
        return replace(space, reserved=space.reserved | other.free_symbols)

    def convolve_parts(kernel_part: Expr, g_part: Expr, space: Space) -> Expr:
        gaussians = [_split_gaussian(t, space, kernel_part) for t in terms_of(kernel_part, space)]
        terms_of_g, terms = terms_of(g_part, space, to_blur=True), []
        for factor, covariance in gaussians:
            own_terms = decoupled(terms_of_g, space, covariance)
            enforce_workload(own_terms, space, covariance, shape_of(factor.amplitude, space))
            for term in own_terms:
                terms += _convolve_terms(factor, covariance, term, space)
        return closed_form(normal_form(terms, space), space, sympy.Tuple(kernel_part, g_part))

    def convolve_with_g(kernel_part: Expr, space: Space) -> Expr:
        return apply_linear(partial(convolve_parts, kernel_part), g, reserving(kernel_part, space))

    # Convolution is linear in each argument, so it enters the sums of one, then of the other.
    return apply_linear(convolve_with_g, kernel, reserving(g, space))


def _split_gaussian(
    term: RidgeTerm, space: Space, kernel: Expr
) -> tuple[RidgeTerm, ImmutableMatrix]:
    """Write a term of a kernel as a factor times a normalised Gaussian centred on 0.

    Return the factor and the Gaussian's covariance. `kernel` is for the error message.
    """
    a, b, c = quadratic_form(term.exponent, space.variables)
    pivots = [column[0] for column in pivot_columns(a)]
    has_edges = not all(isinstance(ridge, HeatPolynomial) for ridge in term.ridges)
    if has_edges or a.has(sympy.I) or any(space.sign(pivot) in (0, -1) for pivot in pivots):
        names = ", ".join(map(str, space.variables))
        raise ValueError(
            f"kernel must be a Gaussian times a polynomial in {names}, not {shown(kernel)}"
        )
    # ∫ exp(−½xᵀAx) dx = √((2π)ⁿ/det A)
    volume = sympy.sqrt(sympy.pi) ** a.rows * space.sqrt(tidy(2**a.rows / sympy.Mul(*pivots)))
    exponent = b.dot(Matrix(space.variables)) + c
    return RidgeTerm(term.amplitude * volume, exponent, term.ridges), ImmutableMatrix(inverse(a))


def _convolve_terms(
    factor: RidgeTerm, covariance: ImmutableMatrix, g: RidgeTerm, space: Space
) -> list[RidgeTerm]:
    """Return (factor·K) ∗ g, where K is the normalised Gaussian with this covariance."""
    require_convergence(g.exponent, space.variables, covariance, 1)
    offsets = {x: Dummy() for x in space.variables}
    left = factor.at(offsets)
    right = g.at({x: x - z for x, z in offsets.items()})
    integrand = RidgeTerm(
        left.amplitude * right.amplitude, left.exponent + right.exponent, left.ridges + right.ridges
    )
    in_offsets = replace(space, variables=tuple(offsets.values()))
    origin = [sympy.S.Zero] * len(offsets)
    return blur_term(integrand, in_offsets, covariance, 1, origin)
