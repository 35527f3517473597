import pytest
from flint import fmpq_poly
from sympy import CRootOf, Rational, Symbol, exp, sqrt

from symdeblur.numeric.zeros import vanishes

ROOT = CRootOf(Symbol("x") ** 5 - Symbol("x") - 1, 0)


@pytest.mark.parametrize(
    "one", [ROOT**5 - ROOT, sqrt(ROOT**5 - ROOT), (sqrt(2) + sqrt(3)) ** 2 - 2 * sqrt(6) - 4]
)
def test_a_root_in_disguise_is_told_from_its_neighbours(one):
    polynomial = fmpq_poly([-1, 1])
    assert vanishes(polynomial, one)
    for gap in [Rational(1, 10**300), (sqrt(2) - 1) ** 500, exp(-1000)]:
        assert not vanishes(polynomial, one + gap)


def test_a_close_approximation_of_small_height_is_no_root():
    p, q = 1, 1
    for _ in range(200):
        p, q = p + 2 * q, p + q
    assert not vanishes(fmpq_poly([-p, q]), sqrt(2))
