"""Filtering one image file into another, for `commands`.

Every check comes first, then the filtering, and then the writing. So a refusal is quick, and no
failure leaves a file half written.
"""

import argparse
import os
import warnings
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...atomic import replacing
from ...files import formats
from ...files.comparison import side_by_side
from ...files.depth import bool_to_uint8
from ...files.picture import Picture
from .jobs import Job, plan_job
from .methods import JobResult, assemble_pages, run_job


def filter_file(
    arguments: argparse.Namespace, method: str, options: dict[str, Any], compare: str | None
) -> None:
    """Apply a method, or "blur", to the file that the arguments name, and print a report.

    `compare` is the path of a second file to write, with the input and the result side by side.
    """
    source, target = arguments.source, arguments.target
    target_format = formats.check_path(target)
    if compare is not None:
        formats.check_path(compare)
        if _same_file(compare, source) or _same_file(compare, target):
            raise ValueError(f"{compare}: --compare needs a file other than IN and OUT")

    pictures = [replace(p, samples=bool_to_uint8(p.samples)) for p in formats.read_pictures(source)]
    # The templates have the type and the metadata of the results, before these are computed.
    templates = [_float_template(p, target_format) if arguments.float else p for p in pictures]
    formats.check_target(target, templates)
    if compare is not None:
        formats.check_target(compare, [side_by_side(p, p.samples) for p in pictures])
    valuable, lost = formats.lost_metadata(target, templates)
    if valuable and _same_file(source, target):
        raise ValueError(f"{source} would lose its {valuable}; write to another file")
    name = source if len(pictures) == 1 else f"one of the {len(pictures)} images in {source}"
    jobs = [plan_job(picture, method, arguments.sigma, options, name) for picture in pictures]

    filtered: list[Picture] = []
    report: list[str] = []
    for job, template in zip(jobs, templates, strict=True):
        result = run_job(job, template)
        filtered.append(result.picture)
        report += _summary(job, result)

    files = {target: filtered}
    if compare is not None:
        files[compare] = list(map(_comparison, pictures, jobs, filtered))
    _write_all(files)
    if lost:
        warnings.warn(f"{target} lacks the input's {lost}", stacklevel=1)
    print(*report, *(f"wrote {path}" for path in files), sep="\n")


def _same_file(first: str, second: str) -> bool:
    """Return whether two paths lead to one file, which need not exist yet."""
    if Path(first).exists() and Path(second).exists():
        return Path(first).samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def _float_template(picture: Picture, target_format: str) -> Picture:
    """Return a picture of the type that --float writes, with samples that take no memory."""
    dtype, metadata = picture.samples.dtype, picture.metadata
    if dtype.kind in "iu":
        # Reading has already inverted the values of a min-is-white picture.
        metadata = replace(metadata, min_is_white=False, bits=None)
    # TIFF viewers prefer 32 bits.
    float_type = np.result_type(dtype, np.float64 if target_format == "NPY" else np.float32)
    blank = np.broadcast_to(np.zeros((), float_type), picture.samples.shape)
    return replace(picture, samples=blank, metadata=metadata)


def _comparison(before: Picture, job: Job, after: Picture) -> Picture:
    """Return the two side by side in the input's type, which PNG can hold despite --float."""
    if after.samples.dtype == before.samples.dtype:
        return side_by_side(before, after.samples)
    floats = job.arranged(after.samples)[..., job.picture.measured]
    samples, _ = assemble_pages(job, before, lambda page: floats[page])
    return side_by_side(before, samples)


def _write_all(files: dict[str, list[Picture]]) -> None:
    """Write the pictures to their paths. No file is replaced until all are complete."""
    with ExitStack() as open_files:
        for path, pictures in files.items():
            stream = open_files.enter_context(replacing(path))
            formats.write_pictures(stream, path, pictures)
            stream.flush()


def _summary(job: Job, result: JobResult) -> list[str]:
    """Return the lines of the report for one picture."""
    picture, dtype, bits = job.picture, result.picture.samples.dtype, result.picture.metadata.bits
    facts = [f"{picture.size('X')} x {picture.size('Y')} {picture.colour}"]
    if picture.pages > 1:
        facts.append(f"{picture.pages} pages")
    if len(picture.measured) < picture.size("S"):
        facts.append("alpha unchanged")
    facts.append(f"{bits} bits" if bits else str(dtype))
    lines = [f"image: {', '.join(facts)}"]

    total, missing = job.samples.size, int(np.count_nonzero(np.ma.getmask(job.samples)))
    if missing:
        lines.append(f"missing: {_describe_share(missing, total)}, left as they are")
    lines += result.description
    if result.clipped or dtype.kind in "iu":
        lines.append(f"clipped: {_describe_share(result.clipped, total)}")
    return lines


def _describe_share(count: int, total: int) -> str:
    """Return a count of samples as a percentage to three digits, followed by both numbers."""
    percent = np.format_float_positional(100 * count / total, 3, fractional=False, trim="-")
    return f"{percent}% ({count:,} of {total:,} samples)"
