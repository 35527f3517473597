"""A last resort against a single SymPy call that does not return.

Proofs and instances check their own time between steps. But no bound on the size of an expression
foretells how long SymPy takes over it, so `check` also runs its work under `within`, which can
interrupt it. The main thread is interrupted by an alarm signal, and any other by a profile hook.
Either raises only while the work is on the stack, so nothing can fire in the caller's code.
"""

import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextvars import copy_context
from types import FrameType
from typing import Any, ClassVar, TypeVar

T = TypeVar("T")

_RECHECK_SECONDS = 0.2  # to the next check, if other threads have taken some of the time


class Overtime(BaseException):
    """The work was interrupted. Like KeyboardInterrupt, it passes every `except Exception`."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return the result of the work, or raise Overtime after so much of this thread's CPU time."""
    watch = _available_watch()(seconds)
    try:
        try:
            watch.start()
            return watch.run(work)
        finally:
            watch.stop()
    finally:
        watch.stop()  # Ctrl-C may have cut the first attempt short.


class _Watch:
    """A deadline for some work. A subclass arranges that the deadline is checked."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._deadline = time.thread_time() + seconds
        self._work_frame: FrameType | None = None
        self._tracer: Any = None
        self._profiler: Any = None

    def start(self) -> None:
        """Begin to check the deadline."""

    def stop(self) -> None:
        """Undo `start`, however far it got. It is safe to call this again.

        Python removes a tracer or a profiler in which an exception is raised. An alarm may arrive
        inside a debugger's tracer, so those that were set at the interruption are put back.
        """
        if self._tracer and not sys.gettrace():
            sys.settrace(self._tracer)
        if self._profiler and not sys.getprofile():
            sys.setprofile(self._profiler)

    def run(self, work: Callable[[], T]) -> T:
        """Return the result of the work. An interruption leaves no context variable changed."""
        self._work_frame = sys._getframe()
        return copy_context().run(work)

    def is_running(self, frame: FrameType | None) -> bool:
        """Return whether a frame belongs to the work."""
        return any(caller is self._work_frame for caller, _ in traceback.walk_stack(frame))

    def check_deadline(self, frame: FrameType | None) -> None:
        """Interrupt the work, if it is running in this frame and its time is over."""
        if isinstance(sys.exc_info()[1], GeneratorExit):
            return  # Python would only print what a discarded generator raises. A later check acts.
        if time.thread_time() > self._deadline and self.is_running(frame):
            self._tracer, self._profiler = sys.gettrace(), sys.getprofile()
            raise Overtime


class _AlarmWatch(_Watch):
    """Checks by SIGVTALRM. That costs nothing, but serves only the main thread, and not Windows."""

    # The watch that last took the signal, until it has given the signal back completely.
    owner: ClassVar["_AlarmWatch | None"] = None

    @classmethod
    def is_available(cls) -> bool:
        """Return whether this thread can set the signal's handler, and nobody else uses it."""
        if not hasattr(signal, "SIGVTALRM"):
            return False
        handler = signal.getsignal(signal.SIGVTALRM)
        # Repeated interrupts can defeat the clean-up. What it left behind is not the host's.
        abandoned = (
            cls.owner is not None
            and handler in (cls.owner._on_alarm, signal.SIG_IGN)
            and not cls.owner.is_running(sys._getframe())
        )
        if handler != signal.SIG_DFL and not abandoned:
            return False
        try:
            signal.signal(signal.SIGVTALRM, handler)
        except ValueError:  # It is not the main thread. Under gevent, `threading` cannot tell.
            return False
        return True

    def start(self) -> None:
        _AlarmWatch.owner = self
        signal.signal(signal.SIGVTALRM, self._on_alarm)
        signal.setitimer(signal.ITIMER_VIRTUAL, self.seconds, _RECHECK_SECONDS)

    def stop(self) -> None:
        if _AlarmWatch.owner is self:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            signal.signal(signal.SIGVTALRM, signal.SIG_IGN)  # which discards an alarm on its way
            signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
            _AlarmWatch.owner = None
        super().stop()

    def _on_alarm(self, _: int, frame: FrameType | None) -> None:
        self.check_deadline(frame)


class _ProfileWatch(_Watch):
    """Checks at every function call. That halves the speed, so it is kept for other threads."""

    def start(self) -> None:
        # The wall clock is cheaper to read than a thread's own time, which runs no faster.
        self._next_check = time.monotonic() + self.seconds
        sys.setprofile(self._on_call)

    def stop(self) -> None:
        self._profiler = None  # which was this watch's own hook
        sys.setprofile(None)
        super().stop()

    def _on_call(self, frame: FrameType, event: str, _: object) -> None:
        if time.monotonic() > self._next_check:
            self._next_check = time.monotonic() + _RECHECK_SECONDS
            self.check_deadline(frame)


def _available_watch() -> type[_Watch]:
    """Return the best kind of watch that displaces no handler or hook of the host's."""
    if _AlarmWatch.is_available():
        return _AlarmWatch
    ctrl_c_reaches_thread = threading.current_thread() is threading.main_thread()
    return _Watch if ctrl_c_reaches_thread or sys.getprofile() else _ProfileWatch
