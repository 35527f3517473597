"""Correctly rounded values of a function at exact points, by Ziv's strategy.

Each value is enclosed in a ball. If all numbers in the ball round to the same digits, these digits
are certain. The other points are computed again at twice the precision. That never ends for a
value that is exactly zero or exactly between two roundings, so from the second attempt on such
values are examined in exact arithmetic. `table` and `lambdify` call this module.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, Protocol, TypeAlias, TypeVar

from flint import arb
from mpmath.libmp import dps_to_prec
from sympy import Expr, Rational

from .. import limits
from ..costs import numeric as costs
from ..progress import progress
from .balls import precision, rising_precisions, to_ball
from .rounding import Rounded, round_ball, round_rational, to_float
from .zeros import simplified

Point: TypeAlias = tuple[Expr, ...]
# A point in which each fraction is a pair (numerator, denominator), because integers hash much
# faster than SymPy's numbers. An irrational coordinate stays an expression.
PointKey: TypeAlias = tuple[Any, ...]
ErrorTypes: TypeAlias = type[Exception] | tuple[type[Exception], ...]
Result = TypeVar("Result")

LARGEST_EXPONENT = 10**limits.EXPONENT_DIGITS
_LARGEST_EXPONENT_BALL = arb(LARGEST_EXPONENT)
_NO_VALUE = arb("nan")
_GUARD_BITS = 32  # With these, about one value in 2³² is too near a tie for the first attempt.
_FLOAT_DIGITS = 19  # `to_float` needs 64 correct bits.


class Form(Protocol):
    """A function that is prepared for evaluation in ball arithmetic."""

    @property
    def even(self) -> bool:
        """Whether the function is known to be even in each coordinate."""

    def lost_bits(self, count: int) -> int:
        """Return how many bits of precision are usually lost in computing `count` values."""

    def least_seconds(self, count: int, bits: int) -> float:
        """Estimate the time to enclose `count` values, if the points are of the cheapest kind."""

    def seconds(self, keys: frozenset[PointKey], bits: int) -> float:
        """Estimate the time to enclose the values at these points."""

    def enclosure(self, points: Mapping[PointKey, Point]) -> Callable[[PointKey], arb]:
        """Return a function that encloses the value at each point, at the working precision.

        Raise a ValueError if that would take too long.
        """

    def without_zero_terms(self, point: Point) -> Expr | None:
        """Return the exact value less all terms that provably sum to 0; None if that is no help."""

    def exact(self, point: Point) -> Expr:
        """Return the value as a SymPy number."""


def enforce_count(count: int, dps: int) -> None:
    """Refuse `count` values of `dps` digits if they would not fit into memory."""
    limits.enforce("the number of digits in all values", count * dps, limits.TOTAL_DIGITS)
    limits.enforce("the number of values", count, limits.TABLE_VALUES)


def enforce_size(forms: Sequence[Form], count: int, dps: int) -> None:
    """Refuse `count` points if these functions would take too long even at the cheapest ones."""
    total = count * len(forms)
    enforce_count(total, dps)
    precisions = [_first_precision(form, count, dps) for form in forms]
    seconds = sum(
        form.least_seconds(count, bits) for form, bits in zip(forms, precisions, strict=True)
    )
    enforce_cost(total, max(precisions), seconds)


def enforce_total_cost(forms: Sequence[Form], points: Sequence[Point], dps: int) -> None:
    """Refuse to evaluate several functions at these points if together they take too long."""
    keys = {
        even: frozenset(point_key(point, even) for point in points)
        for even in {form.even for form in forms}
    }
    precisions = [_first_precision(form, len(points), dps) for form in forms]
    seconds = sum(
        form.seconds(keys[form.even], bits) for form, bits in zip(forms, precisions, strict=True)
    )
    enforce_cost(len(points) * len(forms), max(precisions), seconds)


def enforce_cost(count: int, bits: int, enclosure_seconds: float) -> None:
    """Refuse `count` values if enclosing and rounding them would take too long."""
    seconds = enclosure_seconds + costs.rounding_seconds(count, bits)
    limits.enforce_cost(f"computing {count:,} values", seconds, "ask for fewer points or digits")


def enforce_exponent(exponent: arb) -> None:
    """Refuse a number that is too large to be the argument of exp."""
    if abs(exponent) > _LARGEST_EXPONENT_BALL:
        raise ValueError(
            "a point is so far out that the exponent of its value has more digits than the "
            f"limit of {limits.EXPONENT_DIGITS:,}"
        )


def values_at(form: Form, points: Sequence[Point], dps: int) -> list[Rounded]:
    """Return the values at the points, correctly rounded to `dps` significant digits."""
    without_zero_terms = cache(form.without_zero_terms)

    def round_value(ball: arb, point: Point, is_retry: bool) -> Rounded | None:
        value = round_ball(ball, dps)
        if value is not None or not is_retry:
            return value
        if ball.is_finite() and ball.contains(0):
            remainder = without_zero_terms(point)
            if remainder is not None:
                ball = to_ball(remainder)
                value = round_ball(ball, dps)
        # A digit is 3.32 bits, so a ball this narrow can only have failed at a tie.
        if value is None and ball.rel_accuracy_bits() > 4 * dps + _GUARD_BITS:
            value = _round_near_tie(form.exact(point), dps)
        return value

    return _refine_until_rounded(form, points, dps, round_value)


def floats_at(form: Form, points: Sequence[Point], nan_for: ErrorTypes = ()) -> list[float]:
    """Return the values as floats, with NaN wherever the form raises an error of `nan_for`.

    A zero needs no proof here, since a small enough ball underflows.
    """
    if not points:
        return []

    def round_value(ball: arb, point: Point, is_retry: bool) -> float | None:
        return to_float(ball) if ball is not _NO_VALUE else math.nan

    return _refine_until_rounded(form, points, _FLOAT_DIGITS, round_value, nan_for)


def _refine_until_rounded(
    form: Form,
    points: Sequence[Point],
    dps: int,
    round_value: Callable[[arb, Point, bool], Result | None],
    tolerated_errors: ErrorTypes = (),
) -> list[Result]:
    """Raise the precision until `round_value` gives a result for each point.

    `round_value` takes the ball, the point and whether an earlier attempt has failed. It returns
    None if the ball is too wide. Its ball is `_NO_VALUE` after one of the `tolerated_errors`.
    Points with the same key are computed once.
    """
    keys = [point_key(point, form.even) for point in points]
    pending = dict(zip(keys, points, strict=True))
    results: dict[PointKey, Result] = {}
    first_bits = _first_precision(form, len(keys), dps)
    for bits in rising_precisions(first_bits, "a value"):
        with precision(bits):
            enclose = form.enclosure(pending)
            for key, point in progress(list(pending.items()), "values"):
                try:
                    ball = enclose(key)
                except tolerated_errors:
                    ball = _NO_VALUE
                result = round_value(ball, point, bits > first_bits)
                if result is not None:
                    results[key] = result
                    del pending[key]
        if not pending:
            break
    return [results[key] for key in keys]


def point_key(point: Point, even: bool = False) -> PointKey:
    """Return the key of a point. For an even function, x and −x share a key."""
    if even:
        return tuple([(abs(x.p), x.q) if x.is_Rational else x for x in point])
    return tuple([(int(x.p), x.q) if x.is_Rational else x for x in point])


def _first_precision(form: Form, count: int, dps: int) -> int:
    """Return the precision in bits at which most of the values can be rounded."""
    return int(dps_to_prec(dps)) + _GUARD_BITS + form.lost_bits(count)


def _round_near_tie(value: Expr, dps: int) -> Rounded | None:
    """Round a value that is a fraction, or a fraction plus a tiny remainder; else return None.

    Only such a value stays close to a tie at every precision that can be afforded. For example, a
    blurred ramp at x = 12345 is 12345 plus about 10^(−66 million).
    """
    fraction, remainder = value.as_coeff_Add()
    # No tie is this close to the fraction, unless the fraction is itself a tie. So a remainder
    # below this margin can be replaced by the margin, with the same sign.
    margin = Rational(1, fraction.q**2 * 10 ** (dps + 2))
    if fraction:
        ball = to_ball(remainder)
        if 0 < abs(ball) < to_ball(margin):
            return round_rational(fraction + (margin if ball > 0 else -margin), dps)
    value = simplified(value)
    return round_rational(value, dps) if value.is_Rational else None
