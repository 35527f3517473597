"""Read and write image files, choosing the format by content to read and by suffix to write.

`read_image` and `write_image` are public, and deal in plain arrays. The command line calls the
functions on `Picture`s, which keep the metadata. A format's module is imported on first use, since
all but .npy need the "images" extra.
"""

from __future__ import annotations

import logging
import os
import stat
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import BinaryIO, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import limits
from ..arguments import as_path, flag
from ..atomic import StrPath, check_writable, replacing
from ..extras import needs
from .gaps import declared_gaps
from .metadata import Metadata, merge_metadata
from .picture import Array, Obstacle, Picture, unsupported

_SIGNATURES = {
    "PNG": (b"\x89PNG\r\n\x1a\n",),
    "JPEG": (b"\xff\xd8\xff",),
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "NPY": (b"\x93NUMPY",),
}
_SIGNATURE_BYTES = 8
_SUFFIXES = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".npy": "NPY",
}
# The fields of the metadata that say more than how the samples are stored, as a warning names them.
_VALUABLE_FIELDS = {
    "orientation": "orientation",
    "resolution": "resolution",
    "profile": "colour profile",
    "png_colour": "gamma and chromaticities",
    "imagej": "ImageJ calibration",
    "ome": "OME metadata",
    "display_tags": "display settings",
    "no_data": "no-data value",
}


class _Format(Protocol):
    """The four functions that the module of each format provides."""

    def read(self, stream: BinaryIO) -> list[Picture]: ...
    def find_obstacle(self, picture: Picture) -> Obstacle | None: ...
    def kept_metadata(self, picture: Picture) -> set[str]: ...
    def write(self, stream: BinaryIO, pictures: Sequence[Picture]) -> None: ...


def read_image(path: StrPath, *, masked: bool = False) -> NDArray[np.number | np.bool]:
    """Read the samples of a PNG, JPEG, TIFF or .npy file into an array.

    Parameters
    ----------
    path : str or path-like
        The file. Its format is recognised by its content, not by its name.
    masked : bool, default False
        Return a masked array that hides what the file declares missing: the samples that equal
        its no-data value, and the colours of fully transparent pixels. The filters accept such
        an array with ``nan_policy="interpolate"``.

    Returns
    -------
    ndarray or masked array
        The samples, in the file's own type. The axes are the pages (if there are several), the
        rows, the columns and the channels (if there are several).

    Raises
    ------
    ValueError
        If the file is cut short, damaged, too large, or in a coding that is not supported; or if
        its pages differ in size or type.
    OSError
        If the file cannot be opened.
    ModuleNotFoundError
        If the format needs the "images" extra, and that is not installed.

    Warns
    -----
    RuntimeWarning
        If a damaged part of the file was skipped, but the pixels are whole.

    See Also
    --------
    write_image : Save an array as an image file.
    deblur_image : Undo a Gaussian blur on the array.

    Notes
    -----
    A palette is replaced by its colours, and YCbCr by RGB. Samples of fewer than 8 bits are scaled
    to 0–255, and odd depths above 8 bits, such as 12, are not scaled. The rows are as stored,
    whatever the orientation tag says. A .npy file is never unpickled.

    JPEG may be sequential, progressive or lossless, with Huffman codes, and the first two with
    arithmetic codes. Hierarchical JPEG and JPEG-LS are refused by name, as are animated PNG and the
    TIFF compressions that tifffile lacks.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from matplotlib.cbook import get_sample_data
    >>> image = sd.read_image(get_sample_data("grace_hopper.jpg", asfileobj=False))
    >>> image.shape, image.dtype
    ((600, 512, 3), dtype('uint8'))
    """
    masked = flag("masked", masked)
    pictures = read_pictures(path)
    page_types = {(p.colour, p.samples.dtype, *map(p.size, "YXS")) for p in pictures}
    if len(page_types) > 1:
        raise ValueError(
            f"{path}: its pages differ in size or type, so they make no single array; "
            "read them one by one with tifffile"
        )
    samples = _join_pages(pictures, [picture.samples for picture in pictures])
    if masked:
        return np.ma.MaskedArray(samples, _join_pages(pictures, list(map(declared_gaps, pictures))))
    return samples


def _join_pages(pictures: Sequence[Picture], arrays: Sequence[Array]) -> Array:
    """Return one array from an array for each picture.

    A stack that the file describes keeps its axes. Otherwise all the pages go along one axis.
    """
    if len(pictures) == 1 and not pictures[0].page_metadata:
        return np.ascontiguousarray(arrays[0])
    page = arrays[0].shape[pictures[0].axes.index("Y") :]
    stacks = [array.reshape(-1, *page) for array in arrays]
    return np.concatenate(stacks) if len(stacks) > 1 else np.ascontiguousarray(stacks[0])


def write_image(path: StrPath, image: ArrayLike) -> None:
    """Save an array, unchanged, as a PNG, JPEG, TIFF or .npy file.

    Parameters
    ----------
    path : str or path-like
        The file to write. Its suffix names the format: .png, .jpg, .jpeg, .tif, .tiff or .npy.
        An existing file is replaced only once the new one is complete.
    image : array_like
        The samples. A last axis of length 2, 3 or 4, after the rows and the columns, is grey with
        alpha, RGB or RGBA. Any axes before the rows are pages.

    Raises
    ------
    TypeError
        If `image` does not hold numbers of a NumPy type.
    ValueError
        If the suffix is unknown, if `image` is empty or has masked values, or if the format
        cannot hold its type, channels or pages.
    OSError
        If the file cannot be written.
    ModuleNotFoundError
        If the format needs the "images" extra, and that is not installed.

    See Also
    --------
    read_image : Read an image file into an array.

    Notes
    -----
    Values are never rescaled, rounded or clipped. PNG holds one page of uint8 or uint16. JPEG holds
    one page of uint8 without alpha, and is lossy, at quality 95. TIFF holds integers, floats and
    complex numbers of up to 64 bits a part, and .npy holds any array of numbers. Booleans become 0
    and 255, except in .npy.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> import symdeblur as sd
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sd.write_image(f"{folder}/ramp.png", np.array([[0, 300, 65535]], np.uint16))
    ...     sd.read_image(f"{folder}/ramp.png")
    array([[    0,   300, 65535]], dtype=uint16)
    """
    if np.ma.is_masked(image):
        raise ValueError("image has masked values, which no file keeps; pass image.filled(value)")
    samples = np.asarray(image)
    if samples.dtype.kind not in "biufc":
        raise TypeError(
            f"image must hold numbers of a NumPy type, not {samples.dtype}; "
            "for mpf values, pass image.astype(float)"
        )
    if not samples.ndim or not samples.size:
        raise ValueError(f"image must have pixels, not the shape {samples.shape}")
    limits.enforce("the number of samples in image", samples.size, limits.IMAGE_SAMPLES)
    pictures = [Picture.of(samples.astype(samples.dtype.newbyteorder("="), copy=False))]
    conversion = ', or convert it first, as with image.round().clip(0, 255).astype("uint8")'
    check_target(path, pictures, conversion)
    with replacing(path) as stream:
        write_pictures(stream, path, pictures)


def read_pictures(path: StrPath) -> list[Picture]:
    """Return all that a file holds. Only a TIFF can give more than one picture."""
    if not stat.S_ISREG(_nonempty_path(path).stat().st_mode):
        raise ValueError(f"{path} is {'a folder' if Path(path).is_dir() else 'not a regular file'}")
    with Path(path).open("rb") as stream:
        name = _recognise(path, stream.read(_SIGNATURE_BYTES))
        file_format = _load_format(name)
        stream.seek(0)
        try:
            with _quiet_decoders():
                pictures = file_format.read(stream)
        except MemoryError:
            raise
        except Exception as error:  # decoders meet damage with exceptions of every kind
            raise ValueError(f"{path} cannot be read as {name}: {_reason(error)}") from error
    if damaged := _all_metadata(pictures).damaged:
        message = f"{path}: skipped its damaged {', '.join(damaged)}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return pictures


def check_path(path: StrPath) -> str:
    """Return the name of the format that a target's suffix asks for, if it can be written."""
    name = _SUFFIXES.get(_nonempty_path(path).suffix.lower())
    check_writable(path)
    if name is None:
        raise ValueError(f"{path} must end in one of {', '.join(_SUFFIXES)}")
    return name


def check_target(path: StrPath, pictures: Sequence[Picture], advice: str = "") -> None:
    """Refuse a target that cannot be written, or whose format cannot hold the pictures.

    `advice` ends the message if the obstacle is the type of the samples.
    """
    name = check_path(path)
    if len(pictures) > 1 and name != "TIFF":
        raise ValueError(f"{path}: {name} cannot hold pages that differ; write a .tif file")
    for picture in pictures:
        if obstacle := _load_format(name).find_obstacle(picture):
            other = ".npy" if name == "TIFF" else ".tif or .npy"
            remedy = f"write a {other} file{advice if obstacle.is_sample_type else ''}"
            raise ValueError(f"{path}: {name} cannot hold {obstacle.description}; {remedy}")


def lost_metadata(path: StrPath, pictures: Sequence[Picture]) -> tuple[str, str]:
    """Return the names of the metadata that the pictures have and the target's format cannot hold.

    The result is two comma-separated texts. The first names only the valuable losses, such as a
    colour profile, and the second names all losses.
    """
    target, defaults = _load_format(check_path(path)), Metadata()
    valuable: list[str] = []
    minor: list[str] = []
    for picture in pictures:
        metadata, kept = _all_metadata([picture]), target.kept_metadata(picture)
        is_srgb = any(note.code.to_bytes(4) == b"sRGB" for note in metadata.png_colour)
        if metadata.profile or is_srgb:
            kept.add("png_colour")  # a profile overrules it, and every viewer assumes sRGB
        for field, name in _VALUABLE_FIELDS.items():
            if field not in kept and getattr(metadata, field) != getattr(defaults, field):
                valuable.append(name)
        if picture.hidden is not None and "hidden" not in kept:
            valuable.append("transparency mask")
        valuable += metadata.lost_valuable
        minor += [note.name for note in metadata.notes if note.name and note.kind not in kept]
        minor += metadata.lost_minor
    return ", ".join(dict.fromkeys(valuable)), ", ".join(dict.fromkeys(valuable + minor))


def write_pictures(stream: BinaryIO, path: StrPath, pictures: Sequence[Picture]) -> None:
    """Write pictures that passed `check_target` to the stream that will become `path`."""
    _load_format(check_path(path)).write(stream, pictures)


def _recognise(path: StrPath, start: bytes) -> str:
    """Return the name of the format whose signature a file starts with."""
    for name, signatures in _SIGNATURES.items():
        if start.startswith(signatures):
            return name
    raise ValueError(f"{path} is {'not a PNG, JPEG, TIFF or .npy file' if start else 'empty'}")


def _reason(error: Exception) -> str:
    """Return why a file cannot be read, from what its parser or a decoder raised."""
    if type(error) is ValueError:  # not a decoder's subclass, so it gives the reason itself
        return str(error)
    if isinstance(error, NotImplementedError | ImportError):  # a decoder lacks a feature or a codec
        return str(unsupported(f"a rare coding ({error})"))
    return f"it is damaged ({error})"


def _all_metadata(pictures: Sequence[Picture]) -> Metadata:
    """Return the merged metadata of every page of the pictures."""
    parts: list[Metadata] = []
    for picture in pictures:
        parts += picture.page_metadata or [picture.metadata]
    return merge_metadata(parts)


def _nonempty_path(path: StrPath) -> Path:
    """Return the user's path as a Path. An empty one, which Path would read as ".", is refused."""
    checked = as_path(path)
    if not os.fspath(path):
        raise ValueError("path is empty; give the name of a file")
    return checked


def _load_format(name: str) -> _Format:
    """Import and return the module of a format."""
    with needs("images"):
        return cast(_Format, import_module(f".{name.lower()}", __package__))


@contextmanager
def _quiet_decoders() -> Iterator[None]:
    """Drop what the decoders log in this thread. The parsers find real damage themselves."""
    thread = threading.get_ident()

    def is_from_another_thread(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    loggers = [logging.getLogger(name) for name in ("imagecodecs", "tifffile")]
    for logger in loggers:
        logger.addFilter(is_from_another_thread)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_from_another_thread)
