"""Parse a microscope's OME-XML for the planes in this file, and update it for a copy.

In OME-XML, each image has a Pixels element. Its TiffData children map pages of a TIFF to planes in
depth, time and channel. If the planes are spread over a set of files, a UUID child names the file.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple
from xml.dom import minidom
from xml.parsers.expat import ExpatError

import numpy as np

from ..picture import Picture

# OME's names for the types whose names in NumPy differ.
_TYPES = {
    "float32": "float",
    "float64": "double",
    "complex64": "complex",
    "complex128": "double-complex",
}


def without_file_links(xml: str) -> str | None:
    """Return the XML without its links to a file, or None if it links to several.

    A single file may have been renamed since it was written, which would break the links.
    """
    if not re.search(r"<(\w+:)?UUID", xml):
        return xml
    document = _parse(xml)
    if document is None:
        return None
    links = document.getElementsByTagNameNS("*", "UUID")
    if len(set(map(_linked_file, links))) > 1:
        return None
    for link in links:
        if link.parentNode:
            link.parentNode.removeChild(link)
    return document.toxml()


class _Plane(NamedTuple):
    """A page of a file, and its place among the planes of the whole set."""

    page: int
    position: tuple[int, ...]  # the number of its image, and then its index along each axis
    axes: str  # a letter for each entry of the position


def axes_in_this_file(xml: str, pages: int) -> dict[str, int]:
    """Return the letter and the length of each axis of the pages in one file of a set.

    The XML describes all files of the set, and this file may have been renamed. So it is found by
    the XML's own UUID, or else taken to be any file with `pages` planes. If those files differ in
    their axes, the result has the single axis P, which is never filtered as depth.
    """
    document = _parse(xml)
    files = _planes_by_file(document, pages) if document else {}
    if not files:
        return {"Q": pages}
    layouts = {_grid_axes(planes) for planes in files.values() if len(planes) == pages}
    return dict(layouts.pop()) if len(layouts) == 1 else {"P": pages}


def _planes_by_file(document: minidom.Document, pages: int) -> dict[str, list[_Plane]]:
    """Return the planes of each file that could be the one at hand, which has so many pages."""
    root = document.documentElement
    own_identifier = root.getAttribute("UUID") if root else ""
    files = defaultdict(list)
    for image, pixels in enumerate(_stored_images(document)):
        order = pixels.getAttribute("DimensionOrder")[:1:-1]  # "XYZCT" gives "TCZ"
        sizes = [int(pixels.getAttribute(f"Size{axis}")) for axis in order]
        for data in pixels.getElementsByTagNameNS("*", "TiffData"):
            for link in data.getElementsByTagNameNS("*", "UUID"):
                if own_identifier not in ("", _text(link)):
                    continue
                first_page = int(data.getAttribute("IFD") or 0)
                default_count = 1 if data.hasAttribute("IFD") else pages
                count = int(data.getAttribute("PlaneCount") or default_count)
                first = [int(data.getAttribute(f"First{axis}") or 0) for axis in order]
                start = int(np.ravel_multi_index(first, sizes, mode="clip"))
                # One plane more than the pages is enough to rule a file out.
                for i in range(min(count, pages + 1, math.prod(sizes) - start)):
                    position = image, *map(int, np.unravel_index(start + i, sizes))
                    files[_linked_file(link)].append(_Plane(first_page + i, position, "P" + order))
    return files


def _grid_axes(planes: list[_Plane]) -> tuple[tuple[str, int], ...]:
    """Return the axes along which the planes differ, or only P unless they fill a grid in order."""
    planes = sorted(planes)
    positions = [plane.position for plane in planes]
    indices = [sorted(set(values)) for values in zip(*positions, strict=True)]
    lengths = [len(values) for values in indices]
    if math.prod(lengths) != len(positions) or list(product(*indices)) != positions:
        return (("P", len(planes)),)
    return tuple((axis, n) for axis, n in zip(planes[0].axes, lengths, strict=True) if n > 1)


def if_it_describes(xml: str, images: int) -> str | None:
    """Return the XML if it places exactly so many images in the file, or else None."""
    return xml if len(_stored_images(minidom.parseString(xml))) == images else None


def for_new_file(xml: str, pictures: Sequence[Picture]) -> bytes:
    """Return the XML for a new file that holds the pictures' pages in order."""
    document = minidom.parseString(xml)
    root = document.documentElement
    if root and root.hasAttribute("UUID"):
        root.removeAttribute("UUID")  # it names the old file
    page = 0
    for pixels, picture in zip(_stored_images(document), pictures, strict=True):
        name = picture.samples.dtype.name
        pixels.setAttribute("Type", _TYPES.get(name, name))
        bits = pixels.getAttribute("SignificantBits")
        # A filter may have turned the samples into floats, or raised them beyond those bits.
        is_float = name in _TYPES
        if bits.isdecimal() and (is_float or int(picture.samples.max()) >> int(bits) != 0):
            pixels.removeAttribute("SignificantBits")
        first, *others = pixels.getElementsByTagNameNS("*", "TiffData")
        all_planes = document.createElement(first.tagName)
        all_planes.setAttribute("IFD", str(page))
        all_planes.setAttribute("PlaneCount", str(picture.pages))
        pixels.replaceChild(all_planes, first)
        for other in others:
            pixels.removeChild(other)
        page += picture.pages
    return document.toxml("UTF-8")


def _stored_images(document: minidom.Document) -> list[minidom.Element]:
    """Return the Pixels element of each image whose planes are stored in TIFF pages."""
    every = document.getElementsByTagNameNS("*", "Pixels")
    return [pixels for pixels in every if pixels.getElementsByTagNameNS("*", "TiffData")]


def _parse(xml: str) -> minidom.Document | None:
    """Return the document, or None if the XML is malformed."""
    try:
        return minidom.parseString(xml)
    except ExpatError:
        return None


def _linked_file(link: minidom.Element) -> str:
    """Return the name, or else the identifier, of the file that a UUID element links to."""
    return link.getAttribute("FileName") or _text(link)


def _text(element: minidom.Element) -> str:
    """Return the text inside an element."""
    return "".join(node.nodeValue or "" for node in element.childNodes).strip()
