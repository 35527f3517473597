"""Carrying a microscope's OME-XML over to a filtered copy of its images."""

from collections.abc import Sequence
from xml.dom import minidom

from .picture import Picture

_TYPES = {
    "float32": "float",
    "float64": "double",
    "complex64": "complex",
    "complex128": "double-complex",
}


def describing(xml: str, images: int) -> str | None:
    """The XML, if each of the images read is one of those it places in the file."""
    return xml if len(_stored(minidom.parseString(xml))) == images else None


def updated(xml: str, pictures: Sequence[Picture]) -> bytes:
    """The XML for a new file that holds the pictures' pages in order."""
    document = minidom.parseString(xml)
    if (root := document.documentElement) and root.hasAttribute("UUID"):
        root.removeAttribute("UUID")  # it names the old file
    page = 0
    for pixels, picture in zip(_stored(document), pictures, strict=True):
        name = picture.samples.dtype.name
        pixels.setAttribute("Type", _TYPES.get(name, name))
        bits = pixels.getAttribute("SignificantBits")
        if bits.isdecimal() and (name in _TYPES or int(picture.samples.max()) >> int(bits)):
            pixels.removeAttribute("SignificantBits")
        first, *others = pixels.getElementsByTagNameNS("*", "TiffData")
        whole = document.createElement(first.tagName)
        whole.setAttribute("IFD", str(page))
        whole.setAttribute("PlaneCount", str(picture.pages))
        pixels.replaceChild(whole, first)
        for other in others:
            pixels.removeChild(other)
        page += picture.pages
    return document.toxml("UTF-8")


def _stored(document: minidom.Document) -> list[minidom.Element]:
    every = document.getElementsByTagNameNS("*", "Pixels")
    return [pixels for pixels in every if pixels.getElementsByTagNameNS("*", "TiffData")]
