import pytest
import sympy
from sympy import exp, pi, sqrt
from sympy.abc import N, omega, s, x, y

from symdeblur import Kernel, latex
from symdeblur.cli.expressions.parser import parse
from symdeblur.cli.main import main

K = exp(-(x**2)) / sqrt(pi)


@pytest.fixture
def kernel(capsys):
    def output(arguments, *more):
        assert main(["kernel", *arguments.split(), *more]) == 0
        return capsys.readouterr().out

    return output


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("5", (2 * x**4 - 8 * x**2 + sympy.S(7) / 2) * K),
        ("0 --sigma s", exp(-(x**2) / (2 * s**2)) / (sqrt(2 * pi) * s)),
        ("3 --dim 2 --t 0.25", 4 * (1 - x**2) * (1 - y**2) * K * K.subs(x, y)),
        ("3 --dim 2 --isotropic", (3 - 2 * x**2 - 2 * y**2) * K * K.subs(x, y)),
        ("3 --sigma 1/2 --form multiplier", (1 + omega**2 / 4) * exp(-(omega**2) / 8)),
    ],
)
def test_plain_output_is_one_line_that_both_parsers_read(kernel, arguments, expected):
    (line,) = kernel(arguments).splitlines()
    assert (sympy.sympify(line) - expected).expand() == (parse(line) - expected).expand() == 0


@pytest.mark.parametrize("form", ["hermite", "laguerre", "operator"])
def test_sympy_reads_and_evaluates_the_series(kernel, form):
    series = sympy.sympify(kernel(f"N --form {form}")).subs(N, 3)
    assert (series.doit() - (2 - 2 * x**2) * K).expand() == 0
    radial = sympy.sympify(kernel(f"3 --dim 2 --isotropic --form {form}"))
    assert (radial.doit() - (3 - 2 * x**2 - 2 * y**2) * K * K.subs(x, y)).expand() == 0


def test_latex_is_that_of_the_library(kernel):
    expected = latex(Kernel(N, sigma=sympy.Symbol("sigma")), "laguerre")
    assert kernel("N --sigma sigma --form laguerre --latex") == expected + "\n"


def test_plot_draws_the_kernel_or_its_multiplier_and_still_prints(kernel, tmp_path):
    pytest.importorskip("matplotlib")
    paths = {form: tmp_path / f"{form} é.png" for form in ["closed", "multiplier"]}
    for form, path in paths.items():
        assert kernel(f"3 --form {form} --plot", str(path)) == kernel(f"3 --form {form}")
        assert path.read_bytes().startswith(b"\x89PNG")
    assert paths["closed"].read_bytes() != paths["multiplier"].read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-1", "order must be at least 0"),
        ("2.5", "neither a whole number nor a letter"),
        ("5001", "above the limit of 5,000"),
        ("3 --dim 0", "dim must be at least 1"),
        ("3 --sigma 0", "sigma must be positive"),
        ("3 --sigma x", "one of the kernel's own variables"),
        ("3 --form taylor", "invalid choice"),
        ("5000 --sigma 1e-999", "digits in the formula"),
    ],
)
def test_bad_input_gets_one_line(capsys, arguments, message):
    assert main(["kernel", *arguments.split()]) == 2
    output, error = capsys.readouterr()
    assert (output, error.count("\n")) == ("", 1)
    assert message in error
