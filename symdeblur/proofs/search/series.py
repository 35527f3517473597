"""The search for the sum of an infinite series; see `checker.reductions.series`.

A series of rational terms is telescoped. Any other series is taken to be a Taylor series at some
point. Its terms are split into a power of that point and a coefficient, and linear algebra finds a
recurrence for the coefficients. The function is then guessed: from the value that the claim gives,
from the differential equation that matches the recurrence, or by SymPy's summation. The checker
sorts out the wrong guesses.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, E, Eq, Expr, Mul, Poly, S, Sum, Symbol, exp, oo
from sympy.logic.boolalg import Boolean

from ..checker.algebra import Algebra
from ..checker.effort import (
    FAILURES,
    Rejected,
    check_budget,
    expanded,
    factored,
    instantiate,
    passes,
    require,
)
from ..checker.reading import read
from ..checker.reading.definitions import definition
from ..checker.reductions.discs import CUTS, EXPONENTIALS, singularities
from ..checker.reductions.series import (
    Certificate,
    Rest,
    Taylor,
    TelescopingTail,
    extended,
    infinite_sums,
    nth_term,
)
from .constants import with_symbols_for_constants
from .gosper import polynomial_relation
from .prover import simplified_terms
from .symbols import in_fixed_order, unused_name
from .telescopers import antidifference

_MAX_RECURRENCE_SIZE = 7  # the order of a recurrence plus the degree of its coefficients
_MAX_EXPONENT_TERMS = 3  # of a claimed value, since two powers of s are tried in each
_COMPARED_COEFFICIENTS = 4  # of the series, with those of a guess
_RADIUS_STEPS = 1000  # A radius that is no radical is rounded down to a multiple of 1/1000.


class _SplitTerm(NamedTuple):
    """Term k of a series, as `constant` · `ratio`ᵏ · `rest`."""

    constant: Expr
    ratio: Expr
    rest: Expr


def find_series(equation: Eq, assuming: Boolean) -> dict[Sum, Certificate]:
    """Return for each infinite series of an equation the first certificate that is accepted."""
    return {series: _certificate(series, equation, assuming) for series in infinite_sums(equation)}


def _certificate(series: Sum, equation: Eq, assuming: Boolean) -> Certificate:
    """Sum a series as it is; or, if it starts at a symbol, as the rest of one from 0 or 1."""
    try:
        return _first_accepted(series, equation, assuming)
    except Rejected:
        _, first, _ = series.limits[-1]
        if not first.free_symbols:
            raise
        for start in (S.Zero, S.One):
            whole, head = extended(series, start)
            sides = (side.xreplace({series: whole - head}) for side in equation.args)
            with suppress(Rejected):
                return Rest(start, _first_accepted(whole, Eq(*sides, evaluate=False), assuming))
        raise


def _first_accepted(series: Sum, equation: Eq, assuming: Boolean) -> TelescopingTail | Taylor:
    """Return the first candidate that the checker accepts, or raise the first rejection."""
    rejections = []
    for certificate in _candidates(series, equation, assuming):
        try:
            certificate.apply(series, assuming)
        except Rejected as rejection:
            check_budget()
            rejections.append(rejection)
        else:
            return certificate
    raise rejections[0] if rejections else Rejected("no sum was found for {}", series)


def _candidates(series: Sum, equation: Eq, assuming: Boolean) -> Iterator[TelescopingTail | Taylor]:
    """Yield the certificates that may sum a series, the most likely first."""
    taken = {s.name for s in sympy.Tuple(equation, assuming).atoms(Symbol)}
    k = Symbol(unused_name("jim", taken), integer=True, nonnegative=True)
    s = Symbol(unused_name("szv", taken))
    body = nth_term(series, k, assuming)
    # A quotient of factorials, such as k!/(k + 2)!, may be rational too.
    rational = sympy.expand_func(body.replace(sympy.factorial, lambda n: sympy.gamma(n + 1)))
    if rational.is_rational_function(k):
        if (g := antidifference(rational, k)) is not None:
            # Of all antidifferences, take the one without a polynomial part, which tends to 0.
            numerator, denominator = sympy.cancel(-g).as_numer_denom()
            yield TelescopingTail(
                k, sympy.factor(sympy.rem(numerator, denominator, k) / denominator)
            )
        return

    skipped = _leading_zeros(body, k)
    constant, ratio, rest = _split_term(body.xreplace({k: k + skipped}), k)
    value = _claimed_value(equation, series) / constant
    guesses = (_from_variable_point, _from_value_at_one, _from_recurrence)
    for number, points in _points(ratio):
        coefficient = number**k * rest
        recurrence = _recurrence(coefficient, k, assuming)
        for guess, (point, stride) in product(guesses, points):
            draft = Taylor(
                index=k,
                variable=s,
                coefficient=coefficient,
                stride=stride,
                offset=0,
                function=S.Zero,
                recurrence=recurrence,
                radius=oo,
                point=point,
                factor=constant,
                skipped=skipped,
            )
            with suppress(*FAILURES):
                f, offset = _without_pole_at_zero(guess(draft, value), s)
                factor = sympy.signsimp(constant / point**offset)
                yield replace(draft, function=f, offset=offset, radius=_radius(f, s), factor=factor)
            check_budget()


def _leading_zeros(body: Expr, k: Symbol) -> Expr:
    """Return m if the terms have a factor such as C(k, m), which is 0 for k < m; and else 0."""
    for factor in in_fixed_order(body.atoms(sympy.binomial, sympy.ff)):
        top, m = factor.args
        if top == k and not m.has(k) and m.is_integer and m.is_nonnegative:
            return m
    return S.Zero


def _split_term(body: Expr, k: Symbol) -> _SplitTerm:
    """Take the constant factors and the geometric factors out of term k of a series."""
    constant, ratio, rest = S.One, S.One, S.One
    for factor in Mul.make_args(sympy.factor_terms(body) if body.is_Add else body):
        base, exponent = factor.as_base_exp()
        intercept, slope = (expanded(exponent).coeff(k, j) for j in (0, 1))
        if not factor.has(k):
            constant *= factor
        elif base.has(k) or expanded(exponent - slope * k) != intercept:
            rest *= factor
        else:
            constant *= base**intercept
            ratio *= base**slope
    return _SplitTerm(constant, ratio, rest)


def _points(ratio: Expr) -> Iterator[tuple[Expr, list[tuple[Expr, int]]]]:
    """Yield ways to write a ratio as a number times zᵈ: the number, and each point z with its d.

    For example, −x²/4 is −1/4 times the square of x, or times the first power of x².
    """
    splits = [ratio.as_coeff_Mul(rational=True)]
    if ratio.free_symbols:  # Then a number such as π or √2 may also go into the coefficients.
        splits.append(ratio.as_independent(*ratio.free_symbols, as_Add=False))
    for number, z in dict.fromkeys(splits):
        if z == 1:
            yield number, [(z, 1), (z, 2)]
            continue
        powers = [factor.as_base_exp() for factor in Mul.make_args(z)]
        d = math.gcd(*(exponent.as_coeff_Mul(rational=True)[0].p for _, exponent in powers))
        root = Mul(*(base ** (exponent / d) for base, exponent in powers))
        yield number, list(dict.fromkeys([(root, d), (z, 1)]))


def _claimed_value(equation: Eq, series: Sum) -> Expr:
    """Solve the claim for a series. Return nan unless it is linear in that, and holds no other."""
    unknown = Dummy()
    difference = (equation.lhs - equation.rhs).xreplace({series: unknown})
    if infinite_sums(difference) or (slope := difference.diff(unknown)).has(unknown):
        return S.NaN
    value = -difference.xreplace({unknown: S.Zero}) / slope
    return value.replace(sympy.hermite_prob, lambda *args: definition(sympy.hermite_prob, args))


# Each of the next three functions guesses the function whose Taylor series this is. It takes a
# certificate that lacks only the function, and the value that the claim gives at the point.


def _from_variable_point(draft: Taylor, value: Expr) -> Expr:
    """Solve point = s for a symbol of the point, and so write the value as a function of s."""
    symbols = in_fixed_order(draft.point.free_symbols - draft.coefficient.free_symbols)
    require(symbols and value is not S.NaN, "the series has no variable")
    # With a positive stand-in for s, SymPy cancels logarithms against exponentials.
    unknown, s = Dummy(), Dummy(positive=True)
    solutions = sympy.solve(draft.point.xreplace({symbols[0]: unknown}) - s, unknown)
    require(solutions, "the series has no variable")
    function = sympy.powsimp(value.xreplace({symbols[0]: solutions[0]}), combine="exp")
    arguments = (e.args[0] for e in function.atoms(sympy.Pow, *CUTS) if e.args[0].has(s))
    fractions = (u for u in arguments if u.is_rational_function(s) and not u.is_polynomial(s))
    function = function.xreplace({u: sympy.cancel(u) for u in fractions})
    rational = Mul(*(f for f in Mul.make_args(function) if f.is_rational_function()))
    return (function / rational * sympy.factor(rational)).xreplace({s: draft.variable})


def _from_value_at_one(draft: Taylor, value: Expr) -> Expr:
    """For the point 1, put s or s² into each term under an exponential or a circular function.

    For example, the value exp(2x − 1) may come from exp(2xs − s²). The guess must have the first
    coefficients of the series.
    """
    k, s = draft.index, draft.variable
    functions = in_fixed_order(value.atoms(E, *EXPONENTIALS))
    require(draft.point == 1 and functions, "the value holds no exponential")
    terms = {f: (S.One,) if f is E else Add.make_args(expanded(f.args[0])) for f in functions}
    count = sum(map(len, terms.values()))
    check_budget(count, _MAX_EXPONENT_TERMS)
    first_terms = (
        instantiate(draft.coefficient, {k: S(j)}) * s ** (draft.stride * j)
        for j in range(_COMPARED_COEFFICIENTS)
    )
    partial_sum = Add(*first_terms).doit()
    for choice in product((s, s**2), repeat=count):
        powers = iter(choice)  # one for each term of each function, in turn
        replacements = {}
        for f, parts in terms.items():
            argument = Add(*(part * next(powers) for part in parts))
            replacements[f] = exp(argument) if f is E else f.func(argument)
        function = value.xreplace(replacements)
        for guess in (function, function / s):
            difference = (s * (guess - partial_sum)).expand()
            derivatives = (difference.diff(s, j) for j in range(_COMPARED_COEFFICIENTS + 1))
            if all(expanded(instantiate(d, {s: S.Zero})) == 0 for d in derivatives):
                return guess
    raise Rejected("no such function has the first terms of the series")


def _from_recurrence(draft: Taylor, _: Expr) -> Expr:
    """Ignore the value, and solve for the function or let SymPy sum the series."""
    k, s, coefficient = draft.index, draft.variable, draft.coefficient
    if not sympy.Tuple(*draft.recurrence).has(k):  # Constant coefficients give a rational function.
        denominator, numerator = replace(draft, function=S.One).equation()
        return numerator.doit() / denominator
    if not coefficient.is_hypergeometric(k):
        return _solve_first_order(draft)
    v = Dummy(positive=True)
    total = Sum(coefficient * v ** (draft.stride * k), (k, 0, oo)).doit()
    # The first branch of SymPy's answer is the one where the series converges.
    total = total.replace(sympy.Piecewise, lambda first, *_: first[0])
    return sympy.together(total).xreplace({v: s})


def _solve_first_order(draft: Taylor) -> Expr:
    """Solve the series' differential equation if it is aF′ + bF = 0, as F(0) exp(−∫b/a)."""
    s = draft.variable
    f = sympy.Function("f")(s)
    left, right = (expanded(side.doit()) for side in replace(draft, function=f).equation())
    a, b = left.coeff(f.diff(s)), left.coeff(f)
    first_order = a != 0 and right == 0 and expanded(left - a * f.diff(s) - b * f) == 0
    require(first_order, "the differential equation is not of the first order")
    fractions = Add.make_args(sympy.apart(sympy.cancel(-b / a), s))
    exponent = Add(*(sympy.integrate(fraction, s) for fraction in fractions))
    # Each logarithm becomes a power, whose base is scaled to 1 at s = 0.
    logarithms = {e: exponent.coeff(e) for e in exponent.atoms(sympy.log)}
    powers = (expanded(e.args[0] / e.args[0].subs(s, 0)) ** c for e, c in logarithms.items())
    rest = exponent.xreplace(dict.fromkeys(logarithms, S.Zero))
    at_zero = instantiate(draft.coefficient, {draft.index: S.Zero})
    return Mul(at_zero, *powers, exp(sympy.factor(rest - rest.subs(s, 0))))


def _without_pole_at_zero(f: Expr, s: Symbol) -> tuple[Expr, int]:
    """Return sᵉf and the least e ≥ 0 for which no term of that divides by s."""
    powers_of_sums = (p for p in f.atoms(sympy.Pow) if p.exp.is_integer and p.base.is_Add)
    factorised = {p: factored(p.base) ** p.exp for p in powers_of_sums if p.has(s)}
    terms = Add.make_args(f.xreplace(factorised))
    powers_of_s = (p for t in terms for p in Mul.make_args(t) if p.is_Pow and p.base == s)
    order = -min([0, *(int(p.exp) for p in powers_of_s if p.exp.is_Integer)])
    return Add(*(t * s**order for t in terms)), order


def _radius(f: Expr, s: Symbol) -> Expr:
    """Return the largest radius in which the checker can show that a function is holomorphic.

    In that disc, each polynomial that must not vanish has a constant term that outweighs the rest.
    """
    radii = [oo]
    polynomials = (p for base, _ in singularities(f, s) for p in base.as_numer_denom() if p.has(s))
    for polynomial in polynomials:
        *higher, constant = Poly(polynomial, s).all_coeffs()
        if not all(c.is_Rational for c in (*higher, constant)):
            radii.append(S.One)  # as for 1 − 2s cos θ + s²
            continue
        majorant = Poly([*map(abs, higher), -abs(constant)], s)
        root = max(sympy.roots(majorant) if majorant.degree() <= 2 else majorant.real_roots())
        if root.has(sympy.CRootOf):
            root = sympy.floor(root * _RADIUS_STEPS) / _RADIUS_STEPS
        radii.append(root)
    return min(radii)


def _recurrence(coefficient: Expr, k: Symbol, assuming: Boolean) -> tuple[Expr, ...]:
    """Return polynomials p_i such that Σ p_i(k) c(k − i) = 0, for the coefficients c of a series.

    The recurrence is the smallest that has no pole, and no parameter in p_0.
    """
    # With k so large, every shift of the coefficient is in the same case.
    goals, _ = read(Eq(coefficient, 0, evaluate=False), assuming & (k > _MAX_RECURRENCE_SIZE))
    goal = goals[-1]
    needs_evaluation = coefficient.has(sympy.Derivative, Sum, sympy.Integral)
    terms = simplified_terms(goal) if needs_evaluation else goal.terms
    require(not any(t.bound for t in terms), "the terms hold a sum")
    # The goal has the checker's symbols, which have the names of the user's but fewer assumptions.
    by_name = {s.name: s for s in coefficient.free_symbols | {k}}
    index = next(s for s in goal.free if s.name == k.name)
    body, constants = next(with_symbols_for_constants(Add(*(t.body for t in terms))))

    def in_users_symbols(p: Expr) -> Expr:
        p = instantiate(p, constants)
        return instantiate(p, {s: by_name[s.name] for s in p.free_symbols})

    for size in range(1, _MAX_RECURRENCE_SIZE + 1):
        shifted = [instantiate(body, {index: index - i}) for i in range(size + 1)]
        algebra = Algebra(index, *shifted)
        forms = list(map(algebra.form, shifted))
        require(forms[0], "the terms are zero")
        for degree in range(size):
            order = size - degree
            relation = polynomial_relation(forms[: order + 1], degree, algebra.symbols.index(index))
            if relation is None:
                continue
            polynomials = tuple(
                in_users_symbols(algebra.factored_expression(p)) if p else S.Zero for p in relation
            )
            has_value = (passes(read, Eq(p, 0, evaluate=False), assuming) for p in polynomials)
            if polynomials[0].free_symbols <= {k} and all(has_value):
                return polynomials
    raise Rejected("no recurrence was found for {}", coefficient)
