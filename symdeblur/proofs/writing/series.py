"""Write the argument that an infinite series has a given sum.

The checker knows two arguments. Either the series telescopes, or it is the Taylor series of a known
function, because both satisfy one differential equation. The steps and the prose both call this.
"""

import math
from dataclasses import replace

import sympy
from sympy import Add, Basic, Derivative, Expr, Function, S, Sum, oo

from ..checker.reductions.discs import is_inside_disc, is_outside_disc, singularities
from ..checker.reductions.series import Summed, Taylor
from .layout.step import Clause
from .letters import unused_name
from .notation import Equation, Listed, Scaled, ordered_sum, tidied


def summation_argument(
    summed: Summed, assuming: Basic, taken: frozenset[str]
) -> tuple[list[Clause], str]:
    """Return the clauses of the argument, and the name of its method.

    The equations that the certificate needs are stated here, and proved by the caller. New
    functions avoid the names that are `taken`.
    """
    certificate = summed.certificate
    clauses: list[Clause] = [("Consider the series", summed.series)]
    if isinstance(certificate, Taylor):
        clauses += _taylor_series_clauses(certificate, taken)
        clauses += _convergence_clauses(summed, certificate, assuming)
        return clauses, "Taylor's theorem"
    g, k = Function(unused_name("GTR", taken)), certificate.index
    clauses += [
        ("Counted from 0, its terms are", g(k) - g(k + 1)),
        ("where", Equation(g(k), tidied(certificate.tail))),
        ("which tends to 0. So the series telescopes to", summed.value),
    ]
    return clauses, "telescoping"


def _taylor_series_clauses(taylor: Taylor, taken: frozenset[str]) -> list[Clause]:
    """Return the clauses that identify the series as the Taylor series of a function."""
    k, s = taylor.index, taylor.variable
    c = Function(unused_name("cdg", taken))
    f = Function(unused_name("Ff", taken))
    series = Sum(c(k) * s ** (taylor.stride * k + taylor.offset), (k, 0, oo))
    denominator = math.lcm(*(S(p).as_content_primitive()[0].q for p in taylor.recurrence))
    recurrence = [
        tidied(sympy.factor(denominator * p) * c(k - shift))
        for shift, p in enumerate(taylor.recurrence)
        if p != 0
    ]
    return [
        ("It is", Scaled.of(taylor.factor, series)),
        ("at", Equation(s, taylor.point)),
        ("where", Equation(c(k), tidied(taylor.coefficient))),
        ("For", sympy.Ge(k, len(taylor.recurrence) - 1, evaluate=False)),
        ("the coefficients satisfy", Equation(ordered_sum(recurrence), S.Zero)),
        ("so the power series formally solves", _differential_equation(taylor, f(s))),
        ("So does", Equation(f(s), taylor.function)),
        ("which begins with the same terms, and so has this Taylor series.", None),
    ]


def _convergence_clauses(summed: Summed, taylor: Taylor, assuming: Basic) -> list[Clause]:
    """Return the clauses that say why the Taylor series converges to its function at the point."""
    if taylor.radius == oo:
        return [("That function is entire, so the sum is", summed.value)]
    disc = sympy.Lt(abs(taylor.variable), taylor.radius, evaluate=False)
    clauses: list[Clause] = [("That function is holomorphic for", disc)]
    if "abel" in summed.facts:
        words = "At 1 the series converges by Leibniz's test, so by Abel's theorem its sum is"
        return [*clauses, (words, summed.value)]
    clauses.append(("and that disc holds", taylor.point))
    given = sorted(sympy.And.make_args(assuming), key=str)
    needed = [c for c in given if not _converges(taylor, sympy.And(*(set(given) - {c})))]
    if needed:
        clauses.append(("given that", Listed(*needed)))
    return [*clauses, ("So the sum is", summed.value)]


def _converges(taylor: Taylor, assuming: Basic) -> bool:
    """Tell whether these assumptions put the point in a disc where the function is holomorphic."""
    s, radius = taylor.variable, taylor.radius
    found = singularities(taylor.function, s)
    is_holomorphic = all(is_outside_disc(*point, s, radius, assuming) for point in found)
    return is_holomorphic and is_inside_disc(taylor.point, radius, assuming)


def _differential_equation(taylor: Taylor, f: Expr) -> Equation:
    """Return the certificate's equation for f, with falling orders and no common factor."""
    left, right = (side.doit().expand() for side in replace(taylor, function=f).equation())
    s = taylor.variable
    lowest_power = min(term.as_powers_dict()[s] for term in Add.make_args(left - right))
    content, _ = (left - right).primitive()
    common = content * s**lowest_power
    left, right = (left / common).expand(), right / common

    coefficients = sympy.collect(left, [*left.atoms(Derivative), f], evaluate=False, exact=True)
    derivatives = sorted(coefficients, key=lambda d: -getattr(d, "derivative_count", 0))
    terms = [tidied(sympy.factor(coefficients[d]) * d) for d in derivatives]
    return Equation(ordered_sum(terms), sympy.factor(right))
