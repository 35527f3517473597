"""The tactics that remove integrals, and derivatives of symbolic order.

`integrals` chooses a step from the shape of one integrand, and leaves Gaussians times Hermite
polynomials to `gaussians`. `antiderivatives` finds antiderivatives and recurrences by linear
algebra. `folds` moves between the line and the half-line, `explicit_sums` recognises polynomials
that were written out as sums, and `derivatives` finds formulas for the nth derivative.
`functions` brings the integrals of arbitrary functions to a form in which they cancel.
"""
