"""Write every verified rule of a proof as one numbered step, for `Verdict.steps`.

Nothing is left out or merged, and each equation is read off the checker's own goals. A `Link` is
the proof of one equation, a `Branch` is that of one goal, and an event is one rule applied to one
goal. `evidence` calls this module; the shorter text for a reader is written by `prose`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ..checker import rules
from ..checker.goals import Goal
from ..checker.primitives import to_sympy
from ..checker.regions import is_empty
from ..checker.rules import Event
from .branches import Branch, Link, plain_letters
from .citations import Citations
from .kernels import Names
from .layout.step import Clause, Step
from .letters import induction_name, renamed
from .notation import Equation, Listed, Replaced, conditions, terms_as_equation, terms_as_sum
from .reasons import induction_recurrence, is_case_split, reason_for
from .series import summation_argument

_DEEPEST_INDENT = 6  # levels of cases


class StepWriter:
    """Writes the steps of one verdict, and numbers them consecutively."""

    def __init__(self, citations: Citations) -> None:
        self.citations = citations
        self.count = 0

    def step(
        self, clauses: Sequence[Clause], facts: Iterable[str] = (), method: str = "", depth: int = 0
    ) -> Step:
        """Return the next step, indented for a case that is nested `depth` deep."""
        self.count += 1
        margin = _margin(depth)
        number = f"{self.count:2}. ".ljust(len(margin))
        lines = *_indented(clauses[:1], number), *_indented(clauses[1:], margin)
        return Step(lines, frozenset(facts), method)

    def link_steps(self, link: Link, taken: frozenset[str]) -> Iterator[Step]:
        """Yield the steps for one equation. New symbols avoid the names that are `taken`."""
        for summed, obligations in link.sums:
            clauses, method = summation_argument(summed, link.assuming, taken)
            yield self.step(clauses, summed.facts, method)
            for obligation in obligations:
                yield from _as_auxiliary(self.link_steps(obligation, taken))
        for series in link.parser.series:
            limit = "The limit is", Equation(*map(to_sympy, series))
            yield self.step([limit], ["exponential"], "exponential series")
        for branch in link.branches:
            branch = renamed(branch, plain_letters(branch, taken))
            yield self.step(_opening(link, branch.goal), link.parser.facts)
            yield from self._branch_steps(branch)

    def lemma_steps(self) -> Iterator[Step]:
        """Yield the statement and the steps of each lemma that has been cited."""
        for lemma, branch in self.citations.cited_with_proofs():
            title = f"{self.citations.title(lemma)}:", None
            yield Step((title, *_indented(_goal_clauses("", branch.goal), _margin(0))))
            yield from _as_auxiliary(self._branch_steps(branch))

    def _branch_steps(self, branch: Branch, depth: int = 0, inductions: int = 0) -> Iterator[Step]:
        """Yield the steps of a branch that lies within so many cases and so many inductions."""
        for event in branch.events:
            if isinstance(event.rule, rules.Induction):
                clauses = _induction_clauses(event.rule, event.before, inductions)
                yield self.step(clauses, event.facts, "induction", depth)
                inductions += 1
            elif not is_case_split(event):  # A split shows only in the headings of its cases.
                clauses, method = self._rule_clauses(event)
                yield self.step(clauses, event.facts, method, depth)
        if not branch.events:
            yield self.step([("No term remains.", None)], depth=depth)
        for i, case in enumerate(branch.cases):
            if not is_empty(case.goal.region):
                first, *rest = self._branch_steps(case, depth + 1, inductions)
                heading = _indented([_case_heading(branch.events[-1], i)], _margin(depth))
                yield replace(first, lines=(*heading, *first.lines))
                yield from rest

    def _rule_clauses(self, event: Event) -> tuple[list[Clause], str]:
        """Return the clauses "By …, …" for an event, and the name of its method."""
        reason = reason_for(event, self.citations.cite)
        results: list[Clause] = []
        if reason.is_equation:
            words = "" if reason.detail is None else "we have"
            results.append((words, reason.equation(Names())))
        else:
            for goal in event.after:
                results += _goal_clauses("it suffices that", goal)
        (words, formula), *rest = results or [("nothing remains to be shown.", None)]

        opening: list[Clause]
        if reason.detail is None:
            opening = [(f"By {reason.name}, {words}".rstrip(), formula)]
        else:
            citation = f"By {reason.name} {reason.preposition}".rstrip()
            opening = [(citation, reason.detail), (words, formula)]
        return [*opening, *rest, *reason.justification], reason.method


def _opening(link: Link, goal: Goal) -> list[Clause]:
    """Return the clauses that state a goal, with the parser's abbreviations and substitutions."""
    clauses = _goal_clauses(f"To show ({link.label}):" if link.label else "To show:", goal)
    clauses += [("where", Equation(name, to_sympy(value))) for name, value in link.names.items()]
    if link.parser.substitutions:
        changes = (Replaced(old, to_sympy(new)) for old, new in link.parser.substitutions)
        clauses.append(("after", Listed(*dict.fromkeys(changes))))
    return clauses


def _goal_clauses(words: str, goal: Goal) -> list[Clause]:
    """Return a goal as an equation after some words, and the region in which it is to hold."""
    clauses: list[Clause] = [(words, terms_as_equation(goal.terms, goal.region))]
    if goal.region:
        clauses.append(("for", conditions(goal.region)))
    return clauses


def _induction_clauses(rule: rules.Induction, goal: Goal, enclosing: int) -> list[Clause]:
    """Return the clauses that start an induction, which lies within `enclosing` others."""
    name = induction_name(enclosing, Branch(goal).letters())
    function, recurrence = induction_recurrence(rule, name)
    definition = Equation(function, terms_as_sum(goal.terms, goal.region))
    return [("Use induction on", definition), ("with the recurrence", recurrence)]


def _case_heading(split: Event, i: int) -> Clause:
    """Return the heading for the ith goal that an event leaves."""
    rule = split.rule
    case = conditions(split.after[i].region)
    if isinstance(rule, rules.Induction):
        return "The recurrence, for" if i == 0 else "Base case", case
    if isinstance(rule, rules.Residues):
        case = Listed(Replaced(rule.symbol, rule.modulus * rule.symbol + i), *case.args)
    return "Case", case


def _as_auxiliary(steps: Iterable[Step]) -> Iterator[Step]:
    """Yield steps without their methods, since only the main argument names the methods used."""
    return (replace(step, method="") for step in steps)


def _indented(clauses: Iterable[Clause], margin: str) -> list[Clause]:
    """Return the clauses with a margin before their words."""
    return [(margin + words, formula) for words, formula in clauses]


def _margin(depth: int) -> str:
    """Return the spaces that leave room for a step's number, and indent a nested case."""
    return "    " + "  " * min(depth, _DEEPEST_INDENT)
