"""Choose the heading under which a claim is printed. `Claim` calls this."""

# The names of the paper's claims are made for typing. These are their headings on a page.
_TITLES = {
    "hermite-rodrigues": "Rodrigues' formula",
    "hermite-orthogonal": "Orthogonality",
    "hermite-orthonormal": "Orthonormality",
    "theorem-any-width": "Theorem for any width",
    "theorem-any-window": "Theorem for any window",
    "theorem-above-order": "Theorem above the order",
    "multiplier": "Multiplier",
    "no-pointwise-limit": "No pointwise limit",
    "uniqueness": "Uniqueness",
    "null-space": "Null space",
    "high-emphasis": "High emphasis",
    "heat-equation": "Heat equation",
    "semigroup": "Semigroup",
    "heat-equation-any-function": "Heat equation for any function",
    "semigroup-any-function": "Semigroup for any function",
    "separable": "Separable kernel",
    "isotropic": "Isotropic kernel",
    "weighted-convergence": "Weighted convergence",
    "weighted-stability": "Weighted stability",
    "residual-kernel": "Residual kernel",
    "response-remainder": "Remainder of the response",
    "response-bounds": "Bounds on the response",
    "response-grows": "Growth of the response",
    "response-remainder-bound": "Bound on the remainder",
    "two-norm": "The 2-norm",
    "error-attained": "Error on a monomial",
}


def title_and_place(name: str, place: str) -> tuple[str, str]:
    """Return the title of a claim, and the place to show after it in brackets, if any.

    A name that merely abbreviates the place gives way to it. A user's own name stays as typed.

    >>> title_and_place("lemma1", "Lemma 1"), title_and_place("theorem", "the theorem")
    (('Lemma 1', ''), ('Theorem', ''))
    >>> title_and_place("null-space", "after the theorem")
    ('Null space', 'after the theorem')
    """
    if not (name and place):
        return name or "Claim", place
    if _letters_and_digits(name) == _letters_and_digits(place):
        return place, ""
    if place == f"the {name}":
        return name.capitalize(), ""
    return _TITLES.get(name, name), place


def _letters_and_digits(text: str) -> str:
    """Return text in lower case, without spaces and punctuation."""
    return "".join(filter(str.isalnum, text.lower()))
