"""Covariances, and the little linear algebra that Gaussian integrals need."""

from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Expr, Matrix, Pow

from ..arguments import shown
from .assembly import to_rational
from .expansion import Ring, expanded
from .values import exact

# Beyond this many terms, factoring a coefficient costs more than its neatness is worth.
_FACTORED_TERMS = 60


def tidy(value: Expr) -> Expr:
    """A scalar in a form where zero shows: multiplied out, or factored if it is a quotient."""
    value = expanded(value)
    divisors = [power for power in value.atoms(Pow) if power.exp.is_negative]
    if not any(d.free_symbols or (d.base.is_Add and d.exp.is_Integer) for d in divisors):
        return value
    if len(sympy.Add.make_args(value)) > _FACTORED_TERMS:
        return value
    if value.is_number and value.is_algebraic:
        return sympy.expand(sympy.radsimp(value))
    return sympy.Mul(*map(_factor, sympy.Mul.make_args(sympy.together(value))))


def _factor(power: Expr) -> Expr:
    """SymPy's `factor`, but by FLINT where only symbols occur: SymPy takes minutes on six."""
    base, n = power.as_base_exp()
    generators = Ring((), base).generators
    if not (base.is_Add and n.is_Integer and generators and all(g.is_Symbol for g in generators)):
        return sympy.factor(power)
    ring = Ring(sympy.Poly(sympy.Add(*generators)).gens)
    content, factors = ring(base).factor()
    return sympy.Mul(to_rational(content) ** n, *(ring.to_expr(f) ** (n * k) for f, k in factors))


def eliminate(matrix: Matrix) -> Iterator[Matrix]:
    """The columns that Gaussian elimination meets, each starting at its pivot.

    A zero pivot is passed over, as is right for a positive semidefinite matrix.
    """
    while matrix.rows:
        column = matrix[:, 0].applyfunc(tidy)
        yield column
        row, matrix = matrix[0, 1:], matrix[1:, 1:]
        if column[0] != 0 and any(entry != 0 for entry in column[1:]):
            matrix = (matrix - column[1:, :] * row / column[0]).applyfunc(tidy)


def inverse(matrix: Matrix) -> Matrix:
    """The inverse, found without dividing by anything but the determinant."""
    if matrix.is_diagonal():
        return sympy.diag(*(tidy(1 / tidy(entry)) for entry in matrix.diagonal()))
    adjugate, determinant = (domain_matrix := matrix.to_DM()).adj_det()
    scale = tidy(1 / tidy(domain_matrix.domain.to_sympy(determinant)))
    return adjugate.to_Matrix().applyfunc(lambda entry: tidy(entry * scale))


def covariance_matrix(covariance: Any) -> Matrix:
    """A user's covariance: square, symmetric, and positive semidefinite as far as can be told."""
    given = covariance
    try:
        if hasattr(given, "dtype"):  # tolist() would change what a float32 prints as
            given = getattr(given, "A", given)
        elif isinstance(given, sympy.MatrixExpr):
            given = Matrix(given).tolist()
        elif hasattr(given, "tolist"):
            given = given.tolist()
        rows = [list(row) for row in given]
    except (TypeError, ValueError):
        rows = []
    if not rows or any(len(row) != len(rows) for row in rows):
        raise ValueError(
            f"covariance must be a square matrix such as [[2, 1], [1, 2]], not {shown(covariance)}"
        )
    matrix = Matrix([[exact("covariance", entry) for entry in row] for row in rows])
    if any(tidy(entry) != 0 for entry in (matrix - matrix.T).values()):
        raise ValueError(
            f"covariance must be exactly symmetric, as (C + C.T)/2 is, not {shown(rows)}"
        )
    if any(entry.is_real is False for entry in matrix.values()) or not may_be_semidefinite(matrix):
        raise ValueError(f"covariance must be real and positive semidefinite, not {shown(rows)}")
    return matrix


def may_be_semidefinite(matrix: Matrix) -> bool:
    """Whether a real symmetric matrix is positive semidefinite, as far as can be told."""
    if matrix.free_symbols and matrix.rows > 3:
        return not any(entry.is_negative for entry in matrix.diagonal())
    return not any(
        pivot.is_negative or (pivot == 0 and any(entry.is_nonzero for entry in below))
        for pivot, *below in eliminate(matrix)
    )
