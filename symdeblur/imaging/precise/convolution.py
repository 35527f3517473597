"""Convolve an array of long integers with integer taps, along one axis.

The integers are split into limbs of 20 bits; see `limbs`. If the taps have few limbs in all, the
convolution is done limb by limb, as products with banded matrices in float64. Every partial sum is
an integer below 2^53, and so is exact in any order. That costs limbs² × taps for each pixel, so
with more limbs FLINT computes one product of polynomials for each line. `filtering` and the exact
inverse in `restoration` call this module.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

import numpy as np
from flint import fmpz_poly
from numpy.lib.stride_tricks import sliding_window_view

from ...progress import progress
from ..borders import fold, read_extended
from ..inputs import Array
from ..tiles import thread_count
from ..toeplitz import band_matrix
from .limbs import (
    LIMB_BITS,
    Limbs,
    carry,
    from_integers,
    limb_count,
    max_bit_length,
    nonzero_limbs,
    to_integers,
)

# A limb of a tap is at most 2^19, and a limb of a pixel at most 3·2^19 in the mode "antireflect".
# A sum of this many products of the two stays below 3·2^51, and so is exact in float64. For longer
# sums FLINT is the faster method in any case.
_MAX_EXACT_PRODUCTS = 2**13
_BAND_ROWS = 16  # outputs that one product gives on each line
# This many limbs of a sum are computed below the binary point. The lower ones, which are left out,
# add up to less than 2^53 / 2^60.
_GUARD_LIMBS = 2
_TILE_PIXELS = 2**13  # pixels that are worked on together
_TILE_COLUMNS = 64  # in a tile whose taps are short; long taps leave it at least half as many
_MIN_TILE_RADII = 8  # along the filtered axis, so that the margins are a small part of a tile


def convolve(limbs: Limbs, taps: Array, shift: int, axis: int, mode: str) -> Limbs:
    """Return Σ taps[j]·x[i + j] / 2^shift along an axis of the integers x, with an error below 2.

    The taps are centred and symmetric, in an object array of Python integers. In the mode
    "constant", the border is 0. Rounding the taps errs by at most 1/2, and dropping the limbs of
    the result's fractional part by at most 1.
    """
    lines = np.moveaxis(limbs, axis + 1, 1)
    shape, n = lines.shape[1:], lines.shape[1]
    # With folded taps one reflection is enough, and an odd reflection at most triples a value.
    pixel_bits = max_bit_length(limbs) + 2
    taps, fraction_limbs = _round_taps(fold(taps, n, mode), shift, pixel_bits)
    used = nonzero_limbs(limbs)
    if not taps.any() or used.stop == 0:
        return np.zeros_like(limbs[:1])
    result_bits = pixel_bits + sum(abs(taps)).bit_length() - LIMB_BITS * fraction_limbs
    radius, columns = len(taps) // 2, limbs[0].size // n
    # Low limbs that are zero in every pixel are left out, which moves the binary point.
    lines = lines[used].reshape(-1, n, columns)
    fraction_limbs -= used.start
    height = min(n, max(_MIN_TILE_RADII * radius, _TILE_PIXELS // min(columns, _TILE_COLUMNS)))
    width = max(_TILE_COLUMNS // 2, _TILE_PIXELS // height)

    method: Callable[[Limbs, Limbs], None]
    tap_limbs = from_integers(taps.tolist())
    if np.count_nonzero(tap_limbs) <= _MAX_EXACT_PRODUCTS:
        # The high limbs of the outer taps are zero, so a high limb has a narrow band.
        bands = {
            place: band_matrix(np.trim_zeros(row).astype(np.float64), min(n, _BAND_ROWS))
            for place, row in enumerate(tap_limbs)
            if row.any()
        }
        method, threads = partial(_by_matrices, bands, fraction_limbs), thread_count()
    else:
        polynomial = fmpz_poly(taps.tolist())
        whole_reflected_lines = mode == "reflect" and height == n
        method = partial(_by_polynomials, polynomial, fraction_limbs, whole_reflected_lines)
        threads = 1

    out = np.zeros((limb_count(result_bits), n, columns), np.int32)
    corners = list(product(range(0, n, height), range(0, columns, width)))

    def convolve_tile(corner: tuple[int, int]) -> None:
        row, column = corner
        target = out[:, row : row + height, column : column + width]
        tile = np.empty((len(lines), target.shape[1] + 2 * radius, target.shape[2]), np.int32)
        read_extended(lines[:, :, column : column + width], 1, row - radius, mode, 0, tile)
        method(tile, target)

    with ThreadPoolExecutor(threads) as pool:
        is_parallel = threads > 1 and len(corners) > 1
        finished = pool.map(convolve_tile, corners) if is_parallel else map(convolve_tile, corners)
        try:
            for _ in progress(corners, "filtering"):  # The bar advances as each tile finishes.
                next(finished)
        finally:
            pool.shutdown(cancel_futures=True)  # or an interrupt would wait for every tile
    return np.moveaxis(out.reshape(len(out), *shape), 1, axis + 1)


def _round_taps(taps: Array, shift: int, pixel_bits: int) -> tuple[Array, int]:
    """Round taps/2^shift to the bits that matter to pixels below 2^pixel_bits.

    Return the new integer taps, and the number of their limbs that lie below the binary point.
    """
    # Each tap moves by at most half its unit, so together they move the result by at most 1/2.
    needed_bits = min(shift, pixel_bits + len(taps).bit_length())
    fraction_limbs = math.ceil(needed_bits / LIMB_BITS)
    excess = shift - LIMB_BITS * fraction_limbs
    if excess <= 0:
        return np.trim_zeros(taps << -excess), fraction_limbs
    half_unit = 2 ** (excess - 1)
    return np.trim_zeros((taps + half_unit) >> excess), fraction_limbs


def _by_matrices(bands: dict[int, Array], fraction_limbs: int, tile: Limbs, out: Limbs) -> None:
    """Convolve a tile, which has margins, into `out` by schoolbook multiplication of the limbs.

    `bands[j]` is the band matrix of limb j of the taps.
    """
    count, n, columns = out.shape
    block = len(next(iter(bands.values())))
    radius, blocks = (tile.shape[1] - n) // 2, math.ceil(n / block)
    pixels = np.zeros((len(tile), blocks * block + 2 * radius, columns))
    pixels[:, : tile.shape[1]] = tile
    sums = np.zeros((count + _GUARD_LIMBS, blocks, block, columns))
    for place, band in bands.items():
        # Limb i of the pixels adds to limb i + offset of the sums.
        offset = place - fraction_limbs + _GUARD_LIMBS
        low, high = max(0, -offset), min(len(tile), len(sums) - offset)
        if low < high:
            start = radius - (band.shape[1] - block) // 2
            windows = sliding_window_view(pixels[low:high, start:], band.shape[1], axis=1)
            windows = windows[:, ::block][:, :blocks].swapaxes(2, 3)
            sums[low + offset : high + offset] += band @ windows
    exact = sums.reshape(len(sums), -1, columns)[:, :n].astype(np.int64)
    carry(exact)
    out[...] = exact[_GUARD_LIMBS:]


def _by_polynomials(
    taps: fmpz_poly, fraction_limbs: int, whole_reflected_lines: bool, tile: Limbs, out: Limbs
) -> None:
    """Convolve a tile, which has margins, into `out` by one product of polynomials to a line.

    With `whole_reflected_lines`, the margins are mirror images of the lines. It is then faster to
    multiply the bare lines, and to reflect the ends of each product back onto it.
    """
    n, shift, radius = out.shape[1], LIMB_BITS * fraction_limbs, taps.degree() // 2
    if whole_reflected_lines:
        tile = tile[:, radius : radius + n]
    values = to_integers(tile.swapaxes(1, 2))
    sums = []
    for start in range(0, len(values), tile.shape[1]):
        line = fmpz_poly(values[start : start + tile.shape[1]]) * taps
        if whole_reflected_lines:
            left, right = radius - 1, radius + 2 * n - 1
            sums += [int(line[radius + i] + line[left - i] + line[right - i]) for i in range(n)]
        else:
            sums += [int(line[2 * radius + i]) for i in range(n)]
    scaled = [value >> shift for value in sums] if shift > 0 else [v << -shift for v in sums]
    limbs = from_integers(scaled)[: len(out)]
    out[: len(limbs)] = limbs.reshape(len(limbs), -1, n).swapaxes(1, 2)
