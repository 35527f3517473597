"""PSNR of the untuned methods on photographs, beside restorations that are tuned on the truth.

Prints the tables of docs/reference/image-quality.md, and exits with 1 if a floor is missed. `--only
white` is for a known blur and white noise, on the photographs of `skimage.data` that are named, and
`--only rough` for real noise, cut blurs and saturation. bench_width.py is for an unknown sigma.
"""

import argparse
import sys
from collections import defaultdict
from itertools import product

import numpy as np
from pictures import DEGRADATIONS, held_out, photograph, psnr, warned
from scipy.fft import dctn, idctn
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize_scalar
from skimage import restoration, util

import symdeblur as sd

PHOTOGRAPHS = ["astronaut", "camera", "chelsea", "coffee", "coins"]
SETTINGS = list(product([1, 2, 4.714], [0, 0.01]))  # sigma, and noise as a share of the range
SIDE = 600  # larger photographs are cut to this first
CROP = 32

WIDE = "`deblur_image`, `window=2`"
PLAIN = "skimage `wiener`, tuned"
MIRRORED = "skimage `wiener`, tuned, mirrored"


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
        WIDE: sd.deblur_image(image, sigma, window=2),
        "`deblur_image`, order tuned": max(kernels, key=lambda result: psnr(scene, result)),
        "`wiener`": sd.restoration.wiener(image, sigma),
        "`box_constrained`, 0 to 1": sd.restoration.box_constrained(image, sigma, (0, 1)),
        "`norm_bounded`": warned(sd.restoration.norm_bounded, image, sigma)[0],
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
        (f"{WIDE} over `wiener`", mean[WIDE] - mean["`wiener`"], -0.15),
        ("`wiener` over the mirrored peer", mean["`wiener`"] - mean[MIRRORED], -0.15),
        ("the best method over the mirrored peer", best - mean[MIRRORED], -0.15),
    ]
    print("| Margin on whole images | dB | Floor |\n| --- | ---: | ---: |")
    for name, margin, floor in margins:
        print(f"| {name} | {margin:+.2f} | {floor:+g} |")
    return any(margin < floor for _, margin, floor in margins)


def total_variation(image, sigma, weight):
    """min ‖blur(f) - image‖²/2 + weight·Σ|∇f| with reflect borders, by 40 steps of ADMM."""
    impulse = np.zeros(image.shape, np.float32)
    impulse[0, 0] = 1
    blur = dctn(gaussian_filter(impulse, sigma)) / dctn(impulse)
    laplacian = np.add.outer(*(2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in image.shape))
    threshold = 0.05
    system = (blur**2 + weight / threshold * laplacian).astype(np.float32)
    f, dual = image.astype(np.float32), 0
    pull = blur * dctn(f)
    for _ in range(40):
        slopes = np.stack([np.diff(f, axis=a, append=f.take([-1], a)) for a in (0, 1)]) + dual
        dual = slopes * (threshold / np.maximum(np.hypot(*slopes), threshold))
        parts = enumerate(slopes - 2 * dual)
        divergence = sum(np.diff(part, axis=a, prepend=np.float32(0)) for a, part in parts)
        f = idctn((pull - float(weight / threshold) * dctn(divergence)) / system)
    return f


def rough_gains(scene, degradation):
    """Each method's gain over its input, and whether it warned. Results are clipped to 0…1."""
    truth, image = degradation.apply(scene)
    sigma, cut = degradation.sigma, {"radius": degradation.radius}

    def gain(result):
        return psnr(truth, result.clip(0, 1)) - psnr(truth, image)

    results = [
        warned(sd.deblur_image, image, sigma, window=2, **cut),
        warned(sd.restoration.wiener, image, sigma, **cut),
        warned(sd.restoration.box_constrained, image, sigma, (0, 1), **cut),
    ]
    peer = minimize_scalar(
        lambda log: -gain(total_variation(image, sigma, 10**log)),
        bounds=(-5, -1),
        options={"xatol": 0.3},
    )
    return [*((gain(result), warning) for result, warning in results), (-peer.fun, False)]


def rough():
    """Print the gains on degraded pictures, and return whether too many were harmed in silence."""
    heads = ["`window=2`", "`wiener`", "`box_constrained`", "TV, tuned", "Warned", "Silent harm"]
    print("| Degradation |", " | ".join(heads), "|\n| --- |" + " ---: |" * len(heads))
    scenes, harms = held_out(), []
    for name, degradation in DEGRADATIONS.items():
        gains, warnings = np.transpose([rough_gains(scene, degradation) for scene in scenes])
        harmed = (gains[:3] < -0.1) & (warnings[:3] == 0)
        cells = [f"{mean:+.2f}" for mean in gains.mean(1)]
        cells += [
            f"{count} of {len(scenes)}" for count in (int(warnings[1].sum()), harmed.any(0).sum())
        ]
        print("|", " | ".join([name, *cells]), "|", flush=True)
        harms.append(harmed.any(0))
    print(f"\nHarmed in silence: {np.mean(harms):.1%} of the pictures; the ceiling is 5%.")
    return np.mean(harms) > 0.05


def white(names):
    scenes = [photograph(name, SIDE) for name in names]
    whole = measure(scenes, 0)
    show("Whole", whole)
    show("Cropped", measure(scenes, CROP))
    return judge(whole)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photographs", nargs="*", default=PHOTOGRAPHS)
    parser.add_argument("--only", choices=["white", "rough"])
    arguments = parser.parse_args()
    failed = arguments.only != "rough" and white(arguments.photographs)
    sys.exit(bool((arguments.only != "white" and rough()) or failed))
