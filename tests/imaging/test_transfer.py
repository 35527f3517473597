"""The DCT's transfer functions, against the filters that they stand for."""

import numpy as np
import pytest
from scipy import ndimage
from sympy import S

import symdeblur as sd
from symdeblur.imaging.kernels import ImageBlur, ImageKernel
from symdeblur.imaging.transfer import apply_transfer, axis_response, isotropic_sum


@pytest.mark.parametrize("shape", [(1, 2, 3), (20, 3, 31)])
def test_the_blurs_transfer_function_is_scipys_blur(shape):
    image, blur = np.random.default_rng(0).random(shape), ImageBlur(tuple(S([2, 0, 3])))
    result = apply_transfer(image, blur.transfer(shape), blur.axes)
    np.testing.assert_allclose(result, ndimage.gaussian_filter(image, (2, 0, 3), truncate=10))


@pytest.mark.parametrize("sigmas", [(3, 0, 0), (3, 0, 4), (3, 5, 4)])
def test_the_isotropic_transfer_function_is_the_radial_multiplier(sigmas):
    shape = (16, 21, 30)
    waves = np.ogrid[tuple(map(slice, shape))]
    u = sum((s * np.pi * k / n) ** 2 for s, k, n in zip(sigmas, waves, shape, strict=True))
    rows = [ImageKernel(5).rows(ImageBlur(tuple(S(sigmas))), axis) for axis in range(3)]
    result = isotropic_sum(list(map(axis_response, rows, shape)))
    expected = np.exp(-u / 2) * (1 + u + u**2 / 2)
    np.testing.assert_allclose(np.broadcast_to(result, shape), expected, atol=1e-13)


def test_the_separable_transfer_function_multiplies_each_cosine_as_the_taps_do():
    cosine = np.cos(np.pi * 7 * (np.arange(12) + 0.5) / 12)
    np.testing.assert_allclose(
        ndimage.correlate1d(cosine, sd.taps(9, 1)), axis_response(sd.taps(9, 1), 12)[7] * cosine
    )
