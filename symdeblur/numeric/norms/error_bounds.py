"""The public function `error_bound`: how far deblurring can be from the true function.

The bound is the remainder of Taylor's theorem in the time of the blur, plus the noise times the
kernel's 1-norm. It takes the place of the bound at the end of the paper's section 3, which is
false.
"""

from __future__ import annotations

from sympy import Add, Expr, S, pi, sqrt

from ... import limits
from ...arguments import shown
from ...exact.coefficients import kernel_polynomial
from ...exact.error_terms import remainder_constant
from ...exact.kernel import Kernel
from ...parameters import Scalar, positive
from .p_norms import has_algebraic_roots, norm, profile_norm
from .profiles import Profile, even_polynomial


def error_bound(kernel: Kernel, derivative: Scalar, noise: Scalar = 0) -> Expr:
    """Return an exact bound on the error of deblurring a smooth function from noisy data.

    The function f is blurred, an error η is added, and the kernel D is applied. The result is
    within this bound of f, at every point.

    Parameters
    ----------
    kernel : Kernel
        The kernel D, of order N. The blur is the one that it undoes.
    derivative : number or Expr
        A bound M ≥ 0 on a derivative of f of order 2m + 2, where m = ⌊N/2⌋. In one dimension it
        bounds the magnitude of that derivative. For an isotropic kernel it bounds ``|Δ^(m+1) f|``.
        For a product kernel it bounds the derivative of order 2m + 2 along each single axis.
    noise : number or Expr, default: 0
        A bound ε ≥ 0 on ``|η|``, in the units of f. Rounding to the nearest multiple of q has
        ε = q/2.

    Returns
    -------
    Expr
        The bound on ``|f − D ∗ (K ∗ f + η)|``, in the units of f. Use ``float`` or ``evalf`` for
        its value.

    Raises
    ------
    ValueError
        If `derivative` or `noise` is negative. Also if the bound needs a 1-norm that `norm` cannot
        give exactly: the order must then be a number up to 101, and with noise the window must be
        a rational or algebraic number. A 1-norm is needed if there is noise, and for a product
        kernel in more than one dimension.
    TypeError
        If `kernel` is not a `Kernel`, or a bound is neither a number nor an expression.

    See Also
    --------
    norm : The norms of a kernel.
    convolve : The exact result for a given f.

    Notes
    -----
    With the blur's time t and the window w, let τ = (1 + w²)t. In one dimension, and for an
    isotropic kernel, the bound is::

        M τ^(m+1)/(m+1)! + ε ‖D‖₁.

    Each term is attained in one dimension: the first by f = x^(2m+2), and the second by an error
    that has the sign of D. For a product kernel in n dimensions, the first term is multiplied by
    1 + r + … + r^(n−1), where r is the 1-norm of the 1-D kernel D ∗ K.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80. This bound replaces the one at the end of section 3.

    Examples
    --------
    The fourth derivative of x⁴ is 24, and D_3 misses x⁴ by exactly the bound:

    >>> import symdeblur as sd
    >>> from sympy.abc import x
    >>> sd.error_bound(sd.Kernel(3), 24)
    3
    >>> sd.convolve(sd.Kernel(3), sd.blur(x**4))
    x**4 - 3

    With noise, a higher order first helps and then harms:

    >>> [round(float(sd.error_bound(sd.Kernel(N), 1, noise=2**-8)), 4) for N in (3, 5, 7, 9)]
    [0.1309, 0.0304, 0.0189, 0.0291]
    """
    if not isinstance(kernel, Kernel):
        raise TypeError(f"kernel must be a Kernel, such as Kernel(9), not {shown(kernel)}")
    derivative = positive("derivative", derivative, zero=True)
    noise = positive("noise", noise, zero=True)
    bound = derivative * remainder_constant(kernel)
    if derivative != 0 and kernel.dim > 1 and not kernel.isotropic:
        # The axes are undone one at a time, and each passes on the errors of the others.
        _require_exact_one_norm(kernel)
        gain = _residual_norm(kernel.order // 2)
        bound *= Add(*(gain**axes for axes in range(kernel.dim)))
    if noise != 0:
        _require_exact_one_norm(kernel)
        if not has_algebraic_roots(kernel):
            raise ValueError(
                "if there is noise, the window must be rational or algebraic, "
                f"not {shown(kernel.window)}"
            )
        bound += noise * norm(kernel, 1)
    return bound


def _require_exact_one_norm(kernel: Kernel) -> None:
    """Refuse an order for which `norm` gives no exact 1-norm."""
    condition = "if there is noise or the kernel is a product in several dimensions"
    if not isinstance(kernel.order, int):
        raise ValueError(f"the order must be a number, not {shown(kernel.order)}, {condition}")
    highest_order = limits.EXACT_NORM_DEGREE + 1  # An odd order adds no degree.
    if kernel.order > highest_order:
        raise ValueError(
            f"the order is {kernel.order:,}, above the limit of {highest_order} that holds "
            f"{condition}; norm(kernel, 1, dps=50) gives the gain of noise for higher orders"
        )


def _residual_norm(m: int) -> Expr:
    """Return the 1-norm of the 1-D residual kernel, which depends on neither width nor window."""
    # The residual kernel's L_m^(1/2) is the sum of the L_k^(−1/2), a kernel's series with ρ = 1.
    profile = Profile(even_polynomial(kernel_polynomial(m, ratio=1)), amplitude=1 / sqrt(pi))
    return profile_norm(profile, S.One, dps=None)
