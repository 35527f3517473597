"""Hold arrays of long integers as limbs, so that NumPy can work on all of them at once.

A limb is one digit in base 2^20. An array of shape S becomes an int32 array of shape (count, *S),
with the values Σ limbs[i]·2^(20i). The digits are balanced, |limbs[i]| ≤ 2^19, so a small negative
number has no high limbs, and products of limbs can be summed in float64 without rounding. The other
modules of `precise` and the exact inverse in `restoration` compute on these arrays.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

LIMB_BITS = 20

# Conversion goes through bytes. A pair of limbs fills five, which are accessed as part of an int64,
# so three spare bytes follow the last pair of each integer.
_PAIR_BYTES = 5
_SPARE_BYTES = 3
_SATURATING_EXPONENT = 2000  # any limb times 2^±2000 is beyond the range of float64

Limbs = NDArray[np.int32]


def limb_count(bits: int) -> int:
    """Return enough limbs for integers of magnitude up to 2^bits, with their sign and a carry."""
    return max(bits + 1, 0) // LIMB_BITS + 1


def from_integers(values: Sequence[int]) -> Limbs:
    """Return the limbs of some integers, in the shape (count, len(values)).

    >>> from_integers([5, 2**20 - 1]).tolist()
    [[5, -1], [0, 1]]
    """
    pairs = (limb_count(max(max(values), -min(values)).bit_length()) + 1) // 2
    size = _PAIR_BYTES * pairs + _SPARE_BYTES
    data = b"".join([value.to_bytes(size, "little", signed=True) for value in values])
    words = np.ndarray((pairs, len(values)), "<i8", data, strides=(_PAIR_BYTES, size))
    limbs = np.empty((2 * pairs, len(values)), np.int32)
    limbs[0::2] = words & (2**LIMB_BITS - 1)
    limbs[1::2] = (words >> LIMB_BITS) & (2**LIMB_BITS - 1)
    # Booth's recoding of two's complement: a limb in the upper half borrows from the next.
    borrows = limbs >> (LIMB_BITS - 1)
    limbs -= borrows << LIMB_BITS
    limbs[1:] += borrows[:-1]
    return limbs


def to_integers(limbs: Limbs) -> list[int]:
    """Return the integers that the limbs hold, as a flat list in C order."""
    limbs = limbs.reshape(len(limbs), -1)
    length, pairs = limbs.shape[1], (len(limbs) + 1) // 2
    size = _PAIR_BYTES * pairs + _SPARE_BYTES
    data = np.empty(length, f"V{size}")
    words = np.ndarray((pairs, length), "<i8", data, strides=(_PAIR_BYTES, size))
    word = np.zeros(length, np.int64)
    for i in range(pairs):
        word >>= 2 * LIMB_BITS
        for j, limb in enumerate(limbs[2 * i : 2 * i + 2]):
            word += limb.astype(np.int64) << (LIMB_BITS * j)
        words[i] = word  # the next word overwrites three bytes; the last leaves its sign there
    from_bytes = int.from_bytes  # looked up once, for speed
    return [from_bytes(item, "little", signed=True) for item in data.tolist()]


def from_floats(values: NDArray[np.floating[Any]], unit: int, top: int) -> Limbs:
    """Return the limbs of floats below 2^top, in units of 2^unit and rounded toward zero."""
    limbs = np.zeros((limb_count(top - unit), *values.shape), np.int32)
    rest = values.copy()
    with np.errstate(under="ignore"):  # only a quotient that is cut to 0 can underflow
        for i in reversed(range(len(limbs))):
            limbs[i] = limb = np.trunc(np.ldexp(rest, -unit - LIMB_BITS * i))
            rest -= np.ldexp(limb, unit + LIMB_BITS * i)
            if not rest.any():
                break
    carry(limbs[i:])
    return limbs


def to_floats(limbs: Limbs, unit: int) -> NDArray[np.float64]:
    """Return each integer times 2^unit, within two ulps, or infinity beyond float64's range."""
    total = np.zeros(limbs.shape[1:])
    with np.errstate(under="ignore", over="ignore", invalid="ignore"):
        for i, limb in enumerate(limbs):
            exponent = max(-_SATURATING_EXPONENT, min(unit + LIMB_BITS * i, _SATURATING_EXPONENT))
            total += np.ldexp(limb.astype(np.float64), exponent)
    return total


def carry(sums: NDArray[np.signedinteger[Any]]) -> None:
    """Bring oversized limbs back into range, in place. The last limb must have room to spare."""
    for i in range(len(sums) - 1):
        excess = (sums[i] + 2 ** (LIMB_BITS - 1)) >> LIMB_BITS
        sums[i + 1] += excess
        excess <<= LIMB_BITS
        sums[i] -= excess


def add(a: Limbs, b: Limbs) -> Limbs:
    """Return the exact sum. `b` may broadcast against `a`."""
    total = np.zeros((max(len(a), len(b)) + 1, *a.shape[1:]), np.int32)
    total[: len(a)] = a
    total[: len(b)] += b
    carry(total)
    return total[: max(nonzero_limbs(total).stop, 1)]


def round_off(limbs: Limbs, bits: int) -> tuple[Limbs, int]:
    """Round the integers to multiples of 2^bits, and drop the low limbs that this makes zero.

    Return the remaining limbs and the number of bits that were dropped. The error is at most
    2^bits, and an integer within 2^(bits - 3) of a multiple is rounded to that multiple.
    """
    dropped_limbs, spare_bits = divmod(bits, LIMB_BITS)
    # The limbs below any limb add up to at most 0.500001 of its unit, so dropping them rounds.
    kept = limbs[dropped_limbs:].copy() if dropped_limbs < len(limbs) else np.zeros_like(limbs[:1])
    half = (1 << spare_bits) // 2
    kept[0] = ((kept[0] + half) >> spare_bits) << spare_bits
    return kept, dropped_limbs * LIMB_BITS


def nonzero_limbs(limbs: Limbs) -> slice:
    """Return the range of limbs outside which every limb of every integer is zero."""
    low, high = 0, len(limbs)
    while high > low and not limbs[high - 1].any():
        high -= 1
    while low < high and not limbs[low].any():
        low += 1
    return slice(low, high)


def max_bit_length(limbs: Limbs) -> int:
    """Return a number of bits b, at most two too many, for which every |integer| < 2^b."""
    high: int = nonzero_limbs(limbs).stop
    if not high:
        return 0
    return LIMB_BITS * (high - 1) + int(np.abs(limbs[high - 1]).max()).bit_length()


def bit_lengths(limbs: Limbs) -> NDArray[np.intp]:
    """Return the bound of `max_bit_length` for each integer on its own."""
    bits = np.zeros(limbs.shape[1:], np.intp)
    for i in reversed(range(len(limbs))):
        np.add(np.frexp(limbs[i])[1], LIMB_BITS * i, out=bits, where=(bits == 0) & (limbs[i] != 0))
        if bits.all():
            break
    return bits
