"""Sums of waves: terms P·exp(Q), with P a polynomial and Q a quadratic.

They include the sines of section 2.2, exponentials and Gaussians, and blur keeps them in the class.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy import Add, E, Expr, I, Mul, Symbol, cos, cosh, exp, sin, sinh

from .. import limits
from ..arguments import shown
from .assembly import Term, assemble
from .expansion import Ring, coefficients, expanded
from .matrices import tidy
from .sizes import multisets
from .variables import depends


class Wave(NamedTuple):
    """amplitude·exp(exponent)."""

    amplitude: Expr
    exponent: Expr


def non_polynomial_parts(f: Expr, variables: Sequence[Symbol]) -> list[Expr]:
    """What keeps f from being a polynomial in the variables."""
    return [part for part in Ring(variables, f).others if depends(part, variables)]


def split(f: Expr, variables: Sequence[Symbol]) -> list[Wave]:
    """The waves that sum to f, or an error that names the part outside the class."""
    euler = {}
    for part in non_polynomial_parts(f, variables):
        if isinstance(part, sin | cos | sinh | cosh):
            _quadratic(part.args[0], variables, part)
            euler[part] = part.rewrite(exp, deep=False)
    f = f.xreplace(euler)
    ring = Ring(variables, f)
    logarithms = {}
    for place, part in enumerate(ring.others, ring.dim):
        base, power = part.as_base_exp()
        if base is E or depends(part, variables):
            if depends(base, variables) or base.is_zero:
                raise _outside(part, variables)
            logarithms[place] = _quadratic(power * sympy.log(base), variables, part)
    size = ring.size(f)
    count = min(size.terms, multisets(size.total_degree - size.degree + 1, len(logarithms)))
    limits.enforce("the estimated number of exponentials", round(count), limits.EXPONENTIALS)

    groups: dict[tuple[int, ...], list[Term]] = {}
    for e, c in ring(f).terms():
        rest = [0 if place in logarithms else power for place, power in enumerate(e)]
        groups.setdefault(tuple(int(e[place]) for place in logarithms), []).append((rest, c))
    amplitudes: dict[Expr, list[Term]] = {}
    for powers, terms in groups.items():
        exponent = Add(*(n * q for n, q in zip(powers, logarithms.values(), strict=True)))
        amplitudes.setdefault(expanded(exponent), []).extend(terms)
    waves = (Wave(assemble(terms, ring.generators), q) for q, terms in amplitudes.items())
    return [wave for wave in waves if wave.amplitude != 0]


def join(images: Mapping[Expr, Wave], variables: Sequence[Symbol], like: Expr) -> Expr:
    """The sum of waves, each filed under the exponent that it had in the expression `like`.

    Those that came from one sine or cosine, plain or hyperbolic, are written as such again.
    """
    plain, hyperbolic = like.has(sin, cos), like.has(sinh, cosh)
    pending, terms = dict(images), []
    by_shape = {_shape(origin, variables): origin for origin in images}
    while pending:
        origin, (p, q) = pending.popitem()
        if plain and (twin := pending.pop(origin.xreplace({I: -I}), None)):
            unit, even, odd = I, cos, sin
        elif hyperbolic and (twin := pending.pop(by_shape.get(-_shape(origin, variables)), None)):
            unit, even, odd = sympy.S.One, cosh, sinh
        else:
            terms.append(_tidied(p, variables) * exp(_tidied(q, variables)))
            continue
        envelope = exp(_tidied((q + twin.exponent) / 2, variables))
        phase = _tidied((q - twin.exponent) / (2 * unit), variables)
        sign = -1 if phase.could_extract_minus_sign() else 1
        for function, amplitude in (
            (even, p + twin.amplitude),
            (odd, sign * unit * (p - twin.amplitude)),
        ):
            terms.append(Mul(_tidied(amplitude, variables), envelope, function(sign * phase)))
    return Add(*terms)


def _shape(exponent: Expr, variables: Sequence[Symbol]) -> Expr:
    return Add(*(term for term in Add.make_args(exponent) if depends(term, variables)))


def _tidied(polynomial: Expr, variables: Sequence[Symbol]) -> Expr:
    return Add(
        *(
            Mul(tidy(c), *(x**n for x, n in zip(variables, monomial, strict=True)))
            for monomial, c in coefficients(polynomial, variables).items()
        )
    )


def _quadratic(exponent: Expr, variables: Sequence[Symbol], part: Expr) -> Expr:
    terms = coefficients(exponent, variables).items()
    if any(sum(monomial) > 2 or depends(c, variables) for monomial, c in terms):
        raise _outside(part, variables)
    return exponent


def _outside(part: Expr, variables: Sequence[Symbol]) -> ValueError:
    names = ", ".join(map(str, variables))
    return ValueError(
        f"no exact result for {shown(part)}: as a function of {names}, the input must be a sum of "
        "polynomials times exp, sin, cos, sinh or cosh of quadratics; "
        "name the variables if some of these are parameters"
    )
