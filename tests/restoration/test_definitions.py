"""Each method against its definition, by dense linear algebra on SciPy's blur."""

from functools import reduce

import numpy as np
import pytest
from scipy.fft import dctn, idctn
from scipy.linalg import block_diag
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.optimize import brentq, lsq_linear
from sympy import S

import symdeblur as sd
from symdeblur.imaging.estimation.dct import DctImage
from symdeblur.imaging.estimation.spectrum import estimate_spectra
from symdeblur.imaging.kernels import ImageBlur
from symdeblur.restoration import band_limited, box_constrained, norm_bounded, partial, wiener
from symdeblur.restoration.local_contrast import solve_weighted


def blur_matrix(shape, sigma):
    return reduce(np.kron, [gaussian_filter1d(np.eye(n), sigma, truncate=12) for n in shape])


def cosine_matrix(shape):
    return reduce(np.kron, [dctn(np.eye(n), axes=0, norm="ortho") for n in shape])


def uniform(*shape):
    return np.random.default_rng(0).uniform(0, 1, shape)


@pytest.mark.parametrize("rank", [1, 7, 16, 24])
def test_band_limited_is_the_truncated_svd_pseudo_inverse(rank):
    signal = uniform(24)
    u, s, vt = np.linalg.svd(blur_matrix([24], 1.2))
    expected = vt[:rank].T @ (u[:, :rank].T @ signal / s[:rank])
    assert np.allclose(band_limited(signal, 1.2, np.pi * (rank - 1) / 24), expected, atol=1e-9)


def test_band_limited_is_least_squares_on_a_disc_of_frequencies():
    image = uniform(8, 11)
    disc = np.hypot(np.arange(8)[:, None] / 8, np.arange(11) / 11) * np.pi <= 1.7
    basis = cosine_matrix(image.shape)[disc.ravel()].T
    weights = np.linalg.lstsq(blur_matrix(image.shape, 1) @ basis, image.ravel())[0]
    assert np.allclose(band_limited(image, 1, 1.7).ravel(), basis @ weights)


@pytest.mark.parametrize("remaining", [0, 1.5])
@pytest.mark.parametrize("bound", [0.5, 5, 50])
def test_norm_bounded_solves_the_constrained_normal_equations(bound, remaining):
    image = uniform(7, 9)
    blur = blur_matrix(image.shape, 1.5)

    def ridge(log):
        return np.linalg.solve(blur.T @ blur + np.exp(log) * np.eye(63), blur.T @ image.ravel())

    expected = ridge(brentq(lambda log: np.linalg.norm(ridge(log)) - bound, -20, 20))
    expected = gaussian_filter(expected.reshape(7, 9), remaining, truncate=12)
    assert np.allclose(norm_bounded(image, 1.5, bound, remaining=remaining), expected)


def test_slack_bound_gives_the_inverse_and_no_room_gives_zero():
    signal = uniform(12)
    assert np.allclose(norm_bounded(signal, 1, 1e6), np.linalg.solve(blur_matrix([12], 1), signal))
    assert not norm_bounded(signal, 1, 0).any()


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_norm_covers_all_channels_and_both_parts(scale):
    image = uniform(6, 7, 3) * (1 + 2j) * scale
    restored = norm_bounded(image, 1, 3 * scale, channel_axis=-1)
    assert np.linalg.norm(restored / scale) == pytest.approx(3)


def test_wiener_is_the_conditional_mean_under_the_estimated_spectra():
    image = gaussian_filter(uniform(10, 12), 1) + 0.01 * uniform(12, 10).T
    image -= image.mean()
    data = DctImage.of(image, ImageBlur((S.One, S.One)))
    basis, blur = cosine_matrix(image.shape), blur_matrix(image.shape, 1)
    scene, noise = (
        basis.T * p.ravel() @ basis for p in estimate_spectra(data).per_coefficient(data)
    )
    expected = scene @ blur.T @ np.linalg.solve(blur @ scene @ blur.T + noise, image.ravel())
    assert np.allclose(wiener(image, 1).ravel(), expected)


@pytest.mark.parametrize("noise", [None, 0.5])
def test_wiener_is_nearly_as_good_as_the_filter_that_knows_the_spectra(noise):
    random = np.random.default_rng(0)
    power = 100 / (1e-3 + np.add.outer(*[np.linspace(0, np.pi, 20, endpoint=False) ** 2] * 2))
    basis, blur = cosine_matrix(power.shape), blur_matrix(power.shape, 1.5)
    covariance = basis.T * power.ravel() @ basis
    scenes = idctn(np.sqrt(power) * random.normal(size=(16, 20, 20)), axes=(1, 2), norm="ortho")
    images = scenes.reshape(16, -1) @ blur.T + random.normal(0, 0.5, (16, 400))
    ideal = images @ np.linalg.solve(
        blur @ covariance @ blur.T + np.eye(400) / 4, blur @ covariance
    )
    ours = wiener(images.reshape(scenes.shape), (0, 1.5, 1.5), noise=noise)
    assert np.linalg.norm(ours - scenes) < 1.02 * np.linalg.norm(ideal.ravel() - scenes.ravel())


@pytest.mark.parametrize("bounds", [(0.2, 0.7), (0.4, np.inf), (-np.inf, 0.5)])
def test_box_constrained_reaches_the_bounded_least_squares_of_clean_data(bounds):
    blur = blur_matrix((16, 16), 0.6)
    scene = gaussian_filter(uniform(16, 16), 1.5, truncate=12)
    image = blur @ ((scene - scene.min()) / np.ptp(scene)).ravel()
    expected = lsq_linear(blur, image, bounds, method="bvls").x
    restored = box_constrained(image.reshape(16, 16), 0.6, bounds)
    assert np.allclose(restored.ravel(), expected, atol=1e-3)


def test_box_constrained_stops_at_the_noise_and_not_at_the_minimum():
    scene = np.repeat(uniform(10) ** 3, 20)
    blur, noise = blur_matrix([200], 2), np.random.default_rng(1).normal(0, 0.02, 200)
    image = blur @ scene + noise
    restored, minimum = box_constrained(image, 2), lsq_linear(blur, image, (0, np.inf), "bvls").x
    assert np.linalg.norm(blur @ restored - image) == pytest.approx(np.linalg.norm(noise), rel=0.2)
    assert np.linalg.norm(restored - scene) < np.linalg.norm(minimum - scene) / 4


def test_start_of_box_constrained_minimises_its_weighted_roughness():
    image, shape = uniform(6, 8) - 0.5, (6, 8)
    data = DctImage.of(image, ImageBlur((S.One, S.One)))
    variances = [0.1 + uniform(5, 8), 0.1 + uniform(6, 7)]
    gain, disturbance = uniform(8, 6).T, 0.1 + uniform(*shape)
    gain[0, 0] = 0
    steps = [np.diff(np.eye(48).reshape(6, 8, 48), axis=axis).reshape(-1, 48) for axis in (0, 1)]
    steps = np.vstack(steps) @ cosine_matrix(shape).T
    weights = block_diag(*(np.diag(1 / variance.ravel()) for variance in variances))
    system = np.diag((gain**2 / disturbance).ravel()) + steps.T @ weights @ steps
    expected = np.linalg.lstsq(system, (gain * data.coefficients / disturbance).ravel(), 1e-12)[0]
    found = np.zeros(shape)
    with np.errstate(divide="ignore"):
        for _ in range(4):
            found = solve_weighted(data, gain, disturbance, variances, found)
    assert np.allclose(found.ravel(), expected, atol=1e-6)


def test_partial_is_the_scaled_kernel():
    signal, x = uniform(40), np.arange(-60, 61) / (4 * np.sqrt(2))
    taps = (2 * x**4 - 8 * x**2 + 3.5) * np.exp(-(x**2)) / (4 * np.sqrt(2 * np.pi))  # D_5
    expected = np.convolve(np.pad(signal, 60, "symmetric"), taps, "valid")
    assert np.allclose(partial(signal, 5, 3, order=5), expected)


def test_partial_leaves_the_remaining_blur_on_polynomials():
    y, x = np.mgrid[-50:51, -50:51] / 10
    scene, middle = x**3 * y - y**4, np.s_[45:56, 45:56]
    restored = partial(gaussian_filter(scene, (2, 2.5), truncate=8), (2, 2.5), (1, 1.5), order=4)
    assert np.allclose(restored[middle], gaussian_filter(scene, (1, 1.5), truncate=8)[middle])


def test_partial_spans_from_deblur_image_to_the_image():
    image = gaussian_filter(uniform(40, 40), 2)
    assert np.array_equal(partial(image, 2, 0), sd.deblur_image(image, 2))
    assert np.array_equal(partial(image, 2, 2), image)
