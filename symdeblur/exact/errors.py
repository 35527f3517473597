"""The error for a function outside the class on which the exact operators have closed forms."""

from collections.abc import Iterator
from contextlib import contextmanager


class NoClosedForm(ValueError):
    """An operator has no exact result for its input, though the defining integral may exist.

    `reason` is the message without the advice that `advising_the_integral` adds. It is for callers
    that have no ``evaluate`` argument to offer, such as the command line.
    """

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@contextmanager
def advising_the_integral() -> Iterator[None]:
    """Add the advice to use ``evaluate=False`` to any `NoClosedForm` raised in the block."""
    try:
        yield
    except NoClosedForm as error:
        error.args = (f"{error.reason}; evaluate=False gives the integral of any function",)
        raise
