"""Laws that tie the layers together."""

from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import numpy as np
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import x, y

import symdeblur as sd

seeds = st.integers(0, 2**32)
sigmas = st.integers(5, 30).map(lambda n: n / 10)
orders = st.integers(0, 9)
shapes = st.lists(st.integers(1, 9), min_size=1, max_size=3).map(tuple)
options = st.fixed_dictionaries(
    {
        "mode": st.sampled_from(
            ["reflect", "mirror", "nearest", "wrap", "constant", "antireflect"]
        ),
        "sampling": st.sampled_from(["lattice", "point", "cell"]),
        "isotropic": st.booleans(),
    }
)


def noise(seed, *shape):
    return np.random.default_rng(seed).uniform(-1, 1, shape)


@given(seeds, sigmas, orders, st.booleans())
def test_deblurring_undoes_blur_on_polynomial_images(seed, sigma, order, isotropic):
    coefficients = noise(seed, order + 1, order + 1)
    if isotropic:
        coefficients = np.triu(coefficients)[:, ::-1]  # total degree ≤ order
    margin = int(20 * sigma) + 10
    grid = np.linspace(-1, 1, 2 * margin + 5)
    scene = np.polynomial.polynomial.polygrid2d(grid, grid, coefficients)
    restored = sd.deblur_image(sd.blur_image(scene, sigma), sigma, order, isotropic=isotropic)
    assert abs(restored - scene)[margin:-margin, margin:-margin].max() < 1e-10


@given(seeds, shapes, sigmas)
def test_the_inverse_undoes_blur_on_any_image(seed, shape, sigma):
    image = np.random.default_rng(seed).integers(1, 256, shape)
    restored = sd.restoration.inverse(sd.blur_image(image, sigma, dps=90), sigma, dps=90)
    assert abs(restored - image).max() < 1e-25


@given(seeds, shapes, sigmas, sigmas, st.sampled_from(["reflect", "mirror", "wrap"]))
def test_blurs_of_images_form_a_semigroup_once_they_are_too_wide_to_alias(seed, shape, a, b, mode):
    image, a, b = noise(seed, *shape), a + 1.5, b + 1.5
    twice = sd.blur_image(sd.blur_image(image, a, mode=mode), b, mode=mode)
    assert abs(twice - sd.blur_image(image, np.hypot(a, b), mode=mode)).max() < 1e-13


@given(seeds, shapes, sigmas, orders, options)
def test_the_filters_are_linear(seed, shape, sigma, order, options):
    f, g = noise(seed, 2, *shape)
    results = [sd.deblur_image(h, sigma, order, **options) for h in (f, g, 3 * f - 2j * g)]
    scale = max(1, *(abs(result).max() for result in results))
    assert abs(3 * results[0] - 2j * results[1] - results[2]).max() < 1e-12 * scale


@given(seeds, shapes, sigmas, orders, options)
def test_floats_agree_with_arbitrary_precision(seed, shape, sigma, order, options):
    image = noise(seed, *shape)
    precise = sd.deblur_image(image, sigma, order, cval=0.5, dps=25, **options)
    floats = sd.deblur_image(image, sigma, order, cval=0.5, **options)
    gain = abs(sd.taps(order, sigma, sampling=options["sampling"])).sum() ** len(shape)
    assert abs(floats - precise).max() < 1e-13 * max(gain, abs(precise).max())


@settings(max_examples=10)
@given(st.integers(0, 6), st.integers(0, 6), orders, st.booleans())
def test_the_image_filter_is_the_exact_convolution_beyond_the_order_too(i, j, order, isotropic):
    g = (x / 40 + 1) ** i * (y / 40 - 1) ** j
    exact = sd.convolve(sd.Kernel(order, dim=2, sigma=3, isotropic=isotropic), g, x, y)
    rows, columns = np.mgrid[-40:41, -40:41]
    image = sympy.lambdify((x, y), g)(rows, columns) + 0.0 * rows
    centre = sd.deblur_image(image, 3, order, isotropic=isotropic)[40, 40]
    assert abs(centre - float(exact.subs({x: 0, y: 0}))) < 1e-10


def test_threads_at_different_precisions_get_what_they_would_alone():
    def work(dps):
        image = np.arange(30).reshape(5, 6) ** 2
        return [
            *sd.table(sd.Kernel(9), [0.1, 2], dps=dps).values,
            sd.lambdify(sd.Kernel(5), "mpmath", dps=dps)(sympy.sqrt(2)),
            *sd.taps(5, 0.8, dps=dps),
            *sd.deblur_image(image, 1, 5, dps=dps).flat,
        ]

    def state():
        return mpmath.mp.prec, flint.ctx.prec, np.geterr()

    precisions, before = np.random.default_rng(0).integers(5, 300, 16).tolist(), state()
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(work, precisions))
    assert state() == before
    with mpmath.workdps(3), np.errstate(all="raise"):
        assert together == list(map(work, precisions))
