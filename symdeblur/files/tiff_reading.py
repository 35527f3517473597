"""Reading TIFF: which pages make up an image, and what their samples mean."""

import math
import os
import struct
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC, TiffFile, TiffPage, TiffPageSeries, TiffTag

from ..arguments import shown
from . import ome, tags
from .picture import (
    ALPHA,
    CHANNELS,
    CUT,
    DATA,
    PREMULTIPLIED,
    Array,
    Colour,
    Metadata,
    Picture,
    check_size,
)

_TEXT, _COLOUR_MAP = 270, 320
_PROFILE, _IMAGEJ_TAGS = 34675, (50838, 50839)
_JPEG = (6, 7, 33007, 34892)  # compressions whose YCbCr is decoded to RGB
_LAYOUT_NOTES = ("shape", "axes", "truncated")  # in the JSON description that tifffile writes
_COLOURS: dict[int, Colour] = {
    PHOTOMETRIC.MINISWHITE: "grey",
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.PALETTE: "grey",
    PHOTOMETRIC.RGB: "RGB",
    PHOTOMETRIC.SEPARATED: "CMYK",
}
# Dialects whose first series is the image, and the rest labels, overviews or thumbnails.
_MICROSCOPES = ("lsm", "stk", "fluoview", "sis", "scanimage", "nih")
_VENDORS = (*_MICROSCOPES, "mdgel", "svs", "scn", "qpi", "ndpi", "bif", "philips")


def read(stream: BinaryIO) -> list[Picture]:
    """One picture for each OME image, or for each run of pages that are alike."""
    _check_directories(stream)
    # These switches keep tifffile from opening the other files of an acquisition.
    with TiffFile(stream, _multifile=False, is_mmstack=False, is_ndtiff=False) as file:
        if not file.pages:
            raise ValueError("it holds no pixels")
        return _read_series(file, series) if (series := _series(file)) else _read_pages(file)


def _check_directories(stream: BinaryIO) -> None:
    """Follow the chain of pages. Where it breaks, tifffile would return the pages so far."""
    size = os.fstat(stream.fileno()).st_size
    magic = stream.read(4)
    order = "<" if magic.startswith(b"II") else ">"
    count, word = ("Q", "Q") if b"+" in magic else ("H", "I")
    entry, inline = struct.Struct(f"{order}HH{word}{word}"), struct.calcsize(order + word)
    widths = {kind: struct.calcsize(order + f) for kind, f in tifffile.TIFF.DATA_FORMATS.items()}

    def take(length: int) -> bytes:
        if stream.tell() + length > size:
            raise ValueError(CUT)
        return stream.read(length)

    def number(code: str) -> int:
        return int(struct.unpack(order + code, take(struct.calcsize(order + code)))[0])

    seen = set()
    stream.seek(inline)
    while offset := number(word):
        if offset in seen:
            raise ValueError("it is damaged: its pages form a loop")
        seen.add(offset)
        stream.seek(min(offset, size))
        for _, kind, items, place in entry.iter_unpack(take(number(count) * entry.size)):
            length = items * widths.get(kind, 0)
            if length > inline and place + length > size:
                raise ValueError(CUT)
    stream.seek(0)


def _series(file: TiffFile) -> list[TiffPageSeries]:
    """The images that the file's metadata describes; none if it is just a pile of pages."""
    if not any(getattr(file, f"is_{kind}") for kind in ("ome", "imagej", "shaped", *_VENDORS)):
        return []
    series = file.series
    kind = series[0].kind
    if kind == "ome":
        return series
    if kind in ("imagej", *_VENDORS):
        return series[:1]
    if file.is_imagej and not file.is_ome:
        raise ValueError(f"{CUT}: it holds fewer images than its ImageJ description says")
    return series if kind == "shaped" and len(series) == 1 else []


def _read_series(file: TiffFile, series: list[TiffPageSeries]) -> list[Picture]:
    check_size(sum(math.prod(one.shape) * _expansion(one.keyframe) for one in series))
    kind = series[0].kind
    for one in series:
        if one.dataoffset is not None:  # one block, whose pages may have no directories
            if one.dataoffset + one.size * one.keyframe.bitspersample // 8 > file.filehandle.size:
                raise ValueError(CUT)
        elif sum(page is not None for page in one) * one.keyframe.size < one.size:
            raise ValueError(f"{CUT}: it holds fewer pages than its description says")
        else:
            _check_data(file, list(one))

    unread = []
    if any(one.is_pyramidal for one in series) or len(series) < len(file.series):
        unread.append("reduced or auxiliary images")
    elif len(file.pages) > sum(one.size // one.keyframe.size for one in series):
        unread.append("pages that the description leaves out")
    if kind in _VENDORS:
        unread.append(f"{kind.upper()} metadata")
    elif kind == "shaped":
        keys = [key for notes in file.shaped_metadata or () for key in notes]
        unread += [f"note {shown(key)}" for key in keys if key not in _LAYOUT_NOTES]
    inherited: dict[str, Any] = {}
    if kind == "imagej":
        page = file.pages.first
        tag = next(t for t in page.tags if t.code == _TEXT and t.value == page.imagej_description)
        inherited["imagej"] = _raw(tag)[3].rstrip(b"\0")
    elif kind == "ome" and not any(_is_palette(one.keyframe) for one in series):
        inherited["ome"] = ome.describing(file.ome_metadata or "", len(series))
    if file.is_ome and not inherited.get("ome"):
        unread.append("OME metadata")

    pictures = []
    for one in series:
        metadata = replace(_metadata(one.keyframe), **inherited).without(*unread)
        samples = one.asarray(maxworkers=1)
        if samples.shape != one.shape:
            raise ValueError("it is damaged: its pages do not match its description")
        samples, axes = _labelled(samples, one.axes, one.keyframe)
        pictures.append(_picture(samples, axes, one.keyframe, metadata))
    return pictures


def _labelled(samples: Array, axes: str, page: TiffPage) -> tuple[Array, str]:
    """The description's axes if they agree with the pages, and otherwise the pages' own."""
    grey = page.samplesperpixel == 1 and page.photometric == PHOTOMETRIC.MINISBLACK
    if grey and axes.endswith(("YXC", "YXS")):  # channels last, but stored as a page for each row
        return samples, axes[:-1].replace("I", "Q") + "S"
    letters = list(axes.replace("I", "Q"))
    place = max(-len(page.axes), -len(axes)) if page.axes.startswith("S") else -1
    if "S" not in axes and axes[place] not in "YX" and samples.shape[place] == page.samplesperpixel:
        letters[place] = "S"
    per_pixel = samples.shape[letters.index("S")] if "S" in letters else 1
    if axes.count("Y") == axes.count("X") == 1 and per_pixel == page.samplesperpixel:
        return samples, "".join(letters)
    if samples.size == page.size:
        return samples.reshape(page.shape), page.axes
    return samples.reshape(-1, *page.shape), "Q" + page.axes


def _read_pages(file: TiffFile) -> list[Picture]:
    every = [page.aspage() for page in file.pages]
    pages = [page for page in every if not (page.is_reduced or page.is_mask)]
    if not pages and every[0].subifds:
        raise ValueError("it is a raw camera file or the like; export it as a plain TIFF")
    pages = [page for page in pages if not _is_level(page, pages[0])] or every
    check_size(sum(page.size * _expansion(page) for page in pages))
    _check_data(file, pages)

    unread = []
    if len(pages) < len(every) or pages[0].subifds:
        unread.append("reduced or auxiliary images")
    if file.is_ome:
        unread.append("OME metadata")
    singles = (
        _picture(page.asarray(maxworkers=1), page.axes, page, _metadata(page).without(*unread))
        for page in pages
    )
    pictures = []
    for _, run in groupby(singles, _likeness):
        first, *others = run
        if others:
            stack = np.stack([picture.samples for picture in (first, *others)])
            first = replace(first, samples=stack, axes="Q" + first.axes)
        pictures.append(first)
    return pictures


def _is_level(page: TiffPage, base: TiffPage) -> bool:
    """Some writers leave a pyramid's levels unmarked: tiled pages, smaller by a whole factor."""
    if not (page.is_tiled and base.is_tiled):
        return False
    factor = round(base.imagewidth / page.imagewidth)
    sides = (base.imagewidth, page.imagewidth), (base.imagelength, page.imagelength)
    return factor > 1 and all(abs(large / factor - small) < 1 for large, small in sides)


def _likeness(page: Picture) -> object:
    return page.samples.shape, page.samples.dtype, page.colour, page.extras, page.metadata


def _check_data(file: TiffFile, pages: Sequence[Any]) -> None:
    """tifffile would leave the strips and tiles that it cannot find black."""
    for page in pages:
        extents = list(zip(page.dataoffsets, page.databytecounts, strict=False))
        if len(extents) < math.prod(page.keyframe.chunked):
            raise ValueError("it is damaged: some of its strips or tiles are missing")
        if any(offset + length > file.filehandle.size for offset, length in extents):
            raise ValueError(CUT)


def _is_palette(page: TiffPage) -> bool:
    """Whether samples are indices. Microscopes use a smooth ramp only to tint intensities."""
    if page.photometric != PHOTOMETRIC.PALETTE or page.colormap is None:
        return False
    if not (page.parent.is_imagej or page.parent.is_ome or page.parent.is_lsm):
        return True
    table = page.colormap.astype(int)
    return bool(np.abs(np.diff(table)).mean() > table.max() / 32)


def _expansion(page: TiffPage) -> int:
    return 3 if _is_palette(page) else 1


def _metadata(page: TiffPage) -> Metadata:
    codes = [] if _is_palette(page) else [_COLOUR_MAP]
    if page.is_imagej:
        codes += _IMAGEJ_TAGS
    return replace(
        tags.from_tags(page.tags),
        profile=bytes(page.tags.valueof(_PROFILE, b"")) or None,
        planar=page.axes.startswith("S"),
        min_is_white=page.tags.valueof("PhotometricInterpretation") == PHOTOMETRIC.MINISWHITE,
        big_endian=page.parent.byteorder == ">",
        display_tags=tuple(_raw(page.tags[code]) for code in codes if code in page.tags),
    )


def _raw(tag: TiffTag) -> tuple[int, int, int, bytes, bool]:
    """A tag as tifffile takes it for writing, in the file's byte order."""
    code, handle = tag.code, tag.parent.filehandle
    handle.seek(tag.valueoffset)
    return code, int(tag.dtype), tag.count, handle.read(tag.valuebytecount), code != _COLOUR_MAP


def _picture(samples: Array, axes: str, page: TiffPage, metadata: Metadata) -> Picture:
    """Stored samples as intensities, with Y, X and S last."""
    colour = _COLOURS.get(page.photometric)
    if page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG and not metadata.planar:
        colour = "RGB"
    if colour is None or page.samplesperpixel < CHANNELS[colour]:
        name = getattr(page.photometric, "name", page.photometric)
        raise ValueError(f"its colour model is {name}; convert it to grey, RGB or CMYK")
    if page.dtype is None:
        raise ValueError(f"its samples are of an unknown type, with {page.bitspersample} bits")
    order = sorted(range(len(axes)), key=lambda axis: "YXS".find(axes[axis]))
    samples, axes = samples.transpose(order), "".join(axes[axis] for axis in order)

    count = (samples.shape[-1] if "S" in axes else 1) - CHANNELS[colour]
    # Old writers give RGBA no ExtraSamples tag.
    declared = page.extrasamples or ((ALPHA,) if (colour, count) == ("RGB", 1) else ())
    kinds = [int(kind) if kind in (PREMULTIPLIED, ALPHA) else DATA for kind in declared]
    extras = (*kinds, *(DATA,) * count)[:count]
    if _is_palette(page):
        colours = _coloured(samples if "S" in axes else samples[..., None], page)
        return Picture(colours, axes.removesuffix("S") + "S", "RGB", extras, metadata)

    bits = page.bitspersample
    if isinstance(bits, int) and bits < 8:
        levels = np.rint(np.linspace(0, 255, 2**bits)).astype(np.uint8)
        samples, bits = levels[samples.astype(np.uint8)], 8
    if metadata.min_is_white and samples.dtype.kind in "iu":
        grey = samples[..., 0] if "S" in axes else samples
        grey ^= 2**bits - 1 if samples.dtype.kind == "u" else -1
    return Picture(samples, axes, colour, extras, metadata)


def _coloured(samples: Array, page: TiffPage) -> Array:
    """The colours that the first channel indexes, and any other channels at the same depth."""
    colours: Array = _palette(page)[samples[..., 0].astype(np.uint16)]
    if samples.shape[-1] == 1:
        return colours
    if page.bitspersample != 8:
        raise ValueError("it has both a palette and extra channels; convert it to RGBA")
    others = samples[..., 1:].astype(colours.dtype) * (np.iinfo(colours.dtype).max // 255)
    return np.concatenate([colours, others], axis=-1)


def _palette(page: TiffPage) -> Array:
    """One row to a colour. TIFF stores 16 bits, but most palettes were made in 8."""
    table: Array = np.asarray(page.colormap, np.uint16).T
    for scale in (257, 256, 1):
        if not (table % scale).any() and table.max() // scale < 256:
            return (table // scale).astype(np.uint8)
    return table
