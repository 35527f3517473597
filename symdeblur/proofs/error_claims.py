"""The claims about the kernel with a window, its error and its norm, as data.

None of them is in the paper. They hold for every order N, time t and window w, and are the
identities and inequalities behind `symdeblur.norm` and `symdeblur.error_bound`. `symdeblur.claims`
lists them after the paper's own. Below, m = ⌊N/2⌋ and τ = (1 + w²)t.
"""

import sympy
from sympy import Eq, Ge, Gt, Integral, Le, Tuple, exp, factorial, oo

from ..exact.convolution import convolve
from ..exact.error_terms import remainder_constant, residual_kernel, squared_norm
from ..exact.heat_kernel import gaussian
from ..exact.kernel import Kernel
from ..exact.kernel_parameters import series_degree, total_time
from ..exact.operators import blur
from .claim import Claim

N, n = sympy.symbols("N n", integer=True, nonnegative=True)
s, t, w = sympy.symbols("s t w", positive=True)
omega = sympy.Symbol("omega", real=True)
x = sympy.Symbol("x")

D = Kernel(N, t=t, window=w)
m, tau = series_degree(D), total_time(D)
_PLACE = "not in the paper"


def _round_trip(f: sympy.Expr) -> sympy.Expr:
    """Return D ∗ K ∗ f as the integrals that define it."""
    return convolve(D, blur(f, x, t=t, evaluate=False), x, evaluate=False)


_first_missed_power = x ** (2 * m + 2)
_response = D.multiplier_at(omega) * exp(-t * omega**2)
_next_response = Kernel(N + 1, t=t, window=w).multiplier_at(omega) * exp(-t * omega**2)
_taylor_remainder = Integral(s**m * omega ** (2 * m + 2) * exp(-s * omega**2), (s, 0, tau))

ERROR_CLAIMS = [
    Claim(
        "theorem-any-window",
        _PLACE,
        "The kernel with any window undoes the blur, on each monomial up to its order.",
        Eq(_round_trip(x**n), x**n, evaluate=False),
        n <= N,
    ),
    Claim(
        "residual-kernel",
        _PLACE,
        "Blur followed by the kernel is a single filter: a Gaussian times one Laguerre polynomial.",
        Eq(convolve(D, gaussian(x, t=t), x, evaluate=False), residual_kernel(D, x), evaluate=False),
    ),
    Claim(
        "response-remainder",
        _PLACE,
        "The part of a wave that blur and the kernel lose together is the remainder in Taylor's "
        "theorem, taken in the time of the blur.",
        Eq(1 - _response, _taylor_remainder / factorial(m), evaluate=False),
    ),
    Claim(
        "response-bounds",
        _PLACE,
        "Blur and the kernel together never remove a wave, reverse it or amplify it.",
        Tuple(Gt(_response, 0, evaluate=False), Le(_response, 1, evaluate=False)),
    ),
    Claim(
        "response-grows",
        _PLACE,
        "A kernel of higher order restores at least as much of every wave.",
        Ge(_next_response, _response, evaluate=False),
    ),
    Claim(
        "response-remainder-bound",
        _PLACE,
        "The part of a wave that is lost is at most the first term that the series of the kernel "
        "leaves out, so it tends to 0 as the order grows.",
        Le(1 - _response, (tau * omega**2) ** (m + 1) / factorial(m + 1), evaluate=False),
    ),
    Claim(
        "two-norm",
        _PLACE,
        "The squared 2-norm of the kernel, by which it multiplies the variance of white noise.",
        Eq(Integral(D(x) ** 2, (x, -oo, oo)), squared_norm(D), evaluate=False),
    ),
    Claim(
        "error-attained",
        _PLACE,
        "On the first power that the kernel does not restore, the error is a constant, whose "
        "magnitude is the error bound.",
        Eq(
            _first_missed_power - _round_trip(_first_missed_power),
            (-1) ** (m + 1) * factorial(2 * m + 2) * remainder_constant(D),
            evaluate=False,
        ),
    ),
]
