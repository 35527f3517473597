"""Induction, by a linear recurrence for the difference of the two sides."""

from dataclasses import dataclass, replace

from sympy import Expr, S, Symbol

from ..effort import put, require
from ..goals import Goal, Term
from ..primitives import derivative
from ..regions import implies, negation, whole
from ..regularity import nonzero


@dataclass(frozen=True)
class Earlier:
    """coefficient · E at shifted indices, differentiated if `along` is given."""

    coefficient: Expr
    shift: tuple[tuple[Symbol, int], ...]
    along: Symbol | None = None


@dataclass(frozen=True)
class Induction:
    """lead·E = Σ earlier values of E, where E is the goal's sum and `measure` falls.

    The first goal is that recurrence, wherever `valid` holds and the earlier points are in the
    region. The others are the base cases: E = 0 at all the remaining points.
    """

    measure: Expr
    lead: Expr
    earlier: tuple[Earlier, ...]
    valid: tuple[Expr, ...] = ()

    def facts_used(self, goal: Goal) -> set[str]:
        return {"induction", "linearity"}

    def apply(self, goal: Goal) -> list[Goal]:
        require(whole(self.measure) and implies(goal.region, self.measure), "there is no bottom")
        shifts = [{n: n + S(step) for n, step in e.shift} for e in self.earlier]
        for shift in shifts:
            steps = (
                n in goal.free and n.is_integer and (v - n).is_Integer for n, v in shift.items()
            )
            require(all(steps), "a shift is wrong")
            require(implies((), self.measure - put(self.measure, shift) - 1), "nothing falls")
        region, bases = goal.region, []
        for form in (*self.valid, *(put(f, shift) for shift in shifts[::-1] for f in goal.region)):
            require(form.free_symbols <= goal.free, "a symbol is unknown")
            if not implies(region, form):
                bases.append(goal.becomes(goal.terms, (*region, negation(form))))
                region += (form,)
        step = goal.becomes((), region)
        lead = step.admit(Term(self.lead))
        nonzero(self.lead, region)
        terms = [term * lead for term in goal.terms]
        for e, shift in zip(self.earlier, shifts, strict=True):
            before = [t for term in goal.terms for t in term.at(shift, region)]
            if e.along is not None:
                require(e.along in goal.free and not e.along.is_integer, "no such variable")
                before = [step.admit(replace(t, body=derivative(t.body, e.along))) for t in before]
            terms += [term * step.admit(Term(-e.coefficient)) for term in before]
        return [step.becomes(terms), *bases]
