"""The parameters that define a kernel D_N, and the quantities that follow from them.

`Kernel` inherits from `KernelParameters`. The two classes are separate so that `forms` and
`kernel_latex`, which `Kernel` calls, can take a kernel's parameters without importing `Kernel`.

A kernel undoes the blur of time t. It is a polynomial times a Gaussian of its own, which is w times
as wide as the blur's, where w is the window. The paper has w = 1.

==========  ===================  =============================================
Symbol      Function             Meaning
==========  ===================  =============================================
c = w²t     `gaussian_time`      the time of the kernel's own Gaussian
wσ          `gaussian_sigma`     the standard deviation of that Gaussian
τ = t + c   `total_time`         the time of the blur and that Gaussian together
ρ = τ/c     `series_ratio`       the ratio in the kernel's Laguerre series
m = ⌊N/2⌋   `series_degree`      the last index of that series
==========  ===================  =============================================
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from sympy import Expr, S, Symbol, floor

from .. import limits
from ..arguments import flag, integer
from ..parameters import Index, Scalar, index, positive
from .heat_kernel import require_distinct_names, time_and_sigma


@dataclass(frozen=True, init=False, repr=False)
class KernelParameters:
    """The validated arguments of `Kernel`, which documents them."""

    order: int | Expr
    dim: int
    t: Expr
    sigma: Expr = field(compare=False)
    isotropic: bool
    window: Expr = S.One  # A pickle of 0.1.0 stores no window, and gets this one from the class.

    def __init__(
        self,
        order: Index,
        *,
        dim: int = 1,
        t: Scalar | None = None,
        sigma: Scalar | None = None,
        isotropic: bool = False,
        window: Scalar = 1,
    ) -> None:
        exact_order = index("order", order, limits.ORDER)
        exact_time, exact_sigma = time_and_sigma(t, sigma)
        self.__dict__.update(  # The class is frozen, so plain assignment would raise.
            order=int(exact_order) if exact_order.is_Integer else exact_order,
            dim=integer("dim", dim, 1, limits.DIMENSIONS),
            t=exact_time,
            sigma=exact_sigma,
            isotropic=flag("isotropic", isotropic),
            window=positive("window", window),
        )
        own_symbols = (*self.variables, *self.frequencies)
        require_distinct_names(own_symbols, exact_order, exact_time, self.window)

    @property
    def variables(self) -> tuple[Symbol, ...]:
        """The symbols in which `expr` and `polynomial` are written.

        They are x, y and z, or x1, x2, … beyond three dimensions. They have no assumptions.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.Kernel(3, dim=2).variables
        (x, y)
        """
        if self.dim <= 3:
            return tuple(Symbol(name) for name in "xyz"[: self.dim])
        return tuple(Symbol(f"x{axis + 1}") for axis in range(self.dim))

    @property
    def frequencies(self) -> tuple[Symbol, ...]:
        """The symbols in which `multiplier` is written.

        In one dimension the symbol is omega. In two or three they are omega_x, omega_y and
        omega_z, and beyond that omega_1, omega_2, …

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.Kernel(3, dim=2).frequencies
        (omega_x, omega_y)
        """
        if self.dim == 1:
            return (Symbol("omega"),)
        labels = "xyz"[: self.dim] if self.dim <= 3 else range(1, self.dim + 1)
        return tuple(Symbol(f"omega_{label}") for label in labels)


def gaussian_time(kernel: KernelParameters) -> Expr:
    """Return c = w²t, the time of the kernel's own Gaussian."""
    return kernel.window**2 * kernel.t


def gaussian_sigma(kernel: KernelParameters) -> Expr:
    """Return wσ, the standard deviation of the kernel's own Gaussian."""
    return kernel.window * kernel.sigma


def total_time(kernel: KernelParameters) -> Expr:
    """Return τ = t + c, the time that the kernel's polynomial has to undo."""
    return (1 + kernel.window**2) * kernel.t


def series_ratio(window: Expr) -> Expr:
    """Return ρ = τ/c = 1 + 1/w², which is 2 for the paper's kernel."""
    return (1 + window**2) / window**2


def series_degree(kernel: KernelParameters) -> Expr:
    """Return m = ⌊N/2⌋, the last index of the kernel's series."""
    return floor(kernel.order / S(2))


def parameter_symbols(kernel: KernelParameters) -> set[Symbol]:
    """Return the symbols in the kernel's order, width and window."""
    return set(S(kernel.order).free_symbols | kernel.t.free_symbols | kernel.window.free_symbols)


def radial_groups(kernel: KernelParameters, coordinates: Sequence[Expr]) -> list[Sequence[Expr]]:
    """Split coordinates into groups, such that the kernel is a product of one radial factor each.

    An isotropic kernel has a single group. A product kernel has one group for each axis.
    """
    if kernel.isotropic:
        return [coordinates]
    return [(x,) for x in coordinates]
