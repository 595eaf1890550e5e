"""How the command line hears Ctrl-C. It is imported before any library."""

import _thread
import os
import signal
import sys
import time
from contextlib import suppress
from types import FrameType
from typing import Any

# An exception in these leaves a library half imported, or is lost in a call from C.
_FRAGILE = ("importlib._bootstrap", "_frozen_importlib", "llvmlite.")
_SECONDS_TO_PUT_OFF = 0.02
_MOST_SECONDS_PUT_OFF = 3


class CtrlC:
    """Raises KeyboardInterrupt as Python does, but only where that is safe, and never in vain."""

    def __init__(self) -> None:
        self.was_pressed = False
        self._put_off_since: float | None = None

    def listen(self) -> None:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._handle)
            sys.unraisablehook = self._raise_again

    def leave_at_once_with(self, code: int) -> None:
        """Once all is written, Ctrl-C only cuts short the libraries' tidying up."""
        if signal.getsignal(signal.SIGINT) == self._handle:
            signal.signal(signal.SIGINT, lambda *_: os._exit(code))

    def _handle(self, _: int, frame: FrameType | None) -> None:
        self.was_pressed = True
        since = self._put_off_since = self._put_off_since or time.monotonic()
        if _is_fragile(frame) and time.monotonic() - since < _MOST_SECONDS_PUT_OFF:
            _press_again_soon()
        else:
            self._put_off_since = None
            raise KeyboardInterrupt

    def _raise_again(self, lost: Any) -> None:
        """Python prints and drops an exception in a finalizer or a callback."""
        if isinstance(lost.exc_value, KeyboardInterrupt):
            _press_again_soon()
        elif not self.was_pressed:
            sys.__unraisablehook__(lost)


def _is_fragile(frame: FrameType | None) -> bool:
    while frame and not str(frame.f_globals.get("__name__")).startswith(_FRAGILE):
        frame = frame.f_back
    return frame is not None


def _press_again_soon() -> None:
    def press() -> None:
        time.sleep(_SECONDS_TO_PUT_OFF)
        _thread.interrupt_main()

    with suppress(RuntimeError):  # Python is shutting down.
        _thread.start_new_thread(press, ())  # `threading` takes locks that may be held just now
