"""Write the paragraphs that prove a claim with inequalities among its parts.

The prose follows the tree of verified rules from the claim downward. Each rule gets a sentence or
two, and a goal whose sign is evident is folded into the sentence that raises it. An identity that
needs more than algebra gets a number, and is proved at the end like any other equation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sympy
from sympy import Add, Basic, Expr, Function, S

from ...checker.inequalities import rules
from ...checker.inequalities.domains import ZERO
from ...checker.inequalities.rules import Inequality
from ...checker.inequalities.verification import ProvedInequality
from ...checker.primitives import to_sympy
from ..branches import InequalityLink, Link, link_of
from ..layout.paragraphs import Phrase, listing, say
from ..letters import unused_name
from ..notation import Equation, ordered_sum
from ..signs import (
    as_relation,
    as_strict_as_evident,
    balanced,
    grounds_for,
    is_evident,
    is_standard_bound,
    larger_comes_first,
    plain,
    sign_word,
)
from ..statements import named_equation
from .draft import Draft
from .links import is_routine, write_link


@dataclass
class InequalityProse:
    """Writes the paragraphs, and keeps the numbered identities whose proofs come last."""

    draft: Draft
    identities: list[Link] = field(default_factory=list)
    written: set[tuple[object, ...]] = field(default_factory=set)  # the outline of each proof

    def write_part(self, link: Link | InequalityLink) -> None:
        """Write the proof of one relation of the claim, under its label if it has one."""
        if link.label:
            self.draft.start_paragraph(f"{link.label.capitalize()}:")
        if isinstance(link, Link):
            self._write_equation(link)
            return
        flipped = link.relation.rel_op in (">", ">=")
        if link.label:
            self.draft.add("{}.", as_relation(link.proof.goal, self.draft.names, flipped))
        self._write(link.proof, flipped, depth=0)

    def write_identities(self) -> None:
        """Write the proof of each identity that has been cited by its number."""
        for number, link in enumerate(self.identities, 1):
            self.draft.start_paragraph(f"Identity ({number}):")
            self._write_equation(link)

    def _write_equation(self, link: Link) -> None:
        equation = link.claimed if link.sums else link.equation
        self.draft.add("{}.", named_equation(equation, self.draft.names))
        write_link(self.draft, link)

    # Phrases

    def _formula(self, expr: Expr) -> Basic:
        return self.draft.names.apply(plain(expr))

    def _stated(self, goal: Inequality, flipped: bool | None = None) -> Basic:
        return as_relation(goal, self.draft.names, flipped)

    def _citation(self, node: ProvedInequality, which: int = 0) -> str:
        """Return " by identity (1)" for an identity of a step, or nothing if it is routine."""
        _, proved = node.identities[which]
        if proved is None:
            return ""
        link = link_of("", proved)
        if not link.sums and is_routine(link):
            return ""
        equations = [earlier.equation for earlier in self.identities]
        if link.equation not in equations:
            self.identities.append(link)
            equations.append(link.equation)
        return f" by identity ({equations.index(link.equation) + 1})"

    def _since(self, *nodes: ProvedInequality, known: Sequence[Basic] = ()) -> Phrase:
        """Return ", since …" with the grounds for some evident goals, apart from those `known`."""
        grounds = [
            ground for node in nodes for ground in grounds_for(node.goal) if ground not in known
        ]
        if grounds:
            formulas = (self.draft.names.apply(to_sympy(balanced(g))) for g in grounds)
            return say(", since {}", listing(formulas))
        is_numeric = any(n.goal.difference.is_number and n.goal.difference.is_Add for n in nodes)
        return say(", by interval arithmetic") if is_numeric else ()

    def _subject(self, goal: Inequality, flipped: bool) -> str:
        """Return the words for the difference of the sides of a goal, as the reader sees them.

        The difference of e ≤ 0 is −e, which has no good name. So that goal is restated first.
        """
        larger, smaller = ("left", "right") if flipped else ("right", "left")
        if goal.smaller == 0:
            return f"the {larger} side"
        if goal.larger == 0:
            negated = replace(goal, smaller=S.Zero, larger=goal.difference)
            self.draft.add("With the signs reversed, the claim is {}.", self._stated(negated))
            return "the left side"
        return f"the {larger} side minus the {smaller}"

    # The rules. Each method starts when the reader has the goal in view.

    def _write(self, node: ProvedInequality, flipped: bool, depth: int) -> None:
        """Write the proof of a goal that stands with its larger side first if it is `flipped`."""
        rule = node.rule
        if node.branches and _outline(node) in self.written:
            self.draft.add("That follows as above.")
            return
        self.written.add(_outline(node))
        match rule:
            case rules.Evident():
                self._write_evident(node, flipped)
            case rules.Summands():
                self._write_combination(node, flipped, "sum", rule.terms, depth)
            case rules.Factors():
                self._write_combination(node, flipped, "product", rule.factors, depth)
            case rules.Pointwise():
                self._write_pointwise(node, rule, flipped, depth)
            case rules.EitherSign():
                self._write_cases(node, flipped, depth)
            case rules.Replace():
                self._write_replacement(node, rule, flipped, depth)
            case rules.Abbreviate():
                self._write_abbreviation(node, rule, depth)
            case rules.Increasing() | rules.Powers() | rules.Squares():
                self._write_comparison(node, flipped, depth)
            case rules.Monotone():
                self._write_monotone(node, rule, flipped, depth)
            case rules.Stepwise():
                self._write_induction(node, rule, flipped, depth)

    def _write_evident(self, node: ProvedInequality, flipped: bool) -> None:
        goal, difference = node.goal, node.goal.difference
        if is_standard_bound(goal):
            self.draft.add("That is a standard bound.")
            return
        why = self._since(node)
        if not why and not difference.is_number:
            _, varying = difference.as_coeff_Mul()
            parts = {sympy.Mul: "factors", Add: "terms", sympy.Sum: "terms"}.get(type(varying))
            if isinstance(varying, sympy.Integral):
                why = say(", by the sign of its integrand")
            elif parts:
                why = say(f", by the signs of its {parts}")
        if 0 in (goal.smaller, goal.larger):
            side = "left" if (goal.smaller == 0) == flipped else "right"
            self.draft.add(f"The {side} side is {sign_word(goal)}{{}}.", why)
        elif difference == 0:
            self.draft.add("The two sides are equal.")
        else:
            subject = self._subject(goal, flipped).capitalize()
            sentence = f"{subject} is {{}}, which is {sign_word(goal)}{{}}."
            self.draft.add(sentence, self._formula(difference), why)

    def _write_combination(
        self, node: ProvedInequality, flipped: bool, kind: str, parts: Sequence[Expr], depth: int
    ) -> None:
        """Write that the difference is a sum or a product, and then the sign of each part."""
        pairs = list(zip(parts, node.branches, strict=True))
        citation = self._citation(node)
        # A term that an equation among the conditions makes zero is not shown.
        zeros = [b for part, b in pairs[1:] if is_evident(b) and b.goal.domain.signs(part) <= ZERO]
        if kind == "sum" and len(zeros) == len(pairs) - 1:
            (part, branch), why = pairs[0], self._since(*zeros)
            subject = self._subject(node.goal, flipped).capitalize()
            self.draft.add(f"{subject} equals {{}}{citation}{{}}.", self._formula(part), why)
            if is_evident(branch):
                self.draft.add(f"That is {sign_word(branch.goal)}{{}}.", self._since(branch))
            else:
                self._write_remaining([branch], depth)
            return
        formulas = [self._formula(part) for part in parts]
        if kind == "product" and len(parts) == 2 and is_evident(node.branches[0]):
            divisor, quotient = as_strict_as_evident(node.branches[0]), node.branches[1]
            if divisor.goal.strict and not is_evident(quotient):
                sentence = (
                    f"After division by {{}}, which is positive{{}}, the claim is {{}}{citation}."
                )
                stated = self._stated(quotient.goal)
                self.draft.add(sentence, formulas[0], self._since(divisor), stated)
                self._write(quotient, True, depth)
                return
        subject = self._subject(node.goal, flipped).capitalize()
        self.draft.add(f"{subject} equals the {kind} of {{}}{citation}.", listing(formulas))
        noun = "term" if kind == "sum" else "factor"
        evident = [branch for branch in node.branches if is_evident(branch)]
        if len(evident) == len(parts) and len({b.goal.strict for b in evident}) == 1:
            self.draft.add(
                f"Each {noun} is {sign_word(node.goal.sign_of(S.One))}{{}}.", self._since(*evident)
            )
        elif len(parts) == 2:
            for ordinal, branch in zip(("first", "second"), node.branches, strict=True):
                if is_evident(branch):
                    branch = as_strict_as_evident(branch)
                    sentence = f"The {ordinal} {noun} is {sign_word(branch.goal)}{{}}."
                    self.draft.add(sentence, self._since(branch))
        elif evident:
            self._write_evident_goals(evident)
        self._write_remaining(node.branches, depth)

    def _write_pointwise(
        self, node: ProvedInequality, rule: rules.Pointwise, flipped: bool, depth: int
    ) -> None:
        (branch,) = node.branches
        if 0 not in (node.goal.smaller, node.goal.larger) or node.goal.difference != rule.total:
            subject = self._subject(node.goal, flipped)
            sentence = f"{subject.capitalize()} equals {{}}{self._citation(node)}."
            self.draft.add(sentence, self._formula(rule.total))
        range_of_variable = _new_conditions(node, branch)
        where = say(" for {}", listing(range_of_variable)) if range_of_variable else ()
        opening = "The ends are in order, so it" if len(range_of_variable) == 2 else "It"
        self._write_sufficient(say(opening), branch, where, depth, known=range_of_variable)

    def _write_cases(self, node: ProvedInequality, flipped: bool, depth: int) -> None:
        if len(node.branches) > 1:
            self.draft.add("We distinguish two cases.")
        for branch in node.branches:
            inner = depth
            if len(node.branches) > 1:
                inner = depth + 1
                self.draft.start_paragraph("Case", inner)
                self.draft.add("{}.", balanced(branch.goal.domain.conditions[-1]))
            if (branch.goal.smaller, branch.goal.larger) != (node.goal.smaller, node.goal.larger):
                opening = "Here" if len(node.branches) > 1 else "By the signs of the arguments,"
                self.draft.add(f"{opening} the claim is {{}}.", self._stated(branch.goal, flipped))
            self._write(branch, flipped, inner)

    def _write_replacement(
        self, node: ProvedInequality, rule: rules.Replace, flipped: bool, depth: int
    ) -> None:
        (branch,) = node.branches
        if citation := self._citation(node):  # The identity is stated where it is proved.
            self.draft.add(f"The claim becomes {{}}{citation}.", self._stated(branch.goal, flipped))
            self._write(branch, flipped, depth)
            return
        self.draft.add("We have {}.", Equation(self._formula(rule.old), self._formula(rule.new)))
        is_whole_side = rule.old in (node.goal.smaller, node.goal.larger)
        if not (isinstance(branch.rule, rules.Replace) or (is_whole_side and is_evident(branch))):
            self.draft.add("So the claim is {}.", self._stated(branch.goal, flipped))
        self._write(branch, flipped, depth)

    def _write_abbreviation(
        self, node: ProvedInequality, rule: rules.Abbreviate, depth: int
    ) -> None:
        (branch,), u = node.branches, rule.symbol
        definition = Equation(u, self._formula(rule.value))
        known = list(rule.conditions)
        if u.is_nonnegative:
            known.insert(0, (sympy.Gt if u.is_positive else sympy.Ge)(u, 0, evaluate=False))
        if known:
            self.draft.add("Put {}, so that {}.", definition, listing(known))
        else:
            self.draft.add("Put {}.", definition)
        self.draft.add(f"Then the claim is {{}}{self._citation(node)}.", self._stated(branch.goal))
        self._write(branch, True, depth)

    def _write_comparison(self, node: ProvedInequality, flipped: bool, depth: int) -> None:
        """Write a step that compares the arguments of an increasing function, or two squares."""
        rule, goal, (main, *conditions) = node.rule, node.goal, node.branches
        assert isinstance(rule, rules.Increasing | rules.Powers | rules.Squares)
        sides = [plain(rule.low), plain(rule.high)]
        reasons: list[Basic | str] = [
            self._stated(condition.goal)
            for condition in conditions
            if is_evident(condition) and not condition.goal.difference.is_Rational
        ]
        if isinstance(rule, rules.Increasing):
            sides = [rule.function(side) for side in sides]
            reasons.append(f"{rule.function.__name__} is increasing")
        elif isinstance(rule, rules.Powers):
            sides = [side ** plain(rule.exponent) for side in sides]
            reasons.append("a power increases with its base")
        if sides[1] - sides[0] != goal.difference:
            subject = self._subject(node.goal, flipped)
            sentence = f"{subject.capitalize()} equals {{}} minus {{}}{self._citation(node)}."
            self.draft.add(sentence, *map(self._formula, sides[::-1]))
        opening = say("Since {}, it", listing(reasons)) if reasons else say("It")
        if isinstance(rule, rules.Squares):
            self.draft.add("We compare the squares.")
        if all(map(is_evident, conditions)):
            self._write_sufficient(opening, main, (), depth)
        else:
            self.draft.add("{} suffices to show the following.", opening)
            self._write_each([main, *(c for c in conditions if not is_evident(c))], depth)

    def _write_monotone(
        self, node: ProvedInequality, rule: rules.Monotone, flipped: bool, depth: int
    ) -> None:
        at_start, growth = node.branches
        x, value = rule.variable, self._formula(rule.value)
        slope = self._formula(growth.goal.larger if rule.direction > 0 else growth.goal.smaller)
        subject = self._subject(node.goal, flipped)
        opening = say(f"As a function of {{}}, {subject}", x)
        if rule.start.is_infinite:
            start, side = say("tends to {} as {} tends to {}", value, x, rule.start), []
        else:
            point = Equation(x, self._formula(rule.start))
            start = say(f"is {{}} at {{}}{self._citation(node, 1)}", value, point)
            side = [growth.goal.domain.conditions[-1]]
        derivative = say(f"its derivative is {{}}{self._citation(node)}", slope)
        self.draft.add("{} {}, and {}.", opening, start, derivative)
        if is_evident(at_start):
            self._write_evident_goals([at_start])
        where = say(" for {}", *map(to_sympy, side)) if side else ()
        if is_evident(growth):
            sentence = f"The derivative is {sign_word(growth.goal)}{{}}{{}}."
            self.draft.add(sentence, where, self._since(growth, known=side))
        if is_evident(growth) and is_evident(at_start):
            self.draft.add("So the claim follows by the mean value theorem.")
        else:
            opening_words = "By the mean value theorem, it remains"
            self._write_remaining(node.branches, depth, opening_words, {id(growth): where})

    def _write_induction(
        self, node: ProvedInequality, rule: rules.Stepwise, flipped: bool, depth: int
    ) -> None:
        n, d = rule.index, Function(unused_name("dgh", self.draft.names.taken))
        subject = self._subject(node.goal, flipped)
        self.draft.add(f"Write {{}} for {subject}, and use induction on {{}}.", d(n), n)
        first = Equation(d(plain(rule.start)), self._formula(rule.value))
        step = ordered_sum([plain(rule.ratio) * d(n), *Add.make_args(self._formula(rule.excess))])
        self.draft.add(
            f"We have {{}}{self._citation(node)}, and {{}}{self._citation(node, 1)}.",
            first,
            Equation(d(n + 1), step),
        )
        self._write_evident_goals(list(filter(is_evident, node.branches)))
        if all(map(is_evident, node.branches)):
            self.draft.add("So the sign of {} passes to {}.", d(n), d(n + 1))
        self._write_remaining(node.branches, depth)

    # The goals that a rule leaves

    def _write_evident_goals(self, nodes: Sequence[ProvedInequality]) -> None:
        """State some evident goals in one sentence, apart from those about plain numbers."""
        nodes = [node for node in nodes if not node.goal.difference.is_Rational]
        stated = [self._stated(node.goal) for node in nodes]
        if nodes:
            self.draft.add("Here {}{}.", listing(stated), self._since(*nodes, known=stated))

    def _write_sufficient(
        self,
        opening: Phrase,
        node: ProvedInequality,
        where: Phrase,
        depth: int,
        known: Sequence[Basic] = (),
    ) -> None:
        """Write that one goal suffices, and prove it."""
        goal = node.goal
        suffices = say("{} suffices that {}{}", opening, self._stated(goal), where)
        if is_evident(node) and (0 in (goal.smaller, goal.larger) or goal.difference.is_number):
            why = self._since(node, known=known)
            self.draft.add("{}, which {}.", suffices, say("holds{}", why) if why else "is clear")
            return
        self.draft.add("{}.", suffices)
        self._write(node, larger_comes_first(goal), depth)

    def _write_remaining(
        self,
        nodes: Sequence[ProvedInequality],
        depth: int,
        opening: str = "It remains",
        ranges: dict[int, Phrase] | None = None,
    ) -> None:
        """State and prove those goals that are not evident. `ranges` says where some must hold."""
        remaining = [node for node in nodes if not is_evident(node)]
        if len(remaining) == 1:
            (node,) = remaining
            where = (ranges or {}).get(id(node), ())
            self.draft.add(f"{opening} to show that {{}}{{}}.", self._stated(node.goal), where)
            self._write(node, larger_comes_first(node.goal), depth)
        elif remaining:
            self.draft.add(f"{opening} to show the following.")
            self._write_each(remaining, depth, ranges)

    def _write_each(
        self, nodes: Sequence[ProvedInequality], depth: int, ranges: dict[int, Phrase] | None = None
    ) -> None:
        """State and prove several goals, each in a paragraph of its own."""
        for letter, node in zip("abcdefgh", nodes, strict=False):
            self.draft.start_paragraph(f"({letter})", depth + 1)
            self.draft.add("{}{}.", self._stated(node.goal), (ranges or {}).get(id(node), ()))
            self._write(node, larger_comes_first(node.goal), depth + 1)


def _outline(node: ProvedInequality) -> tuple[object, ...]:
    """Return a proof without its conditions, by which a repeated argument is recognised."""
    goal = node.goal
    return goal.smaller, goal.larger, goal.strict, node.rule, *map(_outline, node.branches)


def _new_conditions(node: ProvedInequality, branch: ProvedInequality) -> list[Basic]:
    """Return the conditions that hold for a goal, but not for the one that it came from."""
    return [c for c in branch.goal.domain.conditions if c not in node.goal.domain.conditions]
