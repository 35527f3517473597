"""Validation of integers, flags, paths and choices, for the public functions of every layer.

Each error gives the argument's name, the value that was passed, and what would work. The module
imports neither SymPy nor NumPy, so the command line can use it before they load.
"""

import math
import numbers
import operator
import os
from collections.abc import Collection
from fractions import Fraction
from pathlib import Path
from typing import Any

_LONGEST_SHOWN = 80  # A longer value is shown by its beginning and its end.


def shown(value: object) -> str:
    """Return a value as it appears in a message: on one line, and short however large it is."""
    try:
        text = str(value) if isinstance(value, Fraction) else repr(value)
    except (ValueError, RecursionError):  # Python prints no integer beyond 4,300 digits.
        if isinstance(value, numbers.Integral):
            return f"an integer of about {int(math.log10(abs(int(value)))) + 1:,} digits"
        return "a value too long to print"
    text = " ".join(text.splitlines())
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:50]} ... {text[-25:]}"


def integer(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """Return an integer from `least` to `most`. Any integer type is accepted, but bool is not."""
    try:
        number = None if _is_bool(value) else operator.index(value)
    except TypeError:
        number = None
    if number is None:
        raise TypeError(f"{name} must be an integer, not {shown(value)}")
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {shown(number)}")
    if most is not None and number > most:
        raise ValueError(f"{name} is {shown(number)}, above the limit of {most:,}")
    return number


def flag(name: str, value: object) -> bool:
    """Return True or False. Other truthy values, such as 1 and "no", are refused."""
    if not _is_bool(value):
        raise TypeError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def as_path(path: object) -> Path:
    """Return a string or a path-like object as a Path."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a Path, not {shown(path)}")
    return Path(path)


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return a string that is one of the options."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, not {shown(value)}")
    return value


def _is_bool(value: object) -> bool:
    """Return whether a value is Python's bool or NumPy's, without importing NumPy."""
    return type(value).__name__ == "bool"
