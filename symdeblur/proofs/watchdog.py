"""A last resort against a single SymPy call that does not return."""

import ctypes
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from typing import TypeVar

T = TypeVar("T")


class Overtime(BaseException):
    """The work was interrupted. Like KeyboardInterrupt, it passes every `except Exception`."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of the work, or Overtime after so much CPU time. No signal is used."""
    thread, done = threading.get_ident(), threading.Event()
    clock: Callable[[], float] = time.process_time
    if hasattr(time, "pthread_getcpuclockid"):
        clock = partial(time.clock_gettime, time.pthread_getcpuclockid(thread))
    deadline = clock() + seconds

    def watch() -> None:
        while not done.wait(deadline - clock()):
            if clock() >= deadline:
                interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
                interrupt(ctypes.c_ulong(thread), ctypes.py_object(Overtime))
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        return copy_context().run(work)
    finally:
        done.set()
        watcher.join()  # so an interruption that comes late still arrives within this call
