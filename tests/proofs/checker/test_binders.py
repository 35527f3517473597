"""Substitution evaluates nothing and captures nothing."""

import random

import pytest
from sympy import (
    Add,
    Derivative,
    Eq,
    Integral,
    Limit,
    Mul,
    Or,
    Piecewise,
    Pow,
    Product,
    S,
    Subs,
    Sum,
    Tuple,
    hermite_prob,
    oo,
    preorder_traversal,
    symbols,
)

from symdeblur.proofs.checker.binders import (
    bound_variables,
    peel,
    rebuilt,
    renamed_apart,
    substitute,
)

j, k, n = symbols("j k n", integer=True)
x, y = symbols("x y")


def test_a_pole_does_not_cancel():
    result = substitute(x / y, {y: x})
    assert set(result.args) == {x, 1 / x}


def test_a_function_is_not_evaluated():
    assert substitute(hermite_prob(n, x), {x: S.Zero}).args == (n, 0)


def test_conditions_do_not_cancel():
    assert isinstance(substitute(Or(1 / x < 0, 1 / y >= 0), {y: x}), Or)
    assert isinstance(substitute(Eq(x, y), {y: x}), Eq)


def test_the_body_of_a_sum_is_not_evaluated():
    body = Mul(k, 1 / k, Piecewise((1, k > 0), (2, True)), evaluate=False)
    total = rebuilt(Sum(k, (k, 0, j), (j, 0, n)), [body, Tuple(k, 0, j), Tuple(j, 0, n)])
    assert peel(total)[0].function == body
    assert substitute(total, {n: S(3)}).function == body


def test_all_values_are_put_in_at_once():
    assert substitute(Pow(x, y), {x: y, y: x}) == y**x


@pytest.mark.parametrize(
    ("expr", "values", "expected"),
    [
        (Sum(k * n, (k, 1, 3)), {n: k}, 6 * k),
        (Sum(k, (k, 1, k)), {k: S(3)}, 6),
        (Sum(k * j, (k, 1, j), (j, 1, n)), {n: S(2), j: S(7), k: S(7)}, 7),
        (Product(k + n, (k, 1, 2)), {n: k}, (k + 1) * (k + 2)),
        (Integral(x * y, (x, 0, 1)), {y: x}, x / 2),
        (Integral(x, (x, 0, x)), {x: S(2)}, 2),
        (Limit(y + 1 / x, x, oo), {y: x}, x),
        (Subs(x * y, x, 2), {y: x}, 2 * x),
        (Subs(x**2, x, x + 1), {x: S(2)}, 9),
        (Derivative(x**3, x), {x: S(2)}, 12),
        (Derivative(x**2 * y, x), {y: x}, 2 * x**2),
        (Derivative(x**2 * y, x), {x: y}, 2 * y**2),
        (Derivative(x**2 * y, x), {x: y, y: x}, 2 * x * y),
        (Derivative(x**2 * y**3, x, y), {x: y}, 6 * y**3),
    ],
    ids=str,
)
def test_no_symbol_is_captured_and_no_bound_one_replaced(expr, values, expected):
    assert (substitute(expr, values).doit() - expected).expand() == 0


def value(expr, point):
    """Evaluate nested sums by an environment, which cannot capture."""
    if isinstance(expr, Sum):
        *inner, (index, low, high) = expr.limits
        body = Sum(expr.function, *inner) if inner else expr.function
        indices = range(value(low, point), value(high, point) + 1)
        return sum(value(body, point | {index: i}) for i in indices)
    if expr.is_Atom:
        return point[expr] if expr.is_Symbol else int(expr)
    return int(expr.func(*(value(part, point) for part in expr.args)))


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice([j, k, n, S(2)])
    first, second = (random_expression(rng, depth - 1) for _ in range(2))
    if rng.random() < 0.5:
        return Sum(first, (rng.choice([j, k, n]), 1, rng.choice([j, k, n, 2])))
    return rng.choice([Add, Mul])(first, second)


@pytest.mark.parametrize("seed", range(30))
def test_substitution_and_renaming_keep_the_value_of_random_nested_sums(seed):
    rng = random.Random(seed)
    expr, point = random_expression(rng, 4), {j: 1, k: 2, n: 3}
    values = {j: k + 1, n: j}
    moved = point | {symbol: value(new, point) for symbol, new in values.items()}
    assert value(substitute(expr, values), point) == value(expr, moved)

    apart = renamed_apart(expr, expr.free_symbols)
    assert value(apart, point) == value(expr, point)
    for node in preorder_traversal(apart):
        variables = bound_variables(node)
        inner = [v for part in node.args for e in part.atoms(Sum) for v in bound_variables(e)]
        assert len(set(variables)) == len(variables)
        assert set(variables).isdisjoint([*inner, *expr.free_symbols])


def test_the_point_of_a_subs_may_become_a_symbol_of_the_same_name():
    positive = symbols("y", positive=True)
    product = Mul(2, Subs(Derivative(x**3, x), x, y), evaluate=False)
    assert substitute(product, {y: positive}).free_symbols == {positive}
