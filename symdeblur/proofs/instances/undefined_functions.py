"""What instances put in place of a user's undefined functions, such as a(n), a[n] and f(x).

There are three kinds. A function of real variables is replaced by each of a few smooth sample
functions. A sequence that the assumptions define is computed from its recurrence, as that was
typed. Any other sequence gets an arbitrary value for each member that the claim mentions.
`survey` chooses the samples, and `point_values` computes the members.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import sympy
from sympy import And, Basic, Dummy, Eq, Expr, Indexed, Lambda, S, Symbol, cos, exp, sin
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef

from ..checker.effort import require

UNDEFINED_CALLS = (AppliedUndef, Indexed)

_x = Symbol("x")
# Smooth functions whose derivatives all grow at most like polynomials, each with what is known of
# its values. They differ in parity, in frequency and in growth, and can be integrated exactly.
_SAMPLES = [
    (sin(_x), "real"),
    (exp(-((_x - 1) ** 2)), "positive"),
    (_x**6 + _x**3 + 1, "positive"),
    (_x * cos(2 * _x) - 1, "real"),
    (2 + cos(3 * _x), "positive"),
]


class DefinedSequence(Protocol):
    """What instances need from the checker's finding that the assumptions define a sequence."""

    @property
    def recurrence(self) -> Eq: ...
    @property
    def index(self) -> Symbol: ...
    @property
    def start(self) -> int: ...


@dataclass(frozen=True)
class Recurrence:
    """An `equation` among the assumptions that holds for each value of `index` from `start` on.

    It determines the member `latest` from the `order` members before it. `first_values` has the
    members that other assumptions give, each with its value.
    """

    equation: Eq
    index: Symbol
    start: int
    latest: Expr
    order: int
    first_values: tuple[tuple[Expr, Expr], ...]

    @property
    def shift(self) -> int:
        """The j for which the `latest` member stands at `index` + j."""
        return int(arguments_of(self.latest)[0] - self.index)


def head_of(call: Expr) -> Any:
    """Return the a of a(n) or of a[n]."""
    return call.base if isinstance(call, Indexed) else call.func


def arguments_of(call: Expr) -> tuple[Expr, ...]:
    """Return the arguments of a(n) or the indices of a[n]."""
    return tuple(call.indices if isinstance(call, Indexed) else call.args)


def with_arguments(call: Expr, arguments: Iterable[Expr]) -> Expr:
    """Return the same function or sequence at other arguments."""
    return Indexed(call.base, *arguments) if isinstance(call, Indexed) else call.func(*arguments)


def typed_recurrences(assuming: Basic, definitions: Iterable[DefinedSequence]) -> list[Recurrence]:
    """Return the recurrences of the defined sequences, as they stand among the assumptions."""
    equations = [c for c in sympy.ordered(And.make_args(assuming)) if isinstance(c, Eq)]
    return [_typed_recurrence(definition, equations) for definition in definitions]


def _typed_recurrence(definition: DefinedSequence, equations: list[Eq]) -> Recurrence:
    """Find the one equation that relates several members of a sequence, and of no other."""
    n = definition.index
    names = {head_of(call).name for call in definition.recurrence.atoms(*UNDEFINED_CALLS)}
    found = []
    for equation in equations:
        members = equation.atoms(*UNDEFINED_CALLS)
        by_shift = {arguments_of(member)[0] - n: member for member in members}
        own = {head_of(member).name for member in members} == names
        if own and len(by_shift) > 1 and all(shift.is_Integer for shift in by_shift):
            latest, order = by_shift[max(by_shift)], int(max(by_shift) - min(by_shift))
            given = _first_values(head_of(latest), equations)
            found.append(Recurrence(equation, n, definition.start, latest, order, given))
    require(len(found) == 1, "no single assumption states {}", definition.recurrence)
    return found[0]


def _first_values(head: Any, equations: list[Eq]) -> tuple[tuple[Expr, Expr], ...]:
    """Return the members at fixed indices that the equations give, each with its value."""
    return tuple(
        (member, value)
        for equation in equations
        for member, value in (equation.args, equation.args[::-1])
        if isinstance(member, UNDEFINED_CALLS) and head_of(member) == head
        if arguments_of(member)[0].is_Integer and not value.has(*UNDEFINED_CALLS)
    )


def arbitrary_value(member: Expr, earlier_choices: int) -> Expr:
    """Return a value for a member of an unknown sequence, within the sequence's own assumptions.

    Each new member gets a new size, and the signs vary, so that few identities hold by chance.
    """
    size = S(earlier_choices**2 + 2)
    preferred = -size if sum(index.p for index in arguments_of(member)) % 2 else size
    allowed = [v for v in (preferred, -preferred) if check_assumptions(v, against=member)]
    require(allowed, "no value was found for {}", member)
    return allowed[0]


def sample_functions(expr: Basic, recurrences: Iterable[Recurrence]) -> dict[Any, list[Lambda]]:
    """Return the samples for each undefined function of real variables in an expression.

    A function counts as a sequence, and gets no samples, if it has a recurrence or if all the
    symbols in its arguments are integers or summation indices.
    """
    defined = {head_of(recurrence.latest) for recurrence in recurrences}
    indices = {k for total in expr.atoms(sympy.Sum, sympy.Product) for k in total.variables}
    calls = {
        call.func: call
        for call in sympy.ordered(expr.atoms(AppliedUndef))
        if call.func not in defined and not all(s.is_integer for s in call.free_symbols - indices)
    }
    samples = {f: _samples(call, offset) for offset, (f, call) in enumerate(calls.items())}
    return {f: found for f, found in samples.items() if found}


def _samples(call: AppliedUndef, offset: int) -> list[Lambda]:
    """Return the samples that meet a function's own assumptions, such as being positive.

    The list is rotated by the offset, so that two functions do not begin with the same sample.
    """
    declared = call.func.default_assumptions
    orientation = -1 if declared.get("nonpositive") else 1
    formulas = [
        formula
        for formula, kind in _SAMPLES[offset:] + _SAMPLES[:offset]
        if check_assumptions(orientation * Dummy(**{kind: True}), **declared)
    ]
    count = len(call.args)
    variables = sympy.symbols("x y z")[:count] if count <= 3 else sympy.symbols(f"x1:{count + 1}")
    samples = []
    for i in range(len(formulas)):
        # Each variable takes another formula. The last factor keeps the product from separating.
        factors = [formulas[(i + j) % len(formulas)].subs(_x, v) for j, v in enumerate(variables)]
        if count > 1:
            factors.append(1 + sum(variables) ** 2)
        samples.append(Lambda(tuple(variables), orientation * math.prod(factors)))
    return samples
