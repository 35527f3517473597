"""Each form is the kernel or its transform, as derived here from the differential operator."""

import math

import pytest
import sympy
from sympy import Add, Mul, Rational, Symbol, exp, factorial, pi, sqrt

from symdeblur import Kernel
from symdeblur.exact.forms import FORMS, abbreviated, formula

N, a, sigma, t = sympy.symbols("N a sigma t")
VALUES = {a: Rational(2, 7), sigma: Rational(5, 3), t: Rational(3, 5), N: 5}

KERNELS = [
    *map(Kernel, [0, 9, 10]),
    Kernel(5, sigma=sigma),
    Kernel(4, sigma=4.714),
    Kernel(3, sigma=a + 1),
    Kernel(5, t=3 * t / 7),
    Kernel(3, sigma=sqrt(3)),
    Kernel(N, sigma=sigma),
    Kernel(3, dim=2, t=t),
    Kernel(5, dim=2, isotropic=True),
    Kernel(N, dim=2, isotropic=True, sigma=sigma),
    Kernel(3, dim=3, isotropic=True, t=t),
    Kernel(2, dim=4, isotropic=True),
]


def by_definition(kernel, form):
    """Σ (−2tΔ)^k K / k! for each group of axes, or the same with −Δ turned into |ω|²."""
    m, time = sympy.S(kernel.order).subs(VALUES) // 2, kernel.t.subs(VALUES)
    axes = kernel.frequencies if form == "multiplier" else kernel.variables
    factors = []
    for group in [axes] if kernel.isotropic else [[x] for x in axes]:
        square = sum(x**2 for x in group)
        if form == "multiplier":
            terms = [square**k * exp(-time * square) for k in range(m + 1)]
        else:
            terms = [exp(-square / (4 * time)) / sqrt(4 * pi * time) ** len(group)]
            for _ in range(m):
                terms.append(-sum(terms[-1].diff(x, 2) for x in group).expand())
        factors.append(Add(*((2 * time) ** k * f / factorial(k) for k, f in enumerate(terms))))
    return Mul(*factors)


def unrolled(expression):
    """Every sum term by term, from its outermost index inward."""

    def terms(series):
        *inner, (k, low, high) = series.limits
        summand = sympy.Sum(series.function, *inner) if inner else series.function
        return Add(*(unrolled(summand.xreplace({k: sympy.S(n)})) for n in range(low, high + 1)))

    return expression.replace(lambda e: isinstance(e, sympy.Sum), terms)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_each_form_equals_the_kernel_or_its_transform(kernel, form):
    expected = by_definition(kernel, form)
    short, names = abbreviated(kernel, form)
    for written in formula(kernel, form), short.subs(names):
        assert (unrolled(written.subs(VALUES)).doit() - expected).expand() == 0


def test_the_closed_form_has_coprime_whole_coefficients():
    (polynomial,) = (f for f in formula(Kernel(31), "closed").args if f.is_Add)
    coefficients = polynomial.as_poly().coeffs()
    assert all(c.is_Integer for c in coefficients)
    assert math.gcd(*coefficients) == 1


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["j", "k", "r", "rho"])
def test_indices_and_radii_avoid_the_names_of_the_users_symbols(name, form):
    body, names = abbreviated(Kernel(N, dim=2, isotropic=True, sigma=Symbol(name)), form)
    own = [*names, *(k for series in body.atoms(sympy.Sum) for k in series.variables)]
    assert name not in map(str, own)


def test_a_formula_of_too_many_digits_is_refused():
    with pytest.raises(ValueError, match="digits in the formula"):
        formula(Kernel(5000, sigma=Rational(10**999 + 1, 10**999)), "closed")
