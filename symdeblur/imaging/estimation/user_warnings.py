"""Warnings that point at the user's own line of code, however deep in the package they arise.

The filters, the estimators and the restoration methods all warn through this module.
"""

import inspect
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from traceback import walk_stack
from typing import NamedTuple

_PACKAGE = Path(__file__).parents[2]


class AxisSigmas(tuple[float, ...]):
    """A width for each spatial axis, as a field of a `WidthWarning`."""


class AxisNumber(NamedTuple):
    """An axis of the array, as a field of a `WidthWarning`."""

    number: int
    from_end: int  # its negative index among the spatial axes

    def __str__(self) -> str:
        return str(self.number)


def _as_argument(sigmas: Sequence[float]) -> str:
    """Return the widths as Python takes them: one number if they are equal, else a tuple."""
    texts = [f"{sigma:.3g}" for sigma in sigmas]
    return texts[0] if len(set(texts)) == 1 else f"({', '.join(texts)})"


class WidthWarning(RuntimeWarning):
    """A doubt about the width of the blur.

    The message is a `template` for `str.format`, and its `fields`. The command line uses the
    template to recognise a repeated warning, and writes widths and axes in its own way.
    """

    def __init__(self, template: str, /, **fields: object) -> None:
        self.template, self.fields = template, fields
        super().__init__(self.format_message(_as_argument, str))

    def format_message(
        self, format_sigmas: Callable[[AxisSigmas], str], format_axis: Callable[[AxisNumber], str]
    ) -> str:
        """Return the message, with its widths and axes written by these two functions."""
        texts = dict(self.fields)
        for name, value in self.fields.items():
            if isinstance(value, AxisSigmas):
                texts[name] = format_sigmas(value)
            elif isinstance(value, AxisNumber):
                texts[name] = format_axis(value)
        return self.template.format(**texts)


def warn(message: str | RuntimeWarning) -> None:
    """Issue a RuntimeWarning at the line that called into the package."""
    files = [Path(frame.f_code.co_filename) for frame, _ in walk_stack(inspect.currentframe())]
    outermost = max(depth for depth, file in enumerate(files, 1) if _PACKAGE in file.parents)
    warnings.warn(message, RuntimeWarning, stacklevel=outermost + 1)
