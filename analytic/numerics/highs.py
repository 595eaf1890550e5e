"""Every call of HiGHS, made in a process that can be stopped.

HiGHS cannot be interrupted, looks at its time limit only now and then, and takes a limit that its
presolve has used up for no limit at all. So it runs apart, and is killed if it is late or the user
presses Ctrl-C. A process that answers in time is kept for the next call.
"""

import atexit
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from analytic.numerics.arrays import Floats
from analytic.numerics.deadline import GRACE_SECONDS, time_left

SOLVED, OUT_OF_TIME = 0, 1  # SciPy's statuses
# On Windows, Ctrl-C is only noticed between waits.
_WAIT_SECONDS = 0.1


class Answer(NamedTuple):
    """Of a minimization. `bound` is the one that branch and bound has proven, if it ran."""

    status: int
    values: Floats | None = None
    objective: float = math.inf
    bound: float | None = None


class SolverLostError(RuntimeError):
    def __init__(self) -> None:
        super().__init__(
            "The solver's process ended without an answer, perhaps for lack of memory, so this is "
            "the best that was found before."
        )


def run_highs(solver: Literal["milp", "linprog"], seconds: float, **arguments: Any) -> Answer:
    """Call this function of `scipy.optimize`, for `seconds` or the job's time that is left."""
    seconds = min(seconds, time_left())
    if seconds <= 0:
        return Answer(OUT_OF_TIME)
    process = _idle_process() or _Process()
    try:
        found = process.ask((solver, arguments, time.time() + seconds), seconds + GRACE_SECONDS)
    except BaseException as error:
        process.stop()
        if isinstance(error, TimeoutError):
            return Answer(OUT_OF_TIME)
        raise
    _idle.append(process)
    if isinstance(found, Exception):
        raise found
    return Answer(OUT_OF_TIME) if found is None else Answer(*found)


def start_highs() -> None:
    """Have the process load its libraries while the caller prepares its first program."""
    _idle.append(_idle_process() or _Process())


class _Process:
    def __init__(self) -> None:
        # In a session of its own, a terminal's Ctrl-C reaches only the caller.
        self.child = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("highs_process.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self.owner = os.getpid()

    def ask(self, call: object, seconds: float) -> Any:
        end, answers = time.monotonic() + seconds, queue.SimpleQueue[Any]()
        threading.Thread(target=self._exchange, args=(call, answers), daemon=True).start()
        while time.monotonic() < end:
            with suppress(queue.Empty):
                answer = answers.get(timeout=_WAIT_SECONDS)
                if isinstance(answer, SolverLostError):
                    raise answer
                return answer
        raise TimeoutError

    def _exchange(self, call: object, answers: "queue.SimpleQueue[Any]") -> None:
        assert self.child.stdin
        assert self.child.stdout
        try:
            pickle.dump(call, self.child.stdin)
            self.child.stdin.flush()
            answers.put(pickle.load(self.child.stdout))
        except (OSError, EOFError, ValueError, MemoryError, pickle.UnpicklingError):
            answers.put(SolverLostError())

    def stop(self) -> None:
        self.child.kill()
        self.child.wait()
        for pipe in filter(None, (self.child.stdin, self.child.stdout)):
            with suppress(OSError):
                pipe.close()


_idle: list[_Process] = []


def _idle_process() -> _Process | None:
    with suppress(IndexError):
        while process := _idle.pop():
            # A forked process inherits the list, but must not share its parent's pipes.
            if process.owner == os.getpid() and process.child.poll() is None:
                return process
    return None


@atexit.register
def _stop_idle() -> None:
    while process := _idle_process():
        process.stop()
