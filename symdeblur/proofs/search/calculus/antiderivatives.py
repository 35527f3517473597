"""Antiderivatives of products of special functions, and recurrences for their integrals.

An integrand and its shifts in the indices lie in a space of small dimension, since each Hermite or
Laguerre polynomial is a combination of two neighbours. The antiderivative is sought in the same
space, with polynomials as coefficients, by solving a linear system. That is creative telescoping
for integrals, as in the algorithm of Almkvist and Zeilberger. `telescopers` does the same for sums.

An integrand is a polynomial, times *members* of sequences such as H(n, x), times a *weight* such as
exp(−x²) that holds all other factors. A *family* is a group of terms that run over the same set.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

from flint import fmpq_mpoly
from sympy import Add, Expr, Mul, S, Symbol, Tuple

from ...checker.algebra import Algebra, Form, Monomial
from ...checker.effort import check_budget, expanded, instantiate
from ...checker.goals import Goal
from ...checker.primitives import derivative
from ...checker.ratios import Ratio
from ...checker.regions import Region, implies
from ...checker.rules import Induction, Parts
from ...checker.sequences import ChebyshevT, ChebyshevU, Laguerre
from .. import sums
from ..groups import body_of, families, first_term
from ..linear_algebra import coefficients_in, common_denominator, coordinates, without_denominators
from ..shifts import SEQUENCES, Shifts
from ..symbols import in_fixed_order

_MAX_ORDER = 3  # of a recurrence
_MAX_CANDIDATES = 160  # for the terms of an antiderivative
_MAX_COLUMNS = 4 * _MAX_CANDIDATES  # which allows each candidate times 1, i, √2 and i√2


class Combination(NamedTuple):
    """The solution of `lead`·f = Σ `factors`[i]·parts[i]. Neither has a denominator."""

    lead: Expr
    factors: list[Expr]

    def of(self, expressions: Sequence[Expr]) -> Expr:
        """Return the same combination, divided by `lead`, of other expressions."""
        return Add(*(c / self.lead * e for c, e in zip(self.factors, expressions, strict=True)))


class _SplitProduct(NamedTuple):
    """A product, as a polynomial of some `degree` times `members` of sequences times a `weight`."""

    weight: Expr
    members: list[Expr]
    degree: int


def by_parts(goal: Goal) -> Iterator[Parts]:
    """Integrate a family of terms whose integrands add up to a derivative."""
    for group in families(goal):
        term = first_term(goal, group)
        for x in term.variables:
            g = antiderivative(body_of(goal, group), x, goal.region + term.guards)
            if g is not None:
                yield Parts(group, x, g)


def antiderivative(f: Expr, x: Symbol, region: Region) -> Expr | None:
    """Return a sum of products whose derivative in x is f, or None if none is found."""
    # The terms of f may be those of a recurrence, whose order the extra degree has to match.
    extra_degree = min(len(Add.make_args(f)), _MAX_ORDER + 1)
    candidates = _candidates([f], x, region, extra_degree)
    found = combination(f, [derivative(g, x) for g in candidates], x)
    return found.of(candidates) if found else None


def inductions(goal: Goal) -> Iterator[Induction]:
    """Propose induction on a recurrence of a single integral, the lowest orders first."""
    for group in families(goal):
        term = first_term(goal, group)
        if len(term.variables) != 1 or term.guards:
            continue
        (x,) = term.variables
        f = body_of(goal, group)
        factors_in_x = Tuple(*(e for t in Add.make_args(f) for e in Mul.make_args(t) if e.has(x)))
        indices = [n for n in in_fixed_order(factors_in_x.free_symbols) if n.is_integer]
        untried = sums.induction_measures(goal, indices)
        for order in range(1, _MAX_ORDER + 1):
            for n, measure in list(untried.items()):
                if coefficients := _recurrence(f, x, n, sums.steps_down(measure, n, order)):
                    rule = sums.induction(goal, n, untried.pop(n), coefficients)
                    # A condition is p − 1 ≥ 0, for a factor p of the leading coefficient. If the
                    # region has p ≤ 0, the other side of the zero is the one to keep: −p − 1 ≥ 0.
                    valid = (-v - 2 if implies(goal.region, -v - 1) else v for v in rule.valid)
                    yield replace(rule, valid=tuple(valid))


def _recurrence(f: Expr, x: Symbol, n: Symbol, steps: list[int]) -> list[Expr] | None:
    """Return polynomials c_j such that Σ c_j·f(n + steps[j]) is a derivative in x, or else None."""
    shifted = [instantiate(f, {n: n + step}) for step in steps]
    derivatives = [derivative(g, x) for g in _candidates(shifted, x, (), len(steps))]
    found = combination(f, [*derivatives, *shifted[1:]], x)
    if found is None:
        return None
    factors = found.factors[len(derivatives) :]
    return [found.lead, *(-c for c in factors)] if any(factors) else None


def combination(f: Expr, parts: Sequence[Expr], x: Symbol) -> Combination | None:
    """Write f as a combination of the parts with factors that are free of x, or return None.

    The linear algebra knows rational functions alone. So each part is also tried times i, √2 and
    whatever other square roots tell the monomials apart.
    """
    algebra = Algebra(x, f, *parts)
    target, *forms = (algebra.form(e) for e in (f, *parts))
    roots = _square_roots([target, *forms], x)
    scales = [Mul(*some) for size in range(len(roots) + 1) for some in combinations(roots, size)]
    check_budget(len(scales) * len(parts), _MAX_COLUMNS)
    columns = [algebra.product_of(algebra.form(scale), form) for form in forms for scale in scales]
    if not target:
        return None
    denominator = common_denominator(form.values() for form in (target, *columns))
    x_index = algebra.symbols.index(x)
    basis = [_by_powers(column, denominator, x_index) for column in columns]
    rows = coordinates(basis, [_by_powers(target, denominator, x_index)])
    if not rows:
        return None
    lead, numerators = without_denominators(algebra, rows[0])
    remaining = iter(numerators)  # in the order of the columns
    return Combination(lead, [Add(*(next(remaining) * scale for scale in scales)) for _ in parts])


def _square_roots(forms: list[Form], x: Symbol) -> list[Expr]:
    """Return the square roots, free of x, that some of the monomials hold and others do not."""

    def roots_in(monomial: Monomial) -> set[Expr]:
        powers = ((base, s) for base, s in monomial if not base.has(x) and base is not S.Exp1)
        return {base**S.Half for base, s in powers if s.as_coeff_Add()[0].q == 2}

    roots = [roots_in(monomial) for form in forms for monomial in form] or [set()]
    return in_fixed_order(set.union(*roots) - set.intersection(*roots))


def _by_powers(
    form: Form, denominator: fmpq_mpoly, x_index: int
) -> dict[tuple[Monomial, int], Ratio]:
    """Clear the denominators of a form, and return the factor of each monomial and power of x."""
    vector = {}
    for monomial, ratio in form.items():
        polynomial = ratio.numerator * (denominator / ratio.denominator)
        for power, coefficient in coefficients_in(polynomial, x_index).items():
            vector[monomial, power] = Ratio.of(coefficient)
    return vector


def _candidates(bodies: list[Expr], x: Symbol, region: Region, extra_degree: int) -> list[Expr]:
    """Return the products from which an antiderivative of a combination of the bodies may be made.

    Each is a weight of the bodies, times neighbours of their members, times a power of x. The power
    may exceed the degree of the bodies by `extra_degree`, and always by 2.
    """
    products = [_split_product(term, x) for body in bodies for term in Add.make_args(body)]
    all_members = Tuple(*bodies).atoms(*SEQUENCES)
    lowest_weight = _lowest_weights([p.weight for p in products], x)
    shapes = []
    for weight, members, _ in products:
        weight = lowest_weight[weight]
        # The antiderivative of uˢ holds u^(s+1), which is zero at an end of the range where u is.
        # So each power in the weight is raised by 1, except a square root, which is zero there too.
        powers = (f for f in Mul.make_args(weight) if f.is_Pow and f.exp != S.Half)
        bases = Mul(*(power.base for power in powers if power.base.has(x)))
        generators = (_generators(member, all_members, region) for member in members)
        shapes += [weight * bases * Mul(*choice) for choice in product(*generators)]
    shapes = list(dict.fromkeys(shapes))
    degree = max(p.degree for p in products) + max(extra_degree, 2)
    check_budget(len(shapes) * degree, _MAX_CANDIDATES)
    return [shape * x**d for d in range(degree + 1) for shape in shapes]


def _lowest_weights(weights: list[Expr], x: Symbol) -> dict[Expr, Expr]:
    """Map each weight to the one of least degree in x that differs from it by a rational factor."""
    algebra = Algebra(x, *weights)
    x_index = algebra.symbols.index(x)

    def degree(weight: Expr) -> int:
        ratios = algebra.form(weight).values()
        return sum(
            r.numerator.degrees()[x_index] - r.denominator.degrees()[x_index] for r in ratios
        )

    lowest: dict[frozenset[Monomial], Expr] = {}
    return {
        w: lowest.setdefault(frozenset(algebra.form(w)), w) for w in sorted(weights, key=degree)
    }


def _split_product(term: Expr, x: Symbol) -> _SplitProduct:
    """Sort the factors of a product. Rational factors that are free of x are dropped."""
    weight, members, degree = [], [], 0
    for factor in Mul.make_args(term):
        base, power = factor.as_base_exp()
        if not factor.has(x):
            if not (factor.is_Rational or (factor.free_symbols and factor.is_rational_function())):
                weight.append(factor)
        elif isinstance(base, SEQUENCES) and base.has(x):
            members += [base] * int(power)
        elif factor.is_polynomial(x) and factor.is_rational_function():
            degree += expanded(factor).as_poly(x).degree()
        else:
            weight.append(factor)
    return _SplitProduct(Mul(*weight), members, degree)


def _generators(member: Expr, all_members: set[Expr], region: Region) -> list[Expr]:
    """Return the members by which the shifts of a member, and their derivatives, are written."""
    shifts = Shifts.of(member, all_members)
    if isinstance(member, ChebyshevT):  # Its derivative is a multiple of this U.
        return [member, ChebyshevU(member.args[0] - 1, *shifts.parameters)]
    # An antiderivative usually has a lower index, so take the one below if that exists.
    one_lower = shifts.single_index and implies(region, shifts.lowest - 1)
    pair = shifts.neighbours(shifts.lowest - 1 if one_lower else shifts.lowest, 2)
    if isinstance(member, Laguerre) and shifts.single_index:
        # In terms of the pair alone, its derivative would have a pole at 0.
        a, x = shifts.parameters
        return list(dict.fromkeys([member, Laguerre(member.args[0], a + 1, x), *pair]))
    return pair
