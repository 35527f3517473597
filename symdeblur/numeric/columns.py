"""The functions that a user gives to `table`, `lambdify` or `plot`, checked and named.

`read_functions` validates the argument and makes an immutable copy. `make_columns` then finds the
variables that the functions share, and turns each function into a `Column` with a name. Any
symbol can be a variable: the symbols in the width or the window of a kernel follow its coordinates.
"""

from __future__ import annotations

import numbers
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import sympy
from sympy import Expr, Lambda, Poly, Symbol

from .. import limits
from ..arguments import choice, shown
from ..costs import numeric as costs
from ..digits import plain
from ..exact.kernel import Kernel
from ..exact.kernel_latex import kernel_name
from ..exact.variables import function_of, likely_variables, resolve
from ..typesetting import escape, latex
from ..typesetting.text import math_name
from .formulas.floats import FormulaFloats
from .formulas.form import FormulaForm
from .formulas.rewriting import write_out_shorthands
from .radial_floats import RadialFloats
from .radial_form import RadialForm, has_radial_window, radial_form
from .rounding import Floats

Of: TypeAlias = Literal["kernel", "multiplier"]
# A Kernel or a formula. A Lambda or a Poly also names its variables and their order.
Function: TypeAlias = Kernel | Expr | Poly | Lambda
# Several functions, with names if they are in a mapping. A Mapping is invariant in its keys.
Functions: TypeAlias = (
    Sequence[Function]
    | Mapping[str, Function]
    | Mapping[int, Function]
    | Mapping[Symbol, Function]
    | Mapping[str | int | Symbol, Function]
)

_LONGEST_FORMULA_NAME = 32  # characters; a column with a longer formula is called f_1, f_2, …

_kernel_name = lru_cache(maxsize=64)(kernel_name)  # One call takes as long as a short table.


class ColumnName(NamedTuple):
    """The name of a column as plain text and as LaTeX."""

    text: str
    heading: str


@dataclass(frozen=True)
class Column:
    """One function of the shared variables, with its `name` as text and its LaTeX `heading`.

    The `variables` have no assumptions. `own_variables` are the symbols that stood for them in the
    user's function, with the assumptions that the user declared.
    """

    function: Kernel | Expr
    of: Of
    variables: tuple[Symbol, ...]
    own_variables: tuple[Symbol, ...]
    name: str
    heading: str

    def form(self) -> RadialForm | FormulaForm:
        """Prepare the function for certified digits, or raise an error that names the obstacle."""
        return self._form

    @cached_property
    def _form(self) -> RadialForm | FormulaForm:
        """The result of `form`, which is built once."""
        kernel = self.function
        if not isinstance(kernel, Kernel):
            return FormulaForm(self.function, self.variables, self._declared_scales())
        if not self.is_kernel_formula:
            return radial_form(kernel, self.of)
        value_at = kernel if self.of == "kernel" else kernel.multiplier_at
        # If t was given, then σ = √(2t) is never negative, so t is checked too.
        scales = [scale for scale in (kernel.t, kernel.sigma, kernel.window) if scale.free_symbols]
        formula = self._renamed(value_at(*kernel.variables))
        return FormulaForm(formula, self.variables, list(map(self._renamed, scales)))

    def in_floats(self, *, relative_to_peak: bool = False) -> Callable[[Sequence[Floats]], Floats]:
        """Return the function on float arrays, one for each variable. It gives no warnings.

        The values of a kernel are accurate relative to its peak. Those of a formula are each
        accurate, unless `relative_to_peak` says that less is enough.
        """
        kernel = self.function
        if isinstance(kernel, Kernel) and has_radial_window(kernel) and self.is_kernel_formula:
            return self._stretched_kernel(kernel)
        form = self.form()
        if isinstance(form, RadialForm):
            return RadialFloats(form)
        return FormulaFloats(form, relative_to_peak=relative_to_peak)

    @property
    def is_kernel_formula(self) -> bool:
        """Whether this is a kernel without a `RadialForm`, whose formula has to be built."""
        kernel = self.function
        if not isinstance(kernel, Kernel):
            return False
        return len(self.variables) > kernel.dim or not has_radial_window(kernel)

    def _stretched_kernel(self, kernel: Kernel) -> Callable[[Sequence[Floats]], Floats]:
        """Return a kernel whose width is an argument, by stretching the kernel of width 1."""
        dim = kernel.dim
        unit = Kernel(
            kernel.order, dim=dim, sigma=1, isotropic=kernel.isotropic, window=kernel.window
        )
        unit_values = RadialFloats(radial_form(unit, self.of))
        width = FormulaFloats(FormulaForm(self._renamed(kernel.sigma), self.variables[dim:]))
        return lambda arrays: unit_values(arrays[:dim], stretch=width(arrays[dim:]))

    def _renamed(self, expression: Expr) -> Expr:
        """Return an expression in a kernel's own symbols, written in the shared variables."""
        return expression.xreplace(dict(zip(self.own_variables, self.variables, strict=True)))

    def _declared_scales(self) -> list[Symbol]:
        """Return the variables that were declared positive and by which the formula divides.

        These are widths and time constants. The formula was derived for positive values of them,
        and at a negative one it would give a plausible but meaningless number.
        """
        powers = self.function.atoms(sympy.Pow)  # type: ignore[union-attr]
        divisors = sympy.Tuple(*(power.base for power in powers if power.exp.is_negative))
        pairs = zip(self.own_variables, self.variables, strict=True)
        return [shared for own, shared in pairs if own.is_nonnegative and divisors.has(shared)]


def make_forms(columns: Sequence[Column]) -> list[RadialForm | FormulaForm]:
    """Return the form of each column, unless building the kernels' formulas would take too long."""
    orders = [int(column.function.order) for column in columns if column.is_kernel_formula]
    seconds = sum(costs.kernel_formula_seconds(order // 2) for order in orders)
    limits.enforce_cost("building the kernels' formulas", seconds, "ask for fewer or lower orders")
    return [column.form() for column in columns]


def is_several(given: object) -> bool:
    """Return whether this is a collection of functions, even of one. A Matrix counts as a list."""
    return isinstance(given, list | tuple | Mapping | sympy.MatrixBase)


def read_functions(given: Any) -> Function | Functions:
    """Check a user's function or functions, and return an exact and immutable copy."""
    if not is_several(given):
        return _read_function(given)
    if not len(given):
        raise ValueError("the argument kernel is empty; give at least one function")
    if not isinstance(given, Mapping):
        return tuple(map(_read_function, given))
    return MappingProxyType({_read_name(name): _read_function(f) for name, f in given.items()})


def as_list(given: Function | Functions) -> list[Function]:
    """Return what `read_functions` returned as a list of functions, without any names."""
    if isinstance(given, Mapping):
        return list(given.values())
    return list(given) if isinstance(given, tuple) else [given]


def make_columns(given: Function | Functions, of: Of) -> list[Column]:
    """Return one column for each of the functions that `read_functions` returned."""
    choice("of", of, get_args(Of))
    functions = as_list(given)
    if of == "multiplier" and not all(isinstance(f, Kernel) for f in functions):
        raise ValueError("of='multiplier' is for a Kernel; leave it out for another function")
    parameters = kernel_parameters([f for f in functions if isinstance(f, Kernel)])
    variables = _shared_variables(functions, parameters)
    own_variables = [_own_variables(f, variables, parameters) for f in functions]
    formulas = [
        _in_variables(f, own, variables) for f, own in zip(functions, own_variables, strict=True)
    ]
    if isinstance(given, Mapping):
        names = _given_names(list(given), variables)
    else:
        names = _default_names(formulas, of, variables)
    return [
        Column(formula, of, variables, own, name.text, name.heading)
        for formula, own, name in zip(formulas, own_variables, names, strict=True)
    ]


def kernel_parameters(kernels: Sequence[Kernel]) -> tuple[Symbol, ...]:
    """Return the symbols in the widths of the kernels, then those in their windows, by name."""
    widths = sympy.Tuple(*{kernel.t for kernel in kernels})
    windows = sympy.Tuple(*{kernel.window for kernel in kernels})
    resolve(widths + windows, (), set())  # This refuses two different symbols of one name.
    return tuple(dict.fromkeys([*resolve(widths, (), set()), *resolve(windows, (), set())]))


def describe(given: Function | Functions, of: Of) -> str:
    """Return a few words that identify the functions, for a caption or a message."""
    columns = make_columns(given, of)
    if is_several(given):
        quoted = shown(", ".join(column.name for column in columns))
        subject = quoted[1:-1]
    elif isinstance(given, Kernel):
        subject = repr(given)
    else:
        variables = ", ".join(x.name for x in columns[0].variables)
        subject = _text_if_short(columns[0].function) or f"a function of {variables}"
    return f"the multiplier of {subject}" if of == "multiplier" else subject


def _read_function(f: object) -> Function:
    """Check one function, make its floats exact, and write out its shorthands."""
    if isinstance(f, Kernel):
        if not isinstance(f.order, int):
            raise ValueError(
                "kernel must have numbers for its order and width, or symbols in the width and "
                f"the window only, not {shown(f)}"
            )
        return f
    if isinstance(f, Poly):
        return _read_function(Lambda(resolve(f, (), set()), f.as_expr()))
    if isinstance(f, Lambda) and f.signature:
        return Lambda(resolve(f.expr, f.signature, set()), _read_function(f.expr))
    if isinstance(f, Expr):
        return write_out_shorthands(function_of("the formula", f))
    raise TypeError(
        "the argument kernel must be a Kernel, such as Kernel(9), or a SymPy expression, "
        f"not {shown(f)}"
    )


def _read_name(key: object) -> str | int | Symbol:
    """Check a key of a user's mapping, and convert NumPy's integers and strings to Python's."""
    if isinstance(key, numbers.Integral):
        return int(key)
    if not isinstance(key, str | Symbol):
        raise TypeError(f"a name must be a string, an integer or a Symbol, not {shown(key)}")
    return key if isinstance(key, Symbol) else str(key)


def _shared_variables(
    functions: Sequence[Function], parameters: tuple[Symbol, ...]
) -> tuple[Symbol, ...]:
    """Return the variables of all the functions, as symbols without assumptions.

    A Kernel or a Lambda declares its variables, which are matched by position. The variables of a
    bare expression are matched by name. Every Kernel takes all the kernels' `parameters`.
    """
    declared = [
        (*f.variables, *parameters) if isinstance(f, Kernel) else f.variables
        for f in functions
        if isinstance(f, Kernel | Lambda)
    ]
    dimensions = sorted(set(map(len, declared)))
    if len(dimensions) > 1:
        listed = " or all ".join(f"dim={n}" for n in dimensions)
        raise ValueError(f"the functions must all have {listed}, not {shown(functions)}")
    expressions = [f for f in functions if not isinstance(f, Kernel | Lambda)]
    names = {x.name for f in expressions for x in resolve(f, (), set())}
    if declared:
        declared_names = [x.name for x in declared[0]]
        if len(set(declared_names)) < len(declared_names):
            raise ValueError(f"the variables {shown(declared[0])} must have different names")
        # Beside Kernel(3), an expression in u alone makes u the variable.
        expressions_rename = len(names) == len(declared_names) and names != set(declared_names)
        if parameters or not expressions_rename:
            return tuple(map(Symbol, declared_names))
    symbols = resolve(sympy.Tuple(*map(Symbol, names)), (), set())
    # Beside x, y or z, any other symbol, even x0, is more often a parameter than a coordinate.
    likely = [x for x in symbols if x.name in ("x", "y", "z")] or likely_variables(symbols)
    return tuple(likely or symbols or [Symbol("x")])


def _own_variables(
    f: Function, variables: Sequence[Symbol], parameters: Sequence[Symbol]
) -> tuple[Symbol, ...]:
    """Return the symbols of a function that stand for the shared variables, in their order."""
    if isinstance(f, Kernel):
        own = (*f.variables, *parameters)
    elif isinstance(f, Lambda):
        own = tuple(f.variables)
    else:
        by_name = {x.name: x for x in f.free_symbols}
        own = tuple(by_name.get(x.name, x) for x in variables)
    if len(own) != len(variables):
        raise ValueError(f"{shown(f)} is not a function of {shown(variables)}, as the others are")
    return own


def _in_variables(f: Function, own: Sequence[Symbol], variables: Sequence[Symbol]) -> Kernel | Expr:
    """Return the function written in the shared variables. A Kernel is returned as it is."""
    if isinstance(f, Kernel):
        return f
    formula = f.expr if isinstance(f, Lambda) else f
    left_over = sorted(map(str, formula.free_symbols - set(own)))
    if left_over:
        noun = "parameters" if len(left_over) > 1 else "parameter"
        arguments = ", ".join([*map(str, own), *left_over])
        raise ValueError(
            f"the formula has the free {noun} {', '.join(left_over)}; substitute numbers, or "
            f"name all the arguments in order, as in sympy.Lambda(({arguments}), formula)"
        )
    pairs = zip(own, variables, strict=True)
    return formula.xreplace({symbol: shared for symbol, shared in pairs if symbol != shared})


def _given_names(
    keys: Sequence[str | int | Symbol], variables: Sequence[Symbol]
) -> list[ColumnName]:
    """Return the names for the keys of a user's mapping, and refuse a name that is used twice."""
    names = list(map(_name_of_key, keys))
    counts = Counter([*(x.name for x in variables), *(name.text for name in names)])
    for text, count in counts.items():
        if count > 1:
            raise ValueError(f"two columns are named {shown(text)}; rename one")
    return names


def _name_of_key(key: str | int | Symbol) -> ColumnName:
    """Typeset a Symbol, or a letter with a number such as D_9, as mathematics; all else as text."""
    if isinstance(key, Symbol):
        return ColumnName(key.name, latex(key))
    text = str(key)
    if re.fullmatch("[A-Za-z]_[0-9]+", text):
        return ColumnName(text, math_name(text))
    return ColumnName(text, rf"\text{{{escape(text)}}}")


def _default_names(
    formulas: Sequence[Kernel | Expr], of: Of, variables: Sequence[Symbol]
) -> list[ColumnName]:
    """Name a kernel like D_9, a short formula by itself, and any other function f_1, f_2, …"""
    widths_differ = len({f.t for f in formulas if isinstance(f, Kernel)}) > 1
    proposals = [
        _name_of_kernel(f, of, widths_differ) if isinstance(f, Kernel) else _name_of_formula(f)
        for f in formulas
    ]
    counts = Counter(name.text for name in proposals if name is not None)
    letter = "g" if any(x.name.partition("_")[0] == "f" for x in variables) else "f"
    names = []
    for number, name in enumerate(proposals, 1):
        if name is not None and counts[name.text] == 1:
            names.append(name)
        elif len(proposals) == 1:
            names.append(ColumnName(letter, letter))
        else:
            names.append(ColumnName(f"{letter}_{number}", f"{letter}_{{{number}}}"))
    return names


def _name_of_kernel(kernel: Kernel, of: Of, with_width: bool) -> ColumnName:
    """Return a name such as D_9, followed by any window, and by the width if it is asked for."""
    text, heading = f"D_{kernel.order}", _kernel_name(kernel, of)
    if kernel.isotropic and kernel.dim > 1:
        text += " isotropic"
    if kernel.window != 1:
        text += f" window={_text_if_short(kernel.window) or '...'}"
    if with_width and (sigma := _text_if_short(kernel.sigma)):
        text += f" sigma={sigma}"
        heading += rf",\ \sigma = {latex(kernel.sigma)}"
    return ColumnName(text, heading)


def _name_of_formula(formula: Expr) -> ColumnName | None:
    """Return a short formula as its own name. A lone variable already names another column."""
    text = None if formula.is_Symbol else _text_if_short(formula)
    return None if text is None else ColumnName(text, latex(formula))


def _text_if_short(formula: Expr) -> str | None:
    """Return the text of a formula, or None if it is too long for a name."""
    # A large formula is slow to print, so its parts are counted first.
    first_parts = list(islice(sympy.preorder_traversal(formula), _LONGEST_FORMULA_NAME + 1))
    if len(first_parts) > _LONGEST_FORMULA_NAME:
        return None
    text = plain(formula)
    return text if len(text) <= _LONGEST_FORMULA_NAME else None
