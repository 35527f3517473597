"""The priors and thresholds of the estimators, in the order of the modules that use them.

These numbers were set by experiment, on the pictures that docs/reference/image-quality.md names.
After changing one, run bench_quality.py and bench_width.py in tests/benchmarks. Numbers that follow
from the mathematics, or that only steer a solver, stand beside the code that uses them.

Frequencies ω are in radians per pixel, widths σ in pixels, and logarithms are natural. A *penalty*
is minus the logarithm of a hypothesis's prior odds.
"""

from typing import NamedTuple


class Normal(NamedTuple):
    """A normal distribution."""

    mean: float
    std: float


# Tiles (tiles.py)

TILE_SIZE = 2**18  # samples in a tile
TILE_SIDE_IN_SIGMAS = 32  # a tile grows until its sides are this long ...
MAX_TILE_GROWTH = 4  # ... but to at most this many times its usual size


# The radial spectrum (radial_spectrum.py)

MIN_AXIS_LENGTH = 16  # samples; a shorter axis has no useful spectrum
AMPLE_AXIS_LENGTH = 64  # an axis this long is used even beside much longer ones
MIN_AXIS_SIGMA = 0.2  # an axis with a narrower blur counts as not blurred
MIN_RINGS = 6  # fewer rings of frequency cannot be fitted
RING_RELATIVE_WIDTH = 0.12  # of a ring, as a fraction of its frequency
RING_MAX_WIDTH = 0.15  # a wider ring would hide the fall of the spectrum
RING_MIN_WIDTH = 2  # in DCT coefficients, so that no ring is empty
RING_MIN_WIDTH_1D = 5  # the same for a signal, whose rings are mere intervals
SECTORS = 8  # directions into which each ring is divided
SECTOR_LOG_VARIANCE = 0.3  # by which the log power of a scene differs between directions
SECTOR_MAX_DEFICIT = 40  # a sector counts as at least its ring's mean power over this
TAPER_CORRELATION = 1.35  # tapering an axis leaves one independent coefficient in this many
LEAKAGE_AMPLITUDE = 3e-4  # of the contrast; fainter detail may be leakage from the taper or a cut
PROFILE_HALF_WIDTH = 0.5  # frequencies this near to an axis count toward its profile
JPEG_BLOCK_CONTRAST = 1.1  # roughness at the edges of 8 × 8 blocks, over that in their middles

# The *quiet regions* are the parts of the image with the least coarse detail.
QUIET_FRACTION = 0.3  # of the image
QUIET_SAMPLES = 2**18  # are enough to compare the quiet regions with the whole
COARSE_BAND = (0.15, 0.7)  # the frequencies that count as coarse detail
ACTIVITY_SMOOTHING = 4  # σ of the neighbourhood over which coarse detail is averaged
QUIET_MASK_SMOOTHING = 2  # σ of the soft edge of the quiet regions
SMOOTHING_RADIUS = 2.5  # sigmas, at which such smoothing is cut to save time
BLANK_SIDE = 17  # a constant square of this side is blank or saturated, and not quiet


# The model of the radial spectrum (width_model.py). Powers are in squared levels.


class ScenePrior(NamedTuple):
    """What is expected of a sharp scene's spectrum: a power law, plus a flatter fine texture."""

    slope: Normal  # of log power against log ω²
    slope_drift: float  # standard deviation of the slope's change over an octave
    log_texture: float  # log of the fine texture's share of the power at ω = 1
    intrinsic_variance: float  # the σ² that even a sharp picture has, from its lens and pixels
    penalty: float
    point_sources: bool


class NoisePrior(NamedTuple):
    """What is expected of the coloured noise, whose log power is piecewise linear in ω."""

    log_power: Normal  # at ω = 0
    log_quiet_share: Normal  # log of its power in the quiet regions over that in the whole image
    slopes: tuple[float, ...] = (-0.7, -2, -2.2, -2.2, -2.2)  # between the NOISE_KNOTS


def surfaces(dimensions: int) -> ScenePrior:
    """Return the prior for a scene of surfaces with edges, as in most photographs.

    Edges give the spectrum a slope of -1 in one dimension and -3/2 in two. Texture makes it a
    little flatter.
    """
    return ScenePrior(
        slope=Normal(mean=-0.25 - dimensions / 2, std=0.3),
        slope_drift=0.25,
        log_texture=-3,
        intrinsic_variance=0.2,
        penalty=0,
        point_sources=False,
    )


def point_sources(dimensions: int) -> ScenePrior:
    """Return the prior for stars, spectral lines and small print, whose spectrum is flat.

    Such scenes are the exception among pictures, but not among one-dimensional signals.
    """
    return ScenePrior(
        slope=Normal(mean=-0.1, std=0.25),
        slope_drift=0.15,
        log_texture=-50,
        intrinsic_variance=0.1,
        penalty=3 if dimensions > 1 else 0,
        point_sources=True,
    )


NOISE_KNOTS = (0.4, 1, 1.5, 2, 2.6, 4)
# What rounding to levels leaves in a smooth picture.
ROUNDING_NOISE = NoisePrior(
    log_power=Normal(mean=-3, std=1), log_quiet_share=Normal(mean=-0.7, std=0.5)
)
# A sensor's noise after resizing or demosaicing, which is the same everywhere.
RESAMPLED_NOISE = NoisePrior(
    log_power=Normal(mean=2.5, std=1.3), log_quiet_share=Normal(mean=0, std=0.1)
)
# The artefacts of JPEG, which are strongest near edges.
JPEG_NOISE = NoisePrior(
    log_power=Normal(mean=1.7, std=1), log_quiet_share=Normal(mean=-0.7, std=0.5)
)
# The sharp corners that clipping leaves around saturated areas.
CLIPPING_NOISE = NoisePrior(
    log_power=Normal(mean=5.5, std=2),
    log_quiet_share=Normal(mean=-3, std=1.5),
    slopes=(-5, -3.5, -3, -2, -1.2),
)
MIN_CLIPPED_FRACTION = 0.005  # of the samples, above which CLIPPING_NOISE is tried
NOISE_SLOPE_RELATIVE_STD = 0.5  # of each of a NoisePrior's slopes ...
NOISE_SLOPE_MIN_STD = 0.5  # ... but at least this

# The priors that all scenes share. Each is for a term of the log power.
SCENE_LEVEL_STD = 10
SCENE_IN_QUIET = Normal(mean=-2, std=1.5)  # the scene's change in the quiet regions
SCENE_SLOPE_IN_QUIET_STD = 0.4  # the change of its slope there
TEXTURE_LEVEL_STD = 1.5
TEXTURE_SLOPE = Normal(mean=-0.4, std=0.3)  # against log ω²
WHITE_LEVEL_STD = 3  # about the measured noise floor
WHITE_IN_QUIET_STD = 0.3
DRIFT_KNOT_SPACING = 1.3  # in log ω², about an octave; the scene's slope changes at the knots
DRIFT_CORRELATION_LENGTH = 1.5  # in log ω²
DRIFT_GROWTH_START = 1.6  # this far below the pivot in log ω², the drift begins to grow ...
DRIFT_GROWTH_LENGTH = 2  # ... by its own size over this distance
INTRINSIC_VARIANCE_STD = 0.15  # of a sharp scene's own σ²
NEGATIVE_VARIANCE_PENALTY = 50  # times the square of a total σ² below zero

# How the measured curves are read. Margins are in log power.
FLOOR_MIN_FREQUENCY = 1  # above this, the quiet regions may show the noise floor ...
FLOOR_QUIET_MARGIN = 0.3  # ... if they lie this far below the whole image
SIGNAL_MARGIN = 1.5  # above the floor, for a ring to hold signal
MIN_SIGNAL_RINGS = 3  # with fewer, the image is all noise
STRONG_SIGNAL_MARGIN = 2  # above the floor, for a ring to stand out of coloured noise too ...
STRONG_SIGNAL_LOG_POWER = 3  # ... and the least log power that stands out of JPEG's noise
QUIET_BAND = (0.7, 2.9)  # the frequencies at which the quiet regions are fitted

# How far a good model may miss a ring, in log power, beyond the sampling variance.
RING_STD = 0.08
RING_SCENE_STD = 0.1  # more where the scene dominates, since it is more uneven than noise
QUIET_RING_STD = 0.25
QUIET_VARIANCE_FACTOR = 3  # on the sampling variance, since the quiet regions are smaller
STUDENT_DEGREES = 8  # of freedom of a ring's residual, so that outliers count less
MISFIT_PRIOR_RINGS = 20  # the weight of the belief that these deviations are right

# The blurs that are tried. The Gaussian fit starts from three values of σω.
START_WITHOUT_BLUR = 0.5  # at the last ring with signal, if the fall is the scene's own
START_AT_FLOOR = 2.8  # at that ring, if the blur's fall ends in white noise
START_AT_COLOURED_NOISE = 2.5  # at the last ring with strong signal
START_PRIOR_RATIO = 4  # the prior deviation of σ² is 1 plus this many times the widest start
MIN_VARIANCE_FOR_SHAPE = 0.5  # below this σ², other shapes cannot be told from a Gaussian
DISC_SIGMA_RANGE = (0.6, 0.95)  # of the Gaussian's σ
DISC_TRIALS = 8
DISC_ZERO_FILL = 0.05  # fills the zeros of a disc's Ĝ², as a square aperture would
DISC_PENALTY = 4
BAND_LIMIT_RANGE = (1.3, 2.6)  # the σω at which a band-limited spectrum ends
BAND_LIMIT_TRIALS = 5
BAND_LIMIT_STEEPNESS = 12  # the power of ω by which it ends
BAND_LIMIT_PENALTY = 6
CUT_SIGMA_RANGE = (0.5, 2.2)  # of a first guess, for a truncated Gaussian
CUT_TRIALS = 28
CUT_PRIOR_RELATIVE_STD = 0.1  # of the least σ² tried; enough to bridge the gaps between trials
CUT_POSTERIOR_RELATIVE_STD = 0.06  # of each σ² tried


# The estimate of the width, and its warnings (width.py, width_fit.py and width_check.py)

TRIAL_SIGMA = 2.0  # for filling gaps and shaping tiles before the width is known
MIN_SIGMA = 0.6  # a narrower blur cannot be told from the softness of a sharp picture
ESTIMATE_QUANTILE = 0.48  # below the median, since too wide a σ does more harm than too narrow
SHORT_CUT_IN_SIGMAS = 2.7  # a blur that is cut nearer than this is not like a Gaussian
CUT_WIDENING = 1.3  # a cut blur's σ is about this many times that of the Gaussian that fits it
MIN_LENGTH_IN_SIGMAS = 16  # of an axis, for its spectrum to show the scene's slope
MAX_COLOURS = 4  # an axis this short may hold colours

CREDIBLE_INTERVAL = (0.05, 0.95)  # quantiles of σ; the estimate is vague if the upper one ...
VAGUE_RATIO = 1.5  # ... exceeds this multiple of the lower one ...
VAGUE_MARGIN = 0.75  # ... by this many pixels
MAX_CLIPPED_FRACTION = 0.9  # of the samples, above which the image is nearly blank
MAX_MISFIT = 1.4  # which few photographs reach

# If the power falls this many times between these values of σω, sharpening is sure to gain.
CLEAR_FALL_BAND = (1.5, 3)
CLEAR_FALL_RATIO = 30  # a power law gives at most 16, and a Gaussian 850

# A given σ is overstated if it exceeds this quantile of the fit, by a factor and by a variance.
OVERSTATED_QUANTILE = 0.9
OVERSTATED_RATIO = 1.13  # less than this does no great harm
OVERSTATED_RATIO_FOR_LINES = 1.05  # for spectral lines, whose own width is in the fit
OVERSTATED_VARIANCE = 0.3  # since a drawn scene lacks the softness of a photograph
OVERSTATED_CUT_GUESS = 1.6  # trials of a cut blur centre on the given σ over this
ABSENT_BLUR_RATIO = 3  # an axis that is long enough for this multiple of the fit can refute any σ


# Unblurred text, line art and charts (sharp_edges.py)

SHARP_MIN_STEP = 0.1  # of the image's range, for a step between neighbours to count
SHARP_EDGE_WINDOW = 6  # samples around a step, whose range is the height of its edge
SHARP_MIN_STEEPNESS = 0.55  # of that height; a blur of σ = 0.75 leaves less
SHARP_MIN_SHARE = 0.45  # of the total variation must lie in such steps
SHARP_MIN_CONTINUATION = 0.15  # their correlation with the next row's steps; noise has 0


# A blur that has a direction (direction.py). Powers are in squared levels.

ALONG_COSINE = 0.85  # directions with a greater cosine to the blur's lie along it ...
ACROSS_COSINE = 0.2  # ... and those with a smaller one across it
ALIGNED_SPREAD = 0.87  # cos 2θ; within this θ of an axis, 15°, the warning names that axis

CEPSTRUM_SMOOTHING = 0.7  # σ, which gathers a peak that lies between pixels
MOTION_MIN_LENGTH = 5  # pixels; nearer its centre, the cepstrum shows the scene
MOTION_MIN_LENGTHS = 4  # of the motion must fit into the shortest axis
MOTION_MIN_DEPTH = 0.02  # of the cepstrum's peak ...
MOTION_OVER_MEDIAN = 15  # ... which must also be this many times the median magnitude ...
MOTION_OVER_ELSEWHERE = 2.2  # ... and this many times any peak in another direction
MOTION_BAND = (4, 14)  # the Lω at which the power across the motion ...
MOTION_MIN_LOG_RATIO = 1.5  # ... must exceed that along it by this much
MOTION_VARIANCE_FACTOR = 1.3  # for the advice; a narrower Gaussian would amplify the side lobes
SAME_DIRECTION_COSINE = 0.95  # between the motion and the Gaussian that is fitted to it

DIRECTION_FLOOR_QUANTILE = 0.1  # of the cells above ω = 1, which is taken as the noise floor
DIRECTION_OVER_FLOOR = 5  # a direction is fitted until its power falls to this many floors ...
DIRECTION_MIN_POWER = 20  # ... or to this power, below which JPEG's noise lies
DIRECTION_FREQUENCY_SPAN = 5  # the highest frequency fitted over the lowest
DIRECTION_SLOPE = Normal(mean=-1.2, std=0.4)  # of the scene's log power against log ω²
DIRECTION_SLOPE_DEVIATION = 0.15  # of one direction's slope from the common one
DIRECTION_CELL_STD = 0.3  # of a cell's log power about the fit, beyond the sampling variance
VARIANCE_STD = 0.2  # by which the scene disturbs one direction's σ² ...
VARIANCE_RELATIVE_STD = 0.25  # ... and by this share of it

UNEVEN_VARIANCE_RATIO = 2  # the widest σ² must exceed this multiple of the narrowest ...
UNEVEN_VARIANCE_MARGIN = 0.5  # ... by this much ...
UNEVEN_DEVIATIONS = 2  # ... and by this many standard deviations
UNEVEN_MIN_LOG_FALL = 4.5  # from the power below σω = 1 to the noise floor

SAFE_DEVIATIONS = 1  # an advised σ² lies this many standard deviations below the fitted one ...
SAFE_VARIANCE_MARGIN = 0.2  # ... less the σ² that even a sharp picture has
ALIGNMENT_SLACK = 0.2  # the σ² by which an advised blur may exceed the true one in any direction
MIN_ADVISED_SHARE = 0.08  # of the blur's total variance; undoing less gains nothing
MIN_ADVISED_SHARE_IF_THIN = 0.5  # the same if an axis gets 0, as for motion a little off an axis

PLANES_MAX_ROUGHNESS = 1.8  # over σ²; a blur leaves at most 1.5, but σ is only an estimate
PLANES_MIN_OVER_NOISE = 10  # the second difference's power over that which noise would give
PLANES_MIN_AMPLITUDE = 0.03  # of the contrast; fainter differences may be JPEG's


# Noise that was smoothed with the picture (filtered_noise.py)

FILTERED_BAND = (1.3, 3)  # the σω of the detail that deblurring amplifies most
FILTERED_OVER_FLOOR = 3  # weaker detail may be white noise, which the methods allow for
FILTERED_MAX_FREQUENCY = 2.9  # nearer to π, aliasing bends the spectrum
FLAT_MIN_SIGMA_OMEGA = 1  # above this, the slope of the spectrum against log ω² must exceed ...
FLAT_MIN_SLOPE = -1.7  # ... this, which is about that of edges, ...
FLAT_DEVIATIONS = 3  # ... by this many standard deviations
FLAT_RING_STD = 0.03  # of a ring's log power about that fit, beyond the sampling variance
FLAT_FLOOR_RELATIVE_STD = 0.2  # of the noise floor that is subtracted first
OBJECTS_MAX_SIGMA_OMEGA = 0.6  # below this, the spectrum shows whether there are large objects ...
OBJECTS_MAX_SLOPE = -0.7  # ... by a steeper slope than this against log ω²
BRIGHTNESS_SMOOTHING = 2  # in sigmas of the blur
NORMAL_TOLERANCE = 0.012  # of the mean deviation over the standard one, about 0.798


# The radius of a truncated blur (truncation.py)

CUT_RADIUS_RANGE = (0.7, 2.6)  # in sigmas; a farther cut does little harm
MIN_LENGTH_IN_RADII = 12  # of an axis, for its spectrum to resolve the side lobe
SIDE_LOBE_PARTS = 10  # the power at a point is averaged over one such part to either side
SIDE_LOBE_RATIO = 1.8  # of its power to that at the zeros beside it; more than chance gives


# Correlated noise (correlated_noise.py)

CORRELATED_TILE_SIZE = 2**16
CORRELATED_MIN_AMPLITUDE = 0.01  # of the contrast; anything fainter may be leakage
CORRELATED_MAX_AMPLITUDE = 25  # levels; anything stronger is a pattern in the scene
CORRELATED_MIN_FREQUENCY = 0.45  # lower frequencies helped to choose the quiet regions
CORRELATED_MAX_LOG_VARIANCE = 0.02  # of a ring that is measured well enough
CORRELATED_MIN_RINGS = 5
CORRELATED_MIN_RISE = 1.08  # of the deblurred power, beyond two standard deviations of chance
CORRELATED_MAX_UNEVENNESS = 2  # power in the whole image over that in the quiet regions
JPEG_MAX_UNEVENNESS = 3  # the most by which JPEG's noise is raised for that ratio


# Bins of DCT coefficients (bins.py)

MAX_BINS = 4096
BIN_RELATIVE_WIDTH = 0.36  # of a bin at the finest, as a fraction of its frequency
BIN_STEEP_RANGE = 7  # up to about this σω the blur falls steeply, so bins stop growing
BIN_MODEL_VARIANCE = 0.03  # of a bin's log power about the model, however many values it holds
MAX_BORDER_LEAKAGE = 20  # of one axis, relative to the scene's level


# The model of the binned power (power_model.py)


class ParameterPrior(NamedTuple):
    """A normal prior on one parameter, its bounds, and the value from which the fit starts."""

    start: float
    mean: float
    std: float
    lower: float
    upper: float

    def shifted(self, offset: float) -> "ParameterPrior":
        """Return the prior of the parameter plus `offset`."""
        return ParameterPrior(
            start=offset + self.start,
            mean=offset + self.mean,
            std=self.std,
            lower=offset + self.lower,
            upper=offset + self.upper,
        )


# The fields of `power_model.PowerParameters` say what each parameter means.
LOG_LEVEL = ParameterPrior(start=0, mean=0, std=30, lower=-100, upper=100)  # about a first guess
SLOPE = ParameterPrior(start=-1.3, mean=-1.3, std=1, lower=-6, upper=0)  # typical of photographs
CURVATURE = ParameterPrior(start=-0.001, mean=0, std=0.05, lower=-0.5, upper=0)
SOFTNESS = ParameterPrior(start=0.001, mean=0, std=0.015, lower=0, upper=10)
LOG_TAILS = ParameterPrior(start=-19, mean=-19, std=20, lower=-100, upper=-9)  # SciPy's cut at 4σ
LOG_SMOOTH_NOISE = ParameterPrior(start=-2, mean=-2, std=3, lower=-50, upper=50)
LOG_CORRELATED_NOISE = ParameterPrior(start=0, mean=0, std=0.1, lower=-0.3, upper=2)
LOG_BORDER_LEVEL = ParameterPrior(start=0, mean=0, std=1, lower=-20, upper=20)
# The upper bound of this prior gives way to the limit that `bins` finds for each axis.
LOG_BORDER_LEAKAGE = ParameterPrior(start=-6, mean=-12, std=20, lower=-100, upper=0)
# This one lies about log σ, but its lower bound is absolute.
LOG_KNEE = ParameterPrior(start=0, mean=0, std=1.5, lower=-3, upper=9)
LOG_WHITE_NOISE_STD = 30  # about the least possible noise
LOG_GIVEN_NOISE_STD = 2  # about the noise that the user gave
LOG_WHITE_NOISE_RANGE = 50  # above its start
NOISE_FREQUENCY_QUANTILE = 0.9  # the bins above it give the first guess of the white noise
MIN_BLUR_POWER = 0.02  # the least Ĝ² of the bins that give the first guess of the scene

CORRECTION_ROUNDS = 8
CORRECTION_SMOOTHING = 1.3  # σ, in bins
WHITE_NOISE_STIFFNESS = 100  # its resistance to correction, where the other parts have 1


# The choice of a kernel (choice.py and kernel_search.py)

ORDER_TIE = 1.001  # errors within this ratio (0.004 dB) are equal, so rounding decides no tie
MAX_ROUNDING_ERROR = 0.1  # of the image's peak, after the kernel has amplified it
NOISY_ORDER = 19  # of the paper's kernel; 8-bit data bears no more
MAX_LEAKAGE_SHARE = 0.75  # of the amplified disturbance; above it, leakage limits the order
MIN_BORDER_SHARE = 1 / 16  # of the tiles' leakage is kept, since faint noise can hide under it
