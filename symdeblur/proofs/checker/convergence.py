"""Which integrals converge absolutely, and the limits of an antiderivative at the ends of a range.

`Goal.admit` sends every integral that a claim or a certificate brings in to `require_integrable`.
That is a comparison test. It takes the integrand apart into three kinds of factors:

- a power of the distance from each finite end, whose exponent must be above −1;
- an exponential, which must decay toward each infinite end;
- a rest, which must be continuous up to the ends and grow no faster than a polynomial.

For example, x^(−1/2) exp(−x) erf(x) passes on the half-line. All the conditions are strict
inequalities. So they hold near each value of the parameters too, with one dominating function, and
an integral is continuous in its parameters. It may be differentiated under the sign if the
derivative of its integrand passes as well.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp, hermite

from .arbitrary import ArbitraryFunction
from .effort import Undefined, expanded, factored, instantiate, passes, require
from .exponentials import exponent_and_rest, power_coefficients, quadratic_coefficients
from .primitives import NthDerivative, derivative, erfc, integration_range, runs_over_line
from .regions import Region, implies, is_integer_valued
from .regularity import Singular, value_at_end
from .sequences import Recurrent
from .signs import is_positive, is_real, known_sign, real_and_imaginary


def require_integrable(e: Expr, variables: Sequence[Symbol], region: Region) -> None:
    """Reject a regular expression unless the integral of each of its terms converges absolutely."""
    domain = _ConvergenceDomain(tuple(variables), region)
    for term in filter(None, Add.make_args(e)):
        standardised = term
        for x in variables:
            standardised = _with_standard_gaussian(standardised, x, domain)
        if standardised == term or not passes(_compare, standardised, domain):
            _compare(term, domain)


def _with_standard_gaussian(term: Expr, x: Symbol, domain: "_ConvergenceDomain") -> Expr:
    """Substitute so that the Gaussian in x is exp(−x²), if its width depends on another variable.

    For example, exp(−x²/s)/√s is unbounded as s tends to 0, but √s·x for x makes it exp(−x²). By
    Tonelli's theorem, either integral converges absolutely if the other does. A term without such a
    Gaussian is returned as it is.
    """
    exponent, rest = exponent_and_rest(term)
    denominators = (power.base for power in exponent.atoms(sympy.Pow) if power.exp.is_negative)
    if not (runs_over_line(x) and any(d.has(*domain.variables) for d in denominators)):
        return term
    if not passes(quadratic_coefficients, exponent, x):
        return term
    a, b, c = quadratic_coefficients(exponent, x)
    if not (is_positive(a, domain.region) and is_real(b, domain.region)):
        return term
    scale, centre = sympy.sqrt(factored(1 / a)), factored(b / (2 * a))
    moved = instantiate(rest, {x: scale * x + centre})
    return scale * moved * exp(factored(c + b * centre / 2) - x**2)


def _compare(term: Expr, domain: "_ConvergenceDomain") -> None:
    """Reject one product unless it passes the comparison test that the module describes."""
    variables, region = domain.variables, domain.region
    derivatives = (d for d in term.atoms(NthDerivative) if d.has(*variables))
    stand_ins = {d: _with_same_growth(d, region) for d in derivatives}
    factors = (stand_ins.get(factor, factor) for factor in Mul.make_args(term))
    exponent, rest = exponent_and_rest(Mul(*factors))
    exponent, flat_at_zero = domain.without_reciprocals(exponent)
    for x in variables:
        powers, rest = endpoint_powers(rest, x)
        if x in flat_at_zero and powers[S.Zero].is_Rational:
            del powers[S.Zero]
        if not all(is_positive(s + 1, region) and not s.has(*variables) for s in powers.values()):
            raise Undefined("the integral of {} may diverge", term)
    moderate = domain.grows_polynomially(rest) and domain.grows_polynomially(exponent)
    require(moderate, "no rule integrates {}", term)
    if not domain.decays(exponent + domain.decay_of_erfc(rest)):
        raise Undefined("the integral of {} may diverge", term)


def _with_same_growth(d: NthDerivative, region: Region) -> Expr:
    """Return a product that can stand in for a derivative of symbolic order in the test.

    The function must pass `keeps_its_exponential`. Each of its derivatives is then exp(q) times a
    factor that grows polynomially in the point and in the coefficients of the function. Hermite
    polynomials of those quantities stand in for that factor.
    """
    f, x, n, u = d.args
    require(keeps_its_exponential(f, x, region), "no rule integrates {}", d)
    exponent, rest = exponent_and_rest(f)
    polynomials = (hermite(n, e, evaluate=False) for e in (u, rest, exponent))
    return Mul(exp(instantiate(exponent, {x: u})), *polynomials)


def keeps_its_exponential(product: Expr, x: Symbol, region: Region) -> bool:
    """Return True only if each derivative in x of a product is exp(q) times polynomial growth.

    That is so if q is a polynomial, and the rest is built from polynomials and arbitrary functions.
    """
    exponent, rest = exponent_and_rest(product)
    operations = (Add, Mul, hermite, Recurrent, ArbitraryFunction)
    return is_polynomial_in(exponent, x, region) and _is_built_from(operations, rest, x, region)


def is_polynomial_in(e: Expr, x: Symbol, region: Region) -> bool:
    """Return True only if a regular expression is a polynomial in x at each point of the region."""
    return _is_built_from((Add, Mul, hermite, Recurrent), e, x, region)


def _is_built_from(operations: tuple[type, ...], e: Expr, x: Symbol, region: Region) -> bool:
    """Return True only if x enters an expression through these classes and natural powers alone."""
    if e.is_Symbol or not e.has(x):
        return True
    if e.is_Pow:
        return _is_natural(e.exp, region) and _is_built_from(operations, e.base, x, region)
    allowed = isinstance(e, operations)
    return allowed and all(_is_built_from(operations, a, x, region) for a in e.args)


def _is_natural(exponent: Expr, region: Region) -> bool:
    """Return True only if a linear form is a nonnegative integer throughout the region."""
    return is_integer_valued(exponent) and implies(region, exponent)


def endpoint_powers(product: Expr, x: Symbol) -> tuple[dict[Expr, Expr], Expr]:
    """Divide the powers of x and of 1 − x out of a product, where 0 and 1 are ends of x's range.

    Return the exponent for each finite end, and the rest of the product. For example, from 0 to 1
    the product ``x**2 * sqrt(1 - x**2)`` gives ``{0: 2, 1: 1/2}`` and ``sqrt(x + 1)``.
    """
    distances = {end: x if end == 0 else 1 - x for end in integration_range(x) if end.is_finite}
    powers = dict.fromkeys(distances, S.Zero)
    rest = []
    for factor in Mul.make_args(product):
        base, exponent = factor.args if factor.is_Pow and not factor.exp.has(x) else (factor, S.One)
        for end, distance in distances.items():
            while (
                base.has(x) and base.is_polynomial(x) and expanded(instantiate(base, {x: end})) == 0
            ):
                # The distance is positive, so this is right for the principal power too.
                base = sympy.cancel(base / distance)
                powers[end] += exponent
        rest.append(base**exponent)
    return powers, Mul(*rest)


def limit_at_end(product: Expr, x: Symbol, end: Expr, region: Region) -> Expr:
    """Return the limit of a regular product as x tends to one end of its range.

    The product is rejected unless the limit is found, and the product is smooth inside the range.
    """
    constant, varying = product.as_independent(x, as_Add=False)
    if isinstance(varying, erfc):
        direction = _direction_of_divergence(varying.args[0], x, end, region)
        if direction:
            return constant * (1 - direction)  # erfc tends to 0 at ∞, and to 2 at −∞.
    if end.is_finite:
        return _limit_at_finite_end(product, x, end, region)
    return _limit_at_infinite_end(product, x, end, region)


def _limit_at_finite_end(product: Expr, x: Symbol, end: Expr, region: Region) -> Expr:
    """Return the limit of a power of the distance from the end, times a continuous factor."""
    powers, rest = endpoint_powers(product, x)
    domain = _ConvergenceDomain((x,), region)
    require(all(map(domain.grows_polynomially, exponent_and_rest(rest))), "there is no limit")
    if powers[end] == 0:  # The distance from the other end is 1 here, so its power drops out.
        return value_at_end(rest, x, end, region)
    if not is_positive(powers[end], region):
        raise Singular(product, powers[end])
    return S.Zero


def _limit_at_infinite_end(product: Expr, x: Symbol, end: Expr, region: Region) -> Expr:
    """Return the limit of a product of error functions of linear forms, or of one that decays."""
    limit, varying = product.as_independent(x, as_Add=False)
    powers = [f.as_base_exp() for f in Mul.make_args(varying) if f.has(x)]
    if all(isinstance(f, sympy.erf | erfc) for f, _ in powers):
        slopes = [derivative(f.args[0], x) for f, _ in powers]
        if all(not slope.has(x) and known_sign(slope, region) for slope in slopes):
            for (f, exponent), slope in zip(powers, slopes, strict=True):
                require(exponent.is_Integer and exponent > 0, "there is no limit")
                limit_of_erf = known_sign(slope, region) * sympy.sign(end)
                limit *= (1 - limit_of_erf if isinstance(f, erfc) else limit_of_erf) ** exponent
            return limit
    require_integrable(product, [x], region)  # What passes that test decays exponentially.
    return S.Zero


def _direction_of_divergence(z: Expr, x: Symbol, end: Expr, region: Region) -> int:
    """Return ±1 only if z is a real rational function that tends to ±∞ at an end of the half-line.

    It must have no pole for x > 0. In every other case, return 0.
    """
    on_half_line = integration_range(x) == (0, S.Infinity)
    if not (on_half_line and z.is_rational_function(x) and is_real(z, region)):
        return 0
    if not all(known_sign(p.base, region) for p in z.atoms(sympy.Pow) if p.exp.is_negative):
        return 0
    at_infinity = instantiate(z, {x: 1 / x}) if end == 0 else z
    numerator, denominator = (sympy.Poly(p, x) for p in at_infinity.as_numer_denom())
    if numerator.degree() <= denominator.degree():
        return 0
    return known_sign(numerator.LC() * denominator.LC(), region)


@dataclass(frozen=True)
class _ConvergenceDomain:
    """The variables of an integral, and the region of the integer symbols."""

    variables: tuple[Symbol, ...]
    region: Region

    @property
    def unbounded(self) -> list[Symbol]:
        """The variables with an infinite end. Those that run over the whole line come first."""
        found = [x for x in self.variables if integration_range(x)[1].is_infinite]
        return sorted(found, key=lambda x: not runs_over_line(x))

    def grows_polynomially(self, e: Expr) -> bool:
        """Return True only if e is continuous up to finite ends, and bounded by a polynomial."""
        if e.is_Symbol or not e.has(*self.variables):
            return True
        if e.is_Add or e.is_Mul or isinstance(e, ArbitraryFunction):
            return all(map(self.grows_polynomially, e.args))
        if e.is_Pow:
            base, exponent = e.args
            nonnegative = _is_natural(exponent, self.region) or is_positive(exponent, self.region)
            if exponent.has(*self.variables):
                return False
            return self.grows_polynomially(base) if nonnegative else self.keeps_its_sign(base)
        *parameters, u = e.args
        if sympy.Tuple(*parameters).has(*self.variables) or not self.grows_polynomially(u):
            return False
        if isinstance(e, exp):  # which is bounded in a vertical strip
            return is_real(self._unbounded_part(u) * S.ImaginaryUnit, self.region)
        if isinstance(e, sympy.erf | erfc):  # which are bounded in a horizontal strip
            return is_real(self._unbounded_part(u), self.region)
        if isinstance(e, sympy.log):
            return self.keeps_its_sign(u)
        return isinstance(e, hermite | Recurrent | sympy.atan)

    def _unbounded_part(self, e: Expr) -> Expr:
        """Return the sum of the terms of e that hold an unbounded variable."""
        if not self.unbounded:
            return S.Zero
        return expanded(e).as_independent(*self.unbounded, as_Add=True)[1]

    def keeps_its_sign(self, p: Expr) -> bool:
        """Return True only if p is a polynomial that is never zero, not even at a finite end.

        Its modulus then stays above a negative power of the distance from the origin, so that 1/p
        grows polynomially at most.
        """
        if not (p.is_polynomial(*self.variables) and known_sign(p, self.region)):
            return False
        return all(
            self.keeps_its_sign(instantiate(p, {x: end}))
            for x in self.variables
            for end in integration_range(x)
            if p.has(x) and end.is_finite
        )

    def without_reciprocals(self, q: Expr) -> tuple[Expr, set[Symbol]]:
        """Drop the terms −c/(x + d)ᵖ from an exponent, for positive c, p and x, and d ≥ 0.

        Their exponentials are at most 1. Return what is left of the exponent, and the variables x
        that had such a term with d = 0. The factor exp(−c/xᵖ) outweighs every power of x at 0.
        """
        kept, flat_at_zero = [], set()
        for term in Add.make_args(q):
            minus_c, varying = term.as_independent(*self.variables, as_Add=False)
            base, power = varying.as_base_exp()
            d, x = base.as_independent(*self.variables, as_Add=True)
            reciprocal = x in self.variables and x.is_positive and power.is_Rational and power < 0
            negative = reciprocal and is_positive(-minus_c, self.region)
            if negative and d == 0:
                flat_at_zero.add(x)
            elif not (negative and is_positive(d, self.region)):
                kept.append(term)
        return Add(*kept), flat_at_zero

    def decay_of_erfc(self, product: Expr) -> Expr:
        """Return an exponent q such that the factors erfc(z) of a product are O(exp(q)).

        A factor contributes −z² if z moves to the right, and otherwise nothing.
        """
        exponent = S.Zero
        for factor in Mul.make_args(product):
            f, power = factor.as_base_exp()
            if isinstance(f, erfc) and power.is_Integer and power > 0:
                z = f.args[0]
                if is_positive(self._unbounded_part(z), self.region):
                    exponent -= power * z**2
        return exponent

    def decays(self, q: Expr) -> bool:
        """Return True only if exp(q) decays faster than every power, in all unbounded variables.

        One variable after another is integrated out, which leaves an exponent in the others. For
        example, −(x − y)² − y² decays in x, and leaves −y².
        """
        unbounded = self.unbounded
        for x in unbounded:
            others = [y for y in unbounded if y != x]
            coefficients = power_coefficients(self._without_negative_products(q, x, others), x)
            q = coefficients.pop(S.Zero, S.Zero)
            degree = max(coefficients, default=S.Zero)
            a = -coefficients.get(degree, S.Zero)
            rate = next(iter(real_and_imaginary(a, self.region)), S.Zero)  # the real part of a
            if runs_over_line(x) and degree % 2 != 0:
                return False
            if not (is_positive(rate, self.region) and self.keeps_its_sign(rate)):
                return False
            if any(c.has(*others) for c in coefficients.values()):
                # |exp(−ax² + bx)| has the integral exp((Re b)²/4a), up to a constant.
                if coefficients.keys() != {1, 2} or a.has(*self.variables):
                    return False
                b = coefficients[S.One]
                _, coupling = b.as_independent(*others, as_Add=True)
                if not (is_real(a, self.region) and is_real(coupling, self.region)):
                    return False
                q += b**2 / (4 * a)
        return True

    def _without_negative_products(self, q: Expr, x: Symbol, others: list[Symbol]) -> Expr:
        """Drop the negative terms that couple x with other variables, which enlarges exp(q)."""

        def is_negative_product(term: Expr) -> bool:
            return term.has(x) and term.has(*others) and known_sign(term, self.region) < 0

        return Add(*(t for t in Add.make_args(expanded(q)) if not is_negative_product(t)))
