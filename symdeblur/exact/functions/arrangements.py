"""Identities between products of steps, used to remove the products that have no closed-form blur.

A region has many expressions in steps θ. The quadrant θ(x)·θ(y) is also θ(x)·θ(y)·θ(x + y), but the
blur has a closed form only for a product of steps that it does not couple. This module finds an
expression without coupled steps, if there is one in the same steps.

The identities are those of Varchenko and Gelfand for an arrangement of hyperplanes. Suppose that a
combination Σ cᵢ·lᵢ of linear forms is a constant. If the constant is not positive, the cᵢ·lᵢ cannot
all be positive, so Π θ(cᵢ·lᵢ) = 0. If it is not negative, then Π θ(−cᵢ·lᵢ) = 0. Gaussian
elimination on these identities expresses the coupled products by the others.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import TypeAlias

from sympy import QQ, Add, Expr, Matrix
from sympy.polys.matrices import DomainMatrix

from ..algebra.normal_forms import tidy
from .edges import Edge
from .space import Space

# A product of distinct steps, and an identity that a combination of such products is 0.
StepProduct: TypeAlias = frozenset[Edge]
_Identity: TypeAlias = dict[StepProduct, int]

# The search gives up after trying this many sets of steps, which takes a second or two.
_MOST_SETS = 2_000


def without_coupled_steps(
    amplitudes: Mapping[StepProduct, Expr], is_coupled: Callable[[StepProduct], bool], space: Space
) -> dict[StepProduct, Expr] | None:
    """Return the same function Σ amplitude·Π steps without coupled products, or else None."""
    coupled, identities = _linked_identities(amplitudes, is_coupled, space)
    if not identities:
        return None
    # With the coupled products in the first columns, elimination chooses them as its pivots.
    others = (product for identity in identities for product in identity)
    columns = list(dict.fromkeys([*coupled, *others]))
    index = {product: i for i, product in enumerate(columns)}
    rows = {
        i: {index[product]: QQ(weight) for product, weight in identity.items()}
        for i, identity in enumerate(identities)
    }
    reduced, pivots = DomainMatrix(rows, (len(rows), len(columns)), QQ).rref()
    reduced_rows = reduced.to_dod()

    parts = {product: [amplitude] for product, amplitude in amplitudes.items()}
    for row, pivot in enumerate(pivots):
        if pivot < len(coupled) and columns[pivot] in amplitudes:
            for column, weight in reduced_rows[row].items():
                multiple = -QQ.to_sympy(weight) * amplitudes[columns[pivot]]
                parts.setdefault(columns[column], []).append(multiple)
    sums = {product: space.tidy(Add(*summands)) for product, summands in parts.items()}
    result = {product: amplitude for product, amplitude in sums.items() if amplitude != 0}
    return None if any(map(is_coupled, result)) else result


def _linked_identities(
    amplitudes: Mapping[StepProduct, Expr], is_coupled: Callable[[StepProduct], bool], space: Space
) -> tuple[list[StepProduct], list[_Identity]]:
    """Return the coupled products that identities link to those given, and the identities."""
    steps = sorted({step for product in amplitudes for step in product}, key=str)
    coupled = [product for product in amplitudes if is_coupled(product)]
    seen = set(coupled)
    identities = []
    sets_tried = 0
    for product in coupled:  # The list grows while it is traversed.
        own = [step for step in steps if step in product]
        found = list(_identities(own, space))
        sets_tried += 1
        if not found:
            # The planes may meet. Then each other plane through that place gives identities.
            for step in steps:
                if step not in product:
                    found += _identities([*own, step], space, only_concurrent=True)
            sets_tried += len(steps)
        identities += found
        for other in (other for identity in found for other in identity):
            if other not in seen and is_coupled(other):
                seen.add(other)
                coupled.append(other)
        if sets_tried > _MOST_SETS:
            break
    return coupled, identities


def _identities(
    steps: Sequence[Edge], space: Space, only_concurrent: bool = False
) -> Iterator[_Identity]:
    """Yield the identities that hold the product of these steps, from one linear dependence.

    There are none if their normals are independent, or if parameters leave a needed sign open.
    With `only_concurrent`, there are none unless the dependent planes have a common point.
    """
    dependences = Matrix([space.normal(step.line) for step in steps]).T.nullspace(tidy)
    if not dependences:
        return
    weights = dict(zip(steps, dependences[0], strict=True))
    constant_sign = space.sign(space.tidy(Add(*(c * step.line for step, c in weights.items()))))
    signs = {step: space.sign(c) for step, c in weights.items()}
    if constant_sign is None or None in signs.values() or (only_concurrent and constant_sign != 0):
        return
    for side in 1, -1:
        if side * constant_sign <= 0:
            # θ(−l) = 1 − θ(l). The steps outside the dependence are plain factors.
            falling = [step for step in steps if signs[step] == -side]
            rising = frozenset(steps).difference(falling)
            yield {
                rising.union(chosen): (-1) ** count
                for count in range(len(falling) + 1)
                for chosen in combinations(falling, count)
            }
