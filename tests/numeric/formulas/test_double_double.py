import numpy as np
import pytest
from sympy import Symbol, erfc, exp, log, sqrt

from symdeblur.numeric.formulas.compiler import Compiler
from symdeblur.numeric.formulas.double_double import DoubleDoubleArithmetic
from symdeblur.numeric.formulas.graph import Evaluation

X = Symbol("x")
RANDOM = np.random.default_rng(0)
POSITIVE = np.concatenate([RANDOM.uniform(0, 30, 150), 10 ** RANDOM.uniform(-9, 9, 50)])


@pytest.mark.parametrize(
    ("formula", "exact", "points", "accuracy"),
    [
        (exp(X / 3), lambda ref, z: ref.exp(z / 3), RANDOM.uniform(-1500, 1500, 200), 1e-25),
        (exp(X**2) * erfc(X), lambda ref, z: ref.exp(z * z) * ref.erfc(z), POSITIVE, 1e-25),
        (sqrt(X / 7), lambda ref, z: ref.sqrt(z / 7), POSITIVE, 1e-29),
        (1 / (X + sqrt(2)), lambda ref, z: 1 / (z + ref.sqrt(2)), POSITIVE, 1e-29),
        (log(1 + X / 3), lambda ref, z: ref.log(1 + z / 3), POSITIVE, 1e-14),
    ],
)
def test_the_true_error_is_within_the_bound_and_the_bound_is_small(
    reference, formula, exact, points, accuracy
):
    ref, arithmetic = reference(80), DoubleDoubleArithmetic()
    node = Compiler([X], change_basis=False).node(formula)
    with arithmetic.watching():
        result = Evaluation(arithmetic, [points], {}).value(node)
    for point, high, low, bound in zip(points, *np.broadcast_arrays(*result), strict=True):
        expected = exact(ref, ref.mpf(point))
        assert abs(ref.mpf(high) + ref.mpf(low) - expected) <= bound <= accuracy * expected
