"""Exact formulas in SymPy: the kernel D_N, and the blur, deblurring and convolution of functions.

`kernel` defines D_N. The public operators are in `operators`, `convolution` and `projection`. They
take a function apart with `functions`, blur its terms with `blurring`, and compute with `algebra`.
"""

from .convolution import convolve
from .heat_kernel import gaussian
from .hermite_polynomials import hermite
from .kernel import Kernel
from .moments import gaussian_moment, hermite_moment
from .operators import blur, deblur
from .projection import project, pseudo_inverse

__all__ = [
    "Kernel",
    "blur",
    "convolve",
    "deblur",
    "gaussian",
    "gaussian_moment",
    "hermite",
    "hermite_moment",
    "project",
    "pseudo_inverse",
]
