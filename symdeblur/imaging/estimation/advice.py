"""Advice on a blur that one width cannot describe, for the warnings of `width` and `width_check`.

A warning names a sigma only if deblurring with it is expected to improve the image.
"""

from sympy import Rational

from ..inputs import Image
from ..kernels import ImageBlur
from . import tuning
from .direction import DirectionalBlur, find_direction, is_sharp_across_planes
from .filtered_noise import detail_looks_like_noise
from .radial_spectrum import RadialSpectrum
from .user_warnings import AxisNumber, AxisSigmas, WidthWarning
from .width_fit import channel_mean, measure_spectrum


def blur_direction(
    tiles: Image, spectrum: RadialSpectrum, blur: ImageBlur, sigma: float
) -> DirectionalBlur | None:
    """Return the direction of the tiles' blur among the axes of `blur`, or None if it has none.

    `sigma` is the width that fits the `spectrum`, along the widest of its axes.
    """
    pixels = channel_mean(tiles)
    direction = find_direction(pixels, spectrum)
    if direction is not None or sigma < tuning.MIN_SIGMA:
        return direction
    measured = spectrum.relative_sigmas
    widest_axis = max(measured, key=measured.__getitem__)
    for axis in blur.axes:
        sigma_across = sigma * float(blur.sigmas[axis] / blur.sigmas[widest_axis])
        is_thin = axis not in measured and tiles.shape[axis] > tuning.MAX_COLOURS
        if is_thin and is_sharp_across_planes(pixels, axis, spectrum, sigma_across):
            return DirectionalBlur(widest_axis, {a: sigma * measured[a] for a in measured})
    return None


def direction_against_given(
    tiles: Image, spectrum: RadialSpectrum, blur: ImageBlur, sigma: float
) -> DirectionalBlur | None:
    """Return the direction as `blur_direction` does, but also if the user's blur has one axis.

    That axis is then compared with the image's rows and columns.
    """
    if len(blur.axes) > 1:
        return blur_direction(tiles, spectrum, blur, sigma)
    axes = {*blur.axes, *_spatial_axes(tiles)[-2:]}
    wider = measure_spectrum(tiles, _blur_by_axis(tiles, dict.fromkeys(axes, 1.0)))
    return None if wider is None else find_direction(channel_mean(tiles), wider)


def direction_warning(tiles: Image, direction: DirectionalBlur) -> WidthWarning:
    """Return the warning that the blur has a direction, with the sigma to try if there is one."""
    fields: dict[str, object] = {"advised": spatial_sigmas(tiles, direction.safe_sigmas)}
    if direction.widest_axis is None:
        finding = "it runs at a slant, and sigma can describe only the part along the axes"
    else:
        spatial_axes = _spatial_axes(tiles)
        from_end = spatial_axes.index(direction.widest_axis) - len(spatial_axes)
        fields["axis"] = AxisNumber(direction.widest_axis, from_end)
        finding = "it seems much wider along axis {axis} than along another"

    if not any(direction.safe_sigmas.values()):
        advice = "too little of it can be undone, so leave the image as it is with sigma=0"
    elif would_amplify_noise(tiles, direction.safe_sigmas):
        advice = (
            "the fine detail looks like smoothed noise, which deblurring would amplify, "
            "so leave the image as it is with sigma=0"
        )
    else:
        advice = "try sigma={advised}"
    return WidthWarning(f"the blur has a direction: {finding}; {advice}", **fields)


def would_amplify_noise(tiles: Image, sigmas: dict[int, float]) -> bool:
    """Return whether deblurring with these sigmas, given by axis, would bring back noise."""
    spectrum = measure_spectrum(tiles, _blur_by_axis(tiles, sigmas))
    if spectrum is None:
        return False
    widest = max(sigmas[axis] for axis in spectrum.relative_sigmas)
    return detail_looks_like_noise(channel_mean(tiles), spectrum, widest)


def spatial_sigmas(tiles: Image, sigmas: dict[int, float]) -> AxisSigmas:
    """Return sigmas that are given by axis as the user would pass them, with 0 for other axes."""
    return AxisSigmas(sigmas.get(axis, 0) for axis in _spatial_axes(tiles))


def _blur_by_axis(tiles: Image, sigmas: dict[int, float]) -> ImageBlur:
    """Return the blur with these sigmas, and with 0 along the other axes."""
    return ImageBlur(tuple(Rational(sigmas.get(axis, 0)) for axis in range(tiles.ndim)))


def _spatial_axes(tiles: Image) -> tuple[int, ...]:
    """Return the image's spatial axes, without the last axis, which counts the tiles."""
    return tiles.axes[:-1]
