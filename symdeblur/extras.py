"""A helpful error for a missing optional dependency.

Code that imports Matplotlib, Pillow or another package from one of the extras does so inside
``with needs(...)``.
"""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs(extra: str) -> Iterator[None]:
    """Turn a failed import inside the block into one line on how to install the extra."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f'{error.name} is missing: run pip install ".[{extra}]" in the symdeblur checkout',
            name=error.name,
        ) from None
