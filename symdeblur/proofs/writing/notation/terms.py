"""Write the checker's terms as nested sums and integrals.

A `Term` is flat: a body, the indices and variables that it is summed and integrated over, and
guards that say for which integers it is present. A reader expects limits on each Σ, and each factor
outside the sums that it does not depend on. The steps and the prose of a proof both call this.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import sympy
from sympy import Add, Basic, Expr, Integral, Mul, S, Sum, Symbol, Tuple, floor

from ...checker.effort import instantiate
from ...checker.goals import Term
from ...checker.primitives import integration_range, to_sympy
from ...checker.regions import Region, implies, tightened
from .nodes import Equation, Restricted, Scaled
from .regions import conditions
from .tidying import collect_powers, extract_signs, tidied

# A function that writes parts of a formula by name, such as K(x) for the Gaussian.
Naming = Callable[[Basic], Basic]


def _no_names(e: Basic) -> Basic:
    """Return a formula as it is. This is the `Naming` that names nothing."""
    return e


def has_minus_sign(term: Term) -> bool:
    """Tell whether a term is written with a minus sign in front."""
    return bool(extract_signs(term.body).could_extract_minus_sign())


def split_by_sign(terms: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    """Return the terms without a minus sign, and the terms with one."""
    positive = [term for term in terms if not has_minus_sign(term)]
    negative = [term for term in terms if has_minus_sign(term)]
    return positive, negative


def terms_as_sum(terms: Sequence[Term], region: Region = (), names: Naming = _no_names) -> Expr:
    """Return a formula that equals the sum of the terms throughout a region. No term cancels."""
    formulas = [
        -_formula(-term, region, names) if has_minus_sign(term) else _formula(term, region, names)
        for term in terms
    ]
    summands = [summand for formula in formulas for summand in Add.make_args(formula)]
    return Add(*summands, evaluate=len(formulas) < 2)


def terms_as_equation(
    terms: Sequence[Term], region: Region = (), names: Naming = _no_names
) -> Equation:
    """Return the equation that the terms add up to zero, with the negative ones moved across."""
    positive, negative = split_by_sign(terms)
    left = terms_as_sum(positive, region, names)
    right = terms_as_sum([-term for term in negative], region, names)
    return Equation(left, right) if positive else Equation(right, left)


def _formula(term: Term, region: Region, names: Naming) -> Expr:
    """Return the formula for one term, built from the inside out.

    The integrals come innermost, then the sums that have plain limits, then one sum over all other
    indices. Guards on no index become an Iverson bracket in front.
    """
    term = _with_fixed_value(term, region)
    term = _with_named_sums(replace(term, body=tidied(term.body)), region, names)
    outside = collect_powers(names(term.body))
    formula = S.One
    if term.variables:
        outside, integrand = outside.as_independent(*map(to_sympy, term.variables), as_Add=False)
        formula = Integral(
            integrand, *((to_sympy(x), *integration_range(x)) for x in term.variables)
        )
    while sums := _innermost_sums(term, term.indices, region):
        limits, term = sums[0]
        outside, summand = _split_by_index(outside, limits[0])
        formula = Sum(Scaled.of(summand, formula), limits)
    formula = Scaled.of(outside, formula)

    on_indices = tuple(guard for guard in term.guards if guard.has(*term.indices))
    on_others = tuple(guard for guard in term.guards if guard not in on_indices)
    if term.indices:
        formula = Restricted(formula, Tuple(*term.indices), conditions(on_indices, term.indices))
    if on_others:
        formula = Restricted(formula, Tuple(), conditions(on_others))
    return formula


def _with_fixed_value(term: Term, region: Region) -> Term:
    """Write [n ≤ 0] f(n) as [n = 0] f(0) if the region has n ≥ 0, and likewise for other bounds."""
    for guard in term.guards:
        if len(guard.free_symbols) != 1 or guard.has(floor, *term.indices):
            continue
        if -guard not in term.guards and implies(region, -guard):
            (n,) = guard.free_symbols
            value = n - guard / guard.coeff(n)
            return replace(term.where(-guard), body=instantiate(term.body, {n: value}))
    return term


def _with_named_sums(term: Term, region: Region, names: Naming) -> Term:
    """Move as many sums as possible back into the body, if they then make up kernels D_N.

    The checker has taken the sum in each D_N out of the integral. Its index k shows in H_2k.
    """
    degrees = {polynomial.args[0] for polynomial in term.body.atoms(sympy.hermite)}
    candidates = [k for k in term.indices if 2 * k in degrees]
    for count in range(len(candidates), 0, -1):
        for indices in combinations(candidates, count):
            moved = _with_sums_in_body(term, indices, region)
            if set(indices).isdisjoint(moved.indices):
                body = names(moved.body)
                if not body.has(*indices):
                    return replace(moved, body=body)
    return term


def _with_sums_in_body(term: Term, indices: Sequence[Symbol], region: Region) -> Term:
    """Return the term with a Sum in its body for each of these indices that has plain limits."""
    for k in indices:
        for limits, outer in _innermost_sums(term, [k], region):
            outside, summand = _split_by_index(term.body, k)
            term = replace(outer, body=outside * Sum(summand, limits))
    return term


def _split_by_index(product: Expr, k: Symbol) -> tuple[Expr, Expr]:
    """Return the factors without k and the factors with k. A power such as 2^(n+k) is split."""
    outside: list[Expr] = []
    inside: list[Expr] = []
    for factor in Mul.make_args(product):
        if factor.is_Pow and factor.base.is_Rational and factor.has(k):
            constant, varying = factor.exp.as_independent(k, as_Add=True)
            if factor.base == -1 and varying.is_integer and varying.could_extract_minus_sign():
                varying = -varying  # (−1)^(−k) = (−1)^k
            outside.append(factor.base**constant)
            factor = factor.base**varying
        if factor.has(k):
            inside.append(factor)
        else:
            outside.append(factor)
    return collect_powers(Mul(*outside)), Mul(*inside)


class _InnermostSum(NamedTuple):
    """The index and limits of a sum, and the term without that sum."""

    limits: tuple[Symbol, Expr, Expr]
    outer: Term


def _innermost_sums(term: Term, indices: Sequence[Symbol], region: Region) -> list[_InnermostSum]:
    """Return the sums with plain limits that could stand innermost. Those from 0 come first.

    An index k has plain limits if just two guards hold it: k − a ≥ 0, and b − step·k ≥ 0.
    """
    sums = []
    for k in indices:
        forms = sorted((tightened(g) for g in term.guards if g.has(k)), key=lambda g: g.coeff(k))
        if len(forms) != 2 or any(f.has(k) for form in forms for f in form.atoms(floor)):
            continue
        upper, lower = forms
        step = -upper.coeff(k)
        if step <= 0 or lower.coeff(k) != 1:
            continue
        outer_guards = tuple(g for g in term.guards if not g.has(k))
        nonempty = upper + step * lower  # This is ≥ 0 just if the sum has a term.
        if nonempty.has(*term.indices) and not implies(region + outer_guards, nonempty):
            outer_guards += (nonempty,)
        # If the upper limit could be two below the lower, a reader would take the sum for empty,
        # whereas SymPy would reverse it.
        if implies(region + outer_guards, nonempty + step):
            limits = k, k - lower, floor(upper / step + k)
            sums.append(_InnermostSum(limits, replace(term.without(k), guards=outer_guards)))
    return sorted(sums, key=lambda found: found.limits[1] != 0)
