"""An edge-preserving refinement of Wiener's filter, by iteratively reweighted least squares.

Write the scene's DCT as √(λS)·û, where S is its spectrum and λ the eigenvalue of minus the
Laplacian. Under the model of Wiener's filter, the differences ∇u between neighbours are white
noise. In a photograph they are large at edges and small elsewhere, so here each difference has a
variance v of its own. For given v, the estimate with the least expected error minimises

    Σ |Ĝ·√(λS)·û - ĥ|²/N + Σ |∇u|²/v,

where ĥ is the image's DCT and N the power of the disturbance, which is the noise plus the leakage
from the borders. For v = 1 this is Wiener's filter.
Each round takes v from the previous estimate. `box_constrained` starts from the result.
"""

import math

import numpy as np

from ..imaging.estimation.dct import DctImage, laplacian
from ..imaging.inputs import Array
from ..imaging.transfer import from_dct, to_dct
from ..progress import progress
from .optimal_filter import wiener_coefficients

_ROUNDS = 2
_MAX_CG_STEPS = 30  # of conjugate gradients in a round
_CG_TOLERANCE = 0.01  # of the gradient at the start of the round
_VARIANCE_FLOOR = 0.1  # of the mean squared difference; it keeps faint detail
# The variances are scaled down by this factor. They come from the previous estimate, whose noise
# would otherwise count as contrast, be kept, and raise the next round's variances further.
_VARIANCE_DAMPING = 0.5
_BORDER_SIGMAS = 3  # an apparent edge this near a border may come from cropping


def edge_preserving_coefficients(
    data: DctImage, transfer: Array, scene: Array, disturbance: Array
) -> Array:
    """Return the DCT of a real scene, with sharper edges and cleaner flat areas than Wiener's.

    `transfer` is Ĝ, and `scene` and `disturbance` are the powers S and N of each coefficient.
    """
    linear = wiener_coefficients(data, transfer, scene, disturbance)
    amplitude = np.sqrt(_laplacian_eigenvalues(data) * scene)
    u_hat = linear / amplitude
    u_hat[data.dc_index] = 0
    mean_square = None  # of the differences in Wiener's estimate
    for _ in progress(range(_ROUNDS), "edges"):
        u = from_dct(u_hat, data.axes)
        squares = {axis: np.diff(u, axis=axis) ** 2 for axis in data.axes}
        if mean_square is None:
            mean_square = float(np.mean([square.mean() for square in squares.values()]))
        if mean_square == 0:
            return linear
        variances = [_local_variance(data, axis, squares[axis] / mean_square) for axis in data.axes]
        u_hat = solve_weighted(data, transfer * amplitude, disturbance, variances, u_hat)
    restored: Array = amplitude * u_hat
    restored[data.dc_index] = linear[data.dc_index]
    return restored


def solve_weighted(
    data: DctImage, gain: Array, disturbance: Array, variances: list[Array], start: Array
) -> Array:
    """Return a û near the minimum of Σ |gain·û - ĥ|²/disturbance + Σ |∇u|²/variances.

    `variances` has one array for each transformed axis. The method is conjugate gradients from
    `start`. The preconditioner is the diagonal that the system would have with one variance
    everywhere, so the speed of convergence does not depend on the blur.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    data_weight = gain**2 / disturbance
    typical_variance = np.exp(np.mean([np.log(variance).mean() for variance in variances]))
    preconditioner = 1 / np.sqrt(data_weight + _laplacian_eigenvalues(data) / typical_variance)
    preconditioner[data.dc_index] = 0

    def penalty_gradient(u_hat: Array) -> Array:
        """Return the DCT of -div(∇u/v), which is half the gradient of Σ |∇u|²/v."""
        u = from_dct(u_hat, data.axes)
        total = np.zeros_like(u)
        for axis, variance in zip(data.axes, variances, strict=True):
            flux = np.diff(u, axis=axis)
            flux /= variance
            earlier_axes = (slice(None),) * axis
            total[(*earlier_axes, slice(1, None))] += flux
            total[(*earlier_axes, slice(-1))] -= flux
        return to_dct(total, data.axes)

    def apply_system(vector: Array) -> Array:
        change = preconditioner * vector.reshape(start.shape)
        return np.ravel(preconditioner * (data_weight * change + penalty_gradient(change)))

    right_side = preconditioner * (
        gain * (data.coefficients - gain * start) / disturbance - penalty_gradient(start)
    )
    system = LinearOperator((start.size, start.size), apply_system, dtype=start.dtype)
    change, _ = cg(system, right_side.ravel(), rtol=_CG_TOLERANCE, maxiter=_MAX_CG_STEPS)
    solution: Array = start + preconditioner * change.reshape(start.shape)
    return solution


def _laplacian_eigenvalues(data: DctImage) -> Array:
    """Return λ for each coefficient."""
    return np.asarray(sum(map(laplacian, data.frequencies())))


def _local_variance(data: DctImage, axis: int, squares: Array) -> Array:
    """Return v along one axis, from squared differences of mean 1 and their nearest neighbours."""
    from scipy.ndimage import gaussian_filter

    local_mean = gaussian_filter(squares, 1, axes=data.axes)
    variance: Array = (local_mean + _VARIANCE_FLOOR) * _VARIANCE_DAMPING
    margin = max(1, math.ceil(_BORDER_SIGMAS * float(data.blur.sigmas[axis])))
    lines = variance.swapaxes(0, axis)
    for border in lines[:margin], lines[-margin:]:
        np.minimum(border, 1, out=border)
    return variance
