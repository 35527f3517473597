"""Interpret the samples of a TIFF page: its colour model, palette, bit depth and polarity."""

from dataclasses import replace
from typing import Any

import imagecodecs
import numpy as np
from tifffile import COMPRESSION, PHOTOMETRIC, TiffPage

from ..depth import stretch_to_full_range
from ..gaps import marker
from ..metadata import Metadata
from ..picture import ALPHA, CHANNELS, DATA, PREMULTIPLIED, Array, Picture
from .codings import colour_of

# A table of colours only tints intensities if its entries differ from their neighbours, on average,
# by at most this fraction of its largest value.
_SMOOTH_STEP = 1 / 32


def prepare_missing_samples(page: TiffPage, metadata: Metadata) -> None:
    """Set a page up so that tifffile does not decode its missing samples as 0.

    The tiles that a sparse file leaves out hold the no-data value, of which tifffile knows few
    spellings. And LERC compression stores NaN as a mask, which tifffile ignores.
    """
    if page.dtype is None or page.dtype.kind == "b":
        return
    if (value := marker(metadata.no_data, page.dtype)) is not None:
        page.nodata = value
    if page.compression == COMPRESSION.LERC and page.dtype.kind == "f":
        decode = page.decode

        def decode_with_nan(data: bytes | None, *place: Any, **options: Any) -> Any:
            segment, *rest = decode(data, *place, **options)
            valid = imagecodecs.lerc_decode(data, masks=True)[1] if data else None
            if valid is not None and segment is not None:
                segment = np.where(valid[..., None], segment, np.nan)
            return segment, *rest

        page.decode = decode_with_nan


def to_picture(samples: Array, axes: str, page: TiffPage, metadata: Metadata) -> Picture:
    """Return the stored samples of pages like `page` as intensities, with Y, X and S last."""
    colour = colour_of(page)
    order = sorted(range(len(axes)), key=lambda axis: "YXS".find(axes[axis]))
    samples, axes = samples.transpose(order), "".join(axes[axis] for axis in order)

    extra_count = (samples.shape[-1] if "S" in axes else 1) - CHANNELS[colour]
    # Old writers give RGBA no ExtraSamples tag.
    declared = page.extrasamples or ((ALPHA,) if (colour, extra_count) == ("RGB", 1) else ())
    kinds = [int(kind) if kind in (PREMULTIPLIED, ALPHA) else DATA for kind in declared]
    undeclared = [DATA] * (extra_count - len(kinds))
    extras = tuple(kinds + undeclared)[:extra_count]
    sample_type = np.dtype(np.uint8) if samples.dtype == bool else samples.dtype
    no_data = marker(metadata.no_data, sample_type)
    if is_palette(page):
        samples = samples if "S" in axes else samples[..., None]
        # Other indices may have the colour of the one that marks missing pixels.
        hidden = None if no_data is None else samples[..., 0] == no_data
        axes, metadata = axes.removesuffix("S") + "S", replace(metadata, no_data="")
        return Picture(
            _look_up_colours(samples, page), axes, "RGB", extras, metadata, hidden=hidden
        )

    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8  # 5-6-5 comes as 8
    if bits < 8:
        samples = stretch_to_full_range(samples, bits)
        if no_data is not None and no_data < 2**bits:
            metadata = replace(metadata, no_data=str(stretch_to_full_range(no_data, bits)))
    elif samples.dtype.kind == "u" and bits < 8 * samples.itemsize:
        metadata = replace(metadata, bits=bits)
    return invert_if_min_is_white(Picture(samples, axes, colour, extras, metadata))


def invert_if_min_is_white(picture: Picture) -> Picture:
    """Return a min-is-white picture of integers with its grey and its no-data value inverted.

    Any other picture is returned as it is. The function is its own inverse, so reading and
    writing both call it.
    """
    metadata, dtype = picture.metadata, picture.samples.dtype
    if not metadata.min_is_white or dtype.kind not in "iu":
        return picture
    all_ones = 2 ** (metadata.bits or 8 * dtype.itemsize) - 1 if dtype.kind == "u" else -1
    samples = picture.samples.copy()
    grey = samples[..., 0] if "S" in picture.axes else samples
    grey ^= all_ones
    if (value := marker(metadata.no_data, dtype)) is not None:
        metadata = replace(metadata, no_data=str(value ^ all_ones))
    return replace(picture, samples=samples, metadata=metadata)


def is_palette(page: TiffPage) -> bool:
    """Return whether the samples are indices into a table of colours.

    A microscope's file may have a smooth table that only tints measured intensities.
    """
    if page.photometric != PHOTOMETRIC.PALETTE or page.colormap is None:
        return False
    if not (page.parent.is_imagej or page.parent.is_ome or page.parent.is_lsm):
        return True
    table = page.colormap.astype(int)
    return bool(np.abs(np.diff(table)).mean() > table.max() * _SMOOTH_STEP)


def _look_up_colours(samples: Array, page: TiffPage) -> Array:
    """Return the colours that the first channel indexes, and other channels at the same depth."""
    colours: Array = _palette(page)[samples[..., 0].astype(np.uint16)]
    if samples.shape[-1] == 1:
        return colours
    if page.bitspersample != 8:
        raise ValueError("it has both a palette and extra channels; convert it to RGBA")
    others = samples[..., 1:].astype(colours.dtype) * (np.iinfo(colours.dtype).max // 255)
    return np.concatenate([colours, others], axis=-1)


def _palette(page: TiffPage) -> Array:
    """Return one row for each colour. TIFF stores 16 bits, but a palette made in 8 gets 8."""
    table: Array = np.asarray(page.colormap, np.uint16).T
    for scale in (257, 256, 1):  # the three ways in which writers widen 8 bits to 16
        if not (table % scale).any() and table.max() // scale < 256:
            return (table // scale).astype(np.uint8)
    return table
