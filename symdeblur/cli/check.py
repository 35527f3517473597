"""The command ``symdeblur check``, which proves the paper's claims and refutes its errors.

It prints a table of verdicts, or the proofs as text or LaTeX.
"""

import argparse
import sys

from .options import Commands, add_command

_MOST_METHODS_SHOWN = 2  # in one row of the table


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
    parser.add_argument("names", nargs="*", metavar="NAME", help="claims (default: all)")
    parser.add_argument("--steps", action="store_true", help="show the proofs")
    parser.add_argument(
        "--latex", action="store_true", help="print LaTeX for a document's body, with amsmath"
    )


def _run(arguments: argparse.Namespace) -> int:
    """Print the verdicts. Return 1 if any differs from the expected one, and otherwise 0."""
    from ..proofs import check, claims
    from ..proofs.decision import named
    from ..proofs.paper import ERRATA
    from ..proofs.verdict import methods
    from ..proofs.writing.layout.document import document
    from ..typesetting import latex

    chosen = [named(name) for name in arguments.names or claims]
    name_width = max(len("claim"), *(len(claim.name) for claim in chosen))
    place_width = max(len(claim.place) for claim in chosen)

    def row(name: str, outcome: str, place: str, why: str) -> str:
        return f"{name:{name_width}}  {outcome:{len('verdict')}}  {place:{place_width}}  {why}"

    if not (arguments.steps or arguments.latex):
        print(row("claim", "verdict", "place", "method or reason"))
    status = 0
    for claim in chosen:
        verdict = check(claim)
        if arguments.latex:
            print(latex(verdict, form="proof") if arguments.steps else document(verdict._heading()))
        elif arguments.steps:
            print(verdict, end="\n\n")
        else:
            why = _first_methods(methods(verdict)) if verdict else verdict.reason
            print(row(claim.name, verdict.status, claim.place, why), flush=True)
        expected = "refuted" if claim.name in ERRATA else "proved"
        if verdict.status != expected:
            print(f"symdeblur: {claim.name} is {verdict.status}, not {expected}", file=sys.stderr)
            status = 1
    return status


def _first_methods(names: list[str]) -> str:
    """Return the first few methods of a proof as text, with an ellipsis if it uses more."""
    if len(names) > _MOST_METHODS_SHOWN:
        names = [*names[:_MOST_METHODS_SHOWN], "..."]
    return ", ".join(names)
