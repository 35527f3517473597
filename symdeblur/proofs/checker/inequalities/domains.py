"""The signs that an expression can have at the points that satisfy some conditions.

The method is abstract interpretation. `Domain.signs` works from the leaves of an expression upward,
and gives each part a set that holds its sign at every point. For example, t ω² has the signs {0, 1}
if t is positive and ω is real. The set may be too large, but is never too small.

A part that may be complex, or may have no value, is rejected. So whatever has signs is real
throughout the domain. It is also continuous there, unless it holds one of the `JUMPS`.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

import sympy
from sympy import Add, And, Basic, Eq, Expr, S, Symbol, Tuple, floor, oo, pi
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ..arbitrary import ArbitraryFunction
from ..binders import connective, peel, substitute, with_arithmetic_evaluated
from ..effort import Rejected, Undefined, check_budget, passes, require
from ..goals import Goal
from ..intervals import enclosure, misses_zero
from ..reading import read
from ..reading.claims import declared_conditions
from ..reading.conditions import RELATION_SIGNS
from ..regions import Region, implies, is_integer_valued, negation
from ..signs import is_index_form, is_nonnegative, is_real, known_sign

Signs = frozenset[int]

ZERO, POSITIVE, NEGATIVE = frozenset({0}), frozenset({1}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE = ZERO | POSITIVE, ZERO | NEGATIVE
ANY_SIGN = NEGATIVE | ZERO | POSITIVE

JUMPS = (sympy.sign, sympy.Heaviside)


class Range(NamedTuple):
    """The least and the greatest value of a function, and whether it can attain them."""

    low: Expr | int
    high: Expr | int
    is_closed: bool


# These functions are real on the whole real line.
_RANGES = {
    sympy.exp: Range(0, oo, is_closed=False),
    sympy.cosh: Range(1, oo, is_closed=True),
    sympy.sinh: Range(-oo, oo, is_closed=False),
    sympy.tanh: Range(-1, 1, is_closed=False),
    sympy.sin: Range(-1, 1, is_closed=True),
    sympy.cos: Range(-1, 1, is_closed=True),
    sympy.atan: Range(-pi / 2, pi / 2, is_closed=False),
    sympy.erf: Range(-1, 1, is_closed=False),
    sympy.erfc: Range(0, 2, is_closed=False),
    sympy.erfi: Range(-oo, oo, is_closed=False),
    sympy.sign: Range(-1, 1, is_closed=True),
}
_HAVE_SIGN_OF_ARGUMENT = (sympy.sinh, sympy.tanh, sympy.atan, sympy.erf, sympy.erfi, sympy.sign)


class Gap(NamedTuple):
    """An expression whose signs are known, such as y − x from the condition x < y."""

    expr: Expr
    signs: Signs


def difference(larger: Expr, smaller: Expr) -> Expr:
    """Return larger − smaller with its arithmetic evaluated. Both must be known to have values."""
    return with_arithmetic_evaluated(larger) - with_arithmetic_evaluated(smaller)


@dataclass(frozen=True)
class Domain:
    """The points at which the `conditions` and the symbols' own assumptions hold.

    `facts` gathers the keys in `FACTS` of what the signs that were asked for have assumed.
    """

    conditions: tuple[Boolean, ...] = ()
    facts: set[str] = field(default_factory=set, init=False, compare=False)
    _found: dict[Expr, Signs] = field(default_factory=dict, init=False, compare=False)

    def where(self, *conditions: Boolean) -> "Domain":
        """Return the part of the domain in which some more conditions hold."""
        return Domain(tuple(dict.fromkeys([*self.conditions, *conditions])))

    @property
    def assuming(self) -> Boolean:
        """The conditions as one."""
        return connective(And, self.conditions)

    def signs(self, expr: Expr) -> Signs:
        """Return a set that holds the sign of an expression at every point, or reject it."""
        if expr not in self._found:
            check_budget()
            # The first answer is stored at once, since the conditions may lead back to `expr`.
            self._found[expr] = self._signs_by_structure(expr)
            if len(self._found[expr]) > 1:
                self._found[expr] &= self._signs_of_sum(with_arithmetic_evaluated(expr), self.gaps)
        return self._found[expr]

    def has_sign(self, expr: Expr, strict: bool) -> bool:
        """Return True only if an expression is nonnegative, and positive if `strict`."""
        allowed = POSITIVE if strict else NONNEGATIVE
        return passes(self.signs, expr) and self.signs(expr) <= allowed

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """The differences whose signs the conditions give."""
        gaps = []
        for relation in (c for c in self.conditions if c.is_Relational):
            # Where a condition holds, its sides have values.
            signs = frozenset(RELATION_SIGNS[relation.rel_op])
            gaps.append(Gap(difference(*relation.args), signs))
            if relation.rel_op not in ("==", "!=") and isinstance(relation.lts, sympy.Abs):
                # |x| < r says that r ± x > 0 and r² − |x|² > 0. A gap is used only if it is real.
                x, r = with_arithmetic_evaluated(Tuple(relation.lts.args[0], relation.gts))
                signs = NONNEGATIVE if 0 in signs else POSITIVE
                gaps += [Gap(gap, signs) for gap in (r - x, r + x, r**2 - relation.lts**2)]
        return tuple(gaps)

    def inside(self, binder: Expr) -> tuple[Expr, "Domain", bool]:
        """Return the body of a finite sum or an integral, and its domain under the outermost sign.

        The last result tells whether the range is never empty. Ends that may be out of order are
        rejected. The body has a new variable, whose range is given by conditions alone.
        """
        body, (old, low, high) = peel(binder)
        names = {s.name for s in Tuple(binder, *self.conditions).free_symbols}
        candidates = itertools.chain([old.name], (f"{old.name}{i}" for i in itertools.count(1)))
        name = next(name for name in candidates if name not in names)
        if isinstance(binder, sympy.Sum):
            require(self.is_integer(low) and self.is_integer(high), "no rule covers {}", binder)
            variable, order = Symbol(name, integer=True), sympy.Le
            length = self.signs(difference(high, low) + 1)
        else:
            for end, infinity in ((low, -oo), (high, oo)):
                if end != infinity:
                    self.signs(end)  # which rejects it unless it is real
            variable, order = Symbol(name, real=True), sympy.Lt
            is_finite = low != -oo and high != oo
            length = self.signs(difference(high, low)) if is_finite else POSITIVE
        require(length <= NONNEGATIVE, "the ends of {} may be out of order", binder)
        pairs = [pair for pair in ((low, variable), (variable, high)) if {-oo, oo}.isdisjoint(pair)]
        # A condition on this very sum would lead from its body back to the sum, without end.
        outer = Domain(tuple(c for c in self.conditions if not c.has(binder.func)))
        inner = outer.where(*(order(*pair, evaluate=False) for pair in pairs))
        return substitute(body, {old: variable}), inner, length <= POSITIVE

    def is_integer(self, expr: Expr) -> bool:
        """Return True only if an expression is a linear form in integers with integer values."""
        if not passes(self.signs, expr):
            return False
        form = with_arithmetic_evaluated(expr)
        return _is_index_form(form) and is_integer_valued(form)

    def range_of(self, call: Expr) -> Range | None:
        """Return the range of a standard function, if that is known and its argument is real."""
        if call.is_Pow and call.base == -1 and self.is_integer(call.exp):
            return Range(-1, 1, is_closed=True)
        if isinstance(call, sympy.Heaviside) and call.args[1] in (0, S.Half, 1):
            bounds: Range | None = Range(0, 1, is_closed=True)
        else:
            bounds = _RANGES.get(type(call))
        return bounds if bounds and passes(self.signs, call.args[0]) else None

    # The signs of a part from those of its arguments

    def _signs_by_structure(self, expr: Expr) -> Signs:
        """Return the signs of an expression from its outermost node."""
        if expr.is_Atom:
            return self._declared_signs(expr)
        if isinstance(expr, AppliedUndef) and expr.is_real:
            self._parse(expr)
            return self._declared_signs(expr)
        if isinstance(expr, ArbitraryFunction) and expr.is_declared("real"):
            self._parse(expr)  # which rejects a point that may not be real
            ruled_out = {-1: "nonnegative", 0: "nonzero", 1: "nonpositive"}
            return frozenset(sign for sign, by in ruled_out.items() if not expr.is_declared(by))
        if expr.is_Add:
            return _sum_of(map(self.signs, expr.args))
        if expr.is_Mul:
            return _product_of(map(self.signs, expr.args))
        with suppress(Rejected):
            if expr.is_Pow:
                return self._signs_of_power(*expr.args)
            if isinstance(expr, sympy.Sum | sympy.Integral):
                return self._signs_of_total(expr)
            self.facts.add("signs")
            return self._signs_of_function(expr)
        check_budget()
        if isinstance(expr, sympy.Abs):  # of a complex number, which only has to have a value
            self._parse(expr.args[0])
            return NONNEGATIVE
        return self._signs_by_parsing(expr)

    def _declared_signs(self, atom: Expr) -> Signs:
        """Return the signs of a number, or those that a symbol or a function is declared to have.

        A symbol is also real if it is a side of an inequality among the conditions.
        """
        relations = (c for c in self.conditions if c.is_Relational)
        compared = {side for c in relations if c.rel_op not in ("==", "!=") for side in c.args}
        require(atom.is_real or (atom.is_Symbol and atom in compared), "{} may not be real", atom)
        is_ruled_out = {-1: atom.is_nonnegative, 0: atom.is_nonzero, 1: atom.is_nonpositive}
        return frozenset(sign for sign, ruled_out in is_ruled_out.items() if not ruled_out)

    def _signs_of_power(self, base: Expr, exponent: Expr) -> Signs:
        """Return the signs of a power. As everywhere, 0⁰ is 1 and 1/0 has no value."""
        of_base, of_exponent = self.signs(base), self.signs(exponent)
        if of_base <= POSITIVE:
            return POSITIVE
        if not self.is_integer(exponent):
            require(of_base <= NONNEGATIVE and of_exponent <= POSITIVE, "a root may not be real")
            return of_base
        require(0 not in of_base or of_exponent <= NONNEGATIVE, "a divisor may be zero")
        exponent = with_arithmetic_evaluated(exponent)
        if is_integer_valued(exponent / 2):
            signs = frozenset(map(abs, of_base))
        elif is_integer_valued((exponent + 1) / 2):
            signs = of_base
        else:
            signs = of_base | frozenset(map(abs, of_base))
        return signs | POSITIVE if 0 in of_exponent else signs

    def _signs_of_total(self, binder: Expr) -> Signs:
        """Return the signs of a finite sum, or of an integral that converges absolutely."""
        body, inner, is_never_empty = self.inside(binder)
        of_body = inner.signs(body)
        if isinstance(binder, sympy.Integral):
            self._parse(binder)
        self.facts.update(inner.facts, ["positivity"])
        signs = _sum_of([of_body, of_body])
        return signs if is_never_empty else signs | ZERO

    def _signs_of_function(self, call: Expr) -> Signs:
        """Return the signs of a standard function of real arguments, or reject any other call."""
        require(isinstance(call, sympy.Min | sympy.Max) or call.is_Function, "it is no function")
        require(not isinstance(call, sympy.Piecewise), "its arguments are not numbers")
        of_arguments = [self.signs(argument) for argument in call.args]
        x = with_arithmetic_evaluated(call.args[0]) if call.args else S.Zero
        if isinstance(call, _HAVE_SIGN_OF_ARGUMENT):
            return of_arguments[0]
        if isinstance(call, sympy.sin | sympy.cos):
            angle = x if isinstance(call, sympy.sin) else x + pi / 2
            half_turn = self.signs(angle) | self.signs(pi - angle)  # Is it between 0 and π?
            return half_turn if half_turn <= NONNEGATIVE else ANY_SIGN
        if self.range_of(call):
            return ANY_SIGN  # `_signs_of_sum` narrows this down by the range.
        if isinstance(call, sympy.Abs):
            return frozenset(map(abs, of_arguments[0]))
        if isinstance(call, sympy.Min | sympy.Max):
            choose = min if isinstance(call, sympy.Min) else max
            return frozenset(map(choose, itertools.product(*of_arguments)))
        if isinstance(call, sympy.log) and of_arguments[0] <= POSITIVE:
            return self.signs(x - 1)
        if isinstance(call, sympy.gamma) and of_arguments[0] <= POSITIVE:
            return POSITIVE
        if isinstance(call, sympy.factorial) and self.signs(x + 1) <= POSITIVE:
            return POSITIVE
        require(isinstance(call, floor) and _is_index_form(call), "no rule covers {}", call)
        return ANY_SIGN

    def _signs_by_parsing(self, expr: Expr) -> Signs:
        """Return the signs of any expression that the parser takes, from the signs of its terms."""
        found: Signs = frozenset()
        for goal in self._parse(expr):
            of_terms = []
            for term in goal.terms:
                region = goal.region + term.guards
                if not is_real(term.body, region):
                    raise Undefined("{} may not be real", expr)
                sign = known_sign(term.body, region)
                if sign:
                    of_terms.append(frozenset({sign, 0} if term.guards else {sign}))
                else:
                    of_terms.append(NONNEGATIVE if is_nonnegative(term.body, region) else ANY_SIGN)
            found |= _sum_of(of_terms)
        return found

    def _parse(self, expr: Expr) -> list[Goal]:
        """Return the terms of an expression in each case, if it has a value and is continuous."""
        goals, parser = read(Eq(expr, 0, evaluate=False), self.assuming)
        self.facts.update(parser.facts)
        return goals

    # What the conditions and the ranges of functions add

    def _signs_of_sum(self, expr: Expr, gaps: Sequence[Gap]) -> Signs:
        """Return the signs of a sum of one or more real terms, using each gap at most once.

        For example, with the gap x − 2 > 0, the sum x − 1 is that gap plus 1.
        """
        check_budget()
        terms = expr.as_coefficients_dict()
        found = self._signs_by_terms(expr)
        # A function's own bounds do not share their term with what is left, so they are not reused.
        for gap in (*gaps, *self._gaps_to_bounds(terms)):
            others = [other for other in gaps if other != gap]
            shared = gap.expr.as_coefficients_dict().items()
            for multiple in {terms[term] / c for term, c in shared if term != 1 and term in terms}:
                if len(found) > 1 and multiple.is_Rational:
                    with suppress(Rejected):
                        of_rest = self._signs_of_sum(expr - multiple * gap.expr, others)
                        found &= _sum_of([of_rest, _product_of([self.signs(multiple), gap.signs])])
        check_budget()
        return found

    def _gaps_to_bounds(self, terms: Iterable[Expr]) -> Iterator[Gap]:
        """Yield the distances of those terms that are bounded functions from their bounds."""
        for term in terms:
            if bounds := self.range_of(term):
                signs = NONNEGATIVE if bounds.is_closed else POSITIVE
                if bounds.low != -oo:
                    yield Gap(term - bounds.low, signs)
                if bounds.high != oo:
                    yield Gap(bounds.high - term, signs)

    def _signs_by_terms(self, expr: Expr) -> Signs:
        """Return the signs of a sum, with its numbers taken together and likewise its indices."""
        terms = Add.make_args(expr)
        of_terms = {term: self.signs(term) for term in terms}
        found = _sum_of(of_terms.values())
        numbers = [term for term in terms if term.is_number]
        if passes(enclosure, Add(*numbers)) and misses_zero(box := enclosure(Add(*numbers))):
            others = [signs for term, signs in of_terms.items() if term not in numbers]
            found &= _sum_of([POSITIVE if box.real.a > 0 else NEGATIVE, *others])
        indices = [term for term in terms if _is_index_form(term)]
        if Add(*indices).free_symbols:
            others = [signs for term, signs in of_terms.items() if term not in indices]
            found &= _sum_of([self._signs_of_index_form(Add(*indices)), *others])
        return found

    def _signs_of_index_form(self, form: Expr) -> Signs:
        """Return the signs of a linear form in integers, by Fourier–Motzkin elimination."""
        symbols = Tuple(form, *self.conditions).free_symbols
        declared = Domain(tuple(c for s in symbols if s.is_integer for c in declared_conditions(s)))
        region: Region = ()
        for gap in (*self.gaps, *declared.gaps):
            for s in (1, -1) if _is_index_form(gap.expr) else ():
                if -s not in gap.signs:  # Then s·gap ≥ 0, and it is positive unless it may be 0.
                    region += (s * gap.expr if 0 in gap.signs else negation(-s * gap.expr),)
        found = ANY_SIGN
        for s in (1, -1):
            if implies(region, negation(-s * form)):
                found &= {s}
            elif implies(region, s * form):
                found &= {s, 0}
        return found


def _is_index_form(expr: Basic) -> bool:
    """Return whether an expression is a linear form in integers, without evaluating a function."""
    has_other_function = any(not isinstance(f, floor) for f in expr.atoms(sympy.Function))
    return not has_other_function and is_index_form(expr)


def _sum_of(terms: Iterable[Signs]) -> Signs:
    """Return the signs that a sum can have, from those of its terms."""

    def add(first: Signs, second: Signs) -> Signs:
        pairs = list(itertools.product(first, second))
        if any(a * b < 0 for a, b in pairs):
            return ANY_SIGN
        return frozenset(a or b for a, b in pairs)

    return reduce(add, terms, ZERO)


def _product_of(factors: Iterable[Signs]) -> Signs:
    """Return the signs that a product can have, from those of its factors."""

    def multiply(first: Signs, second: Signs) -> Signs:
        return frozenset(a * b for a, b in itertools.product(first, second))

    return reduce(multiply, factors, POSITIVE)
