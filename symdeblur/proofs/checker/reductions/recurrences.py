"""A user's sequence, defined among the assumptions by first values and a recurrence.

For example, the assumptions Eq(a(0), 1) and Eq(a(n + 1), 2*a(n)) define a. The recurrence is then
read as a definition: it holds for every n, and not only for the n of the claim. That reading
applies if a first value is given, or if the claim speaks of a(0).

The gate calls `with_sequences_defined` last. It replaces the undefined function by a new subclass
of `Recurrent`, with which the algebra computes as it does with Legendre's polynomials. The proof
assumes no fact for this, because the recurrence is an assumption of the claim.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Dummy, Eq, Expr, I, S, Symbol, Tuple
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..binders import bound_variables, rebuilt, substitute
from ..effort import check_budget, expanded, instantiate, require
from ..reading.conditions import CaseSplitter
from ..regions import Region
from ..regularity import evaluate_at, require_regular
from ..sequences import Law, Recurrent
from ..signs import is_real

_HIGHEST_ORDER = 24  # the number of first values; the algebra carries an unknown for each
_MALFORMED = "{} does not give a member at n + j by earlier ones, for an integer n"
_STARTS_LATE = (
    "the recurrence is assumed only for {} ≥ {}, which leaves out its first values; "
    "to bound the claim alone, give the recurrence an index of its own"
)


@dataclass(frozen=True)
class Definition:
    """A `recurrence` that was taken to hold for every value of `index` from `start` on."""

    recurrence: Eq
    index: Symbol
    start: int


class _GivenValue(NamedTuple):
    """The value of a member such as a(0), and the assumption that gives it, if there is one."""

    value: Expr
    equation: Eq | None


class _Sequence(NamedTuple):
    """A sequence as the checker knows it."""

    member: Callable[..., Expr]  # takes the place of the user's function
    first_equations: list[Eq]  # the assumptions that have become its first values
    definition: Definition


def with_sequences_defined(
    relation: Basic, conditions: list[Boolean]
) -> tuple[Basic, list[Boolean], list[Definition]]:
    """Return a relation and its assumptions with each defined sequence as a `Recurrent`.

    The equations that make up a definition leave the assumptions, and every other assumption stays.
    The bound variables must have been renamed apart, so that none captures a symbol of a value.
    """
    definitions = []
    calls = sympy.ordered(Tuple(*conditions).atoms(AppliedUndef))
    constants = {
        call.func for call in Tuple(relation, *conditions).atoms(AppliedUndef) if not call.args
    }
    for f in dict.fromkeys(call.func for call in calls if call.func not in constants):
        equations = [c for c in conditions if isinstance(c, Eq) and c.has(f)]
        given = _given_values(f, equations)
        if not given:
            given = {m: _GivenValue(m, None) for m in relation.atoms(f) if m.args[0] == 0}
        recurrences = [equation for equation in equations if _is_recurrence(f, equation)]
        if not (given and recurrences):
            continue
        # Any other equation speaks of one n alone. A second recurrence would be taken so unnoticed.
        own = [c for c in recurrences if c.atoms(AppliedUndef) == c.atoms(f)]
        require(len(own) == 1, "{} needs one recurrence in its own members", Symbol(str(f)))
        (recurrence,) = own
        conditions = [c for c in conditions if c != recurrence]
        sequence = _sequence(f, recurrence, given, conditions)
        claim = Tuple(relation, *(c for c in conditions if c not in sequence.first_equations))
        _require_fixed_parameters(f, claim, sequence.definition, given)
        relation, *conditions = _with_calls_replaced(claim, f, sequence.member)
        definitions.append(sequence.definition)
    return relation, conditions, definitions


def _given_values(f: type, equations: list[Eq]) -> dict[Expr, _GivenValue]:
    """Return the members at fixed indices that the equations give, free of unknown functions."""
    return {
        member: _GivenValue(value, equation)
        for equation in equations
        for member, value in (equation.args, equation.args[::-1])
        if member.func == f and member.args[0].is_Integer and not value.has(AppliedUndef)
    }


def _is_recurrence(f: type, equation: Eq) -> bool:
    """Return whether an equation relates members at two or more symbolic indices."""
    return len({m.args[0] for m in equation.atoms(f) if not m.args[0].is_Integer}) > 1


def _require_fixed_parameters(
    f: type, claim: Basic, definition: Definition, given: dict[Expr, _GivenValue]
) -> None:
    """Reject a claim that varies a parameter of the sequence, which is defined for one value.

    Whether Integral(a(n), (x, 0, 1)) varies the x in the recurrence for a is a matter of taste. So
    a bound variable is compared with the parameters by its name.
    """
    recurrence = definition.recurrence
    further_arguments = {m.args[1:] for m in Tuple(claim, recurrence, *given).atoms(f)}
    failure = "the members of {} differ in more than the index"
    require(len(further_arguments) == 1, failure, recurrence)
    formulas = Tuple(recurrence, *(value for value, _ in given.values()))
    names = {symbol.name for symbol in formulas.free_symbols - {definition.index}}
    for node in sympy.preorder_traversal(claim):
        if any(variable.name in names for variable in bound_variables(node)):
            require(not node.has(f), "a parameter of {} is bound", recurrence)


def _with_calls_replaced(expr: Basic, f: type, member: Callable[..., Expr]) -> Basic:
    """Return an expression with `member` in the place of the function f, at every depth."""
    arguments = [_with_calls_replaced(part, f, member) for part in expr.args]
    return member(*arguments) if expr.func == f else rebuilt(expr, arguments)


def _sequence(
    f: type, recurrence: Eq, given: dict[Expr, _GivenValue], conditions: list[Boolean]
) -> _Sequence:
    """Return the sequence that a recurrence and the given values define, or reject them."""
    members = list(sympy.ordered(recurrence.atoms(f)))
    further_arguments = members[0].args[1:]
    index_symbols = Tuple(*(member.args[0] for member in members)).free_symbols
    require(len(index_symbols) == 1, _MALFORMED, recurrence)
    (n,) = index_symbols
    shifts = [member.args[0] - n for member in members]
    require(n.is_integer and all(shift.is_Integer for shift in shifts), _MALFORMED, recurrence)
    least_shift, order = int(min(shifts)), int(max(shifts) - min(shifts))
    check_budget(order, _HIGHEST_ORDER)

    # The recurrence holds from n = start on, where its lowest member has the index `lowest`.
    earliest = int(min(member.args[0] for member in given)) - least_shift
    start = max([earliest, *_lower_bounds(n, conditions)])
    lowest = start + least_shift
    first_members = [f(lowest + j, *further_arguments) for j in range(order)]
    require(start == earliest or all(m in given for m in first_members), _STARTS_LATE, n, S(start))
    # A first value that is not given stands for itself.
    first = [given.get(member, _GivenValue(member, None)) for member in first_members]
    first_values = [value for value, _ in first]
    require(not Tuple(*first_values, *further_arguments).has(n), _MALFORMED, recurrence)

    # One step, in a symbol for the index of its lowest member and a symbol for each member.
    index = Dummy("n", integer=True)
    slots = [Dummy(str(f(n + least_shift + j))) for j in range(order + 1)]  # named for messages
    region = (index - lowest,)
    slot_of = {m: slots[shift - least_shift] for m, shift in zip(members, shifts, strict=True)}
    scope = {n: index - least_shift}
    left, right = (_parsed(substitute(side, slot_of), scope, region) for side in recurrence.args)
    initial = [_parsed(value, scope, region) for value in first_values]
    step = _solved_for_last(left - right, slots, region, recurrence)
    parameters, formulas_at = _parametrised(Tuple(step, *initial), index, slots, region)

    def following(i: Expr, earlier: list[Expr], *values: Expr) -> Expr:
        step_at_values = formulas_at(*values)[0]
        return instantiate(
            step_at_values, dict(zip((index, *slots[:-1]), (i, *earlier), strict=True))
        )

    _require_own_assumptions(f, initial, lambda i, ms: following(i + lowest, ms, *parameters))
    law = Law(
        lambda i, *_, **__: f(i, *further_arguments),
        lambda *values: formulas_at(*values)[1:],
        following,
        lowest=lowest,
    )
    recurrent = type(str(f), (Recurrent,), {"law": law})

    def member(i: Expr, *others: Expr) -> Expr:
        if not (i.is_Integer and i < lowest):
            return recurrent(i, *parameters, evaluate=False)
        require(f(i, *others) in given, "{} comes before the first values", f(i, *others))
        return given[f(i, *others)].value

    first_equations = [equation for _, equation in first if equation is not None]
    return _Sequence(member, first_equations, Definition(recurrence, n, start))


def _parsed(expr: Expr, scope: dict[Symbol, Expr], region: Region) -> Expr:
    """Return an expression by primitive functions. It must have a value, and need no cases."""
    pieces = CaseSplitter(known=set()).pieces(expr, scope, region)
    require(len(pieces) == 1, "{} would split a recurrence into cases", expr)
    ((_, value),) = pieces
    require_regular(value, region, set())
    return value


def _solved_for_last(difference: Expr, slots: list[Symbol], region: Region, recurrence: Eq) -> Expr:
    """Return the highest member as a polynomial in the others, from an expression that is zero.

    It must have a value at each step, for all values of the parameters.
    """
    difference, last = expanded(difference), slots[-1]
    coefficient = sympy.factor(difference.coeff(last))
    rest = expanded(difference - coefficient * last)
    is_linear = coefficient != 0 and not coefficient.has(*slots) and not rest.has(last)
    require(is_linear and rest.is_polynomial(*slots), _MALFORMED, recurrence)
    for part in (rest, 1 / coefficient):
        require_regular(part, region, set())
    return -rest / coefficient


def _parametrised(
    formulas: Tuple, index: Symbol, slots: list[Symbol], region: Region
) -> tuple[list[Expr], Callable[..., list[Expr]]]:
    """Return the parameters of a sequence, and a function that gives the formulas at other values.

    The checker takes a member to have a value if its arguments do, and to be real if they are. So
    the imaginary unit and any first value that is left open count as parameters too. The function
    rejects values at which a formula has a pole.
    """
    parameters = list(sympy.ordered(formulas.atoms(Symbol, AppliedUndef, I) - {index, *slots}))
    generic = [p if p.is_Symbol and not p.is_integer else Dummy() for p in parameters]
    general = instantiate(formulas, dict(zip(parameters, generic, strict=True)))
    as_reals = {p: Dummy(real=True) for p in (*generic, *slots) if not p.is_real}
    stays_real = all(is_real(instantiate(formula, as_reals), region) for formula in general)
    failure = "no rule covers a step of the recurrence"
    require(stays_real and not Tuple(*parameters).has(index), failure)

    @cache
    def formulas_at(*values: Expr) -> list[Expr]:
        point = dict(zip(generic, values, strict=True))
        return [evaluate_at(formula, point, region) for formula in general]

    return parameters, formulas_at


def _require_own_assumptions(
    f: Any, initial: list[Expr], following: Callable[[Expr, list[Expr]], Expr]
) -> None:
    """Reject a sequence that may leave the assumptions of its function, which SymPy has used.

    The test is an induction: the first values meet them, and so does the member after any that do.
    """
    assumptions = f.default_assumptions
    if not assumptions:
        return
    earlier = [Dummy(**assumptions) for _ in initial]
    later = following(Dummy(integer=True, nonnegative=True), earlier)
    are_kept = all(check_assumptions(value, **assumptions) for value in (*initial, later))
    require(are_kept, "{} may leave its own assumptions; declare it without them", Symbol(str(f)))


def _lower_bounds(n: Symbol, conditions: list[Boolean]) -> list[int]:
    """Return the lower bounds on the index of a recurrence.

    Reject any other condition on it, which would leave in doubt where the recurrence holds.
    """
    failure = "the index of a recurrence may only be bounded below, unlike {}; give it its own name"
    signs = {sign: True for sign in ("positive", "nonnegative") if getattr(n, f"is_{sign}")}
    require(n.assumptions0 == Dummy(integer=True, **signs).assumptions0, failure, n)
    bounds = [1 if n.is_positive else 0] if n.is_nonnegative else []
    for condition in conditions:
        if n not in condition.free_symbols or condition.has(AppliedUndef, Recurrent):
            continue
        is_inequality = condition.is_Relational and condition.rel_op not in ("==", "!=")
        is_bound = is_inequality and condition.gts == n and condition.lts.is_Integer
        require(is_bound, failure, condition)
        is_strict = condition.rel_op in ("<", ">")
        bounds.append(int(condition.lts) + 1 if is_strict else int(condition.lts))
    return bounds
