"""Whether a verdict keeps its guarantee, according to the oracle.

- `proved`: some point is admissible, and at every such point the claim has a value and is true.
- `checked`: the claim has a value and is true at the admissible points of the range that it states.
- `refuted`: the counterexample is admissible, and there the claim has a value and is false.

A verdict is *confirmed* if the oracle agrees wherever it could evaluate, *false* if it disagrees at
the highest precision that it could reach, and *unjudged* if it could evaluate nothing.
"""

import re

import sympy
from sympy import I, Lambda, Rational, S, cos, exp, sin

from .cases import f, g, x, y
from .oracle import NoValue, Oracle, Unknown

CONFIRMED, UNJUDGED = "confirmed", "unjudged"

NUMBERS = [*map(S, (0, 1, -1, 2, 3, -2, 5)), *map(Rational, ("1/2", "-1/2", "2/3", "-1/4", "-7/4"))]
NUMBERS += [S(4), S(-6), I, -I / 2, 1 - I, -2 + 4 * I]
SAMPLES = {
    1: [Lambda(x, e) for e in (cos(x + 1) + x / 3, exp(-(x**2) / 2) - x**3, sin(x) / (9 + x**2))],
    2: [Lambda((x, y), e) for e in (cos(x + 2 * y) + x * y**2, x * exp(-((x - y) ** 2) / 4))],
}
POINTS, DRAWS = 8, 150
PRECISIONS = [(10, 400_000), (20, 1_500_000), (45, 3_000_000)]  # digits, and steps allowed
ENOUGH_STEPS = 60_000  # after which no further point is tried


def judge(case, verdict, rng):
    """Return CONFIRMED, UNJUDGED, or a sentence that says why the verdict is false."""
    if verdict.status == "proved":
        points = admissible_points(case, all_values(case), rng)
        return true_at(case, points) if points else "no point satisfies the assumptions"
    if verdict.status == "checked":
        values = stated_values(case, verdict.reason)
        return (
            true_at(case, admissible_points(case, values, rng)) if values is not None else UNJUDGED
        )
    if verdict.status == "refuted" and verdict.counterexample is not None:
        return false_at(case, verdict.counterexample)
    if verdict.status == "refuted":  # by a divergence, which names no point
        points = admissible_points(case, all_values(case), rng)
        outcomes = {outcome(case, case.statement, point, False)[0] for point in points}
        if outcomes == {True}:
            return "it is true at every point that was tried"
        return CONFIRMED if False in outcomes else UNJUDGED
    return UNJUDGED


def outcome(case, condition, point, expected):
    """Return True, False, NoValue or Unknown, and the work done.

    The precision is raised for as long as the result is not the expected one.
    """
    result, work = Unknown, 0
    for digits, steps in PRECISIONS:
        oracle = Oracle(point, case.sequences, digits, steps)
        try:
            result = oracle.holds(condition)
        except NoValue:
            result = NoValue
        except Unknown:
            return result, work + steps - oracle.steps_left
        work += steps - oracle.steps_left
        if result is expected:
            break
    return result, work


def true_at(case, points):
    judgement, total_work = UNJUDGED, 0
    for point in points:
        result, work = outcome(case, case.statement, point, True)
        if result is NoValue:
            return f"it has no value at {point}"
        if result is False:
            return f"it is false at {point}"
        if result is True:
            judgement = CONFIRMED
        total_work += work
        if total_work > ENOUGH_STEPS:
            break
    return judgement


def false_at(case, counterexample):
    # A recurrence's own index, or a symbol that SymPy does not count as free, may lack a value.
    point = {s: values[0] for s, values in all_values(case).items() if s in case.symbols}
    point |= counterexample
    for condition in case.assuming:
        if outcome(case, condition, point, True)[0] in (False, NoValue):
            return f"{condition} does not hold at {counterexample}"
    # One false part refutes a conjunction, whether or not the other parts have values.
    parts = sympy.And.make_args(case.statement)
    results = [outcome(case, part, point, False)[0] for part in parts]
    if False in results:
        return CONFIRMED
    if NoValue in results:
        return f"it has no value at {counterexample}"
    if all(result is True for result in results) and not is_extreme(counterexample):
        return f"it is true at {counterexample}"
    return UNJUDGED


def is_extreme(point):
    """Whether the sides may differ there by less than any precision shows, as 1 and erf(100) do."""
    numbers = [value for value in point.values() if value.is_Rational]
    return any(max(abs(number.p), number.q) >= 10 for number in numbers)


def all_values(case):
    """The values to try for each symbol and each function of real variables."""
    values = {}
    for symbol in case.symbols:
        kinds = [kind for kind, holds in symbol.assumptions0.items() if holds]
        values[symbol] = [v for v in NUMBERS if all(getattr(v, f"is_{kind}") for kind in kinds)]
    for call in sympy.ordered(sympy.Tuple(case.statement, *case.assuming).atoms(f, g)):
        values[call.func] = SAMPLES[len(call.args)]
    return values


def stated_values(case, reason):
    """The values that a `checked` verdict lists, or None if its sample of a sequence is unknown."""
    extent = reason.partition("but not proved")[0]
    if "one sample of" in extent and not case.sequences:
        return None
    values = all_values(case)
    for name in values:
        if span := re.search(rf"\b{name} from (-?\d+) to (-?\d+)", extent):
            low, high = map(int, span.groups())
            values[name] = [S(j) for j in sorted(range(low, high + 1), key=abs)[:10]]
        elif listed := re.search(rf"\b{name}(\([^)]*\))? in \{{(.*?)\}}", extent):
            variables, texts = listed.groups()
            values[name] = list(S(f"[{texts}]"))
            if variables:
                values[name] = [Lambda(S(variables), formula) for formula in values[name]]
        elif name not in {sequence.index for sequence in case.sequences.values()}:
            return None
    return values


def admissible_points(case, values, rng):
    """Some points that satisfy the assumptions. The first values, often special, are preferred."""
    points = []
    for draw in range(DRAWS):
        point = {name: rng.choice(axis[: 1 + 2 * draw]) for name, axis in values.items()}
        if point not in points and all(may_hold(case, c, point) for c in case.assuming):
            points.append(point)
            if len(points) == POINTS:
                break
    return points


def may_hold(case, condition, point):
    """Whether an assumption holds. A recurrence is not evaluated before its first values."""
    try:
        return Oracle(point, case.sequences).holds(condition)
    except NoValue:
        return False
    except Unknown:
        return bool(case.sequences)
