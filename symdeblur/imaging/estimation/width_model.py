"""The posterior distribution of a blur's width, by Bayesian model averaging over spectra.

The power in each ring of a `RadialSpectrum` is modelled as a sum of four components:

    power = Ĝ²·exp(-Vω²)·(scene + fine texture) + white noise + coloured noise

Ĝ is a trial blur, and V is the variance that must be added to it. The logarithm of each component
is linear in parameters with standard normal priors. So a model is a table of prior means and a
design matrix, which gives the effect of each parameter.

Several candidate models, with different priors for the scene and the noise, are fitted by the
Gauss–Newton method. Each is weighted by Laplace's approximation to its evidence. The priors are in
`tuning`, and `width` and `width_check` are the callers.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from ..inputs import Array
from . import tuning
from .radial_spectrum import RadialSpectrum
from .tuning import NoisePrior, ScenePrior

# Columns of the identity matrix. A curve times one of them is a table with a row for each
# component, in which only that component has the curve.
_SCENE, _TEXTURE, _WHITE, _COLOURED = np.eye(4)[..., None]

# The places of two parameters in the design matrix.
_ADDED_VARIANCE, _SCENE_LEVEL = 0, 1

_MAX_ITERATIONS = 10
_STEP_LENGTHS = np.array([2, 1, 0.4, 0.1])  # of the Gauss–Newton step, tried in the line search
_CONVERGED = 0.05  # a smaller fall of the loss ends the iteration
_MAX_LOG = 200  # keeps exponentials finite
_TINY_WEIGHT = 1e-99  # keeps the weights of an average from all being zero


class _Fit(NamedTuple):
    """One model fitted from one trial blur. Fits compare by their cost, so `min` gives the best."""

    cost: float  # minus the log of the evidence
    variance: float  # the blur's σ²; in the results of `_fit_model`, only the added variance V
    variance_std: float
    misfit: float  # a reduced χ², which is about 1 if the model is right
    point_sources: bool


@dataclass(frozen=True)
class WidthPosterior:
    """The distribution of σ², a mixture with one normal component for each fitted model."""

    weights: Array
    means: Array
    stds: Array
    misfit: float  # the reduced χ² of the best model
    point_sources: bool  # whether the scene consists of points or lines, rather than surfaces
    band_limited: bool  # whether a limit to the band explains the spectrum better than a blur

    @classmethod
    def of(cls, fits: list[_Fit], *, point_sources: bool, band_limited: bool = False) -> Self:
        """Weight the fits by their evidence."""
        costs = np.array([fit.cost for fit in fits])
        evidence = np.exp(costs.min() - costs)
        return cls(
            weights=evidence / evidence.sum(),
            means=np.array([fit.variance for fit in fits]),
            stds=np.array([fit.variance_std for fit in fits]),
            misfit=min(fits).misfit,
            point_sources=point_sources,
            band_limited=band_limited,
        )

    def quantile(self, probability: float) -> float:
        """Return the sigma that the true one lies below with this probability."""
        from scipy.special import ndtr

        # Tabulate the distribution function within four standard deviations of each component.
        variances = np.sort(self.means + np.linspace(-4, 4, 33)[:, None] * self.stds, axis=None)
        cumulative = ndtr((variances[:, None] - self.means) / self.stds) @ self.weights
        return math.sqrt(max(np.interp(probability, cumulative, variances), 0))


@dataclass(frozen=True)
class _Observations:
    """The data to fit: every ring of the whole image, then some rings of its quiet regions."""

    ring_index: Array
    is_quiet: Array  # 1 for an observation of the quiet regions, and otherwise 0
    omega: Array
    log_power: Array  # in squared levels
    log_variance: Array  # of `log_power` about a good model
    log_floor: float  # the log power at which the spectrum levels out
    signal_limit: float  # the highest frequency that stands out of that floor
    strong_signal_limit: float  # the highest that stands out of JPEG's noise too

    @classmethod
    def of(cls, spectrum: RadialSpectrum) -> Self | None:
        """Select the observations. Return None if the image shows nothing but noise."""
        omega, sampling_variance = spectrum.frequencies, spectrum.log_variance
        unit = spectrum.level_step**2
        whole, quiet = np.log(np.divide([spectrum.power, spectrum.quiet_power], unit))

        # Sharp stars have a flat spectrum like noise, but their quiet regions lie far below it.
        lower_curve = np.minimum(whole, quiet + tuning.FLOOR_QUIET_MARGIN)
        floor_candidates = np.where(omega > tuning.FLOOR_MIN_FREQUENCY, lower_curve, whole)
        third_lowest = np.sort(floor_candidates)[2]
        log_floor = max(third_lowest, np.log(spectrum.noise_floor / unit))

        signal_threshold = log_floor + tuning.SIGNAL_MARGIN
        significant = whole > signal_threshold + 2 * np.sqrt(sampling_variance)
        if np.count_nonzero(significant) < tuning.MIN_SIGNAL_RINGS:
            return None
        signal_limit = omega[whole > signal_threshold][-1]
        strong = max(log_floor + tuning.STRONG_SIGNAL_MARGIN, tuning.STRONG_SIGNAL_LOG_POWER)

        # Coarse detail chose the quiet regions, so only their finer rings are unbiased. The mask
        # correlates neighbouring rings, so every second one is taken.
        low, high = tuning.QUIET_BAND
        quiet_rings = np.flatnonzero((omega > low) & (omega < high))[::2]
        ring_index = np.concatenate([np.arange(len(omega)), quiet_rings])

        scene_share = 1 - np.minimum(np.exp(log_floor - whole), 1)
        whole_variance = (
            sampling_variance + (tuning.RING_SCENE_STD * scene_share) ** 2 + tuning.RING_STD**2
        )
        quiet_variance = (
            tuning.QUIET_VARIANCE_FACTOR * sampling_variance[quiet_rings] + tuning.QUIET_RING_STD**2
        )
        return cls(
            ring_index=ring_index,
            is_quiet=np.concatenate([np.zeros(len(omega)), np.ones(len(quiet_rings))]),
            omega=omega[ring_index],
            log_power=np.concatenate([whole, quiet[quiet_rings]]),
            log_variance=np.concatenate([whole_variance, quiet_variance]),
            log_floor=log_floor,
            signal_limit=signal_limit,
            strong_signal_limit=max(omega[whole > strong], default=signal_limit),
        )


def fit_width(spectrum: RadialSpectrum) -> WidthPosterior | None:
    """Return the posterior width of a Gaussian blur, or None if the image is all noise.

    A disc is tried too. Its width is that of the Gaussian with the same variance.
    """
    data = _Observations.of(spectrum)
    if data is None:
        return None
    omega, models = spectrum.frequencies, _candidate_models(spectrum)

    start_sigmas = [
        tuning.START_WITHOUT_BLUR / data.signal_limit,
        tuning.START_AT_FLOOR / data.signal_limit,
        tuning.START_AT_COLOURED_NOISE / data.strong_signal_limit,
    ]
    variances = np.array(start_sigmas) ** 2
    gaussians = -np.outer(variances, omega**2)
    fits = [_best_fit(data, scene, noise, variances, gaussians) for scene, noise in models]
    gaussian = min(fits)

    band_limited = False
    if gaussian.variance > tuning.MIN_VARIANCE_FOR_SHAPE:
        scene, noise = models[0]
        fits.append(_fit_disc(data, scene, noise, omega, gaussian.variance))
        # A band limit is no blur to undo. It casts doubt on the width, and has no weight in it.
        limited = _fit_band_limit(data, scene, noise, omega, gaussian.variance)
        band_limited = limited.cost < min(fits).cost

    clearly_disc = min(fits).cost < gaussian.cost - tuning.DISC_PENALTY and spectrum.dimensions == 2
    point_sources = gaussian.point_sources and not clearly_disc
    return WidthPosterior.of(fits, point_sources=point_sources, band_limited=band_limited)


def compare_blurs(
    spectrum: RadialSpectrum, sigmas: Array, blur_powers: Array
) -> WidthPosterior | None:
    """Return the posterior width among blurs of any shape, or None if the image is all noise.

    Each blur is given by its entry in `sigmas`, and by a row of `blur_powers` with Ĝ² in each ring.
    """
    data = _Observations.of(spectrum)
    if data is None:
        return None
    prior_std = tuning.CUT_PRIOR_RELATIVE_STD * sigmas.min() ** 2 + tuning.INTRINSIC_VARIANCE_STD
    fits = []
    for scene, noise in _candidate_models(spectrum):
        trials = _fit_model(data, scene, noise, np.log(blur_powers), prior_std)
        for sigma, fit in zip(sigmas, trials, strict=True):
            std = tuning.CUT_POSTERIOR_RELATIVE_STD * sigma**2 + tuning.INTRINSIC_VARIANCE_STD
            fits.append(fit._replace(variance=sigma**2, variance_std=std))
    return WidthPosterior.of(fits, point_sources=min(fits).point_sources)


def _candidate_models(spectrum: RadialSpectrum) -> list[tuple[ScenePrior, NoisePrior]]:
    """Return the pairs of scene and noise priors to fit, the most common first."""
    scenes = [tuning.surfaces(spectrum.dimensions), tuning.point_sources(spectrum.dimensions)]
    if spectrum.has_jpeg_blocks:
        noises = [tuning.JPEG_NOISE]
    else:
        noises = [tuning.ROUNDING_NOISE, tuning.RESAMPLED_NOISE]
    if spectrum.clipped_fraction > tuning.MIN_CLIPPED_FRACTION:
        noises.append(tuning.CLIPPING_NOISE)
    return list(product(scenes, noises))


def _fit_disc(
    data: _Observations, scene: ScenePrior, noise: NoisePrior, omega: Array, variance: float
) -> _Fit:
    """Fit a disc, given the `variance` of the best Gaussian.

    The transfer function of a disc, J₁(2σω)/σω, falls ever faster toward its first zero. So a disc
    passes for a wider Gaussian, and the discs to try are narrower than that Gaussian.
    """
    from scipy.special import j1

    variances = variance * np.geomspace(*tuning.DISC_SIGMA_RANGE, tuning.DISC_TRIALS) ** 2
    x = np.outer(np.sqrt(variances), omega)
    log_blurs = np.log((j1(2 * x) / x) ** 2 + tuning.DISC_ZERO_FILL / (1 + x) ** 3)
    fit = _best_fit(data, scene, noise, variances, log_blurs)
    return fit._replace(cost=fit.cost + tuning.DISC_PENALTY)


def _fit_band_limit(
    data: _Observations, scene: ScenePrior, noise: NoisePrior, omega: Array, variance: float
) -> _Fit:
    """Fit a spectrum that ends abruptly, as after an aperture or an enlargement.

    The trials are Butterworth filters times a Gaussian with half the `variance` of the best one.
    """
    x = math.sqrt(variance) * omega
    cutoffs = np.geomspace(*tuning.BAND_LIMIT_RANGE, tuning.BAND_LIMIT_TRIALS)
    log_blurs = -np.log1p((x / cutoffs[:, None]) ** tuning.BAND_LIMIT_STEEPNESS) - x**2 / 2
    fit = _best_fit(data, scene, noise, np.full(len(cutoffs), variance), log_blurs)
    return fit._replace(cost=fit.cost + tuning.BAND_LIMIT_PENALTY)


def _best_fit(
    data: _Observations, scene: ScenePrior, noise: NoisePrior, variances: Array, log_blurs: Array
) -> _Fit:
    """Return the best fit of one model from trial blurs with these `variances` and log Ĝ²."""
    wide_prior_std = tuning.START_PRIOR_RATIO * variances.max() + 1
    trials = _fit_model(data, scene, noise, log_blurs, wide_prior_std)
    fits = []
    for fit, trial_variance in zip(trials, variances, strict=True):
        variance = fit.variance + trial_variance
        # The prior on the total variance is uniform in its logarithm above 1, and all but
        # excludes negative values.
        total = variance + scene.intrinsic_variance
        penalty_if_negative = tuning.NEGATIVE_VARIANCE_PENALTY * min(total, 0) ** 2
        cost = fit.cost + math.log(max(total, 1)) + penalty_if_negative
        fits.append(fit._replace(cost=cost, variance=variance))
    return min(fits)


def _fit_model(
    data: _Observations, scene: ScenePrior, noise: NoisePrior, log_blurs: Array, prior_std: float
) -> list[_Fit]:
    """Fit one model once for each trial blur.

    Each row of `log_blurs` is a trial's log Ĝ² in the rings, and `prior_std` is the prior standard
    deviation of the added variance V.
    """
    log_blurs = log_blurs[:, data.ring_index]
    means = _prior_means(data, scene, noise) + (_SCENE + _TEXTURE) * log_blurs[:, None]
    design = _design_matrix(data, scene, noise, prior_std)

    # Start at the prior means, but with the scene's level matched to the rings that hold signal.
    has_signal = (data.is_quiet == 0) & (data.omega <= data.signal_limit)
    visibility = np.where(has_signal, np.exp(log_blurs / 2), 0) + _TINY_WEIGHT
    scene_means = means[:, 0]
    log_level = np.average(data.log_power - scene_means, 1, visibility / data.log_variance)
    start = np.zeros((len(log_blurs), len(design)))
    start[:, _SCENE_LEVEL] = log_level / tuning.SCENE_LEVEL_STD

    parameters, losses, hessians = _gauss_newton(data, means, design, start)

    # All residuals may be larger than assumed, as for a regular pattern. Integrating over their
    # common scale turns the loss into a logarithm of the misfit.
    degrees = tuning.MISFIT_PRIOR_RINGS + len(data.log_power)
    misfits = (tuning.MISFIT_PRIOR_RINGS + losses) / degrees
    _, log_determinants = np.linalg.slogdet(hessians)
    costs = degrees / 2 * np.log(misfits) + log_determinants / 2 + scene.penalty
    costs -= np.log(prior_std)  # so that fits with different priors on V can be compared

    added_variances = prior_std * parameters[:, _ADDED_VARIANCE]
    posterior_variances = np.linalg.inv(hessians)[:, _ADDED_VARIANCE, _ADDED_VARIANCE]
    stds = prior_std * np.sqrt(posterior_variances * np.maximum(misfits, 1))
    stds = np.hypot(stds, tuning.INTRINSIC_VARIANCE_STD)
    return [
        _Fit(float(cost), float(variance), float(std), float(misfit), scene.point_sources)
        for cost, variance, std, misfit in zip(costs, added_variances, stds, misfits, strict=True)
    ]


def _prior_means(data: _Observations, scene: ScenePrior, noise: NoisePrior) -> Array:
    """Return the prior mean of the log power without a blur, by component and observation."""
    log_omega2 = 2 * np.log(data.omega)
    softness = scene.intrinsic_variance * data.omega**2
    log_scene = (
        scene.slope.mean * log_omega2 - softness + tuning.SCENE_IN_QUIET.mean * data.is_quiet
    )
    log_texture = scene.log_texture + tuning.TEXTURE_SLOPE.mean * log_omega2 - softness
    log_coloured = (
        noise.log_power.mean
        + _noise_ramps(data.omega) @ noise.slopes
        + noise.log_quiet_share.mean * data.is_quiet
    )
    means: Array = (
        _SCENE * log_scene
        + _TEXTURE * log_texture
        + _WHITE * data.log_floor
        + _COLOURED * log_coloured
    )
    return means


def _design_matrix(
    data: _Observations, scene: ScenePrior, noise: NoisePrior, prior_std: float
) -> Array:
    """Return the change of log power for one prior standard deviation of each parameter.

    The axes are parameter, component and observation. `prior_std` is that of the added variance.
    """
    omega, is_quiet = data.omega, data.is_quiet
    log_omega2, constant = 2 * np.log(omega), np.ones_like(omega)
    pivot = 2 * np.log(data.signal_limit / 2)  # the log ω² about which the scene's slope turns
    drifts = scene.slope_drift * _slope_drift_basis(log_omega2, pivot)
    noise_slope_stds = np.maximum(
        np.abs(noise.slopes) * tuning.NOISE_SLOPE_RELATIVE_STD, tuning.NOISE_SLOPE_MIN_STD
    )
    noise_slopes = (_noise_ramps(omega) * noise_slope_stds).T
    return np.array(
        [
            (_SCENE + _TEXTURE) * (-prior_std * omega**2),  # _ADDED_VARIANCE
            (_SCENE + _TEXTURE) * (tuning.SCENE_LEVEL_STD * constant),  # _SCENE_LEVEL
            _SCENE * (scene.slope.std * (log_omega2 - pivot)),
            *(_SCENE * drift for drift in drifts),
            _SCENE * (tuning.SCENE_IN_QUIET.std * is_quiet),
            _SCENE * (tuning.SCENE_SLOPE_IN_QUIET_STD * is_quiet * log_omega2),
            _TEXTURE * (tuning.TEXTURE_LEVEL_STD * constant),
            _TEXTURE * (tuning.TEXTURE_SLOPE.std * log_omega2),
            _WHITE * (tuning.WHITE_LEVEL_STD * constant),
            _WHITE * (tuning.WHITE_IN_QUIET_STD * is_quiet),
            _COLOURED * (noise.log_power.std * constant),
            _COLOURED * (noise.log_quiet_share.std * is_quiet),
            *(_COLOURED * slope for slope in noise_slopes),
        ]
    )


def _noise_ramps(omega: Array) -> Array:
    """Return one column for each interval between the noise's knots, with slope 1 only there."""
    knots = np.array(tuning.NOISE_KNOTS)
    ramps: Array = np.clip(omega[:, None], knots[:-1], knots[1:]) - knots[:-1]
    return ramps


def _slope_drift_basis(log_omega2: Array, pivot: float) -> Array:
    """Return curves whose sum, with standard normal weights, has a randomly drifting slope.

    The curves are piecewise linear and vanish at `pivot`. The slopes of the pieces have an
    exponential correlation, and vary most at low frequencies, where a scene has few objects.
    """
    spacing = tuning.DRIFT_KNOT_SPACING
    knots = np.arange(log_omega2.max(), log_omega2.min() - spacing, -spacing)
    lower, upper = knots[1:], knots[:-1]
    centres = lower + spacing / 2
    ramps = np.clip(log_omega2[:, None], lower, upper) - np.clip(pivot, lower, upper)
    below_start = np.maximum(pivot - tuning.DRIFT_GROWTH_START - centres, 0)
    stds = 1 + below_start / tuning.DRIFT_GROWTH_LENGTH
    correlation = np.exp(-np.abs(centres[:, None] - centres) / tuning.DRIFT_CORRELATION_LENGTH)
    basis: Array = (ramps * stds @ np.linalg.cholesky(correlation)).T
    return basis


def _gauss_newton(
    data: _Observations, means: Array, design: Array, parameters: Array
) -> tuple[Array, Array, Array]:
    """Maximise the posterior for all trials at once, which SciPy would take one by one.

    `means` and the starting `parameters` have one row for each trial. Residuals follow Student's
    distribution, so each step solves a reweighted least-squares problem. Return for each trial the
    parameters, the loss (twice the negative log posterior), and half the loss's Hessian.
    """
    flat_design, prior_precision = design.reshape(len(design), -1), np.eye(len(design))
    degrees = tuning.STUDENT_DEGREES

    def evaluate(parameters: Array) -> tuple[Array, Array, Array]:
        """Return the power of each component, the residuals of log power, and the loss."""
        changes = (parameters @ flat_design).reshape(*parameters.shape[:-1], *design.shape[1:])
        components = np.exp(np.clip(means + changes, -_MAX_LOG, _MAX_LOG))
        residuals = data.log_power - np.log(components.sum(-2))
        data_losses = degrees * np.log1p(residuals**2 / (degrees * data.log_variance))
        return components, residuals, data_losses.sum(-1) + np.sum(parameters**2, -1)

    components, residuals, losses = evaluate(parameters)
    for _ in range(_MAX_ITERATIONS):
        shares = components / components.sum(1, keepdims=True)
        # The indices are trial, component, observation and parameter.
        jacobians = np.einsum("tco,pco->tpo", shares, design)
        weighted = jacobians / (data.log_variance + residuals**2 / degrees)[:, None]
        hessians = weighted @ jacobians.swapaxes(1, 2) + prior_precision
        downhill = weighted @ residuals[..., None] - parameters[..., None]
        steps = np.linalg.solve(hessians, downhill)[..., 0]

        candidates = parameters + _STEP_LENGTHS[:, None, None] * steps
        new_components, new_residuals, new_losses = evaluate(candidates)
        best = new_losses.argmin(0), np.arange(len(parameters))
        improvements = losses - new_losses[best]
        parameters, losses = candidates[best], new_losses[best]
        components, residuals = new_components[best], new_residuals[best]
        if np.all(improvements < _CONVERGED):
            break
    return parameters, losses, hessians
