"""Rewrite the checker's products as a textbook would write them, without changing their value.

The checker holds factorials and binomial coefficients as gamma functions, and leaves powers and
signs as they arise. `tidied` undoes this by a few fixed rewrites, which are much quicker and more
predictable than SymPy's `simplify`. Every formula that a proof shows passes through it.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import sympy
from sympy import Add, Expr, Mul, S, exp, factorial, gamma

from ...checker.primitives import to_sympy

_LARGEST_TRIAL_DIVISOR = 100  # The base of a power may be too large to factor completely.
_LARGEST_FACTORED_BASE = 20  # operations


@lru_cache(maxsize=512)
def tidied(e: Expr) -> Expr:
    """Return an equal expression with factorials, binomial coefficients and few powers.

    >>> k, n = sympy.symbols("k n", integer=True)
    >>> tidied(2 * 2**k * gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1)))
    2**(k + 1)*binomial(n, k)
    """
    if e.is_Add:
        return Add(*map(tidied, e.args))
    e = _with_factorials(e)
    e = _with_distributed_powers(e)
    e = collect_powers(extract_signs(e))
    e = _with_fewer_powers(e)
    e = _with_binomials(e)
    e = cancel_factorials(e)
    e = _with_short_exponents(e)
    return to_sympy(extract_signs(e))


def collect_powers(product: Expr) -> Expr:
    """Return a product with one power of each base. The coefficient joins powers such as 2^k.

    SymPy's `powsimp` would also work through every long factor, which is slow.
    """
    coefficient, rest = product.as_coeff_Mul(rational=True)
    exponents: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for factor in Mul.make_args(rest):
        base, exponent = factor.as_base_exp()
        exponents[base] += exponent
    for base, exponent in exponents.items():
        if base.is_Integer and base.is_prime and exponent.free_symbols and coefficient != 0:
            multiplicity = sympy.multiplicity(base, coefficient)
            coefficient /= base**multiplicity
            exponents[base] += multiplicity
    factors = [base**exponent for base, exponent in exponents.items()]
    return product if set(factors) == set(Mul.make_args(rest)) else Mul(coefficient, *factors)


def extract_signs(product: Expr) -> Expr:
    """Return a product with the signs and rational contents of its factors moved to the front."""
    return Mul(*(part for factor in Mul.make_args(product) for part in _split_off_sign(factor)))


def cancel_factorials(product: Expr, allow_poles: bool = False) -> Expr:
    """Cancel n!/(n − 1)! to n, and (n + 1)/(n + 1)! to 1/n!.

    k/k! equals 1/(k − 1)! at k = 0 only because 1/Γ is 0 at its poles. So a factor without a
    positive constant term is cancelled only with `allow_poles`.
    """
    exponents = dict(f.as_base_exp() for f in Mul.make_args(product))
    above = [
        base for base, exponent in exponents.items() if exponent.is_positive and exponent.is_Integer
    ]
    below = [
        base for base, exponent in exponents.items() if exponent.is_negative and exponent.is_Integer
    ]
    for divisor in below:
        if not isinstance(divisor, factorial):
            continue
        (n,) = divisor.args
        ratios = {factorial(n + 1): n + 1, factorial(n - 1): 1 / n}
        if allow_poles or n.as_coeff_Add()[0].is_positive:
            ratios |= {n: 1 / factorial(n - 1), -n: -1 / factorial(n - 1)}
        for factor in above:
            if factor in ratios:
                rest = Mul(product, divisor, 1 / factor, ratios[factor])
                return cancel_factorials(rest, allow_poles)
    return product


def _split_off_sign(factor: Expr) -> tuple[Expr, ...]:
    """Split 1/2 − n/2 into −1/2 and n − 1, and (−1)^(k + 1) into −1 and (−1)^k."""
    if factor.is_Pow and factor.base == -1 and factor.exp.as_coeff_Add()[0].is_Integer:
        return tuple(factor.base**part for part in factor.exp.as_coeff_Add())
    if not factor.is_Add:
        return (factor,)
    content, primitive = factor.primitive()
    _, symbolic_part = primitive.as_coeff_Add()
    if all(term.could_extract_minus_sign() for term in Add.make_args(symbolic_part)):
        return -content, -primitive
    return content, primitive


def _with_factorials(e: Expr) -> Expr:
    """Write Γ(n + 1) as n! if n holds only integer symbols and has an integer constant term."""
    factorials = {}
    for g in e.atoms(gamma):
        (argument,) = g.args
        if all(s.is_integer for s in g.free_symbols) and argument.as_coeff_Add()[0].is_Integer:
            factorials[g] = factorial(argument - 1)
    return e.xreplace(factorials)


def _with_distributed_powers(product: Expr) -> Expr:
    """Write (1 − 1/w)^k (t w)^k as (w − 1)^k t^k, and the like, if the result is shorter."""
    factors = []
    for factor in Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        is_compound = base.is_commutative and not base.as_coeff_Mul()[1].is_Atom  # (2x)^k stays.
        if factor.is_Pow and is_compound and exponent.is_integer and not exponent.is_number:
            if _is_small_sum_of_fractions(base):
                base = sympy.factor(base)
            powers = (part.as_base_exp() for part in Mul.make_args(base))
            factors += [
                b ** (p * exponent) if p.is_Integer else (b**p) ** exponent for b, p in powers
            ]
        else:
            factors.append(factor)
    return min(product, collect_powers(Mul(*factors)), key=sympy.count_ops)


def _is_small_sum_of_fractions(e: Expr) -> bool:
    """Tell whether this is a sum with a symbolic denominator, and cheap to factor."""
    exponents = {power.exp for power in e.atoms(sympy.Pow)}
    has_low_powers = exponents <= {-2, -1, 2}
    has_denominator = -1 in exponents or -2 in exponents
    is_small = has_low_powers and e.count_ops() <= _LARGEST_FACTORED_BASE
    return bool(e.is_Add and is_small and has_denominator)


def _with_fewer_powers(product: Expr) -> Expr:
    """Write (−1)^(j+k) (−2)^j as (−1)^k 2^j, and the like, if the result is shorter."""
    powers = [f for f in Mul.make_args(product) if f.is_Pow and not f.exp.is_number]
    if not powers:
        return product
    of_numbers = [f for f in powers if f.base.is_Rational and (f.exp.is_integer or f.base > 0)]
    of_products = [
        f for f in powers if f.base.is_Mul and f.base.is_commutative and f.exp.is_integer
    ]
    candidates = [_by_primes(product, of_numbers), product]
    if of_products:
        candidates.append(_by_primes(product, of_numbers + of_products))
    return min(candidates, key=sympy.count_ops)


def _by_primes(product: Expr, powers: Sequence[Expr]) -> Expr:
    """Factor the numbers in the bases of some powers, and collect each prime and −1."""
    exponents: dict[int, Expr] = defaultdict(lambda: S.Zero)
    others = [f for f in Mul.make_args(product) if f not in powers]
    for power in powers:
        base, exponent = power.args
        if (exponent / 2).is_integer:  # Squaring first removes a root or an i from the base.
            base, exponent = base**2, exponent / 2
        number, rest = base.as_coeff_Mul(rational=True)
        others.append(rest**exponent if base == power.base else sympy.powdenest(rest**exponent))
        for prime, multiplicity in sympy.factorrat(number, limit=_LARGEST_TRIAL_DIVISOR).items():
            exponents[prime] += multiplicity * exponent

    sign_terms = exponents[-1].expand().as_coefficients_dict()
    if all(c.is_Integer and atom.is_integer for atom, c in sign_terms.items()):
        # An integer exponent of −1 matters only modulo 2.
        exponents[-1] = Add(*(c % 2 * atom for atom, c in sign_terms.items()))
    numbers = (S(prime) ** exponent for prime, exponent in exponents.items())
    return Mul(*numbers, collect_powers(Mul(*others)))


def _with_binomials(product: Expr) -> Expr:
    """Write n!/(k! (n − k)!) as a binomial coefficient, as often as it divides the product."""
    above = []
    below = []
    for base, exponent in dict(f.as_base_exp() for f in Mul.make_args(product)).items():
        if isinstance(base, factorial) and exponent.is_Integer:
            if exponent > 0:
                above.append(base.args[0])
            else:
                below += [base.args[0]] * min(-exponent, 2)  # twice, for (2n)!/(n! n!)
    for j, k in combinations(sorted(below, key=sympy.count_ops), 2):
        if j + k in above:
            rest = product / (factorial(j + k) / (factorial(j) * factorial(k)))
            return _with_binomials(rest) * sympy.binomial(j + k, j, evaluate=False)
    return product


def _with_short_exponents(e: Expr) -> Expr:
    """Write the exponent of each Gaussian as it is, expanded or factored: whichever is shortest."""
    shortest = {}
    for exponential in e.atoms(exp):
        exponent = exponential.exp
        powers = exponent.atoms(sympy.Pow)
        if all(power.exp in (2, -1) for power in powers):  # Others could be costly to expand.
            candidates = [exponent, exponent.expand()]
            if any(power.base.is_Add and power.exp == -1 for power in powers):
                candidates.append(sympy.factor(exponent))
            shortest[exponential] = exp(min(candidates, key=sympy.count_ops))
    return e.xreplace(shortest)
