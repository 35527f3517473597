"""The LaTeX itself is read back as a mathematician would read it, and has the right value."""

import itertools
import re

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, S, Symbol
from sympy.abc import N, a, sigma, t, x, y

from symdeblur import Kernel, blur, latex

TOKEN = re.compile(r"\\[A-Za-z]+|[0-9]+(?:\.[0-9]+)?|\S")
FUNCTIONS = {rf"\{name}": getattr(sympy, name) for name in ["exp", "sin", "cos", "sinh", "cosh"]}
CONSTANTS = {"e": sympy.E, "i": sympy.I, "pi": sympy.pi}
ENDS = {"+", "-", ")", "]", "}", "/", r"\rfloor", ""}


def equations(source):
    """The source without its layout, cut at the commas between equations."""
    source = re.sub(r"\\backslash \\\\\n&(\\quad )+", "", source)
    source = re.sub(r", \\\\\n|, \\qquad", ";", source)
    layout = r"\\(begin|end)\{aligned\}|\\\\|&|\\(quad|left|right|bigg?[lr]|times|cdot)\b|\\,"
    return re.sub(layout, " ", source).split(";")


class Reader:
    """Sums are carried out as they are met, by reading their summand once for each index."""

    def __init__(self, source, values):
        self.tokens, self.at, self.values = [*TOKEN.findall(source), ""], 0, {**CONSTANTS, **values}

    def all(self):
        value = self.sum()
        assert self.tokens[self.at :] == [""]
        return value

    def take(self):
        self.at += 1
        return self.tokens[self.at - 1]

    def accept(self, *tokens):
        found = self.tokens[self.at : self.at + len(tokens)] == list(tokens)
        self.at += len(tokens) * found
        return found

    def until(self, closing):
        value = self.sum()
        assert self.take() == closing
        return value

    def sum(self):
        total = -self.quotient() if self.accept("-") else self.quotient()
        while self.tokens[self.at] in ("+", "-"):
            total += self.quotient() if self.take() == "+" else -self.quotient()
        return total

    def quotient(self):
        value = self.product()
        return value / self.factor() if self.accept("/") else value

    def product(self):
        value = self.factor()
        while self.tokens[self.at] not in ENDS:
            value *= self.factor()
        return value

    def factor(self):
        value = self.atom()
        if self.accept("!"):
            value = sympy.factorial(value)
        return value ** self.atom() if self.accept("^") else value

    def atom(self):
        token = self.take()
        if token[0].isdigit():
            return Rational(token)
        if closing := {"(": ")", "{": "}"}.get(token):
            return self.until(closing)
        if token in FUNCTIONS:
            power = self.atom() if self.accept("^") else 1
            return FUNCTIONS[token](self.atom()) ** power
        name = token.lstrip("\\")
        if special := getattr(self, f"read_{name}", None):
            return special()
        if self.accept("_", "{"):
            name += "_" + self.take()
            assert self.take() == "}"
        return self.values.get(name, Symbol(name))

    def read_frac(self):
        if not (self.accept("{", "d", "^") or self.accept("{", r"\partial", "^")):
            return self.atom() / self.atom()
        order, _, _, _, name = self.atom(), *(self.take() for _ in range(4))
        assert (self.take(), self.atom(), self.take()) == ("^", order, "}")
        return self.product().diff(Symbol(name), order)

    def read_sqrt(self):
        degree = self.until("]") if self.accept("[") else S(2)
        return self.atom() ** (1 / degree)

    def read_binom(self):
        return sympy.binomial(self.atom(), self.atom())

    def read_lfloor(self):
        return sympy.floor(self.until(r"\rfloor"))

    def read_H(self):
        assert self.accept("_")
        return sympy.hermite(self.atom(), self.atom())

    def read_L(self):
        assert self.accept("_")
        degree, alpha = self.atom(), self.atom() if self.accept("^") else 0
        return sympy.assoc_laguerre(degree, alpha, self.atom())

    def read_D(self):
        assert self.accept("_")
        self.atom()
        return self.values["D"](self.atom())

    def read_Delta(self):
        assert self.accept("^")
        times, f = self.atom(), self.product()
        for _ in range(times):
            f = sum(f.diff(axis, 2) for axis in sympy.symbols("x y z"))
        return f

    def read_sum(self):
        assert self.accept("_", "{")
        indices = [self.take()]
        while self.accept("+"):
            indices.append(self.take())
        assert self.accept("=", "0", "}", "^", "{") or self.accept(r"\leq")
        most, start, total = self.until("}"), self.at, 0
        for ks in itertools.product(map(S, range(most + 1)), repeat=len(indices)):
            if sum(ks) <= most:
                self.at = start
                self.values.update(zip(indices, ks, strict=True))
                total += self.product()
        return total


def read_kernel(source, values):
    """The right side of the first equation, with the later ones as definitions."""
    values = dict(values)
    for equation in equations(source.replace(r"\widehat{D}", "D"))[::-1]:
        left, right = equation.split("=", 1)
        value = Reader(right, values).all()
        name = re.search("[A-Za-z]+", left)[0]
        if name == "D":
            values[name] = sympy.Lambda(Symbol("omega" if "omega" in left else "x"), value)
        else:
            values[name] = sympy.sqrt(value) if "^" in left else value
    return value


def assert_same_value(read, expected):
    symbols = sorted(read.free_symbols | expected.free_symbols, key=str)
    point = {symbol: Rational(7 + 4 * n, 13) for n, symbol in enumerate(symbols)}
    left, right = (e.xreplace(point).evalf(40) for e in (read, expected))
    assert abs(left - right) <= 1e-30 * (1 + abs(right))


@pytest.mark.parametrize("form", ["closed", "hermite", "laguerre", "operator", "multiplier"])
@pytest.mark.parametrize(
    ("order", "options"),
    [
        (0, {}),
        (9, {}),
        (13, {"sigma": sigma}),
        (5, {"t": t}),
        (9, {"sigma": 4.714}),
        (3, {"sigma": 0.0123}),
        (3, {"sigma": Rational(1001, 3)}),
        (3, {"t": a + 2}),
        (5, {"sigma": 2}),
        (N, {}),
        (N, {"sigma": sigma}),
        (3, {"dim": 2}),
        (11, {"dim": 2, "t": t}),
        (5, {"dim": 2, "isotropic": True}),
        (N, {"dim": 3, "isotropic": True, "t": t}),
    ],
    ids=str,
)
def test_a_printed_kernel_reads_as_the_kernel(order, options, form):
    read = read_kernel(latex(Kernel(order, **options), form), {"N": S(3)})
    kernel = Kernel(3 if order == N else order, **options)
    assert_same_value(read, kernel.multiplier if form == "multiplier" else kernel.expr)


@pytest.mark.parametrize("order", [31, 90])
def test_no_digit_is_lost_where_lines_break(order):
    series = sum(
        (-1) ** k * sympy.hermite(2 * k, x) / (sympy.factorial(k) * 2**k)
        for k in range(order // 2 + 1)
    )
    read = read_kernel(latex(Kernel(order)), {})
    assert (read * sympy.exp(x**2) * sympy.sqrt(sympy.pi) - series).expand() == 0


LONG = blur((x + 2 * y) ** 7)


@pytest.mark.parametrize(
    "expression",
    [
        *(f(LONG) for f in [sympy.sqrt, sympy.cbrt, sympy.exp, sympy.sin]),
        *(LONG ** Rational(n, 2) for n in [-4, -2, -1, 3, 4]),
        sympy.sin(LONG) ** 2 / 3,
        a - x * LONG / (a + 1),
        a * LONG / (LONG + 1),
        sympy.Mul(Rational(-2, 3), LONG, sympy.exp(-(x**2))),
        x**2 * Rational(7**300, 3**400) - Rational(5**200, 11),
    ],
    ids=itertools.count(),
)
def test_a_broken_formula_keeps_its_meaning(expression):
    source = latex(expression)
    assert "aligned" in source
    assert_same_value(Reader(*equations(source), {}).all(), expression)


GAUSSIANS = [
    blur(sympy.exp(-(((x - 589.0) / 0.45) ** 2) / 2)),
    blur(sympy.exp(-((x - a) ** 2)), x, sigma=Symbol("sigma", positive=True)),
    blur(x * sympy.exp(-((x - 1) ** 2) - x * y - y**2), x, y),
    blur(sympy.cos(x) * sympy.exp(3 * x - x**2)),
    sympy.exp(-t * x**2 + 2 * a * t * x - a**2 * t),
    sympy.exp(-(x**2)) * sympy.exp(2 * x) / 3,
]


@pytest.mark.parametrize("gaussian", GAUSSIANS, ids=itertools.count())
def test_a_completed_square_has_exactly_the_value_of_the_gaussian(gaussian):
    source = latex(gaussian)
    assert re.search(r"\(x [-+] .*\)\^\{2\}", source)
    read = Reader(*equations(source), {s.name: s for s in gaussian.free_symbols}).all()
    exponents = (sum(e.exp for e in f.atoms(sympy.exp)) for f in (read, gaussian))
    assert sympy.cancel(next(exponents) - next(exponents)) == 0
    assert_same_value(*(f.replace(sympy.exp, lambda _: S.One) for f in (read, gaussian)))


LEAVES = st.sampled_from([x, y, a, sigma, sympy.pi, sympy.I, sympy.sqrt(2), S(2), S(-3), S(5) / 6])
EXPONENTS = st.sampled_from([2, 3, -1, -2, S(1) / 2, S(-1) / 2, S(2) / 3, a, -a / 2, 1 / a])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sympy.Add, inner, inner),
        st.builds(sympy.Mul, inner, inner, inner),
        st.builds(sympy.Pow, inner.filter(lambda e: e != 0), EXPONENTS),
        st.builds(lambda f, e: f(e), st.sampled_from([sympy.exp, sympy.sin, sympy.cos]), inner),
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(EXPRESSIONS)
def test_any_printed_expression_reads_as_itself(expression):
    assert_same_value(Reader(*equations(latex(expression)), {}).all(), expression)
