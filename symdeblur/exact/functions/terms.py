"""The terms P·exp(Q)·Π ridges of which all functions with a closed-form blur are sums.

The *amplitude* P is a polynomial in the variables, and the *exponent* Q is a quadratic. A *ridge*
is a function of one linear form of the variables, and is an `Edge` or a `HeatPolynomial`. Each has
a variance, and blur changes a ridge only by adding to that variance.

This module differentiates sums of terms, and puts them into a normal form in which like terms
cancel. `decomposition` calls it on the input of an operator, and the operators on their results.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, product
from typing import Any, NamedTuple, TypeAlias

from sympy import Add, Dummy, Expr, I, Mul, Pow, S, Symbol, cos, default_sort_key, exp, ff, sin

from ... import limits
from ...arguments import shown
from ...costs.exact import expression_seconds, monomial_count
from ..algebra.normal_forms import tidy
from ..algebra.ring import coefficients, expanded
from ..errors import NoClosedForm
from ..variables import depends, substitute
from .edges import Edge, gaussian_derivatives, oriented, product_of_steps
from .powers import HeatPolynomial, lowered_degree
from .space import Space

Ridge: TypeAlias = Edge | HeatPolynomial
Vector: TypeAlias = tuple[Expr, ...]  # one entry for each variable

# Stands for the value of a step at its jump, and its powers for those of impulses there. Such
# values have no meaning, so this symbol must cancel from a sum.
_VALUE_AT_JUMP = Dummy()


class RidgeTerm(NamedTuple):
    """The function amplitude·exp(exponent)·Π ridges."""

    amplitude: Expr
    exponent: Expr
    ridges: tuple[Ridge, ...] = ()

    def at(self, point: dict[Expr, Expr]) -> "RidgeTerm":
        """Return the term with the variables replaced by their values in `point`."""
        ridges = tuple(replace(ridge, line=substitute(ridge.line, point)) for ridge in self.ridges)
        return RidgeTerm(
            substitute(self.amplitude, point), substitute(self.exponent, point), ridges
        )

    def with_derivative(self, index: int, k: int | Expr, factor: Expr) -> "RidgeTerm":
        """Return the term times a factor, with one ridge replaced by its k-th derivative."""
        scale, ridge = self.ridges[index].derivative(k)
        ridges = (*self.ridges[:index], ridge, *self.ridges[index + 1 :])
        return RidgeTerm(self.amplitude * factor * scale, self.exponent, ridges)


def differentiate_terms(
    terms: Iterable[RidgeTerm], derivative: Callable[[Expr], Expr]
) -> list[RidgeTerm]:
    """Return the derivative of a sum of terms, by the product rule.

    `derivative` differentiates an ordinary expression, by a variable or by a parameter.
    """
    parts = []
    for term in terms:
        amplitude = derivative(term.amplitude) + term.amplitude * derivative(term.exponent)
        parts.append(term._replace(amplitude=amplitude))
        for index, ridge in enumerate(term.ridges):
            # Every ridge F(u; v) solves the heat equation ∂F/∂v = ½ ∂²F/∂u².
            rates = {1: derivative(ridge.line), 2: derivative(ridge.variance) / 2}
            parts += [
                term.with_derivative(index, k, rate) for k, rate in rates.items() if rate != 0
            ]
    return _add_like_terms(parts, expanded)


def growth_of_derivatives(term: RidgeTerm, symbols: Sequence[Symbol], space: Space) -> int | None:
    """Return the power p for which the k-th derivative by these symbols has about kᵖ terms.

    The product rule shares the k derivatives among the factors that vary, and a quadratic exponent
    adds a polynomial of degree k. The result is None if only the amplitude varies, since its
    derivatives soon vanish.
    """
    ridges = sum(1 for ridge in term.ridges if depends(ridge.line, symbols))
    if not depends(term.exponent, symbols):
        return ridges - 1 if ridges else None
    return ridges if space.is_linear(term.exponent) else ridges + 1


def normal_form(terms: Iterable[RidgeTerm], space: Space) -> list[RidgeTerm]:
    """Return the same sum in a normal form, in which like terms have cancelled.

    In the normal form, every edge is `oriented`. The derivatives of smooth edges, which are
    Gaussians, have moved into the amplitude and the exponent. The factors of an impulse do not
    depend on the first variable of that impulse.
    """

    def first_axis(impulse: Edge) -> Vector:
        normal = space.normal(impulse.line)
        axis = next(i for i, entry in enumerate(normal) if entry != 0)
        return tuple(S.One if i == axis else S.Zero for i in range(len(normal)))

    terms = _absorb_gaussians(sift_impulses(terms, space, first_axis), space)
    terms = _add_like_terms((part for term in terms for part in _orient(term, space)), space.tidy)
    if any(term.amplitude.has(_VALUE_AT_JUMP) for term in terms):
        raise ValueError(
            "an impulse meets a jump or another impulse, and their product has no value; "
            "move one of them"
        )
    return terms


def sift_impulses(
    terms: Iterable[RidgeTerm], space: Space, direction_of: Callable[[Edge], Vector]
) -> list[RidgeTerm]:
    """Return the same sum, with the factors of each impulse made constant across that impulse.

    This is the sifting property F·δ(u) = F|₀·δ(u), where |₀ means at u = 0. For derivatives it is

        F·δ^(k)(u) = Σ_j (−1)^j C(k, j) F^(j)|₀ δ^(k−j)(u).

    In several variables, F can be made constant in any direction that crosses the plane u = 0.
    `direction_of` chooses that direction for each impulse.
    """
    impulses_first = (
        term._replace(ridges=tuple(sorted(term.ridges, key=_is_impulse, reverse=True)))
        for term in terms
    )
    result = _add_like_terms(impulses_first)
    _enforce_sifting_cost(result, space)
    most_impulses = max((sum(map(_is_impulse, term.ridges)) for term in result), default=0)
    for index in range(most_impulses):
        for sift in _sift_amplitude, _sift_other_factors:
            parts: list[RidgeTerm] = []
            for term in result:
                ridge = term.ridges[index] if index < len(term.ridges) else None
                if isinstance(ridge, Edge) and ridge.is_impulse and space.slope(ridge.line) != 0:
                    direction = direction_of(ridge)
                    rate = space.derivative_along(direction, ridge.line)
                    unit_direction = tuple(tidy(entry / rate) for entry in direction)
                    parts += sift(term, index, ridge, unit_direction, space)
                else:
                    parts.append(term)
            result = _add_like_terms(parts)
    return result


def multiply_ridges(ridges: Iterable[Ridge], space: Space) -> tuple[Expr, tuple[Ridge, ...]]:
    """Return a product of ridges as a constant factor and a sorted tuple of fewer ridges.

    Parallel steps merge into one step, and powers of proportional lines into one power.
    """
    factor = S.One
    kept: list[Ridge] = []
    for ridge in ridges:
        for index, other in enumerate(kept):
            if merged := _merge(other, ridge, space):
                scale, kept[index] = merged
                factor *= scale
                break
        else:
            kept.append(ridge)
    if len(kept) > 1:
        kept.sort(key=_ridge_order)
    return factor, tuple(kept)


def exp_by_euler(constant: Expr) -> Expr:
    """Return exp(a + ib) as eᵃ·(cos b + i·sin b), so that i cancels from a real sum."""
    real, imaginary = expanded(constant).as_independent(I, as_Add=True)
    angle = expanded(imaginary / I)
    return exp(real) * (cos(angle) + I * sin(angle))


def _is_impulse(ridge: Ridge) -> bool:
    """Return whether a ridge of either kind is an impulse."""
    return isinstance(ridge, Edge) and ridge.is_impulse


def _ridge_order(ridge: Ridge) -> tuple[bool, Any]:
    """Return a key that sorts edges before heat polynomials, and each kind by its fields."""
    nonzero_fields = tuple(field for field in vars(ridge).values() if field)
    return isinstance(ridge, HeatPolynomial), default_sort_key(nonzero_fields)


def _merge(first: Ridge, second: Ridge, space: Space) -> tuple[Expr, Ridge] | None:
    """Return the product of two ridges as a factor and one ridge, or None if it is not one."""
    if isinstance(first, Edge) and isinstance(second, Edge):
        are_steps = first.is_step and second.is_step
        if are_steps and space.normal(first.line) == space.normal(second.line):
            return S.One, product_of_steps(first, second, space)
    elif isinstance(first, HeatPolynomial) and isinstance(second, HeatPolynomial):
        ratio = space.slope(second.line) / space.slope(first.line)
        are_proportional = space.tidy(second.line - ratio * first.line) == 0
        if are_proportional and first.variance == second.variance == 0:
            power = HeatPolynomial(first.line, S.Zero, first.degree + second.degree)
            return ratio**second.degree, power
    return None


def _add_like_terms(
    terms: Iterable[RidgeTerm], simplify: Callable[[Expr], Expr] = lambda amplitude: amplitude
) -> list[RidgeTerm]:
    """Add up the terms that differ only in their amplitudes, and drop the sums that are 0."""
    groups: dict[tuple[Expr, tuple[Ridge, ...]], list[Expr]] = {}
    for amplitude, exponent, ridges in terms:
        groups.setdefault((exponent, ridges), []).append(amplitude)
    sums = (
        RidgeTerm(simplify(Add(*amplitudes)), exponent, ridges)
        for (exponent, ridges), amplitudes in groups.items()
    )
    return [term for term in sums if term.amplitude != 0]


def _enforce_sifting_cost(terms: Iterable[RidgeTerm], space: Space) -> None:
    """Refuse derivatives of impulses whose sifting would differentiate other factors too often."""
    sizes = []
    for term in terms:
        size = 1.0
        for ridge in term.ridges:
            if isinstance(ridge, Edge) and ridge.is_impulse and isinstance(ridge.order, int):
                others = tuple(other for other in term.ridges if other is not ridge)
                own_variables = [x for x in space.variables if ridge.line.has(x)]
                growth = growth_of_derivatives(term._replace(ridges=others), own_variables, space)
                if growth is not None:
                    size *= monomial_count(ridge.order - 1, growth + 1)
        sizes.append(size)
    seconds = expression_seconds(terms=0, products=sum(sizes))
    limits.enforce_cost("this product with impulses", seconds, "lower their orders")


def _projection(line: Expr, direction: Vector, space: Space) -> dict[Expr, Expr]:
    """Return the projection of x onto the plane line = 0, along a direction of slope 1."""
    pairs = zip(space.variables, direction, strict=True)
    return {x: space.tidy(x - entry * line) for x, entry in pairs}


def _sift_amplitude(
    term: RidgeTerm, index: int, impulse: Edge, direction: Vector, space: Space
) -> Iterator[RidgeTerm]:
    """Apply the sifting property of `impulse`, the ridge at `index`, to the amplitude alone.

    The amplitude is expanded in powers of u, the impulse's line. Then uʲ·δ^(k)(u) is
    (−1)ʲ·k(k − 1)⋯(k − j + 1)·δ^(k−j)(u), which holds for a symbolic k too.
    """
    u, k = Dummy(), impulse.order - 1
    on_plane = _projection(impulse.line, direction, space)
    pairs = zip(space.variables, direction, strict=True)
    in_powers_of_u = substitute(term.amplitude, {x: on_plane[x] + entry * u for x, entry in pairs})
    for (j,), coefficient in coefficients(in_powers_of_u, [u]).items():
        weight = (-1) ** j * ff(k, j)
        if weight != 0:
            change_of_order = -j if isinstance(k, int) else lowered_degree(k, j) - k
            yield term._replace(amplitude=coefficient).with_derivative(
                index, change_of_order, weight
            )


def _sift_other_factors(
    term: RidgeTerm, index: int, impulse: Edge, direction: Vector, space: Space
) -> Iterator[RidgeTerm]:
    """Apply the sifting property of `impulse` to the exponential and to the other ridges."""
    jth_derivative = [
        RidgeTerm(S.One, term.exponent, term.ridges[:index] + term.ridges[index + 1 :])
    ]
    on_plane = _projection(impulse.line, direction, space)
    weight = S.One  # (−1)ʲ·C(k, j), where the impulse is δ^(k)
    for j in count():
        lower_impulse = replace(impulse, order=impulse.order - j)
        for part in jth_derivative:
            amplitude, exponent, ridges = part.at(on_plane)
            ridges = (*ridges[:index], lower_impulse, *ridges[index:])
            yield RidgeTerm(Mul(weight, amplitude, term.amplitude), exponent, ridges)
        weight *= (j + S.One - impulse.order) / (j + 1)
        if weight == 0:
            return
        jth_derivative = differentiate_terms(
            jth_derivative, lambda f: space.derivative_along(direction, f)
        )
        if not jth_derivative:
            return
        if not isinstance(impulse.order, int):  # The sum over j would have no fixed length.
            raise NoClosedForm(f"no exact result for a product with {shown(impulse.expr(space))}")


def _absorb_gaussians(terms: Sequence[RidgeTerm], space: Space) -> list[RidgeTerm]:
    """Return the same sum, with each derivative of a smooth edge written as P·exp(Q).

    Terms that differ only in the order of that derivative are converted together, so that the
    recurrence of `gaussian_derivatives` runs once for all of them.
    """
    finished = []
    groups: dict[tuple[RidgeTerm, Edge], dict[int, Expr]] = {}
    for term in terms:
        for index, ridge in enumerate(term.ridges):
            if isinstance(ridge, Edge) and ridge.order and not ridge.is_impulse:
                before, after = term.ridges[:index], term.ridges[index + 1 :]
                if isinstance(ridge.order, int):
                    order, other_ridges = ridge.order, (*before, *after)
                else:
                    order, other_ridges = 1, (*before, ridge.hermite_factor(), *after)
                cofactor = RidgeTerm(S.One, term.exponent, other_ridges)
                amplitudes = groups.setdefault((cofactor, replace(ridge, order=0)), {})
                amplitudes[order] = amplitudes.get(order, 0) + term.amplitude
                break
        else:
            finished.append(term)
    if not groups:
        return finished
    converted = []
    for (cofactor, edge), amplitudes in groups.items():
        amplitude, exponent = gaussian_derivatives(edge.line, edge.variance, amplitudes, space)
        converted.append(RidgeTerm(amplitude, cofactor.exponent + exponent, cofactor.ridges))
    return finished + _absorb_gaussians(converted, space)  # A term may hold several such edges.


def _orient(term: RidgeTerm, space: Space) -> Iterator[RidgeTerm]:
    """Yield terms that sum to this one, whose edges are `oriented` and whose parts are tidy.

    A ridge that does not depend on the variables moves into the amplitude.
    """
    amplitude, exponent = term.amplitude, expanded(space.tidy(term.exponent))
    if any(map(_is_impulse, term.ridges)):
        # Impulses from different terms must cancel in a round trip. So all that is constant goes
        # into the amplitude, in a form that does not depend on how it came about.
        constant, exponent = exponent.as_independent(*space.variables, as_Add=True)
        amplitude = amplitude.replace(_is_root_of_numeric_sum, _canonical_root)
        amplitude *= exp_by_euler(tidy(constant))

    # Each ridge becomes a sum of one or two pairs (coefficient, ridges), to be multiplied out.
    sums: list[list[tuple[Expr, list[Ridge]]]] = []
    for ridge in term.ridges:
        if space.slope(ridge.line) == 0:
            amplitude *= _constant_value(ridge, space)
        elif isinstance(ridge, Edge):
            offset, factor, rising = oriented(ridge, space)
            sums.append([(factor, [rising])])
            if offset != 0:
                sums[-1].append((offset, []))
        else:
            sums.append([(S.One, [replace(ridge, line=space.tidy(ridge.line))])])
    for choice in product(*sums):
        factor, ridges = multiply_ridges((ridge for _, own in choice for ridge in own), space)
        weights = (coefficient for coefficient, _ in choice)
        yield RidgeTerm(Mul(amplitude, factor, *weights), exponent, ridges)


def _constant_value(ridge: Ridge, space: Space) -> Expr:
    """Return the value of a ridge whose line does not depend on the variables."""
    ridge = replace(ridge, line=space.tidy(ridge.line))
    if isinstance(ridge, Edge) and ridge.line == ridge.variance == 0:
        return _VALUE_AT_JUMP ** (ridge.order + 1)
    return ridge.expr(space)


def _is_root_of_numeric_sum(f: Expr) -> bool:
    """Return whether f is an odd power of the square root of a number such as 1 + 2i."""
    return bool(f.is_Pow and f.base.is_Add and f.base.is_number and (2 * f.exp).is_odd)


def _canonical_root(root: Pow) -> Expr:
    """Return a root of a number z on a base that z shares with its multiples and its conjugate."""
    content, z = root.base.as_content_primitive()
    real, imaginary = z.as_real_imag()
    if imaginary.is_negative:  # z = |z|²/conjugate(z)
        conjugate = real - I * imaginary
        return (content * (real**2 + imaginary**2)) ** root.exp * conjugate**-root.exp
    return content**root.exp * z**root.exp
