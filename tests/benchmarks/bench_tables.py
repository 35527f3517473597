"""Certified tables beside ``sympy.lambdify(..., "mpmath")``, which certifies nothing."""

from fractions import Fraction

import mpmath
import numpy as np
import sympy
from timing import Report, best_times

import symdeblur as sd


def compare(report, work, order, points, dps, **targets):
    kernel = sd.Kernel(order)
    function = sympy.lambdify(kernel.variables, kernel.expr, "mpmath")

    def ours():
        return sd.table(kernel, points, dps=dps).values

    def theirs():
        with mpmath.workdps(dps):
            return [function(mpmath.mpf(x.numerator) / x.denominator) for x in points]

    # The peer loses up to a digit for each order to cancellation.
    for a, b in zip(ours(), theirs(), strict=True):
        assert abs(a - b) <= abs(a) * mpmath.mpf(10) ** (order + 5 - dps)
    peer = f"`sympy.lambdify` to mpmath ({mpmath.libmp.BACKEND})"
    report.row(work, peer, *best_times(ours, theirs), **targets)


def main():
    report = Report()
    grid = [Fraction(i, 100) for i in range(1001)]
    scattered = [Fraction(str(x)) for x in np.random.default_rng(0).uniform(0, 10, 1001)]
    compare(report, "D_100 at 1,001 points, 1,000 digits", 100, grid, 1000, floor=8, goal=30)
    compare(report, "D_100 at 1,001 random floats, 1,000 digits", 100, scattered, 1000, floor=8)
    compare(report, "D_9 at 1,001 points, 50 digits", 9, grid, 50)
    return report.status


if __name__ == "__main__":
    raise SystemExit(main())
