"""Bound variables, and the substitution that is safe on a claim as it was typed.

SymPy's `subs`, `xreplace` and `replace` change what a claim says in two ways. They evaluate each
node that they rebuild, which may cancel a pole or use a wrong special value. And they let a sum or
an integral capture a symbol that is put under it. `substitute` does neither, so every step between
the gate and the parser uses it. The terms that the parser returns bind no variable and are known to
have values, so that the rules may evaluate them freely.
"""

from collections.abc import Collection, Mapping, Sequence

import sympy
from sympy import Basic, Derivative, Dummy, Expr, Limit, Symbol, Tuple
from sympy.core.function import Application, AppliedUndef
from sympy.core.operations import LatticeOp

from .effort import build
from .sequences import Recurrent


class Subs(sympy.Subs):  # type: ignore[misc]
    """SymPy's Subs, which here equals another only if their arguments are the same.

    SymPy compares what is left once each variable is named after the printed form of its point. So
    it takes the two partial derivatives of xy² at (1, 1) for equal, and also the values at a real x
    and at a positive x. Its cache may then return one for the other.
    """

    def _hashable_content(self) -> tuple[Basic, ...]:
        return tuple(self.args)


# The nodes whose arguments are a body and then limits, from the innermost to the outermost.
WITH_LIMITS = (sympy.Sum, sympy.Product, sympy.Integral)
# The nodes that have variables. That of a derivative is also free, as the point of evaluation.
BINDERS = (*WITH_LIMITS, Limit, Derivative, sympy.Subs, Subs)

# The functions whose automatic evaluation is trusted not to change a value.
_SAFE_TO_EVALUATE = (
    *(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.atan, sympy.erf),
    *(sympy.Abs, sympy.re, sympy.im, sympy.floor, sympy.gamma, sympy.factorial, sympy.hermite),
    *(AppliedUndef, Recurrent),
)


def bound_variables(expr: Basic) -> tuple[Symbol, ...]:
    """Return the variables of a node that is one of the `BINDERS`, and nothing for any other."""
    if isinstance(expr, (*WITH_LIMITS, Derivative)):
        return tuple(limit[0] for limit in expr.args[1:])
    if isinstance(expr, Limit):
        return (expr.args[1],)
    return tuple(expr.variables) if isinstance(expr, sympy.Subs) else ()


def overlooked_symbols(expr: Basic) -> set[Symbol]:
    """Return the symbols that are free in a sum, a product or an integral, but not for SymPy.

    SymPy evaluates the body before it lists the free symbols. So it overlooks the x of a factor
    x/x, and that x would then get no value, or be captured by a variable of the same name.
    """
    overlooked: set[Basic] = set()
    for binder in expr.atoms(*WITH_LIMITS):
        overlooked |= binder.function.free_symbols - set(binder.variables) - binder.free_symbols
    return {symbol for symbol in overlooked if isinstance(symbol, Symbol)}


def is_safe_to_evaluate(expr: Basic) -> bool:
    """Return whether ``expand``, ``cancel`` and the like keep the value of an unparsed expression.

    They evaluate each function whose arguments they change, and SymPy has wrong special values. For
    example, it makes 0 of gegenbauer(2, −1, x), which is 1.
    """
    return all(isinstance(call, _SAFE_TO_EVALUATE) for call in expr.atoms(Application))


def rebuilt(expr: Basic, arguments: Sequence[Basic]) -> Basic:
    """Return a node of the same kind with other arguments, and evaluate nothing."""
    if type(expr) is sympy.Subs:
        return Subs(*arguments)
    unchanged = len(arguments) == len(expr.args) and all(
        new is old for new, old in zip(arguments, expr.args, strict=True)
    )
    if unchanged:
        return expr
    if isinstance(expr, LatticeOp) and not isinstance(expr, Expr):
        return connective(expr.func, arguments)
    if isinstance(expr, Application | sympy.Add | sympy.Mul | sympy.Pow | sympy.Rel):
        return expr.func(*arguments, evaluate=False)
    # These constructors ignore `evaluate`. That of Sum, for one, folds any Piecewise in the body.
    node = Basic.__new__(expr.func, *arguments)
    if isinstance(expr, WITH_LIMITS):
        node.is_commutative = expr.is_commutative
    return node


def connective(function: type[Basic], conditions: Sequence[Basic]) -> Basic:
    """Return the And or the Or of some conditions, and cancel none against another.

    SymPy makes True of (1/x < 0) | (1/x >= 0), although neither part has a truth value at x = 0.
    """
    parts = [part for condition in conditions for part in function.make_args(condition)]
    parts = list(sympy.ordered({part for part in parts if part != function.identity}))
    if len(parts) < 2:
        return parts[0] if parts else function.identity
    node = Basic.__new__(function, *parts)
    node._argset = frozenset(parts)
    return node


def peel(binder: Expr) -> tuple[Expr, Tuple]:
    """Return what stands under the outermost sign of a sum, a product, an integral or a derivative.

    The second result holds the variable of that sign, and its limits or its order.
    """
    body, *limits = binder.args
    # SymPy lists the limits of a sum from the inside. The order of derivatives does not matter.
    outermost = limits.pop(0 if isinstance(binder, Derivative) else -1)
    return (rebuilt(binder, [body, *limits]) if limits else body), outermost


def substitute(expr: Basic, values: Mapping[Basic, Basic]) -> Basic:
    """Return an expression with some of its parts replaced, all at once.

    Nothing is evaluated. A part is replaced only where its symbols are free, and a bound variable
    is renamed if it would capture a symbol of a value.

    >>> from sympy import Mul, S, Sum, symbols
    >>> k, n, x = symbols("k n x")
    >>> substitute(Mul(x, 1 / x, evaluate=False), {x: S.Zero})
    0/0
    >>> substitute(Sum(k * x, (k, 1, n)), {x: k})
    Sum(_k*k, (_k, 1, n))
    """
    if expr in values:
        return values[expr]
    if not (expr.args and values):
        return expr
    if isinstance(expr, Derivative):
        return _substitute_in_derivative(expr, values)
    if not isinstance(expr, BINDERS):
        return rebuilt(expr, [substitute(part, values) for part in expr.args])
    body, variables, outside = _opened(expr)
    inner = _values_under(variables, body, values)
    renamed = [inner.get(variable, variable) for variable in variables]
    return _bound_anew(expr, substitute(body, inner), renamed, substitute(outside, values))


def _values_under(
    variables: Sequence[Symbol], body: Basic, values: Mapping[Basic, Basic]
) -> dict[Basic, Basic]:
    """Return the replacements that apply under a binder, with a new name for each that captures."""
    inner = {
        old: new
        for old, new in values.items()
        if old.free_symbols.isdisjoint(variables) and body.has(old)
    }
    incoming = Tuple(*inner.values()).free_symbols
    return inner | {variable: _twin(variable) for variable in variables if variable in incoming}


def _opened(binder: Basic) -> tuple[Basic, tuple[Symbol, ...], Tuple]:
    """Return the body of a binder, its outermost variables, and its ends or points.

    The ends and the points lie outside the scope of the variables.
    """
    if isinstance(binder, Limit):
        body, variable, end, _ = binder.args
        return body, (variable,), Tuple(end)
    if isinstance(binder, sympy.Subs):
        return binder.expr, tuple(binder.variables), binder.point
    body, (variable, *ends) = peel(binder)
    return body, (variable,), Tuple(*ends)


def _bound_anew(binder: Basic, body: Basic, variables: Sequence[Symbol], outside: Tuple) -> Basic:
    """Return a binder of the same kind from parts such as `_opened` returns."""
    if isinstance(binder, Limit):
        return rebuilt(binder, [body, *variables, *outside, binder.args[3]])
    if isinstance(binder, sympy.Subs):
        return rebuilt(binder, [body, Tuple(*variables), outside])
    # As SymPy does, write a sum of a sum as one node.
    inner = body.args if body.func is binder.func else [body]
    arguments = (*inner, Tuple(*variables, *outside))
    return binder if arguments == binder.args else rebuilt(binder, arguments)


def _substitute_in_derivative(derivative: Derivative, values: Mapping[Basic, Basic]) -> Basic:
    """Return `substitute` of a derivative. A value for its variable makes a Subs of it."""
    variables = tuple(dict.fromkeys(bound_variables(derivative)))
    function = derivative.expr
    inner = _values_under(variables, function, values)
    points = {}  # where the derivative is taken, for each variable that is not its own point
    for variable in variables:
        point = values.get(variable, variable)
        others = (derivative.free_symbols - {variable}).union(
            *(new.free_symbols for old, new in values.items() if old != variable)
        )
        if isinstance(point, Symbol) and point not in others and not point.is_rational:
            inner[variable] = point  # a mere renaming
        elif point != variable or variable in inner:
            inner[variable] = _twin(variable)
            points[inner[variable]] = point
    orders = [
        Tuple(inner.get(variable, variable), substitute(order, values))
        for variable, order in derivative.variable_count
    ]
    result = rebuilt(derivative, [substitute(function, inner), *orders])
    return Subs(result, Tuple(*points), Tuple(*points.values())) if points else result


def _twin(variable: Symbol) -> Dummy:
    """Return a symbol that has the same name and assumptions, and differs from every other."""
    return Dummy(variable.name, **variable.assumptions0)


def renamed_apart(expr: Basic, taken: Collection[Symbol]) -> Basic:
    """Return an expression in which no bound variable is `taken`, or bound again further inside.

    A variable that clashes is replaced by a Dummy of the same name, so messages read as typed.
    """
    if not isinstance(expr, BINDERS) or isinstance(expr, Derivative):
        return rebuilt(expr, [renamed_apart(part, taken) for part in expr.args])
    body, variables, outside = _opened(expr)
    twins = {variable: _twin(variable) for variable in variables if variable in taken}
    renamed = [twins.get(variable, variable) for variable in variables]
    body = renamed_apart(substitute(body, twins), {*taken, *renamed})
    return _bound_anew(expr, body, renamed, renamed_apart(outside, taken))


def with_distinct_subs(expr: Basic) -> Basic:
    """Return an expression in which each of SymPy's Subs is the `Subs` of this module."""
    return rebuilt(expr, [with_distinct_subs(part) for part in expr.args])


def with_arithmetic_evaluated(expr: Basic) -> Basic:
    """Return an expression with its sums, products and powers evaluated, but no function.

    This keeps the value of an expression that has one. But x/x becomes 1, so the caller must know
    that the expression has a value, or show it separately.
    """
    arguments = [with_arithmetic_evaluated(part) for part in expr.args]
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return build(expr.func, arguments)
    return expr if tuple(arguments) == expr.args else rebuilt(expr, arguments)
