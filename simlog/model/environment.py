"""SimPy's environment, with a cheaper way to start and wake the model's many short processes."""

from collections import deque
from collections.abc import Callable, Generator
from functools import partial
from operator import attrgetter
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]


class Environment(simpy.Environment):
    """What is begun or woken during an event goes on, in that order, before the next event."""

    now = property(attrgetter("_now"))  # as SimPy's, without a call

    def __init__(self) -> None:
        super().__init__()
        self.timeout = partial(simpy.Timeout, self)  # type: ignore[method-assign]
        self.at_once: deque[tuple[Callable[[Any], object], object]] = deque()

    def begin(self, process: Process) -> None:
        """As `process`, for one that nothing waits for or interrupts. That spares two events."""
        self.at_once.append((_resume, process))

    def step(self) -> None:
        simpy.Environment.step(self)
        while self.at_once:
            action, subject = self.at_once.popleft()
            action(subject)

    def peek(self) -> float:
        return float(self.now if self.at_once else super().peek())


def _resume(process: Process, event: simpy.Event | None = None) -> None:
    try:
        if event is None or event._ok:
            event = process.send(event and event._value)
        else:
            event.defused = True
            event = process.throw(event._value)
    except StopIteration:
        return
    if event.callbacks is None:  # it has happened already
        _resume(process, event)
    else:
        event.callbacks.append(partial(_resume, process))


class Handover(simpy.Event):
    """Wakes a process before anything else that is due, as if it had been called."""

    env: Environment

    def happen(self) -> None:
        self._ok, self._value = True, None
        for callback in self.callbacks:
            self.env.at_once.append((callback, self))
