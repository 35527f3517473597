"""The model of the running time of a 1-norm or an ∞-norm, for `numeric.norms`."""

from .numeric import product_seconds

# Isolating the roots of a kernel's polynomial takes the reference time at the reference degree. The
# time grows as a high power of the degree, because the precision must rise along with the degree.
_REFERENCE_DEGREE = 200
_REFERENCE_SECONDS = 3.5
_GROWTH_EXPONENT = 3.6
_PRODUCTS_PER_PAIR = 40  # in refining all roots together, for each pair of roots


def root_seconds(degree: int, bits: int) -> float:
    """Return roughly how long it takes to enclose all roots of a polynomial to so many bits."""
    isolation: float = _REFERENCE_SECONDS * (degree / _REFERENCE_DEGREE) ** _GROWTH_EXPONENT
    return isolation + _PRODUCTS_PER_PAIR * degree**2 * product_seconds(bits)
