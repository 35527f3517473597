"""Norms of kernels, and the bound on the error of deblurring that is built from them.

`profiles` brings a kernel or an expression to the standard form P(y)·exp(−ry²). `roots` isolates
the real roots of a polynomial. `formulas` combines the two into a formula for the 1-norm or the
∞-norm, which can be evaluated exactly or in balls. `p_norms` and `error_bounds` have the public
functions.
"""

from .error_bounds import error_bound
from .p_norms import norm

__all__ = ["error_bound", "norm"]
