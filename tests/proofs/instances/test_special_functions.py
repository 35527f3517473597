"""Each special function that instances evaluate, against mpmath or against its definition."""

import itertools
import math

import mpmath
import pytest
import sympy
from sympy import EulerGamma, Rational, S, Symbol, harmonic, pi
from sympy.functions.combinatorial.numbers import udivisor_sigma

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.instances.enclosures import enclose
from symdeblur.proofs.instances.failures import NoValueAtPoint
from symdeblur.proofs.instances.point_values import Instance
from symdeblur.proofs.instances.special_functions import SPECIAL_FUNCTIONS

mp = mpmath.mp.clone()
mp.dps = 25
MANY = [*map(S, range(-3, 5)), *map(Rational, ["1/2", "-1/2", "1/3", "-7/3", "5/2"])]
FEW = [*map(Rational, ["-2", "-1", "-1/2", "0", "1/2", "1", "2"])]
THREE = [S(0), S.Half, S(-2)]
COUNTS = [*map(S, range(-2, 13))]


def divisors(n):
    return [d for d in range(1, int(n) + 1) if n % d == 0]


def primes_up_to(n):
    return [p for p in range(2, int(n) + 1) if len(divisors(p)) == 2]


def prime_factors(n):
    return [p for p in primes_up_to(n) for e in range(1, 9) if n % p**e == 0]


def units(n):
    return [a for a in range(1, int(n) + 1) if math.gcd(a, int(n)) == 1]


def kronecker(a, n):
    a, n = int(a), int(n)
    if n == 0:
        return abs(a) == 1
    at_two = {1: 1, 7: 1, 3: -1, 5: -1}.get(a % 8, 0)
    by_euler = (at_two if p == 2 else (a ** (p // 2) + 1) % p - 1 for p in prime_factors(abs(n)))
    return math.prod(by_euler) * (-1 if a < 0 and n < 0 else 1)


def partitions(n, largest):
    return 1 if n == 0 else sum(partitions(n - j, j) for j in range(1, int(min(n, largest)) + 1))


def tribonacci(n, x):
    if n < 3:
        return [0, 1, x**2][int(n)]
    return x**2 * tribonacci(n - 1, x) + x * tribonacci(n - 2, x) + tribonacci(n - 3, x)


def alternating_permutations(n):
    orders = itertools.permutations(range(int(n)))
    return sum(all((p[i] < p[i + 1]) == i % 2 for i in range(len(p) - 1)) for p in orders)


def spherical(cylindrical):
    def peer(n, z):
        if z == 0:
            return n == 0 if cylindrical == mp.besselj else mp.inf
        return mp.sqrt(mp.pi / 2) / mp.sqrt(z) * cylindrical(n + 0.5, z)

    return peer


def marcum(m, a, b):
    weights = (mp.exp(-(a**2) / 2) * (a**2 / 2) ** j / mp.factorial(j) for j in range(15))
    return mp.fdot(
        (w, mp.gammainc(m + j, b**2 / 2, regularized=True)) for j, w in enumerate(weights)
    )


def at_zero(value, function):
    return lambda z: function(z) if z else value


SAME_NAME = """asin acos acot asec acsc asinh acosh atanh asech acsch frac fresnels fresnelc li
airyai airybi loggamma digamma"""
LOWER_CASE = "Si Ci Shi Chi Ei"
BESSEL = "besselj besseli bessely besselk hankel1 hankel2"
PEERS = {
    **{getattr(sympy, name): (getattr(mp, name), MANY) for name in SAME_NAME.split()},
    **{getattr(sympy, name): (getattr(mp, name.lower()), MANY) for name in LOWER_CASE.split()},
    **{getattr(sympy, name): (getattr(mp, name), FEW, FEW) for name in BESSEL.split()},
    sympy.acot: (at_zero(mp.pi / 2, mp.acot), MANY),
    sympy.acoth: (at_zero(mp.j * mp.pi / 2, mp.acoth), MANY),
    sympy.atan2: (lambda y, x: mp.atan2(y, x) if x or y else mp.inf, FEW, FEW),
    sympy.arg: (at_zero(mp.inf, mp.arg), MANY),
    sympy.adjoint: (mp.conj, FEW),
    sympy.transpose: (mp.mpf, FEW),
    sympy.erfinv: (mp.erfinv, MANY),
    sympy.erfcinv: (lambda z: mp.erfinv(1 - z), MANY),
    sympy.Li: (lambda z: mp.li(z, offset=True), MANY),
    sympy.airyaiprime: (lambda z: mp.airyai(z, 1), MANY),
    sympy.airybiprime: (lambda z: mp.airybi(z, 1), MANY),
    sympy.trigamma: (lambda z: mp.psi(1, z), MANY),
    sympy.polygamma: (mp.psi, FEW, MANY),
    sympy.multigamma: (
        lambda z, p: (
            mp.pi ** (p * (p - 1) / 4) * mp.fprod(mp.gamma(z - j / 2) for j in range(int(p)))
        ),
        *(MANY, FEW),
    ),
    sympy.riemann_xi: (
        lambda s: (
            0.5
            if (r := max(s, 1 - s)) == 1
            else r * (r - 1) * mp.gamma(r / 2) * mp.zeta(r) / (2 * mp.pi ** (r / 2))
        ),
        MANY,
    ),
    sympy.LambertW: (lambda z, branch: mp.lambertw(z, int(branch)), MANY, FEW),
    sympy.zeta: (mp.zeta, MANY, FEW),
    sympy.dirichlet_eta: (mp.altzeta, MANY),
    sympy.stieltjes: (mp.stieltjes, [S(-1), S(0), S(1)], [S(0), S(1), S(2)]),
    sympy.polylog: (mp.polylog, FEW, FEW),
    sympy.lerchphi: (
        lambda z, s, a: mp.fsum(z**j / (a + j) ** s for j in range(120)),
        *(FEW, THREE, THREE),
    ),
    sympy.expint: (mp.expint, FEW, FEW),
    sympy.elliptic_k: (mp.ellipk, MANY),
    sympy.elliptic_e: (mp.ellipe, FEW, FEW),
    sympy.elliptic_f: (mp.ellipf, FEW, FEW),
    sympy.elliptic_pi: (mp.ellippi, THREE, THREE),
    # The closed forms are those for q = 0. For any other q, SymPy uses parity alone.
    sympy.mathieuc: (lambda a, q, z: mp.cos(mp.sqrt(a) * z), FEW, [S(0)], THREE),
    sympy.mathieus: (lambda a, q, z: mp.sin(mp.sqrt(a) * z), FEW, [S(0)], THREE),
    sympy.mathieucprime: (lambda a, q, z: -mp.sqrt(a) * mp.sin(mp.sqrt(a) * z), FEW, [S(0)], THREE),
    sympy.mathieusprime: (lambda a, q, z: mp.sqrt(a) * mp.cos(mp.sqrt(a) * z), FEW, [S(0)], THREE),
    sympy.marcumq: (marcum, [S(1), S(2), S(3)], [S.Half], THREE),
    sympy.betainc: (mp.betainc, FEW[3:], FEW[3:], THREE, FEW[3:]),
    sympy.betainc_regularized: (
        lambda *z: mp.betainc(*z, regularized=True),
        *(FEW[3:], FEW[3:], THREE, FEW[3:]),
    ),
    sympy.assoc_legendre: (
        lambda n, m, x: mp.legenp(n, m, x * (1 - mp.eps), zeroprec=200),
        *(FEW, FEW, FEW),
    ),
    sympy.Ynm: (mp.spherharm, FEW, FEW, [S.Half, S(-2)], THREE),
    sympy.chebyshevt_root: (lambda n, k: mp.cospi((2 * k + 1) / (2 * n)), MANY, FEW),
    sympy.chebyshevu_root: (lambda n, k: mp.cospi((k + 1) / (n + 1)), MANY, FEW),
    sympy.SingularityFunction: (lambda x, a, n: (x - a) ** n if x >= a else 0, FEW, THREE, FEW),
    sympy.Rem: (lambda a, b: a - b * int(a / b), MANY, FEW),
    sympy.LeviCivita: (lambda i, j, k: (j - i) * (k - i) * (k - j) / 2, *[MANY[4:7]] * 3),
    sympy.jn: (spherical(mp.besselj), FEW, FEW),
    sympy.yn: (spherical(mp.bessely), FEW, FEW),
    sympy.hn1: (spherical(mp.hankel1), FEW, FEW),
    sympy.hn2: (spherical(mp.hankel2), FEW, FEW),
    sympy.tribonacci: (tribonacci, MANY, FEW),
    sympy.genocchi: (lambda n, x: n and -n * mp.eulerpoly(n - 1, x), MANY, FEW),
    sympy.andre: (alternating_permutations, MANY),
    sympy.partition: (lambda n: partitions(n, n), COUNTS),
    sympy.totient: (lambda n: len(units(n)), COUNTS),
    sympy.reduced_totient: (
        lambda n: next(e for e in itertools.count(1) if all((a**e - 1) % n == 0 for a in units(n))),
        COUNTS,
    ),
    sympy.mobius: (lambda n: mp.fsum(mp.cospi(2 * a / n) for a in units(n)), COUNTS),
    sympy.primenu: (lambda n: len(set(prime_factors(n))), COUNTS),
    sympy.primeomega: (lambda n: len(prime_factors(n)), COUNTS),
    sympy.primepi: (lambda x: len(primes_up_to(x)), COUNTS + MANY),
    sympy.divisor_sigma: (lambda n, k: sum(d**k for d in divisors(n)), COUNTS, FEW),
    udivisor_sigma: (
        lambda n, k: sum(d**k for d in divisors(n) if math.gcd(d, int(n) // d) == 1),
        *(COUNTS, FEW),
    ),
    sympy.legendre_symbol: (kronecker, COUNTS, COUNTS),
    sympy.jacobi_symbol: (kronecker, COUNTS, COUNTS),
    sympy.kronecker_symbol: (kronecker, COUNTS, COUNTS),
    sympy.motzkin: (  # which SymPy counts from 1
        lambda n: sum(mp.binomial(n - 1, 2 * k) * math.comb(2 * k, k) / (k + 1) for k in range(7)),
        COUNTS,
    ),
}
# The forms with another number of arguments.
OTHER_FORMS = [
    (sympy.zeta, mp.zeta, MANY),
    (sympy.LambertW, mp.lambertw, MANY),
    (sympy.stieltjes, mp.stieltjes, FEW),
    (sympy.elliptic_e, mp.ellipe, MANY),
    (sympy.elliptic_pi, mp.ellippi, THREE, THREE, THREE),
    (sympy.tribonacci, lambda n: tribonacci(n, 1), COUNTS),
    (sympy.genocchi, lambda n: n and -n * mp.eulerpoly(n - 1, 1), COUNTS),
    (sympy.divisor_sigma, lambda n: sum(divisors(n)), COUNTS),
    (
        sympy.dirichlet_eta,
        lambda s, a: mp.nsum(lambda j: (-1) ** j / (j + a) ** s, [0, mp.inf]),
        *(FEW[4:], FEW[3:]),
    ),
]
FORMS = [(function, *PEERS[function]) for function in SPECIAL_FUNCTIONS] + OTHER_FORMS


def number(exact):
    real, imaginary = (mp.mpf(str(part)) for part in exact.evalf(25).as_real_imag())
    return mp.mpc(real, imaginary) if imaginary else real


def unevaluated(function, arguments):
    return sympy.Basic.__new__(function, *arguments)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: f"{form[0].__name__}-{len(form) - 2}")
def test_a_value_is_the_peers_and_a_pole_has_none(form):
    function, peer, *axes = form
    evaluated = 0
    for arguments in itertools.product(*axes):
        try:
            value = Instance({}).value(unevaluated(function, arguments))
        except NoValueAtPoint:
            value = None
        except Rejected:  # outside the domain
            continue
        try:
            expected = peer(*map(number, arguments))
        except (ValueError, ZeroDivisionError):
            expected = mp.inf
        if value is None:
            assert not mp.isfinite(expected), arguments
            continue
        evaluated += 1
        assert mp.isfinite(expected), arguments
        if value != unevaluated(function, arguments):
            assert abs(number(value) - expected) < 1e-10, arguments
    assert evaluated >= 3


@pytest.mark.parametrize(
    "exact",
    [
        *(f(Rational(2, 7)) for f in (sympy.asin, sympy.acos, sympy.acot, sympy.atanh, sympy.erfi)),
        *(f(Rational(7, 3)) for f in (sympy.asinh, sympy.acosh, sympy.zeta)),
        *(
            EulerGamma,
            sympy.Catalan,
            sympy.erf(40),
            sympy.erfc(2),
            sympy.atan(3),
            sympy.erf(1 - 30 * sympy.sqrt(2)),
        ),
    ],
    ids=str,
)
def test_an_interval_is_narrow_and_contains_the_number(exact):
    interval = enclose(exact)
    low, high = (mp.mpf(end) for end in interval._mpi_)
    assert low - 1e-20 <= number(exact) <= high + 1e-20
    assert high - low < 1e-3


n = Symbol("n", integer=True, nonnegative=True)
p = Symbol("p", integer=True, positive=True)
r = Symbol("r", rational=True)
x = Symbol("x", real=True)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sympy.digamma(p + 1), harmonic(p) - EulerGamma),
        (sympy.trigamma(p + 1), pi**2 / 6 - harmonic(p, 2)),
        (sympy.zeta(-p), -sympy.bernoulli(p + 1) / (p + 1)),
        (sympy.besselj(n, 0), sympy.KroneckerDelta(n, 0)),
        (sympy.besselj(-n, x, evaluate=False), (-1) ** n * sympy.besselj(n, x)),
        (sympy.totient(2**p), 2 ** (p - 1)),
        (sympy.tribonacci(n + 3), sum(sympy.tribonacci(n + j) for j in range(3))),
        (sympy.frac(x), x - sympy.floor(x)),
        (sympy.loggamma(p + 1), sympy.log(sympy.factorial(p))),
        (sympy.divisor_sigma(2**n), 2 ** (n + 1) - 1),
        (sympy.fibonacci(p + 2, x), x * sympy.fibonacci(p + 1, x) + sympy.fibonacci(p, x)),
        (sympy.assoc_legendre(n, 0, r / (1 + r**2)), sympy.legendre(n, r / (1 + r**2))),
    ],
    ids=str,
)
def test_an_identity_is_checked_and_its_spoiled_twin_is_refuted(left, right):
    assert sd.check(left, right).status in ("checked", "proved")
    assert sd.check(left, right + Rational(1, 1000)).status == "refuted"
