"""The nodes that a claim may hold, and one form for each thing that SymPy can spell in several.

`standard_form` rejects any other node, and any known node with an unexpected number of arguments.
So the code after it cannot overlook an argument, such as the base of a logarithm. The gate applies
it to each claim, and the parser to each equation that a certificate brings in.

Some functions are listed only so that they may stand in an assumption or beside a user's sequence.
The parser has its own, shorter list of those that it can define.
"""

from collections.abc import Container
from itertools import pairwise

import sympy
from sympy import Add, And, Basic, Dummy, Expr, Mul, Not, Or, Pow, S, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import Boolean, BooleanAtom

from .arbitrary import ArbitraryFunction, RealArgument
from .binders import BINDERS, WITH_LIMITS, bound_variables, connective, rebuilt
from .effort import Rejected, check_budget, require
from .primitives import DerivativeVariable, NthDerivative, UnitSymbol, erfc
from .sequences import Recurrent

_ANY_NUMBER = range(1, 10**9)
_LONGEST_XOR = 10  # its form by And and Or doubles in length with each part

# fmt: off
_FUNCTIONS_BY_ARITY: list[tuple[Container[int], list[type]]] = [
    ({1}, [
        sympy.exp, sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc,
        sympy.sinh, sympy.cosh, sympy.tanh,
        sympy.asin, sympy.atan, sympy.asinh, sympy.atanh,
        sympy.erf, sympy.erfc, sympy.erfi, sympy.fresnelc, sympy.fresnels,
        sympy.re, sympy.im, sympy.conjugate, sympy.Abs, sympy.sign,
        sympy.floor, sympy.ceiling,
        sympy.gamma, sympy.factorial, sympy.factorial2, sympy.subfactorial, sympy.catalan,
        sympy.lucas,
    ]),
    ({2}, [
        Pow, sympy.Mod, sympy.KroneckerDelta, sympy.Heaviside, sympy.erf2,
        sympy.binomial, sympy.rf, sympy.ff, sympy.beta,
        sympy.uppergamma, sympy.lowergamma,
        sympy.hermite, sympy.hermite_prob, sympy.laguerre, sympy.legendre,
        sympy.chebyshevt, sympy.chebyshevu,
    ]),
    ({1, 2}, [
        sympy.log, sympy.DiracDelta, sympy.harmonic, sympy.fibonacci,
        sympy.bernoulli, sympy.euler, sympy.bell,
    ]),
    ({3}, [sympy.assoc_laguerre, sympy.gegenbauer]),
    ({4}, [sympy.jacobi]),
    (_ANY_NUMBER, [Add, Mul, sympy.Min, sympy.Max]),
]
# fmt: on
# Each known function of numbers, with the numbers of arguments that it may have.
ARITIES = {function: arity for arity, functions in _FUNCTIONS_BY_ARITY for function in functions}

_RELATIONS = (sympy.Eq, sympy.Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
_SYMBOLS = (Symbol, Dummy, UnitSymbol, DerivativeVariable, RealArgument)
# Infinity is an end of a range or the value of a limit. Anywhere else, the parser rejects it.
_CONSTANTS = (S.ImaginaryUnit, S.Infinity, S.NegativeInfinity, S.ComplexInfinity, S.NaN)


def standard_form(formula: Basic) -> Basic:
    """Return a number, a condition or a Tuple of them in standard form, or reject it.

    Nothing is evaluated. In standard form:

    - A logarithm has one argument, and a power of e is `exp`.
    - a[k] is a call of an undefined function, whose attribute `indexed` is the IndexedBase.
    - Conditions are joined by And, Or and Not alone.
    """
    if isinstance(formula, Tuple):
        return rebuilt(formula, [standard_form(part) for part in formula])
    return _number(formula) if isinstance(formula, Expr) else _condition(formula)


def standard_conditions(assuming: Boolean) -> tuple[list[Boolean], list[Boolean]]:
    """Return the assumptions that have a standard form, in that form, and then the others.

    A proof may leave out an assumption, since it then proves more than was claimed.
    """
    known, unknown = [], []
    for condition in sympy.ordered(And.make_args(assuming)):
        try:
            known.append(_condition(condition))
        except Rejected:
            check_budget()  # Running out of time is no reason to drop an assumption.
            unknown.append(condition)
    return known, unknown


def _number(expr: Basic) -> Expr:
    """Return the standard form of an expression that has to be a number."""
    if type(expr) in _SYMBOLS:
        require(expr.is_commutative, "{} is not a number", expr)
        return expr
    if expr.is_Rational or expr.is_NumberSymbol or expr in _CONSTANTS:
        return expr
    if type(expr) in BINDERS:
        return _binder(expr)
    if type(expr) is sympy.Piecewise:
        return rebuilt(expr, [_branch(pair) for pair in expr.args])
    if type(expr) is sympy.Indexed:
        return _sequence_of(expr.base)(*map(_number, expr.indices))
    require(isinstance(expr, Expr) and not expr.is_Matrix, "{} is not a number", expr)
    is_known = len(expr.args) in ARITIES.get(type(expr), ())
    is_own = isinstance(expr, erfc | NthDerivative | Recurrent | ArbitraryFunction)
    is_unknown_function = isinstance(expr, AppliedUndef) and expr.is_commutative
    require(is_known or is_own or is_unknown_function, "no rule covers {}", expr)
    arguments = [_number(argument) for argument in expr.args]
    if type(expr) is sympy.log and len(arguments) == 2:
        above, below = (sympy.log(argument, evaluate=False) for argument in arguments)
        return Mul(above, Pow(below, -1, evaluate=False), evaluate=False)
    if expr.is_Pow and arguments[0] is S.Exp1:
        return sympy.exp(arguments[1], evaluate=False)
    return rebuilt(expr, arguments)


def _sequence_of(base: sympy.IndexedBase) -> type[AppliedUndef]:
    """Return the undefined function that stands for an IndexedBase, with its assumptions."""
    require(isinstance(base.label, Symbol), "no rule covers {}", base)
    assumptions = {key: value for key, value in base.assumptions0.items() if key != "commutative"}
    return sympy.Function(base.name, indexed=base, **assumptions)  # type: ignore[no-any-return]


def _binder(binder: Expr) -> Expr:
    """Return the standard form of a sum, a product, an integral, a derivative, Limit or Subs."""
    labels = {base.label for base in binder.atoms(sympy.IndexedBase)}
    for variable in bound_variables(binder):
        require(type(variable) in _SYMBOLS, "no rule covers {}", binder)
        require(variable not in labels, "{} binds the name of a sequence", binder)
    if isinstance(binder, WITH_LIMITS):
        require(all(len(limit) == 3 for limit in binder.limits), "{} has no limits", binder)
    arguments = [
        rebuilt(part, [_number(item) for item in part]) if type(part) is Tuple else _number(part)
        for part in binder.args
    ]
    return rebuilt(binder, arguments)


def _branch(pair: ExprCondPair) -> Basic:
    """Admit one branch of a Piecewise: its value and its condition."""
    return rebuilt(pair, [_number(pair.expr), _condition(pair.cond)])


def _condition(condition: Basic) -> Boolean:
    """Return the standard form of an expression that has to be true or false."""
    if isinstance(condition, BooleanAtom):
        return condition
    if type(condition) in _RELATIONS:
        return rebuilt(condition, [_number(side) for side in condition.args])
    require(isinstance(condition, Boolean) and condition.args, "{} is not a relation", condition)
    if type(condition) in (And, Or, Not):
        return rebuilt(condition, [_condition(part) for part in condition.args])
    if type(condition) not in (sympy.Implies, sympy.ITE, sympy.Equivalent, sympy.Xor):
        raise Rejected("no rule covers {}", condition)
    first, *others = parts = [_condition(part) for part in condition.args]
    match condition:
        case sympy.Implies():
            return connective(Or, [_negated(first), *others])
        case sympy.ITE():
            return _if_then_else(*parts)
        case sympy.Equivalent():
            agreements = [_if_then_else(a, b, _negated(b)) for a, b in pairwise(parts)]
            return connective(And, agreements)
    check_budget(len(parts), _LONGEST_XOR)
    for part in others:
        first = _if_then_else(part, _negated(first), first)
    return first


def _negated(condition: Boolean) -> Boolean:
    """Return the negation of a condition, without simplifying it."""
    return Not(condition, evaluate=False)


def _if_then_else(test: Boolean, then: Boolean, otherwise: Boolean) -> Boolean:
    """Return a choice between two conditions, written with And, Or and Not alone."""
    cases = [connective(And, [test, then]), connective(And, [_negated(test), otherwise])]
    return connective(Or, cases)
