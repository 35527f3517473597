"""TIFF, written without compression so that every reader takes it. `tiff_reading` reads it."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, BinaryIO

import numpy as np
import tifffile

from . import ome, tags
from .picture import Metadata, Picture, without_bool
from .tiff_reading import read

__all__ = ["kept", "obstacle", "read", "write"]

_PHOTOMETRIC = {"grey": "minisblack", "RGB": "rgb", "CMYK": "separated"}
_PAGE_BYTES = 1024  # more than the tags of one page take, a profile and a colour map aside


def obstacle(picture: Picture) -> str | None:
    """What TIFF cannot hold of the picture."""
    dtype = picture.samples.dtype
    if dtype.itemsize > (16 if dtype.kind == "c" else 8):
        return f"{dtype} samples"
    return None


def kept(picture: Picture) -> set[str]:
    """The fields of the metadata that survive."""
    return {field.name for field in fields(Metadata)} - {"png_colour"}


def write(stream: BinaryIO, pictures: Sequence[Picture]) -> None:
    """The pictures' pages in order. ImageJ's or OME's description gives them their axes."""
    first = pictures[0].metadata
    description = ome.updated(first.ome, pictures) if first.ome else first.imagej
    with tifffile.TiffWriter(
        stream,
        byteorder=">" if first.big_endian else "<",  # that of the raw tags
        bigtiff=sum(map(_bytes, pictures)) + len(description or b"") >= 2**32,
        ome=False,
        shaped=description is None and len(pictures) == 1,
    ) as writer:
        for picture in pictures:
            writer.write(**_arguments(picture), description=description, software="symdeblur")
            description = None


def _bytes(picture: Picture) -> int:
    metadata = picture.metadata
    extra = len(metadata.profile or b"") + sum(len(tag[3]) for tag in metadata.display_tags)
    return picture.samples.nbytes + picture.pages * (_PAGE_BYTES + extra)


def _arguments(picture: Picture) -> dict[str, Any]:
    samples, axes, metadata = without_bool(picture.samples), picture.axes, picture.metadata
    if axes == "X":
        samples, axes = samples[None], "YX"
    photometric = "miniswhite" if metadata.min_is_white else _PHOTOMETRIC[picture.colour]
    if metadata.min_is_white and samples.dtype.kind in "iu":
        samples = samples.copy()
        grey = samples[..., 0] if "S" in axes else samples
        np.invert(grey, out=grey)
    layout = None
    if picture.size("S") > 1:
        layout = "separate" if metadata.planar else "contig"
        if metadata.planar:
            samples, axes = np.moveaxis(samples, -1, -3), axes[:-3] + "SYX"
    extratags = list(metadata.display_tags)
    if metadata.orientation != 1:
        extratags.append((tags.ORIENTATION, "H", 1, metadata.orientation, False))
    density = metadata.resolution
    return {
        "data": samples,
        "photometric": photometric,
        "planarconfig": layout,
        "extrasamples": picture.extras or None,
        "resolution": density and (tags.rational(density.x), tags.rational(density.y)),
        "resolutionunit": density and density.unit,
        "iccprofile": metadata.profile,
        "extratags": extratags,
        "metadata": {"axes": axes},
    }
