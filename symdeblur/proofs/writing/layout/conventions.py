"""Choices of notation that the text printer and the LaTeX printer of proofs share."""

import sympy
from sympy import Add, Basic, Expr, Mod, S, oo

from ....typesetting.markup import OrderedSum


def common_denominator(total: Expr) -> tuple[Expr, int]:
    """Return a sum as a numerator and a denominator: n − j and 2 for n/2 − j/2.

    The denominator is 1 unless every term is a number or a multiple of one symbol, and all the
    coefficients have the same denominator.
    """
    terms = [term.as_coeff_Mul(rational=True) for term in total.args]
    denominator = terms[0][0].q
    is_shared = all(c.q == denominator and rest.is_Atom for c, rest in terms)
    if denominator > 1 and is_shared and not total.is_number:
        return Add(*(c.p * rest for c, rest in terms), evaluate=False), denominator
    return total, 1


def ordered_terms(total: Expr) -> list[Expr]:
    """Return the terms of a sum in SymPy's order, but with the first positive term in front."""
    if isinstance(total, OrderedSum):
        return list(total.args)
    terms = total.as_ordered_terms()
    positive = (i for i, term in enumerate(terms) if not term.as_coeff_Mul()[0].is_negative)
    first = terms.pop(next(positive, 0))
    return [first, *terms]


def parity_word(relation: Basic) -> str | None:
    """Return "even" for n mod 2 = 0, "odd" for n mod 2 = 1, and None for any other relation."""
    if not isinstance(relation, sympy.Eq):
        return None
    if not (isinstance(relation.lhs, Mod) and relation.lhs.args[1] == 2):
        return None
    return {S.Zero: "even", S.One: "odd"}.get(relation.rhs)


def ordered_conditions(connective: Basic) -> list[Basic]:
    """Return the operands of "and" or "or" with parities first, as in "n even and n ≤ N"."""
    return sorted(connective.args, key=lambda condition: parity_word(condition) is None)


def is_over_real_line(integral: sympy.Integral) -> bool:
    """Tell whether every variable runs from −∞ to ∞. Such an integral is written without limits."""
    return all(limit[1:] == (-oo, oo) for limit in integral.limits)
