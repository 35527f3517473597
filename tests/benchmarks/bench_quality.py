"""PSNR of the untuned methods on scikit-image's photographs, beside its own tuned restorations.

Prints the tables of docs/restoration.md, and exits with 1 if a floor is missed. Other photographs
of `skimage.data` can be named as arguments.
"""

import sys
from collections import defaultdict
from itertools import product

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize_scalar
from skimage import color, data, restoration, util

import symdeblur as sd

PHOTOGRAPHS = ["astronaut", "camera", "chelsea", "coffee", "coins"]
SETTINGS = list(product([1, 2, 4.714], [0, 0.01]))  # sigma, and noise as a share of the range
SIDE = 600  # larger photographs are cut to this first
CROP = 32

PLAIN = "skimage `wiener`, tuned"
MIRRORED = "skimage `wiener`, tuned, mirrored"


def photograph(name):
    image = util.img_as_float(getattr(data, name)())
    image = color.rgb2gray(image) if image.ndim == 3 else image
    return image[tuple(slice(max(0, n - SIDE) // 2, (n + SIDE) // 2) for n in image.shape)]


def psnr(scene, image):
    return -10 * np.log10(np.mean((image - scene) ** 2))


def tuned_wiener(scene, image, psf):
    def loss(log):
        restored = restoration.wiener(image, psf, 10**log, clip=False)
        return -psnr(scene, restored[: scene.shape[0], : scene.shape[1]])

    return -minimize_scalar(loss, bounds=(-6, 3), options={"xatol": 0.03}).fun


def scores(scene, image, sigma):
    radius = int(4 * sigma + 0.5)  # where SciPy cuts its blur
    psf = gaussian_filter(np.pad([[1.0]], radius), sigma, mode="constant")
    mirrored = np.pad(image, [(0, n) for n in image.shape], mode="symmetric")
    unsupervised, _ = restoration.unsupervised_wiener(image, psf, clip=False, rng=0)
    kernels = (sd.deblur_image(image, sigma, order, isotropic=True) for order in range(0, 22, 2))
    results = {
        "blurred input": image,
        "`deblur_image`": sd.deblur_image(image, sigma),
        "`deblur_image`, antireflect": sd.deblur_image(image, sigma, mode="antireflect"),
        "`deblur_image`, order tuned": max(kernels, key=lambda result: psnr(scene, result)),
        "`wiener`": sd.restoration.wiener(image, sigma),
        "`box_constrained`, 0 to 1": sd.restoration.box_constrained(image, sigma, (0, 1)),
        "`norm_bounded`": sd.restoration.norm_bounded(image, sigma),
        "`band_limited`": sd.restoration.band_limited(image, sigma),
        "skimage `unsupervised_wiener`": unsupervised,
        "skimage `richardson_lucy`": restoration.richardson_lucy(image, psf, clip=False),
    }
    return {name: psnr(scene, result) for name, result in results.items()} | {
        PLAIN: tuned_wiener(scene, image, psf),
        MIRRORED: tuned_wiener(scene, mirrored, psf),
    }


def measure(scenes, crop):
    """For each method, an array of PSNR with a row for each setting."""
    table, random = defaultdict(list), np.random.default_rng(0)
    for (sigma, noise), scene in product(SETTINGS, scenes):
        noisy = gaussian_filter(scene, sigma) + random.normal(0, noise, scene.shape)
        image = np.round(255 * noisy.clip(0, 1)) / 255
        for name, score in scores(util.crop(scene, crop), util.crop(image, crop), sigma).items():
            table[name].append(score)
    return {name: np.reshape(values, (len(SETTINGS), -1)) for name, values in table.items()}


def show(title, table):
    heads = [f"σ = {sigma}" + (f", {noise:.0%}" if noise else "") for sigma, noise in SETTINGS]
    print("|", " | ".join([title, *heads, "Mean", "Least gain"]), "|")
    print("| --- |" + " ---: |" * (len(heads) + 2))
    for name, values in table.items():
        cells = [f"{mean:.2f}" for mean in [*values.mean(1), values.mean()]]
        least = (values - table["blurred input"]).min()
        print("|", " | ".join([name, *cells, f"{least:+.2f}"]), "|")
    print(flush=True)


def judge(table):
    """Print the margins on whole images, and return whether one is below its floor."""
    mean = {name: values.mean() for name, values in table.items()}
    automatic, best = "`deblur_image`", max(mean["`box_constrained`, 0 to 1"], mean["`wiener`"])
    least = (table[automatic] - table["blurred input"]).min()
    margins = [
        (f"{automatic} over the plain peer", mean[automatic] - mean[PLAIN], 1),
        (f"{automatic} over the mirrored peer", mean[automatic] - mean[MIRRORED], -0.6),
        (f"{automatic} over its input, at worst", least, 0),
        ("`wiener` over the mirrored peer", mean["`wiener`"] - mean[MIRRORED], -0.15),
        ("the best method over the mirrored peer", best - mean[MIRRORED], -0.15),
    ]
    print("| Margin on whole images | dB | Floor |\n| --- | ---: | ---: |")
    for name, margin, floor in margins:
        print(f"| {name} | {margin:+.2f} | {floor:+g} |")
    return any(margin < floor for _, margin, floor in margins)


if __name__ == "__main__":
    scenes = [photograph(name) for name in sys.argv[1:] or PHOTOGRAPHS]
    whole = measure(scenes, 0)
    show("Whole", whole)
    show("Cropped", measure(scenes, CROP))
    sys.exit(judge(whole))
