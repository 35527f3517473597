"""The Hermite polynomials H_n, from which the paper builds its kernel (section 4).

`hermite` is public, and takes its coefficients from FLINT. The proofs use `hermite_term` to state
the explicit sum.
"""

from __future__ import annotations

import sympy
from flint import fmpq_poly
from sympy import Expr, Poly, Pow, S, factorial

from .. import limits
from ..parameters import Index, Scalar, exact, index
from .algebra.polynomial_values import evaluate
from .algebra.ring import Ring
from .coefficients import hermite_polynomial
from .variables import function_of, like


def hermite(n: Index, x: Scalar | Poly) -> Expr | Poly:
    """Return the physicists' Hermite polynomial H_n at x.

    Parameters
    ----------
    n : int or Expr
        The degree, from 0 to 20,000, or a symbolic expression for it.
    x : number, Expr or Poly
        The argument. A float is read as the decimal that it prints as.

    Returns
    -------
    Expr or Poly
        The exact value, which is a `Poly` if `x` is one. A symbolic degree gives SymPy's
        unevaluated ``hermite(n, x)``.

    Raises
    ------
    ValueError
        If `n` is negative or above the limit, or if the result would have too many digits.
    TypeError
        If `n` is not an integer, or `x` is neither a number nor a SymPy expression.

    See Also
    --------
    hermite_moment : The moments of H_n with the Gaussian weight.
    Kernel : A Gaussian times a sum of these polynomials.

    Notes
    -----
    ``H_n(x) = (−1)ⁿ exp(x²) (d/dx)ⁿ exp(−x²)``. Blur at t = 1/4 takes H_n(x) to (2x)ⁿ, which is the
    paper's Observation 1.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 4.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from sympy.abc import x
    >>> sd.hermite(3, x)
    8*x**3 - 12*x
    >>> sd.hermite(3, 0.1)
    -149/125
    """
    degree = index("n", n, limits.DEGREE)
    point = exact("x", function_of("x", x) if isinstance(x, Poly) else x)
    if not degree.is_Integer:
        return sympy.hermite(degree, point)
    if isinstance(x, Poly) and all(generator.is_Symbol for generator in x.gens):
        Ring(x.gens).size(Pow(point, degree, evaluate=False))  # This refuses a result too large.
    return like(x, evaluate(fmpq_poly(hermite_polynomial(int(degree))), point))


def hermite_term(n: Expr, k: Expr, x: Expr) -> Expr:
    """Return term k of the explicit sum for H_n(x), which runs from k = 0 to ⌊n/2⌋."""
    coefficient = S.NegativeOne**k * factorial(n) / (factorial(k) * factorial(n - 2 * k))
    return coefficient * (2 * x) ** (n - 2 * k)
