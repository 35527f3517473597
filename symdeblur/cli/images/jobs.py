"""Matching a command's options to a picture: which axes, channels and samples are filtered.

`files` plans a `Job` for every picture before any work begins, so that bad options fail early.
A *page* is what one call of a filter sees: a two-dimensional image, or a volume if --sigma has
three values. A picture's axes are named by letters: Y and X for rows and columns, Z for depth,
S for the samples of a pixel, and Q for pages of unknown meaning, which may serve as depth.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from ...files.gaps import declared_gaps
from ...files.picture import Array, Picture

T = TypeVar("T")

_PER_AXIS_OPTIONS = ("remaining", "mode", "truncate", "radius")


@dataclass(frozen=True)
class Job:
    """A method with checked arguments. An argument that is given by axis is for `spatial_axes`."""

    picture: Picture
    method: str
    spatial_axes: list[int]  # the axes of the picture that are filtered
    sigma: Sequence[Fraction]
    estimated: bool  # whether sigma comes from the image; until then, 1 stands for the width
    options: dict[str, Any]
    samples: Array  # to filter: arranged, without alpha, and masked if any are missing

    def arranged(self, samples: Array) -> Array:
        """Return a view of samples like the picture's, with the axes pages, space and channels."""
        return _arranged(samples, self.picture, self.spatial_axes)

    @property
    def has_gaps(self) -> bool:
        """Whether any sample is missing."""
        return np.ma.isMaskedArray(self.samples)

    @property
    def stack_shape(self) -> tuple[int, ...]:
        """The lengths of the axes that count the pages, along which nothing is filtered."""
        return self.samples.shape[: -len(self.spatial_axes) - 1]


def plan_job(
    picture: Picture,
    method: str,
    sigma: Sequence[Fraction | None],
    options: dict[str, Any],
    name: str,
) -> Job:
    """Match the options to the picture's axes, and refuse samples that the method cannot take.

    A sigma of None is to be estimated. `name` stands for the picture in error messages.
    """
    sigma_for_every_axis = len(sigma) == picture.samples.ndim
    if picture.bare and sigma_for_every_axis and len(sigma) > 2:
        # The file does not name its axes, and the user's widths say that none holds colours.
        picture = Picture(picture.samples, "YX".rjust(len(sigma), "Q"))
    spatial_axes = _spatial_axes(picture, len(sigma), name)
    if len(options.get("remaining", sigma)) not in (1, len(sigma)):
        raise ValueError("--remaining takes one value, or as many as --sigma has")
    options = _options_for_axes(options, picture, len(spatial_axes))
    interpolate = options.pop("nan_policy", None) == "interpolate"

    widths = [Fraction(1) if width is None else width for width in sigma]
    if len(widths) == 1:
        widths *= len(spatial_axes)
    samples = _samples_to_filter(picture, spatial_axes, name, interpolate=interpolate)
    if method == "inverse" and np.ma.isMaskedArray(samples):
        raise ValueError(f"{name} has missing samples, and --method inverse needs every one")
    return Job(
        picture=picture,
        method=method,
        spatial_axes=spatial_axes,
        sigma=swap_if_transposed(picture, widths),
        estimated=None in sigma,
        options=options,
        samples=samples,
    )


def swap_if_transposed(picture: Picture, values: Sequence[T]) -> list[T]:
    """Convert values by axis between the order in which a viewer shows them and the stored order.

    The two differ if the file's orientation tag turns the picture by a right angle.
    """
    if picture.metadata.transposed:
        return [*values[:-2], values[-1], values[-2]]
    return list(values)


def _spatial_axes(picture: Picture, sigma_count: int, name: str) -> list[int]:
    """Return the axes of rows and columns, and one axis of depth for each further sigma."""
    letters = "ZYX" if "Z" in picture.axes else "QYX"
    candidates = [axis for axis, letter in enumerate(picture.axes) if letter in letters]
    if sigma_count > len(candidates):
        forms = ["one number", "Y,X", "Z,Y,X"][: len(candidates)]
        raise ValueError(
            f"--sigma has {sigma_count} values, but {name} has the axes {picture.axes}; "
            f"give {' or '.join(forms)}"
        )
    return candidates[-max(sigma_count, 2) :]


def _options_for_axes(options: dict[str, Any], picture: Picture, axis_count: int) -> dict[str, Any]:
    """Return a copy in which each per-axis option is one value, or a list in the stored order."""
    result = dict(options)
    for option, values in options.items():
        if option not in _PER_AXIS_OPTIONS:
            continue
        if len(values) not in (1, axis_count):
            raise ValueError(
                f"--{option} has {len(values)} values; give one, or one for each axis that "
                f"is filtered, here {axis_count}"
            )
        result[option] = values[0] if len(values) == 1 else swap_if_transposed(picture, values)
    return result


def _samples_to_filter(
    picture: Picture, spatial_axes: list[int], name: str, *, interpolate: bool
) -> Array:
    """Return the arranged samples without alpha, as a masked array if any are missing.

    Samples are missing if the file declares them so. With `interpolate`, so is any NaN.
    """
    samples = _arranged(picture.samples, picture, spatial_axes)
    gaps = _arranged(declared_gaps(picture), picture, spatial_axes)
    if len(picture.measured) < picture.size("S"):
        samples, gaps = samples[..., picture.measured], gaps[..., picture.measured]
    if samples.dtype.kind in "fc":
        undeclared = ~(np.isfinite(samples) | gaps)
        if undeclared.any():
            if np.isinf(samples[undeclared]).any():
                raise ValueError(f"{name} contains infinity; replace it with finite values or NaN")
            if not interpolate:
                raise ValueError(
                    f"{name} contains NaN; to filter around it, use --nan-policy interpolate"
                )
            gaps = gaps | undeclared
    return np.ma.MaskedArray(samples, gaps) if gaps.any() else samples


def _arranged(samples: Array, picture: Picture, spatial_axes: list[int]) -> Array:
    """Return a view whose last axes are the spatial ones and then one of channels."""
    if "S" not in picture.axes:
        samples = samples[..., None]
    return np.moveaxis(samples, spatial_axes, range(-len(spatial_axes) - 1, -1))
