"""The proof checker: all the code that a ``proved`` verdict trusts.

The checker imports nothing from the search for proofs. The search proposes certificates, and the
checker verifies each one by exact algebra. docs/background/soundness.md explains why that is
enough.

The modules, from the claim downward:

- `reductions` turns a claim with infinite series or recurrences into plain equations.
- `reading` parses an equation into the `goals` that are left to prove.
- `rules` verifies the certificates that close those goals, and `growth` verifies that a quantity
  tends to infinity. Both declare the textbook `facts` that they assume.
- `regularity` decides where an expression has a value, `convergence` which integrals converge, and
  `algebra` whether an expression is zero.
- Those three rest on `signs`, `regions`, `exponentials`, `intervals`, `ratios`, `primitives`,
  `sequences` and `arbitrary`. Every module gives up through the exceptions of `effort`.

Most tests here are one-sided: True is a guarantee, and False only means "not shown". A function
named ``require_...`` returns nothing, and raises `effort.Rejected` if its test fails.
"""
