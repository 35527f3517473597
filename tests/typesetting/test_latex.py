import re
from fractions import Fraction

import pytest
import sympy
from sympy import Function, Rational, Symbol, exp, sin, sqrt
from sympy.abc import N, a, b, sigma, t, x, y

from symdeblur import Kernel, blur, latex, table
from symdeblur.exact.forms import FORMS
from symdeblur.typesetting import escape

COMMANDS = r"\input{none} }\undefined{ $\undefined$ \)\undefined\( a%b a#b a&b ^^5cundefined x_ ~"
NAMES = [*COMMANDS.split(), r"x_{\undefined}", r"\undefined", "a\n\nb", "a\tb", "größe", "速度", ""]


def displayed(sources):
    return "\n".join(rf"\[{source}\]" for source in sources)


def test_the_gaussian_and_the_denominator_stand_before_the_ordered_powers():
    # D_9/K = 2x⁸/3 − 32x⁶/3 + 47x⁴ − 58x² + 83/8
    assert latex(Kernel(9)) == (
        r"D_{9}(x) = \frac{e^{- x^{2}}}{24 \sqrt{\pi}} "
        r"\left(249 - 1392 x^{2} + 1128 x^{4} - 256 x^{6} + 16 x^{8}\right)"
    )


def test_a_symbolic_order_gives_the_papers_sum():
    assert latex(Kernel(N), "hermite") == (
        r"D_{N}(x) = \frac{e^{- x^{2}}}{\sqrt{\pi}} "
        r"\sum_{k=0}^{\left\lfloor{N/2}\right\rfloor} \frac{(-1)^{k}}{2^{k} k!} H_{2 k}(x)"
    )


def test_an_isotropic_kernel_is_written_in_its_radius():
    assert latex(Kernel(3, dim=2, isotropic=True)) == (
        r"D_{3}^{\mathrm{iso}}(x, y) = \frac{e^{- r^{2}}}{\pi} \left(3 - 2 r^{2}\right), "
        r"\qquad r^{2} = x^{2} + y^{2}"
    )


def test_many_dimensions_are_shortened_with_dots():
    assert r"D_{3}(x_{1}, \ldots, x_{64}) &= D_{3}(x_{1})\, \cdots\, D_{3}(x_{64})," in latex(
        Kernel(3, dim=64)
    )


@pytest.mark.parametrize(
    ("width", "text"), [(4.714, "4.714"), (0.0123, "0.0123"), (Rational(101, 3), r"\frac{101}{3}")]
)
def test_an_unwieldy_width_keeps_its_letter_and_is_stated_exactly(width, text):
    assert latex(Kernel(3, sigma=width)).endswith(rf"\qquad \sigma = {text}")


@pytest.mark.parametrize(
    ("value", "source"),
    [
        (a**5 * x + x**2 + 1, r"x^{2} + a^{5} x + 1"),
        (1 - x, "1 - x"),
        (sqrt(2) * x / 2, r"\frac{x}{\sqrt{2}}"),
        (2 * 3**x, r"2 \cdot 3^{x}"),
        (exp(-(x**2) / 2), r"e^{- x^{2}/2}"),
        (Symbol("e") * exp(x), r"e \mathrm{e}^{x}"),
        (sympy.Poly(x**2 - y, y, x), "- y + x^{2}"),
        (Fraction(-3, 4), r"- \frac{3}{4}"),
        (exp(-(x**2) + 6 * x - 9), r"e^{- (x - 3)^{2}}"),
        (exp((-(x**2) + 2 * a * x - a**2) / (2 * sigma**2)), r"e^{- (x - a)^{2}/(2 \sigma^{2})}"),
        (exp(-((2 * x - 1) ** 2)), r"e^{- (2 x - 1)^{2}}"),
        (exp(b * x - x**2), r"e^{b x - x^{2}}"),
        (exp(x**2 + x), r"e^{x^{2} + x}"),
        (1 / (2 * sympy.factorial(N)), r"\frac{1}{2 (N!)}"),
        (0.1, r"\frac{1}{10}"),
        (sympy.S.Reals, r"\mathbf{R}"),
    ],
)
def test_expressions_are_set_as_an_author_would(value, source):
    assert latex(value) == source


def test_numbers_beyond_pythons_limit_keep_every_digit():
    assert re.sub(r"\D", "", latex(sympy.Integer(10**5000 - 1) * x)) == "9" * 5000


def test_the_settings_of_init_printing_change_nothing(monkeypatch):
    before = latex(blur(x**4) * sin(x))
    settings = {"mode": "equation", "order": "rev-lex", "fold_func_brackets": True}
    monkeypatch.setattr(sympy.printing.printer.Printer, "_global_settings", settings)
    assert latex(blur(x**4) * sin(x)) == before


def test_a_notebook_shows_the_same_formula():
    assert Kernel(3)._repr_latex_() == rf"$\displaystyle {latex(Kernel(3))}$"


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((Kernel(3), "taylor"), ValueError, "form must be one of 'closed', .* not 'taylor'"),
        ((x, "hermite"), ValueError, "form='hermite' is for a Kernel"),
        (("x**2",), TypeError, "obj must be a Kernel, .* not 'x\\*\\*2'"),
        ((Kernel,), TypeError, "obj must be a Kernel"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        latex(*arguments)


def test_kernels_and_long_formulas_fit_an_article(pdflatex):
    kernels = [
        Kernel(31),
        Kernel(9, sigma=4.714),
        Kernel(13, dim=2, sigma=sigma),
        Kernel(N, dim=3, isotropic=True, t=t),
        Kernel(5, dim=6, isotropic=True, sigma=a + b),
    ]
    long = blur((x + 2 * y) ** 7)
    formulas = [long, sqrt(long), exp(long), a / long, long * exp(-(x**2)) / 7, 7**300 * x]
    formulas.append(abs(long) ** 3)
    sources = [*(latex(D, form) for D in kernels for form in FORMS), *map(latex, formulas)]
    assert "Overfull" not in pdflatex(displayed(sources))


def test_a_blurred_spectral_line_fits_an_article(pdflatex):
    lines = [blur(exp(-(((x - centre) / 0.45) ** 2) / 2)) for centre in (589.0, 589.592)]
    assert "Overfull" not in pdflatex(displayed(map(latex, [*lines, sum(lines)])))


def test_a_long_equation_breaks_at_its_equals_sign():
    left, right = (sum((k + 1) * z**k for k in range(8)) for z in (x, y))
    rows = latex(sympy.Eq(left, right)).splitlines()[1:-1]
    assert rows == [rf"&{latex(left)} \\", rf"&\quad = {latex(right)}"]


def with_name(name):
    symbol = Symbol(name)
    yield Kernel(3, sigma=symbol)
    yield Kernel(symbol)
    yield Function(name)(x) ** 2 + sympy.Dummy(name) + sympy.IndexedBase(symbol)[1] + symbol**2
    yield sympy.MatrixSymbol(name, 2, 2)


@pytest.mark.parametrize("name", NAMES)
def test_no_name_becomes_a_command(name):
    for source in map(latex, with_name(name)):
        assert source.isascii()
        assert not re.search(r"\\input|\\undefined|\^\^|\n\n|(?<!\\)[%#$]", source)


def test_any_name_or_text_compiles(pdflatex):
    text = escape("".join(map(chr, range(256))) + "σ²≤∞ ω₁ ‖f‖ é 速")
    sources = [latex(value) for name in NAMES for value in with_name(name)]
    assert "Missing character" not in pdflatex(displayed([*sources, rf"\text{{{text}}}"]))


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("σ", r"\sigma"),
        (r"\sigma_0", r"\sigma_{0}"),
        ("lambda", r"\lambda"),
        ("x12", "x_{12}"),
        ("t_max", r"t_{\mathrm{max}}"),
        ("xhat", r"\hat{x}"),
        ("x'", r"x^{\prime}"),
    ],
)
def test_ordinary_names_are_mathematics(name, source):
    assert latex(Symbol(name)) == source


KNOWN_NAMES = [r"\sigma_{\mathrm{psf}}", r"\hat{o}", r"\mathcal{L}_{0}^{\ast}", r"x_{\text{a b}}"]


def test_names_of_harmless_commands_are_mathematics(pdflatex):
    for name in KNOWN_NAMES:
        assert latex(sympy.Symbol(name)) == name
    assert latex(sympy.Symbol(r"\Delta t")) == r"\Delta t"
    assert latex(2 * sympy.Symbol(r"\alpha+1")) == r"2 \left(\alpha + 1\right)"
    names = [*KNOWN_NAMES, r"\Delta t", r"\hat\sigma^2", r"\sigma_{\rm psf}", r"\boldsymbol{\mu}'"]
    symbols = list(map(sympy.Symbol, names))
    formulas = [latex(s**2 + sympy.Function(s.name)(s) ** 2) for s in symbols]
    formulas += [latex(Kernel(13, sigma=s)) for s in symbols]
    assert "Overfull" not in pdflatex("".join(rf"\[{formula}\]" for formula in formulas))


@pytest.mark.parametrize(
    "name",
    [
        *(
            r"\hat{\input{a}}",
            r"\hat{o",
            r"\hat{o}}",
            r"\hat",
            r"\hat{o}%",
            r"\hat{o}^^5c",
            r"\hat{$}",
        ),
        *(r"\alpha_1_{\bar x}", r"\text{\def}", r"\alpha\\\beta", r"\bar{x}&", "\\bar{" * 300),
    ],
    ids=lambda name: name[:20],
)
def test_any_other_name_with_a_command_stays_text(name):
    assert latex(sympy.Symbol(name)).startswith(r"\text{\(\backslash\)")


def test_a_falling_factorial_cannot_be_taken_for_a_rising_one():
    assert latex(sympy.ff(N, a)) == r"N^{\underline{a}}"
    assert latex(sympy.ff(N + 1, a) ** 2) == r"\left((N + 1)^{\underline{a}}\right)^{2}"


def test_a_value_of_a_table_is_set_with_its_digits():
    values = table(Kernel(3), [0, 100], dps=5).values
    assert list(map(latex, values)) == ["1.1284", r"-1.2811 \times 10^{-4339}"]


def test_a_matrix_with_too_many_entries_is_refused():
    with pytest.raises(ValueError, match="number of entries"):
        latex(sympy.SparseMatrix(8000, 8000, {}))


def test_an_expression_with_exponentially_many_shared_parts_is_refused():
    f = sympy.Symbol("x")
    for _ in range(40):
        f = sympy.Basic(f, f)
    with pytest.raises(ValueError, match="repeats its subexpressions"):
        latex(f)


def test_a_substitution_shows_where_it_begins():
    f = sympy.Function("f")
    product = exp(x) * sympy.Subs(x * f(x), x, x / 2)
    assert r"\left[x f(x)\right]_{x = x/2}" in latex(product).replace(r"\,", "")
