"""Running-time models of certified evaluation, which `numeric` checks before it starts the work.

The unit of work is one product of two balls at the working precision. Every other operation is
counted as a number of such products.
"""

import math
from collections.abc import Mapping

# A product costs a fixed overhead of the interpreter, plus a time that grows like the 1.5th power
# of the precision (between Karatsuba's and Toom's exponents). The reference is 1,000 digits.
_CALL_SECONDS = 2e-7
_REFERENCE_BITS = 3400
_REFERENCE_PRODUCT_SECONDS = 1.5e-6

_PRODUCTS_PER_EXPONENTIAL = 40
_PRODUCTS_PER_COEFFICIENT = 8  # of a kernel's polynomial
_PRODUCTS_PER_ROUNDING = 12  # to scale a ball by a power of ten and read off its digits
_SECONDS_PER_SYMPY_TERM = 1e-3  # to build one term of a formula, check it and compile it
_SECONDS_PER_VALUE = 3e-5  # to handle one point and its value in Python

# Exact arithmetic on fractions: the time for each bit of a short operand, the size in bits that
# stands for the overhead of a call, and the size at which the quadratic cost of products sets in.
_SECONDS_PER_EXACT_BIT = 3e-10
_OVERHEAD_BITS = 10
_QUADRATIC_BITS = 400


def product_seconds(bits: float) -> float:
    """Return the time of one product of two balls with a precision of `bits`."""
    return _CALL_SECONDS + _REFERENCE_PRODUCT_SECONDS * math.pow(bits / _REFERENCE_BITS, 1.5)


def rounding_seconds(count: int, bits: int) -> float:
    """Return the time to round `count` balls to decimal digits and to store them."""
    return count * (_SECONDS_PER_VALUE + _PRODUCTS_PER_ROUNDING * product_seconds(bits))


def kernel_polynomial_seconds(degree: int, ratio_bits: int) -> float:
    """Return the time to build the polynomial of a kernel, whose series has a ratio of such bits.

    Each coefficient has about log2(degree) + ratio_bits bits for each degree, and costs a few
    greatest common divisors of such numbers.
    """
    coefficient_bits = degree * (math.log2(degree + 1) + ratio_bits)
    return degree * _PRODUCTS_PER_COEFFICIENT * product_seconds(coefficient_bits)


def kernel_formula_seconds(degree: int) -> float:
    """Return the time to build a kernel's formula in SymPy and to prepare it for evaluation."""
    return degree * _SECONDS_PER_SYMPY_TERM + kernel_polynomial_seconds(degree, ratio_bits=2)


def written_out_seconds(terms: int) -> float:
    """Return the time for SymPy to write out a sum with so many terms."""
    return terms * _SECONDS_PER_SYMPY_TERM


def exact_horner_step_seconds(degree: int, height: float) -> float:
    """Return the mean time of a step of Horner's rule at a fraction of `height` bits.

    The partial results grow to ``degree * height`` bits, so a step is slower at a higher degree.
    """
    operand_size = (height + _OVERHEAD_BITS) * (1 + height / _QUADRATIC_BITS)
    return _SECONDS_PER_EXACT_BIT * (degree + 1) * operand_size


def radial_factors_seconds(degree: int, counts: Mapping[float, float], bits: int) -> float:
    """Return the time to evaluate exp(−u)·P(u), a factor of a kernel, at many arguments u.

    `counts` maps the height of a fraction u, in bits, to the number of such arguments. P is
    evaluated exactly or in balls, whichever is faster. A height of 0 stands for the cheapest case,
    an even grid, on which the exponentials come from a recurrence at almost no cost.
    """
    product = product_seconds(bits)
    seconds = 0.0
    for height, count in counts.items():
        exponential = _PRODUCTS_PER_EXPONENTIAL * product if height > 0 else 0
        step = min(product, exact_horner_step_seconds(degree, height))
        seconds += count * (exponential + degree * step)
    return seconds


def formula_seconds(count: int, operations: int, error_functions: int, bits: int) -> float:
    """Return the time to evaluate a formula in balls at `count` points.

    FLINT sums the series of an error function by rectangular splitting, in about 2√bits products.
    """
    products = operations + 2 * math.sqrt(bits) * error_functions
    return count * products * product_seconds(bits)
