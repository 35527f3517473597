"""Operators applied inside an unevaluated Sum, Integral, Derivative or Piecewise.

Blur and convolution are linear and commute with derivatives. So the blur of a finite Sum is the
Sum of the blurs, and likewise for a definite Integral over a parameter, for a Derivative, and for a
Piecewise whose conditions hold only parameters. These four are called *wrappers* here. Every public
operator goes through `apply_linear`, which hands the actual operator functions without wrappers.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from sympy import (
    Add,
    Basic,
    Derivative,
    Expr,
    Integral,
    KroneckerDelta,
    Mul,
    Piecewise,
    Pow,
    S,
    Sum,
    Symbol,
    Tuple,
    binomial,
    hermite,
    hermite_prob,
)

from ... import limits
from ...arguments import shown
from ...costs.exact import expression_seconds, monomial_count
from ...parameters import fresh_index
from ..errors import NoClosedForm
from ..variables import depends
from .closed_form import closed_form
from .decomposition import SHARP_EDGES, terms_of
from .powers import HeatPolynomial, as_heat_polynomial, lowered_degree, markers_to_sums
from .space import Space, SumRange
from .terms import RidgeTerm, differentiate_terms, growth_of_derivatives, normal_form

LinearOperator: TypeAlias = Callable[[Expr, Space], Expr]


def apply_linear(operator: LinearOperator, f: Expr, space: Space) -> Expr:
    """Return operator(f), for a linear operator that commutes with derivatives."""
    return _apply_inside_wrappers(operator, _evaluate_wrappers(f, space), space)


def differentiate(f: Expr, x: Symbol, order: Expr, space: Space) -> Expr:
    """Return a derivative of f with respect to a variable or a parameter x.

    Unlike SymPy's ``diff`` of a Piecewise, it gives an impulse for each jump. The order may be
    symbolic. Terms that have no formula for such an order stay inside a Derivative.
    """

    def differentiate_unwrapped(g: Expr, space: Space) -> Expr:
        terms = terms_of(g, space)
        without_formula = []
        if order.is_Integer:
            limits.enforce("the order of a derivative", order, limits.ORDER)
            growths = (growth_of_derivatives(term, [x], space) or 0 for term in terms)
            size = sum(monomial_count(int(order), growth + 1) for growth in growths)
            limits.enforce_cost("this derivative", expression_seconds(size), "lower its order")
            for _ in range(order):
                terms = differentiate_terms(terms, lambda part: part.diff(x))
        else:
            derivatives = {term: _derivative_of_symbolic_order(term, x, order) for term in terms}
            without_formula = [term for term, parts in derivatives.items() if not parts]
            if without_formula:  # Polynomials join these, since erf(x) is simpler than 1 + erf(x).
                without_formula += [term for term in terms if _is_polynomial_in(term, x)]
            terms = [p for term in terms if term not in without_formula for p in derivatives[term]]
        result = closed_form(normal_form(terms, space), space, g)
        if without_formula:
            result += Derivative(closed_form(without_formula, space, g), (x, order))
        return result

    if x not in space.variables and any(part.has(x) for part in _limits_and_degrees(f)):
        raise NoClosedForm(f"no exact result for the derivative of {shown(f)} by {shown(x)}")
    space = replace(space, reserved=space.reserved | order.free_symbols | {x})
    return _apply_inside_wrappers(differentiate_unwrapped, f, space, also_acts_on=[x])


def _evaluate_wrappers(f: Expr, space: Space) -> Expr:
    """Return f with its sums of known length added up, and its derivatives taken if possible."""
    if not (f.has(Sum, Derivative) and depends(f, space.variables)):
        return f
    if isinstance(f, Sum):
        return _evaluate_sum(f, space)
    if not isinstance(f, Derivative):
        return f.func(*(_evaluate_wrappers(part, space) for part in f.args))
    result = _evaluate_wrappers(f.expr, space)
    for x, order in f.variable_count:
        if not x.is_Symbol or (x not in space.variables and not order.is_Integer):
            return f
        result = differentiate(result, x, order, space)
    return result


def _evaluate_sum(f: Sum, space: Space) -> Expr:
    """Return `_evaluate_wrappers` of a Sum."""
    *inner_limits, (k, first, last) = f.limits
    summand = Sum(f.function, *inner_limits) if inner_limits else f.function
    length = last - first + 1
    if not length.is_Integer:
        inside = _inside_sum(space, SumRange(k, first, last))
        return Sum(_evaluate_wrappers(summand, inside), (k, first, last))
    most = limits.PIECES if summand.has(*SHARP_EDGES) else limits.DEGREE
    limits.enforce("the number of terms of a Sum", abs(length), most + 1)
    seconds = expression_seconds(terms=0, products=_term_count(f))
    limits.enforce_cost("these nested sums", seconds, "shorten them")
    # By SymPy's convention, a sum that runs backward is minus the sum of what lies between.
    start, sign = (first, 1) if length >= 0 else (last + 1, -1)
    terms = (_evaluate_wrappers(summand.subs(k, start + i), space) for i in range(abs(length)))
    return sign * Add(*terms)


def _term_count(f: Basic) -> float:
    """Return how many summands the nested sums in f have, counting those of known length only."""
    inner = max(map(_term_count, f.args), default=1.0)
    if not isinstance(f, Sum):
        return inner
    lengths = (last - first + 1 for _, first, last in f.limits)
    return inner * math.prod(abs(float(length)) for length in lengths if length.is_Integer)


def _limits_and_degrees(f: Expr) -> Iterator[Basic]:
    """Yield the limits of sums and integrals in f, and its exponents and symbolic degrees.

    `differentiate_terms` cannot differentiate with respect to a parameter that occurs in these.
    """
    yield from (limit for wrapper in f.atoms(Sum, Integral) for limit in wrapper.limits)
    yield from (power.exp for power in f.atoms(Pow))
    yield from (polynomial.args[0] for polynomial in f.atoms(hermite, hermite_prob))


def _is_polynomial_in(term: RidgeTerm, x: Symbol) -> bool:
    """Return whether x occurs in the amplitude of the term at most."""
    return not term.exponent.has(x) and not any(ridge.line.has(x) for ridge in term.ridges)


def _derivative_of_symbolic_order(term: RidgeTerm, x: Symbol, order: Expr) -> list[RidgeTerm]:
    """Return the derivative of P·F by Leibniz's rule, or no terms if it has no formula.

    P is the amplitude, so the rule has only as many terms as P has derivatives. There is a formula
    if F does not hold x, or holds it only in the exponential, or only in one heat polynomial.
    """
    varying = [i for i, ridge in enumerate(term.ridges) if ridge.line.has(x)]
    if len(varying) > 1 or (varying and term.exponent.has(x)):
        return []
    if varying and not isinstance(term.ridges[varying[0]], HeatPolynomial):
        return []
    parts = []
    j, jth_derivative = 0, term.amplitude
    while jth_derivative != 0:
        part = term._replace(amplitude=binomial(order, j) * jth_derivative)
        k = lowered_degree(order, j)
        if _is_polynomial_in(term, x):
            parts.append(term._replace(amplitude=KroneckerDelta(order, j) * jth_derivative))
        elif varying:
            slope = term.ridges[varying[0]].line.diff(x)
            parts.append(part.with_derivative(varying[0], k, slope**k))
        else:  # Rodrigues' formula: the k-th derivative of exp(Q) is h_k(Q′; Q″)·exp(Q).
            polynomial = HeatPolynomial(term.exponent.diff(x), term.exponent.diff(x, 2), k)
            parts.append(part._replace(ridges=(*term.ridges, polynomial)))
        j, jth_derivative = j + 1, jth_derivative.diff(x)
    return parts


def _apply_inside_wrappers(
    operator: LinearOperator, f: Expr, space: Space, also_acts_on: Sequence[Symbol] = ()
) -> Expr:
    """Return operator(f), with the operator moved inside all wrappers.

    Constant factors stay outside a wrapper. A factor that holds one of the parameters in
    `also_acts_on` does not count as constant.
    """
    recurse = partial(_apply_inside_wrappers, operator, also_acts_on=also_acts_on)
    unwrapped, results = [], []
    for term in Add.make_args(f) if f.has(Sum, Integral, Derivative, Piecewise) else [f]:
        factors = list(Mul.make_args(term))
        wrappers = [factor for factor in factors if _is_wrapper(factor, space)]
        if not wrappers:
            unwrapped.append(term)
            continue
        cases = math.prod(len(w.args) for w in wrappers if isinstance(w, Piecewise | Add))
        if len(wrappers) > 1:
            limits.enforce("the number of cases in a product", cases, limits.PIECES)
        wrapper = wrappers[0]
        factors.remove(wrapper)
        constant, cofactor = Mul(*factors).as_independent(
            *space.variables, *also_acts_on, as_Add=False
        )
        results.append(constant * _apply_inside(recurse, wrapper, cofactor, space))
    if unwrapped:
        results.append(markers_to_sums(operator(Add(*unwrapped), space), space))
    return Add(*results)


def _is_wrapper(f: Expr, space: Space) -> bool:
    """Return whether f is a wrapper that an operator must enter, or a sum that holds one."""
    if f.is_Add:
        return any(_is_wrapper(factor, space) for term in f.args for factor in Mul.make_args(term))
    if isinstance(f, Piecewise):
        can_enter = not any(depends(condition, space.variables) for _, condition in f.args)
    elif isinstance(f, Sum | Integral):
        has_fixed_limits = all(
            len(ends) == 2 and not depends(Tuple(*ends), space.variables) for _, *ends in f.limits
        )
        # Blur need not commute with an infinite series.
        is_series = isinstance(f, Sum) and Tuple(*f.limits).has(S.Infinity, S.NegativeInfinity)
        can_enter = has_fixed_limits and not is_series and not as_heat_polynomial(f, space)
    elif isinstance(f, Derivative):
        can_enter = all(x in space.variables for x, _ in f.variable_count)
    else:
        return False
    return can_enter and depends(f, space.variables)


def _apply_inside(operator: LinearOperator, wrapper: Expr, cofactor: Expr, space: Space) -> Expr:
    """Return operator(wrapper·cofactor), with the operator and the cofactor inside the wrapper."""
    if wrapper.is_Add:
        return operator(Add(*(term * cofactor for term in wrapper.args)), space)
    if isinstance(wrapper, Piecewise):
        branches = ((operator(f * cofactor, space), condition) for f, condition in wrapper.args)
        return Piecewise(*branches)
    if isinstance(wrapper, Derivative):
        if depends(cofactor, space.variables):
            raise NoClosedForm(f"no exact result for a product with {shown(wrapper)}")
        return Derivative(operator(wrapper.expr * cofactor, space), *wrapper.variable_count)

    *inner_limits, (k, first, last) = wrapper.limits
    body = wrapper.func(wrapper.function, *inner_limits) if inner_limits else wrapper.function
    # Rename the bound symbol if it would capture a symbol that is moved inside.
    outside = [*Tuple(cofactor, first, last).free_symbols, *space.reserved, *space.variables]
    if str(k) in map(str, outside):
        name = fresh_index(k.name, *outside, *wrapper.atoms(Symbol)).name
        renamed = Symbol(name, **k.assumptions0)
        body, k = body.subs(k, renamed), renamed
    if isinstance(wrapper, Sum):
        space = _inside_sum(space, SumRange(k, first, last))
    return wrapper.func(operator(body * cofactor, space), (k, first, last))


def _inside_sum(space: Space, limit: SumRange) -> Space:
    """Return the space for the summand of one more Sum."""
    return replace(space, sums=(limit, *space.sums))
