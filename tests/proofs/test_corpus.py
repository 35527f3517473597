"""The corpus is true by mpmath alone, and a quick part of it is proved."""

import functools
import importlib.util
import itertools
from pathlib import Path

import mpmath
import pytest
import sympy
from sympy import Eq, Rational, S
from sympy.core.function import AppliedUndef

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected, time_limit
from symdeblur.proofs.checker.gate import admit
from symdeblur.proofs.deduction import Proofs

spec = importlib.util.spec_from_file_location("corpus", Path(__file__).with_name("corpus.py"))
spec.loader.exec_module(corpus := importlib.util.module_from_spec(spec))

mp = mpmath.mp.clone()
mp.dps = 20
TERMS = 90  # of a series whose ratio is at most 0.8
FUNCTIONS = {
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": mp.power,
    "Min": min,
    "KroneckerDelta": lambda i, j: int(i == j),
    "RisingFactorial": mp.rf,
    "factorial2": mp.fac2,
    "catalan": lambda n: mp.binomial(2 * n, n) / (n + 1),
    "hermite": lambda n, x: three_terms(n, lambda k: (2 * x, 2 * k)),
    "hermite_prob": lambda n, x: three_terms(n, lambda k: (x, k)),
    "laguerre": lambda n, x: mp.laguerre(n, 0, x, zeroprec=200),
    "assoc_laguerre": lambda n, a, x: mp.laguerre(n, a, x, zeroprec=200),
    "chebyshevt": mp.chebyt,
    "chebyshevu": mp.chebyu,
    "gegenbauer": lambda n, a, x: three_terms(
        n, lambda k: (2 * (k + a) * x / (k + 1), (k + 2 * a - 1) / (k + 1))
    ),
    "lucas": lambda n: mp.phi**n + (1 - mp.phi) ** int(n),
}


def three_terms(n, coefficients):
    """Far quicker under an integral than mpmath's hypergeometric Hermite function."""
    before, value = 0, mp.one
    for a, b in map(coefficients, range(int(n))):
        before, value = value, a * value - b * before
    return value


def value(e, point, definitions):
    """An expression at a point, with no help from symdeblur or from SymPy's algorithms."""

    def of(part, **more):
        return value(part, point | more, definitions)

    if e.is_Atom:
        return point[e.name] if e.is_Symbol else constant(e)
    if isinstance(e, sympy.Sum):
        *inner, (k, low, high) = e.limits
        body = sympy.Sum(e.function, *inner) if inner else e.function
        if high == sympy.oo and body.is_rational_function(k):
            return mp.nsum(lambda i: of(body, **{k.name: i}), [of(low), mp.inf])
        indices = range(int(of(low)), TERMS if high == sympy.oo else int(of(high)) + 1)
        return mp.fsum(of(body, **{k.name: mp.mpf(i)}) for i in indices)
    if isinstance(e, sympy.Integral):
        ((x, *ends),) = e.limits
        low, high = map(of, ends)
        inner = [c for c in (-4, 0, 4) if low < c < high]
        return mp.quad(lambda v: of(e.function, **{x.name: v}), [low, *inner, high], maxdegree=5)
    if isinstance(e, sympy.Derivative):
        ((x, order),) = e.variable_count
        return mp.diff(lambda v: of(e.expr, **{x.name: v}), of(x), int(of(order)))
    if isinstance(e, AppliedUndef):
        i = int(of(e.args[0]))
        if e.func(i) in definitions:
            return of(definitions[e.func(i)])
        return of(definitions[top := next(iter(definitions))], n=i - int(top.args[0] - corpus.n))
    if e.is_Pow and e.exp == -1 and isinstance(e.base, sympy.gamma | sympy.factorial):
        return mp.rgamma(of(e.base.args[0]) + isinstance(e.base, sympy.factorial))
    name = type(e).__name__
    return (FUNCTIONS.get(name) or getattr(mp, name))(*map(of, e.args))


@functools.cache
def constant(e):
    return mp.mpmathify(e.evalf(60)._to_mpmath(200))


def agrees(identity):
    """Whether the sides agree at each of two admissible points."""
    left, right, *assuming = map(S, identity)
    definitions = {c.lhs: c.rhs for c in assuming if c.has(AppliedUndef)}
    conditions = sympy.And(*(c for c in assuming if not c.has(AppliedUndef)))
    numbers = {"a": 13, "b": 47, "t": -3, "x": 4, "y": 21, "z": 26}
    for scale, indices in ((31, (2, 3, 1)), (23, (4, 4, 2))):
        for order in itertools.permutations(indices):
            point = {name: Rational(top, scale) for name, top in numbers.items()}
            point |= dict(zip("mnp", map(S, order), strict=True))
            if conditions.subs({s: point[s.name] for s in conditions.free_symbols}):
                break
        else:
            raise AssertionError("no point is admissible")
        point = {name: constant(number) for name, number in point.items()}
        yield mp.almosteq(*(value(e, point, definitions) for e in (left, right)), 1e-8, 1e-10)


@pytest.mark.parametrize("name", corpus.IDENTITIES)
def test_an_identity_is_true_and_its_twin_is_false(name):
    assert all(agrees(corpus.IDENTITIES[name]))
    assert not all(agrees(corpus.spoiled(corpus.IDENTITIES[name])))


def search(identity):
    """Raise unless a proof is verified. No instance is tried, so none can stop a false one."""
    left, right, *assuming = identity
    (part,) = admit(Eq(left, right, evaluate=False), sympy.And(*assuming))
    with time_limit(1):
        Proofs().add("", part.admitted)


QUICK = list(corpus.IDENTITIES)[::9]


@pytest.mark.parametrize("name", QUICK)
def test_an_identity_is_proved_and_its_twin_is_not(name):
    left, right, *assuming = corpus.IDENTITIES[name]
    verdict = sd.check(left, right, assuming=assuming)
    assert verdict.status == "proved", verdict.reason
    with pytest.raises(Rejected):
        search(corpus.spoiled(corpus.IDENTITIES[name]))


def test_a_sum_of_chebyshevs_first_kind_is_one_of_the_second():
    k, n = sympy.symbols("k n", integer=True, nonnegative=True)
    x = sympy.Symbol("x")
    total = 2 * sympy.Sum(sympy.chebyshevt(2 * k + 1, x), (k, 0, n))
    assert sd.check(total, sympy.chebyshevu(2 * n + 1, x))
    assert not sd.check(total, sympy.chebyshevu(2 * n - 1, x))
