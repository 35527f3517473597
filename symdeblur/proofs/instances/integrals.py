"""Exact definite integrals of polynomials times exponentials and erf, for single instances.

The integrand is multiplied out into terms P(x) exp(−ax² + bx), each perhaps times one erf or one
fractional power of x. The antiderivative of such a term is found by the method of undetermined
coefficients, with integration by parts for erf, and is then evaluated at both ends. No formula is
shared with the checker, so that proofs and instances test each other. `point_values` calls this.
"""

from collections import defaultdict
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Poly, S, Symbol, erf, exp, oo, pi, sqrt

from ..checker.effort import build, check_budget, expanded
from ..checker.exponentials import quadratic_coefficients
from .enclosures import upper_bound
from .failures import NoValueAtPoint, expect
from .signs import INFINITIES, compare, is_real, sign
from .unknowns import VaryingRemainder, remainder, variables_of

_DIVERGES = "{} may diverge"

# The largest integrands that are multiplied out.
_HIGHEST_POWER = 5_000
_MOST_PRODUCTS = 2_000
_MOST_MONOMIAL_PRODUCTS = 10**6


class _ExponentialProduct(NamedTuple):
    """The function factor · exp(exponent) · polynomial.

    The factor is a constant, except that it may contain erf and fractional powers.
    """

    factor: Expr
    exponent: Expr
    polynomial: Poly


class _GaussianTerm(NamedTuple):
    """The function factor · exp(−ax² + bx) · Σ coefficients[j] x^j, where a and b may be 0."""

    factor: Expr
    a: Expr
    b: Expr
    coefficients: list[Expr]


def definite_integral(integrand: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
    """Return the integral over x from `low` to `high`, either of which may be infinite.

    The part of the integrand that comes from the remainder of a series in x has no formula. It
    contributes at most its greatest absolute value times the length of the range.
    """
    remainders = [part for part in integrand.atoms(VaryingRemainder) if part.has(x)]
    if not remainders:
        return _exact_integral(integrand, x, low, high)
    known = integrand.xreplace(dict.fromkeys(remainders, S.Zero))
    unknown = expanded(integrand - known)
    radius = upper_bound(unknown) * upper_bound(high - low)
    outer_variables = [v for v in variables_of(sympy.Tuple(unknown, low, high)) if v != x]
    error = remainder(radius, is_real(unknown), outer_variables)
    return _exact_integral(known, x, low, high) + error


def _exact_integral(integrand: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
    """Return the integral of an explicit function."""
    antiderivative: list[_GaussianTerm] = []
    tabulated: list[Expr] = []  # the integrals of terms that have no antiderivative of this form
    for factor, exponent, polynomial in _multiplied_out(integrand, x):
        constant, special = factor.as_independent(x, as_Add=False)
        a, b, c = quadratic_coefficients(exponent, x)
        term = _GaussianTerm(constant * exp(expanded(c)), a, b, polynomial.all_coeffs()[::-1])
        if special == 1:
            antiderivative += _antiderivative(term, x)
        elif isinstance(special, erf):
            by_parts, leftover = _by_parts(term, special, x)
            antiderivative += by_parts
            if leftover != 0:
                integral = _gaussian_times_erf(a, b, *_slope_and_offset(special, x), (low, high))
                tabulated.append(term.factor * leftover * integral)
        else:
            base, power = special.as_base_exp()
            expect(base == x and power.is_Rational and (low, high) == (0, oo))
            tabulated.append(_euler_integral(term, power))
    return Add(_at_end(antiderivative, x, high), -_at_end(antiderivative, x, low), *tabulated)


def _multiplied_out(integrand: Expr, x: Symbol) -> list[_ExponentialProduct]:
    """Return products that add up to the integrand."""
    check_budget()
    one = Poly(1, x)
    if integrand == 0:
        return []
    if not integrand.has(x):
        return [_ExponentialProduct(integrand, S.Zero, one)]
    if integrand == x:
        return [_ExponentialProduct(S.One, S.Zero, Poly(x, x))]
    if isinstance(integrand, exp):
        return [_ExponentialProduct(S.One, integrand.args[0], one)]
    if isinstance(integrand, sympy.sin | sympy.cos | sympy.sinh | sympy.cosh):
        return _multiplied_out(integrand.rewrite(exp), x)
    if integrand.is_Add:
        if _is_sum_of_monomials(integrand, x):
            return [_ExponentialProduct(S.One, S.Zero, Poly(expanded(integrand), x))]
        return _collected([part for term in integrand.args for part in _multiplied_out(term, x)])
    if integrand.is_Mul:
        return _product([_multiplied_out(factor, x) for factor in integrand.args], x)
    if integrand.is_Pow and integrand.exp.is_Integer and integrand.exp > 0:
        check_budget(integrand.exp, _HIGHEST_POWER)
        return _product([_multiplied_out(integrand.base, x)] * int(integrand.exp), x)
    expect(isinstance(integrand, erf) or (integrand.is_Pow and integrand.base == x))
    return [_ExponentialProduct(integrand, S.Zero, one)]


def _is_sum_of_monomials(total: Expr, x: Symbol) -> bool:
    """Return whether a sum is a polynomial in x that is multiplied out already."""
    dependent_parts = (term.as_independent(x, as_Add=False)[1] for term in total.args)
    bases = {part.as_base_exp()[0] for part in dependent_parts}
    return bool(bases <= {1, x} and total.is_polynomial(x))


def _product(sums: list[list[_ExponentialProduct]], x: Symbol) -> list[_ExponentialProduct]:
    """Multiply out a product of sums."""
    result = [_ExponentialProduct(S.One, S.Zero, Poly(1, x))]
    for terms in sums:
        check_budget(len(result) * len(terms), _MOST_PRODUCTS)
        check_budget(_most_monomials(result) * _most_monomials(terms), _MOST_MONOMIAL_PRODUCTS)
        products = [
            _ExponentialProduct(
                left.factor * right.factor,
                left.exponent + right.exponent,
                left.polynomial * right.polynomial,
            )
            for left in result
            for right in terms
        ]
        result = _collected(products)
    return result


def _most_monomials(terms: list[_ExponentialProduct]) -> int:
    """Return the number of monomials in the longest of the polynomials."""
    return max((term.polynomial.length() for term in terms), default=0)


def _collected(terms: list[_ExponentialProduct]) -> list[_ExponentialProduct]:
    """Add up the terms that differ only in the polynomial and in a rational factor."""
    totals: dict[tuple[Expr, Expr], Poly] = {}
    for factor, exponent, polynomial in terms:
        number, rest = factor.as_coeff_Mul()
        totals[rest, exponent] = polynomial * number + totals.get((rest, exponent), 0)
    return [
        _ExponentialProduct(factor, exponent, polynomial)
        for (factor, exponent), polynomial in totals.items()
        if not polynomial.is_zero
    ]


def _slope_and_offset(call: erf, x: Symbol) -> tuple[Expr, Expr]:
    """Return p and r, given erf(px + r)."""
    square, p, r = quadratic_coefficients(call.args[0], x)
    expect(square == 0)
    return p, r


def _elementary_part(term: _GaussianTerm) -> tuple[_GaussianTerm, Expr]:
    """Return the elementary part of a term's antiderivative, and the constant κ that is left over.

    The term's polynomial is written as Q′ + (b − 2ax)Q + κ. The elementary part is the term with Q
    as its polynomial, and κ exp(−ax² + bx) remains to be integrated. If a is 0, then so is κ.
    """
    _, a, b, c = term
    q = [S.Zero] * (len(c) + 1)
    leftover = S.Zero
    if sign(a) != 0:
        for j in range(len(c) - 1, 0, -1):
            q[j - 1] = expanded(((j + 1) * q[j + 1] + b * q[j] - c[j]) / (2 * a))
        leftover = expanded(c[0] - q[1] - b * q[0])
    elif sign(b) != 0:
        for j in reversed(range(len(c))):
            q[j] = expanded((c[j] - (j + 1) * q[j + 1]) / b)
    else:
        q[1:] = [coefficient / (j + 1) for j, coefficient in enumerate(c)]
    return term._replace(coefficients=q), leftover


def _antiderivative(term: _GaussianTerm, x: Symbol) -> list[_GaussianTerm]:
    """Return terms that add up to an antiderivative. One of them may have erf in its factor."""
    elementary, leftover = _elementary_part(term)
    if leftover == 0:
        return [elementary]
    _, a, b, _ = term
    root = build(sympy.Pow, [a, S.Half])
    scale = term.factor * sqrt(pi) / (2 * root) * exp(expanded(b**2 / (4 * a)))
    error_function = erf(root * x - b / (2 * root), evaluate=False)
    return [elementary, _GaussianTerm(scale * error_function, S.Zero, S.Zero, [leftover])]


def _by_parts(term: _GaussianTerm, call: erf, x: Symbol) -> tuple[list[_GaussianTerm], Expr]:
    """Integrate a term times erf(px + r), whose derivative is 2p exp(−(px + r)²)/√π.

    Return an antiderivative of all but κ exp(−ax² + bx) erf(px + r), and that constant κ.
    """
    p, r = _slope_and_offset(call, x)
    elementary, leftover = _elementary_part(term)
    factor = -2 * p * exp(expanded(-(r**2))) / sqrt(pi) * term.factor
    remaining = _GaussianTerm(factor, term.a + p**2, term.b - 2 * p * r, elementary.coefficients)
    boundary = elementary._replace(factor=term.factor * call)
    return [*_antiderivative(remaining, x), boundary], leftover


def _at_end(terms: list[_GaussianTerm], x: Symbol, end: Expr) -> Expr:
    """Return the sum of the terms at one end of the range, or its limit there."""
    if end in INFINITIES:
        return _limit(terms, x, compare(end, S.Zero))
    values = []
    for factor, a, b, coefficients in terms:
        monomials = (c * build(sympy.Pow, [end, S(j)]) for j, c in enumerate(coefficients))
        exponential = exp(expanded(b * end - a * end**2))
        values.append(factor.xreplace({x: end}) * exponential * Add(*monomials))
    return Add(*values)


def _limit(terms: list[_GaussianTerm], x: Symbol, direction: int) -> Expr:
    """Return the limit of the sum of the terms at +∞ or −∞, for a direction of 1 or −1."""
    # The terms that do not decay are multiples of x^j exp(bx), and are collected by (b, j).
    multiples = defaultdict(list)
    for factor, a, b, coefficients in terms:
        limits = {
            call: _limit_of_erf(call, a, b, x, direction)
            for call in factor.atoms(erf)
            if call.has(x)
        }
        if _decays(a, b, direction):
            continue
        for j, coefficient in enumerate(coefficients):
            multiples[b, j].append(factor.xreplace(limits) * coefficient)
    constant = Add(*multiples.pop((S.Zero, 0), []))
    if any(expanded(Add(*values)) != 0 for values in multiples.values()):
        raise NoValueAtPoint(_DIVERGES)
    return constant


def _limit_of_erf(call: erf, a: Expr, b: Expr, x: Symbol, direction: int) -> Expr:
    """Return what may replace erf(px + r) in the limit of its product with exp(−ax² + bx).

    The error function is ±1 plus a part no larger than a multiple of |exp(−(px + r)²)|. That part
    decays by itself if p is real. For any other p it may grow, and the product must outweigh it.
    """
    p, r = _slope_and_offset(call, x)
    slope_sign = sign(p)
    if slope_sign in (-1, 1):
        return S(direction * slope_sign)
    with_growing_part = expanded(a + p**2), expanded(b - 2 * p * r)
    if not (_decays(a, b, direction) and _decays(*with_growing_part, direction)):
        raise NoValueAtPoint(_DIVERGES)
    return S.Zero  # Since the whole product tends to 0, any number would do.


def _decays(a: Expr, b: Expr, direction: int) -> bool:
    """Return whether exp(−ax² + bx) falls faster than every power of x in this direction."""
    curvature = compare(a, S.Zero)
    if curvature < 0:
        raise NoValueAtPoint(_DIVERGES)
    if curvature > 0:
        return True
    rate = b.as_real_imag()[0] if b.is_number else b
    return compare(rate, S.Zero) == -direction


def _gaussian_times_erf(a: Expr, b: Expr, p: Expr, r: Expr, ends: tuple[Expr, Expr]) -> Expr:
    """Return ∫ exp(−ax² + bx) erf(px + r) dx over the line, or a half-line if b = r = 0."""
    expect(sign(a) == 1 and is_real(p))
    if ends == (-oo, oo):
        argument = expanded((p * b / (2 * a) + r) / sqrt(1 + p**2 / a))
        return sqrt(pi / a) * exp(expanded(b**2 / (4 * a))) * erf(argument)
    expect(ends in ((0, oo), (-oo, 0)) and b == r == 0)
    right_half = sympy.atan(p / sqrt(a)) / sqrt(pi * a)
    return right_half if ends == (0, oo) else -right_half


def _euler_integral(term: _GaussianTerm, power: Expr) -> Expr:
    """Return the integral of x^power times the term from 0 to ∞, by the gamma function.

    It uses ∫ x^(ds − 1) exp(−rate · x^d) dx = Γ(s)/(d · rate^s), where the degree d is 1 or 2.
    """
    factor, a, b, coefficients = term
    expect(a == 0 or b == 0)
    degree, rate = (1, -b) if a == 0 else (2, a)
    weights = {(power + j + 1) / degree: c for j, c in enumerate(coefficients) if c != 0}
    expect(min(weights) > 0 and sign(rate) == 1)
    integrals = (
        weight * build(sympy.gamma, [s]) * build(sympy.Pow, [rate, -s])
        for s, weight in weights.items()
    )
    return factor * Add(*integrals) / degree
