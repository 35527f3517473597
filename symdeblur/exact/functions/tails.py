"""Error functions beside exponentials, written so that they do not cancel in floating point.

The blur of exp(−3x)·Heaviside(x) is exp(9/4 − 3x)·erfc(3/2 − x)/2. At x = −5 it is 6·10⁻¹³. Written
with 1 + erf(x − 3/2) or 2 − erfc(x − 3/2) it is the same function, but floats round that factor to
0, and the large exponential magnifies the error. So each edge must be written as the erfc that
vanishes where the exponential is large.

An edge is the normal distribution function Φ of a linear form, which rises from 0 to 1. Subtracting
a *baseline* of 0, 1/2 or 1 from Φ leaves a multiple of erfc(−u), erf(u) or erfc(u).

Parallel edges cut their axis into intervals. One interval is chosen as the *reference*. Each edge
is then written as the erfc that vanishes on the side of the reference. The best reference is an
interval in which the function was 0 before the blur, and among those the one nearest to the peak of
the exponential. `closed_form` and `project` call this module.
"""

import math
from bisect import bisect
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TypeAlias

import sympy
from sympy import Basic, Expr, Mul, Rational, S, cosh, erfc, exp, sinh

from ..algebra.ring import coefficients
from ..variables import depends
from .edges import Edge
from .space import Space
from .terms import Ridge

# Baselines to subtract from an edge Φ, named for the shape of Φ − baseline.
ZERO_ON_THE_LEFT, ODD, ZERO_ON_THE_RIGHT = S.Zero, S.Half, S.One

# The terms that share one exponential: the amplitude of each product of ridges.
Amplitudes: TypeAlias = Mapping[tuple[Ridge, ...], Expr]

# Typical values of parameters are fractions over this prime: small, distinct and nothing special.
_TYPICAL_DENOMINATOR = 101


def holds_exponential(f: Basic, space: Space) -> bool:
    """Return whether f holds exp, sinh, cosh or a power such as 2ˣ, of the variables."""
    arguments = [function.args[0] for function in f.atoms(exp, sinh, cosh)]
    arguments += [power.exp for power in f.atoms(sympy.Pow)]
    return any(depends(argument, space.variables) for argument in arguments)


def tail_baselines(amplitudes: Amplitudes, exponent: Expr, space: Space) -> dict[Ridge, Expr]:
    """Return the baseline of each smooth edge in the terms of one exponential.

    The result is empty if the magnitude of the exponential is constant across all of these edges.
    """
    parallel_edges: dict[tuple[Expr, ...], dict[Edge, None]] = {}  # dicts as ordered sets
    for ridges in amplitudes:
        for ridge in ridges:
            if isinstance(ridge, Edge) and ridge.variance != 0 and not ridge.order:
                parallel_edges.setdefault(space.normal(ridge.line), {})[ridge] = None
    peaks = {normal: _peak(exponent, normal, space) for normal in parallel_edges}
    baselines: dict[Ridge, Expr] = {}
    if any(peak is not None for peak in peaks.values()):
        for normal, edges in parallel_edges.items():
            baselines |= _parallel_baselines(list(edges), peaks[normal], amplitudes, space)
    return baselines


def tail(edge: Edge, baseline: Expr, space: Space) -> tuple[Expr, Expr]:
    """Return Φ − baseline, for a baseline of 0 or 1, as the factor ±1/2 and one erfc."""
    sign = 1 if baseline == ZERO_ON_THE_RIGHT else -1
    # The sign goes into the line. SymPy finds none to pull out of a product like √2·(10 − x)/2.
    argument = Mul(sign * edge.line, space.sqrt(2 * edge.variance) ** -1)
    return -sign * S.Half, unreflected_erfc(argument)


def constant_edge(edge: Edge, space: Space) -> Expr:
    """Return Φ at a constant line, as its nearer limit 0 or 1 plus a small erfc."""
    if edge.line == 0:
        return S.Half
    is_left = _typical([edge.argument(space)])[0].real < 0
    baseline = ZERO_ON_THE_LEFT if is_left else ZERO_ON_THE_RIGHT
    factor, function = tail(edge, baseline, space)
    return baseline + factor * function


def unreflected_erfc(u: Expr) -> Expr:
    """Return SymPy's erfc(u), without the rewriting of erfc(−v) as 2 − erfc(v)."""
    function = erfc(u, evaluate=False)
    if u.could_extract_minus_sign():
        # pickle and copy would call erfc(u), and so rewrite it after all. They ask the object
        # first how to rebuild it. This answer names nothing but SymPy.
        rebuild = partial(erfc, evaluate=False)
        function.__reduce_ex__ = lambda protocol: (rebuild, (u,))
    return function


def _parallel_baselines(
    edges: list[Edge], peak: float | None, amplitudes: Amplitudes, space: Space
) -> dict[Ridge, Expr]:
    """Return the baselines of edges with one normal, given the `_peak` of the exponential."""
    offsets = [edge.line.as_independent(*space.variables, as_Add=True)[0] for edge in edges]
    positions = {edge: -z.real for edge, z in zip(edges, _typical(offsets), strict=True)}
    edges = sorted(edges, key=positions.__getitem__)
    # Interval i lies between the edges i − 1 and i.
    nearest = 0 if peak is None else bisect([positions[edge] for edge in edges], peak)
    term_counts = _terms_by_interval(edges, amplitudes, space)
    reference = min(range(len(term_counts)), key=lambda i: (term_counts[i], abs(i - nearest)))

    # erf has no constant to cancel against in a function like sign(x), which is 0 nowhere. It is
    # also as good as erfc where the exponential is largest inside a piece, or has no peak.
    odd_term_count = _terms_beside_erf(edges, amplitudes, space)
    peak_is_inside = 0 < nearest < len(edges) and reference != nearest
    if odd_term_count < term_counts[reference] or (
        odd_term_count == term_counts[reference] and (peak is None or peak_is_inside)
    ):
        return dict.fromkeys(edges, ODD)
    return {
        edge: ZERO_ON_THE_RIGHT if i < reference else ZERO_ON_THE_LEFT
        for i, edge in enumerate(edges)
    }


def _terms_by_interval(edges: Sequence[Edge], amplitudes: Amplitudes, space: Space) -> list[int]:
    """Return for each interval how many terms are left where earlier edges are 1, later ones 0."""
    rank: dict[Ridge, int] = {edge: i for i, edge in enumerate(edges, start=1)}
    starting: list[list[tuple[tuple[Ridge, ...], Expr]]] = [[] for _ in range(len(edges) + 1)]
    for ridges, amplitude in amplitudes.items():
        others = tuple(ridge for ridge in ridges if ridge not in rank)
        first_interval = max((rank.get(ridge, 0) for ridge in ridges), default=0)
        starting[first_interval].append((others, amplitude))
    totals: dict[tuple[Ridge, ...], Expr] = {}
    term_counts = []
    for terms in starting:
        for others, amplitude in terms:
            totals[others] = space.tidy(totals.get(others, 0) + amplitude)
        term_counts.append(sum(1 for total in totals.values() if total != 0))
    return term_counts


def _terms_beside_erf(edges: Sequence[Edge], amplitudes: Amplitudes, space: Space) -> int:
    """Return how many terms are left where each of the edges is 1/2."""
    own = set(edges)
    groups: dict[tuple[Ridge, ...], list[Expr]] = {}
    for ridges, amplitude in amplitudes.items():
        others = tuple(ridge for ridge in ridges if ridge not in own)
        groups.setdefault(others, []).append(amplitude / 2 ** (len(ridges) - len(others)))
    return sum(1 for parts in groups.values() if space.tidy(sympy.Add(*parts)) != 0)


def _peak(exponent: Expr, normal: tuple[Expr, ...], space: Space) -> float | None:
    """Return the value of normal·x at which |exp(exponent)| is largest, going along the normal.

    It is infinite for an exponential that grows without bound, and None for a constant magnitude.
    """
    terms = coefficients(exponent, space.variables)
    terms.pop((0,) * len(normal), None)
    values = _typical([*normal, *terms.values()])
    direction = [entry.real for entry in values[: len(normal)]]
    # At x = s·direction, the real part of the exponent is by_degree[2]·s² + by_degree[1]·s.
    by_degree = {1: 0.0, 2: 0.0}
    for powers, value in zip(terms, values[len(normal) :], strict=True):
        by_degree[sum(powers)] += value.real * math.prod(map(pow, direction, powers))
    if by_degree[2] < 0:
        return -by_degree[1] / (2 * by_degree[2]) * sum(entry * entry for entry in direction)
    if by_degree[1] == by_degree[2] == 0:
        return None
    return math.inf if by_degree[1] > 0 else -math.inf


def _typical(values: Sequence[Expr]) -> list[complex]:
    """Return constants as floats, with each parameter positive unless it is declared otherwise.

    So exp(−x/τ) counts as a decay. These numbers only choose between equal forms. A constant that
    has no numerical value counts as 1.
    """
    symbols = sympy.ordered(sympy.Tuple(*values).free_symbols)
    typical = {
        symbol: Rational(-i if symbol.is_nonpositive else i, _TYPICAL_DENOMINATOR)
        for i, symbol in enumerate(symbols, start=2)
    }
    numbers = []
    for value in values:
        try:
            numbers.append(complex(value.subs(typical)))
        except (TypeError, ValueError, OverflowError):
            numbers.append(1 + 0j)
    return numbers
