"""A normal form that decides whether a sum of products of special functions is zero.

Every rule calls `vanishes` for its identity, and the search does its linear algebra on the same
normal forms. A form is a sum of *monomials*, each with a rational function of the symbols as its
coefficient. A monomial is a product of powers that no identity here reduces further. For example,
Γ(n + 2) + 2ⁿ⁺¹ has the monomial Γ(n) with the coefficient n² + n, and 2ⁿ with the coefficient 2.

The reduction rests on identities between meromorphic functions, such as Γ(z + 1) = zΓ(z), and asks
for no side condition. The reason is this. Let the integer symbols vary a little about one point, as
complex numbers. An expression that is regular at the point is holomorphic near it. If its normal
form is zero, it vanishes off the poles that the reduction went through, and so, by continuity, at
the point itself. An identity that needs an index to be an integer, as (−1)^(2n) = 1 does, only
replaces one regular part by another with the same value there.

Whatever has no identity here, such as a(k), f′(x) or log x, is an independent unknown. So a form
that is zero proves that the expression is zero, but any other form proves nothing.
"""

import math
from collections.abc import Iterable
from functools import lru_cache, reduce

import sympy
from sympy import Add, E, Expr, I, Pow, S, Symbol, cancel, exp, factorint, floor, gamma, hermite, pi

from .arbitrary import ArbitraryFunction
from .effort import build, check_budget, expanded, passes, require
from .primitives import erfc
from .ratios import FunctionField, Ratio
from .regions import Region, has_only_indices, implies, is_integer_valued, linear_coefficients
from .sequences import Recurrent
from .signs import is_positive

# A product of principal powers, as pairs of a base and an exponent. exp(q) has the base E.
Monomial = frozenset[tuple[Expr, Expr]]
# A sum of monomials, as the nonzero coefficient of each.
Form = dict[Monomial, Ratio]

CONSTANT_MONOMIAL: Monomial = frozenset()  # the empty product, 1

# These limits bound the number of steps in one reduction.
_MAX_POWER_OF_SUM = 200
_MAX_MONOMIAL_PRODUCTS = 2_000  # in one multiplication of forms
_MAX_BITS_TO_FACTOR = 2_000
_MAX_TRIAL_DIVISOR = 1000  # A larger factor of an integer is kept whole, like a prime.
_MAX_GAMMA_MULTIPLE = 24  # the d in Gauss's multiplication formula for Γ(dz)
_MAX_GAMMA_SHIFT = 2_000
_MAX_HERMITE_SHIFT = 100


def vanishes(expr: Expr, region: Region = ()) -> bool:
    """Return True only if an expression is zero at each point of the region where it is regular."""
    zeros = {power: S.Zero for power in expr.atoms(Pow) if _is_zero_of_reciprocal(power, region)}
    expr = expr.xreplace(zeros)
    return Algebra(expr, region=region).is_zero(expr)


def _is_zero_of_reciprocal(power: Expr, region: Region) -> bool:
    """Return True only if a power is one of 1/Γ(z), with z an integer ≤ 0 throughout the region."""
    if not (isinstance(power.base, gamma) and power.exp.is_Integer and power.exp < 0):
        return False
    z = power.base.args[0]
    return is_integer_valued(z) and implies(region, -z)


class Algebra(FunctionField):
    """The normal forms of some expressions, and of whatever is built from their parts.

    The expressions must be given at the start, because the unknowns depend on them: H(n + 2) is
    reduced only if H(n) occurs too. Forms from two instances cannot be compared.
    """

    def __init__(self, *expressions: Expr, region: Region = ()) -> None:
        parts = _subexpressions(expressions)
        super().__init__(e for e in parts if isinstance(e, Symbol | floor))
        self._region = region
        self._hermites = {e for e in parts if isinstance(e, hermite)}
        self._members = {e for e in parts if isinstance(e, Recurrent)}
        self._gamma_slopes = [_slopes(e.args[0]) for e in parts if isinstance(e, gamma)]
        # What `_representative` has returned for each argument of a function.
        self._representatives = {S.Zero: (S.One, S.Zero)}
        # The bases that are rational functions, whose integer powers belong to the coefficient.
        self._rational_bases: dict[Expr, Ratio] = {S.NegativeOne: self.ratio(S.NegativeOne)}
        self._forms: dict[Expr, Form] = {}
        self._one = self.ratio(S.One)

    def form(self, e: Expr) -> Form:
        """Return the normal form of an expression. That of zero is empty."""
        if e not in self._forms:
            self._forms[e] = self._reduce(e)
        return self._forms[e]

    def is_zero(self, e: Expr) -> bool:
        """Return whether the form of an expression is zero, once its denominators are cleared.

        A form keeps the powers of a base such as 1 + π, which is no rational function, as unknowns.
        So the form is first multiplied by the power of each such base that leaves no negative
        exponent, and the integer parts of the exponents are multiplied out.
        """
        form = self.form(e)
        bases = {base for monomial in form for base, _ in monomial if base.is_Add or base.is_Mul}
        for base in sorted(bases, key=Expr.sort_key):
            degrees = {m: _integer_part(dict(m).get(base, S.Zero)) for m in form}
            base_form, lowest = self.form(base), min(degrees.values(), default=0)
            check_budget(max(degrees.values(), default=0) - lowest, _MAX_POWER_OF_SUM)
            terms = []
            for monomial, degree in degrees.items():
                cofactor = self._monomial([*monomial, (base, -S(degree))], form[monomial])
                terms.append(self.product_of(cofactor, *[base_form] * (degree - lowest)))
            form = _sum_of(terms)
        return not form

    def product_of(self, *forms: Form) -> Form:
        """Return the product of some forms."""
        return reduce(self._multiply, forms, {CONSTANT_MONOMIAL: self._one})

    def _multiply(self, f: Form, g: Form) -> Form:
        """Return the product of two forms."""
        check_budget(len(f) * len(g), _MAX_MONOMIAL_PRODUCTS)
        return _sum_of(
            # If one monomial is 1, the other has no exponents to collect.
            self._monomial([*m, *n], a * b) if m and n else {m | n: a * b}
            for m, a in f.items()
            for n, b in g.items()
        )

    def _reduce(self, e: Expr) -> Form:
        """Compute the normal form of an expression from those of its parts."""
        if e.is_Rational or e in self.symbols:
            return {CONSTANT_MONOMIAL: self.ratio(e)} if e != 0 else {}
        if e.is_Add:
            return _sum_of(map(self.form, e.args))
        if e.is_Mul:
            return self.product_of(*map(self.form, e.args))
        if e.is_Pow:
            return self._power(e.base, e.exp)
        if isinstance(e, gamma):
            return self._gamma(e.args[0])
        if isinstance(e, hermite):
            return self._hermite(*e.args)
        if isinstance(e, Recurrent) and (by_lower := e.reduced(self._members)) is not None:
            return self.form(by_lower)
        if isinstance(e, erfc):
            return self.form(1 - sympy.erf(e.args[0], evaluate=False))
        if isinstance(e, sympy.erf | sympy.atan):  # These functions are odd.
            sign, z = self._representative(e.args[0])
            if z == 0:
                return {}
            return self._monomial([(e.func(z, evaluate=False), S.One)], self.ratio(sign))
        if isinstance(e, ArbitraryFunction):
            point = (sign * w for sign, w in map(self._representative, e.point))
            return self._monomial([(e.func(*point, *e.orders), S.One)])
        if isinstance(e, exp):
            return self._exponential(e.args[0])
        require(e.is_finite is not False and e is not S.NaN, "a term is infinite")
        return self._monomial([(S.NegativeOne, S.Half) if e is I else (e, S.One)])

    def _representative(self, z: Expr) -> tuple[Expr, Expr]:
        """Return a sign and an expression w with z = sign·w, where w is the first such one met.

        So equal arguments of a function are written alike, and give the same unknown.
        """
        if z not in self._representatives:
            met = dict.fromkeys(w for _, w in self._representatives.values())
            candidates = ((sign, w) for w in met for sign in (S.One, S.NegativeOne))
            matches = ((sign, w) for sign, w in candidates if self.is_zero(z - sign * w))
            self._representatives[z] = next(matches, (S.One, z))
        return self._representatives[z]

    def _monomial(
        self, powers: Iterable[tuple[Expr, Expr]], coefficient: Ratio | None = None
    ) -> Form:
        """Return the form of a coefficient times some powers.

        The exponents of each base are added. The integer part of a constant exponent joins the
        coefficient if the base is a rational function, so that 2ⁿ⁺¹ becomes 2·2ⁿ.
        """
        coefficient = self._one if coefficient is None else coefficient
        exponents: dict[Expr, Expr] = {}
        for base, exponent in powers:
            exponents[base] = exponents[base] + exponent if base in exponents else exponent
        kept = []
        for base, exponent in exponents.items():
            if base is E:
                exponent = _canonical(exponent)
            elif base in self._rational_bases:
                whole, exponent = _split_exponent(exponent, modulo_two=base == -1)
                if whole:
                    coefficient *= self._rational_bases[base] ** whole
            elif not exponent.is_Rational:
                exponent = _canonical_linear(exponent)
            if exponent != 0:
                kept.append((base, exponent))
        return {frozenset(kept): coefficient}

    def _exponential(self, q: Expr) -> Form:
        """Return the form of exp(q), in which exp(iπn) is (−1)ⁿ, and exp(s log b) is bˢ."""
        bases = {logarithm: logarithm.args[0] for logarithm in q.atoms(sympy.log)}
        if q.has(pi):
            bases[I * pi] = S.NegativeOne
        powers = []
        for logarithm, base in bases.items():
            quotients = (term / logarithm for term in Add.make_args(_canonical(q)))
            linear = (s for s in quotients if passes(linear_coefficients, s))
            exponent = Add(*(s for s in linear if base != -1 or has_only_indices(s)))
            q -= logarithm * exponent
            powers.append(self.form(base**exponent))
        return self.product_of(self._monomial([(E, q)]), *powers)

    def _power(self, base: Expr, exponent: Expr) -> Form:
        """Return the form of a principal power."""
        form = self.form(base)
        if exponent.is_Integer and exponent > 0 and len(form) != 1:
            check_budget(exponent, _MAX_POWER_OF_SUM)
            return self.product_of(*[form] * int(exponent))
        require(form and linear_coefficients(exponent), "a power has no value")
        if len(form) == 1:
            ((monomial, coefficient),) = form.items()
            if (power := self._power_of_product(monomial, coefficient, exponent)) is not None:
                return power
        sign, representative = self._representative(base)
        return self._monomial([(representative if sign == 1 else base, exponent)])

    def _power_of_product(self, monomial: Monomial, ratio: Ratio, exponent: Expr) -> Form | None:
        """Raise each factor of ratio·monomial to the power, or return None if that is not valid.

        The laws (ab)ˢ = aˢbˢ and (aᵈ)ˢ = aᵈˢ hold if s is an integer or the bases are positive.
        """
        powers = [(base, d * exponent) for base, d in monomial]
        if exponent.is_Integer:
            return self._monomial(powers, ratio ** int(exponent))
        number, factors = self.factors(ratio)
        for i, (factor, d) in enumerate(factors):
            if is_positive(-factor, self._region):  # Take 1 − u and not u − 1, if it is positive.
                number *= (-1) ** abs(d)
                factors[i] = -factor, d
        bases = [base for base, _ in [*factors, *monomial]]
        splits = is_integer_valued(exponent) or all(
            base is not E and is_positive(base, self._region) for base in bases
        )
        sign_splits = number > 0 or has_only_indices(exponent)
        stays_linear = all(d.is_Rational or base is E for base, d in monomial)
        if not (splits and sign_splits and stays_linear):
            return None
        for factor, d in factors + _prime_powers(number):
            self._rational_bases[factor] = self.form(factor)[CONSTANT_MONOMIAL]
            powers.append((factor, d * exponent))
        return self._monomial(powers)

    def _gamma(self, z: Expr) -> Form:
        """Return the form of Γ(z), for a linear form z.

        The unknowns are the Γ(w) whose w has a constant term in [0, 1), and the least coefficients
        that occur. So beside Γ(n), the function Γ(2n + 3) is written by Γ(n) and Γ(n + 1/2).
        """
        slopes = _slopes(z)
        shift, fraction = divmod(linear_coefficients(z).get(S.One, S.Zero), 1)
        varying = Add(*(c * atom for atom, c in slopes.items()))
        if not (slopes or fraction):
            return self.form(build(gamma, [shift]))
        d = self._gamma_multiple(slopes)
        if d > 1:  # Gauss's multiplication formula
            check_budget(d, _MAX_GAMMA_MULTIPLE)
            scale = (2 * pi) ** (S(1 - d) / 2) * S(d) ** (z - S.Half)
            return self.product_of(self.form(scale), *(self._gamma((z + j) / d) for j in range(d)))
        if fraction == S.Half and is_integer_valued(varying) and varying.could_extract_minus_sign():
            return self.form(S.NegativeOne ** (varying + shift) * pi / gamma(1 - z))  # reflection
        check_budget(abs(shift), _MAX_GAMMA_SHIFT)
        coefficient = self._one
        for j in range(min(shift, 0), max(shift, 0)):  # Γ(w + 1) = wΓ(w)
            factor = self.form(varying + fraction + j)[CONSTANT_MONOMIAL]
            coefficient = coefficient * factor if shift > 0 else coefficient / factor
        return self._monomial([(gamma(varying + fraction), S.One)], coefficient)

    def _gamma_multiple(self, slopes: dict[Expr, Expr]) -> int:
        """Return by which factor some coefficients exceed those of the other gamma functions."""
        if not all(c.is_Integer for c in slopes.values()):
            return 1
        ours = math.gcd(*slopes.values())
        if ours <= 1:
            return 1
        comparable = (other for other in self._gamma_slopes if other.keys() == slopes.keys())
        return ours // math.gcd(ours, *(c.p for other in comparable for c in other.values()))

    def _hermite(self, n: Expr, argument: Expr) -> Form:
        """Return the form of H(n), by the recurrence from the lowest index with this argument."""
        sign, x = self._representative(argument)
        same_argument = [h for h in self._hermites if self._representative(h.args[1])[1] == x]
        gaps = ((n - h.args[0]).expand() for h in same_argument)
        shift = max(gap for gap in gaps if gap.is_Integer)
        check_budget(shift, _MAX_HERMITE_SHIFT)
        lowest = (n - shift).expand()
        current = self._monomial([(hermite(lowest, x, evaluate=False), S.One)])
        following = self._monomial([(hermite(lowest + 1, x, evaluate=False), S.One)])
        for j in range(1, shift + 1):  # H(m + 1) = 2x H(m) − 2m H(m − 1), with m = lowest + j
            terms = (
                self.product_of(self.form(2 * x), following),
                self.product_of(self.form(-2 * (lowest + j)), current),
            )
            current, following = following, _sum_of(terms)
        # H(n) has the parity of n.
        return current if sign > 0 else self.product_of(current, self.form(sign**n))


def _sum_of(forms: Iterable[Form]) -> Form:
    """Return the sum of some forms."""
    total: Form = {}
    for form in forms:
        for monomial, ratio in form.items():
            total[monomial] = total[monomial] + ratio if monomial in total else ratio
    return {monomial: ratio for monomial, ratio in total.items() if ratio}


def _subexpressions(expressions: Iterable[Expr]) -> set[Expr]:
    """Return every subexpression. One that is shared is visited only once."""
    found: set[Expr] = set()
    level = set(expressions)
    while level:
        found |= level
        level = {part for e in level for part in e.args} - found
    return found


def _prime_powers(number: Expr) -> list[tuple[Expr, int]]:
    """Return the factors of a rational number with their exponents, −1 among them if it has it."""
    powers = [(S.NegativeOne, 1)] if number < 0 else []
    for integer, sign in ((abs(number.p), 1), (number.q, -1)):
        check_budget(integer.bit_length(), _MAX_BITS_TO_FACTOR)
        primes = factorint(integer, limit=_MAX_TRIAL_DIVISOR, use_rho=False, use_pm1=False)
        powers += [(S(prime), sign * int(exponent)) for prime, exponent in primes.items()]
    return powers


def _slopes(form: Expr) -> dict[Expr, Expr]:
    """Return the coefficients of a linear form, without its constant term."""
    return {atom: c for atom, c in linear_coefficients(form).items() if atom != 1}


def _integer_part(form: Expr) -> int:
    """Return the floor of the constant term of a linear form."""
    return int(linear_coefficients(form).get(S.One, 0) // 1)


@lru_cache(maxsize=4096)
def _split_exponent(exponent: Expr, modulo_two: bool) -> tuple[int, Expr]:
    """Return the integer part of a linear exponent and the rest, after any reduction modulo 2."""
    if modulo_two:
        exponent = Add(*(c % 2 * atom for atom, c in linear_coefficients(exponent).items()))
    whole = _integer_part(exponent)
    return whole, _canonical_linear(exponent) - whole


@lru_cache(maxsize=4096)
def _canonical_linear(form: Expr) -> Expr:
    """Return a linear form multiplied out, so that equal forms are written alike."""
    return Add(*(c * atom for atom, c in linear_coefficients(form).items()))


@lru_cache(maxsize=4096)
def _canonical(e: Expr) -> Expr:
    """Return a rational expression in lowest terms, so that equal ones are written alike."""
    return expanded(e) if e.is_polynomial() else cancel(expanded(e))
