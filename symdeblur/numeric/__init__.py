"""Numbers from formulas: functions for NumPy and mpmath, certified tables, and filter taps.

Certified digits come from ball arithmetic (`balls`), repeated at a higher precision until the
rounding is certain (`certified`). `columns` checks what a user passes to `lambdify`, `table` or
`plot`, and chooses how to evaluate it.
"""
