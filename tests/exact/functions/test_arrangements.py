"""A region has the same blur however it is typed."""

import pytest
import sympy
from sympy import Abs, Heaviside, Max, Min, Piecewise, Rational, exp, sign
from sympy.abc import a, x, y, z

import symdeblur as sd

POINT = {x: Rational(3, 10), y: Rational(-4, 5), z: Rational(1, 7), a: Rational(3, 2)}


def where(condition, value=1):
    return Piecewise((value, condition), (0, True))


def within(u, half_width=1):
    return Heaviside(u + half_width) - Heaviside(u - half_width)


def value(g):
    return float(g.xreplace(POINT).evalf(20))


SQUARE, DIAMOND = within(x) * within(y), within(x + y) * within(x - y)
QUADRANT = Heaviside(x) * Heaviside(y)
REGIONS = [
    (where(Max(Abs(x), Abs(y)) < 1), SQUARE),
    (where(Min(1 - Abs(x), 1 - Abs(y)) >= 0), SQUARE),
    (where(Max(x**2, y**2) <= 1), SQUARE),
    (where(Abs(x + y) + Abs(x - y) < 2), SQUARE),
    (sign(Max(Abs(x), Abs(y)) - 1), 1 - 2 * SQUARE),
    (Heaviside(1 - Abs(x) - Abs(y)), DIAMOND),
    (where((Abs(x) + Abs(y)) ** 2 < 1), DIAMOND),
    (where((Abs(x) + Abs(y) < 1) & (x < 5)), DIAMOND),
    (Heaviside(a - Abs(x) - Abs(y)), within(x + y, a) * within(x - y, a)),
    (where(Max(Abs(x - 1) / 2, Abs(y)) < a), within(x - 1, 2 * a) * within(y, a)),
    (where(Min(x, y) > 0), QUADRANT),
    (QUADRANT * Heaviside(x + y), QUADRANT),
    (Heaviside(Max(x, y, 0), 0), 1 - Heaviside(-x) * Heaviside(-y)),
    (where(Abs(x) < y), Heaviside(y - x) * Heaviside(y + x)),
    (Max(Abs(x), Abs(y)), (Abs(x + y) + Abs(x - y)) / 2),
    (
        Piecewise((2, Abs(x) + Abs(y) < 1), (1, Max(Abs(x), Abs(y)) < 1), (0, True)),
        SQUARE + DIAMOND,
    ),
    (
        where((x > 0) & (y > x) & (y < 1)) + where((y > 0) & (x > y) & (x < 1)),
        within(2 * x - 1) * within(2 * y - 1),
    ),
    (where(Max(Abs(x), Abs(y)) < 1, x * exp(y)), x * exp(y) * SQUARE),
]


@pytest.mark.parametrize(("typed", "plain"), REGIONS, ids=range(len(REGIONS)))
def test_a_region_is_blurred_like_the_same_one_in_uncoupled_steps(typed, plain):
    assert value(sd.blur(typed, x, y)) == pytest.approx(value(sd.blur(plain, x, y)), rel=1e-14)


@pytest.mark.parametrize(("typed", "plain"), [REGIONS[i] for i in (0, 5, 11)], ids=range(3))
def test_every_operator_takes_such_a_region(typed, plain):
    for operator in (
        lambda f: sd.convolve(sd.Kernel(2, dim=2), f),
        lambda f: sd.convolve(sd.gaussian(x, y).diff(x), f),
        lambda f: sd.project(f, 2),
    ):
        assert value(operator(typed)) == pytest.approx(value(operator(plain)), rel=1e-14)


def test_a_cube_is_the_product_of_its_sides():
    side = (sympy.erf(x + 1) - sympy.erf(x - 1)) / 2
    expected = side * side.subs(x, y) * side.subs(x, z)
    assert value(sd.blur(where(Max(Abs(x), Abs(y), Abs(z)) < 1))) == pytest.approx(value(expected))


def test_the_covariance_decides_which_steps_are_uncoupled():
    wedge, covariance = Heaviside(x) * Heaviside(y - x), [[1, 1], [1, 2]]
    assert sd.blur(wedge * Heaviside(y), covariance=covariance) == sd.blur(
        wedge, covariance=covariance
    )


@pytest.mark.parametrize(
    "f",
    [
        QUADRANT * Heaviside(1 - x - y),
        Max(0, 1 - Abs(x) - Abs(y)),
        Heaviside(1 - Abs(x) - 2 * Abs(y)),
        Heaviside(1 - Abs(x) - Abs(y) - Abs(z)),
    ],
    ids=str,
)
def test_a_corner_that_is_not_square_is_still_refused(f):
    with pytest.raises(ValueError, match="no closed form"):
        sd.blur(f)
