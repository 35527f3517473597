"""Write the proof of one goal: its events in order, then an induction, cases, or the conclusion.

An event that changes one side alone is held back, so that `computation` can tell all the work on
the left side together, and then all on the right. Any other event gets a sentence of its own.
`links` calls `write_branch`, which calls itself for each case.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sympy import Basic

from ...checker import rules
from ...checker.goals import Term
from ...checker.regions import Region, is_empty
from ...checker.rules import Event
from ..branches import Branch
from ..layout.paragraphs import listing, say
from ..layout.step import running_text
from ..letters import induction_name
from ..notation import Equation, Listed, conditions, terms_as_sum
from ..reasons import (
    Cancellation,
    Reason,
    TermChange,
    difference_clauses,
    induction_recurrence,
    is_case_split,
    reason_for,
)
from .assumptions import Role
from .computation import SideRewrite, fits_a_computation, write_computation
from .continuity import may_vanish
from .draft import Draft, are_same, like_terms_collected
from .views import Case, Side, View, base_cases, new_conditions, split_cases


@dataclass
class _Progress:
    """What has happened since the reader last saw the whole equation."""

    is_stated: bool  # whether the reader then saw it in the form that the checker has
    pending: dict[Side, list[SideRewrite]] = field(default_factory=dict)  # not yet written
    computed_sides: set[Side] = field(default_factory=set)
    has_other_work: bool = False  # whether anything but the computation of a side is written
    cancelled: list[Term] = field(default_factory=list)  # left to the conclusion

    @property
    def has_written(self) -> bool:
        """Tell whether any work has been written."""
        return bool(self.computed_sides) or self.has_other_work

    def write_pending(self, draft: Draft) -> None:
        """Write the computation of the left side, then of the right. The two are independent."""
        for side in sorted(self.pending):
            is_final = side == max(self.pending)
            if write_computation(draft, side, self.pending[side], is_final):
                self.computed_sides.add(side)
        self.pending.clear()


def write_branch(draft: Draft, branch: Branch, view: View, is_stated: bool = False) -> None:
    """Write the proof of a goal that the reader has been given.

    `is_stated` says that the reader has just seen the goal in the form that the checker has.
    """
    progress = _Progress(is_stated)
    region = branch.goal.region
    closing_roles: list[Role] = []  # in cancellations, which only the conclusion mentions
    for position, event in enumerate(branch.events):
        roles = view.roles_at(position)
        if isinstance(event.rule, rules.Induction) or is_case_split(event):
            progress.write_pending(draft)
            draft.add_roles(closing_roles + roles)
            rest = Branch(event.before, branch.events[position:], branch.cases)
            _write_split(draft, rest, view.past(position), knows_sides=not progress.has_other_work)
            return

        reason = reason_for(event, draft.citations.cite)
        side = view.side_changed_by(reason)
        before, view = view, view.after(reason)
        if reason.is_cancellation:
            is_midway = side is None and not _is_only_algebra(branch.events[position + 1 :])
            _note_cancellation(draft, reason, progress, is_midway)

        if side is not None and before.sides and view.sides and fits_a_computation(reason):
            rewrite = SideRewrite(reason, before.sides, view.sides, roles)
            progress.pending.setdefault(side, []).append(rewrite)
        elif reason.is_cancellation:
            closing_roles += roles
        elif reason.is_silent:
            progress.write_pending(draft)
            if reason.detail is not None:
                draft.add("Here {}.", reason.detail)
            draft.add_roles(roles)
        elif reason.is_equation:
            progress.write_pending(draft)
            _write_equation(draft, reason, before, is_first=not progress.has_written)
            progress.has_other_work = True
            draft.add_roles(roles)
        else:
            progress.write_pending(draft)
            draft.add("By {}, it suffices to show", *draft.reason_phrases(reason))
            if len(event.after) != 1:
                _write_subgoals(draft, reason, branch.cases, before)
                return
            _state_goal(draft, view, event.after[0].region, region)
            draft.add_roles(roles)
            progress = _Progress(is_stated=True)
        region = event.after[0].region
    progress.write_pending(draft)
    _write_conclusion(draft, view, region, progress)
    draft.add_roles(closing_roles)


def _note_cancellation(draft: Draft, reason: Reason, progress: _Progress, is_midway: bool) -> None:
    """Leave cancelled terms to the conclusion, unless they need a recurrence in mid-proof."""
    terms = reason.change.removed
    if is_midway and (cancellation := Cancellation.of(terms)).is_recurrence:
        draft.add("By {}, {}.", cancellation.value, reason.equation(draft.names))
        progress.has_other_work = True
    else:
        progress.cancelled += terms


def _write_equation(draft: Draft, reason: Reason, view: View, is_first: bool) -> None:
    """Write an event that replaces terms by equal terms, in a sentence of its own."""
    rule, goal = reason.event.rule, reason.event.before
    sums = [term for term in goal.terms if term.indices]
    # If all the sums of a recurrence telescope at once, their equation would be long. The reader
    # can write it down from the recurrence, so it is left out.
    if (
        isinstance(rule, rules.Telescope)
        and view.is_fresh_recurrence
        and len(sums) == len(reason.change.removed)
        and all(term.bound == (rule.index,) for term in sums)
    ):
        limits = conditions(sums[0].guards, [rule.index])
        clauses = difference_clauses(reason.event, "add up to", rule.index, rule.antidifference)
        draft.add(
            "With all terms on the left, the summands for {}{}.", limits, running_text(clauses)
        )
        draft.add("So that part telescopes.")
        return

    clauses = [
        (words, draft.names.apply(formula) if isinstance(formula, Basic) else formula)
        for words, formula in reason.justification
    ]
    justification = say(",{}", running_text(clauses)) if clauses else ()
    (name,) = draft.reason_phrases(reason)
    equation = reason.equation(draft.names)
    collected = Equation(*map(like_terms_collected, equation.args))
    if is_first and view.sides and are_same(collected, draft.equation(view.sides, goal.region)):
        draft.add("The claim holds by {}{}.", name, justification)
        draft.sides_are_equal = True
    else:
        draft.add("By {}, {}{}.", name, equation, justification)


def _state_goal(draft: Draft, view: View, region: Region, known: Region) -> None:
    """Complete a sentence that ends in "show" with the equation, and any new conditions on it."""
    if view.sides is None:
        return
    if new := new_conditions(region, known):
        draft.add("for {}", listing(new))
    draft.add("that {}.", draft.equation(view.sides, region))


def _write_subgoals(draft: Draft, reason: Reason, subgoals: Sequence[Branch], view: View) -> None:
    """State and prove each of several goals that are not cases of one equation."""
    draft.add("the following." if subgoals else "nothing more.")
    for i, subgoal in enumerate(subgoals):
        inner = view.after(reason, i).in_case(i).under_heading(i + 1)
        draft.start_paragraph(f"Part {inner.case_number}.", inner.depth)
        draft.add("We show")
        _state_goal(draft, inner, subgoal.goal.region, reason.event.before.region)
        write_branch(draft, subgoal, inner, is_stated=True)


def _write_conclusion(draft: Draft, view: View, region: Region, progress: _Progress) -> None:
    """Write why the terms that are left cancel, unless the last sentence has made that plain."""
    cancellation = Cancellation.of(progress.cancelled)
    if view.sides is None:
        if progress.is_stated and not progress.has_written:
            draft.add("This holds by {}.", cancellation.value)
        elif progress.cancelled or not progress.has_written:
            draft.add("What remains cancels by {}.", cancellation.value)
        return

    equation = draft.equation(view.sides, region)
    are_identical = are_same(*equation.args)
    is_unseen = not (progress.has_written or progress.is_stated)
    only_sums_cancel = bool(progress.cancelled) and all(t.indices for t in progress.cancelled)
    termwise = " term by term" if only_sums_cancel else ""
    computes_one_side = len(progress.computed_sides) == 1 and not progress.has_other_work
    if computes_one_side and draft.last_value is not None:
        (side,) = progress.computed_sides
        if are_identical:
            ending = ""
        elif only_sums_cancel and cancellation is Cancellation.ALGEBRA:
            ending = termwise
        else:
            ending = f" by {cancellation.value}"
        draft.extend_sentence(f", which is {side.other.words}{ending}.")
    elif is_unseen and are_identical:
        draft.add("Both sides equal {}.", equation.args[0])
    elif is_unseen and view.path:
        draft.add(
            "The claim is that {}, which holds{} by {}.", equation, termwise, cancellation.value
        )
    elif not (are_identical and draft.sides_are_equal):
        verb = "now agree" if progress.has_written else "agree"
        ending = "" if are_identical else f"{termwise}, by {cancellation.value}"
        draft.add("The two sides {}{}.", verb, ending)


def _write_split(draft: Draft, branch: Branch, view: View, knows_sides: bool) -> None:
    """Write a branch that begins with an induction or a split into cases.

    `knows_sides` says that the reader has seen both sides as they now stand.
    """
    event = branch.events[0]
    if not isinstance(event.rule, rules.Induction):
        _write_cases(draft, list(split_cases(branch, view, branch.goal.region)), view)
    elif is_empty(event.after[0].region):  # The base cases cover everything.
        _write_cases(draft, list(base_cases(branch, view)), view)
    else:
        _write_induction(draft, event.rule, branch, view, knows_sides)


def _write_induction(
    draft: Draft, rule: rules.Induction, branch: Branch, view: View, knows_sides: bool
) -> None:
    """Write the induction that begins a branch: its function E, the step, and the base cases."""
    goal, enclosing = branch.goal, view.enclosing_inductions
    name = induction_name(enclosing, view.taken)
    function, recurrence = induction_recurrence(rule, name)
    if view.sides and knows_sides:
        draft.add("Let {} be the left side minus the right.", function)
    else:
        remainder = terms_as_sum(goal.terms, goal.region, draft.names.apply)
        draft.add("Let {} be what remains, {}.", function, like_terms_collected(remainder))
    _, variable = rule.measure.as_coeff_Add()
    draft.add("We show by induction on {} that it is 0.", variable)

    view = replace(
        view, is_fresh_recurrence=False, enclosing_inductions=enclosing + 1, depth=view.depth + 1
    )
    step_view = replace(view, sides=None, is_fresh_recurrence=True)
    goals = branch.events[0].after
    has_base_cases = len(goals) > 1
    if has_base_cases:
        step, step_view = branch.cases[0], step_view.in_case(0)
    else:  # With a single goal, the checker carries on in the same branch.
        step, step_view = Branch(goals[0], branch.events[1:], branch.cases), step_view.past(1)

    suffix = f" for {name}" if enclosing else ""
    draft.start_paragraph(f"Step{suffix}.", view.depth)
    if new := new_conditions(step.goal.region, goal.region):
        draft.add("For {} we verify that {}.", listing(new), recurrence)
    else:
        draft.add("We verify that {}.", recurrence)
    if not rule.lead.is_number:
        exception = ", but for values that follow by continuity" if may_vanish(rule.lead) else ""
        draft.add("The factor on the left is not 0 there{}.", exception)
    if has_base_cases:
        draft.add_roles(step_view.roles_at_start())
    write_branch(draft, step, step_view, is_stated=True)
    if has_base_cases:
        for case in sorted(base_cases(branch, view), key=_case_order):
            _write_case(draft, f"Base case{suffix}:", case, is_stated=case.view.sides is None)


def _write_cases(draft: Draft, cases: Sequence[Case], view: View) -> None:
    """Write a case distinction. If every case is mere algebra, one sentence covers them all."""
    cases = sorted(cases, key=_case_order)
    events = [event for case in cases for event in case.branch]
    if view.sides is None and _is_only_algebra(events) and not view.roles:
        cancellation = Cancellation.of([t for e in events for t in TermChange.of(e).removed])
        headings = listing((Listed(*case.heading) for case in cases), " and for ")
        draft.add("What remains cancels by {}, for {}.", cancellation.value, headings)
    elif len(cases) == 1:
        (case,) = cases
        if case.heading:
            draft.add("Here {}.", listing(case.heading))
        draft.add_roles(case.view.roles_at_start())
        write_branch(draft, case.branch, case.view)
    else:
        if draft.is_at_paragraph_start:
            draft.add("We distinguish cases.")
        for number, case in enumerate(cases, 1):
            inner = case.view.under_heading(number)
            _write_case(draft, f"Case {inner.case_number}:", case._replace(view=inner))


def _write_case(draft: Draft, title: str, case: Case, is_stated: bool = False) -> None:
    """Write one case in a paragraph of its own."""
    heading = case.heading or conditions(case.branch.goal.region).args or ["the rest"]
    draft.start_paragraph(title, case.view.depth)
    draft.add("{}.", listing(heading))
    draft.add_roles(case.view.roles_at_start())
    write_branch(draft, case.branch, case.view, is_stated)


def _case_order(case: Case) -> tuple[bool, int]:
    """Return the key that puts n = 0 before n = 1, and such single values before other cases."""
    first = case.heading[0] if case.heading else None
    if isinstance(first, Equation) and first.args[1].is_Integer:
        return False, int(first.args[1])
    return True, 0


def _is_only_algebra(events: Sequence[Event]) -> bool:
    """Tell whether all of these events only rewrite or cancel terms."""
    return all(isinstance(event.rule, rules.Rewrite) for event in events)
