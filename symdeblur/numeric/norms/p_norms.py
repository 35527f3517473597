"""The public function `norm`.

It validates the arguments, gets a formula from `formulas` or from the exact layer, and either
returns it as an expression or rounds it correctly by ball arithmetic. A *profile* is a function in
the standard form P(y)·exp(−ry²); see `profiles`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import SupportsIndex

import sympy
from flint import arb
from mpmath import mpf
from mpmath.libmp import dps_to_prec
from sympy import Expr, Lambda, S, Symbol

from ... import limits
from ...arguments import integer, shown
from ...exact.error_terms import squared_norm
from ...exact.kernel import Kernel
from ...parameters import Real, exact, square_root
from ..balls import check_parts, precision, rising_precisions, to_ball
from ..rounding import as_mpfs, round_ball, round_rational
from . import formulas
from .profiles import Profile, expression_profile, function_and_variable, kernel_profile

_GUARD_BITS = 32


def norm(f: Kernel | Expr | Lambda, p: Real = 2, *, dps: SupportsIndex | None = None) -> Expr | mpf:
    """Return the 1-norm, the 2-norm or the ∞-norm of a kernel, or of a polynomial times a Gaussian.

    The norms say how much a kernel amplifies noise. White noise grows by the 2-norm. An error that
    is bounded, such as rounding, grows by at most the 1-norm. The ∞-norm of the kernel's multiplier
    is its peak gain.

    Parameters
    ----------
    f : Kernel, Expr or Lambda
        A kernel in any dimension, or a polynomial times one Gaussian in one variable, such as
        ``D.diff(x)``, ``blur(D)`` or ``D.multiplier``. Among several symbols, the variable is x, y,
        z or omega, or else the only one that is not declared positive. ``Lambda(u, f)`` names any
        other. The remaining symbols are taken as real, and those in the Gaussian's width as
        positive.
    p : {1, 2, oo}, default: 2
        Which norm to compute. Infinity may be SymPy's ``oo``, ``math.inf`` or ``numpy.inf``.
    dps : int, optional
        The number of significant decimal digits, up to 100,000. By default the result is exact.

    Returns
    -------
    Expr or mpmath.mpf
        The exact norm, or with `dps` its correctly rounded value. An exact 1-norm or ∞-norm may
        contain roots of a polynomial, as `CRootOf`. SymPy evaluates those slowly, so use `dps` for
        numbers.

    Raises
    ------
    ValueError
        If `f` is outside the class, if `p` is another number, if `dps` is given for an `f` with
        symbolic parameters, or if the request is beyond the limits. The width may be a symbol for
        every `p`. The window may be one for p = 2, and so may the order of a `Kernel`.
    TypeError
        If an argument has the wrong type.

    See Also
    --------
    error_bound : A bound on the error of deblurring, which uses the 1-norm.
    Kernel.multiplier : The kernel's Fourier transform.

    Notes
    -----
    The norms are ``∫|f| dx``, ``(∫|f|² dx)^(1/2)`` and ``max|f|``, over all of space. For a radial
    kernel in n dimensions with the window w, let m = ⌊N/2⌋, c = w²t and τ = t + c. Parseval's
    theorem gives, with the rising factorial (a)_k::

        ‖D_N‖₂² = (8πc)^(−n/2) Σ_{j,k≤m} (τ/2c)^(j+k) (n/2)_(j+k) / (j! k!).

    The 1-norm adds the increments of an antiderivative between the real roots of the polynomial,
    and the ∞-norm compares the values at the critical points. For these two, the degree of the
    polynomial is limited to 1,000 with `dps`, and to 100 for an exact result. The norms of a
    product kernel are powers of those in one dimension.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80. Section 3 discusses stability, but gives no norms.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from sympy import oo
    >>> D = sd.Kernel(3)
    >>> sd.norm(D, oo)
    2/sqrt(pi)
    >>> print(sd.norm(D, 1, dps=20))
    1.5156165807406191454

    A wider window amplifies noise far less:

    >>> print(sd.norm(sd.Kernel(9), dps=4), sd.norm(sd.Kernel(9, window=2), dps=4))
    4.787 1.069
    """
    p = _read_p(p)
    digits = None if dps is None else integer("dps", dps, 1, limits.DIGITS)
    if isinstance(f, Kernel):
        return _kernel_norm(f, p, digits)
    expression, x = function_and_variable(f)
    if expression.has(sympy.Sum):
        raise ValueError(
            f"f must not contain a Sum, as {shown(f)} does; for a symbolic order, pass the Kernel "
            "itself with p=2, and multiply by sqrt(2*pi) for the norm of its multiplier"
        )
    declared = _declare_parameters(expression, x)
    profile = expression_profile(expression.xreplace(declared), declared[x])
    if profile is None:
        return _root_of_square(S.Zero, digits)
    if p == 2:
        result = _root_of_square(formulas.squared_two_norm(profile), digits)
    else:
        result = profile_norm(profile, p, digits)
    if digits is not None:
        return result
    return result.xreplace({new: old for old, new in declared.items()})


def profile_norm(profile: Profile, p: Expr, dps: int | None, power: int = 1) -> Expr | mpf:
    """Return the 1-norm or the ∞-norm of a profile, exactly or to `dps` digits.

    The norm is raised to `power` before it is rounded. A product kernel needs its dimension there.
    """
    _enforce_degree(profile.polynomial.degree(), dps)
    if dps is not None:
        _require_number(profile.amplitude * profile.length if p == 1 else profile.amplitude)
    bits = formulas.working_precision(profile, 0 if dps is None else dps_to_prec(dps))
    formula = (formulas.one_norm if p == 1 else formulas.maximum_norm)(profile, bits)
    if dps is None:
        return formula.exact() ** power
    return _rounded(lambda: formula.ball() ** power, lambda: formula.exact() ** power, dps, bits)


def _read_p(p: object) -> Expr:
    """Return 1, 2 or oo as a SymPy number."""
    message = f"p must be 1, 2 or oo, not {shown(p)}"
    if getattr(p, "ndim", 0) == 0 and p == math.inf:
        return S.Infinity
    try:
        number = exact("p", p)
    except TypeError:
        raise TypeError(message) from None
    except ValueError:
        raise ValueError(message) from None
    if number not in (1, 2):
        raise ValueError(message)
    return number


def _kernel_norm(kernel: Kernel, p: Expr, dps: int | None) -> Expr | mpf:
    """Return the norm of a kernel."""
    if p == 2:
        return _root_of_square(squared_norm(kernel), dps)
    if not isinstance(kernel.order, int):
        raise ValueError(
            f"the order must be a number for p={p}, not {shown(kernel.order)}; "
            "only the 2-norm has a formula for every order"
        )
    _enforce_degree(kernel.order - kernel.order % 2, dps)
    if not has_algebraic_roots(kernel):
        raise ValueError(
            f"the window must be rational or algebraic for p={p}, not {shown(kernel.window)}; "
            "only the 2-norm has a formula for every window"
        )
    factors = 1 if kernel.isotropic else kernel.dim
    return profile_norm(kernel_profile(kernel), p, dps, power=factors)


def has_algebraic_roots(kernel: Kernel) -> bool:
    """Return whether the roots of a kernel of a given order can be isolated, whatever its width."""
    square = kernel.window**2
    return kernel.order < 2 or bool(square.is_number and square.is_algebraic)


def _declare_parameters(f: Expr, x: Symbol) -> dict[Symbol, Symbol]:
    """Map each symbol to one of the same name that is real, or positive if the Gaussian needs it.

    An undeclared symbol in the Gaussian's width is taken as positive, as it is in a `Kernel`. One
    that is declared real, and whose sign does not matter, as in exp(−x²/s²), is taken as nonzero.
    """

    def redeclared(symbol: Symbol, **assumptions: bool) -> Symbol:
        is_known = all(getattr(symbol, f"is_{name}") is not None for name in assumptions)
        return symbol if is_known else Symbol(symbol.name, **symbol.assumptions0 | assumptions)

    declared = {symbol: redeclared(symbol, real=True) for symbol in f.free_symbols | {x}}
    exponents = [e.exp for e in f.atoms(sympy.exp)]
    curvature = sympy.factor(sum(exponents, S.Zero).diff(x, 2))
    for symbol in curvature.free_symbols - {x}:
        sign_matters = sympy.factor(curvature.xreplace({symbol: -symbol})) != curvature
        needed = "positive" if sign_matters or symbol.is_real is None else "nonzero"
        declared[symbol] = redeclared(declared[symbol], **{needed: True})
    return declared


def _enforce_degree(degree: int, dps: int | None) -> None:
    """Refuse a polynomial whose roots would take too long to find."""
    limits.enforce("the degree for a 1-norm or an ∞-norm", degree, limits.NORM_DEGREE)
    if dps is None and degree > limits.EXACT_NORM_DEGREE:
        raise ValueError(
            f"the degree for an exact 1-norm or ∞-norm is {degree:,}, above the limit of "
            f"{limits.EXACT_NORM_DEGREE}; norm(f, p, dps=50) goes further"
        )


def _require_number(value: Expr) -> None:
    """Refuse to round a value that depends on symbols, or that ball arithmetic cannot enclose."""
    if value.free_symbols:
        names = ", ".join(sorted(map(str, value.free_symbols)))
        raise ValueError(f"dps needs a number, but the norm depends on {names}; leave dps out")
    if not value.is_Rational:
        check_parts("the norm", value)


def _root_of_square(square: Expr, dps: int | None) -> Expr | mpf:
    """Return the root of a squared norm, exactly or to `dps` digits."""
    if dps is None:
        return square_root(square)
    _require_number(square)
    bits = dps_to_prec(dps) + _GUARD_BITS
    return _rounded(lambda: to_ball(square).sqrt(), lambda: square_root(square), dps, bits)


def _rounded(ball: Callable[[], arb], formula: Callable[[], Expr], dps: int, bits: int) -> mpf:
    """Return a number correctly rounded, by enclosing it at rising precision from `bits` on."""
    for working_bits in rising_precisions(bits, "the norm"):
        with precision(working_bits):
            enclosure = ball()
            rounded = round_ball(enclosure, dps)
        # No ball can decide a rounding tie. Only a fraction can be one, and it is rounded exactly.
        looks_like_tie = enclosure.rel_accuracy_bits() > 2 * dps_to_prec(dps) + _GUARD_BITS
        if rounded is None and looks_like_tie and formula().is_Rational:
            rounded = round_rational(formula(), dps)
        if rounded is not None:
            break
    assert rounded is not None  # Otherwise `rising_precisions` has raised.
    return as_mpfs([rounded], dps)[0]
