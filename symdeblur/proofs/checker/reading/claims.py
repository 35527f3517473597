"""Parsing a whole equation: what its free symbols stand for, and a goal for each case.

The goals may claim more than the equation does, but never less. So an assumption that the parser
does not understand is left out, and a symbol may be given a wider range than it has.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy import Basic, Expr, Mul, S, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from ..binders import (
    BINDERS,
    is_safe_to_evaluate,
    overlooked_symbols,
    substitute,
    with_arithmetic_evaluated,
)
from ..effort import Rejected, TooCostly, factored, passes, require
from ..goals import Goal
from ..grammar import standard_conditions, standard_form
from ..primitives import UnitSymbol
from ..regions import linear_coefficients
from ..signs import is_strict
from .conditions import Scope
from .parser import Closer, Parser


def read(
    equation: Basic, assuming: Boolean = S.true, closer: Closer | None = None
) -> tuple[list[Goal], Parser]:
    """Return goals that together imply an equation, and the parser with its notes for the writing.

    Reject the equation unless both sides have a value, and are continuous in the symbols that are
    not integers, wherever the assumptions hold. So ``read(Eq(e, 0))`` also serves to show that of e
    alone. `closer` suggests the value of an integral inside a limit, which becomes one more goal.
    """
    require(isinstance(equation, sympy.Eq), "only equations are proved")
    # The equation may come from a certificate, and not from a claim that has passed the gate.
    equation, (given, _) = standard_form(equation), standard_conditions(assuming)
    require(not overlooked_symbols(equation), "SymPy overlooks a symbol of {}", equation)
    symbols = sorted(Tuple(equation, *given).free_symbols, key=sympy.default_sort_key)
    given += [condition for symbol in symbols for condition in declared_conditions(symbol)]
    relations = _plain_relations(given)

    parser = Parser(closer=closer)
    scope = _initial_scope(parser, equation, symbols, relations)
    try:
        return _goals(parser, equation, given, scope), parser
    except TooCostly:
        raise
    except Rejected:
        # The equation may have a value only within the bounds that are assumed of real symbols.
        parser = Parser(closer=closer)
        scope = _initial_scope(parser, equation, symbols, relations)
        scope = _scope_within_bounds(parser, scope, relations)
        if not parser.substitutions:
            raise
    return _goals(parser, equation, given, scope), parser


def declared_conditions(symbol: Symbol) -> list[Boolean]:
    """Return a symbol's own assumptions on its sign and its parity, as relations."""
    table = [
        (symbol.is_zero is False, sympy.Ne, symbol),
        (symbol.is_positive, sympy.Gt, symbol),
        (symbol.is_negative, sympy.Lt, symbol),
        (symbol.is_nonnegative, sympy.Ge, symbol),
        (symbol.is_nonpositive, sympy.Le, symbol),
    ]
    if symbol.is_integer:
        remainder = sympy.Mod(symbol, 2, evaluate=False)
        table += [(symbol.is_even, sympy.Eq, remainder), (symbol.is_odd, sympy.Ne, remainder)]
    return [relation(side, 0, evaluate=False) for declared, relation, side in table if declared]


def _goals(parser: Parser, equation: Basic, given: list[Boolean], scope: Scope) -> list[Goal]:
    """Return a goal for each case of the assumptions, and then those that the closer has left."""
    parser.known = set()  # Nothing is known to be nonzero while the assumptions are parsed.
    parser.known = set(_nonzero_factors(parser, equation, given, scope))
    understood = [condition for condition in given if passes(parser.cases, condition, scope, ())]
    free = frozenset(Tuple(*scope.values()).free_symbols)
    goals = []
    for region in parser.all_of(understood, scope, ()):
        left, right = (parser.terms(side, scope, region) for side in equation.args)
        blank = Goal(free, region, ())
        terms = left + [-term for term in right]
        goals.append(blank.becomes(map(blank.admit, terms), region))
        parser.left_terms.append(len(blank.becomes(left, region).terms))
    for goal, left_terms in parser.closings:
        goals.append(goal)
        parser.left_terms.append(left_terms)
    return goals


def _initial_scope(
    parser: Parser, equation: Basic, symbols: list[Symbol], relations: list[Boolean]
) -> Scope:
    """Return a new symbol for each of the claim's: an integer, a positive, real or complex one."""
    # The algebra handles qᵏ better for a generic q. So an integer q is widened to a real number,
    # unless it has to be an integer because it is in a limit of a sum or in an exponent.
    powers = equation.atoms(sympy.Pow)
    sum_limits = [limit for total in equation.atoms(sympy.Sum) for limit in total.limits]
    widened = Tuple(*(power.base for power in powers if not power.exp.is_number)).free_symbols
    widened -= Tuple(*sum_limits, *(power.exp for power in powers)).free_symbols
    # Whatever is a side of an inequality is real.
    compared = {side for inequality in _inequalities(relations) for side in inequality.args}
    scope = {}
    for symbol in symbols:
        if symbol.is_integer and symbol not in widened:
            scope[symbol] = parser.fresh(symbol.name, integer=True)
        elif _is_assumed_positive(symbol, relations):
            scope[symbol] = parser.fresh(symbol.name, positive=True)
        elif symbol.is_real or symbol in compared:
            scope[symbol] = parser.fresh(symbol.name, real=True)
        else:
            scope[symbol] = parser.fresh(symbol.name)
    return scope


def _plain_relations(conditions: list[Boolean]) -> list[Boolean]:
    """Return those conditions that are single relations, with no sum or integral in them."""
    return [c for c in conditions if c.is_Relational and not c.has(*BINDERS)]


def _inequalities(relations: list[Boolean]) -> list[Boolean]:
    """Return those relations that have a greater side `gts` and a lesser side `lts`."""
    return [relation for relation in relations if relation.rel_op not in ("==", "!=")]


def _is_assumed_positive(expr: Expr, relations: list[Boolean]) -> bool:
    """Return whether an expression is the gap of an inequality, plus enough to make it positive."""
    for inequality in _inequalities(relations):
        excess = expr - inequality.gts + inequality.lts
        if excess.is_Rational and (excess > 0 or (excess == 0 and is_strict(inequality))):
            return True
    return False


def _nonzero_factors(
    parser: Parser, equation: Basic, given: list[Boolean], scope: Scope
) -> Iterator[Expr]:
    """Yield the factors of the expressions that the assumptions keep from being zero."""
    relations = _plain_relations(given)
    nonzero = [c.lhs - c.rhs for c in relations if c.rel_op in ("!=", "<", ">")]
    for base in (power.base for power in equation.atoms(sympy.Pow)):
        if not base.free_symbols <= scope.keys():
            continue  # It holds a bound variable, of which the assumptions say nothing.
        if _is_assumed_positive(base, relations) or _is_assumed_positive(-base, relations):
            nonzero.append(base)
    for expr in nonzero:
        with suppress(Rejected):
            for guards, value in parser.pieces(expr, scope, ()):
                if guards:
                    continue  # The value is nonzero in this case only.
                product = factored(value) if value.is_polynomial() else value
                for factor in Mul.make_args(product):
                    yield factor.base if factor.is_Pow and factor.exp.is_Rational else factor


def _scope_within_bounds(parser: Parser, scope: Scope, relations: list[Boolean]) -> Scope:
    """Return a scope that builds in the bounds on real symbols.

    For example, with a > −1 the symbol a stands for a − 1, where the new a is positive. The new
    symbols reach every value that the old ones may take, so the goal claims no less.
    """
    values, inequalities = dict(scope), _inequalities(relations)
    replaceable = [symbol for symbol, value in scope.items() if not value.is_integer]
    for symbol in replaceable:
        value = _parametrised_interval(symbol, scope[symbol].name, inequalities)
        if value is not None:
            values[symbol] = value
    # s > b makes s the sum of b and a positive number. Neither may be replaced after that.
    for inequality in filter(is_strict, inequalities):
        bounds_real_part = isinstance(inequality.gts, sympy.re)
        symbol = inequality.gts.args[0] if bounds_real_part else inequality.gts
        bound = inequality.lts
        if symbol not in replaceable or not bound.is_polynomial() or bound.has(symbol):
            continue
        if bound.free_symbols or bounds_real_part:  # Constant bounds on s itself are done above.
            value = with_arithmetic_evaluated(substitute(bound, values))
            value += Symbol(scope[symbol].name, positive=True)
            if bounds_real_part:
                value += sympy.I * parser.fresh("y", real=True)
            values[symbol] = value
            replaceable = [s for s in replaceable if s != symbol and not bound.has(s)]
    parser.substitutions += [(s, value) for s, value in values.items() if value != scope[s]]
    return values


def _parametrised_interval(symbol: Symbol, name: str, inequalities: list[Boolean]) -> Expr | None:
    """Return an expression in a new symbol that runs through an interval around the old one.

    The interval holds all the values that rational bounds leave to the symbol. Return None if
    there is no such bound, or if the scope has it already because it says that the symbol is
    positive.
    """
    lows: list[Expr] = []
    highs: list[Expr] = []
    for inequality in filter(is_safe_to_evaluate, inequalities):
        for gap in _nonnegative_gaps(inequality):
            coefficients = linear_coefficients(gap) if passes(linear_coefficients, gap) else {}
            if coefficients.keys() - {S.One} != {symbol}:
                continue
            slope, constant = coefficients[symbol], coefficients.get(S.One, 0)
            # A closed end is moved outward by 1, since the range of a generic symbol is open.
            margin = 0 if is_strict(inequality) else 1
            if slope > 0:
                lows.append(-constant / slope - margin)
            else:
                highs.append(-constant / slope + margin)
    if lows and highs:
        low, high = max(lows), min(highs)
        return low + (high - low) * UnitSymbol(name, positive=True) if low < high else None
    if highs:
        return min(highs) - Symbol(name, positive=True)
    if lows and max(lows) != 0:
        return max(lows) + Symbol(name, positive=True)
    return None


def _nonnegative_gaps(inequality: Boolean) -> list[Expr]:
    """Return what an inequality says is not negative: r ± x for |x| < r or x² < r², with x real."""
    small, large = inequality.lts, inequality.gts
    if isinstance(small, sympy.Abs) and small.args[0].is_real:
        return [large - small.args[0], large + small.args[0]]
    if small.is_Pow and small.exp == 2 and small.base.is_real and large.is_Rational:
        return [sympy.sqrt(large) - small.base, sympy.sqrt(large) + small.base]
    return [large - small]
