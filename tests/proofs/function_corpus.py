"""Statements about arbitrary functions, typed as someone who writes about Gaussian blur would.

`STATEMENTS[name]` is (left, right, spoiled): the first two are equal, and the third is the right
side with one plausible slip. The statements are model-written, without a source at hand.
`test_any_function.py` confirms each by quadrature for a particular function, and that its twin is
false. The last few are out of reach.
"""

from sympy import (
    Derivative,
    Function,
    Integral,
    S,
    Subs,
    Sum,
    binomial,
    cos,
    exp,
    factorial,
    floor,
    hermite,
    oo,
    pi,
    sqrt,
    symbols,
)

import symdeblur as sd

k, n = symbols("k n", integer=True, nonnegative=True)
a, b, omega, u, v, x, y = symbols("a b omega u v x y", real=True)
c, s, t, w = symbols("c s t w", positive=True)
f, g, h = symbols("f g h", cls=Function)  # h has two variables
D = Derivative


def blur(signal, time=t, *variables):
    return sd.blur(signal, *(variables or [x]), t=time, evaluate=False)


def convolve(kernel, signal, *variables):
    return sd.convolve(kernel, signal, *(variables or [x]), evaluate=False)


def line(integrand, *variables):
    return Integral(integrand, *((variable, -oo, oo) for variable in variables or [u]))


def at(expr, point):
    return Subs(expr, x, point)


def gauss(point, time=t):
    return sd.gaussian(point, t=time)


def backward_series(signal, time, last):
    """The first terms of exp(−time·d²/dx²), applied to a signal."""
    return Sum((-time) ** k / factorial(k) * D(signal, (x, 2 * k)), (k, 0, last))


F, G, H = f(x), g(x), h(x, y)
U, plane = blur(F), blur(H, t, x, y)
bump = exp(-(x**2)) * F  # which decays, so that it has moments
laplacian = D(H, x, 2) + D(H, y, 2)
radial = sd.Kernel(3, t=t, dim=2, isotropic=True)
half = floor(n / 2)

# fmt: off
STATEMENTS = {
    "kernel form": (U, line(gauss(x - u) * f(u)), line(gauss(x + u) * f(u))),
    "standard weight": (
        U, line(exp(-u**2) * f(x + 2 * sqrt(t) * u)) / sqrt(pi),
        line(exp(-u**2) * f(x + sqrt(t) * u)) / sqrt(pi)),
    "linearity": (blur(a * F + b * G), a * U + b * blur(G), b * U + a * blur(G)),
    "heat equation": (D(U, t), D(U, x, 2), D(U, x, 2) / 2),
    "heat equation in sigma": (
        D(blur(F, c**2 / 2), c), c * D(blur(F, c**2 / 2), x, 2), D(blur(F, c**2 / 2), x, 2)),
    "drift": (
        D(blur(f(x - a * t)), t), D(blur(f(x - a * t)), x, 2) - a * D(blur(f(x - a * t)), x),
        D(blur(f(x - a * t)), x, 2) + a * D(blur(f(x - a * t)), x)),
    "semigroup": (blur(blur(F, s)), blur(F, s + t), blur(F, sqrt(s**2 + t**2))),
    "blurs commute": (blur(blur(F, s)), blur(U, s), blur(U)),
    "shift": (blur(f(x - a)), at(U, x - a), at(U, x + a)),
    "reflection": (blur(f(-x)), at(U, -x), -at(U, -x)),
    "scaling": (blur(f(c * x)), at(blur(F, c**2 * t), c * x), at(blur(F, c * t), c * x)),
    "even functions": (at(blur(f(x**2)), -x), blur(f(x**2)), -blur(f(x**2))),
    "derivative": (D(U, x), blur(D(F, x)), -blur(D(F, x))),
    "nth derivative of the kernel": (
        D(U, (x, n)), line(D(gauss(x - u), (x, n)) * f(u)), line(D(gauss(x - u), (u, n)) * f(u))),
    "Hermite coefficients": (
        line(exp(-u**2) * hermite(n, u) * f(u)), line(exp(-u**2) * D(f(u), (u, n))),
        (-1) ** n * line(exp(-u**2) * D(f(u), (u, n)))),
    "Stein's lemma": (
        line(u * gauss(u) * f(u)), 2 * t * line(gauss(u) * D(f(u), u)),
        t * line(gauss(u) * D(f(u), u))),
    "product with x": (blur(x * F), x * U + 2 * t * D(U, x), x * U),
    "product with x²": (
        blur(x**2 * F), (x**2 + 2 * t) * U + 4 * t * x * D(U, x) + 4 * t**2 * D(U, x, 2),
        x**2 * U + 4 * t * x * D(U, x) + 4 * t**2 * D(U, x, 2)),
    "product with an exponential": (
        blur(exp(a * x) * F), exp(a * x + a**2 * t) * at(U, x + 2 * a * t),
        exp(a * x + a**2 * t) * at(U, x + a * t)),
    "product rule": (
        D(blur(F * G), x), blur(D(F, x) * G) + blur(F * D(G, x)), blur(D(F, x) * D(G, x))),
    "square of a blur": (
        D(U**2, t), D(U**2, x, 2) - 2 * D(U, x) ** 2, D(U**2, x, 2) - D(U, x) ** 2),
    "local variance": (
        blur(F**2) - U**2, line(gauss(u) * gauss(v) * (f(x - u) - f(x - v)) ** 2, u, v) / 2,
        line(gauss(u) * gauss(v) * (f(x - u) - f(x - v)) ** 2, u, v)),
    "second differences": (
        U - F, Integral(gauss(u) * (f(x + u) - 2 * F + f(x - u)), (u, 0, oo)),
        Integral(gauss(u) * (f(x + u) - F + f(x - u)), (u, 0, oo))),
    "Taylor's remainder": (
        U - F, line(gauss(u) * Integral((u - v) * D(f(x + v), x, 2), (v, 0, u))),
        line(gauss(u) * Integral(v * D(f(x + v), x, 2), (v, 0, u)))),
    "box filter": (
        blur(Integral(f(v), (v, x - 1, x + 1))), Integral(at(U, v), (v, x - 1, x + 1)),
        Integral(at(U, v), (v, x, x + 2))),
    "mass": (line(blur(bump), x), line(bump, x), line(bump, x) / sqrt(t)),
    "second moment": (
        line(x**2 * blur(bump), x), line((x**2 + 2 * t) * bump, x), line((x**2 + t) * bump, x)),
    "cosine transform": (
        line(cos(omega * x) * blur(bump), x), exp(-t * omega**2) * line(cos(omega * x) * bump, x),
        exp(t * omega**2) * line(cos(omega * x) * bump, x)),
    "symmetry": (line(bump * blur(G), x), line(G * blur(bump), x), line(G * bump, x)),
    "operator form of D_3": (
        convolve(sd.Kernel(3), F), blur(F - D(F, x, 2) / 2, S(1) / 4),
        blur(F - D(F, x, 2) / 4, S(1) / 4)),
    "operator form of D_N": (
        convolve(sd.Kernel(n, t=t), F), backward_series(U, 2 * t, half),
        backward_series(U, t, half)),
    "round trip with a window": (
        convolve(sd.Kernel(n, t=t, window=w), U),
        backward_series(blur(F, (1 + w**2) * t), (1 + w**2) * t, half),
        backward_series(blur(F, w**2 * t), (1 + w**2) * t, half)),
    "D_N commutes with blur": (
        convolve(sd.Kernel(n), U), blur(convolve(sd.Kernel(n), F)), convolve(sd.Kernel(n), F)),
    "separability": (plane, blur(blur(H), t, y), blur(blur(H))),
    "heat equation in the plane": (
        D(plane, t), blur(laplacian, t, x, y), blur(D(H, x, 2), t, x, y)),
    "tensor product": (blur(F * g(y), t, x, y), U * blur(g(y), t, y), U * g(y)),
    "plane wave": (blur(f(x + y), t, x, y), at(blur(F, 2 * t), x + y), at(U, x + y)),
    "radial kernel": (
        convolve(radial, H, x, y), blur(H - 2 * t * laplacian, t, x, y),
        blur(H - t * laplacian, t, x, y)),
    "Leibniz's rule": (
        D(F * G, (x, n)), Sum(binomial(n, k) * D(F, (x, k)) * D(G, (x, n - k)), (k, 0, n)),
        Sum(D(F, (x, k)) * D(G, (x, n - k)), (k, 0, n))),
    "fundamental theorem": (Integral(D(F, x), (x, a, b)), f(b) - f(a), f(a) - f(b)),
    "integral over time": (
        blur(F, s + t) - U, Integral(D(blur(F, c), x, 2), (c, t, s + t)),
        s * D(U, x, 2)),
    "error of the blur": (
        U - F, Integral(D(blur(F, c), x, 2), (c, 0, t)),
        Integral(D(blur(F, c), x, 2), (c, 0, 2 * t))),
    "error of D_3": (
        F - convolve(sd.Kernel(3, t=t), U), Integral(c * D(blur(F, c), x, 4), (c, 0, 2 * t)),
        Integral(c * D(blur(F, c), x, 4), (c, 0, t))),
    "adjacent intervals": (
        Integral(F, (x, 0, a)) + Integral(F, (x, a, b)), Integral(F, (x, 0, b)),
        Integral(F, (x, a, b))),
    "nth derivative in time": (D(U, (t, n)), D(U, (x, 2 * n)), D(U, (x, n))),
}
# fmt: on
OUT_OF_REACH = {"adjacent intervals", "nth derivative in time"}
