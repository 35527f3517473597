"""Inequalities about Gaussian blur and its tools, typed as a SymPy user would.

The statements are model-written, from standard results, without a source at hand. Each entry of
`INEQUALITIES` is a true statement, a spoiled twin that is false, and the assumptions of both.
`test_inequality_corpus.py` confirms each with mpmath.
"""

from sympy import (
    Abs,
    Derivative,
    Ge,
    Gt,
    Heaviside,
    I,
    Integral,
    Le,
    Lt,
    Max,
    Ne,
    S,
    Sum,
    atan,
    binomial,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    factorial,
    floor,
    log,
    oo,
    pi,
    sin,
    sinh,
    sqrt,
    symbols,
    tanh,
)

import symdeblur as sd

M, N, k, n = symbols("M N k n", integer=True, nonnegative=True)
w, w2, x, y = symbols("w w2 x y", real=True)
a, b, s, t = symbols("a b s t", positive=True)
u = symbols("u", nonnegative=True)
half = S.Half
m = floor(N / 2)


def le(left, right):
    return Le(left, right, evaluate=False)


def lt(left, right):
    return Lt(left, right, evaluate=False)


def ge(left, right):
    return Ge(left, right, evaluate=False)


def gt(left, right):
    return Gt(left, right, evaluate=False)


def strictly(left, right, *assuming):
    """Return left ≤ right, which is sharp, and the false left < right."""
    return le(left, right), lt(left, right), *assuming


def K(z, time=t):
    return exp(-(z**2) / (4 * time)) / sqrt(4 * pi * time)


def line(f):
    return Integral(f, (x, -oo, oo))


def blurred(f, time=t):
    return sd.blur(f, x, t=time, evaluate=False)


def partial_exp(z, last):
    return Sum(z**k / factorial(k), (k, 0, last))


def response(order):
    return sd.Kernel(order, t=t).multiplier_at(w) * exp(-t * w**2)


R, U = response(N), 2 * t * w**2
G = exp(-t * w**2)

# fmt: off
GAUSSIANS = {
    "the multiplier is at most 1": strictly(G, 1),
    "the multiplier damps every wave": (lt(G, 1), lt(G, half), Ne(w, 0)),
    "more time damps more": strictly(exp(-(s + t) * w**2), G),
    "more time damps more, assumed": (le(exp(-s * w**2), G), ge(exp(-s * w**2), G), s >= t),
    "higher waves are damped more": strictly(exp(-t * w2**2), G, w >= 0, w2 >= w),
    "the loss is at most linear": (le(1 - G, t * w**2), le(1 - G, t * w**2 / 2)),
    "the loss is at least quadratic": strictly(G, 1 - t * w**2 + t**2 * w**4 / 2),
    "a rational bound": (le(G, 1 / (1 + t * w**2)), le(G, 1 / (1 + 2 * t * w**2))),
    "blur smooths": (le(w**2 * G, exp(-1) / t), le(w**2 * G, exp(-1) / (2 * t))),
    "the multiplier falls in time": strictly(Derivative(G, t), 0),
    "the peak": strictly(K(x), K(0)),
    "the peak falls": (lt(K(0, s + t), K(0)), lt(K(0, s + t), K(0) / 2)),
    "the Gaussian falls": (lt(Derivative(K(x), x), 0), lt(Derivative(K(x), x, 2), 0), x > 0),
    "x times the slope": strictly(x * Derivative(K(x), x), 0),
    "concave at the centre": (
        lt(Derivative(K(x), x, 2), 0), lt(Derivative(K(x), x, 2), -K(x) / (8 * t)), x**2 < 2 * t),
    "the steepest slope": (
        le(Abs(x) * exp(-(x**2)), exp(-half) / sqrt(2)), le(Abs(x) * exp(-(x**2)), S.One / 3)),
    "Harnack": strictly(K(x), sqrt((s + t) / t) * K(x, s + t)),
    "widths add in squares": (lt(sqrt(a**2 + b**2), a + b), lt(sqrt(a**2 + b**2), a + b / 2)),
    "widths grow": (gt(sqrt(a**2 + b**2), Max(a, b)), gt(sqrt(a**2 + b**2), 2 * Max(a, b))),
}

INTEGRALS = {
    "the energy falls": (
        lt(line(K(x, s + t) ** 2), line(K(x) ** 2)), gt(line(K(x, s + t) ** 2), line(K(x) ** 2))),
    "a window loses mass": (
        lt(Integral(K(x), (x, -a, a)), 1), lt(Integral(K(x), (x, -a, a)), half)),
    "Chernoff": (
        le(Integral(K(x), (x, a, oo)), exp(-(a**2) / (4 * t)) / 2),
        le(Integral(K(x), (x, a, oo)), exp(-(a**2) / (4 * t)) / 3)),
    "three sigma": (gt(erf(3 / sqrt(2)), S(997) / 1000), gt(erf(3 / sqrt(2)), S(998) / 1000)),
    "a blurred square": (gt(blurred(x**2), x**2), gt(blurred(x**2), x**2 + 2 * t)),
    "a blurred fourth power": (gt(blurred(x**4), x**4), gt(blurred(x**3), x**3)),
    "a blurred exponential": strictly(exp(w * x), blurred(exp(w * x))),
    "a blurred wave": strictly(Abs(blurred(cos(w * x))), 1),
    "a wave keeps its sign": strictly(Abs(blurred(sin(w * x))), Abs(sin(w * x))),
    "a blurred step": (lt(blurred(Heaviside(x)), 1), lt(blurred(Heaviside(x)), half)),
    "a blurred step rises": (
        gt(Derivative(blurred(Heaviside(x)), x), 0), gt(Derivative(blurred(Heaviside(x)), t), 0)),
    "a blurred corner": (ge(blurred(Abs(x)), Abs(x)), ge(blurred(Abs(x)), 2 * Abs(x))),
    "a blurred bump": (lt(blurred(exp(-(x**2))), 1), lt(blurred(exp(-(x**2))), exp(-(x**2)))),
    "Jensen": (ge(blurred(x**2), blurred(x) ** 2), le(blurred(x**2), blurred(x) ** 2)),
    "the transform is bounded": strictly(Abs(line(K(x) * exp(-I * w * x))), 1),
    "under the integral": (
        le(line(K(x) / (1 + x**2)), line(K(x))), ge(line(K(x) / (1 + x**2)), line(K(x)))),
    "Mills": (
        lt(erfc(a), exp(-(a**2)) / (a * sqrt(pi))), lt(erfc(a), exp(-(a**2)) / (2 * a * sqrt(pi)))),
    "erfc under the Gaussian": strictly(erfc(u), exp(-(u**2))),
    "erf under its tangent": (le(erf(u), 2 * u / sqrt(pi)), le(erf(u), u)),
    "a blurred box": (gt(erf(x + a) - erf(x - a), 0), gt(erf(x + a) - erf(x - a), erf(a))),
}

KERNELS = {
    "the response is positive": (gt(R, 0), gt(R, half)),
    "the response is at most 1": strictly(R, 1),
    "the response is below 1": (lt(R, 1), lt(R, G), Ne(w, 0)),
    "the response grows with the order": strictly(R, response(N + 2)),
    "the response grows to any order": strictly(R, response(M), M >= N),
    "the remainder of the response": (
        le(1 - R, U ** (m + 1) / factorial(m + 1)), le(1 - R, U ** (m + 1) / factorial(m + 2))),
    "the response falls": (le(Derivative(R, w), 0), ge(Derivative(R, w), 0), w > 0),
    "the response beats the blur": strictly(G**2, R),
    "no more than the inverse": strictly(sd.Kernel(N, t=t).multiplier_at(w), 1 / G),
    "order 3": strictly(response(3), 1),
    "order 9": strictly(response(9), 1),
    "the gain of order 3": (
        le(sd.Kernel(3).multiplier_at(w), 2 / sqrt(S.Exp1)),
        le(sd.Kernel(3).multiplier_at(w), S(6) / 5)),
    "the kernel is positive at 0": (gt(sd.Kernel(N)(0), 0), gt(sd.Kernel(N)(0), 1)),
    "the kernel has a negative lobe": (lt(sd.Kernel(3)(x), 0), lt(sd.Kernel(5)(x), 0), x > 1),
    "noise is amplified": (
        gt(line(sd.Kernel(3)(x) ** 2), 1), gt(line(sd.Kernel(3)(x) ** 2), S(11) / 10)),
    "a partial exponential series": strictly(partial_exp(u, n), exp(u)),
}

ELEMENTARY = {
    "exp above its tangent": strictly(1 + x, exp(x)),
    "log under its tangent": strictly(log(1 + x), x, x > -1),
    "sin under its tangent": (lt(sin(a), a), lt(sin(a), a / 2)),
    "cos above a parabola": (ge(cos(x), 1 - x**2 / 2), ge(cos(x), 1 - x**2 / 3)),
    "cosh under a Gaussian": strictly(cosh(x), exp(x**2 / 2)),
    "tanh": (lt(tanh(a), a), gt(tanh(a), a - a**3 / 4)),
    "sinh": (gt(sinh(a), a), gt(sinh(a), a + a**3)),
    "atan": (lt(atan(a), a), lt(atan(a), 1)),
    "arithmetic and geometric means": strictly(sqrt(a * b), (a + b) / 2),
    "a quadratic form": strictly(x * y, x**2 + y**2),
    "Bernoulli": strictly(1 + n * x, (1 + x) ** n, x >= -1),
    "powers of two": (gt(2**n, n), gt(2**n, n**2)),
    "the central binomial": strictly(binomial(2 * n, n), 4**n),
    "a geometric sum": (lt(Sum(half**k, (k, 0, n)), 2), lt(Sum(half**k, (k, 0, n)), S(7) / 4)),
}
# fmt: on

FAMILIES = {
    "The Gaussian and its multiplier": GAUSSIANS,
    "Integrals and blurred functions": INTEGRALS,
    "The kernels and their response": KERNELS,
    "Elementary inequalities": ELEMENTARY,
}
INEQUALITIES = {name: entry for family in FAMILIES.values() for name, entry in family.items()}
