"""Tactics that rearrange the difference of two sides, until its parts have evident signs."""

import itertools
from collections.abc import Iterator

import sympy
from sympy import Add, Expr, Mul, Symbol, Tuple, exp, log, oo
from sympy.logic.boolalg import Boolean

from ...checker.effort import expanded, passes
from ...checker.inequalities.domains import NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, Domain
from ...checker.inequalities.rules import (
    INCREASING,
    Abbreviate,
    EitherSign,
    Factors,
    Increasing,
    Inequality,
    Powers,
    SignRule,
    Squares,
    Summands,
)
from ..symbols import in_fixed_order
from .guessing import as_product, exponent_and_rest, multiplied_out, tidy, with_known_signs
from .samples import sampled_signs

_MOST_TERMS_TO_GROUP = 6


def terms_of(goal: Inequality) -> tuple[Expr, ...]:
    """Return the terms of the difference of the sides, multiplied out."""
    return tuple(Add.make_args(with_known_signs(multiplied_out, goal.difference, goal.domain)))


def sums_of(goal: Inequality, first: Expr, second: Expr) -> Iterator[SignRule]:
    """Yield the difference as a sum of two parts. For a strict goal, either may be the positive."""
    if first == 0 or second == 0:
        yield Summands((first + second,))
        return
    yield Summands((first, second))
    if goal.strict:
        yield Summands((second, first))


def absolute_values(goal: Inequality) -> Iterator[SignRule]:
    """Yield the cases in which an Abs, a Min or a Max can be written out."""
    sides = Tuple(goal.smaller, goal.larger)
    pivots = []
    for call in in_fixed_order(sides.atoms(sympy.Abs, sympy.Min, sympy.Max)):
        pivot = call.args[0] if isinstance(call, sympy.Abs) else call.args[0] - call.args[1]
        if pivot.free_symbols <= sides.free_symbols and passes(goal.domain.signs, pivot):
            if not {-1, 1} <= goal.domain.signs(pivot):
                yield EitherSign(None)
                return
            factors = Mul.make_args(pivot)
            pivots.append(Mul(*(f for f in factors if {-1, 1} <= goal.domain.signs(f))))
    if pivots:
        yield EitherSign(min(pivots, key=sympy.count_ops))


def common_factors(goal: Inequality) -> Iterator[SignRule]:
    """Yield the difference as a product, if its terms share a factor whose sign is evident."""
    terms = terms_of(goal)
    shared = set.intersection(*(set(Mul.make_args(term)) for term in terms))
    common = Mul(*(factor for factor in shared if not factor.is_Rational))
    if len(terms) > 1 and common.free_symbols and passes(goal.domain.signs, common):
        rest = Add(*(term / common for term in terms))
        if not {-1, 1} <= goal.domain.signs(common):
            yield from _signed_product(goal, [common, rest])


def factorisations(goal: Inequality) -> Iterator[SignRule]:
    """Yield the difference as a product, also with each of its exponentials taken out."""
    terms, domain = terms_of(goal), goal.domain
    exponents = dict.fromkeys(exponent_and_rest(term)[0] for term in in_fixed_order(terms))
    # With an exponential taken out, one term of the rest has none.
    for exponent in sorted(exponents, key=sympy.count_ops):
        rest = with_known_signs(as_product, Add(*terms) * exp(-exponent), domain)
        yield from _signed_product(goal, [exp(exponent), *Mul.make_args(rest)])


def _signed_product(goal: Inequality, factors: list[Expr]) -> Iterator[SignRule]:
    """Yield a product of nonnegative factors, or else cases for one that changes sign."""
    domain, evident, doubtful = goal.domain, [], []
    for factor in factors:
        if not passes(domain.signs, factor):
            return
        base, power = factor.as_base_exp()
        signs = domain.signs(factor)
        if not {-1, 1} <= signs and not (goal.strict and 0 in signs):
            evident.append(factor)
        elif power.is_Integer and power > 0:
            doubtful += [base] * power
        else:
            doubtful.append(factor)
    changing = [factor for factor in doubtful if {-1, 1} <= sampled_signs(factor, domain)]
    if changing:
        yield EitherSign(min(changing, key=sympy.count_ops))
        return
    coefficient, nonnegative = Mul(*evident), []
    for factor in doubtful:
        sign = -1 if -1 in sampled_signs(factor, domain) else 1
        coefficient *= sign
        nonnegative.append(sign * factor)
    if not doubtful:
        yield Summands((coefficient,))
    elif not coefficient.is_Rational or len(doubtful) > 1:
        yield Factors((*([coefficient] if coefficient != 1 else []), *nonnegative))
    elif (
        coefficient != 1
        and not nonnegative[0].is_polynomial()
        and len(Add.make_args(nonnegative[0])) == 2
    ):
        yield Factors((coefficient, *nonnegative))  # which may leave F(b) − F(a)


def _two_sides(goal: Inequality) -> tuple[Expr, Expr]:
    """Return the terms with a minus sign, without it, and then the other terms."""
    terms = terms_of(goal)
    subtracted = Add(*(-term for term in terms if term.could_extract_minus_sign()))
    return subtracted, Add(*terms) + subtracted


def increasing_functions(goal: Inequality) -> Iterator[SignRule]:
    """Yield the difference as F(high) − F(low), for an increasing function or a power F."""
    low, high = _two_sides(goal)
    if type(low) is type(high) and isinstance(low, INCREASING):
        yield Increasing(type(low), low.args[0], high.args[0])
    elif isinstance(low, sympy.erfc) and isinstance(high, sympy.erfc):
        yield Increasing(sympy.erf, high.args[0], low.args[0])
    else:
        (low_exponent, low_rest), (high_exponent, high_rest) = map(exponent_and_rest, (low, high))
        if low_rest == high_rest == 1:
            yield Increasing(exp, low_exponent, high_exponent)
        elif low_rest == high_rest != 0:
            yield Factors((low_rest, exp(high_exponent) - exp(low_exponent)))
    for power in (side for side in (low, high) if side.is_Pow and not side.exp.is_number):
        roots = (sympy.powdenest(side ** (1 / power.exp), force=True) for side in (low, high))
        yield Powers(power.exp, *roots)


def squares(goal: Inequality) -> Iterator[SignRule]:
    """Yield a comparison of the squares of two sides that hold square roots."""
    low, high = _two_sides(goal)
    factors = [f for side in (low, high) for t in Add.make_args(side) for f in Mul.make_args(t)]
    if any(f.is_Pow and f.exp.is_Rational and f.exp.q == 2 and f.free_symbols for f in factors):
        yield Squares(low, high)


def logarithms(goal: Inequality) -> Iterator[SignRule]:
    """Yield a comparison of the logarithms of two positive products that hold exponentials."""
    low, high = _two_sides(goal)
    factors = [*Mul.make_args(low), *Mul.make_args(high)]
    has_exponential = any(isinstance(f, exp) or (f.is_Pow and f.exp.free_symbols) for f in factors)
    are_products = not (low.is_Add or high.is_Add)
    if (
        has_exponential
        and are_products
        and all(goal.domain.has_sign(side, strict=True) for side in (low, high))
    ):
        yield Increasing(exp, *(sympy.expand_log(log(side), force=True) for side in (low, high)))


def known_gaps(goal: Inequality) -> Iterator[SignRule]:
    """Yield the difference as a multiple of something that is known to be nonnegative, and a rest.

    That is the gap of a condition, or the distance of a function such as cos from a bound.
    The multiple is chosen so that the rest lacks one term of the gap.
    """
    domain, total = goal.domain, Add(*terms_of(goal))
    gaps = [gap.expr for gap in domain.gaps if gap.signs <= NONNEGATIVE and gap.expr.is_Add]
    gaps += [-gap.expr for gap in domain.gaps if gap.signs <= NONPOSITIVE and gap.expr.is_Add]
    for call in in_fixed_order(total.atoms(sympy.Function, sympy.Pow)):
        if call.free_symbols <= total.free_symbols and (bounds := domain.range_of(call)):
            gaps += [call - bounds.low] if bounds.low not in (0, -oo) else []
            gaps += [bounds.high - call] if bounds.high != oo else []
    for gap in gaps:
        for x in in_fixed_order(gap.free_symbols):
            if total.is_polynomial(x) and gap.is_polynomial(x) and sympy.degree(total, x) > 1:
                quotient, remainder = sympy.div(total, gap, x)
                if quotient.has(x):
                    yield from sums_of(goal, tidy(remainder, domain), tidy(quotient, domain) * gap)
        for term in Add.make_args(with_known_signs(multiplied_out, gap, domain)):
            constant, varying = term.as_independent(*term.free_symbols, as_Add=False)
            quotients = (part / varying for part in Add.make_args(total))
            multiple = Add(*(q for q in quotients if _is_cofactor(q, varying))) / constant
            if term.is_number or multiple == 0:
                continue
            rest = tidy(total - multiple * gap, domain)
            if passes(domain.signs, gap) and domain.signs(gap) <= ZERO:
                yield Summands((rest, multiple * gap))
            else:
                yield from sums_of(goal, rest, tidy(multiple, domain) * gap)


def _is_cofactor(quotient: Expr, divisor: Expr) -> bool:
    """Return whether a term had the divisor as a factor, so that the quotient is simpler."""
    product = quotient * divisor
    return bool(sympy.count_ops(quotient) < sympy.count_ops(product) or product == divisor)


def completed_squares(goal: Inequality) -> Iterator[SignRule]:
    """Yield a(x + b/2a)² and a rest, for a difference that is quadratic in a symbol or a call x."""
    total = Add(*terms_of(goal))
    for x in in_fixed_order(total.atoms(Symbol, sympy.Function)):
        unknown = sympy.Dummy()
        polynomial = total.xreplace({x: unknown}).as_poly(unknown)
        if polynomial is None or polynomial.degree() != 2:
            continue
        a, b, c = polynomial.all_coeffs()
        if b != 0 and goal.domain.has_sign(a, strict=True):
            square = a * (x + sympy.cancel(b / (2 * a))) ** 2
            yield from sums_of(goal, tidy(c - b**2 / (4 * a), goal.domain), square)


def groupings(goal: Inequality) -> Iterator[SignRule]:
    """Yield the ways to set one or two terms apart from the others."""
    terms = in_fixed_order(terms_of(goal))
    if len(terms) > _MOST_TERMS_TO_GROUP:
        return
    for size in range(1, min(2, len(terms) // 2) + 1):
        for group in itertools.combinations(terms, size):
            if size == 2 or goal.domain.has_sign(group[0], strict=False):
                yield from sums_of(goal, Add(*terms) - Add(*group), Add(*group))


def abbreviations(goal: Inequality) -> Iterator[SignRule]:
    """Yield a new symbol for the argument of a function, if it can take the place of two or more.

    For example, 1 − exp(−t ω²) ≤ t ω² is about u = t ω² alone. A symbol is also suggested for x² if
    x has either sign, and for −x if x is not positive, because that spares the proof a case.
    """
    difference, domain = goal.difference, goal.domain
    symbols = in_fixed_order(difference.free_symbols)
    if difference.is_polynomial():
        return
    values = [exponent_and_rest(term)[0] for term in terms_of(goal)]
    values += [root for exponent in values for root in _square_roots(-exponent, domain)]
    values += [
        call.args[0] for call in in_fixed_order(difference.atoms(sympy.Function)) if call.args
    ]
    values += [power.base for power in in_fixed_order(difference.atoms(sympy.Pow))]
    values += [*symbols, *(symbol**2 for symbol in symbols)]
    names = {symbol.name for symbol in Tuple(difference, *domain.conditions).atoms(Symbol)}
    name = next(letter for letter in ("u", "v", "z", "u" * 9) if letter not in names)
    for value in dict.fromkeys(values):
        if not value.free_symbols <= difference.free_symbols or not passes(domain.signs, value):
            continue
        if domain.signs(value) <= NONPOSITIVE:
            value = -value
        signs = domain.signs(value)
        kind = (
            "positive" if signs <= POSITIVE else "nonnegative" if signs <= NONNEGATIVE else "real"
        )
        u = Symbol(name, **{kind: True})
        for x in in_fixed_order(value.free_symbols):
            general = _in_terms_of(u, value, x, difference, domain)
            if general is not None and passes(domain.signs, general):
                yield Abbreviate(u, value, general, _bounds_on(u, value, x, domain))
                return


def _square_roots(expr: Expr, domain: Domain) -> Iterator[Expr]:
    """Yield √c·x for an expression c·x², in which c is positive."""
    for x in in_fixed_order(expr.free_symbols):
        coefficient = sympy.cancel(expr / x**2)
        if not coefficient.has(x) and domain.has_sign(coefficient, strict=True):
            yield with_known_signs(sympy.sqrt, coefficient, domain) * x


def _bounds_on(u: Symbol, value: Expr, x: Symbol, domain: Domain) -> tuple[Boolean, ...]:
    """Return the numerical bounds on u = value that the conditions on x give."""
    bounds = []
    for gap in (gap for gap in domain.gaps if gap.expr.has(x)):
        general = _eliminated(u, value, x, gap.expr, domain)
        polynomial = None if general is None else general.as_poly(u)
        if polynomial is None or polynomial.degree() != 1:
            continue
        slope, constant = polynomial.all_coeffs()
        bound = sympy.cancel(-constant / slope)
        for order in (sympy.Gt, sympy.Lt, sympy.Ge, sympy.Le) if bound.is_number and bound else ():
            at_value = order(value, bound, evaluate=False)
            if domain.has_sign(at_value.gts - at_value.lts, order in (sympy.Gt, sympy.Lt)):
                bounds.append(order(u, bound, evaluate=False))
                break
    return tuple(dict.fromkeys(bounds))


def _in_terms_of(u: Symbol, value: Expr, x: Symbol, expr: Expr, domain: Domain) -> Expr | None:
    """Return an expression with x eliminated by u = value, or None unless that makes it simpler.

    The other symbols of the value must disappear too, except from a common factor.
    """
    if value.free_symbols == {x}:
        merges_signs = {-1, 1} <= domain.signs(x) and value.xreplace({x: -x}) == value
        if not (merges_signs or (value == -x and u.is_nonnegative)):
            return None
    general = _eliminated(u, value, x, expr, domain)
    if general is None:
        return None
    if any(p.base == u and p.exp.as_coeff_Mul()[0].q > 1 for p in general.atoms(sympy.Pow)):
        return None  # A root of u is worse than x.
    if general.free_symbols.isdisjoint(value.free_symbols):
        return general
    product = with_known_signs(as_product, general, domain)
    _, varying = product.as_independent(u, as_Add=False)
    return product if varying.free_symbols.isdisjoint(value.free_symbols) else None


def _eliminated(u: Symbol, value: Expr, x: Symbol, expr: Expr, domain: Domain) -> Expr | None:
    """Return an expression with x eliminated by u = rest + c·xᵖ, or None for any other value."""
    rest, moving = expanded(value).as_independent(x, as_Add=True)
    coefficient, power = sympy.factor_terms(moving).as_independent(x, as_Add=False)
    base, p = power.as_base_exp()
    if base != x or not p.is_Integer or x.is_integer:
        return None
    power_of_x = sympy.Dummy(positive=True)
    at_root = expr.xreplace({x: power_of_x ** (1 / p)})
    is_ambiguous = p.is_even and not domain.signs(x) <= NONNEGATIVE
    if is_ambiguous and expr.xreplace({x: -(power_of_x ** (1 / p))}) != at_root:
        return None
    if p == 1:  # Then x may be negative, and no root has to be simplified.
        return with_known_signs(_merged, expr.xreplace({x: (u - rest) / coefficient}), domain)
    return with_known_signs(
        _merged, at_root.xreplace({power_of_x: (u - rest) / coefficient}), domain
    )


def _merged(expr: Expr) -> Expr:
    """Return an expression with the arguments of its calls and powers cancelled."""
    if expr.is_Atom or isinstance(expr, sympy.Piecewise):  # whose arguments hold conditions
        return expr
    if isinstance(expr, sympy.Sum):
        return sympy.Sum(_merged(expr.function), *expr.limits)
    parts = [_merged(part) for part in expr.args]
    if expr.is_Add:
        return multiplied_out(Add(*parts))
    if expr.is_Mul:
        return sympy.powsimp(sympy.expand_power_base(Mul(*parts), force=True), combine="exp")
    if expr.is_Pow:
        return sympy.powdenest(sympy.factor(parts[0]) ** parts[1], force=True)
    return expr.func(*map(sympy.cancel, parts)) if expr.is_Function else expr


def complements(goal: Inequality) -> Iterator[SignRule]:
    """Yield the difference with 1 − erfc for erf at nonnegative arguments, to show its decay.

    If no argument has a known sign, yield the cases for one.
    """
    calls = goal.difference.atoms(sympy.erf)
    values = {f: 1 - sympy.erfc(*f.args) for f in calls if goal.domain.has_sign(f.args[0], False)}
    if values:
        yield Summands((multiplied_out(goal.difference.xreplace(values)),))
    elif calls:
        yield EitherSign(in_fixed_order(calls)[0].args[0])
