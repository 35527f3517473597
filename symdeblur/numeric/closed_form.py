"""What the operators take and return, as sums of P·exp(Q)·Π erfc(l) that do not cancel far out.

The edges cut space into regions. In each, a sharp edge is 0 or 1, and a smooth one is that plus or
minus erfc(l)/2 with Re l ≥ 0, which is small. The constants are added exactly, so nothing is left
of the 1 in 1 + erf(x) for x < 0, nor of the pieces of a blurred spline beyond its ends.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias, cast

import sympy
from flint import acb, acb_poly, arb, ctx, fmpq
from sympy import Add, DiracDelta, Expr, I, Mul, Rational, S, Symbol, cos, erf, erfc, exp, sin
from sympy.core.relational import Relational

from .. import limits
from ..arguments import shown
from ..costs import numeric as costs
from ..exact.algebra.ring import Ring, coefficients, expanded
from ..exact.functions.edges import Edge
from ..exact.functions.reading import terms_of
from ..exact.functions.space import Space
from ..exact.variables import depends, substitute
from .balls import FUNCTIONS, check_parts, enclose, precision, tight_ball, to_ball
from .certified import Point, PointKey, enforce_cost, enforce_exponent
from .zeros import is_zero

Monomial: TypeAlias = tuple[int, ...]
Summand: TypeAlias = tuple[Expr, Expr, tuple[Edge, ...]]  # amplitude, exponent and edges
Balls: TypeAlias = Sequence[acb]
# The value of a polynomial, given as an expression, at the point in hand.
Valuation: TypeAlias = Callable[[Expr], acb]

_SWITCHES = (sympy.Heaviside, sympy.sign, sympy.Abs, sympy.Max, sympy.Min, Relational)


class Term(NamedTuple):
    """amplitude·exp(exponent)·Π erfc(tail), where all are polynomials, multiplied out."""

    amplitude: Expr
    exponent: Expr
    tails: tuple[Expr, ...]


class ClosedForm:
    """A real function of the class that `blur` acts on, with no parameter and no impulse."""

    even = False

    def __init__(self, formula: Expr, variables: tuple[Symbol, ...]) -> None:
        if impulses := formula.atoms(DiracDelta):
            raise ValueError(
                f"kernel holds the impulse {shown(min(impulses, key=str))}, which has no values; "
                "blur it first"
            )
        self.formula, self.variables, space = formula, variables, Space(variables)
        # A ridge of the other kind, a symbolic power, would need a parameter.
        self.summands = cast(list[Summand], terms_of(formula, space))
        edges = dict.fromkeys(edge for _, _, own in self.summands for edge in own)
        self.argument = {e: expanded(e.line if e.is_step else e.argument(space)) for e in edges}
        breaks = [self.argument[edge] for edge in edges if edge.is_step]
        self.sharp = frozenset([*breaks, *self._lone_breaks()])
        # Their signs name a region.
        self.arguments = list(sympy.ordered({*self.argument.values(), *self.sharp}))
        self.coefficients = cache(self._coefficients)
        self.terms = lru_cache(maxsize=4096)(self._terms)
        self._opened = cache(self._open)
        self._on_edge = lru_cache(maxsize=256)(lambda smooth: ClosedForm(smooth, variables))

        parts = [*self.arguments, *(p for a, q, _ in self.summands for p in (a, q))]
        ring = Ring(variables, *parts)
        for constant in ring.others:
            check_parts("kernel", constant)
        sizes = [ring.size(amplitude).degree for amplitude, _, _ in self.summands]
        self._degree = int(max(sizes, default=0))
        self._steps = sum(size + 1 for size in sizes) + len(self.arguments)
        self._tails = sum(not edge.is_step for edge in edges)
        if any(part.has(I) for part in parts):
            for sign in 1, -1:  # Most functions that are not real show it at any point.
                probe = tuple(Rational(sign * (7 + i), 19) for i in range(len(variables)))
                with precision(128):
                    self.enclosure({probe: probe})(probe)

    def lost_bits(self, count: int) -> int:
        # As in a kernel, whose degree in x² is half as high; a second try costs little more.
        return 16 + 3 * self._degree

    def least_seconds(self, count: int, bits: int) -> float:
        return costs.formula_seconds(count, self._steps, self._tails, bits)

    def enclosure(self, points: Mapping[PointKey, Point]) -> Callable[[PointKey], arb]:
        enforce_cost(len(points), ctx.prec, self.least_seconds(len(points), ctx.prec))
        valuation = self._valuations()
        tail, exponential = _recalling(FUNCTIONS["erfc"]), _recalling(acb.exp)

        def at(key: PointKey) -> arb:
            value = valuation([acb(fmpq(*x)) if type(x) is tuple else enclose(x) for x in key])
            total = acb(0)
            for amplitude, exponent, tails in self._terms_at(points[key], value):
                enforce_exponent((q := value(exponent)).real)
                factor = math.prod([tail(value(line)) for line in tails], start=exponential(q))
                if factor.contains(0):  # It has no root, so the bits are too few to say anything.
                    return arb("nan")
                total += value(amplitude) * factor
            if not total.imag.contains(0):
                raise ValueError(
                    "kernel has complex values; give its real or its imaginary part, written with "
                    "sin and cos"
                )
            return total.real

        return at

    def without_zero_terms(self, point: Point) -> Expr | None:
        # Only terms with the same exponentials and error functions can be shown to cancel.
        factors = defaultdict(list)
        for term in Add.make_args(self.exact(point)):
            own, rest = sympy.sift(
                Mul.make_args(term), lambda f: isinstance(f, exp | erfc) or f is S.Exp1, binary=True
            )
            factors[tuple(own)].append(Mul(*rest))
        sums = {own: Add(*terms) for own, terms in factors.items()}
        return Add(*(Mul(total, *own) for own, total in sums.items() if not is_zero(total)))

    def exact(self, point: Point) -> Expr:
        values = []
        balls = self._valuations()(list(map(enclose, point)))
        for amplitude, exponent, tails in self._terms_at(point, balls):
            q = self._at(exponent, point)
            if q.has(sympy.log):  # SymPy works out 2^x in full.
                limits.enforce("the exponent of a power", abs(q), limits.VALUE_DIGITS)
            q, angle = q.as_real_imag() if q.has(I) else (q, 0)
            # A constant such as erf(1) must cancel against the tail that it came from.
            factor = self._at(amplitude, point).replace(erfc, _small_erfc)
            factor = factor.replace(erf, lambda z: 1 - _small_erfc(z))
            small = [_small_erfc(self._at(line, point)) for line in tails]
            values.append(Mul(factor, exp(q), cos(angle) + I * sin(angle), *small))
        return expanded(Add(*values))

    def _at(self, part: Expr, point: Point) -> Expr:
        return expanded(substitute(part, dict(zip(self.variables, point, strict=True))))

    def _coefficients(self, polynomial: Expr) -> dict[Monomial, Expr]:
        return coefficients(polynomial, self.variables)

    def _valuations(self) -> Callable[[Balls], Valuation]:
        """For each point, the values of polynomials there, at the working precision."""

        @cache
        def compiled(polynomial: Expr) -> Callable[[Balls], acb]:
            return _horner({e: enclose(c) for e, c in self.coefficients(polynomial).items()})

        return lambda balls: lambda polynomial: compiled(polynomial)(balls)

    def _terms_at(self, point: Point, value: Valuation) -> Sequence[Term]:
        """The terms of the region in which a point lies."""
        sides = []
        for argument in self.arguments:
            ball = value(argument).real
            if ball.contains(0) and argument in self.sharp:
                if is_zero(distance := self._at(argument, point)):
                    return self._settled(point)._terms_at(point, value)
                ball = tight_ball(distance, "the distance from a point to an edge")
            sides.append(ball > 0)
        return self.terms(tuple(sides))

    def _terms(self, sides: tuple[bool, ...]) -> list[Term]:
        """The terms where the `arguments` are positive or not, as `sides` says."""
        positive = dict(zip(self.arguments, sides, strict=True))
        amplitudes = defaultdict(list)
        for i, (_, _, edges) in enumerate(self.summands):
            for term in self._opened(i, tuple([positive[self.argument[e]] for e in edges])):
                amplitudes[term.exponent, term.tails].append(term.amplitude)
        terms = (Term(Add(*parts), *rest) for rest, parts in amplitudes.items())
        return [term for term in terms if term.amplitude != 0]

    def _open(self, i: int, sides: tuple[bool, ...]) -> list[Term]:
        """The terms that one summand gives on these sides of its own edges."""
        amplitude, exponent, edges = self.summands[i]
        return [
            Term(
                expanded(Mul(amplitude, *(weight for weight, _ in chosen))),
                expanded(exponent),
                tuple(sympy.ordered(line for _, lines in chosen for line in lines)),
            )
            for chosen in product(*map(self._step_and_tail, edges, sides))
        ]

    def _step_and_tail(self, edge: Edge, positive: bool) -> Iterator[tuple[Expr, list[Expr]]]:
        """An edge is 1 − erfc(l)/2 on its positive side, and erfc(−l)/2 on the other."""
        sign = S.One if positive else S.NegativeOne
        if positive:
            yield S.One, []
        if not edge.is_step:
            yield -sign / 2, [expanded(sign * self.argument[edge])]

    def _switches(self) -> list[Expr]:
        """The parts that make sharp edges. A root is one, as √(x²) is |x|."""
        roots = [p for p in self.formula.atoms(sympy.Pow) if p.exp.is_Rational and p.exp.q > 1]
        return [s for s in [*self.formula.atoms(*_SWITCHES), *roots] if depends(s, self.variables)]

    def _lone_breaks(self) -> Iterator[Expr]:
        """Where the value may differ from those around it with no edge to show, as in sign(x)²."""
        for switch in self._switches():
            if isinstance(switch, Relational | sympy.Heaviside | sympy.sign):
                gap = switch.lhs - switch.rhs if switch.is_Relational else switch.args[0]
                if gap.is_polynomial(*self.variables) and not gap.has(S.Infinity, -S.Infinity):
                    yield expanded(gap)

    def _settled(self, point: Point) -> "ClosedForm":
        """A smooth function with the same value at a point on a sharp edge. SymPy decides it."""

        def at(part: Expr) -> Expr:
            return S.Zero if is_zero(value := self._at(part, point)) else value

        smooth = self.formula.xreplace(
            {
                s: s.func(at(s.lhs - s.rhs), 0) if s.is_Relational else s.func(*map(at, s.args))
                for s in self._switches()
            }
        )
        if smooth.has(sympy.nan):
            raise ValueError(
                f"kernel is undefined at {', '.join(map(shown, point))}; end its Piecewise with "
                "(0, True)"
            )
        return self._on_edge(smooth)


def _horner(polynomial: Mapping[Monomial, acb]) -> Callable[[Balls], acb]:
    """The polynomial as a function of its variables."""
    rows: dict[Monomial, dict[int, acb]] = defaultdict(dict)
    for (*others, power), ball in polynomial.items():
        rows[tuple(others)][power] = ball
    # FLINT does the last variable, and each of its polynomials has a monomial in the others.
    inner = {e: acb_poly([row.get(k, 0) for k in range(max(row) + 1)]) for e, row in rows.items()}
    if list(inner) == [()]:
        only = inner[()]
        return lambda x: only(x[0])
    return lambda x: sum(
        [math.prod(map(pow, x, e), start=p(x[-1])) for e, p in inner.items()], acb(0)
    )


def _small_erfc(z: Expr) -> Expr:
    """erfc(z) by its value where Re z ≥ 0. SymPy would turn erfc(√2 − 1) into 2 − erfc(1 − √2)."""
    if z == 0 or z.is_imaginary:
        return erfc(z)
    return 2 - erfc(-z, evaluate=False) if to_ball(z) < 0 else erfc(z, evaluate=False)


def _recalling(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    """A costly function that knows a ball again: most grids are symmetric about an edge."""
    known: dict[tuple[object, ...], acb] = {}

    def recall(z: acb) -> acb:
        real, imaginary = z.real, z.imag
        key = tuple(
            [x.man_exp() for x in (real.mid(), real.rad(), imaginary.mid(), imaginary.rad())]
        )
        if key not in known:
            if len(known) > 4096:
                known.clear()
            known[key] = function(z)
        return known[key]

    return recall
