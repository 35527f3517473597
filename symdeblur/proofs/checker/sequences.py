"""Sequences that are defined by their first values and a recurrence.

To the algebra, the lowest members that occur are unknowns, and the recurrence gives the others. It
divides only by what is not zero wherever those members exist, so the reduction holds at each point.
The classes are our own, so that none of SymPy's special values gets into a proof.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import ClassVar

import sympy
from sympy import Expr, Piecewise, S

from .effort import build, expanded, require, spend


@dataclass(frozen=True)
class Law:
    """What defines a sequence f. Each formula takes the sequence's parameters last."""

    familiar: Callable[..., Expr]  # f(n), as users write it
    initial: Callable[..., Sequence[Expr | int]]  # from `lowest` or 0 on, as many as the order
    following: Callable[..., Expr]  # of n and [f(n), f(n + 1), …]: the next value
    slope: Callable[..., Expr] | None = None  # of n, f(n) and f(n + 1): (x² − 1) f′(n)
    lowest: int | None = 0  # None, if the recurrence holds for all integers
    fact: str | None = None  # the key in FACTS; None for the sequence of a user


class Recurrent(sympy.Function):  # type: ignore[misc]
    """A member f(n, *parameters) of a sequence."""

    law: ClassVar[Law]

    @classmethod
    def eval(cls, n: Expr, *parameters: Expr) -> Expr | None:
        plain = tuple(map(expanded, (n, *parameters)))
        if plain != (n, *parameters):
            return cls(*plain)
        if not n.is_Integer:
            return None
        start = cls.law.lowest or 0
        spend(abs(n - start), 200)
        if n < start:
            return cls.law.familiar(n, *parameters) if cls.law.lowest is None else S.NaN
        values = list(map(S, cls.law.initial(*parameters)))
        for i in range(start, n - len(values) + 1):
            values = [*values[1:], expanded(cls.law.following(S(i), values, *parameters))]
        return values[min(n - start, len(values) - 1)]

    def _eval_evalf(self, prec: int) -> None:
        """SymPy would take a user's sequence `gamma` for mpmath's function of that name."""

    @property
    def order(self) -> int:
        return len(self.law.initial(*self.args[1:]))

    def familiar(self) -> Expr:
        """The same member, by the function that users write."""
        return self.law.familiar(*self.args, evaluate=False)

    def is_kin(self, other: Expr) -> bool:
        """Whether recurrences lead from one to the other."""
        same = other.func is self.func and other.args[1:] == self.args[1:]
        return bool(same and (self.args[0] - other.args[0]).is_Integer)

    def least(self, others: Collection[Expr]) -> tuple[Expr, ...]:
        """The least value of each argument, in this member and its kin among the others."""
        kin = zip(self.args, *(other.args for other in others if self.is_kin(other)), strict=True)
        return tuple(ours + min(a - ours for a in (ours, *theirs)) for ours, *theirs in kin)

    def reduced(self, others: Collection[Expr]) -> Expr | None:
        """The member by lower ones, none below the `least`; None if it is one of the unknowns."""
        n, *parameters = self.args
        spend(gap := n - self.least(others)[0], 100)
        if gap < (order := self.order):
            return None
        values = [self.func(n - order + j, *parameters) for j in range(order)]
        return self.law.following(n - order, values, *parameters)

    def slope(self) -> Expr:
        """The derivative in the last argument."""
        n, x = self.args[0], self.args[-1]
        require(self.law.slope and _generic(x**2 - 1), "no rule differentiates {}", self.familiar())
        assert self.law.slope
        return self.law.slope(n, self, self.func(n + 1, x), x) / (x**2 - 1)


class Laguerre(Recurrent):
    """L_n^a(x), for any a. Members whose a differ by an integer are kin too."""

    law = Law(
        sympy.assoc_laguerre,
        lambda a, x: (1, 1 + a - x),
        lambda n, f, a, x: ((2 * n + 3 + a - x) * f[1] - (n + 1 + a) * f[0]) / (n + 2),
        fact="laguerre-recurrence",
    )

    def familiar(self) -> Expr:
        n, a, x = self.args
        return sympy.laguerre(n, x, evaluate=False) if a == 0 else super().familiar()

    def is_kin(self, other: Expr) -> bool:
        if not (isinstance(other, Laguerre) and _generic(self.args[2])):
            return super().is_kin(other)
        n, a, x = (ours - theirs for ours, theirs in zip(self.args, other.args, strict=True))
        return bool(n.is_Integer and a.is_Integer and x == 0)

    def reduced(self, others: Collection[Expr]) -> Expr | None:
        n, a, x = self.args
        if x == 0 and (a > -1 if a.is_Rational else _generic(a)):  # where Γ has no pole
            return sympy.gamma(n + a + 1) / (build(sympy.gamma, [a + 1]) * sympy.gamma(n + 1))
        spend(gap := a - self.least(others)[1], 24)
        if gap == 0:
            return super().reduced(others)
        return ((n + a) * Laguerre(n, a - 1, x) - (n + 1) * Laguerre(n + 1, a - 1, x)) / x

    def slope(self) -> Expr:
        n, a, x = self.args
        return self - Laguerre(n, a + 1, x)


class Legendre(Recurrent):
    law = Law(
        sympy.legendre,
        lambda x: (1, x),
        lambda n, f, x: ((2 * n + 3) * x * f[1] - (n + 1) * f[0]) / (n + 2),
        lambda n, f, raised, x: (n + 1) * (raised - x * f),
        fact="legendre-recurrence",
    )


class ChebyshevT(Recurrent):
    law = Law(
        sympy.chebyshevt,
        lambda x: (1, x),
        lambda n, f, x: 2 * x * f[1] - f[0],
        lambda n, f, raised, x: n * (raised - x * f),
        fact="chebyshev-recurrence",
        lowest=None,
    )


class ChebyshevU(Recurrent):
    law = Law(
        sympy.chebyshevu,
        lambda x: (1, 2 * x),
        lambda n, f, x: 2 * x * f[1] - f[0],
        lambda n, f, raised, x: (n + 1) * raised - (n + 2) * x * f,
        fact="chebyshev-recurrence",
        lowest=None,
    )

    def reduced(self, others: Collection[Expr]) -> Expr | None:
        n, x = self.args
        gaps = [f.args[0] - n for f in others if isinstance(f, ChebyshevT) and f.args[1] == x]
        if not (gaps and _generic(x**2 - 1)):
            return super().reduced(others)
        spend(gap := min((g for g in gaps if g.is_Integer), default=0), 20)
        if gap > 1:  # Upward first, so that no T arises below those that are the unknowns.
            return 2 * x * ChebyshevU(n + 1, x) - ChebyshevU(n + 2, x)
        return (ChebyshevT(n + 2, x) - x * ChebyshevT(n + 1, x)) / (x**2 - 1)


class Fibonacci(Recurrent):
    law = Law(
        sympy.fibonacci,
        lambda: (0, 1),
        lambda n, f: f[0] + f[1],
        lowest=None,
        fact="fibonacci-recurrence",
    )


class Lucas(Recurrent):
    law = Law(
        sympy.lucas, lambda: (2, 1), lambda n, f: f[0] + f[1], lowest=None, fact="lucas-recurrence"
    )


class Harmonic(Recurrent):
    """1 + 1/2^m + … + 1/n^m, for a given integer m"""

    law = Law(
        sympy.harmonic,
        lambda m: (0,),
        lambda n, f, m: f[0] + 1 / (n + 1) ** m,
        fact="harmonic-recurrence",
    )


SEQUENCES = frozenset({sympy.laguerre, *(f.law.familiar for f in Recurrent.__subclasses__())})


def as_recurrent(function: type, arguments: Sequence[Expr]) -> Expr | None:
    """One of SymPy's sequences at these arguments, or None for any other function."""
    match function, *arguments:
        case sympy.laguerre, n, x:
            return Laguerre(n, 0, x)
        case sympy.assoc_laguerre, n, a, x:
            return Laguerre(n, a, x)
        case sympy.legendre, n, x:  # SymPy turns P(n − k) into P(k − n − 1)
            return build(Piecewise, [(Legendre(n, x), n >= 0), (Legendre(-n - 1, x), True)])
        case sympy.chebyshevt, n, x:
            return ChebyshevT(n, x)
        case sympy.chebyshevu, n, x:
            return ChebyshevU(n, x)
        case sympy.fibonacci, n:
            return Fibonacci(n)
        case sympy.lucas, n:
            return Lucas(n)
        case sympy.harmonic, n:
            return Harmonic(n, 1)
        case sympy.harmonic, n, m if m.is_Integer:
            return Harmonic(n, m)
    return None


def _generic(x: Expr) -> bool:
    """Whether x is a Laurent polynomial in generic symbols, and not 0, so that it may divide."""

    def plain(e: Expr) -> bool:
        if e.is_Pow:
            return bool(e.base.is_Symbol and e.exp.is_Integer and plain(e.base))
        if e.is_Add or e.is_Mul:
            return all(map(plain, e.args))
        return bool(e.is_Rational or (e.is_Symbol and not e.is_integer))

    return (x := expanded(x)) != 0 and plain(x)
