"""D_N and its multiplier (sections 4 to 6) in the one shape that the evaluators need."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from flint import fmpq_poly
from sympy import Expr, S

from ..arguments import choice, shown
from ..exact.coefficients import kernel_polynomial, laguerre_recurrence, multiplier_polynomial
from ..exact.kernel import Kernel, gaussian
from .balls import check_parts

T = TypeVar("T")


@dataclass(frozen=True)
class Profile:
    """amplitude · Π exp(-decay·u)·P(u), with u = scale·r² for each group of coordinates."""

    kernel: Kernel
    of: str
    amplitude: Expr
    scale: Expr
    decay: Fraction
    polynomial: fmpq_poly

    def groups(self, point: Sequence[T]) -> list[tuple[T, ...]]:
        """All coordinates together if the kernel is isotropic, else each alone."""
        return [tuple(point)] if self.kernel.isotropic else [(x,) for x in point]

    def recurrence(self) -> list[tuple[Fraction, Fraction, Fraction]]:
        """The (a, b, c) for P = Σ T_k, where T_0 = 1 and T_{k+1} = (a - b·u)·T_k - c·T_{k-1}."""
        steps = range(self.polynomial.degree())
        if self.of == "kernel":
            dim = self.kernel.dim if self.kernel.isotropic else 1
            return [laguerre_recurrence(k, dim) for k in steps]
        e = self.polynomial.numer().coeffs()
        return [(Fraction(0), -Fraction(int(e[k + 1]), int(e[k])), Fraction(0)) for k in steps]


def profile(kernel: Any, of: Any) -> Profile:
    """The profile of a user's kernel, or of its multiplier."""
    if not isinstance(kernel, Kernel):
        raise TypeError(f"kernel must be a Kernel, such as Kernel(9), not {shown(kernel)}")
    if not (isinstance(kernel.order, int) and kernel.t.is_number):
        raise ValueError(f"kernel must have numbers for its order and width, not {shown(kernel)}")
    return _profile(kernel, choice("of", of, ("kernel", "multiplier")))


@lru_cache(maxsize=8)
def _profile(kernel: Kernel, of: str) -> Profile:
    check_parts("the kernel's width", kernel.t)
    m = kernel.order // 2
    if of == "multiplier":
        return Profile(kernel, of, S.One, 2 * kernel.t, Fraction(1, 2), multiplier_polynomial(m))
    peak = gaussian(*[0] * kernel.dim, sigma=kernel.sigma)
    polynomial = kernel_polynomial(m, kernel.dim if kernel.isotropic else 1)
    return Profile(kernel, of, peak, 1 / (4 * kernel.t), Fraction(1), polynomial)
