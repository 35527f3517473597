"""The rule of induction, by a linear recurrence for the difference of the two sides.

Write E for the sum of a goal's terms, which is to be shown to be zero. If E satisfies a homogeneous
linear recurrence, and is zero in the base cases, then it is zero everywhere. For example, Σ C(n, k)
− 2ⁿ satisfies E(n) = 2E(n − 1), and E(0) = 0.
"""

from dataclasses import dataclass, replace

from sympy import Expr, S, Symbol

from ..effort import instantiate, require
from ..goals import Goal, Term
from ..primitives import derivative
from ..regions import Region, implies, is_integer_valued, negation
from ..regularity import require_nonzero


@dataclass(frozen=True)
class Earlier:
    """One term on the right of a recurrence: a `coefficient` times E at an earlier point.

    `shift` pairs each index that moves with its step, so ``((n, -1),)`` means E(n − 1). If a symbol
    `along` is given, that value of E is differentiated in it.
    """

    coefficient: Expr
    shift: tuple[tuple[Symbol, int], ...]
    along: Symbol | None = None

    @property
    def point(self) -> dict[Symbol, Expr]:
        """The value of each index that moves, at the earlier point."""
        return {n: n + S(step) for n, step in self.shift}


@dataclass(frozen=True)
class Induction:
    """The recurrence `lead`·E = Σ `earlier` values of E holds, and so E is zero by induction.

    The induction is on `measure`, a nonnegative integer that is smaller at each earlier point. The
    recurrence is used where the forms in `valid` are at least 0 and all its earlier points lie in
    the region. The leading coefficient must not be zero there. All other points are base cases.
    """

    measure: Expr
    lead: Expr
    earlier: tuple[Earlier, ...]
    valid: tuple[Expr, ...] = ()

    def apply(self, goal: Goal) -> list[Goal]:
        """Return the recurrence as the first goal, followed by the base cases."""
        self._require_well_founded(goal)
        region, base_cases = self._divide(goal)
        step = goal.becomes((), region)
        lead = step.admit(Term(self.lead))
        require_nonzero(self.lead, region)
        terms = [term * lead for term in goal.terms]
        for earlier in self.earlier:
            values = [t for term in goal.terms for t in term.at(earlier.point, region)]
            if (x := earlier.along) is not None:
                require(x in goal.free and not x.is_integer, "no such variable")
                values = [step.admit(replace(t, body=derivative(t.body, x))) for t in values]
            terms += [value * step.admit(Term(-earlier.coefficient)) for value in values]
        return [step.becomes(terms), *base_cases]

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of induction, and of the linearity that combines the earlier values."""
        return {"induction", "linearity"}

    def _require_well_founded(self, goal: Goal) -> None:
        """Reject the measure unless it is a natural number that every shift makes smaller."""
        natural = is_integer_valued(self.measure) and implies(goal.region, self.measure)
        require(natural, "there is no bottom")
        for earlier in self.earlier:
            point = earlier.point
            for n, value in point.items():
                integral = n in goal.free and n.is_integer and (value - n).is_Integer
                require(integral, "a shift is wrong")
            decrease = self.measure - instantiate(self.measure, point)
            require(implies((), decrease - 1), "nothing falls")

    def _divide(self, goal: Goal) -> tuple[Region, list[Goal]]:
        """Return the region where the recurrence is used, and goals that cover the rest."""
        conditions = list(self.valid)
        for earlier in reversed(self.earlier):
            conditions += [instantiate(form, earlier.point) for form in goal.region]
        region, base_cases = goal.region, []
        for form in conditions:
            require(form.free_symbols <= goal.free, "a symbol is unknown")
            if not implies(region, form):
                base_cases.append(goal.becomes(goal.terms, (*region, negation(form))))
                region += (form,)
        return region, base_cases
