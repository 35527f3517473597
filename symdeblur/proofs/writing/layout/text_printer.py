"""Print the formulas of a proof as Unicode text, such as ``Σ_{k=0}^n (−1)^k x²/k!``.

`TextPrinter` extends SymPy's string printer, so that whatever has no notation here is written as
SymPy writes it. `media.printed` calls it for every formula of a claim or a verdict.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import sympy
from sympy import Add, Basic, Expr, I, Integer, Mul, Pow, S, Symbol, oo

from ....digits import PlainPrinter, integer_text
from ....typesetting.boxes import FACTOR_GAP
from ....typesetting.printer import OPERATORS, is_bare_factorial
from .conventions import (
    common_denominator,
    is_over_real_line,
    ordered_conditions,
    ordered_terms,
    parity_word,
)
from .greek import GREEK_NAMES, greek_spellings
from .primes import Primed, with_primes

_RELATIONS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_FUNCTION_NAMES = {sympy.gamma: "Γ", sympy.KroneckerDelta: "δ", sympy.exp: "exp"}
# A symbol with one of these names is put in quotes, because the name has a meaning of its own.
_RESERVED_NAMES = {"I", "π", "pi", "oo", "Σ", "Π"}
_PRIMES = {1: "′", 2: "″", 3: "‴"}

_TO_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_FROM_SUPERSCRIPT = {superscript: digit for digit, superscript in _TO_SUPERSCRIPT.items()}
_LARGEST_SUPERSCRIPT = 99
_ASCII_SPELLINGS: dict[str, str | int | None] = {
    **{"−": "-", "–": "-", "·": "*", "×": "*", "′": "'", "≤": "<=", "≥": ">=", "≠": "!="},
    **{"→": "->", "↦": "->", "∞": "oo", "√": "sqrt", "⌊": "floor(", "⌋": ")", "∫": "int"},
    **{"π": "pi", "Σ": "sum", "Π": "prod", "Γ": "Gamma", "∎": "QED", "″": "''", "‴": "'''"},
    **GREEK_NAMES,
}


def to_text(formula: Basic, greek_letters: bool = True) -> str:
    """Return a formula as one line, with FACTOR_GAP between factors.

    With `greek_letters`, a symbol such as ``omega`` is written as ω.

    >>> from sympy.abc import j, n
    >>> to_text(1 / sympy.factorial(n / 2 - j / 2))
    '1/((n − j)/2)!'
    """
    spellings = greek_spellings(formula) if greek_letters else {}
    return str(TextPrinter(spellings).doprint(with_primes(formula)))


def to_ascii(line: str) -> str:
    """Return text with its mathematical signs spelled out in ASCII.

    >>> to_ascii("∫ x² dx ≤ √π")
    'int x^2 dx <= sqrt(pi)'
    """
    line = re.sub("[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(_FROM_SUPERSCRIPT), line)
    line = re.sub(r"√(\w+)", r"√(\1)", line)
    line = re.sub(r"∫(?=[^ _])", "∫ ", line)
    line = line.translate(str.maketrans(_ASCII_SPELLINGS))
    return line.encode("ascii", "backslashreplace").decode()


class TextPrinter(PlainPrinter):
    """The printer behind `to_text`. A class with a method `_text(printer)` prints itself."""

    printmethod = "_text"
    _global_settings: ClassVar[dict[str, Any]] = {}  # hides those of sympy.init_printing
    sign_space = " "  # on each side of a sign or a relation

    def __init__(self, spellings: dict[str, str]) -> None:
        super().__init__()
        self._spellings = spellings  # of the symbols that are not printed by their names

    @contextmanager
    def _without_spaces(self) -> Iterator[None]:
        """Leave out the spaces around signs meanwhile, as suits indices and exponents."""
        before, self.sign_space = self.sign_space, ""
        yield
        self.sign_space = before

    def _operand(self, e: Expr) -> str:
        """Print what an operator such as Σ acts on, in brackets if it is a sum or has a sign."""
        source: str = self._print(e)
        is_open_sum = e.is_Add and common_denominator(e)[1] == 1
        return f"({source})" if is_open_sum or source.startswith("−") else source

    def _as_unit(self, e: Expr) -> str:
        """Print an expression so that ^, √ or ! applies to all of it, in brackets if need be."""
        is_call = e.is_Function and not isinstance(e, sympy.factorial | sympy.factorial2)
        is_letter = e.is_Symbol or e.is_NumberSymbol or e is I
        is_natural = e.is_Integer and e.p >= 0
        source: str = self._print(e)
        return source if is_call or is_letter or is_natural else f"({source})"

    def _script(self, mark: str, *parts: Basic | str) -> str:
        """Print a mark such as _ or ^, then the parts: in braces, unless they are one character."""
        with self._without_spaces():
            source = "".join(self._print(part) for part in parts)
        return mark + (source if len(source) == 1 else f"{{{source}}}")

    def _subscript_list(self, items: list[Expr]) -> str:
        """Print a subscript of several items with commas between them."""
        with self._without_spaces():
            return self._script("_", ",".join(map(self._print, items)))

    # Names and numbers

    def _name(self, name: str) -> str:
        """Return a name, in quotes if it could be read as anything else."""
        return name if name.isidentifier() and name not in _RESERVED_NAMES else repr(name)

    def _print_Symbol(self, e: Symbol) -> str:
        return self._spellings.get(e.name) or self._name(e.name)

    _print_RealArgument = _print_Symbol

    def _print_Dummy(self, e: Symbol) -> str:
        return self._name(f"_{e.name}")

    def _print_Rational(self, number: Expr) -> str:
        return super()._print_Rational(number).replace("-", "−")

    _print_Integer = _print_Rational

    def _print_Pi(self, e: Expr) -> str:
        return "π"

    def _print_Exp1(self, e: Expr) -> str:
        return "exp(1)"

    def _print_Infinity(self, e: Expr) -> str:
        return "∞" if e is oo else "−∞"

    _print_NegativeInfinity = _print_Infinity

    # Sums, products and powers

    def _print_Add(self, e: Expr) -> str:
        numerator, denominator = common_denominator(e)
        terms = ordered_terms(numerator)
        source, *others = (self._as_unit(t) if t.is_Add else self._print(t) for t in terms)
        for term in others:
            sign = "−" if term.startswith("−") else "+"
            source += self.sign_space + sign + self.sign_space + term.removeprefix("−")
        return source if denominator == 1 else f"({source})/{integer_text(denominator)}"

    def _print_Mul(self, e: Expr) -> str:
        if not e.is_commutative:
            return "·".join(map(self._as_unit, e.args))
        coefficient, *factors = Mul.make_args(e)
        if not coefficient.is_Rational:
            coefficient, factors = S.One, [coefficient, *factors]
        above, below = _numerator_and_denominator(abs(coefficient), factors)

        if len(above) == 1 and not below and abs(coefficient) == 1:
            source = self._operand(above[0])
        else:
            source = self._product_of(above) or "1"
        if len(below) > 1:
            source += f"/({self._product_of(below)})"
        elif below:
            source += f"/{self._product_of(below)}"
        return f"−{source}" if coefficient.is_negative else source

    def _product_of(self, factors: list[Expr]) -> str:
        """Print factors in the order given, as in 2x y, 2·3^k and x (y + 1)."""
        source = ""
        for previous, factor in zip([None, *factors], factors, strict=False):
            if isinstance(factor, (Add, Mul, sympy.Number, *OPERATORS)):
                piece = self._as_unit(factor)
            elif previous is not None and previous.is_Integer and is_bare_factorial(factor):
                piece = f"({self._print(factor)})"  # 2 m! could be read as (2m)!.
            else:
                piece = self._print(factor)
            if previous is not None and piece[0].isdigit():
                source += "·"
            elif previous is not None and not (
                previous.is_Integer and _may_touch_number(factor, self._spellings)
            ):
                source += FACTOR_GAP if self.sign_space else " "  # No line breaks in a script.
            source += piece
        return source

    def _print_Pow(self, e: Expr) -> str:
        if e.exp.as_coeff_Mul()[0].is_negative and e.is_commutative:
            return self._print_Mul(e)
        base, exponent = (S.NegativeOne, e.exp / 2) if e.base is I else e.args
        if exponent == S.Half:
            return f"√{self._as_unit(base)}" if base.is_Atom else f"√({self._print(base)})"
        source = self._as_unit(base)
        if exponent.is_Integer and 0 <= exponent.p <= _LARGEST_SUPERSCRIPT:
            return source + str(exponent).translate(_TO_SUPERSCRIPT)
        with self._without_spaces():
            power = self._as_unit(exponent) if exponent.is_Atom else f"({self._print(exponent)})"
        return f"{source}^{power}"

    # Functions

    def _print_Function(self, e: Expr) -> str:
        name = _FUNCTION_NAMES.get(e.func) or self._function_name(e.func.__name__)
        return f"{name}({self.stringify(e.args, ', ')})"

    def _function_name(self, name: str) -> str:
        """Return the name of a function, in quotes if it could be taken for a delta."""
        return repr(name) if name == "δ" else self._name(name)

    def _derivative_marks(self, *orders: Expr) -> str:
        """Print the primes of a low derivative in one argument, or else the orders in brackets."""
        if len(orders) == 1 and orders[0] in _PRIMES:
            return _PRIMES[orders[0]]
        with self._without_spaces():
            return f"^({self.stringify(orders, ',')})"

    def _print_Primed(self, e: Primed) -> str:
        name = self._function_name(e.call.name) + self._derivative_marks(*e.orders)
        return f"{name}({self.stringify(e.call.args, ', ')})"

    def _print_DiracDelta(self, e: Expr) -> str:
        x, *order = e.args
        marks = self._derivative_marks(*order) if any(order) else ""
        return f"δ{marks}({self._print(x)})"

    def _print_factorial(self, e: Expr) -> str:
        return self._as_unit(e.args[0]) + "!"

    def _print_Abs(self, e: Expr) -> str:
        return f"|{self._print(e.args[0])}|"

    def _print_floor(self, e: Expr) -> str:
        return f"⌊{self._print(e.args[0])}⌋"

    def _print_hermite(self, e: Expr) -> str:
        return self._polynomial("H", e)

    def _print_hermite_prob(self, e: Expr) -> str:
        return self._polynomial("He", e)

    def _print_laguerre(self, e: Expr) -> str:
        return self._polynomial("L", e)

    def _polynomial(self, letter: str, e: Expr) -> str:
        """Print a member of a family of polynomials, with its degree as a subscript."""
        degree, x = e.args
        return f"{letter}{self._script('_', degree)}({self._print(x)})"

    def _print_assoc_laguerre(self, e: Expr) -> str:
        degree, alpha, x = e.args
        with self._without_spaces():
            parameter = self._print(alpha)
        return f"L{self._script('_', degree)}^({parameter})({self._print(x)})"

    def _print_Indexed(self, e: Expr) -> str:
        return f"{self._print(e.base.label)}[{self.stringify(e.indices, ', ')}]"

    def _print_MatrixBase(self, e: Expr) -> str:
        return f"[{'; '.join(self.stringify(row, ', ') for row in e.tolist())}]"

    # Operators

    def _print_Sum(self, e: Expr) -> str:
        sign = "Σ" if isinstance(e, sympy.Sum) else "Π"
        signs = [
            sign + self._script("_", k, "=", low) + self._script("^", high)
            for k, low, high in reversed(e.limits)
        ]
        return " ".join([*signs, self._operand(e.function)])

    _print_Product = _print_Sum

    def _print_Integral(self, e: Expr) -> str:
        if any(len(limit) < 3 for limit in e.limits):  # an indefinite integral
            return str(super()._print_Integral(e))
        if is_over_real_line(e):
            signs = "∫" * len(e.limits)
        else:
            signs = " ".join(
                self._script("∫_", low) + self._script("^", high) for _, low, high in e.limits[::-1]
            )
        differentials = " ".join(f"d{self._print(x)}" for x in e.variables)
        return f"{signs} {self._operand(e.function)} {differentials}"

    def _print_Limit(self, e: Expr) -> str:
        body, x, point, direction = e.args
        side = "" if point.is_infinite or str(direction) == "+-" else str(direction)
        return f"{self._script('lim_', x, '→', point, side)} {self._operand(body)}"

    def _print_Derivative(self, e: Expr) -> str:
        signs = []
        for x, order in reversed(e.variable_count):
            sign = f"(d/d{self._as_unit(x)})"
            signs.append(sign if order == 1 else f"{sign}^{self._as_unit(order)}")
        return " ".join([*signs, self._operand(e.expr)])

    def _print_Subs(self, e: Expr) -> str:
        values = zip(e.variables, e.point, strict=True)
        equations = [sympy.Eq(x, value, evaluate=False) for x, value in values]
        return f"({self._print(e.expr)})|{self._subscript_list(equations)}"

    # Conditions

    def _print_Piecewise(self, e: Expr) -> str:
        cases = []
        for value, condition in e.args:
            where = "otherwise" if condition is S.true else f"if {self._print(condition)}"
            cases.append(f"{self._print(value)} {where}")
        return f"{{{'; '.join(cases)}}}"

    def _print_Relational(self, e: Basic) -> str:
        if word := parity_word(e):
            return f"{self._print(e.lhs.args[0])} {word}"
        sign = _RELATIONS.get(e.rel_op, e.rel_op)
        return self.sign_space.join([self._print(e.lhs), sign, self._print(e.rhs)])

    def _print_And(self, e: Basic) -> str:
        parts = (
            self._print(c) if c.is_Relational else f"({self._print(c)})"
            for c in ordered_conditions(e)
        )
        return (" and " if isinstance(e, sympy.And) else " or ").join(parts)

    _print_Or = _print_And


def _numerator_and_denominator(
    coefficient: Expr, factors: list[Expr]
) -> tuple[list[Expr], list[Expr]]:
    """Return the factors before and after the slash, in SymPy's order with the operators last."""
    above = [] if coefficient.p == 1 else [Integer(coefficient.p)]
    below = [] if coefficient.q == 1 else [Integer(coefficient.q)]
    for f in sorted(factors, key=lambda f: (isinstance(f, OPERATORS), f.sort_key())):
        if f.is_Pow and f.exp.as_coeff_Mul()[0].is_negative:
            below.append(f.base if f.exp == -1 else Pow(f.base, -f.exp, evaluate=False))
        else:
            above.append(f)
    return above, below


def _may_touch_number(factor: Expr, spellings: dict[str, str]) -> bool:
    """Tell whether a number can stand right before a factor, as in 2x². 2e3 would be misread."""
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    name = spellings.get(base.name, base.name) if base.is_Symbol else ""
    is_letter = base is S.Pi or re.fullmatch("[a-df-zA-DF-Zα-ωΑ-Ω][0-9]*", name)
    is_root = factor.is_Pow and factor.exp == S.Half
    return bool(is_letter or is_root or isinstance(factor, sympy.floor))
