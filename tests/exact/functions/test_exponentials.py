import numpy as np
import pytest
import sympy
from sympy import I, Rational, cos, cosh, exp, sin, sinh, sqrt
from sympy.abc import A, a, omega, t, x, y, z

import symdeblur as sd


def quadrature(f, variables, covariance, point, nodes=60):
    """The blur at a point, by Gauss–Hermite quadrature."""
    u, w = np.polynomial.hermite_e.hermegauss(nodes)
    grid = np.array(np.meshgrid(*[u] * len(variables))).reshape(len(variables), -1)
    weights = np.prod(np.meshgrid(*[w / w.sum()] * len(variables)), axis=0).ravel()
    points = np.array(point)[:, None] + np.linalg.cholesky(np.array(covariance, float)) @ grid
    return sympy.lambdify(variables, f)(*points.astype(complex)) @ weights


def at(f, variables, point):
    return complex(f.evalf(subs=dict(zip(variables, point, strict=True))))


WAVES = [
    x**3 * exp(2 * x) - x**2,
    (1 + x) * sin(3 * x + 1),
    cos(x) ** 2 * sin(x / 2),
    x * cosh(x) + sinh(2 * x - 1),
    2**x,
    x**2 * exp(-((x - 1) ** 2) / 3),
    exp(x**2 / 4),
    exp(-(x**2) / 2) * cos(2 * x),
    exp(I * x + sqrt(2) * x),
    cos(x**2 / 2),
]


@pytest.mark.parametrize("f", WAVES, ids=str)
def test_blur_is_the_gaussian_integral_and_deblur_undoes_it(f):
    blurred = sd.blur(f)
    assert not blurred.has(sympy.Integral, sympy.Float)
    assert at(blurred, [x], [0.7]) == pytest.approx(quadrature(f, [x], [[0.5]], [0.7]), rel=1e-11)
    assert at(sd.deblur(blurred), [x], [0.7]) == pytest.approx(at(f, [x], [0.7]), rel=1e-12)


def test_sines_keep_their_form():
    assert sd.deblur(A * sin(omega * x), x, t=t) == A * exp(omega**2 * t) * sin(omega * x)
    assert sd.blur(cosh(2 * x)) == sympy.E * cosh(2 * x)
    assert sd.deblur(sd.blur(cos(x**2))) == cos(x**2)


def test_gaussians_add_their_variances():
    assert sd.blur(sd.gaussian(x, y, sigma=3), sigma=4) == sd.gaussian(x, y, sigma=5)
    assert sd.deblur(sd.gaussian(x, sigma=5), sigma=4) == sd.gaussian(x, sigma=3)
    general = sd.blur(sd.gaussian(x, t=a), x, t=t)
    assert sympy.simplify(general.subs({a: 2, t: 3}) - sd.gaussian(x, t=5)) == 0


def test_a_covariance_acts_on_coupled_waves():
    f = x * y * exp(-(x**2) / 4 + x * y / 5 - y**2 / 3) * cos(x - y)
    covariance, point = [[1, Rational(1, 2)], [Rational(1, 2), Rational(3, 4)]], [0.3, -0.8]
    expected = quadrature(f, [x, y], covariance, point)
    assert at(sd.blur(f, covariance=covariance), [x, y], point) == pytest.approx(
        expected, rel=1e-10
    )


def test_the_root_of_a_complex_determinant_is_on_the_continuous_branch():
    # Along the axes of the quadratic, each factor 1 − iλ/2 has its principal root.
    quadratic = sympy.Matrix([[20, 2, 0], [2, 24, 2], [0, 2, 28]])
    v = sympy.Matrix([x, y, z])
    blurred = sd.blur(exp(I * v.dot(quadratic * v) / 2))
    expected = np.prod((1 - 0.5j * np.linalg.eigvalsh(np.array(quadratic, float))) ** -0.5)
    assert at(blurred, [x, y, z], [0, 0, 0]) == pytest.approx(expected, rel=1e-12)


def test_convolution_scales_a_sine_by_the_multiplier():
    kernel = sd.Kernel(7, sigma=2)
    result = sd.convolve(kernel, sin(omega * x), x)
    assert sympy.expand(result - kernel.multiplier * sin(omega * x)) == 0


def test_convolution_with_a_gaussian_is_the_integral():
    g, kernel = x * exp(-(x**2) / 2), sd.Kernel(5)
    integrand = kernel.polynomial.as_expr().subs(x, 0.4 - x) * g
    expected = quadrature(integrand, [x], [[0.5]], [0.4])
    assert at(sd.convolve(kernel, g), [x], [0.4]) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    "f", [exp(-2 * x**2), x + exp(-(x**2) / 9 - 2 * y**2), exp(-(x**2)) * sin(x)], ids=str
)
def test_a_gaussian_cannot_be_deblurred_beyond_zero_width(f):
    with pytest.raises(ValueError, match="zero width or beyond"):
        sd.deblur(f)


def test_a_divergent_blur_is_refused():
    with pytest.raises(ValueError, match="the integral diverges"):
        sd.blur(exp(x**2))


@pytest.mark.parametrize(
    "f",
    [
        1 / x,
        sqrt(x),
        sqrt(abs(x)),
        exp(x**3),
        sin(exp(x)),
        x**x,
        sympy.tan(x),
        sympy.Function("f")(x),
    ],
    ids=str,
)
def test_a_function_outside_the_class_is_named(f):
    with pytest.raises(ValueError, match="no exact result for"):
        sd.deblur(1 + f)


def test_too_many_exponentials_are_refused():
    with pytest.raises(ValueError, match="above the limit"):
        sd.blur(sympy.Mul(*(sin(sqrt(p) * x) for p in sympy.primerange(100))))


@pytest.mark.parametrize(
    "f",
    [
        sin(x) * cos(y),
        x * sin(x + 1) * cosh(y) * exp(-(z**2)),
        exp(-(x**2)) * cosh(x),
        exp(x) * cosh(x),
        cosh(x**2 / 4),
        sin(x + I),
        sin((1 + I) * x),
        sin(x) + cos(x + 1) + cosh(x) + sinh(x + 1),
        sd.Kernel(5).expr,
    ],
    ids=str,
)
def test_a_round_trip_gives_back_the_very_expression(f):
    variables = sorted(f.free_symbols, key=str)
    point, covariance = [0.7, -0.4, 0.2][: len(variables)], np.eye(len(variables)) / 2
    expected = quadrature(f, variables, covariance, point, nodes=40)
    assert at(sd.blur(f), variables, point) == pytest.approx(expected, rel=1e-10)
    assert sd.deblur(sd.blur(f)) == f


@pytest.mark.parametrize("f", [sin(x) * cos(y), x * exp(I * sqrt(2) * y**2 / 9)], ids=str)
def test_a_covariance_couples_factors_in_different_variables(f):
    covariance, point = [[1, 0.5], [0.5, 1]], [0.3, -0.8]
    expected = quadrature(f, [x, y], covariance, point)
    assert at(sd.blur(f, covariance=covariance), [x, y], point) == pytest.approx(expected)


@pytest.mark.parametrize("variables", [(x,), (x, y)])
def test_symbolic_widths_add_in_the_form_that_gaussian_gives(variables):
    narrow, wide = sd.gaussian(*variables, t=a), sd.gaussian(*variables, t=a + t)
    assert sd.blur(narrow, *variables, t=t) == wide
    assert sd.deblur(wide, *variables, t=t).expand() == narrow.expand()


@pytest.mark.parametrize("value", [2, -5, -3 + I, 1 - 2 * I])
def test_a_symbolic_width_keeps_the_branch_at_negative_and_complex_values(value):
    general = sd.blur(exp(-(x**2) / a), x, t=t).subs({a: value, t: Rational(1, 4)})
    expected = quadrature(exp(-(x**2) / value), [x], [[0.5]], [0.7])
    assert at(general, [x], [0.7]) == pytest.approx(expected, rel=1e-10)


def test_a_gaussian_takes_a_covariance_of_six_symbols():
    general = sympy.Matrix(3, 3, lambda i, j: sympy.Symbol(f"s{min(i, j)}{max(i, j)}"))
    special, point = sympy.Matrix([[3, 1, 0], [1, 2, -1], [0, -1, 4]]) / 10, [0.3, -0.8, 0.1]
    f = exp(-(x**2) - y**2 - z**2 / 2)
    blurred = sd.blur(f, covariance=general)
    assert sd.deblur(blurred, covariance=general) == f
    blurred = blurred.xreplace(dict(zip(general, special, strict=True)))
    expected = quadrature(f, [x, y, z], special.tolist(), point, nodes=30)
    assert at(blurred, [x, y, z], point) == pytest.approx(expected, rel=1e-10)


def test_a_kernel_is_a_function_of_its_own_variables_only():
    assert sd.blur(sd.Kernel(0, t=a), t=t) == sd.gaussian(x, t=a + t)
    assert sd.convolve(sd.Kernel(0, t=1), sd.Kernel(0, t=a)) == sd.gaussian(x, t=a + 1)


def test_a_divergent_convolution_names_the_users_function():
    with pytest.raises(ValueError, match=r"^exp\(x\*\*2\) grows too fast"):
        sd.convolve(sd.Kernel(3), exp(x**2))


@pytest.mark.parametrize("f", [2 ** (x + 10**9), x**2000 * sin(x) ** 500], ids=str)
def test_what_would_run_for_hours_is_refused(f):
    with pytest.raises(ValueError, match="above the limit"):
        sd.blur(f)
