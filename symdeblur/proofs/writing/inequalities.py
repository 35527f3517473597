"""Write the proof of a claim that has inequalities among its parts.

This module writes one numbered step for each verified rule, and leaves the paragraphs to
`prose.inequalities`. `deduction` calls it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..checker.inequalities import rules
from ..checker.inequalities.verification import ProvedInequality
from ..checker.primitives import to_sympy
from .branches import InequalityLink, Link, link_of
from .citations import Citations
from .evidence import Lemmas, Writer
from .kernels import Names
from .layout.paragraphs import Paragraph
from .layout.step import Clause, Step, Steps
from .notation import Equation, Listed
from .numbered_steps import StepWriter
from .prose.draft import Draft
from .prose.inequalities import InequalityProse
from .prose.links import finish_proof
from .signs import (
    as_relation,
    plain,
)

# For each rule, the words after "By" in a numbered step, and the method that a summary names.
_RULE_NAMES: dict[type, tuple[str, str]] = {
    rules.Evident: ("the signs of its parts", "signs"),
    rules.Summands: ("the signs of the terms of a sum", "signs"),
    rules.Factors: ("the signs of the factors of a product", "signs"),
    rules.Pointwise: ("a comparison under the sum or the integral", "signs"),
    rules.EitherSign: ("cases", ""),
    rules.Replace: ("an identity", ""),
    rules.Abbreviate: ("a change of variable", ""),
    rules.Increasing: ("the monotonicity of a function", "monotonicity"),
    rules.Powers: ("the monotonicity of a power", "monotonicity"),
    rules.Squares: ("a comparison of squares", "monotonicity"),
    rules.Monotone: ("the mean value theorem", "mean value theorem"),
    rules.Stepwise: ("induction", "induction"),
}


def proof_with_inequalities(links: Sequence[Link | InequalityLink], lemmas: Lemmas) -> Writer:
    """Return the writer for the proof of one or more relations, of which some are inequalities."""
    return partial(_write_proof, links, lemmas)


def _write_proof(links: Sequence[Link | InequalityLink], lemmas: Lemmas, names: Names) -> Steps:
    """Return the numbered steps and the prose that prove all parts of a claim."""
    writer = StepWriter(Citations(lemmas))
    steps: list[Step] = []
    for link in links:
        if isinstance(link, Link):
            steps += writer.link_steps(link, names.taken)
        else:
            steps += _numbered_steps(writer, link.proof, names.taken, link.label)

    def write_prose() -> Iterator[Paragraph]:
        prose = InequalityProse(Draft(names, writer.citations.restarted()))
        prose.draft.start_proof()
        for link in links:
            prose.write_part(link)
        prose.write_identities()
        return finish_proof(prose.draft)

    return Steps([*steps, *writer.lemma_steps()], write_prose)


def _numbered_steps(
    writer: StepWriter, node: ProvedInequality, taken: frozenset[str], label: str, depth: int = 0
) -> Iterator[Step]:
    """Yield a step for each rule of a proof, each followed by the steps of its identities."""
    name, method = _RULE_NAMES[type(node.rule)]
    clauses: list[Clause] = [
        (f"To show ({label}):" if label else "To show:", as_relation(node.goal))
    ]
    if node.goal.domain.conditions:
        clauses.append(("for", Listed(*map(to_sympy, node.goal.domain.conditions))))
    needed = [Equation(plain(left), plain(right)) for (left, right, _), _ in node.identities]
    needed = [equation for equation in needed if equation.args[0] != equation.args[1]]
    needed += [as_relation(branch.goal) for branch in node.branches]
    if needed:
        clauses += [(f"By {name}, it suffices that", needed[0]), *(("and", f) for f in needed[1:])]
    else:
        clauses.append((f"This holds by {name}.", None))
    if isinstance(node.rule, rules.Abbreviate):
        clauses.append(("where", Equation(node.rule.symbol, plain(node.rule.value))))
    yield writer.step(clauses, node.facts, method, depth)
    for _, proved in node.identities:
        if proved:
            yield from (
                replace(s, method="") for s in writer.link_steps(link_of("", proved), taken)
            )
    for branch in node.branches:
        yield from _numbered_steps(writer, branch, taken, "", depth + (len(node.branches) > 1))
