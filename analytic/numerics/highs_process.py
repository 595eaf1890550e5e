"""The process that `highs.py` starts: it answers pickled calls of SciPy's HiGHS solvers.

It is run as a script and imports nothing of the project, so that it starts quickly.
"""

import os
import pickle
import queue
import sys
import threading
import time
from typing import Any

from scipy import optimize


def _listen(calls: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the caller ends, however it ends, and no solve should outlive it."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    # HiGHS 1.12 prints a debugging line whatever its options, which would spoil the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        solver, arguments, end = calls.get()
        answer: object = None
        if (left := end - time.time()) > 0:
            arguments["options"] = arguments.get("options", {}) | {"time_limit": left}
            try:
                found = getattr(optimize, solver)(**arguments)
                answer = found.status, found.x, found.fun, found.get("mip_dual_bound")
            except Exception as error:
                answer = error
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
