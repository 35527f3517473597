"""Warnings that point at the user's own line of code, however deep in the package they arise.

The filters, the estimators and the restoration methods all warn through this module.
"""

import inspect
import warnings
from pathlib import Path
from traceback import walk_stack

_PACKAGE = Path(__file__).parents[2]


def warn(message: str) -> None:
    """Issue a RuntimeWarning at the line that called into the package."""
    files = [Path(frame.f_code.co_filename) for frame, _ in walk_stack(inspect.currentframe())]
    outermost = max(depth for depth, file in enumerate(files, 1) if _PACKAGE in file.parents)
    warnings.warn(message, RuntimeWarning, stacklevel=outermost + 1)
