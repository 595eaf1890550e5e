"""SimPy's environment, with cheaper ways to run the model's many short processes and delays."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from functools import partial
from heapq import heappop, heappush
from operator import attrgetter
from typing import Any

import simpy
from simpy.events import NORMAL

Process = Generator[simpy.Event, Any, None]

_FIELDS_OF_AN_EVENT = 4  # in SimPy's calendar: time, priority, number and the event


class Environment(simpy.Environment):
    """Events keep SimPy's order: by time, and then as they were scheduled.

    What is begun or woken during an event goes on, in that order, before the next event.
    """

    now = property(attrgetter("_now"))  # as SimPy's, without a call

    def __init__(self, fixed_delays: Iterable[float] = ()) -> None:
        super().__init__()
        self.timeout = partial(simpy.Timeout, self)  # type: ignore[method-assign]
        self.at_once: deque[tuple[Callable[[Any], object], object]] = deque()
        self._calendar: list[Any] = self._queue
        self._lanes = {days: deque[Any]() for days in fixed_delays}

    def begin(self, process: Process) -> None:
        """As `process`, for one that nothing waits for or interrupts. That spares two events."""
        self.at_once.append((_resume, process))

    def after(self, days: float, action: Callable[[Any], object], subject: object) -> None:
        """Call `action(subject)` later. A single step needs no process of its own.

        Calls with one fixed delay come due in turn, so only the first of them is in the calendar.
        """
        lane = self._lanes.get(days)
        call = (self._now + days, NORMAL, next(self._eid), action, subject, lane)
        if not lane:
            heappush(self._calendar, call)
        if lane is not None:
            lane.append(call)

    def step(self) -> None:
        if self._calendar and len(self._calendar[0]) > _FIELDS_OF_AN_EVENT:
            self._now, _, _, action, subject, lane = heappop(self._calendar)
            if lane:
                lane.popleft()
            if lane:
                heappush(self._calendar, lane[0])
            action(subject)
        else:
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
