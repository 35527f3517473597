"""The exact value of an expression, and the truth of a condition, at one point.

The expression is interpreted from the leaves upward, with a scope that maps each symbol to its
value. Nothing is substituted into it, so a bound variable simply hides an outer one of the same
name. Every part must have a finite value, even if it would cancel. `survey` calls this.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import sympy
from sympy import Add, Basic, Dummy, Expr, Indexed, Mul, S, oo
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanFunction

from ..checker.effort import FAILURES, Rejected, TooCostly, build, require, spend
from ..checker.reading import plainly
from ..checker.sequences import Recurrent
from .arithmetic import is_natural, power
from .failures import Undefined
from .functions import FUNCTIONS
from .integrals import definite_integral
from .series import enclosed_sum
from .signs import INFINITIES, compare, sign
from .unknowns import IntegrationVariable, SignChange, is_constant

Values = dict[Basic, Expr]

_MOST_TERMS = 5_000  # of one finite sum or product
_MOST_OPERATIONS = 3_000  # in an expression that is differentiated
_UNKNOWN = "no exact value is known for {}"
# The signs of left − right for which each relation is true. None is a number that may not be real.
_SIGNS_WHERE_TRUE: dict[str, set[int | None]] = {
    "==": {0},
    "!=": {-1, 1, None},
    "<": {-1},
    "<=": {-1, 0},
    ">": {1},
    ">=": {0, 1},
}


@contextmanager
def _failures_attributed_to(part: Basic, reason: str = _UNKNOWN) -> Iterator[None]:
    """Word any failure in the block in terms of this part of the claim, which the user knows."""
    try:
        yield
    except TooCostly:
        raise
    except Undefined as error:
        template, *culprits = error.args
        if any(culprit.has(Dummy) for culprit in culprits):
            raise Undefined("{} has no value", part) from error
        raise Undefined(template, *(culprits or [part])) from error
    except FAILURES as error:
        raise Rejected(reason, part) from error


@dataclass
class Instance:
    """A `point`, which gives each free symbol a value, at which expressions are evaluated.

    A member of an unknown sequence gets its value when it is first met, and is kept in `chosen`.
    The methods raise `Undefined` where a part has no value, and `Rejected` where none is known.
    """

    point: Values
    chosen: Values = field(default_factory=dict)

    def holds(self, condition: Basic, scope: Values | None = None) -> bool:
        """Return the truth of a relation, or of a Boolean combination of relations."""
        if condition in (S.true, S.false):
            return bool(condition)
        if isinstance(condition, sympy.And):
            return all(self.holds(part, scope) for part in condition.args)
        if isinstance(condition, sympy.Or):
            return any(self.holds(part, scope) for part in condition.args)
        if isinstance(condition, sympy.Not):
            return not self.holds(condition.args[0], scope)
        if isinstance(condition, BooleanFunction):
            return self.holds(plainly(condition), scope)
        require(condition.is_Relational, "{} is not a relation", condition)
        return self._sign_of_difference(condition, scope) in _SIGNS_WHERE_TRUE[condition.rel_op]

    def value(self, expr: Expr, scope: Values | None = None) -> Expr:
        """Return the exact, finite value of an expression. The scope defaults to the point."""
        result = self._value_or_pole(expr, self.point if scope is None else scope)
        if result.has(S.NaN, S.ComplexInfinity, *INFINITIES):
            raise Undefined("{} has no value", expr)
        return result

    def _value_or_infinity(self, expr: Expr, scope: Values | None) -> Expr:
        """Return the value of a limit of a range or a side of an inequality, which may be ±∞."""
        return expr if expr in INFINITIES else self.value(expr, scope)

    def _sign_of_difference(self, relation: Basic, scope: Values | None) -> int | None:
        """Return the sign of the left side less the right. An inequality needs real sides."""
        if isinstance(relation, sympy.Eq | sympy.Ne):
            return sign(self.value(relation.lhs, scope) - self.value(relation.rhs, scope))
        left, right = (self._value_or_infinity(side, scope) for side in relation.args)
        must_be_real = [side for side in (left, right) if side not in INFINITIES]
        if len(must_be_real) == 2:  # If one side and the difference are real, so is the other side.
            must_be_real = [left - right, min(left, right, key=sympy.count_ops)]
        if any(sign(value) is None for value in must_be_real):
            raise Undefined("{} compares numbers that may not be real", relation)
        return compare(left, right)

    def _value_or_pole(self, expr: Expr, scope: Values) -> Expr:
        """Return the value of an expression whose parts are finite, though it may not be itself."""
        spend()
        require(isinstance(expr, Expr) and not expr.is_Matrix, "{} is not a number", expr)
        if not expr.args:
            return scope.get(expr, expr)
        if isinstance(expr, sympy.Piecewise):
            branches = (branch for branch, condition in expr.args if self.holds(condition, scope))
            return self.value(next(branches, S.NaN), scope)
        if isinstance(expr, sympy.Sum | sympy.Product | sympy.Integral):
            return self._over_outermost_range(expr, scope)
        if isinstance(expr, sympy.Derivative):
            return self._derivative(expr, scope)
        if isinstance(expr, sympy.Subs):
            values = [self.value(coordinate, scope) for coordinate in expr.point]
            return self.value(expr.expr, scope | dict(zip(expr.variables, values, strict=True)))
        if isinstance(expr, AppliedUndef | Indexed):
            return self._member(expr, scope)
        if isinstance(expr, Recurrent):  # Its value may contain first members that were not given.
            member = expr.func(*(self.value(argument, scope) for argument in expr.args))
            require(not member.has(Recurrent), _UNKNOWN, expr.familiar())
            return self._value_or_pole(member, {})
        of_gamma = expr.is_Pow and isinstance(expr.base, sympy.gamma | sympy.factorial)
        if of_gamma and expr.exp.is_Integer:  # 1/Γ is 0 at a pole of Γ.
            return build(sympy.Pow, [self._value_or_pole(expr.base, scope), expr.exp])
        require(not isinstance(expr, sympy.Limit), "no instance gives the value of a limit")
        require(expr.func in FUNCTIONS, _UNKNOWN, expr)
        arguments = [self.value(argument, scope) for argument in expr.args]
        with _failures_attributed_to(expr):
            return FUNCTIONS[expr.func](*arguments)

    def _over_outermost_range(self, expr: Expr, scope: Values) -> Expr:
        """Return the value of a sum, a product or an integral, which may have several ranges."""
        *inner, (variable, *ends) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        require(len(ends) == 2, "{} has no limits", expr)
        low, high = (self._value_or_infinity(end, scope) for end in ends)
        if isinstance(expr, sympy.Integral):
            return self._integral(expr, body, variable, low, high, scope)
        return self._sum_or_product(expr, body, variable, low, high, scope)

    def _sum_or_product(
        self, expr: Expr, body: Expr, k: Basic, low: Expr, high: Expr, scope: Values
    ) -> Expr:
        """Return a sum or a product over the index k.

        As in SymPy, one from a to b < a is the inverse of the one from b + 1 to a − 1.
        """

        def at_index(part: Expr, index: Expr) -> Expr:
            return self.value(part, scope | {k: index})

        if high == oo and low.is_Integer and isinstance(expr, sympy.Sum):
            unbounded = "{} has infinitely many terms, and no bound on them is known"
            with _failures_attributed_to(expr, unbounded):
                return enclosed_sum(body, k, int(low), at_index)
        require({low, high}.isdisjoint(INFINITIES), "{} has infinitely many terms", expr)
        if not (low.is_Integer and high.is_Integer):
            raise Undefined("the limits of {} are not integers", expr)
        spend(abs(high - low), _MOST_TERMS)
        if high >= low:
            indices, direction = range(low, high + 1), S.One
        else:
            indices, direction = range(high + 1, low), S.NegativeOne
        terms = [at_index(body, S(index)) for index in indices]
        if isinstance(expr, sympy.Sum):
            return Add(*terms) * direction
        return power(Mul(*terms), direction)

    def _integral(
        self, expr: Expr, body: Expr, variable: Basic, low: Expr, high: Expr, scope: Values
    ) -> Expr:
        """Return an integral, split at each point where the integrand changes its formula."""
        x = IntegrationVariable(str(variable))
        x.ends = low, high
        try:
            integrand = self.value(body, scope | {variable: x})
            with _failures_attributed_to(expr):
                return definite_integral(integrand, x, low, high)
        except SignChange as change:
            if change.variable != x:
                raise
            pieces = (low, change.at), (change.at, high)
        return Add(*(self._integral(expr, body, variable, *ends, scope) for ends in pieces))

    def _member(self, expr: Expr, scope: Values) -> Expr:
        """Return a member of an unknown sequence.

        Each new member gets a new size, and the signs vary, so that few identities hold by chance.
        """
        typed_indices = expr.indices if isinstance(expr, Indexed) else expr.args
        indices = [self.value(index, scope) for index in typed_indices]
        require(all(index.is_Rational for index in indices), "{} is an unknown function", expr)
        member = Indexed(expr.base, *indices) if isinstance(expr, Indexed) else expr.func(*indices)
        size = S(len(self.chosen) ** 2 + 2)
        preferred = -size if sum(index.p for index in indices) % 2 else size
        allowed = [v for v in (preferred, -preferred) if check_assumptions(v, against=member)]
        require(allowed, "no value was found for {}", expr)
        return self.chosen.setdefault(member, allowed[0])

    def _derivative(self, expr: sympy.Derivative, scope: Values) -> Expr:
        """Return a derivative: evaluate all but its variable, differentiate, then evaluate that."""
        (variable, typed_order), *others = expr.variable_count
        order = self.value(typed_order, scope)
        require(variable.is_Symbol, _UNKNOWN, expr)
        if not is_natural(order):
            raise Undefined("the order of {} is not a nonnegative integer", expr)
        body = sympy.Derivative(expr.expr, *others) if others else expr.expr
        at = scope.get(variable, S.Zero)  # If it has no value, nothing depends on the variable.
        x = Dummy(str(variable))
        function = self.value(body, scope | {variable: x})
        if is_constant(at):
            self.value(body, scope | {variable: at})  # to find a pole that cancels in `function`
        with _failures_attributed_to(expr):
            for _ in range(order):
                spend(sympy.count_ops(function), _MOST_OPERATIONS)
                function = function.diff(x).expand(multinomial=False, power_exp=False)
            return self.value(function, {x: at})
