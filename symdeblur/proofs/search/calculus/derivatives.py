"""The tactic for derivatives of symbolic order: guess the jth derivative, or use Leibniz's rule.

The guess is the function itself with its indices and exponents shifted by j, times a constant. For
example, the jth derivative of xˢ is a multiple of x^(s−j). One differentiation gives the ratio of
successive constants, here s − j, and the product of those ratios is a quotient of gamma functions.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from sympy import Expr, Mul, S, Symbol, gamma, hermite

from ...checker.effort import expanded, factored, instantiate, passes
from ...checker.exponentials import exponent_and_rest, quadratic_coefficients
from ...checker.goals import Goal
from ...checker.primitives import NthDerivative, derivative
from ...checker.regions import Region, implies, is_integer_valued, linear_coefficients
from ...checker.regularity import require_regular
from ...checker.rules import Differentiate, Leibniz, Rule
from ...checker.sequences import Laguerre
from ..cases import split
from ..symbols import in_fixed_order, new_index
from .antiderivatives import combination
from .gaussians import square_root

_MAX_FACTORS = 5  # of a function, since every combination of their shifts is tried


class _Guess(NamedTuple):
    """An expression in j. If it is a polynomial, it is constant at j = `degree` and 0 beyond."""

    formula: Expr
    degree: Expr | None = None


def differentiate(goal: Goal) -> Iterator[Rule]:
    """Take one step toward the value of a derivative of symbolic order."""
    for i, term in enumerate(goal.terms):
        for d in in_fixed_order(term.body.atoms(NthDerivative)):
            f, x, n, _ = d.args
            j, region = new_index(goal, "j"), goal.region + term.guards
            if guess := _jth_derivative(f, x, j, region):
                count = n
                if guess.degree is not None:  # A polynomial is differentiated until it is constant.
                    yield split(goal, i, guess.degree - n)
                    if not implies(region, guess.degree - n):
                        count = guess.degree
                yield Differentiate(i, d, count, j, guess.formula)
            if f.is_Mul:
                yield Leibniz(i, d, f.args[0], j)
            elif not f.is_Pow:
                yield split(goal, i, n - 1)
                yield Differentiate(i, d)
            elif (base := factored(f.base)).is_Mul:
                # Zero differentiations only rewrite the power as a product, for Leibniz's rule.
                yield Differentiate(i, d, S.Zero, j, Mul(*(b**f.exp for b in base.args)))


def _jth_derivative(f: Expr, x: Symbol, j: Symbol, region: Region) -> _Guess | None:
    """Return the jth derivative of f if it is a multiple of f with shifted indices, or None."""
    factors = [*Mul.make_args(f), *_rodrigues_polynomial(f, x, j)]
    if not f.has(x) or len(factors) > _MAX_FACTORS:
        return None
    for choice in product(*(_shifts_of_factor(factor, j, region) for factor in factors)):
        shape = Mul(*(guess.formula for guess in choice))
        if found := combination(derivative(shape, x), [instantiate(shape, {j: j + 1})], x):
            constant = _product_up_to(found.factors[0] / found.lead, j, region)
            degrees = [guess.degree for guess in choice if guess.degree is not None]
            exponent, _ = exponent_and_rest(f)
            terminates = len(degrees) == 1 and (exponent == 0 or not f.is_Mul)
            return _Guess(constant * shape, degrees[0] if terminates else None)
    return None


def _rodrigues_polynomial(f: Expr, x: Symbol, j: Symbol) -> list[Expr]:
    """Return a list of the polynomial that Rodrigues' formula gives for f, or an empty list.

    The jth derivative of a Gaussian holds a Hermite polynomial of degree j, and that of xˢ exp(bx)
    a Laguerre polynomial.
    """
    exponent, rest = exponent_and_rest(f)
    a, b, _ = quadratic_coefficients(exponent, x)
    if a != 0 and rest == 1:
        return [hermite(j, expanded(square_root(a) * x - b / (2 * square_root(a))))]
    base, s = rest.as_base_exp()
    if a == 0 and b != 0 and base == x and not s.is_Integer:
        return [Laguerre(j, s - j, -b * x)]
    return []


def _shifts_of_factor(factor: Expr, j: Symbol, region: Region) -> list[_Guess]:
    """Return what one factor of a function may become in the jth derivative."""
    if factor.has(j):
        return [_Guess(factor)]
    if isinstance(factor, hermite):
        n, x = factor.args
        return [_Guess(hermite(n - j, x), degree=n), _Guess(hermite(n + j, x))]
    if isinstance(factor, Laguerre):
        n, a, x = factor.args
        return [
            _Guess(Laguerre(n - j, a + j, x), degree=n),
            _Guess(Laguerre(n + j, a - j, x)),
            _Guess(Laguerre(n, a + j, x)),
            _Guess(Laguerre(n, a - j, x)),
        ]
    if factor.is_Pow or factor.is_Symbol:
        base, s = factor.as_base_exp()
        polynomial = is_integer_valued(s) and implies(region, s)
        return [_Guess(base ** (s - j), degree=s if polynomial else None)]
    return [_Guess(factor)]


def _product_up_to(ratio: Expr, j: Symbol, region: Region) -> Expr:
    """Return the product of a rational function of j at 0, 1, …, j − 1, by gamma functions.

    A factor j + r gives Γ(r + j)/Γ(r), which equals (−1)ʲ Γ(1 − r)/Γ(1 − r − j). The form without
    a pole is taken, and the second if both have none and the factor falls with j.
    """
    constant, varying = factored(ratio).as_independent(j, as_Add=False)
    result = constant**j
    if varying == 1:
        return result
    for factor in Mul.make_args(varying):
        base, power = factor.as_base_exp()
        slope = linear_coefficients(base)[j]
        r = base / slope - j
        falling_is_regular = passes(require_regular, gamma(1 - r), region)
        if falling_is_regular and (slope < 0 or not passes(require_regular, gamma(r), region)):
            result *= ((-slope) ** j * gamma(1 - r) / gamma(1 - r - j)) ** power
        else:
            result *= (slope**j * gamma(r + j) / gamma(r)) ** power
    return result
