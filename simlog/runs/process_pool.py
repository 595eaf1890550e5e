"""Replications in a pool of processes on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from scenarios import InputError
from simlog.runs import parcels
from simlog.runs.retries import SECONDS_BETWEEN_LOOKS, LostWorkersError, Runner, awaited, in_order


@contextmanager
def in_processes(parcel: bytes, policies: str, jobs: int, losses: int) -> Iterator[Runner]:
    """Loky's processes need no `__main__` guard, and serve the next run too.

    They are replaced if the digest of the `policies` changes, since they keep what they imported.
    """
    from joblib.externals.loky import cpu_count, get_reusable_executor

    # Loky's queue holds one more than this, which `_kill` relies on.
    room = 2 * cpu_count()
    # After a second loss in a row, the likely cause is a lack of memory.
    jobs = 1 if losses > 1 else min(jobs, room)
    with _holding_ctrl_c():
        pool = get_reusable_executor(
            jobs, timeout=60, initializer=_start_process, initargs=(os.getpid(), policies)
        )

    def submit(task: Callable[..., object], *arguments: object) -> Any:
        with _noticing_losses(), _holding_ctrl_c():
            return pool.submit(task, parcel, *arguments)

    def result_of(future: Any) -> Any:
        with _noticing_losses():
            return awaited(future)

    try:
        for future in [submit(parcels.get_ready) for _ in range(jobs)]:
            result_of(future)
        yield in_order(lambda n: submit(parcels.run, n), result_of, min(2 * jobs, room))
    except BaseException:
        _kill(pool)
        raise


@contextmanager
def _noticing_losses() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise LostWorkersError(
            "a worker process was killed", "if memory is short, free some, or give --jobs 1"
        ) from None
    except parcels.OtherCodeError:
        raise InputError(
            "simlog's files have changed since this program started; start it again."
        ) from None


def _kill(pool: Any) -> None:
    """Loky prints a traceback if it is stopped with tasks that it has not yet queued.

    It queues them in order, so all are queued once a last one is.
    """
    with _holding_ctrl_c():
        with suppress(RuntimeError):  # It is broken or stopped already.
            last, deadline = pool.submit(int), time.monotonic() + 2
            while not (last.running() or last.done()) and time.monotonic() < deadline:
                time.sleep(0.001)
        pool.shutdown(kill_workers=True)


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """Ctrl-C waits for the end of the block, and a process that is started in it never hears it.

    A terminal sends it to the workers too, and one that is still importing would print a traceback.
    """
    pressed: list[int] = []
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread() and signal.getsignal(
            signal.SIGINT
        ):
            undo.callback(lambda: signal.raise_signal(signal.SIGINT) if pressed else None)
            handler = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
            undo.callback(signal.signal, signal.SIGINT, handler)
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()  # Its first start would lift the mask.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _start_process(parent: int, _policies: str) -> None:
    """Ctrl-C is the parent's to handle. If the parent is killed, nobody wants the result."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(SECONDS_BETWEEN_LOOKS)
        os._exit(0)

    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()
