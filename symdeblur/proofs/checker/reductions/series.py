"""Infinite series. A certificate gives the sum of one, and the equations that justify it.

There are two kinds of certificate: the terms telescope, or the series is a Taylor series. Neither
estimates a remainder. `summed` applies a certificate to each series of an equation, and returns
*obligations*: equations without infinite series, which `deduction` then proves like any other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy
from sympy import Add, And, Basic, Dummy, Eq, Expr, Ne, Poly, S, Sum, Symbol, Tuple, oo
from sympy.logic.boolalg import Boolean

from ..binders import is_safe_to_evaluate, peel, rebuilt, substitute, with_arithmetic_evaluated
from ..effort import build, check_budget, expanded, instantiate, require
from ..grammar import standard_form
from ..reading import read
from .discs import CUTS, is_inside_disc, is_outside_disc, singularities

# SymPy's derivatives grow quickly with their order.
_HIGHEST_ORDER = 8  # of a differential equation
_HIGHEST_INITIAL_POWER = 12  # whose coefficient is compared directly


@dataclass(frozen=True)
class Obligation:
    """An equation that is left to prove, with its `role` in the argument.

    The symbols in `names` abbreviate those values. The equation is proved for any values of them.
    """

    role: str
    equation: Eq
    assuming: Boolean
    names: Mapping[Symbol, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Summed:
    """A series has this value, once the obligations are proved.

    `facts` are the keys in `FACTS` of what the argument assumes. `bases` are expressions under the
    powers and logarithms of the value, which the argument has shown to be nonzero.
    """

    series: Sum
    certificate: "TelescopingTail | Taylor"
    value: Expr
    obligations: tuple[Obligation, ...]
    facts: frozenset[str]
    bases: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class TelescopingTail:
    """Term k of the series, counted from 0, is G(k) − G(k + 1) for a rational G that tends to 0."""

    index: Symbol
    tail: Expr

    def apply(self, series: Sum, assuming: Boolean) -> Summed:
        """Return the sum G(0) with its obligation, or reject the certificate."""
        k, g = self.index, self.tail
        require(_tends_to_zero(g, k), "the rest of the series may not tend to 0")
        _require_values([g], assuming)
        terms = _obligation("terms", nth_term(series, k, assuming), g - _at(g, k, k + 1), assuming)
        return Summed(series, self, _at(g, k, S.Zero), (terms,), frozenset(["decay"]))


@dataclass(frozen=True)
class Taylor:
    """The series is `factor` times the Taylor series Σ c(k) s^(dk+e) of `function`, at s = `point`.

    Here k is `index`, s is `variable`, c is `coefficient`, d is `stride` and e is `offset`. The
    function is holomorphic for |s| < radius, so there it is the sum of its Taylor series, and
    convergence needs no proof of its own. What must be shown is that its coefficients are the c(k).

    They satisfy Σ p_i(k) c(k − i) = 0, for the polynomials p_i of `recurrence`. With θ = s d/ds,
    the operator L = Σ p_i((θ − e)/d) s^(di) therefore takes their series to a polynomial. If L
    takes the function to the same polynomial, then L is 0 on the difference of the two. That
    difference can only begin with a power s^(dk+e) for which p_0(k) = 0. So it is enough to compare
    the coefficients of those powers.
    """

    index: Symbol
    variable: Symbol
    coefficient: Expr
    stride: int
    offset: int
    function: Expr
    recurrence: tuple[Expr, ...]
    radius: Expr
    point: Expr
    factor: Expr
    skipped: Expr = S.Zero  # the number of terms before k = 0, which add up to 0

    def apply(self, series: Sum, assuming: Boolean) -> Summed:
        """Return the sum with its obligations, or reject the certificate."""
        k, s, c, f, z = self.index, self.variable, self.coefficient, self.function, self.point
        self._require_well_formed(series, assuming)
        bases, facts = self._convergence(series, assuming)
        _require_values([c, z, self.factor, self.skipped, *self.recurrence], assuming)
        _require_values([f, *bases], assuming, bases)

        term, order = nth_term(series, k, assuming), len(self.recurrence) - 1
        taylor_term = self.factor * c * z ** (self.stride * k + self.offset)
        obligations = []
        if self.skipped != 0:
            head = rebuilt(series, [term, Tuple(k, 0, self.skipped - 1)])
            obligations.append(_obligation("terms", head, S.Zero, assuming))
        obligations += [
            _obligation("terms", _at(term, k, k + self.skipped), taylor_term, assuming),
            _obligation("recurrence", self._recurrence_at(k + order, order), S.Zero, assuming),
            _abbreviated_obligation("differential equation", *self.equation(), assuming, bases),
        ]
        for sides in self._initial_coefficients():
            obligations.append(_obligation("first coefficient", *sides, assuming))
        # SymPy may evaluate what holds s: `singularities` has vetted it, and z is in the disc.
        value = self.factor * instantiate(f, {s: z})
        bases_at_point = tuple(instantiate(base, {s: z}) for base in bases)
        return Summed(series, self, value, tuple(obligations), facts, bases_at_point)

    def _require_well_formed(self, series: Sum, assuming: Boolean) -> None:
        """Reject a certificate whose formulas are not in standard form, or misuse k or s."""
        k, s = self.index, self.variable
        without_s = Tuple(self.coefficient, self.point, self.factor, self.skipped, *self.recurrence)
        without_k = Tuple(self.function, self.point, self.factor, self.skipped)
        for formulas in (without_s, without_k):
            require(standard_form(formulas) == formulas, "a formula is not in standard form")
        is_new = s.name not in _symbol_names(Tuple(series, assuming, without_s))
        require(s == Symbol(s.name) and is_new, "the variable is taken")
        require(not without_k.has(k), "the index is misplaced")
        d, e = S(self.stride), S(self.offset)
        require(d.is_Integer and e.is_Integer and d > 0 and e >= 0, "the powers are not whole")
        require(self.skipped.is_integer and self.skipped.is_nonnegative, "no terms can be skipped")

    def _convergence(self, series: Sum, assuming: Boolean) -> tuple[list[Expr], frozenset[str]]:
        """Reject the certificate unless the Taylor series converges to the function at the point.

        Return the expressions that are nonzero there and in the disc, and the facts that were used.
        """
        k, s, z, radius = self.index, self.variable, self.point, self.radius
        require(radius == oo or (radius.is_number and radius.is_positive), "there is no disc")
        singular = list(dict.fromkeys(singularities(self.function, s)))
        is_holomorphic = all(is_outside_disc(*place, s, radius, assuming) for place in singular)
        require(is_holomorphic, "{} may be singular", self.function)
        bases = [place.base for place in singular]
        if is_inside_disc(z, radius, assuming):
            return bases, frozenset(["taylor"])
        # On the rim, Abel's theorem serves for a series that converges by Leibniz's test.
        require(z == radius == 1, "{} may diverge", series)
        at_one = [instantiate(base, {s: z}) for base in bases]
        is_continuous = all(value.is_Rational and value != 0 for value in at_one)
        alternates = _tends_to_zero(self.coefficient / (-1) ** k, k)
        require(is_continuous and alternates, "{} may diverge", series)
        return bases, frozenset(["taylor", "abel"])

    def _recurrence_at(self, j: Expr, last: int) -> Expr:
        """Return Σ p_i(j) c(j − i), for i from 0 to `last`."""
        k, polynomials = self.index, enumerate(self.recurrence[: last + 1])
        return Add(*(_at(p, k, j) * _at(self.coefficient, k, j - i) for i, p in polynomials))

    def equation(self) -> tuple[Expr, Expr]:
        """Return L of the function and L of the series, the sides of the differential equation."""
        k, s, d, e = self.index, self.variable, self.stride, self.offset
        factors: dict[int, Expr] = defaultdict(lambda: S.Zero)  # of each power of θ in L
        for i, p in enumerate(self.recurrence):
            require(p.is_polynomial(k), "the recurrence is not polynomial")
            # θ sᵐ = sᵐ (θ + m) moves the power of s to the left.
            for (j,), a in Poly(_at(p, k, (k - e) / S(d) + i), k).terms():
                factors[j] += a * s ** (d * i)
        check_budget(max(factors), _HIGHEST_ORDER)
        theta_powers = [self.function]
        for _ in range(max(factors)):
            theta_powers.append(s * theta_powers[-1].diff(s))
        left = Add(*(factor * theta_powers[j] for j, factor in factors.items()))
        first_terms = range(len(self.recurrence) - 1)
        right = Add(*(self._recurrence_at(S(j), j) * s ** (d * j + e) for j in first_terms))
        return _without_negative_degrees(left), right

    def _initial_coefficients(self) -> Iterator[tuple[Expr, Expr]]:
        """Yield the coefficient of the function and of the series, for each power L leaves open."""
        k, s = self.index, self.variable
        leading = Poly(self.recurrence[0], k)
        is_rational = all(a.is_Rational for a in leading.coeffs())
        require(leading and is_rational, "the first terms are unknown")
        for root in leading.ground_roots():
            power = self.stride * root + self.offset
            if not (power.is_Integer and power >= 0):
                continue
            check_budget(power, _HIGHEST_INITIAL_POWER)
            derivative = _without_negative_degrees(self.function.diff(s, power, simplify=False))
            of_function = instantiate(derivative, {s: S.Zero}) / math.factorial(power)
            is_in_series = root.is_Integer and root >= 0
            yield of_function, _at(self.coefficient, k, root) if is_in_series else S.Zero


@dataclass(frozen=True)
class Rest:
    """The series is a remainder of the same series from `start` on, which `whole` sums."""

    start: Expr
    whole: TelescopingTail | Taylor


Certificate = TelescopingTail | Taylor | Rest


def extended(series: Sum, start: Expr) -> tuple[Sum, Sum]:
    """Return the series from another start, and the finite sum by which that is larger."""
    _, low, _ = series.limits[-1]
    return _with_ends(series, start, oo), _with_ends(series, start, low - 1)


def infinite_sums(expr: Basic) -> list[Sum]:
    """Return the series of an equation that stand in sums, products and powers alone."""
    if isinstance(expr, Sum):
        return [expr] if expr.limits[-1][2] == oo else []
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, Eq)):
        return []
    return list(dict.fromkeys(series for part in expr.args for series in infinite_sums(part)))


def nth_term(series: Sum, k: Symbol, assuming: Boolean) -> Expr:
    """Return term k of a series, counted from 0. The symbol k must be a new nonnegative integer."""
    summand, (index, low, _) = peel(series)
    is_new = k.name not in _symbol_names(Tuple(series, assuming))
    require(is_new and k == Symbol(k.name, integer=True, nonnegative=True), "the index is taken")
    require(low.is_integer and not low.has(index), "no rule covers {}", series)
    return _at(summand, index, k + low)


def summed(
    equation: Eq, assuming: Boolean, certificates: Mapping[Sum, Certificate]
) -> tuple[list[Summed], Obligation]:
    """Return the sum of each series, and what is left of the equation with those in their place."""
    sums, values = [], {}
    for typed in infinite_sums(equation):
        series, head, certificate = typed, S.Zero, certificates[typed]
        if isinstance(certificate, Rest):
            series, head = extended(typed, certificate.start)
            certificate = certificate.whole
        require(type(certificate) in (TelescopingTail, Taylor), "a certificate is out of place")
        sums.append(certificate.apply(series, assuming))
        values[typed] = sums[-1].value - head
        # In the obligations the arithmetic is evaluated, so each partial sum is also read as typed.
        low = series.limits[-1][1]
        _require_values([head, _with_ends(series, low, low + certificate.index)], assuming)
    bases = [base for one in sums for base in one.bases]
    # The sides must have values whatever the sums are, since a sum's factors could cancel a pole.
    unknowns = {series: Dummy() for series in values}
    _require_values([substitute(side, unknowns) for side in equation.args], assuming, bases)
    left, right = (with_arithmetic_evaluated(substitute(side, values)) for side in equation.args)
    return sums, _abbreviated_obligation("claim", left, right, assuming, bases)


def _with_ends(series: Sum, low: Expr, high: Expr) -> Sum:
    """Return the sum of the same terms between other limits."""
    return rebuilt(series, [*series.args[:-1], Tuple(series.limits[-1][0], low, high)])


def _at(expr: Expr, k: Symbol, value: Expr) -> Expr:
    """Return an expression at a value of its index. That it has a value is shown separately."""
    return with_arithmetic_evaluated(substitute(expr, {k: value}))


def _obligation(role: str, left: Expr, right: Expr, assuming: Boolean) -> Obligation:
    """Return the obligation to prove that left = right under the assumptions."""
    return Obligation(role, Eq(left, right, evaluate=False), assuming)


def _abbreviated_obligation(
    role: str, left: Expr, right: Expr, assuming: Boolean, bases: Sequence[Expr]
) -> Obligation:
    """Return an obligation with a symbol for each function that has a branch cut.

    The parser cannot take such functions of a complex argument. The equation with symbols in their
    place claims more.
    """
    replacements, names, assuming = _abbreviations([left, right], assuming, bases)
    sides = (with_arithmetic_evaluated(substitute(side, replacements)) for side in (left, right))
    return Obligation(role, Eq(*sides, evaluate=False), assuming, names)


class _Abbreviations(NamedTuple):
    """New symbols for the powers and logarithms in some expressions."""

    replacements: dict[Expr, Expr]  # what takes the place of each power or logarithm
    names: dict[Symbol, Expr]  # what each new symbol stands for
    assuming: Boolean  # the assumptions, and that the bases are not zero


def _abbreviations(
    expressions: list[Expr], assuming: Boolean, bases: Sequence[Expr]
) -> _Abbreviations:
    """Return symbols for those powers and logarithms that have a value as a base is not zero."""
    for base in bases:
        if not base.is_number:
            numerator, _ = base.as_numer_denom()
            assuming = And(assuming, Ne(base, 0), Ne(numerator, 0))
    together = Tuple(*expressions)
    taken = _symbol_names(Tuple(together, assuming))
    unused = (w for w in sympy.numbered_symbols("w", start=1) if w.name not in taken)
    symbol_for: dict[Expr, Symbol] = defaultdict(lambda: next(unused))
    reduced_bases = [_lowest_terms(base) for base in bases]
    first_spelling: dict[Expr, Expr] = {}  # Two forms of a quotient agree where both have values.
    replacements = {}
    for call in sympy.ordered(together.atoms(sympy.Pow, *CUTS) if bases else ()):
        u = call.args[0]
        if u.is_number or (call.is_Pow and call.exp.is_integer):
            continue
        if _lowest_terms(u if call.is_Pow else CUTS[call.func](u)) not in reduced_bases:
            continue
        _require_values(list(call.args), assuming)
        u = first_spelling.setdefault(_lowest_terms(u), u)
        if call.is_Pow:
            # Powers whose exponents differ by an integer share a symbol.
            exponent = expanded(call.exp) if is_safe_to_evaluate(call.exp) else call.exp
            whole_part = exponent.as_coeff_Add(rational=True)[0] // 1
            replacements[call] = u**whole_part * symbol_for[u ** (exponent - whole_part)]
        else:
            replacements[call] = symbol_for[rebuilt(call, [u, *call.args[1:]])]
    return _Abbreviations(replacements, {w: call for call, w in symbol_for.items()}, assuming)


def _lowest_terms(expr: Expr) -> Expr:
    """Return a rational function in lowest terms, and any other expression as it is."""
    is_rational = expr.is_rational_function() and is_safe_to_evaluate(expr)
    return sympy.cancel(expanded(expr)) if is_rational else expr


def _symbol_names(expr: Basic) -> set[str]:
    """Return the names of all symbols in an expression, free or bound."""
    return {symbol.name for symbol in expr.atoms(Symbol)}


def _require_values(expressions: list[Expr], assuming: Boolean, bases: Sequence[Expr] = ()) -> None:
    """Reject an expression that may have no value, before a product or a sum can cancel it."""
    replacements, _, assuming = _abbreviations(expressions, assuming, bases)
    for expr in expressions:
        if not (expr.is_Rational or expr.is_Symbol):
            read(Eq(substitute(expr, replacements), 0, evaluate=False), assuming)


def _without_negative_degrees(expr: Expr) -> Expr:
    """Return an expression with H_n as 0 for n < 0, since SymPy's H_n′ is 2n H_{n−1} for n = 0."""
    cases = {
        h: build(sympy.Piecewise, [(h, h.args[0] >= 0), (0, True)])
        for h in expr.atoms(sympy.hermite)
        if not h.args[0].is_nonnegative
    }
    return substitute(expr, cases)


def _tends_to_zero(expr: Expr, k: Symbol) -> bool:
    """Return True only for a rational function of k that tends to 0."""
    if not expr.is_rational_function(k):
        return False
    top, bottom = (Poly(expanded(part), k) for part in expr.as_numer_denom())
    return bool(bottom.LC().is_Rational and top.degree() < bottom.degree())
