"""Conversion of a sum of terms back to a SymPy expression, in its shortest usual form.

This is the inverse of `decomposition`, and the last step of every operator. The only real choice
is how to write an edge Φ. Subtracting a *baseline* from Φ leaves a single function:

    baseline    sharp edge          smooth edge
    0           Heaviside(u)        erfc(−u)/2
    1/2         sign(u)/2           erf(u)/2
    1           −Heaviside(−u)      −erfc(u)/2

For each exponential, the baseline that gives the fewest terms is chosen. So −x + 2x·Φ(x) comes out
as |x|, and its blur holds x·erf(x). Where the input multiplies an edge by an exponential, each
edge gets the baseline that avoids cancellation in floating point; see `tails`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, product
from typing import TypeAlias

import sympy
from sympy import Abs, Add, Expr, Heaviside, I, Mul, S, default_sort_key, erfc

from ..algebra.ring import Ring, expanded
from ..variables import depends
from .edges import Edge, real_erf
from .exponentials import ExponentialTerm, join_exponentials
from .space import Space
from .tails import (
    ODD,
    ZERO_ON_THE_LEFT,
    ZERO_ON_THE_RIGHT,
    Amplitudes,
    holds_exponential,
    tail,
    tail_baselines,
    unreflected_erfc,
)
from .terms import Ridge, RidgeTerm

_Baselines: TypeAlias = Mapping[Ridge, Expr]

# Any baseline but 0 turns a product of n edges into 2ⁿ terms, so a longer product keeps that one.
_MOST_EDGES_TO_EXPAND = 10


def closed_form(terms: Iterable[RidgeTerm], space: Space, original: Expr) -> Expr:
    """Return the sum of terms in normal form as an expression.

    `original` is the input of the operator. If it holds sines or cosines, pairs of exponentials
    are written as such again.
    """
    by_exponent: dict[Expr, dict[tuple[Ridge, ...], Expr]] = {}
    for amplitude, exponent, ridges in terms:
        by_exponent.setdefault(exponent, {})[ridges] = amplitude

    input_has_exponential = holds_exponential(original, space)
    products: list[tuple[ExponentialTerm, list[Expr]]] = []
    for exponent, amplitudes in by_exponent.items():
        keep_tails = input_has_exponential and depends(exponent, space.variables)
        chosen = tail_baselines(amplitudes, exponent, space) if keep_tails else {}
        if max(map(len, amplitudes)) > _MOST_EDGES_TO_EXPAND:
            keep_tails = True
            chosen = dict.fromkeys(_edges_in(amplitudes), ZERO_ON_THE_LEFT)
        baselines, shortest = _shortest_form(amplitudes, chosen, exponent, space)
        for ridges, amplitude in shortest.items():
            amplitude, functions = _ridge_functions(amplitude, ridges, baselines, keep_tails, space)
            products.append((ExponentialTerm(amplitude, exponent), functions))

    summands = []
    for function, exponentials in _group_by_function(products).items():
        source_of_sines = original if len(exponentials) > 1 else S.One
        factor = join_exponentials(exponentials, space.variables, source_of_sines)
        if any(not power.exp.is_number for power in factor.atoms(sympy.Pow)):
            factor = sympy.powsimp(factor, combine="exp")  # 2ⁿ·2⁻ⁿ, from a symbolic degree
        summands.append(factor if function == 1 else factor * function)
    return Add(*summands)


def _edges_in(amplitudes: Amplitudes) -> set[Edge]:
    """Return the steps and smooth edges in the terms. Their derivatives have no baseline."""
    ridges = (ridge for own in amplitudes for ridge in own)
    return {ridge for ridge in ridges if isinstance(ridge, Edge) and not ridge.order}


def _shortest_form(
    amplitudes: Amplitudes, chosen: _Baselines, exponent: Expr, space: Space
) -> tuple[_Baselines, Amplitudes]:
    """Return the baseline of each edge, and the amplitudes relative to these baselines.

    The edges whose baselines are not yet `chosen` share the one that gives the fewest terms.
    """
    edges = [edge for edge in _edges_in(amplitudes) if edge not in chosen]
    forms = []
    for baseline in _candidate_baselines(edges, exponent, space):
        baselines = {**chosen, **dict.fromkeys(edges, baseline)}
        forms.append((baselines, _relative_to(baselines, amplitudes, space)))
    return min(forms, key=lambda form: len(form[1]))


def _candidate_baselines(edges: Sequence[Edge], exponent: Expr, space: Space) -> Sequence[Expr]:
    """Return the baselines to try for some edges of one exponential, the preferred one first."""
    if not edges or any(edge.line.has(I) or edge.variance.has(I) for edge in edges):
        return [ODD]
    if all(edge.variance == 0 for edge in edges):
        return [ZERO_ON_THE_LEFT, ODD, ZERO_ON_THE_RIGHT]
    if depends(exponent, space.variables):
        return [ODD, ZERO_ON_THE_RIGHT, ZERO_ON_THE_LEFT]
    return [ODD, ZERO_ON_THE_RIGHT]


def _relative_to(baselines: _Baselines, amplitudes: Amplitudes, space: Space) -> Amplitudes:
    """Return the amplitudes of the same sum when each edge stands for Φ − baseline.

    Each Φ is replaced by (Φ − baseline) + baseline, and the products are multiplied out.
    """
    groups: dict[tuple[Ridge, ...], list[Expr]] = {}
    for ridges, amplitude in amplitudes.items():
        options = [(True, False) if baselines.get(ridge, 0) != 0 else (True,) for ridge in ridges]
        for is_kept in product(*options):
            kept = tuple(compress(ridges, is_kept))
            replaced = (baselines[r] for r, keep in zip(ridges, is_kept, strict=True) if not keep)
            groups.setdefault(kept, []).append(amplitude * Mul(*replaced))
    sums = {
        ridges: space.tidy(Add(*parts)) if len(parts) > 1 else parts[0]
        for ridges, parts in groups.items()
    }
    return {ridges: amplitude for ridges, amplitude in sums.items() if amplitude != 0}


def _ridge_functions(
    amplitude: Expr, ridges: Sequence[Ridge], baselines: _Baselines, keep_tails: bool, space: Space
) -> tuple[Expr, list[Expr]]:
    """Return amplitude·Π ridges as a new amplitude and one SymPy function for each ridge.

    With `keep_tails`, SymPy is kept from rewriting erfc(−u) as 2 − erfc(u).
    """
    functions = []
    for ridge in ridges:
        baseline = baselines.get(ridge)
        if not isinstance(ridge, Edge) or ridge.order:
            factor, function = ridge.expr(space).as_independent(*space.variables, as_Add=False)
        elif not ridge.is_step and keep_tails and baseline != ODD:
            factor, function = tail(ridge, baseline, space)
        elif not ridge.is_step:
            factor, function = _error_function(ridge, baseline, space)
        elif baseline == ZERO_ON_THE_LEFT:
            factor, function = S.One, Heaviside(expanded(ridge.line))
        elif baseline == ZERO_ON_THE_RIGHT:
            factor, function = S.NegativeOne, Heaviside(expanded(-ridge.line))
        else:
            factor, function = S.Half, sympy.sign(ridge.line)
            ring = Ring(space.variables, amplitude, ridge.line)
            quotient, remainder = divmod(ring(amplitude), ring(ridge.line))
            if remainder.is_zero():  # u·sign(u) = |u|
                amplitude, function = ring.to_expr(quotient), Abs(ridge.line)
        amplitude *= factor
        functions.append(function)
    return amplitude, functions


def _error_function(edge: Edge, baseline: Expr, space: Space) -> tuple[Expr, Expr]:
    """Return Φ − baseline, for a smooth edge Φ, as a constant factor and a function."""
    u = edge.argument(space)
    if baseline == ODD:
        doubled = real_erf(u)
    else:
        doubled = erfc(-u) if baseline == ZERO_ON_THE_LEFT else -erfc(u)
    constant, varying = doubled.as_coeff_mul(*space.variables)
    return constant / 2, Mul(*varying)


def _group_by_function(
    products: Sequence[tuple[ExponentialTerm, list[Expr]]],
) -> dict[Expr, dict[Expr, ExponentialTerm]]:
    """Return the terms that multiply each product of functions, keyed by their exponents."""
    all_functions = {function for _, functions in products for function in functions}
    groups: dict[Expr, dict[Expr, Expr]] = {}
    for (amplitude, exponent), functions in products:
        for choice in product(*(_in_real_functions(f, all_functions) for f in functions)):
            group = groups.setdefault(Mul(*(function for _, function in choice)), {})
            weights = (weight for weight, _ in choice)
            group[exponent] = group.get(exponent, 0) + Mul(amplitude, *weights)
    return {
        function: {q: ExponentialTerm(amplitude, q) for q, amplitude in group.items()}
        for function, group in groups.items()
    }


def _in_real_functions(f: Expr, all_functions: set[Expr]) -> Iterator[tuple[Expr, Expr]]:
    """Yield pairs (c, g) with f = Σ c·g, where each g is real if the conjugate of f occurs too.

    A sine times an edge gives erf or erfc at two conjugate points. Their sum, and i times their
    difference, are real. Any other f is yielded as it is.
    """
    if isinstance(f, erfc):
        sign, conjugate = S.One, unreflected_erfc(f.args[0].xreplace({I: -I}))
    else:
        sign, conjugate = f.xreplace({I: -I}).as_coeff_Mul()  # SymPy may pull a sign out of erf.
    if conjugate == f or conjugate not in all_functions:
        yield S.One, f
        return
    first, second = sorted((f, conjugate), key=default_sort_key)
    total, difference = first + sign * second, I * (first - sign * second)
    if f == first:
        yield S.Half, total
        yield -I / 2, difference
    else:
        yield sign / 2, total
        yield I * sign / 2, difference
