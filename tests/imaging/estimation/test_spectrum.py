import numpy as np
import pytest
from scipy.fft import idctn
from scipy.ndimage import gaussian_filter
from sympy import S

from symdeblur.imaging.estimation.dct import DctImage
from symdeblur.imaging.estimation.spectrum import estimate_spectra
from symdeblur.imaging.kernels import ImageBlur

N = 128
OMEGA = np.hypot(*np.pi / N * np.mgrid[:N, :N])


def drawn(exponent, noise):
    """A scene of known spectrum, that spectrum, and the cosines of its noisy blur."""
    random = np.random.default_rng(0)
    power = 100 * np.maximum(OMEGA, np.pi / N) ** -exponent
    scene = idctn(np.sqrt(power) * random.normal(size=power.shape), norm="ortho")
    image = gaussian_filter(scene, 2, truncate=10) + random.normal(0, noise, scene.shape)
    return scene, power, DctImage.of(image, ImageBlur((S(2), S(2))))


@pytest.mark.parametrize("exponent", [1, 2, 3.5])
def test_known_spectra_are_recovered(exponent):
    _, power, data = drawn(exponent, 0.5)
    scene, disturbance = np.multiply(estimate_spectra(data).per_coefficient(data), data.scale**2)
    visible = (OMEGA > 0.2) & (OMEGA < 1.1)
    assert np.abs(np.log(scene / power)[visible]).mean() < 0.2
    assert np.median(disturbance) == pytest.approx(0.25, rel=0.1)


def test_expected_error_predicts_the_error_of_one_more_blur():
    scene, _, data = drawn(2, 0.5)
    spectrum = estimate_spectra(data)
    blur = spectrum.transfer(data.blur)
    actual = np.sum((gaussian_filter(data.to_pixels(data.coefficients), 2) - scene) ** 2)
    assert spectrum.expected_error(blur, blur) * data.scale**2 == pytest.approx(actual, rel=0.2)


def test_cut_borders_count_as_disturbance_along_the_axes():
    _, _, whole = drawn(3, 0.001)
    cut = DctImage.of(whole.to_pixels(whole.coefficients)[16:-16, 16:-16], whole.blur)
    (_, calm), (_, leaking) = (
        estimate_spectra(data).per_coefficient(data) for data in (whole, cut)
    )
    assert calm[0, 96] < 3 * calm[96, 96]
    assert leaking[0, 72] > 100 * leaking[72, 72]
