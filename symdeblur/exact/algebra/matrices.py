"""The linear algebra that Gaussian integrals need, on small matrices with symbolic entries.

SymPy's own routines are slow on such matrices, or fail to see that an entry is zero. These keep
every entry in the normal form of `tidy`. The module also checks a user's covariance matrix.
"""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import sympy
from sympy import Dummy, Matrix

from ... import limits
from ...arguments import shown
from ...parameters import Scalar, exact
from .conversion import assemble
from .normal_forms import tidy
from .ring import Ring

# A list of rows, or a matrix of NumPy, SymPy or mpmath.
Covariance: TypeAlias = Iterable[Iterable[Scalar]] | sympy.MatrixBase

# Symbolic pivots grow so fast that a larger symbolic matrix is judged by its diagonal alone.
_MOST_SYMBOLIC_ROWS = 3


def pivot_columns(matrix: Matrix) -> Iterator[Matrix]:
    """Yield each column as Gaussian elimination reaches it, from its pivot downward.

    Rows are never exchanged. A zero pivot is passed over, which is right for a positive
    semidefinite matrix, since the rest of that column is zero too.

    >>> [list(column) for column in pivot_columns(Matrix([[2, 1], [1, 2]]))]
    [[2, 1], [3/2]]
    """
    while matrix.rows:
        column = matrix[:, 0].applyfunc(tidy)
        yield column
        pivot, below = column[0], column[1:, :]
        row, matrix = matrix[0, 1:], matrix[1:, 1:]
        if pivot != 0 and any(entry != 0 for entry in below):
            matrix = (matrix - below * row / pivot).applyfunc(tidy)


def inverse(matrix: Matrix) -> Matrix:
    """Return the inverse, as the adjugate over the determinant.

    Nothing else is divided by, so the result holds for all values of the symbols at which the
    matrix is invertible.
    """
    if matrix.is_diagonal():
        return sympy.diag(*(tidy(1 / tidy(entry)) for entry in matrix.diagonal()))
    # SymPy sorts entries on the way, which fails at √2·i. So each generator goes in as a symbol.
    ring = Ring((), *matrix)
    generators = {Dummy(): generator for generator in ring.generators}
    in_symbols = matrix.applyfunc(lambda entry: assemble(ring(entry).terms(), list(generators)))
    domain_matrix = in_symbols.to_DM()
    adjugate, determinant = domain_matrix.adj_det()
    scale = tidy(1 / tidy(domain_matrix.domain.to_sympy(determinant).xreplace(generators)))
    return adjugate.to_Matrix().applyfunc(lambda entry: tidy(entry.xreplace(generators) * scale))


def covariance_matrix(covariance: Any) -> Matrix:
    """Return a user's covariance as an exact matrix.

    It is refused unless it is square, symmetric, real and, as far as its symbols let one tell,
    positive semidefinite.
    """
    shape = getattr(covariance, "shape", ())
    if len(shape) == 2 and all(isinstance(length, int) for length in shape):
        limits.enforce("the size of the covariance", max(shape), limits.DIMENSIONS)
    rows = _rows_of(covariance)
    limits.enforce("the size of the covariance", len(rows), limits.DIMENSIONS)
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
    """Return False if a real symmetric matrix is shown not to be positive semidefinite."""
    if matrix.free_symbols and matrix.rows > _MOST_SYMBOLIC_ROWS:
        return not any(entry.is_negative for entry in matrix.diagonal())
    for pivot, *below in pivot_columns(matrix):
        if pivot.is_negative or (pivot == 0 and any(entry.is_nonzero for entry in below)):
            return False
    return True


def _rows_of(matrix: Any) -> list[list[Any]]:
    """Return the rows of a matrix of any library as lists, or no rows if it is not a matrix."""
    try:
        if hasattr(matrix, "dtype"):
            # NumPy's tolist() would change what a float32 prints as. A numpy.matrix, whose rows
            # are matrices again, has its plain array in the attribute A.
            matrix = getattr(matrix, "A", matrix)
        elif isinstance(matrix, sympy.MatrixExpr):
            matrix = Matrix(matrix).tolist()
        elif hasattr(matrix, "tolist"):
            matrix = matrix.tolist()
        return [list(row) for row in matrix]
    except (TypeError, ValueError):
        return []
