"""The photographs of the quality benchmarks, from 0 to 1 in grey, and ways to degrade them."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from matplotlib.cbook import get_sample_data
from PIL import Image
from scipy.ndimage import convolve, gaussian_filter, zoom
from skimage import color, data, util

# The estimates were not tuned on these, but for the settings that the manual names.
HELD_OUT = [
    "grace_hopper",
    "gravel",
    "hubble_deep_field",
    "immunohistochemistry",
    "retina",
    "rocket",
    "stereo_motorcycle",
    "text",
]


def photograph(name, side):
    """The central square of this side, or less of a smaller picture."""
    if name == "grace_hopper":
        image = np.asarray(Image.open(get_sample_data("grace_hopper.jpg", asfileobj=False)))
    else:
        image = getattr(data, name)()
    image = util.img_as_float(image[0] if isinstance(image, tuple) else image)
    image = color.rgb2gray(image) if image.ndim == 3 else image
    return image[tuple(slice(max(0, n - side) // 2, (n + side) // 2) for n in image.shape)]


def held_out():
    return [photograph(name, 256) for name in HELD_OUT]


def psnr(scene, image):
    return -10 * np.log10(np.mean((image - scene) ** 2))


def warned(function, *arguments, **options):
    """The result, and whether it came with a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*arguments, **options), bool(caught)


def to_bytes(image):
    return np.round(255 * image.clip(0, 1)).astype(np.uint8)


def noise(shape, deviation):
    return np.random.default_rng(0).normal(0, deviation, shape)


def blurred(sigma, deviation=0):
    return lambda scene: to_bytes(gaussian_filter(scene, sigma) + noise(scene.shape, deviation))


def jpeg(sigma, deviation, quality):
    def degrade(scene):
        file = io.BytesIO()
        Image.fromarray(blurred(sigma, deviation)(scene)).save(file, "JPEG", quality=quality)
        return np.asarray(Image.open(file))

    return degrade


def opencv(size, sigma):
    return lambda scene: cv2.GaussianBlur(to_bytes(scene), (size, size), sigma)


def enlarged_noise(scene):
    grain = zoom(noise([n // 2 for n in scene.shape], 3 / 255), 2, order=1)
    return to_bytes(gaussian_filter(scene, 1) + grain)


def demosaiced(scene):
    return cv2.cvtColor(blurred(1.5, 0.015)(scene), cv2.COLOR_BayerBG2RGB)[..., 0]


def defocused(scene):
    """By a disc of radius 4, whose standard deviation along an axis is 2."""
    disc = np.clip(4.5 - np.hypot(*np.mgrid[-4:5, -4:5]), 0, 1)
    return to_bytes(convolve(scene, disc / disc.sum()))


@dataclass(frozen=True)
class Degradation:
    degrade: Callable  # from a scene to 8 bits
    sigma: float  # as it is given to the methods
    radius: int | None = None
    exposure: float = 1

    def apply(self, scene):
        """The sharp picture at this exposure, and the degraded one."""
        scene = self.exposure * scene
        return scene.clip(0, 1), self.degrade(scene) / 255


DEGRADATIONS = {
    "σ = 2, 8 bits": Degradation(blurred(2), 2),
    "σ = 2, given as 2.6": Degradation(blurred(2), 2.6),
    "σ = 2, OpenCV's default size": Degradation(opencv(0, 2), 2),
    "σ = 2, OpenCV's 5 × 5": Degradation(opencv(5, 2), 2),
    "σ = 2, OpenCV's 7 × 7, `radius=3`": Degradation(opencv(7, 2), 2, radius=3),
    "σ = 1, noise of 3 levels enlarged twofold": Degradation(enlarged_noise, 1),
    "σ = 1, 1% noise, JPEG 75": Degradation(jpeg(1, 0.01, 75), 1),
    "σ = 1.5, 1.5% noise, demosaiced": Degradation(demosaiced, 1.5),
    "σ = 2, 1.6 times overexposed": Degradation(blurred(2), 2, exposure=1.6),
    "Disc of radius 4, given as σ = 2": Degradation(defocused, 2),
}
