"""Rewriting of a user's formula in the few operations that can be evaluated and saved.

`write_out_shorthands` runs when a function is read, so its result is what a table stores.
`for_real_variables` runs before evaluation, and undoes what SymPy makes of symbols that it does not
know to be real.
"""

import math
from collections.abc import Callable, Sequence

import sympy
from sympy import Abs, And, Basic, Expr, Ne, Piecewise, S, Symbol, atan, pi
from sympy.core.relational import Relational

from ... import limits
from ...costs import numeric as costs
from ...exact.functions.decomposition import terms_of
from ...exact.functions.space import Space
from .pieces import is_real_rational_function

# Elementary functions in terms of others, with SymPy's conventions. The rewriting that SymPy offers
# passes through complex numbers or leaves out single points.
_DEFINITIONS: dict[type, Callable[..., Expr]] = {
    sympy.sec: lambda u: 1 / sympy.cos(u),
    sympy.csc: lambda u: 1 / sympy.sin(u),
    sympy.sech: lambda u: 1 / sympy.cosh(u),
    sympy.csch: lambda u: 1 / sympy.sinh(u),
    sympy.coth: lambda u: 1 / sympy.tanh(u),
    sympy.asec: lambda u: sympy.acos(1 / u),
    sympy.acsc: lambda u: sympy.asin(1 / u),
    sympy.asech: lambda u: sympy.acosh(1 / u),
    sympy.acsch: lambda u: sympy.asinh(1 / u),
    sympy.acoth: lambda u: sympy.atanh(1 / u),
    sympy.acot: lambda u: Piecewise((atan(1 / u), Ne(u, 0)), (pi / 2, True)),
    sympy.sinc: lambda u: Piecewise((sympy.sin(u) / u, Ne(u, 0)), (1, True)),
    sympy.atan2: lambda y, x: Piecewise(
        (atan(y / x), x > 0),
        (pi / 2 - atan(x / y), y > 0),
        (-pi / 2 - atan(x / y), y < 0),
        (pi, x < 0),
    ),
}
_SHORTHANDS = (
    sympy.Sum,
    sympy.Derivative,
    sympy.hermite,
    sympy.hermite_prob,
    sympy.SingularityFunction,
    sympy.Contains,
    *_DEFINITIONS,
)


def write_out_shorthands(formula: Expr) -> Expr:
    """Carry out sums and derivatives, and replace functions such as sec by their definitions."""
    if not formula.has(*_SHORTHANDS):
        return formula
    seconds = costs.written_out_seconds(_summand_count(formula))
    limits.enforce_cost("writing out the sums", seconds, "give them fewer terms")
    return formula.replace(_is_shorthand, _write_out)


def for_real_variables(formula: Expr, variables: Sequence[Symbol]) -> Expr:
    """Return an equal formula in which re(x) is x, √(x²) is |x|, and a spline is 0 outside."""
    replacements = {}
    for part in formula.atoms(sympy.re, sympy.im, sympy.conjugate):
        if is_real_rational_function(part.args[0]) and not part.is_number:
            replacements[part] = S.Zero if isinstance(part, sympy.im) else part.args[0]
    for power in formula.atoms(sympy.Pow):
        base, inner = power.base.as_base_exp()
        is_root_of_square = inner == 2 and power.exp.is_Rational and power.exp.q == 2
        if is_root_of_square and is_real_rational_function(base):
            replacements[power] = Abs(base, evaluate=False) ** (2 * power.exp)
    for piecewise in formula.atoms(Piecewise):
        if piecewise.args[-1].cond is not S.true:
            replacements[piecewise] = _zero_outside_interval(piecewise, variables)
    return formula.xreplace(replacements)


def _summand_count(part: Basic) -> int:
    """Return how many terms the sums in a formula have, once nested ones are written out."""
    inside = sum(map(_summand_count, part.args))
    if isinstance(part, sympy.Sum) and _is_shorthand(part):
        return max(inside, 1) * abs(math.prod(int(high - low + 1) for _, low, high in part.limits))
    return inside


def _is_shorthand(part: Basic) -> bool:
    """Return whether `_write_out` applies. A Sum must have a moderate, known number of terms."""
    if isinstance(part, sympy.Sum):
        counts = [high - low for _, low, high in part.limits]
        return all(n.is_Integer for n in counts) and abs(math.prod(counts)) <= limits.DEGREE
    return isinstance(part, _SHORTHANDS)


def _write_out(part: Basic) -> Basic:
    """Rewrite one shorthand."""
    if type(part) in _DEFINITIONS:
        return _DEFINITIONS[type(part)](*part.args)
    if isinstance(part, sympy.SingularityFunction):
        return part.rewrite(sympy.Heaviside)
    if isinstance(part, sympy.Contains):
        element, collection = part.args
        return collection.as_relational(element)
    if isinstance(part, sympy.Derivative) and S(part.derivative_count).is_Integer:
        limits.enforce("the order of a derivative", part.derivative_count, limits.ORDER)
    if isinstance(part, sympy.hermite | sympy.hermite_prob) and part.args[0].is_Integer:
        limits.enforce("the degree", part.args[0], limits.DEGREE)
    return part.doit()


def _zero_outside_interval(piecewise: Piecewise, variables: Sequence[Symbol]) -> Piecewise:
    """Extend a Piecewise without a default by 0, wherever `blur` does so.

    SymPy's interpolating splines are defined on one interval only. A break that no condition
    includes stays undefined.
    """
    try:
        terms_of(piecewise, Space(tuple(variables)))
    except ValueError:
        return piecewise
    relations = sympy.Tuple(*(pair.cond for pair in piecewise.args)).atoms(Relational)
    off_all_breaks = And(*(Ne(r.lhs, r.rhs, evaluate=False) for r in relations), evaluate=False)
    return Piecewise(*piecewise.args, (S.Zero, off_all_breaks), evaluate=False)
