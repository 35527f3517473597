"""The closed forms of the moments in Lemmas 1, 2 and 3 of the paper (section 4).

`gaussian_moment` and `hermite_moment` are public. `Kernel.moment` and the convolution of a kernel
with a polynomial both use `moment_ratio`. The paper's claims are stated with these same formulas,
so the proofs verify what the functions return.
"""

from __future__ import annotations

from flint import fmpq
from sympy import Add, Eq, Expr, Integer, Mod, Piecewise, S, Sum, binomial, cancel, factorial

from .. import limits
from ..parameters import Index, fresh_index, index
from .algebra.conversion import to_fmpq, to_rational


def gaussian_moment(n: Index) -> Expr:
    """Return the nth moment of the Gaussian K at t = 1/4.

    Parameters
    ----------
    n : int or Expr
        The power of x, from 0 to 20,000, or a symbolic expression for it.

    Returns
    -------
    Expr
        The exact moment. It is a `Piecewise` if the parity of a symbolic `n` is unknown.

    Raises
    ------
    ValueError
        If `n` is negative or above the limit.
    TypeError
        If `n` is not an integer.

    See Also
    --------
    hermite_moment : The moments of K times a Hermite polynomial.
    Kernel.moment : The moments of the deblurring kernel.

    Notes
    -----
    The moment is ``A_n = ∫ K(x) xⁿ dx`` with ``K(x) = exp(−x²)/√π``. It equals
    ``n!/(2ⁿ (n/2)!)`` for even n, and 0 for odd n. At another time t, multiply it by
    ``(4t)^(n/2)``.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 4, Lemma 1.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from sympy import Symbol
    >>> sd.gaussian_moment(4)
    3/4
    >>> sd.gaussian_moment(2 * Symbol("p", integer=True, nonnegative=True))
    factorial(2*p)/(2**(2*p)*factorial(p))
    """
    return hermite_moment(0, n)


def hermite_moment(j: Index, n: Index) -> Expr:
    """Return the nth moment of the Gaussian K times the Hermite polynomial H_j, at t = 1/4.

    Parameters
    ----------
    j : int or Expr
        The degree of the Hermite polynomial, from 0 to 20,000, or a symbolic expression for it.
    n : int or Expr
        The power of x, from 0 to 20,000, or a symbolic expression for it.

    Returns
    -------
    Expr
        The exact moment. It is a `Piecewise` if symbolic indices leave the case open.

    Raises
    ------
    ValueError
        If an index is negative or above the limit.
    TypeError
        If an index is not an integer.

    See Also
    --------
    gaussian_moment : The case j = 0.
    Kernel.moment : The moments of the deblurring kernel.

    Notes
    -----
    The moment is ``c_{j,n} = ∫ K(x) H_j(x) xⁿ dx``. It equals ``n!/(2^(n−j) ((n−j)/2)!)`` if n − j
    is even and not negative, and 0 otherwise. The paper states this for even indices; it holds for
    odd ones too.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 4, Lemma 2.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.hermite_moment(2, 4), sd.hermite_moment(1, 3), sd.hermite_moment(4, 2)
    (6, 3/2, 0)
    """
    j, n = index("j", j, limits.DEGREE), index("n", n, limits.DEGREE)
    power_is_too_low = S.false if j == 0 else n < j
    parities_differ = Eq(Mod(n - j, 2), 1)
    if S.true in (power_is_too_low, parities_differ):
        return S.Zero
    value = factorial(n) / (2 ** (n - j) * factorial((n - j) / 2))
    return Piecewise((0, power_is_too_low), (0, parities_differ), (value, True))


def moment_ratio(m: Expr, p: Expr, ratio: Expr) -> Expr:
    """Return a moment of the isotropic kernel of order 2m, divided by that of its own Gaussian.

    The moment has total degree 2p, and `ratio` is the ρ of the kernel's series. By Lemma 2 the
    quotient is Σ_{i≤m} (−ρ)^i C(p, i). Once m reaches p, the binomial theorem makes it (1 − ρ)^p,
    which for the paper's ρ = 2 is the (−1)^p of Lemma 3.
    """
    if p == 0:
        return S.One
    if m.is_Integer and p.is_Integer and ratio.is_Rational:
        term = total = fmpq(1)
        factor = -to_fmpq(ratio)
        for k in range(min(m.p, p.p)):
            term = term * factor * (p.p - k) / (k + 1)
            total += term
        return to_rational(total)
    complete_sum = S.NegativeOne**p * cancel(ratio - 1) ** p
    if (p <= m) is S.true:
        return complete_sum
    i = fresh_index("i", m, p, ratio)
    partial_sum = Sum((-ratio) ** i * binomial(p, i), (i, 0, m))
    if m.is_Integer:
        partial_sum = Add(*(partial_sum.function.xreplace({i: Integer(k)}) for k in range(m + 1)))
    return Piecewise((complete_sum, p <= m), (partial_sum, True))
