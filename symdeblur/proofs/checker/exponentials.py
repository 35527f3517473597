"""Taking a product apart into an exponential and the rest, and an exponent into its powers.

The tests of convergence, the rules for integrals and the search all look at an integrand this way.
"""

from sympy import Add, Expr, Mul, S, Symbol, exp

from .effort import expanded, factored, require


def exponent_and_rest(product: Expr) -> tuple[Expr, Expr]:
    """Return q and r such that the product is exp(q)·r, and no factor of r is an exponential."""
    factors = Mul.make_args(product)
    exponent = Add(*(f.args[0] for f in factors if isinstance(f, exp)))
    return exponent, Mul(*(f for f in factors if not isinstance(f, exp)))


def power_coefficients(q: Expr, x: Symbol) -> dict[Expr, Expr]:
    """Return the coefficient of each power of x in q, which must be a sum of rational powers.

    For example, ``a/x - x**2`` gives ``{-1: a, 2: -1}``.
    """
    coefficients: dict[Expr, Expr] = {}
    for term in filter(None, Add.make_args(expanded(q))):
        coefficient, power = term.as_independent(x, as_Add=False)
        base, exponent = (x, S.Zero) if power == 1 else power.as_base_exp()
        require(base == x and exponent.is_Rational, "an exponent is not a sum of powers")
        coefficients[exponent] = coefficients.get(exponent, S.Zero) + coefficient
    return coefficients


def quadratic_coefficients(q: Expr, x: Symbol) -> tuple[Expr, Expr, Expr]:
    """Return a, b and c such that q is −ax² + bx + c. So exp(q) is a Gaussian if a is positive."""
    coefficients = power_coefficients(q, x)
    require(coefficients.keys() <= {0, 1, 2}, "an exponent is not quadratic")
    c, b, minus_a = (coefficients.get(S(p), S.Zero) for p in range(3))
    return factored(-minus_a), b, c
