"""The entry point of the ``symdeblur`` program.

`main` parses the command line and runs one command. It turns every expected error and every warning
into one line on standard error, and returns the exit status.
"""

import argparse
import atexit
import codecs
import errno
import gc
import io
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..atomic import clean_up_on_signals
from . import check, demo, expressions, images, kernel, tables

_EXIT_BAD_INPUT = 2
# By the shell's convention, a program that a signal ends exits with 128 plus the signal's number.
_EXIT_INTERRUPTED = 130
_EXIT_BROKEN_PIPE = 141

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000  # Python's own threshold is far lower.


class _CommandParser(argparse.ArgumentParser):
    """An argument parser that accepts values with a leading minus, and raises on bad usage."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # -1/4 and -x^2 are values. The only options with one dash are -h and -o.
        self._negative_number_matcher = re.compile(r"-(?!-|[ho]$)")

    def _parse_optional(self, arg_string: str) -> Any:
        """Return None, by which argparse knows a value, for a text such as -x^2."""
        if self._negative_number_matcher.match(arg_string):
            return None
        return super()._parse_optional(arg_string)

    def error(self, message: str) -> NoReturn:
        """Raise ValueError for `main` to report, where argparse would print its usage and exit."""
        raise ValueError(f"{message} (see {self.prog} --help)")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of all commands."""
    parser = _CommandParser(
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
    if argv is None:
        # This is a process of our own, so we may tune its garbage collector, which otherwise spends
        # a tenth of the running time on searching SymPy's objects for cycles.
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    _prepare_streams()
    try:
        with _warnings_as_lines(), clean_up_on_signals():
            try:
                arguments = build_parser().parse_args(argv)
                return arguments.run(arguments) or 0
            finally:
                _flush_output()
    except BrokenPipeError:
        return _EXIT_BROKEN_PIPE
    except KeyboardInterrupt:
        _report("interrupted")
        return _EXIT_INTERRUPTED
    except OSError as error:
        _report(_describe_os_error(error))
    except MemoryError:
        _report("out of memory")
    except (ValueError, TypeError, ImportError) as error:
        _report(str(error))
    return _EXIT_BAD_INPUT


def _prepare_streams() -> None:
    """Make sure that printing cannot fail on a closed stream or on an unencodable character."""
    codecs.register_error("symdeblur", _replace_unencodable)
    if sys.stdout is None:  # The shell has closed it.
        sys.stdout = io.StringIO()
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="symdeblur")


def _describe_os_error(error: OSError) -> str:
    """Return the message for a failed read or write, with the name of the file."""
    if error.filename:
        return f"{error.filename}: {error.strerror}"
    if error.errno in _DISK_FULL:  # Every file that we write puts its name in the error.
        return f"standard output: {error.strerror}"
    return str(error)


class _LogLines(logging.Handler):
    """A logging handler that reports each record as a one-line warning."""

    def emit(self, record: logging.LogRecord) -> None:
        _report(f"warning: {record.getMessage()}")


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Report warnings and log records as single lines, without their place in the source."""
    last_resort, logging.lastResort = logging.lastResort, _LogLines(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RuntimeWarning)
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # Some are UserWarnings too.
            warnings.showwarning = lambda message, *_, **__: _report(f"warning: {message}")
            yield
    finally:
        logging.lastResort = last_resort


def _flush_output() -> None:
    """Flush standard output here, where a failure can still be reported."""
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes stdout once more as it exits, and would fail again.
        with Path(os.devnull).open("wb") as null_device:
            os.dup2(null_device.fileno(), sys.stdout.fileno())
        raise


def _replace_unencodable(error: UnicodeError) -> tuple[str | bytes, int]:
    """Return the original bytes for part of a file name, and an escape for any other character."""
    try:
        return codecs.lookup_error("surrogateescape")(error)
    except UnicodeError:
        return codecs.backslashreplace_errors(error)


def _report(message: str) -> None:
    """Write a message to standard error, on one line."""
    lines = filter(None, map(str.strip, message.splitlines()))
    if sys.stderr is not None:
        with suppress(OSError):  # If standard error fails, there is nowhere left to report it.
            sys.stderr.write(f"symdeblur: {' '.join(lines)}\n")
