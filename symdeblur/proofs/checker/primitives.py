"""The kinds of symbols and functions that the checker adds to SymPy's, and their derivatives.

The parser in `reading` writes a claim with a few primitive functions, some of which are defined
here. `derivative` differentiates them without SymPy's ``diff``, and `to_sympy` translates them back
for messages and written proofs.
"""

from functools import lru_cache

import sympy
from sympy import Add, Basic, Dummy, Expr, S, Symbol, exp, hermite, oo
from sympy.core.function import AppliedUndef

from .arbitrary import ArbitraryFunction
from .effort import Rejected, check_budget, instantiate, require
from .sequences import Recurrent

_MAX_ORDER = 32  # of a derivative that is carried out one differentiation at a time


class UnitSymbol(Symbol):  # type: ignore[misc]
    """A symbol that ranges over the open unit interval. It is always declared positive."""


class DerivativeVariable(Dummy):  # type: ignore[misc]
    """The variable that an `NthDerivative` binds. It is never a symbol of a goal."""


def integration_range(x: Symbol) -> tuple[Expr, Expr]:
    """Return the ends of the range of a variable of integration, which its kind decides.

    A `UnitSymbol` runs from 0 to 1, another positive symbol from 0 to ∞, and a real symbol over the
    whole line. The parser brings every integral to one of these three ranges. So no end depends on
    a symbol, and the ends need no attention when integrals are swapped or differentiated.
    """
    if isinstance(x, UnitSymbol):
        return S.Zero, S.One
    return (S.Zero if x.is_positive else -oo), oo


def runs_over_line(x: Symbol) -> bool:
    """Return whether a variable of integration runs over the whole real line."""
    return bool(integration_range(x)[0] == -oo)


class erfc(sympy.erfc):  # type: ignore[misc]
    """The function 1 − erf, without most of SymPy's automatic evaluation.

    SymPy's own class turns erfc(x − a) into 2 − erfc(a − x), which hides that it decays.
    """

    @classmethod
    def eval(cls, z: Expr) -> Expr | None:
        """Return the value at 0, and leave every other argument as it is."""
        return S.One if z == 0 else None


class NthDerivative(sympy.Function):  # type: ignore[misc]
    """A derivative of symbolic order. ``NthDerivative(f, x, n, u)`` is (d/dx)ⁿ f at x = u.

    The variable x is a `DerivativeVariable`, and is bound.
    """

    is_commutative = True

    @classmethod
    def eval(cls, f: Expr, x: DerivativeVariable, n: Expr, u: Expr) -> Expr | None:
        """Differentiate if the order is a number, or else apply linearity and the chain rule."""
        if n.is_Integer and n >= 0:
            check_budget(n, _MAX_ORDER)
            for _ in range(n):
                f = derivative(f, x)
            return instantiate(f, {x: u})
        if f.is_Add or f == 0:
            return Add(*(cls(part, x, n, u) for part in f.args))
        if isinstance(f, ArbitraryFunction) and len(f.coordinates_with(x)) == 1:
            (position,) = f.coordinates_with(x)
            slope = derivative(f.point[position], x)
            if not slope.has(x):  # the chain rule for a linear argument
                return slope**n * instantiate(f.differentiated(position, n), {x: u})
        constant, rest = f.as_independent(x, as_Add=False)
        return None if constant == 1 else constant * cls(rest, x, n, u)

    @property
    def free_symbols(self) -> set[Basic]:
        """The symbols of the arguments, except for the bound variable."""
        return set(super().free_symbols) - {self.args[1]}

    def familiar(self) -> Expr:
        """Return the derivative as users write it, with ``Derivative`` and if need be ``Subs``."""
        f, x, n, u = self.args
        if u.is_Symbol and not f.has(u):
            return sympy.Derivative(to_sympy(f.xreplace({x: u})), (u, n))
        name_is_taken = any(s.name == x.name for s in self.free_symbols)
        v = Symbol(x.name + "'" if name_is_taken else x.name, **x.assumptions0)
        return sympy.Subs(sympy.Derivative(to_sympy(f.xreplace({x: v})), (v, n)), v, u)

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return str(printer._print(self.familiar()))


def binds(e: Expr, x: DerivativeVariable) -> bool:
    """Return whether a derivative within an expression has x for its own variable."""
    return any(d.args[1] == x for d in e.atoms(NthDerivative))


def to_sympy(e: Basic) -> Basic:
    """Return an expression in SymPy's own classes, with no function newly evaluated."""
    if isinstance(e, UnitSymbol):
        return Symbol(e.name, positive=True)
    if not e.has(UnitSymbol, erfc, NthDerivative, Recurrent, ArbitraryFunction, AppliedUndef):
        return e
    arguments = [to_sympy(a) for a in e.args]
    if isinstance(e, NthDerivative | Recurrent | ArbitraryFunction):
        return e.func(*arguments, evaluate=False).familiar()
    if isinstance(e, AppliedUndef) and hasattr(e, "indexed"):  # a[k] is parsed as a function
        return sympy.Indexed(e.indexed, *arguments)
    if isinstance(e, erfc):
        return sympy.erfc(*arguments, evaluate=False)
    return e.func(*arguments, evaluate=False) if e.is_Function else e.func(*arguments)


@lru_cache(maxsize=4096)
def derivative(e: Expr, x: Symbol) -> Expr:
    """Return the derivative of a regular expression in x, as a sum of products.

    The derivative is regular wherever the expression is; see `regularity`.
    """
    check_budget()
    if not e.has(x):
        return S.Zero
    if e == x:
        return S.One
    if e.is_Add:
        return Add(*(derivative(part, x) for part in e.args))
    if e.is_Mul:
        first, rest = e.as_two_terms()
        terms = [term * rest for term in Add.make_args(derivative(first, x))]
        terms += [term * first for term in Add.make_args(derivative(rest, x))]
        return Add(*terms)
    if e.is_Pow:
        base, s = e.args
        # In a regular power, an exponent that holds x has a positive base.
        from_exponent = e * sympy.log(base) * derivative(s, x) if s.has(x) else 0
        return s * base ** (s - 1) * derivative(base, x) + from_exponent
    if isinstance(e, NthDerivative):
        f, v, n, u = e.args
        from_point = NthDerivative(f, v, n + 1, u) * derivative(u, x)
        return from_point + NthDerivative(derivative(f, x), v, n, u)
    if isinstance(e, ArbitraryFunction):
        positions = e.coordinates_with(x)
        return Add(*(e.differentiated(i, 1) * derivative(e.point[i], x) for i in positions))
    *parameters, u = e.args
    require(not sympy.Tuple(*parameters).has(x), "no rule differentiates {}", to_sympy(e))
    return _outer_derivative(e, u) * derivative(u, x)


def _outer_derivative(e: Expr, u: Expr) -> Expr:
    """Return the derivative of a special function in its last argument, u.

    No formula here lowers an index, so no index can turn negative. That is why H′(n) is written
    as 2u H(n) − H(n + 1), and not as 2n H(n − 1).
    """
    match e:
        case exp():
            return e
        case hermite():
            return 2 * u * e - hermite(e.args[0] + 1, u)
        case Recurrent():
            return e.derivative()
        case sympy.erf() | erfc():
            return (-2 if isinstance(e, erfc) else 2) * exp(-(u**2)) / sympy.sqrt(S.Pi)
        case sympy.log():
            return 1 / u
        case sympy.atan():
            return 1 / (1 + u**2)
    raise Rejected("no rule differentiates {}", e)
