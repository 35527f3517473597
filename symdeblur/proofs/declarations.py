"""Faults in the way a claim is written, and what to do about each."""

from collections.abc import Iterator
from itertools import pairwise

import sympy
from sympy import Basic, Dummy, Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.functions.special.polynomials import OrthogonalPolynomial

from .. import limits
from ..arguments import shown
from .claim import Claim

_BINDERS = (sympy.Sum, sympy.Product, sympy.Integral)


def oversized(*expressions: object) -> bool:
    """Whether they have too many parts to be read, each counted as often as it occurs."""
    level, count = [e for e in expressions if isinstance(e, Basic)], 0
    for _ in range(limits.CLAIM_DEPTH):
        count += sum(len(e.args) for e in level)
        if count > limits.CLAIM_PARTS:
            return True
        level = [part for e in level for part in e.args if isinstance(part, Basic)]
    return bool(level)


def faults(claim: Claim) -> Iterator[str]:
    """What makes a claim's meaning uncertain, so that it gets no other verdict."""
    statement, both = claim.statement, sympy.Tuple(claim.statement, claim.assuming)
    if not statement.is_Relational:
        yield (
            f"SymPy evaluated the equation to {statement} before it could be checked; "
            "write Eq(lhs, rhs, evaluate=False)"
        )
    for side in statement.args:
        if not isinstance(side, Expr) or side.is_Matrix or isinstance(side, sympy.Lambda):
            yield f"{shown(side)} is not a number"
    for number in sorted(both.atoms(sympy.Float))[:1]:
        yield f"{shown(number)} is a float, which may have been rounded; write it as a Rational"
    scopes = [both.free_symbols]
    scopes += [b.function.free_symbols | set(b.variables) for b in both.atoms(*_BINDERS)]
    for symbols in scopes:
        names = sorted(str(s) for s in symbols if not isinstance(s, Dummy))
        for name in (a for a, b in pairwise(names) if a == b):
            yield f"two symbols are named {shown(name)}, with different assumptions; use only one"
    for name in _out_of_range(both, sympy.Integral):
        yield (
            f"{shown(name)} is integrated over values that its assumptions exclude, so SymPy may "
            "have changed the integrand; use a plain or a real symbol"
        )
    plain = all(isinstance(s, Symbol) for s in both.free_symbols) and not both.has(sympy.Indexed)
    if not (plain and all(e.is_commutative for e in both.atoms(Symbol, AppliedUndef))):
        yield "only commuting symbols are understood; write a sequence as Function('a')(k)"


def _out_of_range(e: Basic, kind: type) -> list[str]:
    """Bound symbols that may take values which their own assumptions exclude."""
    ranges = (limit for binder in e.atoms(kind) for limit in binder.limits if len(limit) == 3)
    names = set()
    for v, low, high in ranges:
        # An integral does not see single points, nor a sum an upper limit below its lower.
        if kind is sympy.Integral:
            above = low.is_extended_nonnegative and high.is_extended_nonnegative
            below = low.is_extended_nonpositive and high.is_extended_nonpositive
            values = Dummy(**{"positive" if above else "negative" if below else "nonzero": True})
        else:
            above = {s: True for s in ("positive", "nonnegative") if getattr(low, f"is_{s}")}
            below = {s: True for s in ("negative", "nonpositive") if getattr(high, f"is_{s}")}
            values = Dummy(integer=True, **(above or below))
        if not v.assumptions0.items() <= values.assumptions0.items():
            names.add(str(v))
    return sorted(names)


def caution(claim: Claim) -> str:
    """A warning about an index of summation that leaves its own assumptions, if there is one."""
    names = _out_of_range(claim.statement, sympy.Sum)
    return (
        f"; {', '.join(names)} may run beyond its assumptions, under which SymPy may have changed "
        "the summand to the one shown"
    ) * bool(names)


def advice(claim: Claim) -> str:
    """The assumptions that symbols in the place of an index lack, if any."""
    indices: list[Basic] = []
    for e in sympy.preorder_traversal(claim.statement):
        if isinstance(e, OrthogonalPolynomial | sympy.factorial | sympy.factorial2):
            indices.append(e.args[0])
        elif isinstance(e, sympy.binomial) or e.is_Pow:
            indices.append(e.args[1])
        elif isinstance(e, sympy.Sum | sympy.Product):
            indices += [end for limit in e.limits for end in limit[1:]]
        elif isinstance(e, sympy.Derivative):
            indices += [order for _, order in e.variable_count]
    found = sympy.Tuple(*indices).free_symbols & claim.statement.free_symbols
    bounds = (c for c in claim.assuming.atoms(sympy.Rel) if c.rel_op != "!=")
    bounded = sympy.Tuple(*bounds).free_symbols
    lacking = sorted(
        str(s) for s in found if not (s.is_integer and (s.is_nonnegative or s in bounded))
    )
    if not lacking:
        return ""
    return f"; to use {', '.join(lacking)} as an index, declare integer=True, nonnegative=True"
