"""The time of `symdeblur check`, in a new process each time. No peer proves these claims."""

import subprocess
import sys
from functools import partial

from timing import best_times

MOST_SECONDS = {"lemma1": 2, "lemma2": 2, "lemma3": 2, "": 30}


def main():
    print("| Command | Time, with start-up | At most |\n| --- | --- | --- |")
    status = 0
    for name, most in MOST_SECONDS.items():
        words = f"symdeblur check {name}".split()
        run = partial(subprocess.check_output, [sys.executable, "-m", *words])
        (seconds,) = best_times(run, rounds=2)
        print(f"| `{' '.join(words)}` | {seconds:.1f} s | {most} s |")
        status |= seconds > most
    return status


if __name__ == "__main__":
    sys.exit(main())
