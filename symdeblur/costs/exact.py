"""Running time of the exact operators, estimated from degrees and counts of terms.

The `exact` layer calls these models before it multiplies anything out, and passes their results
to `limits`.
"""

import math

# FLINT's arithmetic on polynomials gets through about this many bits of coefficients a second.
_FLINT_BITS_PER_SECOND = 4e9
# Handling the exponents of one term costs as much as this many more bits in its coefficient.
_OVERHEAD_BITS_PER_TERM = 100
# SymPy takes about this long to build one term of an expression.
_SECONDS_PER_SYMPY_TERM = 1e-4
# Substituting x + a for x in a polynomial takes about this long, times its degree squared.
_SECONDS_PER_TAYLOR_SHIFT = 3e-6

# A binomial coefficient C(n, k) with k and n − k both above this is beyond every limit.
_LARGEST_BINOMIAL_INDEX = 500
_NEAR_FLOAT_OVERFLOW = 1e300


def monomial_count(degree: int, variables: float) -> float:
    """Return C(degree + variables, degree), the number of monomials up to a total degree.

    The count is a float, and is infinite where it would overflow.

    >>> monomial_count(2, 2)  # 1, x, y, x², xy and y²
    6.0
    """
    smaller, larger = sorted((degree, variables))
    if smaller == 0:
        return 1.0
    if smaller > _LARGEST_BINOMIAL_INDEX or larger > _NEAR_FLOAT_OVERFLOW:
        return math.inf
    return math.prod((larger + i) / i for i in range(1, int(smaller) + 1))


def factorial_bits(n: float) -> float:
    """Return an upper bound on the number of bits of n!."""
    return n * math.log2(n + 1)


def flint_work(terms: float, bits: float, passes: float) -> float:
    """Return the bits that FLINT handles in some passes over a polynomial.

    `bits` is the length of one coefficient. A pass is an operation that visits each term once,
    such as a derivative or a product with one term.
    """
    return passes * terms * (bits + _OVERHEAD_BITS_PER_TERM)


def flint_seconds(work: float) -> float:
    """Return the time that FLINT takes for an amount of `flint_work`."""
    return work / _FLINT_BITS_PER_SECOND


def exponential_sum_seconds(exponentials: float, degree: int) -> float:
    """Return the time to blur a sum of exponentials, each times a polynomial of some degree.

    Each exponential but exp(0) shifts the argument of its polynomial.
    """
    return (exponentials - 1) * degree**2 * _SECONDS_PER_TAYLOR_SHIFT


def ridge_seconds(terms: float, degree: int) -> float:
    """Return the time to blur a polynomial times an edge or a power of symbolic degree.

    Leibniz's rule makes one new polynomial for each degree. Even a single monomial has a blur of
    degree/2 terms, and the derivatives of that blur have degree/4 terms on average.
    """
    return max(terms, degree / 4) * degree * _SECONDS_PER_SYMPY_TERM
