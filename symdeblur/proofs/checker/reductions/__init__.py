"""Reductions: from a claim that the parser cannot take, to equations that it can.

`recurrences` reads the definition of a user's sequence, and is the last step of the gate. `series`
sums infinite series, and asks `discs` where they converge.
"""
