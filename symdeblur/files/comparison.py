"""Put a picture and its filtered copy side by side, for the command line's ``--compare``."""

from dataclasses import replace

import numpy as np

from .metadata import Resolution
from .picture import Array, Picture

# The axes that each of Exif's orientations reverses. 5 to 8 first exchange rows and columns.
_REVERSED_AXES = {1: "", 2: "X", 3: "YX", 4: "Y", 5: "", 6: "X", 7: "YX", 8: "Y"}


def side_by_side(picture: Picture, after: Array) -> Picture:
    """Return `picture` on the left and `after` on the right, both turned as a viewer would."""
    metadata, x_axis = picture.metadata, picture.axes.index("X")
    halves = [_upright(picture, half) for half in (picture.samples, after)]
    density = metadata.resolution
    if density and metadata.transposed:
        density = Resolution(density.y, density.x, density.unit)
    # OME's description fixes the width, and notes may give an orientation or a place on Earth.
    metadata = replace(metadata, orientation=1, resolution=density, ome=None, notes=())
    samples = np.concatenate(halves, x_axis)
    return replace(picture, samples=samples, metadata=metadata, hidden=None, page_metadata=())


def _upright(picture: Picture, samples: Array) -> Array:
    """Return samples of the picture's shape with its orientation tag applied."""
    index = picture.axes.index
    if picture.metadata.transposed:
        samples = samples.swapaxes(index("Y"), index("X"))
    return np.flip(samples, tuple(map(index, _REVERSED_AXES[picture.metadata.orientation])))
