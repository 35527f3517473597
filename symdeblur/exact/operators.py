"""The public functions `blur` and `deblur`: the operator Ω_t of section 2, and its inverse.

They check their arguments, turn the width into a covariance matrix, and leave the mathematics to
`blurring`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import sympy
from sympy import MatrixBase, Poly, Symbol

from ..arguments import flag
from ..parameters import Scalar, diffusion_time
from .algebra.matrices import Covariance, covariance_matrix
from .blurring.defining_integral import defining_integral
from .blurring.whole_function import blur_function
from .convolution import convolve
from .errors import advising_the_integral
from .functions.space import Space, widths_in
from .heat_kernel import correlated_gaussian, gaussian
from .kernel import Kernel
from .variables import (
    ExactResult,
    Function,
    entrywise,
    require_dimension,
    resolve,
    warn_of_parameters,
)

__all__ = ["blur", "convolve", "deblur"]  # Pickles of 0.1.0 look for all three here.


def blur(
    f: Function | MatrixBase,
    *variables: Symbol,
    t: Scalar | None = None,
    sigma: Scalar | None = None,
    covariance: Covariance | None = None,
    evaluate: bool = True,
) -> ExactResult:
    """Return the exact Gaussian blur of a function.

    The width is one of `t`, `sigma` and `covariance`, where σ² = 2t. It may hold symbols.

    Parameters
    ----------
    f : Expr, Poly, Kernel, number or Matrix
        The function, or a matrix of functions. It is made of sums and products of polynomials;
        of exp, sin, cos, sinh and cosh of quadratics; of edges such as Heaviside, sign, Abs, Max,
        Min, Piecewise, erf, erfc and DiracDelta; and of powers and Hermite polynomials of symbolic
        degree. A float stands for the decimal that it prints as.
    *variables : Symbol
        The variables of `f`. All other symbols are parameters. By default the variables are the
        generators of a Poly, the variables of a Kernel, or else all symbols of `f` in the order
        of their names, except those of the width and of a symbolic degree.
    t : number or Expr, optional
        The diffusion time of the blur, t = σ²/2 ≥ 0, in the squared unit of the variables. If no
        width is given, t is 1/4, for which the Gaussian is exp(−x²)/√π.
    sigma : number or Expr, optional
        The standard deviation σ ≥ 0 of the blur, in the unit of the variables, instead of `t`.
    covariance : matrix or list of rows, optional
        The covariance Σ of the blur, instead of `t` or `sigma`. It is symmetric and positive
        semidefinite, and has one row for each variable, in their order.
    evaluate : bool, default True
        If False, return the defining Integral unevaluated. Then `f` may be any expression, such as
        an undefined function.

    Returns
    -------
    Expr, Poly or Matrix
        The blurred function, which holds no Float. A Poly gives a Poly in the same generators, and
        a matrix gives a matrix.

    Raises
    ------
    ValueError
        If the blur of `f` has no closed form or diverges, if the width is negative or is given in
        two ways, or if the result would be beyond the limits on size, time and memory.
    TypeError
        If `f` or a width is not a number or an expression, or if a variable is not a symbol.

    Warns
    -----
    UserWarning
        If no variables are named, and some of the symbols look like parameters.

    See Also
    --------
    deblur : The inverse operation.
    convolve : Convolution with the deblurring kernel, or with a derivative of a Gaussian.
    gaussian : The kernel of the blur.
    blur_image : The blur of an array of samples.

    Notes
    -----
    In n dimensions the blur is the convolution ::

        (Ω_t f)(x) = (4πt)^(−n/2) ∫ exp(−|u|²/4t) f(x − u) du,

    which solves the heat equation from the initial value f. No integral is evaluated: on a
    polynomial the blur is the finite series exp(tΔ), and other terms are reduced to that case by
    completing the square. If the integral converges only for some values of the parameters, the
    result holds for those values.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 2.

    Examples
    --------
    >>> from symdeblur import blur
    >>> from sympy import Heaviside, hermite, sin
    >>> from sympy.abc import A, n, omega, t, x, y
    >>> blur(x**4)
    x**4 + 3*x**2 + 3/4
    >>> blur(A * sin(omega * x), x, t=t)
    A*exp(-omega**2*t)*sin(omega*x)
    >>> blur(x * y, covariance=[[2, 1], [1, 2]])
    x*y + 1
    >>> blur(Heaviside(x)), blur(hermite(n, x))
    (erf(x)/2 + 1/2, (2*x)**n)
    >>> blur(1 / x, evaluate=False)
    Integral(exp(-u**2)/(sqrt(pi)*(-u + x)), (u, -oo, oo))
    """
    with advising_the_integral():
        return _blur_or_deblur(1, f, variables, t, sigma, covariance, flag("evaluate", evaluate))


def deblur(
    g: Function | MatrixBase,
    *variables: Symbol,
    t: Scalar | None = None,
    sigma: Scalar | None = None,
    covariance: Covariance | None = None,
) -> ExactResult:
    """Return the function whose Gaussian blur is exactly `g`.

    The width is one of `t`, `sigma` and `covariance`, where σ² = 2t. It may hold symbols.

    Parameters
    ----------
    g : Expr, Poly, Kernel, number or Matrix
        The blurred function, or a matrix of such. It is made of sums and products of polynomials;
        of exp, sin, cos, sinh and cosh of quadratics; of erf and erfc of linear arguments; and of
        powers and Hermite polynomials of symbolic degree. Each Gaussian and each error function
        must be at least as wide as the blur. A float stands for the decimal that it prints as.
    *variables : Symbol
        The variables of `g`. All other symbols are parameters. By default the variables are the
        generators of a Poly, the variables of a Kernel, or else all symbols of `g` in the order
        of their names, except those of the width and of a symbolic degree.
    t : number or Expr, optional
        The diffusion time of the blur, t = σ²/2 ≥ 0, in the squared unit of the variables. If no
        width is given, t is 1/4, for which the Gaussian is exp(−x²)/√π.
    sigma : number or Expr, optional
        The standard deviation σ ≥ 0 of the blur, in the unit of the variables, instead of `t`.
    covariance : matrix or list of rows, optional
        The covariance Σ of the blur, instead of `t` or `sigma`. It is symmetric and positive
        semidefinite, and has one row for each variable, in their order.

    Returns
    -------
    Expr, Poly or Matrix
        The function whose blur is `g`. It holds no Float. A Poly gives a Poly in the same
        generators, and a matrix gives a matrix. A Gaussian exactly as wide as the blur gives a
        DiracDelta, and such an error function gives a step.

    Raises
    ------
    ValueError
        If `g` is sharper than the blur or is outside the class above, if the width is negative or
        is given in two ways, or if the result would be beyond the limits on size, time and memory.
    TypeError
        If `g` or a width is not a number or an expression, or if a variable is not a symbol.

    Warns
    -----
    UserWarning
        If no variables are named, and some of the symbols look like parameters.

    See Also
    --------
    blur : The operation that this one undoes.
    pseudo_inverse : The best polynomial answer for a function that is not a blur.
    deblur_image : The deblurring of an array of samples.

    Notes
    -----
    On a polynomial, the inverse of the blur is the finite series ::

        exp(−tΔ) g = Σ_k (−t)^k Δ^k g / k!,

    which at t = 1/4 takes (2x)ⁿ to the Hermite polynomial H_n. Other terms follow from the formula
    for their blur, with −t in place of t. If the width of `g` depends on parameters, the result
    holds for those values at which `g` is wide enough.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, sections 2 and 4.

    Examples
    --------
    >>> from symdeblur import deblur
    >>> from sympy import erf, exp
    >>> from sympy.abc import x
    >>> deblur(8 * x**3)
    8*x**3 - 12*x
    >>> deblur(exp(-x**2 / 2)), deblur(exp(-x**2)), deblur(erf(x))
    (sqrt(2)*exp(-x**2), sqrt(pi)*DiracDelta(x), sign(x))
    """
    return _blur_or_deblur(-1, g, variables, t, sigma, covariance, evaluate=True)


def _blur_or_deblur(
    sign: int,
    f: Any,
    variables: Sequence[Symbol],
    t: Scalar | None,
    sigma: Scalar | None,
    covariance: Covariance | None,
    evaluate: bool,
) -> ExactResult:
    """Check the arguments of `blur` (`sign` 1) or `deblur` (`sign` −1), and return its result."""
    name, call = ("f", "blur(f, {})") if sign > 0 else ("g", "deblur(g, {})")
    map_entries = entrywise(name, f.as_expr() if isinstance(f, Poly) and not evaluate else f)
    if covariance is None:
        variance = 2 * diffusion_time(t, sigma, zero=True)
        found = resolve(f, variables, variance.free_symbols)
        matrix = sympy.eye(len(found)) * variance
        widths = widths_in(t, sigma)
        kernel = partial(gaussian, t=t, sigma=sigma)
    elif t is None and sigma is None:
        matrix = covariance_matrix(covariance)
        found = resolve(f, variables, matrix.free_symbols)
        if found:
            require_dimension("the covariance", matrix.rows, found)
        widths = widths_in(*matrix.diagonal())
        kernel = partial(correlated_gaussian, matrix)
    else:
        raise ValueError("give only one of t, sigma and covariance")
    if isinstance(f, Kernel):
        widths |= widths_in(f.t, f.sigma, f.window)

    if evaluate:
        space = Space(found, widths, reserved=frozenset(matrix.free_symbols))
        immutable = matrix.as_immutable()
        result = map_entries(lambda entry: blur_function(entry, space, immutable, sign))
    elif found and matrix.values():
        result = map_entries(lambda entry: defining_integral(kernel, entry, found))
    else:  # There are no variables, or the width is 0.
        result = map_entries(lambda entry: entry)
    # The size of a covariance shows how many variables are meant, so it needs no warning.
    if not variables and covariance is None:
        warn_of_parameters(call, f, found, stacklevel=3)
    return result
