"""The tactics for a Gaussian times powers and polynomials of symbolic degree, such as xⁿ H(j, x).

`by_lemma` brings such an integral over the line to the form of one of the `lemmas`, and cites it.
If no lemma fits, `expand_factor` writes one factor as a sum of simpler ones. In all functions here,
`i` is the position of the term in the goal, and x is the variable of integration.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice, permutations

from sympy import Add, Expr, I, Mul, S, Symbol, exp, hermite, pi, sqrt

from ...checker.arbitrary import ArbitraryFunction
from ...checker.effort import expanded, factored, instantiate
from ...checker.exponentials import exponent_and_rest, power_coefficients, quadratic_coefficients
from ...checker.goals import Goal, Term
from ...checker.primitives import derivative, erfc, runs_over_line
from ...checker.rules import Change, Rewrite, Rule, Use
from ...checker.sequences import Laguerre
from ...checker.signs import known_sign
from .. import lemmas
from ..groups import alone, without_factor
from ..shifts import SEQUENCES
from ..symbols import in_fixed_order


def next_variables(term: Term) -> list[Symbol]:
    """Return the variables of a term in which to integrate next, the best first.

    If some run over the line, take only one: that in the fewest polynomials, and then the
    innermost. Otherwise go from the outside, since a lemma may just have brought in an inner one.
    A variable in an arbitrary function cannot be integrated out.
    """
    members, calls = term.body.atoms(*SEQUENCES), term.body.atoms(ArbitraryFunction)
    variables = [x for x in term.variables if not any(call.has(x) for call in calls)]
    on_line = list(filter(runs_over_line, variables))
    if on_line:
        return [min(on_line, key=lambda x: sum(member.has(x) for member in members))]
    return variables[::-1]


def square_root(a: Expr) -> Expr:
    """Return some square root of an expression, with no radical over a square."""
    number, rest = factored(a).as_coeff_Mul()
    if rest.has(I):
        return square_root(a / I) * (1 + I) / sqrt(2)
    roots = []
    for factor in Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        if known_sign(base, ()) < 0:
            roots.append(I**exponent * (-base) ** (exponent / 2))
        else:
            roots.append(base ** (exponent / 2))
    return sqrt(number) * Mul(*roots)


def by_lemma(goal: Goal, i: int, x: Symbol) -> Iterator[Rule]:
    """Take one step on a Gaussian times powers and Hermite polynomials, over the whole line."""
    term = goal.terms[i]
    exponent, rest = exponent_and_rest(term.body)
    a, b, c = quadratic_coefficients(exponent, x)
    constant, varying = rest.as_independent(x, as_Add=False)

    # Write the varying part as scale·x^degree times Hermite polynomials.
    hermites, degree, scale = [], S.Zero, S.One
    for factor in Mul.make_args(varying):
        base, power = factor.as_base_exp()
        if isinstance(base, hermite):
            hermites += [base] * int(power)
            continue
        if isinstance(base, SEQUENCES):
            if isinstance(base, Laguerre) and base.args[1] == -S.Half:
                n, _, z = base.args
                yield lemmas.EVEN_HERMITE.use(i, _divided(term, base), n=n, x=square_root(z))
            return
        coefficient, monomial = expanded(base).as_independent(x, as_Add=False)
        variable, inner_power = monomial.as_base_exp()
        if variable != x:
            yield _by_binomial_theorem(i, term, factor, x)
            return
        degree += inner_power * power
        scale *= coefficient**power

    cofactor = replace(term.without(x), body=constant * scale * exp(c))
    arguments = {expanded(h.args[1]) for h in hermites}
    if not hermites:
        if b != 0 and varying != x**degree:  # After a shift, it would no longer look like a power.
            yield Rewrite(alone(goal, i), (constant * scale * x**degree * exp(exponent),))
        if (a, b) != (1, 0):  # Complete the square, to reach exp(−x²).
            yield Change(i, x, 1 / square_root(a), expanded(b / (2 * a)))
        yield lemmas.GAUSSIAN_MOMENTS.use(i, cofactor * Term(sqrt(pi)), x, n=degree)
    elif arguments == {x}:
        # The lemmas call the indices n and j, and the coefficient in the exponent b.
        values = dict(zip("nj", (h.args[0] for h in hermites), strict=False))
        standard_weight = (a, b) == (1, 0)
        lemma = _lemma_for_hermites(len(hermites), a, b)
        if standard_weight and len(hermites) == 1:
            normalised = cofactor * Term(sqrt(pi))
            yield lemmas.HERMITE_MOMENTS.use(i, normalised, x, j=values["n"], n=degree)
        elif standard_weight and len(hermites) > 2:
            yield _linearised(i, term, hermites[0], hermites[1])
        elif lemma and degree == 0:
            yield lemma.use(i, cofactor, x, b=b, **values)
        elif lemma and degree.is_Integer and varying.has(x**degree) and scale == 1:
            # Absorb one factor x after another, until the lemma fits.
            rest_of_term = _divided(term, x * hermites[0])
            yield lemmas.HERMITE_RECURRENCE.use(i, rest_of_term, n=values["n"], x=x)
    elif len(arguments) == 1:
        line = power_coefficients(arguments.pop(), x)
        if line.keys() <= {0, 1}:  # Make the common argument the variable.
            slope, offset = factored(line[S.One]), line.get(S.Zero, S.Zero)
            yield Change(i, x, 1 / slope, -offset / slope)


def _lemma_for_hermites(count: int, a: Expr, b: Expr) -> lemmas.Pattern | None:
    """Return the lemma for the integral of so many Hermite polynomials times exp(−ax² + bx)."""
    if b != 0:
        return lemmas.LAPLACE_TRANSFORM if (count, a) == (1, 1) else None
    centred = {
        (2, 1): lemmas.ORTHOGONALITY,
        (1, 2): lemmas.SQUARED_WEIGHT,
        (2, 2): lemmas.SQUARED_WEIGHT_PAIR,
    }
    return centred.get((count, a))


def expand_factor(goal: Goal) -> Iterator[Rule]:
    """As a last resort, write one factor of the first integrand as a sum of simpler ones."""
    for i, term in enumerate(goal.terms):
        if variables := next_variables(term):
            yield from islice(_expansions(goal, i, variables[0]), 1)
            return


def _expansions(goal: Goal, i: int, x: Symbol) -> Iterator[Rule]:
    """Yield the ways to expand an integrand, those that leave the fewest sums first."""
    term = goal.terms[i]
    exponent, rest = exponent_and_rest(term.body)
    constant, varying = rest.as_independent(x, as_Add=False)
    powers = [factor.as_base_exp() for factor in Mul.make_args(varying)]
    polynomials = [p for p, n in powers if isinstance(p, hermite | Laguerre) for _ in range(n)]
    if runs_over_line(x) and isinstance(varying, hermite) and varying.args[1] == x:
        a, b, c = quadratic_coefficients(exponent, x)
        cofactor = replace(term.without(x), body=constant * exp(c))
        if constant.has(ArbitraryFunction) and known_sign(a - 1, ()) > 0:
            # The weight of an arbitrary function is compared by algebra, so it must hold no sum.
            yield lemmas.NARROWER_GAUSSIAN.use(
                i, cofactor, x, n=varying.args[0], b=b, q=factored(a - 1)
            )
        yield lemmas.ANY_GAUSSIAN.use(i, cofactor, x, n=varying.args[0], b=b, c=a)
    if runs_over_line(x) and len(polynomials) == 2 and varying == Mul(*polynomials):
        yield from _by_rodrigues(i, term, x, polynomials)
    for p, q in combinations(polynomials, 2):
        if p.func is q.func is hermite and p.args[1] == q.args[1]:
            yield _linearised(i, term, p, q)
    yield from (distributed(goal, i, f) for f in Mul.make_args(varying) if is_power_of_sum(f))
    # A polynomial of the variable itself comes last, since the lemmas can handle it as it is.
    for p in sorted(polynomials, key=lambda p: p.args[-1] == x):
        offset, multiple_of_x = expanded(p.args[-1]).as_independent(x, as_Add=True)
        if p.func is hermite and offset != 0 and len(polynomials) > 1:
            cofactor = _divided(term, p)
            yield lemmas.ADDITION_FORMULA.use(i, cofactor, n=p.args[0], x=multiple_of_x, b=offset)
        yield as_explicit_sum(i, term, p)
    for base, power in powers:
        if base.is_Add and not power.is_number:
            yield _by_binomial_theorem(i, term, base**power, x)


def _by_rodrigues(i: int, term: Term, x: Symbol, pair: list[Expr]) -> Iterator[Rule]:
    """Integrate by parts, if one of two Hermite polynomials H(j, z) has its own weight exp(−z²).

    By Rodrigues' formula that product is a jth derivative, which passes to the other polynomial.
    """
    exponent, rest = exponent_and_rest(term.body)
    for weighted, other in permutations(pair):
        z = weighted.args[-1]
        left_over = expanded(exponent + z**2)
        line = power_coefficients(other.args[-1], x)
        both_hermite = weighted.func is other.func is hermite
        if left_over.has(x) or not (both_hermite and line.keys() <= {0, 1}):
            continue
        if z != x:  # Make z the variable first.
            slope, offset = factored(derivative(z, x)), instantiate(z, {x: S.Zero})
            yield Change(i, x, 1 / slope, expanded(-offset / slope))
        else:
            cofactor = replace(term.without(x), body=rest / (weighted * other) * exp(left_over))
            j, n = weighted.args[0], other.args[0]
            a, b = line[S.One], line.get(S.Zero, S.Zero)
            yield lemmas.REPEATED_PARTS.use(i, cofactor, x, j=j, n=n, a=a, b=b)


def is_power_of_sum(factor: Expr) -> bool:
    """Return whether a factor is a sum, or a given positive power of one."""
    base, power = factor.as_base_exp()
    return bool(base.is_Add and power.is_Integer and power > 0)


def distributed(goal: Goal, i: int, factor: Expr) -> Rewrite:
    """Return the rule that multiplies out one factor of a term, which is a power of a sum."""
    others = without_factor(goal.terms[i].body, factor)
    # Expanding would also multiply out the arguments of erfc, and hide the sign that they have.
    parts = factor.args if factor.is_Add and factor.has(erfc) else Add.make_args(expanded(factor))
    return Rewrite(alone(goal, i), tuple(others * part for part in parts))


def as_explicit_sum(i: int, term: Term, polynomial: Expr) -> Use:
    """Return the rule that writes a Hermite or Laguerre factor of a term as its explicit sum."""
    cofactor = _divided(term, polynomial)
    if isinstance(polynomial, Laguerre):
        n, a, x = polynomial.args
        return lemmas.LAGUERRE_EXPLICIT.use(i, cofactor, n=n, a=a, x=x)
    n, x = polynomial.args
    return lemmas.HERMITE_EXPLICIT.use(i, cofactor, n=n, x=x)


def _by_binomial_theorem(i: int, term: Term, power: Expr, x: Symbol) -> Use:
    """Return the rule that expands a factor (a + b)ⁿ in the powers of a term a that holds x."""
    base, n = power.as_base_exp()
    total = expanded(base)
    a, *_ = in_fixed_order(t for t in Add.make_args(total) if t.has(x))
    cofactor = replace(term, body=without_factor(term.body, power))
    return lemmas.BINOMIAL_THEOREM.use(i, cofactor, backward=True, a=a, b=total - a, n=n)


def _linearised(i: int, term: Term, p: Expr, q: Expr) -> Use:
    """Return the rule that writes a product of two Hermite polynomials as a sum of single ones."""
    return lemmas.LINEARISATION.use(i, _divided(term, p * q), j=p.args[0], n=q.args[0], x=p.args[1])


def _divided(term: Term, factor: Expr) -> Term:
    """Return a term with its body divided by one of its factors."""
    return replace(term, body=term.body / factor)
