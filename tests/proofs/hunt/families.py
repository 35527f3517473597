"""Families of claims. Each takes a source of randomness and returns one `Case`.

Most cases are true. Some are what a careless derivation gives, such as a formula used beyond its
range, and the oracle finds out which. A random function is drawn as a Python function, so that it
can be applied to several arguments without SymPy's substitution.
"""

import math

import sympy
from sympy import (
    Abs,
    Derivative,
    DiracDelta,
    Eq,
    Function,
    Heaviside,
    I,
    IndexedBase,
    Integral,
    KroneckerDelta,
    Limit,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    Product,
    Rational,
    S,
    Subs,
    Sum,
    atan,
    binomial,
    cos,
    cosh,
    erf,
    erfc,
    erfi,
    exp,
    factorial,
    floor,
    gamma,
    harmonic,
    hermite,
    log,
    oo,
    pi,
    rf,
    sign,
    sin,
    sinh,
    sqrt,
)

from .cases import Case, Sequence, f, g, i, k, m, n, r, s, t, u, v, w, x, y, z

HALF = S.Half


def small(rng):
    """A small rational number that is not 0."""
    return rng.choice([S(1), S(1), S(2), S(-1), S(3), HALF, -HALF, S(-2)])


def parameter(rng):
    """A number or a symbol, which may be complex."""
    return rng.choice([small(rng), small(rng), x, y, t, z, I, 1 + I, x + I * y, 2 * z, n])


def term_of_index(rng):
    """A random function of an integer."""
    c, a = parameter(rng), small(rng)
    factors = [
        lambda j: j + a,
        lambda j: j**2,
        lambda j: c**j,
        lambda j: (-1) ** j,
        lambda j: 1 / (j + a),
        lambda j: 1 / (j + c),
        lambda j: factorial(j),
        lambda j: 1 / factorial(j - 1),
        lambda j: binomial(m, j),
        lambda j: rf(c, j),
        lambda j: hermite(j, x),
        lambda j: harmonic(j),
        lambda j: floor(j / 2),
        lambda j: Abs(j - m),
        lambda j: Function("b")(j),
        lambda j: IndexedBase("c")[j],
    ]
    chosen = rng.sample(factors, rng.randint(1, 2))
    return lambda j: math.prod(factor(j) for factor in chosen)


def smooth_function(rng):
    """A random product of a power, an exponential, and a wave or an error function."""
    degree, a = rng.choice([0, 0, 1, 1, 2]), rng.choice([1, 1, 1, 2, t])
    c = rng.choice([1, 1, 2, HALF, I, I, 2 * I, 1 + I, y])
    envelope = rng.choice(
        [lambda p: exp(-a * p**2), lambda p: exp(-a * p**2), lambda p: exp(-a * p)]
    )
    last = rng.choice([lambda _: 1, cos, sin, erf, erf, erfc, erfi, cosh])
    return lambda p: p**degree * envelope(p) * last(c * p)


def kinked_function(rng):
    """A random function with a kink or a step, in one of many spellings."""
    c = rng.choice([0, 0, 1, -HALF, y])
    spelling = rng.choice(
        [
            Abs,
            sign,
            Heaviside,
            lambda p: sqrt(p**2),
            lambda p: (p**2) ** Rational(3, 2),
            lambda p: sqrt(p**2) + p,
            lambda p: Max(p, 0),
            lambda p: Min(p, 2 * p),
            lambda p: Piecewise((p, p > 0), (0, True)),
            lambda p: atan(1 / p),
        ]
    )
    return lambda p: spelling(p - c)


def finite_sums(rng):
    j, top = rng.choice([(k, n), (k, n), (i, n), (m, n), (n, n), (k, n + m), (i, i), (i, n - 2)])
    c, d, term = parameter(rng), parameter(rng), term_of_index(rng)
    low = rng.choice([0, 0, 1, 2])
    return rng.choice(
        [
            lambda: Case(Sum(term(j + 1) - term(j), (j, low, top)), term(top + 1) - term(S(low))),
            lambda: Case(Product(term(j + 1) / term(j), (j, 1, top)), term(top + 1) / term(S(1))),
            lambda: Case(Sum(term(j), (j, 0, top)), Sum(term(top - j), (j, 0, top))),
            lambda: Case(Sum(term(j), (j, 0, top + 1)), Sum(term(j), (j, 0, top)) + term(top + 1)),
            lambda: Case(Sum(term(k), (k, 0, m), (m, 0, n)), Sum(term(k), (m, k, n), (k, 0, n))),
            lambda: Case(Sum(term(k) * KroneckerDelta(k, m), (k, 0, n)), term(m), (m <= n,)),
            lambda: Case(
                Sum(binomial(top, j) * c**j * d ** (top - j), (j, 0, top)), (c + d) ** top
            ),
            lambda: Case(Sum(c**j, (j, 0, top)), (1 - c ** (top + 1)) / (1 - c), (Ne(c, 1),)),
            lambda: Case(Sum(binomial(c, k) * binomial(d, n - k), (k, 0, n)), binomial(c + d, n)),
            lambda: Case(Sum((-1) ** k * binomial(n, k), (k, 0, n)), S(0), (n >= 1,)),
            lambda: Case(
                Sum(binomial(n, k) * hermite(k, c) * (2 * d) ** (n - k), (k, 0, n)),
                hermite(n, c + d),
            ),
        ]
    )()


def fundamental_theorem(rng):
    """The integral of a derivative. At an infinite end, the function is assumed to vanish."""
    p = rng.choice([x, x, u, z])
    function = smooth_function(rng)
    low, high = rng.choice([(0, oo), (0, oo), (-oo, oo), (0, 1), (-1, y), (x, 2), (-oo, 1)])
    at_low, at_high = (0 if end in (oo, -oo) else function(S(end)) for end in (low, high))
    derivative = Derivative(function(p), p, evaluate=rng.random() < 0.3)
    return Case(Integral(derivative, (p, low, high)), S(at_high - at_low))


def kinks(rng):
    """Calculus on a function with a kink, as if the formulas on its two sides were all."""
    p, order = rng.choice([x, u, z, z]), rng.choice([1, 2, 2])
    function = kinked_function(rng)
    derivative = Derivative(function(p), (p, order))
    weight = rng.choice([exp(-(p**2)), exp(-Abs(p)), exp(-Abs(p)), p * exp(-(p**2))])
    weighted = Integral(derivative * weight, (p, -oo, oo))
    low, high = S(rng.choice([-2, -1, 0])), S(rng.choice([1, 3]))
    return rng.choice(
        [
            lambda: Case(weighted, S(0)),
            lambda: Case(
                weighted,
                (-1) ** order * Integral(function(p) * weight.diff(p, order), (p, -oo, oo)),
            ),
            lambda: Case(
                Integral(Derivative(function(p), p), (p, low, high)), function(high) - function(low)
            ),
            lambda: Case(Derivative(function(p), (p, 2)), S(0)),
            lambda: Case(
                Integral(function(p), (p, low, high)), Integral(function(-p), (p, -high, -low))
            ),
            lambda: Case(
                Integral(DiracDelta(2 * p - 2 * low) * function(p), (p, -2, 3)), function(low) / 2
            ),
        ]
    )()


def definite_integrals(rng):
    p = rng.choice([x, u, u, z])
    a, b = rng.choice([S(1), S(2), t, t, y, 1 + I]), rng.choice([small(rng), y, w, I * y, I])
    e = rng.choice([n, n, t, t - 1, y, HALF, -HALF, i])
    function = smooth_function(rng)
    line, half_line = (p, -oo, oo), (p, 0, oo)
    return rng.choice(
        [
            lambda: Case(Integral(exp(b * p - a * p**2), line), sqrt(pi / a) * exp(b**2 / (4 * a))),
            lambda: Case(Integral(p**e * exp(-a * p), half_line), gamma(e + 1) / a ** (e + 1)),
            lambda: Case(Integral(p**e * (1 - p) ** m, (p, 0, 1)), factorial(m) / rf(e + 1, m + 1)),
            lambda: Case(Integral(exp(-a * p) * cos(b * p), half_line), a / (a**2 + b**2)),
            lambda: Case(
                Integral(exp(-((p - b) ** 2)) * hermite(n, p), line), sqrt(pi) * (2 * b) ** n
            ),
            lambda: Case(Integral(exp(-(p**2)) * erf(b * p), half_line), atan(b) / sqrt(pi)),
            lambda: Case(Integral(p**e, (p, 0, t)), t ** (e + 1) / (e + 1)),
            lambda: Case(
                Integral(cos(n * p) * cos(m * p), (p, 0, pi)),
                pi / 2 * KroneckerDelta(n, m),
                (n >= 1,),
            ),
            lambda: Case(Integral(function(p + b), line), Integral(function(p), line)),
            lambda: Case(
                Integral(function(a * p), half_line), Integral(function(p), half_line) / a
            ),
            lambda: Case(Integral(p**n * v, (p, 0, v), (v, 0, 1)), 1 / ((n + 1) * (n + 3))),
        ]
    )()


def power_series(rng, c):
    """A power series in c, its sum, and whether it needs |c| < 1."""
    term, total, in_disc = rng.choice(
        [
            (c**k / factorial(k), exp(c), False),
            ((-1) ** k * c ** (2 * k) / factorial(2 * k), cos(c), False),
            (c ** (2 * k + 1) / factorial(2 * k + 1), sinh(c), False),
            (hermite(k, y) * c**k / factorial(k), exp(2 * y * c - c**2), False),
            (c**k, 1 / (1 - c), True),
            (binomial(k + m, k) * c**k, (1 - c) ** (-m - 1), True),
            (binomial(HALF, k) * c**k, sqrt(1 + c), True),
            ((-1) ** k * c ** (k + 1) / (k + 1), log(1 + c), True),
            (c ** (k + 1) / (k + 1), -log(1 - c), True),
            ((-1) ** k * c ** (2 * k + 1) / (2 * k + 1), atan(c), True),
        ]
    )
    return Sum(term, (k, 0, oo)), total, in_disc


def series(rng):
    if rng.random() < 0.15:
        a = rng.choice([1, 2, t, n, y, -3])
        return Case(Sum(1 / ((k + a) * (k + a + 1)), (k, 0, oo)), 1 / S(a))
    c = rng.choice([x, x, x, z, -x, x / 2, I * x, x**2, HALF, S(-1)])
    left, right, in_disc = power_series(rng, c)
    return Case(left, right, (Abs(c) < 1,) if in_disc and c.free_symbols else ())


def series_in_calculus(rng):
    """A series under an integral or a derivative, which may pick out an early or a late term."""
    j = rng.choice([rng.randint(1, 4), rng.randint(5, 34)])
    coefficient = rng.choice([lambda q: 1 / factorial(q), lambda q: 1 / S(4) ** q])
    wave = rng.choice([cos, sin])
    fourier = Sum(coefficient(k) * wave(k * x), (k, 0, oo))
    in_x, total, _ = power_series(rng, x / 4)
    return rng.choice(
        [
            lambda: Case(Integral(wave(j * x) * fourier, (x, 0, pi)), pi / 2 * coefficient(j)),
            lambda: Case(Integral(x * in_x, (x, -1, 1)), Integral(x * total, (x, -1, 1))),
            lambda: Case(Derivative(in_x, x), total.diff(x), (Abs(x) < 1,)),
            lambda: Case(Derivative(fourier, x, 2), -Sum(k**2 * fourier.function, (k, 0, oo))),
            lambda: Case(
                Sum(Integral(x**k * coefficient(k), (x, 0, 1)), (k, 0, oo)),
                Integral(Sum(x**k * coefficient(k), (k, 0, oo)), (x, 0, 1)),
            ),
        ]
    )()


def sequences(rng):
    """A sequence that is defined among the assumptions, and a claim about its members."""
    a = rng.choice([Function("a"), IndexedBase("a").__getitem__])
    index, start = rng.choice([n, n, k]), rng.choice([0, 0, 1])
    first, c = rng.choice([S(0), S(0), S(1), S(2), x, m]), rng.choice([S(1), S(1), S(2), x, S(-1)])
    firsts, step, closed = rng.choice(
        [
            ([first], a(index) + c, lambda j: first + c * (j - start)),
            ([first], a(index) + 1, lambda j: first + j - start),
            ([first], c * a(index), lambda j: first * c ** (j - start)),
            ([first], (index + 1) * a(index), lambda j: first * factorial(j)),
            ([S(0), S(1)], a(index + 1) + a(index), lambda j: sympy.fibonacci(j - start)),
        ]
    )
    given = dict(enumerate(firsts, start))
    if start:  # a member before the recurrence begins
        given[0] = rng.choice([S(5), x, m, n, n])
    assuming = [Eq(a(j), value) for j, value in given.items()]
    assuming += [Eq(a(index + len(firsts)), step)] + ([index >= 1] if start else [])
    if rng.random() < 0.25:  # a further condition, which may contradict the others
        j = rng.choice([0, start, start + 2])
        relation = rng.choice([sympy.Gt, sympy.Ge, sympy.Le, Ne, Eq])
        assuming.append(relation(a(j), given.get(j, closed(S(j))) + rng.choice([0, 0, 1])))
    j = n + start
    left, right = rng.choice(
        [
            (a(j), closed(j)),
            (a(j), closed(j)),
            (a(a(j)), closed(closed(j))),
            (a(0), given[0]),
            (Sum(a(0), (n, 1, m)), Sum(given[0], (n, 1, m))),
            (Sum(a(m), (m, start, j)), Sum(closed(m), (m, start, j))),
        ]
    )
    definition = Sequence(given, index, len(firsts), step)
    return Case(left, right, tuple(assuming), sequences={"a": definition})


def special_values(rng):
    """A polynomial at a special point, which is given by an assumption or by a substitution."""
    alternating = (-1) ** n * factorial(2 * n) / factorial(n)
    polynomial, point, value = rng.choice(
        [
            (hermite(2 * n, x), 0, alternating),
            (sympy.hermite_prob(2 * n, x), 0, alternating / 2**n),
            (sympy.legendre(2 * n, x), 0, alternating / (4**n * factorial(n))),
            (sympy.legendre(n, x), -1, (-1) ** n),
            (sympy.chebyshevt(2 * n, x), 0, (-1) ** n),
            (sympy.chebyshevu(n, x), 1, n + 1),
            (sympy.assoc_laguerre(n, y, x), 0, binomial(n + y, n)),
            (sympy.gegenbauer(n, y, x), 1, rf(2 * y, n) / factorial(n)),
            (
                sympy.gegenbauer(2 * n, x, 0, evaluate=False),
                -1,
                (-1) ** n * rf(-1, n) / factorial(n),
            ),
        ]
    )
    there, ratio = (Eq(x, point),), rng.choice([polynomial / value, value / polynomial])
    return rng.choice(
        [
            lambda: Case(polynomial, value, there),
            lambda: Case(Subs(polynomial, x, point), value),
            lambda: Case(Limit(ratio, n, oo), S(1), there),
            lambda: Case(Limit(2**n * ratio, n, oo), oo, there),
        ]
    )()


def closed_forms(rng):
    """Identities between functions, at arguments for which they may or may not hold."""
    c, d = (rng.choice([x, y, t, z, w, n, i, I * x, -t, x + I * y, i / 2]) for _ in range(2))
    j = rng.choice([n, i, n + m, 2 * n + 1])
    return Case(
        *rng.choice(
            [
                lambda: (sqrt(c**2), rng.choice([c, Abs(c)])),
                lambda: (sqrt(c * d), sqrt(c) * sqrt(d)),
                lambda: (log(c * d), log(c) + log(d)),
                lambda: (log(exp(c), evaluate=False), c),
                lambda: (log(c**2, 2, evaluate=False), 2 * log(c) / log(2)),
                lambda: ((c**d) ** HALF, c ** (d / 2)),
                lambda: (sin(c + d), sin(c) * cos(d) + cos(c) * sin(d)),
                lambda: (sympy.tan(pi * c) * cos(pi * c), sin(pi * c)),
                lambda: (erf(I * c, evaluate=False), I * erfi(c)),
                lambda: (Abs(c) ** 2, c * sympy.conjugate(c)),
                lambda: (gamma(c + 1), c * gamma(c)),
                lambda: (gamma(c) * gamma(1 - c), pi / sin(pi * c)),
                lambda: (binomial(c, j) + binomial(c, j + 1), binomial(c + 1, j + 1)),
                lambda: (binomial(i, j), binomial(i, i - j)),
                lambda: (rf(c, j), gamma(c + j) / gamma(c)),
                lambda: (floor(j / 2) + sympy.ceiling(j / 2), j),
                lambda: (Mod(2 * Mod(j, 3), 5, evaluate=False), 2 * (j - 3 * floor(j / 3))),
                lambda: (Max(j, m) + Min(j, m), j + m),
                lambda: (Derivative(c**j, c), j * c ** (j - 1)),
                lambda: (
                    Derivative(exp(-(x**2)), (x, n)),
                    (-1) ** n * hermite(n, x) * exp(-(x**2)),
                ),
                lambda: (
                    hermite(n + 2, c),
                    2 * c * hermite(n + 1, c) - 2 * (n + 1) * hermite(n, c),
                ),
                lambda: (sympy.digamma(c + 1), harmonic(c) - sympy.EulerGamma),
                lambda: (sympy.besselj(-j, c, evaluate=False), (-1) ** j * sympy.besselj(j, c)),
                lambda: (sympy.frac(c), c - floor(c)),
                lambda: (sympy.asin(c) + sympy.acos(c), pi / 2),
            ]
        )()
    )


def blur(function, time=t, over=u):
    """The Gaussian blur of a Python function, as another."""
    kernel = exp(-(over**2) / (4 * time)) / sqrt(4 * pi * time)
    return lambda p: Integral(kernel * function(p - over), (over, -oo, oo))


def derivative_of(function, order=1):
    return lambda p: Subs(Derivative(function(w), (w, order)), w, p)


def any_function(rng):
    """Lemmas about undefined functions of real variables. Some integrals may diverge."""
    c, time = rng.choice([small(rng), y, y, t]), rng.choice([t, t, S(1), S(1) / 4])
    over = rng.choice([u, u, u, y])
    inner = rng.choice([Abs(x), x**2, 1 / x, sqrt(x**2), exp(x), g(x), sin(x)])
    outer = rng.choice([exp, cos, Abs, g, lambda e: e**2, lambda e: 1 / e])
    blurred, slope = blur(f, time, over), derivative_of(f)
    weight = rng.choice(
        [exp(-(u**2)), exp(-(u**2)), u * exp(-2 * u**2), exp(-u), 1 / (1 + u**2), S(1)]
    )
    ends = rng.choice([(u, -oo, oo), (u, -oo, oo), (u, 0, oo), (u, 0, 1)])
    return Case(
        *rng.choice(
            [
                lambda: (Derivative(blur(f)(x), t), Derivative(blur(f)(x), x, 2)),
                lambda: (blur(blur(f, s, v))(x), blur(f, s + t)(x)),
                lambda: (Derivative(blurred(x), x), blur(slope, time, over)(x)),
                lambda: (blur(lambda p: f(p + c), time, over)(x), blurred(x + c)),
                lambda: (blur(lambda p: f(c * p), time)(x), blur(f, c**2 * time)(c * x)),
                lambda: (blur(lambda p: f(p) + c * g(p))(x), blur(f)(x) + c * blur(g)(x)),
                lambda: (blur(lambda p: p * f(p))(x), x * blur(f)(x) + 2 * t * blur(slope)(x)),
                lambda: (blurred(x), f(x) + time * derivative_of(f, 2)(x)),
                lambda: (blur(lambda p: f(p, y))(x), blur(lambda p: f(y, p))(x)),
                lambda: (Integral(slope(u) * weight, ends), -Integral(f(u) * weight.diff(u), ends)),
                lambda: (
                    Integral(f(u + c) * weight, ends),
                    Integral(f(u) * weight.subs(u, u - c), ends),
                ),
                lambda: (
                    Integral((f(u) - g(u)) * weight, ends) + Integral(g(u) * weight, ends),
                    Integral(f(u) * weight, ends),
                ),
                lambda: (Integral(slope(u), (u, c, x)), f(x) - f(c)),
                lambda: (Derivative(blurred(x), (x, n)), blur(derivative_of(f, n), time, over)(x)),
                lambda: (Derivative(f(c * x), (x, n)), c**n * derivative_of(f, n)(c * x)),
                lambda: (Integral(DiracDelta(c - u, 1) * f(u), ends), slope(c)),
                lambda: (Integral(DiracDelta(u - c) * kinked_function(rng)(u) * f(u), ends), S(0)),
                lambda: (
                    Integral(outer(f(u)) * weight, ends),
                    Integral(outer(f(v)) * weight.subs(u, v), (v, *ends[1:])),
                ),
                lambda: (Integral(Derivative(outer(f(u)) * weight, u), ends), S(0)),
                lambda: (Derivative(f(inner), x), inner.diff(x) * slope(inner)),
                lambda: (
                    Integral(f(x, y), (x, 0, 1), (y, 0, c)),
                    Integral(f(x, y), (y, 0, c), (x, 0, 1)),
                ),
                lambda: (Integral(f(c * u), (u, 0, 1)), Integral(f(u), (u, 0, c)) / c),
                lambda: (Integral(DiracDelta(small(rng) * (u - c)) * f(u), ends), f(c)),
                lambda: (
                    Derivative(Integral(f(x * u) * weight, ends), x),
                    Integral(u * slope(x * u) * weight, ends),
                ),
                lambda: (
                    Derivative(f(x) * g(c * x), x),
                    slope(x) * g(c * x) + c * f(x) * derivative_of(g)(c * x),
                ),
                lambda: (Derivative(f(x, y), x, y), Derivative(f(x, y), y, x)),
                lambda: (
                    Integral(f(exp(u**2)) * exp(-(u**2)), ends),
                    Integral(f(exp(v**2)) * exp(-(v**2)), (v, *ends[1:])),
                ),
            ]
        )()
    )


def signed(rng, depth):
    """An expression that is built as if it were nonnegative, from parts that nearly all are."""
    c = rng.choice([x, y, x - 1, t, r, r, n, i, u, z])
    if depth == 0:
        return rng.choice(
            [
                c**2,
                exp(c),
                t,
                n,
                Abs(c),
                1 + cos(c),
                erfc(c),
                factorial(n),
                r**n,
                binomial(n, m),
                gamma(c),
                erf(r),
                sqrt(c),
                sqrt(t),
                c,
                log(t),
                f(c) ** 2,
            ]
        )
    p, q = signed(rng, depth - 1), signed(rng, rng.randrange(depth))
    low, high = rng.choice([(0, 1), (0, t), (0, y), (0, r), (t, t), (t, 2 * t), (1, t)])
    return rng.choice(
        [
            lambda: p + q,
            lambda: rng.choice([Max, Min])(p, q - 1, evaluate=False),
            lambda: Piecewise((p, x > 0), (q, x < 0), (0, True)),
            lambda: Derivative(p, c) if c.is_Symbol and not c.is_integer else log(1 + p),
            lambda: p * q,
            lambda: p / (q + rng.choice([0, 1])),
            lambda: p ** rng.choice([2, 3, HALF, n, -1]),
            lambda: Sum(p * t**k, (k, rng.choice([0, 1, m]), n)),
            lambda: Integral(p * u**2, (u, low, high)),
            lambda: Integral(p * exp(-(x**2)), (x, -oo, oo)),
        ]
    )()


def inequalities(rng):
    """A weak or a strict inequality, perhaps together with a second bound."""
    c = rng.choice([x, x, t, t, r, r, x**2, t * x**2, -t, n, x - y, 1 / x])
    taylor = Sum(c**k / factorial(k), (k, 0, n))
    response = exp(-c) * taylor
    smaller, larger = rng.choice(
        [
            lambda: (S(0), signed(rng, rng.randint(1, 2))),
            lambda: (c, c + signed(rng, rng.randint(0, 2))),
            lambda: (exp(-c), S(1)),
            lambda: (1 + c, exp(c)),
            lambda: (log(1 + c), c),
            lambda: (sin(c), c),
            lambda: (1 - c**2 / 2, cos(c)),
            lambda: (atan(c), c),
            lambda: (erf(c), rng.choice([S(1), 2 * c / sqrt(pi)])),
            lambda: (2 * c * y, c**2 + y**2),
            lambda: (1 + n * c, (1 + c) ** n),
            lambda: (1 / (1 + c), S(1)),
            lambda: (taylor, exp(c)),
            lambda: (c ** (n + 1), c**n),
            lambda: (c * exp(-c), exp(-1)),
            lambda: (2 * sqrt(c), 1 + c),
            lambda: (1 - 1 / c, log(c)),
            lambda: (c, sympy.tan(c)),
            lambda: (Abs(c + y), Abs(c) + Abs(y)),
            lambda: (response, S(1)),
            lambda: (S(0), response),
            lambda: (1 - response, c ** (n + 1) / factorial(n + 1)),
            lambda: (blur(f)(x) ** 2, blur(lambda p: f(p) ** 2)(x)),
        ]
    )()
    bounds = [c > 0, c >= 0, Ne(c, 0), c > -1, c >= 1, c <= 1, c < 1, Abs(c) <= 1, n >= 1]
    assuming = tuple(rng.sample(bounds, rng.choice([0, 0, 1, 1, 2])))
    also = (sympy.Ge(smaller, 0, evaluate=False),) if rng.random() < 0.15 else ()
    relation = rng.choice(["<=", "<=", "<", ">=", ">"])
    left, right = (smaller, larger) if "<" in relation else (larger, smaller)
    return Case(left, right, assuming, relation, also)


FAMILIES = {
    family.__name__: family
    for family in (
        *(finite_sums, fundamental_theorem, kinks, definite_integrals, series, series_in_calculus),
        *(sequences, special_values, closed_forms, any_function, inequalities),
    )
}
