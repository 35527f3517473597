"""Kernels with a window, against their definition by the Fourier transform."""

import pickle

import mpmath
import pytest
import sympy
from sympy import Rational, Symbol, exp, factorial, pi, sqrt
from sympy.abc import w, x

import symdeblur as sd
from symdeblur.cli.main import main
from symdeblur.exact.forms import FORMS, formula

N = Symbol("N", integer=True, nonnegative=True)
WINDOWS = [2, Rational(1, 2), sqrt(2), pi, 1 + sqrt(2), w]
SHAPES = [{}, {"dim": 2}, {"dim": 2, "isotropic": True}, {"dim": 3, "isotropic": True}]


def by_derivatives(kernel, m):
    """e_m(−τΔ) applied to the Gaussian of time w²t, once for each radial factor."""
    time, variables = kernel.window**2 * kernel.t, kernel.variables
    result = exp(-sum(v**2 for v in variables) / (4 * time)) / sqrt(4 * pi * time) ** kernel.dim
    for group in [variables] if kernel.isotropic else [[v] for v in variables]:
        term = result
        for k in range(1, m + 1):
            term = -(time + kernel.t) * sum(term.diff(v, 2) for v in group) / k
            result += term
    return result


def value(expression, symbols):
    point = {symbol: Rational(i + 2, 7) for i, symbol in enumerate(symbols)}
    return float(expression.subs(N, 5).doit().subs(point).subs(w, 3))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("window", WINDOWS, ids=str)
def test_the_kernel_is_the_series_of_derivatives_of_its_gaussian(window, shape):
    kernel = sd.Kernel(5, sigma=1.5, window=window, **shape)
    expected = value(by_derivatives(kernel, 2), kernel.variables)
    own_gaussian = sd.gaussian(*kernel.variables, sigma=kernel.sigma * window)
    symbolic = sd.Kernel(N, sigma=1.5, window=window, **shape)
    for expression in kernel.expr, kernel.polynomial.as_expr() * own_gaussian, symbolic.expr:
        assert value(expression, kernel.variables) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("order", [5, N])
@pytest.mark.parametrize("shape", SHAPES[::2], ids=str)
@pytest.mark.parametrize("window", [2, w], ids=str)
def test_all_five_forms_agree(window, shape, order):
    kernel = sd.Kernel(order, window=window, **shape)
    reference = sd.Kernel(5, window=window, **shape)
    for form in FORMS:
        if form == "multiplier":
            symbols, expected = kernel.frequencies, reference.multiplier
        elif order == N and shape and form in ("hermite", "operator"):
            continue  # SymPy cannot evaluate a sum whose limits contain another index.
        else:
            symbols, expected = kernel.variables, reference.expr
        found = value(formula(kernel, form), symbols)
        assert found == pytest.approx(value(expected, symbols), rel=1e-12)


def test_the_multiplier_and_the_moments_are_those_of_quadrature():
    kernel = sd.Kernel(5, window=1.5)
    f, line = sympy.lambdify(x, kernel.expr, "mpmath"), mpmath.linspace(-20, 20, 9)
    transform = mpmath.quad(lambda u: f(u) * mpmath.cos(2 * u), line)
    assert float(kernel.multiplier_at(2)) == pytest.approx(float(transform), rel=1e-12)
    for k in 0, 2, 4, 6, 8:
        moment = float(mpmath.quad(lambda u, k=k: f(u) * u**k, line))
        assert float(kernel.moment(k)) == pytest.approx(moment, rel=1e-12)
        general = sd.Kernel(N, window=w).moment(k).subs({N: 5, w: Rational(3, 2)}).doit()
        assert general == kernel.moment(k)


def test_up_to_the_order_the_moments_do_not_depend_on_the_window():
    assert sd.Kernel(5, window=w).moment(4) == factorial(4) / (factorial(2) * 4**2)


def test_point_taps_are_samples_of_the_kernel():
    taps = sd.taps(9, 3, window=2, sampling="point", radius=5)
    kernel = sd.Kernel(9, sigma=3, window=2)
    assert list(taps[5:]) == pytest.approx([float(kernel(j)) for j in range(6)], rel=1e-15)


def test_the_window_is_part_of_the_value():
    kernel = sd.Kernel(9, window=1.5)
    assert repr(kernel) == "Kernel(9, window=3/2)"
    assert pickle.loads(pickle.dumps(kernel)) == kernel != sd.Kernel(9)
    assert pickle.dumps(sd.Kernel(9, window=1.0)) == pickle.dumps(sd.Kernel(9))


def test_every_form_compiles_and_names_the_window(pdflatex):
    kernels = [
        sd.Kernel(order, window=window, **shape)
        for order in (9, N)
        for window in (2, w, pi)
        for shape in SHAPES[:3]
    ]
    formulas = [sd.latex(kernel, form) for kernel in kernels for form in FORMS]
    assert formulas[0].count("D_{9}^{(2)}") == 1
    displays = [rf"\[{source}\]" for source in formulas]
    assert "Overfull" not in pdflatex("\n\n".join(displays))


def test_the_commands_take_a_window(capsys):
    assert main(["kernel", "3", "--window", "w"]) == 0
    printed = sympy.sympify(capsys.readouterr().out)
    assert sympy.simplify(printed - sd.Kernel(3, window=w).expr) == 0
    assert (
        main(
            [
                "table",
                "3",
                "--window",
                "2",
                "--start",
                "0",
                "--stop",
                "0",
                "--step",
                "1",
                "--dps",
                "8",
            ]
        )
        == 0
    )
    assert mpmath.nstr(13 / (16 * mpmath.sqrt(mpmath.pi)), 8) in capsys.readouterr().out


@pytest.mark.parametrize(
    ("window", "error", "message"),
    [
        (0, ValueError, "window must be positive"),
        (-2, ValueError, "window must be positive"),
        (1j, ValueError, "window must be positive"),
        ("2", TypeError, "window must be a number"),
        (x, ValueError, "one of the kernel's own variables"),
    ],
)
def test_a_bad_window_gets_a_clear_error(window, error, message):
    with pytest.raises(error, match=message):
        sd.Kernel(3, window=window)


def test_a_kernel_too_large_to_write_out_is_refused():
    with pytest.raises(ValueError, match="above the limit of 400"):
        sd.Kernel(5000, window=w)(x)
    with pytest.raises(ValueError, match="number of digits"):
        sd.Kernel(5000, window=Rational(10**500 + 1, 10**500))(x)
