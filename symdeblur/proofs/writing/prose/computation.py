"""Tell consecutive events on one side as a computation: "By Lemma 2, the left side equals …".

Several events share a sentence if the results between them are routine, or too long to be worth
reading. `exposition` gathers the events and calls `write_computation`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import Expr

from ...checker import rules
from ..kernels import KernelByName
from ..layout.paragraphs import Phrase, listing, say
from ..notation import Replaced
from ..reasons import Reason, derivative_formula
from .assumptions import Role
from .draft import Draft, are_same
from .views import Side, Sides

_LARGEST_REPEATED = 15  # operations: a larger formula is referred to, not shown a second time
_MOST_NESTED = 3  # sums and integrals in an intermediate result that is still shown


@dataclass(frozen=True)
class SideRewrite:
    """An event that changes one side alone, with both sides before it and after it."""

    reason: Reason
    before: Sides
    after: Sides
    roles: Sequence[Role]


def fits_a_computation(reason: Reason) -> bool:
    """Tell whether an event can be understood without seeing the very terms that it acts on."""
    return not reason.justification or isinstance(reason.event.rule, rules.Differentiate)


def write_computation(
    draft: Draft, side: Side, rewrites: Sequence[SideRewrite], is_final: bool
) -> bool:
    """Write what becomes of a side, and tell whether anything was worth writing.

    `is_final` says that no computation of the other side follows.
    """
    if all((r.reason.is_silent or r.reason.is_cancellation) and not r.roles for r in rewrites):
        return False
    region = rewrites[0].reason.event.before.region
    previous = draft.side_formula(rewrites[0].before, side, region)
    subject = side.words
    for group in _sentence_groups(rewrites, side):
        if _state_derivative_formulas(draft, group):
            subject = side.words
        last = group[-1]
        formula = draft.side_formula(last.after, side, region)
        opening = _opening(draft, group, previous, formula)
        may_refer = is_final and last is rewrites[-1] and formula.count_ops() > _LARGEST_REPEATED

        if draft.last_value not in (None, previous) and are_same(draft.last_value, formula):
            draft.add("{} so does {}.", opening, subject)
            draft.sides_are_equal = True
        elif may_refer and are_same(draft.side_formula(last.after, side.other, region), formula):
            draft.add("{} {} equals {}.", opening, subject, side.other.words)
            draft.sides_are_equal = True
        else:
            draft.add("{} {} equals {}.", opening, subject, formula)
            draft.last_value = formula
        roles = _roles_in_final_indices(group)
        draft.add_roles(roles)
        previous = formula
        subject = side.words if roles else "this"
    return True


def _sentence_groups(rewrites: Sequence[SideRewrite], side: Side) -> Iterator[list[SideRewrite]]:
    """Split the rewrites into groups, each of which is told in one sentence."""
    group: list[SideRewrite] = []
    for rewrite in rewrites:
        if group and _is_worth_showing(group, rewrite.reason, side):
            yield group
            group = []
        group.append(rewrite)
    yield group


def _is_worth_showing(group: Sequence[SideRewrite], following: Reason, side: Side) -> bool:
    """Tell whether to show the result of a group before going on to the following event."""
    if following.is_silent or _skips_zero_terms(following):
        return False
    if any(rewrite.roles for rewrite in group):  # The remark on an assumption refers to it.
        return True
    reason, terms = group[-1].reason, group[-1].after[side]
    is_long = len(terms) > 1 or sum(len(term.bound) for term in terms) > _MOST_NESTED
    is_routine = not reason.method and not _skips_zero_terms(reason)
    return not (is_long or is_routine or following.name == reason.name)


def _skips_zero_terms(reason: Reason) -> bool:
    """Tell whether an event substitutes 2k for k, or the like, where the other terms are zero."""
    return isinstance(reason.event.rule, rules.Residues) and isinstance(reason.detail, Replaced)


def _state_derivative_formulas(draft: Draft, group: Sequence[SideRewrite]) -> bool:
    """State each new formula for nth derivatives that the group uses. Tell if there was any."""
    has_stated = False
    for rewrite in group:
        rule = rewrite.reason.event.rule
        if isinstance(rule, rules.Differentiate) and rule.formula is not None:
            order, formula = derivative_formula(rule)
            if formula not in draft.stated_formulas:
                draft.stated_formulas.add(formula)
                draft.add("By induction on {}, {}.", order, formula)
                has_stated = True
    return has_stated


def _opening(draft: Draft, group: Sequence[SideRewrite], before: Expr, after: Expr) -> Phrase:
    """Return the words "By A and B," for the rewrites that lead from one formula to the next."""
    reasons = draft.reason_phrases(*(r.reason for r in group if not r.reason.is_silent))
    kernels_before = before.atoms(KernelByName)
    kernels_after = after.atoms(KernelByName)
    if len(kernels_after) < len(kernels_before):
        expanded = min(kernels_before - kernels_after, key=str)
        reasons.insert(0, say("the definition of {}", expanded.without_point))
    return say("By {},", listing(reasons)) if reasons else say("Written out,")


def _roles_in_final_indices(group: Sequence[SideRewrite]) -> list[Role]:
    """Return the roles of assumptions in a group, in the indices of the result that is shown."""
    roles: list[Role] = []
    for rewrite in group:
        reason = rewrite.reason
        if _skips_zero_terms(reason) and reason.detail is not None:
            roles = [role.after_substitution(*reason.detail.args) for role in roles]
        roles += rewrite.roles
    return roles
