"""One evaluator for all formulas: sums, products and elementary functions of any symbols.

It gives certified balls to `table`, and accurate floats to `lambdify` and `plot`. A formula passes
through these stages:

1. `rewriting` reduces it to a few operations, and `validation` refuses any others.
2. `pieces` splits it at sharp edges, such as those of Heaviside and Piecewise, into smooth pieces.
3. `terms` multiplies out the exponentials and error functions of a piece, so that whatever cancels
   far from an edge cancels symbolically.
4. `compiler` turns the terms into a `graph` of operations, with `polynomials` in a stable basis.
5. The graph is evaluated in `float_arithmetic` with a running error bound. Points at which that
   bound is too large go on to `double_double` arithmetic, and those left to `ball_arithmetic`.
6. `exact_values` decides the zeros, ties and poles that no ball can.

`form` and `floats` drive these stages for certified digits and for float arrays. `features` finds
the range that a plot should show.
"""
