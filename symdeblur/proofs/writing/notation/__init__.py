"""Turn the checker's terms and regions into formulas that a reader recognises.

`nodes` has the expression classes that exist only to be printed, `regions` writes conditions on
integers, `tidying` puts products in their textbook form, and `terms` restores sums and integrals.
Every result has exactly the value of what it stands for.

Pickles of release 0.1.0 look up the classes of `nodes` here.
"""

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
from .tidying import tidied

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
    "conditions",
    "constructor",
    "has_minus_sign",
    "ordered_sum",
    "rebuilt",
    "split_by_sign",
    "terms_as_equation",
    "terms_as_sum",
    "tidied",
]

balanced = terms_as_equation  # TEMPORARY-ALIAS
maker = constructor  # TEMPORARY-ALIAS
