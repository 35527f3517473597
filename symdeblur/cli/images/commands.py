"""The options of ``blur-image`` and ``deblur-image``, and which method takes which.

`cli.main` calls `register`. This module imports no array library, so that ``--help`` is instant.
The work is done by `files`, which is imported only when a command runs.
"""

import argparse
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ... import limits
from ...arguments import integer, shown
from ..options import Commands, add_command, number, whole

MODES = ("reflect", "mirror", "nearest", "wrap", "constant", "antireflect")

# The options of all methods, and those of each, named as the arguments of its function.
_COMMON_OPTIONS = ("truncate", "radius", "nan_policy")
METHODS = {
    "kernel": ("order", "isotropic", "window", "noise", "mode", "cval", "sampling"),
    "inverse": (),
    "band-limited": ("cutoff",),
    "partial": ("remaining", "order"),
    "box-constrained": ("bounds",),
    "norm-bounded": ("bound", "noise", "remaining"),
    "wiener": ("noise",),
}


class _PerAxisChoices(tuple[str, ...]):
    """The `choices` for argparse of an option whose value is a tuple of them."""

    def __contains__(self, values: object) -> bool:
        return isinstance(values, tuple) and set(values) <= set(self)


def register(commands: Commands) -> None:
    """Add both commands to the parser."""
    blur = add_command(
        commands,
        "blur-image",
        _run_blur,
        "blur an image file with a Gaussian",
        "photo.png blurred.png --sigma 2",
        "stack.tif blurred.tif --sigma 1,2,2 --float",
    )
    deblur = add_command(
        commands,
        "deblur-image",
        _run_deblur,
        "undo the Gaussian blur of an image file",
        "photo.jpg sharp.png --sigma auto",
        "blurred.png sharp.png --sigma 2 --window 2 --compare both.png",
        "blurred.tif sharp.tif --sigma 2 --order 9 --isotropic --float",
        "blurred.tif sharp.tif --sigma 2 --method partial --remaining 1",
    )
    _add_common_options(blur, _parse_widths, "")
    _add_common_options(deblur, _parse_widths_or_auto, "; auto estimates it")
    deblur.add_argument(
        "--compare", metavar="FILE", help="also write before and after, side by side"
    )
    _add_method_options(deblur)
    _add_filter_options(blur.add_argument_group("borders and taps"))
    _add_filter_options(deblur.add_argument_group("borders and taps, for --method kernel"))


def _add_common_options(
    parser: argparse.ArgumentParser, parse_sigma: Callable[[str], object], sigma_note: str
) -> None:
    """Add the files and the description of the blur. `sigma_note` ends the help of --sigma."""
    parser.add_argument("source", metavar="IN", help="a PNG, JPEG, TIFF or .npy file")
    parser.add_argument("target", metavar="OUT", help="a .png, .jpg, .tif or .npy file")
    parser.add_argument(
        "--sigma",
        type=parse_sigma,
        required=True,
        metavar="S",
        help=f"standard deviation of the blur in pixels: "
        f"one number, or Y,X, or Z,Y,X for a stack{sigma_note}",
    )
    parser.add_argument(
        "--truncate",
        type=_comma_separated(number),
        metavar="T",
        help="the blur is cut at T sigmas, as SciPy's is at 4 (default: not cut)",
    )
    parser.add_argument(
        "--radius",
        type=_comma_separated(whole),
        metavar="R",
        help="or it is cut at R pixels: 3 for a blur of 7 x 7",
    )
    parser.add_argument(
        "--nan-policy",
        choices=("raise", "interpolate"),
        help="refuse NaN that the file does not declare missing (default), or filter around it",
    )
    parser.add_argument(
        "--float", action="store_true", help="write floats, neither rounded nor clipped"
    )


def _add_method_options(parser: argparse.ArgumentParser) -> None:
    """Add --method and the options of the methods, each with the methods that take it."""
    group = parser.add_argument_group("methods")
    group.add_argument(
        "--method",
        type=lambda name: name.replace("_", "-"),
        choices=METHODS,
        default="kernel",
        metavar="M",
        help=f"{', '.join(METHODS)} (default: kernel, the paper's)",
    )

    def add(name: str, meaning: str, **settings: Any) -> None:
        group.add_argument(
            f"--{name}", help=f"{meaning} [{', '.join(_methods_taking(name))}]", **settings
        )

    add("order", "order of the kernel; chosen from the image if left out", type=whole, metavar="N")
    add("isotropic", "treat all directions alike", action=argparse.BooleanOptionalAction)
    add("window", "width of the kernel over the blur's; 2 suits noise", type=number, metavar="W")
    add(
        "noise",
        "standard deviation of the noise; estimated if left out",
        type=_parse_float,
        metavar="S",
    )
    add("remaining", "sigma of the blur to leave in", type=_parse_widths, metavar="S")
    add(
        "cutoff", "highest frequency restored, in radians per pixel", type=_parse_float, metavar="W"
    )
    add(
        "bounds", "range of the result, such as 0,255 or 0,", type=_parse_bounds, metavar="LOW,HIGH"
    )
    add("bound", "largest norm of the result", type=_parse_float, metavar="B")


def _add_filter_options(group: argparse._ArgumentGroup) -> None:
    """Add the options for the borders and the taps of a convolution."""
    group.add_argument(
        "--mode",
        type=_comma_separated(str.strip),
        choices=_PerAxisChoices(MODES),
        metavar="MODE",
        help=f"what lies beyond the edges: {', '.join(MODES)}; "
        "one, or one for each axis (default: reflect)",
    )
    group.add_argument(
        "--cval", type=_parse_float, metavar="V", help="the value for --mode constant"
    )
    group.add_argument(
        "--sampling",
        choices=("lattice", "point", "cell"),
        help="how the kernel becomes taps (default: lattice)",
    )


def _comma_separated(parse: Callable[[str], object]) -> Callable[[str], tuple[object, ...]]:
    """Return a parser for a list such as "1,2,2", from the parser for one item."""
    return lambda text: tuple(map(parse, text.split(",")))


def _parse_widths_or_auto(text: str) -> tuple[Fraction | None, ...]:
    """Return the widths of a list such as "0,auto", with None for each one to estimate."""
    words = [word.strip().lower() for word in text.split(",")]
    if "auto" not in words:
        return _parse_widths(text)
    if not set(words) <= {"auto", "0"}:
        raise argparse.ArgumentTypeError(
            f"{shown(text)} mixes auto with a width; it finds one for all axes that are not 0"
        )
    return tuple(None if word == "auto" else Fraction(0) for word in words)


def _parse_widths(text: str) -> tuple[Fraction, ...]:
    """Return the exact widths of a list such as "1,2.5"."""
    widths = tuple(map(number, text.split(",")))
    if not all(0 <= width <= limits.SIGMA for width in widths):
        raise argparse.ArgumentTypeError(
            f"{shown(text)} is not from 0 to the limit of {limits.SIGMA:,} pixels"
        )
    return widths


def _parse_float(text: str) -> float:
    """Return a number as a finite float."""
    try:
        return float(number(text))
    except OverflowError:
        raise argparse.ArgumentTypeError(f"{shown(text)} is beyond the range of floats") from None


def _parse_bounds(text: str) -> tuple[float | None, float | None]:
    """Return the pair "LOW,HIGH", with None for an end that is empty or infinite."""
    if text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"{shown(text)} is not a pair such as 0,255 or 0,")
    low, high = text.split(",")
    lower = None if low.strip() in ("", "-inf") else _parse_float(low)
    upper = None if high.strip() in ("", "inf") else _parse_float(high)
    return lower, upper


def _methods_taking(option: str) -> list[str]:
    """Return the names of the methods that take this option."""
    return [method for method, options in METHODS.items() if option in options + _COMMON_OPTIONS]


def _given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options that the user gave, among those that some method takes."""
    given = {
        name: value
        for name, value in vars(arguments).items()
        if _methods_taking(name) and value is not None
    }
    if "cval" in given and "constant" not in given.get("mode", ()):
        raise ValueError("--cval applies only with --mode constant")
    return given


def _run_blur(arguments: argparse.Namespace) -> None:
    """Run ``blur-image``."""
    options = _given_options(arguments)
    from .files import filter_file

    filter_file(arguments, "blur", options, compare=None)


def _run_deblur(arguments: argparse.Namespace) -> None:
    """Run ``deblur-image``, after refusing options that do not go together."""
    method, options = arguments.method, _given_options(arguments)
    for name in options:
        if method not in _methods_taking(name):
            raise ValueError(
                f"--{name.replace('_', '-')} does not apply to --method {method}, "
                f"only to {' or '.join(_methods_taking(name))}"
            )
    for name in ("order", "bound"):
        if {name, "noise"} <= options.keys():
            raise ValueError(f"--noise serves to choose --{name}: give one or the other")
    if method == "partial" and "remaining" not in options:
        raise ValueError("--method partial needs --remaining, the sigma of the blur to leave in")
    if method == "inverse" and None in arguments.sigma:
        raise ValueError("--method inverse needs the exact --sigma, which no estimate gives")
    integer("--order", options.get("order", 0), 0, limits.ORDER)
    from .files import filter_file

    filter_file(arguments, method, options, compare=arguments.compare)
