"""The blur of a whole function, and its inverse.

A polynomial goes straight to its series of derivatives. Any other function is decomposed into
terms, each term is blurred by `blur_term`, and the results are added up in closed form. `blur`,
`deblur`, `convolve` and `project` call this module once their arguments are checked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from sympy import Add, Expr, ImmutableMatrix, Mul, Poly, Symbol
from sympy.utilities.iterables import connected_components

from ..functions.closed_form import closed_form
from ..functions.decomposition import has_no_ridges, terms_of
from ..functions.exponentials import SINES_AND_COSINES, ExponentialTerm, join_exponentials
from ..functions.polynomials import heat_series
from ..functions.space import Space
from ..functions.terms import RidgeTerm, normal_form
from ..functions.unevaluated import apply_linear
from ..variables import depends, non_polynomial_parts
from .one_term import blur_term, decoupled
from .workload import enforce_workload

# From this many on, factors with edges in independent variables are blurred one by one. Multiplied
# out, n of them would give at least 2ⁿ terms.
_MANY_FACTORS = 8


def blur_function(
    f: Expr | Poly, space: Space, covariance: ImmutableMatrix, sign: int
) -> Expr | Poly:
    """Return f blurred (`sign` 1) or deblurred (`sign` −1)."""
    if not space.variables:
        return f
    if (polynomial := as_polynomial(f, space.variables)) is not None:
        return heat_series(sign * covariance)(polynomial, space.variables)
    return apply_linear(partial(_blur_expression, covariance, sign), f.as_expr(), space)


def as_polynomial(f: Expr | Poly, variables: Sequence[Symbol]) -> Expr | Poly | None:
    """Return f if it is a polynomial of known degree, and else None.

    A Poly stays a Poly only if its generators are exactly the variables.
    """
    if isinstance(f, Poly):
        return f if f.gens == variables else f.as_expr()
    return None if non_polynomial_parts(f, variables) else f


def sum_of_results(
    results: Mapping[RidgeTerm, Sequence[RidgeTerm]], space: Space, original: Expr
) -> Expr:
    """Return an operator's result as an expression, from its results on each term of the input."""
    parts = [part for own in results.values() for part in own]
    has_ridges = any(term.ridges for term in (*results, *parts))
    if has_ridges or len(parts) != len(results):
        return closed_form(normal_form(parts, space), space, original)
    # Each exponential gave one exponential, and its former exponent tells which sine it is from.
    by_former_exponent = {
        term.exponent: ExponentialTerm(part.amplitude, part.exponent)
        for term, part in zip(results, parts, strict=True)
    }
    return join_exponentials(by_former_exponent, space.variables, original)


def _blur_expression(covariance: ImmutableMatrix, sign: int, f: Expr, space: Space) -> Expr:
    """Return `blur_function` of an expression without an unevaluated sum or integral around it.

    Sines in independent variables are blurred separately, so that sin(x)·cos(y) stays a product.
    So are edges in many independent variables.
    """
    if as_polynomial(f, space.variables) is not None:
        return heat_series(sign * covariance)(f, space.variables)

    def blur_along(part: Expr, axes: Sequence[int]) -> Expr:
        subspace = replace(space, variables=tuple(space.variables[axis] for axis in axes))
        block = covariance.extract(axes, axes)
        terms = terms_of(part, subspace, to_blur=True)
        if sign > 0:
            terms = decoupled(terms, subspace, block)
        enforce_workload(terms, subspace, block)
        results = {t: blur_term(t, subspace, block, sign, subspace.variables) for t in terms}
        return sum_of_results(results, subspace, part)

    separated, inseparable = [], []
    is_smooth = has_no_ridges(f, space)
    for product in Add.make_args(f):
        factors = Mul.make_args(product)
        has_several_sines = is_smooth and len([g for g in factors if g.has(*SINES_AND_COSINES)]) > 1
        has_many_edges = len([g for g in factors if not has_no_ridges(g, space)]) >= _MANY_FACTORS
        groups = []
        if has_several_sines or has_many_edges:
            groups = _independent_factors(factors, space.variables, covariance)
        if len(groups) >= (2 if is_smooth else _MANY_FACTORS):
            separated.append(Mul(*(blur_along(group, axes) for group, axes in groups)))
        else:
            inseparable.append(product)
    rest = Add(*inseparable) if separated else f
    return Add(*separated, blur_along(rest, list(range(len(space.variables)))))


def _independent_factors(
    factors: Sequence[Expr], variables: Sequence[Symbol], covariance: ImmutableMatrix
) -> list[tuple[Expr, list[int]]]:
    """Group factors into products that the blur acts on separately, each with its axes.

    Two axes belong to one group if the covariance couples them, or if both occur in one factor.
    """
    axes = {f: [i for i, x in enumerate(variables) if depends(f, [x])] for f in factors}
    links = [*covariance.todok(), *(link for own in axes.values() for link in pairwise(own))]
    first_axis = {f: own[0] if own else 0 for f, own in axes.items()}  # Constants go with axis 0.
    return [
        (Mul(*(f for f in factors if first_axis[f] in component)), sorted(component))
        for component in connected_components((list(range(len(variables))), links))
    ]
