"""The power spectra of the scene and of the disturbance, estimated from the blurred image alone.

The *disturbance* is everything in the image but the blurred scene: the noise and the leakage that
`power_model` describes. The end of section 3 of the paper asks for the kernel with the least
expected error, which needs a distribution of scenes. Here the DCT coefficients are taken to be
independent and normal. A model of their power is fitted to bins of them, and then corrected bin by
bin. `choice` and the restoration methods take their defaults from the result.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..inputs import Array
from ..kernels import ImageBlur
from .bins import BinnedPower
from .dct import DctImage
from .power_model import correction_factors, evaluate_model, fit_model

_MAX_NOISE = 1e9  # times the image's peak; more changes nothing, and its square might overflow
_MAX_DEPTH = 1000  # a bin's power counts as at least the least noise over this


@dataclass(frozen=True)
class PowerSpectra:
    """Expected squares of a `DctImage`'s coefficients, at the centres of a grid of bins."""

    frequencies: dict[int, Array]  # of the centres, along each transformed axis
    counts: Array  # of the coefficients in each bin; that of frequency 0 is not counted
    dc_power: float  # the power at frequency 0
    scene: Array
    disturbance: Array  # noise plus leakage
    leakage: Array
    noise_std: float  # in the image's units
    has_jpeg_noise: bool  # which, unlike other noise, is strongest near edges

    def expected_error(self, blur: Array, kernel: Array, target: Array | float = 1.0) -> float:
        """Return E‖kernel·image - target·scene‖², for transfer functions at the bins' centres."""
        squared_bias = (target - kernel * blur) ** 2
        error = squared_bias * self.scene + kernel**2 * self.disturbance
        return float(np.vdot(self.counts, error) + self.dc_power * squared_bias.flat[0])

    def axis_transfer(self, axis: int, taps: Array) -> Array:
        """Return the transfer function of centred taps, or of each row of them, along one axis."""
        offsets = np.arange(taps.shape[-1]) - taps.shape[-1] // 2
        transfer: Array = taps @ np.cos(np.outer(offsets, self.frequencies[axis]))
        return transfer

    def transfer(self, blur: ImageBlur) -> Array:
        """Return Ĝ at the bins' centres."""
        factors = [self.axis_transfer(axis, blur.taps(axis)) for axis in self.frequencies]
        return reduce(np.multiply.outer, factors)

    def per_coefficient(self, image: DctImage) -> tuple[Array, Array]:
        """Return the power of the scene and of the disturbance at each of the image's coefficients.

        Their logarithms are interpolated linearly between the bins, along one axis at a time.
        """
        log_powers = np.log([self.scene, self.disturbance])
        wanted = image.frequencies()
        for axis, (centres, omega) in enumerate(
            zip(self.frequencies.values(), wanted, strict=True), start=1
        ):
            position = np.interp(omega.ravel(), centres, np.arange(len(centres)))
            left = np.minimum(position.astype(int), len(centres) - 2)
            later_axes = tuple(range(1, log_powers.ndim - axis))
            # These arrays grow to twice the image's size, so they are changed in place.
            rise = np.diff(log_powers, axis=axis).take(left, axis)
            rise *= np.expand_dims(position - left, later_axes)
            log_powers = np.add(rise, log_powers.take(left, axis), out=rise)
        shape = np.max([omega.shape for omega in wanted], axis=0)
        scene, disturbance = np.exp(log_powers, out=log_powers).reshape(2, *shape)
        return scene, disturbance


def estimate_spectra(
    image: DctImage, noise: float | None = None, border_share: float = 1
) -> PowerSpectra:
    """Estimate one set of spectra for all slices of an image that has a transformed axis.

    `noise`, a standard deviation in the image's units, replaces the estimated noise. Neither is
    taken to be less than the rounding to the image's levels or to its type. The leakage is
    multiplied by `border_share`, since a picture has less border for its size than its tiles do.
    """
    bins = BinnedPower.of(image)
    given_noise = min((noise or 0) / image.scale, _MAX_NOISE)
    min_noise = max(given_noise, image.level_step / math.sqrt(12), image.eps) ** 2
    # A bin can be far weaker than the least noise, but must have a logarithm.
    power = np.maximum(bins.power, min_noise / _MAX_DEPTH)

    # The fit works in units of the mean power.
    unit = float(np.average(power, weights=bins.counts))
    correlated = 0.0 if bins.correlated_noise is None else bins.correlated_noise.power / unit
    parameters = fit_model(
        bins, power / unit, correlated, min_noise / unit, noise_given=noise is not None
    )
    means = evaluate_model(parameters, bins, bins.axis_means, correlated)
    scene_factor, leakage_factor, noise_factor = correction_factors(bins, power / unit, means)
    centres = evaluate_model(parameters, bins, bins.axis_centres, correlated)
    scene = unit * scene_factor * centres.scene
    leakage = border_share * (unit * leakage_factor * centres.leakage)

    if noise is None:
        noise_power = unit * noise_factor * centres.noise
        noise = math.sqrt(np.average(noise_power, weights=bins.counts)) * image.scale
    else:
        noise_power = np.array(min_noise)
    transfer_rounding = np.finfo(float).eps ** 2 * scene  # Ĝ itself is known only to float64
    return PowerSpectra(
        frequencies=dict(zip(image.axes, bins.frequencies, strict=True)),
        counts=bins.counts,
        dc_power=float(np.mean(np.abs(image.coefficients[image.dc_index]) ** 2)),
        scene=scene,
        disturbance=leakage + noise_power + transfer_rounding,
        leakage=leakage,
        noise_std=noise,
        has_jpeg_noise=bins.correlated_noise is not None and bins.correlated_noise.from_jpeg,
    )
