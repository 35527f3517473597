"""Decide which pages of a TIFF make up an image, and along which axes.

A file may describe its stacks, as those of ImageJ, OME, tifffile and some microscopes do. It is
then read by tifffile's *series*. Any other file is read page by page, and consecutive pages of
the same shape, type and metadata are stacked.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import BinaryIO

import numpy as np
from tifffile import PHOTOMETRIC, TiffFile, TiffPage, TiffPageSeries

from .. import tags
from ..metadata import Metadata, merge_metadata
from ..picture import TRUNCATED, Array, Picture, check_size
from . import ome
from .codings import check_coding, decode_page, needs_own_decoder, prepare_decoder
from .metadata import IMAGEJ_TAGS, VENDORS, is_dialect, read_page_metadata
from .samples import is_palette, prepare_missing_samples, to_picture
from .structure import check_data, check_directories, check_series, lacks_pages

_AUXILIARY = "reduced or auxiliary images"


def read(stream: BinaryIO) -> list[Picture]:
    """Return one picture for each OME image, or for each run of pages that are alike."""
    check_directories(stream)
    with _open(stream) as file:
        if not file.pages:
            raise ValueError("it holds no pixels")
        xml = file.ome_metadata
    local_xml = ome.without_file_links(xml) if xml else None
    with _open(stream, local_xml) as file:
        series = _described_series(file, in_set=bool(xml and not local_xml))
        shared = Metadata()
        if local_xml != xml and any(image.kind == "ome" and lacks_pages(image) for image in series):
            # A microscope that is stopped early leaves whole pages, but fewer than it planned.
            series, shared = [], Metadata(damaged=("OME description, which has more planes",))
        if series and not any(needs_own_decoder(image.keyframe) for image in series):
            return _read_series(file, series)
        pictures = _read_pages(file, shared)
    stack = pictures[0]
    if xml and len(pictures) == 1 and stack.page_metadata and stack.hidden is None:
        # The file is one of an OME set, whose description may still give its pages their axes.
        sizes = ome.axes_in_this_file(xml, stack.pages)
        samples = stack.samples.reshape(*sizes.values(), *stack.samples.shape[1:])
        return [replace(stack, samples=samples, axes="".join(sizes) + stack.axes[1:])]
    return pictures


def _open(stream: BinaryIO, xml: str | None = None) -> TiffFile:
    """Return the file as tifffile parses it, with `xml` in place of its own OME description.

    The options stop tifffile from judging by the file's name, and from opening other files.
    """
    stream.seek(0)
    return TiffFile(
        stream,
        name="image.tif",
        omexml=xml,
        _multifile=False,
        is_mmstack=False,
        is_ndtiff=False,
    )


def _described_series(file: TiffFile, in_set: bool) -> list[TiffPageSeries]:
    """Return the images that the file's metadata describes; none for a plain sequence of pages.

    `in_set` is whether the file is one of several that share an OME description.
    """
    if not is_dialect(file, "ome", "imagej", "shaped", *VENDORS):
        return []
    series = file.series
    kind = series[0].kind
    if kind == "ome":
        return series
    if in_set and series[0].size != len(file.pages) * series[0].keyframe.size:
        return []  # Micro-Manager gives ImageJ the size of the whole set
    if kind in ("imagej", *VENDORS):
        return series[:1]
    if file.is_imagej and not file.is_ome:
        raise ValueError(f"{TRUNCATED}: it holds fewer images than its ImageJ description says")
    return series if kind == "shaped" and len(series) == 1 else []


def _read_series(file: TiffFile, series: list[TiffPageSeries]) -> list[Picture]:
    """Return a picture for each series, once it is certain that their data is all there."""
    check_size(sum(math.prod(image.shape) * _samples_per_index(image.keyframe) for image in series))
    for image in series:
        check_coding(image.keyframe)
        check_series(file, image)
    pictures, shared = [], _stack_metadata(file, series)
    for image in series:
        metadata = merge_metadata(
            [read_page_metadata(image.keyframe), shared, _losses_of_later_pages(image)]
        )
        prepare_decoder(image.keyframe)
        prepare_missing_samples(image.keyframe, metadata)
        samples = image.asarray(maxworkers=1)
        if samples.shape != image.shape:
            raise ValueError("it is damaged: its pages do not match its description")
        samples, axes = _label_axes(samples, image.axes, image.keyframe)
        pictures.append(to_picture(samples, axes, image.keyframe, metadata))
    return pictures


def _stack_metadata(file: TiffFile, series: list[TiffPageSeries]) -> Metadata:
    """Return the description that a copy inherits, and the names of what else the file holds."""
    kind = series[0].kind
    lost_valuable = []
    imagej = xml = None
    if any(image.is_pyramidal for image in series) or len(series) < len(file.series):
        lost_valuable.append(_AUXILIARY)
    elif len(file.pages) > sum(image.size // image.keyframe.size for image in series):
        lost_valuable.append("pages that the description leaves out")
    if kind in VENDORS:
        lost_valuable.append(f"{kind.upper()} metadata")
    elif kind == "imagej":
        page = file.pages.first
        texts = page.tags.getall(tags.DESCRIPTION) or ()
        tag = next(tag for tag in texts if tag.value == page.imagej_description)
        imagej = tags.raw_note(tag).body.rstrip(b"\0")
    elif kind == "ome" and not any(is_palette(image.keyframe) for image in series):
        xml = ome.if_it_describes(file.ome_metadata or "", len(series))
    if file.is_ome and not xml:
        lost_valuable.append("OME metadata")
    if file.is_imagej and not (imagej or xml):
        lost_valuable.append("ImageJ calibration")
    display = tuple(tags.raw_note(tag) for tag in file.pages.first.tags if tag.code in IMAGEJ_TAGS)
    return Metadata(
        imagej=imagej, ome=xml, display_tags=display, lost_valuable=tuple(lost_valuable)
    )


def _losses_of_later_pages(series: TiffPageSeries) -> Metadata:
    """Return the names of what a stack loses by inheriting the tags of its first page alone.

    Only the last page is compared with the first, since reading every page's tags is slow.
    """
    last = series[len(series) - 1]
    if last is None or last.is_virtual or series.kind in VENDORS:
        return Metadata()
    first, own = read_page_metadata(series.keyframe), read_page_metadata(last.aspage())
    names = [f"{note.name} of each page" for note in own.notes if note not in first.notes]
    return Metadata(lost_valuable=own.lost_valuable, lost_minor=(*own.lost_minor, *names))


def _label_axes(samples: Array, axes: str, page: TiffPage) -> tuple[Array, str]:
    """Return the samples and the letters of their axes.

    These are the description's axes if they agree with the pages, and otherwise the pages' own.
    """
    grey = page.samplesperpixel == 1 and page.photometric == PHOTOMETRIC.MINISBLACK
    if grey and axes.endswith(("YXC", "YXS")):  # channels last, but stored as a page for each row
        return samples, axes[:-1].replace("I", "Q") + "S"
    letters = list(axes.replace("I", "Q"))  # I is tifffile's other letter for unknown pages
    # The description may have another letter for the axis where the pages have their samples.
    place = max(-len(page.axes), -len(axes)) if page.axes.startswith("S") else -1
    if "S" not in axes and axes[place] not in "YX" and samples.shape[place] == page.samplesperpixel:
        letters[place] = "S"
    per_pixel = samples.shape[letters.index("S")] if "S" in letters else 1
    if axes.count("Y") == axes.count("X") == 1 and per_pixel == page.samplesperpixel:
        return samples, "".join(letters)
    if samples.size == page.size:
        return samples.reshape(page.shape), page.axes
    return samples.reshape(-1, *page.shape), "Q" + page.axes


def _read_pages(file: TiffFile, shared: Metadata) -> list[Picture]:
    """Return a picture for each run of similar pages. Each also gets the `shared` metadata."""
    all_pages = [page.aspage() for page in file.pages]
    pages = [page for page in all_pages if not (page.is_reduced or page.is_mask)]
    if not pages and all_pages[0].subifds:
        raise ValueError("it is a raw camera file or the like; export it as a plain TIFF")
    pages = [page for page in pages if not _is_pyramid_level(page, pages[0])] or all_pages
    masks = dict(_masks(pages, all_pages))
    check_size(sum(page.size * _samples_per_index(page) for page in pages))
    for page in pages:
        check_coding(page)
    check_data(file, [*pages, *masks.values()])

    present = {
        _AUXILIARY: len(pages) + len(masks) < len(all_pages) or pages[0].subifds,
        "OME metadata": file.is_ome,
        "ImageJ calibration": file.is_imagej,
    }
    shared = replace(
        shared, lost_valuable=tuple(name for name, is_present in present.items() if is_present)
    )
    pictures = []
    no_data: dict[object, str] = {}  # the latest marker for each shape and type of page
    for page in pages:
        metadata = merge_metadata([read_page_metadata(page), shared])
        # Many writers declare the marker on the first page alone.
        page_type = page.shape, page.dtype
        metadata = replace(metadata, no_data=metadata.no_data or no_data.get(page_type, ""))
        no_data[page_type] = metadata.no_data
        prepare_decoder(page)
        prepare_missing_samples(page, metadata)
        picture = to_picture(decode_page(page), page.axes, page, metadata)
        if page.offset in masks:
            picture = replace(picture, hidden=masks[page.offset].asarray(maxworkers=1) == 0)
        pictures.append(picture)
    return [_stack_pages(list(run)) for _, run in groupby(pictures, _stacking_key)]


def _masks(pages: list[TiffPage], all_pages: list[TiffPage]) -> Iterator[tuple[int, TiffPage]]:
    """Yield the offset of each page that has a transparency mask, and the mask that follows it."""
    offsets, owner = {page.offset for page in pages}, pages[0]
    for page in all_pages:
        if page.offset in offsets:
            owner = page
        elif page.is_mask and page.shape == (owner.imagelength, owner.imagewidth):
            yield owner.offset, page


def _stack_pages(run: Sequence[Picture]) -> Picture:
    """Return one picture from a run of similar pages, with the axis Q if there are several."""
    first = run[0]
    if len(run) == 1:
        return first
    hidden = None
    if any(page.hidden is not None for page in run):
        clear = np.zeros((first.size("Y"), first.size("X")), bool)
        hidden = np.stack([clear if page.hidden is None else page.hidden for page in run])
    samples = np.stack([page.samples for page in run])
    page_metadata = tuple(page.metadata for page in run)
    return replace(
        first, samples=samples, axes="Q" + first.axes, hidden=hidden, page_metadata=page_metadata
    )


def _is_pyramid_level(page: TiffPage, base: TiffPage) -> bool:
    """Return whether this is an unmarked level of a pyramid: tiled, and a whole factor smaller."""
    if not (page.is_tiled and base.is_tiled):
        return False
    factor = round(base.imagewidth / page.imagewidth)
    sides = (base.imagewidth, page.imagewidth), (base.imagelength, page.imagelength)
    return factor > 1 and all(abs(large / factor - small) < 1 for large, small in sides)


def _stacking_key(page: Picture) -> object:
    """Return what must be equal for two pages to be stacked."""
    return page.samples.shape, page.samples.dtype, page.colour, page.extras, page.metadata


def _samples_per_index(page: TiffPage) -> int:
    """Return how many samples each stored one becomes: three if it indexes a palette."""
    return 3 if is_palette(page) else 1
