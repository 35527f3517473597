"""Find where a proof uses each assumption, and say what the assumption does there.

The checker does not record this. So each assumption is dropped in turn, and the parser and the
rules are run again. Wherever they then fail or give other terms, the assumption is used. The goal
that arises without the assumption is called the weak goal. `links` calls this once per equation.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from sympy import And, Basic, Expr, S, Symbol

from ...checker.effort import FAILURES, Undefined, instantiate
from ...checker.goals import Goal
from ...checker.primitives import to_sympy
from ...checker.reading import read
from ...checker.regions import Region, implies, is_empty, tightened
from ...checker.rules import Event, Termwise
from ..branches import Branch, Link
from ..layout.paragraphs import Phrase, listing, say
from ..letters import renamed
from ..notation import conditions


class Place(NamedTuple):
    """A place in a proof: the path to a case, and the position of an event within that case."""

    path: tuple[int, ...]
    position: int | None = None  # None at the start of the case, before its first event


PARSING = Place(path=())  # before any rule, while the equation is turned into goals


class Effect(Enum):
    """What an assumption achieves."""

    GIVES_VALUE = auto()  # Without it, something may be undefined or divergent.
    DECIDES_CASES = auto()  # Without it, the parser makes another number of goals.
    RESTRICTS_SYMBOL = auto()  # The parser has replaced a symbol by one with a smaller range.
    DROPS_BOUND = auto()  # Without it, an index has a further bound.
    SELECTS_CASE = auto()  # Without it, a term is present only under a further condition.
    EXCLUDES_TERMS = auto()  # Without it, there are further terms.
    EXCLUDES_CASES = auto()  # Without it, there are further cases.
    UNSPECIFIED = auto()  # Without it, the result differs in some other way.


@dataclass(frozen=True)
class Role:
    """The effect of one assumption at one place.

    `guards` are the conditions that it removes or contradicts. `premises` are the other conditions
    of the term that, together with the assumption, imply the guards.
    """

    assumption: Basic
    effect: Effect
    guards: Region = ()
    premises: Region = ()

    def with_letters(self, letters: Mapping[Symbol, Symbol]) -> "Role":
        """Rename the symbols of the conditions. The assumption stays as the user gave it."""
        return replace(renamed(self, letters), assumption=self.assumption)

    def after_substitution(self, k: Symbol, value: Expr) -> "Role":
        """Substitute for an index in the conditions, and leave out those that then always hold."""

        def substituted(region: Region) -> Region:
            forms = (tightened(instantiate(form, {k: value})) for form in region)
            return tuple(form for form in forms if not implies((), form))

        guards = substituted(self.guards) or self.guards
        return replace(self, guards=guards, premises=substituted(self.premises))


class AssumptionUse(NamedTuple):
    """A role, at a place in the proof of one of an equation's goals."""

    goal_number: int
    place: Place
    role: Role


def role_sentences(roles: Iterable[Role], in_parsing: bool) -> Iterator[Phrase]:
    """Yield sentences for the roles at one place. Assumptions that do the same share a sentence."""
    groups: dict[Role, list[Basic]] = {}
    for role in dict.fromkeys(roles):
        groups.setdefault(replace(role, assumption=S.true), []).append(to_sympy(role.assumption))
    for role, assumptions in groups.items():
        is_plural = len(assumptions) > 1
        article = "The" if in_parsing else "Here the"
        noun = "assumptions" if is_plural else "assumption"
        predicate = _predicate(role, is_plural, in_parsing)
        yield say("{} {} {} {}.", article, noun, listing(assumptions), predicate)


def _predicate(role: Role, is_plural: bool, in_parsing: bool) -> Phrase:
    """Return the words that follow "The assumption n ≤ N"."""
    s = "" if is_plural else "s"  # the ending of a verb
    be = "are" if is_plural else "is"
    guards = conditions(role.guards)
    match role.effect:
        case Effect.GIVES_VALUE:
            return say(f"give{s} {'both sides' if in_parsing else 'every term'} a value")
        case Effect.DECIDES_CASES:
            return say(f"decide{s} which cases there are")
        case Effect.RESTRICTS_SYMBOL:
            return say(f"{be} used throughout")
        case Effect.DROPS_BOUND:
            noun = "bounds" if len(guards.args) > 1 else "bound"
            because = say(", since {}", conditions(role.premises)) if role.premises else ()
            return say(f"let{s} the {noun} {{}} be dropped{{}}", guards, because)
        case Effect.SELECTS_CASE:
            return say(f"say{s} which case applies")
        case Effect.EXCLUDES_TERMS:
            return say(f"rule{s} out the terms with {{}}", guards)
        case Effect.EXCLUDES_CASES:
            return say(f"rule{s} out the other cases")
        case Effect.UNSPECIFIED:
            return say(f"{be} used to write out the two sides" if in_parsing else f"{be} used")


def assumption_uses(link: Link) -> list[AssumptionUse]:
    """Return the uses of assumptions that are worth telling, in the proof of one equation.

    An unspecified use is kept only if it is the first use of an assumption that has no better one.
    """
    uses = list(_all_uses(link))
    explained = {use.role.assumption for use in uses if use.role.effect != Effect.UNSPECIFIED}
    kept = []
    for use in uses:
        if use.role.effect != Effect.UNSPECIFIED or use.role.assumption not in explained:
            kept.append(use)
            explained.add(use.role.assumption)
    for number, branch in enumerate(link.branches):
        kept += [AssumptionUse(number, place, role) for place, role in _uses_of_limits(branch)]
    return kept


def _all_uses(link: Link) -> Iterator[AssumptionUse]:
    """Drop each assumption in turn, and yield every difference that this makes."""
    assumptions = [given for given in And.make_args(link.assuming) if given is not S.true]
    for assumption in sorted(assumptions, key=str):
        others = And(*(other for other in assumptions if other != assumption))
        try:
            weak_goals, _ = read(link.equation, others, link.parser.closer)
        except FAILURES as error:
            yield AssumptionUse(0, PARSING, _role_in_failure(assumption, error))
            continue
        if len(weak_goals) != len(link.branches):
            yield AssumptionUse(0, PARSING, Role(assumption, Effect.DECIDES_CASES))
            continue
        for number, (weak, branch) in enumerate(zip(weak_goals, link.branches, strict=True)):
            if not weak.free <= branch.goal.free:
                yield AssumptionUse(number, PARSING, Role(assumption, Effect.RESTRICTS_SYMBOL))
                continue
            for role in _differences(assumption, weak, branch.goal):
                yield AssumptionUse(number, PARSING, role)
            for place, role in _replay(assumption, weak, branch):
                yield AssumptionUse(number, place, role)


def _uses_of_limits(branch: Branch) -> Iterator[tuple[Place, Role]]:
    """Yield the uses of a sum's limit, such as i ≤ N, once its summands are compared one by one.

    From then on the limit acts as an assumption does.
    """
    for position, event in enumerate(branch.events):
        if not isinstance(event.rule, Termwise):
            continue
        (goal,) = event.after
        for form in goal.region:
            if not (form.has(event.rule.symbol) and len(form.free_symbols) > 1):
                continue
            limit = conditions((form,)).args[0]
            others = (other for other in goal.region if other != form)
            weak = replace(goal, region=(*event.before.region, *others))
            for place, role in _replay(limit, weak, branch, start=position + 1):
                if role.effect == Effect.DROPS_BOUND:
                    yield place, role


def _replay(
    assumption: Basic, weak: Goal, branch: Branch, path: tuple[int, ...] = (), start: int = 0
) -> Iterator[tuple[Place, Role]]:
    """Apply each rule again, to the terms that it had, but in the region of the weak goal."""
    for position, event in enumerate(branch.events[start:], start):
        place = Place(path, position)
        result = _apply_again(assumption, event, weak)
        if isinstance(result, Role):
            yield place, result
            if len(event.after) != 1 or event.after[0].region != event.before.region:
                return  # The weak region from here on is unknown.
        elif len(result) == 1:
            (weak,) = result
            for role in _differences(assumption, weak, event.after[0]):
                yield place, role
        else:
            for i, (weak_case, case) in enumerate(zip(result, branch.cases, strict=True)):
                if not is_empty(case.goal.region):
                    for role in _differences(assumption, weak_case, case.goal):
                        yield Place((*path, i)), role
                    yield from _replay(assumption, weak_case, case, (*path, i))
                elif not is_empty(weak_case.region):
                    yield place, Role(assumption, Effect.EXCLUDES_CASES)


def _apply_again(assumption: Basic, event: Event, weak: Goal) -> list[Goal] | Role:
    """Return the weak goals after an event, or the assumption's role if they do not correspond."""
    try:
        goals = event.rule.apply(replace(weak, terms=event.before.terms, free=event.before.free))
    except FAILURES as error:
        return _role_in_failure(assumption, error)
    return goals if len(goals) == len(event.after) else Role(assumption, Effect.UNSPECIFIED)


def _role_in_failure(assumption: Basic, error: BaseException) -> Role:
    """Return the role of an assumption without which the checker raises this error."""
    is_undefined = isinstance(error, Undefined)
    return Role(assumption, Effect.GIVES_VALUE if is_undefined else Effect.UNSPECIFIED)


def _differences(assumption: Basic, weak: Goal, goal: Goal) -> list[Role]:
    """Return a role for each guard and each term that only the weak goal has."""
    unmatched = list(weak.terms)
    roles = []
    for term in goal.terms:
        matches = [
            other
            for other in unmatched
            if other == term or (other.body == term.body and goal.alike(term, other))
        ]
        if not matches:
            return [Role(assumption, Effect.UNSPECIFIED)]
        match = term if term in matches else matches[0]
        unmatched.remove(match)
        extra = tuple(g for g in match.guards if not implies(weak.region + term.guards, g))
        if extra:
            is_bound = any(guard.has(*term.indices) for guard in extra)
            effect = Effect.DROPS_BOUND if is_bound else Effect.SELECTS_CASE
            roles.append(
                Role(assumption, effect, extra, _premises(term.guards, goal.region, extra))
            )
    for term in unmatched:
        if term.guards and is_empty(goal.region + term.guards):
            roles.append(Role(assumption, Effect.EXCLUDES_TERMS, term.guards))
        else:
            roles.append(Role(assumption, Effect.UNSPECIFIED))
    return list(dict.fromkeys(roles))


def _premises(guards: Region, region: Region, conclusions: Region) -> Region:
    """Return a minimal subset of the guards that, within the region, implies the conclusions."""
    needed = guards
    for guard in guards:
        rest = tuple(other for other in needed if other != guard)
        if implies(region + rest, *conclusions):
            needed = rest
    return needed
