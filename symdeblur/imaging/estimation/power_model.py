"""A parametric model of the power in each bin, fitted by Whittle's likelihood.

    power = Ĝ²·scene + leakage + noise

- The *scene* follows a power law, which may bend downward or end like a Gaussian.
- The *noise* is white, plus a smooth part such as rounding leaves, plus any correlated noise that
  was measured in the image's quiet regions.
- The *leakage* is power that a whole Gaussian with reflect borders cannot have left. It has two
  sources. A picture cropped from a larger one has a jump in slope at each border, whose power falls
  only as ω⁻⁴. And SciPy and OpenCV cut the tails off a Gaussian, which lets a trace of the sharp
  scene through. A filter that took either for detail would amplify it enormously.

The priors are in `tuning`, and `spectrum` is the caller.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..inputs import Array
from . import tuning
from .bins import AxisPowers, BinnedPower
from .tuning import ParameterPrior

T = TypeVar("T")

_MIN_LOG_SCENE = -300  # keeps the scene's power, and its products, from underflowing
_TOLERANCE = 1e-4  # a smaller relative fall of the cost ends the fit
_MAX_EVALUATIONS = 60


class PowerParameters(NamedTuple, Generic[T]):
    """The values of the model's parameters, or their priors.

    In the optimiser's vector they are followed by the log of the border leakage of each axis.
    """

    log_level: T  # of the scene's power at σ²ω² = 2
    slope: T  # of the scene's log power against log ω², at that frequency
    curvature: T  # of the same curve
    softness: T  # the variance of the scene's own Gaussian fall, over the blur's
    log_tails: T  # of the power of the tails that were cut off the blur
    log_white_noise: T
    log_smooth_noise: T  # at ω = 0, relative to the white noise
    log_knee: T  # of 1/ω² at the frequency where the smooth noise begins to fall
    log_correlated_noise: T  # relative to the measured correlated noise
    log_border_level: T  # of the scene's power at the borders, relative to its level


class PowerComponents(NamedTuple):
    """The parts of the model in each bin."""

    scene: Array
    blur: Array  # Ĝ²
    leakage: Array
    noise: Array


def evaluate_model(
    vector: Array, bins: BinnedPower, axes: list[AxisPowers], correlated_noise: Array | float
) -> PowerComponents:
    """Return the parts of the model for a vector of parameters.

    `axes` is either `bins.axis_means` or `bins.axis_centres`.
    """
    count = len(PowerParameters._fields)
    p, log_border_leakage = PowerParameters(*vector[:count]), vector[count:]

    sigma2_omega2 = bins.laplacian * bins.blur_variance
    x = np.log(sigma2_omega2 / 2)
    log_scene = p.log_level + x * (p.slope + x * p.curvature) - p.softness * sigma2_omega2
    scene = np.exp(np.maximum(log_scene, _MIN_LOG_SCENE))

    blurs = [axis.blur for axis in axes]
    borders = map(np.multiply, np.exp(log_border_leakage), [axis.border for axis in axes])
    tails = [np.exp(p.log_tails) * axis.tails for axis in axes]
    leakage = np.exp(p.log_level + p.log_border_level) * _product_excess(blurs, borders)
    leakage += scene * _product_excess(blurs, tails)

    smooth_fall = (1 + np.exp(p.log_knee) * bins.laplacian) ** 2
    noise = np.exp(p.log_white_noise) + np.exp(p.log_white_noise + p.log_smooth_noise) / smooth_fall
    noise += np.exp(p.log_correlated_noise) * correlated_noise
    return PowerComponents(scene, reduce(np.multiply, blurs), leakage, noise)


def _product_excess(factors: Iterable[Array], extras: Iterable[Array]) -> Array:
    """Return Π (factor + extra) - Π factor, without the cancellation of a subtraction."""
    product, excess = np.ones(()), np.zeros(())
    for factor, extra in zip(factors, extras, strict=True):
        excess = excess * (factor + extra) + product * extra
        product = product * factor
    return excess


def fit_model(
    bins: BinnedPower,
    power: Array,
    correlated_noise: Array | float,
    min_noise: float,
    *,
    noise_given: bool,
) -> Array:
    """Return the vector of parameters with the greatest posterior probability.

    The white noise has a power of at least `min_noise`, and is expected near it if `noise_given`.
    """
    from scipy.optimize import least_squares

    priors = _priors(bins, power, min_noise, noise_given=noise_given)
    border_priors = [
        tuning.LOG_BORDER_LEAKAGE._replace(
            start=min(tuning.LOG_BORDER_LEAKAGE.start, log_limit - 1), upper=log_limit
        )
        for log_limit in np.log(bins.max_border_leakage)
    ]
    start, mean, std, lower, upper = np.transpose([*priors, *border_priors])
    root_weights = np.sqrt(bins.weights)

    def residuals(vector: Array) -> Array:
        """Return residuals whose sum of squares is twice the negative log posterior."""
        scene, blur, leakage, noise = evaluate_model(
            vector, bins, bins.axis_means, correlated_noise
        )
        ratio = power / (scene * blur + leakage + noise)
        deviance = np.sign(ratio - 1) * np.sqrt(2 * np.maximum(ratio - 1 - np.log(ratio), 0))
        return np.append(root_weights * deviance, (vector - mean) / std)

    starts = [start]
    if priors.log_white_noise.start < priors.log_level.start + priors.log_tails.start:
        # The data is cleaner than SciPy's cut would leave it, so its blur may be whole. The
        # optimiser would not get there from the usual start.
        without_tails = start.copy()
        without_tails[PowerParameters._fields.index("log_tails")] = priors.log_tails.lower + 1
        starts.append(without_tails)
    results = [
        least_squares(
            residuals, vector, bounds=(lower, upper), ftol=_TOLERANCE, max_nfev=_MAX_EVALUATIONS
        )
        for vector in starts
    ]
    best: Array = min(results, key=lambda result: result.cost).x
    return best


def _priors(
    bins: BinnedPower, power: Array, min_noise: float, *, noise_given: bool
) -> PowerParameters[ParameterPrior]:
    """Return the priors, with those of the scene's level and the noise placed by first guesses."""
    blur = reduce(np.multiply, [axis.blur for axis in bins.axis_means])
    strongest = blur.flat[1:].max()  # apart from the first bin, which holds the image's mean
    passed = blur >= min(tuning.MIN_BLUR_POWER, strongest)
    usual_scene = (bins.laplacian * bins.blur_variance / 2) ** tuning.SLOPE.mean
    usual_power = np.maximum(blur, tuning.MIN_BLUR_POWER) * usual_scene
    log_level = math.log(np.average(power / usual_power, weights=np.where(passed, bins.weights, 0)))

    highest = bins.laplacian >= np.quantile(bins.laplacian, tuning.NOISE_FREQUENCY_QUANTILE)
    log_white_noise = math.log(max(np.median(power[highest]), 2 * min_noise))
    log_sigma = math.log(bins.blur_variance) / 2
    return PowerParameters(
        log_level=tuning.LOG_LEVEL.shifted(log_level),
        slope=tuning.SLOPE,
        curvature=tuning.CURVATURE,
        softness=tuning.SOFTNESS,
        log_tails=tuning.LOG_TAILS,
        log_white_noise=ParameterPrior(
            start=log_white_noise,
            mean=math.log(min_noise),
            std=tuning.LOG_GIVEN_NOISE_STD if noise_given else tuning.LOG_WHITE_NOISE_STD,
            lower=math.log(min_noise),
            upper=log_white_noise + tuning.LOG_WHITE_NOISE_RANGE,
        ),
        log_smooth_noise=tuning.LOG_SMOOTH_NOISE,
        log_knee=tuning.LOG_KNEE.shifted(log_sigma)._replace(lower=tuning.LOG_KNEE.lower),
        log_correlated_noise=tuning.LOG_CORRELATED_NOISE,
        log_border_level=tuning.LOG_BORDER_LEVEL,
    )


def correction_factors(bins: BinnedPower, power: Array, model: PowerComponents) -> Sequence[Array]:
    """Return smooth factors for the scene, the leakage and the noise that bring them to `power`.

    Each part takes its share of the misfit around a bin, as in the EM algorithm for variances. A
    part's stiffness pulls its factor toward 1. White noise, which the fit knows best, is stiffest.
    """
    from scipy.ndimage import gaussian_filter

    def local_mean(values: Array) -> Array:
        mean: Array = gaussian_filter(values, tuning.CORRECTION_SMOOTHING, mode="nearest")
        return mean

    parts = [model.scene * model.blur, model.leakage, model.noise]
    noise_stiffness = tuning.WHITE_NOISE_STIFFNESS if bins.correlated_noise is None else 1
    factors = [np.ones(()) for _ in parts]
    for _ in range(tuning.CORRECTION_ROUNDS):
        total = sum(factor * part for factor, part in zip(factors, parts, strict=True))
        for i, stiffness in enumerate((1, 1, noise_stiffness)):
            share = bins.weights * factors[i] * parts[i] / total
            observed, expected = local_mean(share * power / total), local_mean(share)
            factors[i] = factors[i] * (observed + stiffness) / (expected + stiffness)
    return factors
