"""Certified tables beside ``sympy.lambdify(..., "mpmath")``, which certifies nothing."""

import random
from fractions import Fraction

import mpmath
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
    scattered = [Fraction(i, 10**5) for i in random.Random(0).sample(range(10**6), 1001)]
    work = "D_100 at 1,001 points"
    compare(report, f"{work} from 0 to 10, 1,000 digits", 100, grid, 1000, floor=8, goal=30)
    compare(
        report,
        f"{work} from -5 to 5, 1,000 digits",
        100,
        [x - 5 for x in grid],
        1000,
        floor=8,
        goal=30,
    )
    compare(report, "D_100 at 1,001 random points, 1,000 digits", 100, scattered, 1000, floor=8)
    compare(report, "D_9 at 1,001 points from 0 to 10, 50 digits", 9, grid, 50)
    return report.status


if __name__ == "__main__":
    raise SystemExit(main())
