"""Choosing the points at which a claim is evaluated, in search of a counterexample.

Each symbol, and each undefined function of real variables, has a list of values, its *axis*. The
*box* of side s holds every point whose coordinates are among the first s values of their axes, and
a *shell* holds the points that the box gains when its side grows by one. A point is *admissible* if
it satisfies the claim's assumptions. The claim is evaluated as it was typed.

`check` runs a `Survey` briefly before it looks for a proof, and at length if it finds none.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from sympy import And, Basic, Expr, IndexedBase, Lambda, Rational, S, Symbol
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef

from ...arguments import shown
from ..checker.effort import FAILURES, Rejected, TooCostly, check_budget
from ..claim import Claim
from .failures import NoValueAtPoint
from .point_values import Instance, Values
from .undefined_functions import (
    DefinedSequence,
    Recurrence,
    head_of,
    sample_functions,
    typed_recurrences,
)

Axes = dict[Any, list[Expr]]  # for each symbol or undefined function

# Values for a symbol that is not an integer, in the order of preference.
_FRACTIONS = ["1", "0", "-1", "1/2", "-7/3", "2", "-2", "-1/3", "1/5", "7/3", "-1/8"]
_NUMBERS = [*map(Rational, _FRACTIONS), sympy.sqrt(2), sympy.I]
# Values far from those of the box, which are tried with both signs when no proof is found.
_MAGNITUDES = [Rational(10) ** e for e in (1, -1, 2, -2, 3, -3)] + [
    S(4),
    S(30),
    S(10**6),
    S(1) / 10**6,
]
_COMPLEX_NUMBERS = [sympy.I, -1 - 2 * sympy.I]
_LARGE_INTEGERS = [S(50), S(101)]

_OTHER_AXIS_LENGTH = 5
_INTEGER_AXIS_LENGTH = 31
_POINTS = 400  # after which the box stops growing
_FIRST_PASS_SIDE = 6
_FIRST_PASS_POINTS = 36
_INTEGER_STEPS = (0, 1, 2, 5)  # places on the integers' axes at which the magnitudes are tried
_MOST_SUGGESTIONS = 12  # numbers of a claim, near which it is tried


def symbols_of(claim: Claim) -> list[Symbol]:
    """Return the free symbols in the order of their names, without the names of sequences."""
    both = sympy.Tuple(claim.statement, claim.assuming)
    free = both.free_symbols - {base.label for base in both.atoms(IndexedBase)}
    return sorted((s for s in free if isinstance(s, Symbol)), key=sympy.default_sort_key)


def admissible(claim: Claim, start: int = 0, definitions: Iterable[DefinedSequence] = ()) -> Values:
    """Return a point that satisfies the assumptions, with its integers at `start` if possible.

    `definitions` names the sequences that the assumptions define by a recurrence.
    """
    recurrences = typed_recurrences(claim.assuming, definitions)
    conditions = _conditions_on_point(claim, recurrences)
    suggested = _suggested_values(conditions)
    midpoints = [(a + b) / 2 for a, b in itertools.pairwise(sorted(suggested))]
    small_integers = [*map(S, (start, 0, 1, 2, 3, -1, -2))]
    samples = _sample_axes(claim, recurrences)
    numbers = _real_if(bool(samples), _NUMBERS)
    axes: Axes = {}
    for symbol in _symbols_of_point(claim, recurrences):
        preferred = small_integers if symbol.is_integer else numbers
        values = _allowed(symbol, [*preferred, *suggested, *midpoints, *map(S, range(4, 40))])
        axes[symbol] = values if symbol in conditions.free_symbols else values[:1]
    for function, found in samples.items():
        axes[function] = found if claim.assuming.has(function) else found[:1]
    with suppress(TooCostly):
        for side in range(_longest(axes)):
            for point in _shell(axes, side):
                check_budget()
                if _satisfies(Instance(point, recurrences), conditions):
                    return point
    reason = "no values were found that satisfy the assumptions, which may be contradictory"
    if claim.assuming.has(AppliedUndef, IndexedBase):
        reason += "; to define a sequence, assume its first values and a recurrence"
    raise Rejected(reason)


def described(point: Values) -> str:
    """Return a point as text, such as "n = 2, x = 1/2, f(x) = sin(x)"."""
    return ", ".join(f"{_label(name, value)} = {_formula(value)}" for name, value in point.items())


def _label(name: Any, value: Expr) -> str:
    """Return the name of a symbol, or that of a function with the variables of its sample."""
    return str(name(*value.variables) if isinstance(value, Lambda) else name)


def _formula(value: Expr) -> str:
    """Return a number, or the formula of a sample function, as text."""
    return shown(value.expr if isinstance(value, Lambda) else value)


@lru_cache(maxsize=4096)
def allows(symbol: Symbol, value: Expr) -> bool:
    """Return whether a value meets a symbol's own assumptions."""
    return bool(check_assumptions(value, **symbol.assumptions0))


def _allowed(symbol: Symbol, values: Sequence[Expr]) -> list[Expr]:
    """Return the values that meet a symbol's own assumptions, in order and without repeats."""
    return [value for value in dict.fromkeys(values) if allows(symbol, value)]


def _satisfies(instance: Instance, condition: Basic) -> bool:
    """Return whether a condition is known to hold at an instance."""
    with suppress(*FAILURES):
        return instance.holds(condition)
    return False


def _conditions_on_point(claim: Claim, recurrences: list[Recurrence]) -> Basic:
    """Return the assumptions other than the recurrences.

    A recurrence is solved for each member in turn, so it holds at every index. First values remain
    among the conditions, and are checked like any other.
    """
    equations = {recurrence.equation for recurrence in recurrences}
    if not equations:
        return claim.assuming
    return And(*(c for c in And.make_args(claim.assuming) if c not in equations))


def _symbols_of_point(claim: Claim, recurrences: list[Recurrence]) -> list[Symbol]:
    """Return the symbols that need a value: all but an index that only recurrences use."""
    elsewhere = claim.statement.free_symbols | _conditions_on_point(claim, recurrences).free_symbols
    for recurrence in recurrences:
        elsewhere |= recurrence.equation.free_symbols - {recurrence.index}
    return [symbol for symbol in symbols_of(claim) if symbol in elsewhere]


def _sample_axes(claim: Claim, recurrences: list[Recurrence]) -> Axes:
    """Return the axes of the undefined functions of real variables."""
    return sample_functions(sympy.Tuple(claim.statement, claim.assuming), recurrences)


def _real_if(has_functions: bool, values: list[Expr]) -> list[Expr]:
    """Return the values, but only the real ones for a claim about functions of real variables."""
    return [value for value in values if value.is_real or not has_functions]


def _is_integer(name: Any) -> bool:
    """Return whether an axis belongs to an integer symbol."""
    return isinstance(name, Symbol) and bool(name.is_integer)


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


class Survey:
    """The search for a counterexample to a claim, around the admissible point `origin`.

    The claim is true at `count` admissible points of the box of this `side`. If it could not be
    evaluated at some other point of the box, `obstacle` says why. `definitions` names the sequences
    that the assumptions define by a recurrence.
    """

    def __init__(
        self, claim: Claim, origin: Values, definitions: Iterable[DefinedSequence] = ()
    ) -> None:
        self.claim = claim
        self.recurrences = typed_recurrences(claim.assuming, definitions)
        self.conditions = _conditions_on_point(claim, self.recurrences)
        self.origin = origin
        self.side = 0
        self.counterexample: Instance | None = None
        self.obstacle = ""
        self._true_points: list[Values] = []
        samples = _sample_axes(self.claim, self.recurrences)
        self.has_functions = bool(samples)
        self.symbols = [name for name in origin if name not in samples]
        self.axes: Axes = {s: self._axis(s, origin[s]) for s in self.symbols}
        self.axes |= {f: list(dict.fromkeys([origin[f], *found])) for f, found in samples.items()}

    @property
    def count(self) -> int:
        """The number of points of the box at which the claim has been found true."""
        return len(self._true_points)

    def _axis(self, symbol: Symbol, first: Expr) -> list[Expr]:
        """Return the values of a symbol: consecutive integers, or a few assorted numbers."""
        if symbol.is_integer:
            steps = [sign * i for i in range(2 * _INTEGER_AXIS_LENGTH) for sign in (1, -1)]
            return _allowed(symbol, [first + step for step in steps])[:_INTEGER_AXIS_LENGTH]
        numbers = _real_if(self.has_functions, _NUMBERS)
        values = _allowed(symbol, [first, *numbers, first + S.Half, first - S.Half])
        # Values that are admissible when the other symbols stay at the origin come first.
        values.sort(key=lambda value: not self._is_admissible(self.origin | {symbol: value}))
        return values[:_OTHER_AXIS_LENGTH]

    def _is_admissible(self, point: Values) -> bool:
        """Return whether a point is known to satisfy the assumptions."""
        return _satisfies(Instance(point, self.recurrences), self.conditions)

    def scout(self) -> None:
        """Try the first integers and the sample functions, at one value of each other symbol."""
        axes = dict(self.axes)
        for symbol in self.symbols:
            if not symbol.is_integer:
                axes[symbol] = [next((v for v in axes[symbol] if v != 0), axes[symbol][0])]
        points = (point for side in range(_FIRST_PASS_SIDE) for point in _shell(axes, side))
        self._try_outside_box(itertools.islice(points, _FIRST_PASS_POINTS))

    def grow(self, side: int = _INTEGER_AXIS_LENGTH) -> None:
        """Grow the box to this side at most. Only whole shells count, so that it stays a box."""
        side = min(side, _longest(self.axes))
        with suppress(TooCostly):
            while self.side < side and self.count < _POINTS and not self.counterexample:
                self._true_points += list(filter(self._try, _shell(self.axes, self.side)))
                self.side += 1

    def probe(self) -> None:
        """Try points far from the box: the statement's own numbers, and extreme magnitudes."""
        for value in _suggested_values(self.claim.statement):
            self._try_outside_box(self._moved(self.origin, self.symbols, value))
        self._try_outside_box(self._points_of_extreme_magnitude())

    def _points_of_extreme_magnitude(self) -> Iterator[Values]:
        """Yield points where a symbol is large or small, then points where an integer is large."""
        integers = [symbol for symbol in self.symbols if symbol.is_integer]
        others = [symbol for symbol in self.symbols if not symbol.is_integer]
        values = [sign * size for size in _MAGNITUDES for sign in (1, -1)]
        if isinstance(self.claim.statement, sympy.Eq):  # An inequality is not meant for complex x.
            values += _real_if(self.has_functions, _COMPLEX_NUMBERS)
        stepped = [name for name in self.axes if name not in others]
        for step in _INTEGER_STEPS if stepped else (0,):
            base = self.origin | {s: self.axes[s][step % len(self.axes[s])] for s in stepped}
            for value in values:
                yield from self._moved(base, others, value)
        for large, small in itertools.permutations(others, 2):
            if allows(large, _MAGNITUDES[0]) and allows(small, _MAGNITUDES[1]):
                yield self.origin | {large: _MAGNITUDES[0], small: _MAGNITUDES[1]}
        for value in _LARGE_INTEGERS:
            yield from self._moved(self.origin, integers, value)

    @staticmethod
    def _moved(point: Values, symbols: list[Symbol], value: Expr) -> Iterator[Values]:
        """Yield the point with each of the symbols at the value, and then with all of them."""
        movable = [symbol for symbol in symbols if allows(symbol, value)]
        for symbol in movable:
            yield point | {symbol: value}
        if len(movable) > 1:
            yield point | dict.fromkeys(movable, value)

    def _try_outside_box(self, points: Iterable[Values]) -> None:
        """Look for a counterexample at points that do not count, and so raise no obstacle."""
        obstacle = self.obstacle
        with suppress(TooCostly):
            for point in points:
                check_budget()
                with suppress(TooCostly):  # The numbers at the next point may be smaller.
                    self._try(point)
        self.obstacle = obstacle

    def _try(self, point: Values) -> bool:
        """Return whether a point is admissible and the statement is true there.

        The first counterexample and the first obstacle are recorded.
        """
        if self.counterexample:
            return False
        instance = Instance(point, self.recurrences)
        try:
            if not instance.holds(self.conditions):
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
        """Return in words where the statement has been found true.

        A value is listed only if it occurs in a point at which the statement was evaluated.
        """
        ranges = []
        for name, axis in self.axes.items():
            occurring = {point[name] for point in self._true_points}
            ranges.append(_range_in_words(name, [value for value in axis if value in occurring]))
        members = self.claim.statement.atoms(AppliedUndef, IndexedBase)
        not_sampled = {str(name) for name in self.axes}
        not_sampled |= {head_of(recurrence.latest).name for recurrence in self.recurrences}
        sequences = sorted({member.name for member in members} - not_sampled)
        ranges += [f"one sample of {name}" for name in sequences]
        if not ranges:
            return "when both sides are evaluated"
        points = "one admissible point" if self.count == 1 else f"{self.count} admissible points"
        return f"at the {points} with {', '.join(ranges)}"


def _range_in_words(name: Any, values: list[Expr]) -> str:
    """Return "n from −2 to 5 except 0", or "x in {1, 1/2}"."""
    if _is_integer(name) and len(values) > 1:
        low, high = min(values), max(values)
        missing = [i for i in range(low, high) if S(i) not in values and allows(name, S(i))]
        if len(missing) < len(values):
            exceptions = f" except {' and '.join(map(shown, missing))}" if missing else ""
            return f"{name} from {shown(low)} to {shown(high)}{exceptions}"
    return f"{_label(name, values[0])} in {{{', '.join(map(_formula, values))}}}"


def _obstacle(error: BaseException, point: Values) -> str:
    """Return in words why a claim could not be evaluated at a point."""
    if isinstance(error, NoValueAtPoint) and point:
        return f"{error} at {described(point)}; exclude that with assuming="
    return str(error) if isinstance(error, Rejected) else "SymPy fails on an instance"
