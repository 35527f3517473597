"""Convert a user's pixels to fixed-point integers with no detour through float64, and back to mpf.

A fixed-point number is an integer times 2^unit, where all pixels of an image share the exponent
`unit`. `filtering` and the exact inverse in `restoration` start and end with these conversions.
"""

import gc
import math
import numbers
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from itertools import repeat
from typing import Any

import numpy as np
from mpmath.libmp import from_man_exp

from ... import limits
from ...arguments import shown
from ...numeric.fixed_digits import MPC, MPF, FixedDigits
from ...progress import progress
from ..inputs import Array, not_finite, real_parts
from .limbs import Limbs, bit_lengths, from_floats, from_integers, to_integers

Ratio = tuple[int, int, int]  # (p, q, e) is p/q·2^e, with q > 0

_CHUNK = 2**14  # pixels that are converted between two updates of the progress bar
_MAX_EXACT_INTEGER = 2**53  # that float64 holds along with all smaller ones
_FLOAT_SAMPLE_BITS = 64  # with which a ratio is converted to a float
_SAFE_BITS = 4  # so that an error is at most a fraction of the last digit that is printed


@dataclass(frozen=True)
class ExactPixels:
    """The exact values of an image, as floats or as a list of ratios in C order.

    The first axis of `shape` has the real part and, if there is one, the imaginary part. The
    largest magnitude lies between 2^(top - 2) and 2^top, and `top` is None if all values are zero.
    """

    values: Array | list[Ratio]
    shape: tuple[int, ...]
    top: int | None

    def to_limbs(self, unit: int) -> Limbs:
        """Return the values as integers in units of 2^unit, each with an error below 1."""
        if self.top is None:
            return np.zeros((1, *self.shape), np.int32)
        if isinstance(self.values, np.ndarray):
            return from_floats(self.values, unit, self.top)
        integers = [to_fixed(ratio, unit) for ratio in self.values]
        return from_integers(integers).reshape(-1, *self.shape)

    def sample(self, count: int) -> Array:
        """Return about `count` values from all over the image, as floats in units of 2^top."""
        step = (math.prod(self.shape) // count) | 1  # odd, so as not to stay in a few columns
        top = self.top or 0
        if isinstance(self.values, np.ndarray):
            with np.errstate(under="ignore"):
                return np.ldexp(self.values.flat[::step], -top).astype(np.float64)
        unit, scale = top - _FLOAT_SAMPLE_BITS, 2**_FLOAT_SAMPLE_BITS
        return np.array([to_fixed(ratio, unit) / scale for ratio in self.values[::step]])


def enforce_size(samples: int, digits: int) -> None:
    """Refuse an array of mpf that is too large to hold."""
    limits.enforce("the number of samples in an image with dps", samples, limits.PRECISE_SAMPLES)
    limits.enforce("the number of digits in the image", samples * digits, limits.TOTAL_DIGITS)


def read_pixels(array: Array) -> ExactPixels:
    """Return the exact values of a numeric or object array. All must be finite numbers."""
    kind = array.dtype.kind
    is_long = kind in "iu" and max(int(array.max()), -int(array.min())) > _MAX_EXACT_INTEGER
    if kind == "O" or is_long:
        return _read_objects(array)
    floats = np.array(real_parts(array), np.result_type(array.real.dtype, np.float64))
    finite = np.isfinite(floats)
    if not finite.all():
        raise not_finite(floats[~finite][0])
    peak = max(floats.max(), -floats.min())
    return ExactPixels(floats, floats.shape, int(np.frexp(peak)[1]) if peak else None)


def to_fixed(ratio: Ratio, unit: int) -> int:
    """Return a number as an integer in units of 2^unit, rounded down."""
    p, q, e = ratio
    if not p:
        return 0
    p = p << (e - unit) if e >= unit else p >> (unit - e)
    return p if q == 1 else p // q


def magnitude_exponent(ratios: list[Ratio]) -> int | None:
    """Return a b with the largest magnitude between 2^(b - 2) and 2^b, or None if it is 0."""
    return max((p.bit_length() - q.bit_length() + 1 + e for p, q, e in ratios if p), default=None)


def to_mpmath(limbs: Limbs, unit: int, error: int, dps: int) -> Array:
    """Return the integers times 2^unit, exactly: as mpf, or mpc if the first axis has two parts.

    Each number prints `dps` digits, or fewer if it is so small that an error of 2^error would show.
    """
    contexts = np.array(list(map(FixedDigits, range(dps + 1))), object)
    parts = limbs.reshape(*limbs.shape[:2], -1)
    kind, field = (MPF, "_mpf_") if parts.shape[1] == 1 else (MPC, "_mpc_")
    out = np.empty(parts.shape[2], object)
    with _collector_paused():
        for start in progress(range(0, len(out), _CHUNK), "converting"):
            chunk = parts[:, :, start : start + _CHUNK]
            raw_parts = [
                map(from_man_exp, to_integers(p), repeat(unit)) for p in chunk.swapaxes(0, 1)
            ]
            correct_bits = bit_lengths(chunk).max(axis=0) + (unit - error - _SAFE_BITS)
            digits = (correct_bits * math.log10(2)).astype(int).clip(1, dps)
            # This is FixedDigits.make_mpf, with every loop in C. As `setattr` returns None, `any`
            # runs each map to its end.
            converted = list(map(object.__new__, repeat(kind, chunk.shape[2])))
            states = raw_parts[0] if len(raw_parts) == 1 else zip(*raw_parts, strict=True)
            any(map(setattr, converted, repeat(field), states))
            any(map(setattr, converted, repeat("context"), contexts[digits].tolist()))
            out[start : start + _CHUNK] = np.fromiter(converted, object, len(converted))
    return out.reshape(limbs.shape[2:])


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector while many numbers are converted.

    Numbers form no reference cycles, yet looking for cycles would take longer than making them.
    """
    running = gc.isenabled()
    if running:
        gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _read_objects(array: Array) -> ExactPixels:
    """Return the exact values of an array that float64 cannot hold, pixel by pixel."""
    values = array.ravel().tolist()
    if any(map(_is_complex, set(map(type, values)))):
        real = [getattr(value, "real", value) for value in values]
        imaginary = [getattr(value, "imag", 0) for value in values]
        values = real + imaginary
    with _collector_paused():
        ratios = list(map(_ratio, progress(values, "reading")))
    return ExactPixels(
        ratios, (len(values) // array.size, *array.shape), magnitude_exponent(ratios)
    )


def _is_complex(kind: type) -> bool:
    """Return whether the numbers of a type have an imaginary part."""
    return issubclass(kind, numbers.Complex) and not issubclass(kind, numbers.Real)


def _ratio(value: Any) -> Ratio:
    """Return one real pixel as an exact ratio. Raise an error unless it is a finite number."""
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa and value != 0:
            raise not_finite(value)
        return -int(mantissa) if sign else int(mantissa), 1, int(exponent)
    if isinstance(value, numbers.Rational):
        return int(value.numerator), int(value.denominator), 0
    if isinstance(value, np.bool_):
        return int(value), 1, 0
    if not isinstance(value, float | np.floating | Decimal):
        raise TypeError(
            "image must hold integers, floats, fractions, decimals or mpmath numbers, "
            f"not {shown(value)}"
        )
    if isinstance(value, Decimal) and value:
        limits.enforce("the decimal exponent of a pixel", abs(value.adjusted()), limits.DIGITS)
    try:
        return *value.as_integer_ratio(), 0
    except (OverflowError, ValueError):
        raise not_finite(value) from None
