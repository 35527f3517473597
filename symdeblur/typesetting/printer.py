"""Print a SymPy expression as one line of LaTeX, the way an author would write it.

`Printer` extends SymPy's LaTeX printer. It escapes names, prints integers of any length, orders
terms and factors as textbooks do, and marks the gaps between factors where `lines` may break. All
LaTeX of the package is printed by this class or a subclass.

By SymPy's convention, the method `_print_X` prints an expression of class X, and its parameter
`exp` is the LaTeX of a power to which that expression is raised.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import sympy
from sympy import Expr, Integer, Mul, Pow, Rational, S
from sympy.core.function import AppliedUndef
from sympy.functions.special.polynomials import OrthogonalPolynomial
from sympy.printing.latex import LatexPrinter, accepted_latex_functions

from .. import limits
from ..costs.typesetting import seconds_to_typeset
from ..digits import integer_text
from .boxes import FACTOR_GAP, is_tall, width
from .gaussians import with_squares_completed
from .markup import LaplacianPower, OrderedSum
from .text import escape, math_name

# An operator acts on everything to its right, so in a product it stands last or in brackets.
OPERATORS = (
    sympy.Sum,
    sympy.Product,
    sympy.Integral,
    sympy.Limit,
    sympy.Derivative,
    LaplacianPower,
)
# Factors of these kinds stand after a fraction, not in its numerator.
_AFTER_FRACTION = (*OPERATORS, OrderedSum, OrthogonalPolynomial, sympy.Piecewise, sympy.binomial)
# The powers of these functions are written as sin²(x).
_POWER_ON_NAME = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, AppliedUndef)
# SymPy lists these as functions, but in LaTeX the command is missing or means something else.
_NOT_FUNCTION_COMMANDS = {"re", "im", "frac", "root", "sqrt"}

# The names that are taken for variables, such as x, y_2 and omega_x. All others are parameters.
_VARIABLE_NAME = re.compile(r"(?:[xyzr]|omega|rho)(?:_?[0-9]+|_[xyz])?")
# A name that has a superscript or several letters side by side needs brackets under a power.
_COMPOUND_NAME = re.compile(r"\^|\w [^{}]*$")

_WIDEST_EXPONENT = 110  # points; also the widest sum that stands in a numerator
_WIDEST_RADICAND = 220  # points
_LONGEST_IN_SMALL_BRACKETS = 40  # characters of source


class Printer(LatexPrinter):  # type: ignore[misc]
    """The package's LaTeX printer, which the `_latex` methods of its objects receive.

    `names` are the names of the symbols in the formula. If they include e or i, the constant with
    that letter is set upright, to keep the two apart.
    """

    _global_settings: ClassVar[dict[str, Any]] = {}  # hides those of sympy.init_printing
    completes_squares = True  # in the exponent of a Gaussian

    def __init__(self, names: Iterable[str] = ()) -> None:
        taken = set(names)
        super().__init__({"imaginary_unit": "ri" if "i" in taken else "i"})
        self._euler_number = r"\mathrm{e}" if "e" in taken else "e"
        self._uses_slashes = False
        self._superscripts: dict[Expr, str] = {}

    @contextmanager
    def _with_slashes(self) -> Iterator[None]:
        """Write fractions with a slash meanwhile, as suits exponents and limits."""
        before, self._uses_slashes = self._uses_slashes, True
        try:
            yield
        finally:
            self._uses_slashes = before

    # Names

    def _print(self, expr: Any, **options: Any) -> str:
        """Return the LaTeX of any object, by the method for its class."""
        # Units and coordinate systems would print their own names, unescaped.
        if isinstance(expr, sympy.Atom) and hasattr(expr, "_latex") and hasattr(expr, "name"):
            return math_name(str(expr))
        return str(super()._print(expr, **options))

    def _deal_with_super_sub(self, string: str, style: str = "plain") -> str:
        """Return the LaTeX for a symbol's name. SymPy calls this for every kind of symbol."""
        return math_name(string)

    def _hprint_Function(self, func: str) -> str:
        """Return the LaTeX for a function's name."""
        if func in accepted_latex_functions and func not in _NOT_FUNCTION_COMMANDS:
            return f"\\{func}"
        name = math_name(func)
        return name.replace(r"\mathrm", r"\operatorname", 1) if func.isalpha() else name

    def _print_Function(self, expr: Expr, exp: str | None = None) -> str:
        name = type(expr).__name__
        if hasattr(self, f"_print_{name}") and not isinstance(expr, AppliedUndef):
            return str(super()._print_Function(expr, exp))
        return self._function_call(self._hprint_Function(name), expr.args, exp)

    def _print_Subs(self, expr: sympy.Subs) -> str:
        """Print [f]_{x=a}. SymPy's single bar would not show where f begins in a product."""
        pairs = zip(expr.variables, expr.point, strict=True)
        with self._with_slashes():
            point = ", ".join(f"{self._print(x)} = {self._print(value)}" for x, value in pairs)
        return rf"\left[{self._print(expr.expr)}\right]_{{{point}}}"

    def _print_Str(self, expr: Any) -> str:
        return rf"\text{{{escape(str(expr))}}}"

    emptyPrinter = _print_Str  # SymPy's fallback for an object that it has no method for

    # Numbers

    def _print_int(self, number: int) -> str:
        return integer_text(number)

    def _print_Rational(self, number: Rational) -> str:
        if number.q == 1:
            return integer_text(number.p)
        return _minus(number) + self._quotient(
            integer_text(abs(number.p)), [integer_text(number.q)]
        )

    def _print_Exp1(self, expr: Expr, exp: str | None = None) -> str:
        return self._euler_number

    # Sums

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        """Print a sum by falling degree in its variables, but 1 − x rather than −x + 1."""
        limits.enforce_cost("typesetting", seconds_to_typeset(len(expr.args)), "print plain text")
        if expr.has(sympy.Order):
            return self._sum_of(expr.as_ordered_terms())
        terms = expr.as_ordered_terms(order=order or "grlex")
        terms.sort(key=_degree_in_variables, reverse=True)
        if len(terms) == 2 and _has_minus(terms[0]) and not _has_minus(terms[1]):
            terms.reverse()
        return self._sum_of(terms)

    def _print_OrderedSum(self, expr: Expr) -> str:
        return self._sum_of(expr.args)

    def _print_Poly(self, poly: sympy.Poly) -> str:
        return self._sum_of([Mul(c, *map(Pow, poly.gens, powers)) for powers, c in poly.terms()])

    def _sum_of(self, terms: Sequence[Expr]) -> str:
        """Print terms in the order given, with a sign between each two."""
        pieces = []
        for term in terms:
            source = self._print(term)
            if self._needs_add_brackets(term):
                source = self._add_parens(source)
            pieces.append(f"- {source[1:].lstrip()}" if source.startswith("-") else f"+ {source}")
        return " ".join(pieces).removeprefix("+ ")

    def _print_Sum(self, expr: sympy.Sum) -> str:
        with self._with_slashes():
            signs = [
                rf"\sum_{{{self._print(k)}={self._print(low)}}}^{{{self._print(high)}}}"
                for k, low, high in reversed(expr.limits)
            ]
        return " ".join([*signs, self._operand(expr.function)])

    def _print_SimplexSum(self, expr: sympy.Sum) -> str:
        indices = expr.variables[::-1]
        _, _, largest_total = expr.limits[-1]
        with self._with_slashes():
            bound = self._print(largest_total)
        total = " + ".join(shortened(self._each_factor(indices), r"\cdots"))
        factors = [Mul(*(f for f in expr.function.args if f.has(k))) for k in indices]
        summand = rf"\,{FACTOR_GAP}".join(shortened([self._print(f) for f in factors], r"\cdots"))
        return rf"\sum_{{{total} \leq {bound}}} {summand}"

    def _print_LaplacianPower(self, expr: Expr) -> str:
        k, f = expr.args[:2]
        return rf"\Delta^{{{self._print(k)}}} {self._operand(f)}"

    def _operand(self, expr: Expr) -> str:
        """Print what an operator such as Σ acts on, in brackets if it is a sum or has a sign."""
        source = self._print(expr)
        return self._add_parens(source) if expr.is_Add or source.startswith("-") else source

    # Products and powers

    def _print_Mul(self, expr: Expr) -> str:
        """Print a product as one fraction, followed by the factors that are too large for it."""
        if not _is_ordinary_product(expr):
            return str(super()._print_Mul(expr))
        coefficient, *factors = Mul.make_args(expr)
        if not coefficient.is_Number:
            coefficient, factors = S.One, [coefficient, *factors]

        factors = self._with_one_gaussian(factors)
        above, below, after = _arrange_factors(abs(coefficient), factors)
        if below:
            # A polynomial follows the fraction if it is long, or if it multiplies a Gaussian.
            has_exponential = any(isinstance(f, sympy.exp) for f in above)
            sums = (f for f in above if f.is_Add)
            moved = [f for f in sums if has_exponential or width(self._print(f)) > _WIDEST_EXPONENT]
            # So does a large function call, which would dwarf the denominator.
            moved = [*filter(self._is_large_call, above), *moved]
            above = [f for f in above if f not in moved]
            after = moved + after
        if not below or (self._uses_slashes and not after):
            numerator = self._product_of(above + after)
            return _minus(coefficient) + self._quotient(numerator, self._each_factor(below))
        fraction = rf"\frac{{{self._fraction_part(above)}}}{{{self._fraction_part(below)}}}"
        return FACTOR_GAP.join([_minus(coefficient) + fraction, *self._each_factor(after)])

    def _is_large_call(self, factor: Expr) -> bool:
        """Tell whether a factor is exp(…) with a long exponent, or erf(…) of a fraction."""
        if isinstance(factor, sympy.exp):
            return self._has_long_exponent(factor)
        return isinstance(factor, sympy.erf | sympy.erfc) and is_tall(self._print(factor))

    def _with_one_gaussian(self, factors: list[Expr]) -> list[Expr]:
        """Merge the exponentials among some factors, if a square can then be completed."""
        exponentials = [f for f in factors if isinstance(f, sympy.exp)]
        if len(exponentials) < 2:
            return factors
        exponent = sympy.Add(*(f.exp for f in exponentials))
        if self._exponent_to_print(exponent) == exponent:
            return factors
        return [*(f for f in factors if f not in exponentials), sympy.exp(exponent, evaluate=False)]

    def _quotient(self, numerator: str, divisors: list[str]) -> str:
        """Join a printed numerator and the printed factors of a denominator, if there are any."""
        if not divisors:
            return numerator
        denominator = _side_by_side(divisors)
        if not self._uses_slashes:
            return rf"\frac{{{numerator}}}{{{denominator}}}"
        if len(divisors) > 1:
            denominator = self._add_parens(denominator)
        return f"{numerator}/{denominator}"

    def _fraction_part(self, factors: list[Expr]) -> str:
        """Print the factors above or below a bar, where a single factor needs no brackets."""
        return self._print(factors[0]) if len(factors) == 1 else self._product_of(factors)

    def _product_of(self, factors: list[Expr]) -> str:
        """Print factors in the order given."""
        return _side_by_side(self._each_factor(factors)) or "1"

    def _each_factor(self, factors: list[Expr]) -> list[str]:
        """Print each factor of a product, with the brackets that it needs in its place."""
        has_several_operators = len([f for f in factors if isinstance(f, OPERATORS)]) > 1
        sources = []
        for position, factor in enumerate(factors, 1):
            if isinstance(factor, OPERATORS):
                is_last = position == len(factors)
                needs_brackets = has_several_operators or not is_last or self._uses_slashes
            else:
                needs_brackets = self._needs_mul_brackets(factor, last=True)
            if position > 1 and factors[position - 2].is_Integer and is_bare_factorial(factor):
                needs_brackets = True  # 2m! could be read as (2m)!.
            source = self._print(factor)
            sources.append(self._add_parens(source) if needs_brackets else source)
        return sources

    def _print_Pow(self, expr: Pow) -> str:
        base, exponent = expr.args
        if exponent.is_Rational and exponent.p < 0 and expr.is_commutative:
            return self._print_Mul(expr)
        base_source = self._print(base)
        is_root = exponent.is_Rational and exponent.p == 1 and exponent.q > 1
        # A line can break inside brackets but not under a root sign, so a long root is a power.
        if is_root and width(base_source) <= _WIDEST_RADICAND:
            degree = "" if exponent.q == 2 else f"[{integer_text(exponent.q)}]"
            return rf"\sqrt{degree}{{{base_source}}}"
        with self._with_slashes():
            exponent_source = self._print(exponent)
        if isinstance(base, _POWER_ON_NAME) and exponent.is_Integer:
            return self._print(base, exp=exponent_source)
        is_natural = base.is_Integer and base.p >= 0
        is_letter = base.is_Atom and not base.is_Number and not _COMPOUND_NAME.search(base_source)
        if not (is_natural or is_letter):
            base_source = self._add_parens(base_source)
        return f"{base_source}^{{{exponent_source}}}"

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        """Print e^u, or exp(u) if the exponent is long."""
        if self._has_long_exponent(expr):
            return self._function_call(r"\exp", [self._exponent_to_print(expr.exp)], exp)
        return str(self._do_exponent(f"{self._euler_number}^{{{self._superscript(expr)}}}", exp))

    def _has_long_exponent(self, exponential: Expr) -> bool:
        """Tell whether the u of e^u is too wide for a superscript."""
        return width(self._superscript(exponential)) > _WIDEST_EXPONENT

    def _superscript(self, exponential: Expr) -> str:
        """Print the u of e^u. Each is printed once, or nested ones would take exponential time."""
        if exponential not in self._superscripts:
            with self._with_slashes():
                source = self._print(self._exponent_to_print(exponential.exp))
            self._superscripts[exponential] = source
        return self._superscripts[exponential]

    def _exponent_to_print(self, exponent: Expr) -> Expr:
        """Return an exponent with its squares completed, if this printer does that and it helps."""
        completed = (
            with_squares_completed(exponent, _is_variable) if self.completes_squares else None
        )
        return exponent if completed is None else completed

    # Functions

    def _print_hermite(self, expr: Expr, exp: str | None = None) -> str:
        return self._polynomial("H", expr, exp)

    def _print_hermite_prob(self, expr: Expr, exp: str | None = None) -> str:
        return self._polynomial(r"\mathit{He}", expr, exp)

    def _print_laguerre(self, expr: Expr, exp: str | None = None) -> str:
        return self._polynomial("L", expr, exp)

    def _polynomial(self, letter: str, expr: Expr, exp: str | None) -> str:
        """Print a member of a family of polynomials, with its degree as a subscript."""
        degree, x = expr.args
        return self._function_call(f"{letter}_{{{self._print(degree)}}}", [x], exp)

    def _print_assoc_laguerre(self, expr: Expr, exp: str | None = None) -> str:
        degree, parameter, x = expr.args
        with self._with_slashes():
            name = f"L_{{{self._print(degree)}}}^{{({self._print(parameter)})}}"
        return self._function_call(name, [x], exp)

    def _print_FallingFactorial(self, expr: Expr, exp: str | None = None) -> str:
        """Use Knuth's notation, since the literature on H_n reads SymPy's (n)_k as rising."""
        n, k = map(self._print, expr.args)
        is_letter = expr.args[0].is_Symbol and n.isalpha()
        power = rf"{n if is_letter else self._add_parens(n)}^{{\underline{{{k}}}}}"
        return power if exp is None else f"{self._add_parens(power)}^{{{exp}}}"

    def _print_binomial(self, expr: Expr, exp: str | None = None) -> str:
        with self._with_slashes():
            return str(super()._print_binomial(expr, exp))

    def _print_floor(self, expr: Expr, exp: str | None = None) -> str:
        with self._with_slashes():
            return str(super()._print_floor(expr, exp))

    def _function_call(self, name: str, arguments: Sequence[Expr], exp: str | None) -> str:
        """Print f(x, y), with any power on the name unless the name has a superscript already."""
        brackets = self._add_parens(", ".join(map(self._print, arguments)))
        if brackets.startswith(r"\left"):
            brackets = f"{{{brackets}}}"  # Without braces, TeX puts a space after the name.
        if exp is None:
            return name + brackets
        return f"{name}{brackets}^{{{exp}}}" if "^" in name else f"{name}^{{{exp}}}{brackets}"

    def _add_parens(self, s: str) -> str:
        """Put brackets around LaTeX source. They grow only if it is tall or long."""
        has_power = "^" in s and not self._uses_slashes
        if is_tall(s) or has_power or len(s) > _LONGEST_IN_SMALL_BRACKETS:
            return rf"\left({s}\right)"
        return f"({s})"


def printer_for(*expressions: sympy.Basic) -> Printer:
    """Return a printer that keeps e and i apart from the symbols of these expressions."""
    return Printer(symbol.name for e in expressions for symbol in e.atoms(sympy.Symbol))


def shortened(items: Sequence[str], dots: str = r"\ldots") -> Sequence[str]:
    """Return a list of up to three items whole, and a longer list as first, dots and last."""
    return items if len(items) <= 3 else [items[0], dots, items[-1]]


def is_bare_factorial(factor: Expr) -> bool:
    """Tell whether a factor is printed as a letter with an exclamation mark, such as m!."""
    is_factorial = isinstance(factor, sympy.factorial | sympy.factorial2)
    return bool(
        is_factorial and (factor.args[0].is_Symbol or isinstance(factor.args[0], sympy.floor))
    )


def _minus(number: Rational) -> str:
    """Return the sign to write before the absolute value of a number."""
    return "- " if number.p < 0 else ""


def _has_minus(term: Expr) -> bool:
    """Tell whether the numerical coefficient of a term is negative."""
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _is_variable(expr: Expr) -> bool:
    """Tell whether this is a symbol such as x, y or ω, as opposed to a parameter."""
    return bool(expr.is_Symbol and _VARIABLE_NAME.fullmatch(expr.name))


def _degree_in_variables(term: Expr) -> int:
    """Return the total degree of a term in x, y, ω and the like. Parameters do not count."""
    powers = (factor.as_base_exp() for factor in Mul.make_args(term))
    return sum(int(power) for base, power in powers if power.is_Integer and _is_variable(base))


def _is_ordinary_product(expr: Expr) -> bool:
    """Tell whether a product is commutative and evaluated, and has a rational coefficient.

    SymPy prints all other products, such as 2·3 or 1·x, with their factors as they were typed.
    """
    first, *others = Mul.make_args(expr)
    if first.is_Number and (not first.is_Rational or first in (0, 1)):
        return False
    return bool(
        expr.is_commutative
        and not first.is_Mul
        and not any(f.is_Number or f.is_Mul for f in others)
    )


class _Arrangement(NamedTuple):
    """The factors of a product above the bar, below it and after it, in the order of printing."""

    above: list[Expr]
    below: list[Expr]
    after: list[Expr]


def _arrange_factors(coefficient: Rational, factors: list[Expr]) -> _Arrangement:
    """Decide where each factor of a product stands. The coefficient must be positive."""
    numerator, denominator = coefficient.p, coefficient.q
    above: list[Expr] = []
    below: list[Expr] = []
    after: list[Expr] = []
    for factor in sorted(factors, key=_factor_order):
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        if _has_minus(exponent):
            below.append(base if exponent == -1 else Pow(base, -exponent, evaluate=False))
        elif exponent == S.Half and base.is_Integer and base.p > 0 and denominator % base.p == 0:
            denominator //= base.p  # √2/2 = 1/√2
            below.append(factor)
        elif isinstance(factor, _AFTER_FRACTION):
            after.append(factor)
        else:
            above.append(factor)
    if any(isinstance(factor, OPERATORS) for factor in below):  # a quotient of sums or integrals
        above, after = above + after, []
    above, below = _merge_roots(above), _merge_roots(below)
    if numerator != 1:
        above.insert(0, Integer(numerator))
    if denominator != 1:
        below.insert(0, Integer(denominator))
    return _Arrangement(above, below, after)


def _merge_roots(factors: list[Expr]) -> list[Expr]:
    """Write √2 √π as √(2π), which is valid if at most one radicand may fail to be positive."""
    roots = [f for f in factors if f.is_Pow and f.exp == S.Half and f.base.is_Atom]
    of_unknown_sign = [root for root in roots if not root.base.is_positive]
    if len(roots) < 2 or len(of_unknown_sign) > 1:
        return factors
    merged = [f for f in factors if f not in roots]
    radicand = Mul(*(root.base for root in roots))
    merged.insert(factors.index(roots[0]), Pow(radicand, S.Half, evaluate=False))
    return merged


def _factor_order(factor: Expr) -> tuple[int, list[tuple[int, str]]]:
    """Return the key that sorts the factors of a product: by kind, then by their symbols."""
    base = factor.base if factor.is_Pow else factor
    kinds_in_order = [
        base.is_Number,
        base.is_Atom and base.is_number,  # π
        isinstance(base, sympy.factorial),
        base.is_Symbol and not _is_variable(base),
        base.is_Symbol,
        isinstance(base, sympy.exp),
        isinstance(base, sympy.binomial),
        not (base.is_Add or isinstance(base, OPERATORS)),  # other functions
        base.is_Add,
        True,  # operators
    ]
    names = (s.name if s.is_Symbol else "" for s in factor.free_symbols)
    # Shorter names come first, so that x2 stands before x10.
    return kinds_in_order.index(True), sorted((len(name), name) for name in names)


def _side_by_side(factors: list[str]) -> str:
    """Join printed factors, with a dot or a thin space wherever two would run together."""
    pieces = factors[:1]
    for previous, factor in pairwise(factors):
        if previous[-1].isdigit() and (factor[0].isdigit() or factor.startswith(r"\frac")):
            pieces.append(r" \cdot ")
        elif factor[0].isdigit() or previous.endswith("!") or previous.startswith(r"\sqrt"):
            pieces.append(rf"\,{FACTOR_GAP}")
        else:
            pieces.append(FACTOR_GAP)
        pieces.append(factor)
    return "".join(pieces)
