"""The link between the search, the checker and the writing. Nothing here is trusted.

`decision` calls these functions for each relation that the gate has admitted. They hand the search
to the checker, and pass what the checker has verified on to `writing`.
"""

from sympy import Limit, Tuple

from .checker.deduction import (
    Lemmas,
    ProvedDivergence,
    ProvedEquation,
    Search,
    prove_equation,
    prove_infinite_limit,
    refute_bound,
)
from .checker.effort import Rejected
from .checker.gate import Admitted
from .checker.primitives import to_sympy
from .instances.point_values import Values
from .instances.survey import described
from .search.divergence import find_divergence
from .search.prover import Stuck, prove, simplified_terms
from .search.series import find_series
from .writing import evidence
from .writing.notation import balanced

_LONGEST_GOAL = 400  # characters; a reason quotes a goal whole or not at all


def _search() -> Search:
    return Search(
        proof=prove, closed_form=simplified_terms, series=find_series, divergence=find_divergence
    )


def proof(label: str, admitted: Admitted, lemmas: Lemmas) -> evidence.Link:
    """Return a verified proof of a relation, and add the lemmas that it cites to `lemmas`."""
    return _link(label, prove_equation(admitted.relation, admitted.assuming, _search(), lemmas))


def _link(label: str, proved: ProvedEquation) -> evidence.Link:
    """Return a proved equation in the form in which it is written down."""
    sums = []
    for series, proofs in proved.sums:
        pairs = zip(series.obligations, proofs, strict=True)
        sums.append((series, [_link(obligation.role, proof) for obligation, proof in pairs]))
    parsed = proved.equation, proved.assuming, proved.goals, proved.proofs, proved.parser
    return evidence.Link(label, *parsed, proved.claimed, sums, proved.names)


def infinite_limit(admitted: Admitted) -> tuple[str, evidence.Writer]:
    """Prove an equation which says that a limit is +∞. Return the reason and the steps."""
    lemmas: Lemmas = {}
    return _divergence(prove_infinite_limit(admitted.relation, _search(), lemmas), {}, lemmas)


def unbounded_limit(admitted: Admitted, point: Values) -> tuple[str, evidence.Writer]:
    """Refute a bound on a limit that is +∞ at an admissible point. Return the reason and steps."""
    lemmas: Lemmas = {}
    limits = (side for side in admitted.relation.args if isinstance(side, Limit))
    symbols = Tuple(*limits).free_symbols
    point = {symbol: value for symbol, value in point.items() if symbol in symbols}
    return _divergence(refute_bound(admitted.relation, point, _search(), lemmas), point, lemmas)


def _divergence(
    proved: ProvedDivergence, point: Values, lemmas: Lemmas
) -> tuple[str, evidence.Writer]:
    """Return in words and in steps that a quantity tends to infinity at a point."""
    where = f"at {described(point)}, " if point else ""
    steps = evidence.divergence(
        proved.quantity, proved.variable, proved.certificate, proved.proofs, proved.rate, lemmas
    )
    return f"{where}the quantity tends to infinity with {proved.variable.name}", steps


def explained(error: BaseException) -> str:
    """Return why there is no proof, in the notation of the user and not in that of the checker."""
    if isinstance(error, Stuck):
        goal = repr(balanced(error.goal.terms))
        return f"{error} for {goal}" if len(goal) <= _LONGEST_GOAL else str(error)
    if not isinstance(error, Rejected):
        return "SymPy cannot carry out a step of the proof"
    reason, *formulas = error.args
    return str(Rejected(reason, *map(to_sympy, formulas)))
