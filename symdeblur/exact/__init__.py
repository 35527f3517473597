"""Exact formulas, in SymPy."""

from .hermite_polynomials import hermite
from .kernel import Kernel, gaussian
from .moments import gaussian_moment, hermite_moment
from .operators import blur, convolve, deblur
from .projection import project, pseudo_inverse
from .typesetting import latex

__all__ = [
    "Kernel",
    "blur",
    "convolve",
    "deblur",
    "gaussian",
    "gaussian_moment",
    "hermite",
    "hermite_moment",
    "latex",
    "project",
    "pseudo_inverse",
]
