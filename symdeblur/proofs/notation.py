"""The checker's terms and regions as formulas for a reader."""

from collections.abc import Iterable
from typing import Any

import sympy
from sympy import Add, Basic, Eq, Expr, Integral, Sum, Tuple, factorial, gamma, oo

from .checker.goals import Term
from .checker.regions import Region, linear, tight, whole
from .checker.regularity import GaussianDerivative, holds
from .checker.rules import ends


class Listed(Basic):  # type: ignore[misc]
    """Formulas with commas between them."""

    def _sympystr(self, printer: Any) -> str:
        return ", ".join(
            f"{printer._print(a.lhs)} = {printer._print(a.rhs)}"
            if isinstance(a, Eq)
            else printer._print(a)
            for a in self.args
        )

    def _latex(self, printer: Any) -> str:
        return r",\ ".join(map(printer._print, self.args))


class Restricted(Expr):  # type: ignore[misc]
    """A body, summed over the indices at which some conditions hold; or, with none, a bracket."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        body, indices, conditions = self.args
        where = printer._print(conditions)
        if not indices:
            return f"[{where}]*({printer._print(body)})"
        return f"Sum({printer._print(body)}, over {printer._print(Listed(*indices))} with {where})"

    def _latex(self, printer: Any) -> str:
        body, indices, conditions = self.args
        sign = rf"\sum_{{{printer._print(Listed(*indices))}}}" if indices else ""
        bracket = rf"\left[{printer._print(conditions)}\right]"
        return rf"{sign} {bracket} \left({printer._print(body)}\right)"


def equation(left: Expr, right: Expr) -> Eq:
    """left = right, as it stands."""
    return Eq(left, right, evaluate=False)


def conditions(region: Region) -> Listed:
    """Each form ≥ 0, with its negative terms on the other side."""
    forms, found = [tight(form) for form in region], []
    for i, form in enumerate(forms):
        if -form in forms[:i]:
            continue
        above = Add(*(c * atom for atom, c in linear(form).items() if c > 0))
        if -form in forms:
            sides = sorted([above, above - form], key=lambda side: side.is_number)
            found.append(equation(*sides))
        elif above.is_number:
            found.append(sympy.Le(above - form, above, evaluate=False))
        else:
            found.append(sympy.Ge(above, above - form, evaluate=False))
    return Listed(*found)


def familiar(e: Expr) -> Expr:
    """With factorials, and derivatives written out."""
    whole_gammas = (g for g in e.atoms(gamma) if whole(g.args[0]))
    e = e.xreplace({g: factorial(g.args[0] - 1) for g in whole_gammas})
    return e.replace(
        lambda d: isinstance(d, GaussianDerivative) and d.args[1].is_Symbol,
        lambda d: sympy.Derivative(sympy.exp(-(d.args[1] ** 2)), d.args[::-1]),
    )


def total(terms: Iterable[Term]) -> Expr:
    """The sum of terms, with none cancelled."""
    formulas = [_formula(term) for term in terms]
    return Add(*formulas, evaluate=len(formulas) < 2)


def _formula(term: Term) -> Expr:
    e = familiar(term.body)
    if term.variables:
        e = Integral(e, *((x, -oo, oo) for x in term.variables))
    if len(term.indices) == 1 and len(term.guards) == 2 and holds(ends, term, term.indices[0]):
        return Sum(e, (term.indices[0], *ends(term, term.indices[0])))
    return Restricted(e, Tuple(*term.indices), conditions(term.guards)) if term.guards else e
