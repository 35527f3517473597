"""The standard form in which norms are computed: a polynomial times a centred Gaussian.

A shift and a change of scale turn a function f(x) into amplitude·P(y)·exp(−rate·y²). The change of
scale takes any symbolic width out of the polynomial, so that its roots are plain numbers.
`p_norms` and `error_bounds` build profiles here and pass them to `formulas`.
"""

import re
from dataclasses import dataclass

import sympy
from flint import fmpq_poly
from sympy import Dummy, Expr, Lambda, Poly, S, Symbol, sqrt

from ...arguments import shown
from ...exact.algebra.conversion import to_rational
from ...exact.algebra.ring import coefficients
from ...exact.errors import NoClosedForm
from ...exact.functions.decomposition import terms_of
from ...exact.functions.space import Space
from ...exact.heat_kernel import gaussian
from ...exact.kernel import Kernel
from ...exact.kernel_parameters import gaussian_sigma, series_ratio
from ...exact.kernel_series import general_coefficients, rational_polynomial
from ...exact.variables import function_of

Y = Dummy("y", real=True)  # the variable of a profile
_USUAL_VARIABLE = re.compile(r"[xyz]|omega(_\w+)?")


@dataclass(frozen=True)
class Profile:
    """A function with |f(x)| = amplitude·|polynomial(y)|·exp(−rate·y²).

    In one dimension, x = centre + length·y. In more dimensions the function is radial, and
    |x| = length·y. The amplitude, the length and the rate are positive, and the rate is rational.
    """

    polynomial: Poly
    rate: Expr = S.One
    amplitude: Expr = S.One
    length: Expr = S.One
    dim: int = 1


def even_polynomial(polynomial: fmpq_poly) -> Poly:
    """Return polynomial(y²) in SymPy's type."""
    terms = {(2 * j,): to_rational(c) for j, c in enumerate(polynomial.coeffs())}
    return Poly(terms, Y, domain=sympy.QQ)


def kernel_profile(kernel: Kernel) -> Profile:
    """Return the profile of an isotropic kernel, or of one axis of a product kernel."""
    m, dim = kernel.order // 2, kernel.dim if kernel.isotropic else 1
    if series_ratio(kernel.window).is_Rational:
        polynomial = even_polynomial(rational_polynomial(m, dim, kernel.window))
    else:
        terms = enumerate(general_coefficients(m, dim, kernel.window))
        polynomial = Poly({(2 * j,): coefficient for j, coefficient in terms}, Y)
    sigma = gaussian_sigma(kernel)
    peak = gaussian(*[0] * dim, sigma=sigma)
    return Profile(polynomial, amplitude=peak, length=sqrt(2) * sigma, dim=dim)


def function_and_variable(f: object) -> tuple[Expr, Symbol]:
    """Return a user's function as an exact expression, together with its one variable."""
    if isinstance(f, Lambda):
        if len(f.variables) != 1:
            raise ValueError(f"f must be a Kernel or a function of one variable, not {shown(f)}")
        return function_of("f", f.expr), f.variables[0]
    try:
        expression = function_of("f", f).as_expr()
    except TypeError:
        raise TypeError(
            f"f must be a Kernel or a SymPy expression, not {shown(f)}; "
            "for an array of taps, use numpy.linalg.norm"
        ) from None
    symbols = sorted(expression.free_symbols, key=str) or [Symbol("x")]
    usual = [symbol for symbol in symbols if _USUAL_VARIABLE.fullmatch(str(symbol))]
    candidates = usual or [symbol for symbol in symbols if not symbol.is_positive] or symbols
    if len(candidates) > 1:
        raise ValueError(
            f"f must be a Kernel or a function of one variable, but any of {shown(candidates)} "
            f"could be its variable; if the others are parameters, pass Lambda({candidates[0]}, f)"
        )
    return expression, candidates[0]


def expression_profile(f: Expr, x: Symbol) -> Profile | None:
    """Return the profile of a polynomial times one Gaussian, and refuse any other function.

    Return None if `f` is 0. The parameters of `f` must have been declared real.
    """
    try:
        terms = terms_of(f, Space((x,)))
    except NoClosedForm as error:
        raise _not_a_gaussian(f, x) from error
    if not terms:
        return None
    if len(terms) != 1 or terms[0].ridges:
        raise _not_a_gaussian(f, x)
    # The imaginary part of the exponent does not change |f|.
    exponent = {power: sympy.re(c) for (power,), c in coefficients(terms[0].exponent, (x,)).items()}
    constant, slope, curvature = (exponent.get(power, S.Zero) for power in range(3))
    decay = sympy.factor(-curvature)
    if decay.is_positive is None:
        raise ValueError(
            f"f decays only if {shown(decay)} is positive, which its symbols leave open; "
            "write that coefficient as one positive symbol"
        )
    if not decay.is_positive:
        raise _not_a_gaussian(f, x)

    # Complete the square, and let the scale absorb all of the decay but a rational factor.
    centre = sympy.cancel(slope / (2 * decay))
    rate, irrational_part = decay.as_coeff_Mul()
    length = 1 / sqrt(irrational_part)
    moved = terms[0].amplitude.xreplace({x: centre + length * Y})
    by_power = {power: sympy.factor(c) for power, c in coefficients(moved, (Y,)).items()}
    leading = by_power[max(by_power)]
    monic = Poly({power: sympy.factor(c / leading) for power, c in by_power.items()}, Y)
    amplitude = abs(leading) * sympy.exp(sympy.cancel(constant + decay * centre**2))
    return Profile(monic, rate, amplitude, length)


def _not_a_gaussian(f: Expr, x: Symbol) -> ValueError:
    """Return the error for a function outside the class."""
    return ValueError(
        f"f must be a Kernel, or a polynomial times one decaying Gaussian in {x}, not {shown(f)}"
    )
