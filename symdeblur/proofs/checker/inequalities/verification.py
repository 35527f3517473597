"""Verifying a whole proof of an inequality: each rule, each identity and each further goal."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields

import sympy
from sympy import And, Basic, Dummy, Eq, Expr, Tuple
from sympy.logic.boolalg import Boolean

from ..binders import with_arithmetic_evaluated
from ..deduction import Lemmas, ProvedEquation, Search, prove_equation
from ..effort import build, expanded, passes, require
from ..grammar import standard_form
from .domains import Domain
from .rules import SIGN_RULES, Identity, Inequality, SignRule


@dataclass(frozen=True)
class SignProof:
    """A rule, and a proof of each goal that it leaves."""

    rule: SignRule
    branches: tuple["SignProof", ...] = ()


@dataclass(frozen=True)
class ProvedInequality:
    """A goal, and the rule that has been verified for it.

    Each of the `identities` comes with its proof, or with None if it holds by algebra alone.
    `facts` are the keys in `FACTS` of what this step assumes, apart from those proofs.
    """

    goal: Inequality
    rule: SignRule
    identities: Sequence[tuple[Identity, ProvedEquation | None]]
    branches: Sequence["ProvedInequality"]
    facts: frozenset[str]


def goal_of(
    relation: Basic,
    assuming: Boolean,
    established: Sequence[ProvedEquation | ProvedInequality] = (),
) -> Inequality:
    """Return the goal that an admitted relation with <, ≤, > or ≥ holds under some assumptions.

    What has been `established` under the same assumptions may be used like one more of them.
    """
    require(relation.rel_op not in ("==", "!="), "no rule covers {}", relation)
    conditions = [c for c in sympy.ordered(And.make_args(assuming)) if c is not sympy.true]
    for proved in established:
        if isinstance(proved, ProvedInequality):
            order = sympy.Lt if proved.goal.strict else sympy.Le
            conditions.append(order(proved.goal.smaller, proved.goal.larger, evaluate=False))
        else:
            conditions.append(proved.equation if proved.claimed is None else proved.claimed)
    is_strict = relation.rel_op in ("<", ">")
    return Inequality(relation.lts, relation.gts, is_strict, Domain(tuple(conditions)))


def verify_inequality(
    goal: Inequality, proof: SignProof, search: Search, lemmas: Lemmas
) -> ProvedInequality:
    """Return the verified steps of a proof, or reject it."""
    rule = proof.rule
    require(type(rule) in SIGN_RULES, "a rule is out of place")
    formulas = Tuple(*_formulas(rule))
    require(standard_form(formulas) == formulas, "a formula is not in standard form")
    # A new Domain has no stored signs, so nothing that the search has left behind is trusted.
    goal = Inequality(goal.smaller, goal.larger, goal.strict, goal.domain.where())
    identities, goals = rule.apply(goal)
    require(len(goals) == len(proof.branches), "the proof leaves a case out")
    proofs = [(identity, prove_identity(identity, search, lemmas)) for identity in identities]
    branches = [
        verify_inequality(new_goal, branch, search, lemmas)
        for new_goal, branch in zip(goals, proof.branches, strict=True)
    ]
    return ProvedInequality(goal, rule, proofs, branches, rule.facts | goal.domain.facts)


def _formulas(rule: SignRule) -> list[Expr]:
    """Return the expressions in the fields of a certificate."""
    values = [getattr(rule, field.name) for field in fields(rule)]  # type: ignore[arg-type]
    items = [item for value in values for item in (value if type(value) is tuple else [value])]
    return [item for item in items if isinstance(item, Basic)]


def prove_identity(identity: Identity, search: Search, lemmas: Lemmas) -> ProvedEquation | None:
    """Return the proof of an identity, or None if it holds by algebra alone. Else reject it."""
    left, right, domain = identity
    have_values = passes(domain.signs, left) and passes(domain.signs, right)
    if have_values and _are_algebraically_equal(left, right):
        return None
    return prove_equation(Eq(left, right, evaluate=False), domain.assuming, search, lemmas)


def _are_algebraically_equal(left: Expr, right: Expr) -> bool:
    """Return True only if two expressions that have values are equal when multiplied out.

    Every function but exp and log, and every sum and integral, counts as an unknown.
    """
    unknowns: dict[Expr, Dummy] = defaultdict(Dummy)

    def with_unknowns(expr: Expr) -> Expr:
        if expr.is_Atom:
            return expr
        if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sympy.exp | sympy.log):
            return build(expr.func, [with_unknowns(part) for part in expr.args])
        return unknowns[with_arithmetic_evaluated(expr)]

    numerator, _ = expanded(with_unknowns(left) - with_unknowns(right)).as_numer_denom()
    return bool(expanded(numerator).expand(power_base=False) == 0)
