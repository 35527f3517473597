"""The public class `Kernel`: the D_N of sections 4 and 5, which undoes blur on polynomials.

The class validates a user's arguments and builds exact SymPy expressions from the series in
`kernel_series`. Every other layer takes its kernels from here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Poly, Sum, Symbol, exp, factorial

from .. import limits
from ..arguments import shown
from ..costs.exact import sympy_diff_seconds
from ..digits import plain
from ..parameters import Index, Scalar, diffusion_time, exact, fresh_index, index, square_root
from ..pickles import public_call
from ..typesetting import as_display, latex
from .algebra.conversion import height, to_fmpq
from .algebra.polynomial_values import evaluate
from .algebra.ring import to_poly
from .algebra.sizes import Size
from .coefficients import multiplier_polynomial
from .forms import FORMS
from .heat_kernel import gaussian, gaussian_at
from .kernel_latex import kernel_rows
from .kernel_parameters import (
    KernelParameters,
    gaussian_sigma,
    gaussian_time,
    radial_groups,
    series_degree,
    series_ratio,
    total_time,
)
from .kernel_series import hermite_summand, laguerre_summand, polynomial_at
from .moments import gaussian_moment, moment_ratio

__all__ = ["Kernel", "gaussian"]  # Pickles of 0.1.0 look for both names in this module.


@dataclass(frozen=True, init=False, repr=False)
class Kernel(KernelParameters):
    """The kernel D_N, which undoes Gaussian blur on polynomials up to degree N.

    A kernel is an immutable value. Call it to get its exact value at a point. SymPy's functions
    accept it in place of its `expr`.

    Parameters
    ----------
    order : int or Expr
        The order N, from 0 to 5,000, or a symbolic expression for it. The orders 2m and 2m + 1
        give the same function.
    dim : int, default: 1
        The number of dimensions, up to 64.
    t : number or Expr, optional
        The diffusion time of the blur to undo, in squared units of x. It must be positive. The
        default is 1/4, as in the paper.
    sigma : number or Expr, optional
        The standard deviation of that blur, in units of x, where σ² = 2t. Give `t` or `sigma`,
        not both.
    isotropic : bool, default: False
        If false, the kernel is the paper's product of 1-D kernels, which is exact up to degree N
        in each variable. If true, it is the radial kernel, which is exact up to total degree N and
        amplifies noise less.
    window : number or Expr, default: 1
        The width of the kernel's own Gaussian, divided by the width of the blur. It must be
        positive. The paper has 1. A wider window amplifies noise less, at the price of a larger
        error on functions that are not polynomials.

    Attributes
    ----------
    order : int or Expr
        The order N.
    dim : int
        The number of dimensions.
    t, sigma : Expr
        The exact width of the blur, in both measures.
    isotropic : bool
        Whether the kernel is radial.
    window : Expr
        The exact window.

    Raises
    ------
    ValueError
        If a number is out of range, if both `t` and `sigma` are given, or if a parameter contains
        a symbol with the name of one of the kernel's variables or frequencies.
    TypeError
        If an argument has the wrong type.

    See Also
    --------
    convolve : Apply the kernel to a function exactly.
    norm : The norms of the kernel, which measure how it amplifies noise.
    error_bound : A bound on its error for functions that are not polynomials.
    latex : The kernel in five forms, for publication.
    table : Its values to any precision.
    taps : The kernel on the pixel grid.

    Notes
    -----
    With m = ⌊N/2⌋, the paper's kernel at t = 1/4 is::

        D_N(x) = K(x) Σ_{k≤m} (−1)^k H_2k(x) / (2^k k!),    K(x) = exp(−x²)/√π.

    In general, let w be the window and K_c the Gaussian of time c = w²t. The radial kernel in n
    dimensions is a sum of generalised Laguerre polynomials::

        D_N(x) = K_c(x) Σ_{k≤m} (1 + 1/w²)^k L_k^(n/2−1)(|x|²/4c).

    A float among the arguments is read as the decimal that it prints as, so 0.1 is 1/10. If the
    window is a symbol, or its square is irrational, the polynomial is written out only up to
    order 400.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, sections 4 and 5.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from sympy.abc import x
    >>> D = sd.Kernel(3)
    >>> D(x)
    (2 - 2*x**2)*exp(-x**2)/sqrt(pi)
    >>> sd.convolve(D, sd.blur(x**3))
    x**3

    A kernel with a window is wider and lower, and undoes the same blur:

    >>> wide = sd.Kernel(3, window=2)
    >>> wide(x)
    (13/8 - 5*x**2/16)*exp(-x**2/4)/(2*sqrt(pi))
    >>> sd.convolve(wide, sd.blur(x**3))
    x**3
    """

    _forms = FORMS

    @cached_property
    def expr(self) -> Expr:
        """The kernel as an expression in `variables`.

        For a symbolic order the expression contains a `Sum`.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.Kernel(3).expr
        (2 - 2*x**2)*exp(-x**2)/sqrt(pi)
        """
        return self(*self.variables)

    @cached_property
    def polynomial(self) -> Poly | Expr:
        """The kernel divided by its own Gaussian, which has the standard deviation window·sigma.

        It is a `Poly` in `variables`, or an expression with a `Sum` if the order is symbolic.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.Kernel(3).polynomial.all_coeffs()
        [-2, 0, 2]
        """
        groups = radial_groups(self, self.variables)
        if not isinstance(self.order, int):
            return Mul(*map(self._series_at, groups))
        terms_per_group = math.comb(self.order // 2 + len(groups[0]), len(groups[0]))
        limits.enforce("the number of terms", terms_per_group ** len(groups), limits.TERMS)
        return to_poly(Mul(*map(self._series_at, groups)), self.variables)

    @cached_property
    def multiplier(self) -> Expr:
        """The Fourier transform ∫ D(x) exp(−iωx) dx, as an expression in `frequencies`.

        The kernel multiplies a wave of angular frequency ω by this factor. `multiplier_at` gives
        the formula.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.Kernel(3).multiplier
        (omega**2/2 + 1)*exp(-omega**2/4)
        """
        return self.multiplier_at(*self.frequencies)

    def multiplier_at(self, *frequency: Scalar) -> Expr:
        """Return the kernel's Fourier transform at a frequency.

        Parameters
        ----------
        *frequency : number or Expr
            The angular frequency ω, in radians per unit of x, with one coordinate for each
            dimension.

        Returns
        -------
        Expr
            The exact value of ∫ D(x) exp(−iωx) dx.

        Raises
        ------
        TypeError
            If the number of coordinates is not `dim`, or one is not a number or an expression.

        See Also
        --------
        multiplier : The same in the kernel's own symbols.
        norm : The peak gain is the ∞-norm of the multiplier.

        Notes
        -----
        For a radial kernel with the window w, the multiplier is
        ``exp(−w²t|ω|²) e_m((1 + w²)t|ω|²)``, where ``e_m(u) = Σ_{k≤m} u^k/k!`` and m = ⌊N/2⌋. As N
        grows it tends to ``exp(t|ω|²)``, the reciprocal of the blur's multiplier. This is
        Observation 2 in section 4 of the paper.

        Examples
        --------
        >>> import symdeblur as sd
        >>> from sympy import Symbol
        >>> sd.Kernel(3).multiplier_at(2)
        3*exp(-1)
        >>> sd.Kernel(3).multiplier_at(Symbol("w", real=True))
        (w**2/2 + 1)*exp(-w**2/4)
        """
        self._require_one_per_dimension("coordinate", frequency)
        omega = [exact("frequency", coordinate) for coordinate in frequency]
        factors = []
        for group in radial_groups(self, omega):
            u = total_time(self) * _squared_length(group)
            if isinstance(self.order, int):
                factors.append(evaluate(multiplier_polynomial(self.order // 2), u))
            else:
                k = fresh_index("k", self.order, u)
                factors.append(Sum(u**k / factorial(k), (k, 0, series_degree(self))))
        return Mul(*factors, exp(-gaussian_time(self) * _squared_length(omega)))

    def __call__(self, *point: Scalar) -> Expr:
        """Return the exact value of the kernel at a point.

        Parameters
        ----------
        *point : number or Expr
            The coordinates, one for each dimension. They may be symbols of your own.

        Returns
        -------
        Expr
            The value, with no `Float` in it.

        Raises
        ------
        TypeError
            If the number of coordinates is not `dim`, or one is not a number or an expression.
        ValueError
            If a coordinate is not finite, or the exact value would have too many digits.

        See Also
        --------
        lambdify : The kernel as a fast function of NumPy arrays.
        table : Its values as correctly rounded decimals.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.Kernel(3)(0), sd.Kernel(3)(1)
        (2/sqrt(pi), 0)
        >>> sd.Kernel(3, dim=2, isotropic=True)(0, 0.5)
        5*exp(-1/4)/(2*pi)
        """
        self._require_one_per_dimension("coordinate", point)
        coordinates = [exact("point", x) for x in point]
        series = map(self._series_at, radial_groups(self, coordinates))
        return Mul(*series, gaussian_at(coordinates, gaussian_time(self), gaussian_sigma(self)))

    def diff(self, *symbols: Symbol | int | tuple[Symbol, Index], **options: bool) -> Expr:
        """Return a derivative of the kernel, as `sympy.diff` does.

        Parameters
        ----------
        *symbols : Symbol, int or tuple
            The variables and orders of differentiation, as in `sympy.diff`. A symbol with the name
            of one of the kernel's `variables` stands for that variable, whatever its assumptions.
        **options : bool
            The options of `sympy.diff`, such as ``evaluate=False``.

        Returns
        -------
        Expr
            The derivative, written in your symbols.

        Raises
        ------
        ValueError
            If SymPy cannot differentiate with respect to one of the arguments, or would take
            longer than the limit on time.

        See Also
        --------
        convolve : Convolve a function with such a derivative.

        Examples
        --------
        >>> import symdeblur as sd
        >>> from sympy import Symbol
        >>> sd.Kernel(0).diff(Symbol("x", real=True))
        -2*x*exp(-x**2)/sqrt(pi)
        """
        given = {symbol.name: symbol for symbol in sympy.Tuple(*symbols).atoms(Symbol)}
        point = [given.get(x.name, x) for x in self.variables]
        expression = self(*point)
        unevaluated = sympy.Derivative(expression, *symbols)
        if isinstance(unevaluated, sympy.Derivative) and options.get("evaluate", True):
            orders = [int(k) for x, k in unevaluated.variable_count if k.is_Integer and x in point]
            limits.enforce("the order of a derivative", max(orders, default=0), limits.ORDER)
            limits.enforce_cost("this derivative", sympy_diff_seconds(orders), "lower its order")
        return expression.diff(*symbols, **options)

    def moment(self, *k: Index) -> Expr:
        """Return the moment ∫ D(x) x^k dx of the kernel.

        Parameters
        ----------
        *k : int or Expr
            The exponents, one for each dimension. Each is from 0 to 20,000, or symbolic, and may
            exceed the order.

        Returns
        -------
        Expr
            The exact moment. It is a `Piecewise` if symbols leave the case open.

        Raises
        ------
        TypeError
            If the number of exponents is not `dim`, or one is not an integer.
        ValueError
            If an exponent is negative or above the limit.

        See Also
        --------
        gaussian_moment : The moments A_k of the Gaussian.

        Notes
        -----
        Odd moments are 0. Up to the order, the moment 2p is ``(−4t)^p A_2p`` for every window, as
        if the kernel were a Gaussian of negative time. This is Lemma 3 in section 4 of the paper.

        Examples
        --------
        >>> import symdeblur as sd
        >>> [sd.Kernel(3).moment(k) for k in range(5)]
        [1, 0, -1/2, 0, -9/4]
        """
        self._require_one_per_dimension("exponent", k)
        exponents = [index("k", exponent, limits.DEGREE) for exponent in k]
        moment_of_gaussian = Mul(*map(gaussian_moment, exponents))
        if moment_of_gaussian == 0:
            return moment_of_gaussian
        degree, time = Add(*exponents), gaussian_time(self)
        if degree.is_Integer:
            Size(bits=degree.p // 2 * height(to_fmpq(time.as_coeff_Mul()[0]))).enforce()
        ratios = [
            moment_ratio(series_degree(self), Add(*group) / 2, series_ratio(self.window))
            for group in radial_groups(self, exponents)
        ]
        return Mul(moment_of_gaussian, *ratios, (4 * time) ** (degree / 2))

    def _require_one_per_dimension(self, what: str, values: Sequence[object]) -> None:
        """Refuse a number of coordinates or exponents that differs from the dimension."""
        if len(values) != self.dim:
            raise TypeError(
                f"a kernel with dim={self.dim} takes one {what} for each dimension, "
                f"not {shown(values)}"
            )

    def _series_at(self, group: Sequence[Expr]) -> Expr:
        """Return the radial kernel of one group of coordinates, divided by its Gaussian."""
        u = _squared_length(group) / (4 * gaussian_time(self))
        if isinstance(self.order, int):
            return polynomial_at(self.order // 2, len(group), self.window, u)
        k = fresh_index("k", self.order, self.window, u)
        if len(group) == 1:
            summand = hermite_summand(self, k, group[0])
        else:
            summand = laguerre_summand(self, k, len(group), u)
        return Sum(summand, (k, 0, series_degree(self)))

    def _arguments(self) -> dict[str, Any]:
        """Return the keywords that construct this kernel, without those at their defaults."""
        # Use t if sigma is merely its root, as √2/2 is that of the default time.
        sigma_is_derived = square_root(2 * self.t) == self.sigma and not self.sigma.is_Atom
        width = "t" if sigma_is_derived else "sigma"
        given = {
            "dim": self.dim,
            width: getattr(self, width),
            "isotropic": self.isotropic,
            "window": self.window,
        }
        defaults = {"dim": 1, "t": diffusion_time(None, None), "isotropic": False, "window": 1}
        return {name: value for name, value in given.items() if value != defaults.get(name)}

    def __reduce__(self) -> tuple[Any, ...]:
        return public_call("Kernel", self.order, **self._arguments())

    def __repr__(self) -> str:
        keywords = (f"{name}={plain(value)}" for name, value in self._arguments().items())
        return f"Kernel({', '.join([plain(self.order), *keywords])})"

    def _sympy_(self) -> Expr:
        """Let `sympify` turn the kernel into its expression."""
        return self.expr

    def _latex(self, printer: Any) -> str:
        """Let `sympy.latex` print the kernel as its expression."""
        return str(printer._print(self.expr))

    def _typeset(self, form: str) -> str:
        """Let `symdeblur.latex` print the kernel as an equation in one of its `_forms`."""
        return as_display(kernel_rows(self, form))

    def _repr_latex_(self) -> str:
        """Let a notebook show the kernel's equation."""
        return rf"$\displaystyle {latex(self)}$"


def _squared_length(vector: Sequence[Expr]) -> Expr:
    """Return the sum of the squares of the coordinates."""
    return Add(*(x**2 for x in vector))
