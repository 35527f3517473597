"""The claims of Hummel, Kimia and Zucker (1987), as data. They make up `symdeblur.claims`.

The kernels and the closed forms in them come from the exact layer, so a proof of a claim is also a
proof of the formula that the package uses. The claims of `error_claims`, which are not in the
paper, follow the true ones. Those that the paper gets wrong come last.
"""

from types import MappingProxyType

import sympy
from sympy import (
    Derivative,
    Eq,
    Expr,
    I,
    Integral,
    Limit,
    Sum,
    Symbol,
    exp,
    factorial,
    oo,
    pi,
    sqrt,
)

from ..exact.heat_kernel import gaussian
from ..exact.hermite_polynomials import hermite, hermite_term
from ..exact.kernel import Kernel
from ..exact.moments import gaussian_moment, hermite_moment
from ..exact.operators import blur, convolve
from .claim import Claim
from .error_claims import ERROR_CLAIMS

N, j, k, m, n = sympy.symbols("N j k m n", integer=True, nonnegative=True)
C, a, s, t = sympy.symbols("C a s t", positive=True)
omega, u, v, x, y = sympy.symbols("omega u v x y")
c = sympy.Function("c")
_real_x = Symbol("x", real=True)
_any_function = sympy.Function("f")(_real_x)

D, K, weight = Kernel(N), gaussian(x), exp(-(x**2))


def _over_the_line(integrand: Expr, *variables: Symbol) -> Expr:
    """Return the integral over the real line in each variable, or in x if none is given."""
    return Integral(integrand, *((variable, -oo, oo) for variable in variables or [x]))


def _equal(left: Expr, right: Expr) -> Eq:
    """Return an equation that SymPy does not try to decide."""
    return Eq(left, right, evaluate=False)


def _restores(kernel: Kernel) -> Eq:
    """Return the equation that a kernel in the plane undoes the blur of H_m(x) H_n(y).

    By Observation 1, that blur is (2x)ᵐ(2y)ⁿ.
    """
    blurred = (2 * (x - u)) ** m * (2 * (y - v)) ** n
    return _equal(_over_the_line(kernel(u, v) * blurred, u, v), hermite(m, x) * hermite(n, y))


def _round_trip(f: Expr, kernel: Kernel = D) -> Expr:
    """Return D_N ∗ K ∗ f, as the integrals that define it."""
    return convolve(kernel, blur(f, x, t=kernel.t, evaluate=False), x, evaluate=False)


def _blurred(signal: Expr, time: Expr) -> Expr:
    """Return the blur of a function of a real variable, as the integral that defines it."""
    return blur(signal, _real_x, t=time, evaluate=False)


def _squared_norm(f: Expr) -> Expr:
    """Return the squared norm of a real function, with the Gaussian weight."""
    return _over_the_line(f**2 * weight)


def _projection(f: Expr) -> Expr:
    """Return the projection of f on the polynomials of degree N, in the weighted norm."""
    product = _over_the_line((f * hermite(k, x) * K).subs(x, y), y)
    return Sum(product / (2**k * factorial(k)) * hermite(k, x), (k, 0, N))


def _rebuilt_from_action(kernel: Expr) -> Expr:
    """Return K times a polynomial of degree N, rebuilt from what it does to each H_n.

    The convolution of the kernel with H_n, taken at 0, gives its nth Hermite coefficient.
    """
    action = _over_the_line(kernel.subs(x, y) * hermite(n, -y), y)
    return K * Sum(action / ((-2) ** n * factorial(n)) * hermite(n, x), (n, 0, N))


_theorem = _equal(
    _over_the_line(D(u) * _over_the_line(gaussian(x - u - v) * hermite(n, v), v), u), hermite(n, x)
)
_hermite_inner_product = _over_the_line(weight * hermite(m, x) * hermite(n, x))
_other_kernel_minus_ours = K * Sum(c(k) * hermite(k, x), (k, 0, N)) - D(x)
_exponential = exp(a * x)
_squared_error_ratio = _squared_norm(_exponential - _round_trip(_exponential)) / _squared_norm(
    _exponential - _projection(_exponential)
)

_TRUE = [
    Claim(
        "hermite-rodrigues",
        "section 4",
        "The formula of Rodrigues and the explicit sum give the same Hermite polynomials.",
        _equal(
            (-1) ** n * exp(x**2) * Derivative(weight, (x, n)),
            Sum(hermite_term(n, k, x), (k, 0, sympy.floor(n / 2))),
        ),
    ),
    Claim(
        "hermite-orthogonal",
        "section 4",
        "The Hermite polynomials are orthogonal with the Gaussian weight.",
        _equal(_hermite_inner_product, 2**n * factorial(n) * sqrt(pi) * sympy.KroneckerDelta(m, n)),
    ),
    Claim(
        "lemma1",
        "Lemma 1",
        "The moments of the Gaussian.",
        _equal(_over_the_line(K * x**n), gaussian_moment(n)),
    ),
    Claim(
        "lemma2",
        "Lemma 2",
        "The moments of the Gaussian times a Hermite polynomial, for indices of any parity.",
        _equal(_over_the_line(K * hermite(j, x) * x**n), hermite_moment(j, n)),
    ),
    Claim(
        "lemma3",
        "Lemma 3",
        "The moments of the kernel: the paper's up to its order, and also those beyond.",
        _equal(_over_the_line(D(x) * x**n), D.moment(n)),
    ),
    Claim(
        "observation1",
        "Observation 1",
        "Blur takes each Hermite polynomial to a monomial of the same degree.",
        _equal(_over_the_line(gaussian(y - x) * hermite(n, x)), (2 * y) ** n),
    ),
    Claim(
        "theorem",
        "the theorem",
        "The kernel undoes blur on a basis of the polynomials up to its order, and so on all.",
        _theorem,
        n <= N,
    ),
    Claim(
        "theorem-any-width",
        "the theorem",
        "The kernel for any time undoes the blur of that time, on each monomial up to its order.",
        _equal(_round_trip(x**n, Kernel(N, t=t)), x**n),
        n <= N,
    ),
    Claim(
        "multiplier",
        "proof of Observation 2",
        "The Fourier transform of the kernel is a Gaussian times a partial exponential series.",
        _equal(_over_the_line(D(x) * exp(-I * omega * x)), D.multiplier),
    ),
    Claim(
        "observation2",
        "Observation 2",
        "The multiplier tends pointwise to the inverse of that of the blur.",
        _equal(Limit(D.multiplier, N, oo), exp(omega**2 / 4)),
    ),
    Claim(
        "no-pointwise-limit",
        "after Observation 2",
        "The kernels have no pointwise limit: at 0, even the step from one to the next tends to "
        "infinity.",
        _equal(Limit(Kernel(2 * m + 2)(0) - Kernel(2 * m)(0), m, oo), oo),
    ),
    Claim(
        "uniqueness",
        "after the theorem",
        "A Gaussian times any polynomial of degree N differs from the kernel by what this formula "
        "makes of their difference on the polynomials of that degree. Left to prose: if it undoes "
        "the blur on them too, each integral is 0 by the theorem, so it is the kernel.",
        _equal(_other_kernel_minus_ours, _rebuilt_from_action(_other_kernel_minus_ours)),
    ),
    Claim(
        "null-space",
        "after the theorem",
        "A Gaussian times a Hermite polynomial annihilates every polynomial of lower degree.",
        _equal(_over_the_line(weight * hermite(n, x) * (y - x) ** m), 0),
        m < n,
    ),
    Claim(
        "high-emphasis",
        "after the theorem",
        "The kernel of order 3 is a high-emphasis filter.",
        _equal(Kernel(3)(x), K - Derivative(K, (x, 2)) / 2),
    ),
    Claim(
        "heat-equation",
        "section 2.1",
        "The Gaussian solves the heat equation.",
        _equal(Derivative(gaussian(x, t=t), t), Derivative(gaussian(x, t=t), (x, 2))),
    ),
    Claim(
        "semigroup",
        "section 2.1",
        "Two blurs in turn are one blur, and their times add.",
        _equal(_over_the_line(gaussian(x - y, t=s) * gaussian(y, t=t), y), gaussian(x, t=s + t)),
    ),
    Claim(
        "heat-equation-any-function",
        "section 2.1",
        "The blur of any function solves the heat equation.",
        _equal(
            Derivative(_blurred(_any_function, t), t),
            Derivative(_blurred(_any_function, t), (_real_x, 2)),
        ),
    ),
    Claim(
        "semigroup-any-function",
        "section 2.1",
        "Two blurs of any function in turn are one blur, and their times add.",
        _equal(_blurred(_blurred(_any_function, s), t), _blurred(_any_function, s + t)),
    ),
    Claim(
        "separable",
        "section 5",
        "In the plane, the product kernel undoes blur up to degree N in each variable.",
        _restores(Kernel(N, dim=2)),
        (m <= N) & (n <= N),
    ),
    Claim(
        "isotropic",
        "not in the paper",
        "In the plane, the radial kernel undoes blur up to total degree N.",
        _restores(Kernel(N, dim=2, isotropic=True)),
        m + n <= N,
    ),
]
_FALSE = [
    Claim(
        "weighted-convergence",
        "after Observation 2",
        "The kernels converge in the weighted norm, so the distance of neighbours tends to 0.",
        _equal(Limit(_squared_norm(Kernel(2 * m + 2)(x) - Kernel(2 * m)(x)), m, oo), 0),
    ),
    Claim(
        "weighted-stability",
        "end of section 3",
        "In the weighted norm, the error of deblurring is at most a constant times the distance "
        "from the polynomials. Here both are squared, for an exponential function.",
        sympy.Le(Limit(_squared_error_ratio, a, oo), C**2, evaluate=False),
    ),
    Claim(
        "theorem-above-order",
        "proof of the theorem",
        "The kernel undoes blur from its order upward, as printed.",
        _theorem,
        n >= N,
    ),
    Claim(
        "hermite-orthonormal",
        "section 4",
        "The Hermite polynomials are orthonormal with the Gaussian weight.",
        _equal(_hermite_inner_product, sympy.KroneckerDelta(m, n)),
    ),
]

claims = MappingProxyType({claim.name: claim for claim in _TRUE + ERROR_CLAIMS + _FALSE})

# What the documentation lists as errors. `symdeblur check` compares with it; no verdict reads it.
ERRATA = frozenset(claim.name for claim in _FALSE)
