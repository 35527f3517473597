"""The blur of F·exp(Q) reduced to a blur of F, by completing the square.

Let Q = −½xᵀAx + bᵀx + c, and M = (I + ΣA)⁻¹. Then the blur of F·exp(Q) with the covariance Σ is

    √det M · exp(c + ½bᵀMΣb + bᵀMx − ½xᵀAMx) · (F blurred with the covariance MΣ)(Mx + MΣb).

The same formula with −Σ in place of Σ undoes the blur. Throughout, `sign` is 1 for the blur and −1
for its inverse. Either exists when all eigenvalues of I + sign·Σ·Re A are positive. `one_term`
calls `complete_square`, and then blurs F. That F is a polynomial, called the *amplitude*, times
*ridges*, which are functions of one linear form each; see `functions.terms`.
"""

from collections.abc import Sequence, Set
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Add, Dummy, Expr, ImmutableMatrix, Matrix, Mul, Symbol, sqrt

from ... import limits
from ...arguments import shown
from ...costs.exact import factorial_bits, flint_work, monomial_count
from ...parameters import square_root
from ..algebra.matrices import inverse, may_be_semidefinite, pivot_columns
from ..algebra.normal_forms import tidy
from ..algebra.ring import Ring, coefficients, expanded
from ..algebra.sizes import Size, rounded
from ..variables import depends, substitute


class CompletedSquare(NamedTuple):
    """The parts of the module's formula that do not depend on F."""

    factor: Expr  # √det M
    exponent: Expr  # c + ½bᵀMΣb + bᵀMx − ½xᵀAMx
    covariance: ImmutableMatrix  # MΣ
    mean: dict[Symbol, Expr]  # Mx + MΣb, as a value for each variable
    m_transposed: ImmutableMatrix  # Mᵀ, which acts on the gradient of a linear form

    def eigenvalue(self, normal: tuple[Expr, ...]) -> Expr | None:
        """Return the eigenvalue of Mᵀ for this vector, or None if it is no eigenvector.

        Substituting the mean multiplies the slope of a ridge with this normal by the eigenvalue.
        Where the integral exists, the eigenvalue has a positive real part, whatever its symbols.
        """
        pairs = list(zip(normal, matrix_times(self.m_transposed, normal), strict=True))
        ratio = next((tidy(after / before) for before, after in pairs if before != 0), None)
        if ratio is None or any(tidy(after - ratio * before) != 0 for before, after in pairs):
            return None
        return ratio

    def enforce_size(self, amplitude: Expr) -> None:
        """Refuse an amplitude for which substituting the mean into its blur would take too long.

        Blur turns a monomial into degree/2 monomials, whose degree is half as high on average.
        """
        at_mean = substitute(amplitude, self.mean)
        size = Ring((), at_mean).size(at_mean)
        degree = Ring(list(self.mean)).size(amplitude).degree
        bits = size.bits + factorial_bits(degree) / 2
        work = flint_work(size.terms, bits, passes=degree / 4)
        Size(size.terms, bits, work=work).enforce_as_expression()


@lru_cache(maxsize=64)
def complete_square(
    exponent: Expr,
    variables: tuple[Symbol, ...],
    covariance: ImmutableMatrix,
    sign: int,
    point: tuple[Expr, ...],
) -> CompletedSquare:
    """Return the parts of the formula for Q = `exponent` at x = `point`, if the integral exists."""
    a, b, c = quadratic_form(exponent, variables)
    signed_covariance = sign * covariance
    m, factor = sympy.eye(len(variables)), sympy.S.One
    if a.values():
        require_convergence(exponent, variables, covariance, sign)
        m = inverse(Matrix(m + signed_covariance * a))
        factor = _root_of_determinant(a, covariance, sign)
    x = Matrix(point)
    new_covariance = (m * signed_covariance).applyfunc(tidy)
    shift = new_covariance * b
    return CompletedSquare(
        factor=factor,
        exponent=c + b.dot(shift / 2 + m * x) - x.dot((a * m).applyfunc(tidy) * x) / 2,
        covariance=new_covariance.as_immutable(),
        mean=dict(zip(variables, m * x + shift, strict=True)),
        m_transposed=m.T.as_immutable(),
    )


@lru_cache(maxsize=64)
def matrix_times(matrix: ImmutableMatrix, vector: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """Return matrix·vector. It is cached, because all the edges of a spline ask for the same."""
    return tuple(map(tidy, matrix * Matrix(vector)))


def quadratic_form(exponent: Expr, variables: Sequence[Symbol]) -> tuple[Matrix, Matrix, Expr]:
    """Return the symmetric matrix A, the vector b and the constant c of −½xᵀAx + bᵀx + c."""
    n = len(variables)
    a, b, c = sympy.zeros(n), sympy.zeros(n, 1), sympy.S.Zero
    for powers, coefficient in coefficients(exponent, variables).items():
        axes = [axis for axis, power in enumerate(powers) for _ in range(power)]  # y² gives [1, 1]
        match axes:
            case [i, j]:
                a[i, j] = a[j, i] = tidy(-coefficient * (2 if i == j else 1))
            case [i]:
                b[i] = coefficient
            case _:
                c = coefficient
    return a, b, c


def require_convergence(
    exponent: Expr, variables: tuple[Symbol, ...], covariance: ImmutableMatrix, sign: int
) -> None:
    """Refuse an exponent whose Gaussian integral does not exist."""
    if converges(exponent, variables, covariance, sign):
        return
    if sign > 0:
        problem = "grows too fast for this blur: over all space the integral diverges"
    else:
        problem = "is no wider than the blur, so deblurring would take it to zero width or beyond"
    raise ValueError(f"{shown(sympy.exp(exponent))} {problem}; use a smaller width")


@lru_cache(maxsize=64)
def converges(
    exponent: Expr, variables: tuple[Symbol, ...], covariance: ImmutableMatrix, sign: int
) -> bool:
    """Return whether the Gaussian integral exists. If that depends on symbols, it is assumed."""
    a, _, _ = quadratic_form(exponent, variables)
    if not a.values():
        return True
    _enforce_determinant_size(a, covariance)
    # An undeclared symbol is positive if a variance is a multiple of its power, and else real.
    widths = {entry.as_coeff_Mul()[1].as_base_exp()[0] for entry in covariance.diagonal()}
    declared = {
        symbol: Dummy(positive=True) if symbol in widths else Dummy(real=True)
        for symbol in a.free_symbols | covariance.free_symbols
        if symbol.is_real is None or (symbol in widths and symbol.is_positive is None)
    }
    real_part = a.xreplace(declared).applyfunc(sympy.re)
    return all(
        pivot.is_positive or (pivot.is_positive is None and not pivot.is_number)
        for pivot in _pivots(real_part, covariance.xreplace(declared), sign)
    )


def _pivots(a: Matrix, covariance: Matrix, sign: int) -> list[Expr]:
    """Return the pivots of I + sign·D·LᵀAL, where Σ = LDLᵀ. Their product is det(I + sign·ΣA).

    That matrix is similar to a symmetric one, whose real part is positive definite when the
    integral exists. Each pivot then has a positive real part.
    """
    is_real_numeric = all(entry.is_number and entry.is_real for entry in a.values())
    if covariance.free_symbols and is_real_numeric and may_be_semidefinite(a):
        # AΣ has the same eigenvalues as ΣA, and a matrix of numbers is faster to decompose.
        a, covariance = covariance, a
    n = a.rows
    diagonal, lower = sympy.zeros(n), sympy.eye(n)
    for i, column in enumerate(pivot_columns(covariance)):
        if column[0] != 0:
            diagonal[i, i], lower[i:, i] = column[0], column / column[0]
    matrix = sympy.eye(n) + sign * diagonal * lower.T * a * lower
    return [column[0] for column in pivot_columns(matrix)]


def _root_of_determinant(a: Matrix, covariance: Matrix, sign: int) -> Expr:
    """Return √det M, on the branch that is continuous from Σ = 0.

    The product of the principal roots of the pivots is always on that branch. For coupled axes,
    the root of their product is shorter. It is on the same branch for real pivots and for two
    complex ones, but three complex ones may together cross the branch cut.
    """
    pivots = _pivots(a, covariance, sign)
    widths = covariance.free_symbols
    are_coupled = not (a.is_diagonal() and covariance.is_diagonal())
    parts_of_a = (part for entry in a.values() for part in sympy.fraction(entry))
    if are_coupled and (a.rows == 2 or all(_is_real(part, widths) for part in parts_of_a)):
        pivots = [tidy(Mul(*pivots))]
    return Mul(*(_reciprocal_root(pivot, widths) for pivot in pivots))


def _reciprocal_root(p: Expr, widths: Set[Symbol]) -> Expr:
    """Return 1/√p, written so that it cancels against the 1/√(1/p) of the inverse operation."""
    if p.is_number:
        return square_root(tidy(1 / p)) if abs(p) < 1 else 1 / square_root(p)
    numerator, denominator = sympy.fraction(p)
    have_equal_imaginary_parts = _is_real(expanded(numerator - denominator), widths)
    if have_equal_imaginary_parts and not (numerator.is_number or denominator.is_number):
        # Both lie on one side of the real axis, or on it with one sign, so the root may be split.
        terms = Add.make_args(expanded(denominator))
        at_zero_width = Add(*(term for term in terms if not depends(term, widths)))
        sign = -1 if at_zero_width.could_extract_minus_sign() else 1
        return square_root(sign * denominator) / square_root(sign * numerator)
    return sqrt(tidy(1 / p)) if numerator.is_number else 1 / sqrt(p)


def _is_real(value: Expr, widths: Set[Symbol]) -> bool:
    """Return whether the value is known to be real, given that the widths are."""
    return bool(value.xreplace({width: Dummy(real=True) for width in widths}).is_real)


def _enforce_determinant_size(a: Matrix, covariance: Matrix) -> None:
    """Refuse matrices for which det(I + ΣA) could have too many terms in their symbols."""
    entries = [*a.values(), *covariance.values()]
    generators = set(Ring((), *entries).generators) - {sympy.I}
    coupled_axes = {i for matrix in (a, covariance) for i, j in matrix.todok() if i != j}
    limits.enforce(
        "the number of monomials in the determinant of this quadratic's symbolic matrix",
        rounded(monomial_count(len(coupled_axes), len(generators))),
        limits.DETERMINANT_TERMS,
    )
