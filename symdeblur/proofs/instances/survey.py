"""Choosing the points at which a claim is evaluated, in search of a counterexample.

Each symbol has a list of values, its *axis*. The *box* of side s holds every point whose
coordinates are among the first s values of their axes, and a *shell* holds the points that the box
gains when its side grows by one. A point is *admissible* if it satisfies the claim's assumptions.
`check` runs a `Survey` briefly before it looks for a proof, and at length if it finds none.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import sympy
from sympy import Basic, Expr, IndexedBase, Rational, S, Symbol
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef

from ...arguments import shown
from ..checker.effort import FAILURES, Rejected, TooCostly, spend
from ..claim import Claim
from .failures import Undefined
from .point_values import Instance, Values

Axes = dict[Symbol, list[Expr]]

# Values for a symbol that is not an integer, in the order of preference.
_FRACTIONS = ["1", "0", "-1", "1/2", "-7/3", "2", "-2", "-1/3", "1/5", "7/3", "-1/8"]
_NUMBERS = [*map(Rational, _FRACTIONS), sympy.sqrt(2), sympy.I]

_OTHER_AXIS_LENGTH = 5
_INTEGER_AXIS_LENGTH = 31
_POINTS = 400  # after which the box stops growing
_FIRST_PASS_SIDE = 6
_FIRST_PASS_POINTS = 36
_MOST_SUGGESTIONS = 12  # numbers of a claim, near which it is tried


def symbols_of(claim: Claim) -> list[Symbol]:
    """Return the free symbols in the order of their names, without the names of sequences."""
    both = sympy.Tuple(claim.statement, claim.assuming)
    free = both.free_symbols - {base.label for base in both.atoms(IndexedBase)}
    return sorted((s for s in free if isinstance(s, Symbol)), key=sympy.default_sort_key)


def admissible(claim: Claim, start: int = 0) -> Values:
    """Return a point that satisfies the assumptions, with its integers at `start` if possible."""
    suggested = _suggested_values(claim.assuming)
    midpoints = [(a + b) / 2 for a, b in itertools.pairwise(sorted(suggested))]
    small_integers = [*map(S, (start, 0, 1, 2, 3, -1, -2))]
    axes = {}
    for symbol in symbols_of(claim):
        preferred = small_integers if symbol.is_integer else _NUMBERS
        values = _allowed(symbol, [*preferred, *suggested, *midpoints, *map(S, range(4, 40))])
        axes[symbol] = values if symbol in claim.assuming.free_symbols else values[:1]
    with suppress(TooCostly):
        for side in range(_longest(axes)):
            for point in _shell(axes, side):
                spend()
                if _satisfies(point, claim.assuming):
                    return point
    reason = "no values were found that satisfy the assumptions, which may be contradictory"
    if claim.assuming.has(AppliedUndef, IndexedBase):
        reason += "; to define a sequence, assume its first values and a recurrence"
    raise Rejected(reason)


def described(point: Values) -> str:
    """Return a point as text, such as "n = 2, x = 1/2"."""
    return ", ".join(f"{symbol} = {shown(value)}" for symbol, value in point.items())


@lru_cache(maxsize=4096)
def allows(symbol: Symbol, value: Expr) -> bool:
    """Return whether a value meets a symbol's own assumptions."""
    return bool(check_assumptions(value, **symbol.assumptions0))


def _allowed(symbol: Symbol, values: Sequence[Expr]) -> list[Expr]:
    """Return the values that meet a symbol's own assumptions, in order and without repeats."""
    return [value for value in dict.fromkeys(values) if allows(symbol, value)]


def _satisfies(point: Values, condition: Basic) -> bool:
    """Return whether a condition is known to hold at a point."""
    with suppress(*FAILURES):
        return Instance(point).holds(condition)
    return False


def _suggested_values(expr: Basic) -> list[Expr]:
    """Return the numbers in an expression and their neighbours, where exceptions are likeliest."""
    sizes = {abs(v) for number in expr.atoms(Rational) for v in (number, S(number.q))}
    largest = sorted(sizes, reverse=True)[:_MOST_SUGGESTIONS]
    nearby = (sign * size + step for sign in (1, -1) for size in largest for step in (0, 1, -1))
    return list(dict.fromkeys(nearby))


def _longest(axes: Axes) -> int:
    """Return the side at which a box holds all the points of these axes."""
    return max(map(len, axes.values()), default=1)


def _shell(axes: Axes, side: int) -> Iterator[Values]:
    """Yield the points that a box gains when its side grows from `side` to `side` + 1."""
    positions = [range(min(side + 1, len(axis))) for axis in axes.values()]
    for position in itertools.product(*positions):
        if max(position, default=0) == side:
            yield {s: axis[i] for (s, axis), i in zip(axes.items(), position, strict=True)}


@dataclass
class Survey:
    """The search for a counterexample to a claim, around the admissible point `origin`.

    The claim is true at `count` admissible points of the box of this `side`. If it could not be
    evaluated at some other point of the box, `obstacle` says why.
    """

    claim: Claim
    origin: Values
    side: int = 0
    count: int = 0
    counterexample: Instance | None = None
    obstacle: str = ""
    axes: Axes = field(init=False)

    def __post_init__(self) -> None:
        self.axes = {symbol: self._axis(symbol, first) for symbol, first in self.origin.items()}

    def _axis(self, symbol: Symbol, first: Expr) -> list[Expr]:
        """Return the values of a symbol: consecutive integers, or a few assorted numbers."""
        if symbol.is_integer:
            steps = [sign * i for i in range(2 * _INTEGER_AXIS_LENGTH) for sign in (1, -1)]
            return _allowed(symbol, [first + step for step in steps])[:_INTEGER_AXIS_LENGTH]
        values = _allowed(symbol, [first, *_NUMBERS, first + S.Half, first - S.Half])
        # Values that are admissible when the other symbols stay at the origin come first.
        values.sort(key=lambda v: not _satisfies(self.origin | {symbol: v}, self.claim.assuming))
        return values[:_OTHER_AXIS_LENGTH]

    def scout(self) -> None:
        """Try the first few values of the integers, at one nonzero value of each other symbol."""
        axes = {
            symbol: axis if symbol.is_integer else [next((v for v in axis if v != 0), axis[0])]
            for symbol, axis in self.axes.items()
        }
        points = (point for side in range(_FIRST_PASS_SIDE) for point in _shell(axes, side))
        self._try_outside_box(itertools.islice(points, _FIRST_PASS_POINTS))

    def grow(self, side: int = _INTEGER_AXIS_LENGTH) -> None:
        """Grow the box to this side at most. Only whole shells count, so that it stays a box."""
        side = min(side, _longest(self.axes))
        with suppress(TooCostly):
            while self.side < side and self.count < _POINTS and not self.counterexample:
                self.count += sum(map(self._try, _shell(self.axes, self.side)))
                self.side += 1

    def probe(self) -> None:
        """Try the statement's own numbers as values, of each symbol alone and of all together."""
        for value in _suggested_values(self.claim.statement):
            movable = [symbol for symbol in self.origin if allows(symbol, value)]
            for moved in [*([symbol] for symbol in movable), movable]:
                self._try_outside_box([self.origin | dict.fromkeys(moved, value)])

    def _try_outside_box(self, points: Iterable[Values]) -> None:
        """Look for a counterexample at points that do not count, and so raise no obstacle."""
        obstacle = self.obstacle
        with suppress(TooCostly):
            for point in points:
                self._try(point)
        self.obstacle = obstacle

    def _try(self, point: Values) -> bool:
        """Return whether a point is admissible and the statement is true there.

        The first counterexample and the first obstacle are recorded.
        """
        if self.counterexample:
            return False
        instance = Instance(point)
        try:
            if not instance.holds(self.claim.assuming):
                return False
            if instance.holds(self.claim.statement):
                return True
            self.counterexample = instance
        except TooCostly:
            raise
        except FAILURES as error:
            self.obstacle = self.obstacle or _obstacle(error, point)
        return False

    def extent(self) -> str:
        """Return in words where the statement has been found true."""
        ranges = []
        for symbol, axis in self.axes.items():
            values = axis[: self.side]
            if symbol.is_integer and len(values) > 1:
                ranges.append(f"{symbol} from {shown(min(values))} to {shown(max(values))}")
            else:
                ranges.append(f"{symbol} in {{{', '.join(map(shown, values))}}}")
        members = self.claim.statement.atoms(AppliedUndef, IndexedBase)
        ranges += [f"one sample of {name}" for name in sorted({m.name for m in members})]
        if not ranges:
            return "when both sides are evaluated"
        points = "one admissible point" if self.count == 1 else f"{self.count} admissible points"
        return f"at the {points} with {', '.join(ranges)}"


def _obstacle(error: BaseException, point: Values) -> str:
    """Return in words why a claim could not be evaluated at a point."""
    if isinstance(error, Undefined) and point:
        return f"{error} at {described(point)}; exclude that with assuming="
    return str(error) if isinstance(error, Rejected) else "SymPy fails on an instance"
