"""The blur of the functions that `functions` describes.

`whole_function` splits a function into terms, `one_term` blurs a term, and `gaussian_integral`
completes the square for it. `defining_integral` leaves the blur of any function unevaluated.
"""
