"""Claims about arbitrary functions, and impulses under an integral."""

import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
import sympy
from sympy import (
    Abs,
    Derivative,
    DiracDelta,
    Eq,
    Function,
    Heaviside,
    I,
    Integral,
    Lambda,
    Ne,
    Rational,
    S,
    Subs,
    Sum,
    Symbol,
    cos,
    exp,
    factorial,
    oo,
    sin,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur.proofs.checker.effort import Rejected, Undefined, time_limit
from symdeblur.proofs.checker.gate import admit
from symdeblur.proofs.deduction import Proofs

CORPUS = runpy.run_path(str(Path(__file__).with_name("function_corpus.py")))
STATEMENTS = CORPUS["STATEMENTS"]
blur, line, gauss = CORPUS["blur"], CORPUS["line"], CORPUS["gauss"]

k, n = symbols("k n", integer=True, nonnegative=True)
a, u, x, y = symbols("a u x y", real=True)
s, t = symbols("s t", positive=True)
f, g, h = symbols("f g h", cls=Function)

FUNCTIONS = {
    f: Lambda(x, sin(x / 2 + 1) + x**3 / 9),
    g: Lambda(x, cos(x) + x / 3),
    h: Lambda((x, y), sin(x - y / 2) + x * y**2 / 5),
}
NUMBERS = {"a": 3, "b": -8, "c": 12, "omega": 9, "s": 4, "t": 3, "w": 13, "x": 7, "y": -2}  # tenths
NODES, WEIGHTS = np.polynomial.legendre.leggauss(500)
FAR = 10  # Every integrand is negligible beyond it.


def worked_out(e):
    """With its derivatives, substitutions and sums carried out by SymPy, but no integral."""
    if isinstance(e, Sum):
        ((index, low, high),) = e.limits
        return sum(worked_out(e.function.subs(index, i)) for i in range(low, high + 1))
    if isinstance(e, Derivative):
        return worked_out(e.expr).diff(*e.variable_count)
    if isinstance(e, Subs):
        inner = worked_out(e.expr)
        inner = inner.as_dummy()  # so that no integral captures a symbol of the point
        return inner.xreplace(dict(zip(e.variables, e.point, strict=True)))
    return FUNCTIONS.get(e.func, e.func)(*map(worked_out, e.args)) if e.args else e


def quadrature(e, scope, depth=0):
    """The value by Gauss and Legendre's rule, with one more axis for each nested integral."""
    if e.is_Atom:
        return scope[e] if e.is_Symbol else float(e.subs({oo: FAR, -oo: -FAR}))
    if isinstance(e, Integral):
        *inner, (variable, *ends) = e.limits
        low, high = (quadrature(end, scope, depth) for end in ends)
        nodes, weights = (z.reshape(-1, *[1] * depth) for z in (NODES, WEIGHTS))
        if ends == [-oo, oo]:  # Gather the nodes near 0, for the Gaussians of short times.
            nodes, weights = (
                np.sinh(7 * nodes) / np.sinh(7),
                7 * np.cosh(7 * nodes) / np.sinh(7) * weights,
            )
        points = (high + low) / 2 + (high - low) / 2 * nodes
        body = Integral(e.function, *inner) if inner else e.function
        values = quadrature(body, scope | {variable: points}, depth + 1)
        return (values * weights * (high - low) / 2).sum(axis=0)
    parts = [quadrature(part, scope, depth) for part in e.args]
    operations = {
        sympy.Add: lambda *z: sum(z),
        sympy.Mul: lambda *z: np.prod(np.broadcast_arrays(*z), axis=0),
    }
    operations |= {sympy.Pow: np.power, exp: np.exp, sin: np.sin, cos: np.cos}
    return operations[e.func](*parts)


def value(side):
    side = worked_out(side.subs(n, 3))
    return quadrature(side, {symbol: NUMBERS[symbol.name] / 10 for symbol in side.free_symbols})


def search(left, right, *assuming, seconds=10):
    """Raise unless a proof is verified. No instance is tried, so none can stop a false one."""
    (part,) = admit(Eq(left, right, evaluate=False), sympy.And(*assuming))
    if isinstance(part.admitted, Rejected):
        raise part.admitted
    with time_limit(seconds):
        Proofs().add("", part.admitted)


@pytest.mark.parametrize("name", STATEMENTS)
def test_a_statement_holds_for_one_function_and_its_twin_does_not(name):
    left, right, spoiled = map(value, STATEMENTS[name])
    assert left == pytest.approx(right, rel=1e-7)
    assert left != pytest.approx(spoiled, rel=1e-4)


@pytest.mark.parametrize(
    "name", [name for name in STATEMENTS if name not in CORPUS["OUT_OF_REACH"]]
)
def test_a_statement_is_proved_and_its_twin_is_not(name):
    left, right, spoiled = STATEMENTS[name]
    search(left, right)
    with pytest.raises(Rejected):
        search(left, spoiled, seconds=1)


def test_the_verdict_states_the_hypothesis_and_survives_a_pickle():
    verdict = sd.check(blur(f(x) + g(x)), blur(f(x)) + blur(g(x)))
    assert verdict.status == "proved"
    assert "smooth functions f and g whose derivatives all grow at most like" in verdict.reason
    assert str(pickle.loads(pickle.dumps(verdict))) == str(verdict)


def test_an_argument_without_assumptions_is_real_and_the_verdict_says_so():
    z = Symbol("z")
    verdict = sd.check(blur(f(z), t, z).diff(z), blur(f(z).diff(z), t, z))
    assert verdict.status == "proved"
    assert verdict.reason.endswith("only real values of z are admissible")
    assert sd.check(f(z), f(z), assuming=Eq(z, I)).status == "undecided"


def test_a_sequence_is_no_function_of_reals():
    plain = Symbol("j")
    verdict = sd.check(Sum(f(plain), (plain, 0, n)), Sum(f(n - k), (k, 0, n)))
    assert verdict.status == "proved"
    assert "smooth" not in verdict.reason


def test_a_truncated_series_is_refuted_by_a_named_function():
    verdict = sd.check(blur(f(x)), f(x) + t * f(x).diff(x, 2))
    assert verdict.status == "refuted"
    assert isinstance(verdict.counterexample[f], Lambda)


@pytest.mark.parametrize(
    "integral",
    [
        line(f(u)),
        line(f(u) * g(x - u)),
        line(blur(f(x)), x),
        line(f(u) / (1 + u**2)),
        line(Derivative(f(u), u)),
        line(f(u) * exp(-u)),
        line(gauss(u) * exp(f(u))),
        line(gauss(u) * f(exp(u**2))),
        line(exp(-(u**2) * f(x))),
        line(gauss(u - y) * f(y), u, y),
        Integral(f(u) / u, (u, 0, 1)),
        Integral(blur(f(x), s) / s, (s, 0, 1)),
        Integral(blur(f(x), s), (s, 0, oo)),
        Integral(line(Derivative(gauss(x - u, s), s) * f(u)), (s, 0, 1)),  # which hides an impulse
        Integral(f(1 / u), (u, 0, 1)),
        Integral(Derivative(f(sqrt(s)), s, 2), (s, 0, 1)),
    ],
    ids=str,
)
def test_an_integral_that_some_function_makes_diverge_is_not_even_equal_to_itself(integral):
    with pytest.raises(Undefined):
        search(integral, integral)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Sum(Derivative(f(x), (x, k)) * a**k / factorial(k), (k, 0, oo)), f(x + a)),
        (line(gauss(u) * f(u + I)), line(gauss(u - I) * f(u))),
        (line(gauss(u + I) * f(u)), line(gauss(u) * f(u))),
        (f(I * x), f(I * x)),
        (1 / f(x), 1 / f(x)),
        (sqrt(f(x) ** 2), f(x)),
        (Derivative(f(Abs(x)), x), Derivative(f(Abs(x)), x)),
        (
            line(gauss(u) * Derivative(f(Abs(u)), u, 2)),
            2 * Integral(gauss(u) * f(u).diff(u, 2), (u, 0, oo)),
        ),
        (
            Integral(gauss(u) * f(u).diff(u), (u, 0, oo)),
            Integral(u * gauss(u) * f(u), (u, 0, oo)) / (2 * t),
        ),
        (line(exp(-(u**2)) * f(a * u)) * a, line(exp(-(u**2) / a**2) * f(u))),  # for a < 0
        (Derivative(f(x, y), x), Derivative(f(x, y), y)),
        (f(x), Function("f", real=True)(x)),
    ],
    ids=str,
)
def test_no_proof_takes_a_function_to_be_analytic_nonzero_or_symmetric(left, right):
    with pytest.raises(Rejected):
        search(left, right, Ne(a, 0))


def test_a_positive_function_may_divide_but_its_derivative_may_not():
    positive = Function("p", positive=True)(x)
    search(Derivative(sympy.log(positive), x), positive.diff(x) / positive)
    with pytest.raises(Rejected):
        search(1 / positive.diff(x), 1 / positive.diff(x))


@pytest.mark.parametrize(
    ("integral", "expected"),
    [
        (line(DiracDelta(x - u) * f(u)), f(x)),
        (line(DiracDelta(u - a, 1) * f(u)), -Derivative(f(a), a)),
        (line(DiracDelta(1 - 2 * u) * f(u)), f(S.Half) / 2),
        (line(DiracDelta(1 - 2 * u, 1) * u**3), Rational(3, 16)),
        (line(DiracDelta(s * u, 2) * cos(u)), -1 / s**3),
        (Integral(DiracDelta(u) * f(u), (u, 1, -1)), -f(0)),
        (Integral(DiracDelta(u + s) * f(u), (u, 0, oo)), 0),
        (line(DiracDelta(u - s) * Heaviside(u) * f(u)), f(s)),
        (line((DiracDelta(u) + gauss(u)) * (u**2 + 1)), 2 + 2 * t),
        (blur(blur(DiracDelta(x), s)), gauss(x, s + t)),
        (blur(DiracDelta(x) * DiracDelta(y), t, x, y), gauss(x) * gauss(y)),
        (blur(Sum(g(k) * DiracDelta(x - k), (k, 0, n))), Sum(g(k) * gauss(x - k), (k, 0, n))),
    ],
    ids=str,
)
def test_an_impulse_gives_the_value_of_the_integrand(integral, expected):
    search(integral, expected)
    with pytest.raises(Rejected):
        search(integral, 2 * expected + 1)


@pytest.mark.parametrize(
    "integral",
    [
        DiracDelta(x),
        Integral(DiracDelta(u) * f(u), (u, 0, 1)),
        Integral(DiracDelta(u - a), (u, 0, 1)),
        Integral(DiracDelta(u - n), (u, 0, oo)),
        line(DiracDelta(u) * Heaviside(u)),
        line(DiracDelta(u, 1) * Abs(u)),
        line(DiracDelta(u) / u),
        line(DiracDelta(u - a) / u),
        line(DiracDelta(u) ** 2),
        line(DiracDelta(u) * DiracDelta(u - a)),
        line(DiracDelta(a * u)),
        line(DiracDelta(u**2 - 1)),
        line(DiracDelta(u - Symbol("z"))),
        line(DiracDelta(u - y) * f(y), u, y),
        line(Sum(DiracDelta(u - k), (k, 0, oo))),
    ],
    ids=str,
)
def test_an_impulse_at_an_end_at_a_jump_or_off_the_axis_has_no_value(integral):
    with pytest.raises(Rejected):
        search(integral, integral)


def test_a_proof_states_the_hypothesis_and_writes_derivatives_with_primes(pdflatex):
    z = Symbol("z")
    expected = {
        "∫ K_t(u) f″(x − u) du": sd.check("heat-equation-any-function"),
        "∫ K_t(u) f^(2k)(x − u) du": sd.check(*STATEMENTS["operator form of D_N"][:2]),
        "h^(2,0)(u, v)": sd.check(*STATEMENTS["heat equation in the plane"][:2]),
        "by exchanging the order of integration": sd.check(*STATEMENTS["blurs commute"][:2]),
        "Link 1: ∫ K_t(u) f(z − u) du": sd.check(
            blur(f(z), t, z), line(gauss(z - u) * f(u)), line(gauss(u) * f(z + u))
        ),
    }
    for phrase, verdict in expected.items():
        text = " ".join(str(verdict).split())
        assert phrase in text
        assert "with all derivatives of polynomial growth" in text
        assert "every integral here converges absolutely" in text
        assert "complex" not in text
    source = "\n".join(sd.latex(verdict, form="proof") for verdict in expected.values())
    assert "f^{(2k)}" in source.replace(" ", "")
    assert "Overfull" not in pdflatex(source)
