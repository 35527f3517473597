"""With "auto", a picture that is not blurred comes back as it was."""

import functools

import dask.array as da
import numpy as np
import pytest
from matplotlib import get_data_path
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter

import symdeblur as sd
from symdeblur.restoration import band_limited, box_constrained, norm_bounded, partial, wiener

METHODS = [
    sd.deblur_image,
    functools.partial(sd.deblur_image, window=2),
    functools.partial(sd.deblur_image, order=9),
    wiener,
    band_limited,
    norm_bounded,
    box_constrained,
    functools.partial(partial, remaining=0),
]


def page(size, shape=(400, 300), mode="L"):
    """Three lines of print on an otherwise blank page."""
    paper = Image.new(mode, shape[::-1], "white")
    font = ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", size)
    for line, text in enumerate(["Quarterly figures, 17 pages", "Balance 4,096.25", "Signed"]):
        ImageDraw.Draw(paper).text((30, 40 + 1.5 * size * line), text, "black", font)
    return np.asarray(paper)


def line_art():
    paper = Image.new("L", (900, 900), 255)
    for ends in np.random.default_rng(0).uniform(0, 900, (10, 4)):
        ImageDraw.Draw(paper).line(ends.tolist(), 0, 7)
    return np.asarray(paper.reduce(3))


def bar_chart():
    figure = Figure(dpi=150)
    figure.add_subplot().bar(range(9), [3, 1, 4, 1, 5, 9, 2, 6, 5])
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3]


def noise(shape, deviation):
    return np.random.default_rng(0).normal(0, deviation, shape)


DRAWINGS = {
    "small print": page(10),
    "large print": page(40),
    "one bit": page(14, mode="1"),
    "large scan": page(36, (1600, 1200), "1"),
    "line art": line_art(),
    "rectangle": np.pad(np.full((80, 120), 200), 60),
    "chequers": np.sum(np.indices((128, 128)) // 2, axis=0) % 2,
    "mosaic": np.kron(np.random.default_rng(0).integers(0, 255, (8, 8)), np.ones((32, 32))),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_drawing_has_no_blur_and_gets_no_warning(name):
    assert sd.estimate_blur(DRAWINGS[name]).sigma == 0


@pytest.mark.parametrize("method", METHODS)
def test_every_method_returns_print_and_a_colour_chart_unchanged(method):
    assert np.array_equal(method(page(10), "auto"), page(10))
    assert np.array_equal(method(bar_chart(), "auto", channel_axis=-1), bar_chart())


@pytest.mark.parametrize(
    ("unit", "dtype"), [(257, "u2"), (-1, "i4"), (1 / 255, "f4"), (1e300, "f8"), (2 + 1j, "c16")]
)
def test_print_of_any_type_is_unchanged(unit, dtype):
    image = (page(10).astype(int) * unit).astype(dtype)
    assert np.array_equal(sd.deblur_image(image, "auto"), image)


def test_lazy_page_stays_lazy_and_unchanged():
    result = sd.deblur_image(da.from_array(DRAWINGS["large scan"], 500), "auto")
    assert isinstance(result, da.Array)
    assert np.array_equal(result.compute(), DRAWINGS["large scan"])


@pytest.mark.filterwarnings("ignore:the estimate sigma=0 is", "ignore:deblurring would only smooth")
@pytest.mark.parametrize("size", [10, 16, 40])
def test_sharp_print_with_a_scanners_noise_is_unchanged(size):
    image = (25 + 0.8 * page(size) + noise((400, 300), 3)).round()
    assert np.array_equal(sd.deblur_image(image, "auto"), image)


@pytest.mark.parametrize("method", METHODS)
def test_picture_that_could_only_be_smoothed_is_unchanged_with_a_warning(method):
    image = 500 + gaussian_filter(DRAWINGS["mosaic"], 2) + noise((256, 256), 30)
    with pytest.warns(RuntimeWarning, match="would only smooth"):
        assert np.array_equal(method(image, "auto"), image)


@pytest.mark.filterwarnings("ignore:the estimate sigma=.* is unreliable")
@pytest.mark.parametrize("sigma", [1, 2])
def test_blurred_print_keeps_its_width(sigma):
    image = gaussian_filter(page(24).astype(float), sigma).round()
    assert sd.estimate_blur(image).sigma == pytest.approx(sigma, rel=0.2)


@pytest.mark.filterwarnings("ignore:the estimate sigma=.* is unreliable")
def test_hot_pixels_are_not_taken_for_sharp_edges():
    image = gaussian_filter(np.pad(DRAWINGS["mosaic"][:96, :96], 40), 3).round()
    image[np.random.default_rng(0).random(image.shape) < 0.005] = 255
    assert sd.estimate_blur(image).sigma == pytest.approx(3, rel=0.25)
