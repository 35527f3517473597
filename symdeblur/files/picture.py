"""An image's samples, together with what its file says about them."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import limits

Array: TypeAlias = NDArray[Any]
Colour: TypeAlias = Literal["grey", "RGB", "CMYK"]

CHANNELS = {"grey": 1, "RGB": 3, "CMYK": 4}
# What a sample after the colour ones is, numbered as in TIFF's ExtraSamples tag.
DATA, PREMULTIPLIED, ALPHA = 0, 1, 2
# Units of resolution, numbered as in TIFF and Exif.
NO_UNIT, INCH, CENTIMETRE = 1, 2, 3
UNITS_PER_METRE = {INCH: Fraction(5000, 127), CENTIMETRE: Fraction(100)}

CUT = "it is cut short"


@dataclass(frozen=True)
class Resolution:
    """Pixels per unit, across and down."""

    x: Fraction
    y: Fraction
    unit: int

    def whole(self, units_per_metre: Fraction, most: int) -> tuple[int, int] | None:
        """As two integers in another unit, if those up to `most` can say it within 0.1%."""
        if self.unit == NO_UNIT:
            ratio = (self.x / self.y).limit_denominator(most)
            exact = ratio.denominator * self.x / self.y, Fraction(ratio.denominator)
        else:
            scale = UNITS_PER_METRE[self.unit] / units_per_metre
            exact = self.x * scale, self.y * scale
        if all(round(v) <= most and abs(round(v) - v) <= v / 1000 for v in exact):
            return round(exact[0]), round(exact[1])
        return None


@dataclass(frozen=True)
class Metadata:
    """What a filtered copy inherits."""

    orientation: int = 1  # 1 to 8, as in TIFF and Exif
    resolution: Resolution | None = None
    profile: bytes | None = None  # ICC
    png_colour: tuple[tuple[bytes, bytes], ...] = ()  # the chunks that stand in for a profile
    unread: tuple[str, ...] = field(default=(), compare=False)  # names of what it does not inherit
    # The rest is TIFF's.
    planar: bool = False
    min_is_white: bool = False
    big_endian: bool = False
    imagej: bytes | None = None  # its description, whose encoding is not declared
    ome: str | None = None
    display_tags: tuple[Any, ...] = ()  # lookup tables, labels and regions, as raw tags

    @property
    def transposed(self) -> bool:
        """Whether a viewer shows the rows as columns."""
        return self.orientation > 4

    def without(self, *names: str) -> "Metadata":
        """With a note that the file holds more than a copy inherits."""
        return replace(self, unread=(*self.unread, *names))


@dataclass(frozen=True, eq=False)
class Picture:
    """Samples with one letter to an axis.

    Y and X are rows and columns, and S, which is last if present, the samples of one pixel. In
    front stand Z for depth, T for time, C for channels, and Q for pages of unknown meaning.
    """

    samples: Array
    axes: str
    colour: Colour = "grey"
    extras: tuple[int, ...] = ()
    metadata: Metadata = field(default_factory=Metadata)
    bare: bool = False  # the file gives only a shape, so the axes are a guess

    @classmethod
    def of(cls, samples: Array, metadata: Metadata | None = None) -> "Picture":
        """A bare array: a last axis of 1 to 4 is grey, grey and alpha, RGB or RGBA."""
        metadata = metadata or Metadata()
        if samples.ndim < 3 or samples.shape[-1] > 4:
            return cls(samples, "YX"[-samples.ndim :].rjust(samples.ndim, "Q"), metadata=metadata)
        count = samples.shape[-1]
        colour: Colour = "RGB" if count > 2 else "grey"
        extras = (ALPHA,) * (count - CHANNELS[colour])
        return cls(samples, "YXS".rjust(samples.ndim, "Q"), colour, extras, metadata)

    def size(self, axis: str) -> int:
        """The length of an axis, or 1 if there is none such."""
        return int(self.samples.shape[self.axes.index(axis)]) if axis in self.axes else 1

    @property
    def pages(self) -> int:
        """The number of two-dimensional images."""
        return self.samples.size // math.prod(map(self.size, "YXS"))

    @property
    def page(self) -> Array:
        """The samples of a picture of one page, without axes of length 1 but for Y and X."""
        shape = self.size("Y"), self.size("X"), self.size("S")
        return self.samples.reshape(shape if shape[2] > 1 else shape[:2])


def check_size(samples: int) -> None:
    """Refuse a file by the number of samples that its header declares."""
    if samples <= 0:
        raise ValueError("it holds no pixels")
    limits.enforce("the number of its samples", samples, limits.IMAGE_SAMPLES)


def without_bool(samples: Array) -> Array:
    """False and True as black and white in 8 bits; any other type as it is."""
    return samples * np.uint8(255) if samples.dtype == bool else samples
