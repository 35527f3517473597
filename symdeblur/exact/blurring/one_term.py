"""The blur of one term P·exp(Q)·Π ridges, and its inverse.

Completing the square removes exp(Q); see `gaussian_integral`. What is left is the blur of
P·Π ridges with a new covariance S, evaluated at a new point, the mean. For one ridge F(l·x), blur
adds lᵀSl to the variance of F, and the polynomial P enters by a form of Leibniz's rule:

    blur(P·F) = Σ_k (Sl·∇)^k (blur P)/k! · (blur F)^(k).

Two ridges with lᵀSl′ = 0 are independent, and their blurs multiply. Otherwise they are *coupled*.
If one of two coupled ridges is a heat polynomial, the same rule gives a finite Sum. Two coupled
edges have no closed form. `blur`, `deblur`, `convolve` and `project` all rest on `blur_term`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, combinations

from sympy import (
    Add,
    Dummy,
    Expr,
    I,
    ImmutableMatrix,
    Matrix,
    Min,
    Mul,
    Pow,
    Rational,
    S,
    erf,
    eye,
    factorial,
    ordered,
    pi,
    sqrt,
)

from ... import limits
from ...arguments import shown
from ..algebra.normal_forms import tidy
from ..algebra.ring import Ring
from ..errors import NoClosedForm
from ..functions.arrangements import StepProduct, without_coupled_steps
from ..functions.edges import Edge
from ..functions.polynomials import heat_series
from ..functions.powers import HeatPolynomial, SumMarker
from ..functions.space import Space
from ..functions.terms import Ridge, RidgeTerm, Vector, multiply_ridges, sift_impulses
from ..variables import substitute
from .gaussian_integral import (
    CompletedSquare,
    complete_square,
    converges,
    matrix_times,
    quadratic_form,
    require_convergence,
)

# Sample values of parameters are fractions over this prime: small, distinct and nothing special.
_SAMPLE_DENOMINATOR = 101


def blur_term(
    term: RidgeTerm, space: Space, covariance: ImmutableMatrix, sign: int, point: Sequence[Expr]
) -> list[RidgeTerm]:
    """Return the term blurred (`sign` 1) or deblurred (`sign` −1), and evaluated at a point.

    The point is usually the variables themselves. The result is not yet in normal form. The
    caller has passed the term through `enforce_workload`.
    """

    def direction_of_spread(impulse: Edge) -> Vector:
        """Return Σl. A factor that is constant in this direction is independent of the impulse."""
        normal = space.normal(impulse.line)
        direction = matrix_times(covariance, normal)
        return direction if any(direction) else normal

    if sign < 0:
        parts = [_with_blurred_impulses(term, space, covariance)]
    elif len(term.ridges) > 1:
        parts = sift_impulses([term], space, direction_of_spread)
    else:
        parts = [term]
    return [
        result for part in parts for result in _apply_formula(part, space, covariance, sign, point)
    ]


def decoupled(terms: list[RidgeTerm], space: Space, covariance: ImmutableMatrix) -> list[RidgeTerm]:
    """Return the same sum without products of steps that the blur couples, where that is possible.

    Such products may come only from the way in which a region was typed; see `arrangements`.
    """
    # Terms with the same exponential and the same other ridges form one polynomial in steps.
    groups: dict[tuple[Expr, tuple[Ridge, ...]], dict[StepProduct, Expr]] = {}
    for amplitude, exponent, ridges in terms:
        steps = frozenset(ridge for ridge in ridges if isinstance(ridge, Edge) and ridge.is_step)
        others = tuple(ridge for ridge in ridges if ridge not in steps)
        groups.setdefault((exponent, others), {})[steps] = amplitude

    def is_coupled(exponent: Expr, steps: StepProduct) -> bool:
        if len(steps) < 2:
            return False
        square = complete_square(exponent, space.variables, covariance, 1, space.variables)
        normals = [space.normal(step.line) for step in steps]
        return any(
            tidy(_dot(matrix_times(square.covariance, first), second)) != 0
            for first, second in combinations(normals, 2)
        )

    rewritten = False
    for (exponent, others), amplitudes in groups.items():
        if any(is_coupled(exponent, steps) for steps in amplitudes):
            better = without_coupled_steps(amplitudes, partial(is_coupled, exponent), space)
            if better is not None:
                groups[exponent, others], rewritten = better, True
    if not rewritten:
        return terms
    return [
        RidgeTerm(amplitude, exponent, multiply_ridges([*others, *steps], space)[1])
        for (exponent, others), amplitudes in groups.items()
        for steps, amplitude in amplitudes.items()
    ]


def _apply_formula(
    term: RidgeTerm, space: Space, covariance: ImmutableMatrix, sign: int, point: Sequence[Expr]
) -> list[RidgeTerm]:
    """Return `blur_term` of a term whose impulses have been prepared, by the module's formula."""
    square = complete_square(term.exponent, space.variables, covariance, sign, tuple(point))
    square.enforce_size(term.amplitude)
    normals = [space.normal(ridge.line) for ridge in term.ridges]  # l
    directions = [matrix_times(square.covariance, normal) for normal in normals]  # Sl

    scales, ridges = [], []
    for ridge, normal, direction in zip(term.ridges, normals, directions, strict=True):
        variance = tidy(ridge.variance + _dot(direction, normal))
        if isinstance(ridge, Edge) and (variance != 0 or sign > 0):
            _require_valid_edge(ridge, variance, term.exponent, space, covariance, sign)
        scale, at_mean = _ridge_at_mean(replace(ridge, variance=variance), square, space)
        scales.append(scale)
        ridges.append(at_mean)

    couplings: dict[tuple[int, int], Expr] = {}
    for i, j in combinations(range(len(ridges)), 2):
        coupling = tidy(_dot(directions[i], normals[j]))
        if coupling != 0:
            limits.enforce("the number of nested sums", len(couplings) + 1, limits.NESTED_SUMS)
            edges = [ridge for ridge in (ridges[i], ridges[j]) if isinstance(ridge, Edge)]
            if len(edges) == 2 or any(edge.variance == 0 for edge in edges):
                raise _coupling_error(term.ridges[i], term.ridges[j], space)
            couplings[i, j] = tidy(coupling / scales[i] / scales[j])

    results = []
    blurred_amplitude = heat_series(square.covariance)(term.amplitude, space.variables)
    for orders, amplitude in _leibniz_coefficients(blurred_amplitude, directions, square, space):
        result = RidgeTerm(square.factor * amplitude, square.exponent, tuple(ridges))
        for i, (k, scale, ridge) in enumerate(zip(orders, scales, ridges, strict=True)):
            # By the chain rule, each derivative of a rescaled ridge has the factor 1/scale.
            total_order = k + ridge.order if isinstance(ridge, Edge) else k
            result = result.with_derivative(i, k, scale**-total_order)
        results.append(result)
    for (i, j), coupling in couplings.items():
        results = _apply_coupling(results, i, j, coupling, (ridges[i], ridges[j]), space)
    return results


def _apply_coupling(
    terms: list[RidgeTerm], i: int, j: int, coupling: Expr, pair: Sequence[Ridge], space: Space
) -> list[RidgeTerm]:
    """Return Σ_k (coupling·∂_i·∂_j)^k/k! of the terms, where ∂_i differentiates ridge i.

    `pair` holds the two ridges. The sum ends at the least degree of a heat polynomial among them.
    """
    degrees = [ridge.degree for ridge in pair if isinstance(ridge, HeatPolynomial)]
    # SymPy's doit fails on a limit that holds the index of an enclosing sum.
    indices = [enclosing.symbol for enclosing in space.sums]
    last = Min(*([n for n in degrees if not n.has(*indices)] or degrees))
    # An edge is an error function, but its derivatives are Gaussians. So its k = 0 stands apart.
    has_edge = len(degrees) == 1
    k = Dummy(integer=True, nonnegative=True)
    weight = SumMarker(k, 1 if has_edge else 0, last) * coupling**k / factorial(k)
    summands = [term.with_derivative(i, k, weight).with_derivative(j, k, S.One) for term in terms]
    return terms + summands if has_edge else summands


def _dot(u: Vector, v: Vector) -> Expr:
    """Return the dot product."""
    return Add(*map(Mul, u, v))


def _leibniz_coefficients(
    polynomial: Expr, directions: Sequence[Vector], square: CompletedSquare, space: Space
) -> list[tuple[tuple[int, ...], Expr]]:
    """Return Π_i (directions[i]·∇)^(k_i)/k_i! of the polynomial, evaluated at the mean.

    Each nonzero result is paired with its orders (k_1, k_2, …).
    """
    if not directions:
        return [((), substitute(polynomial, square.mean))]
    ring = Ring(space.variables, polynomial, *chain(*directions), *square.mean.values())
    derivatives = [(tuple[int, ...](), ring(polynomial))]
    for direction in directions:
        entries = [ring(entry) for entry in direction]
        extended = []
        for orders, p in derivatives:
            k = 0
            while not p.is_zero():
                extended.append(((*orders, k), p))
                k += 1
                p = ring.sum(entry * p.derivative(axis) for axis, entry in enumerate(entries)) / k
        derivatives = extended
    values = [*map(ring, square.mean.values()), *map(ring, ring.others)]
    return [(orders, ring.to_expr(p.compose(*values))) for orders, p in derivatives]


def _ridge_at_mean(ridge: Ridge, square: CompletedSquare, space: Space) -> tuple[Expr, Ridge]:
    """Return a scale, and the ridge evaluated at the mean with its line divided by that scale.

    The scale has a positive real part. It is chosen to give an edge its former slope again.
    """
    moved = replace(ridge, line=substitute(ridge.line, square.mean))
    if not isinstance(moved, Edge):
        return S.One, moved
    is_sharp = ridge.variance == 0
    scale = square.eigenvalue(space.normal(ridge.line))
    if is_sharp and ridge.line.has(I):
        scale, moved = _with_real_line(moved, space)
    elif scale is None or (scale.has(I) and not is_sharp):
        scale = S.One
    else:
        moved = moved.rescaled(scale, space)
    if is_sharp and moved.line.has(I):
        raise ValueError(
            "deblurring takes an edge or a Gaussian to zero width or beyond, at the complex place "
            f"{shown(moved.line)} = 0; use a smaller width"
        )
    return scale, replace(moved, line=space.tidy(moved.line))


def _with_real_line(edge: Edge, space: Space) -> tuple[Expr, Edge]:
    """Return the complex factor in the line of a sharp edge, and the edge divided by it.

    Such a factor is left when a blurred chirp, such as exp(ix²)·Heaviside(x), is deblurred.
    """
    powers = edge.line.atoms(Pow)
    roots = Mul(*{sqrt(p.base) for p in powers if p.has(I) and not p.exp.is_Integer})
    edge = replace(edge, line=space.tidy(edge.line * roots))  # Without roots, quotients cancel.
    complex_part = Mul(*(c for c in Mul.make_args(space.slope(edge.line)) if c.has(I)))
    factor, edge = complex_part / roots, edge.rescaled(complex_part, space)
    # The factor is a principal root or the negative of one. Any values of its symbols show which.
    symbols = ordered(factor.free_symbols)
    samples = {s: Rational(i, _SAMPLE_DENOMINATOR) for i, s in enumerate(symbols, start=2)}
    real_part, _ = factor.xreplace(samples).evalf().as_real_imag()
    sign = S.NegativeOne if real_part.is_negative else S.One
    return sign * factor, edge.rescaled(sign, space)


def _with_blurred_impulses(term: RidgeTerm, space: Space, covariance: ImmutableMatrix) -> RidgeTerm:
    """Return the term with each Gaussian that is exactly as wide as the blur written as Φ′.

    The Gaussian integral cannot deblur such a Gaussian. As an edge, it deblurs to an impulse.
    """
    if converges(term.exponent, space.variables, covariance, -1):
        return term
    a, b, _ = quadratic_form(term.exponent, space.variables)
    null_vectors = (eye(a.rows) - covariance * a).applyfunc(tidy).nullspace(tidy)
    if not null_vectors:
        return term
    # Taking out a Gaussian in this line leaves an exponent that is constant in the direction w.
    w = null_vectors[0]
    line = w.dot(a * Matrix(space.variables) - b)
    slope = space.slope(line)
    line, variance = space.tidy(line / slope), tidy(w.dot(a * w) / slope**2)
    amplitude = term.amplitude * sqrt(pi) * space.sqrt(2 * variance)
    exponent = space.tidy(term.exponent + line**2 / (2 * variance))
    term = _times_gaussian(RidgeTerm(amplitude, exponent, term.ridges), line, variance, space)
    return _with_blurred_impulses(term, space, covariance)


def _times_gaussian(term: RidgeTerm, line: Expr, variance: Expr, space: Space) -> RidgeTerm:
    """Return the term times Φ′(line; variance).

    If the term holds the Hermite polynomial of degree n that belongs to this Gaussian, Rodrigues'
    formula joins the two into Φ^(n+1).
    """
    for i, ridge in enumerate(term.ridges):
        if not isinstance(ridge, HeatPolynomial):
            continue
        ratio = space.slope(ridge.line)
        is_proportional = space.tidy(ridge.line - ratio * line) == 0
        if is_proportional and tidy(ridge.variance + ratio**2 * variance) == 0:
            factor = tidy(-ratio * variance) ** ridge.degree
            edge = Edge(line, variance, order=ridge.degree + 1)
            ridges = (*term.ridges[:i], *term.ridges[i + 1 :], edge)
            return RidgeTerm(term.amplitude * factor, term.exponent, ridges)
    return term._replace(ridges=(*term.ridges, Edge(line, variance, order=1)))


def _require_valid_edge(
    edge: Edge, variance: Expr, exponent: Expr, space: Space, covariance: ImmutableMatrix, sign: int
) -> None:
    """Refuse a real edge whose new `variance` is negative, or a complex one that diverges."""
    is_smooth = edge.variance != 0
    if sign < 0 and (not is_smooth or space.sign(variance) == -1) and not edge.line.has(I):
        advice = "; use a smaller width" if is_smooth else ""
        raise ValueError(
            f"{_describe(edge, space)} is sharper than the blur, so it is the blur of nothing"
            f"{advice}"
        )
    if is_smooth and (edge.line.has(I) or variance.has(I)):
        # A complex edge grows as fast as its derivative, which is a Gaussian.
        with_gaussian = space.tidy(exponent - edge.line**2 / (2 * edge.variance))
        require_convergence(with_gaussian, space.variables, covariance, sign)


def _coupling_error(first: Ridge, second: Ridge, space: Space) -> NoClosedForm:
    """Return the error for two coupled ridges whose product has no closed-form blur."""
    return NoClosedForm(
        f"no exact result for the product of {_describe(first, space)} and "
        f"{_describe(second, space)}: the blur couples their directions, and then there is no "
        "closed form"
    )


def _describe(ridge: Ridge, space: Space) -> str:
    """Return a ridge as an error message names it."""
    # In a convolution, the variables are dummy offsets from the user's own symbols.
    zero_offsets = {z: S.Zero for z in space.variables if z.is_Dummy}
    ridge = replace(ridge, line=substitute(ridge.line, zero_offsets))
    if not isinstance(ridge, Edge) or ridge.variance == 0:
        return shown(ridge.expr(space)) if ridge.line != 0 else "the kernel"
    return "a Gaussian as wide as the blur" if ridge.order else shown(erf(ridge.argument(space)))
