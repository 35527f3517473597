"""The Gaussian K that blurs, which is the heat kernel (sections 1 and 2.1 of the paper).

`gaussian` is public. `Kernel` and the operators use the other functions to read a width from a
user's arguments and to build the same Gaussian from values that are already validated.
"""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Add, Expr, Matrix, Symbol, exp, pi, sqrt

from .. import limits
from ..arguments import shown
from ..parameters import Scalar, diffusion_time, exact, square_root
from .algebra.matrices import inverse
from .algebra.normal_forms import tidy
from .algebra.ring import expanded


def gaussian(*variables: Scalar, t: Scalar | None = None, sigma: Scalar | None = None) -> Expr:
    """Return the Gaussian K with which `blur` convolves.

    Parameters
    ----------
    *variables : number or Expr
        The coordinates of a point, one for each dimension. They are usually symbols. The default
        is the single symbol x.
    t : number or Expr, optional
        The diffusion time, in squared units of the variables. It must be positive. The default is
        1/4, as in the paper.
    sigma : number or Expr, optional
        The standard deviation, in units of the variables, where σ² = 2t. Give `t` or `sigma`,
        not both.

    Returns
    -------
    Expr
        The exact value of K. A float among the arguments is read as the decimal that it prints as.

    Raises
    ------
    ValueError
        If the width is not positive, if both `t` and `sigma` are given, or if there are more than
        64 variables.
    TypeError
        If an argument is neither a number nor a SymPy expression.

    See Also
    --------
    blur : Convolve a function with K.
    gaussian_moment : The moments of K.
    gaussian_taps : K on the pixel grid.

    Notes
    -----
    In n dimensions, ``K(x) = (4πt)^(−n/2) exp(−|x|²/4t)``. Its integral is 1, and it solves the
    heat equation ``∂K/∂t = ΔK``.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 2.1.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from sympy.abc import x, y
    >>> sd.gaussian(x)
    exp(-x**2)/sqrt(pi)
    >>> sd.gaussian(x, y, sigma=1)
    exp(-x**2/2 - y**2/2)/(2*pi)
    """
    exact_time, exact_sigma = time_and_sigma(t, sigma)
    if not variables:
        variables = (Symbol("x"),)
        require_distinct_names(variables, exact_time)
    limits.enforce("the number of variables", len(variables), limits.DIMENSIONS)
    return gaussian_at([exact("point", x) for x in variables], exact_time, exact_sigma)


def gaussian_at(point: Sequence[Expr], t: Expr, sigma: Expr) -> Expr:
    """Return K at a point, given both its time and its standard deviation.

    A symbolic time that is a sum, such as s + t, stays one factor of the denominator, as it does
    in the result of `blur`.
    """
    if t.is_Add and t.free_symbols:
        factor, symbolic_sum = t.as_content_primitive()
    else:
        factor, symbolic_sum = t, 1
    exponent = -Add(*(x**2 / symbolic_sum for x in point)) / (4 * factor)
    return exp(exponent) * (sqrt(2 * pi) * sigma) ** -len(point)


def correlated_gaussian(covariance: Matrix, *point: Expr) -> Expr:
    """Return the normalised Gaussian with this covariance matrix, at a point."""
    determinant = tidy(covariance.det())
    if determinant == 0:
        raise ValueError(f"the singular covariance {shown(covariance.tolist())} has no kernel")
    x = Matrix(point)
    exponent = expanded(-x.dot(inverse(Matrix(covariance)) * x) / 2)
    return exp(exponent) / (sqrt(2 * pi) ** len(point) * square_root(determinant))


def time_and_sigma(t: Scalar | None, sigma: Scalar | None) -> tuple[Expr, Expr]:
    """Return the exact time and standard deviation, from whichever of them the user gave."""
    exact_time = diffusion_time(t, sigma)
    exact_sigma = square_root(2 * exact_time) if sigma is None else exact("sigma", sigma)
    return exact_time, exact_sigma


def require_distinct_names(variables: Sequence[Symbol], *parameters: Expr) -> None:
    """Refuse a parameter that contains a symbol with the name of one of a kernel's variables."""
    taken = set(map(str, variables))
    for symbol in set().union(*(parameter.free_symbols for parameter in parameters)):
        if str(symbol) in taken:
            raise ValueError(
                f"the order, the width and the window cannot hold {shown(symbol)}, which is one "
                "of the kernel's own variables; give the symbol another name"
            )
