"""D_N and its multiplier (sections 4 to 6 of the paper) in ball arithmetic.

Both are products of radial factors exp(−decay·u)·P(u), where u is proportional to the squared
distance from the origin and P is a polynomial with rational coefficients. An isotropic kernel has
one factor, and a product kernel has one for each axis. Keeping the factors apart makes any number
of dimensions cheap. `certified` rounds the balls that this module computes.

The *height* of a fraction is its size in bits, and that of an irrational number is infinite. If u
has a small height, P(u) is computed exactly, which is then faster than ball arithmetic.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly
from sympy import Expr, S

from .. import limits
from ..costs import numeric as costs
from ..exact.algebra.conversion import to_fmpq
from ..exact.coefficients import multiplier_polynomial
from ..exact.heat_kernel import gaussian
from ..exact.kernel import Kernel
from ..exact.kernel_parameters import gaussian_sigma, gaussian_time, series_ratio, total_time
from ..exact.kernel_series import rational_polynomial
from .balls import check_parts, to_ball
from .certified import Point, PointKey, enforce_cost, enforce_exponent
from .zeros import vanishes

Coordinate = TypeVar("Coordinate")

_CANCELLED_BITS_PER_DEGREE = 5  # at most, when P is summed in powers of u
# A fraction with fewer bits is within the limit on exponents, since a digit is 3.32 bits.
_LARGEST_EXACT_HEIGHT = 3 * limits.EXPONENT_DIGITS


@dataclass(frozen=True)
class RadialForm:
    """The function amplitude · Π exp(−decay·u)·P(u), with one factor for each group of axes.

    In each factor, u is `scale` times the sum of the squares of the group's coordinates, and P is
    `polynomial`. The methods are those of `certified.Form`.
    """

    kernel: Kernel
    of: str
    amplitude: Expr
    scale: Expr
    decay: Fraction
    even = True

    @property
    def degree(self) -> int:
        """The degree of P."""
        return int(self.kernel.order) // 2

    @property
    def polynomial(self) -> fmpq_poly:
        """P. It can take megabytes, so it is computed only when needed and not kept here."""
        return _polynomial(self.kernel, self.of)

    @property
    def factor_count(self) -> int:
        """The number of radial factors."""
        return 1 if self.kernel.isotropic else self.kernel.dim

    def groups(self, point: Sequence[Coordinate]) -> list[tuple[Coordinate, ...]]:
        """Split a point into the coordinates of each radial factor."""
        return [tuple(point)] if self.kernel.isotropic else [(x,) for x in point]

    def lost_bits(self, count: int) -> int:
        """Return the bits lost in the polynomial and in the recurrence for the exponentials."""
        # The error of that recurrence grows with the square of the number of points.
        return _CANCELLED_BITS_PER_DEGREE * self.degree + 2 * count.bit_length()

    def least_seconds(self, count: int, bits: int) -> float:
        """Estimate the time on a grid of small integers, where a product kernel repeats factors."""
        distinct_factors = count ** (1 / self.factor_count)
        return self._seconds({0: distinct_factors}, bits)

    def seconds(self, keys: frozenset[PointKey], bits: int) -> float:
        """Estimate the time to enclose the values at these points."""
        counts = _count_of_each_height(keys, self.kernel.isotropic)
        return self._seconds({self._scale_height + h: n for h, n in counts.items()}, bits)

    def enclosure(self, points: Mapping[PointKey, Point]) -> Callable[[PointKey], arb]:
        """Return a function that encloses the value at each point, at the working precision."""
        scale_height = self._scale_height
        groups = {group for key in points for group in self.groups(key)}
        heights = {group: scale_height + _height_of_squares(group) for group in groups}
        enforce_cost(len(points), ctx.prec, self._seconds(Counter(heights.values()), ctx.prec))
        amplitude = to_ball(self.amplitude) / self.polynomial.denom() ** self.factor_count
        factor = self._factor_function(heights)
        return lambda key: math.prod(map(factor, self.groups(key)), start=amplitude)

    def without_zero_terms(self, point: Point) -> Expr | None:
        """Return 0 if the point can be shown to be a root of one of the factors, else None."""
        arguments = (self.scale * sum(x**2 for x in group) for group in self.groups(point))
        return S.Zero if any(vanishes(self.polynomial, u) for u in arguments) else None

    def exact(self, point: Point) -> Expr:
        """Return the value as a SymPy number."""
        if self.of == "kernel":
            return self.kernel(*point)
        return self.kernel.multiplier_at(*point)

    def _seconds(self, counts: Mapping[float, float], bits: int) -> float:
        """Estimate the time to build P, and to evaluate so many factors of each height."""
        ratio_bits = to_fmpq(series_ratio(self.kernel.window)).height_bits()
        setup = costs.kernel_polynomial_seconds(self.degree, ratio_bits)
        return setup + costs.radial_factors_seconds(self.degree, counts, bits)

    @property
    def _scale_height(self) -> float:
        """The size of `scale` in bits, which is infinite if it is irrational."""
        return to_fmpq(self.scale).height_bits() if self.scale.is_Rational else math.inf

    def _factor_function(self, heights: Mapping[PointKey, float]) -> Callable[[PointKey], arb]:
        """Return a function that encloses exp(−decay·u) times the numerator of P(u) for a group."""
        # With short integer coefficients, FLINT needs only about 2√m products at full precision.
        exact_numerator = self.polynomial.numer()
        ball_numerator = arb_poly(exact_numerator)
        ball_scale = to_ball(self.scale)
        exact_scale = to_fmpq(self.scale) if self.scale.is_Rational else fmpq(0)
        rate = -fmpq(*self.decay.as_integer_ratio())
        exponential = _exponential_by_recurrence()
        degree = ball_numerator.degree()
        ball_step_seconds = costs.product_seconds(ctx.prec)

        @lru_cache(maxsize=4096)
        def factor(group: PointKey) -> arb:
            height = heights[group]
            if height < _LARGEST_EXACT_HEIGHT:
                u = exact_scale * sum([fmpq(p * p, q * q) for p, q in group])
                if costs.exact_horner_step_seconds(degree, height) < ball_step_seconds:
                    return exponential(rate * u) * exact_numerator(u)
                return exponential(rate * u) * ball_numerator(u)
            coordinates = [arb(fmpq(*x)) if type(x) is tuple else to_ball(x) for x in group]
            ball_u = ball_scale * sum([x * x for x in coordinates])
            enforce_exponent(ball_u)
            return (rate * ball_u).exp() * ball_numerator(ball_u)

        return factor


def _height_of_squares(group: PointKey) -> float:
    """Bound the bits of the sum of the squares of some coordinates; infinite if irrational."""
    return sum([2 * max(x).bit_length() if type(x) is tuple else math.inf for x in group])


@lru_cache(maxsize=2)  # All the columns of a table ask about the same points.
def _count_of_each_height(keys: frozenset[PointKey], isotropic: bool) -> Mapping[float, int]:
    """Count the distinct groups of coordinates among some points, by their height."""
    groups = keys if isotropic else {(x,) for key in keys for x in key}
    return Counter(map(_height_of_squares, groups))


@lru_cache(maxsize=8)
def _polynomial(kernel: Kernel, of: str) -> fmpq_poly:
    """Return the polynomial of a kernel or of its multiplier."""
    degree = int(kernel.order) // 2
    if of == "multiplier":
        return multiplier_polynomial(degree)
    return rational_polynomial(degree, kernel.dim if kernel.isotropic else 1, kernel.window)


def has_radial_window(kernel: Kernel) -> bool:
    """Return whether a kernel's window is moderate and has a rational square.

    Any other kernel is evaluated as a formula.
    """
    square = kernel.window**2
    return bool(square.is_Rational and max(square, 1 / square) <= limits.WINDOW**2)


@lru_cache(maxsize=8)
def radial_form(kernel: Kernel, of: str) -> RadialForm:
    """Return the form of a kernel with a number for its width and `has_radial_window`."""
    check_parts("the kernel's width", kernel.t)
    if of == "multiplier":
        # The multiplier is exp(−c·ω²)·e_m(τ·ω²), and c/τ = w²/(1 + w²).
        decay = kernel.window**2 / (1 + kernel.window**2)
        return RadialForm(
            kernel,
            of,
            amplitude=S.One,
            scale=total_time(kernel),
            decay=Fraction(int(decay.p), int(decay.q)),
        )
    return RadialForm(
        kernel,
        of,
        amplitude=gaussian(*[0] * kernel.dim, sigma=gaussian_sigma(kernel)),
        scale=1 / (4 * gaussian_time(kernel)),
        decay=Fraction(1),
    )


def _exponential_by_recurrence() -> Callable[[fmpq], arb]:
    """Return exp as a function of rationals that is fast when called along a quadratic sequence.

    On an even grid the arguments −u have a constant second difference. Then the ratio of
    consecutive values changes by a constant factor, and each value costs two products. Any other
    argument is computed directly and starts the recurrence again.
    """
    previous = difference = second_difference = fmpq(0)
    value = ratio = ratio_of_ratios = arb(1)
    has_ratios = False

    def exponential(x: fmpq) -> arb:
        nonlocal previous, difference, second_difference, value, ratio, ratio_of_ratios, has_ratios
        new_difference = x - previous
        continues_sequence = new_difference == difference + second_difference
        previous, difference, second_difference = x, new_difference, new_difference - difference
        if not continues_sequence:
            value = arb(x).exp()
        else:
            if has_ratios:
                ratio *= ratio_of_ratios
            else:
                ratio, ratio_of_ratios = arb(difference).exp(), arb(second_difference).exp()
            value *= ratio
        has_ratios = continues_sequence
        return value

    return exponential
