"""The link between the search, the checker and the writing. Nothing here is trusted.

`decision` calls these functions for each relation that the gate has admitted. They hand the search
to the checker, and pass what the checker has verified on to `writing`.
"""

from dataclasses import dataclass, field
from functools import cache

from sympy import Eq, Limit, Tuple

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
from .checker.inequalities.verification import ProvedInequality, goal_of, verify_inequality
from .checker.primitives import to_sympy
from .instances.point_values import Values
from .instances.survey import described
from .search.divergence import find_divergence
from .search.inequalities import find_sign_proof
from .search.prover import Stuck, prove, simplified_terms
from .search.series import find_series
from .writing import evidence
from .writing.branches import InequalityLink, link_of
from .writing.inequalities import proof_with_inequalities
from .writing.notation import terms_as_equation

_LONGEST_GOAL = 400  # characters; a reason quotes a goal whole or not at all


def _search() -> Search:
    """Return the search for equations. It remembers its proofs, which may be asked for twice."""
    return Search(cache(prove), simplified_terms, find_series, find_divergence)


@dataclass
class Proofs:
    """The verified proofs of the parts of one claim, and of the lemmas that they cite."""

    links: list[evidence.Link | InequalityLink] = field(default_factory=list)
    lemmas: Lemmas = field(default_factory=dict)
    established: list[ProvedEquation | ProvedInequality] = field(default_factory=list)

    def add(self, label: str, admitted: Admitted) -> None:
        """Prove one more part, or raise `Rejected`. An inequality may use the parts before it."""
        relation, assuming, search = admitted.relation, admitted.assuming, _search()
        if isinstance(relation, Eq):
            equation = prove_equation(relation, assuming, search, self.lemmas)
            self.links.append(link_of(label, equation))
            self.established.append(equation)
            return
        goal = goal_of(relation, assuming, self.established)
        inequality = verify_inequality(goal, find_sign_proof(goal, search), search, self.lemmas)
        self.links.append(InequalityLink(label, relation, inequality))
        self.established.append(inequality)

    def writer(self) -> evidence.Writer:
        """Return the function that writes the proofs down."""
        equations = [link for link in self.links if isinstance(link, evidence.Link)]
        if len(equations) == len(self.links):
            return evidence.proof(equations, self.lemmas)
        return proof_with_inequalities(self.links, self.lemmas)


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
        goal = repr(terms_as_equation(error.goal.terms))
        return f"{error} for {goal}" if len(goal) <= _LONGEST_GOAL else str(error)
    if not isinstance(error, Rejected):
        return "SymPy cannot carry out a step of the proof"
    reason, *formulas = error.args
    return str(Rejected(reason, *map(to_sympy, formulas)))
