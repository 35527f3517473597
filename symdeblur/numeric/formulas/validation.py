"""Checks that a formula can be evaluated, made once before any value is computed."""

import sympy
from flint import arb
from sympy import Basic, Expr
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair

from ... import limits
from ...arguments import shown
from ..balls import FUNCTIONS, check_parts, enclose, precision

_HUGE_DEGREE = 1e300  # A degree is cut to this, so that it stays a finite float.

# What a formula may hold in addition to the operations on numbers, by the names in SymPy.
FORMULA_OPERATIONS = (
    *("conjugate", "Heaviside", "sign", "Max", "Min", "Piecewise"),
    *("And", "Or", "Not", "Xor", "Implies", "Equivalent", "ITE"),
    *("Equality", "Unequality", "LessThan", "StrictLessThan", "GreaterThan", "StrictGreaterThan"),
)


def check_operations(formula: Basic) -> None:
    """Raise a ValueError that names the first part of the formula that cannot be evaluated."""
    if formula.is_Symbol or formula.is_number:
        return  # `checked_degree` checks the numbers.
    if isinstance(formula, sympy.DiracDelta):
        raise ValueError(
            f"the formula holds the impulse {shown(formula)}, which has no values; blur it first"
        )
    name = type(formula).__name__
    is_known = name in FUNCTIONS or name in FORMULA_OPERATIONS
    is_structure = isinstance(formula, ExprCondPair) or formula in (sympy.true, sympy.false)
    if isinstance(formula, Relational):
        is_known = isinstance(formula.lhs, Expr) and isinstance(formula.rhs, Expr)
    if isinstance(formula, sympy.Sum):
        raise ValueError(
            f"{shown(formula)} cannot be evaluated: the limits of a Sum must be integers at most "
            f"{limits.DEGREE:,} apart; substitute a number for the order or the degree"
        )
    if not (is_known or is_structure) or isinstance(formula, sympy.core.function.AppliedUndef):
        raise ValueError(
            f"{shown(formula)} cannot be evaluated: a formula may hold elementary functions, erf, "
            f"gamma and edges such as Heaviside, Abs and Piecewise, but not {name}"
        )
    for part in formula.args:
        check_operations(part)


def checked_degree(formula: Basic) -> float:
    """Return the highest power to which any factor is raised, counting nested powers.

    Refuse a degree or a number beyond the limits: SymPy would expand (3·x)^(10^11) as soon as the
    formula is used.
    """
    if formula in (sympy.oo, -sympy.oo):  # These occur in conditions.
        return 1
    if isinstance(formula, sympy.Lambda):
        return checked_degree(formula.expr)
    if isinstance(formula, Expr) and formula.is_number:
        check_parts("the formula", formula)
        return 1
    degree = max(map(checked_degree, formula.args), default=1)
    if formula.is_Pow and formula.exp.is_number:
        with precision(64):
            degree *= float(arb.min(abs(enclose(formula.exp)), arb(_HUGE_DEGREE)))
        limits.enforce("the degree", round(min(degree, _HUGE_DEGREE)), limits.DEGREE)
    return degree
