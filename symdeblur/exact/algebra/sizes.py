"""Upper bounds on the size of a polynomial, found before it is multiplied out.

A `Size` is propagated through sums, products and powers, as in interval arithmetic, and is
checked against `limits` at each step. So (x + y + z)**100000 is refused at once. `Ring` does this
for every expression that it is given, and the command line's parser does it while it parses.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ... import limits
from ...costs.exact import expression_bytes, flint_seconds, flint_work, monomial_count

# An error message shows an estimate above this as a float, since its last digits mean nothing.
_LARGEST_ROUNDED_ESTIMATE = 1e15


@dataclass(frozen=True)
class Size:
    """Upper bounds on a polynomial in some generators, and on the work of multiplying it out."""

    terms: float = 1
    bits: float = 0  # the length of the longest coefficient
    degree: int = 0  # the total degree in the variables of the blur
    total_degree: int = 0  # the total degree in all generators
    generators: frozenset[Hashable] = frozenset()
    work: float = 0  # in the unit of `flint_work`

    def __pow__(self, n: int) -> "Size":
        """Return the size of the n-th power, or refuse one beyond the limits."""
        if self.terms == 1 and not self.bits:
            terms, bits = 1.0, 0.0  # A monomial with the coefficient ±1 stays one.
        else:
            limits.enforce("an exponent", n, limits.TOTAL_DIGITS)
            terms = monomial_count(n, self.terms - 1)
            bits = n * (self.bits + math.log2(self.terms))
        return _checked_size(
            [self],
            terms=terms,
            bits=bits,
            degree=n * self.degree,
            total_degree=n * self.total_degree,
            passes=self.terms,
        )

    def enforce(self) -> None:
        """Refuse a polynomial of this size if it is beyond the limits."""
        limits.enforce("the degree", self.degree, limits.DEGREE)
        limits.enforce("the estimated number of terms", rounded(self.terms), limits.TERMS)
        digits = self.bits * math.log10(2)
        limits.enforce("the estimated digits of one number", rounded(digits), limits.VALUE_DIGITS)
        # Coefficients run from short to the longest, so on average they have half its length.
        total_digits = rounded(self.terms * digits / 2)
        limits.enforce("the estimated number of digits", total_digits, limits.TOTAL_DIGITS)
        limits.enforce_cost("this polynomial", flint_seconds(self.work), "lower its degree")

    def enforce_as_expression(self) -> None:
        """Refuse also a polynomial that fits into memory in FLINT, but not as a SymPy sum."""
        self.enforce()
        memory = expression_bytes(self.terms, self.bits / 2)
        limits.enforce_memory("this polynomial", memory, "lower its degree, or give it as a Poly")


def size_of_sum(parts: Sequence[Size]) -> Size:
    """Return the size of a sum of polynomials, or refuse one beyond the limits."""
    return _checked_size(
        parts,
        terms=sum(part.terms for part in parts),
        bits=max(part.bits for part in parts),
        degree=max(part.degree for part in parts),
        total_degree=max(part.total_degree for part in parts),
        passes=1,
    )


def size_of_product(parts: Sequence[Size]) -> Size:
    """Return the size of a product of polynomials, or refuse one beyond the limits."""
    lengths = sorted(part.terms for part in parts)
    return _checked_size(
        parts,
        terms=math.prod(lengths),
        bits=sum(part.bits + math.log2(part.terms) for part in parts),
        degree=sum(part.degree for part in parts),
        total_degree=sum(part.total_degree for part in parts),
        passes=sum(lengths[:-1]),  # one for each term of each factor but the longest
    )


def rounded(estimate: float) -> float:
    """Return an estimated count as an error message should show it."""
    return round(estimate) if estimate < _LARGEST_ROUNDED_ESTIMATE else estimate


def _checked_size(
    parts: Sequence[Size],
    *,
    terms: float,
    bits: float,
    degree: int,
    total_degree: int,
    passes: float,
) -> Size:
    """Return the size of a polynomial that is made from `parts` in some passes, once checked."""
    generators = frozenset().union(*(part.generators for part in parts))
    if terms > total_degree:  # It cannot have more terms than there are monomials of its degree.
        terms = min(terms, monomial_count(total_degree, len(generators)))
    work = sum(part.work for part in parts) + flint_work(terms, bits, passes)
    size = Size(float(terms), bits, degree, total_degree, generators, work)
    size.enforce()
    return size
