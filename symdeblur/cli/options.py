"""What the commands share: numeric options, the width, and the shape of a help page."""

import argparse
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from .. import limits
from ..arguments import shown

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,9})?"
_NUMBER = re.compile(rf"([-+]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], int | None],
    summary: str,
    *examples: str,
) -> argparse.ArgumentParser:
    """A subcommand. `run` imports what it needs itself, so that --help stays instant."""
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="\n  ".join(["example:", *(f"symdeblur {name} {line}" for line in examples)]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    return parser


def add_width(parser: argparse.ArgumentParser, read: Callable[[str], object], forms: str) -> None:
    """--sigma or --t."""
    width = parser.add_mutually_exclusive_group()
    width.add_argument("--sigma", type=read, metavar="S", help=f"standard deviation: {forms}")
    width.add_argument("--t", type=read, metavar="T", help="sigma^2/2 instead (default: 1/4)")


def whole(text: str) -> int:
    """An integer, as in 1000 or 1e3."""
    value = number(text) if _NUMBER.fullmatch(text.strip()) else None
    if value is None or value.denominator != 1:
        raise argparse.ArgumentTypeError(f"{shown(text)} is not a whole number")
    return value.numerator


def number(text: str) -> Fraction:
    """The exact value of 0.25, 1/4 or 2.5e-1."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if not match:
        raise argparse.ArgumentTypeError(f"{shown(text)} is not a number such as 0.25 or 1/4")
    top, bottom = Decimal(match[1]), Decimal(match[2] or 1)
    if max(len(text), abs(top.adjusted()), abs(bottom.adjusted())) > limits.DIGITS:
        raise argparse.ArgumentTypeError(
            f"{shown(text)} has more digits than the limit of {limits.DIGITS:,}"
        )
    if not bottom:
        raise argparse.ArgumentTypeError(f"{shown(text)} divides by zero")
    return Fraction(top) / Fraction(bottom)
