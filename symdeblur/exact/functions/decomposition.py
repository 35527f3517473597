"""Decomposition of a SymPy expression into terms P·exp(Q)·Π ridges.

`terms_of` walks the expression tree. It rewrites each Abs, Max, Piecewise, erf, xⁿ and so on as a
polynomial in ridges, with the arithmetic of `pieces`. It then splits the smooth coefficients into
exponentials. Every operator, and the numeric layer, takes its input apart this way. To support a
new function that the present ridges can express, add a case to `_decompose_function`.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy
from sympy import Abs, Add, Basic, DiracDelta, Dummy, Expr, Heaviside, I, Max, Min, Piecewise, S
from sympy.core.relational import Relational

from ... import limits
from ...arguments import shown
from ...costs.exact import expression_seconds
from ..algebra.ring import Ring, expanded, is_expanded
from ..errors import NoClosedForm
from ..variables import depends, substitute
from .edges import Edge
from .exponentials import outside_the_class, split_exponentials
from .pieces import (
    RidgePolynomial,
    add,
    complement,
    compose,
    envelope,
    from_edge,
    from_smooth,
    multiply,
    scaled,
    sign_of,
)
from .powers import HeatPolynomial, as_heat_polynomial
from .space import Space
from .terms import RidgeTerm, normal_form

SHARP_EDGES = (
    Abs,
    sympy.sign,
    Heaviside,
    Max,
    Min,
    Piecewise,
    DiracDelta,
    sympy.SingularityFunction,
)
_ERROR_FUNCTIONS = (sympy.erf, sympy.erfc, sympy.erfi)
_HERMITE_POLYNOMIALS = (sympy.hermite, sympy.hermite_prob)
# SymPy brings these in when a variable is not declared real: Abs(exp(x)) is exp(re(x)).
_COMPLEX_PARTS = (sympy.re, sympy.im, sympy.conjugate)
_MAY_HOLD_RIDGES = (
    *SHARP_EDGES,
    *_ERROR_FUNCTIONS,
    *_HERMITE_POLYNOMIALS,
    *_COMPLEX_PARTS,
    sympy.Sum,
)

# Up to this many, a Max of lines is taken pair by pair, which gives simpler positions of kinks.
_MOST_LINES_BY_PAIRS = 3


class _TruthValues(NamedTuple):
    """The indicator, 1 or 0, of a relation where its left side is greater, less and equal."""

    greater: int
    less: int
    equal: int


_RELATIONS = {
    ">": _TruthValues(greater=1, less=0, equal=0),
    ">=": _TruthValues(greater=1, less=0, equal=1),
    "<": _TruthValues(greater=0, less=1, equal=0),
    "<=": _TruthValues(greater=0, less=1, equal=1),
    "==": _TruthValues(greater=0, less=0, equal=1),
    "!=": _TruthValues(greater=1, less=1, equal=0),
}


def terms_of(f: Expr, space: Space, *, to_blur: bool = False) -> list[RidgeTerm]:
    """Return the terms that sum to f, in normal form, or refuse a part outside the class.

    With `to_blur`, pieces that would take too long to blur are refused before they are expanded.

    >>> from sympy.abc import x
    >>> terms_of(sympy.Max(x, 0), Space((x,)))
    [RidgeTerm(amplitude=x, exponent=0, ridges=(Edge(line=x, variance=0, order=0),))]
    """
    if has_no_ridges(f, space):
        return [RidgeTerm(*term) for term in split_exponentials(f, space.variables)]
    pieces = _decompose(f, space)
    if to_blur:
        _enforce_cost_of_pieces(pieces, space)
    terms = []
    for ridges, coefficient in pieces.items():
        if coefficient.has(S.NaN, S.ComplexInfinity):
            raise ValueError(f"{shown(f)} is undefined on part of its domain")
        for amplitude, exponent in split_exponentials(coefficient, space.variables):
            terms.append(RidgeTerm(amplitude, exponent, ridges))
    terms = normal_form(terms, space)
    for term in terms:
        for ridge in term.ridges:
            if isinstance(ridge, HeatPolynomial) and ridge.variance == 0:
                _require_natural_degree(ridge, term.amplitude, space)
    return terms


def _enforce_cost_of_pieces(pieces: RidgePolynomial, space: Space) -> None:
    """Refuse pieces whose blur is plainly too slow. `enforce_workload` has the closer estimate."""
    ring = Ring(space.variables)
    sizes = (ring.size(coefficient) for ridges, coefficient in pieces.items() if ridges)
    # The derivatives of a polynomial of n terms have at least n/4 times as many, up to its degree.
    terms = sum(size.terms * min(size.terms, size.degree) / 4 for size in sizes)
    limits.enforce_cost("this piecewise function", expression_seconds(terms), "lower its degree")


def has_no_ridges(f: Basic, space: Space) -> bool:
    """Return whether f has no part that could be a ridge. Such a function is called smooth here."""
    if isinstance(f, _MAY_HOLD_RIDGES):
        return not depends(f, space.variables)
    if f.is_Pow and not f.exp.is_Integer and depends(f.base, space.variables):
        return False
    return all(has_no_ridges(part, space) for part in f.args)


def _decompose(f: Expr, space: Space) -> RidgePolynomial:
    """Return f as a polynomial in ridges."""
    if has_no_ridges(f, space):
        return from_smooth(f)
    if f.is_Add:
        return add(_decompose(term, space) for term in f.args)
    if f.is_Mul:
        return multiply(space, *(_decompose(power, space) for power in _merged_powers(f)))
    if f.is_Pow and f.exp.is_Integer and f.exp > 0:
        limits.enforce("a power of a piecewise function", f.exp, limits.PIECES)
        base = _decompose(f.base, space)
        return multiply(space, *(base for _ in range(f.exp)))
    if isinstance(f, Piecewise):
        return add(_branches(f, space))
    if isinstance(f, Max | Min):
        # Pair by pair, lines whose crossings have no known order give exponentially many cases.
        has_parameters = not f.free_symbols <= set(space.variables)
        if has_parameters and len(f.args) > _MOST_LINES_BY_PAIRS:
            by_kinks = envelope(f.args, type(f), space)
            if by_kinks is not None:
                return by_kinks
        arguments = (_decompose(argument, space) for argument in f.args)
        return reduce(lambda a, b: _extremum(f, a, b, space), arguments)
    if isinstance(f, Heaviside | sympy.sign) and _alternatives(f.args[0], space):
        u = f.args[0]
        left, at_zero = (f.func(value, *f.args[1:]) for value in (-1, 0))
        if at_zero.is_finite:  # f is `left` plus a jump to `at_zero`, plus a jump to 1.
            reaches_zero = scaled(_indicator(u >= 0, space), at_zero - left, plus=left)
            return add([reaches_zero, scaled(_indicator(u > 0, space), 1 - at_zero)])
    if match := as_heat_polynomial(f, space):
        constant, polynomial = match
        return {(polynomial,): constant}
    if (rewritten := _rewritten(f, space)) != f:
        return _decompose(rewritten, space)

    # What remains must be a function with exactly one argument that depends on the variables.
    positions = [i for i, argument in enumerate(f.args) if depends(argument, space.variables)]
    if len(positions) != 1 or not (f.is_Function or f.is_Pow):
        raise outside_the_class(f, space.variables)
    (position,) = positions
    argument = f.args[position]
    if has_no_ridges(argument, space):
        return _decompose_function(f, argument, space)

    def on_one_piece(piece: Expr) -> RidgePolynomial:
        if isinstance(f, Abs) and is_expanded(piece, space.variables) and piece.free_symbols:
            return _decompose_function(f, piece, space)  # SymPy is slow to build Abs(piece).
        return _decompose(f.func(*f.args[:position], piece, *f.args[position + 1 :]), space)

    return compose(on_one_piece, _decompose(argument, space), space, f)


def _merged_powers(product: Expr) -> list[Expr]:
    """Return the factors of a product with like bases merged, since SymPy leaves x·xⁿ as it is."""
    exponents: dict[Expr, Expr] = {}
    for factor in product.args:
        base, n = factor.args if factor.is_Pow else (factor, S.One)
        exponents[base] = exponents.get(base, 0) + n
    return [base**n for base, n in exponents.items()]


def _rewritten(f: Expr, space: Space) -> Expr:
    """Return f in terms of more basic functions if SymPy can write it so, and else f itself."""
    if isinstance(f, sympy.SingularityFunction):
        return f.rewrite(Heaviside)
    if isinstance(f, _COMPLEX_PARTS) or (f.is_Pow and f.exp.is_Rational):
        # With real variables, SymPy turns re(x) into x, and √(x²) into |x|.
        to_real = {x: Dummy(real=True) for x in space.variables}
        from_real = {real: x for x, real in to_real.items()}
        return substitute(substitute(f, to_real), from_real)
    return f


def _decompose_function(f: Expr, u: Expr, space: Space) -> RidgePolynomial:
    """Return f as a polynomial in ridges, where f is one function of the smooth argument u."""
    if isinstance(f, Abs):
        return scaled(sign_of(u, space, f), u)
    if isinstance(f, sympy.sign):
        return scaled(sign_of(u, space, f), 1)
    if isinstance(f, Heaviside):
        if sign := sign_of(u, space, f):
            return scaled(sign, S.Half, plus=S.Half)
        return from_smooth(Heaviside(0, *f.args[1:]))  # u is 0 everywhere.
    if isinstance(f, _HERMITE_POLYNOMIALS) and f.args[0].is_Integer:
        return from_smooth(f.func(*f.args))  # It was unevaluated, and is an ordinary polynomial.

    if not space.is_linear(u) or space.slope(u) == 0:
        raise outside_the_class(f, space.variables)
    if isinstance(f, DiracDelta) and space.is_real(u) and all(k.is_Integer for k in f.args[1:]):
        derivatives = int(f.args[1]) if len(f.args) > 1 else 0
        limits.enforce("the order of an impulse", derivatives, limits.DEGREE)
        return from_edge(Edge(u, order=derivatives + 1), space)
    if isinstance(f, _ERROR_FUNCTIONS):
        # erf(u) = 2Φ(u; ½) − 1, and erfi(u) = erf(iu)/i.
        unit = I if isinstance(f, sympy.erfi) else S.One
        erf = scaled(from_edge(Edge(unit * u, S.Half), space), 2 / unit, plus=-1 / unit)
        return complement(erf) if isinstance(f, sympy.erfc) else erf
    if isinstance(f, sympy.hermite) and u == f.args[1]:
        return {(HeatPolynomial(2 * u, variance=S(-2), degree=f.args[0]),): S.One}
    if isinstance(f, sympy.hermite_prob) and u == f.args[1]:
        return {(HeatPolynomial(u, variance=S(-1), degree=f.args[0]),): S.One}
    if f.is_Pow and not f.exp.is_number:
        return {(HeatPolynomial(u, variance=S.Zero, degree=f.exp),): S.One}
    raise outside_the_class(f, space.variables)


def _branches(f: Piecewise, space: Space) -> Iterator[RidgePolynomial]:
    """Yield each branch of f times the indicator of the region in which that branch applies."""
    limits.enforce("the number of pieces", len(f.args) - 1, limits.PIECES)
    uncovered = from_smooth(1)  # the indicator of the region in which no condition has held yet
    for branch, condition in f.args:
        region = multiply(space, uncovered, _indicator(condition, space))
        if region:
            yield multiply(space, region, _decompose(branch, space))
            uncovered = add([uncovered, scaled(region, -1)])
    # SymPy's splines are defined on one interval, beyond which the B-splines in them are 0.
    if _is_outside_of_interval(uncovered):
        return
    # A gap that depends on the parameters alone is the user's to avoid.
    if any(ridges or coefficient.is_number for ridges, coefficient in uncovered.items()):
        raise ValueError(
            f"{shown(f)} is undefined on part of its domain; if it is 0 there, end it with "
            "(0, True), as Piecewise(*f.args, (0, True)) does"
        )


def _is_outside_of_interval(indicator: RidgePolynomial) -> bool:
    """Return whether an indicator has the form 1 − θ(x − a) + θ(x − b)."""
    shapes = {(len(ridges), coefficient) for ridges, coefficient in indicator.items()}
    return len(indicator) == 3 and shapes == {(0, 1), (1, -1), (1, 1)}


@lru_cache(maxsize=256)  # Neighbouring pieces share a break.
def _indicator(condition: Basic, space: Space) -> RidgePolynomial:
    """Return the function that is 1 where the condition holds, and 0 elsewhere."""
    if not depends(condition, space.variables):
        return from_smooth(Piecewise((1, condition), (0, True)))
    if isinstance(condition, sympy.And):
        return _all_hold(condition.args, space)
    if isinstance(condition, sympy.Or):
        return _any_holds(condition.args, space)
    if isinstance(condition, sympy.Contains):
        element, container = condition.args
        return _indicator(container.as_relational(element), space)
    if isinstance(condition, Relational):
        greater, less, _ = _RELATIONS[condition.rel_op]
        if greater != less and (found := _alternatives(condition.lhs - condition.rhs, space)):
            # Max(a, b) > 0 where either is, and Max(a, b) < 0 where both are. Min is the opposite.
            parts = [condition.func(g, 0) for g in found.values]
            combine = _any_holds if found.is_maximum == bool(greater) else _all_hold
            return combine(parts, space)
        difference = _decompose(condition.lhs - condition.rhs, space)
        return compose(
            lambda g: _compare_with_zero(g, condition, space), difference, space, condition
        )
    with_and_or = sympy.to_nnf(condition)  # from Not, Xor, Implies and the like
    if with_and_or == condition:
        raise outside_the_class(condition, space.variables)
    return _indicator(with_and_or, space)


def _all_hold(conditions: Sequence[Basic], space: Space) -> RidgePolynomial:
    """Return the indicator of the region in which all conditions hold."""
    return multiply(space, *(_indicator(condition, space) for condition in conditions))


def _any_holds(conditions: Sequence[Basic], space: Space) -> RidgePolynomial:
    """Return the indicator of the region in which at least one condition holds."""
    failures = (complement(_indicator(condition, space)) for condition in conditions)
    return complement(multiply(space, *failures))


class _Alternatives(NamedTuple):
    """A function that is the maximum, or else the minimum, of some values."""

    values: list[Expr]
    is_maximum: bool


def _alternatives(g: Expr, space: Space) -> _Alternatives | None:
    """Return g as a maximum or a minimum, if it has a term Abs, Max or Min and several directions.

    So |x| + |y| − 1 is the maximum of x + |y| − 1 and −x + |y| − 1. Its sign then needs only the
    sides of the diamond, and not the axes x = 0 and y = 0, which the blur couples to the sides.
    """
    if len(space.variables) == 1 or not _has_several_directions(g, space):
        return None
    g = expanded(g)
    for term in Add.make_args(g):
        coefficient, f = term.as_independent(*space.variables, as_Add=False)
        if isinstance(f, Abs | Max | Min) and (sign := space.sign(coefficient)):
            arguments = (f.args[0], -f.args[0]) if isinstance(f, Abs) else f.args
            values = [g - term + coefficient * argument for argument in arguments]
            return _Alternatives(values, is_maximum=(sign > 0) != isinstance(f, Min))
    return None


def _has_several_directions(g: Expr, space: Space) -> bool:
    """Return whether g is built by Abs, Max and Min from linear forms that are not all parallel."""
    kinks = [f for f in g.atoms(Abs, Max, Min) if depends(f, space.variables)]
    if not kinks:
        return False
    as_constants = {f: Dummy(real=True) for f in kinks}
    lines = [part.xreplace(as_constants) for part in (g, *(u for f in kinks for u in f.args))]
    if not all(space.is_linear(line) and space.is_real(line) for line in lines):
        return False
    return bool(sympy.Matrix([space.normal(line) for line in lines]).rank() > 1)


def _compare_with_zero(g: Expr, relation: Relational, space: Space) -> RidgePolynomial:
    """Return the indicator of g > 0, g ≤ 0 or the like, with the operator of `relation`."""
    if g.has(S.Infinity, S.NegativeInfinity):  # as in x < ∞, which the infinite term decides
        g = g.as_independent(*space.variables, as_Add=True)[0]
    if not depends(g, space.variables):
        return _indicator(relation.func(g, 0), space)
    greater, less, equal = _RELATIONS[relation.rel_op]
    if greater == less and space.is_linear(g):
        return from_smooth(greater)
    if sign := sign_of(g, space, relation):
        return scaled(sign, S(greater - less) / 2, plus=S(greater + less) / 2)
    return from_smooth(equal)


def _extremum(
    f: Max | Min, a: RidgePolynomial, b: RidgePolynomial, space: Space
) -> RidgePolynomial:
    """Return the Max or the Min, whichever f is, of a and b, as (a + b ± |a − b|)/2."""
    difference = add([a, scaled(b, -1)])
    distance = compose(lambda g: scaled(sign_of(g, space, f), g), difference, space, f)
    sign = 1 if isinstance(f, Max) else -1
    return scaled(add([a, b, scaled(distance, sign)]), S.Half)


def _require_natural_degree(power: HeatPolynomial, amplitude: Expr, space: Space) -> None:
    """Refuse amplitude·uⁿ unless it is a polynomial for all values of the symbols in n.

    The degree may be negative where the amplitude is 0, as it is at n = 0 in n·xⁿ⁻¹.
    """
    if space.is_natural(power.degree):
        return
    shift, n = power.degree.as_coeff_Add()
    if n.is_Symbol and shift.is_Integer and space.is_natural(n):
        negative_at = (j for j in range(-shift) if not (n - j).is_nonzero)
        if all(space.tidy(amplitude.subs(n, j)) == 0 for j in negative_at):
            return
    names = " ".join(sorted(map(str, power.degree.free_symbols)))
    raise NoClosedForm(
        f"no exact result for {shown(power.expr(space))}: the exponent must be a whole number from "
        f"0 up for all values of its symbols; declare them so that it is, as with "
        f"symbols({names!r}, integer=True, nonnegative=True), or write Max(0, ...) around it"
    )
