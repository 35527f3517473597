"""Each function that instances evaluate, against mpmath at its special values."""

import itertools

import mpmath
import pytest
import sympy
from sympy import Derivative, I, Rational, S, Symbol, gegenbauer, rf, symbols

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.instances.failures import NoValueAtPoint
from symdeblur.proofs.instances.functions import FUNCTIONS
from symdeblur.proofs.instances.point_values import Instance
from symdeblur.proofs.instances.special_functions import SPECIAL_FUNCTIONS

mp = mpmath.mp.clone()
mp.dps = 60
WHOLE = [*map(S, range(-3, 5))]
REAL = [*WHOLE, S.Half, -S.Half, Rational(-7, 3)]
ANY = [*REAL, I, 1 - 2 * I]
ANGLES = [*ANY, sympy.pi / 2, sympy.pi, I * sympy.pi / 2]
DEGREES, FEW = WHOLE[3:], [S(-2), S(-1), -S.Half, S(0), S(1), Rational(5, 3)]
ANALYTIC = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi"
NEAR = mp.mpf(10) ** -25  # mpmath's formulas divide 0 by 0 at some parameters


def binomial(a, k):
    return 0 if mp.isint(k) and k < 0 else mp.binomial(a, k)  # the convention of SymPy


PEERS = {
    sympy.Add: (mp.fadd, FEW, FEW),
    sympy.Mul: (mp.fmul, FEW, FEW),
    sympy.Pow: (mp.power, ANY, REAL),
    **{getattr(sympy, name): (getattr(mp, name), ANGLES) for name in ANALYTIC.split()},
    sympy.atan: (mp.atan, REAL),
    sympy.erf2: (lambda a, b: mp.erf(b) - mp.erf(a), FEW, FEW),
    sympy.re: (mp.re, ANY),
    sympy.im: (mp.im, ANY),
    sympy.conjugate: (mp.conj, ANY),
    sympy.Abs: (abs, ANY),
    sympy.sign: (mp.sign, REAL),
    sympy.Heaviside: (lambda z, middle: z > 0 if z else middle, REAL, FEW),
    sympy.DiracDelta: (lambda z: 0 if z else mp.inf, REAL),
    sympy.KroneckerDelta: (lambda a, b: a == b, FEW, FEW),
    sympy.Min: (min, FEW, FEW),
    sympy.Max: (max, FEW, FEW),
    sympy.floor: (mp.floor, REAL),
    sympy.ceiling: (mp.ceil, REAL),
    sympy.Mod: (mp.fmod, [*WHOLE, -S.Half], [*WHOLE, S.Half]),
    sympy.gamma: (mp.gamma, REAL),
    sympy.factorial: (mp.factorial, REAL),
    sympy.factorial2: (mp.fac2, WHOLE),
    sympy.beta: (lambda a, b: mp.gamma(a) * mp.gamma(b) * mp.rgamma(a + b), FEW, FEW),
    sympy.uppergamma: (mp.gammainc, DEGREES[1:], FEW),
    sympy.lowergamma: (lambda s, z: mp.gamma(s) - mp.gammainc(s, z), DEGREES[1:], FEW),
    sympy.binomial: (binomial, REAL, [*WHOLE, S.Half]),
    sympy.rf: (mp.rf, ANY, WHOLE),
    sympy.ff: (mp.ff, ANY, WHOLE),
    sympy.hermite: (mp.hermite, DEGREES, ANY),
    sympy.hermite_prob: (lambda n, x: mp.hermite(n, x / mp.sqrt(2)) / 2 ** (n / 2), DEGREES, ANY),
    sympy.laguerre: (lambda n, x: mp.hyp1f1(-n, 1, x, zeroprec=400), WHOLE, FEW),
    sympy.assoc_laguerre: (lambda n, a, x: mp.laguerre(n, a + NEAR, x), DEGREES, FEW, FEW),
    sympy.legendre: (mp.legendre, WHOLE, ANY),
    sympy.chebyshevt: (lambda n, x: mp.chebyt(n, x + NEAR), WHOLE, FEW),
    sympy.chebyshevu: (
        lambda n, x: mp.sin((n + 1) * (u := mp.acos(x + NEAR))) / mp.sin(u),
        WHOLE,
        FEW,
    ),
    sympy.gegenbauer: (lambda n, a, x: mp.gegenbauer(n, a + NEAR, x + NEAR), DEGREES, FEW, FEW),
    sympy.jacobi: (
        lambda n, a, b, x: mp.jacobi(n, a + NEAR, b + NEAR, x + NEAR),
        *(DEGREES[:4], FEW[:4], FEW[:4], FEW[1::2]),
    ),
    sympy.fibonacci: (mp.fib, WHOLE),
    sympy.lucas: (lambda n: mp.fib(n - 1) + mp.fib(n + 1), WHOLE),
    sympy.harmonic: (
        lambda n, m: mp.fsum(mp.mpf(j) ** -m for j in range(1, int(n) + 1)),
        DEGREES,
        WHOLE,
    ),
    sympy.catalan: (lambda n: mp.binomial(2 * n, n) / (n + 1), DEGREES),
    sympy.subfactorial: (lambda n: mp.gammainc(n + 1, -1) / mp.e, DEGREES),
    sympy.bernoulli: (mp.bernpoly, DEGREES, FEW),
    sympy.euler: (mp.eulerpoly, DEGREES, FEW),
    sympy.bell: (mp.bell, DEGREES, FEW[:3] + FEW[4:]),
}


def number(e):
    real, imaginary = (mp.mpf(str(part)) for part in e.evalf(60).as_real_imag())
    return mp.mpc(real, imaginary) if imaginary else real


@pytest.mark.parametrize(
    "function", [f for f in FUNCTIONS if f not in SPECIAL_FUNCTIONS], ids=lambda f: f.__name__
)
def test_a_value_is_mpmaths_and_a_pole_has_none(function):
    peer, *axes = PEERS[function]
    names = symbols(f"z:{len(axes)}", integer=function is sympy.factorial2 or None)
    call = function(*names)
    assert call.func is function
    for values in itertools.product(*axes):
        try:
            expected = peer(*map(number, values))
        except (ValueError, ZeroDivisionError):
            expected = mp.inf
        instance = Instance(dict(zip(names, values, strict=True)))
        if abs(expected) < 1e40:
            assert abs(number(instance.value(call)) - expected) < 1e-18, values
        else:
            with pytest.raises(NoValueAtPoint):
                instance.value(call)


def test_the_numbers_are_the_polynomials_at_their_points():
    n = Symbol("n")
    for index in DEGREES:
        calls = sympy.bernoulli(n), sympy.euler(n), sympy.bell(n), sympy.harmonic(n)
        peers = mp.bernpoly(index, 1), mp.eulernum(index), mp.bell(index), mp.harmonic(int(index))
        for call, expected in zip(calls, peers, strict=True):
            assert abs(number(Instance({n: index}).value(call)) - expected) < 1e-40


@pytest.mark.parametrize("call", [sympy.exp_polar, sympy.polar_lift, type("sin", (sympy.sin,), {})])
def test_no_other_function_is_evaluated(call):
    n = Symbol("n", integer=True)
    with pytest.raises(Rejected, match="no exact value is known"):
        Instance({n: S(2)}).value(call(n, evaluate=False))


@pytest.mark.parametrize(
    ("function", "peer", "axes"),
    [
        (sympy.log, mp.log, [FEW[4:], [S(2), S.Half, S(-3)]]),
        (sympy.harmonic, mp.harmonic, [[S.Half, Rational(-7, 3)]]),
        (sympy.catalan, lambda n: mp.binomial(2 * n, n) / (n + 1), [[S.Half, Rational(-7, 3)]]),
        (sympy.harmonic, lambda n, _: n * (n + 1) / 2, [FEW, [S(-1)]]),
        (sympy.uppergamma, mp.gammainc, [[S(-1), S.Half, Rational(5, 3)], FEW[:3]]),
        (sympy.uppergamma, mp.gammainc, [[S(-1), S(0), S.Half, Rational(5, 3)], FEW[4:]]),
        (sympy.lowergamma, lambda s, z: mp.gammainc(s, 0, z), [[S.Half, S(5) / 3], FEW[3:]]),
        (
            sympy.fibonacci,
            lambda n, x: sum(mp.binomial(n - j - 1, j) * x ** (n - 2 * j - 1) for j in range(2)),
            [[S(3), S(4)], FEW],
        ),
    ],
)
def test_the_further_forms_of_a_function_are_mpmaths(function, peer, axes):
    for values in itertools.product(*axes):
        value = Instance({}).value(function(*values, evaluate=False))
        assert abs(number(value) - peer(*map(number, values))) < 1e-30, values


@pytest.mark.parametrize("base", [0, 1])
def test_a_logarithm_to_the_base_0_or_1_has_no_value(base):
    with pytest.raises(NoValueAtPoint):
        Instance({}).value(sympy.log(2, base, evaluate=False))


def test_sympys_special_values_give_no_verdict():
    n, (a, x), r = (
        Symbol("n", integer=True, nonnegative=True),
        symbols("a x"),
        Symbol("r", real=True),
    )
    slope = sd.check(Derivative(gegenbauer(n + 1, a, x), x), 2 * a * gegenbauer(n, a + 1, x))
    assert slope.status in ("proved", "checked")
    pole = sd.check(rf(r, -1, evaluate=False) * (r - 1), 1)
    assert pole.status == "undecided"
    assert "no value at r = 1" in pole.reason


def test_a_derivative_has_no_value_where_its_function_has_none():
    x = Symbol("x")
    verdict = sd.check(Derivative(sympy.log(x**2) - 2 * sympy.log(x), x), 0)
    assert verdict.status == "undecided"
    assert "no value at x = 0" in verdict.reason
