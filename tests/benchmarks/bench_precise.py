"""Filters at any precision beside `mpmath.fdot`, and the memory of the 120-digit round trip."""

import resource
import sys
import time

import mpmath
import numpy as np
from matplotlib.cbook import get_sample_data
from timing import Report, best_times

import symdeblur as sd

SIGMA = 4.714
MOST_MIB = 1024


def photograph():
    colour = sd.read_image(get_sample_data("grace_hopper.jpg", asfileobj=False))
    return colour.mean(axis=-1).round().astype(np.uint8)


def compare(report, kind, image, dps, **targets):
    """The peer gets its taps and its padded pixels free, and does two rows of one pass."""
    taps = list(sd.taps(9, SIGMA, dps=dps))
    rows = np.pad(image[[100, -100]], [(0, 0), (len(taps) // 2,) * 2], "symmetric")
    with mpmath.workdps(dps):
        rows = [list(map(mpmath.mpf, row)) for row in rows.tolist()]

    def theirs():
        with mpmath.workdps(dps):
            starts = range(image.shape[1])
            return [[mpmath.fdot(taps, row[i : i + len(taps)]) for i in starts] for row in rows]

    difference = sd.deblur_image(image[[100, -100]], (0, SIGMA), 9, dps=dps) - theirs()
    assert abs(difference).max() < int(image.max()) * mpmath.mpf(10) ** (3 - dps)
    ours, sample = best_times(lambda: sd.deblur_image(image, SIGMA, 9, dps=dps), theirs)
    work = f"D_9, σ = {SIGMA}, {len(image)}² {kind}, {dps} digits"
    peer = f"`mpmath.fdot` ({mpmath.libmp.BACKEND}), timed on a sample"
    report.row(work, peer, ours, sample * len(image), **targets)


def round_trip(image):
    """The seconds of each way, and the most memory that the process has held, in MiB."""
    start = time.perf_counter()
    blurred = sd.blur_image(image, SIGMA, dps=120)
    middle = time.perf_counter()
    restored = sd.restoration.inverse(blurred, SIGMA, dps=120)
    end = time.perf_counter()
    assert (restored == image).all()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return middle - start, end - middle, peak / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    image = photograph()[:512]
    there, back, mib = round_trip(image[:480])  # first, while the peak is its own
    report = Report()
    compare(report, "uint8", image, 50, floor=20, goal=150)
    compare(report, "float64", sd.blur_image(image, SIGMA), 50, floor=20, goal=150)
    compare(report, "mpf", sd.blur_image(image, SIGMA, dps=50), 50, floor=20, goal=150)
    compare(report, "mpf", sd.blur_image(image[:256, :256], SIGMA, dps=300), 300)
    print(
        f"\n480×512 at 120 digits: blur {there:.2g} s, inverse {back:.2g} s, "
        f"peak memory {mib:.0f} MiB (limit {MOST_MIB:,})"
    )
    return report.status | (mib >= MOST_MIB)


if __name__ == "__main__":
    raise SystemExit(main())
