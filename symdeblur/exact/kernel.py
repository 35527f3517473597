"""The Gaussian K of section 1, and the kernels D_N of sections 4 and 5 that undo it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import sympy
from sympy import Add, Expr, Mul, Poly, Sum, Symbol, exp, factorial, floor, pi, sqrt

from .. import limits
from ..arguments import flag, integer, shown
from .assembly import height, to_fmpq
from .coefficients import kernel_polynomial, multiplier_polynomial
from .digits import plain
from .evaluation import evaluate
from .expansion import to_poly
from .moments import gaussian_moment, moment_ratio
from .sizes import Size
from .values import diffusion_time, exact, fresh_index, index, square_root


def gaussian(*variables: Any, t: Any = None, sigma: Any = None) -> Expr:
    """The blurring kernel K, with one dimension for each variable; in x if none is given.

    >>> from sympy.abc import x, y
    >>> gaussian(x)
    exp(-x**2)/sqrt(pi)
    >>> gaussian(x, y, sigma=1)
    exp(-x**2/2 - y**2/2)/(2*pi)
    """
    if not variables:
        return Kernel(0, t=t, sigma=sigma).expr
    limits.enforce("the number of variables", len(variables), limits.DIMENSIONS)
    return _bell([exact("point", x) for x in variables], *_width(t, sigma))


@dataclass(frozen=True, init=False, repr=False)
class Kernel:
    """D_N, which undoes Gaussian blur on polynomials up to degree N.

    In `dim` dimensions it is the paper's product of 1-D kernels, or with `isotropic` the radial
    kernel that is exact up to total degree N. The width is `t` or `sigma`, where sigma² = 2t, and
    t = 1/4 by default. Order and width may be symbols. SymPy's functions take a Kernel as `expr`.

    >>> D = Kernel(3)
    >>> D.expr
    (2 - 2*x**2)*exp(-x**2)/sqrt(pi)
    >>> D.multiplier
    (omega**2/2 + 1)*exp(-omega**2/4)
    >>> D(0), D(1), D.moment(2), D.moment(4)
    (2/sqrt(pi), 0, -1/2, -9/4)
    """

    order: int | Expr
    dim: int
    t: Expr
    sigma: Expr = field(compare=False)
    isotropic: bool

    def __init__(
        self, order: Any, *, dim: int = 1, t: Any = None, sigma: Any = None, isotropic: bool = False
    ) -> None:
        order, (time, deviation) = index("order", order, limits.ORDER), _width(t, sigma)
        self.__dict__.update(
            order=int(order) if order.is_Integer else order,
            dim=integer("dim", dim, 1, limits.DIMENSIONS),
            t=time,
            sigma=deviation,
            isotropic=flag("isotropic", isotropic),
        )
        taken = {symbol.name for symbol in (*self.variables, *self.frequencies)}
        for symbol in order.free_symbols | time.free_symbols:
            if str(symbol) in taken:
                raise ValueError(
                    f"the order and the width cannot hold {shown(symbol)}, which is one of the "
                    "kernel's own variables; give the symbol another name"
                )

    @property
    def variables(self) -> tuple[Symbol, ...]:
        """x, y and z; beyond three dimensions x1, x2, …"""
        names = "xyz"[: self.dim] if self.dim <= 3 else [f"x{i + 1}" for i in range(self.dim)]
        return tuple(map(Symbol, names))

    @property
    def frequencies(self) -> tuple[Symbol, ...]:
        """omega; in several dimensions omega_x, omega_y and omega_z, or omega_1, omega_2, …"""
        if self.dim == 1:
            return (Symbol("omega"),)
        labels = "xyz"[: self.dim] if self.dim <= 3 else range(1, self.dim + 1)
        return tuple(Symbol(f"omega_{label}") for label in labels)

    @cached_property
    def expr(self) -> Expr:
        """The kernel as an expression in `variables`. A symbolic order gives the sum."""
        return self(*self.variables)

    @cached_property
    def polynomial(self) -> Poly | Expr:
        """The kernel divided by K: a Poly in `variables`, or the sum for a symbolic order."""
        groups = self._groups(self.variables)
        if isinstance(self.order, int):
            terms = math.comb(self.order // 2 + len(groups[0]), len(groups[0])) ** len(groups)
            limits.enforce("the number of terms", terms, limits.TERMS)
        factors = Mul(*map(self._factor, groups))
        return to_poly(factors, self.variables) if isinstance(self.order, int) else factors

    @cached_property
    def multiplier(self) -> Expr:
        """The Fourier transform ∫ D(x) e^(−iωx) dx, as an expression in `frequencies`."""
        factors = []
        for group in self._groups(self.frequencies):
            u = 2 * self.t * _square(group)
            if isinstance(self.order, int):
                factors.append(evaluate(multiplier_polynomial(self.order // 2), u))
            else:
                k = fresh_index("k", self.order, u)
                factors.append(Sum(u**k / factorial(k), (k, 0, floor(self.order / 2))))
        return Mul(*factors, exp(-self.t * _square(self.frequencies)))

    def __call__(self, *point: Any) -> Expr:
        """The exact value at a point, whose coordinates are numbers or expressions."""
        point = tuple(exact("point", x) for x in self._one_per_dimension("coordinate", point))
        return Mul(*map(self._factor, self._groups(point)), _bell(point, self.t, self.sigma))

    def moment(self, *k: Any) -> Expr:
        """d_k = ∫ D(x) x^k dx, with one exponent for each dimension; also beyond the order."""
        k = tuple(index("k", e, limits.DEGREE) for e in self._one_per_dimension("exponent", k))
        of_gaussian = Mul(*map(gaussian_moment, k))
        if of_gaussian == 0:
            return of_gaussian
        if (degree := Add(*k)).is_Integer:
            Size(bits=degree.p // 2 * height(to_fmpq(self.t.as_coeff_Mul()[0]))).enforce()
        m = floor(self.order / sympy.Integer(2))
        ratios = (moment_ratio(m, Add(*group) / 2) for group in self._groups(k))
        return Mul(of_gaussian, *ratios, (4 * self.t) ** (degree / 2))

    def _one_per_dimension(self, what: str, values: Sequence[Any]) -> Sequence[Any]:
        if len(values) != self.dim:
            raise TypeError(
                f"a kernel with dim={self.dim} takes one {what} for each dimension, "
                f"not {shown(values)}"
            )
        return values

    def _groups(self, coordinates: Sequence[Expr]) -> list[Sequence[Expr]]:
        """The kernel is a product of radial kernels, one for each group of coordinates."""
        return [coordinates] if self.isotropic else [(x,) for x in coordinates]

    def _factor(self, group: Sequence[Expr]) -> Expr:
        """The radial kernel of one group, divided by its Gaussian."""
        u = _square(group) / (4 * self.t)
        if isinstance(self.order, int):
            return evaluate(kernel_polynomial(self.order // 2, len(group)), u)
        k = fresh_index("k", self.order, u)
        if len(group) == 1:
            weight = (-1) ** k / (factorial(k) * 2**k)
            term = weight * sympy.hermite(2 * k, group[0] / (sqrt(2) * self.sigma), evaluate=False)
        else:
            term = 2**k * sympy.assoc_laguerre(k, sympy.Rational(len(group), 2) - 1, u)
        return Sum(term, (k, 0, floor(self.order / 2)))

    def _arguments(self) -> dict[str, Any]:
        """The keywords that make this kernel again, less those at their defaults."""
        width = "t" if square_root(2 * self.t) == self.sigma and not self.sigma.is_Atom else "sigma"
        given = {"dim": self.dim, width: getattr(self, width), "isotropic": self.isotropic}
        defaults = {"dim": 1, "t": diffusion_time(None, None), "isotropic": False}
        return {name: value for name, value in given.items() if value != defaults.get(name)}

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds the public call alone, so that it opens in any later version.
        return partial(Kernel, **self._arguments()), (self.order,)

    def __repr__(self) -> str:
        keywords = (f"{name}={plain(value)}" for name, value in self._arguments().items())
        return f"Kernel({', '.join([plain(self.order), *keywords])})"

    def _sympy_(self) -> Expr:
        return self.expr

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self.expr))

    def _repr_latex_(self) -> str:
        from .typesetting import latex

        return rf"$\displaystyle {latex(self)}$"


def _width(t: Any, sigma: Any) -> tuple[Expr, Expr]:
    """Both t and sigma, from either."""
    time = diffusion_time(t, sigma)
    return time, square_root(2 * time) if sigma is None else exact("sigma", sigma)


def _bell(point: Sequence[Expr], t: Expr, sigma: Expr) -> Expr:
    """K at a point. A width that is a sum stays one factor, as it does in the result of a blur."""
    content, rest = t.as_content_primitive() if t.is_Add and t.free_symbols else (t, 1)
    exponent = -Add(*(x**2 / rest for x in point)) / (4 * content)
    return exp(exponent) * (sqrt(2 * pi) * sigma) ** -len(point)


def _square(vector: Sequence[Expr]) -> Expr:
    return Add(*(x**2 for x in vector))
