"""Symbols in place of π, e, I and roots, since Gosper's algorithm knows rational numbers only."""

import math
from collections.abc import Iterator

from sympy import Dummy, E, Expr, I, Pow, S, exp, pi

from ..checker.regions import discrete, linear, whole
from ..checker.regularity import holds
from .cases import ordered


def roots(e: Expr) -> dict[Expr, tuple[Expr, Expr]]:
    """The base and exponent of each irrational power of π, e or a rational number."""
    powers = {p: p.as_base_exp() for p in ordered(e.atoms(Pow, exp, pi, E, I))}
    return {
        p: (base, exponent)
        for p, (base, exponent) in powers.items()
        if holds(linear, exponent) and discrete(exponent)
        if base in (pi, E) or (base.is_Rational and not whole(exponent))
    }


def readings(e: Expr) -> Iterator[tuple[Expr, dict[Expr, Expr]]]:
    """The expression as it is, then with symbols for its constants; each with their values."""
    yield e, {}
    powers, values = roots(e), {}
    new: dict[Expr, Expr] = {}
    for base in dict.fromkeys(base for base, _ in powers.values()):
        exponents = {p: exponent for p, (b, exponent) in powers.items() if b == base}
        q = math.lcm(*(c.q for form in exponents.values() for c in linear(form).values()))
        values[symbol := Dummy()] = base ** (S.One / q)
        new |= {p: symbol ** (q * exponent) for p, exponent in exponents.items()}
    if new:
        yield e.xreplace(new), values
