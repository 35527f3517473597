"""The reach and the time of `check`: on the corpus, on the paper, and from the command line.

With --peer, SymPy alone tries the corpus too, which takes some minutes.
"""

import multiprocessing
import os
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import sympy
from timing import best_times

import symdeblur as sd

sys.path.append(str(Path(__file__).parents[1] / "proofs"))
from corpus import FAMILIES, spoiled
from function_corpus import STATEMENTS
from inequality_corpus import FAMILIES as INEQUALITY_FAMILIES
from paper_lines import LINES

LEAST_REACH = 5 / 6
MEDIAN_SECONDS = 1
PROOF_SECONDS = 5  # and what the peer is allowed
COMMAND_SECONDS = {"lemma1": 2, "lemma2": 2, "lemma3": 2, "": 30}


def timed(*claim, assuming=True):
    """The status of a verdict and its CPU time, with nothing in SymPy's cache."""
    sympy.core.cache.clear_cache()
    start = time.process_time()
    return sd.check(*claim, assuming=assuming).status, time.process_time() - start


def judged(identity):
    left, right, *assuming = identity
    return timed(left, right, assuming=assuming)


def settle(left, right, *assuming):
    """Exit with 0 if SymPy reduces the difference of the sides to 0."""
    sys.stderr = None
    difference = sympy.refine((left - right).doit(), sympy.And(*assuming))
    sys.exit(sympy.simplify(difference) != 0)


def sympy_settles(identity):
    process = multiprocessing.get_context("fork").Process(target=settle, args=identity)
    process.start()
    process.join(PROOF_SECONDS)
    process.kill()
    process.join()
    return process.exitcode == 0


def row(title, results, peer=""):
    """Print a line of the table. True if its times miss their bounds."""
    proofs = [seconds for status, seconds in results.values() if status == "proved"]
    median = statistics.median(seconds for _, seconds in results.values())
    slowest = max(proofs, default=0)
    cells = title, f"{len(proofs)} of {len(results)}", peer, f"{median:.2f} s", f"{slowest:.2f} s"
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return median > MEDIAN_SECONDS or slowest > PROOF_SECONDS


def corpus(with_peer):
    results, settled, twins = {}, 0, []
    for title, family in FAMILIES.items():
        own = {name: judged(identity) for name, identity in family.items()}
        peer = sum(map(sympy_settles, family.values())) if with_peer else 0
        row(title, own, peer if with_peer else "")
        twins += [name for name in family if judged(spoiled(family[name]))[0] == "proved"]
        results, settled = results | own, settled + peer
    return summary("All identities", results, twins, settled if with_peer else "")


def inequalities():
    results, twins = {}, []
    for title, family in INEQUALITY_FAMILIES.items():
        own = {}
        for name, (true, false, *assuming) in family.items():
            own[name] = timed(true, assuming=assuming)
            if timed(false, assuming=assuming)[0] == "proved":
                twins.append(name)
        row(title, own)
        results |= own
    return summary("All inequalities", results, twins)


def any_function():
    results, twins = {}, []
    for name, (left, right, spoiled_right) in STATEMENTS.items():
        results[name] = timed(left, right)
        if timed(left, spoiled_right)[0] == "proved":
            twins.append(name)
    return summary("Statements about any function", results, twins)


def summary(title, results, twins, peer=""):
    """Print a corpus's row. Return whether it misses a floor, and notes on what is not proved."""
    slow = row(title, results, peer)
    missed = {name: status for name, (status, _) in results.items() if status != "proved"}
    notes = [f"{title}, not proved: {missed or 'none'}", f"Twins proved: {twins or 'none'}"]
    wrong = twins or "refuted" in missed.values()
    return bool(slow or wrong or 1 - len(missed) / len(results) < LEAST_REACH), notes


def paper():
    claims = {name: timed(name) for name in sd.claims}
    lines = {name: timed(*sides, assuming=given) for name, (sides, given) in LINES.items()}
    row("The paper's claims, of which some are false", claims)
    row("The lines of section 4", lines)
    slow = max(seconds for _, seconds in [*claims.values(), *lines.values()]) > PROOF_SECONDS
    missed = [name for name, (status, _) in lines.items() if status != "proved"]
    return slow or bool(missed), [f"Lines not proved: {missed or 'none'}"]


def commands():
    print("| Command | Time, with start-up | At most |\n| --- | --- | --- |")
    # An installed package has its bytecode, which the first round leaves for the others.
    installed = {name: v for name, v in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    slow = False
    for name, most in COMMAND_SECONDS.items():
        words = f"symdeblur check {name}".split()
        run = partial(subprocess.check_output, [sys.executable, "-m", *words], env=installed)
        (seconds,) = best_times(run, rounds=3)
        print(f"| `{' '.join(words)}` | {seconds:.1f} s | {most} s |")
        slow |= seconds > most
    return slow


def main():
    print("| Claims | Proved | By SymPy alone | Median verdict | Slowest proof |")
    print("| --- | --- | --- | --- | --- |")
    parts = [corpus("--peer" in sys.argv), any_function(), inequalities(), paper()]
    print("", *(note for _, notes in parts for note in notes), "", sep="\n")
    return int(commands() or any(failed for failed, _ in parts))


if __name__ == "__main__":
    sys.exit(main())
