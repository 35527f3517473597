"""The certificates. Each reduces a goal to simpler ones, or is rejected."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from sympy import Add, Eq, Expr, S, Symbol, exp, pi, sqrt

from .algebra import vanishes
from .effort import put, require, spend
from .goals import Goal, Term
from .reading import Reader, read
from .regions import implies, negation, whole
from .regularity import derivative, exponent_and_rest, nonzero, positive, quadratic, regular

# Terms of a goal by position, each with its bound symbols in the order of those of the first.
Group = tuple[tuple[int, tuple[Symbol, ...]], ...]


class Rule(Protocol):
    def apply(self, goal: Goal) -> list[Goal]:
        """Goals that together imply this one."""


@dataclass(frozen=True)
class Proof:
    """Rules applied in turn. If the last leaves several goals, `branches` proves each."""

    rules: tuple[Rule, ...] = ()
    branches: tuple["Proof", ...] = ()


@dataclass(frozen=True)
class Lemma:
    """An equation for all nonnegative integer and all complex values of its symbols."""

    name: str
    statement: Eq
    proof: Proof


@dataclass(frozen=True)
class Event:
    """A rule that has been verified, in the branch of the proof that `path` leads to."""

    path: tuple[int, ...]
    rule: Rule
    before: Goal
    after: list[Goal]


def verify(goal: Goal, proof: Proof, lemmas: dict[Lemma, list[Event]]) -> list[Event]:
    """Reject unless the proof closes the goal. `lemmas` gathers those verified on the way."""
    events = list(_replay(goal, proof, ()))
    for event in events:
        if isinstance(event.rule, Use) and (lemma := event.rule.lemma) not in lemmas:
            (statement,), _ = read(lemma.statement)
            lemmas[lemma] = verify(statement, lemma.proof, lemmas)
    return events


def _replay(goal: Goal, proof: Proof, path: tuple[int, ...]) -> Iterator[Event]:
    goals = [goal]
    for rule in proof.rules:
        require(type(rule) in RULES and len(goals) == 1, "a rule is out of place")
        event = Event(path, rule, goals[0], goals := rule.apply(goals[0]))
        yield event
    if len(goals) == 1:
        require(not goals[0].terms, "the proof leaves terms over")
        return
    require(len(goals) == len(proof.branches), "the proof leaves a case out")
    for i, (case, branch) in enumerate(zip(goals, proof.branches, strict=True)):
        yield from _replay(case, branch, (*path, i))


# Cases. With `term`, these act on one sum; without, on the whole goal.


@dataclass(frozen=True)
class Split:
    """form ≥ 0, or not."""

    form: Expr
    term: int | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        sides = self.form, negation(self.form)
        if self.term is None:
            require(self.form.free_symbols <= goal.free, "a symbol is unknown")
            return [goal.becomes(goal.terms, (*goal.region, side)) for side in sides]
        term = goal.terms[self.term]
        require(self.form.free_symbols <= goal.free | set(term.indices), "a symbol is unknown")
        return _replace(goal, self.term, [term.where(side) for side in sides])


@dataclass(frozen=True)
class Residues:
    """Every integer n is q n + r for one integer n and one r from 0 to q − 1."""

    symbol: Symbol
    modulus: int
    term: int | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        n, q = self.symbol, self.modulus
        require(n.is_integer and q > 1, "residues are those of an integer")
        spend(q, 24)
        return _substitute(goal, self.term, n, [q * n + r for r in range(q)])


@dataclass(frozen=True)
class Fix:
    """The conditions leave an integer one value."""

    symbol: Symbol
    value: Expr
    term: int | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        n, gap = self.symbol, self.symbol - self.value
        guards = () if self.term is None else goal.terms[self.term].guards
        require(whole(self.value) and not self.value.has(n), "the value is no integer")
        require(implies(goal.region + guards, gap, -gap), "other values are possible")
        return _substitute(goal, self.term, n, [self.value])


@dataclass(frozen=True)
class Change:
    """An index or a variable of integration v is replaced by scale·v + offset."""

    term: int
    symbol: Symbol
    scale: Expr
    offset: Expr

    def apply(self, goal: Goal) -> list[Goal]:
        v, term = self.symbol, goal.terms[self.term]
        value, region = self.scale * v + self.offset, goal.region + term.guards
        require(not (self.scale.has(*term.bound) or self.offset.has(v)), "the change is not linear")
        if v in term.indices:
            require(self.scale in (1, -1) and whole(self.offset), "the change misses integers")
            return _substitute(goal, self.term, v, [value])
        size = self.scale if positive(self.scale, region) else -self.scale
        require(v in term.variables and positive(size, region), "the scale is not real")
        regular(value, region)
        changed = replace(term, body=size * put(term.body, {v: value}))
        return _replace(goal, self.term, [goal.admit(changed)])


def _substitute(goal: Goal, at: int | None, n: Symbol, values: list[Expr]) -> list[Goal]:
    term = Term(S.One) if at is None else goal.terms[at]
    require(n in (goal.free if at is None else term.indices), "the symbol is out of place")
    known = goal.free | set(term.indices)
    require(all(value.free_symbols <= known for value in values), "a symbol is unknown")
    if at is not None:
        term = term if values[0].has(n) else term.without(n)
        return _replace(goal, at, [t for v in values for t in term.at({n: v}, goal.region)])
    regions = [tuple(put(form, {n: value}) for form in goal.region) for value in values]
    return [
        goal.becomes((t for term in goal.terms for t in term.at({n: value}, region)), region)
        for value, region in zip(values, regions, strict=True)
    ]


# Induction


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


# Equal terms for equal terms


@dataclass(frozen=True)
class Rewrite:
    """The bodies of a group add up to these, by algebra. With no bodies, the group cancels."""

    group: Group
    bodies: tuple[Expr, ...] = ()

    def apply(self, goal: Goal) -> list[Goal]:
        term = merged(goal, self.group)
        parts = [goal.admit(replace(term, body=body)) for body in self.bodies]
        _equal(goal, term, Add(*self.bodies))
        return _replace(goal, self.group, parts)


@dataclass(frozen=True)
class Telescope:
    """The summand is G(k + 1) − G(k), so only the two ends remain."""

    group: Group
    index: Symbol
    antidifference: Expr

    def apply(self, goal: Goal) -> list[Goal]:
        term, k, g = merged(goal, self.group), self.index, self.antidifference
        low, high = ends(term, k)
        outer = (*(form for form in term.guards if not form.has(k)), high - low)
        goal.admit(replace(term, body=g, guards=(*outer, k - low, high + 1 - k)))
        _equal(goal, term, put(g, {k: k + 1}) - g)
        rest = replace(term.without(k), guards=outer)
        parts = [replace(rest, body=put(s * g, {k: end})) for s, end in ((1, high + 1), (-1, low))]
        return _replace(goal, self.group, parts)


@dataclass(frozen=True)
class Parts:
    """The integrand is G′ plus a bare Gaussian: integration by parts, with no boundary term."""

    group: Group
    variable: Symbol
    antiderivative: Expr
    gaussian: Expr = S.Zero

    def apply(self, goal: Goal) -> list[Goal]:
        term, x = merged(goal, self.group), self.variable
        require(x in term.variables, "no such variable")
        for body in (self.antiderivative, self.gaussian):
            goal.admit(replace(term, body=body))
        _equal(goal, term, derivative(self.antiderivative, x) + self.gaussian)
        value = S.Zero
        if self.gaussian != 0:
            exponent, constant = exponent_and_rest(self.gaussian)
            a, b, c = quadratic(exponent, x)
            require(positive(a, goal.region + term.guards), "the integral may diverge")
            require(not constant.has(x), "the Gaussian is not bare")
            value = constant * sqrt(pi) / sqrt(a) * exp((c + b**2 / (4 * a)).expand())
        result = goal.admit(replace(term.without(x), body=value))
        return _replace(goal, self.group, [result])


@dataclass(frozen=True)
class Use:
    """A term is `factor` times one side of a lemma at `values`; it becomes the other side.

    `bound` names the symbols that the first side sums or integrates over.
    """

    term: int
    lemma: Lemma
    values: tuple[tuple[Symbol, Expr], ...]
    factor: Term
    bound: tuple[Symbol, ...] = ()
    backward: bool = False

    def apply(self, goal: Goal) -> list[Goal]:
        term, scope, factor = goal.terms[self.term], dict(self.values), self.factor
        region, outer = goal.region + factor.guards, goal.free | set(factor.bound)
        require(set(scope) == self.lemma.statement.free_symbols, "a symbol has no value")
        require(factor.symbols <= outer and outer.isdisjoint(self.bound), "a symbol is captured")
        for s, value in scope.items():
            index = s == Symbol(s.name, integer=True, nonnegative=True)
            fits = whole(value) and implies(region, value) if index else s == Symbol(s.name)
            require(fits and value.free_symbols <= outer, "the lemma does not cover this value")
            regular(value, region)
        regular(factor.body, region)
        reader = Reader({s.name for s in goal.free | term.symbols | factor.symbols})
        sides = self.lemma.statement.args[:: -1 if self.backward else 1]
        olds, news = (reader.terms(side, scope, region) for side in sides)
        require(len(olds) == 1 and len(olds[0].bound) == len(self.bound), "the lemma does not fit")
        old = olds[0].renamed(olds[0].bound, self.bound)
        # The side is present at every point of the factor, whose sums are therefore finite.
        origin = dict.fromkeys(old.indices, S.Zero)
        require(implies(region, *(put(g, origin) for g in old.guards)), "a sum may be empty")
        require(goal.alike(term, product := goal.admit(old * factor)), "the ranges differ")
        _equal(goal, term, product.body)
        return _replace(goal, self.term, [goal.admit(new * factor) for new in news])


RULES = (Split, Residues, Fix, Change, Induction, Rewrite, Telescope, Parts, Use)


def merged(goal: Goal, group: Group) -> Term:
    """Terms over the same set, under one sum and integral."""
    positions = [i for i, _ in group]
    require(group and len(set(positions)) == len(group), "a term is taken twice")
    require(all(0 <= i < len(goal.terms) for i in positions), "no such term")
    first, bodies = goal.terms[positions[0]], []
    for i, order in group:
        term = goal.terms[i]
        require(len(order) == len(term.bound) == len(first.bound), "the ranges differ")
        require(set(order) == set(term.bound), "the ranges differ")
        require(goal.alike(first, term := term.renamed(order, first.bound)), "the ranges differ")
        bodies.append(term.body)
    return replace(first, body=Add(*bodies))


def ends(term: Term, k: Symbol) -> tuple[Expr, Expr]:
    """The first and last value of an index that runs through a plain range."""
    forms = [form for form in term.guards if form.has(k)]
    lows = [k - form for form in forms if not (k - form).has(k)]
    highs = [k + form for form in forms if not (k + form).has(k)]
    require(k in term.indices and len(forms) == 2 and lows and highs, "the range is not plain")
    require(whole(lows[0]) and whole(highs[0]), "the range is not plain")
    return lows[0], highs[0]


def _equal(goal: Goal, term: Term, body: Expr) -> None:
    require(vanishes(term.body - body, goal.region + term.guards), "an identity does not hold")


def _replace(goal: Goal, at: int | Group, terms: list[Term]) -> list[Goal]:
    positions = [at] if isinstance(at, int) else [i for i, _ in at]
    require(all(0 <= i < len(goal.terms) for i in positions), "no such term")
    kept = tuple(term for i, term in enumerate(goal.terms) if i not in positions)
    return [replace(goal, terms=goal.becomes(terms).terms + kept)]
