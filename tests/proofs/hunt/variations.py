"""Random changes to a claim: ones that tend to keep it true, and ones that make it a near miss.

No change looks at the assumptions or avoids a name that is in use. So a symbol may be bound twice,
or bound and free at once, and a factor that cancels may have a pole.
"""

from dataclasses import replace

import sympy
from sympy import (
    Abs,
    Add,
    Derivative,
    Expr,
    Integral,
    Mul,
    Piecewise,
    Pow,
    Product,
    Rational,
    S,
    Subs,
    Sum,
    exp,
    log,
    oo,
)
from sympy.core.function import Application

from .cases import i, k, m, n, r, t, x, y, z
from .families import FAMILIES, parameter, small

SIMILAR_FUNCTIONS = {
    sympy.sin: sympy.cos,
    sympy.cos: sympy.cosh,
    sympy.erf: sympy.erfi,
    sympy.erfc: sympy.erf,
    sympy.factorial: sympy.gamma,
    sympy.gamma: sympy.factorial,
    sympy.hermite: sympy.hermite_prob,
    sympy.floor: sympy.ceiling,
    sympy.rf: sympy.ff,
    sympy.Max: sympy.Min,
    sympy.Abs: sympy.re,
}
WEAKER = {sympy.Lt: sympy.Le, sympy.Gt: sympy.Ge}
WIDER = {n: i, t: r, r: y, x: z}  # a symbol with fewer assumptions

# How SymPy refuses to build an expression, such as a comparison of complex numbers.
REFUSALS = (
    TypeError,
    ValueError,
    ZeroDivisionError,
    AttributeError,
    AssertionError,
    NotImplementedError,
)


def random_case(family, rng):
    """Draw a case of a family, vary it up to twice, and spoil two in five."""
    while True:
        try:
            case = FAMILIES[family](rng)
            for _ in range(rng.choice([0, 0, 1, 1, 1, 2])):
                case = rng.choice([nested, combined, respelled])(case, rng)
            if rng.random() < 0.4:
                case = replace(spoiled(case, rng), spoiled=True)
            if is_proper(case):
                return case
        except REFUSALS:
            continue


def is_proper(case):
    """Whether SymPy has left a claim to be checked."""
    whole = sympy.Tuple(case.statement, *case.assuming)
    return not whole.has(S.NaN, S.ComplexInfinity) and S.false not in whole.args


def on_both_sides(case, operation):
    return replace(case, left=operation(case.left), right=operation(case.right))


def nested(case, rng):
    """Bind one of the claim's symbols on both sides."""
    if case.left.has(sympy.Limit) or not case.symbols:
        return case
    symbol = rng.choice(case.symbols)
    if symbol.is_integer:
        span = (symbol, rng.choice([0, 0, 1]), rng.choice([m, n, k, 2]))
        point = rng.choice([0, 1, m, n + 1, 2 * k])
        binders = [lambda e: Sum(e, span), lambda e: Sum(e, span), lambda e: Product(e, span)]
    else:
        span = (symbol, 0, rng.choice([1, t, symbol]))
        point = rng.choice([1, S.Half, 0, t, symbol**2, y, parameter(rng)])
        binders = [lambda e: Integral(e, span), lambda e: Derivative(e, symbol)]
        if not symbol.is_positive:
            binders.append(lambda e: Integral(e * exp(-(symbol**2)), (symbol, -oo, oo)))
    return on_both_sides(case, rng.choice([*binders, lambda e: Subs(e, symbol, point)]))


def combined(case, rng):
    """Do the same arithmetic on both sides."""
    c, condition = parameter(rng), rng.choice([n > 1, x > 0, sympy.Eq(n, m), sympy.Ne(x, 1)])
    operations = [
        lambda e: e * c,
        lambda e: e + c,
        lambda e: e / (c - 1),
        lambda e: e**2,
        lambda e: Mul(e, case.right, evaluate=False),
        lambda e: Mul(e, case.left, evaluate=False),
        lambda e: Piecewise((e, condition), (0, True)),
        rng.choice([exp, Abs, sympy.sqrt, lambda e: 1 / e]),
    ]
    return on_both_sides(case, rng.choice(operations))


def respelled(case, rng):
    """Write one part in a form that SymPy would have evaluated."""

    def spellings(e):
        yield Mul(e, Mul(e, Pow(e, -1, evaluate=False), evaluate=False), evaluate=False)
        yield Mul(e, e, 1 / e, evaluate=False)
        yield Add(e, 1 / e, -1 / e, evaluate=False)
        yield Pow(Pow(e, -1, evaluate=False), -1, evaluate=False)
        yield Pow(e, 1, evaluate=False)
        yield Mul(e, Pow(e, 0, evaluate=False), evaluate=False)
        yield Sum(e, (k, 0, 0))
        yield Subs(z, z, e)
        if isinstance(e, exp):
            yield Pow(sympy.E, e.args[0], evaluate=False)
        if isinstance(e, log):
            yield log(e.args[0], sympy.E, evaluate=False)

    return with_one_part_changed(case, rng, spellings)


def spoiled(case, rng):
    """Make one small change to a side, an assumption or the declaration of a symbol."""

    def near_misses(e):
        if e.is_Rational:
            yield from (e + 1, e - 1, -e, e * (1 + Rational(1, 10**6)))
        elif e.is_Symbol:
            yield from (e + 1, -e, Abs(e), m if e.is_integer else y)
        elif e.func in SIMILAR_FUNCTIONS:
            yield SIMILAR_FUNCTIONS[e.func](*e.args)
        elif isinstance(e, log):
            yield log(e.args[0], rng.choice([2, 10]), evaluate=False)
        else:
            yield from (e * small(rng), e + sympy.KroneckerDelta(n, rng.choice([0, 3])))

    choice = rng.random()
    if choice < 0.25 and case.assuming and not case.sequences:
        first, *others = case.assuming
        weaker = [WEAKER[first.func](*first.args)] if first.func in WEAKER else []
        return replace(case, assuming=(*rng.choice([weaker, []]), *others))
    narrow = [symbol for symbol in case.symbols if symbol in WIDER]
    if choice < 0.4 and narrow and not case.sequences:
        symbol = rng.choice(narrow)
        return on_both_sides(case, lambda e: e.xreplace({symbol: WIDER[symbol]}))
    return with_one_part_changed(case, rng, near_misses)


def with_one_part_changed(case, rng, alternatives):
    """Replace one occurrence of a part of one side. Calls of functions are chosen most often."""
    side = rng.choice(["left", "right"])
    places = list(parts(getattr(case, side)))
    if not places:
        return case
    weights = [4 if isinstance(part, Application) else 1 for _, part in places]
    ((path, part),) = rng.choices(places, weights)
    changed = rng.choice(list(alternatives(part)))
    return replace(case, **{side: with_part(getattr(case, side), path, changed)})


def parts(expr, path=()):
    """Each part that is a finite number, with the positions that lead to it."""
    if isinstance(expr, Expr) and expr not in (oo, -oo):
        yield path, expr
    for position, part in enumerate(expr.args):
        names_a_variable = isinstance(expr, sympy.Tuple | sympy.Indexed) and position == 0
        is_variable_list = isinstance(expr, Derivative | Subs | sympy.Limit) and position > 0
        if not (names_a_variable or is_variable_list):
            yield from parts(part, (*path, position))


def with_part(expr, path, new):
    """The expression with a new part. Arithmetic and functions around it stay unevaluated."""
    if not path:
        return new
    arguments = list(expr.args)
    arguments[path[0]] = with_part(arguments[path[0]], path[1:], new)
    if isinstance(expr, Add | Mul | Pow | Application):
        return expr.func(*arguments, evaluate=False)
    return expr.func(*arguments)
