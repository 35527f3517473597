"""Sequences that are defined by their first values and a recurrence.

They are the Laguerre, Legendre and Chebyshev polynomials, the Fibonacci, Lucas and harmonic
numbers, and any sequence that a user defines among the assumptions of a claim. The classes are the
checker's own, so that none of SymPy's special values gets into a proof.

A *shift* of a member f(n) is a member f(n + j), for a given integer j. The normal form in `algebra`
treats the lowest shifts that occur in an expression as unknowns, and writes the higher ones by the
recurrence. For example, among F(n), F(n + 1) and F(n + 3) the unknowns are F(n) and F(n + 1), and
F(n + 3) becomes F(n) + 2F(n + 1). A recurrence divides only by what is not zero wherever its
members exist, so this reduction holds at every point.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import ClassVar

import sympy
from sympy import Expr, Piecewise, S

from .effort import build, check_budget, expanded, require

# Each of these bounds a number of steps of a recurrence.
_MAX_INDEX = 200  # of a member that is computed from the first values
_MAX_SHIFT = 100
_MAX_LAGUERRE_PARAMETER_SHIFT = 24
_MAX_CHEBYSHEV_SHIFT = 20  # between members of the first and of the second kind


@dataclass(frozen=True)
class Law:
    """The definition of a sequence f. Each formula takes the parameters of the sequence last.

    Attributes
    ----------
    familiar : callable
        Takes n, and returns f(n) as users write it.
    initial : callable
        Returns the first values, from the index `lowest` or else from 0 on. Their number is the
        order of the recurrence.
    following : callable
        Takes n and the list of f(n), …, f(n + order − 1), and returns f(n + order).
    derivative : callable or None
        For a polynomial in x, takes n, f(n) and f(n + 1), and returns (x² − 1) f′(n).
    lowest : int or None
        The index of the first member, or None if the recurrence holds for all integers.
    fact : str or None
        The key in `facts.FACTS` of this definition, or None for the sequence of a user.
    """

    familiar: Callable[..., Expr]
    initial: Callable[..., Sequence[Expr | int]]
    following: Callable[..., Expr]
    derivative: Callable[..., Expr] | None = None
    lowest: int | None = 0
    fact: str | None = None


class Recurrent(sympy.Function):  # type: ignore[misc]
    """A member ``f(n, *parameters)`` of a sequence. Each subclass is one sequence, with its law."""

    law: ClassVar[Law]

    @classmethod
    def eval(cls, n: Expr, *parameters: Expr) -> Expr | None:
        """Expand the arguments, and compute the member by the recurrence if n is a number."""
        arguments = tuple(map(expanded, (n, *parameters)))
        if arguments != (n, *parameters):
            return cls(*arguments)
        if not n.is_Integer:
            return None
        start = cls.law.lowest or 0
        check_budget(abs(n - start), _MAX_INDEX)
        if n < start:
            return cls.law.familiar(n, *parameters) if cls.law.lowest is None else S.NaN
        latest = list(map(S, cls.law.initial(*parameters)))
        order = len(latest)
        if n - start < order:
            return latest[n - start]
        for i in range(start, n - order + 1):
            latest = [*latest[1:], expanded(cls.law.following(S(i), latest, *parameters))]
        return latest[-1]

    def _eval_evalf(self, prec: int) -> None:
        """Give no number. SymPy would take a user's sequence ``gamma`` for mpmath's function."""

    @property
    def order(self) -> int:
        """The order of the recurrence: the number of members that determine the next."""
        return len(self.law.initial(*self.args[1:]))

    def familiar(self) -> Expr:
        """Return the same member by the function that users write."""
        return self.law.familiar(*self.args, evaluate=False)

    def is_shift_of(self, other: Expr) -> bool:
        """Return whether a given number of steps of a recurrence leads to the other member."""
        same_sequence = other.func is self.func and other.args[1:] == self.args[1:]
        return bool(same_sequence and (self.args[0] - other.args[0]).is_Integer)

    def lowest_arguments(self, others: Collection[Expr]) -> tuple[Expr, ...]:
        """Return the least value of each argument, over this member and its shifts in `others`."""
        shifts = [self, *filter(self.is_shift_of, others)]
        return tuple(
            argument + min(shift.args[i] - argument for shift in shifts)
            for i, argument in enumerate(self.args)
        )

    def reduced(self, others: Collection[Expr]) -> Expr | None:
        """Return this member by one step of the recurrence, or None if it is one of the unknowns.

        The result holds no member below the lowest shift that occurs in `others`.
        """
        n, *parameters = self.args
        shift, order = n - self.lowest_arguments(others)[0], self.order
        check_budget(shift, _MAX_SHIFT)
        if shift < order:
            return None
        earlier = [self.func(n - order + j, *parameters) for j in range(order)]
        return self.law.following(n - order, earlier, *parameters)

    def derivative(self) -> Expr:
        """Return the derivative in the last argument."""
        n, x = self.args[0], self.args[-1]
        known = self.law.derivative and _is_safe_divisor(x**2 - 1)
        require(known, "no rule differentiates {}", self.familiar())
        assert self.law.derivative
        return self.law.derivative(n, self, self.func(n + 1, x), x) / (x**2 - 1)


class Laguerre(Recurrent):
    """The Laguerre polynomial ``Laguerre(n, a, x)``, of degree n and for any parameter a.

    There is a recurrence in a too, so members whose a differ by an integer are shifts as well.
    """

    law = Law(
        familiar=sympy.assoc_laguerre,
        initial=lambda a, x: (1, 1 + a - x),
        following=lambda n, f, a, x: ((2 * n + 3 + a - x) * f[1] - (n + 1 + a) * f[0]) / (n + 2),
        fact="laguerre-recurrence",
    )

    def familiar(self) -> Expr:
        """Return the member by ``laguerre`` if a is 0, and otherwise by ``assoc_laguerre``."""
        n, a, x = self.args
        return sympy.laguerre(n, x, evaluate=False) if a == 0 else super().familiar()

    def is_shift_of(self, other: Expr) -> bool:
        """Return whether the members differ by integers in n and, if x may divide, in a."""
        if not (isinstance(other, Laguerre) and _is_safe_divisor(self.args[2])):
            return super().is_shift_of(other)
        (n, a, x), (m, b, y) = self.args, other.args
        return bool((n - m).is_Integer and (a - b).is_Integer and x - y == 0)

    def reduced(self, others: Collection[Expr]) -> Expr | None:
        """Lower the parameter a first, and then the degree. At x = 0, return the closed form."""
        n, a, x = self.args
        if x == 0 and (a > -1 if a.is_Rational else _is_safe_divisor(a)):  # where Γ has no pole
            return sympy.gamma(n + a + 1) / (build(sympy.gamma, [a + 1]) * sympy.gamma(n + 1))
        shift = a - self.lowest_arguments(others)[1]
        check_budget(shift, _MAX_LAGUERRE_PARAMETER_SHIFT)
        if shift == 0:
            return super().reduced(others)
        return ((n + a) * Laguerre(n, a - 1, x) - (n + 1) * Laguerre(n + 1, a - 1, x)) / x

    def derivative(self) -> Expr:
        """Return the derivative in x, by a formula that does not lower the degree."""
        n, a, x = self.args
        return self - Laguerre(n, a + 1, x)


class Legendre(Recurrent):
    """The Legendre polynomial ``Legendre(n, x)``, for n ≥ 0."""

    law = Law(
        familiar=sympy.legendre,
        initial=lambda x: (1, x),
        following=lambda n, f, x: ((2 * n + 3) * x * f[1] - (n + 1) * f[0]) / (n + 2),
        derivative=lambda n, f, f_next, x: (n + 1) * (f_next - x * f),
        fact="legendre-recurrence",
    )


class ChebyshevT(Recurrent):
    """The Chebyshev polynomial ``ChebyshevT(n, x)`` of the first kind, for any integer n."""

    law = Law(
        familiar=sympy.chebyshevt,
        initial=lambda x: (1, x),
        following=lambda n, f, x: 2 * x * f[1] - f[0],
        derivative=lambda n, f, f_next, x: n * (f_next - x * f),
        lowest=None,
        fact="chebyshev-recurrence",
    )


class ChebyshevU(Recurrent):
    """The Chebyshev polynomial ``ChebyshevU(n, x)`` of the second kind, for any integer n."""

    law = Law(
        familiar=sympy.chebyshevu,
        initial=lambda x: (1, 2 * x),
        following=lambda n, f, x: 2 * x * f[1] - f[0],
        derivative=lambda n, f, f_next, x: (n + 1) * f_next - (n + 2) * x * f,
        lowest=None,
        fact="chebyshev-recurrence",
    )

    def reduced(self, others: Collection[Expr]) -> Expr | None:
        """Write the member by the first kind if that occurs in `others`, and else by itself."""
        n, x = self.args
        gaps = [f.args[0] - n for f in others if isinstance(f, ChebyshevT) and f.args[1] == x]
        if not (gaps and _is_safe_divisor(x**2 - 1)):
            return super().reduced(others)
        gap = min((g for g in gaps if g.is_Integer), default=0)
        check_budget(gap, _MAX_CHEBYSHEV_SHIFT)
        if gap > 1:  # Raise the index first, so that no T arises below those that are the unknowns.
            return 2 * x * ChebyshevU(n + 1, x) - ChebyshevU(n + 2, x)
        return (ChebyshevT(n + 2, x) - x * ChebyshevT(n + 1, x)) / (x**2 - 1)


class Fibonacci(Recurrent):
    """The Fibonacci number ``Fibonacci(n)``, for any integer n."""

    law = Law(
        familiar=sympy.fibonacci,
        initial=lambda: (0, 1),
        following=lambda n, f: f[0] + f[1],
        lowest=None,
        fact="fibonacci-recurrence",
    )


class Lucas(Recurrent):
    """The Lucas number ``Lucas(n)``, for any integer n."""

    law = Law(
        familiar=sympy.lucas,
        initial=lambda: (2, 1),
        following=lambda n, f: f[0] + f[1],
        lowest=None,
        fact="lucas-recurrence",
    )


class Harmonic(Recurrent):
    """The harmonic number ``Harmonic(n, m)``, that is 1 + 1/2ᵐ + … + 1/nᵐ for an integer m."""

    law = Law(
        familiar=sympy.harmonic,
        initial=lambda m: (0,),
        following=lambda n, f, m: f[0] + 1 / (n + 1) ** m,
        fact="harmonic-recurrence",
    )


# The functions of SymPy that `as_recurrent` translates.
SEQUENCES = frozenset({sympy.laguerre, *(f.law.familiar for f in Recurrent.__subclasses__())})


def as_recurrent(function: type, arguments: Sequence[Expr]) -> Expr | None:
    """Return one of SymPy's sequences at some arguments by the classes here, or else None."""
    match function, *arguments:
        case sympy.laguerre, n, x:
            return Laguerre(n, 0, x)
        case sympy.assoc_laguerre, n, a, x:
            return Laguerre(n, a, x)
        case sympy.legendre, n, x:  # SymPy turns P(n − k) into P(k − n − 1), so n may be negative.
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


def _is_safe_divisor(x: Expr) -> bool:
    """Return whether x is a nonzero Laurent polynomial in generic symbols, which may divide.

    The generic symbols are those that are not integers; see `regularity`.
    """

    def is_laurent(e: Expr) -> bool:
        if e.is_Pow:
            return bool(e.base.is_Symbol and e.exp.is_Integer and is_laurent(e.base))
        if e.is_Add or e.is_Mul:
            return all(map(is_laurent, e.args))
        return bool(e.is_Rational or (e.is_Symbol and not e.is_integer))

    x = expanded(x)
    return x != 0 and is_laurent(x)
