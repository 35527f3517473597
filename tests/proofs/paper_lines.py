"""The paper's section 4, and the sine of section 2.2, line by line as readers would type them.

Each entry of `LINES` is the arguments of `check`: a chain of equal sides, and what is assumed.
The misprints that docs/background/errata.md lists are corrected.
"""

from typing import NamedTuple

from sympy import (
    Derivative,
    Eq,
    Function,
    I,
    IndexedBase,
    Integral,
    KroneckerDelta,
    Limit,
    Mod,
    Piecewise,
    Rational,
    Sum,
    assoc_laguerre,
    binomial,
    cos,
    exp,
    factorial,
    floor,
    hermite,
    oo,
    pi,
    sin,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur.exact.forms import FORMS, formula


class Line(NamedTuple):
    sides: tuple
    assuming: object = True


def line(*sides, assuming=True):
    return Line(sides, assuming)


N, i, k, m, n, p = symbols("N i k m n p", integer=True, nonnegative=True)
A, omega, x, y = symbols("A omega x y")
sigma, t = symbols("sigma t", positive=True)
r, w = symbols("r w", real=True)
a, b = IndexedBase("a"), Function("b")
H, half = hermite, Rational(1, 2)


def integral(f, v=x):
    return Integral(f, (v, -oo, oo))


def blurred(f, v=x, **width):
    return sd.blur(f, v, evaluate=False, **width)


def convolved(kernel, f, v=x):
    return sd.convolve(kernel, f, v, evaluate=False)


def restored(f, **width):
    return convolved(sd.Kernel(N, **width), blurred(f, **width))


def fourier(f):
    return integral(f * exp(-I * omega * x))


def rodrigues(order):
    return Derivative(exp(-(x**2)), (x, order))


def by_parity(index, even):
    return Piecewise((0, Eq(Mod(index, 2), 1)), (even, True))


D, D3, weight = sd.Kernel(N), sd.Kernel(3), exp(-(x**2))
K, top = weight / sqrt(pi), floor(N / 2)
typed = weight * Sum((-1) ** i / (sqrt(pi) * factorial(i) * 2**i) * H(2 * i, x), (i, 0, top))
explicit = factorial(n) * Sum(
    (-1) ** m * (2 * x) ** (n - 2 * m) / (factorial(m) * factorial(n - 2 * m)), (m, 0, floor(n / 2))
)
polynomial, hermites = Sum(a[i] * x**i, (i, 0, N)), Sum(a[i] / 2**i * H(i, x), (i, 0, N))
c = factorial(2 * p) / (2 ** (2 * p - 2 * k) * factorial(p - k))
d = by_parity(k, (-1) ** (k / 2) * factorial(k) / (2**k * factorial(k / 2)))
alternating = (-1) ** i / (factorial(i) * 2**i)
partial_series = Sum((omega**2 / 2) ** k / factorial(k), (k, 0, top))
wave, damped = A * sin(omega * x), A * exp(-(omega**2) * t) * sin(omega * x)

SINE = {
    "sine": line(blurred(wave, t=t), damped),
    "sine, evaluated": line(sd.blur(wave, x, t=t), damped),
    "sine, as an integral": line(
        integral(exp(-((x - y) ** 2) / (4 * t)) / sqrt(4 * pi * t) * A * sin(omega * y), y), damped
    ),
    "sine, in real symbols": line(
        blurred(sin(w * r), r, sigma=sigma), exp(-(sigma**2) * w**2 / 2) * sin(w * r)
    ),
    "cosine": line(blurred(cos(omega * x)), exp(-(omega**2) / 4) * cos(omega * x)),
    "multiplier of the blur": line(fourier(sd.gaussian(x, t=t)), exp(-(omega**2) * t)),
}
HERMITE = {
    "orthogonality": line(integral(H(m, x) * H(n, x) * weight), 0, assuming=m < n),
    "norm": line(integral(H(n, x) ** 2 * weight), 2**n * factorial(n) * sqrt(pi)),
    "inner product": line(
        integral(sd.hermite(m, x) * sd.hermite(n, x) * K),
        2**n * factorial(n) * KroneckerDelta(m, n),
    ),
    "explicit sum": line(H(n, x), explicit),
    "Rodrigues": line(H(n, x), (-1) ** n * exp(x**2) * rodrigues(n)),
    "Rodrigues, by diff": line(weight.diff((x, n)), (-1) ** n * weight * H(n, x)),
    "Rodrigues, of K": line(Derivative(K, (x, n)), (-1) ** n * K * H(n, x)),
}
OBSERVATION_1 = {
    "observation 1": line(blurred(H(n, x)), 2**n * x**n),
    "observation 1, evaluated": line(sd.blur(H(n, x), x), 2**n * x**n),
    "observation 1, its proof": line(
        sqrt(pi) * blurred(H(n, y), y),
        integral(exp(-((y - x) ** 2)) * H(n, x)),
        integral(exp(-(y**2)) * exp(2 * x * y) * (-1) ** n * rodrigues(n)),
        2 * y * integral(exp(-(y**2)) * exp(2 * x * y) * (-1) ** (n - 1) * rodrigues(n - 1)),
        sqrt(pi) * 2 * y * blurred(H(n - 1, y), y),
        assuming=n >= 1,
    ),
    "observation 1, the recursion": line(blurred(H(n + 1, x)), 2 * x * blurred(H(n, x))),
    "observation 1, the start": line(blurred(H(0, x)), 1),
    "observation 1, at any width": line(blurred(H(n, x / (2 * sqrt(t))), t=t), (x / sqrt(t)) ** n),
    "blur of a monomial": line(blurred(x**n), sd.blur(x**n, x)),
    "blur of a monomial, at any width": line(blurred(x**n, t=t), sd.blur(x**n, x, t=t)),
    "inverse": line(blurred(hermites), polynomial),
    "inverse, evaluated": line(sd.deblur(polynomial, x), hermites),
    "inverse, then blur": line(sd.blur(hermites, x), polynomial),
    "inverse, with a function": line(
        blurred(Sum(b(i) * H(i, x) / 2**i, (i, 0, N))), Sum(b(i) * x**i, (i, 0, N))
    ),
    "inverse, at any width": line(blurred(sd.deblur(x**n, x, t=t), t=t), x**n),
}
THEOREM = {
    "theorem": line(restored(x**n), x**n, assuming=n <= N),
    "theorem, on Hermite's": line(restored(H(n, x)), H(n, x), assuming=n <= N),
    "theorem, on a polynomial": line(restored(polynomial), polynomial),
    "theorem, on a cubic": line(restored(x**3 - 2 * x + 1), x**3 - 2 * x + 1, assuming=N >= 3),
    "theorem, blur evaluated": line(convolved(D, sd.blur(x**n, x)), x**n, assuming=n <= N),
    "theorem, all evaluated": line(sd.convolve(D, sd.blur(x**n, x), x), x**n, assuming=n <= N),
    "theorem, as integrals": line(
        integral(typed * integral(exp(-((r - x - y) ** 2)) / sqrt(pi) * y**n, y)),
        r**n,
        assuming=n <= N,
    ),
    "theorem, the kernel shifted": line(
        integral(D(x - y) * (2 * y) ** n, y), H(n, x), assuming=n <= N
    ),
    "theorem, as the inverse": line(convolved(D, polynomial), hermites),
    "theorem, at any t": line(restored(x**n, t=t), x**n, assuming=n <= N),
    "theorem, at any sigma": line(restored(x**n, sigma=sigma), x**n, assuming=n <= N),
    "theorem, at t = 1": line(restored(x**n, t=1), x**n, assuming=n <= N),
    "theorem, on a polynomial at any t": line(restored(polynomial, t=t), polynomial),
    "theorem, as deblur at any t": line(
        convolved(sd.Kernel(N, t=t), x**n), sd.deblur(x**n, x, t=t), assuming=n <= N
    ),
    "the kernel": line(D, typed),
    "null space": line(integral(weight * H(n, x) * (y - x) ** m), 0, assuming=(n > N) & (m <= N)),
    "null space, on a polynomial": line(convolved(weight * H(n, x), polynomial), 0, assuming=n > N),
    "another kernel": line(
        integral((D(x) + A * weight * H(m, x)) * (2 * (y - x)) ** n),
        H(n, y),
        assuming=(n <= N) & (m > N),
    ),
    "D_3": line(D3, 2 / sqrt(pi) * weight * (1 - x**2), K - half * Derivative(K, (x, 2))),
    "high emphasis": line(
        convolved(D3, x**n), blurred(x**n) - half * Derivative(blurred(x**n), (x, 2))
    ),
    "high emphasis, on a polynomial": line(
        convolved(D3, polynomial), blurred(polynomial) - Derivative(blurred(polynomial), x, 2) / 2
    ),
    "high emphasis, on a sine": line(
        convolved(D3, wave), blurred(wave) - Derivative(blurred(wave), x, 2) / 2
    ),
}
LEMMAS = {
    "lemma 1": line(integral(K * x**n), by_parity(n, factorial(n) / (2**n * factorial(n / 2)))),
    "lemma 1, odd": line(integral(K * x ** (2 * p + 1)), 0),
    "lemma 1, even": line(
        integral(K * x ** (2 * p)), factorial(2 * p) / (2 ** (2 * p) * factorial(p))
    ),
    "lemma 1, by a condition": line(
        integral(K * x**n),
        factorial(n) / (2**n * factorial(n / 2)),
        assuming=Eq(Mod(n, 2), 0),
    ),
    "lemma 2": line(integral(K * H(2 * k, x) * x ** (2 * p)), Piecewise((0, p < k), (c, p >= k))),
    "lemma 2, below": line(integral(K * H(2 * k, x) * x ** (2 * p)), 0, assuming=p < k),
    "lemma 2, above": line(
        integral(K * H(2 * k, x) * x ** (2 * p)),
        c,
        sd.hermite_moment(2 * k, 2 * p),
        assuming=p >= k,
    ),
    "lemma 3": line(integral(D(x) * x**k), d, assuming=k <= N),
    "lemma 3, by the kernel": line(D.moment(k), d, assuming=k <= N),
    "lemma 3, odd": line(integral(typed * x ** (2 * p + 1)), 0),
    "lemma 3, the integrand is odd": line(D(-x) * (-x) ** (2 * p + 1), -D(x) * x ** (2 * p + 1)),
    "lemma 3, its proof": line(
        integral(D(x) * x ** (2 * p)),
        integral(typed * x ** (2 * p)),
        Sum(alternating * sd.hermite_moment(2 * i, 2 * p), (i, 0, top)),
        Sum(alternating * c.subs(k, i), (i, 0, p)),
        factorial(2 * p)
        / (2**p * factorial(p))
        * Sum(
            factorial(p) / (factorial(i) * factorial(p - i)) * (-1) ** i * half ** (p - i),
            (i, 0, p),
        ),
        factorial(2 * p) / (2**p * factorial(p)) * (-half) ** p,
        (-1) ** p * factorial(2 * p) / (2 ** (2 * p) * factorial(p)),
        assuming=2 * p <= N,
    ),
    "lemma 3, the sum of integrals": line(
        integral(D(x) * x ** (2 * p)),
        Sum(alternating * integral(K * H(2 * i, x) * x ** (2 * p)), (i, 0, top)),
    ),
    "lemma 3, at any width": line(
        integral(sd.Kernel(N, t=t)(x) * x ** (2 * p)),
        (-t) ** p * factorial(2 * p) / factorial(p),
        assuming=2 * p <= N,
    ),
}
_weight = 2**n * factorial(n) / (factorial(k) * factorial(n - k)) * (-1) ** k * y ** (n - k)
_even = (-1) ** (2 * m) * 2**n / (factorial(2 * m) * factorial(n - 2 * m)) * y ** (n - 2 * m)
_last = (-1) ** m / (factorial(m) * factorial(n - 2 * m)) * 2 ** (n - 2 * m) * y ** (n - 2 * m)
PROOF = {
    "proof of the theorem": line(
        convolved(D, 2**n * y**n, y),
        integral(2**n * D(x) * (y - x) ** n),
        integral(2**n * D(x) * Sum((-1) ** k * binomial(n, k) * y ** (n - k) * x**k, (k, 0, n))),
        Sum(_weight * d, (k, 0, n)),
        factorial(n)
        * Sum(
            _even * (-1) ** m * factorial(2 * m) / (2 ** (2 * m) * factorial(m)),
            (m, 0, floor(n / 2)),
        ),
        factorial(n) * Sum(_last, (m, 0, floor(n / 2))),
        H(n, y),
        assuming=n <= N,
    ),
    "proof of the theorem, with the moments as integrals": line(
        integral(2**n * typed * (y - x) ** n),
        Sum(_weight * integral(D(x) * x**k), (k, 0, n)),
        Sum(_weight * D.moment(k), (k, 0, n)),
        assuming=n <= N,
    ),
}
_coefficient = (-1) ** k / (sqrt(pi) * factorial(k) * 2**k)
OBSERVATION_2 = {
    "transform of one term": line(
        fourier(weight * H(2 * k, x)),
        fourier((-1) ** (2 * k) * rodrigues(2 * k)),
        (I * omega) ** (2 * k) * sqrt(pi) * exp(-(omega**2) / 4),
    ),
    "transform of the kernel": line(
        fourier(D(x)),
        Sum(_coefficient * fourier(weight * H(2 * k, x)), (k, 0, top)),
        Sum(
            _coefficient * (-1) ** k * omega ** (2 * k) * sqrt(pi) * exp(-(omega**2) / 4),
            (k, 0, top),
        ),
        exp(-(omega**2) / 4) * partial_series,
        D.multiplier,
    ),
    "transform, by the cosine": line(
        integral(typed * cos(omega * x)), exp(-(omega**2) / 4) * partial_series
    ),
    "observation 2": line(
        Limit(D.multiplier, N, oo),
        exp(-(omega**2) / 4) * Limit(partial_series, N, oo),
        exp(-(omega**2) / 4) * exp(omega**2 / 2),
        exp(omega**2 / 4),
    ),
    "observation 2, from the integral": line(Limit(fourier(D(x)), N, oo), exp(omega**2 / 4)),
    "observation 2, as a series": line(
        exp(-(omega**2) / 4) * Sum((omega**2 / 2) ** k / factorial(k), (k, 0, oo)),
        exp(omega**2 / 4),
    ),
    "observation 2, at any width": line(
        Limit(sd.Kernel(N, t=t).multiplier, N, oo), exp(t * omega**2)
    ),
}
KERNEL = {
    "Laguerre's form, typed": line(D, K * Sum(2**k * assoc_laguerre(k, -half, x**2), (k, 0, top))),
    "operator form, typed": line(
        D, Sum((-half) ** k / factorial(k) * Derivative(K, (x, 2 * k)), (k, 0, top))
    ),
    "the kernel, scaled": line(sd.Kernel(N, t=t), D(x / (2 * sqrt(t))) / (2 * sqrt(t))),
    "odd orders add nothing": line(sd.Kernel(2 * m + 1), sd.Kernel(2 * m)),
} | {
    f"{form} form of {kernel}": line(
        fourier(kernel(x)) if form == "multiplier" else kernel, formula(kernel, form)
    )
    for kernel in (D, sd.Kernel(N, t=t), sd.Kernel(N, sigma=sigma), sd.Kernel(9))
    for form in FORMS
}

LINES = SINE | HERMITE | OBSERVATION_1 | THEOREM | LEMMAS | PROOF | OBSERVATION_2 | KERNEL
