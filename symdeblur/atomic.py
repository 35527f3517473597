"""Atomic replacement of files, through which the package writes every table, image and figure.

The data goes to a temporary file in the target's folder. Only when it is complete and on disk is it
renamed over the target. So an error, Ctrl-C or a termination signal leaves the old file untouched.
"""

import errno
import io
import os
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, NoReturn, TypeAlias

StrPath: TypeAlias = str | os.PathLike[str]

_ACCESS_LIST = "system.posix_acl_access"
_TERMINATION_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# The temporary files that the command line has created. This is None if the package is used as a
# library, because the signal handlers then belong to the calling program.
_temporary_files: ContextVar[list[Path] | None] = ContextVar("temporary_files", default=None)


class _FileWithoutDescriptor(io.BufferedRandom):
    """A binary file that hides its descriptor.

    Given a descriptor, NumPy writes to it directly, and reports a full disk without the cause.
    """

    def fileno(self) -> NoReturn:
        raise io.UnsupportedOperation("fileno")


def check_writable(path: StrPath) -> Path:
    """Return the path with links resolved, or raise the OSError that writing to it would raise."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        code, reason = errno.EISDIR, "it is a folder"
    elif not target.parent.is_dir():
        code, reason = errno.ENOENT, "its folder does not exist"
    elif target.exists() and not target.is_file():
        code, reason = errno.EINVAL, "it is not a regular file"
    elif target.exists() and not os.access(target, os.W_OK):
        code, reason = errno.EACCES, "it is read-only"
    elif not os.access(target.parent, os.W_OK | os.X_OK):
        code, reason = errno.EACCES, "its folder is read-only"
    else:
        return target
    raise OSError(code, f"cannot be written: {reason}", os.fspath(path))


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a new binary file, which replaces `path` when the block ends without an error."""
    target = check_writable(path)
    temporary = target.with_name(f".symdeblur-{os.urandom(8).hex()}.part")
    mode = 0o666  # the usual mode of a new file, which the umask then restricts
    if target.exists():  # Until it has the old file's group, only the owner may open the new one.
        mode = (target.stat().st_mode & stat.S_IRUSR) | stat.S_IWUSR
    try:
        with _removed_on_exit(temporary):
            raw = io.FileIO(
                str(temporary), "x+", opener=lambda name, flags: os.open(name, flags, mode)
            )
            with _FileWithoutDescriptor(raw) as stream:
                yield stream
                stream.flush()
                if os.name == "posix" and target.exists():
                    _inherit_access(raw.fileno(), target)
                os.fsync(raw.fileno())
            temporary.replace(target)
    except OSError as error:
        if error.strerror and error.filename in (None, str(temporary)):
            error.filename = os.fspath(path)
        raise


@contextmanager
def clean_up_on_signals() -> Iterator[None]:
    """Inside the block, SIGTERM and SIGHUP remove temporary files before they end the process."""
    token = _temporary_files.set(
        [] if threading.current_thread() is threading.main_thread() else None
    )
    try:
        yield
    finally:
        _temporary_files.reset(token)


@contextmanager
def _removed_on_exit(temporary: Path) -> Iterator[None]:
    """Remove a temporary file when the block ends, or when a signal terminates the command.

    The signal handlers are installed only during the block. Python runs a handler between two
    bytecodes, so a permanent one could not stop a long computation in C.
    """
    with ExitStack() as afterwards:
        temporary_files = _temporary_files.get()
        if temporary_files is not None:
            temporary_files.append(temporary)
            for number in _TERMINATION_SIGNALS:
                if signal.getsignal(number) == signal.SIG_DFL:  # Under nohup it stays ignored.
                    previous_handler = signal.signal(number, _clean_up_and_terminate)
                    afterwards.callback(signal.signal, number, previous_handler)
        afterwards.callback(temporary.unlink, missing_ok=True)
        yield


def _clean_up_and_terminate(number: int, frame: object) -> NoReturn:
    """Remove the temporary files, and let the signal end the process as it would have."""
    for temporary in _temporary_files.get() or ():
        with suppress(OSError):
            temporary.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    # The first process of a container survives its own signal. A shell would report this status.
    raise SystemExit(128 + number)


def _inherit_access(temporary: int, target: Path) -> None:
    """Give an open file the target's group, owner, access list and mode, as far as is allowed."""
    old = target.stat()
    for owner, group in (-1, old.st_gid), (old.st_uid, -1):  # −1 leaves one unchanged.
        with suppress(OSError):
            os.fchown(temporary, owner, group)
    mode = stat.S_IMODE(old.st_mode)
    with suppress(OSError, AttributeError):  # Only Linux has these calls.
        # The new file got the folder's default access list, which the target may not have.
        os.removexattr(temporary, _ACCESS_LIST)
    if os.fstat(temporary).st_gid != old.st_gid:
        # The group could not be kept. The new group gets no right that other users did not have.
        rights_of_others = (mode & stat.S_IRWXO) << 3  # moved to the group's three bits
        mode &= ~stat.S_IRWXG | rights_of_others
    else:
        with suppress(OSError, AttributeError):
            os.setxattr(temporary, _ACCESS_LIST, os.getxattr(target, _ACCESS_LIST))
    with suppress(OSError):
        os.fchmod(temporary, mode)
