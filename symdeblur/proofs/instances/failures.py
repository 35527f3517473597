"""The two ways in which evaluation at a point fails: there is no value, or none is known."""

from ..checker.effort import Rejected, require


class Undefined(Rejected):
    """A part of the statement has no value at this point, as at a pole."""


def expect(condition: object) -> None:
    """Give up on the value unless the condition holds.

    No reason is needed, since `Instance` replaces it by one that names the part of the claim.
    """
    require(condition, "no exact value is known")
