"""The exact value of an expression, and the truth of a condition, at one point.

The expression is interpreted from the leaves upward, with a scope that maps each symbol to its
value. Nothing is substituted into it, so a bound variable simply hides an outer one of the same
name. Every part must have a finite value, even if it would cancel. `survey` calls this.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import sympy
from sympy import Add, Basic, Dummy, Expr, Mul, S, oo
from sympy.logic.boolalg import BooleanFunction

from ..checker.effort import FAILURES, Rejected, TooCostly, build, check_budget, expanded, require
from .arithmetic import is_natural, power, quotient
from .derivatives import derivative_at
from .failures import NoKnownValue, NoValueAtPoint, expect
from .functions import FUNCTIONS
from .integrals import definite_integral
from .series import enclosed_sum
from .signs import INFINITIES, compare, is_real, sign
from .undefined_functions import (
    UNDEFINED_CALLS,
    Recurrence,
    arbitrary_value,
    arguments_of,
    head_of,
    with_arguments,
)
from .unknowns import (
    DifferentiationVariable,
    Impulse,
    IntegrationVariable,
    Opaque,
    SignChange,
    at_points,
    is_constant,
)

# The value of each symbol, of each undefined function (a Lambda), or of members of sequences.
Values = dict[Basic, Expr]

_MOST_TERMS = 5_000  # of one finite sum or product
_MOST_OPERANDS = 10  # of an exclusive or, whose normal form doubles with each
_MOST_STEPS = 200  # of a recurrence
_MOST_MEMBER_BITS = 10**5  # A recurrence that multiplies members doubles their length at each step.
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
    except NoValueAtPoint as error:
        template, *culprits = error.args
        if any(culprit.has(Dummy) for culprit in culprits):
            raise NoValueAtPoint("{} has no value", part) from error
        raise NoValueAtPoint(template, *(culprits or [part])) from error
    except FAILURES as error:
        raise Rejected(reason, part) from error


@dataclass
class Instance:
    """A `point`, which gives each free symbol a value, at which expressions are evaluated.

    The point also gives a Lambda for each undefined function of real variables. A member of a
    sequence gets its value when it is first met: from one of the `recurrences`, or else by a free
    choice, which is kept in `chosen`. The methods raise `NoValueAtPoint` where a part has no value,
    and `Rejected` where none is known.
    """

    point: Values
    recurrences: Sequence[Recurrence] = ()
    chosen: Values = field(default_factory=dict)
    _computed: Values = field(default_factory=dict, init=False, repr=False)

    def holds(self, condition: Basic, scope: Values | None = None) -> bool:
        """Return the truth of a relation, or of a Boolean combination of relations."""
        if condition in (S.true, S.false):
            return bool(condition)
        if isinstance(condition, sympy.And):
            return not self._any_has_truth(False, condition.args, scope)
        if isinstance(condition, sympy.Or):
            return self._any_has_truth(True, condition.args, scope)
        if isinstance(condition, sympy.Not):
            return not self.holds(condition.args[0], scope)
        if isinstance(condition, BooleanFunction):
            check_budget(len(condition.args), _MOST_OPERANDS)
            with_and_or_not = condition.to_nnf(simplify=False)
            require(with_and_or_not != condition, "no rule covers {}", condition)
            return self.holds(with_and_or_not, scope)
        require(condition.is_Relational, "{} is not a relation", condition)
        try:
            difference = self._sign_of_difference(condition, scope)
        except NoKnownValue as error:
            raise Rejected("it is not known where {} holds", condition) from error
        return difference in _SIGNS_WHERE_TRUE[condition.rel_op]

    def value(self, expr: Expr, scope: Values | None = None) -> Expr:
        """Return the exact, finite value of an expression. The scope defaults to the point."""
        return _finite(self._value_or_pole(expr, self.point if scope is None else scope), expr)

    def _any_has_truth(self, truth: bool, parts: Sequence[Basic], scope: Values | None) -> bool:
        """Return whether some part has this truth value. If one has, the others need have none.

        So x ≠ 0 and 1/x > 0 is false at x = 0, in whichever order SymPy keeps the two parts.
        """
        failure = None
        for part in parts:
            try:
                if self.holds(part, scope) == truth:
                    return True
            except TooCostly:
                raise
            except Rejected as error:
                failure = failure or error
        if failure:
            raise failure
        return False

    def _value_or_infinity(self, expr: Expr, scope: Values | None) -> Expr:
        """Return the value of a limit of a range or a side of an inequality, which may be ±∞."""
        return expr if expr in INFINITIES else self.value(expr, scope)

    def _sign_of_difference(self, relation: Basic, scope: Values | None) -> int | None:
        """Return the sign of the left side less the right. An inequality needs real sides."""
        if isinstance(relation, sympy.Eq | sympy.Ne):
            return sign(self.value(relation.lhs, scope) - self.value(relation.rhs, scope))
        left, right = (self._value_or_infinity(side, scope) for side in relation.args)
        finite = [side for side in (left, right) if side not in INFINITIES]
        if len(finite) == 2:  # If one side and the difference are real, so is the other side.
            real = sign(left - right) is not None and any(map(is_real, finite))
        else:
            real = all(map(is_real, finite))
        if not real:
            raise NoValueAtPoint("{} compares numbers that may not be real", relation)
        return compare(left, right)

    def _value_or_pole(self, expr: Expr, scope: Values) -> Expr:
        """Return the value of an expression whose parts are finite, though it may not be itself."""
        check_budget()
        require(isinstance(expr, Expr) and not expr.is_Matrix, "{} is not a number", expr)
        if not expr.args:
            return scope.get(expr, expr)
        if isinstance(expr, sympy.Piecewise):
            branches = (branch for branch, condition in expr.args if self.holds(condition, scope))
            return self.value(next(branches, S.NaN), scope)
        if isinstance(expr, sympy.Sum | sympy.Product | sympy.Integral):
            return self._over_ranges(expr, expr.limits, scope)
        if isinstance(expr, sympy.Derivative):
            return self._derivative(expr, expr.variable_count, scope)
        if isinstance(expr, sympy.Subs):
            values = [self.value(coordinate, scope) for coordinate in expr.point]
            return self.value(expr.expr, scope | dict(zip(expr.variables, values, strict=True)))
        if isinstance(expr, UNDEFINED_CALLS):
            return self._undefined_call(expr, scope)
        if isinstance(expr, Opaque) and expr.free_symbols.isdisjoint(scope):
            return expr
        of_gamma = expr.is_Pow and isinstance(expr.base, sympy.gamma | sympy.factorial)
        if of_gamma and is_natural(-expr.exp - 1):  # 1/Γ is 0 at a pole of Γ.
            return build(sympy.Pow, [self._value_or_pole(expr.base, scope), expr.exp])
        require(not isinstance(expr, sympy.Limit), "no instance gives the value of a limit")
        require(expr.func in FUNCTIONS, _UNKNOWN, expr)
        arguments = [self.value(argument, scope) for argument in expr.args]
        with _failures_attributed_to(expr):
            return FUNCTIONS[expr.func](*arguments)

    def _over_ranges(self, expr: Expr, ranges: Sequence[Basic], scope: Values) -> Expr:
        """Return a sum, a product or an integral over some of its ranges, the outermost last."""
        if not ranges:
            return self.value(expr.function, scope)
        _, *ends = ranges[-1]
        require(len(ends) == 2, "{} has no limits", expr)
        low, high = (self._value_or_infinity(end, scope) for end in ends)
        if isinstance(expr, sympy.Integral):
            return self._integral(expr, ranges, (low, high), scope)
        return self._sum_or_product(expr, ranges, low, high, scope)

    def _sum_or_product(
        self, expr: Expr, ranges: Sequence[Basic], low: Expr, high: Expr, scope: Values
    ) -> Expr:
        """Return a sum or a product, whose outermost index runs from `low` to `high`.

        As in SymPy, one from a to b < a is the inverse of the one from b + 1 to a − 1.
        """
        *inner, (k, *_) = ranges

        def at_index(part: Expr, index: Expr) -> Expr:
            return self.value(part, scope | {k: index})

        if high == oo and low.is_Integer and isinstance(expr, sympy.Sum):
            unbounded = "{} has infinitely many terms, and no bound on them is known"
            with _failures_attributed_to(expr, unbounded):
                expect(not inner)
                return enclosed_sum(expr.function, k, int(low), at_index)
        require({low, high}.isdisjoint(INFINITIES), "{} has infinitely many terms", expr)
        if not (low.is_Integer and high.is_Integer):
            raise NoValueAtPoint("the limits of {} are not integers", expr)
        check_budget(abs(high - low), _MOST_TERMS)
        if high >= low:
            indices, direction = range(low, high + 1), S.One
        else:
            indices, direction = range(high + 1, low), S.NegativeOne
        terms = [self._over_ranges(expr, inner, scope | {k: S(index)}) for index in indices]
        if isinstance(expr, sympy.Sum):
            return Add(*terms) * direction
        return _finite(power(Mul(*terms), direction), expr)

    def _integral(
        self,
        expr: Expr,
        ranges: Sequence[Basic],
        ends: tuple[Expr, Expr],
        scope: Values,
        unsplit: IntegrationVariable | None = None,
    ) -> Expr:
        """Return an integral, split at each point where the integrand changes its formula."""
        *inner, (variable, *_) = ranges
        x = IntegrationVariable(str(variable))
        x.ends, x.unsplit = ends, unsplit or x
        try:
            integrand = self._over_ranges(expr, inner, scope | {variable: x})
            with _failures_attributed_to(expr):
                ordinary_part, of_impulses = self._without_impulses(integrand, x)
                integral = definite_integral(ordinary_part, x, *ends) + of_impulses
            return _finite(integral, expr)
        except SignChange as change:
            if change.variable != x:
                raise
            pieces = (ends[0], change.at), (change.at, ends[1])
        return Add(*(self._integral(expr, ranges, piece, scope, x.unsplit) for piece in pieces))

    def _without_impulses(self, integrand: Expr, x: IntegrationVariable) -> tuple[Expr, Expr]:
        """Return the integrand without its impulses in x, and the integral of those impulses.

        The integral of g(x) times the kth derivative of δ(x − c) is (−1)^k g^(k)(c).
        """
        weights = {part: Dummy() for part in integrand.atoms(Impulse) if part.args[0] == x}
        weighted = integrand.xreplace(weights)
        integral = S.Zero
        for impulse, weight in weights.items():
            _, position, order = impulse.args
            g = weighted.diff(weight)
            expect(not g.has(*weights.values()))
            orientation = compare(x.ends[1], x.ends[0])
            derivative = derivative_at(g, x, int(order), position, self.value)
            integral += orientation * (-1) ** order * derivative
        return weighted.xreplace(dict.fromkeys(weights.values(), S.Zero)), integral

    def _derivative(self, expr: Expr, orders: Sequence[Basic], scope: Values) -> Expr:
        """Return a derivative in some of its variables, each paired with its order.

        All but the last variable is evaluated first, which leaves an explicit function of that one.
        """
        if not orders:
            return self.value(expr.expr, scope)
        *inner, (variable, typed_order) = orders
        order = self.value(typed_order, scope)
        require(variable.is_Symbol, _UNKNOWN, expr)
        if not is_natural(order):
            raise NoValueAtPoint("the order of {} is not a nonnegative integer", expr)
        if order == 0:
            return self._derivative(expr, inner, scope)
        x = DifferentiationVariable(str(variable))
        x.point = scope.get(variable, S.Zero)  # If it has no value, nothing depends on it.
        x.declared_real = bool(variable.is_real)
        if is_constant(at_points(x.point)):  # A pole at the point may cancel in the function.
            self.value(expr.expr, scope | {variable: x.point})
        function = self._derivative(expr, inner, scope | {variable: x})
        with _failures_attributed_to(expr):
            return derivative_at(function, x, int(order), x.point, self.value)

    def _undefined_call(self, call: Expr, scope: Values) -> Expr:
        """Return the value of an undefined function, or a member of a sequence."""
        head = head_of(call)
        arguments = [self.value(argument, scope) for argument in arguments_of(call)]
        if isinstance(sample := self.point.get(head), sympy.Lambda):
            require(len(arguments) == len(sample.variables), _UNKNOWN, call)
            require(all(map(is_real, arguments)), "the argument of {} may not be real", call)
            return self.value(sample.expr, dict(zip(sample.variables, arguments, strict=True)))
        member = with_arguments(call, arguments)
        for recurrence in self.recurrences:
            if head_of(recurrence.latest) == head:
                with _failures_attributed_to(call):
                    return self._defined_member(member, recurrence)
        require(all(index.is_Rational for index in arguments), "{} is an unknown function", call)
        return self._chosen_member(member)

    def _chosen_member(self, member: Expr) -> Expr:
        """Return the free choice for a member, which is made once."""
        if member not in self.chosen:
            self.chosen[member] = arbitrary_value(member, len(self.chosen))
        return self.chosen[member]

    def _defined_member(self, member: Expr, recurrence: Recurrence) -> Expr:
        """Return a member of a defined sequence: a first value, or one that follows from those."""
        if member in self._computed:
            return self._computed[member]
        position, *parameters = arguments_of(member)
        expect(position.is_Integer)
        expect(parameters == [self.value(p) for p in arguments_of(recurrence.latest)[1:]])
        first_computed = recurrence.start + recurrence.shift
        if position >= first_computed:
            check_budget(position - first_computed, _MOST_STEPS)
            for i in range(first_computed, position + 1):
                self._take_step(with_arguments(member, [S(i), *parameters]), recurrence)
            return self._computed[member]
        for given, value in recurrence.first_values:
            if with_arguments(given, map(self.value, arguments_of(given))) == member:
                return self.value(value)
        if position < first_computed - recurrence.order:
            raise NoValueAtPoint("{} has no value")
        expect(all(parameter.is_Rational for parameter in parameters))
        return self._chosen_member(member)

    def _take_step(self, member: Expr, recurrence: Recurrence) -> None:
        """Solve the recurrence for a member, once all the earlier ones are known."""
        if member in self._computed:
            return
        scope = self.point | {recurrence.index: arguments_of(member)[0] - recurrence.shift}
        unknown = self._computed[member] = Dummy()
        try:
            left, right = (self.value(side, scope) for side in recurrence.equation.args)
        finally:
            del self._computed[member]
        difference = expanded(left - right)
        slope = difference.diff(unknown)
        expect(is_constant(slope))
        solution = _finite(expanded(quotient(-difference.xreplace({unknown: 0}), slope)), member)
        bits = sum((r.p * r.q).bit_length() for r in solution.atoms(sympy.Rational))
        check_budget(bits, _MOST_MEMBER_BITS)
        self._computed[member] = solution


def _finite(value: Expr, expr: Expr) -> Expr:
    """Return the value of an expression, unless it is infinite or NaN."""
    if value.has(S.NaN, S.ComplexInfinity, *INFINITIES):
        raise NoValueAtPoint("{} has no value", expr)
    return value
