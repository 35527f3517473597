"""Find the divisors in a proof that are nonzero only for generic values of the symbols.

The checker may divide by a polynomial in real or complex symbols, and covers its zeros by
continuity. The prose points this out, since a reader would otherwise see a gap.
"""

from sympy import Expr, Mul, Pow, exp, gamma

from ...checker import rules
from ..branches import Branch


def may_vanish(product: Expr) -> bool:
    """Tell whether a product that the checker takes for nonzero can be zero at special values."""
    for factor in Mul.make_args(product):
        base = factor.base if factor.is_Pow else factor
        # The checker decides exactly whether an expression in integers can be zero.
        is_decided = all(symbol.is_integer for symbol in base.free_symbols)
        if not (is_decided or base.is_positive or isinstance(base, exp | gamma)):
            return True
    return False


def generic_divisors(branch: Branch) -> set[Expr]:
    """Return the divisors in the terms and certificates of a branch that `may_vanish`."""
    formulas = [term.body for term in branch.terms()]
    for event in branch:
        if isinstance(event.rule, rules.Telescope):
            formulas.append(event.rule.antidifference)
        elif isinstance(event.rule, rules.Parts):
            formulas.append(event.rule.antiderivative)
    divisors = {power.base for e in formulas for power in e.atoms(Pow) if power.exp.is_negative}
    return {d for d in divisors if d.free_symbols <= branch.goal.free and may_vanish(d)}
