"""Certified 1-norms beside mpmath's quadrature, which certifies nothing."""

import itertools

import mpmath
import sympy
from timing import Report, best_times

import symdeblur as sd

DIGITS = 50
MOST_SECONDS = 2  # for the kernel of order 201


def by_quadrature(kernel):
    """Integrate between the kernel's roots, since quadrature across a kink gains few digits."""
    with mpmath.workdps(DIGITS + 15):
        function = sympy.lambdify(kernel.variables, kernel.expr, "mpmath")
        in_squares = [mpmath.mpf(c.p) / c.q for c in kernel.polynomial.all_coeffs()[::2]]
        roots = mpmath.polyroots(in_squares, maxsteps=500, extraprec=200)
        ends = [0, *sorted(mpmath.sqrt(r) for r in roots if not r.imag and r > 0), mpmath.inf]
        return 2 * sum(abs(mpmath.quad(function, pair)) for pair in itertools.pairwise(ends))


def main():
    report = Report()
    for order in 9, 41:
        kernel = sd.Kernel(order)

        def ours(kernel=kernel):
            return sd.norm(kernel, 1, dps=DIGITS)

        def theirs(kernel=kernel):
            return by_quadrature(kernel)

        assert abs(ours() - theirs()) < ours() * mpmath.mpf(10) ** (1 - DIGITS)
        work = f"The 1-norm of D_{order}, {DIGITS} digits"
        report.row(work, "`mpmath.quad`", *best_times(ours, theirs, rounds=3), floor=5)
    (seconds,) = best_times(lambda: sd.norm(sd.Kernel(201), 1, dps=DIGITS), rounds=3)
    print(f"\nThe 1-norm of D_201 to {DIGITS} digits: {seconds:.2f} s (at most {MOST_SECONDS} s)")
    return report.status or seconds > MOST_SECONDS


if __name__ == "__main__":
    raise SystemExit(main())
