"""A progress bar for long loops, drawn by tqdm on standard error if that is a terminal."""

import sys
from collections.abc import Collection, Iterable
from typing import TypeVar

T = TypeVar("T")


def progress(items: Collection[T], label: str) -> Iterable[T]:
    """Return the items to loop over, with a bar that appears once the loop has taken a second."""
    # tqdm's own test, disable=None, takes a stream without isatty for a terminal.
    try:
        if not sys.stderr.isatty():
            return items
    except (AttributeError, ValueError, OSError):  # It is None, has no isatty, or is closed.
        return items
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, desc=label, delay=1, leave=False)
    return bar
