"""State the goals in the proof of an inequality, and find the grounds for an evident sign.

The numbered steps in `inequalities` and the paragraphs in `prose.inequalities` both call this.
"""

from dataclasses import replace

import sympy
from sympy import Add, Basic, Expr

from ..checker.binders import with_arithmetic_evaluated
from ..checker.inequalities import rules
from ..checker.inequalities.domains import Domain
from ..checker.inequalities.rules import Inequality
from ..checker.inequalities.verification import ProvedInequality
from ..checker.primitives import to_sympy
from .kernels import Names
from .notation import tidied


def plain(expr: Expr) -> Expr:
    """Return an expression of the checker as users write it. It has been shown to have a value."""
    formula = to_sympy(with_arithmetic_evaluated(expr))
    # `tidied` writes Γ as a factorial, but it also moves signs that were placed to be seen.
    return tidied(formula) if formula.has(sympy.gamma) else formula


def larger_comes_first(goal: Inequality) -> bool:
    """Return whether a goal reads best with its larger side first, as in x² ≥ 0."""
    return bool(goal.smaller == 0)


def as_relation(goal: Inequality, names: Names | None = None, flipped: bool | None = None) -> Basic:
    """Return a goal as a relation, with its larger side first if it is `flipped`."""
    smaller, larger = (plain(side) for side in (goal.smaller, goal.larger))
    if names is not None:
        smaller, larger = names.apply(smaller), names.apply(larger)
    if larger_comes_first(goal) if flipped is None else flipped:
        return (sympy.Gt if goal.strict else sympy.Ge)(larger, smaller, evaluate=False)
    return (sympy.Lt if goal.strict else sympy.Le)(smaller, larger, evaluate=False)


def is_evident(node: ProvedInequality) -> bool:
    """Return whether an inequality follows from the signs of its parts alone."""
    return isinstance(node.rule, rules.Evident)


def as_strict_as_evident(node: ProvedInequality) -> ProvedInequality:
    """Return an evident goal as a strict one if that is evident too: exp(x) is called positive."""
    is_positive = node.goal.domain.has_sign(node.goal.difference, strict=True)
    return replace(node, goal=replace(node.goal, strict=is_positive))


def sign_word(goal: Inequality) -> str:
    """Return what a goal says of its side that is not 0, or of the difference of its sides."""
    if goal.larger == 0 and goal.smaller != 0:
        return "negative" if goal.strict else "at most 0"
    return "positive" if goal.strict else "nonnegative"


def grounds_for(goal: Inequality) -> list[Basic]:
    """Return the conditions and the bounds on functions from which an evident sign follows."""
    difference, needed = goal.difference, list(goal.domain.conditions)
    for condition in goal.domain.conditions:
        others = [other for other in needed if other != condition]
        if Domain(tuple(others)).has_sign(difference, goal.strict):
            needed = others
    for total in sympy.ordered(difference.atoms(Add)):
        if not total.free_symbols <= difference.free_symbols or total.is_number:
            continue
        if not goal.domain.has_sign(total, False) and not goal.domain.has_sign(-total, False):
            continue
        sign = 1 if goal.domain.has_sign(total, False) else -1
        for term, coefficient in total.as_coefficients_dict().items():
            bounds = goal.domain.range_of(term)
            if bounds is None or not total.as_coeff_Add()[0]:
                continue
            if sign * coefficient < 0 and bounds.high != sympy.oo:
                relation = sympy.Le if bounds.is_closed else sympy.Lt
                needed.append(relation(term, bounds.high, evaluate=False))
            elif sign * coefficient > 0 and bounds.low not in (0, -sympy.oo):
                relation = sympy.Ge if bounds.is_closed else sympy.Gt
                needed.append(relation(term, bounds.low, evaluate=False))
    return needed


def is_standard_bound(goal: Inequality) -> bool:
    """Return whether an evident goal is its own ground, as erf(x) < 1 is, and is not assumed."""
    grounds = grounds_for(goal)
    if len(grounds) != 1 or grounds[0] in goal.domain.conditions:
        return False
    return bool((grounds[0].lts, grounds[0].gts) == (goal.smaller, goal.larger))


def balanced(relation: Basic) -> Basic:
    """Return a relation of a sum to 0 as a reader would write it: 1 − x ≥ 0 as x ≤ 1.

    The constant and the subtracted terms go to the right, unless nothing would stay on the left.
    """
    if not (relation.is_Relational and relation.rhs == 0 and relation.free_symbols):
        return relation
    difference = plain(relation.lhs)
    constant, rest = difference.as_independent(*difference.free_symbols, as_Add=True)
    terms = Add.make_args(rest)
    subtracted = [term for term in terms if term.could_extract_minus_sign()]
    if len(subtracted) == len(terms):
        return relation.reversed.func(-rest, constant, evaluate=False)
    right = -constant - Add(*subtracted)
    return relation.func(rest - Add(*subtracted), right, evaluate=False)
