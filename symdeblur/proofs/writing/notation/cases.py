"""Merge a product of case distinctions into one, for the statement of a claim.

The exact layer returns Lemma 3 as the Gaussian's moment, which has cases, times a ratio, which has
cases too. The paper has one distinction: zero for odd n, and a closed form for even n.
"""

import sympy
from sympy import And, Basic, Eq, Expr, Mod, Mul, Piecewise, S, floor

from .nodes import rebuilt

_MOST_CASES = 4  # Beyond this, the product is easier to read.


def merged_cases(e: Basic) -> Basic:
    """Return an equal formula in which each product of several Piecewise is a single Piecewise."""
    if not e.has(Piecewise):
        return e
    e = rebuilt(e, [merged_cases(argument) for argument in e.args])
    if not (e.is_Mul and e.is_commutative):
        return e
    distinctions = [f for f in e.args if isinstance(f, Piecewise) and f.args[-1].cond is S.true]
    if len(distinctions) < 2:
        return e

    # The first case that holds applies. So the cases of the product come in lexicographic order,
    # and a case with the value zero need not be divided further.
    cases = [(Mul(*(f for f in e.args if f not in distinctions)), S.true)]
    for distinction in sorted(distinctions, key=lambda d: d.args[0].expr != 0):
        refined = []
        for value, condition in cases:
            if value == 0:
                refined.append((value, condition))
            else:
                refined += [
                    (value * case.expr, And(condition, case.cond)) for case in distinction.args
                ]
        cases = refined
        if len(cases) > _MOST_CASES:
            return e
    return Piecewise(*_with_parities_used(cases), evaluate=False)


def _with_parities_used(cases: list[tuple[Expr, Basic]]) -> list[tuple[Expr, Basic]]:
    """Simplify each condition by the knowledge that earlier cases have taken the odd integers."""
    even: list[Expr] = []
    simplified = []
    for value, condition in cases:
        parts = [_without_floor(part, even) for part in And.make_args(condition)]
        simplified.append((value, And(*parts)))
        is_parity = isinstance(condition, Eq) and isinstance(condition.lhs, Mod)
        if is_parity and condition.lhs.args[1] == 2 and condition.rhs == 1:
            even.append(condition.lhs.args[0])
    return simplified


def _without_floor(condition: Basic, even: list[Expr]) -> Basic:
    """Write n/2 ≤ ⌊N/2⌋ or n ≤ 2⌊N/2⌋ as n ≤ N, if n is one of the `even` integers."""
    if not isinstance(condition, sympy.Le | sympy.Ge):
        return condition
    slack = condition.gts - condition.lts
    for rounded in slack.atoms(floor):
        for n in even:
            if slack in (rounded - n / 2, 2 * rounded - n):
                return And(Eq(Mod(n, 2), 0), sympy.Le(n, 2 * rounded.args[0]))
    return condition
