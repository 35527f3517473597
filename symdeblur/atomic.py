"""Writing a file so that a failure or Ctrl-C leaves the old one untouched."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> Path:
    """Raise now the OSError that writing `path` would raise after the work; follow links."""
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
    """A new binary file, which takes the place of `path` when the block ends without an error."""
    target = check_writable(path)
    draft = target.with_name(f".symdeblur-{os.urandom(8).hex()}.part")
    try:
        with draft.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.strerror and error.filename in (None, str(draft)):
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)
