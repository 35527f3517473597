"""Verified rules as numbered steps."""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase

from sympy import Add, Derivative, Function, S, gamma, hermite

from .checker import rules
from .checker.goals import Goal
from .checker.rules import Event, Lemma
from .layout import Line
from .notation import Equation, Listed, balanced, conditions, familiar, total
from .verdict import Step


class Narrator:
    """Numbers the steps of one verdict, and letters its lemmas."""

    def __init__(self, lemmas: dict[Lemma, list[Event]]) -> None:
        self.lemmas, self.count = lemmas, 0
        self.letters = {lemma.name: ascii_uppercase[i] for i, lemma in enumerate(reversed(lemmas))}

    def step(self, lines: Sequence[Line], *facts: str, depth: int = 0) -> Step:
        """The next step."""
        self.count += 1
        (words, formula), *rest = lines
        indent = "  " * min(depth, 8)
        first = (f"{indent}{self.count}. {words}", formula)
        return Step((first, *((f"{indent}   {w}", f) for w, f in rest)), frozenset(facts))

    def proof(self, events: Sequence[Event]) -> Iterator[Step]:
        """The steps of one proof, with a heading for each case."""
        forks: dict[tuple[int, ...], Event] = {}
        for event in events:
            path = event.path
            lines, facts = self._explain(event)
            if path and (fork := forks.get(path[:-1])) and fork.after[path[-1]] is event.before:
                lines = [_heading(fork, path[-1]), *lines]
            forks[path] = event
            yield self.step(lines, *facts, depth=len(path))

    def appendix(self) -> Iterator[Step]:
        """The lemmas with their proofs."""
        for lemma, events in reversed(self.lemmas.items()):
            yield Step(((f"Lemma {self.letters[lemma.name]}, {lemma.name}:", lemma.statement),))
            yield from self.proof(events)

    def _explain(self, event: Event) -> tuple[list[Line], list[str]]:
        rule, goal = event.rule, event.before
        used = [i for i, _ in getattr(rule, "group", [])]
        used += [at] if (at := getattr(rule, "term", None)) is not None else []
        old = [goal.terms[i] for i in used]
        new = event.after[0].terms[: len(event.after[0].terms) - len(goal.terms) + len(old)]
        change = Equation(total(old), total(new)) if new else balanced(old)
        facts = ["linearity"] * any(t.bound for t in old)
        facts += ["fubini"] * any(len(t.variables) > 1 for t in old)
        if isinstance(rule, rules.Rewrite | rules.Telescope | rules.Parts | rules.Use):
            facts += ["continuity"] * any(not s.is_integer for s in goal.free)
            for key, function in (("gamma", gamma), ("hermite", hermite)):
                facts += [key] * any(t.body.has(function) for t in (*old, *new))
        lines: list[Line]
        match rule:
            case rules.Split(term=None):
                lines = [("Distinguish whether", conditions((rule.form,)))]
            case rules.Split():
                lines = [("Cut a sum where", conditions((rule.form,)))]
            case rules.Residues(symbol=n, modulus=q):
                where = "In a sum, substitute" if old else "Substitute"
                lines = [(f"{where} for {n.name} each of", Listed(*(q * n + r for r in range(q))))]
            case rules.Fix():
                lines = [
                    ("A sum has one term, at" if old else "Put", Equation(rule.symbol, rule.value))
                ]
            case rules.Change(symbol=v):
                lines = [
                    (f"Replace {v.name} by", rule.scale * v + rule.offset),
                    ("so that", change),
                ]
                facts += ["substitution"] * (not v.is_integer)
            case rules.Induction():
                lines, facts = _induction(rule, goal), ["induction", "linearity"]
            case rules.Rewrite():
                same = change.args[0] == change.args[1]
                lines = [("Both sides have", change.args[0]) if same else ("By algebra,", change)]
            case rules.Telescope(index=k):
                g = Equation(Function("G")(k), familiar(rule.antidifference))
                lines = [(f"The summand is G({k.name} + 1) - G({k.name}), with", g), ("so", change)]
            case rules.Parts():
                parts = rule.antiderivative != 0
                rest = ", but for a bare Gaussian," * (rule.gaussian != 0)
                lines = [
                    (f"The integrand is{rest} the derivative of", familiar(rule.antiderivative))
                ]
                lines = [*lines, ("so", change)] if parts else [("By Gauss's integral,", change)]
                facts += ["parts"] * parts + ["gauss"] * (rule.gaussian != 0)
            case rules.Use():
                lines = [(f"By Lemma {self.letters[rule.lemma.name]},", change)]
        return lines, facts


def _heading(fork: Event, case: int) -> Line:
    rule, region = fork.rule, fork.after[case].region
    if isinstance(rule, rules.Residues):
        return f"Case of {rule.symbol.name} replaced by", rule.modulus * rule.symbol + case
    if isinstance(rule, rules.Induction):
        return "Base case" if case else "The recurrence, for", conditions(region)
    return "Case", conditions(region)


def _induction(rule: rules.Induction, goal: Goal) -> list[Line]:
    symbols = sorted({n for e in rule.earlier for n, _ in e.shift}, key=str)
    error, earlier = Function("E"), []
    for e in rule.earlier:
        value = error(*(n + dict(e.shift).get(n, 0) for n in symbols))
        earlier.append(e.coefficient * (value if e.along is None else Derivative(value, e.along)))
    return [
        ("Use induction on the difference", Equation(error(*symbols), total(goal.terms))),
        ("with the recurrence", Equation(rule.lead * error(*symbols), Add(S.Zero, *earlier))),
    ]
