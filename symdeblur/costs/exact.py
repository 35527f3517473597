"""Running time and memory of the exact operators, estimated from degrees and counts of terms.

The `exact` layer calls these models before it multiplies anything out, and passes their results
to `limits`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

# FLINT's arithmetic on polynomials gets through about this many bits of coefficients a second.
_FLINT_BITS_PER_SECOND = 4e9
# Handling the exponents of one term costs as much as this many more bits in its coefficient.
_OVERHEAD_BITS_PER_TERM = 100
# SymPy takes about this long to build one term of an expression.
_SECONDS_PER_SYMPY_TERM = 1e-4
# Putting one product of edges or powers into normal form takes about this long.
_SECONDS_PER_PRODUCT = 1.5e-3
# A term of a SymPy sum takes this much memory before its digits, with the copies made on the way.
_BYTES_PER_SYMPY_TERM = 1_000
# Its digits are held this many times: by FLINT, by Python, and in a sum that is being rebuilt.
_COPIES_OF_DIGITS = 3
# A term of a FLINT polynomial takes this much memory before its digits.
_BYTES_PER_FLINT_TERM = 64
# For each term and variable, building a Poly takes an exponent, and a share of the nested lists.
_BYTES_PER_POLY_LEVEL = 100
# In SymPy's k-th derivative of a kernel, a product costs as much as k²/50 plain ones.
_SQUARED_ORDER_PER_PRODUCT = 50
# Each term of a derivative in Leibniz's rule is made, scaled, added and evaluated.
_PASSES_PER_DERIVATIVE = 4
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


def expression_bytes(terms: float, bits: float) -> float:
    """Return the memory of a SymPy sum whose coefficients have `bits` bits on average."""
    return terms * (_BYTES_PER_SYMPY_TERM + _COPIES_OF_DIGITS * bits / 8)


def poly_bytes(terms: float, variables: int) -> float:
    """Return the memory to build a SymPy Poly, whose lists are nested once for each variable."""
    return terms * _BYTES_PER_POLY_LEVEL * (variables + 1)


def expression_seconds(terms: float, products: float = 0) -> float:
    """Return the time to build SymPy terms, which belong to so many products of ridges."""
    return terms * _SECONDS_PER_SYMPY_TERM + products * _SECONDS_PER_PRODUCT


def sympy_diff_seconds(orders: Sequence[int]) -> float:
    """Return the time that SymPy takes to differentiate a kernel, given the order on each axis.

    The product rule makes Π(order + 1) products. SymPy finds each derivative of the Gaussian anew,
    so a product of a high order costs as much as many plain ones.
    """
    products = math.prod(order + 1.0 for order in orders)
    repeats = max(1.0, max(orders, default=0) ** 2 / _SQUARED_ORDER_PER_PRODUCT)
    return products * repeats * len(orders) * _SECONDS_PER_PRODUCT


class TermCounts(NamedTuple):
    """The sizes of the stages in the blur of one polynomial times edges or powers."""

    derivatives: float  # the polynomials that Leibniz's rule makes
    flint_terms: float  # the terms in all of them, which FLINT holds at once
    sympy_terms: float  # the terms that are then built in SymPy
    recurrence_terms: float  # the terms that pass through the recurrence of Hermite polynomials
    bits: float  # the average length of a coefficient


def blur_seconds(counts: Sequence[TermCounts]) -> float:
    """Return the time to blur a sum of terms."""
    seconds = 0.0
    for term in counts:
        in_flint = term.flint_terms + term.recurrence_terms
        seconds += flint_seconds(flint_work(in_flint, term.bits, _PASSES_PER_DERIVATIVE))
        seconds += expression_seconds(term.sympy_terms, term.derivatives)
    return seconds


def blur_bytes(counts: Sequence[TermCounts]) -> float:
    """Return the peak memory to blur a sum of terms. Only their results in SymPy accumulate."""
    in_flint = (term.flint_terms * (_BYTES_PER_FLINT_TERM + term.bits / 8) for term in counts)
    in_sympy = (expression_bytes(term.sympy_terms, term.bits) for term in counts)
    return max(in_flint, default=0) + sum(in_sympy)
