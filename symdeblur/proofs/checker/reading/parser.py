"""Parsing an expression into terms, each a product under finite sums and convergent integrals.

Products are multiplied out, sums and integrals move to the outside, and derivatives are carried
out. For example, 2 Σ_{k=0}^{n} Abs(k − 1) becomes one term for k ≥ 1 and one for k = 0. Each step
rejects what it cannot justify: a pole, an integral that may diverge, a derivative across a kink.

`claims.read` parses both sides of an equation in this way, and the rule that cites a lemma parses
the sides of the lemma.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import sympy
from sympy import Add, Basic, Dummy, Expr, Mul, Piecewise, S, Symbol, exp, floor, gamma, hermite, oo
from sympy.functions.special.polynomials import OrthogonalPolynomial

from ..algebra import vanishes
from ..arbitrary import ArbitraryFunction
from ..binders import (
    BINDERS,
    is_safe_to_evaluate,
    peel,
    rebuilt,
    substitute,
    with_arithmetic_evaluated,
)
from ..effort import (
    Rejected,
    TooCostly,
    Undefined,
    check_budget,
    expanded,
    instantiate,
    passes,
    require,
)
from ..facts import defining_facts
from ..goals import Goal, Term
from ..primitives import DerivativeVariable, NthDerivative, UnitSymbol, derivative, erfc
from ..regions import Region, implies, is_empty, is_integer_valued, linear_coefficients
from ..regularity import Singular, evaluate_at, require_regular, require_valid_index
from ..signs import is_positive, is_real, known_sign
from .conditions import CaseSplitter, Scope
from .definitions import BINDING_DEFINITIONS
from .impulses import Summand, has_impulse, split_at_impulses

# Suggests terms without integrals to which the terms of a goal add up. It is not trusted.
Closer = Callable[[Goal], Sequence[Term]]
# The keywords with which a symbol is declared, such as {"positive": True}.
_Assumptions = dict[str, bool]

# Beyond these sizes, no proof would be found in the time allowed.
_HIGHEST_POWER = 32  # of a sum that is multiplied out
_HIGHEST_ORDER = 32  # of a derivative that is carried out
_MOST_TERMS = 500
_MOST_KINKS = 64

_INFINITIES = (oo, -oo)


@dataclass
class Parser(CaseSplitter):
    """Turns expressions into terms, and keeps notes on what a written proof has to mention."""

    names: set[str] = field(default_factory=set)  # of all the symbols that are in use
    closer: Closer | None = None
    variables: set[Symbol] = field(default_factory=set)  # of integration
    # Those variables of integration that run over one piece of a range that has been cut.
    cut_variables: set[Symbol] = field(default_factory=set)
    facts: set[str] = field(default_factory=set)  # the keys in FACTS of what parsing has assumed
    series: list[tuple[Expr, Expr]] = field(default_factory=list)  # each series, and its sum
    substitutions: list[tuple[Symbol, Expr]] = field(default_factory=list)
    # Each goal that a suggestion of the closer leaves, and the number of terms on its left side.
    closings: list[tuple[Goal, int]] = field(default_factory=list)
    # For each goal, how many of its terms come from the left side of the equation.
    left_terms: list[int] = field(default_factory=list)

    def fresh(self, name: str, **assumptions: bool) -> Symbol:
        """Return a symbol with a name that no other has: the name given, or that and a number."""
        candidates = itertools.chain([name], (f"{name}{i}" for i in itertools.count(1)))
        unused = next(candidate for candidate in candidates if candidate not in self.names)
        self.names.add(unused)
        return Symbol(unused, **assumptions)

    def terms(self, expr: Expr, scope: Scope, region: Region) -> list[Term]:
        """Return terms that add up to the expression throughout the region."""
        check_budget()
        if expr.is_Add:
            terms = [term for part in expr.args for term in self.terms(part, scope, region)]
            if all(_is_bare(term) and term.body.is_rational_function() for term in terms):
                return [Term(Add(*(term.body for term in terms)))]
            return self._with_erfc(terms)
        if expr.is_Mul:
            return self._product(expr.args, scope, region)
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0 and not expr.base.is_polynomial():
            check_budget(expr.exp, _HIGHEST_POWER)
            return self._product([expr.base] * int(expr.exp), scope, region)
        match expr:
            case Piecewise():
                return [
                    term.where(*guards)
                    for guards, value in self.branches(expr, scope, region)
                    for term in self.terms(value, scope, region + guards)
                ]
            case sympy.Sum():
                return self._sum(expr, scope, region)
            case sympy.Integral():
                return self._integral(expr, scope, region)
            case sympy.Derivative():
                return self._derivative(expr, scope, region)
            case sympy.Subs():
                return self._substitution(expr, scope, region)
            case sympy.Limit():
                return self._limit(expr, scope, region)
            case sympy.laguerre() | sympy.assoc_laguerre():
                if coordinates := self._radial_coordinates(expr, scope):
                    return self._radial_laguerre(expr, coordinates, scope, region)
        # The errors below speak of the parser's own terms, so the messages quote the user's.
        try:
            if expr.func in BINDING_DEFINITIONS:
                return self._by_binding_definition(expr, scope, region)
            return self._function(expr, scope, region)
        except TooCostly:
            raise
        except Singular:
            raise Undefined("{} may be undefined for some of the values allowed", expr) from None
        except Rejected:
            raise Rejected("no rule covers {}", expr) from None

    # Arithmetic and functions

    def _with_erfc(self, terms: list[Term]) -> list[Term]:
        """Return c ∓ c erf(z) as the one term c erfc(±z) under an integral, and others unchanged.

        The integral may converge for the sum, and yet diverge for each of the two terms.
        """
        if len(terms) != 2 or not all(map(_is_bare, terms)):
            return terms
        for constant, other in itertools.permutations(terms):
            if not constant.body.is_number:
                continue
            ratio, function = (other.body / constant.body).as_coeff_Mul()
            is_erf = isinstance(function, sympy.erf)
            if ratio in (1, -1) and is_erf and function.has(*self.variables):
                return [Term(constant.body * erfc(-ratio * function.args[0]))]
        return terms

    def _by_binding_definition(self, call: Expr, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of a function that is defined by a sum or an integral."""
        arguments = [self._single_value(argument, scope, region) for argument in call.args]
        if isinstance(call, OrthogonalPolynomial):
            require_valid_index(call, arguments[0], region)
            variable = Dummy("k", integer=True)
        else:
            variable = Dummy("t")
        fact, formula = BINDING_DEFINITIONS[call.func]
        self.facts.add(fact)
        return self.terms(formula(*arguments, variable), {}, region)

    def _function(self, expr: Expr, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of an expression that holds no sum, integral or other binder."""
        splitter: CaseSplitter = self
        if self._is_factorial_polynomial(expr, scope, region):
            # A polynomial is continuous, so its argument may be taken as generic. That avoids the
            # poles of the gamma functions in its definition.
            splitter = CaseSplitter(known=None)
        terms = []
        for guards, value in splitter.pieces(expr, scope, region):
            require_regular(value, region + guards, splitter.known)
            parts = [value] if value.is_rational_function() else Add.make_args(value)
            terms += [Term(part, guards) for part in parts]
        if expr.has(sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.tanh):
            self.facts.add("trigonometry")
        self.facts |= defining_facts(*(term.body for term in terms))
        return terms

    def _is_factorial_polynomial(self, expr: Expr, scope: Scope, region: Region) -> bool:
        """Return whether this is a binomial, rf or ff that is a polynomial in a linear argument."""
        if not isinstance(expr, sympy.binomial | sympy.rf | sympy.ff):
            return False
        pairs = [arguments for _, arguments in self.joint_pieces(expr.args, scope, region)]
        counted = all(
            is_integer_valued(count) and not (count.is_Integer and count < 0) for _, count in pairs
        )
        return counted and all(passes(linear_coefficients, argument) for argument, _ in pairs)

    def _product(self, factors: Iterable[Expr], scope: Scope, region: Region) -> list[Term]:
        """Return the terms of a product, multiplied out."""
        product = [Term(S.One)]
        for factor in factors:
            terms = self.terms(factor, scope, region)
            check_budget(len(product) * len(terms), _MOST_TERMS)
            product = _like_terms_added([a * b for a in product for b in terms])
            product = [term for term in product if not is_empty(region + term.guards)]
        return product

    def _single_value(self, expr: Expr, scope: Scope, region: Region) -> Expr:
        """Return the regular value of an expression that needs no cases, such as a limit."""
        failure = "no rule covers {} as a limit or an order"
        require(not expr.has(*BINDERS), failure, expr)
        pieces = self.pieces(expr, scope, region)
        require(len(pieces) == 1, failure, expr)
        ((_, value),) = pieces
        require_regular(value, region, self.known)
        return value

    # Sums and integrals

    def _sum(self, total: sympy.Sum, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of a sum.

        As in SymPy, a sum from a to b < a is minus the sum from b + 1 to a − 1. An infinite sum is
        the limit of its partial sums.
        """
        summand, (k, low, high) = peel(total)
        if high == oo:
            n = Dummy("n", integer=True)
            partial_sum = rebuilt(total, [summand, sympy.Tuple(k, low, n)])
            return self.terms(sympy.Limit(partial_sum, n, oo), scope, region)
        require(not (low.has(*BINDERS) or high.has(*BINDERS)), "a limit of a sum is not linear")
        i, terms = self.fresh(k.name, integer=True), []
        for guards, (a, b) in self.joint_pieces([low, high], scope, region):
            are_integers = (
                passes(linear_coefficients, a)
                and passes(linear_coefficients, b)
                and is_integer_valued(a)
                and is_integer_valued(b)
            )
            require(are_integers, "the limits of {} may not be integers", total)
            forward = Term(S.One, (*guards, i - a, b - i), (i,))
            backward = Term(S.NegativeOne, (*guards, i - b - 1, a - 1 - i), (i,))
            for summation in (forward, backward):
                inside = region + summation.guards
                if not is_empty(inside):
                    _require_within_assumptions(k, _assumptions_met(i, inside))
                    terms += [t * summation for t in self.terms(summand, {**scope, k: i}, inside)]
        return terms

    def _integral(self, integral: sympy.Integral, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of an integral, which is cut into pieces at the kinks of its integrand.

        Between complex ends the path is straight, and toward ±∞ it is horizontal.
        """
        integrand, (x, *ends) = peel(integral)
        require(len(ends) == 2, "{} has no limits", integral)
        a, b = (e if e in _INFINITIES else self._single_value(e, scope, region) for e in ends)
        require(a != b or a not in _INFINITIES, "no rule covers {}", integral)
        if has_impulse(integrand, x):
            return self._with_impulses(integral, a, b, scope, region)
        # A single point does not matter to an integral, so x may be declared nonzero.
        almost_everywhere = {"zero": False} | _sign_between(*ends)
        points = self._cut_points(integrand, x, a, b, scope, region)
        terms = []
        for low, high in itertools.pairwise(points):
            variable, value, jacobian = self._standard_range(x, low, high)
            if len(points) > 2:
                self.cut_variables.add(variable)
            _require_within_assumptions(x, almost_everywhere | _assumptions_met(value, region))
            for term in self.terms(integrand, {**scope, x: value}, region):
                term = term * Term(jacobian, variables=(variable,))
                # This is tested at once, before a factor of zero can hide that it diverges.
                if not _converges(term, region):
                    raise Undefined("no rule shows that {} converges absolutely", integral)
                terms.append(term)
        return terms

    def _with_impulses(
        self, integral: sympy.Integral, a: Expr, b: Expr, scope: Scope, region: Region
    ) -> list[Term]:
        """Return the terms of an integral from a to b whose integrand has impulses."""
        integrand, (x, *ends) = peel(integral)
        terms = []
        for summand in split_at_impulses(integrand, x):
            if summand.delta is not None and not summand.sums:
                _require_within_assumptions(x, {"real": True} | _sign_between(*ends))
                terms += self._sifted(summand, x, a, b, scope, region)
            else:
                indices = [total.limits[-1][0] for total in summand.sums]
                require(not integral.limits[-1].has(*indices), "a symbol is captured")
                terms += self.terms(summand.integral(integral), scope, region)
        return terms

    def _sifted(
        self, summand: Summand, x: Symbol, a: Expr, b: Expr, scope: Scope, region: Region
    ) -> list[Term]:
        """Return the integral from a to b of a cofactor g(x) times δ⁽ᵏ⁾(cx + d).

        That is (−1/c)ᵏ g⁽ᵏ⁾(r)/|c| if the root r = −d/c lies strictly between the ends, and 0 if it
        lies strictly outside. The cofactor must be smooth on the line, or for x > 0 if r is there.
        """
        assert summand.delta is not None
        argument, order = (*summand.delta.args, S.Zero)[:2]
        failure = "no rule places the impulse of {} within the range, or outside it"
        v = Dummy(x.name, real=True)
        linear = self._single_value(argument, {**scope, x: v}, region)
        slope = derivative(linear, v)
        require(not slope.has(v) and known_sign(slope, region), failure, summand.delta)
        root = -instantiate(linear, {v: S.Zero}) / slope
        below = [_is_below(end, root, region) for end in (a, b)]
        above = [_is_below(root, end, region) for end in (a, b)]
        require(all(map(max, below, above)), failure, summand.delta)
        crossings = int(above[1]) - int(above[0])  # −1 if the integral runs downward over the root

        inside = _generic_assumptions(root, region) if crossings else {"real": True}
        if order != 0:
            # Where the root meets an end or a kink, a derivative leaves an impulse in the outer
            # variables. That may be at a cut of their range, which the pieces would miss.
            distances = [end - root for end in (a, b) if end not in _INFINITIES]
            require(not sympy.Tuple(*distances).has(*self.variables), failure, summand.delta)
            if root.has(*self.variables):
                inside = {"real": True}
        v = Dummy(x.name, **inside)
        request = Basic.__new__(sympy.Derivative, summand.cofactor, sympy.Tuple(x, order))
        terms = self._derivative_by(v, request, summand.cofactor, {**scope, x: v}, scope, region)
        self.facts.add("sifting")
        weight = crossings * (-1 / slope) ** order * known_sign(slope, region) / slope
        return [
            replace(term, body=weight * evaluate_at(term.body, {v: root}, region + term.guards))
            for term in terms
        ]

    def _standard_range(self, x: Symbol, low: Expr, high: Expr) -> tuple[Symbol, Expr, Expr]:
        """Bring an integral to the line, the half-line from 0 or the interval from 0 to 1.

        Return the new variable, whose kind tells its range; the value of x in terms of it; and the
        factor that the substitution brings in.
        """
        infinite = [end for end in (low, high) if end in _INFINITIES]
        orientation = S.One if high == oo or low == -oo else S.NegativeOne
        if len(infinite) == 2:
            variable = self.fresh(x.name, real=True)
            value, jacobian = variable, orientation
        elif infinite:
            variable = self.fresh(x.name, positive=True)
            finite_end = high if low in infinite else low
            value, jacobian = finite_end + sympy.sign(infinite[0]) * variable, orientation
        else:
            variable = UnitSymbol(self.fresh(x.name).name, positive=True)
            value, jacobian = low + (high - low) * variable, high - low
        self.variables.add(variable)
        if value != variable:
            self.facts.add("change")
            self.substitutions.append((x, value))
        return variable, value, jacobian

    def _cut_points(
        self, integrand: Expr, x: Symbol, low: Expr, high: Expr, scope: Scope, region: Region
    ) -> list[Expr]:
        """Return the ends, and in order between them the real points where the integrand has kinks.

        A kink that is missed does no harm: its condition then has no single truth value on a
        piece, and is rejected there.
        """
        kinks = _kinks(integrand)
        for modulus in integrand.atoms(sympy.Abs):  # |x| < 1 changes where ±x = 1
            kinks = {
                with_arithmetic_evaluated(substitute(kink, {modulus: s * modulus.args[0]}))
                for kink in kinks
                for s in (1, -1)
            }
            check_budget(len(kinks), _MOST_KINKS)
        points = [low, high]
        for kink in sympy.ordered(kinks):
            offset, moving = expanded(kink).as_independent(x, as_Add=True)
            root = -offset * x / moving if moving != 0 else x
            if not root.free_symbols <= scope.keys() - {x}:
                continue  # The kink is not linear in x, or depends on an inner variable.
            point = self._single_value(root, scope, region)
            for i, (a, b) in enumerate(itertools.pairwise(points)):
                if _is_below(a, point, region) and _is_below(point, b, region):
                    points.insert(i + 1, point)
                    break
        return points

    # Substitutions and derivatives

    def _substitution(self, subs: sympy.Subs, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of a Subs."""
        values = {}
        for x, point in zip(subs.variables, subs.point, strict=True):
            values[x] = self._single_value(point, scope, region)
            _require_within_assumptions(x, _assumptions_met(values[x], region))
        return self.terms(subs.expr, {**scope, **values}, region)

    def _derivative(self, expr: sympy.Derivative, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of a derivative.

        The function is parsed at a generic symbol and differentiated by it. That is a symbol of the
        point itself, if the chain rule allows. Else it is a new one, and the point is put in last.
        """
        function, (x, order) = peel(expr)
        require(not x.is_rational, "no rule covers {}", expr)
        point = scope.get(x, S.Zero)
        assumptions = _generic_assumptions(point, region)
        own_symbol = _symbol_that_moves(x, scope)
        if point.has(*self.cut_variables) or (point.has(*self.variables) and _kinks(function)):
            # The derivative could be an impulse at a cut or at an end, which the pieces would miss.
            # So the function has to be smooth on the whole line, and not just on this piece.
            own_symbol, assumptions = None, {"real": True} if assumptions else {}
        if own_symbol:
            variable, rate = own_symbol
            terms = self._derivative_by(variable, expr, function, scope, scope, region)
            n = self._single_value(order, scope, region)
            return [term * Term(rate**-n) for term in terms]
        variable = Dummy(x.name, **assumptions)
        terms = self._derivative_by(variable, expr, function, {**scope, x: variable}, scope, region)
        return [
            replace(term, body=evaluate_at(term.body, {variable: point}, region + term.guards))
            for term in terms
        ]

    def _derivative_by(
        self,
        variable: Symbol,
        expr: sympy.Derivative,
        function: Expr,
        inner_scope: Scope,
        scope: Scope,
        region: Region,
    ) -> list[Term]:
        """Return the terms of a function, differentiated by a generic symbol as often as in `expr`.

        The function is parsed in `inner_scope`, and the order in `scope`.
        """
        x, order = expr.variable_count[0]
        terms = self.terms(function, inner_scope, region)
        if order == 0:
            return terms
        if any(term.variables for term in terms):
            self.facts.add("fubini")
        if any(term.body.has(hermite) for term in terms):
            self.facts.add("hermite")
        if any(term.body.has(ArbitraryFunction) for term in terms):
            self.facts.add("chain-rule")
        n = self._single_value(order, scope, region)
        require_valid_index(expr, n, region)
        if n.is_Integer:
            check_budget(n, _HIGHEST_ORDER)
            for _ in range(n):
                parts = [p for term in terms for p in self._product_rule(term, variable, region)]
                terms = _like_terms_added(parts)
                check_budget(len(terms), _MOST_TERMS)
                _require_convergent_derivative(expr, terms, region)
            return terms
        mute, derivatives = DerivativeVariable(x.name, **variable.assumptions0), []
        for term in terms:
            nth = NthDerivative(instantiate(term.body, {variable: mute}), mute, n, variable)
            derivatives += [replace(term, body=body) for body in Add.make_args(nth)]
        _require_convergent_derivative(expr, derivatives, region)
        return derivatives

    def _product_rule(self, term: Term, x: Symbol, region: Region) -> list[Term]:
        """Return the terms of the first derivative of a term."""
        factors, parts = Mul.make_args(term.body), []
        for factor in factors:
            others = Mul(*(other for other in factors if other != factor))
            is_monomial = (
                factor.is_Pow
                and not factor.exp.is_number
                and is_integer_valued(factor.exp)
                and factor.has(*self.variables)
                and implies(region + term.guards, factor.exp)
            )
            # Under an integral, the guard n ≥ 1 keeps n xⁿ⁻¹ a polynomial. For n = 0 it is zero.
            guarded = term.where(factor.exp - 1) if is_monomial else term
            for slope in Add.make_args(derivative(factor, x)):
                if slope != 0:
                    parts.append(replace(guarded, body=slope * others))
        return [part for part in parts if not is_empty(region + part.guards)]

    # Limits

    def _limit(self, limit: sympy.Limit, scope: Scope, region: Region) -> list[Term]:
        """Return the terms of the limit of a sequence, if it is that of exponential series."""
        sequence, n, end, _ = limit.args
        require(end == oo and n.is_integer, "only limits of sequences are proved")
        _require_within_assumptions(n, {"integer": True, "positive": True})
        index = self.fresh(n.name, integer=True)
        inside = (*region, index)
        terms = self.terms(sequence, {**scope, n: index}, inside)
        if self.closer and any(term.variables for term in terms):
            terms = self._without_integrals(terms, inside)
            for term in terms:
                require(index in term.symbols or not term.bound, "no rule covers {}", limit)
        return [self._exponential_series(term, index, inside) for term in terms]

    def _without_integrals(self, terms: list[Term], region: Region) -> list[Term]:
        """Return the closer's suggestion for some terms, and note the goal that justifies it."""
        assert self.closer
        free = frozenset().union(
            *(term.symbols - set(term.bound) for term in terms),
            *(form.free_symbols for form in region),
        )
        goal = Goal(free, region, ()).becomes(terms)
        suggested = [goal.admit(term) for term in self.closer(goal)]
        for term in suggested:
            # The goal is proved for generic values. It holds for all if both sides are continuous.
            require_regular(term.body, region + term.guards, self.known)
        difference = goal.becomes([*goal.terms, *(-term for term in suggested)])
        self.closings.append((difference, len(goal.terms)))
        return suggested

    def _exponential_series(self, term: Term, n: Symbol, region: Region) -> Term:
        """Return the limit c eᵘ of a term Σ c uᵏ/k!, with k from 0 to a bound that grows with n."""
        if n not in term.symbols:
            return term
        failure = "the only limits that are proved are those of the exponential series"
        require(len(term.bound) == len(term.indices) == 1 and len(term.guards) == 2, failure)
        (k,) = term.indices
        # The guards have to be k ≥ 0 and last − k ≥ 0.
        lower_guard, upper_guard = sorted(term.guards, key=lambda guard: guard != k)
        last = upper_guard + k
        unrounded = last.args[0] if isinstance(last, floor) else last
        grows = linear_coefficients(unrounded).get(n, 0) > 0 and last.free_symbols == {n}
        require(lower_guard == k and grows and not unrounded.has(floor), failure)
        require(not term.body.has(n), failure)
        require_regular(term.body, (*region, k))
        first, second = (instantiate(term.body, {k: S(j)}) for j in (0, 1))
        require(first != 0, failure)
        u = second / first
        require_regular(u, region, self.known)
        require_regular(u**k, (*region, k))
        require(vanishes(term.body - first * u**k / gamma(k + 1)), failure)
        self.facts.add("exponential")
        self.series.append((sympy.Sum(u**k / sympy.factorial(k), (k, 0, oo)), exp(u)))
        return Term(first * exp(u))

    # The Laguerre polynomials of the isotropic kernels

    def _radial_coordinates(self, laguerre: Expr, scope: Scope) -> list[Expr]:
        """Return x₁, …, x_d for L_n^(d/2−1)(x₁² + … + x_d²), or else an empty list.

        There must be at least two of them, and each must move with a variable of integration.
        """
        _, *parameter, argument = laguerre.args
        if not is_safe_to_evaluate(argument):
            return []
        summands = Add.make_args(sympy.expand_mul(argument))
        coordinates = []
        for summand in summands:
            for factor in Mul.make_args(summand):
                is_square = factor.is_Pow and factor.exp == 2
                if is_square and scope.get(factor.base, S.Zero).has(*self.variables):
                    coordinates.append(sympy.sqrt(summand / factor) * factor.base)
                    break
        dimension = 2 * sum(parameter) + 2
        return coordinates if len(coordinates) == len(summands) == dimension > 1 else []

    def _radial_laguerre(
        self, laguerre: Expr, coordinates: list[Expr], scope: Scope, region: Region
    ) -> list[Term]:
        """Return L_n^(d/2−1)(x₁² + … + x_d²) as (−1/4)ⁿ Σ Π H_2j(x)/j!, over j₁ + … + j_d = n."""
        n = self._single_value(laguerre.args[0], scope, region)
        xs = [self._single_value(x, scope, region) for x in coordinates]
        self._single_value(laguerre, scope, region)  # which rejects it unless it has a value
        self.facts.add("laguerre")
        js = tuple(self.fresh("j", integer=True) for _ in xs)
        factors = (hermite(2 * j, x) / gamma(j + 1) for j, x in zip(js, xs, strict=True))
        guards = (*js, n - sum(js), sum(js) - n)
        return [Term(Mul((-S.One / 4) ** n, *factors), guards, js)]


def _is_bare(term: Term) -> bool:
    """Return whether a term has no guard, no sum and no integral."""
    return term == Term(term.body)


def _like_terms_added(terms: list[Term]) -> list[Term]:
    """Return the terms with those added up that differ by a rational factor alone."""
    totals: dict[Term, Expr] = {}
    for term in terms:
        number, rest = term.body.as_coeff_Mul()
        key = replace(term, body=rest)
        totals[key] = totals.get(key, S.Zero) + number
    return [replace(term, body=number * term.body) for term, number in totals.items()]


def _is_below(a: Expr, b: Expr, region: Region) -> bool:
    """Return True only if a < b throughout the region. Each is real, or one of them is infinite."""
    if not all(end in _INFINITIES or is_real(end, region) for end in (a, b)):
        return False
    return a == -oo or b == oo or (a != oo and b != -oo and is_positive(b - a, region))


def _kinks(expr: Expr) -> set[Expr]:
    """Return the expressions at whose zeros an expression changes from one formula to another."""
    kinks = {
        f.args[0] for f in expr.atoms(sympy.Abs, sympy.sign, sympy.Heaviside, sympy.DiracDelta)
    }
    kinks |= {relation.lhs - relation.rhs for relation in expr.atoms(sympy.Rel)}
    return kinks | {f.args[0] - f.args[-1] for f in expr.atoms(sympy.Min, sympy.Max)}


def _converges(term: Term, region: Region) -> bool:
    """Return whether the integrals of a term are known to converge absolutely."""
    free = frozenset(term.symbols - set(term.bound))
    return passes(Goal(free, region, ()).admit, term)


def _require_convergent_derivative(expr: Expr, terms: list[Term], region: Region) -> None:
    """Reject a derivative under an integral unless it converges for all values of the parameters.

    One value is not enough: ∫√(u + x²) du from 0 to 1 holds |x|³, which is lost under the sign.
    """
    valid = all(_converges(term, region) for term in terms if term.variables)
    require(valid, "no rule shows that {} may be taken under the integral", expr)


def _symbol_that_moves(x: Symbol, scope: Scope) -> tuple[Symbol, Expr] | None:
    """Return a generic symbol that moves x at a constant rate and nothing else, and that rate."""
    value = scope.get(x, S.Zero)
    other_values = sympy.Tuple(*(other for symbol, other in scope.items() if symbol != x))
    for symbol in sympy.ordered(value.free_symbols - other_values.free_symbols):
        if not symbol.is_integer:
            rate = derivative(value, symbol)
            if rate.is_Rational and rate != 0:
                return symbol, rate
    return None


def _generic_assumptions(value: Expr, region: Region) -> _Assumptions:
    """Return the assumptions of the narrowest generic symbol that may take this value."""
    met = _assumptions_met(value, region)
    return {name: True for name in ("real", "positive") if name in met}


def _assumptions_met(value: Expr, region: Region) -> _Assumptions:
    """Return the assumptions that a value is known to meet throughout the region."""
    known = {
        "real": is_real(value, region),
        "positive": known_sign(value, region) > 0,
        "negative": known_sign(value, region) < 0,
    }
    if passes(linear_coefficients, value) and is_integer_valued(value):
        known["integer"] = True
        known["nonzero"] = is_empty((*region, value, -value))
        known["nonnegative"] = implies(region, value)
        known["nonpositive"] = implies(region, -value)
    return {name: True for name, is_met in known.items() if is_met}


def _sign_between(*ends: Basic) -> _Assumptions:
    """Return the sign of the points strictly between two ends, by their symbols' assumptions."""
    if all(end.is_extended_nonnegative for end in ends):
        return {"positive": True}
    if all(end.is_extended_nonpositive for end in ends):
        return {"negative": True}
    return {}


def _require_within_assumptions(variable: Symbol, met: _Assumptions) -> None:
    """Reject a bound variable unless the assumptions that its values meet imply its own.

    SymPy has used its own before the claim arrives: for a nonnegative k, |k| is k already.
    """
    implied = Dummy(**met).assumptions0.items()
    require(variable.assumptions0.items() <= implied, "{} may leave its own assumptions", variable)
