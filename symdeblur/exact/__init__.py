"""Exact formulas, in SymPy."""

from .hermite_polynomials import hermite
from .kernel import Kernel, gaussian
from .moments import gaussian_moment, hermite_moment

__all__ = ["Kernel", "gaussian", "gaussian_moment", "hermite", "hermite_moment"]
