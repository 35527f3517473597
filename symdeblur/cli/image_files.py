"""Filtering one image file into another: every check first, then the work, then the files."""

import argparse
import os
import warnings
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..atomic import replacing
from ..files import formats
from ..files.comparison import side_by_side
from ..files.depth import fitted
from ..files.picture import Picture, without_bool
from .image_methods import Job, plan, run


def filter_file(
    arguments: argparse.Namespace, method: str, options: dict[str, Any], compare: str | None
) -> None:
    """Apply a method, or "blur", to the file that the arguments name."""
    source, target = arguments.source, arguments.target
    target_format = formats.check_path(target)
    if compare is not None:
        formats.check_path(compare)
        if _same_file(compare, source) or _same_file(compare, target):
            raise ValueError(f"{compare}: --compare needs a file other than IN and OUT")

    pictures = [replace(p, samples=without_bool(p.samples)) for p in formats.read_pictures(source)]
    outlines = [_as_float(p, target_format) if arguments.float else p for p in pictures]
    formats.check_target(target, outlines)
    if compare is not None:
        formats.check_target(compare, [side_by_side(p, p.samples) for p in pictures])
    lost = ", ".join(formats.left_out(target, pictures))
    if lost and _same_file(source, target):
        raise ValueError(f"{source} would lose its {lost}; write to another file")
    name = source if len(pictures) == 1 else f"one of the {len(pictures)} images in {source}"
    jobs = [plan(picture, method, arguments.sigma, options, name) for picture in pictures]

    results: list[Picture] = []
    report: list[str] = []
    for job, outline in zip(jobs, outlines, strict=True):
        samples, setting, clipped = run(job, outline.samples.dtype)
        results.append(replace(outline, samples=samples))
        report += _summary(job, results[-1], setting, clipped)

    files = {target: results}
    if compare is not None:
        files[compare] = list(map(_comparison, pictures, results))
    _write(files)
    if lost:
        warnings.warn(f"{target} lacks the input's {lost}", stacklevel=1)
    print(*report, *(f"wrote {path}" for path in files), sep="\n")


def _same_file(first: str, second: str) -> bool:
    if Path(first).exists() and Path(second).exists():
        return Path(first).samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def _as_float(picture: Picture, target_format: str) -> Picture:
    """What --float will write, with samples that take no memory. TIFF viewers prefer 32 bits."""
    dtype, metadata = picture.samples.dtype, picture.metadata
    if dtype.kind in "iu":
        metadata = replace(metadata, min_is_white=False)  # reading has turned the values round
    wide = np.result_type(dtype, np.float64 if target_format == "NPY" else np.float32)
    blank = np.broadcast_to(np.zeros((), wide), picture.samples.shape)
    return replace(picture, samples=blank, metadata=metadata)


def _comparison(before: Picture, after: Picture) -> Picture:
    """In the input's type, so that --float can go with a comparison in PNG."""
    samples, dtype = after.samples, before.samples.dtype
    return side_by_side(before, samples if samples.dtype == dtype else fitted(samples, dtype)[0])


def _write(files: dict[str, list[Picture]]) -> None:
    """No file is replaced until all are whole."""
    with ExitStack() as drafts:
        for path, pictures in files.items():
            stream = drafts.enter_context(replacing(path))
            formats.write_pictures(stream, path, pictures)
            stream.flush()


def _summary(job: Job, result: Picture, setting: str, clipped: int) -> list[str]:
    picture, dtype = job.picture, result.samples.dtype
    parts = [f"{picture.size('X')} x {picture.size('Y')} {picture.colour}"]
    if picture.pages > 1:
        parts.append(f"{picture.pages} pages")
    if len(job.channels) < picture.size("S"):
        parts.append("alpha unchanged")
    lines = [f"image: {', '.join(parts)}, {dtype}", setting]
    if clipped or dtype.kind in "iu":
        total = job.samples.size
        share = np.format_float_positional(100 * clipped / total, 3, fractional=False, trim="-")
        lines.append(f"clipped: {share}% ({clipped:,} of {total:,} samples)")
    return lines
