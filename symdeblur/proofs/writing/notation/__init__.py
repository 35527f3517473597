"""Turn the checker's terms and regions into formulas that a reader recognises.

`nodes` has the expression classes that exist only to be printed, `regions` writes conditions on
integers, `tidying` puts products in their textbook form, `cases` merges case distinctions, and
`terms` restores sums and integrals. Each result has exactly the value of what it stands for.

Pickles of release 0.1.0 look up the classes of `nodes` here.
"""

from .cases import merged_cases
from .nodes import (
    Between,
    Equation,
    Listed,
    Parity,
    Replaced,
    Restricted,
    Scaled,
    StrictlyBetween,
    constructor,
    ordered_sum,
    rebuilt,
)
from .regions import conditions
from .terms import Naming, has_minus_sign, split_by_sign, terms_as_equation, terms_as_sum
from .tidying import cancel_factorials, collect_powers, tidied

__all__ = [
    "Between",
    "Equation",
    "Listed",
    "Naming",
    "Parity",
    "Replaced",
    "Restricted",
    "Scaled",
    "StrictlyBetween",
    "cancel_factorials",
    "collect_powers",
    "conditions",
    "constructor",
    "has_minus_sign",
    "merged_cases",
    "ordered_sum",
    "rebuilt",
    "split_by_sign",
    "terms_as_equation",
    "terms_as_sum",
    "tidied",
]
