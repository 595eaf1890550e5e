"""Progress on standard error: a bar on a terminal, and an occasional line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from threading import Event, Thread
from typing import TYPE_CHECKING, Protocol

from validation.commands.streams import say

if TYPE_CHECKING:
    import simlog

_SECONDS_BETWEEN_LINES = 30
_SECONDS_UNSHOWN = 1
_COMPILING = "Compiling for this machine. Only the first run waits for this."


class Show(Protocol):
    def __call__(self, text: str, done: float = 0, total: float | None = None, /) -> None: ...


@contextmanager
def progress_bar() -> Iterator[Show]:
    """Gives `show(text, done, total)`, for any long job. Without a total, the bar pulses."""
    from scenarios.machine_code import on_compiling

    display = _bar() if sys.stderr.isatty() else nullcontext(_occasional_lines())
    with display as show, on_compiling(lambda: say(_COMPILING)):
        yield show


@contextmanager
def waiting(text: str) -> Iterator[None]:
    """For a step that prints nothing, and is long only on a large fleet. Then it shows `text`."""
    is_over = Event()

    def show_until_over() -> None:
        if is_over.wait(_SECONDS_UNSHOWN):
            return
        with _bar() if sys.stderr.isatty() else nullcontext(_occasional_lines()) as show:
            show(text)
            while not is_over.wait(_SECONDS_UNSHOWN):
                show(text)

    (thread := Thread(target=show_until_over, daemon=True)).start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


@contextmanager
def _bar() -> Iterator[Show]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    from validation.reporting.text import printable

    columns = (BarColumn(24), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Working", total=None)

        def show(text: str, done: float = 0, total: float | None = None) -> None:
            text = printable(text, sys.stderr.encoding)
            bar.update(task, description=text, completed=done, total=total)

        yield show


def _occasional_lines() -> Show:
    last = time.monotonic()

    def show(text: str, done: float = 0, total: float | None = None) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(text)

    return show


@contextmanager
def simulation_progress() -> Iterator[Callable[["simlog.Progress"], None]]:
    """Gives the `progress` argument of `simlog.simulate`."""
    with progress_bar() as show:

        def follow(progress: "simlog.Progress") -> None:
            if progress.stage == "compiling":
                show("Compiling the fast engine")
                return
            if progress.stage == "projecting":
                done, total = progress.replications, progress.expected
                show(f"Projecting by method {done + 1} of {total}", done, total)
                return
            text = f"{progress.replications:,} of about {progress.expected:,} replications"
            if progress.half_width is not None:
                text += f", ±{progress.half_width:.2f} points"
            show(text, progress.replications, progress.expected)

        yield follow
