"""Requests that look exponential are answered rightly, and hopeless ones are refused unstarted."""

import math

import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from sympy import DiracDelta, Heaviside, Max, Min, Mul, Piecewise, Rational, erf, exp
from sympy.abc import x, y

import symdeblur as sd

a, xs = sympy.symbols("a:30"), sympy.symbols("x1:31")
k, n = sympy.symbols("k n", integer=True, nonnegative=True)
POINT = Rational(3, 10)


def blurred_by_quadrature(f, breaks=()):
    def integrand(u):
        return f(u) * np.exp(-((u - float(POINT)) ** 2)) / np.sqrt(np.pi)

    value, _ = quad(integrand, -12, 12, points=breaks, limit=400, epsabs=0, epsrel=1e-11)
    return pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    "f",
    [
        Mul(*[abs(x - Rational(i, 2)) for i in range(-10, 10)]),
        Mul(*[4 + Max(x, i) for i in range(-3, 9)]) * exp(-x),
        (1 + x + abs(x) + abs(x - 1)) ** 12,
    ],
    ids=range(3),
)
def test_a_long_product_of_pieces_is_blurred_as_its_integral_says(f):
    expected = blurred_by_quadrature(sympy.lambdify(x, f, "math"), np.arange(-10, 18) / 2)
    assert float(sd.blur(f).xreplace({x: POINT}).evalf(30)) == expected


def test_a_power_of_symbolic_degree_may_stand_in_a_long_product():
    pieces = abs(x) * abs(x - 1) * abs(x + 1)
    general = sd.blur(pieces * (x**n + abs(x - 2)), x, t=0).subs(n, 2).doit()
    assert general.subs(x, POINT) == (pieces * (x**2 + abs(x - 2))).subs(x, POINT)


@pytest.mark.parametrize(("kind", "numeric"), [(Max, max), (Min, min)])
@pytest.mark.parametrize("offsets", [(0, 1, 1, 0, -2, 1), (3, -2, 0, 5, 1, 0), (0,) * 6], ids=str)
def test_an_envelope_of_lines_holds_for_any_order_of_their_crossings(kind, numeric, offsets):
    slopes = [-2, -1, 0, 1, 3, 1]
    general = sd.blur(kind(*[slope * x + b for slope, b in zip(slopes, a, strict=False)]), x)
    lines = list(zip(slopes, offsets, strict=True))
    crossings = {(c - b) / (r - s) for r, b in lines for s, c in lines if r != s}
    expected = blurred_by_quadrature(lambda u: numeric(s * u + b for s, b in lines), [*crossings])
    values = dict(zip(a, map(sympy.S, offsets), strict=False))
    assert float(general.xreplace(values | {x: POINT})) == expected


def test_edges_in_thirty_variables_are_blurred_one_by_one():
    step = (1 + math.erf(0.3)) / 2
    point = dict.fromkeys(xs, POINT)
    rising, falling = Mul(*map(Heaviside, xs)), Mul(*[Heaviside(-v) for v in xs])
    assert float(sd.blur(rising).xreplace(point)) == pytest.approx(step**30, rel=1e-12, abs=0)
    assert float(sd.blur(falling).xreplace(point)) == pytest.approx(
        (1 - step) ** 30, rel=1e-12, abs=0
    )
    convolved = sd.convolve(sd.Kernel(0, dim=30), rising)
    assert float(convolved.xreplace(point)) == pytest.approx(step**30, rel=1e-12, abs=0)
    assert sd.deblur(Mul(*map(erf, xs))) == Mul(*map(sympy.sign, xs))


def repeated(depth):
    f = x
    for _ in range(depth):
        f = (f + 1) / (f + 2)
    return f


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sd.convolve(sd.Kernel(5000), Heaviside(x)), "GiB of memory"),
        (lambda: sd.convolve(sd.Kernel(500, dim=2), Heaviside(x) * Heaviside(y)), "GiB of memory"),
        (lambda: sd.blur(x**5000 * Heaviside(x)), "GiB of memory"),
        (lambda: sd.blur(Mul(*[v**2 for v in xs[:22]])), "GiB of memory"),
        (lambda: sd.blur(Mul(*[abs(x - b) for b in a[:20]]), x), "above the limit"),
        (lambda: sd.blur(Max(*[i * x + b for i, b in enumerate(a)], evaluate=False), x), "lines"),
        (
            lambda: sd.blur(Max(*[b * x + i for i, b in enumerate(a[:5])]), x),
            "depends on the signs",
        ),
        (lambda: sd.blur(Mul(*[Piecewise((x, b > 0), (1, True)) for b in a]), x), "cases"),
        (lambda: sd.blur(Mul(*[DiracDelta(v, 3) for v in xs]) * exp(sum(xs))), "minutes"),
        (lambda: sd.blur(sympy.Sum(x ** (k + n), (k, 0, 9999), (n, 0, 9999))), "minutes"),
        (lambda: sd.blur(sympy.Derivative(exp(-(x**2)) * erf(x), (x, 5000))), "minutes"),
        (lambda: sd.blur(sympy.SparseMatrix(8000, 8000, {(0, 0): x})), "number of entries"),
        (lambda: sd.blur(x, covariance=np.broadcast_to(1.0, (8000, 8000))), "size of the cov"),
        (lambda: sd.hermite(20000, sympy.Poly(x**50 + x + 1)), "above the limit"),
        (lambda: sd.hermite(50, sum(map(sympy.sqrt, sympy.primerange(100)))), "above the limit"),
        (lambda: sd.Kernel(2, dim=30).diff(*xs), "minutes"),
        (lambda: sd.Kernel(3).diff(x, 1000), "minutes"),
        (lambda: sd.blur(repeated(40)), "repeats its subexpressions"),
    ],
)
def test_a_hopeless_request_is_refused_with_its_cost(call, message):
    with pytest.raises(ValueError, match=message):
        call()
