"""The tactics that go between a Hermite or Laguerre polynomial and its explicit sum.

The lemmas on integrals speak of the polynomials, so `collect` recognises one that a claim has
written out. Telescoping compares sums, so `write_out` does the reverse.
"""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, S, Symbol, gamma, hermite

from ...checker.effort import expanded, factored, instantiate
from ...checker.goals import Goal, Term
from ...checker.rules import Use
from .. import lemmas
from ..shifts import SEQUENCES
from ..symbols import in_fixed_order
from ..telescopers import term_ratio
from .gaussians import as_explicit_sum, square_root


def collect(goal: Goal) -> Iterator[Use]:
    """Recognise the inner sum of a double sum under an integral as one polynomial."""
    for i, term in enumerate(goal.terms):
        if not term.variables:
            continue
        for j in term.indices:
            upper_limits = [guard + j for guard in term.guards if guard.has(j) and guard != j]
            starts_at_zero = j in term.guards
            if starts_at_zero and len(upper_limits) == 1:
                (last,) = upper_limits
                if last.has(*term.indices) and not last.has(j):
                    yield from _as_polynomial(i, term, j, last)


def _as_polynomial(i: int, term: Term, j: Symbol, last: Expr) -> Iterator[Use]:
    """Recognise the sum over j from 0 to `last` in the term at position i.

    The ratio of successive summands tells which polynomial it is, and the first summand tells the
    factor. For both kinds the ratio has the factor (j − last)/(j + 1), and one more linear factor.
    """
    ratio = term_ratio(term.body, j, (j + 1) / (j - last))
    if ratio is None:
        return
    constant, varying = factored(ratio).as_independent(j, as_Add=False)
    base, power = varying.as_base_exp()
    slope = base.diff(j)
    if not (constant.has(*term.variables) and slope.is_Rational and power in (1, -1)):
        return
    # What is left of the ratio is z·(j + offset)^power.
    z, offset = constant * slope**power, expanded(base / slope - j)
    first = instantiate(term.body, {j: S.Zero})
    outer = replace(term.without(j), guards=(*(g for g in term.guards if not g.has(j)), last))
    if power == -1:  # For L(n, a, x), it is x/(j + a + 1).
        factor = replace(outer, body=first * gamma(last + 1) * gamma(offset) / gamma(last + offset))
        yield lemmas.LAGUERRE_EXPLICIT.use(i, factor, j, backward=True, n=last, a=offset - 1, x=z)
    else:  # For H(n, x), it is −(j − n + last + 1/2)/x², where n is 2·last or one more.
        n, x = expanded(last + S.Half - offset), square_root(-1 / z)
        factor = replace(outer, body=first / (2 * x) ** n)
        yield lemmas.HERMITE_EXPLICIT.use(i, factor, j, backward=True, n=n, x=x)


def write_out(goal: Goal) -> Iterator[Use]:
    """Write a Hermite polynomial as its explicit sum, if a sum without sequences is to match it."""
    if not any(term.indices and not term.body.has(*SEQUENCES) for term in goal.terms):
        return
    for i, term in enumerate(goal.terms):
        for polynomial in in_fixed_order(term.body.atoms(hermite)):
            if not (term.variables or polynomial.has(*term.indices)):
                yield as_explicit_sum(i, term, polynomial)
