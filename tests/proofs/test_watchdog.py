"""A verdict comes in time, and nothing of ours is left behind."""

import contextlib
import itertools
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy
from sympy.abc import x, y

import symdeblur as sd
from symdeblur import limits
from symdeblur.proofs import deduction
from symdeblur.proofs.watchdog import Overtime, within

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an alarm")


def endless(*_):
    while True:
        sympy.expand((x + y) ** 9)


def burn(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def state():
    alarm = signal.getsignal(signal.SIGVTALRM), signal.getitimer(signal.ITIMER_VIRTUAL)[0]
    return alarm, sys.getprofile(), threading.active_count()


def in_a_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


anywhere = pytest.mark.parametrize("run", [lambda work: work(), in_a_thread], ids=["main", "other"])


@anywhere
def test_a_call_that_never_returns_is_interrupted(monkeypatch, run):
    monkeypatch.setattr(limits, "PROOF_SECONDS", 0.2)
    monkeypatch.setattr(deduction, "prove", endless)
    before = state()
    verdict = run(lambda: sd.check(x, x))
    assert (verdict.status, verdict.reason) == ("undecided", "the time allowed ran out")
    assert state() == before


@anywhere
def test_nothing_fires_after_ctrl_c(run):
    def interrupted():
        raise KeyboardInterrupt

    def session():
        before = state()
        with pytest.raises(KeyboardInterrupt):
            within(0.02, interrupted)
        burn(0.1)
        return state() == before

    assert run(session)


@anywhere
def test_the_time_of_other_threads_does_not_count(run):
    assert run(lambda: within(0.1, lambda: in_a_thread(lambda: burn(0.4) or "done"))) == "done"


@pytest.mark.parametrize("interrupts", [1, 2])
@pytest.mark.parametrize("first", range(3, 7))
def test_ctrl_c_in_the_clean_up_does_not_lift_later_limits(monkeypatch, first, interrupts):
    calls = itertools.count()

    def interrupting(function):
        def call(*arguments):
            if first <= next(calls) < first + interrupts:
                raise KeyboardInterrupt
            return function(*arguments)

        return call

    before = state()
    with monkeypatch.context() as patch, contextlib.suppress(KeyboardInterrupt):
        patch.setattr(signal, "signal", interrupting(signal.signal))
        patch.setattr(signal, "setitimer", interrupting(signal.setitimer))
        within(5, lambda: None)
    if interrupts == 1:
        assert state() == before
    with pytest.raises(Overtime):
        within(0.02, lambda: burn(5))
    assert state() == before


def test_a_time_out_in_a_discarded_generator_is_put_off_and_prints_nothing(monkeypatch):
    def slow_to_close():
        try:
            yield
        finally:
            burn(0.1)

    ignored = []
    monkeypatch.setattr(sys, "unraisablehook", ignored.append)
    with pytest.raises(Overtime):
        within(0.02, lambda: (next(slow_to_close()), burn(5)))
    assert not ignored


def test_an_inner_limit_leaves_the_outer_one_in_force():
    with pytest.raises(Overtime):
        within(0.05, lambda: (within(5, lambda: None), burn(5)))


@pytest.mark.parametrize(
    ("install", "installed"), [(sys.settrace, sys.gettrace), (sys.setprofile, sys.getprofile)]
)
def test_a_time_out_inside_a_debuggers_hook_leaves_the_hook_in_place(install, installed):
    def work():
        pass

    def hook(frame, event, argument):
        if frame.f_code is work.__code__:
            burn(5)

    previous = installed()
    install(hook)
    try:
        with pytest.raises(Overtime):
            within(0.02, work)
        assert installed() is hook
    finally:
        install(previous)


def test_the_hosts_own_alarm_is_left_alone():
    previous = signal.signal(signal.SIGVTALRM, print)
    try:
        assert within(1, lambda: signal.getsignal(signal.SIGVTALRM)) is print
        assert signal.getsignal(signal.SIGVTALRM) is print
    finally:
        signal.signal(signal.SIGVTALRM, previous)


def test_the_interruption_passes_a_handler_of_all_errors():
    def stubborn():
        while True:
            try:
                endless()
            except Exception:
                continue

    with pytest.raises(Overtime):
        within(0.05, stubborn)


def test_greenlets_get_verdicts_and_are_interrupted():
    pytest.importorskip("gevent")
    code = """
from gevent import monkey; monkey.patch_all()
import gevent, sympy, symdeblur as sd
from symdeblur.proofs import deduction
first = gevent.spawn(sd.check, "lemma1").get()
def endless(goal):
    while True: sympy.expand(goal.terms[0].body)
deduction.prove, sd.limits.PROOF_SECONDS = endless, 0.3
print(first.status, gevent.spawn(sd.check, "lemma1").get().reason)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("proved the time allowed ran out\n", "")


def test_a_polynomial_that_would_take_hours_to_factor_is_given_up():
    quotient = 1 / (x**9000 - y**8999 + x * y)
    assert in_a_thread(lambda: sd.check(quotient, quotient)).status == "undecided"
