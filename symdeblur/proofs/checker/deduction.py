"""From an admitted equation to a verified proof: the search proposes, and the checker verifies.

Each function here either returns what has been verified, for `writing` to describe, or raises
`Rejected`. The search is passed in as an argument, and nothing that it returns is taken on trust.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy
from sympy import Basic, Eq, Expr, Limit, Mul, Sum, Symbol, oo
from sympy.logic.boolalg import Boolean

from .binders import substitute, with_arithmetic_evaluated
from .effort import FAILURES
from .goals import Goal
from .growth import Divergence, bounded_quantity, verify_divergence
from .reading import Parser, read
from .reading.parser import Closer
from .reductions.series import Certificate, Obligation, Summed, infinite_sums, summed
from .rules import Event, Lemma, Proof, verify

# The lemmas that the proofs of one claim cite, each with its verified steps.
Lemmas = dict[Lemma, list[Event]]


@dataclass(frozen=True)
class Search:
    """The untrusted functions that propose certificates. Each raises `Rejected` if it has none."""

    proof: Callable[[Goal], Proof]
    closed_form: Closer
    series: Callable[[Eq, Boolean], Mapping[Sum, Certificate]]
    divergence: Callable[[Expr], Divergence]


@dataclass(frozen=True)
class ProvedEquation:
    """An equation, the goals that the parser made of it, and the verified steps for each goal.

    If the equation that was `claimed` has infinite series, then `equation` is what is left with
    their `sums` in place. Each sum comes with the proofs of its obligations, in their order.
    `names` gives what the abbreviations in the equation stand for.
    """

    equation: Basic
    assuming: Boolean
    goals: Sequence[Goal]
    proofs: Sequence[Sequence[Event]]
    parser: Parser
    claimed: Basic | None = None
    sums: Sequence[tuple[Summed, Sequence["ProvedEquation"]]] = ()
    names: Mapping[Symbol, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class ProvedDivergence:
    """That `quantity` tends to +∞ with `variable`, at the given `rate` of growth."""

    quantity: Expr
    variable: Symbol
    certificate: Divergence
    proofs: Sequence[Sequence[Event]]
    rate: Expr


def prove_equation(
    equation: Basic, assuming: Boolean, search: Search, lemmas: Lemmas
) -> ProvedEquation:
    """Return a verified proof of an equation, and add the lemmas that it cites to `lemmas`."""

    def directly(equation: Basic, assuming: Boolean) -> ProvedEquation:
        goals, parser = read(equation, assuming, search.closed_form)
        proofs = [verify(goal, search.proof(goal), lemmas) for goal in goals]
        return ProvedEquation(equation, assuming, goals, proofs, parser)

    def discharged(obligation: Obligation) -> ProvedEquation:
        return replace(directly(obligation.equation, obligation.assuming), names=obligation.names)

    if not (isinstance(equation, Eq) and infinite_sums(equation)):
        return directly(equation, assuming)
    try:
        series, rest = summed(equation, assuming, search.series(equation, assuming))
        sums = [(one, [discharged(o) for o in one.obligations]) for one in series]
        return replace(discharged(rest), claimed=equation, sums=sums)
    except FAILURES:
        with suppress(*FAILURES):  # The parser can sum the exponential series by itself.
            return directly(equation, assuming)
        raise


def is_infinite_limit(relation: Basic) -> bool:
    """Return whether a relation says that a limit equals +∞."""
    return isinstance(relation, Eq) and set(map(type, relation.args)) == {Limit, type(oo)}


def prove_infinite_limit(equation: Eq, search: Search, lemmas: Lemmas) -> ProvedDivergence:
    """Return a verified proof of an equation that says that a limit equals +∞."""
    (limit,) = set(equation.args) - {oo}
    return refute_bound(sympy.Lt(limit, oo, evaluate=False), {}, search, lemmas)


def refute_bound(
    relation: Basic, point: Mapping[Symbol, Expr], search: Search, lemmas: Lemmas
) -> ProvedDivergence:
    """Return a verified proof that a limit is +∞ at one point, where a relation bounds it."""
    quantity, variable = bounded_quantity(relation)
    values = {symbol: value for symbol, value in point.items() if symbol != variable}
    quantity = substitute(quantity, values)
    typed_factors, quantity = Mul.make_args(quantity), with_arithmetic_evaluated(quantity)
    # Each factor must have a value, even if arithmetic has cancelled it against another. For a
    # denominator that remains, `verify_divergence` shows that it is not zero.
    denominators = [f for f in Mul.make_args(quantity) if f.is_Pow and f.exp == -1]
    for factor in typed_factors:
        is_denominator = factor.is_Pow and factor.exp == -1 and factor.has(variable)
        remains = is_denominator and with_arithmetic_evaluated(factor) in denominators
        read(Eq(factor.base if remains else factor, 0, evaluate=False))
    certificate = search.divergence(quantity)
    proofs, rate = verify_divergence(quantity, variable, certificate, lemmas)
    return ProvedDivergence(quantity, variable, certificate, proofs, rate)
