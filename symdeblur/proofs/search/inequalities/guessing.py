"""Rearranging expressions with SymPy, for the tactics to suggest. The checker verifies each result.

SymPy simplifies far more if it knows signs. So `with_known_signs` declares each symbol with the
sign that it has in a domain. It takes a nonnegative real symbol to be positive, as a mere guess.
"""

from collections import defaultdict
from collections.abc import Callable

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol, exp, factorial, gamma, pi

from ...checker.effort import expanded, factored, passes
from ...checker.inequalities.domains import NONNEGATIVE, NONPOSITIVE, POSITIVE, Domain
from .samples import sampled_signs

_FACTORIALS = (factorial, sympy.binomial, gamma)


def with_known_signs(function: Callable[[Expr], Expr], expr: Expr, domain: Domain) -> Expr:
    """Return the result of a function that sees the symbols of an expression with their signs."""
    declared = {symbol: signed_twin(symbol, domain) for symbol in expr.free_symbols}
    result = function(expr.xreplace(declared))
    return result.xreplace({twin: symbol for symbol, twin in declared.items()})


def signed_twin(symbol: Symbol, domain: Domain) -> Symbol:
    """Return a symbol of the same name that is declared with the sign that it has in the domain."""
    if symbol.is_Dummy or not passes(domain.signs, symbol):
        return symbol
    signs = domain.signs(symbol)
    if symbol.is_integer:
        sign = "positive" if signs <= POSITIVE else "nonnegative" if signs <= NONNEGATIVE else None
        return Symbol(symbol.name, integer=True, **({sign: True} if sign else {}))
    sign = "positive" if signs <= NONNEGATIVE else "negative" if signs <= NONPOSITIVE else "real"
    return Symbol(symbol.name, **{sign: True})


def treating_calls_as_symbols(function: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """Return the result of a function that sees a symbol for each call, sum and symbolic power."""
    symbols: dict[Expr, Dummy] = defaultdict(Dummy)

    def masked(part: Expr) -> Expr:
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(masked, part.args))
        if part.is_Pow and part.exp.is_Rational and not part.base.is_Add:
            return part
        if part.is_Pow:
            constant, rest = part.exp.as_coeff_Add(rational=True)
            whole = constant // 1
            return masked(part.base) ** whole * symbols[part.base ** (rest + constant - whole)]
        return part if part.is_Atom else symbols[part]

    return function(masked(expr)).xreplace({symbol: part for part, symbol in symbols.items()})


def multiplied_out(expr: Expr) -> Expr:
    """Return an expression as a sum of products, with one exponential in each at most."""
    terms = Add.make_args(treating_calls_as_symbols(_distributed, expr))
    return Add(*(_merged_powers(rest) * exp(q) for q, rest in map(exponent_and_rest, terms)))


def _merged_powers(product: Expr) -> Expr:
    """Return a product with u·uᵐ as one power."""
    has_symbolic_power = any(f.is_Pow and not f.exp.is_number for f in Mul.make_args(product))
    return sympy.powsimp(product, combine="exp") if has_symbolic_power else product


def _distributed(expr: Expr) -> Expr:
    """Return products of sums multiplied out, but leave each denominator as it is."""
    denominators = {
        p: Dummy() for p in expr.atoms(sympy.Pow) if p.exp.is_negative and p.base.is_Add
    }
    result = expanded(expr.xreplace(denominators))
    return result.xreplace({symbol: power for power, symbol in denominators.items()})


def exponent_and_rest(product: Expr) -> tuple[Expr, Expr]:
    """Return q and r such that a product is exp(q)·r, and r has no exponential factor."""
    exponents, others = [], []
    for factor in Mul.make_args(product):
        if isinstance(factor, exp) or factor is S.Exp1:
            exponents.append(factor.as_base_exp()[1])
        else:
            others.append(factor)
    return expanded(Add(*exponents)), Mul(*others)


def as_product(expr: Expr) -> Expr:
    """Return an expression over a common denominator and factored, with its calls left whole."""
    at_zero = (
        h for h in expr.atoms(sympy.hermite) if h.args[1] == 0 and (h.args[0] / 2).is_integer
    )
    # H_2j(0) = (−1)ʲ (2j)!/j! shows its sign.
    values = {h: (-1) ** (j := h.args[0] / 2) * factorial(2 * j) / factorial(j) for h in at_zero}
    expr = multiplied_out(expr.xreplace(values))
    if expr.has(*_FACTORIALS) and not expr.has(sympy.Sum, sympy.Integral):
        expr = _with_factorials_aligned(expr)
    return treating_calls_as_symbols(lambda masked: factored(sympy.together(masked)), expr)


def _with_factorials_aligned(expr: Expr) -> Expr:
    """Return an expression with each factorial as a multiple of the least at integer distance."""
    expr = expr.replace(sympy.binomial, lambda n, k: gamma(n + 1) / gamma(k + 1) / gamma(n - k + 1))
    expr = expr.replace(gamma, lambda z: factorial(expanded(z - 1)))
    values = {}
    calls = expr.atoms(factorial)
    for call in calls:
        (n,) = call.args
        reflected = -S.Half - n
        if reflected.is_integer and reflected.could_extract_minus_sign() is False:
            # Γ(1/2 − j) = (−1)ʲ π/Γ(1/2 + j) shows the sign.
            values[call] = (-1) ** reflected * pi / gamma(reflected + S.Half)
        else:
            steps = max(d for other in calls if (d := expanded(n - other.args[0])).is_Integer)
            values[call] = factorial(n - steps) * Mul(*(n - j for j in range(steps)))
    return expr.xreplace(values)


def _with_nonnegative_sums(product: Expr, domain: Domain) -> Expr:
    """Return a product with each sum in it negated if that is nonnegative, as 1 − cos x is."""
    sign, factors = S.One, []
    for factor in Mul.make_args(product):
        if factor.is_Add and sampled_signs(factor, domain) - {0} == {-1}:
            sign, factor = -sign, -factor
        factors.append(factor)
    return Mul(sign, *factors)


def tidy(expr: Expr, domain: Domain) -> Expr:
    """Return an expression as a product if that makes its sign evident, and else as a sum."""
    product = _with_nonnegative_sums(with_known_signs(as_product, expr, domain), domain)
    if passes(domain.signs, product) and not {-1, 1} <= domain.signs(product):
        return product
    return min([with_known_signs(multiplied_out, expr, domain), product], key=sympy.count_ops)
