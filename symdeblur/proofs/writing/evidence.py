"""The entry points by which `check` hands over what it has verified, to be written down.

Each function returns a `Writer` at once and does no work. Writing a proof takes about as long as
finding it, so a verdict calls its writer only when its steps or its text are first asked for.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import sympy
from sympy import Basic, Expr, Symbol

from ..checker import rules
from ..checker.growth import Divergence, quotient_parts
from ..checker.reading import read
from ..checker.rules import Event, Lemma
from .branches import Branch, Link, direct_proof
from .citations import Citations
from .kernels import Names
from .layout.paragraphs import Paragraph, say
from .layout.step import Clause, Step, Steps, running_text
from .notation import Equation, tidied
from .numbered_steps import StepWriter
from .prose.draft import Draft
from .prose.links import finish_proof, write_chain, write_link

__all__ = ["Link", "Writer", "counterexample", "divergence", "proof"]

Lemmas = Mapping[Lemma, list[Event]]  # the verified proof of each lemma that is cited
Writer = Callable[[Names], Steps]  # It takes the names that the statement of the claim defines.

# A proof that has one of these rules does more than restate a lemma.
_SUBSTANTIAL_RULES = rules.Induction, rules.Telescope, rules.Parts, rules.Termwise, rules.Euler


def proof(links: Sequence[Link], lemmas: Lemmas) -> Writer:
    """Return the writer for the proof of an equation, or of a chain of equations."""
    return partial(_write_proof, links, lemmas)


def divergence(
    quantity: Expr,
    variable: Symbol,
    certificate: Divergence,
    proofs: Sequence[Sequence[Event]],
    rate: Expr,
    lemmas: Lemmas,
) -> Writer:
    """Return the writer for the proof that a quantity tends to infinity with its variable.

    The certificate gives closed forms for two parts of the quantity, and `proofs` verifies each.
    `rate` is the limit of the ratio of successive values if the variable is an integer, and
    otherwise the exponential factor by which the quantity grows.
    """
    return partial(_write_divergence, quantity, variable, certificate, proofs, rate, lemmas)


def counterexample(left: Expr, right: Expr, heading: tuple[str, Basic] | None = None) -> Writer:
    """Return the writer that states the values of the two sides at a counterexample.

    If the claim is a chain, `heading` has the label and the equation of the link that fails.
    """

    def write(names: Names) -> Steps:
        clauses: list[Clause] = []
        if heading:
            label, equation = heading
            clauses.append((f"{label.capitalize()} is", names.apply(equation)))
        for side, value in ("left", left), ("right", right):
            verb = "is about" if value.has(sympy.Float) else "is"
            clauses.append((f"The {side} side {verb}", value))
        step = Step(tuple(clauses))
        return Steps([step], lambda: [Paragraph("", say("{}.", running_text(clauses)))])

    return write


def _write_proof(links: Sequence[Link], lemmas: Lemmas, names: Names) -> Steps:
    """Return the numbered steps of a proof. Its prose is written only when it is asked for."""
    restated: list[Lemma] = []
    if len(links) == 1 and len(links[0].goals) == 1 and not links[0].sums:
        link = replace(links[0], proofs=[direct_proof(links[0].proofs[0], lemmas)])
        links, restated = [link], _restated_lemmas(link.branches[0])
    writer = StepWriter(Citations(lemmas, restated))
    steps = [step for link in links for step in writer.link_steps(link, names.taken)]

    def write_prose() -> Iterator[Paragraph]:
        draft = Draft(names, writer.citations.restarted())
        write_chain(draft, links)
        return finish_proof(draft)

    return Steps([*steps, *writer.lemma_steps()], write_prose)


def _restated_lemmas(branch: Branch) -> list[Lemma]:
    """Return the lemmas of a proof that merely applies at most one lemma to each side.

    Such a claim is the lemma in other words, so its reader needs the proof of the lemma.
    """
    applied = [event.rule for event in branch]
    uses = [rule for rule in applied if isinstance(rule, rules.Use)]
    is_under_sum_or_integral = any(use.factor.bound for use in uses)
    is_substantial = any(isinstance(rule, _SUBSTANTIAL_RULES) for rule in applied)
    if is_substantial or is_under_sum_or_integral or len(uses) > 2:
        return []
    return [use.lemma for use in uses]


def _write_divergence(
    quantity: Expr,
    variable: Symbol,
    certificate: Divergence,
    proofs: Sequence[Sequence[Event]],
    rate: Expr,
    lemmas: Lemmas,
    names: Names,
) -> Steps:
    """Return the steps that `divergence` describes: the growth, then the closed forms."""
    growth = _growth_clauses(variable, certificate, rate)
    links = []
    originals = quotient_parts(quantity, certificate.witness)
    for original, closed_form, events in zip(originals, certificate.forms, proofs, strict=True):
        if original != closed_form:
            equation = sympy.Eq(original, closed_form, evaluate=False)
            goals, parser = read(equation)
            links.append(Link(equation, sympy.true, goals, [events], parser))
    writer = StepWriter(Citations(lemmas))
    steps = [writer.step(growth, certificate.facts)]
    steps += [step for link in links for step in writer.link_steps(link, names.taken)]

    def write_prose() -> Iterator[Paragraph]:
        draft = Draft(names, writer.citations.restarted())
        draft.start_proof("Proof of the divergence.")
        draft.add("The quantity in question is {}.", names.apply(quantity))
        for ordinal, link in zip(("First", "Next"), links, strict=False):
            original, closed_form = link.equation.args
            equation = Equation(names.apply(original), tidied(closed_form))
            draft.add("{} we show that {}.", ordinal, equation)
            write_link(draft, link)
            draft.start_paragraph()
        draft.add("{}. So it tends to infinity with {}.", running_text(growth), variable)
        return finish_proof(draft)

    return Steps([*steps, *writer.lemma_steps()], write_prose)


def _growth_clauses(variable: Symbol, certificate: Divergence, rate: Expr) -> list[Clause]:
    """Return the clauses that give the quantity, or a lower bound on it, and say how it grows."""
    numerator, denominator = certificate.forms
    clauses: list[Clause]
    if certificate.witness is None:
        value = numerator / denominator
        if not variable.is_integer:
            value = sympy.factor_terms(sympy.expand(value))
        clauses = [("The quantity is", tidied(value))]
    else:
        clauses = [
            ("By the Cauchy–Schwarz inequality with", certificate.witness),
            ("the quantity is at least", tidied(numerator**2 / denominator)),
        ]
    if variable.is_integer:
        return [
            *clauses,
            ("which is positive, and whose ratio of successive values tends to", rate),
        ]
    return [*clauses, ("which is asymptotic to a positive rational function times", rate)]
