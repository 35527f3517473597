"""The two ways in which evaluation at a point fails: there is no value, or none is known."""

from ..checker.effort import Rejected


class NoValueAtPoint(Rejected):
    """A part of the statement has no value at this point, as at a pole."""


class NoKnownValue(Rejected):
    """No method applies. `Instance` words this in terms of the part of the claim that it was at."""


def expect(condition: object) -> None:
    """Give up on the value unless the condition holds."""
    if not condition:
        raise NoKnownValue("no exact value is known")
