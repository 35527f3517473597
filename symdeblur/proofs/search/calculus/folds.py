"""The tactics that move an integral between the line and the half-line, with the rule `Fold`.

Gauss's integral is over the line, and Euler's is over the half-line.
"""

from collections.abc import Iterator
from itertools import combinations

from sympy import Add, Expr, Symbol, oo

from ...checker.arbitrary import ArbitraryFunction
from ...checker.convergence import is_polynomial_in
from ...checker.effort import instantiate, passes
from ...checker.exponentials import exponent_and_rest, quadratic_coefficients
from ...checker.goals import Goal, Term
from ...checker.primitives import integration_range, runs_over_line
from ...checker.rules import Fold
from ..groups import alone, families, first_term


def unfold(goal: Goal) -> Iterator[Fold]:
    """Join two integrals of off-centre Gaussians over the half-line into one over the line."""
    for family in families(goal):
        for pair in combinations(family, 2):
            term = first_term(goal, pair)
            if term.body.has(ArbitraryFunction):
                continue  # For those, `fold` moves the integral over the line instead.
            for x in term.variables:
                if integration_range(x) == (0, oo) and _has_off_centre_gaussian(term.body, x):
                    on_line = Symbol(x.name, real=True)
                    yield Fold(pair, x, on_line, (instantiate(term.body, {x: on_line}),))


def fold(goal: Goal) -> Iterator[Fold]:
    """Move an integral over the line to the half-line."""
    for i, term in enumerate(goal.terms):
        for x in filter(runs_over_line, term.variables):
            if _suits_half_line(goal, term, x):
                y = Symbol(x.name, positive=True)
                halves = instantiate(term.body, {x: y}) + instantiate(term.body, {x: -y})
                yield Fold(alone(goal, i), x, y, Add.make_args(halves))


def _suits_half_line(goal: Goal, term: Term, x: Symbol) -> bool:
    """Return whether an integral over the line is more likely to be removed on the half-line.

    That of an arbitrary function can only cancel another. Any other is folded unless the rules for
    Gaussians suit it.
    """
    if term.body.has(ArbitraryFunction):
        return any(integration_range(y) == (0, oo) for t in goal.terms for y in t.variables)
    exponent, rest = exponent_and_rest(term.body)
    quadratic = passes(quadratic_coefficients, exponent, x)
    if quadratic and is_polynomial_in(rest, x, goal.region + term.guards):
        return False
    return not _has_off_centre_gaussian(term.body, x)


def _has_off_centre_gaussian(product: Expr, x: Symbol) -> bool:
    """Return whether a product has a factor exp(−ax² + bx + c) in which neither a nor b is 0."""
    exponent, _ = exponent_and_rest(product)
    if not passes(quadratic_coefficients, exponent, x):
        return False
    a, b, _ = quadratic_coefficients(exponent, x)
    return bool(a != 0 and b != 0)
