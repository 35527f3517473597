"""Write the proof of a claim that has inequalities among its parts.

The prose follows the tree of verified rules from the claim downward. Each rule gets a sentence or
two, and a goal whose sign is evident is folded into the sentence that raises it. An identity that
needs more than algebra gets a number, and is proved at the end like any other equation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import sympy
from sympy import Add, Basic, Expr, Function, S

from ..checker.binders import with_arithmetic_evaluated
from ..checker.inequalities import rules
from ..checker.inequalities.domains import ZERO, Domain
from ..checker.inequalities.rules import Inequality
from ..checker.inequalities.verification import ProvedInequality
from ..checker.primitives import to_sympy
from .branches import Link, link_of
from .citations import Citations
from .evidence import Lemmas, Writer
from .kernels import Names
from .layout.paragraphs import Paragraph, Phrase, listing, say
from .layout.step import Clause, Step, Steps
from .letters import unused_name
from .notation import Equation, Listed, ordered_sum, tidied
from .numbered_steps import StepWriter
from .prose.draft import Draft
from .prose.links import finish_proof, is_routine, write_link
from .statements import named_equation


class InequalityLink(NamedTuple):
    """One proved inequality of a claim, with its label and the relation as it was claimed."""

    label: str
    relation: Basic
    proof: ProvedInequality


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
        prose = _Prose(Draft(names, writer.citations.restarted()))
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
    clauses: list[Clause] = [(f"To show ({label}):" if label else "To show:", _relation(node.goal))]
    if node.goal.domain.conditions:
        clauses.append(("for", Listed(*map(to_sympy, node.goal.domain.conditions))))
    needed = [Equation(_plain(left), _plain(right)) for (left, right, _), _ in node.identities]
    needed = [equation for equation in needed if equation.args[0] != equation.args[1]]
    needed += [_relation(branch.goal) for branch in node.branches]
    if needed:
        clauses += [(f"By {name}, it suffices that", needed[0]), *(("and", f) for f in needed[1:])]
    else:
        clauses.append((f"This holds by {name}.", None))
    if isinstance(node.rule, rules.Abbreviate):
        clauses.append(("where", Equation(node.rule.symbol, _plain(node.rule.value))))
    yield writer.step(clauses, node.facts, method, depth)
    for _, proved in node.identities:
        if proved:
            yield from (
                replace(s, method="") for s in writer.link_steps(link_of("", proved), taken)
            )
    for branch in node.branches:
        yield from _numbered_steps(writer, branch, taken, "", depth + (len(node.branches) > 1))


def _plain(expr: Expr) -> Expr:
    """Return an expression of the checker as users write it. It has been shown to have a value."""
    formula = to_sympy(with_arithmetic_evaluated(expr))
    # `tidied` writes Γ as a factorial, but it also moves signs that were placed to be seen.
    return tidied(formula) if formula.has(sympy.gamma) else formula


def _larger_comes_first(goal: Inequality) -> bool:
    """Return whether a goal reads best with its larger side first, as in x² ≥ 0."""
    return bool(goal.smaller == 0)


def _relation(goal: Inequality, names: Names | None = None, flipped: bool | None = None) -> Basic:
    """Return a goal as a relation, with its larger side first if it is `flipped`."""
    smaller, larger = (_plain(side) for side in (goal.smaller, goal.larger))
    if names is not None:
        smaller, larger = names.apply(smaller), names.apply(larger)
    if _larger_comes_first(goal) if flipped is None else flipped:
        return (sympy.Gt if goal.strict else sympy.Ge)(larger, smaller, evaluate=False)
    return (sympy.Lt if goal.strict else sympy.Le)(smaller, larger, evaluate=False)


def _is_evident(node: ProvedInequality) -> bool:
    """Return whether an inequality follows from the signs of its parts alone."""
    return isinstance(node.rule, rules.Evident)


def _as_strict_as_evident(node: ProvedInequality) -> ProvedInequality:
    """Return an evident goal as a strict one if that is evident too: exp(x) is called positive."""
    is_positive = node.goal.domain.has_sign(node.goal.difference, strict=True)
    return replace(node, goal=replace(node.goal, strict=is_positive))


def _outline(node: ProvedInequality) -> tuple[object, ...]:
    """Return a proof without its conditions, by which a repeated argument is recognised."""
    goal = node.goal
    return goal.smaller, goal.larger, goal.strict, node.rule, *map(_outline, node.branches)


def _sign_word(goal: Inequality) -> str:
    """Return what a goal says of its side that is not 0, or of the difference of its sides."""
    if goal.larger == 0 and goal.smaller != 0:
        return "negative" if goal.strict else "at most 0"
    return "positive" if goal.strict else "nonnegative"


def _grounds(goal: Inequality) -> list[Basic]:
    """Return the conditions and the bounds on functions from which an evident sign follows."""
    difference, needed = goal.difference, list(goal.domain.conditions)
    for condition in goal.domain.conditions:
        others = [other for other in needed if other != condition]
        if Domain(tuple(others)).has_sign(difference, goal.strict):
            needed = others
    for total in sympy.ordered(difference.atoms(Add)):
        if not total.free_symbols <= difference.free_symbols or total.is_number:
            continue
        if not goal.domain.has_sign(total, False) and not goal.domain.has_sign(-total, False):
            continue
        sign = 1 if goal.domain.has_sign(total, False) else -1
        for term, coefficient in total.as_coefficients_dict().items():
            bounds = goal.domain.range_of(term)
            if bounds is None or not total.as_coeff_Add()[0]:
                continue
            if sign * coefficient < 0 and bounds.high != sympy.oo:
                relation = sympy.Le if bounds.is_closed else sympy.Lt
                needed.append(relation(term, bounds.high, evaluate=False))
            elif sign * coefficient > 0 and bounds.low not in (0, -sympy.oo):
                relation = sympy.Ge if bounds.is_closed else sympy.Gt
                needed.append(relation(term, bounds.low, evaluate=False))
    return needed


@dataclass
class _Prose:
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
            self.draft.add("{}.", _relation(link.proof.goal, self.draft.names, flipped))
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
        return self.draft.names.apply(_plain(expr))

    def _stated(self, goal: Inequality, flipped: bool | None = None) -> Basic:
        return _relation(goal, self.draft.names, flipped)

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
            ground for node in nodes for ground in _grounds(node.goal) if ground not in known
        ]
        if grounds:
            return say(", since {}", listing(self.draft.names.apply(to_sympy(g)) for g in grounds))
        is_numeric = any(n.goal.difference.is_number and n.goal.difference.is_Add for n in nodes)
        return say(", by interval arithmetic") if is_numeric else ()

    # The rules. Each method starts when the reader has the goal in view.

    def _write(self, node: ProvedInequality, flipped: bool, depth: int) -> None:
        """Write the proof of a goal that stands with its larger side first if it is `flipped`."""
        goal, rule = node.goal, node.rule
        subject = _subject(goal, flipped)
        if node.branches and _outline(node) in self.written:
            self.draft.add("That follows as above.")
            return
        self.written.add(_outline(node))
        match rule:
            case rules.Evident():
                self._write_evident(node, flipped)
            case rules.Summands():
                self._write_combination(node, subject, "sum", rule.terms, depth)
            case rules.Factors():
                self._write_combination(node, subject, "product", rule.factors, depth)
            case rules.Pointwise():
                self._write_pointwise(node, rule, subject, depth)
            case rules.EitherSign():
                self._write_cases(node, flipped, depth)
            case rules.Replace():
                self._write_replacement(node, rule, flipped, depth)
            case rules.Abbreviate():
                self._write_abbreviation(node, rule, depth)
            case rules.Increasing() | rules.Powers() | rules.Squares():
                self._write_comparison(node, subject, depth)
            case rules.Monotone():
                self._write_monotone(node, rule, subject, depth)
            case rules.Stepwise():
                self._write_induction(node, rule, subject, depth)

    def _write_evident(self, node: ProvedInequality, flipped: bool) -> None:
        goal, difference = node.goal, node.goal.difference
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
            self.draft.add(f"The {side} side is {_sign_word(goal)}{{}}.", why)
        elif difference == 0:
            self.draft.add("The two sides are equal.")
        else:
            subject = _subject(goal, flipped).capitalize()
            sentence = f"{subject} is {{}}, which is {_sign_word(goal)}{{}}."
            self.draft.add(sentence, self._formula(difference), why)

    def _write_combination(
        self, node: ProvedInequality, subject: str, kind: str, parts: Sequence[Expr], depth: int
    ) -> None:
        """Write that the difference is a sum or a product, and then the sign of each part."""
        pairs = list(zip(parts, node.branches, strict=True))
        citation, opening = self._citation(node), f"{subject.capitalize()} equals"
        # A term that an equation among the conditions makes zero is not shown.
        zeros = [b for part, b in pairs[1:] if _is_evident(b) and b.goal.domain.signs(part) <= ZERO]
        if kind == "sum" and len(zeros) == len(pairs) - 1:
            (part, branch), why = pairs[0], self._since(*zeros)
            self.draft.add(f"{opening} {{}}{citation}{{}}.", self._formula(part), why)
            if _is_evident(branch):
                self.draft.add(f"That is {_sign_word(branch.goal)}{{}}.", self._since(branch))
            else:
                self._write_remaining([branch], depth)
            return
        formulas = [self._formula(part) for part in parts]
        if kind == "product" and len(parts) == 2 and _is_evident(node.branches[0]):
            divisor, quotient = _as_strict_as_evident(node.branches[0]), node.branches[1]
            if divisor.goal.strict and not _is_evident(quotient):
                sentence = (
                    f"After division by {{}}, which is positive{{}}, the claim is {{}}{citation}."
                )
                stated = self._stated(quotient.goal)
                self.draft.add(sentence, formulas[0], self._since(divisor), stated)
                self._write(quotient, True, depth)
                return
        self.draft.add(f"{opening} the {kind} of {{}}{citation}.", listing(formulas))
        noun = "term" if kind == "sum" else "factor"
        evident = [branch for branch in node.branches if _is_evident(branch)]
        if len(evident) == len(parts) and len({b.goal.strict for b in evident}) == 1:
            self.draft.add(
                f"Each {noun} is {_sign_word(node.goal.sign_of(S.One))}{{}}.", self._since(*evident)
            )
        elif len(parts) == 2:
            for ordinal, branch in zip(("first", "second"), node.branches, strict=True):
                if _is_evident(branch):
                    branch = _as_strict_as_evident(branch)
                    sentence = f"The {ordinal} {noun} is {_sign_word(branch.goal)}{{}}."
                    self.draft.add(sentence, self._since(branch))
        elif evident:
            self._write_evident_goals(evident)
        self._write_remaining(node.branches, depth)

    def _write_pointwise(
        self, node: ProvedInequality, rule: rules.Pointwise, subject: str, depth: int
    ) -> None:
        (branch,) = node.branches
        if 0 not in (node.goal.smaller, node.goal.larger) or node.goal.difference != rule.total:
            sentence = f"{subject.capitalize()} equals {{}}{self._citation(node)}."
            self.draft.add(sentence, self._formula(rule.total))
        range_of_variable = _new_conditions(node, branch)
        where = say(" for {}", listing(range_of_variable)) if range_of_variable else ()
        opening = "The ends are in order, so it" if len(range_of_variable) == 2 else "It"
        self._write_sufficient(say(opening), branch, where, depth, known=range_of_variable)

    def _write_cases(self, node: ProvedInequality, flipped: bool, depth: int) -> None:
        for branch in node.branches:
            inner = depth
            if len(node.branches) > 1:
                inner = depth + 1
                self.draft.start_paragraph("Case", inner)
                self.draft.add("{}.", _balanced(branch.goal.domain.conditions[-1]))
            if (branch.goal.smaller, branch.goal.larger) != (node.goal.smaller, node.goal.larger):
                opening = "Here" if len(node.branches) > 1 else "By the signs of the arguments,"
                self.draft.add(f"{opening} the claim is {{}}.", self._stated(branch.goal, flipped))
            self._write(branch, flipped, inner)

    def _write_replacement(
        self, node: ProvedInequality, rule: rules.Replace, flipped: bool, depth: int
    ) -> None:
        (branch,) = node.branches
        equation = Equation(self._formula(rule.old), self._formula(rule.new))
        self.draft.add(f"We have {{}}{self._citation(node)}.", equation)
        is_whole_side = rule.old in (node.goal.smaller, node.goal.larger)
        if not (isinstance(branch.rule, rules.Replace) or (is_whole_side and _is_evident(branch))):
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

    def _write_comparison(self, node: ProvedInequality, subject: str, depth: int) -> None:
        """Write a step that compares the arguments of an increasing function, or two squares."""
        rule, goal, (main, *conditions) = node.rule, node.goal, node.branches
        assert isinstance(rule, rules.Increasing | rules.Powers | rules.Squares)
        sides = [_plain(rule.low), _plain(rule.high)]
        reasons: list[Basic | str] = [
            self._stated(condition.goal)
            for condition in conditions
            if _is_evident(condition) and not condition.goal.difference.is_Rational
        ]
        if isinstance(rule, rules.Increasing):
            sides = [rule.function(side) for side in sides]
            reasons.append(f"{rule.function.__name__} is increasing")
        elif isinstance(rule, rules.Powers):
            sides = [side ** _plain(rule.exponent) for side in sides]
            reasons.append("a power increases with its base")
        if sides[1] - sides[0] != goal.difference:
            sentence = f"{subject.capitalize()} equals {{}} minus {{}}{self._citation(node)}."
            self.draft.add(sentence, *map(self._formula, sides[::-1]))
        opening = say("Since {}, it", listing(reasons)) if reasons else say("It")
        if isinstance(rule, rules.Squares):
            self.draft.add("We compare the squares.")
        if all(map(_is_evident, conditions)):
            self._write_sufficient(opening, main, (), depth)
        else:
            self.draft.add("{} suffices to show the following.", opening)
            self._write_each([main, *(c for c in conditions if not _is_evident(c))], depth)

    def _write_monotone(
        self, node: ProvedInequality, rule: rules.Monotone, subject: str, depth: int
    ) -> None:
        at_start, growth = node.branches
        x, value = rule.variable, self._formula(rule.value)
        slope = self._formula(growth.goal.larger if rule.direction > 0 else growth.goal.smaller)
        opening = say(f"As a function of {{}}, {subject}", x)
        if rule.start.is_infinite:
            start, side = say("tends to {} as {} tends to {}", value, x, rule.start), []
        else:
            point = Equation(x, self._formula(rule.start))
            start = say(f"is {{}} at {{}}{self._citation(node, 1)}", value, point)
            side = [growth.goal.domain.conditions[-1]]
        derivative = say(f"its derivative is {{}}{self._citation(node)}", slope)
        self.draft.add("{} {}, and {}.", opening, start, derivative)
        if _is_evident(at_start):
            self._write_evident_goals([at_start])
        where = say(" for {}", *map(to_sympy, side)) if side else ()
        if _is_evident(growth):
            sentence = f"The derivative is {_sign_word(growth.goal)}{{}}{{}}."
            self.draft.add(sentence, where, self._since(growth, known=side))
        if _is_evident(growth) and _is_evident(at_start):
            self.draft.add("So the claim follows by the mean value theorem.")
        else:
            opening_words = "By the mean value theorem, it remains"
            self._write_remaining(node.branches, depth, opening_words, {id(growth): where})

    def _write_induction(
        self, node: ProvedInequality, rule: rules.Stepwise, subject: str, depth: int
    ) -> None:
        n, d = rule.index, Function(unused_name("dgh", self.draft.names.taken))
        self.draft.add(f"Write {{}} for {subject}, and use induction on {{}}.", d(n), n)
        first = Equation(d(_plain(rule.start)), self._formula(rule.value))
        step = ordered_sum([_plain(rule.ratio) * d(n), *Add.make_args(self._formula(rule.excess))])
        self.draft.add(
            f"We have {{}}{self._citation(node)}, and {{}}{self._citation(node, 1)}.",
            first,
            Equation(d(n + 1), step),
        )
        self._write_evident_goals(list(filter(_is_evident, node.branches)))
        if all(map(_is_evident, node.branches)):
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
        if _is_evident(node) and (0 in (goal.smaller, goal.larger) or goal.difference.is_number):
            why = self._since(node, known=known)
            self.draft.add("{}, which {}.", suffices, say("holds{}", why) if why else "is clear")
            return
        self.draft.add("{}.", suffices)
        self._write(node, _larger_comes_first(goal), depth)

    def _write_remaining(
        self,
        nodes: Sequence[ProvedInequality],
        depth: int,
        opening: str = "It remains",
        ranges: dict[int, Phrase] | None = None,
    ) -> None:
        """State and prove those goals that are not evident. `ranges` says where some must hold."""
        remaining = [node for node in nodes if not _is_evident(node)]
        if len(remaining) == 1:
            (node,) = remaining
            where = (ranges or {}).get(id(node), ())
            self.draft.add(f"{opening} to show that {{}}{{}}.", self._stated(node.goal), where)
            self._write(node, _larger_comes_first(node.goal), depth)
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
            self._write(node, _larger_comes_first(node.goal), depth + 1)


def _subject(goal: Inequality, flipped: bool) -> str:
    """Return the words for the difference of the sides of a goal, as the reader sees them."""
    larger, smaller = ("left", "right") if flipped else ("right", "left")
    if goal.smaller == 0:
        return f"the {larger} side"
    if goal.larger == 0:
        return f"minus the {smaller} side"
    return f"the {larger} side minus the {smaller}"


def _balanced(relation: Basic) -> Basic:
    """Return a relation such as x − 1 ≥ 0 as x ≥ 1, with its subtracted terms on the right."""
    terms = Add.make_args(_plain(relation.lhs))
    subtracted = Add(*(-term for term in terms if term.could_extract_minus_sign()))
    if len(terms) == 1:
        return relation.func(*terms, 0, evaluate=False)
    return relation.func(Add(*terms) + subtracted, subtracted, evaluate=False)


def _new_conditions(node: ProvedInequality, branch: ProvedInequality) -> list[Basic]:
    """Return the conditions that hold for a goal, but not for the one that it came from."""
    return [c for c in branch.goal.domain.conditions if c not in node.goal.domain.conditions]
