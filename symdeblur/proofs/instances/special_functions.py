"""Special functions and functions of number theory, which instances evaluate at rational numbers.

SymPy's automatic evaluation is trusted for each function on the domain that is listed here, where
the tests compare it with mpmath or with the function's definition. A value that has no closed form,
such as besselj(1, 2), stays as it is. It can cancel against itself, which confirms a symmetry, but
it has a sign only if `enclosures` can bound it. `functions` adds this table to its own.
"""

from collections.abc import Callable

import sympy
from sympy import Expr, S
from sympy.functions.combinatorial.numbers import udivisor_sigma

from ..checker.effort import build
from .arithmetic import Evaluator, are_integers, are_rational, is_natural
from .failures import expect

Condition = Callable[..., object]  # on the rational arguments of a function

_LARGEST_FACTORISED = 10**12  # SymPy factors an integer of this size in milliseconds
_MOST_PRIMES_COUNTED = 10**6


def _always(*_: Expr) -> bool:
    return True


def _never(*_: Expr) -> bool:
    return False


def _at_rationals(
    function: type, domain: Condition = _always, pole: Condition = _never
) -> Evaluator:
    """Return SymPy's evaluation of a function at rational arguments within the domain.

    `pole` recognises the points without a value at which SymPy does not itself return an infinity.
    """

    def evaluate(*arguments: Expr) -> Expr:
        expect(are_rational(*arguments))
        if pole(*arguments):
            return S.NaN
        expect(domain(*arguments))
        return build(function, arguments)

    return evaluate


def _arithmetic_function(function: type) -> Evaluator:
    """Return the evaluation of a function of a positive integer, such as Euler's totient."""

    def evaluate(n: Expr) -> Expr:
        expect(n.is_Integer and 0 < n <= _LARGEST_FACTORISED)
        return function(n)

    return evaluate


def _count_primes(x: Expr) -> Expr:
    """Return the number of primes up to a rational number."""
    expect(x.is_Rational and x <= _MOST_PRIMES_COUNTED)
    return sympy.primepi(x.p // x.q)


def _riemann_xi(s: Expr) -> Expr:
    """Return ξ(s) = s(s − 1) Γ(s/2) ζ(s)/(2π^(s/2)), where ξ(s) = ξ(1 − s) avoids Γ's poles."""
    expect(s.is_Rational)
    s = max(s, 1 - s)
    if s == 1:
        return S.Half
    zeta = build(sympy.zeta, [s])
    return s * (s - 1) * build(sympy.gamma, [s / 2]) * zeta / (2 * sympy.pi ** (s / 2))


def _bessel_first_kind(function: type) -> Evaluator:
    """Return J or I, which behave like z^order at 0."""
    return _at_rationals(function, pole=lambda order, z: z == 0 and order < 0 and order.q > 1)


def _bessel_singular(function: type) -> Evaluator:
    """Return a Bessel function that is singular at 0, but for Y of order −1/2, −3/2 and so on."""

    def is_exception(order: Expr) -> bool:
        return function is sympy.bessely and is_natural(-order - S.Half)

    return _at_rationals(
        function,
        domain=lambda order, z: z != 0,
        pole=lambda order, z: z == 0 and not is_exception(order),
    )


def _spherical_bessel(function: type, regular: bool = False) -> Evaluator:
    """Return a spherical Bessel function of a natural order."""
    return _at_rationals(
        function, domain=lambda n, z: is_natural(n), pole=lambda n, z: z == 0 and not regular
    )


def _is_harmonic_index(degree: Expr, order: Expr, *_: Expr) -> bool:
    """Return whether the indices are those of a spherical harmonic."""
    return is_natural(degree) and order.is_Integer and bool(abs(order) <= degree)


def _is_first_quadrant(n: Expr, *others: Expr) -> bool:
    """Return whether Π(n, m) or Π(n, z, m) has no singularity on its path, and |z| < π/2.

    For a larger amplitude z, SymPy's closed forms take the wrong branch of the arctangent.
    """
    *amplitude, m = others
    return bool(max(n, m) < 1) and all(abs(z) <= sympy.Rational(3, 2) for z in amplitude)


def _is_beta_range(a: Expr, b: Expr, low: Expr, high: Expr) -> bool:
    """Return whether an incomplete beta integral converges and is real."""
    return bool(min(a, b) > 0 and min(low, high) >= 0 and max(low, high) <= 1)


# These have a value at every rational number, except where SymPy returns an infinity.
_UNRESTRICTED = (
    *(sympy.asin, sympy.acos, sympy.acot, sympy.asec, sympy.acsc, sympy.atan2, sympy.arg),
    *(sympy.asinh, sympy.acosh, sympy.atanh, sympy.acoth, sympy.asech, sympy.acsch),
    *(sympy.frac, sympy.adjoint, sympy.transpose, sympy.fresnels, sympy.fresnelc),
    *(sympy.Si, sympy.Ci, sympy.Shi, sympy.Chi, sympy.Ei, sympy.li),
    *(sympy.airyai, sympy.airybi, sympy.airyaiprime, sympy.airybiprime, sympy.elliptic_k),
    *(sympy.mathieuc, sympy.mathieus, sympy.mathieucprime, sympy.mathieusprime, sympy.elliptic_e),
    *(sympy.loggamma, sympy.digamma, sympy.trigamma),
)
_ARITHMETIC = (sympy.totient, sympy.reduced_totient, sympy.mobius, sympy.primenu, sympy.primeomega)

# Each function with the domain on which it is evaluated.
_DOMAINS: dict[type, Condition] = {
    sympy.erfinv: lambda z: abs(z) <= 1,
    sympy.erfcinv: lambda z: 0 <= z <= 2,
    sympy.LambertW: lambda z, branch=S.Zero: branch.is_Integer,
    sympy.polygamma: lambda n, z: is_natural(n),
    sympy.multigamma: lambda z, p: is_natural(p - 1) and (2 * z > p - 1 or z.q > 2),
    sympy.zeta: lambda s, a=S.One: a > 0 or is_natural(-s - 1),
    sympy.dirichlet_eta: lambda s, a=S.One: a > 0,
    sympy.stieltjes: lambda n, a=S.One: is_natural(n) and a > 0,
    sympy.polylog: lambda s, z: z != 1 or s > 1,
    sympy.lerchphi: lambda z, s, a: abs(z) < 1 and a > 0,
    sympy.expint: lambda order, z: z != 0,
    sympy.elliptic_f: lambda z, m: m != 1 or abs(z) <= 1,
    sympy.elliptic_pi: _is_first_quadrant,
    sympy.marcumq: lambda m, a, b: is_natural(m - 1) and a > 0 and b >= 0,
    sympy.betainc: _is_beta_range,
    sympy.betainc_regularized: _is_beta_range,
    sympy.assoc_legendre: _is_harmonic_index,
    sympy.Ynm: _is_harmonic_index,
    sympy.chebyshevt_root: lambda n, k: are_integers(n, k) and 0 <= k < n,
    sympy.chebyshevu_root: lambda n, k: are_integers(n, k) and 0 <= k < n,
    sympy.SingularityFunction: lambda x, a, n: n >= 0,
    sympy.Rem: lambda a, b: b != 0,
    sympy.LeviCivita: are_integers,
    sympy.tribonacci: lambda n, *x: is_natural(n),
    sympy.genocchi: lambda n, *x: is_natural(n),
    sympy.andre: is_natural,
    sympy.motzkin: lambda n: is_natural(n - 1),
    sympy.partition: are_integers,
    sympy.divisor_sigma: lambda n, k=S.One: is_natural(n - 1) and is_natural(k),
    udivisor_sigma: lambda n, k=S.One: is_natural(n - 1) and is_natural(k),
    sympy.legendre_symbol: lambda a, p: are_integers(a, p) and p > 2 and p.is_prime,
    sympy.jacobi_symbol: lambda a, n: are_integers(a, n) and n > 0 and n.is_odd,
    sympy.kronecker_symbol: are_integers,
}

SPECIAL_FUNCTIONS: dict[type, Evaluator] = {
    **{function: _at_rationals(function) for function in _UNRESTRICTED},
    **{function: _at_rationals(function, domain) for function, domain in _DOMAINS.items()},
    **{function: _arithmetic_function(function) for function in _ARITHMETIC},
    sympy.Li: _at_rationals(sympy.Li, pole=lambda z: z == 1),
    sympy.riemann_xi: _riemann_xi,
    sympy.primepi: _count_primes,
    sympy.besselj: _bessel_first_kind(sympy.besselj),
    sympy.besseli: _bessel_first_kind(sympy.besseli),
    sympy.bessely: _bessel_singular(sympy.bessely),
    sympy.besselk: _bessel_singular(sympy.besselk),
    sympy.hankel1: _bessel_singular(sympy.hankel1),
    sympy.hankel2: _bessel_singular(sympy.hankel2),
    sympy.jn: _spherical_bessel(sympy.jn, regular=True),
    sympy.yn: _spherical_bessel(sympy.yn),
    sympy.hn1: _spherical_bessel(sympy.hn1),
    sympy.hn2: _spherical_bessel(sympy.hn2),
}
