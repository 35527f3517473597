"""Progress of long work, on stderr and only on a terminal."""

import sys
from collections.abc import Collection, Iterable
from typing import TypeVar

T = TypeVar("T")


def progress(items: Collection[T], label: str) -> Iterable[T]:
    """The items, with a bar that appears once they have taken a second."""
    if sys.stderr is None or not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, desc=label, delay=1, leave=False)
    return bar
