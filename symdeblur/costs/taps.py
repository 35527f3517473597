"""Models of the size and running time of filter taps, for `numeric.taps.rounded`."""

import math

_PRODUCTS_PER_PIXEL = 60  # for the Gaussian's exponential, and for rounding
_TWO_LN_2 = 1.4  # rounded up; exp(−r²/2) is 2^-bits at r² = 2·ln(2)·bits


def gaussian_reach(bits: float) -> float:
    """Return roughly how many standard deviations a Gaussian needs to fall by 2^-bits."""
    return math.sqrt(_TWO_LN_2 * bits)


def taps_radius(degree: int, sigma: float, bits: int) -> float:
    """Return roughly the radius beyond which the taps of order 2·degree are below 2^-bits.

    The kernel's polynomial moves that point outward, by the term in `degree`.
    """
    return degree + 2 + sigma * math.sqrt(_TWO_LN_2 * bits + 6 * degree)


def evaluation_products(radius: float, coefficients: int) -> float:
    """Return the number of ball products that evaluate polynomials and a Gaussian at each pixel."""
    return radius * (coefficients + _PRODUCTS_PER_PIXEL)


def solving_products(degree: int, coefficients: int, sigma: float, bits: int) -> float:
    """Return the number of ball products that set up and solve the taps' linear system.

    `coefficients` is the number of unknowns, summed over all the orders that are solved for.
    """
    factorisation = 6 * degree**2
    back_substitution = degree * coefficients
    moments = (6 * degree + 40) * sigma * gaussian_reach(bits)
    return factorisation + back_substitution + moments
