"""Put the checker's rules into words: what each is called, and what a reader needs to follow it.

`reason_for` has one case for each rule. The numbered steps and the prose both take their wording
from it, so a new rule needs words in this module only.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from sympy import (
    Add,
    Basic,
    Derivative,
    Expr,
    Function,
    Pow,
    Symbol,
    erf,
    erfc,
    exp,
    gamma,
    hermite,
)

from ..checker import rules
from ..checker.algebra import vanishes
from ..checker.arbitrary import ArbitraryFunction
from ..checker.goals import Term
from ..checker.primitives import NthDerivative, integration_range, to_sympy
from ..checker.rules import Event, Lemma
from ..checker.sequences import Recurrent
from .branches import Branch
from .kernels import Names
from .layout.step import Clause
from .letters import unused_name
from .notation import (
    Equation,
    Listed,
    Replaced,
    cancel_factorials,
    has_minus_sign,
    ordered_sum,
    terms_as_equation,
    terms_as_sum,
    tidied,
)


class TermChange(NamedTuple):
    """The terms that an event takes out of its goal, and the terms that it puts in."""

    removed: list[Term]
    added: list[Term]

    @classmethod
    def of(cls, event: Event) -> "TermChange":
        """Compare the goal before an event with the first goal after it."""
        before = Counter(event.before.terms)
        after = Counter(event.after[0].terms if event.after else ())
        return cls(list((before - after).elements()), list((after - before).elements()))

    @property
    def sign(self) -> int:
        """Return −1 if all removed terms are negative, so that the change is shown negated."""
        return -1 if all(map(has_minus_sign, self.removed)) else 1


@dataclass(frozen=True)
class Reason:
    """The wording of one event: "By <name> <preposition> <detail>, <result>, <justification>".

    An example is "By Lemma 2 with n ↦ 2k, … = …".
    """

    event: Event
    name: str
    preposition: str = ""
    detail: Basic | None = None
    justification: Sequence[Clause] = ()  # states the certificate, such as an antiderivative
    method: str = ""  # the technique, for a summary of the proof; empty if the rule is routine
    # Whether the rule replaces terms by equal terms. Otherwise it leaves goals that suffice.
    is_equation: bool = True
    # Whether the rule only splits a sum or puts in a value, which needs no sentence.
    is_silent: bool = False

    @cached_property
    def change(self) -> TermChange:
        """Return the terms that the event removes and adds."""
        return TermChange.of(self.event)

    @property
    def is_cancellation(self) -> bool:
        """Tell whether the event shows by algebra that some terms add up to zero."""
        return isinstance(self.event.rule, rules.Rewrite) and not self.change.added

    def equation(self, names: Names) -> Equation:
        """Return the equation between the removed and the added terms, with few minus signs."""
        old, new = self.change
        if self.change.sign < 0:
            old, new = [-term for term in old], [-term for term in new]
        region = self.event.before.region
        if not new:
            return terms_as_equation(old, region, names.apply)
        return Equation(*(terms_as_sum(side, region, names.apply) for side in (old, new)))


def reason_for(event: Event, cite: Callable[[Lemma], str] = lambda lemma: lemma.name) -> Reason:
    """Return the wording of an event. `cite` gives the words that refer to a lemma.

    A rule that has no case here is named after its class, and told by the goals that it leaves.
    """
    match event.rule:
        case rules.Rewrite():
            return Reason(event, "algebra")
        case rules.Use() as rule:
            return _lemma_reason(event, rule, cite(rule.lemma))
        case rules.Split(term=int()) | rules.Fix(term=int()):
            return Reason(event, "the range of the sum", is_silent=True)
        case rules.Fix(symbol=n, value=value):
            fixed = Equation(n, value)
            return Reason(event, "the condition", detail=fixed, is_equation=False, is_silent=True)
        case rules.Residues(symbol=k, modulus=modulus, term=int(position)):
            return _residues_reason(event, event.before.terms[position], k, modulus)
        case rules.Termwise(symbol=k):
            return Reason(event, "comparing the summands", "at each", k, is_equation=False)
        case rules.Change(symbol=v, scale=scale, offset=offset, power=power):
            change = Replaced(to_sympy(v), to_sympy(scale * v**power + offset))
            if v.is_integer:
                return Reason(event, "the change of index", detail=change)
            return Reason(event, "the substitution", detail=change, method="substitution")
        case rules.Telescope() as rule:
            return _telescoping_reason(event, rule)
        case rules.Parts() as rule:
            return _parts_reason(event, rule)
        case rules.RepeatedParts() as rule:
            return _repeated_parts_reason(event, rule)
        case rules.Fold(variable=x):
            name = (
                "folding the line at 0" if _is_whole_line(x) else "joining the two half-lines at 0"
            )
            return Reason(event, name, method="symmetry")
        case rules.Euler():
            return Reason(event, "Euler's integral", method="Euler's integral")
        case rules.Leibniz():
            return Reason(event, "Leibniz's rule", method="Leibniz's rule")
        case rules.Differentiate() as rule:
            return _differentiation_reason(event, rule)
    name = re.sub("(?<=.)(?=[A-Z])", " ", type(event.rule).__name__).lower()
    return Reason(event, f"the rule of {name}", method=name, is_equation=False)


def _lemma_reason(event: Event, rule: rules.Use, label: str) -> Reason:
    """Return "Lemma 2 with n ↦ 2k". A symbol that keeps its letter is not mentioned."""
    values = [
        Replaced(symbol, to_sympy(value))
        for symbol, value in rule.values
        if symbol.name != getattr(value, "name", None)
    ]
    detail = Listed(*values) if values else None
    return Reason(event, label, "with", detail, method=rule.lemma.name.removeprefix("the "))


def _residues_reason(event: Event, term: Term, k: Symbol, modulus: int) -> Reason:
    """Return the reason for splitting a sum by residues: k ↦ 2k, if only one class has terms."""
    classes = (modulus * k + residue for residue in range(modulus))
    occupied = [value for value in classes if term.at({k: value}, event.before.region)]
    if len(occupied) == 1:
        return Reason(event, "the change of index", detail=Replaced(k, occupied[0]))
    name = "the parity of" if modulus == 2 else f"the residue modulo {modulus} of"
    return Reason(event, name, detail=k)


def _telescoping_reason(event: Event, rule: rules.Telescope) -> Reason:
    """Return "telescoping, since the summand is G(k + 1) − G(k), where …"."""
    change = TermChange.of(event)
    words = f"since {_subject_and_verb('summand', change)}"
    clauses = difference_clauses(event, words, rule.index, change.sign * rule.antidifference)
    return Reason(event, "telescoping", justification=clauses, method="telescoping")


def _parts_reason(event: Event, rule: rules.Parts) -> Reason:
    """Return the reason for an integral that is done by an antiderivative or Gauss's integral."""
    change = TermChange.of(event)
    x, antiderivative = rule.variable, rule.antiderivative
    variable = to_sympy(x) if len(change.removed[0].variables) > 1 else None
    if antiderivative == 0 and rule.gaussian != 0 and not rule.remainder:
        return Reason(event, "Gauss's integral", "in", variable, method="Gauss's integral")

    name = "parts" if _is_whole_line(x) or rule.remainder else "the fundamental theorem of calculus"
    if rule.remainder:
        words = "since the integrands differ by"
    else:
        words = f"since {_subject_and_verb('integrand', change)}"
    if rule.gaussian != 0:
        name += " and Gauss's integral"
        words += " a multiple of the Gaussian plus"
    is_single_integral = _is_whole_line(x) and len(change.removed) == 1 and not rule.remainder
    clauses: list[Clause] = []
    # A reader can find an antiderivative that is a Gaussian times a polynomial of known degree.
    if not (is_single_integral and _is_elementary(antiderivative, x)):
        clauses.append((f"{words} the derivative of", tidied(change.sign * antiderivative)))
    return Reason(event, name, "in", variable, clauses, method="integration by parts")


def _repeated_parts_reason(event: Event, rule: rules.RepeatedParts) -> Reason:
    """Return "parts" or "repeated integration by parts". The result shows how often it was done."""
    has_several_variables = len(event.before.terms[rule.term].variables) > 1
    variable = to_sympy(rule.variable) if has_several_variables else None
    name = "parts" if rule.count == 1 else "repeated integration by parts"
    return Reason(event, name, "in", variable, method="integration by parts")


def _differentiation_reason(event: Event, rule: rules.Differentiate) -> Reason:
    """Return the reason for one differentiation, or for a formula for the jth derivative."""
    if rule.formula is None:
        return Reason(event, "carrying out one differentiation", method="differentiation")
    order, formula = derivative_formula(rule)
    clauses = [("since", formula), ("as follows by induction on", order)]
    name = "the formula for the derivatives"
    return Reason(event, name, justification=clauses, method="differentiation")


def _subject_and_verb(noun: str, change: TermChange) -> str:
    """Return "the summand is", or its plural with the verb that suits the equation as shown."""
    if len(change.removed) == 1:
        return f"the {noun} is"
    # If no term is added, the equation has the negative terms on its right side.
    if not change.added and len(set(map(has_minus_sign, change.removed))) > 1:
        return f"the {noun}s differ by"
    return f"the {noun}s add up to"


def _is_whole_line(x: Symbol) -> bool:
    """Tell whether a variable of integration runs from −∞ to ∞."""
    low, _ = integration_range(x)
    return bool(low != 0)


def _is_elementary(e: Expr, x: Symbol) -> bool:
    """Tell whether x occurs only in exponentials and in powers with a given integer exponent."""
    has_plain_powers = all(power.exp.is_Integer for power in e.atoms(Pow) if power.base.has(x))
    return has_plain_powers and all(isinstance(f, exp) for f in e.atoms(Function) if f.has(x))


def derivative_formula(rule: rules.Differentiate) -> tuple[Symbol, Equation]:
    """Return a letter j, and the rule's formula for the jth derivative, which it must have."""
    assert rule.formula is not None
    f, variable, _, _ = rule.derivative.args
    others = (f.free_symbols | rule.formula.free_symbols) - {variable, rule.index}
    taken = {symbol.name for symbol in others}
    x = Symbol(unused_name([variable.name, *"xyzu"], taken))
    j = Symbol(unused_name("jlm", taken | {x.name}), integer=True)
    value = tidied(rule.formula.xreplace({variable: x, rule.index: j}))
    return j, Equation(to_sympy(NthDerivative(f, variable, j, x)), value)


def difference_clauses(event: Event, words: str, k: Expr, antidifference: Expr) -> list[Clause]:
    """Return the clauses "<words> G(k + 1) − G(k), where G(k) = …"."""
    g = Function(unused_name("GTR", Branch(event.before).letters()))
    terms = (cancel_factorials(t, allow_poles=True) for t in Add.make_args(tidied(antidifference)))
    return [(words, g(k + 1) - g(k)), ("where", Equation(g(k), Add(*terms)))]


def induction_recurrence(rule: rules.Induction, name: str) -> tuple[Expr, Equation]:
    """Return the difference of the two sides as a function E(n), and the recurrence for it.

    The function has this name, and its arguments are the integers that the recurrence shifts.
    """
    function = Function(name)
    symbols = sorted({n for earlier in rule.earlier for n, _ in earlier.shift}, key=str)
    terms = []
    for earlier in rule.earlier:
        shifts = dict(earlier.shift)
        value = function(*(n + shifts.get(n, 0) for n in symbols))
        if earlier.along is not None:
            value = Derivative(value, to_sympy(earlier.along))
        terms.append(tidied(earlier.coefficient * value))
    unshifted = function(*symbols)
    return unshifted, Equation(to_sympy(rule.lead) * unshifted, ordered_sum(terms))


def is_case_split(event: Event) -> bool:
    """Tell whether an event does nothing but divide the whole goal into cases."""
    return isinstance(event.rule, rules.Split | rules.Residues) and event.rule.term is None


class Cancellation(Enum):
    """What makes some terms add up to zero. Each value is the words that follow "by"."""

    ALGEBRA = "algebra"
    FUBINI = "exchanging the order of integration"
    GAMMA_IDENTITIES = "the identities of the gamma function"
    DEFINITION_OF_ERFC = "the definition of erfc"
    HERMITE_RECURRENCE = "the recurrence of the Hermite polynomials"
    OTHER_RECURRENCES = "the defining recurrences"

    @classmethod
    def of(cls, terms: Sequence[Term]) -> "Cancellation":
        """Tell from the functions in the terms which identities a reader will need."""
        if _needs_exchange(terms):
            return cls.FUBINI
        members = set().union(*(term.body.atoms(hermite, Recurrent) for term in terms))
        shifted = {a.func for a, b in combinations(members, 2) if _are_shifts(a, b)}
        if shifted:
            return cls.HERMITE_RECURRENCE if shifted == {hermite} else cls.OTHER_RECURRENCES
        if all(any(term.body.has(f) for term in terms) for f in (erf, erfc)):
            return cls.DEFINITION_OF_ERFC
        gammas = (g for term in terms for g in term.body.atoms(gamma))
        are_factorials = all(g.args[0].as_coeff_Add()[0].is_Integer for g in gammas)
        return cls.ALGEBRA if are_factorials else cls.GAMMA_IDENTITIES

    @property
    def is_recurrence(self) -> bool:
        """Tell whether the terms cancel by the recurrence of some sequence."""
        return self in (Cancellation.HERMITE_RECURRENCE, Cancellation.OTHER_RECURRENCES)


def _needs_exchange(terms: Sequence[Term]) -> bool:
    """Tell whether multiple integrals of arbitrary functions cancel only in another order."""
    multiple = [t for t in terms if len(t.variables) > 1 and t.body.has(ArbitraryFunction)]
    for shape in {term.shape for term in multiple}:
        first, *others = (term for term in multiple if term.shape == shape)
        if not vanishes(Add(first.body, *(t.renamed(t.bound, first.bound).body for t in others))):
            return True
    return False


def _are_shifts(a: Expr, b: Expr) -> bool:
    """Tell whether two calls, such as H(n, x) and H(n + 1, x), are shifts of one sequence."""
    return a.func == b.func and all((p - q).is_Integer for p, q in zip(a.args, b.args, strict=True))
