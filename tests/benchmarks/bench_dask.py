"""Deblurring a 4 GiB volume on two worker processes, each in under 1 GiB of memory.

The volume is made chunk by chunk and the result is reduced to its mean, so no file is needed.
Chunks wait for their neighbours; Dask spills those that do not fit to a temporary folder.
"""

import resource
import sys
import time

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import symdeblur as sd

SHAPE, CHUNKS, ORDER, SIGMA = (1024, 1024, 1024), 128, 9, 2
GIB = 2**30


def peak_memory():
    """The largest resident size that this process has had, in bytes."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def measure(work, array):
    """Print a row, and return whether every worker stayed under 1 GiB."""
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit=GIB,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        Client(cluster) as client,
    ):
        start = time.perf_counter()
        mean = array.mean(dtype=float).compute()
        seconds = time.perf_counter() - start
        peak = max(client.run(peak_memory).values())
    assert abs(mean - 0.5) < 1e-4, mean  # the taps add up to 1
    print(f"| {work} | {seconds:.1f} s | {peak / GIB:.2f} GiB |", flush=True)
    return peak < GIB


def main():
    volume = da.random.default_rng(0).random(SHAPE, np.float32, chunks=CHUNKS)
    print("| Work on 1024³ float32 | Time | Peak memory of a worker |\n| --- | --- | --- |")
    works = {
        "making the volume alone": volume,
        f"D_{ORDER}, σ = {SIGMA}": sd.deblur_image(volume, SIGMA, ORDER),
        f"isotropic D_{ORDER}, σ = {SIGMA}": sd.deblur_image(volume, SIGMA, ORDER, isotropic=True),
    }
    fitted = [measure(work, array) for work, array in works.items()]
    return not all(fitted)


if __name__ == "__main__":
    sys.exit(main())
