"""Figures of kernels, multipliers and formulas, like Fig. 1 of the paper.

`sampling` chooses a range and computes the values, `labels` names the curves and the axes, and
`drawing` puts them on Matplotlib axes.
"""

from .drawing import plot, save_plot

__all__ = ["plot", "save_plot"]
