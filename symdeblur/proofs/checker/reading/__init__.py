"""Parsing: from a SymPy equation to the goals that the rules work on.

`read` is the entry point. It rejects an equation unless every part of it has a value wherever the
assumptions hold. The modules build on one another in this order:

- `definitions` expresses each known function by a few primitive ones.
- `conditions` splits a region of integers into cases, in each of which a function has one formula.
- `impulses` finds the factors DiracDelta of an integrand.
- `parser` moves sums, integrals, derivatives and limits to the outside of each term.
- `claims` decides what the free symbols stand for, and makes one goal for each case.
"""

from .claims import read
from .definitions import VETTED
from .parser import Parser

__all__ = ["VETTED", "Parser", "Reader", "read"]
