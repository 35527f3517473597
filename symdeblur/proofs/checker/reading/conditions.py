"""Splitting a region of integers into cases, until each condition and function has one formula.

For example, Abs(n − 2) becomes n − 2 where n − 2 ≥ 0, and 2 − n where 1 − n ≥ 0. The linear forms
that cut out a case are its *guards*. This is the part of parsing that meets no bound variable.
`Parser` extends it, and `reductions.recurrences` uses it for the steps of a user's recurrence.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import sympy
from sympy import And, Expr, Piecewise, S, Symbol, gamma
from sympy.functions.special.polynomials import OrthogonalPolynomial
from sympy.logic.boolalg import Boolean

from ..binders import BINDERS
from ..effort import check_budget, require
from ..regions import Region, is_empty, negation
from ..regularity import AssumedNonzero, require_regular, require_valid_index
from ..signs import is_index_form, is_real, known_sign
from .definitions import definition, power_of_zero, primitive

# The expression that each symbol of the claim stands for in the goals.
Scope = Mapping[Symbol, Expr]
# The guards of one case, and the value of an expression in it.
Piece = tuple[Region, Expr]

# The signs of lhs − rhs for which each relation holds.
RELATION_SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}

_MOST_CASES = 200  # each case becomes a goal or a term, so more could not be proved in time
# These polynomials are defined for a degree that is not negative, and for no other.
_NONNEGATIVE_DEGREE = (sympy.hermite, sympy.hermite_prob, sympy.laguerre, sympy.assoc_laguerre)


@dataclass
class CaseSplitter:
    """Splits conditions and expressions into cases.

    `known` holds the expressions that the user has assumed to be nonzero. If it is None, the
    symbols are generic in the sense of `regularity`, so that a proof may divide by them.
    """

    known: AssumedNonzero = None

    def cases(
        self, condition: Boolean, scope: Scope, region: Region, truth: bool = True
    ) -> list[Region]:
        """Return the guards of the disjoint cases in which a condition has this truth value."""
        if condition in (S.true, S.false):
            return [()] if bool(condition) == truth else []
        if isinstance(condition, sympy.Not):
            return self.cases(condition.args[0], scope, region, not truth)
        if isinstance(condition, And | sympy.Or):
            return self._connective_cases(condition, scope, region, truth)
        is_plain_relation = condition.is_Relational and not condition.has(*BINDERS)
        require(is_plain_relation, "no rule covers {}", condition)
        return self._relation_cases(condition, scope, region, truth)

    def _connective_cases(
        self, condition: Boolean, scope: Scope, region: Region, truth: bool
    ) -> list[Region]:
        """Return the `cases` of an And or an Or."""
        # A true part leaves an And undecided, and a false part an Or.
        undeciding = isinstance(condition, And)
        if truth == undeciding:
            return self.all_of(condition.args, scope, region, truth)
        # Sort the points by the first part that decides the condition, so no two cases overlap.
        return [
            before + guards
            for i, part in enumerate(condition.args)
            for before in self.all_of(condition.args[:i], scope, region, undeciding)
            for guards in self.cases(part, scope, region + before, truth)
        ]

    def _relation_cases(
        self, relation: Boolean, scope: Scope, region: Region, truth: bool
    ) -> list[Region]:
        """Return the `cases` of an equation or an inequality between real numbers."""
        signs = RELATION_SIGNS[relation.rel_op]
        if not truth:
            signs = {-1, 0, 1} - signs
        found = []
        for guards, (left, right) in self.joint_pieces(relation.args, scope, region):
            difference, inside = left - right, region + guards
            for side in (left, right):
                require_regular(side, inside, self.known)
            require(
                is_real(left, inside) and is_real(right, inside), "{} may not be real", relation
            )
            if is_index_form(difference):
                found += [guards + more for more in _regions_with_signs(difference, signs)]
                continue
            # Guards speak of integers alone, so any other relation must have one truth value.
            require(known_sign(difference, inside), "no rule covers {}", relation)
            if known_sign(difference, inside) in signs:
                found.append(guards)
        return [guards for guards in found if not is_empty(region + guards)]

    def all_of(
        self, conditions: Iterable[Boolean], scope: Scope, region: Region, truth: bool = True
    ) -> list[Region]:
        """Return the `cases` in which all of the conditions have this truth value."""
        found: list[Region] = [()]
        for condition in conditions:
            found = [
                guards + more
                for guards in found
                for more in self.cases(condition, scope, region + guards, truth)
            ]
            check_budget(len(found), _MOST_CASES)
        return found

    def branches(self, piecewise: Expr, scope: Scope, region: Region) -> Iterator[Piece]:
        """Yield each value of a Piecewise, as it was typed, with the guards under which it applies.

        Reject the Piecewise unless one of its branches applies at every point.
        """
        remaining: list[Region] = [()]
        for value, condition in piecewise.args:
            for guards in remaining:
                for more in self.cases(condition, scope, region + guards):
                    yield guards + more, value
            remaining = [
                guards + more
                for guards in remaining
                for more in self.cases(condition, scope, region + guards, truth=False)
            ]
            check_budget(len(remaining), _MOST_CASES)
        require(not remaining, "{} may have no branch that applies", piecewise)

    def pieces(self, expr: Expr, scope: Scope, region: Region) -> list[Piece]:
        """Return disjoint cases that cover the region, each with a value by primitive functions.

        Every argument within the expression is found regular before SymPy evaluates the function
        around it. Whether the whole value is regular is left to the caller.
        """
        check_budget()
        if expr is S.GoldenRatio:
            expr = (1 + sympy.sqrt(5)) / 2
        if expr.is_Atom:
            return self.pieces(scope[expr], {}, region) if expr in scope else [((), expr)]
        if isinstance(expr, Piecewise):
            return [
                (guards + more, value)
                for guards, branch in list(self.branches(expr, scope, region))
                for more, value in self.pieces(branch, scope, region + guards)
            ]
        require(isinstance(expr, Expr) and not isinstance(expr, BINDERS), "no rule covers {}", expr)
        pieces = []
        for guards, arguments in self.joint_pieces(expr.args, scope, region):
            inside = region + guards
            self._require_valid_arguments(expr, arguments, inside)
            for more, value in self._call_pieces(expr.func, arguments, inside):
                pieces.append((guards + more, value))
        return pieces

    def _require_valid_arguments(self, expr: Expr, arguments: list[Expr], region: Region) -> None:
        """Reject a pole in an argument, or a negative degree, before evaluation can hide it."""
        is_reciprocal = expr.is_Pow and expr.exp.is_Integer and expr.exp < 0
        if is_reciprocal and isinstance(expr.base, gamma | sympy.factorial):
            return  # 1/Γ is entire, although Γ has poles
        for argument in arguments:
            require_regular(argument, region, self.known)
        if isinstance(expr, _NONNEGATIVE_DEGREE):
            require_valid_index(expr, arguments[0], region)
        elif isinstance(expr, OrthogonalPolynomial):
            require_valid_index(expr, arguments[0], region, None)

    def _call_pieces(self, function: type, arguments: list[Expr], region: Region) -> list[Piece]:
        """Return the `pieces` of a function at arguments that have been parsed already."""
        if function is sympy.Pow and _base_may_be_zero(arguments[0], arguments[1], region):
            base, exponent = arguments
            nonzero = [g for g in _regions_with_signs(base, {-1, 1}) if not is_empty(region + g)]
            pieces = [(guards, base**exponent) for guards in nonzero]
            at_zero = self.pieces(power_of_zero(exponent), {}, (*region, base, -base))
            return pieces + [((base, -base, *guards), value) for guards, value in at_zero]
        value = primitive(function, arguments)
        if value is not None:
            return [((), value)]
        return self.pieces(definition(function, arguments), {}, region)

    def joint_pieces(
        self, expressions: Iterable[Expr], scope: Scope, region: Region
    ) -> list[tuple[Region, list[Expr]]]:
        """Return the `pieces` of several expressions at once: each case has a value for each."""
        found: list[tuple[Region, list[Expr]]] = [((), [])]
        for expr in expressions:
            found = [
                (guards + more, [*values, value])
                for guards, values in found
                for more, value in self.pieces(expr, scope, region + guards)
            ]
            check_budget(len(found), _MOST_CASES)
        return found


def _base_may_be_zero(base: Expr, exponent: Expr, region: Region) -> bool:
    """Return whether a power such as nᵏ or √n needs a case for n = 0, as n is not generic."""
    if exponent.is_Integer or not is_index_form(base):
        return False
    return not is_empty((*region, base, -base))


def _regions_with_signs(form: Expr, signs: set[int]) -> list[Region]:
    """Return the disjoint regions in which a linear form in integers has one of these signs."""
    if 0 in signs:
        # form ≥ 0 excludes the sign −1, and −form ≥ 0 excludes the sign 1.
        return [tuple(s * form for s in (1, -1) if -s not in signs)]
    return [(negation(-s * form),) for s in sorted(signs)]
