"""The command ``symdeblur kernel``, which prints D_N as text or as LaTeX, and can plot it."""

import argparse

from ..arguments import shown
from .expressions.symbolic_options import add_symbolic_width, is_letter, number_or_letter, symbolic
from .options import Commands, add_command, add_window, whole


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(
        commands,
        "kernel",
        _run,
        "print the deblurring kernel of an order",
        "9",
        "5 --dim 2 --isotropic --sigma 1.5 --plot kernel.png",
        "9 --window 2 --form laguerre",
        "N --sigma sigma --form hermite --latex",
    )
    parser.add_argument(
        "order", type=_order, metavar="ORDER", help="the highest degree restored, or a letter"
    )
    parser.add_argument("--dim", type=whole, default=1, metavar="D", help="dimensions (default: 1)")
    add_symbolic_width(parser)
    add_window(parser, number_or_letter)
    parser.add_argument("--isotropic", action="store_true", help="radial, not a product of axes")
    parser.add_argument(
        "--form",
        choices=("closed", "hermite", "laguerre", "operator", "multiplier"),
        default="closed",
        metavar="F",
        help="closed (the default), hermite, laguerre, operator, or multiplier for the transform",
    )
    parser.add_argument("--latex", action="store_true", help="print LaTeX")
    parser.add_argument("--plot", metavar="FILE", help="also draw it, as PNG, PDF or SVG")


def _run(arguments: argparse.Namespace) -> None:
    """Print the kernel. The plot is written first, so that nothing is printed if it fails."""
    from ..exact.forms import formula
    from ..exact.kernel import Kernel
    from ..typesetting import latex
    from .expressions.printer import print_line

    kernel = Kernel(
        symbolic(arguments.order),
        dim=arguments.dim,
        t=symbolic(arguments.t),
        sigma=symbolic(arguments.sigma),
        isotropic=arguments.isotropic,
        window=symbolic(arguments.window),
    )
    form = arguments.form
    if arguments.plot is not None:
        from ..plots import save_plot

        save_plot(arguments.plot, kernel, of="multiplier" if form == "multiplier" else "kernel")
    if arguments.latex:
        print(latex(kernel, form))
    else:
        print_line(formula(kernel, form))


def _order(text: str) -> int | str:
    """Return the order as an integer, or the letter that stands for it."""
    try:
        return text if is_letter(text) else whole(text)
    except argparse.ArgumentTypeError:
        message = f"{shown(text)} is neither a whole number nor a letter such as N"
        raise argparse.ArgumentTypeError(message) from None
