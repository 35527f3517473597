"""The checker's terms and regions as formulas for a reader."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Integral, S, Sum, Tuple, factorial, floor, gamma, oo

from ..exact.typesetting.boxes import JOINT
from .checker.goals import Term
from .checker.regions import Region, linear, tight
from .checker.regularity import GaussianDerivative, holds
from .checker.rules import ends


class Listed(Basic):  # type: ignore[misc]
    """Formulas with commas between them."""

    separators = ", ", r",\ "

    def _sympystr(self, printer: Any) -> str:
        return self.separators[0].join(map(printer._print, self.args))

    def _latex(self, printer: Any) -> str:
        return self.separators[1].join(map(printer._print, self.args))


class Equation(Listed):
    """Two sides, which SymPy never tries to compare."""

    separators = " = ", " = "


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
        text = rf"\left({printer._print(body)}\right)" if body.is_Add else printer._print(body)
        if not indices:
            return rf"[{printer._print(conditions)}]\,{JOINT}{text}"
        below = r" \\ ".join(map(printer._print, (Listed(*indices), *conditions.args)))
        return rf"\sum_{{\substack{{{below}}}}}{JOINT}{text}"


class Even(Basic):  # type: ignore[misc]
    """The condition that an integer is even."""

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[0])} even"

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.args[0])} \text{{ even}}"


def conditions(region: Region) -> Listed:
    """Each form ≥ 0, with its negative terms on the other side."""
    forms, found = [tight(form) for form in region], []
    for i, form in enumerate(forms):
        above = Add(*(c * atom for atom, c in linear(form).items() if c > 0))
        halves = [f.args[0] for f in form.atoms(floor) if form == 2 * f - 2 * f.args[0]]
        if halves:
            found.append(Even(2 * halves[0]))
        elif -form in forms[i:]:
            found.append(Equation(*sorted([above, above - form], key=lambda side: side.is_number)))
        elif -form not in forms:
            order = (sympy.Le, above - form, above), (sympy.Ge, above, above - form)
            relation, *sides = order[not above.is_number]
            found.append(relation(*sides, evaluate=False))
    return Listed(*found)


def familiar(e: Expr) -> Expr:
    """With factorials, collected powers, and derivatives written out."""
    factorials = (g for g in e.atoms(gamma) if g.args[0].as_coeff_Add()[0].is_Integer)
    e = e.xreplace({g: factorial(g.args[0] - 1) for g in factorials})
    return sympy.powsimp(e, combine="exp").replace(
        lambda d: isinstance(d, GaussianDerivative) and d.args[1].is_Symbol,
        lambda d: sympy.Derivative(sympy.exp(-(d.args[1] ** 2)), d.args[::-1]),
    )


def total(terms: Sequence[Term]) -> Expr:
    """The sum of terms, with none cancelled."""
    formulas = [-_formula(-t) if t.body.could_extract_minus_sign() else _formula(t) for t in terms]
    return Add(*formulas, evaluate=len(formulas) < 2)


def balanced(terms: Sequence[Term]) -> Equation:
    """That terms add up to zero, with the negative ones on the right."""
    right = [-t for t in terms if t.body.could_extract_minus_sign()]
    left = [t for t in terms if not t.body.could_extract_minus_sign()]
    return Equation(*((total(left), total(right)) if left else (total(right), S.Zero)))


def _formula(term: Term) -> Expr:
    e = familiar(term.body)
    if term.variables:
        e = Integral(e, *((x, -oo, oo) for x in term.variables))
    if len(term.indices) == 1 and len(term.guards) == 2 and holds(ends, term, term.indices[0]):
        return Sum(e, (term.indices[0], *ends(term, term.indices[0])))
    return Restricted(e, Tuple(*term.indices), conditions(term.guards)) if term.guards else e
