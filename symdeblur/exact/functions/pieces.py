"""Arithmetic on piecewise functions, held as polynomials in unit steps.

With the unit step θ, the function |x| is −x + 2x·θ(x), and the condition 0 < x < 1 is
θ(x) − θ(x − 1). Two parallel steps multiply to a single step. So a spline of n pieces has about n
terms, and each piece costs the same however many there are. Values on a break itself are ignored,
since they do not affect a blur. `decomposition` builds every piecewise input from these operations.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import TypeAlias

import sympy
from sympy import Add, Basic, Expr, Poly, S

from ... import limits
from ...arguments import shown
from ..errors import NoClosedForm
from ..variables import depends
from .edges import Edge, oriented, product_of_steps
from .exponentials import split_exponentials
from .space import Space
from .terms import Ridge, multiply_ridges

# A polynomial in ridges: each product of ridges, with the smooth function that multiplies it.
RidgePolynomial: TypeAlias = Mapping[tuple[Ridge, ...], Expr]

# A function of n pieces that is 0 outside them has n + 1 steps, and may have a constant term.
_TERMS_BEYOND_PIECES = 2
# One product may form this many pairs of terms for each piece that the limits allow.
_PAIRS_PER_PIECE = 20


def from_smooth(f: Expr | int) -> RidgePolynomial:
    """Return a function without ridges as a polynomial in ridges."""
    return {(): S(f)}


def from_edge(edge: Edge, space: Space) -> RidgePolynomial:
    """Return one edge as a polynomial in ridges."""
    offset, factor, rising = oriented(edge, space)
    return scaled({(rising,): S.One}, factor, plus=offset)


def add(parts: Iterable[RidgePolynomial]) -> RidgePolynomial:
    """Return the sum, or refuse one with too many terms."""
    groups: dict[tuple[Ridge, ...], list[Expr]] = {}
    for part in parts:
        for ridges, coefficient in part.items():
            groups.setdefault(ridges, []).append(coefficient)
    limits.enforce("the number of pieces", len(groups) - _TERMS_BEYOND_PIECES, limits.PIECES)
    sums = {ridges: Add(*summands) for ridges, summands in groups.items()}
    return {ridges: coefficient for ridges, coefficient in sums.items() if coefficient != 0}


def multiply(space: Space, *factors: RidgePolynomial) -> RidgePolynomial:
    """Return the product, or refuse one with too many terms."""

    def multiply_two(left: RidgePolynomial, right: RidgePolynomial) -> RidgePolynomial:
        most_pairs = _PAIRS_PER_PIECE * limits.PIECES
        limits.enforce("the number of products of pieces", len(left) * len(right), most_pairs)
        products = []
        for left_ridges, f in left.items():
            for right_ridges, g in right.items():
                factor, ridges = multiply_ridges(left_ridges + right_ridges, space)
                products.append({ridges: factor * (f * g)})
        return add(products)

    return reduce(multiply_two, factors)


def scaled(f: RidgePolynomial, factor: Expr | int, *, plus: Expr | int = 0) -> RidgePolynomial:
    """Return factor·f + plus, where `factor` and `plus` are smooth functions."""
    return add([from_smooth(plus), {ridges: factor * g for ridges, g in f.items()}])


def complement(f: RidgePolynomial) -> RidgePolynomial:
    """Return 1 − f, which for the indicator of a condition is the indicator of its negation."""
    return scaled(f, -1, plus=1)


def compose(
    function: Callable[[Expr], RidgePolynomial], g: RidgePolynomial, space: Space, source: Basic
) -> RidgePolynomial:
    """Return function(g) for a piecewise g, given a `function` that takes smooth arguments.

    This is Shannon's expansion F(g) = θ·F(g where θ = 1) + (1 − θ)·F(g where θ = 0), applied to one
    step θ of g after another. `source` is the user's expression, for error messages.
    """
    ridges = list(dict.fromkeys(ridge for product in g for ridge in product))
    if not ridges:
        return function(g.get((), S.Zero))
    steps = [ridge for ridge in ridges if isinstance(ridge, Edge) and ridge.is_step]
    if steps != ridges:
        raise NoClosedForm(
            f"no exact result for {shown(source)}: erf, an impulse or a power of symbolic degree "
            "may be a factor, but cannot stand inside another function"
        )
    # The middle step settles about half of those parallel to it, on either side, as in a bisection.
    step = steps[len(steps) // 2]
    parallel = [s for s in steps if space.normal(s.line) == space.normal(step.line)]
    earlier = {s for s in parallel if product_of_steps(s, step, space) == step}
    later = {s for s in parallel if product_of_steps(step, s, space) == s}
    g_above = add({tuple(s for s in product if s not in earlier): f} for product, f in g.items())
    g_below = {product: f for product, f in g.items() if later.isdisjoint(product)}
    above: RidgePolynomial = {(step,): S.One}
    return add(
        multiply(space, side, compose(function, g_there, space, source))
        for side, g_there in ((above, g_above), (complement(above), g_below))
    )


def sign_of(g: Expr, space: Space, source: Basic) -> RidgePolynomial:
    """Return the sign of a smooth real function, as the product of the signs of its factors.

    The result is empty if g is 0. `source` is the user's expression, for error messages.
    """
    if not depends(g, space.variables):
        return from_smooth(space.sign(g) or sympy.sign(g))
    if space.is_real(g) and space.is_linear(g) and space.slope(g) != 0:
        return scaled(from_edge(Edge(g), space), 2, plus=-1)
    factors = _factors_with_same_sign(g, space)
    if factors is None:
        raise ValueError(
            f"cannot tell where {shown(source)} changes: each break must lie on a line, or at a "
            "real root of a polynomial in one variable"
        )
    return multiply(space, from_smooth(1), *(sign_of(factor, space, source) for factor in factors))


def _factors_with_same_sign(g: Expr, space: Space) -> list[Expr] | None:
    """Return simpler functions whose product has the sign of g, or None if none are found."""
    terms = split_exponentials(g, space.variables)
    if not all(space.is_real(term.amplitude) and space.is_real(term.exponent) for term in terms):
        return None
    match terms:
        case []:
            return [S.Zero]
        case [(amplitude, _)]:
            return _linear_factors(amplitude, space)
        case [(a, p), (b, q)] if not depends(a, space.variables) and not depends(
            b, space.variables
        ):
            # a·eᵖ + b·e^q has the sign of a where p − q > log(−b/a), or everywhere if b/a > 0.
            relative_sign = space.sign(a / b)
            if relative_sign == 1:
                return [a]
            if relative_sign == -1:
                return [a, p - q + sympy.log(-a / b)]
    return None


def _linear_factors(polynomial: Expr, space: Space) -> list[Expr] | None:
    """Return constants and linear forms whose product has a polynomial's sign, or else None."""
    content, irreducibles = sympy.factor_list(polynomial, *space.variables)
    factors = [content]
    for irreducible, multiplicity in irreducibles:
        if multiplicity % 2 == 0:
            continue
        x, *other_variables = irreducible.free_symbols & set(space.variables)
        if space.is_linear(irreducible):
            factors.append(irreducible)
        elif constant_sign := space.sign(irreducible):
            factors.append(S(constant_sign))
        elif other_variables:
            return None
        else:
            poly = Poly(irreducible, x)
            roots = _real_roots(poly, space)
            if roots is None:
                return None
            factors += [poly.LC(), *(x - root for root in roots)]
    return factors


def _real_roots(poly: Poly, space: Space) -> list[Expr] | None:
    """Return the real roots at which a polynomial changes sign, or None if they are unknown.

    They are known for rational coefficients, and for a quadratic whose discriminant has a known
    sign.
    """
    if poly.domain.is_ZZ or poly.domain.is_QQ:
        return list(poly.real_roots())
    if poly.degree() > 2 or not space.sign(poly.LC()):
        return None
    discriminant_sign = space.sign(poly.discriminant())
    if discriminant_sign is None:
        return None
    return list(sympy.roots(poly, multiple=True)) if discriminant_sign > 0 else []
