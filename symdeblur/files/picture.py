"""An image's samples, together with what its file says about them.

Every format parses its files into `Picture`s and writes them from there, so the command line can
filter a file of one format into another.
"""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from numpy.typing import NDArray

from .. import limits
from .metadata import Metadata

Array: TypeAlias = NDArray[Any]
Colour: TypeAlias = Literal["grey", "RGB", "CMYK"]

CHANNELS = {"grey": 1, "RGB": 3, "CMYK": 4}
# A pixel may have extra samples after its colours. These are their kinds, numbered as in TIFF's
# ExtraSamples tag: further data, alpha by which the colours are multiplied, and plain alpha.
DATA, PREMULTIPLIED, ALPHA = 0, 1, 2

# Messages about a file call it "it", because `formats` puts the name of the file before them.
TRUNCATED = "it is cut short"


@dataclass(frozen=True, eq=False)
class Picture:
    """Samples whose axes are named by one letter each, as in tifffile.

    Y and X are rows and columns. S, which is last if present, is the samples of one pixel. Before
    them stand Z for depth, T for time, C for channels, and Q for pages of unknown meaning, which
    may serve as depth. Any other letter is an axis that is never filtered.
    """

    samples: Array
    axes: str
    colour: Colour = "grey"
    extras: tuple[int, ...] = ()  # the kind of each sample after the colour ones
    metadata: Metadata = field(default_factory=Metadata)
    bare: bool = False  # the file gives only a shape, so the axes are a guess
    hidden: Array | None = None  # the pixels that a TIFF's mask hides; it has no axis S
    # Each page's own metadata, if the file is a plain sequence of pages and describes no stack.
    page_metadata: tuple[Metadata, ...] = ()

    @classmethod
    def of(cls, samples: Array, metadata: Metadata | None = None) -> "Picture":
        """Return a picture of an array whose axes have no names.

        After the rows and the columns, a last axis of length 1, 2, 3 or 4 is taken for grey, grey
        with alpha, RGB or RGBA.
        """
        metadata = metadata or Metadata()
        if samples.ndim < 3 or samples.shape[-1] > 4:
            axes = "X" if samples.ndim == 1 else "YX".rjust(samples.ndim, "Q")
            return cls(samples, axes, metadata=metadata)
        count = samples.shape[-1]
        colour: Colour = "RGB" if count > 2 else "grey"
        extras = (ALPHA,) * (count - CHANNELS[colour])
        return cls(samples, "YXS".rjust(samples.ndim, "Q"), colour, extras, metadata)

    def size(self, axis: str) -> int:
        """Return the length of the axis with this letter, or 1 if there is none."""
        return int(self.samples.shape[self.axes.index(axis)]) if axis in self.axes else 1

    @property
    def measured(self) -> list[int]:
        """Return the indices of the samples of a pixel that are not alpha."""
        kinds = (DATA,) * CHANNELS[self.colour] + self.extras
        return [band for band, kind in enumerate(kinds) if kind == DATA]

    @property
    def pages(self) -> int:
        """Return the number of two-dimensional images."""
        return self.samples.size // math.prod(map(self.size, "YXS"))

    @property
    def page(self) -> Array:
        """Return the samples of a picture of one page, with the axes YX or YXS."""
        shape = self.size("Y"), self.size("X"), self.size("S")
        return self.samples.reshape(shape if shape[2] > 1 else shape[:2])


class Obstacle(NamedTuple):
    """A property of a picture that a format cannot hold."""

    description: str  # completes "PNG cannot hold ..."
    is_sample_type: bool = False  # if so, converting the samples would help

    @classmethod
    def sample_type(cls, picture: Picture) -> "Obstacle":
        """Return the obstacle that the picture's type of sample is."""
        return cls(f"{picture.samples.dtype} samples", is_sample_type=True)


def check_size(samples: int) -> None:
    """Refuse a file by the number of samples that its header declares."""
    if samples <= 0:
        raise ValueError("it holds no pixels")
    limits.enforce("the number of its samples", samples, limits.IMAGE_SAMPLES)


def unsupported(coding: str) -> ValueError:
    """Return the error for a file that may well be valid, but whose coding cannot be decoded."""
    return ValueError(f"it uses {coding}, which is not supported; convert it with another program")
