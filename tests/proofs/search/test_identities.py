"""Textbook identities, typed as a user would type them."""

import pytest
from sympy import (
    Abs,
    Derivative,
    Eq,
    Function,
    I,
    Integral,
    KroneckerDelta,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    S,
    Sum,
    Symbol,
    binomial,
    catalan,
    exp,
    factorial,
    factorial2,
    ff,
    floor,
    gamma,
    hermite,
    oo,
    pi,
    rf,
    sqrt,
    symbols,
)

import symdeblur as sd

j, k, m, n, p = symbols("j k m n p", integer=True, nonnegative=True)
x, y = symbols("x y")
t = Symbol("t", positive=True)
a = Function("a")
half = S.Half
C, F = binomial, factorial


def weighted(f):
    return Integral(exp(-(x**2)) * f, (x, -oo, oo))


def H(index, at=x):
    return hermite(index, at)


def upto(f, high=n, low=0):
    return Sum(f, (k, low, high))


norm = 2**n * F(n) * sqrt(pi)

IDENTITIES = {
    "norm": (weighted(H(n) ** 2), norm),
    "norm, shifted": (weighted(H(n + 3) ** 2), 2 ** (n + 3) * gamma(n + 4) * sqrt(pi)),
    "norm, doubled": (weighted(H(2 * n) ** 2), 16**n * F(n) * gamma(n + half)),
    "norm, far apart": (weighted(H(30 * n) ** 2), norm.subs(n, 30 * n)),
    "norm, of a sum": (weighted(H(m + n) ** 2), norm.subs(n, m + n)),
    "norm, lowered": (weighted(H(n - 1) ** 2), norm / (2 * n), n >= 1),
    "neighbours": (weighted(H(n) * H(n + 2)), 0),
    "even and odd": (weighted(H(2 * m) * H(2 * n + 1)), 0),
    "unequal": (weighted(H(m) * H(n)), 0, Ne(m, n)),
    "piecewise": (weighted(H(m) * H(n)), Piecewise((norm, Eq(m, n)), (0, True))),
    "delta": (weighted(H(2 * m) * H(n)), norm * KroneckerDelta(n, 2 * m)),
    "normalised": (
        weighted(H(m) * H(n) / sqrt(norm) / sqrt(norm.subs(n, m))),
        KroneckerDelta(m, n),
    ),
    "position": (weighted(x * H(n) * H(n + 1)), (n + 1) * norm),
    "second moment": (weighted(x**2 * H(n) ** 2), (n + half) * norm),
    "matrix elements": (
        weighted(x * H(m) * H(n)),
        norm * (KroneckerDelta(m, n - 1) / 2 + (n + 1) * KroneckerDelta(m, n + 1)),
    ),
    "coprime steps": (
        weighted(H(2 * n) * H(3 * m)),
        KroneckerDelta(2 * n, 3 * m) * norm.subs(n, 3 * m),
    ),
    "gamma moment": (weighted(x ** (2 * n)), gamma(n + half)),
    "double factorial": (weighted(x ** (2 * n)), factorial2(2 * n - 1) * sqrt(pi) / 2**n),
    "rising factorial": (weighted(x ** (2 * n)), rf(half, n) * sqrt(pi)),
    "any parity": (weighted(x**n), (1 + (-1) ** n) / 2 * gamma((n + 1) / 2)),
    "remainder": (weighted(x**n), Piecewise((gamma((n + 1) / 2), Eq(Mod(n, 2), 0)), (0, True))),
    "odd moment": (weighted(x ** (2 * n + 1)), 0),
    "leading moment": (weighted(x**n * H(n)), F(n) * sqrt(pi)),
    "next moment": (weighted(x ** (n + 2) * H(n)), F(n + 2) * sqrt(pi) / 4),
    "split power": (weighted(x**n * x**2 * H(n) / F(n)), (n + 1) * (n + 2) * sqrt(pi) / 4),
    "low moments": (weighted(x**m * H(n)), 0, m < n),
    "offset moments": (weighted(x ** (n + 2 * p) * H(n)), F(n + 2 * p) * sqrt(pi) / 4**p / F(p)),
    "lemma 2, by 1/gamma": (
        weighted(x ** (2 * p) * H(2 * m)),
        sqrt(pi) * F(2 * p) / 4 ** (p - m) / F(p - m),
    ),
    "lemma 2, by a binomial": (
        weighted(x ** (2 * p) * H(2 * m)),
        4**m * F(m) * C(p, m) * gamma(p + half),
    ),
    "odd lemma 2": (
        weighted(x ** (2 * p + 1) * H(2 * m + 1)),
        sqrt(pi) * F(2 * p + 1) / 4 ** (p - m) / F(p - m),
        p >= m,
    ),
    "fixed polynomial": (weighted(x ** (2 * n) * H(4)), 16 * n * (n - 1) * gamma(n + half)),
    "mean": (weighted(H(n)), sqrt(pi) * KroneckerDelta(n, 0)),
    "mean, by a power": (weighted(H(n)), sqrt(pi) * 0**n),
    "an irrational factor": (upto(sqrt(pi) * 3**k), sqrt(pi) * (3 ** (n + 1) - 1) / 2),
    "powers of pi": (upto(pi**k), (pi ** (n + 1) - 1) / (pi - 1)),
    "powers of I": (upto(I**k), (1 - I ** (n + 1)) / (1 - I)),
    "powers of a root": (upto(sqrt(2) ** k), (sqrt(2) ** (n + 1) - 1) * (sqrt(2) + 1)),
    "powers of e": (upto(exp(-k / 2)), (1 - exp(-(n + 1) / 2)) / (1 - exp(-half))),
    "a complex row": (upto(k * C(n, k) * I**k), n * I * (1 + I) ** (n - 1)),
    "translated": (weighted(H(n, x + y)), sqrt(pi) * (2 * y) ** n),
    "any width": (
        Integral(x ** (2 * n) * exp(-t * x**2), (x, -oo, oo)),
        gamma(n + half) / t ** (n + half),
    ),
    "squared weight": (weighted(exp(-(x**2)) * H(n) ** 2), 2 ** (n - half) * gamma(n + half)),
    "slope": (Derivative(H(n + 1), x), 2 * (n + 1) * H(n)),
    "Hermite's equation": (Derivative(H(n), (x, 2)) + 2 * n * H(n), 2 * x * Derivative(H(n), x)),
    "value at 0": (H(2 * n, 0), (-1) ** n * F(2 * n) / F(n)),
    "Gauss": (upto(k), n * (n + 1) / 2),
    "squares": (upto(k**2, low=1), n * (n + 1) * (2 * n + 1) / 6),
    "Nicomachus": (upto(k**3), upto(k) ** 2),
    "alternating": (upto((-1) ** k * k), (-1) ** n * floor((n + 1) / 2)),
    "reversed": (upto(k, m, n), (m * (m + 1) - n * (n - 1)) / 2),
    "factorials": (upto(k * F(k)), F(n + 1) - 1),
    "partial fractions": (upto(1 / (k * (k + 1)), low=1), n / (n + 1)),
    "odd fractions": (upto(1 / (4 * k**2 - 1), low=1), n / (2 * n + 1)),
    "powers of two": (upto(2**k), 2 ** (n + 1) - 1),
    "weighted powers": (upto(k / 2**k), 2 - (n + 2) / 2**n),
    "geometric": (upto(x**k), (1 - x ** (n + 1)) / (1 - x), Ne(x, 1)),
    "geometric, above 2": (upto(m**k), (m ** (n + 1) - 1) / (m - 1), m >= 3),
    "geometric, negative": (upto((-m) ** k), (1 - (-m) ** (n + 1)) / (1 + m)),
    "geometric, off both roots": (upto(x**k), (1 - x ** (n + 1)) / (1 - x), Ne(2 * x**2, 2)),
    "shifted fractions": (upto(1 / ((k + x) * (k + x + 1))), 1 / x - 1 / (n + x + 1), x >= 1),
    "geometric, cleared": ((1 - x) * upto(x**k, n - 1), 1 - x**n),
    "difference of powers": ((x - y) * upto(x**k * y ** (n - k)), x ** (n + 1) - y ** (n + 1)),
    "row": (upto(C(n, k)), 2**n),
    "row, too long": (upto(C(n, k), n + m), 2**n),
    "alternating row": (upto((-1) ** k * C(n, k)), KroneckerDelta(n, 0)),
    "alternating row, from 1": (upto((-1) ** k * C(n, k)), 0, n > 0),
    "part of a row": (upto((-1) ** k * C(n, k), m), (-1) ** m * C(n - 1, m)),
    "half a row": (upto(C(2 * n + 1, k)), 4**n),
    "even entries": (upto(C(n, 2 * k), floor(n / 2)), 2 ** (n - 1), n >= 1),
    "mean of a row": (upto(k * C(n, k)), n * 2 ** (n - 1)),
    "variance of a row": (upto(k**2 * C(n, k)), n * (n + 1) * 2 ** (n - 2)),
    "integrated row": (upto(C(n, k) / (k + 1)), (2 ** (n + 1) - 1) / (n + 1)),
    "binomial theorem": (upto(C(n, k) * x**k * y ** (n - k)), (x + y) ** n),
    "integer ratio": (upto(C(n, k) * m**k), (m + 1) ** n),
    "alternating squares": (
        upto((-1) ** k * C(n, k) ** 2),
        Piecewise(((-1) ** (n / 2) * C(n, n / 2), Eq(n % 2, 0)), (0, True)),
    ),
    "lemma 3": (upto(C(p, k) * (-1) ** k * half ** (p - k), p), (-half) ** p),
    "lemma 3, as printed": (
        upto((-1) ** k / (F(k) * 2**k) * F(2 * p) / (2 ** (2 * p - 2 * k) * F(p - k)), p),
        (-1) ** p * F(2 * p) / (4**p * F(p)),
    ),
    "squares of a row": (upto(C(n, k) ** 2), C(2 * n, n)),
    "Vandermonde": (upto(C(m, k) * C(n, p - k), p), C(m + n, p)),
    "Vandermonde, symmetric": (upto(C(m, k) * C(n, k)), C(m + n, n)),
    "Chu-Vandermonde": (upto(C(x, k) * C(y, n - k)), C(x + y, n)),
    "falling powers": (upto(C(n, k) * ff(x, k) * ff(y, n - k)), ff(x + y, n)),
    "differences": (upto((-1) ** k * C(n, k) * C(m + k, p)), (-1) ** n * C(m, p - n)),
    "hockey stick": (upto(C(k, m)), C(n + 1, m + 1)),
    "parallel sum": (upto(C(m + k, k)), C(m + n + 1, n)),
    "subsets of subsets": (upto(C(n, k) * C(k, m)), 2 ** (n - m) * C(n, m)),
    "central convolution": (upto(C(2 * k, k) * C(2 * n - 2 * k, n - k)), 4**n),
    "Catalan": (upto(catalan(k) * catalan(n - k)), catalan(n + 1)),
    "coin": (upto(C(n + k, k) / 2**k), 2**n),
    "beta": (upto((-1) ** k * C(n, k) / (m + k + 1)), F(m) * F(n) / F(m + n + 1)),
    "Dixon": (upto((-1) ** k * C(2 * n, k) ** 3, 2 * n), (-1) ** n * F(3 * n) / F(n) ** 3),
    "harmonic": (upto((-1) ** (k + 1) / k, 2 * n, 1), upto(1 / k, 2 * n, n + 1)),
    "double sum": (Sum(j, (j, 0, k), (k, 0, n)), C(n + 2, 3)),
    "any sequence": (upto(a(k + 1) - a(k)), a(n + 1) - a(0)),
    "Christoffel-Darboux": (
        (x - y) * upto(H(k) * H(k, y) / (2**k * F(k))),
        (H(n + 1) * H(n, y) - H(n) * H(n + 1, y)) / (2 ** (n + 1) * F(n)),
    ),
    "exponential series": (upto(x**k / F(k), oo), exp(x)),
    "Pascal": (C(n + 1, k + 1), C(n, k) + C(n, k + 1)),
    "duplication": (gamma(n + half), F(2 * n) * sqrt(pi) / (4**n * F(n))),
    "double factorials": (factorial2(n) * factorial2(n + 1), F(n + 1)),
    "negative half": (C(-half, n), C(2 * n, n) / (-4) ** n),
    "gamma of a hidden constant": (gamma(n * (n + 1) - n**2 - n + 4), 6),
    "a remainder of a remainder": (Mod(2 * Mod(n, 3), 5, evaluate=False), 2 * Mod(n, 3)),
    "exclusive or": (Piecewise((1, (n > 0) ^ (n > 1)), (0, True)), KroneckerDelta(n, 1)),
    "extremes": (Max(m, n) - Min(m, n), Abs(m - n)),
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_a_textbook_identity_is_proved(name):
    left, right, *assuming = IDENTITIES[name]
    verdict = sd.check(Eq(left, right, evaluate=False), assuming=assuming)
    assert verdict.status == "proved", verdict.reason


def test_a_double_sum_is_split_where_its_inner_index_changes_its_upper_limit():
    """The sum over k is (1 − 1)ʲ/j! for j ≤ n, and lacks its last summand for j = n + 1."""
    summand = (-1) ** k * x**j / (factorial(k) * factorial(j - k) * factorial(n + 1 - j))
    total = Sum(summand, (j, k, n + 1), (k, 0, n))
    assert sd.check(total, (1 - (-x) ** (n + 1)) / factorial(n + 1)).status == "proved"
