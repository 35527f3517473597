"""The rules for integrals, and for derivatives of symbolic order.

Every integral in a goal converges absolutely. So by Fubini's theorem, a rule may act on any one
variable of a multiple integral, and treat the others as parameters. Each new term passes
`Goal.admit`, which keeps it so.
"""

from dataclasses import dataclass, replace

from sympy import Add, Expr, Mul, Pow, S, Symbol, erf, exp, gamma, pi, sqrt

from ..algebra import vanishes
from ..arbitrary import ArbitraryFunction
from ..convergence import (
    endpoint_powers,
    is_polynomial_in,
    keeps_its_exponential,
    limit_at_end,
    require_integrable,
)
from ..effort import build, expanded, instantiate, require
from ..exponentials import exponent_and_rest, power_coefficients, quadratic_coefficients
from ..goals import Goal, Term, is_index
from ..primitives import (
    DerivativeVariable,
    NthDerivative,
    UnitSymbol,
    binds,
    derivative,
    erfc,
    integration_range,
    runs_over_line,
)
from ..regions import Region, implies, is_integer_valued
from ..regularity import evaluate_at, require_regular
from ..signs import is_positive, is_real, known_sign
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
    """A change of an index or a variable: the `symbol` v becomes `scale`·v^`power` + `offset`.

    The change must map the range of v onto itself:

    - for an index, it is ±v plus an integer;
    - on the line, it is linear with a real scale, which may depend on the other variables;
    - on the half-line, it is a positive multiple of a power;
    - on the unit interval, it is a power, or 1 minus a power.
    """

    term: int
    symbol: Symbol
    scale: Expr
    offset: Expr
    power: Expr = S.One

    def apply(self, goal: Goal) -> list[Goal]:
        """Make the change in one term. An integrand gets the modulus of the Jacobian."""
        v, term = self.symbol, goal.terms[self.term]
        scale, offset, power = map(S, (self.scale, self.offset, self.power))
        value, region = scale * v**power + offset, goal.region + term.guards
        require(not (scale.has(v) or offset.has(v)), "the change is not linear")
        if v in term.indices:
            bijective = scale in (1, -1) and power == 1 and is_integer_valued(offset)
            require(bijective, "the change misses integers")
            return substituted(goal, self.term, v, [value])

        require(v in term.variables and power.is_Rational and power > 0, "no such variable")
        require_regular(scale, region)
        require_regular(offset, region)
        orientation = known_sign(scale, region)
        require(orientation, "the scale is not real")
        if runs_over_line(v):
            # By Cauchy's theorem, the path of an entire integrand may move off the real axis.
            keeps_range = power == 1 and (
                is_real(offset, region) or _is_polynomial_times_gaussian(term.body, v, region)
            )
        elif isinstance(v, UnitSymbol):
            keeps_range = (scale, offset) in ((1, 0), (-1, 1))
        else:
            keeps_range = orientation > 0 and offset == 0
        require(keeps_range, "the change does not keep the range")
        body = orientation * derivative(value, v) * instantiate(term.body, {v: value})
        return replaced(goal, self.term, [goal.admit(replace(term, body=body))])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts on reindexing, or on substitution over this range."""
        keys = linearity_facts(goal, self.term)
        if self.symbol.is_integer:
            return keys
        if not runs_over_line(self.symbol):
            return keys | {"change"}
        arbitrary = goal.terms[self.term].body.has(ArbitraryFunction)
        return keys | {"line-substitution" if arbitrary else "substitution"}


def _is_polynomial_times_gaussian(e: Expr, x: Symbol, region: Region) -> bool:
    """Return True only if an integrand is a polynomial in x times a Gaussian of real width."""
    exponent, rest = exponent_and_rest(e)
    if not is_polynomial_in(rest, x, region):
        return False
    a, _, _ = quadratic_coefficients(exponent, x)
    return is_positive(a, region)


@dataclass(frozen=True)
class Fold:
    """The integral of f(x) over the line equals that of f(x) + f(−x) over the half-line.

    The rule works in both directions. A `group` of integrals in a `variable` over one of these
    ranges becomes integrals of `bodies` over the other, in a `new` variable of the same name.
    """

    group: Group
    variable: Symbol
    new: Symbol
    bodies: tuple[Expr, ...]

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the group by the integrals over the other range."""
        term, old, new = merged(goal, self.group), self.variable, self.new
        on_line, on_half_line = Symbol(old.name, real=True), Symbol(old.name, positive=True)
        require(old in term.variables and {old, new} == {on_line, on_half_line}, "no such range")
        require(new not in term.symbols, "no such range")
        moved = replace(term, variables=tuple(new if v == old else v for v in term.variables))
        new_terms = [goal.admit(replace(moved, body=body)) for body in self.bodies]
        integrands = {old: term.body, new: Add(*self.bodies)}
        right_half = instantiate(integrands[on_line], {on_line: on_half_line})
        left_half = instantiate(integrands[on_line], {on_line: -on_half_line})
        require_equal(goal, replace(term, body=integrands[on_half_line]), right_half + left_half)
        return replaced(goal, self.group, new_terms)

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the substitution x ↦ −x on a half-line, and of the algebra."""
        return {"change"} | algebra_facts(goal, self.group, *self.bodies)


@dataclass(frozen=True)
class Parts:
    """Integration by parts, the fundamental theorem of calculus and Gauss's integral, in one rule.

    The integrand of a `group` is the sum of three parts:

    - the derivative of the `antiderivative` in the `variable`, which leaves its limits at the ends;
    - a `gaussian`, that is, a constant times exp(−ax² + bx + c), on the whole line only;
    - the terms of a `remainder`, which stay under the integral.

    For example, x² exp(−x²) is the derivative of −x exp(−x²)/2, plus the Gaussian exp(−x²)/2.
    """

    group: Group
    variable: Symbol
    antiderivative: Expr
    gaussian: Expr = S.Zero
    remainder: tuple[Expr, ...] = ()

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the group by the boundary terms, the value of Gauss's integral and the rest."""
        term, x, g = merged(goal, self.group), self.variable, self.antiderivative
        require(x in term.variables, "no such variable")
        require(g.free_symbols <= goal.free | set(term.bound), "a symbol is unknown")
        region = goal.region + term.guards
        require_regular(g, region)
        goal.admit(replace(term, body=self.gaussian))
        remainder = [goal.admit(replace(term, body=body)) for body in self.remainder]
        require_equal(goal, term, Add(derivative(g, x), self.gaussian, *self.remainder))

        values = []
        for sign, end in zip((-1, 1), integration_range(x), strict=True):
            limit = Add(*(limit_at_end(part, x, end, region) for part in Add.make_args(g)))
            values += Add.make_args(sign * limit)
        if self.gaussian != 0:
            values.append(_gauss_integral(self.gaussian, x, region))
        integrated = [goal.admit(replace(term.without(x), body=value)) for value in values]
        return replaced(goal, self.group, integrated + remainder)

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of the facts for each part that is present, and of the algebra."""
        keys = algebra_facts(goal, self.group, self.antiderivative, *self.remainder)
        on_line = runs_over_line(self.variable)
        if on_line and self.antiderivative != 0:
            keys.add("boundary-terms" if self.antiderivative.has(ArbitraryFunction) else "parts")
        if not on_line or self.antiderivative.has(erf, erfc):
            keys.add("fundamental")
        if self.gaussian != 0:
            keys.add("gauss")
        return keys


def _gauss_integral(gaussian: Expr, x: Symbol, region: Region) -> Expr:
    """Return the integral over the line of a constant times exp(−ax² + bx + c), for a > 0."""
    exponent, constant = exponent_and_rest(gaussian)
    a, b, c = quadratic_coefficients(exponent, x)
    require(runs_over_line(x) and is_positive(a, region), "the integral is not Gauss's")
    require(not constant.has(x), "the Gaussian is not bare")
    return constant * sqrt(pi) / sqrt(a) * exp(expanded(c + b**2 / (4 * a)))


@dataclass(frozen=True)
class RepeatedParts:
    """Integration by parts on the line, `count` times, moves derivatives off an arbitrary function.

    The integrand of one `term` is a weight w times the `function` f⁽ⁿ⁾(ax + b), where x is the
    `variable`. With m for the count, which may be a symbol, the integral equals that of
    (−1/a)ᵐ w⁽ᵐ⁾ f⁽ⁿ⁻ᵐ⁾(ax + b). The derivative of w is taken in the new symbol `bound`. If
    `bodies` are given, they must add up to the new integrand, and take its place.

    No boundary terms arise, because every derivative of w has the same decaying exponential as w,
    and all the other factors grow polynomially.
    """

    term: int
    variable: Symbol
    function: ArbitraryFunction
    count: Expr
    bound: DerivativeVariable
    bodies: tuple[Expr, ...] = ()

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the term by one integral for each term of the new integrand."""
        term, x, count = goal.terms[self.term], self.variable, self.count
        region = goal.region + term.guards
        require(x in term.variables and runs_over_line(x), "no such variable")
        in_scope = goal.free | set(term.indices)
        require(count.free_symbols <= in_scope, "a symbol is unknown")
        require(is_integer_valued(count) and implies(region, count), "the count is no integer")
        require(keeps_its_exponential(term.body, x, region), "the boundary terms may not vanish")
        exponent, _ = exponent_and_rest(term.body)
        require_integrable(exp(exponent), [x], region)
        integrand = self.integrand(term)
        require_regular(integrand, region)  # which rejects an order below 0
        bodies = self.bodies or Add.make_args(integrand)
        new_terms = [goal.admit(replace(term, body=body)) for body in bodies]
        require_equal(goal, replace(term, body=integrand), Add(*bodies))
        return replaced(goal, self.term, new_terms)

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of integration by parts without boundary terms, and of the algebra."""
        return {"boundary-terms"} | algebra_facts(goal, self.term, *self.bodies)

    def integrand(self, term: Term) -> Expr:
        """Return the integrand that the integrations by parts leave of the term."""
        x, function, bound = self.variable, self.function, self.bound
        is_factor = function in Mul.make_args(term.body)
        require(isinstance(function, ArbitraryFunction) and is_factor, "no such factor")
        positions = function.coordinates_with(x)
        require(len(positions) == 1, "the variable is not in one argument alone")
        slope = derivative(function.point[positions[0]], x)
        require(not slope.has(*term.variables), "the argument is not linear")
        is_new = isinstance(bound, DerivativeVariable) and not term.body.has(bound)
        require(is_new and bound.assumptions0 == x.assumptions0, "a symbol is captured")
        weight = NthDerivative(instantiate(term.body / function, {x: bound}), bound, self.count, x)
        lowered = function.differentiated(positions[0], -self.count)
        return (-1 / slope) ** self.count * weight * lowered


@dataclass(frozen=True)
class Euler:
    """One `term` is one of Euler's integrals in a `variable` x, times a constant.

    - From 0 to ∞, the integral of x^(s−1) exp(−cxᵖ) is Γ(s/p) c^(−s/p)/p.
    - From 0 to 1, the integral of x^(s−1) (1 − x)^(r−1) is Γ(s)Γ(r)/Γ(s + r).

    The term has passed the test of convergence, so s, r and the real part of c are positive.
    """

    term: int
    variable: Symbol

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the integral by its value."""
        term, x = goal.terms[self.term], self.variable
        require(x in term.variables and not runs_over_line(x), "no such variable")
        exponent, rest = exponent_and_rest(term.body)
        powers, constant = endpoint_powers(rest, x)
        coefficients = power_coefficients(exponent, x)
        constant *= exp(coefficients.pop(S.Zero, S.Zero))
        failure = "the integral is not Euler's"
        require(not constant.has(x), failure)
        s = powers[S.Zero] + 1
        if isinstance(x, UnitSymbol):
            require(not coefficients, failure)
            r = powers[S.One] + 1
            value = build(gamma, [s]) * build(gamma, [r]) / build(gamma, [s + r])
        else:
            require(len(coefficients) == 1, failure)
            ((p, minus_c),) = coefficients.items()
            require(p > 0, failure)
            value = build(gamma, [s / p]) * build(Pow, [-minus_c, -s / p]) / p
        integrated = goal.admit(replace(term.without(x), body=constant * value))
        return replaced(goal, self.term, [integrated])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of Euler's integrals, and of the algebra."""
        return {"euler"} | algebra_facts(goal, self.term)


@dataclass(frozen=True)
class Differentiate:
    """In a `derivative` of order n of a function f, `count` of the n differentiations are done.

    The `formula` gives the jth derivative of f, where j is the `index`. It is verified by induction
    on j: it must be f at j = 0, and its derivative must be its value at j + 1. For example, the
    formula for exp(2x) is 2ʲ exp(2x). With no formula, f is differentiated once.
    """

    term: int
    derivative: NthDerivative
    count: Expr = S.One
    index: Symbol | None = None
    formula: Expr | None = None

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the derivative, which is a factor of the term, by one of order n − count."""
        term, count = goal.terms[self.term], self.count
        _, x, n, u = self.derivative.args
        region, in_scope = goal.region + term.guards, goal.free | set(term.bound)
        integral = is_integer_valued(count) and count.free_symbols <= in_scope
        require(integral, "the count is no integer")
        require(implies(region, count, n - count), "there are not so many derivatives")
        differentiated = self._differentiated(region, in_scope)
        evaluate_at(differentiated, {x: u}, region)  # which rejects a pole at the point
        value = NthDerivative(differentiated, x, n - count, u)
        parts = [Term(part) for part in Add.make_args(value)]
        return _with_factor_replaced(goal, self.term, self.derivative, parts)

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of induction, and of the algebra."""
        formulas = [] if self.formula is None else [self.formula]
        return {"induction"} | algebra_facts(goal, self.term, *formulas)

    def _differentiated(self, region: Region, in_scope: frozenset[Symbol]) -> Expr:
        """Verify the formula, and return the derivative of f of order `count`."""
        f, x, _, _ = self.derivative.args
        count, j, g = self.count, self.index, self.formula
        if j is None or g is None:
            require(count == 1, "a formula is missing")
            return derivative(f, x)
        require(is_index(j) and j not in in_scope, "the symbol is not new")
        require(g.free_symbols <= in_scope | {j, x}, "a symbol is unknown")
        require(not binds(g, x), "a symbol is captured")
        require_regular(g, (*region, j, count - j))
        step = instantiate(g, {j: j + 1}) - derivative(g, x)
        require(vanishes(instantiate(g, {j: S.Zero}) - f, region), "the formula starts wrongly")
        require(count == 0 or vanishes(step, (*region, j, count - 1 - j)), "the formula is wrong")
        return instantiate(g, {j: count})


@dataclass(frozen=True)
class Leibniz:
    """Leibniz's rule: a `derivative` (gh)⁽ⁿ⁾ is the sum of C(n, k) g⁽ᵏ⁾ h⁽ⁿ⁻ᵏ⁾ over k from 0 to n.

    Here g is the `factor`, h is the rest of the product, and k is the new `index`.
    """

    term: int
    derivative: NthDerivative
    factor: Expr
    index: Symbol

    def apply(self, goal: Goal) -> list[Goal]:
        """Replace the derivative, which is a factor of the term, by the sum."""
        f, x, n, u = self.derivative.args
        k, factors = self.index, Mul.make_args(f)
        require(is_index(k) and k not in goal.terms[self.term].symbols, "the symbol is not new")
        require(self.factor in factors, "no such factor")
        rest = Mul(*(other for other in factors if other != self.factor))
        binomial = gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1))
        body = binomial * NthDerivative(self.factor, x, k, u) * NthDerivative(rest, x, n - k, u)
        total = Term(body, guards=(k, n - k), indices=(k,))
        return _with_factor_replaced(goal, self.term, self.derivative, [total])

    def facts_used(self, goal: Goal) -> set[str]:
        """Return the keys of Leibniz's rule, and of the algebra."""
        return {"leibniz"} | algebra_facts(goal, self.term)


def _with_factor_replaced(goal: Goal, at: int, factor: Expr, parts: list[Term]) -> list[Goal]:
    """Return the goal with one factor of a term replaced by `parts`, which add up to the factor."""
    term = goal.terms[at]
    require(factor in (f.as_base_exp()[0] for f in Mul.make_args(term.body)), "no such factor")
    cofactor = replace(term, body=term.body / factor)
    return replaced(goal, at, [goal.admit(cofactor * part) for part in parts])
