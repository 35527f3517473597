"""The reader gives each vetted function its true values, and rejects what may have none."""

from itertools import product

import mpmath
import pytest
import sympy
from sympy import (
    Abs,
    Derivative,
    Dummy,
    Eq,
    Heaviside,
    I,
    IndexedBase,
    Integral,
    Ne,
    Piecewise,
    S,
    Subs,
    Sum,
    Symbol,
    erf,
    erfc,
    exp,
    factorial,
    gamma,
    hermite,
    oo,
    rf,
    root,
    sqrt,
    symbols,
)

from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.checker.primitives import integration_range, to_sympy
from symdeblur.proofs.checker.reading import VETTED, read

k, m, n = symbols("k m n", integer=True, nonnegative=True)
z = Symbol("z", integer=True)
x, y = symbols("x y")
r = Symbol("r", real=True)
t = Symbol("t", positive=True)

COUNTS = [-2, -1, 0, 1, 2, 3]
NUMBERS = [-3, -1, -S.Half, 0, 1, S(5) / 2]
POINTS = [-1, 0, S(1) / 3, 1, 1 + I]
REALS = POINTS[:-1]


def steps(a, count, direction):
    """The definition of the rising and falling factorials, as a product."""
    if count < 0:
        return 1 / mpmath.fprod(a - direction * j for j in range(1, 1 - int(count)))
    return mpmath.fprod(a + direction * j for j in range(int(count)))


def choose(a, b):
    """A polynomial in a, and 0 for a negative b, where mpmath's binomial may take a limit."""
    if b != int(b):
        return mpmath.gamma(a + 1) * mpmath.rgamma(b + 1) * mpmath.rgamma(a - b + 1)
    return steps(a, b, -1) / mpmath.factorial(b) if b >= 0 else 0


def polynomial(function):
    """At an index that is not negative. mpmath needs a nudge where a parameter is at a pole."""

    def value(n, *arguments):
        *parameters, at = arguments
        nudged = [a + mpmath.mpf(10) ** -30 / (i + 1) for i, a in enumerate(parameters)]
        return function(n, *nudged, at + mpmath.mpf(10) ** -30) if n >= 0 else None

    return value


ORACLES = {
    sympy.exp: (mpmath.exp, POINTS),
    sympy.log: (mpmath.log, POINTS),
    sympy.atan: (mpmath.atan, [*POINTS, I]),
    sympy.sin: (mpmath.sin, POINTS),
    sympy.cos: (mpmath.cos, POINTS),
    sympy.sinh: (mpmath.sinh, POINTS),
    sympy.cosh: (mpmath.cosh, POINTS),
    sympy.tanh: (mpmath.tanh, POINTS),
    sympy.erf: (mpmath.erf, POINTS),
    sympy.erfc: (mpmath.erfc, POINTS),
    sympy.erfi: (mpmath.erfi, POINTS),
    sympy.erf2: (lambda a, b: mpmath.erf(b) - mpmath.erf(a), POINTS, POINTS),
    sympy.fresnelc: (mpmath.fresnelc, POINTS),
    sympy.fresnels: (mpmath.fresnels, POINTS),
    sympy.gamma: (mpmath.gamma, NUMBERS),
    sympy.factorial: (mpmath.factorial, NUMBERS),
    sympy.factorial2: (mpmath.fac2, range(-5, 6)),
    sympy.beta: (mpmath.beta, NUMBERS, NUMBERS),
    sympy.binomial: (choose, NUMBERS, [*COUNTS, S.Half]),
    sympy.rf: (lambda a, count: steps(a, count, 1), NUMBERS, COUNTS),
    sympy.ff: (lambda a, count: steps(a, count, -1), NUMBERS, COUNTS),
    sympy.catalan: (lambda n: mpmath.binomial(2 * n, n) / (n + 1), NUMBERS),
    sympy.uppergamma: (mpmath.gammainc, [-1, 0, S.Half, 2], [-1, 0, 1]),
    sympy.lowergamma: (lambda s, x: mpmath.gammainc(s, 0, x), [-1, 0, S(3) / 2, 2], [-1, 1]),
    sympy.floor: (mpmath.floor, NUMBERS),
    sympy.ceiling: (mpmath.ceil, NUMBERS),
    sympy.Mod: (lambda a, b: a % b, NUMBERS, [-2, 0, 2, 3]),
    sympy.Abs: (abs, POINTS),
    sympy.sign: (mpmath.sign, POINTS),
    sympy.Heaviside: (lambda a, at_zero: at_zero if a == 0 else a > 0, REALS, [0, S.Half]),
    sympy.KroneckerDelta: (lambda a, b: a == b, REALS, REALS),
    sympy.Min: (min, REALS, [-S.Half, 2]),
    sympy.Max: (max, REALS, [-S.Half, 2]),
    sympy.hermite: (polynomial(mpmath.hermite), COUNTS, POINTS),
    sympy.hermite_prob: (
        polynomial(lambda n, x: mpmath.hermite(n, x / mpmath.sqrt(2)) / 2 ** (n / 2)),
        COUNTS,
        POINTS,
    ),
    sympy.laguerre: (polynomial(lambda n, x: mpmath.laguerre(n, 0, x)), COUNTS, POINTS),
    sympy.assoc_laguerre: (polynomial(mpmath.laguerre), COUNTS, NUMBERS, [0, 2]),
    sympy.gegenbauer: (polynomial(mpmath.gegenbauer), [-1, 0, 2, 3], [-1, 0, S.Half], [-1, 0, 2]),
    sympy.jacobi: (polynomial(mpmath.jacobi), [-1, 0, 2], [-2, -1, 1], [-1, S.Half], [-1, 2]),
    sympy.legendre: (mpmath.legendre, COUNTS, POINTS[1:]),
    sympy.chebyshevt: (mpmath.chebyt, COUNTS, POINTS[1:]),
    sympy.chebyshevu: (lambda n, x: mpmath.chebyu(n, x) if n != -1 else 0, COUNTS, [S(1) / 3, 1]),
    sympy.fibonacci: (mpmath.fib, COUNTS),
    sympy.lucas: (lambda n: mpmath.fib(n - 1) + mpmath.fib(n + 1), COUNTS),
    sympy.harmonic: (mpmath.harmonic, COUNTS),
}


def terms_of(side, assuming=S.true):
    return [t for goal in read(Eq(side, 0, evaluate=False), assuming)[0] for t in goal.terms]


def number(terms, point):
    """What terms add up to, with a short sum or an integral at most."""
    total = 0
    for term, index in product(terms, range(5)):
        values = point | dict.fromkeys(term.indices, S(index))
        if (term.indices or not index) and all(g.xreplace(values) >= 0 for g in term.guards):
            body = to_sympy(term.body.xreplace(values))
            for v in term.variables:
                body = S(
                    mpmath.quad(
                        sympy.lambdify(to_sympy(v), body, "mpmath"),
                        list(map(float, integration_range(v))),
                    )
                )
            total += complex(body)
    return total


def unevaluated(function, arguments):
    return sympy.Basic.__new__(function, *arguments)


def test_every_vetted_function_is_tested():
    assert set(ORACLES) == VETTED


@pytest.mark.parametrize("function", ORACLES, ids=lambda function: function.__name__)
def test_a_vetted_function_has_its_true_values_or_is_rejected(function):
    """Each first argument is given as a number, and as a symbol that is an integer if it is one."""
    oracle, *ranges = ORACLES[function]
    agreed = 0
    for first, *others in (map(S, arguments) for arguments in product(*ranges)):
        cases = [(first, S.true, {})] + [(z, Eq(z, first), {z: first})] * first.is_Integer
        for argument, assuming, point in cases:
            make = unevaluated if function not in (sympy.Min, sympy.Max) else lambda f, a: f(*a)
            try:
                terms = terms_of(make(function, [argument, *others]), assuming)
            except Rejected:
                continue
            with mpmath.workdps(60):
                expected = oracle(*(a._to_mpmath(200) for a in (first, *others)))
            assert number(terms, point) == pytest.approx(complex(expected), abs=1e-9), (
                first,
                others,
            )
            agreed += 1
    assert agreed >= 3


@pytest.mark.parametrize(
    "side",
    [
        sympy.zeta(n + 2),
        sympy.assoc_legendre(n, 0, x, evaluate=False),
        sympy.besselj(0, 0, evaluate=False),
        1 / sympy.gegenbauer(1, -1, 1, evaluate=False),
    ],
)
def test_no_other_function_is_evaluated(side):
    with pytest.raises(Rejected, match="no rule covers"):
        terms_of(side)


def test_a_factorial_with_a_negative_count_has_its_pole():
    side = rf(r, -1, evaluate=False) * (r - 1)
    with pytest.raises(Rejected, match="undefined"):
        terms_of(side)
    assert [term.body for term in terms_of(side, Ne(r, 1))] == [1]


@pytest.mark.parametrize(
    "side",
    [
        Sum(Abs(k), (k, -n, n)),
        Sum(k, (k, 0, n - 2)),  # at n = 0 this is minus the term for k = −1
        Sum(Sum(Abs(k), (k, z, n)), (z, -n, n)),
        Integral(exp(-(r**2)) * Sum(k, (k, -1, n)), (r, -oo, oo)),
        *(
            Sum(j, (j, 0, n))
            for kind in ("even", "odd", "prime", "positive", "nonzero", "irrational", "nonpositive")
            for j in [Symbol("j", **{kind: True})]
        ),
        Integral(t, (t, -1, 1)),
        Integral(t, (t, 0, r)),
        Integral(k, (k, 0, 1)),
        Integral(r**2, (r, 0, I)),
        sympy.Limit(1, Symbol("j", even=True), oo),
        Subs(t**2, t, -1),
        Subs(k**2, k, S.Half),
    ],
)
def test_a_bound_symbol_must_keep_its_assumptions(side):
    with pytest.raises(Rejected, match="may leave its own assumptions"):
        terms_of(side)


@pytest.mark.parametrize(
    "side",
    [
        Integral(1 / x, (x, 0, 1)),
        Integral(1 / (1 - x), (x, 0, 1)),
        Integral(x ** (n - 1), (x, 0, 1)),
        Integral(t**r, (t, 0, 1)),
        Integral(t**t * exp(-t), (t, 0, oo)),
        Integral(2**t * exp(-t / 2), (t, 0, oo)),
        Integral(x**t * exp(-x - t), (x, 0, oo), (t, 0, oo)),
        Integral(gamma(t + 1) * exp(-t), (t, 0, oo)),
        Integral(exp(-x), (x, -oo, 0)),
        Integral(exp(-r * x), (x, 0, oo)),
        Integral(exp(-n * x), (x, 0, oo)),
        Integral(exp(I * x), (x, 0, oo)),
        Integral(exp(-x + y * I * x), (x, 0, oo)),
        Integral(exp(-(x**3)), (x, -oo, oo)),
        Integral(exp(-x + 1 / x), (x, 0, oo)),
        Integral(exp(-x - r**2 / x) / x, (x, 0, oo)),
        Integral(exp(-x - 1 / (x + 1)) / x, (x, 0, oo)),
        Integral(exp(-1 / x), (x, 0, oo)),
        Integral(exp(-1 / x) / (1 - x), (x, 0, 1)),
        Integral(exp(-y / x) / x**2, (x, 0, 1), (y, 0, 1)),
        Integral(exp(exp(x) - x**2), (x, 0, oo)),
        Integral(erf(x), (x, 0, oo)),
        Integral(erfc(x), (x, -oo, oo)),
        Integral(erfc(r * x), (x, 0, oo)),
        Integral(erfc(x) * exp(x**2), (x, 0, oo)),
        Integral(erf(I * x) * exp(-(x**2)), (x, 0, oo)),
        Integral(exp(-x * y), (x, 0, oo), (y, 0, 1)),
        Integral(exp(-((x - y) ** 2)), (x, 0, oo), (y, 0, oo)),
        Integral(1 / (x + y) ** 2, (x, 0, 1), (y, 0, 1)),
        Integral(Subs(Derivative(exp(x / t), (x, n)), x, 0), (t, 0, 1)),
        Integral(Derivative(exp(x**2), (x, n)), (x, 0, oo)),
    ],
    ids=str,
)
def test_an_integral_that_may_diverge_is_rejected(side):
    with pytest.raises(Rejected, match="converges absolutely"):
        terms_of(side)


@pytest.mark.parametrize(
    ("side", "assuming"),
    [
        (Integral(1 / (2 * x - 1) ** 2, (x, 0, 1)), True),
        (Integral(sqrt(x), (x, 0, r)), True),
        (Integral(exp(-(r**2)) * Heaviside(x - r), (r, -oo, oo)), True),  # x may not be real
        (Integral(Abs(x), (x, 0, r)), True),
        (Derivative(Abs(r), r, evaluate=False), True),
        (Derivative(exp(x), (x, z)), True),
        (Derivative(1 / x, (x, n)), True),
        (Subs(Derivative(sqrt(x), x), x, 0), True),
        (Piecewise((1, r > 0), (1, True), evaluate=False), True),
        (1 / x, Ne(x**n, 0)),  # 0⁰ is 1
        (gamma(r + 1), r >= -1),
        (sqrt(1 - r**2), Abs(r) <= 2),
        (sqrt(1 - x**2), Abs(x) < 1),
        (sqrt(r - t), r >= t),
        (t**x / x, True),
        (x**t, True),
        (sympy.log(1, t, evaluate=False), True),
        # Differentiated under the sign, these are 0. The first has no value, the second another.
        (Subs(Derivative(Integral(sqrt(x + r**2), (x, 0, 1)), (r, 3)), r, 0), True),
        (
            Subs(Derivative(Integral(root(x + r**4, 4) / root(x, 4) ** 3, (x, 0, 1)), r, r), r, 0),
            True,
        ),
    ],
    ids=str,
)
def test_a_side_that_may_lack_a_value_or_be_discontinuous_is_rejected(side, assuming):
    with pytest.raises(Rejected):
        terms_of(side, S(assuming))


@pytest.mark.parametrize(
    "side",
    [
        Integral(Derivative(Heaviside(r), r), (r, -1, 1)),
        Integral(Derivative(Heaviside(r), r), (r, 0, 1)),
        Integral(Derivative(Abs(r), (r, 2)) * exp(-(r**2)), (r, -oo, oo)),
        Integral(Derivative(sympy.Max(r, 0), (r, n)), (r, -1, 1)),
        Integral(Subs(Derivative(Piecewise((1, r > 0), (0, True)), r), r, t), (t, 0, 1)),
        Integral(Abs(r) * Derivative(Integral(Abs(y), (y, 0, r)), (r, 3)), (r, 0, 1)),
    ],
    ids=str,
)
def test_an_integral_does_not_pass_over_an_impulse(side):
    with pytest.raises(Rejected):
        terms_of(side)


def test_a_smoothed_step_is_differentiated_under_an_integral():
    response = Integral(Heaviside(y) * exp(-((r - y) ** 2)), (y, -oo, oo))
    assert terms_of(Integral(Derivative(response, r), (r, 0, 1)))


@pytest.mark.parametrize("v", [IndexedBase("a")[n], sympy.Function("a", integer=True)(n), n**2])
def test_only_a_symbol_is_bound(v):
    for side in (Subs(v, v, 3), sympy.Limit(v, v, oo)):
        with pytest.raises(Rejected, match="no rule covers"):
            terms_of(side)


def test_a_bound_with_a_floor_is_not_taken_for_a_bound_on_the_symbol():
    """z = 3 is admissible, and the power has z read as a real number."""
    with pytest.raises(Rejected):
        terms_of(z**k / (z - 3), z + sympy.floor(z / 2) > 3)


def test_a_sequence_is_not_mistaken_for_another():
    a, b = IndexedBase("a"), IndexedBase("b")
    assert len({term.body for term in terms_of(a[n] + b[n] + sympy.Function("a")(n))}) == 3
    assert to_sympy(terms_of(a[0])[0].body) == a[0]
    with pytest.raises(Rejected, match="binds the name"):
        terms_of(Subs(a[0], a.label, b.label))


@pytest.mark.parametrize(
    ("side", "message"),
    [
        (factorial(n - 1), "factorial(n - 1) may be undefined"),
        (sympy.hermite_prob(n - 1, x), "hermite_prob(n - 1, x) may be undefined"),
        (Integral(hermite(n, u := Dummy("u")), (u, 1, oo)), "Integral(hermite(n, u), (u, 1, oo))"),
    ],
)
def test_a_rejection_speaks_of_what_was_typed(side, message):
    with pytest.raises(Rejected) as rejection:
        terms_of(side)
    assert message in str(rejection.value)
