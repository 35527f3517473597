"""A formula, as a reader sees it, means what the checker verified."""

import itertools
import random
import re

import pytest
import sympy
from sympy import Function, I, Integral, Rational, S, Sum, Symbol, exp, factorial, floor, gamma, pi
from sympy.parsing.sympy_parser import parse_expr

from symdeblur.proofs.writing.layout.latex_printer import to_latex
from symdeblur.proofs.writing.layout.text_printer import to_ascii, to_text
from symdeblur.proofs.writing.notation import Between, Equation, Parity, conditions, tidied

j, k, n = sympy.symbols("j k n", integer=True)
x = Symbol("x")
POINT = {j: 3, k: 2, n: 7, x: Rational(5, 7)}


def written(e):
    return to_text(e).replace("\t", " ")


def reread(source):
    """By the usual rules: a space multiplies, as does a number before a letter."""
    source = re.sub(r" ([-+]) ", r"\1", to_ascii(source)).replace(" ", "*").replace("^", "**")
    source = re.sub(r"(\d)([a-z])", r"\1*\2", source)
    return parse_expr(source, {"Gamma": gamma, **{s.name: s for s in POINT}})


def expressions():
    rng = random.Random(1987)
    indices = [k, n, n - j, (n - j) / 2, k + 1, 2 - n, -k, n / 2 - 1, 2 * k]

    def factor():
        i = rng.choice(indices)
        base = rng.choice([S(-1), S(2), S.Half, I, pi, x, -x, 1 - x, x / 2 - S.Half, -x - n])
        power = rng.choice([i, S(2), S(-1), S.Half, -S.Half, Rational(3, 2)])
        return rng.choice([base**power, base**i, base, gamma(i + 9), exp(-base * (x - i) ** 2)])

    def term():
        return sympy.Mul(Rational(rng.randint(-4, 4), rng.randint(1, 3)), factor(), factor())

    return [rng.choice([term(), term() * factor(), term() + term()]) for _ in range(150)]


def test_a_formula_read_back_has_the_value_of_the_term():
    for e in expressions():
        value = complex(e.subs(POINT))
        for shown in (e, tidied(e)):
            assert complex(reread(written(shown)).subs(POINT)) == pytest.approx(value, 1e-9, 0), e


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (factorial(n) ** 2 / factorial(2 * n), "(n!)²/(2n)!"),
        (3 * 2**n * sympy.sqrt(pi), "3·2^n √π"),
        (x ** (n**k), "x^(n^k)"),
        (2 * Symbol("e3"), "2 e3"),
        (Function("f")(x) * (x + 1), "(x + 1) f(x)"),
        (sympy.hermite(n - 1, x) ** 2, "H_{n−1}(x)²"),
        (x * Sum(k + 1, (k, 0, n)), "x (Σ_{k=0}^n (k + 1))"),
        (Integral(x, (x, 0, 1)), "∫_0^1 x dx"),
        (Integral(x, x), "Integral(x, x)"),
        (Symbol("a + b") * Symbol("I") * I, "I 'I' 'a + b'"),
        (Symbol("two\nlines\x1b"), r"'two\nlines\x1b'"),
    ],
)
def test_what_could_be_misread_is_set_apart(formula, expected):
    assert written(formula) == expected


def test_a_coefficient_is_typeset_before_the_function():
    assert to_latex(Function("E")(n) * (n - 1)).split() == ["(n", "-", r"1)\,", "E(n)"]


def is_true(condition, point):
    if isinstance(condition, Parity):
        return condition.args[0].subs(point) % 2 == condition.args[1]
    if not isinstance(condition, Between | Equation):
        return condition.subs(point)
    values = [side.subs(point) for side in condition.args]
    return values == sorted(values) if isinstance(condition, Between) else values[0] == values[1]


@pytest.mark.parametrize("indices", [(), (k,), (j, k)])
@pytest.mark.parametrize(
    "region",
    [
        (k, n - k - 1, j - k, k - 1),
        (k - 2 * j, j, floor(n / 2) - k, 2 * floor((n - j) / 2) - n + j),
        (k - j - 1, n - k, k - n, 2 - j),
        (n - 2 * floor(n / 2) - 1, k - j + 1),
    ],
)
def test_conditions_describe_the_points_of_their_region(region, indices):
    shown = conditions(region, indices).args
    for values in itertools.product(range(-1, 4), repeat=3):
        point = dict(zip((j, k, n), map(S, values), strict=True))
        inside = all(form.xreplace(point) >= 0 for form in region)
        assert all(is_true(c, point) for c in shown) == inside
