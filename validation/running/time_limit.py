"""Stopping work that heeds Ctrl-C when its time is up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class TimeIsUp(KeyboardInterrupt):
    """Whatever keeps its finished work at Ctrl-C does so at this too."""


class Alarm:
    has_rung = False

    def ring(self, *_: object) -> None:
        self.has_rung = True
        raise TimeIsUp


@contextmanager
def stopped_after(seconds: float) -> Iterator[Alarm]:
    """Raise `TimeIsUp` within. Without a timer signal, as on Windows, the caller must `ring`."""
    alarm, is_main = Alarm(), threading.current_thread() is threading.main_thread()
    if not (is_main and hasattr(signal, "setitimer") and seconds < 1e8):
        yield alarm
        return
    before = signal.signal(signal.SIGALRM, alarm.ring)
    signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-3))
    try:
        yield alarm
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
