"""The commands ``symdeblur table`` and ``symdeblur taps``.

Both write correctly rounded numbers, as CSV on standard output or to a file in the format that its
suffix names.
"""

import argparse
import itertools
import re
from typing import TYPE_CHECKING

from .options import Commands, add_command, add_width, add_window, number, whole

if TYPE_CHECKING:
    from ..numeric.columns import Function
    from ..numeric.tables.formats import Sheet


# An argument of this shape is one order, or several with commas. Any other text is an expression.
_ORDERS = re.compile(r"[-+−]?[\d.][-+\d.eE/,\s]*")
# The options that describe a kernel, with their defaults.
_KERNEL_OPTIONS = {"dim": 1, "t": None, "sigma": None, "isotropic": False, "window": 1}


def register(commands: Commands) -> None:
    """Add both commands."""
    _register_table(commands)
    _register_taps(commands)


def _register_table(commands: Commands) -> None:
    """Add the command ``table``."""
    table = add_command(
        commands,
        "table",
        _table,
        "tabulate kernels, multipliers or typed functions, with every digit right",
        "9 --start 0 --stop 3 --step 0.1 --dps 30 -o d9.csv",
        "5 9 13 --start 0 --stop 3 --step 0.25 --dps 10 -o kernels.tex",
        '"erfc(-x)/2" --start -30 --stop 0 --step 5',
    )
    table.add_argument(
        "functions",
        nargs="+",
        metavar="ORDER",
        help="the N of D_N, or an expression in x, y and z; each gives a column",
    )
    for name, letter, text in [
        ("--start", "A", "the first point"),
        ("--stop", "B", "the last point, if the steps meet it"),
        ("--step", "H", "the spacing: 0.1 is exactly 1/10"),
    ]:
        table.add_argument(name, type=number, required=True, metavar=letter, help=text)
    table.add_argument("--dps", type=whole, default=50, metavar="P", help="digits (default: 50)")
    table.add_argument(
        "--of", choices=("kernel", "multiplier"), default="kernel", help="default: kernel"
    )
    table.add_argument(
        "--dim", type=whole, default=1, metavar="D", help="dimensions, each with the same points"
    )
    add_width(table, number, "0.25 or 1/4")
    table.add_argument("--isotropic", action="store_true", help="the radial kernel")
    add_window(table, number)
    _add_output(table)


def _register_taps(commands: Commands) -> None:
    """Add the command ``taps``."""
    taps = add_command(
        commands,
        "taps",
        _taps,
        "print the filter taps of a kernel",
        "9 --sigma 4.714 -o d9.h",
    )
    taps.add_argument("order", type=whole, metavar="ORDER", help="the N of D_N; 0 is the blur")
    taps.add_argument(
        "--sigma", type=number, required=True, metavar="S", help="the blur's width in pixels"
    )
    taps.add_argument(
        "--sampling",
        choices=("lattice", "point", "cell"),
        default="lattice",
        help="default: lattice",
    )
    taps.add_argument(
        "--radius", type=whole, metavar="R", help="taps on each side (default: all that matter)"
    )
    add_window(taps, number)
    taps.add_argument(
        "--truncate",
        type=number,
        metavar="T",
        help="undo a blur that was cut at T sigmas, as SciPy cuts at 4",
    )
    taps.add_argument("--dps", type=whole, metavar="P", help="digits (default: float64)")
    _add_output(taps)


def _add_output(parser: argparse.ArgumentParser) -> None:
    """Add -o and --output."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a .csv, .json, .tex or .h file (default: CSV on stdout)",
    )


def _table(arguments: argparse.Namespace) -> None:
    """Tabulate the functions on an even grid. Its size is checked before any point is built."""
    from .. import limits
    from ..arguments import integer
    from ..numeric.columns import make_columns, read_functions
    from ..numeric.tables import tabulation

    _check_output(arguments.output)
    start, stop, step = arguments.start, arguments.stop, arguments.step
    if step == 0 or (stop - start) * step < 0:
        wanted = "negative" if stop < start else "positive"
        raise ValueError(f"--step must be {wanted}, to go from --start to --stop")
    functions = _functions(arguments)
    checked = read_functions(functions if len(functions) > 1 else functions[0])
    columns = make_columns(checked, arguments.of)
    dim = len(columns[0].variables)
    count = (stop - start) // step + 1  # of the points along each axis
    dps = integer("--dps", arguments.dps, 1, limits.DIGITS)
    limits.enforce("the number of points from --start to --stop", count, limits.COORDINATES)
    tabulation.enforce_points([column.form() for column in columns], dim, count**dim, dps)
    coordinate_bits = max(n.bit_length() for x in (start, stop, step) for n in x.as_integer_ratio())
    digits = count**dim * dim * coordinate_bits * 3 // 10  # A bit is about 0.3 decimal digits.
    limits.enforce("the number of digits in all points", digits, limits.TOTAL_DIGITS)
    points = itertools.product([start + i * step for i in range(count)], repeat=dim)
    _write(tabulation.table(checked, points, dps=dps, of=arguments.of)._sheet, arguments.output)


def _functions(arguments: argparse.Namespace) -> list["Function"]:
    """Return the kernels and typed expressions that the positional arguments stand for."""
    from ..arguments import shown
    from ..exact.kernel import Kernel
    from .expressions.parser import parse
    from .expressions.tokens import decoded

    kernel_options = {name: getattr(arguments, name) for name in _KERNEL_OPTIONS}
    functions: list[Function] = []
    for text in arguments.functions:
        if _ORDERS.fullmatch(text):
            try:
                orders = [whole(order) for order in text.rstrip(",").split(",")]
            except argparse.ArgumentTypeError as error:
                raise ValueError(f"argument ORDER: {error}") from None
            functions += [Kernel(order, **kernel_options) for order in orders]
            continue
        expression = parse(decoded(text))
        functions.append(expression)
        if others := sorted({s.name for s in expression.free_symbols} - set("xyz")):
            raise ValueError(
                f"{shown(text)} is neither an order nor a function of x, y and z alone: "
                f"it holds {', '.join(others)}"
            )
    has_kernel = any(isinstance(function, Kernel) for function in functions)
    if kernel_options != _KERNEL_OPTIONS and not has_kernel:
        raise ValueError(
            "--dim, --t, --sigma, --window and --isotropic describe a kernel; give an ORDER"
        )
    return functions


def _taps(arguments: argparse.Namespace) -> None:
    """Compute the taps of one kernel and write them."""
    from ..numeric.taps.kernel_taps import taps_sheet

    _check_output(arguments.output)
    sheet = taps_sheet(
        arguments.order,
        arguments.sigma,
        arguments.sampling,
        arguments.radius,
        arguments.dps,
        window=arguments.window,
        truncate=arguments.truncate,
    )
    _write(sheet, arguments.output)


def _check_output(path: str | None) -> None:
    """Refuse an unknown suffix or an unwritable file before the work starts."""
    from ..numeric.tables.formats import check_path

    if path is not None:
        check_path(path)


def _write(sheet: "Sheet", path: str | None) -> None:
    """Save the numbers to a file, or print them as CSV if no file is named."""
    from ..numeric.tables.formats import csv_lines, save

    if path is not None:
        save(sheet, path)
        return
    for line in csv_lines(sheet):
        print(line)
