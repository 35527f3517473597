"""The parts that all commands share: the layout of a help page, and exact numerical options.

The modules of the single commands call these functions while they register their options.
"""

import argparse
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from .. import limits
from ..arguments import shown

# The object with which argparse adds subcommands.
Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,9})?"
# A signed decimal, which may be divided by an unsigned one.
_NUMBER = re.compile(rf"([-+]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], int | None],
    summary: str,
    *examples: str,
) -> argparse.ArgumentParser:
    """Add a subcommand and return its parser.

    `run` takes the parsed arguments and returns the exit status, or None for success. Each example
    is the text that follows the command's name on the command line.
    """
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


def add_width(
    parser: argparse.ArgumentParser, convert: Callable[[str], object], accepted: str
) -> None:
    """Add --sigma and --t, which exclude each other. `accepted` describes their values for help."""
    width = parser.add_mutually_exclusive_group()
    width.add_argument("--sigma", type=convert, metavar="S", help=f"standard deviation: {accepted}")
    width.add_argument("--t", type=convert, metavar="T", help="sigma^2/2 instead (default: 1/4)")


def add_window(parser: argparse.ArgumentParser, convert: Callable[[str], object]) -> None:
    """Add --window."""
    parser.add_argument(
        "--window",
        type=convert,
        default=1,
        metavar="W",
        help="the width of the kernel's Gaussian over the blur's; 2 suits noisy data (default: 1)",
    )


def whole(text: str) -> int:
    """Return the integer that a text such as 1000 or 1e3 stands for."""
    value = number(text) if _NUMBER.fullmatch(text.strip()) else None
    if value is None or value.denominator != 1:
        raise argparse.ArgumentTypeError(f"{shown(text)} is not a whole number")
    return value.numerator


def number(text: str) -> Fraction:
    """Return the exact value of a text such as 0.25, 1/4 or 2.5e-1."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if not match:
        raise argparse.ArgumentTypeError(f"{shown(text)} is not a number such as 0.25 or 1/4")
    numerator, denominator = Decimal(match[1]), Decimal(match[2] or 1)
    if max(len(text), abs(numerator.adjusted()), abs(denominator.adjusted())) > limits.DIGITS:
        raise argparse.ArgumentTypeError(
            f"{shown(text)} has more digits than the limit of {limits.DIGITS:,}"
        )
    if not denominator:
        raise argparse.ArgumentTypeError(f"{shown(text)} divides by zero")
    return Fraction(numerator) / Fraction(denominator)
