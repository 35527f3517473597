"""Testing a width that the user gave against the image, and warning if it is too wide.

Too wide a sigma amplifies detail that was never blurred so much, and can ruin the result. Every
method that chooses a parameter from the image calls `check_width` first.
"""

import math
from dataclasses import replace

import numpy as np
from sympy import Rational

from ..inputs import Image
from ..kernels import ImageBlur
from . import tuning
from .advice import direction_against_given, direction_warning, spatial_sigmas, would_amplify_noise
from .radial_spectrum import RadialSpectrum
from .truncation import truncation_radius
from .user_warnings import WidthWarning, warn
from .width_fit import fit_cut_blur, is_cut_short, measure_spectrum
from .width_model import WidthPosterior, fit_width

_OVERSTATED = (
    "the image has finer detail than a blur of sigma={given} leaves, "
    "so the result may be worse than the input; "
)


@np.errstate(all="ignore")
def check_width(tiles: Image, blur: ImageBlur) -> None:
    """Warn if the tiles hold finer detail than the user's blur would have left."""
    spectrum = measure_spectrum(tiles, blur)
    if spectrum is None:
        return
    given = {axis: float(sigma) for axis, sigma in enumerate(blur.sigmas)}
    widest = max(given[axis] for axis in spectrum.relative_sigmas)

    def scaled_sigmas(sigma: float) -> dict[int, float]:
        """Return the user's sigmas, scaled so that the widest is this one."""
        return {axis: width * sigma / widest for axis, width in given.items()}

    def scaled_blur(sigma: float) -> ImageBlur:
        sigmas = scaled_sigmas(sigma).values()
        return replace(blur, sigmas=tuple(Rational(f"{width:.3g}") for width in sigmas))

    if is_cut_short(blur):
        posterior = fit_cut_blur(spectrum, scaled_blur, widest / tuning.OVERSTATED_CUT_GUESS)
    else:
        posterior = fit_width(spectrum)
    if posterior is None or not _is_overstated(widest, spectrum, posterior):
        return

    found = posterior.quantile(0.5)
    fields: dict[str, object] = {
        "given": spatial_sigmas(tiles, given),
        "advised": spatial_sigmas(tiles, scaled_sigmas(found)),
    }
    if direction := direction_against_given(tiles, spectrum, blur, found):
        safe = direction.safe_sigmas
        if all(given[axis] <= tuning.OVERSTATED_RATIO * safe.get(axis, 0) for axis in blur.axes):
            return  # Motion leaves finer detail than a Gaussian, but this sigma suits it.
        explanation = direction_warning(tiles, direction)
        advice, fields = explanation.template, fields | explanation.fields
    elif found < tuning.MIN_SIGMA:
        advice = "it looks sharp, so try sigma=0"
    elif would_amplify_noise(tiles, scaled_sigmas(found)):
        advice = (
            "that detail looks like smoothed noise, which a narrower sigma would amplify too; "
            "if the result is grainy, use a lower order or leave the image as it is"
        )
    elif not blur.cut and (radius := truncation_radius(spectrum, widest)):
        fields |= {"radius": radius, "taps": 2 * radius + 1}
        advice = (
            "the blur seems cut to {taps} taps, so give radius={radius}, "
            "or else try sigma={advised}"
        )
    else:
        advice = "try sigma={advised}"
    warn(WidthWarning(_OVERSTATED + advice, **fields))


def _is_overstated(sigma: float, spectrum: RadialSpectrum, posterior: WidthPosterior) -> bool:
    """Return whether the image shows that this sigma is harmfully wide."""
    # A short axis shows too little of a wide blur's spectrum, but can still show it to be absent.
    tested_sigma = min(sigma, tuning.ABSENT_BLUR_RATIO * posterior.quantile(0.5))
    if spectrum.shortest_length < tuning.MIN_LENGTH_IN_SIGMAS * tested_sigma:
        return False
    spectral_lines = posterior.point_sources and spectrum.dimensions == 1
    ratio = tuning.OVERSTATED_RATIO_FOR_LINES if spectral_lines else tuning.OVERSTATED_RATIO
    credible = posterior.quantile(tuning.OVERSTATED_QUANTILE)
    return sigma > max(ratio * credible, math.sqrt(credible**2 + tuning.OVERSTATED_VARIANCE))
