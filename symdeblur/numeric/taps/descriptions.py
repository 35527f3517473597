"""Validated descriptions of a blur along one axis of pixels, and of the kernels that undo it.

`kernel_taps` and the image filters build these from a user's arguments, with the `read_…` functions
below. `rounded` turns them into taps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast, get_args

from sympy import Expr, S

from ... import limits
from ...arguments import choice, integer, shown
from ...parameters import Real, real
from ..balls import certifiable

Sampling: TypeAlias = Literal["lattice", "point", "cell"]
SAMPLINGS = get_args(Sampling)


@dataclass(frozen=True)
class AxisBlur:
    """A sampled Gaussian. If it is truncated at a radius, its lattice taps still sum to 1."""

    sigma: Expr
    sampling: Sampling = "lattice"
    radius: int | None = None

    @property
    def is_identity(self) -> bool:
        """Whether the blur is the identity, so that there is nothing to undo."""
        return bool(self.sigma == 0) or (self.radius == 0 and self.sampling == "lattice")


@dataclass(frozen=True)
class AxisKernel:
    """The kernels of order 2m that undo a blur, for each m in the increasing `degrees`.

    Each is a polynomial times a Gaussian that is `window` times as wide as the blur.
    """

    blur: AxisBlur
    degrees: Sequence[int]
    window: Expr = S.One

    @property
    def width(self) -> Expr:
        """The standard deviation of the kernel's own Gaussian."""
        return self.window * self.blur.sigma


def pixel_sigma(name: str, value: object) -> Expr:
    """Return an exact width in pixels, from 0 to the limit."""
    sigma = certifiable(name, value)
    # Asked for the sign of a long integer, SymPy may first test it for primality.
    if not (sigma.p >= 0 if sigma.is_Rational else sigma.is_nonnegative):
        raise ValueError(f"{name} must be zero or positive, not {shown(value)}")
    if sigma > limits.SIGMA:
        raise ValueError(f"{name} is {shown(value)}, above the limit of {limits.SIGMA:,} pixels")
    least = limits.LEAST_SIGMA_EXPONENT
    if sigma != 0 and sigma * 10**-least < 1:
        raise ValueError(f"{name} must be 0 or at least 1e{least}, not {shown(value)}")
    return sigma


def read_sampling(value: object) -> Sampling:
    """Return one of the three ways to turn a function into taps."""
    return cast(Sampling, choice("sampling", value, SAMPLINGS))


def read_radius(name: str, value: object) -> int | None:
    """Return a number of pixels on each side of the centre, or None for no truncation."""
    return None if value is None else integer(name, value, 0, limits.RADIUS)


def read_truncate(name: str, value: object) -> float | None:
    """Return a number of standard deviations on each side, or None for no truncation."""
    if value is None:
        return None
    number = real(name, value)
    if not 0 <= number <= limits.RADIUS:
        raise ValueError(f"{name} must be from 0 to {limits.RADIUS:,}, not {shown(value)}")
    return float(number)


def cut_radius(sigma: Real, truncate: float | None, radius: int | None) -> int | None:
    """Return the radius at which `scipy.ndimage.gaussian_filter` would truncate a blur.

    That is `radius` if it is given, and otherwise follows from `truncate`. SciPy rounds in floats,
    so `sigma` must be the user's own value, and not the exact fraction that we read it as.

    >>> cut_radius(1.1, 4, None), cut_radius(1.125, 4, None), cut_radius(1.125, 4, 2)
    (4, 5, 2)
    """
    if radius is not None or truncate is None:
        return radius
    return read_radius("truncate times sigma", int(truncate * float(sigma) + 0.5))


def read_window(value: object) -> Expr:
    """Return a window whose square is rational, so that the kernel has rational coefficients."""
    window = real("window", value)
    if not (window**2).is_Rational:
        raise ValueError(f"window must be rational or the root of a rational, not {shown(value)}")
    if not (window * limits.WINDOW >= 1 and window <= limits.WINDOW):
        raise ValueError(
            f"window must be from {1 / limits.WINDOW} to {limits.WINDOW}, not {shown(value)}"
        )
    return window
