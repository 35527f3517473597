"""The running time of the LaTeX printer."""

# Most of the time goes into sorting the terms of a sum and the factors of each term.
_TERMS_PER_SECOND = 1_000


def seconds_to_typeset(terms: int) -> float:
    """Return the time that the printer takes for a sum with this number of terms."""
    return terms / _TERMS_PER_SECOND
