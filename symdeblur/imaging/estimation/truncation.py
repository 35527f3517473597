"""Recognising a truncated Gaussian blur, such as OpenCV's 5 × 5 kernel, by its side lobe.

The transfer function of a truncated Gaussian has zeros. Between the first two it has a side lobe,
where a whole Gaussian would leave only noise. `width_check` looks for that lobe, so that it
can advise a `radius`.
"""

import numpy as np

from ..inputs import Array
from ..transfer import axis_response
from . import tuning
from .radial_spectrum import RadialSpectrum

_RADII_TRIED = 32  # at most about this many, evenly spaced


def truncation_radius(spectrum: RadialSpectrum, sigma: float) -> int | None:
    """Return the radius at which a blur of about this sigma was cut on every axis, if it was."""
    nearest, farthest = (int(sigmas * sigma) for sigmas in tuning.CUT_RADIUS_RANGE)
    resolvable = min(map(len, spectrum.axis_profiles)) // tuning.MIN_LENGTH_IN_RADII
    radii = range(max(1, nearest), min(farthest, resolvable) + 1)
    lobe_ratios = {
        radius: min(_side_lobe_ratio(profile, sigma, radius) for profile in spectrum.axis_profiles)
        for radius in radii[:: 1 + len(radii) // _RADII_TRIED]
    }
    best = max(lobe_ratios, key=lobe_ratios.__getitem__, default=None)
    return best if best and lobe_ratios[best] > tuning.SIDE_LOBE_RATIO else None


def _side_lobe_ratio(profile: Array, sigma: float, radius: int) -> float:
    """Return the power where this blur has its first side lobe, over the power at its two zeros."""
    n = len(profile)
    taps = np.exp(-((np.arange(-radius, radius + 1) / sigma) ** 2) / 2)
    zeros: list[int] = np.flatnonzero(np.diff(axis_response(taps, n) < 0)).tolist()
    if not zeros:
        return 0.0
    start = zeros[0]
    # A lobe that runs up to the frequency π ends at the mirror image of its start.
    end = zeros[1] if len(zeros) > 1 else 2 * n - start
    half_width = max(1, (end - start) // tuning.SIDE_LOBE_PARTS)

    def power_near(k: int) -> float:
        if k >= n + half_width:
            return 0.0
        power: float = profile[max(k - half_width, 0) : k + half_width + 1].mean()
        return power

    middle = min((start + end) // 2, n - 1)
    return float(power_near(middle) / max(power_near(start), power_near(end)))
