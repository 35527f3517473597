"""Conversion of a sum of terms back to a SymPy expression, in its shortest usual form.

This is the inverse of `decomposition`, and the last step of every operator. The only real choice
is how to write an edge Φ. Subtracting a *baseline* from Φ leaves a single function:

    baseline    sharp edge          smooth edge
    0           Heaviside(u)        erfc(−u)/2
    1/2         sign(u)/2           erf(u)/2
    1           −Heaviside(−u)      −erfc(u)/2

For each exponential, the baseline that gives the fewest terms is chosen. So −x + 2x·Φ(x) comes out
as |x|, and its blur holds x·erf(x).
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import TypeAlias

import sympy
from sympy import Abs, Add, Expr, Heaviside, I, Mul, S, default_sort_key, erfc

from ..algebra.ring import Ring, expanded
from ..variables import depends
from .edges import Edge, real_erf
from .exponentials import ExponentialTerm, join_exponentials
from .space import Space
from .terms import Ridge, RidgeTerm

# The baselines, named for the shape of Φ − baseline.
_ZERO_ON_THE_LEFT, _ODD, _ZERO_ON_THE_RIGHT = S.Zero, S.Half, S.One

# The terms that share one exponential: the amplitude of each product of ridges.
_Amplitudes: TypeAlias = Mapping[tuple[Ridge, ...], Expr]


def closed_form(terms: Iterable[RidgeTerm], space: Space, original: Expr) -> Expr:
    """Return the sum of terms in normal form as an expression.

    `original` is the input of the operator. If it holds sines or cosines, pairs of exponentials
    are written as such again.
    """
    by_exponent: dict[Expr, dict[tuple[Ridge, ...], Expr]] = {}
    for amplitude, exponent, ridges in terms:
        by_exponent.setdefault(exponent, {})[ridges] = amplitude

    products: list[tuple[ExponentialTerm, list[Expr]]] = []
    for exponent, amplitudes in by_exponent.items():
        forms = {
            baseline: _relative_to(baseline, amplitudes, space)
            for baseline in _candidate_baselines(amplitudes, exponent, space)
        }
        baseline = min(forms, key=lambda candidate: len(forms[candidate]))
        for ridges, amplitude in forms[baseline].items():
            amplitude, functions = _ridge_functions(amplitude, ridges, baseline, space)
            products.append((ExponentialTerm(amplitude, exponent), functions))

    summands = []
    for function, exponentials in _group_by_function(products).items():
        source_of_sines = original if len(exponentials) > 1 else S.One
        factor = join_exponentials(exponentials, space.variables, source_of_sines)
        if any(not power.exp.is_number for power in factor.atoms(sympy.Pow)):
            factor = sympy.powsimp(factor, combine="exp")  # 2ⁿ·2⁻ⁿ, from a symbolic degree
        summands.append(factor if function == 1 else factor * function)
    return Add(*summands)


def _has_baseline(ridge: Ridge) -> bool:
    """Return whether the ridge is a step or a smooth Φ, and not a derivative of one."""
    return isinstance(ridge, Edge) and not ridge.order


def _candidate_baselines(amplitudes: _Amplitudes, exponent: Expr, space: Space) -> Sequence[Expr]:
    """Return the baselines to try for the terms of one exponential, the preferred one first."""
    edges = [ridge for ridges in amplitudes for ridge in ridges if _has_baseline(ridge)]
    if not edges or any(edge.line.has(I) or edge.variance.has(I) for edge in edges):
        return [_ODD]
    if all(edge.variance == 0 for edge in edges):
        return [_ZERO_ON_THE_LEFT, _ODD, _ZERO_ON_THE_RIGHT]
    if depends(exponent, space.variables):
        # Beside a growing exponential, 1 + erf would cancel where erfc does not.
        return [_ODD, _ZERO_ON_THE_RIGHT, _ZERO_ON_THE_LEFT]
    return [_ODD, _ZERO_ON_THE_RIGHT]


def _relative_to(baseline: Expr, amplitudes: _Amplitudes, space: Space) -> _Amplitudes:
    """Return the amplitudes of the same sum when each edge stands for Φ − baseline.

    Each Φ is replaced by (Φ − baseline) + baseline, and the products are multiplied out.
    """
    groups: dict[tuple[Ridge, ...], list[Expr]] = {}
    for ridges, amplitude in amplitudes.items():
        options = [(r, None) if baseline != 0 and _has_baseline(r) else (r,) for r in ridges]
        for choice in product(*options):
            kept = tuple(ridge for ridge in choice if ridge is not None)
            groups.setdefault(kept, []).append(amplitude * baseline ** (len(ridges) - len(kept)))
    sums = {
        ridges: space.tidy(Add(*parts)) if len(parts) > 1 else parts[0]
        for ridges, parts in groups.items()
    }
    return {ridges: amplitude for ridges, amplitude in sums.items() if amplitude != 0}


def _ridge_functions(
    amplitude: Expr, ridges: Sequence[Ridge], baseline: Expr, space: Space
) -> tuple[Expr, list[Expr]]:
    """Return amplitude·Π ridges as a new amplitude and one SymPy function for each ridge."""
    functions = []
    for ridge in ridges:
        if not isinstance(ridge, Edge) or ridge.order:
            factor, function = ridge.expr(space).as_independent(*space.variables, as_Add=False)
        elif not ridge.is_step:
            factor, function = _error_function(ridge, baseline, space)
        elif baseline == _ZERO_ON_THE_LEFT:
            factor, function = S.One, Heaviside(expanded(ridge.line))
        elif baseline == _ZERO_ON_THE_RIGHT:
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
    if baseline == _ODD:
        doubled = real_erf(u)
    else:
        doubled = erfc(-u) if baseline == _ZERO_ON_THE_LEFT else -erfc(u)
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

    A sine times an edge gives erf at two conjugate points. Their sum, and i times their
    difference, are real. Any other f is yielded as it is.
    """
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
