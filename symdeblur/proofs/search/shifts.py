"""The shifts of a sequence that occur in a summand or an integrand.

A shift of H(n, x) is H(n + j, x), for a given integer j. By the recurrence, all shifts are rational
combinations of two neighbouring ones. So `telescopers` and `calculus.antiderivatives` look for
their certificates among the multiples of such neighbours, and both begin from the lowest shift.
"""

from dataclasses import dataclass

from sympy import Expr, hermite

from ..checker.effort import expanded
from ..checker.sequences import Recurrent

SEQUENCES = (hermite, Recurrent)  # the classes whose shifts the normal form reduces


@dataclass(frozen=True)
class Shifts:
    """The shifts of one member that occur among others.

    Attributes
    ----------
    sequence : type
        The class of the members.
    lowest : Expr
        The lowest index.
    parameters : tuple of Expr
        The other arguments. The parameter of a Laguerre polynomial is the lowest that occurs.
    single_index : bool
        Whether all the shifts have the same index.
    """

    sequence: type
    lowest: Expr
    parameters: tuple[Expr, ...]
    single_index: bool

    @classmethod
    def of(cls, member: Expr, members: set[Expr]) -> "Shifts":
        """Find the shifts of a member among `members`, which must hold the member itself."""
        if isinstance(member, Recurrent):
            n, *parameters = member.lowest_arguments(members)
            gaps = [other.args[0] - n for other in members if member.is_shift_of(other)]
        else:
            n, *parameters = member.args
            hermites = (h for h in members if h.func is hermite)
            same_argument = (h for h in hermites if expanded(h.args[1] - member.args[1]) == 0)
            differences = (expanded(h.args[0] - n) for h in same_argument)
            gaps = [gap for gap in differences if gap.is_Integer]
        return cls(member.func, n + min(gaps), tuple(parameters), min(gaps) == max(gaps))

    def neighbours(self, first: Expr, count: int) -> list[Expr]:
        """Return so many consecutive members of the sequence, from the index `first` on."""
        return [self.sequence(expanded(first + j), *self.parameters) for j in range(count)]
