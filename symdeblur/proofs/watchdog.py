"""A last resort against a single SymPy call that does not return.

Proofs and instances watch their own time, through `effort.spend`. But no bound on the size of an
expression foretells how long SymPy takes over it, so the work can also be interrupted. That is done
from within its own thread, and only while the work is on that thread's stack. So nothing can fire
in the caller's code, however the work ends.
"""

import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import copy_context
from types import FrameType
from typing import TypeVar

T = TypeVar("T")
_DeadlineCheck = Callable[[FrameType | None], None]

_RECHECK_SECONDS = 0.2  # to the next check, if other threads have taken some of the time


class Overtime(BaseException):
    """The work was interrupted. Like KeyboardInterrupt, it passes every `except Exception`."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return the result of the work, or raise Overtime after so much thread CPU time."""
    deadline, work_frame = time.thread_time() + seconds, None

    def run() -> T:
        nonlocal work_frame
        work_frame = sys._getframe()
        return copy_context().run(work)

    def check_deadline(frame: FrameType | None) -> None:
        if time.thread_time() > deadline and any(
            f is work_frame for f, _ in traceback.walk_stack(frame)
        ):
            raise Overtime

    with _watch(seconds, check_deadline):
        return run()


def _watch(seconds: float, check_deadline: _DeadlineCheck) -> AbstractContextManager[None]:
    """Return a context in which the deadline is checked, by an alarm signal or a profile hook.

    An alarm costs nothing, but only the main thread gets one, and not on Windows.

    A hook on every call halves the speed, so it is kept for the threads that Ctrl-C cannot reach.
    Neither displaces one that the host has set.
    """
    if hasattr(signal, "SIGVTALRM") and signal.getsignal(signal.SIGVTALRM) == signal.SIG_DFL:
        with suppress(ValueError):  # raised in any other thread; gevent disguises which this is
            signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
            return _alarm(seconds, check_deadline)
    main = threading.current_thread() is threading.main_thread()
    return nullcontext() if main or sys.getprofile() else _hook(seconds, check_deadline)


@contextmanager
def _alarm(seconds: float, check_deadline: _DeadlineCheck) -> Iterator[None]:
    try:
        signal.signal(signal.SIGVTALRM, lambda _, frame: check_deadline(frame))
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds, _RECHECK_SECONDS)
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, signal.SIG_IGN)  # which discards an alarm on its way
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)


@contextmanager
def _hook(seconds: float, check_deadline: _DeadlineCheck) -> Iterator[None]:
    """The wall clock is the cheaper to read, and a thread's own time runs no faster."""
    earliest = time.monotonic() + seconds

    def on_call(frame: FrameType, event: str, _: object) -> None:
        nonlocal earliest
        if time.monotonic() > earliest:
            earliest = time.monotonic() + _RECHECK_SECONDS
            check_deadline(frame)

    try:
        sys.setprofile(on_call)
        yield
    finally:
        sys.setprofile(None)
