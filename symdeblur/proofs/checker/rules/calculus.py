"""Integrals and derivatives."""

from dataclasses import dataclass, replace

from sympy import Add, Expr, Mul, Pow, S, Symbol, erf, exp, gamma, pi, sqrt

from ..algebra import vanishes
from ..convergence import boundary, orders, polynomial
from ..effort import build, expanded, put, require
from ..goals import Goal, Term, is_index
from ..primitives import Derived, binds, derivative, erfc, span
from ..regions import Region, implies, whole
from ..regularity import (
    coefficients,
    evaluated,
    exponent_and_rest,
    positive,
    quadratic,
    real,
    regular,
    sign,
)
from .groups import (
    Group,
    algebra_facts,
    linearity_facts,
    merged,
    replaced,
    require_equal,
    substituted,
)


@dataclass(frozen=True)
class Change:
    """An index or a variable v is replaced by scale·v^power + offset, which has the same range."""

    term: int
    symbol: Symbol
    scale: Expr
    offset: Expr
    power: Expr = S.One

    def facts_used(self, goal: Goal) -> set[str]:
        keys = linearity_facts(goal, self.term)
        if not self.symbol.is_integer:
            keys.add("change" if span(self.symbol)[0] == 0 else "substitution")
        return keys

    def apply(self, goal: Goal) -> list[Goal]:
        v, term = self.symbol, goal.terms[self.term]
        scale, offset, p = map(S, (self.scale, self.offset, self.power))
        value, region = scale * v**p + offset, goal.region + term.guards
        require(not (scale.has(*term.bound) or offset.has(v)), "the change is not linear")
        if v in term.indices:
            require(scale in (1, -1) and p == 1 and whole(offset), "the change misses integers")
            return substituted(goal, self.term, v, [value])
        require(v in term.variables and p.is_Rational and p > 0, "no such variable")
        for part in (scale, offset):
            regular(part, region)
        require(direction := sign(scale, region), "the scale is not real")
        low, high = span(v)
        if low != 0:  # The line may be moved off the real axis if it meets no singularity.
            kept = p == 1 and (real(offset, region) or _entire(term.body, v, region))
        elif high == 1:
            kept = (scale, offset) in ((1, 0), (-1, 1))
        else:
            kept = direction > 0 and offset == 0
        require(kept, "the change does not keep the range")
        body = direction * derivative(value, v) * put(term.body, {v: value})
        return replaced(goal, self.term, [goal.admit(replace(term, body=body))])


def _entire(e: Expr, x: Symbol, region: Region) -> bool:
    """Whether an integrand is a polynomial times a Gaussian."""
    exponent, rest = exponent_and_rest(e)
    return polynomial(rest, x, region) and positive(quadratic(exponent, x)[0], region)


@dataclass(frozen=True)
class Fold:
    """The integral of f(x) over the line is that of f(x) + f(−x) from 0 to ∞.

    A group over one of these ranges becomes `bodies` over the other, in a `new` variable.
    """

    group: Group
    variable: Symbol
    new: Symbol
    bodies: tuple[Expr, ...]

    def facts_used(self, goal: Goal) -> set[str]:
        return {"change"} | algebra_facts(goal, self.group, *self.bodies)

    def apply(self, goal: Goal) -> list[Goal]:
        term, x, y = merged(goal, self.group), self.variable, self.new
        kinds = {Symbol(x.name, real=True), Symbol(x.name, positive=True)}
        require(x in term.variables and {x, y} == kinds and y not in term.symbols, "no such range")
        moved = replace(term, variables=tuple(y if v == x else v for v in term.variables))
        parts = [goal.admit(replace(moved, body=body)) for body in self.bodies]
        sides = [(y, Add(*self.bodies)), (x, term.body)]
        (p, half), (r, line) = sides if y.is_positive else sides[::-1]
        require_equal(goal, replace(term, body=half), put(line, {r: p}) + put(line, {r: -p}))
        return replaced(goal, self.group, parts)


@dataclass(frozen=True)
class Parts:
    """The integrand is G′, plus a bare Gaussian on the whole line, plus a `remainder` that stays.

    What is left of G′ is the limit of G at each end. A multiple of a Gaussian leaves nothing.
    """

    group: Group
    variable: Symbol
    antiderivative: Expr
    gaussian: Expr = S.Zero
    remainder: tuple[Expr, ...] = ()

    def facts_used(self, goal: Goal) -> set[str]:
        keys = algebra_facts(goal, self.group, self.antiderivative, *self.remainder)
        on_line = span(self.variable)[0] != 0
        if on_line and self.antiderivative != 0:
            keys.add("parts")
        if not on_line or self.antiderivative.has(erf, erfc):
            keys.add("fundamental")
        if self.gaussian != 0:
            keys.add("gauss")
        return keys

    def apply(self, goal: Goal) -> list[Goal]:
        term, x, g = merged(goal, self.group), self.variable, self.antiderivative
        require(x in term.variables, "no such variable")
        region, values = goal.region + term.guards, []
        require(g.free_symbols <= goal.free | set(term.bound), "a symbol is unknown")
        regular(g, region)
        bodies = (self.gaussian, *self.remainder)
        _, *kept = (goal.admit(replace(term, body=body)) for body in bodies)
        require_equal(goal, term, Add(derivative(g, x), *bodies))
        for direction, end in zip((-1, 1), span(x), strict=True):
            limits = (boundary(part, x, end, region) for part in Add.make_args(g))
            values += Add.make_args(direction * Add(*limits))
        if self.gaussian != 0:
            exponent, constant = exponent_and_rest(self.gaussian)
            a, b, c = quadratic(exponent, x)
            require(span(x)[0] != 0 and positive(a, region), "the integral is not Gauss's")
            require(not constant.has(x), "the Gaussian is not bare")
            values.append(constant * sqrt(pi) / sqrt(a) * exp(expanded(c + b**2 / (4 * a))))
        results = [goal.admit(replace(term.without(x), body=value)) for value in values]
        return replaced(goal, self.group, results + kept)


@dataclass(frozen=True)
class Euler:
    """The integral of x^(s−1) exp(−c x^p) from 0 to ∞, or of x^(s−1) (1 − x)^(r−1) from 0 to 1.

    That it converges, so that s, r and the real part of c are positive, is known of every term.
    """

    term: int
    variable: Symbol

    def facts_used(self, goal: Goal) -> set[str]:
        return {"euler"} | algebra_facts(goal, self.term)

    def apply(self, goal: Goal) -> list[Goal]:
        term, x = goal.terms[self.term], self.variable
        require(x in term.variables and span(x)[0] == 0, "no such variable")
        exponent, rest = exponent_and_rest(term.body)
        powers, constant = orders(rest, x)
        rates, s = coefficients(exponent, x), powers[S.Zero] + 1
        constant *= exp(rates.pop(S.Zero, S.Zero))
        finite = S.One in powers
        require(not constant.has(x) and len(rates) == 1 - finite, "the integral is not Euler's")
        if finite:
            r = powers[S.One] + 1
            value = build(gamma, [s]) * build(gamma, [r]) / build(gamma, [s + r])
        else:
            ((p, c),) = rates.items()
            value = build(gamma, [s / p]) * build(Pow, [-c, -s / p]) / p
        return replaced(
            goal, self.term, [goal.admit(replace(term.without(x), body=constant * value))]
        )


@dataclass(frozen=True)
class Differentiate:
    """In the nth derivative of f, `count` of the n differentiations are carried out.

    The jth derivative of f is the `formula` at `index` = j, by induction: it is f at 0, and its
    derivative is its next value. With no formula, f is differentiated once.
    """

    term: int
    derivative: Derived
    count: Expr = S.One
    index: Symbol | None = None
    formula: Expr | None = None

    def facts_used(self, goal: Goal) -> set[str]:
        formulas = [] if self.formula is None else [self.formula]
        return {"induction"} | algebra_facts(goal, self.term, *formulas)

    def apply(self, goal: Goal) -> list[Goal]:
        term, count, j, g = goal.terms[self.term], self.count, self.index, self.formula
        f, x, n, u = self.derivative.args
        region, known = goal.region + term.guards, goal.free | set(term.bound)
        require(whole(count) and count.free_symbols <= known, "the count is no integer")
        require(implies(region, count, n - count), "there are not so many derivatives")
        if j is None or g is None:
            require(count == 1, "a formula is missing")
            reached = derivative(f, x)
        else:
            require(is_index(j) and j not in known, "the symbol is not new")
            require(g.free_symbols <= known | {j, x}, "a symbol is unknown")
            require(not binds(g, x), "a symbol is captured")
            regular(g, (*region, j, count - j))
            step = put(g, {j: j + 1}) - derivative(g, x)
            require(vanishes(put(g, {j: S.Zero}) - f, region), "the formula starts wrongly")
            require(
                count == 0 or vanishes(step, (*region, j, count - 1 - j)), "the formula is wrong"
            )
            reached = put(g, {j: count})
        evaluated(reached, {x: u}, region)
        value = Derived(reached, x, n - count, u)
        return _instead(goal, self.term, self.derivative, [Term(v) for v in Add.make_args(value)])


@dataclass(frozen=True)
class Leibniz:
    """The nth derivative of a product, as a sum over the `index`-th derivatives of one `factor`."""

    term: int
    derivative: Derived
    factor: Expr
    index: Symbol

    def facts_used(self, goal: Goal) -> set[str]:
        return {"leibniz"} | algebra_facts(goal, self.term)

    def apply(self, goal: Goal) -> list[Goal]:
        f, x, n, u = self.derivative.args
        k, factors = self.index, Mul.make_args(f)
        require(is_index(k) and k not in goal.terms[self.term].symbols, "the symbol is not new")
        require(self.factor in factors, "no such factor")
        rest = Mul(*(other for other in factors if other != self.factor))
        weight = gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1))
        body = weight * Derived(self.factor, x, k, u) * Derived(rest, x, n - k, u)
        return _instead(goal, self.term, self.derivative, [Term(body, (k, n - k), (k,))])


def _instead(goal: Goal, at: int, factor: Expr, parts: list[Term]) -> list[Goal]:
    """The goal with one factor of a term replaced by terms that add up to it."""
    term = goal.terms[at]
    require(factor in (f.as_base_exp()[0] for f in Mul.make_args(term.body)), "no such factor")
    rest = replace(term, body=term.body / factor)
    return replaced(goal, at, [goal.admit(rest * part) for part in parts])
