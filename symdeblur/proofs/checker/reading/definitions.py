"""The functions that a proof can handle, each defined by more basic ones.

SymPy's own evaluation is wrong at some special values, such as hermite_prob(n, 0). At others it
hides a pole, as in rf(r, −1). So the parser lets SymPy evaluate only the `PRIMITIVES`, and replaces
every other function by its definition here. The definitions are built with ``evaluate=False``, and
the parser then treats them like any other input.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import sympy
from sympy import Add, Expr, I, Mul, Piecewise, S, erf, exp, floor, gamma, hermite, pi, sqrt
from sympy.core.function import UndefinedFunction
from sympy.logic.boolalg import Boolean

from ..arbitrary import ArbitraryFunction
from ..effort import Rejected, build, check_budget, expanded, require
from ..primitives import NthDerivative, erfc
from ..regions import has_only_indices, is_integer_valued
from ..sequences import SEQUENCES, Recurrent, as_recurrent

PRIMITIVES = frozenset({exp, gamma, floor, hermite, erf, sympy.erfc, sympy.log, sympy.atan})

_MOST_FACTORS = 200  # of a rising or falling factorial that is written out as a product

_factorial = partial(sympy.factorial, evaluate=False)


def primitive(function: type, arguments: Sequence[Expr]) -> Expr | None:
    """Return the value of a function that the terms of a goal may hold, or None for any other."""
    if function is floor:
        require(has_only_indices(arguments[0]), "only floors of linear forms in integers are read")
        return floor(expanded(arguments[0]))
    if function is sympy.erfc:
        return erfc(*arguments)
    if (
        function in PRIMITIVES
        or function in (Add, Mul, sympy.Pow)
        or isinstance(function, UndefinedFunction)
        or issubclass(function, erfc | NthDerivative | Recurrent | ArbitraryFunction)
    ):
        return build(function, arguments)
    return None


def definition(function: type, arguments: Sequence[Expr]) -> Expr:
    """Return the definition of a function that is not primitive. It has yet to be parsed."""
    if function in _DEFINITIONS:
        return S(_DEFINITIONS[function](*arguments))
    member = as_recurrent(function, arguments)
    if member is None:
        raise Rejected("no rule covers the function {}", sympy.Symbol(function.__name__))
    return member


def power_of_zero(s: Expr) -> Expr:
    """Return the definition of 0ˢ, which is 1 for s = 0 and has no value for s < 0."""
    return _piecewise((0, _relation(s, ">", 0)), (1, _relation(s, "==", 0)))


def _piecewise(*branches: tuple[Expr | int, Boolean | bool]) -> Expr:
    """Return an unevaluated Piecewise. The parser rejects it wherever no branch applies."""
    return build(Piecewise, branches)


def _relation(a: Expr, operator: str, b: Expr | int) -> Boolean:
    """Return a relation that SymPy does not try to decide."""
    return sympy.Rel(a, b, operator, evaluate=False)


def _binomial(a: Expr, b: Expr) -> Expr:
    """Return a(a − 1)…/b! for an integer b, which is 0 for b < 0, and else a quotient of gammas."""
    quotient = _factorial(a) / (_factorial(b) * _factorial(a - b))
    if not is_integer_valued(b):
        return _piecewise((quotient, _relation(a, ">", -1)))
    if not has_only_indices(a):
        return quotient  # a is generic, so that a! has no pole
    if not is_integer_valued(a):
        never_an_integer = is_integer_valued(a - a.as_coeff_Add()[0])
        return quotient if never_an_integer else _piecewise((quotient, _relation(a, ">=", 0)))
    # For a negative integer a, C(a, b) = (−1)ᵇ C(b − a − 1, b).
    negated = S.NegativeOne**b * _factorial(b - a - 1) / (_factorial(b) * _factorial(-a - 1))
    return _piecewise(
        (quotient, _relation(a, ">=", 0)), (negated, _relation(b, ">=", 0)), (0, True)
    )


def _shifted_factorial(step: int, a: Expr, count: Expr) -> Expr:
    """Return a(a + step)(a + 2 step)… with `count` factors, for a step of 1 or −1."""
    if count.is_Integer and count < 0:
        check_budget(-count, _MOST_FACTORS)
        return Mul(*(1 / (a - step * j) for j in range(1, 1 - count)))
    require(is_integer_valued(count), "the number of factors may not be an integer")
    largest = a + count - 1 if step > 0 else a
    return sympy.binomial(largest, count, evaluate=False) * _factorial(count)


def _double_factorial(n: Expr) -> Expr:
    """Return n!!, which is 2^(n/2) (n/2)! for even n, and √(2/π) times that for odd n."""
    require(is_integer_valued(n), "the argument may not be an integer")
    even = build(sympy.Pow, [S(2), n / 2]) * _factorial(n / 2)
    return _piecewise((even, _relation(n, "==", 2 * floor(n / 2))), (even * sqrt(2 / pi), True))


def _catalan(n: Expr) -> Expr:
    """Return the Catalan number (2n)!/(n! (n + 1)!), for n ≥ 0 only."""
    value = _factorial(2 * n) / (_factorial(n) * _factorial(n + 1))
    return _piecewise((value, _relation(n, ">=", 0)))


def _beta(a: Expr, b: Expr) -> Expr:
    """Return the beta function Γ(a)Γ(b)/Γ(a + b), for positive arguments only."""
    value = _factorial(a - 1) * _factorial(b - 1) / _factorial(a + b - 1)
    return _piecewise((value, _relation(a, ">", 0) & _relation(b, ">", 0)))


def _remainder(a: Expr, b: Expr) -> Expr:
    """Return a mod b, in terms of the floor."""
    require(b.is_Integer and b > 0, "the modulus is not a positive integer")
    return a - b * floor(a / b, evaluate=False)


def _extremum(function: type, operator: str, first: Expr, *others: Expr) -> Expr:
    """Return Min or Max: the first argument if it stands in this relation to the best other one."""
    best_other = function(*others, evaluate=False) if len(others) > 1 else others[0]
    return _piecewise((first, _relation(first, operator, best_other)), (best_other, True))


def _by_sign(a: Expr, above: Expr | int, below: Expr | int, at_zero: Expr | int) -> Expr:
    """Return the function that has these three values for a > 0, a < 0 and a = 0."""
    return _piecewise((above, _relation(a, ">", 0)), (below, _relation(a, "<", 0)), (at_zero, True))


def _kronecker_delta(a: Expr, b: Expr) -> Expr:
    """Return 1 if a = b, and 0 otherwise."""
    return _piecewise((1, _relation(a, "==", b)), (0, True))


def _hyperbolic(z: Expr, parity: int) -> Expr:
    """Return cosh z for the parity 1, and sinh z for the parity −1."""
    return build(exp, [z]) / 2 + parity * build(exp, [-z]) / 2


def _fresnel(z: Expr, parity: int) -> Expr:
    """Return Fresnel's integral C(z) for the parity 1, and i S(z) for the parity −1."""
    plus, minus = (erf(sqrt(pi) * (1 + s * I) * z / 2) * (1 - s * I) / 4 for s in (-1, 1))
    return plus + parity * minus


def _probabilists_hermite(n: Expr, x: Expr) -> Expr:
    """Return He_n(x) in terms of the physicists' polynomial H_n."""
    return build(sympy.Pow, [S(2), -n / 2]) * hermite(n, x / sqrt(2), evaluate=False)


_DEFINITIONS: dict[type, Callable[..., Expr]] = {
    sympy.factorial: lambda n: gamma(n + 1, evaluate=False),
    sympy.factorial2: _double_factorial,
    sympy.binomial: _binomial,
    sympy.rf: partial(_shifted_factorial, 1),
    sympy.ff: partial(_shifted_factorial, -1),
    sympy.catalan: _catalan,
    sympy.beta: _beta,
    sympy.hermite_prob: _probabilists_hermite,
    sympy.ceiling: lambda a: -floor(-a, evaluate=False),
    sympy.Mod: _remainder,
    sympy.KroneckerDelta: _kronecker_delta,
    sympy.Abs: lambda a: _piecewise((a, _relation(a, ">=", 0)), (-a, True)),
    sympy.sign: lambda a: _by_sign(a, 1, -1, 0),
    sympy.Heaviside: lambda a, at_zero: _by_sign(a, 1, 0, at_zero),
    sympy.Min: partial(_extremum, sympy.Min, "<="),
    sympy.Max: partial(_extremum, sympy.Max, ">"),
    sympy.cosh: lambda z: _hyperbolic(z, 1),
    sympy.sinh: lambda z: _hyperbolic(z, -1),
    sympy.cos: lambda z: _hyperbolic(I * z, 1),
    sympy.sin: lambda z: sympy.expand_mul(-I * _hyperbolic(I * z, -1), deep=False),
    sympy.tanh: lambda z: _hyperbolic(z, -1) / _hyperbolic(z, 1),
    sympy.erfi: lambda z: -I * erf(I * z),
    sympy.erf2: lambda a, b: erf(b) - erf(a),
    sympy.fresnelc: lambda z: _fresnel(z, 1),
    sympy.fresnels: lambda z: sympy.expand_mul(-I * _fresnel(z, -1), deep=False),
}


class BindingDefinition(NamedTuple):
    """The definition of a function as a sum or an integral, with the key of that fact in `FACTS`.

    The formula takes the function's arguments, and then a new symbol to sum or integrate over.
    """

    fact: str
    formula: Callable[..., Expr]


def _jacobi(n: Expr, a: Expr, b: Expr, x: Expr, k: Expr) -> Expr:
    """Return the explicit sum for Jacobi's polynomial, over the new index k."""
    choose = partial(sympy.binomial, evaluate=False)
    term = choose(n + a, n - k) * choose(n + b, k) * ((x - 1) / 2) ** k * ((x + 1) / 2) ** (n - k)
    return sympy.Sum(term, (k, 0, n))


def _gegenbauer(n: Expr, a: Expr, x: Expr, k: Expr) -> Expr:
    """Return the explicit sum for Gegenbauer's polynomial, over the new index k."""
    rising = sympy.rf(a, n - k, evaluate=False)
    weight = S.NegativeOne**k * rising / (_factorial(k) * _factorial(n - 2 * k))
    return sympy.Sum(weight * (2 * x) ** (n - 2 * k), (k, 0, floor(n / 2)))


def _upper_gamma(s: Expr, x: Expr, t: Expr) -> Expr:
    """Return the integral that defines Γ(s, x), over the new variable t."""
    return sympy.Integral(t ** (s - 1) * exp(-t), (t, x, sympy.oo))


def _lower_gamma(s: Expr, x: Expr, t: Expr) -> Expr:
    """Return the integral that defines γ(s, x), over the new variable t."""
    return sympy.Integral(t ** (s - 1) * exp(-t), (t, 0, x))


BINDING_DEFINITIONS: dict[type, BindingDefinition] = {
    sympy.jacobi: BindingDefinition("jacobi-sum", _jacobi),
    sympy.gegenbauer: BindingDefinition("gegenbauer-sum", _gegenbauer),
    sympy.uppergamma: BindingDefinition("incomplete-gamma", _upper_gamma),
    sympy.lowergamma: BindingDefinition("incomplete-gamma", _lower_gamma),
}
# Every function that a proof can handle. Each is tested against mpmath, also at special values.
VETTED = PRIMITIVES | frozenset(_DEFINITIONS) | frozenset(BINDING_DEFINITIONS) | SEQUENCES
