"""The choice of a kernel: the D_N with the least expected error (end of section 3 of the paper)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from sympy import Expr, S

from ..arguments import flag
from ..numeric.sampling import float_tap_orders
from .amounts import amount
from .cosines import Cosines
from .inputs import Array, as_array, axis_sigmas, float_image, is_lazy
from .lazy import check_lazy
from .spectrum import Spectrum, estimate_spectrum
from .transfer import isotropic_sum

MAX_CHOSEN_ORDER = 64

_TILES = 5
_TILE_SIZE = 2**18


@dataclass(frozen=True)
class Choice:
    """The arguments for `deblur_image`, and the standard deviation of the noise behind them."""

    order: int
    isotropic: bool
    noise: float


def choose_kernel(
    image: Any,
    sigma: Any,
    *,
    isotropic: bool | None = None,
    noise: Any = None,
    channel_axis: int | None = None,
) -> Choice:
    """Choose the kernel that deblurs an image with the least expected squared error.

    The noise, the spectrum of the scene and the mismatch at the borders are estimated from the
    image, or from five tiles of a large one. The choice is for reflect borders and lattice taps.

    Parameters
    ----------
    image, sigma, channel_axis
        As in `blur_image`. Of a large Dask array only the tiles are computed.
    isotropic : bool, optional
        Consider only the isotropic kernel, or only the paper's product kernel.
    noise : number, optional
        The standard deviation of the noise, in the image's units. By default estimated. The
        rounding to the image's own levels, as in 8-bit data, counts even if less is given.

    Returns
    -------
    Choice
        With `order`, `isotropic` and `noise`. The order is even, since D_2m+1 = D_2m, and at
        most 64. It is 0, one more blur, where smoothing the noise gains more than sharpening.

    Examples
    --------
    >>> from symdeblur import blur_image
    >>> random = np.random.default_rng(0)
    >>> scene = np.kron(random.uniform(0, 255, (16, 16)), np.ones((8, 8)))
    >>> choice = choose_kernel(blur_image(scene, 2) + random.normal(0, 3, scene.shape), 2)
    >>> choice.order, choice.isotropic, round(choice.noise)
    (6, True, 3)
    """
    if isotropic is not None:
        isotropic = flag("isotropic", isotropic)
    noise = amount("noise", noise)
    sigmas = axis_sigmas(sigma, (image if is_lazy(image) else as_array(image)).ndim, channel_axis)
    return choose(image, sigmas, [S.Zero] * len(sigmas), isotropic, noise)


def choose(
    image: Any,
    sigmas: Sequence[Expr],
    remaining: Sequence[Expr],
    isotropic: bool | None,
    noise: float | None,
) -> Choice:
    """The best kernel for taking the blur from `sigmas` down to `remaining`."""
    if is_lazy(image):
        check_lazy(image, None)
    elif not np.ma.isMaskedArray(image):
        image = as_array(image)
    with np.errstate(all="ignore"):
        cosines = Cosines.of(*_sample(image, sigmas))
        if cosines.flat:
            # Every kernel keeps a flat image. The mildest sharpening suits what the tiles missed.
            return Choice(2, bool(isotropic), noise or 0.0)
        # Not below 1/16, since a faint noise can hide under the leak of the tiles' own borders.
        borders = max(1 / 16, *(cosines.values.shape[a] / image.shape[a] for a in cosines.axes))
        spectrum = estimate_spectrum(cosines, noise, borders)
        widths = [cosines.sigmas[axis] for axis in cosines.axes]
        left = [remaining[axis] for axis in cosines.axes]
        shapes = (False, True) if isotropic is None else (isotropic,)
        # Taps cost more with the order, so look further only while the last order is the best.
        for top in (16, 32, MAX_CHOSEN_ORDER):
            errors = dict(_expected_errors(spectrum, widths, left, shapes, top, cosines.eps))
            # Within 0.1%, or 0.004 dB, the simpler kernel wins, so rounding decides no tie.
            enough = 1.001 * min(errors.values())
            order, shape = min(kernel for kernel, error in errors.items() if error <= enough)
            if order < top - 2:
                break
    return Choice(order, shape, spectrum.noise)


def _expected_errors(
    spectrum: Spectrum,
    sigmas: list[Expr],
    remaining: list[Expr],
    shapes: Sequence[bool],
    top: int,
    eps: float,
) -> Iterator[tuple[tuple[int, bool], float]]:
    """Of each (order, isotropic) up to `top` that a filter with the rounding `eps` can apply."""
    blur, target = spectrum.blur(sigmas), spectrum.blur(remaining)
    taps = [float_tap_orders(top, s, "lattice", np.float64) for s in map(undone, sigmas, remaining)]
    rows = [spectrum.responses(*item) for item in enumerate(taps)]
    # The gain can peak between or beyond the few cosines of a small image.
    gains = np.array([np.abs(orders).sum(1) for orders in taps])
    for m in range(top // 2 + 1):
        for isotropic in shapes:
            if m and eps * (gains[:, m].max() if isotropic else gains[:, m].prod()) > 0.1:
                continue
            if isotropic:
                transfer = isotropic_sum([axis[: m + 1] for axis in rows])
            else:
                transfer = reduce(np.multiply.outer, [axis[m] for axis in rows])
            yield (2 * m, isotropic), spectrum.expected_error(blur, transfer, target)


def undone(sigma: Expr, remaining: Expr) -> Expr:
    """The width to deblur by, so that `remaining` is left of `sigma`: variances add."""
    return (sigma**2 - remaining**2) ** S.Half


def _sample(image: Any, sigmas: Sequence[Expr]) -> tuple[Array, Sequence[Expr]]:
    """The image in floats, or a few tiles of it along a new last axis; and the sigmas for that."""
    tile = _tile_shape(image.shape, [float(sigma) for sigma in sigmas])
    if image.size <= _TILES * math.prod(tile):
        return float_image(image.compute() if is_lazy(image) else image), sigmas
    tiles = []
    for i in range(_TILES):
        # Along each axis the tiles are spread evenly from edge to edge. The first is central.
        starts = [
            (n - side) * ((2 + i * (1 + axis % 4)) % _TILES) // (_TILES - 1)
            for axis, (n, side) in enumerate(zip(image.shape, tile, strict=True))
        ]
        tiles.append(image[tuple(map(slice, starts, np.add(starts, tile).tolist()))])
    if is_lazy(image):
        from dask.base import compute

        tiles = compute(*tiles)  # type: ignore[no-untyped-call]
    return np.stack([float_image(part) for part in tiles], axis=-1), [*sigmas, S.Zero]


def _tile_shape(shape: Sequence[int], sigmas: list[float]) -> list[int]:
    """A tile whose sides are in proportion to the blur, and 32σ long if its size allows."""
    reach = [32 * max(sigma, 1) if sigma else 1 for sigma in sigmas]
    size = min(max(math.prod(map(min, shape, reach)), _TILE_SIZE), 4 * _TILE_SIZE)
    tile = list(shape)
    while math.prod(tile) > size:
        longest = max(range(len(tile)), key=lambda axis: (tile[axis] - 1) / reach[axis])
        # Powers of two, at which the transform is fastest.
        tile[longest] = 1 << ((tile[longest] - 1).bit_length() - 1)
    return tile
