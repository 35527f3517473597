"""Timing beside a peer, and the Markdown tables that the benchmarks print."""

import time


def best_times(*functions, rounds=5):
    """The least time of each function, in seconds. They take turns, so all meet the same load."""
    best = [float("inf")] * len(functions)
    for _ in range(rounds):
        for i, function in enumerate(functions):
            start = time.perf_counter()
            function()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


class Report:
    """A table of speed ratios. `status` is 1 once a ratio has missed its floor."""

    def __init__(self):
        self.status = 0
        print("| Work | Peer | Ours | Theirs | Ratio | Floor | Goal |")
        print("| --- | --- | --- | --- | --- | --- | --- |")

    def row(self, work, peer, ours, theirs, floor=None, goal=None):
        ratio = theirs / ours
        self.status |= floor is not None and ratio < floor
        cells = [work, peer, _duration(ours), _duration(theirs), f"{ratio:.1f}×"]
        cells += ["" if target is None else f"{target:g}×" for target in (floor, goal)]
        print("|", " | ".join(cells), "|", flush=True)


def _duration(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
