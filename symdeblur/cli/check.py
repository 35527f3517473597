"""``symdeblur check``: the verdicts on the paper's claims."""

import argparse
import sys
from typing import TYPE_CHECKING

from .options import Commands, add_command

if TYPE_CHECKING:
    from ..proofs import Verdict


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(
        commands,
        "check",
        _run,
        "prove the paper's claims, and refute its errors",
        "",
        "lemma2 --steps",
        "lemma3 theorem --steps --latex",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="claims (default: all twenty)")
    parser.add_argument("--steps", action="store_true", help="show the proofs")
    parser.add_argument("--latex", action="store_true", help="print LaTeX, which needs amsmath")


def _run(arguments: argparse.Namespace) -> int:
    from ..proofs import check, claims
    from ..proofs.decision import named
    from ..proofs.paper import ERRATA

    chosen = [named(name) for name in arguments.names or claims]
    names = max(len("claim"), *(len(claim.name) for claim in chosen))
    places = max(len(claim.place) for claim in chosen)
    table = not (arguments.steps or arguments.latex)
    if table:
        print(f"{'claim':{names}}  {'verdict':9}  {'place':{places}}  reason")
    status = 0
    for claim in chosen:
        verdict = check(claim)
        if table:
            text = f"{claim.name:{names}}  {verdict.status:9}  {claim.place:{places}}  {verdict.reason}"
        else:
            text = _typeset(verdict, arguments.steps) if arguments.latex else f"{verdict}\n"
        print(text, flush=True)
        if verdict.status != (expected := "refuted" if claim.name in ERRATA else "proved"):
            print(f"symdeblur: {claim.name} is {verdict.status}, not {expected}", file=sys.stderr)
            status = 1
    return status


def _typeset(verdict: "Verdict", steps: bool) -> str:
    """One display for each step, so that a long proof runs over pages."""
    from ..proofs.layout import aligned, rows

    blocks = [verdict._heading()]
    if steps:
        blocks += [*(list(step.lines) for step in verdict.steps), verdict._assumed()]
    # Each is as wide as the page, which keeps it flush left.
    rule = r"\hspace{\linewidth} \\[-\baselineskip]"
    displays = (aligned(rows(lines)).replace("\n", f"\n&{rule}\n", 1) for lines in blocks if lines)
    return "\n".join(rf"\[{display}\]" for display in displays)
