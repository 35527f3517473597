"""The certificates for inequalities. Each reduces a goal to identities and simpler goals.

A rule only states what has to be shown. `verification` proves the identities, and goes on to the
new goals. The search proposes every formula in a certificate, and none is taken on trust: it enters
the proof only through an identity, or through `Domain.signs`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Protocol

import sympy
from sympy import Add, Basic, Eq, Expr, Ge, Gt, Le, Lt, Mul, Pow, S, Symbol, Tuple, oo
from sympy.logic.boolalg import Boolean

from ..algebra import vanishes
from ..binders import rebuilt, substitute, with_arithmetic_evaluated
from ..convergence import limit_at_end
from ..effort import passes, require
from ..reading import read
from ..reading.claims import declared_conditions
from .domains import JUMPS, NONNEGATIVE, NONPOSITIVE, POSITIVE, Domain, difference

# Each of these is strictly increasing wherever it has a real value.
INCREASING = (sympy.exp, sympy.log, sympy.erf, sympy.atan, sympy.sinh, sympy.tanh)


@dataclass(frozen=True)
class Inequality:
    """Throughout the domain both sides are real, and smaller ≤ larger, or < if it is `strict`."""

    smaller: Expr
    larger: Expr
    strict: bool
    domain: Domain

    @property
    def difference(self) -> Expr:
        """larger − smaller. It is rejected unless both sides are known to be real."""
        for side in (self.smaller, self.larger):
            self.domain.signs(side)
        return difference(self.larger, self.smaller)

    @property
    def free_symbols(self) -> set[Symbol]:
        """The symbols of the sides and of the conditions."""
        return set(Tuple(self.smaller, self.larger, *self.domain.conditions).free_symbols)

    def sign_of(self, expr: Expr) -> "Inequality":
        """Return the goal that an expression is positive or nonnegative, as strict as this one."""
        return Inequality(S.Zero, expr, self.strict, self.domain)

    def weak(self) -> "Inequality":
        """Return the same goal with ≤."""
        return replace(self, strict=False)

    def equal_to(self, expr: Expr) -> "Identity":
        """Return the identity that the difference of the sides equals an expression."""
        return Identity(self.difference, expr, self.domain)


class Identity(NamedTuple):
    """Throughout the domain both sides have a value, and they are equal."""

    left: Expr
    right: Expr
    domain: Domain


class Reduction(NamedTuple):
    """Identities and inequalities that together imply a goal."""

    identities: list[Identity]
    goals: list[Inequality]


class SignRule(Protocol):
    """A certificate for one step. `facts` are the keys in `FACTS` of what the step assumes."""

    facts: ClassVar[frozenset[str]]

    def apply(self, goal: Inequality) -> Reduction:
        """Return what is left to show, or reject the certificate."""


# A difference that is built of parts with known signs


@dataclass(frozen=True)
class Evident:
    """The signs of its parts, and the conditions, give the sign of the difference."""

    facts: ClassVar[frozenset[str]] = frozenset()

    def apply(self, goal: Inequality) -> Reduction:
        require(goal.domain.has_sign(goal.difference, goal.strict), "the sign is not evident")
        return Reduction([], [])


@dataclass(frozen=True)
class Summands:
    """The difference is a sum of nonnegative terms. For a strict goal, the first is positive."""

    terms: tuple[Expr, ...]
    facts: ClassVar[frozenset[str]] = frozenset()

    def apply(self, goal: Inequality) -> Reduction:
        require(self.terms, "there is no term")
        first, *others = map(goal.sign_of, self.terms)
        identity = goal.equal_to(Add(*self.terms, evaluate=False))
        return Reduction([identity], [first, *(other.weak() for other in others)])


@dataclass(frozen=True)
class Factors:
    """The difference is a product of factors that are all nonnegative, or all positive."""

    factors: tuple[Expr, ...]
    facts: ClassVar[frozenset[str]] = frozenset()

    def apply(self, goal: Inequality) -> Reduction:
        identity = goal.equal_to(Mul(*self.factors, evaluate=False))
        return Reduction([identity], [goal.sign_of(factor) for factor in self.factors])


@dataclass(frozen=True)
class Pointwise:
    """The difference is a finite sum or an integral, whose ends are in order and body has the sign.

    The identity shows that the integral converges.
    """

    total: Expr
    facts: ClassVar[frozenset[str]] = frozenset({"positivity"})

    def apply(self, goal: Inequality) -> Reduction:
        require(isinstance(self.total, sympy.Sum | sympy.Integral), "it is no sum or integral")
        body, inner, is_never_empty = goal.domain.inside(self.total)
        require(is_never_empty or not goal.strict, "the range of {} may be empty", self.total)
        return Reduction([goal.equal_to(self.total)], [replace(goal.sign_of(body), domain=inner)])


@dataclass(frozen=True)
class EitherSign:
    """Either `pivot` ≥ 0 or `pivot` ≤ 0. Without a pivot there is just one case.

    In each case, every Abs, Min and Max whose choice has become evident is written out.
    """

    pivot: Expr | None
    facts: ClassVar[frozenset[str]] = frozenset()

    def apply(self, goal: Inequality) -> Reduction:
        domains = [goal.domain]
        if self.pivot is not None:
            goal.domain.signs(self.pivot)  # which rejects it unless it is real
            relations = (Ge, Le)
            domains = [goal.domain.where(r(self.pivot, 0, evaluate=False)) for r in relations]
        goals = []
        for domain in domains:
            sides = Tuple(goal.smaller, goal.larger)
            smaller, larger = substitute(sides, dict(_evident_choices(sides, domain)))
            goals.append(Inequality(smaller, larger, goal.strict, domain))
        return Reduction([], goals)


def _evident_choices(expr: Basic, domain: Domain) -> Iterator[tuple[Expr, Expr]]:
    """Yield each Abs, Min or Max whose value is one and the same of two throughout the domain."""
    for call in expr.atoms(sympy.Abs, sympy.Min, sympy.Max):
        if isinstance(call, sympy.Abs):  # |x| is the greater of x and −x
            options = (call.args[0], Mul(-1, call.args[0], evaluate=False))
        else:
            options = call.args
        if len(options) == 2 and all(passes(domain.signs, option) for option in options):
            first, second = options
            first_wins = NONPOSITIVE if isinstance(call, sympy.Min) else NONNEGATIVE
            if domain.signs(difference(first, second)) <= first_wins:
                yield call, first
            elif domain.signs(difference(second, first)) <= first_wins:
                yield call, second


# A goal in other terms


@dataclass(frozen=True)
class Replace:
    """One part of the inequality, such as an integral, equals another expression."""

    old: Expr
    new: Expr
    facts: ClassVar[frozenset[str]] = frozenset()

    def apply(self, goal: Inequality) -> Reduction:
        smaller, larger = substitute(Tuple(goal.smaller, goal.larger), {self.old: self.new})
        identity = Identity(self.old, self.new, goal.domain)
        return Reduction([identity], [replace(goal, smaller=smaller, larger=larger)])


@dataclass(frozen=True)
class Abbreviate:
    """The difference is `general` at `symbol` = `value`, and `general` has the sign for any value.

    The symbol is new, and is declared real, nonnegative or positive, as the value has to be. Each
    of the `conditions` on the symbol is an inequality that is evident for the value.
    """

    symbol: Symbol
    value: Expr
    general: Expr
    conditions: tuple[Boolean, ...] = ()
    facts: ClassVar[frozenset[str]] = frozenset()

    def apply(self, goal: Inequality) -> Reduction:
        u, domain = self.symbol, goal.domain
        allowed = [Symbol(u.name, **{kind: True}) for kind in ("real", "nonnegative", "positive")]
        is_new = u not in goal.free_symbols | self.value.free_symbols
        require(u in allowed and is_new, "the symbol is taken")
        fits = domain.signs(self.value) <= Domain().signs(u)
        require(fits, "{} may leave the range of {}", self.value, u)
        identity = goal.equal_to(substitute(self.general, {u: self.value}))
        for condition in self.conditions:
            require(isinstance(condition, Ge | Gt | Le | Lt), "no rule covers {}", condition)
            smaller, larger = substitute(Tuple(condition.lts, condition.gts), {u: self.value})
            Evident().apply(Inequality(smaller, larger, isinstance(condition, Gt | Lt), domain))
        general = replace(goal.sign_of(self.general), domain=domain.where(*self.conditions))
        return Reduction([identity], [general])


@dataclass(frozen=True)
class Increasing:
    """The difference is F(high) − F(low) for an increasing function F, and low ≤ high."""

    function: type
    low: Expr
    high: Expr
    facts: ClassVar[frozenset[str]] = frozenset({"increasing"})

    def apply(self, goal: Inequality) -> Reduction:
        require(self.function in INCREASING, "the function may not be increasing")
        lower, higher = (self.function(x, evaluate=False) for x in (self.low, self.high))
        identity = goal.equal_to(replace(goal, smaller=lower, larger=higher).difference)
        return Reduction([identity], [replace(goal, smaller=self.low, larger=self.high)])


@dataclass(frozen=True)
class Powers:
    """The difference is highᵖ − lowᵖ, where 0 ≤ low ≤ high and 0 ≤ p."""

    exponent: Expr
    low: Expr
    high: Expr
    facts: ClassVar[frozenset[str]] = frozenset({"increasing"})

    def apply(self, goal: Inequality) -> Reduction:
        lower, higher = (Pow(x, self.exponent, evaluate=False) for x in (self.low, self.high))
        identity = goal.equal_to(replace(goal, smaller=lower, larger=higher).difference)
        ordered = replace(goal, smaller=self.low, larger=self.high)
        goals = [ordered, goal.sign_of(self.low).weak(), goal.sign_of(self.exponent)]
        return Reduction([identity], goals)


@dataclass(frozen=True)
class Squares:
    """The difference is high − low, where low² ≤ high² and 0 ≤ high."""

    low: Expr
    high: Expr
    facts: ClassVar[frozenset[str]] = frozenset({"increasing"})

    def apply(self, goal: Inequality) -> Reduction:
        identity = goal.equal_to(replace(goal, smaller=self.low, larger=self.high).difference)
        lower, higher = (with_arithmetic_evaluated(x) ** 2 for x in (self.low, self.high))
        goals = [replace(goal, smaller=lower, larger=higher), goal.sign_of(self.high).weak()]
        return Reduction([identity], goals)


# From one point to all


@dataclass(frozen=True)
class Monotone:
    """The difference has the sign where `variable` is `start`, and grows away from there.

    Every point of the domain lies above the start if `direction` is 1, and below if it is −1. The
    difference has the `value` at the start, which is a limit if the start is infinite. In between,
    its derivative is `slope`. By the mean value theorem, the difference is at least its value. For
    a strict goal, either that value is positive, or `slope_is_strict` and no point is the start.
    """

    variable: Symbol
    start: Expr
    direction: int
    value: Expr
    slope: Expr
    slope_is_strict: bool = False
    facts: ClassVar[frozenset[str]] = frozenset({"mean-value"})

    def apply(self, goal: Inequality) -> Reduction:
        x, start, direction = self.variable, self.start, self.direction
        require(direction in (1, -1) and not x.is_integer, "no rule differentiates by {}", x)
        y = Symbol(x.name, real=True)
        function, closed, interior = _segment(goal, x, y, start, direction)
        closed.signs(function)  # which shows that it is continuous, unless it has jumps
        require(not function.has(*JUMPS), "{} may not be continuous", function)
        derivative = rebuilt(sympy.Derivative(y**2, y), [function, Tuple(y, 1)])
        slope = substitute(self.slope, {x: y})
        identities = [Identity(derivative, slope, interior)]
        if start.is_infinite:
            _require_limit(goal, x, -direction, self.value)
        else:
            identities.append(Identity(substitute(function, {y: start}), self.value, goal.domain))
        at_start = goal.sign_of(self.value)
        growth = Inequality(S.Zero, slope, self.slope_is_strict, interior)
        if direction < 0:
            growth = replace(growth, smaller=slope, larger=S.Zero)
        if self.slope_is_strict:
            distance = S.One if start.is_infinite else direction * difference(x, start)
            require(goal.domain.signs(distance) <= POSITIVE, "{} may be the start", x)
            at_start = at_start.weak()
        return Reduction(identities, [at_start, growth])


@dataclass(frozen=True)
class Stepwise:
    """The difference d(n) has the sign at n = `start`, and d(n + 1) − ratio·d(n) is nonnegative.

    Here n is `index`, d(start) is `value`, and d(n + 1) − ratio·d(n) is `excess`. The ratio is
    nonnegative, and for a strict goal it is positive.
    """

    index: Symbol
    start: Expr
    value: Expr
    ratio: Expr
    excess: Expr
    facts: ClassVar[frozenset[str]] = frozenset({"induction"})

    def apply(self, goal: Inequality) -> Reduction:
        n, start = self.index, self.start
        require(n.is_integer and goal.domain.is_integer(start), "no rule covers {} as an index", n)
        i = Symbol(n.name, integer=True)
        function, closed, _ = _segment(goal, n, i, start, direction=1)
        ratio, excess = substitute(Tuple(self.ratio, self.excess), {n: i})
        following = substitute(function, {i: i + 1})
        step = Add(following, Mul(-1, ratio, function, evaluate=False), evaluate=False)
        identities = [
            Identity(substitute(function, {i: start}), self.value, goal.domain),
            Identity(step, excess, closed),
        ]
        of_ratio = Inequality(S.Zero, ratio, goal.strict, closed)
        of_excess = Inequality(S.Zero, excess, False, closed)
        return Reduction(identities, [goal.sign_of(self.value), of_excess, of_ratio])


def _segment(
    goal: Inequality, x: Symbol, y: Symbol, start: Expr, direction: int
) -> tuple[Expr, Domain, Domain]:
    """Let y run from the start to the value of x, for each point of a goal's domain.

    Return the difference as a function of y, a domain that holds all these segments, and one that
    holds them without their start. The symbol y has no assumption on its sign. The conditions on x
    are dropped, unless they are linear and hold at the start too, and so on the whole segment.
    """
    domain = goal.domain
    require(isinstance(x, Symbol), "{} is not a symbol", x)
    domain.signs(x)
    require(y == x or y not in goal.free_symbols | start.free_symbols, "the symbol is taken")
    require(not start.has(x), "the start depends on {}", x)
    if start.is_infinite:
        require(start == -direction * oo, "the start is on the wrong side")
    else:
        domain.signs(start)
        is_ahead = domain.has_sign(direction * difference(x, start), strict=False)
        require(is_ahead, "{} may lie on either side of {}", x, start)
    kept = [
        substitute(condition, {x: y})
        for condition in (*domain.conditions, *declared_conditions(x))
        if x not in condition.free_symbols or _holds_from(condition, x, start, domain)
    ]
    closed = interior = Domain(tuple(dict.fromkeys(kept)))
    if not start.is_infinite:
        weak, strict = (Ge, Gt) if direction > 0 else (Le, Lt)
        closed = closed.where(weak(y, start, evaluate=False))
        interior = interior.where(strict(y, start, evaluate=False))
    return substitute(goal.difference, {x: y}), closed, interior


def _holds_from(condition: Boolean, x: Symbol, start: Expr, domain: Domain) -> bool:
    """Return True only if a condition is a linear inequality in x that holds at the start."""
    if not condition.is_Relational or condition.rel_op in ("==", "!="):
        return False
    constant, moving = difference(condition.gts, condition.lts).as_independent(x, as_Add=True)
    slope, power = moving.as_independent(x, as_Add=False)
    if power != x or not passes(domain.signs, slope):
        return False
    if start.is_infinite:
        return domain.has_sign(slope if start == oo else -slope, strict=False)
    at_start = constant + slope * with_arithmetic_evaluated(start)
    return domain.has_sign(at_start, strict=condition.rel_op in ("<", ">"))


def _require_limit(goal: Inequality, x: Symbol, direction: int, value: Expr) -> None:
    """Reject unless the difference tends to the value as x tends to ±∞, in the direction given."""
    names = {symbol.name for symbol in goal.free_symbols | value.free_symbols}
    distance = Symbol("p" + "p" * max(map(len, names)), positive=True)  # a name that is not taken
    moved = substitute(goal.difference, {x: x + direction * distance})
    for case in read(Eq(moved, value, evaluate=False), goal.domain.assuming)[0]:
        require(distance in case.free, "there is no limit")
        limits = []
        for term in case.terms:
            require(not term.variables, "no rule gives the limit of an integral")
            limit = limit_at_end(term.body, distance, oo, case.region + term.guards)
            require(limit == 0 or not (term.indices or term.guards), "no rule gives this limit")
            limits.append(limit)
        require(vanishes(Add(*limits), case.region), "the limit is not {}", value)


SIGN_RULES = (
    *(Evident, Summands, Factors, Pointwise, EitherSign),
    *(Replace, Abbreviate, Increasing, Powers, Squares),
    *(Monotone, Stepwise),
)
