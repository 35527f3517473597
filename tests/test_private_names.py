"""The private names of other libraries on which the package relies.

Each name has a test of the behaviour that the package needs, which fails if a release of the
library changes it. A further test reads the package's source, and fails if it uses a private name
that is not listed here. Documented hooks, such as SymPy's ``_print_Add``, are not private.
"""

import argparse
import ast
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import dask.array
import mpmath
import numpy as np
import pytest
import sympy
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import dps_to_prec, from_man_exp, prec_to_dps, to_rational, to_str
from sympy import ZZ, Float, Max, Poly, Symbol
from sympy.abc import x, y
from sympy.polys.densebasic import dmp_zeros
from sympy.polys.polyclasses import DMP
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

import symdeblur

PINNED = set()  # The decorator `pins` adds the names that each test is about.

# These begin with an underscore, but their libraries document them for use by others.
DOCUMENTED = re.compile(
    r"_(replace|make|fields|asdict|getframe|exit)"  # named tuples, sys and os
    r"|_(print|print_\w*|latex|sympystr|sympy_|eval_\w+)"  # SymPy's printers and hooks
    r"|_repr_\w+_"  # IPython
)
# SymPy's metaclass writes these into every subclass.
GENERATED = {"_explicit_class_assumptions", "_prop_handler", "_nargs"}


def pins(*names):
    def register(test):
        PINNED.update(names)
        return test

    return register


@pins("_mpf_", "_mpc_", "_mpi_")
def test_mpmath_numbers_hold_a_sign_a_mantissa_an_exponent_and_a_length():
    assert mpmath.mpf(-0.75)._mpf_ == Float(-0.75)._mpf_ == from_man_exp(-3, -2) == (1, 3, -2, 2)
    assert mpmath.mpc(1, -0.75)._mpc_ == ((0, 1, 0, 1), (1, 3, -2, 2))
    ends = MPIntervalContext().mpf([0.5, 3])._mpi_
    assert [tuple(to_rational(end)) for end in ends] == [(1, 2), (3, 1)]


def test_an_mpmath_number_can_be_made_from_those_parts_with_a_context_of_its_own():
    value, context = object.__new__(mpmath.mpf), mpmath.MPContext()
    value._mpf_, value.context = (0, 2**200 + 1, 0, 201), context
    assert value - 2**200 == 1
    assert vars(value)["context"] is context


def test_the_low_level_functions_of_mpmath_convert_precisions_and_print():
    assert (dps_to_prec(15), prec_to_dps(53), to_str((1, 3, -2, 2), 5)) == (53, 15, "-0.75")


@pins("_str_digits", "_repr_digits")
@pytest.mark.skipif(not mpmath.__version__.startswith("1.3"), reason="only 1.3 needs these")
def test_mpmath_1_3_prints_as_many_digits_as_a_numbers_context_says():
    class Context:
        pretty, _str_digits, _repr_digits = False, 3, 4

    value = mpmath.mpf(1) / 3
    value.context = Context()
    assert (str(value), f"{value}", repr(value)) == ("0.333", "0.333", "mpf('0.3333')")


@pins("_prec")
def test_a_sympy_float_knows_its_precision_in_bits():
    assert (Float(0.1)._prec, Float("0.1", precision=200)._prec) == (53, 200)


@pins("_assumptions_orig")
def test_a_symbol_keeps_the_assumptions_that_were_declared():
    assert Symbol("s", positive=True)._assumptions_orig == {"positive": True}
    assert Symbol("s")._assumptions_orig == {}


@pins("_argset")
def test_an_unevaluated_maximum_needs_only_its_set_of_arguments():
    bare = sympy.Basic.__new__(Max, x, y)
    bare._argset = frozenset([x, y])
    assert Max(x, y)._argset == bare._argset
    assert (bare, bare.subs(x, y)) == (Max(x, y), y)


@pins("_expr")
def test_a_subs_is_compared_and_hashed_by_the_expression_that_it_stores():
    plain, marked = (sympy.Subs(x * y, x, 1) for _ in range(2))
    marked._expr = sympy.Tuple(marked._expr, 2)
    assert plain == sympy.Subs(x * y, x, 1) != marked
    assert hash(plain) != hash(marked)
    assert marked.doit() == y


@pins("_settings")
def test_a_printer_reads_its_order_from_its_settings_each_time():
    printer, total = StrPrinter(), sympy.Add(y, x**2, evaluate=False)
    assert printer.doprint(total) == "x**2 + y"
    printer._settings["order"] = "none"
    assert printer.doprint(total) == "y + x**2"


@pins("_global_settings")
def test_a_printer_class_can_shut_out_the_global_settings(monkeypatch):
    class Isolated(StrPrinter):
        _global_settings = {}  # noqa: RUF012

    monkeypatch.setitem(StrPrinter._global_settings, "order", "rev-lex")
    assert (StrPrinter().doprint(x + 1), Isolated().doprint(x + 1)) == ("1 + x", "x + 1")


@pins("_do_exponent", "_needs_mul_brackets")
def test_the_latex_printer_adds_exponents_and_judges_brackets():
    printer = LatexPrinter()
    assert printer._do_exponent("e", None) == "e"
    assert printer._do_exponent("e", "2") == r"\left(e\right)^{2}"
    assert printer._needs_mul_brackets(x + y, last=True)
    assert not printer._needs_mul_brackets(sympy.Integral(x, x), last=True)


@pytest.mark.parametrize(
    ("name", "expression", "arguments"),
    [
        ("_add_parens", x, ("x + y",)),
        ("_deal_with_super_sub", Symbol("a_1"), ("a_1",)),
        ("_hprint_Function", sympy.Function("foo")(x), ("foo",)),
        ("_needs_add_brackets", sympy.Mod(x, y) + x, (x,)),
    ],
)
@pins("_add_parens", "_deal_with_super_sub", "_hprint_Function", "_needs_add_brackets")
def test_the_latex_printer_calls_the_methods_that_the_package_overrides(
    name, expression, arguments
):
    calls = []

    def spy(self, *given, **options):
        calls.append(given)
        return getattr(LatexPrinter, name)(self, *given, **options)

    printer = type("Spy", (LatexPrinter,), {name: spy})()
    printer.doprint(expression)
    printer.parenthesize(x + y, 1000)
    assert arguments in calls


def test_a_poly_can_be_made_from_sympys_dense_lists():
    rows = [[ZZ(2), ZZ(0)], *dmp_zeros(1, 0, ZZ), [ZZ(1)]]
    assert Poly.new(DMP.new(rows, ZZ, 1), x, y) == Poly(2 * x**2 * y + 1, x, y)


@pins("_meta")
def test_a_dask_array_has_an_empty_array_of_the_type_of_its_chunks():
    masked = dask.array.from_array(np.ma.zeros((2, 2), np.float32), asarray=False)
    assert np.ma.isMaskedArray(masked._meta)
    assert (masked._meta.shape, masked._meta.dtype) == ((0, 0), np.float32)
    assert not np.ma.isMaskedArray(dask.array.zeros(2)._meta)


@pins("_ArgumentGroup")
def test_argparse_has_a_class_for_groups_of_options():
    parser = argparse.ArgumentParser()
    assert isinstance(parser.add_argument_group(), argparse._ArgumentGroup)


@pins("_parse_optional")
def test_argparse_takes_a_word_as_positional_if_its_hook_returns_none():
    class Parser(argparse.ArgumentParser):
        def _parse_optional(self, word):
            return None if word == "-x**2" else super()._parse_optional(word)

    parser = Parser(exit_on_error=False)
    parser.add_argument("formula")
    assert parser.parse_args(["-x**2"]).formula == "-x**2"


def is_private(name):
    return bool(re.fullmatch(r"_[A-Za-z]\w*", name)) and not DOCUMENTED.fullmatch(name)


@pins("_hashable_content")
def test_sympy_compares_and_hashes_an_expression_by_its_hashable_content():
    class ComparedByArguments(sympy.Subs):
        def _hashable_content(self):
            return self.args

    along_x, along_y = (
        ComparedByArguments(sympy.Derivative(x * y**2, axis), (x, y), (1, 1)) for axis in (x, y)
    )
    assert len({along_x, along_y}) == 2
    assert along_x == ComparedByArguments(*along_x.args)


def names_used_but_not_defined():
    """Return the private names that the source reads, imports or passes to hasattr and the like."""
    used, defined = set(), set()
    for path in Path(symdeblur.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                    defined.add(name)
                case ast.Name(id=name, ctx=ast.Store()):
                    defined.add(name)
                case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                    defined.add(name)
                case ast.Attribute(attr=name) | ast.alias(name=name):
                    used.update(name.split("."))
                case ast.ImportFrom(module=str(module), level=0):
                    used.update(module.split("."))
                case ast.Call(
                    func=ast.Name(id="getattr" | "hasattr" | "setattr"),
                    args=[_, ast.Constant(value=str(name)), *_],
                ):
                    used.add(name)
    return set(filter(is_private, used - defined))


def overridden_names():
    """Return the private names that the package's classes take over from other libraries."""
    names = set()
    for found in pkgutil.walk_packages(symdeblur.__path__, "symdeblur."):
        if found.name != "symdeblur.__main__":
            for _, kind in inspect.getmembers(importlib.import_module(found.name), inspect.isclass):
                if kind.__module__ == found.name:
                    foreign = [b for b in kind.__mro__ if not is_own_or_basic(b)]
                    names |= {name for name in vars(kind) for b in foreign if hasattr(b, name)}
    return set(filter(is_private, names)) - GENERATED


def is_own_or_basic(kind):
    return str(kind.__module__).partition(".")[0] in ("symdeblur", "None", "abc", "enum", "typing")


def test_every_private_name_that_the_package_relies_on_is_pinned():
    found = names_used_but_not_defined() | overridden_names()
    assert {"_mpf_", "_parse_optional"} <= found  # Both searches work.
    assert found - PINNED == set(), "use a public name, or add a test of this one here"
