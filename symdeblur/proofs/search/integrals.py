"""Reducing Gaussian integrals to the lemmas."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Add, Expr, Mul, Poly, S, Symbol, exp, hermite, pi, powsimp, sqrt

from ..checker.algebra import Algebra
from ..checker.effort import expanded, spend
from ..checker.goals import Goal, Term
from ..checker.regularity import GaussianDerivative, derivative, exponent_and_rest, quadratic
from ..checker.rules import Change, Parts, Rewrite, Rule, Use
from . import lemmas
from .cases import ordered
from .groups import alone, body_of, families, without


def integrate(goal: Goal) -> Iterator[Rule]:
    """One step toward the value of an innermost integral."""
    for i, term in enumerate(goal.terms):
        for d in ordered(term.body.atoms(GaussianDerivative)):
            n, x = d.args
            yield lemmas.RODRIGUES.use(i, replace(term, body=term.body / d), n=n, x=x)
        if term.variables:
            yield _step(goal, i, term.variables[0])


def _step(goal: Goal, i: int, x: Symbol) -> Rule:
    term = goal.terms[i]
    exponent, rest = exponent_and_rest(term.body)
    a, b, c = quadratic(exponent, x)
    outside, inside = rest.as_independent(x, as_Add=False)
    if inside.is_polynomial(x):
        return _gauss(goal, i, x, outside * exp(exponent), inside)

    hermites, degree, scale = [], S.Zero, S.One
    for factor in Mul.make_args(inside):
        base, power = factor.as_base_exp()
        if isinstance(base, hermite):
            hermites += [base] * int(power)
            continue
        coefficient, monomial = expanded(base).as_independent(x, as_Add=False)
        if monomial.as_base_exp()[0] == x:
            degree, scale = degree + monomial.as_base_exp()[1] * power, scale * coefficient**power
        elif power.is_Integer:
            others, parts = without(term.body, factor), Add.make_args(expanded(factor))
            return Rewrite(alone(goal, i), tuple(others * part for part in parts))
        else:
            first, *others = ordered({t for t in Add.make_args(expanded(base)) if t.has(x)})
            cofactor = replace(term, body=without(term.body, factor))
            values = {"a": first, "b": expanded(base) - first, "n": power}
            return lemmas.BINOMIAL.use(i, cofactor, backward=True, **values)

    arguments = {expanded(h.args[1]) for h in hermites}
    if not hermites and (a, b) != (1, 0):
        return Change(i, x, 1 / sqrt(a), b / (2 * a))
    if len(arguments) == 1 and arguments != {x}:
        zero, slope, offset = quadratic(arguments.pop(), x)
        if zero == 0 and slope.is_real and slope.is_nonzero:
            return Change(i, x, 1 / slope, -offset / slope)
    factor = replace(term.without(x), body=outside * scale * exp(c))
    indices = dict(zip("nj", (h.args[0] for h in hermites), strict=False))
    if not hermites:
        return lemmas.POWERS.use(i, factor * Term(sqrt(pi)), x, n=degree)
    if arguments == {x}:
        shape = (len(hermites), a, b == 0)
        if shape == (1, 1, True):
            return lemmas.MOMENTS.use(i, factor * Term(sqrt(pi)), x, j=indices["n"], n=degree)
        pattern = _BARE.get(shape)
        if pattern and degree == 0:
            return pattern.use(i, factor, x, b=b, **indices)
        if pattern and degree.is_Integer and inside.has(x**degree) and scale == 1:
            cofactor = replace(term, body=term.body / (x * hermites[0]))
            return lemmas.RAISING.use(i, cofactor, n=indices["n"], x=x)
    return _explicit(i, term, hermites[0])


# By the number of Hermite polynomials, the Gaussian's a, and whether it is centred.
_BARE = {
    (1, 1, False): lemmas.TRANSFORM,
    (2, 1, True): lemmas.ORTHOGONALITY,
    (1, 2, True): lemmas.NARROW,
    (2, 2, True): lemmas.NARROW_PAIR,
}


def _explicit(i: int, term: Term, h: Expr) -> Use:
    return lemmas.EXPLICIT.use(i, replace(term, body=term.body / h), n=h.args[0], x=h.args[1])


def write_out(goal: Goal) -> Iterator[Use]:
    """A Hermite polynomial as its explicit sum, to be compared with a sum that has none."""
    if any(term.indices and not term.body.has(hermite) for term in goal.terms):
        for i, term in enumerate(goal.terms):
            for h in ordered(term.body.atoms(hermite)):
                if not (term.variables or h.has(*term.indices)):
                    yield _explicit(i, term, h)


def _gauss(goal: Goal, i: int, x: Symbol, wave: Expr, polynomial: Expr) -> Parts:
    """Solve g′ + (b − 2ax) g + constant = polynomial, from the highest power down."""
    a, b, _ = quadratic(exponent_and_rest(wave)[0], x)
    poly = Poly(expanded(polynomial), x)
    spend(poly.degree(), 200)
    rest, g = poly.all_coeffs()[::-1], []
    for d in range(len(rest) - 1, 0, -1):
        top = expanded(-rest[d] / (2 * a))
        g.append(top * x ** (d - 1))
        rest[d - 1] -= b * top
        rest[max(d - 2, 0)] -= (d - 1) * top
    return Parts(alone(goal, i), x, Add(*g) * wave, expanded(rest[0]) * wave)


def by_parts(goal: Goal) -> Iterator[Parts]:
    """Integrands that are the derivative of one of their terms with an index lowered."""
    for group in families(goal):
        first = goal.terms[group[0][0]]
        if len(first.variables) != 1:
            continue
        (x,), total = first.variables, body_of(goal, group)
        for term in (goal.terms[i].renamed(order, first.bound).body for i, order in group):
            lowered = [term / h * hermite(h.args[0] - 1, x) for h in ordered(term.atoms(hermite))]
            for g in lowered or [term / x]:
                slope = derivative(g, x)
                algebra = Algebra(total, slope)
                ours, theirs = algebra.form(total), algebra.form(slope)
                if ours.keys() == theirs.keys():
                    ratio = next(ours[m] / theirs[m] for m in ours)
                    yield Parts(group, x, powsimp(algebra.product(ratio) * g, combine="exp"))
