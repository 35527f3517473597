"""The arguments of the exact operators: a user's function, and which symbols are its variables.

`blur`, `deblur`, `convolve`, `project` and the tables all check their function with `function_of`
and find its variables with `resolve`. Every other symbol is a parameter.
"""

import re
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, TypeAlias

import sympy
from sympy import Add, Basic, Derivative, Expr, Indexed, Mul, Piecewise, Poly, Pow, Sum, Symbol
from sympy.functions.elementary.piecewise import ExprCondPair

from .. import limits
from ..arguments import shown
from ..parameters import Scalar, exact
from .algebra.ring import Ring, to_poly
from .forms import formula
from .kernel import Kernel

# What the operators take, alone or as the entries of a matrix.
Function: TypeAlias = Scalar | Poly | Kernel
# What they return: a Poly for a Poly, a matrix for a matrix, and otherwise an expression.
ExactResult: TypeAlias = Expr | Poly | sympy.MatrixBase

# Names such as x, y, z, x1, x_1 and x_{1} are taken for coordinates, whatever stands beside them.
_SUBSCRIPT = r"(?:_?[0-9]+|_\{[0-9]+\})"
_CARTESIAN_NAME = re.compile(rf"[xyz]{_SUBSCRIPT}?")
# These are taken for coordinates if there is no such name, and at least two of one set occur.
_COORDINATE_SETS = (
    {"u", "v", "w"},
    {"X", "Y", "Z"},
    {"xi", "eta", "zeta"},
    {"ξ", "η", "ζ"},
    {"omega_x", "omega_y", "omega_z"},
    {"k_x", "k_y", "k_z"},
    {"kx", "ky", "kz"},
)
_NUMBERED_NAME = re.compile(rf"(?P<stem>[^\W\d_]+){_SUBSCRIPT}")


def function_of(name: str, f: Any) -> Expr | Poly:
    """Check a user's function, and return it as an exact expression.

    A Poly in symbols with rational coefficients is returned as it is, since it has a faster path.
    `name` is the argument's name, for error messages.
    """
    if isinstance(f, Poly):
        if f.domain.is_FiniteField:
            raise ValueError(f"{name} must not be a Poly modulo a prime, as {shown(f)} is")
        if (f.domain.is_ZZ or f.domain.is_QQ) and all(isinstance(g, Symbol) for g in f.gens):
            return f
    if isinstance(f, Kernel) and f.isotropic and not isinstance(f.order, int):
        # The operators take Hermite polynomials of symbolic degree, but not Laguerre polynomials.
        f = formula(f, "hermite")
    if isinstance(f, Expr):
        _enforce_depth(name, f)
    expression = exact(name, f)
    if not expression.is_commutative:
        raise ValueError(f"{name} must hold commuting symbols only, not {shown(f)}")
    return expression


def entrywise(name: str, f: Any) -> Callable[[Callable[[Expr | Poly], Expr | Poly]], Any]:
    """Check a user's function or matrix of functions, and return a function that maps over it.

    ``entrywise("f", f)(operator)`` applies the operator to f or to each of its entries, and gives
    the result the type of f. The two steps let a caller check f before its other arguments.
    """
    if isinstance(f, sympy.MatrixBase):
        limits.enforce(f"the number of entries of {name}", f.rows * f.cols, limits.MATRIX_ENTRIES)
        entries = f.applyfunc(lambda entry: function_of(name, entry))
        return lambda operator: entries.applyfunc(operator)
    function = function_of(name, f)
    return lambda operator: like(f, operator(function))


def like(f: Any, result: Expr | Poly) -> Expr | Poly:
    """Return the result as a Poly in the generators of f if f is a Poly, and else unchanged."""
    if not isinstance(f, Poly) or isinstance(result, Poly):
        return result
    are_symbols = all(g.is_Symbol for g in f.gens)
    flint_can_convert = are_symbols and not non_polynomial_parts(result, f.gens)
    try:
        poly = to_poly(result, f.gens) if flint_can_convert else Poly(result, *f.gens)
    except sympy.PolynomialError:
        raise ValueError(
            f"the result is not a polynomial in {shown(f.gens)}; pass the Poly's as_expr()"
        ) from None
    if f.domain.is_AlgebraicField:
        with suppress(sympy.CoercionFailed):
            return poly.set_domain(f.domain)
    return poly


def resolve(f: Any, variables: Sequence[Any], parameters: Set[Symbol]) -> tuple[Symbol, ...]:
    """Return the variables of a user's function f: those given, once checked, or else its own.

    Its own are the generators of a Poly, the `variables` of a Kernel, or the symbols of an
    expression sorted by name. They exclude the symbols of a symbolic degree, and the `parameters`,
    which are the symbols of the width and of the order.

    >>> from sympy.abc import t, x, y
    >>> resolve(y * x + t, (), {t})
    (x, y)
    """
    if isinstance(f, Poly):
        present = f.free_symbols_in_domain
        candidates = [s for g in f.gens for s in sorted(g.free_symbols, key=_natural_order)]
    elif isinstance(f, Kernel):
        present, candidates = f.expr.free_symbols, list(f.variables)
    else:
        present = getattr(f, "free_symbols", set())
        candidates = sorted(present - _degree_symbols(f), key=_natural_order) if present else []
    for x in variables:
        if not isinstance(x, Symbol):
            raise TypeError(
                f"each variable must be a SymPy symbol, not {shown(x)}; "
                "any option, such as a width, is given by keyword"
            )
        if x in parameters:
            raise ValueError(f"the variable {shown(x)} must not occur in the width or the order")
        if variables.count(x) > 1:
            raise ValueError(f"the variable {shown(x)} is given twice")
    _require_distinct_names([*variables, *parameters, *candidates, *present])
    found = tuple(variables or dict.fromkeys(s for s in candidates if s not in parameters))
    limits.enforce("the number of variables", len(found), limits.DIMENSIONS)
    return found


def require_dimension(what: str, dim: int, variables: Sequence[Symbol]) -> None:
    """Refuse a number of variables other than `dim`, which is the dimension of `what`."""
    if len(variables) != dim:
        raise ValueError(
            f"{what} has dimension {dim}, but the variables are {shown(variables)}; "
            "name one variable for each dimension"
        )


def likely_variables(found: Sequence[Symbol]) -> list[Symbol]:
    """Return the symbols that are named like coordinates. A lone symbol may have any name.

    >>> from sympy import symbols
    >>> [likely_variables(symbols(names)) for names in ("u x", "a u v", "q1 q2", "a b")]
    [[x], [u, v], [q1, q2], []]
    """
    if len(found) == 1:
        return list(found)
    if cartesian := [x for x in found if _CARTESIAN_NAME.fullmatch(str(x))]:
        return cartesian
    for names in _COORDINATE_SETS:
        members = [x for x in found if str(x) in names]
        if len(members) > 1:
            return members
    # Numbered symbols are as often coefficients. They count only if there is no other symbol.
    matches = [_NUMBERED_NAME.fullmatch(str(x)) for x in found]
    stems = {match["stem"] if match else None for match in matches}
    return list(found) if len(stems) == 1 and None not in stems else []


def warn_of_parameters(call: str, f: Any, found: Sequence[Symbol], stacklevel: int) -> None:
    """Warn if some of the symbols that were `found` as the variables of f look like parameters.

    `call` shows the user how to name the variables, with {} in their place, as in "blur(f, {})".
    """
    likely = likely_variables(found)
    if len(likely) == len(found) or isinstance(f, Poly | Kernel):
        return
    meant, taken = (", ".join(map(str, symbols)) for symbols in (likely, found))
    if likely:
        advice = (
            f"write {call.format(meant)} if the others are parameters, or {call.format(taken)} "
            "if they are not"
        )
    else:
        advice = f"write {call.format(taken)}, leaving out any that are parameters"
    warnings.warn(
        f"no variables are named, so all of {taken} are taken as variables; {advice}",
        stacklevel=stacklevel + 1,
    )


def depends(expression: Basic, variables: Collection[Symbol]) -> bool:
    """Return whether any of the variables is free in the expression.

    The x of a CRootOf or of a definite Integral is bound, and does not count.
    """
    # These nodes bind no symbol. Descending into them stops at the first variable that is found.
    if isinstance(expression, Add | Mul | Pow | Piecewise | ExprCondPair):
        return any(depends(part, variables) for part in expression.args)
    return not expression.free_symbols.isdisjoint(variables)


def non_polynomial_parts(f: Expr, variables: Sequence[Symbol]) -> list[Expr]:
    """Return the parts, such as sin(x) or 1/x, that keep f from being a polynomial."""
    return [part for part in Ring(variables, f).others if depends(part, variables)]


def substitute(expression: Basic, values: Mapping[Symbol, Expr]) -> Basic:
    """Return the expression with all variables replaced at once by their values.

    Unlike ``xreplace``, it leaves alone a constant that binds a variable's symbol, as
    CRootOf(x**3 - x - 1, 0) does. It is much faster than ``subs``.
    """
    changes = {x: value for x, value in values.items() if x != value}

    def rebuilt(node: Basic) -> Basic:
        if node in changes:
            return changes[node]
        if not depends(node, changes):
            return node
        return node.func(*map(rebuilt, node.args))

    return rebuilt(expression) if changes else expression


def _require_distinct_names(symbols: Sequence[Basic]) -> None:
    """Refuse two different symbols of one name, of which the user surely meant only one."""
    by_name: dict[str, Symbol] = {}
    for x in symbols:
        if x.is_Symbol and not x.is_Dummy and by_name.setdefault(x.name, x) != x:
            advice = "use only one, and call a Kernel D as D(x) to have it in your own symbol"
            raise ValueError(
                f"there are two symbols named {shown(x)}, with different assumptions; {advice}"
            )


def _degree_symbols(f: Basic) -> set[Basic]:
    """Return the symbols of f that are degrees, orders of derivatives or limits of sums.

    If f has such symbols or a Sum, then indexed coefficients such as c[k] are included too.
    """
    degrees: list[Basic] = []
    coefficients: list[Basic] = []
    has_sum = False
    for part in f.atoms(Pow, sympy.hermite, sympy.hermite_prob, Sum, Derivative, Indexed):
        if isinstance(part, Pow):
            if part.exp.is_integer and part.base.free_symbols:
                degrees.append(part.exp)
        elif isinstance(part, Sum):
            has_sum = True
            degrees += [end for _, *ends in part.limits for end in ends]
        elif isinstance(part, Derivative):
            degrees += [order for _, order in part.variable_count]
        elif isinstance(part, Indexed):
            coefficients.append(part)
        else:
            degrees.append(part.args[0])
    symbols = set(sympy.Tuple(*degrees).free_symbols)
    if symbols or has_sum:
        symbols |= sympy.Tuple(*coefficients).free_symbols
    return symbols


def _enforce_depth(name: str, f: Basic) -> None:
    """Refuse a tree too deep for SymPy's recursion, such as a long polynomial in Horner's form."""
    level = [f]
    for _ in range(limits.EXPRESSION_DEPTH + 1):
        # Shared nodes are told apart by identity, because hashing one would recurse.
        level = list({id(part): part for node in level for part in node.args}.values())
    if level:
        raise ValueError(
            f"{name} is nested more than {limits.EXPRESSION_DEPTH} levels deep; multiply it out"
        )


def _natural_order(symbol: Expr) -> list[Any]:
    """Return a key that sorts names alphabetically and numbers by value: x2 comes before x10."""
    pieces = re.split(r"([0-9]+)", str(symbol))  # Text and digits alternate.
    return [(len(piece), piece) if i % 2 else piece for i, piece in enumerate(pieces)]
