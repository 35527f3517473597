"""How well an unknown sigma is estimated and a wrong one caught, and what "auto" costs in time.

Prints the tables of docs/reference/image-quality.md, and exits with 1 if a floor is missed.
"""

import ast
import re
import sys
import warnings
from itertools import product

import numpy as np
from matplotlib import get_data_path
from pictures import blurred, held_out, jpeg, noise, photograph, psnr, to_bytes, warned
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import convolve, gaussian_filter, uniform_filter1d
from timing import Report, best_times

import symdeblur as sd

SIGMAS = [1.8, 2.5, 4]
NOISES = {
    "8 bits": blurred,
    "1% noise": lambda sigma: blurred(sigma, 0.01),
    "JPEG 85": lambda sigma: jpeg(sigma, 0.004, 85),
}


def stars(count):
    random, scene = np.random.default_rng(count), np.full((256, 256), 0.05)
    scene[tuple(random.integers(0, 256, (2, count)))] += np.minimum(2 + random.pareto(1, count), 12)
    return scene


def print_of(size):
    page, random = Image.new("L", (256, 256), 240), np.random.default_rng(size)
    font = ImageFont.truetype(f"{get_data_path()}/fonts/ttf/STIXGeneral.ttf", size)
    for top in range(0, 256, 5 * size // 4):
        letters = random.choice(list("aabcdeeefghiilmnnooprrssttuwy      "), 80)
        ImageDraw.Draw(page).text((3, top), "".join(letters), 15, font)
    return np.asarray(page) / 255


def spectrum(count):
    """Lines of a standard deviation of one sample."""
    random = np.random.default_rng(count)
    offsets = np.arange(2048)[:, None] - random.uniform(100, 1950, count)
    return 0.05 + np.exp(-(offsets**2) / 2) @ random.uniform(0.2, 1, count)


def trial(scene, degrade, sigma):
    """The estimate's error, the dB it loses and gains, and three warnings: of the estimate itself,
    of the true width, and of one 40% too wide."""
    image = degrade(sigma)(scene) / 255
    found, doubted = warned(sd.estimate_blur, image)
    (true, alarm), (estimated, _) = (
        warned(sd.restoration.wiener, image, width) for width in (sigma, found.sigma)
    )
    _, caught = warned(sd.choose_kernel, image, 1.4 * sigma)
    true, estimated, given = (psnr(scene, result) for result in (true, estimated, image))
    return abs(found.sigma / sigma - 1), true - estimated, estimated - given, doubted, alarm, caught


def quality():
    """Print the table, and return whether a floor is missed."""
    photographs, plain = held_out(), [NOISES["8 bits"], NOISES["1% noise"]]
    groups = {f"Photographs, {name}": (photographs, [degrade]) for name, degrade in NOISES.items()}
    groups["Stars"] = [stars(count) for count in (20, 150, 600)], plain
    groups["Print"] = [print_of(size) for size in (12, 18, 28)], plain
    groups["Spectra"] = [spectrum(count) for count in (5, 15, 40)], plain
    heads = [
        "Median error",
        "Median loss",
        "Mean loss",
        "Least gain",
        "Doubted",
        "False alarms",
        "Caught",
    ]
    print("| Scenes |", " | ".join(heads), "|\n| --- |" + " ---: |" * len(heads))
    tables = []
    for name, (scenes, noises) in groups.items():
        table = np.transpose([trial(*case) for case in product(scenes, noises, SIGMAS)])
        error, loss, gain, *counts = table
        cells = [f"{np.median(error):.1%}", f"{np.median(loss):.2f}", f"{loss.mean():.2f}"]
        cells += [f"{gain.min():+.2f}", *(f"{int(row.sum())} of {len(row)}" for row in counts)]
        print("|", " | ".join([name, *cells]), "|", flush=True)
        tables.append(table)
    sharp = [warned(sd.estimate_blur, scene)[0].sigma for scene in photographs]
    print(f"\nThe photographs as they are: sigma = {', '.join(map(str, sharp))}\n")
    error, loss, *_ = np.hstack(tables[: len(NOISES)])
    *_, alarms, caught = np.hstack(tables).mean(1)
    return np.median(error) > 0.06 or np.median(loss) > 0.3 or alarms > 0.05 or caught < 0.85


def diagonal(scene):
    """Blur by a Gaussian with the widths 1 and 3 along the two diagonals."""
    y, x = np.mgrid[-12:13, -12:13]
    psf = np.exp(-((x + y) ** 2 / 9 + (x - y) ** 2) / 4)
    return convolve(scene, psf / psf.sum())


EVEN_BLURS = {f"Even, σ = {s}": lambda scene, s=s: gaussian_filter(scene, s) for s in (0, 1, 2, 4)}
DIRECTIONAL_BLURS = {
    "σ = (0, 3)": lambda scene: gaussian_filter(scene, (0, 3)),
    "σ = (3, 1)": lambda scene: gaussian_filter(scene, (3, 1)),
    "1 × 3 along a diagonal": diagonal,
    "Motion over 15 pixels": lambda scene: uniform_filter1d(scene, 15),
}


def direction_trial(scene, blur):
    """Return whether a direction is reported, and the dB that its advice gains, if it has any."""
    image = to_bytes(blur(scene) + noise(scene.shape, 0.004)) / 255
    with warnings.catch_warnings(record=True, action="always") as caught:
        sd.estimate_blur(image)
    message = " ".join(str(warning.message) for warning in caught)
    advice = re.search(r"try sigma=(.+)", message)
    if not advice:
        return "has a direction" in message, None
    restored, _ = warned(sd.restoration.wiener, image, ast.literal_eval(advice[1]))
    return True, psnr(scene, restored) - psnr(scene, image)


def directions():
    """Print the table, and return whether an even blur is reported or any advice does harm."""
    print("| Blur | Direction reported | Sigma advised | Mean gain | Least gain |")
    print("| --- |" + " ---: |" * 4)
    failed = False
    for name, blur in (EVEN_BLURS | DIRECTIONAL_BLURS).items():
        trials = [direction_trial(scene, blur) for scene in held_out()]
        reported = sum(found for found, _ in trials)
        gains = [gain for _, gain in trials if gain is not None]
        cells = [f"{np.mean(gains):+.2f}", f"{min(gains):+.2f}"] if gains else ["", ""]
        print("|", " | ".join([name, f"{reported} of {len(trials)}", str(len(gains)), *cells]), "|")
        failed |= (name in EVEN_BLURS and reported > 0) or min(gains, default=0) < -0.1
    print(flush=True)
    return failed


def speed():
    image = blurred(2)(np.pad(photograph("camera", 512), (0, 4096 - 512), "symmetric"))
    report = Report()
    for function in sd.deblur_image, sd.restoration.wiener:
        calls = (lambda f=function, sigma=sigma: f(image, sigma) for sigma in ("auto", 2))
        work = f'`{function.__name__}`, 4096², `"auto"`'
        report.row(work, "sigma given", *best_times(*calls, rounds=3), floor=0.67)
    return report.status


if __name__ == "__main__":
    sys.exit(bool(quality() | directions() | speed()))
