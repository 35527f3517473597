"""The variables of a blur, and what may be assumed of all other symbols.

Users seldom declare their symbols, yet expect √(σ²) to be σ. A `Space` knows that a width is
positive and that other parameters are real, and answers questions about signs accordingly. The
public operators make one, and every function of the exact layer passes it on.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from sympy import Add, Dummy, Expr, I, Mul, S, Symbol, floor, sqrt

from ...parameters import fresh_index, square_root
from ..algebra.normal_forms import factored, tidy, tidy_polynomial
from ..algebra.ring import Ring, coefficients, expanded
from ..variables import depends


class SumRange(NamedTuple):
    """The index of a Sum, and its first and last value."""

    symbol: Symbol
    first: Expr
    last: Expr


@dataclass(frozen=True)
class Space:
    """The variables that are blurred, and the context in which the parameters are understood.

    Where a parameter's own assumptions leave it open, the parameter is taken to be positive if it
    is one of the `widths`, an integer if it is the index of one of the `sums`, and otherwise real.
    """

    variables: tuple[Symbol, ...]
    widths: frozenset[Expr] = frozenset()
    reserved: frozenset[Symbol] = frozenset()  # symbols whose names no new index may take
    sums: tuple[SumRange, ...] = ()  # the sums around the function in hand, innermost first

    def with_assumptions(self, value: Expr) -> Expr:
        """Return the value in symbols that carry these assumptions, for queries to SymPy."""
        assumptions = {symbol: "real" for symbol in value.free_symbols if symbol.is_Symbol}
        assumptions |= dict.fromkeys(self.widths, "positive")
        assumptions |= {enclosing.symbol: "integer" for enclosing in self.sums}
        declared = {part: _declared(part, name) for part, name in assumptions.items()}
        # SymPy stores −(a − b) as b − a, in which xreplace would not find the width a − b.
        negated = {-width: -declared[width] for width in self.widths if width.is_Add}
        return value.xreplace(negated | declared)

    def new_index(self, name: str, *nearby: Expr) -> Symbol:
        """Return an index of summation whose name is unused in the space and in `nearby`."""
        return fresh_index(name, *nearby, *self.variables, *self.reserved, *chain(*self.sums))

    def sign(self, value: Expr) -> int | None:
        """Return 1, 0 or −1, or None if the value is complex or its symbols leave the sign open."""
        if value.is_Rational:
            if value.p == 0:
                return 0
            return 1 if value.p > 0 else -1
        return _sign(self, value)

    def is_natural(self, n: Expr) -> bool:
        """Return whether n is known to be an integer ≥ 0 at every index of the enclosing sums."""
        if not self.with_assumptions(n).is_integer:
            return False
        for k, first, last in self.sums:
            if n.has(k) and first.is_integer is False:
                return False
            slope = n.diff(k)
            if slope.is_Rational:  # Then n is least at one end of the range.
                n = n.xreplace({k: first if slope >= 0 else last})
        # SymPy does not see that n − 2⌊n/2⌋ ≥ 0 until ⌊a⌋ is written as a less something ≥ 0.
        without_floors = n.replace(floor, lambda a: a - Dummy(nonnegative=True))
        return bool(n.is_nonnegative or expanded(without_floors).is_nonnegative)

    def tidy(self, polynomial: Expr) -> Expr:
        """Return a polynomial in the variables in normal form, so that equal ones look alike."""
        return tidy_polynomial(polynomial, self.variables)

    def is_linear(self, f: Expr) -> bool:
        """Return whether f is a polynomial of degree at most 1 in the variables."""
        ring = Ring(self.variables, f)
        if any(depends(part, self.variables) for part in ring.others):
            return False
        if ring.size(f).degree <= 1:
            return True
        return all(sum(exponents) <= 1 for exponents in ring.coefficients(ring(f)))

    def is_real(self, f: Expr) -> bool:
        """Return whether no coefficient of f is known to be complex."""
        return not f.has(I) and all(g.is_real is not False for g in Ring((), f).generators)

    def normal(self, line: Expr) -> tuple[Expr, ...]:
        """Return the gradient of a linear form, which is normal to the plane where it is 0."""
        return _gradient(line, self.variables)

    def slope(self, line: Expr) -> Expr:
        """Return the first nonzero entry of a linear form's gradient, or 0 for a constant."""
        return next((entry for entry in self.normal(line) if entry != 0), S.Zero)

    def derivative_along(self, direction: tuple[Expr, ...], f: Expr) -> Expr:
        """Return the directional derivative direction·∇f."""
        pairs = zip(direction, self.variables, strict=True)
        return Add(*(weight * f.diff(x) for weight, x in pairs if weight != 0))

    def positive_part(self, value: Expr) -> Expr:
        """Return the product of the absolute values of those factors whose sign is known.

        A square root of symbols counts as positive, which it is wherever it is real.

        >>> from sympy.abc import a, s, x
        >>> Space((x,), widths=frozenset([s])).positive_part(-3 * a * s)
        3*s
        """
        magnitudes = []
        for factor in Mul.make_args(value):
            if sign := self.sign(factor):
                magnitudes.append(sign * factor)
            elif _is_root_of_symbols(factor):
                magnitudes.append(factor)
        return Mul(*magnitudes)

    def sqrt(self, value: Expr) -> Expr:
        """Return √value with each positive factor under its own root, so that like roots cancel."""
        return _split_root(self, value)


def widths_in(*widths: object) -> frozenset[Expr]:
    """Return the symbolic expressions that must be positive for these widths to be.

    The width 2s gives s. The width s + t gives that sum, but neither s nor t. Anything that is not
    an expression, such as None for a width that was not given, is passed over.
    """
    parts = (width.as_content_primitive()[1] for width in widths if isinstance(width, Expr))
    return frozenset(part for part in parts if part.free_symbols)


@lru_cache(maxsize=1024)
def _declared(value: Expr, assumption: str) -> Expr:
    """Return a symbol with one more assumption, or the value itself if it settles that one."""
    if getattr(value, f"is_{assumption}") is not None:
        return value
    return Dummy(**{**value.assumptions0, assumption: True})


@lru_cache(maxsize=4096)
def _sign(space: Space, value: Expr) -> int | None:
    """Return `Space.sign` of a value that is not rational."""
    if value in space.widths:
        return 1
    value = space.with_assumptions(tidy(value))
    if value == 0:
        return 0
    if value.is_positive:
        return 1
    return -1 if value.is_negative else None


@lru_cache(maxsize=1024)
def _gradient(line: Expr, variables: tuple[Symbol, ...]) -> tuple[Expr, ...]:
    """Return the coefficient of each variable in a linear form."""
    terms = coefficients(line, variables).items()
    by_axis = {exponents.index(1): tidy(c) for exponents, c in terms if any(exponents)}
    return tuple(by_axis.get(axis, S.Zero) for axis in range(len(variables)))


@lru_cache(maxsize=256)
def _split_root(space: Space, value: Expr) -> Expr:
    """Return `Space.sqrt` of a value."""
    if not value.is_number:
        value = factored([tidy(value)])
    content, primitive = value.as_content_primitive()
    roots, unknown_sign = [square_root(content)], []
    for factor in Mul.make_args(primitive):
        base, n = factor.as_base_exp()
        if not base.is_number and space.sign(base) == 1:
            roots.append(base ** (n / 2))
        elif not base.is_number and n.is_even and not base.has(I):
            roots.append(sqrt(base**2) ** (n / 2))
        else:
            unknown_sign.append(base**n)
    return Mul(*roots, sqrt(Mul(*unknown_sign)))


def _is_root_of_symbols(factor: Expr) -> bool:
    """Return whether the factor is an odd power of the square root of a symbolic value."""
    is_root = factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 2
    return bool(is_root and not factor.is_number and not factor.has(I))
