"""The tactics for integrals that hold an arbitrary function f.

Such integrals cannot be evaluated, so they are brought to a normal form in which they cancel. Since
f is arbitrary, ∫ w(u) f(u) du is zero for every f only if the weight w is zero. So there are three
steps:

1. `separate_variables` leaves one variable in each argument of f. The other variables can then be
   integrated out as usual: f(x − u − v) becomes f(x − u), and Gauss's integral removes v.
2. `align_arguments` substitutes, so that all the integrals have f at the same argument.
3. `lower_orders` integrates by parts, so that they all have the same derivative of f.

The other tactics here serve integrals that are symmetric, and integrals of blurs over the time.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Mul, S, Symbol, sqrt

from ...checker.algebra import vanishes
from ...checker.arbitrary import ArbitraryFunction
from ...checker.effort import expanded, factored, instantiate, passes
from ...checker.exponentials import exponent_and_rest, quadratic_coefficients
from ...checker.goals import Goal, Term
from ...checker.primitives import (
    DerivativeVariable,
    UnitSymbol,
    derivative,
    integration_range,
    runs_over_line,
)
from ...checker.rules import Change, Parts, RepeatedParts, Rewrite, Rule
from ..groups import alone, body_of, cancel, families, first_term, variable_orders
from ..symbols import in_fixed_order

_MAX_EXCHANGES = 64  # combinations of the orders of the variables, over the terms of a family

# In a signature, these stand for the variable in question and for every other one.
_THIS, _OTHER = Dummy("this", real=True), Dummy("other", real=True)
# How a variable enters the functions: each function, the position of a coordinate, and its formula.
_Signature = frozenset[tuple[type, int, Expr]]


class _Occurrence(NamedTuple):
    """A `variable` that the functions in the term at position `at` hold, and its `signature`."""

    at: int
    variable: Symbol
    signature: _Signature


def exchange_variables(goal: Goal) -> Iterator[Rewrite]:
    """Cancel multiple integrals after exchanging variables, as for f(u) f(v) or f(x − u − v)."""
    for family in families(goal):
        first = first_term(goal, family)
        if len(first.variables) < 2 or not first.body.has(ArbitraryFunction):
            continue
        choices = []
        for i, order in family[1:]:
            indices = order[: len(first.indices)]
            choices.append([(i, indices + v) for v in variable_orders(first, goal.terms[i])])
        for others in islice(product(*choices), 1, _MAX_EXCHANGES):  # `cancel` has tried the first.
            group = (family[0], *others)
            if vanishes(body_of(goal, group), goal.region + first.guards):
                yield Rewrite(group)


def fix_gaussian_width(goal: Goal) -> Iterator[Change]:
    """Substitute so that a Gaussian is exp(−x²), if its width is 0 at an end of another variable.

    That is the case in an integral of blurs over the time from 0. The width then moves into the
    argument of the function, where integration by parts finds the value at the time 0.
    """
    for i, term in enumerate(goal.terms):
        if len(term.variables) < 2 or not term.body.has(ArbitraryFunction):
            continue
        exponent, _ = exponent_and_rest(term.body)
        ends = [{y: end} for y in term.variables for end in integration_range(y) if end.is_finite]
        for x in filter(runs_over_line, term.variables):
            a, b, _ = quadratic_coefficients(exponent, x)
            _, denominator = a.as_numer_denom()
            if any(expanded(instantiate(denominator, end)) == 0 for end in ends):
                yield Change(i, x, sqrt(factored(1 / a)), factored(b / (2 * a)))


def separate_variables(goal: Goal) -> Iterator[Change]:
    """Shift a variable over the line by the others that share an argument of a function with it.

    This is Gaussian elimination on the arguments. A variable that is already alone in one argument
    is never shifted, so that argument stays as it is.
    """
    for i, term in enumerate(goal.terms):
        forms = _linear_forms(term)
        variables_in = {form: [x for x in term.variables if form.has(x)] for form in forms}
        settled = {found[0] for found in variables_in.values() if len(found) == 1}
        for form, variables in variables_in.items():
            pivots = [x for x in variables if runs_over_line(x) and x not in settled]
            if len(variables) > 1 and pivots:
                x = min(pivots, key=lambda x: sum(other.has(x) for other in forms))
                others = Add(*(derivative(form, y) * y for y in variables if y != x))
                slope = derivative(form, x)
                # A bare −x as the argument would be hard to read, so the sign changes too.
                is_bare = expanded(form - others) == -x
                yield Change(i, x, -S.One if is_bare else S.One, expanded(-others / slope))


def _linear_forms(term: Term) -> list[Expr]:
    """Return the largest parts of the functions' arguments that are linear in the variables.

    For example, in the variable u, both f(x − u) and f((x − u)²) give x − u.
    """

    def parts(e: Expr) -> Iterator[Expr]:
        if not e.has(*term.variables):
            return
        if not any(derivative(e, x).has(*term.variables) for x in term.variables):
            yield e
        elif not isinstance(e, ArbitraryFunction):  # An inner function has its own turn.
            for argument in e.args:
                yield from parts(argument)

    calls = in_fixed_order(term.body.atoms(ArbitraryFunction)) if term.variables else []
    return list(dict.fromkeys(p for call in calls for c in call.point for p in parts(c)))


def align_arguments(goal: Goal) -> Iterator[Change]:
    """Substitute in one integral, so that its functions get the arguments of another's.

    The most common arguments are kept. Those on a half-line go first, since they cannot be shifted,
    and those with an index of summation go last, since no other term can take them.
    """
    occurrences = [
        _Occurrence(i, x, signature)
        for i, term in enumerate(goal.terms)
        for x in term.variables
        if (signature := _signature(term, term.body, x))
    ]
    counts = Counter(o.signature for o in occurrences)

    def preference(occurrence: _Occurrence) -> tuple[bool, bool, int]:
        indices = goal.terms[occurrence.at].indices
        has_index = any(formula.has(*indices) for _, _, formula in occurrence.signature)
        return runs_over_line(occurrence.variable), has_index, -counts[occurrence.signature]

    occurrences.sort(key=preference)
    for rank, moved in enumerate(occurrences):
        for model in occurrences[:rank]:
            if model.signature == moved.signature:
                break
            if isinstance(model.variable, UnitSymbol) == isinstance(moved.variable, UnitSymbol):
                yield from _matching_changes(goal, moved, model)


def _signature(term: Term, body: Expr, x: Symbol) -> _Signature:
    """Return how x enters the functions of a body, apart from their orders and its own name."""
    names = dict.fromkeys(term.variables, _OTHER) | {x: _THIS}
    return frozenset(
        (call.func, i, factored(instantiate(call.point[i], names)))
        for call in body.atoms(ArbitraryFunction)
        for i in call.coordinates_with(x)
    )


def _slopes_and_offsets(term: Term, x: Symbol) -> Iterator[tuple[Expr, Expr]]:
    """Yield a and b for each linear form ax + b in the functions that holds no other variable."""
    for form in _linear_forms(term):
        if [y for y in term.variables if form.has(y)] == [x]:
            yield derivative(form, x), instantiate(form, {x: S.Zero})


def _matching_changes(goal: Goal, moved: _Occurrence, model: _Occurrence) -> Iterator[Change]:
    """Yield the substitutions that take a linear form to the model's, and give its signature."""
    term, x = goal.terms[moved.at], moved.variable
    targets = _slopes_and_offsets(goal.terms[model.at], model.variable)
    for (a, b), (target_a, target_b) in product(_slopes_and_offsets(term, x), targets):
        scale, offset = factored(target_a / a), factored((target_b - b) / a)
        changed = instantiate(term.body, {x: scale * x + offset})
        if _signature(term, changed, x) == model.signature:
            yield Change(moved.at, x, scale, offset)


def reflect(goal: Goal) -> Iterator[Change]:
    """Change the sign of a linear form such as x − u in f((x − u)²), if terms then cancel."""
    for i, term in enumerate(goal.terms):
        for x in filter(runs_over_line, term.variables):
            for a, b in _slopes_and_offsets(term, x):
                rule = Change(i, x, S.NegativeOne, factored(-2 * b / a))
                if passes(rule.apply, goal) and any(cancel(*rule.apply(goal))):
                    yield rule


def lower_orders(goal: Goal) -> Iterator[Rule]:
    """Integrate by parts, to lower a derivative toward the least order that the goal has of it.

    Of several functions under one integral, only the first is lowered, since that raises the rest.
    """
    for i, term in enumerate(goal.terms):
        for x in term.variables:
            calls = [call for call in term.body.atoms(ArbitraryFunction) if call.has(x)]
            if not calls:
                continue
            first = min(calls, key=lambda call: (str(call.func), str(call.point)))
            positions = first.coordinates_with(x)
            if len(positions) == 1:
                same = [c for c in calls if (c.func, c.point) == (first.func, first.point)]
                yield from _lower(goal, i, x, in_fixed_order(same), positions[0])


def _lower(
    goal: Goal, i: int, x: Symbol, calls: list[ArbitraryFunction], position: int
) -> Iterator[Rule]:
    """Lower the highest of some derivatives at one point, in the coordinate that holds x."""
    term = goal.terms[i]
    highest = max(calls, key=lambda call: call.orders[position].as_coeff_Add()[0])
    count = highest.orders[position] - _least_order(goal, highest, position)
    slope = derivative(highest.point[position], x)
    weight = term.body / highest
    if count == 0 or weight.has(highest):
        return
    if len(calls) == 1 and runs_over_line(x) and not slope.has(*term.variables):
        name_without_number = x.name.rstrip("0123456789") or x.name
        variable = DerivativeVariable(name_without_number, real=True)
        rule = RepeatedParts(i, x, highest, count, variable)
        if count.is_Integer:
            rule = replace(rule, bodies=_collected(rule.integrand(term), x))
        yield rule
    if count.is_Integer:
        # With F the derivative below the highest, the integrand is w·Fᵖ·F′, and Fᵖ⁺¹ is integrated.
        below = highest.differentiated(position, -1)
        power = weight.as_powers_dict().get(below, 0)
        weight /= below**power * slope
        if not weight.has(below):
            primitive = below ** (power + 1) / (power + 1)
            remainder = _collected(-derivative(weight, x) * primitive, x)
            yield Parts(
                alone(goal, i), x, Add(*_collected(weight * primitive, x)), remainder=remainder
            )


def _least_order(goal: Goal, call: ArbitraryFunction, position: int) -> Expr:
    """Return the least order of a function in one coordinate, or 0 if the orders do not compare."""
    order = call.orders[position]
    gaps = [c.orders[position] - order for t in goal.terms for c in t.body.atoms(call.func)]
    return order + min(gaps) if all(gap.is_Integer for gap in gaps) else S.Zero


def _collected(integrand: Expr, x: Symbol) -> tuple[Expr, ...]:
    """Multiply out an integrand, and add up the products that differ in a rational factor only."""
    constant, varying = integrand.as_independent(x, as_Add=False)
    sums = [f for f in Mul.make_args(varying) if f.is_Add and not f.is_rational_function()]
    others = [f for f in Mul.make_args(varying) if f not in sums]
    totals: dict[Expr, Expr] = {}
    for choice in product(*map(Add.make_args, sums)):
        factors = Mul.make_args(Mul(constant, *others, *choice))
        shape = Mul(*(f for f in factors if not _is_rational(f)))
        totals[shape] = totals.get(shape, S.Zero) + Mul(*filter(_is_rational, factors))
    return tuple(factored(total) * shape for shape, total in totals.items())


def _is_rational(factor: Expr) -> bool:
    """Return whether a factor is a rational function of its symbols, with no other function."""
    return bool(factor.is_rational_function() and not factor.has(ArbitraryFunction))
