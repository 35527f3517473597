"""`FormulaForm`: balls and exact values of a formula, which `certified` rounds to digits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from flint import acb, arb, ctx
from sympy import Expr, I, Rational, Symbol

from ...arguments import shown
from ...costs import numeric as costs
from ..balls import enclose, precision
from ..certified import Point, PointKey, enforce_cost, point_key
from . import exact_values
from .ball_arithmetic import BallArithmetic
from .compiler import Compiler
from .graph import Evaluation, Node
from .pieces import Piece, Sign, UndefinedError
from .rewriting import for_real_variables
from .validation import check_operations, checked_degree

_LOST_BITS = 16
_LOST_BITS_PER_DEGREE = 3  # as in a kernel; a second attempt costs little more than the first
_PARTS_PER_PRODUCT = 4  # A term c·x^k has about this many parts, and is one step of Horner's rule.
_RETRY_PRECISION_FACTOR = 4  # A wide ball is computed again before any slow exact arithmetic.
_FUNCTIONS_WITH_POLES = (sympy.log, sympy.tan, sympy.cot, sympy.gamma, sympy.atanh)


class FormulaForm:
    """A real formula in any symbols. The methods are those of `certified.Form`.

    The `scales` are expressions, such as a width, that must not be negative.
    """

    even = False

    def __init__(
        self, formula: Expr, variables: tuple[Symbol, ...], scales: Sequence[Expr] = ()
    ) -> None:
        check_operations(formula)
        self._degree = int(checked_degree(formula))
        self.formula = formula
        self.variables = variables
        self.scales = scales
        self.whole = Piece(for_real_variables(formula, variables))
        self.compiler = Compiler(variables, change_basis=False)

        parts = list(sympy.preorder_traversal(formula))
        self._products = len(parts) // _PARTS_PER_PRODUCT + 1
        self._error_functions = len({p for p in parts if isinstance(p, sympy.erf | sympy.erfc)})
        self._may_have_poles = any(map(_may_have_pole, parts))
        self._is_complex = I in parts
        self._exact_value = lru_cache(maxsize=256)(self._compute_exact_value)
        if self._is_complex:
            self._refuse_if_complex_at_probes()

    def lost_bits(self, count: int) -> int:
        """Return how many bits of precision are usually lost."""
        return _LOST_BITS + _LOST_BITS_PER_DEGREE * self._degree

    def least_seconds(self, count: int, bits: int) -> float:
        """Estimate the time to enclose `count` values."""
        return costs.formula_seconds(count, self._products, self._error_functions, bits)

    def seconds(self, keys: frozenset[PointKey], bits: int) -> float:
        """Estimate the time to enclose the values at these points, which all cost the same."""
        return self.least_seconds(len(keys), bits)

    def enclosure(self, points: Mapping[PointKey, Point]) -> Callable[[PointKey], arb]:
        """Return a function that encloses the value at each point, at the working precision."""
        enforce_cost(len(points), ctx.prec, self.least_seconds(len(points), ctx.prec))
        arithmetic = BallArithmetic()
        constants: dict[Node, Any] = {}

        def enclose_value(key: PointKey) -> arb:
            point = points[key]
            try:
                return self._enclose(Evaluation(arithmetic, key, constants), point)
            except UndefinedError as error:
                raise UndefinedError(
                    f"the function has no real value at {self._describe(point)}: {error}"
                ) from None

        return enclose_value

    def without_zero_terms(self, point: Point) -> Expr | None:
        """Return the exact value less all terms that provably add up to 0."""
        return exact_values.without_zero_terms(self.exact(point))

    def exact(self, point: Point) -> Expr:
        """Return the value as a SymPy number."""
        return self._exact_value(self._piece_at(_evaluation_at(point), point).formula, point)

    def _enclose(self, evaluation: Evaluation, point: Point) -> arb:
        """Enclose the value at a point, or raise UndefinedError with the reason."""
        for scale in self.scales:
            if self._sign(scale, evaluation, point) == -1:
                raise UndefinedError(f"{shown(scale)} must be positive")
        piece = self._piece_at(evaluation, point)
        if piece.is_undefined:
            if self.formula.has(sympy.Piecewise):
                raise UndefinedError("if no condition holds, end the Piecewise with (0, True)")
            raise UndefinedError("it is not finite there")
        self._check_domain(piece, evaluation, point)
        ball = self._ball(piece.formula, evaluation, point)
        if ball.imag.contains(0):
            return ball.real
        if self._is_complex:
            raise ValueError(
                "the formula has complex values; give its real or its imaginary part, with "
                "sympy.re or sympy.im"
            )
        raise UndefinedError("its value is complex")

    def _piece_at(self, evaluation: Evaluation, point: Point) -> Piece:
        """Return the smooth piece of the formula that holds at a point."""
        piece = self.whole
        while piece.tests:
            piece = piece.where(tuple([self._test(t, evaluation, point) for t in piece.tests]))
        return piece

    def _test(self, test: Piece, evaluation: Evaluation, point: Point) -> Sign:
        """Return the sign of a test, or None if it has no real value."""
        try:
            self._check_domain(test, evaluation, point)
            return None if test.is_undefined else self._sign(test.formula, evaluation, point)
        except UndefinedError:
            return None

    def _check_domain(self, piece: Piece, evaluation: Evaluation, point: Point) -> None:
        """Raise UndefinedError if a real argument is outside the real domain of its function."""
        for bound in piece.domain:
            if self._sign(bound, evaluation, point) == -1:
                raise UndefinedError(f"{shown(bound)} must not be negative")

    def _sign(self, formula: Expr, evaluation: Evaluation, point: Point) -> Sign:
        """Return the sign of a smooth formula at a point, or None if its value is complex."""
        ball = self._ball(formula, evaluation, point)
        if ball.contains(0) and not ball.is_zero():
            ball = self._ball_at_higher_precision(formula, point)
        if not ball.imag.contains(0):
            return None
        if ball.is_zero():
            return 0
        if ball.real.contains(0):
            return exact_values.exact_sign(self._exact_value(formula, point))
        return 1 if ball.real > 0 else -1

    def _ball(self, formula: Expr, evaluation: Evaluation, point: Point) -> acb:
        """Enclose a smooth formula, and raise UndefinedError if the point is provably a pole."""
        ball: acb = evaluation.value(self.compiler.node(formula))
        if self._may_have_poles and not ball.is_finite():
            ball = self._ball_at_higher_precision(formula, point)
            if not ball.is_finite():
                ball = enclose(self._exact_value(formula, point))
        return ball

    def _ball_at_higher_precision(self, formula: Expr, point: Point) -> acb:
        """Enclose a smooth formula at several times the working precision."""
        with precision(_RETRY_PRECISION_FACTOR * ctx.prec):
            ball: acb = _evaluation_at(point).value(self.compiler.node(formula))
        return ball

    def _compute_exact_value(self, formula: Expr, point: Point) -> Expr:
        """Return the exact value of a smooth formula."""
        return exact_values.exact_value(formula, dict(zip(self.variables, point, strict=True)))

    def _describe(self, point: Point) -> str:
        """Return a point as text such as "x = 1, s = 2"."""
        pairs = zip(self.variables, point, strict=True)
        return ", ".join(f"{variable} = {shown(value)}" for variable, value in pairs)

    def _refuse_if_complex_at_probes(self) -> None:
        """Evaluate at two arbitrary points, since a complex formula is rarely real at either."""
        for sign in (1, -1):
            # The fractions 7/19, 8/19, … are distinct, and unlikely to be special for a formula.
            probe = tuple(Rational(sign * (7 + i), 19) for i in range(len(self.variables)))
            with precision(128), suppress(UndefinedError):
                self._enclose(_evaluation_at(probe), probe)


def _evaluation_at(point: Point) -> Evaluation:
    """Return a new evaluation in balls at one point, at the working precision."""
    return Evaluation(BallArithmetic(), point_key(point), {})


def _may_have_pole(part: sympy.Basic) -> bool:
    """Return whether an operation can be infinite at finite arguments."""
    if part.is_Pow:
        return not (part.base.is_number or part.exp.is_positive)
    return isinstance(part, _FUNCTIONS_WITH_POLES) and not part.is_number
