"""Hunt for false verdicts for a while. Print each one, and the counts by family and verdict."""

import argparse
import itertools
import signal
import sys
import time
import traceback
from collections import Counter

from symdeblur import limits

from .families import FAMILIES
from .judge import UNJUDGED
from .trials import disable_safeguards, trial

COLUMNS = ["proved", "checked", "refuted", "undecided", "error", "unjudged", "false"]
TRIALS_PER_TABLE = 250
SECONDS_PER_TRIAL = 40  # of CPU time; a single call of SymPy or mpmath may never return


class TookTooLong(BaseException):
    """A trial was abandoned."""


def abandon(*_):
    raise TookTooLong


def limited_trial(seed, number, families):
    """The trial, or None if it had to be abandoned. Windows has no timer, and so no limit."""
    if not hasattr(signal, "setitimer"):
        return trial(seed, number, families)
    signal.signal(signal.SIGPROF, abandon)
    signal.setitimer(signal.ITIMER_PROF, SECONDS_PER_TRIAL)
    try:
        return trial(seed, number, families)
    except TookTooLong as error:
        calls = " > ".join(frame.name for frame in traceback.extract_tb(error.__traceback__)[1:5])
        print(
            f"ABANDONED claim {number} ({families[number % len(families)]}) in {calls}", flush=True
        )
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def print_table(counts):
    """The last two columns count verdicts that the oracle could not judge, or found false."""
    print(f"{'':20}" + "".join(f"{column:>10}" for column in COLUMNS))
    for family in dict.fromkeys(family for family, _ in counts):
        print(f"{family:20}" + "".join(f"{counts[family, column]:10}" for column in COLUMNS))
    totals = [sum(counts[family, column] for family in FAMILIES) for column in COLUMNS]
    print(f"{'all':20}" + "".join(f"{total:10}" for total in totals), flush=True)


def main():
    parser = argparse.ArgumentParser(prog="python -m hunt", description=__doc__)
    parser.add_argument("--minutes", type=float, default=1, help="of CPU time (default: 1)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first claim")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seconds", type=float, default=6, help="for one verdict (default: 6)")
    parser.add_argument("--checker-alone", action="store_true", help="try no instances")
    options = parser.parse_args()
    if options.checker_alone:
        disable_safeguards()
    limits.PROOF_SECONDS = options.seconds
    counts, start = Counter(), time.process_time()
    for number in itertools.count(options.first):
        result = limited_trial(options.seed, number, options.families)
        if result is None:
            continue
        counts[result.family, result.status] += 1
        if result.failed:
            counts[result.family, "false"] += 1
            again = f"--seed {options.seed} --first {number} --families {result.family}"
            again += " --checker-alone" if options.checker_alone else ""
            print(f"FALSE ({again} --minutes 0)\n  {result}", flush=True)
        elif result.judgement == UNJUDGED and result.status != "undecided":
            counts[result.family, "unjudged"] += 1
        minutes = (time.process_time() - start) / 60
        finished = minutes >= options.minutes
        if finished or (number + 1) % TRIALS_PER_TABLE == 0:
            print(f"\n{number + 1 - options.first} claims in {minutes:.1f} minutes of CPU time")
            print_table(counts)
        if finished:
            sys.exit(any(counts[family, "false"] for family in FAMILIES))


if __name__ == "__main__":
    main()
