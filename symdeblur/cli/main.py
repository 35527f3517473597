"""The ``symdeblur`` program: dispatch, and one line on stderr for whatever goes wrong."""

import argparse
import codecs
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from . import check, demo, expressions, images, kernel, tables


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # -1/4 and -x^2 are values. The only options with one dash are -h and -o.
        self._negative_number_matcher = re.compile(r"-(?!-|[ho]$)")

    def _parse_optional(self, arg_string: str) -> Any:
        if self._negative_number_matcher.match(arg_string):
            return None
        return super()._parse_optional(arg_string)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def build_parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    parser = _Parser(
        prog="symdeblur",
        description="Exact Gaussian deblurring, after Hummel, Kimia and Zucker (1987).",
        epilog="example: symdeblur demo",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"symdeblur {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in demo, kernel, expressions, check, tables, images:
        module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    codecs.register_error("symdeblur", _unencodable)
    sys.stdout = sys.stdout or io.StringIO()  # None if the shell has closed it
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="symdeblur")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RuntimeWarning)
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _report(f"warning: {message}")
            try:
                arguments = build_parser().parse_args(argv)
                return arguments.run(arguments) or 0
            finally:
                sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes stdout once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        _report("interrupted")
        return 130
    except OSError as error:
        _report(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        _report("out of memory")
    except (ValueError, TypeError, ImportError) as error:
        _report(str(error))
    return 2


def _unencodable(error: UnicodeError) -> tuple[str | bytes, int]:
    """A path goes out as the bytes that came in; any other character as its escape."""
    try:
        return codecs.lookup_error("surrogateescape")(error)
    except UnicodeError:
        return codecs.backslashreplace_errors(error)


def _report(message: str) -> None:
    print("symdeblur:", *message.splitlines(), file=sys.stderr)
