"""The float filters beside OpenCV, SciPy and scikit-image, with their memory and scaling."""

import sys
import tracemalloc
from functools import partial

import cv2
import numpy as np
from scipy import ndimage
from skimage.restoration import wiener
from timing import Report, best_times

import symdeblur as sd

ORDER, SIGMA = 9, 4.714
LARGE, SMALL, VOLUME = (4096, 4096), (512, 512), (256, 256, 256)


def noise(shape, dtype):
    return np.random.default_rng(0).random(shape, dtype)


def peer_taps(sigma, dtype, **options):
    """The shortest taps of our accuracy: those left out add up to less than the type's epsilon."""
    taps = sd.taps(ORDER, sigma, **options)
    cut = np.searchsorted(2 * np.cumsum(abs(taps)), np.finfo(dtype).eps)
    return taps[cut : len(taps) - cut]


def label(image, sigma, order=ORDER):
    return f"D_{order}, σ = {sigma:g}, {'×'.join(map(str, image.shape))}, {image.dtype}"


def check_agreement(ours, theirs):
    error = abs(ours - theirs).max() / abs(theirs).max()
    assert error < 2000 * np.finfo(ours.dtype).eps, error


def compare(report, work, peer, ours, theirs, rounds, targets=()):
    check_agreement(ours(), theirs())
    report.row(work, peer, *best_times(ours, theirs, rounds=rounds), *targets)


def beside_opencv(report, image, sigma, *targets, rounds=3, **options):
    taps = peer_taps(sigma, image.dtype.type, **options)
    channels = -1 if image.ndim == 3 else None
    compare(
        report,
        ", ".join([label(image, sigma), *(f"{name} {value}" for name, value in options.items())]),
        "`cv2.sepFilter2D`",
        lambda: sd.deblur_image(image, sigma, ORDER, channel_axis=channels, **options),
        lambda: cv2.sepFilter2D(image, -1, taps, taps, borderType=cv2.BORDER_REFLECT),
        rounds,
        targets,
    )


def beside_scipy(report, image, sigma, *targets):
    taps = peer_taps(sigma, image.dtype.type)

    def theirs():
        result = image
        for axis in range(image.ndim):
            result = ndimage.correlate1d(result, taps, axis)
        return result

    def ours():
        return sd.deblur_image(image, sigma, ORDER)

    compare(report, label(image, sigma), "`ndimage.correlate1d`", ours, theirs, 2, targets)


def isotropic(report, image):
    radius = len(peer_taps(SIGMA, image.dtype.type)) // 2
    impulse = np.pad([[1.0]], 2 * radius)
    inner = (slice(radius, -radius),) * 2
    kernel = sd.deblur_image(impulse, SIGMA, ORDER, isotropic=True)[inner].astype(image.dtype)
    blur = sd.blur_image(impulse, SIGMA)[inner].astype(image.dtype)

    def ours(order=ORDER, sigma=SIGMA):
        return sd.deblur_image(image, sigma, order, isotropic=True)

    def opencv():
        return cv2.filter2D(image, -1, kernel, borderType=cv2.BORDER_REFLECT)

    work = f"isotropic {label(image, SIGMA)}"
    compare(report, work, "`cv2.filter2D`", ours, opencv, 3, (None, 2))
    times = best_times(ours, lambda: wiener(image, blur, 0.01, clip=False), rounds=2)
    report.row(work, "`skimage.restoration.wiener`", *times, None, 2)
    if image.dtype == float:
        # At σ = 1 every order needs all frequencies. A wider kernel of low order skips more.
        for sigma, targets in ((1, (0.8, 1)), (SIGMA, ())):
            times = best_times(partial(ours, 41, sigma), partial(ours, 3, sigma), rounds=4)
            report.row(f"isotropic {label(image, sigma, 41)}", "our D_3", *times, *targets)


def memory_and_scaling():
    """Whether the peak stays within 1.5 times the output, and the time in step with the pixels."""
    print("\n| Work | Time a sample | Peak memory / output |\n| --- | --- | --- |")
    shapes = [(n, n) for n in (512, 1024, 2048, 4096, 8192)] + [VOLUME, (2**24,)]
    images = (noise(shape, np.float32) for shape in shapes)
    peaks, times = [], {}
    for image in (*images, np.zeros(LARGE, np.uint8)):
        (seconds,) = best_times(lambda image=image: sd.deblur_image(image, SIGMA, ORDER))
        times[image.shape, image.dtype.name] = nanoseconds = seconds / image.size * 1e9
        tracemalloc.start()
        size = sd.deblur_image(image, SIGMA, ORDER).nbytes
        peaks.append(tracemalloc.get_traced_memory()[1] / size)
        tracemalloc.stop()
        print(f"| {label(image, SIGMA)} | {nanoseconds:.1f} ns | {peaks[-1]:.2f} |", flush=True)
    in_step = times[(8192, 8192), "float32"] < 1.5 * times[(2048, 2048), "float32"]
    return max(peaks) <= 1.5 and in_step


def main():
    report = Report()
    for dtype, targets in ((np.float32, (1.2, 2.5)), (np.float64, (2, 4))):
        large = noise(LARGE, dtype)
        beside_opencv(report, large, SIGMA, *targets)
        beside_opencv(report, large, SIGMA, *targets, rounds=2, window=2, truncate=4)
        beside_scipy(report, large, SIGMA, 5, 15)
        beside_opencv(report, large, 1, 0.85, 1, rounds=7)
        beside_opencv(report, noise((2048, 2048), dtype), 20, rounds=2)
        for sigma in (1, SIGMA):
            beside_opencv(report, noise(SMALL, dtype), sigma, rounds=30)
        beside_opencv(report, noise((2048, 2048, 3), dtype), SIGMA, rounds=2)
        beside_scipy(report, noise(VOLUME, dtype), 2)
        beside_scipy(report, noise((2**24,), dtype), SIGMA)
        isotropic(report, large)
    return not memory_and_scaling() or report.status


if __name__ == "__main__":
    sys.exit(main())
