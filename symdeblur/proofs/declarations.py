"""Advice on the assumptions that the symbols of a claim lack, as code to paste.

A symbol from `sympy.abc` stands for any complex number, so a sum up to it has no value. This module
guesses from where each symbol occurs whether it is meant as an index, a scale or a real number.
`decision` tries the guesses and appends the advice to its reason. No status depends on them.

It also finds where the assumptions on an undefined function may say less than their author meant.
"""

import keyword
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

import sympy
from sympy import Basic, Expr, Symbol, Tuple
from sympy.core.assumptions import check_assumptions
from sympy.core.function import UndefinedFunction
from sympy.functions.special.polynomials import OrthogonalPolynomial

from .checker.arbitrary import functions_of_reals
from .checker.binders import BINDERS, substitute
from .checker.gate import relations
from .checker.ranges import Declaration, impossible, strays
from .claim import Claim
from .instances.point_values import Values
from .instances.survey import symbols_of

Declarations = Mapping[Symbol, Declaration]

_NONNEGATIVE_INTEGER = {"integer": True, "nonnegative": True}
_POSITIVE_INTEGER = {"integer": True, "positive": True}
_SEQUENCES = (OrthogonalPolynomial, sympy.factorial2, sympy.fibonacci, sympy.lucas, sympy.harmonic)
_OF_REAL_NUMBERS = (
    sympy.Heaviside,
    sympy.DiracDelta,
    sympy.Abs,
    sympy.sign,
    sympy.Min,
    sympy.Max,
    sympy.Rel,
)
# What a symbol is used as, by the first keyword of its declaration.
_ROLES = {"integer": "an index", "positive": "a scale", "real": "a real number"}


def candidates(claim: Claim, counterexample: Values | None = None) -> list[Declarations]:
    """Return declarations that may lead to a proof, the weakest first.

    If there is a counterexample, return only those that rule it out.
    """
    free, statement = symbols_of(claim), claim.statement

    def declared(places: Iterable[Expr], declaration: Declaration) -> dict[Symbol, Declaration]:
        found = Tuple(*places).free_symbols
        return {s: declaration for s in free if s in found and _lacks(s, declaration, claim)}

    reals = declared(_real_numbers(claim), {"real": True})
    reals |= declared(_scales(statement), {"positive": True})
    indices = declared(_indices(statement), _NONNEGATIVE_INTEGER)
    # A symbol that was declared positive and not an integer, as a in x**a, is meant so.
    exponents = declared(_exponents(statement), _NONNEGATIVE_INTEGER)
    exponents = {s: d for s, d in exponents.items() if s.is_integer or not s.is_positive}
    from_one = dict.fromkeys(indices | exponents, _POSITIVE_INTEGER)
    guesses: list[Declarations] = []
    for guess in (reals | indices, reals | indices | exponents, reals | from_one):
        if guess and guess not in guesses:
            guesses.append(guess)
    if counterexample is None:
        return guesses
    return [guess for guess in guesses if _rules_out(guess, counterexample)]


def _rules_out(declarations: Declarations, point: Values) -> bool:
    """Return whether the value of some symbol at a point breaks its declaration."""
    return any(
        not check_assumptions(point[symbol], **declaration)
        for symbol, declaration in declarations.items()
        if symbol in point
    )


def likeliest(guesses: list[Declarations]) -> Declarations:
    """Return the first of the guesses that declare the most symbols."""
    return max(guesses, key=len, default={})


def redeclared(claim: Claim, declarations: Declarations) -> Claim:
    """Return the claim with its free symbols declared anew."""
    new = {old: Symbol(old.name, **declaration) for old, declaration in declarations.items()}
    statement, assuming = substitute(Tuple(claim.statement, claim.assuming), new)
    return replace(claim, statement=statement, assuming=assuming)


def advice_to_declare(declarations: Declarations) -> str:
    """Return the end of a reason, such as "; to use n as an index, declare n = symbols(…)"."""
    if not declarations:
        return ""
    names_by_role: dict[str, list[str]] = {}
    for symbol, declaration in declarations.items():
        names_by_role.setdefault(_ROLES[next(iter(declaration))], []).append(symbol.name)
    uses = " and ".join(f"{', '.join(names)} as {role}" for role, names in names_by_role.items())
    return f"; to use {uses}, declare {_code(declarations)}"


def advice_on_functions(claim: Claim) -> str:
    """Return the advice to declare as real the undefined functions in a claim's inequalities."""
    inequalities = [r for r in relations(claim.statement) if r.rel_op not in ("==", "!=")]
    names = [
        function.__name__
        for function in functions_of_reals(Tuple(*inequalities))
        if "real" not in function.default_assumptions
    ]
    if not names:
        return ""
    code = " and ".join(f"Function({name!r}, real=True)" for name in names)
    return f"; an undefined function may have complex values, unless it is declared as {code}"


def advice_on_strays(claim: Claim) -> str:
    """Return the reason for a claim in which a bound variable may leave its own assumptions."""
    found = strays(claim.statement, claim.assuming)
    # A sum up to a plain n may stray only because n lacks assumptions.
    free_declarations = likeliest(candidates(claim))
    improved = redeclared(claim, free_declarations)
    remaining = strays(improved.statement, improved.assuming) if free_declarations else found
    declarations = {**free_declarations, **{s.variable: s.declaration for s in remaining}}
    variable, binder, _ = (remaining or found)[0]
    if binder in (sympy.Sum, sympy.Product):
        remedy = "bound its limits with assuming=, or "
    elif remaining and not variable.is_integer:
        remedy = "use a plain or a real symbol: "
    else:
        remedy = ""
    return (
        f"{variable.name} may run beyond its assumptions in the {binder.__name__}, so SymPy may "
        f"have changed the claim as it was typed; {remedy}declare {_code(declarations)}"
    )


def assumed_at_one_point(claim: Claim, function: UndefinedFunction) -> bool:
    """Return whether an assumption such as f(−x) = f(x) may be meant for all x, and that matters.

    It is read for the x of the claim alone. That matters if the statement uses any value of the
    function that the assumptions do not mention, as an integral of it does.
    """
    assumed = set(_values_of(function, claim.assuming))
    used = set(_values_of(function, claim.statement))
    return any(value.free_symbols for value in assumed) and not used <= assumed


def _values_of(function: UndefinedFunction, formula: Basic) -> Iterator[Basic]:
    """Yield the outermost calls, integrals, derivatives and sums of a function in a formula."""
    if formula.func == function or (isinstance(formula, BINDERS) and formula.has(function)):
        yield formula
    else:
        for part in formula.args:
            yield from _values_of(function, part)


def _code(declarations: Declarations) -> str:
    """Return one line of Python that makes the symbols, with one call for each declaration."""
    statements = []
    ordered = sorted(declarations, key=lambda symbol: (list(declarations[symbol]), symbol.name))
    for declaration, group in groupby(ordered, declarations.__getitem__):
        names = [symbol.name for symbol in group]
        keywords = "".join(f", {key}=True" for key in declaration)
        plain = [name for name in names if name.isidentifier() and not keyword.iskeyword(name)]
        if plain:
            statements.append(f'{", ".join(plain)} = symbols("{" ".join(plain)}"{keywords})')
        # `symbols` would split a name such as "a b", and Python would not take it for a variable.
        for name in (name for name in names if name not in plain):
            letters = re.sub(r"[^A-Za-z0-9_]", "", name)
            variable = f"_{letters}_" if letters[:1].isdigit() else f"{letters}_"
            statements.append(f"{variable} = Symbol({name!r}{keywords})")
    return "; ".join(statements)


def _lacks(symbol: Symbol, declaration: Declaration, claim: Claim) -> bool:
    """Return whether a declaration adds to what is known of a symbol, and agrees with it."""
    if symbol.is_integer and impossible(claim.assuming, sympy.Lt(symbol, 0, evaluate=False)):
        return False
    known = [getattr(symbol, f"is_{key}") for key in declaration]
    return None in known and False not in known


def _indices(statement: Basic) -> Iterator[Expr]:
    """Yield the parts of a statement that can only be integers."""
    for node in sympy.preorder_traversal(statement):
        if isinstance(node, _SEQUENCES):
            yield node.args[0]
        elif isinstance(node, sympy.Sum | sympy.Product):
            yield from (end for _, *ends in node.limits for end in ends)
        elif isinstance(node, sympy.Derivative):
            yield from (order for _, order in node.variable_count)
        elif isinstance(node, sympy.KroneckerDelta):
            yield from node.args
        elif isinstance(node, sympy.Indexed):
            yield from node.indices


def _exponents(statement: Basic) -> Iterator[Expr]:
    """Yield the parts of a statement that are most often integers."""
    kinds = sympy.Pow, sympy.factorial, sympy.binomial, sympy.rf, sympy.ff, sympy.catalan
    yield from (node.args[-1] for node in statement.atoms(*kinds))
    yield from (node.args[0] for node in statement.atoms(sympy.Mod))


def _real_numbers(claim: Claim) -> Iterator[Expr]:
    """Yield the parts of a claim that are meant to be real, because they are compared."""
    yield from claim.assuming.atoms(sympy.Abs)
    for integral in claim.statement.atoms(sympy.Integral):
        yield from (end for _, *ends in integral.limits for end in ends)
        yield from Tuple(*integral.atoms(*_OF_REAL_NUMBERS)).free_symbols - set(integral.variables)
    for relation in relations(claim.statement):
        if relation.rel_op not in ("==", "!="):
            yield from relation.args


def _scales(statement: Basic) -> Iterator[Expr]:
    """Yield the parts of a statement that are meant to be positive.

    Those are rates at which integrands decay, divisors in an exponent and products under a root.
    """
    for integral in statement.atoms(sympy.Integral):
        for x, *ends in integral.limits:
            infinite_ends = [end for end in ends if end.is_infinite]
            for exponential in integral.function.atoms(sympy.exp) if infinite_ends else ():
                exponent = exponential.args[0]
                curvature = exponent.diff(x, 2)
                # Only on a half-line can a real, linear exponent make the integrand decay.
                is_linear = curvature == 0 and len(infinite_ends) == 1 and not exponent.has(sympy.I)
                yield exponent.diff(x) if is_linear else curvature
    powers = [p for p in statement.atoms(sympy.Pow) if p.exp.is_Rational and not p.exp.is_Integer]
    for exponential in statement.atoms(sympy.exp):
        powers += [p for p in exponential.atoms(sympy.Pow) if p.exp.is_negative]
    yield from (power.base for power in powers if not power.base.has(sympy.Add))
