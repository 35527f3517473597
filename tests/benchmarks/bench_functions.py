"""`lambdify` and `plot` beside SciPy's own model, and beside ``sympy.lambdify``."""

import itertools

import mpmath
import numpy as np
import sympy
from matplotlib.figure import Figure
from scipy.stats import exponnorm
from timing import Report, best_times

import symdeblur as sd

X, Y = sympy.symbols("x y")
TAU, SIGMA = sympy.symbols("tau sigma", positive=True)
ROUNDS = 5


def decay(report, count, tau, sigma, **targets):
    """Time the model of a fit, which is built once and then called many times."""
    formula = sd.blur(sympy.exp(-X / TAU) * sympy.Heaviside(X) / TAU, X, sigma=SIGMA)
    model, x = sd.lambdify(sympy.Lambda((X, TAU, SIGMA), formula)), np.linspace(-5, 20, count)

    def ours():
        return model(x, tau, sigma)

    def theirs():
        return exponnorm.pdf(x, tau / sigma, scale=sigma)

    np.testing.assert_allclose(ours(), theirs(), rtol=1e-10)
    work = f"A blurred decay at {count:,} points, σ/τ = {sigma / tau:g}"
    report.row(work, "`scipy.stats.exponnorm.pdf`", *best_times(ours, theirs, rounds=30), **targets)


def spline(report, **targets):
    """Time a formula that cancels in floats. The peer is given 40 digits, to get 12 right."""
    formula = sd.blur(sympy.bspline_basis(3, tuple(range(5)), 0, X), sigma=5)
    x = np.linspace(-40, 44, 10_001)

    def ours():
        return sd.lambdify(formula)(x)

    def theirs():
        function = sympy.lambdify(X, formula, "mpmath", cse=True)
        with mpmath.workdps(40):
            return np.array([function(mpmath.mpf(point)) for point in x], float)

    np.testing.assert_allclose(ours(), theirs(), rtol=2e-12)
    work = "A cubic B-spline blurred at σ = 5, at 10,001 points"
    report.row(work, "`sympy.lambdify` to mpmath", *best_times(ours, theirs, rounds=2), **targets)


def restored_box(report, **targets):
    """Time a map. Each round has a box of another size, so that no cache helps."""
    boxes = [
        sympy.Piecewise((1, (abs(X) < half) & (abs(Y) < half)), (0, True))
        for half in (1 + sympy.Rational(i, 8) for i in range(ROUNDS))
    ]
    formulas = [sd.convolve(sd.Kernel(9, dim=2), sd.blur(box)) for box in boxes]
    our_formulas, their_formulas = itertools.tee(formulas)

    def ours():
        sd.plot(next(our_formulas), ax=Figure().subplots())

    def theirs():
        function = sympy.lambdify((X, Y), next(their_formulas), "scipy")
        figure, axis = Figure(), np.linspace(-7, 7, 301)
        figure.colorbar(figure.subplots().imshow(function(*np.meshgrid(axis, axis))))

    peer = "`sympy.lambdify` to SciPy, and `imshow`"
    times = best_times(ours, theirs, rounds=ROUNDS)
    report.row("A plot of a 2-D box restored by D_9", peer, *times, **targets)


def main():
    report = Report()
    decay(report, 1_000_000, tau=2, sigma=0.5, floor=0.5, goal=1)
    decay(report, 1_000_000, tau=0.01, sigma=1, floor=0.5, goal=1)
    decay(report, 10_001, tau=2, sigma=0.5, floor=0.5)
    decay(report, 1_000, tau=2, sigma=0.5, floor=0.5)
    decay(report, 100, tau=2, sigma=0.5, goal=0.5)
    # Release 0.2.0 has the ratios 1.7 and 0.5 here, so these floors are ten times its speed.
    spline(report, floor=17)
    restored_box(report, floor=5)
    return report.status


if __name__ == "__main__":
    raise SystemExit(main())
