"""Sums of terms P·exp(Q), where P is a polynomial and Q a quadratic in the variables.

They include exponentials, Gaussians and, by Euler's formula, the sines of the paper's section 2.2.
Blur maps each such term to another. `split_exponentials` takes an expression apart into terms, and
`join_exponentials` adds terms up again, restoring the sines and cosines that the user wrote.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy import Add, Basic, E, Expr, I, Mul, S, Symbol, cos, cosh, exp, sin, sinh

from ... import limits
from ...arguments import shown
from ...costs.exact import exponential_sum_seconds, monomial_count
from ..algebra.conversion import CANONICAL_ORDER, FlintTerm, assemble, height, to_fmpq
from ..algebra.normal_forms import tidy_polynomial
from ..algebra.ring import Ring, coefficients, expanded, is_expanded
from ..algebra.sizes import Size
from ..errors import NoClosedForm
from ..variables import depends, non_polynomial_parts

SINES_AND_COSINES = (sin, cos, sinh, cosh)
# An exponent is cut to this before it enters an estimate, which would otherwise overflow a float.
_HUGE_EXPONENT = 10**15


class ExponentialTerm(NamedTuple):
    """The function amplitude·exp(exponent)."""

    amplitude: Expr
    exponent: Expr


def split_exponentials(f: Expr, variables: Sequence[Symbol]) -> list[ExponentialTerm]:
    """Return the terms that sum to f, or raise `NoClosedForm` for a part outside the class.

    >>> from sympy.abc import x
    >>> split_exponentials(x * exp(x) ** 2 + 1, [x])
    [ExponentialTerm(amplitude=x, exponent=2*x), ExponentialTerm(amplitude=1, exponent=0)]
    """
    by_euler = {}
    for part in non_polynomial_parts(f, variables):
        if isinstance(part, SINES_AND_COSINES):
            _require_quadratic(part.args[0], variables, part)
            by_euler[part] = part.rewrite(exp, deep=False)
    f = f.xreplace(by_euler)

    # Multiply f out, with each exponential as a generator of the ring.
    ring = Ring(variables, f)
    logarithms = _logarithms_of_generators(ring, variables)
    size = ring.size(f)
    count = min(size.terms, monomial_count(size.total_degree - size.degree + 1, len(logarithms)))
    limits.enforce("the estimated number of exponentials", round(count), limits.EXPONENTIALS)
    seconds = exponential_sum_seconds(count, size.degree)
    limits.enforce_cost("this sum of exponentials", seconds, "lower its degree")

    by_powers: dict[tuple[int, ...], list[FlintTerm]] = {}
    for exponents, coefficient in ring(f).terms():
        powers = tuple(int(exponents[index]) for index in logarithms)
        others = [0 if index in logarithms else power for index, power in enumerate(exponents)]
        by_powers.setdefault(powers, []).append((others, coefficient))
    # Different products of generators, such as eˣ·eˣ and e²ˣ, can be the same exponential.
    by_exponent: dict[Expr, list[FlintTerm]] = {}
    for powers, monomials in by_powers.items():
        exponent = Add(*(n * q for n, q in zip(powers, logarithms.values(), strict=True)))
        by_exponent.setdefault(expanded(exponent), []).extend(monomials)
    terms = (
        ExponentialTerm(assemble(monomials, ring.generators), exponent)
        for exponent, monomials in by_exponent.items()
    )
    return [term for term in terms if term.amplitude != 0]


def join_exponentials(
    terms: Mapping[Expr, ExponentialTerm], variables: Sequence[Symbol], original: Expr
) -> Expr:
    """Return the sum of the terms, with pairs of them written as sines and cosines again.

    `original` is the expression to which an operator was applied. `terms` maps the exponent of
    each of its terms to the result for that term. Two results are paired if they stem from one
    sine or cosine of `original`, circular or hyperbolic.
    """
    unpaired = dict(terms)
    summands = []
    for first, second, unit in _candidate_pairs(list(terms), variables, original):
        if first != second and first in unpaired and second in unpaired:
            summands += _as_cosine_and_sine(
                unpaired.pop(first), unpaired.pop(second), unit, variables
            )
    summands += [_as_expression(term, variables) for term in unpaired.values()]
    return Add(*summands)


def outside_the_class(part: Basic, variables: Sequence[Symbol]) -> NoClosedForm:
    """Return the error for a part of the input that the operators do not take."""
    names = ", ".join(map(str, variables))
    advice = "; name the variables if some of these are parameters" if len(variables) > 1 else ""
    return NoClosedForm(
        f"no exact result for {shown(part)}: as a function of {names}, the input must be made of "
        "polynomials, of exp, sin, cos, sinh or cosh of quadratics, and of edges such as "
        f"Heaviside, Abs, erf or DiracDelta of linear arguments{advice}"
    )


def _logarithms_of_generators(ring: Ring, variables: Sequence[Symbol]) -> dict[int, Expr]:
    """Return Q for each generator that is an exponential exp(Q), by the generator's index.

    Any other generator that depends on the variables is refused.
    """
    logarithms = {}
    for index, generator in enumerate(ring.others, start=ring.dim):
        base, exponent = generator.as_base_exp()
        if base is not E and not depends(generator, variables):
            continue
        if depends(base, variables) or base.is_zero:
            raise outside_the_class(generator, variables)
        logarithms[index] = exponent * sympy.log(base)
        _require_quadratic(logarithms[index], variables, generator)
        if base.is_Rational:  # SymPy will work out the 2ⁿ in 2^(x + n) in full.
            constant = abs(expanded(exponent).as_coeff_Add()[0])
            Size(bits=min(int(constant), _HUGE_EXPONENT) * height(to_fmpq(base))).enforce()
    return logarithms


def _require_quadratic(argument: Expr, variables: Sequence[Symbol], function: Expr) -> None:
    """Refuse a function unless its argument is a polynomial of degree at most 2."""
    for exponents, coefficient in coefficients(argument, variables).items():
        if sum(exponents) > 2 or depends(coefficient, variables):
            raise outside_the_class(function, variables)


def _candidate_pairs(
    exponents: Sequence[Expr], variables: Sequence[Symbol], original: Expr
) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Yield pairs of exponents that may stem from one sine or cosine, the likeliest first.

    The third item is i for a circular function, and 1 for a hyperbolic one. The second exponent of
    a pair need not be among the `exponents`.
    """
    functions = [
        f for f in sympy.ordered(original.atoms(*SINES_AND_COSINES)) if depends(f, variables)
    ]
    units = [I if isinstance(f, sin | cos) else S.One for f in functions]
    if I in units:  # complex conjugates
        for q in exponents:
            yield q, q.xreplace({I: -I}), I
    if S.One in units:  # opposites, apart from their constant terms
        by_varying_part = {
            Add(*(u for u in Add.make_args(q) if depends(u, variables))): q for q in exponents
        }
        for varying_part, q in by_varying_part.items():
            yield q, by_varying_part.get(-varying_part, q), S.One
    for function, unit in zip(functions, units, strict=True):  # exp(a ± unit·argument)
        difference = expanded(2 * unit * function.args[0])
        for q in exponents:
            yield q, q - difference, unit


def _as_cosine_and_sine(
    first: ExponentialTerm, second: ExponentialTerm, unit: Expr, variables: Sequence[Symbol]
) -> list[Expr]:
    """Return the sum of two terms as a cosine and a sine, which are hyperbolic if `unit` is 1.

    Euler's formula gives p·e^(a+iφ) + q·e^(a−iφ) = (p + q)·eᵃ·cos φ + i(p − q)·eᵃ·sin φ.
    """
    cosine, sine = (cos, sin) if unit == I else (cosh, sinh)
    envelope = exp(tidy_polynomial((first.exponent + second.exponent) / 2, variables))
    phase = tidy_polynomial((first.exponent - second.exponent) / (2 * unit), variables)
    sign = -1 if phase.could_extract_minus_sign() else 1
    even_amplitude = first.amplitude + second.amplitude
    odd_amplitude = sign * unit * (first.amplitude - second.amplitude)
    return [
        Mul(*_common_factors(even_amplitude, variables), envelope, cosine(sign * phase)),
        Mul(*_common_factors(odd_amplitude, variables), envelope, sine(sign * phase)),
    ]


def _as_expression(term: ExponentialTerm, variables: Sequence[Symbol]) -> Expr:
    """Return amplitude·exp(exponent) as a SymPy product."""
    factors = _common_factors(term.amplitude, variables)
    exponent = tidy_polynomial(term.exponent, variables)
    if not (exponent.is_Add and is_expanded(exponent) and all(map(is_expanded, factors))):
        return Mul(*factors, exp(exponent))
    # The exponent holds no logarithm and no multiple of iπ, for which SymPy's exp and Mul would
    # search slowly. So the product is built unevaluated, in the order that SymPy would give it.
    amplitude = Mul(*factors)
    if amplitude == 0:
        return amplitude
    factors = [factor for factor in Mul.make_args(amplitude) if factor != 1]
    factors.append(exp(exponent, evaluate=False))
    return Mul(*sorted(factors, key=CANONICAL_ORDER), evaluate=False)


def _common_factors(amplitude: Expr, variables: Sequence[Symbol]) -> list[Expr]:
    """Return the constants that all terms share, such as 1/√π, and last the polynomial left."""
    terms = Add.make_args(tidy_polynomial(amplitude, variables))
    factor_sets = [set(Mul.make_args(term)) for term in terms]
    in_all = set.intersection(*factor_sets)
    shared = {f for f in in_all if not f.is_Rational and not depends(f, variables)}
    return [*shared, Add(*(Mul(*(factors - shared)) for factors in factor_sets))]
