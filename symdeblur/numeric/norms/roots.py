"""The positive roots of a polynomial, both as exact numbers and as balls.

FLINT isolates the roots and encloses them to any precision. SymPy is asked only if the exact roots
are wanted, since it is far slower. `formulas` cuts the half-line at these roots.
"""

from functools import cached_property
from typing import Any

from flint import arb, ctx, fmpz_poly
from sympy import Expr, Poly, S, Symbol, sqrt

from ... import limits
from ...costs.norms import root_seconds


class Breakpoints:
    """The number 0, followed by increasing points that include all positive roots of a polynomial.

    The coefficients must be real algebraic numbers. If they are irrational, the points are the
    roots of the product of all the polynomial's conjugates, so some may not be its own roots.
    """

    def __init__(self, polynomial: Poly) -> None:
        if polynomial.domain.is_AlgebraicField:
            polynomial = polynomial.lift()
        _, integral = polynomial.clear_denoms(convert=True)
        _, without_zero_root = integral.terms_gcd()
        coefficients = [int(c) for c in reversed(without_zero_root.all_coeffs())]
        # An even polynomial is solved for y², which halves the degree.
        self._is_even = not any(coefficients[1::2])
        whole = fmpz_poly(coefficients[::2] if self._is_even else coefficients)
        self._squarefree = whole // whole.gcd(whole.derivative())
        self._balls: dict[int, list[arb]] = {}

    def balls(self) -> list[arb]:
        """Return the points as balls, at the working precision."""
        if ctx.prec not in self._balls:
            seconds = root_seconds(self._squarefree.degree(), ctx.prec)
            limits.enforce_cost("finding the roots", seconds, "lower the degree or the digits")
            # FLINT lists the real roots first, in ascending order, with imaginary parts of exactly
            # 0. The balls have a small relative error, so none of them contains 0.
            with_multiplicities: Any = self._squarefree.complex_roots()
            roots = [root for root, _ in with_multiplicities]
            positive = [root.real for root in roots if root.imag.is_zero() and root.real > 0]
            points = [root.sqrt() for root in positive] if self._is_even else positive
            self._balls[ctx.prec] = [arb(0), *points]
        return self._balls[ctx.prec]

    @cached_property
    def exact(self) -> list[Expr]:
        """The same points as fractions, radicals or `CRootOf`."""
        polynomial = Poly([int(c) for c in reversed(self._squarefree.coeffs())], Symbol("x"))
        positive = [root for root in polynomial.real_roots() if root.is_positive]
        return [S.Zero, *(map(sqrt, positive) if self._is_even else positive)]
