"""The five ways to write a kernel as a formula for display (sections 4 and 6 of the paper).

==========  ==========================================================
closed      the Gaussian times a polynomial with integer coefficients
hermite     the Gaussian times a sum of Hermite polynomials
laguerre    the Gaussian times a sum of Laguerre polynomials
operator    a sum of derivatives of the Gaussian
multiplier  the Fourier transform
==========  ==========================================================

Unlike `Kernel.expr`, these expressions keep their sums and named polynomials unevaluated.
`kernel_latex` typesets them, and the `kernel` command prints them. The notation is that of
`kernel_parameters`, and e_m is the exponential series up to degree m.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from flint import fmpq_poly
from sympy import Add, Derivative, Expr, Mul, Rational, S, Sum, Symbol, exp, factorial, sqrt

from .. import limits
from ..parameters import fresh_index
from ..typesetting.markup import LaplacianPower, OrderedSum, SimplexSum
from .algebra.conversion import height, to_fmpq
from .coefficients import multiplier_polynomial
from .heat_kernel import gaussian
from .kernel_parameters import (
    KernelParameters,
    gaussian_sigma,
    gaussian_time,
    parameter_symbols,
    radial_groups,
    series_degree,
    series_ratio,
    total_time,
)
from .kernel_series import (
    general_coefficients,
    hermite_summand,
    laguerre_summand,
    power_by_factors,
    rational_polynomial,
)

FORMS = ("closed", "hermite", "laguerre", "operator", "multiplier")

# A series is written term by term up to this last index, and with a Σ beyond it.
_LONGEST_WRITTEN_SERIES = 4
# A sum over several indices is written term by term if it has at most this many terms.
_LONGEST_WRITTEN_MULTIPLE_SUM = 500
# A width is abbreviated by a symbol if its numerator or denominator is larger than this.
_LARGEST_INLINE_WIDTH = 100
# It is abbreviated too if its highest power would add more than this many digits to a coefficient.
_MOST_INLINE_DIGITS = 15


@dataclass(frozen=True)
class _RadialFactor:
    """One radial factor of a kernel: the whole of an isotropic kernel, or one axis of a product."""

    kernel: KernelParameters
    variables: Sequence[Symbol]
    squared_radius: Expr  # the sum of the variables' squares, or the square of a name such as r

    @property
    def m(self) -> Expr:
        """The last index of the series."""
        return series_degree(self.kernel)

    @property
    def dim(self) -> int:
        """The number of variables in this factor."""
        return len(self.variables)

    @property
    def has_named_radius(self) -> bool:
        """Whether the formula uses a name for the radius in place of the single variables."""
        return self.dim > 1 and not self.squared_radius.is_Add

    @property
    def u(self) -> Expr:
        """The argument |x|²/4c of the Laguerre polynomials."""
        return self.squared_radius / (4 * gaussian_time(self.kernel))

    def index(self, name: str) -> Symbol:
        """Return a summation index whose name differs from those of the kernel's parameters."""
        return fresh_index(name, *parameter_symbols(self.kernel))

    def axis_indices(self) -> list[Symbol]:
        """Return one summation index for each axis."""
        if self.dim == 1:
            names = ["k"]
        elif self.dim <= 3:
            names = list("jkl"[: self.dim])
        else:
            names = [f"k_{axis + 1}" for axis in range(self.dim)]
        return [self.index(name) for name in names]


def formula(kernel: KernelParameters, form: str) -> Expr:
    """Return one of the five forms as a single expression.

    >>> from symdeblur import Kernel
    >>> formula(Kernel(3), "hermite")
    (hermite(0, x) - hermite(2, x)/2)*exp(-x**2)/sqrt(pi)
    """
    return _product_of_factors(kernel, form, radius=None).replace(OrderedSum, Add)


def abbreviated(kernel: KernelParameters, form: str) -> tuple[Expr, dict[Symbol, Expr]]:
    """Return a form that uses names for the radius and for long parameters, and their meanings.

    >>> from symdeblur import Kernel
    >>> abbreviated(Kernel(3, dim=2, isotropic=True), "closed")
    ((3 - 2*r**2)*exp(-r**2)/pi, {r: sqrt(x**2 + y**2)})
    """
    meanings: dict[Symbol, Expr] = {}

    def abbreviate(name: str, value: Expr) -> Symbol:
        symbol = Symbol(fresh_index(name, *parameter_symbols(kernel)).name, positive=True)
        meanings[symbol] = value
        return symbol

    radius = None
    if kernel.isotropic and kernel.dim > 1:
        length = sqrt(Add(*(x**2 for x in coordinates(kernel, form))))
        radius = abbreviate("rho" if form == "multiplier" else "r", length)
    width = {"sigma": kernel.sigma}
    if _width_needs_a_name(kernel):
        name = min(("sigma", "t"), key=lambda name: _count_radicals(getattr(kernel, name)))
        width = {name: abbreviate(name, getattr(kernel, name))}
    window = kernel.window
    if not (window.is_Symbol or (window**2).is_Rational):
        window = abbreviate("w", window)
    named = KernelParameters(
        kernel.order, dim=kernel.dim, isotropic=kernel.isotropic, window=window, **width
    )
    return _product_of_factors(named, form, radius), meanings


def coordinates(kernel: KernelParameters, form: str) -> tuple[Symbol, ...]:
    """Return the symbols of which the form is a function."""
    return kernel.frequencies if form == "multiplier" else kernel.variables


def _count_radicals(width: Expr) -> int:
    """Return the number of roots in an expression."""
    return sum(1 for power in width.atoms(sympy.Pow) if not power.exp.is_Integer)


def _width_needs_a_name(kernel: KernelParameters) -> bool:
    """Return whether the powers of the width would make the coefficients hard to read."""
    number, rest = (4 * kernel.t).as_coeff_Mul()
    base, exponent = rest.as_base_exp()
    is_simple = rest == 1 or (base.is_Symbol and exponent in (1, 2))
    if not is_simple:
        return True
    size = max(number.p, number.q)
    highest_power = kernel.order // 2 if isinstance(kernel.order, int) else 1
    digits = highest_power * math.log10(size)
    return bool(size > _LARGEST_INLINE_WIDTH or digits > _MOST_INLINE_DIGITS)


def _product_of_factors(kernel: KernelParameters, form: str, radius: Symbol | None) -> Expr:
    """Return the whole form: the series of each radial factor, times the Gaussian."""
    radial_factors = [
        _RadialFactor(kernel, group, radius**2 if radius else Add(*(x**2 for x in group)))
        for group in radial_groups(kernel, coordinates(kernel, form))
    ]
    if form in ("closed", "multiplier") and isinstance(kernel.order, int):
        _enforce_digits(kernel, len(radial_factors))
    factors = [factor for radial in radial_factors for factor in _SERIES_OF_FORM[form](radial)]
    squared_radius = Add(*(radial.squared_radius for radial in radial_factors))
    if form == "multiplier":
        return Mul(*factors, exp(-gaussian_time(kernel) * squared_radius))
    peak = gaussian(*[0] * kernel.dim, sigma=gaussian_sigma(kernel))
    if form != "operator":  # In the operator form the exponential stands inside the derivatives.
        factors.append(exp(-squared_radius / (4 * gaussian_time(kernel))))
    return Mul(peak, *factors)


def _enforce_digits(kernel: KernelParameters, factor_count: int) -> None:
    """Refuse a formula whose written-out coefficients would have too many digits."""
    m = kernel.order // 2
    width_bits = height(to_fmpq(gaussian_time(kernel).as_coeff_Mul()[0]))
    # With each degree, a coefficient gains the digits of the width and up to 4 of a factorial.
    digits_per_degree = width_bits * 0.3 + 4  # A bit is about 0.3 decimal digits.
    digits = factor_count * m * m * digits_per_degree / 2
    limits.enforce("the number of digits in the formula", int(digits), limits.TOTAL_DIGITS)


def _closed_series(radial: _RadialFactor) -> list[Expr]:
    """Return the factors of the kernel's polynomial, in powers of the radius."""
    window, ratio = radial.kernel.window, series_ratio(radial.kernel.window)
    scale = 1 / (4 * gaussian_time(radial.kernel))
    if radial.m.is_Integer and ratio.is_Rational:
        polynomial = rational_polynomial(int(radial.m), radial.dim, window)
        return _with_integer_coefficients(polynomial, scale, radial.squared_radius)
    if radial.m.is_Integer:
        coefficients = general_coefficients(int(radial.m), radial.dim, window)
        terms = [sympy.factor(c) * radial.u**j for j, c in enumerate(coefficients)]
        return [OrderedSum(*terms, evaluate=False)]
    # For a symbolic order, each Laguerre polynomial is replaced by its explicit sum over j.
    k, j = radial.index("k"), radial.index("j")
    weight = S.NegativeOne**j * ratio**k / factorial(j)
    binomial = sympy.binomial(k + Rational(radial.dim, 2) - 1, k - j, evaluate=False)
    powers = power_by_factors(scale, j), power_by_factors(radial.squared_radius, j)
    return [Sum(Mul(weight, binomial, *powers), (j, 0, k), (k, 0, radial.m))]


def _hermite_series(radial: _RadialFactor) -> list[Expr]:
    """Return the sum of Hermite polynomials, or in several dimensions of their products."""

    def term(indices: Sequence[Expr]) -> Expr:
        pairs = zip(indices, radial.variables, strict=True)
        return Mul(*(hermite_summand(radial.kernel, k, x) for k, x in pairs))

    if radial.dim == 1:
        return [_single_sum(lambda k: term([k]), radial)]
    return [_multiple_sum(term, radial)]


def _laguerre_series(radial: _RadialFactor) -> list[Expr]:
    """Return the sum of Laguerre polynomials."""
    return [_single_sum(lambda k: laguerre_summand(radial.kernel, k, radial.dim, radial.u), radial)]


def _operator_series(radial: _RadialFactor) -> list[Expr]:
    """Return e_m(−τΔ) applied to the exponential of the kernel's Gaussian."""
    exponential = exp(-radial.u)

    def weight(k: Expr) -> Expr:
        return Mul(
            S.NegativeOne**k, power_by_factors(total_time(radial.kernel), k), 1 / factorial(k)
        )

    if radial.has_named_radius:
        k = radial.index("k")
        return [
            Sum(weight(k) * LaplacianPower(k, exponential, *radial.variables), (k, 0, radial.m))
        ]

    def term(indices: Sequence[Expr]) -> Expr:
        # The multinomial theorem spreads Δ^k/k! over the axes.
        orders = [(x, 2 * k) for x, k in zip(radial.variables, indices, strict=True)]
        return Mul(*map(weight, indices), Derivative(exponential, *orders))

    return [_multiple_sum(term, radial)]


def _multiplier_series(radial: _RadialFactor) -> list[Expr]:
    """Return the factors of e_m(τ|ω|²)."""
    tau = total_time(radial.kernel)
    if radial.m.is_Integer:
        polynomial = multiplier_polynomial(int(radial.m))
        return _with_integer_coefficients(polynomial, tau, radial.squared_radius)
    k = radial.index("k")
    term = Mul(
        power_by_factors(tau, k), power_by_factors(radial.squared_radius, k), 1 / factorial(k)
    )
    return [Sum(term, (k, 0, radial.m))]


_SERIES_OF_FORM = {
    "closed": _closed_series,
    "hermite": _hermite_series,
    "laguerre": _laguerre_series,
    "operator": _operator_series,
    "multiplier": _multiplier_series,
}


def _with_integer_coefficients(
    polynomial: fmpq_poly, scale: Expr, squared_radius: Expr
) -> list[Expr]:
    """Return polynomial(scale·squared_radius) as a list of factors.

    The last factor is a sum with coprime integer coefficients and no denominators.
    """
    number, symbolic = scale.as_coeff_Mul()
    numerator, denominator = symbolic.as_numer_denom()
    scaled = polynomial(fmpq_poly([0, to_fmpq(number)]))
    content, m = scaled.numer().content(), scaled.degree()
    terms = [
        Mul(int(c // content), numerator**j, denominator ** (m - j), squared_radius**j)
        for j, c in enumerate(scaled.numer().coeffs())
    ]
    common_factor = Rational(int(content), int(scaled.denom()))
    return [common_factor, denominator**-m, OrderedSum(*terms, evaluate=False)]


def _single_sum(term: Callable[[Expr], Expr], radial: _RadialFactor) -> Expr:
    """Return the sum of term(k) for k from 0 to m."""
    if radial.m.is_Integer and radial.m <= _LONGEST_WRITTEN_SERIES:
        return OrderedSum(*(term(S(k)) for k in range(radial.m + 1)), evaluate=False)
    k = radial.index("k")
    return Sum(term(k), (k, 0, radial.m))


def _multiple_sum(term: Callable[[Sequence[Expr]], Expr], radial: _RadialFactor) -> Expr:
    """Return the sum of term(indices), with one index for each axis and a total of at most m."""
    m, dim = radial.m, radial.dim
    # SymPy cannot evaluate a sum whose limits contain another index, so a short one is written out.
    is_short = m.is_Integer and math.comb(m + dim, dim) <= _LONGEST_WRITTEN_MULTIPLE_SUM
    if dim > 1 and is_short and not radial.has_named_radius:
        # Each of m units goes to one of the axes, or to a spare slot if the total is below m.
        allocations = itertools.combinations_with_replacement(range(dim + 1), m)
        return Add(*(term([S(slots.count(axis)) for axis in range(dim)]) for slots in allocations))
    indices = radial.axis_indices()
    bounds = [(k, 0, m - Add(*indices[:axis])) for axis, k in enumerate(indices)]
    sum_class = SimplexSum if radial.has_named_radius else Sum
    return sum_class(term(indices), *reversed(bounds))
