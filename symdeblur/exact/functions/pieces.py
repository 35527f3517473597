"""Arithmetic on piecewise functions, held as polynomials in unit steps.

With the unit step θ, the function |x| is −x + 2x·θ(x), and the condition 0 < x < 1 is
θ(x) − θ(x − 1). Two parallel steps multiply to a single step. So a spline of n pieces has about n
terms, and each piece costs the same however many there are. Values on a break itself are ignored,
since they do not affect a blur. `decomposition` builds every piecewise input from these operations.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import combinations
from typing import Any, TypeAlias

import sympy
from flint import fmpq_mpoly
from sympy import Add, Basic, Expr, Max, Min, Poly, S

from ... import limits
from ...arguments import shown
from ...costs.exact import ridge_seconds
from ..algebra.normal_forms import tidy
from ..algebra.ring import Ring
from ..algebra.sizes import size_of_product, size_of_sum
from ..errors import NoClosedForm
from ..variables import depends, substitute
from .edges import Edge, extremum, oriented, product_of_steps
from .exponentials import split_exponentials
from .powers import HeatPolynomial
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
        _enforce_piece_count(len(groups))
    sums = {ridges: Add(*summands) for ridges, summands in groups.items()}
    return {ridges: coefficient for ridges, coefficient in sums.items() if coefficient != 0}


def multiply(space: Space, *factors: RidgePolynomial) -> RidgePolynomial:
    """Return the product, or refuse one with too many terms."""
    with_several_formulas = [
        f for f in factors if len(f) > 1 and not all(c.is_Rational for c in f.values())
    ]
    if len(with_several_formulas) > 2:
        return _multiply_in_flint(space, factors)

    def multiply_two(left: RidgePolynomial, right: RidgePolynomial) -> RidgePolynomial:
        pairs = _pairs_of_terms(left, right, space)
        return add({ridges: factor * (f * g)} for ridges, factor, f, g in pairs)

    return reduce(multiply_two, factors)


def _multiply_in_flint(space: Space, factors: Sequence[RidgePolynomial]) -> RidgePolynomial:
    """Return the product of many factors, with its coefficients multiplied out as it grows.

    Left as nested sums and products, the coefficients would double in size with each factor.
    """
    if not all(factors):
        return {}
    ring = Ring(space.variables, *(c for f in factors for c in f.values()))
    size = size_of_product([size_of_sum([ring.size(c) for c in f.values()]) for f in factors])
    pieces = len({ridge for f in factors for ridges in f for ridge in ridges})
    seconds = pieces * ridge_seconds(size.terms, size.degree)
    limits.enforce_cost("this product of piecewise functions", seconds, "use fewer factors")

    # Powers merge with a constant factor, which is not in the ring. They are multiplied last.
    with_powers = list(filter(_has_heat_polynomial, factors))
    product = {tuple[Ridge, ...](): ring(S.One)}
    for f in factors:
        if f not in with_powers:
            groups: dict[tuple[Ridge, ...], list[fmpq_mpoly]] = {}
            in_ring = {ridges: ring(c) for ridges, c in f.items()}
            for ridges, _, p, q in _pairs_of_terms(product, in_ring, space):
                groups.setdefault(ridges, []).append(p * q)
            _enforce_piece_count(len(groups))
            sums = {ridges: ring.sum(summands) for ridges, summands in groups.items()}
            product = {ridges: p for ridges, p in sums.items() if not p.is_zero()}
    result: RidgePolynomial = {ridges: ring.to_expr(p) for ridges, p in product.items()}
    for f in with_powers:
        result = multiply(space, result, f)
    return result


def _has_heat_polynomial(f: RidgePolynomial) -> bool:
    """Return whether f holds a power or a Hermite polynomial of symbolic degree."""
    return any(isinstance(ridge, HeatPolynomial) for ridges in f for ridge in ridges)


def _pairs_of_terms(
    left: Mapping[tuple[Ridge, ...], Any], right: Mapping[tuple[Ridge, ...], Any], space: Space
) -> Iterator[tuple[tuple[Ridge, ...], Expr, Any, Any]]:
    """Yield for each pair of terms their merged ridges, a constant, and their two coefficients."""
    most_pairs = _PAIRS_PER_PIECE * limits.PIECES
    limits.enforce("the number of products of pieces", len(left) * len(right), most_pairs)
    for left_ridges, f in left.items():
        for right_ridges, g in right.items():
            factor, ridges = multiply_ridges(left_ridges + right_ridges, space)
            yield ridges, factor, f, g


def _enforce_piece_count(terms: int) -> None:
    """Refuse a polynomial in ridges with too many terms."""
    limits.enforce("the number of pieces", terms - _TERMS_BEYOND_PIECES, limits.PIECES)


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
    steps = [ridge for ridge in ridges if isinstance(ridge, Edge) and ridge.is_step]
    if steps != ridges:
        raise NoClosedForm(
            f"no exact result for {shown(source)}: erf, an impulse or a power of symbolic degree "
            "may be a factor, but cannot stand inside another function"
        )
    _enforce_piece_count(_case_count(steps, space))
    return _shannon_expansion(function, g, space)


def _shannon_expansion(
    function: Callable[[Expr], RidgePolynomial], g: RidgePolynomial, space: Space
) -> RidgePolynomial:
    """Return `compose` for a polynomial g in steps alone."""
    steps = list(dict.fromkeys(s for product in g for s in product if isinstance(s, Edge)))
    if not steps:
        return function(g.get((), S.Zero))
    # The middle step settles about half of those parallel to it, on either side, as in a bisection.
    step = steps[len(steps) // 2]
    parallel = [s for s in steps if space.normal(s.line) == space.normal(step.line)]
    earlier = {s for s in parallel if product_of_steps(s, step, space) == step}
    later = {s for s in parallel if product_of_steps(step, s, space) == s}
    g_above = add({tuple(s for s in product if s not in earlier): f} for product, f in g.items())
    g_below = {product: f for product, f in g.items() if later.isdisjoint(product)}
    above: RidgePolynomial = {(step,): S.One}
    return add(
        multiply(space, side, _shannon_expansion(function, g_there, space))
        for side, g_there in ((above, g_above), (complement(above), g_below))
    )


def _case_count(steps: Sequence[Edge], space: Space) -> int:
    """Return an estimate of the number of cases into which the steps cut space.

    A chain of n parallel steps in a known order makes n + 1 cases. The cases of chains multiply.
    """
    chains: dict[Edge, int] = {}  # the length of each chain, by its first step
    for step in steps:
        comparable = (
            first
            for first in chains
            if space.normal(first.line) == space.normal(step.line)
            and product_of_steps(first, step, space) in (first, step)
        )
        first = next(comparable, step)
        chains[first] = chains.get(first, 0) + 1
    return math.prod(length + 1 for length in chains.values())


def envelope(lines: Sequence[Expr], kind: type[Max | Min], space: Space) -> RidgePolynomial | None:
    """Return the Max or the Min of linear functions of one variable, with one step for each kink.

    Let the slopes rise with the index, and let lines i and j cross at c_ij. The slope of their Max
    passes from s_k to s_(k+1) at max_(i≤k) min_(j>k) c_ij, whatever the order of the crossings. The
    result is None unless the functions are linear and the order of their slopes is known.
    """
    variables = [x for x in space.variables if any(depends(line, [x]) for line in lines)]
    if len(variables) > 1 or not all(space.is_linear(f) and space.is_real(f) for f in lines):
        return None
    (x,) = variables
    sign = 1 if kind is Max else -1  # Min(a, b) = −Max(−a, −b)
    offsets: dict[Expr, Expr] = {}  # by slope
    for line in lines:
        slope, offset = space.slope(sign * line), tidy(substitute(sign * line, {x: S.Zero}))
        offsets[slope] = extremum(Max, offsets.get(slope, offset), offset, space)
    limits.enforce("the number of lines with symbolic offsets", len(offsets), limits.SYMBOLIC_LINES)
    if any(not space.sign(a - b) for a, b in combinations(offsets, 2)):
        return None
    slopes = sorted(offsets, key=lambda a: sum(space.sign(a - b) == 1 for b in offsets))

    parts = [from_smooth(slopes[0] * x + offsets[slopes[0]])]
    for k in range(1, len(slopes)):
        exits = []  # for each earlier line, where the first of the later lines overtakes it
        for a in slopes[:k]:
            crossings = (tidy((offsets[a] - offsets[b]) / (b - a)) for b in slopes[k:])
            exits.append(reduce(partial(extremum, Min, space=space), crossings))
        kink = reduce(partial(extremum, Max, space=space), exits)
        parts.append(
            scaled(from_edge(Edge(x - kink), space), (slopes[k] - slopes[k - 1]) * (x - kink))
        )
    return scaled(add(parts), sign)


def sign_of(g: Expr, space: Space, source: Basic) -> RidgePolynomial:
    """Return the sign of a smooth real function, as the product of the signs of its factors.

    The result is empty if g is 0. `source` is the user's expression, for error messages.
    """
    if not depends(g, space.variables):
        return from_smooth(space.sign(g) or sympy.sign(g))
    unknown_signs = len(g.atoms(sympy.sign))
    if unknown_signs > limits.UNKNOWN_SIGNS:
        raise ValueError(
            f"a break of {shown(source)} depends on the signs of {unknown_signs} expressions in "
            f"its parameters, above the limit of {limits.UNKNOWN_SIGNS}; declare symbols positive "
            "so that the order of the slopes is known, or give them values"
        )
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
        case [(a, p), (b, q)] if not any(depends(c, space.variables) for c in (a, b)):
            # a·eᵖ + b·e^q has the sign of a where p − q > log(−b/a), or everywhere if b/a > 0.
            relative_sign = space.sign(a / b)
            if relative_sign == 1:
                return [a]
            if relative_sign == -1:
                return [a, p - q + sympy.log(-a / b)]
    return None


def _linear_factors(polynomial: Expr, space: Space) -> list[Expr] | None:
    """Return constants and linear forms whose product has a polynomial's sign, or else None."""
    degree = Ring(space.variables).size(polynomial).degree
    limits.enforce("the degree of a polynomial whose roots are breaks", degree, limits.PIECES)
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
