"""Applying a method to a picture page by page, with one width and one kernel for all pages.

`files` calls `run_job` for each picture. Besides the new samples, it gets the lines that tell the
user what was estimated and chosen.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ... import imaging
from ...files.depth import round_and_clip
from ...files.gaps import avoid_marker
from ...files.picture import Array, Picture
from ...imaging.borders import Borders
from ...imaging.estimation.choice import choose
from ...imaging.estimation.tuning import TRIAL_SIGMA
from ...imaging.estimation.user_warnings import AxisNumber, AxisSigmas, WidthWarning
from ...imaging.estimation.width import estimate
from ...imaging.filters import apply_kernel
from ...imaging.inputs import Image
from ...imaging.kernels import ImageBlur, ImageKernel
from ...imaging.missing import fill_gaps, part_without_wide_gaps
from ...numeric.taps.descriptions import read_window
from ...progress import progress
from .jobs import Job, swap_if_transposed

PageFilter: TypeAlias = Callable[[Array], Any]


class JobResult(NamedTuple):
    """A filtered picture, and what to tell the user about it."""

    picture: Picture
    description: list[str]  # lines on the estimate and the method
    clipped: int  # the number of samples that fell outside the range of the picture's type


def run_job(job: Job, template: Picture) -> JobResult:
    """Filter every page. The result has the type and the metadata of `template`."""
    with _warnings_for_the_file(job):
        page_filter, description = _page_filter(job)
        samples, clipped = assemble_pages(
            job, template, lambda page: page_filter(job.samples[page])
        )
    if job.samples.dtype in (np.int64, np.uint64):
        known = np.ma.filled(job.samples, 0)
        if max(int(known.max()), -int(known.min())) > 2**53:
            warnings.warn("integers beyond 2^53 were rounded to 53 bits", stacklevel=1)
    return JobResult(replace(template, samples=samples), description, clipped)


def assemble_pages(
    job: Job, template: Picture, values_of: Callable[[tuple[int, ...]], Array]
) -> tuple[Array, int]:
    """Return the picture's samples with new values in each page, and how many were clipped.

    `values_of` gives the new values from a page's index. They are rounded and clipped to the type
    of `template`. Alpha and missing samples stay as they were.
    """
    with np.errstate(all="ignore"):
        result = job.picture.samples.astype(template.samples.dtype)
    pages, channels = job.arranged(result), job.picture.measured
    total_clipped = 0
    for page in progress(list(np.ndindex(job.stack_shape)), "pages"):
        gaps = np.ma.getmask(job.samples[page])
        if gaps.all():
            continue
        values = np.asarray(values_of(page))
        if gaps.any():
            values = np.where(gaps, 0, values)
        samples, clipped = round_and_clip(values, result.dtype, template.metadata.bits)
        avoid_marker(samples, values, template)
        if gaps.any():
            np.copyto(samples, pages[page][..., channels], where=gaps)
        pages[page][..., channels] = samples
        total_clipped += clipped
    return result, total_clipped


def _page_filter(job: Job) -> tuple[PageFilter, list[str]]:
    """Return the function that filters one page, and the lines that describe it."""
    if np.ma.getmask(job.samples).all():
        return np.asarray, ["nothing is left to filter"]
    lines = []
    if job.estimated:
        width = _estimate_width(job)
        if width == 0:
            return np.asarray, ["estimate: no blur found, so the samples are copied"]
        job = _with_width(job, width)
        lines.append(f"estimate: sigma {width:g}")

    if job.method == "blur":
        page_filter, line = _bind_options(imaging.blur_image, job), f"blur: {_describe_sigma(job)}"
    elif job.method == "kernel":
        page_filter, line = _kernel_filter(job)
    else:
        page_filter, line = _restoration_filter(job)
    return page_filter, [*lines, line]


def _kernel_filter(job: Job) -> tuple[PageFilter, str]:
    """Return `deblur_image` with the order that was given or is chosen, and its description."""
    options, reason = job.options, ""
    if "order" not in options:
        choice = _choose_kernel(job)
        options = options | {"order": choice.order, "isotropic": choice.isotropic, "noise": None}
        reason = f", chosen for noise {choice.noise:.3g}"
        if choice.order == 1:
            reason += "; it only smooths, as sharpening would gain nothing at this sigma"
    shape = "isotropic" if options.get("isotropic") else "separable"
    if "window" in options:
        shape += f", window {float(options['window']):g}"
    line = f"kernel: order {options['order']}, {shape}, {_describe_sigma(job)}{reason}"
    return _bind_options(imaging.deblur_image, replace(job, options=options)), line


def _bind_options(function: Callable[..., Any], job: Job) -> PageFilter:
    """Return `blur_image` or `deblur_image` with all arguments but the page filled in."""
    policy = "interpolate" if job.has_gaps else "raise"
    return partial(function, sigma=job.sigma, channel_axis=-1, nan_policy=policy, **job.options)


def _restoration_filter(job: Job) -> tuple[PageFilter, str]:
    """Return the job's function from `restoration` as a filter of pages, and its description."""
    from ... import restoration
    from ...restoration.exact_inverse import NotInvertibleError

    function = getattr(restoration, job.method.replace("-", "_"))
    kernel_for_gaps = _choose_kernel(job) if job.has_gaps else None

    def restore(page: Array) -> Any:
        if kernel_for_gaps is not None:
            page = _simulate_gaps(job, kernel_for_gaps, page)
        try:
            return function(page, job.sigma, channel_axis=-1, **job.options)
        except NotInvertibleError as error:
            # The error's own advice is to use more digits than files hold.
            raise ValueError(
                f"{error.reason}; --method kernel and --method wiener allow for noise"
            ) from None

    return restore, f"method: {job.method}, {_describe_sigma(job)}"


def _simulate_gaps(job: Job, choice: imaging.Choice, page: Array) -> Array:
    """Return the page with plausible data in its gaps, for the methods that need every sample.

    Those methods would take a smooth filling for a clean picture, and amplify the noise of the
    rest. So the scene is restored by the kernel, filled, and given the blur and the noise again.
    """
    image = Image.read(page, -1)
    blur = ImageBlur.read(
        image, job.sigma, truncate=job.options.get("truncate"), radius=job.options.get("radius")
    )
    kernel = ImageKernel(choice.order, choice.isotropic)
    masked_scene: Any = apply_kernel(fill_gaps(image, blur), blur, kernel)
    # The filling leaves the middle of a wide gap at 0, so it works on differences from the mean.
    mean = masked_scene.mean(image.axes).filled(0)
    filled_scene = fill_gaps(Image(masked_scene - mean), blur).data
    simulated = apply_kernel(Image(filled_scene), blur, None) + mean
    simulated += fill_gaps(Image(page - simulated), blur).data  # to meet the data without a step
    noise = np.random.default_rng(0).normal(0, choice.noise, page.shape)
    return np.where(np.ma.getmask(page), simulated + noise, page)


def _estimate_width(job: Job) -> float:
    """Return one width for all pages, since one lens made them."""
    stack = Image.read(job.samples, -1)

    def blur_of(width: float) -> ImageBlur:
        return _stack_blur(_with_width(job, width), stack)

    sample = part_without_wide_gaps(stack, blur_of(TRIAL_SIGMA)) if job.has_gaps else stack
    return float(max(estimate(sample, blur_of).sigmas))


def _with_width(job: Job, width: float) -> Job:
    """Return the job with this width along its blurred axes, and at most that width to remain."""
    sigma = [Fraction(str(width)) if old != 0 else old for old in job.sigma]
    options = job.options
    if "remaining" in options:
        options = options | {"remaining": list(np.minimum(np.array(sigma), options["remaining"]))}
    return replace(job, sigma=sigma, options=options)


def _choose_kernel(job: Job) -> imaging.Choice:
    """Return one kernel for all pages, so that they can be compared afterwards."""
    stack, options = Image.read(job.samples, -1), job.options
    blur = _stack_blur(job, stack)
    mode = _for_stack(job, options.get("mode", "reflect"), "reflect")
    return choose(
        part_without_wide_gaps(stack, blur) if job.has_gaps else stack,
        blur,
        isotropic=options.get("isotropic"),
        window=read_window(options.get("window", 1)),
        noise=options.get("noise"),
        modes=Borders.read(stack, mode).modes,
        estimated=job.estimated,
    )


def _stack_blur(job: Job, stack: Image) -> ImageBlur:
    """Return the job's blur for the array of all pages."""
    return ImageBlur.read(
        stack,
        _for_stack(job, job.sigma, 0),
        sampling=job.options.get("sampling", "lattice"),
        truncate=_for_stack(job, job.options.get("truncate"), None),
        radius=_for_stack(job, job.options.get("radius"), None),
    )


def _for_stack(job: Job, value: Any, between_pages: object) -> Any:
    """Extend an argument that is given by axis with `between_pages` for each axis of pages."""
    if not isinstance(value, list | tuple):
        return value
    return [between_pages for _ in job.stack_shape] + list(value)


@contextmanager
def _warnings_for_the_file(job: Job) -> Iterator[None]:
    """Show each kind of warning once for all pages, with widths written as --sigma takes them."""
    show, seen = warnings.showwarning, set()

    def as_option(sigmas: AxisSigmas) -> str:
        of_one_page = sigmas[-len(job.spatial_axes) :]
        texts = [f"{sigma:.3g}" for sigma in swap_if_transposed(job.picture, of_one_page)]
        # One number is for rows and columns alone, so a volume needs all three.
        return texts[0] if len(texts) <= 2 and len(set(texts)) == 1 else ",".join(texts)

    def as_letter(axis: AxisNumber) -> str:
        letters = swap_if_transposed(job.picture, "YX".rjust(len(job.spatial_axes), "Z"))
        return letters[axis.from_end]

    def show_once(message: Warning | str, *details: Any, **keywords: Any) -> None:
        if isinstance(message, WidthWarning):
            kind, text = message.template, message.format_message(as_option, as_letter)
        else:
            kind = text = str(message)
        if kind not in seen:
            seen.add(kind)
            show(text, *details, **keywords)

    with warnings.catch_warnings():
        warnings.showwarning = show_once
        yield


def _describe_sigma(job: Job) -> str:
    """Return the widths for the report. Their axes are named unless one number says it all."""
    widths = [f"{float(width):g}" for width in swap_if_transposed(job.picture, job.sigma)]
    if len(widths) <= 2 and len(set(widths)) == 1:
        return f"sigma {widths[0]}"
    names = "YX".rjust(len(widths), "Z")
    return "sigma " + " ".join(f"{name}={width}" for name, width in zip(names, widths, strict=True))
