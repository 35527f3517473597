"""The tactic that chooses one step for an integral from the shape of its integrand.

It works like a table of integrals:

- A polynomial times exp(−ax² + bx) has an antiderivative up to a bare Gaussian, by Hermite's
  reduction.
- A factor erf, atan or log is removed by parts, since its derivative is simpler than it is.
- On the half-line and the unit interval, there are Euler's integrals and a few classical ones.
- On the line, the module `gaussians` cites a lemma.

In all functions here, `i` is the position of the term in the goal, and x is the variable.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sympy import Add, Expr, Mul, Poly, Pow, S, Symbol, atan, div, erf, exp, log, pi, sqrt

from ...checker.algebra import vanishes
from ...checker.effort import Rejected, check_budget, expanded, factored, passes
from ...checker.exponentials import exponent_and_rest, quadratic_coefficients
from ...checker.goals import Goal
from ...checker.primitives import NthDerivative, UnitSymbol, derivative, erfc, runs_over_line
from ...checker.rules import Change, Euler, Parts, Rewrite, Rule
from ...checker.signs import known_sign
from .. import lemmas
from ..groups import alone
from ..shifts import SEQUENCES
from ..symbols import in_fixed_order
from .antiderivatives import antiderivative, combination
from .gaussians import by_lemma, distributed, is_power_of_sum, next_variables, square_root

# The functions that are themselves integrals of simpler ones, so that parts removes them.
_INTEGRAL_FUNCTIONS = (erf, erfc, atan, log)
_MAX_DEGREE = 200  # of a polynomial in Hermite's reduction


def integrate(goal: Goal) -> Iterator[Rule]:
    """Take one step toward the value of an integral. Derivatives in it must be done first."""
    for i, term in enumerate(goal.terms):
        if not term.body.has(NthDerivative):
            for x in next_variables(term):
                with suppress(Rejected):
                    yield from _steps(goal, i, x)


def _steps(goal: Goal, i: int, x: Symbol) -> Iterator[Rule]:
    """Yield the steps that suit one integrand, the best first."""
    body = goal.terms[i].body
    simplified = _simplified(body, x)
    if simplified != body:
        yield Rewrite(alone(goal, i), (simplified,))

    exponent, rest = exponent_and_rest(body)
    _, varying = rest.as_independent(x, as_Add=False)
    sums = [factor for factor in Mul.make_args(varying) if is_power_of_sum(factor)]
    sums_are_polynomials = all(factor.is_polynomial(x) for factor in sums)
    has_integral_function = _integral_functions(varying, x) != 1
    arguments = [f.args[-1] for f in body.atoms(*_INTEGRAL_FUNCTIONS, *SEQUENCES)]
    if varying.is_polynomial(x) and passes(quadratic_coefficients, exponent, x):
        yield _polynomial_times_exponential(goal, i, x)
    elif any(_has_square_root(e, x) for e in (*arguments, exponent)):
        yield _power_substitution(i, x, S(2))
    elif sums_are_polynomials and has_integral_function:
        yield from _remove_integral_function(goal, i, x)
    elif not runs_over_line(x) and not varying.has(*SEQUENCES):
        yield Euler(i, x)
        yield from _cauchy_schloemilch(goal, i, x)
        if (power := _simplifying_power(varying, x)) != 1:
            yield _power_substitution(i, x, power)
        yield from _power_of_polynomial(goal, i, x)

    # On a half-line, a polynomial beside Laguerre polynomials is better left whole.
    if sums and (runs_over_line(x) or not sums_are_polynomials):
        yield distributed(goal, i, sums[0])
    if runs_over_line(x) and not sums and not has_integral_function:
        yield from by_lemma(goal, i, x)


def _simplified(product: Expr, x: Symbol) -> Expr:
    """Write each factor (c·exp(q))ⁿ as cⁿ·exp(nq), and cancel a denominator if that removes it."""
    rational, others = [], []
    for factor in Mul.make_args(product):
        exponent, rest = exponent_and_rest(factor.base if factor.is_Pow else S.One)
        if exponent.has(x):
            others += [rest**factor.exp, exp(factor.exp * exponent)]
        elif factor.has(x) and factor.is_rational_function():
            rational.append(factor)
        else:
            others.append(factor)
    quotient = Mul(*rational)
    if not quotient.is_polynomial(x) and (cancelled := factored(quotient)).is_polynomial(x):
        return Mul(cancelled, *others)
    return Mul(*rational, *others)


def _power_substitution(i: int, x: Symbol, power: Expr) -> Change:
    """Return the substitution of a power of x for x."""
    return Change(i, x, scale=S.One, offset=S.Zero, power=power)


def _has_square_root(e: Expr, x: Symbol) -> bool:
    """Return whether an expression holds an odd power of √x."""
    return any(p.base == x and (2 * p.exp).is_odd for p in e.atoms(Pow))


def _simplifying_power(product: Expr, x: Symbol) -> Expr:
    """Return p such that putting xᵖ for x helps a product of powers of x and one other base.

    On the unit interval it makes 1 − x of the base 1 − x^q. On the half-line it removes √x. If
    neither applies, return 1.
    """
    bases = {factor.as_base_exp()[0] for factor in Mul.make_args(product)} - {x, S.One}
    if len(bases) != 1:
        return S.One
    if not isinstance(x, UnitSymbol):
        return S(2) if _has_square_root(product, x) else S.One
    base, q = (1 - bases.pop()).as_base_exp()
    return 1 / q if base == x and q.is_Integer else S.One


def _polynomial_times_exponential(goal: Goal, i: int, x: Symbol) -> Parts:
    """Return the rule that integrates a polynomial times exp(−ax² + bx + c), over any range."""
    g, gaussian = _hermite_reduction(goal.terms[i].body, x)
    if gaussian != 0 and not runs_over_line(x):
        return Parts(alone(goal, i), x, g + _antiderivative_of_gaussian(gaussian, x))
    return Parts(alone(goal, i), x, g, gaussian)


def _hermite_reduction(product: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """Write p·exp(q) as G′ plus a constant times exp(q), and return G and that bare Gaussian.

    Here p is a polynomial, and q is −ax² + bx + c. With G = g·exp(q), the polynomial g must solve
    g′ + (b − 2ax)g + constant = p, which gives its coefficients from the highest power down. If a
    is 0, the constant is 0 too.
    """
    exponent, rest = exponent_and_rest(product)
    a, b, _ = (S.Zero if vanishes(c) else c for c in quadratic_coefficients(exponent, x))
    constant, varying = rest.as_independent(x, as_Add=False)
    exponential, polynomial = constant * exp(exponent), Poly(expanded(varying), x)
    check_budget(polynomial.degree(), _MAX_DEGREE)
    if a == b == 0:
        return polynomial.integrate().as_expr() * exponential, S.Zero
    remainder = polynomial.all_coeffs()[::-1]  # by the power of x
    terms = []
    # The term c·xᵈ of g contributes dc·x^(d−1) + bc·xᵈ − 2ac·x^(d+1), whose top power must cancel.
    for d in reversed(range(len(remainder) if a == 0 else len(remainder) - 1)):
        c = remainder[d] / factored(b) if a == 0 else expanded(-remainder[d + 1] / (2 * a))
        terms.append(c * x**d)
        remainder[d] -= b * c
        if d > 0:
            remainder[d - 1] -= d * c
    gaussian = S.Zero if a == 0 else expanded(remainder[0]) * exponential
    return Add(*terms) * exponential, gaussian


def _antiderivative_of_gaussian(gaussian: Expr, x: Symbol) -> Expr:
    """Return an antiderivative of a bare Gaussian. On the half-line it is the one that decays."""
    exponent, constant = exponent_and_rest(gaussian)
    a, b, c = quadratic_coefficients(exponent, x)
    r = square_root(a)
    z = r * x - factored(b / (2 * r))
    error_function = erf(z) if isinstance(x, UnitSymbol) else -erfc(z)
    return constant * sqrt(pi) / (2 * r) * exp(expanded(c + b**2 / (4 * a))) * error_function


def _integral_functions(product: Expr, x: Symbol) -> Expr:
    """Return the product of the factors that are powers of erf, erfc, atan or log, and hold x."""
    factors = (factor for factor in Mul.make_args(product) if factor.has(x))
    return Mul(*(f for f in factors if isinstance(f.as_base_exp()[0], _INTEGRAL_FUNCTIONS)))


def _remove_integral_function(goal: Goal, i: int, x: Symbol) -> Iterator[Rule]:
    """Integrate uv by parts, where u holds the factors such as erf, and is differentiated."""
    term = goal.terms[i]
    u = _integral_functions(term.body, x)
    v = term.body / u
    _, rest = exponent_and_rest(v)
    if rest.is_polynomial(x):
        g, gaussian = _hermite_reduction(v, x)
    else:
        g, gaussian = antiderivative(v, x, goal.region + term.guards) or S.Zero, S.Zero
    if g != 0:
        parts, slopes = Add.make_args(g), Add.make_args(derivative(u, x))
        remainder = (*(-part * slope for part in parts for slope in slopes), gaussian * u)
        yield Parts(alone(goal, i), x, Add(*(part * u for part in parts)), remainder=remainder)
    elif gaussian != 0:
        base, power = u.as_base_exp()
        if isinstance(base, erf | erfc):
            exponent, constant = exponent_and_rest(gaussian / derivative(base, x))
            if vanishes(derivative(exponent, x)) and not constant.has(x):
                # The integrand is a multiple of erf′ erfⁿ, whose antiderivative is a power of erf.
                _, _, c = quadratic_coefficients(exponent, x)
                yield Parts(alone(goal, i), x, constant * exp(c) / (power + 1) * base * u)
        yield from _as_integral(goal, i, x, in_fixed_order(u.atoms(*_INTEGRAL_FUNCTIONS))[0])


def _as_integral(goal: Goal, i: int, x: Symbol, f: Expr) -> Iterator[Rule]:
    """Write an error function f as its own integral, so that the other can be done first."""
    term, (z,) = goal.terms[i], f.args
    cofactor = replace(term, body=term.body / f)
    if runs_over_line(x):
        lemma, wanted = lemmas.ERFC_INTEGRAL, erfc
    else:
        lemma, wanted = lemmas.ERF_INTEGRAL, erf
    if isinstance(f, wanted):
        yield lemma.use(i, cofactor, b=z)
    elif isinstance(f, erf | erfc):  # Each of the two is 1 minus the other.
        yield Rewrite(alone(goal, i), (cofactor.body, -cofactor.body * wanted(z)))


def _cauchy_schloemilch(goal: Goal, i: int, x: Symbol) -> Iterator[Rule]:
    """Integrate exp(−p² − q²) where pq is constant, as in exp(−x² − 1/x²).

    The square can be completed in two ways, as (p + q)² and as (p − q)². The antiderivative is a
    combination of erfc(p + q) and erfc(p − q).
    """
    body = goal.terms[i].body
    exponent, _ = exponent_and_rest(body)
    constant, varying = exponent.as_independent(x, as_Add=True)
    squares = [-term for term in Add.make_args(varying)]
    if len(squares) != 2 or Mul(*squares).has(x):
        return
    if any(square.as_independent(x, as_Add=False)[1] == x for square in squares):
        yield _power_substitution(i, x, S(2))
    p, q = map(square_root, squares)
    shapes = [exp(constant + 2 * s * p * q) * erfc(p + s * q) * sqrt(pi) for s in (1, -1)]
    if found := combination(body, [derivative(shape, x) for shape in shapes], x):
        yield Parts(alone(goal, i), x, found.of(shapes))


def _power_of_polynomial(goal: Goal, i: int, x: Symbol) -> Iterator[Rule]:
    """Integrate a power of a linear or quadratic polynomial, alone or times an exponential."""
    term = goal.terms[i]
    exponent, rest = exponent_and_rest(term.body)
    constant, varying = rest.as_independent(x, as_Add=False)
    if varying.is_Mul and varying.is_rational_function():  # Take out the polynomial part first.
        numerator, denominator = varying.as_numer_denom()
        quotient, remainder = div(numerator, denominator, x)
        if quotient != 0:
            factor = constant * exp(exponent)
            yield Rewrite(alone(goal, i), (factor * quotient, factor * remainder / denominator))

    base, power = varying.as_base_exp()
    a, b, c = quadratic_coefficients(base, x)  # The base is −ax² + bx + c.
    if a == 0 and power.is_Rational and power < -1 and exponent.has(x):
        # Integration by parts lowers the order of the pole.
        g = constant * exp(exponent) * base ** (power + 1) / (b * power + b)
        yield Parts(alone(goal, i), x, g, remainder=(-g * factored(derivative(exponent, x)),))

    # The other cases need an integrand of the form constant·exp(−rate·base)·base^power.
    rate = factored(-derivative(exponent, x) / derivative(base, x))
    if rate.has(x):
        return
    constant *= exp(expanded(exponent + rate * base))
    if rate == 0 and a == 0 and power == -1:
        g = log(base * known_sign(base, ())) / b
    elif rate == 0 and a == 0:
        g = base ** (power + 1) / (b * power + b)
    elif rate == 0 and power == -1:
        r = square_root(-4 * a * c - b**2)
        g = 2 * atan(expanded((b - 2 * a * x) / r)) / r
    elif a == 0 and power == -S.Half:
        g = -sqrt(pi) * erfc(square_root(rate) * sqrt(base)) / (b * square_root(rate))
    else:
        if power == -1:
            yield lemmas.RECIPROCAL_INTEGRAL.use(i, replace(term, body=constant), c=rate, q=base)
        return
    yield Parts(alone(goal, i), x, constant * g)
